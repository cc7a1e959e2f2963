/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * `show ip mroute explain`: this router's decision about one stream, in words.
 *
 * Each check either adds what it found and returns true, or names what is wrong
 * and returns false, which ends the account.
 */
#ifndef MCAST_CLI_EXPLAIN_H
#define MCAST_CLI_EXPLAIN_H

#include "pimd-ext/cli/pim_show.h"

struct inquiry {
	struct router *router;
	struct pim *pim;
	/* "ip" or "ipv6", for remedies. */
	const char *af;
	struct addr group;
	/* ADDR_ANY if none was named and none is known. */
	struct addr source;
	/* NULL where the router has no such state. */
	struct pim_route *star;
	struct pim_route *sg;
	/* The interface that the source is on, if it is one of ours. */
	struct port *source_port;
	struct json_object *account;
};

#define EXPLAIN_TEXT(index) __attribute__((format(printf, index, (index) + 1)))

/* Returns true. @check names the step in JSON. */
bool explain_step(struct inquiry *inquiry, const char *check,
		  const char *format, ...) EXPLAIN_TEXT(3);

/* @code names it in JSON. Follow it with explain_remedy(), which returns false.
 */
void explain_problem(struct inquiry *inquiry, const char *code,
		     const char *format, ...) EXPLAIN_TEXT(3);
bool explain_remedy(struct inquiry *inquiry, const char *format, ...)
	EXPLAIN_TEXT(2);

/* A port that is configured but cannot be used. Returns false. */
bool explain_unusable(struct inquiry *inquiry, const struct port *port);

/* The router is full, and turns away what @refused names. Returns false. */
bool explain_becoming_dr(struct inquiry *inquiry,
			 const struct pim_iface *iface);
bool explain_routes_are_short(const struct pim *pim);
bool explain_route_limit(struct inquiry *inquiry, const char *refused);

/* explain_receivers.c */
bool explain_receivers(struct inquiry *inquiry);

/* explain_upstream.c */
bool explain_rp(struct inquiry *inquiry);
bool explain_path(struct inquiry *inquiry);
bool explain_first_hop(struct inquiry *inquiry);
/* The route whose tree should bring the packets, if there are receivers. */
const struct pim_route *explain_tree(const struct inquiry *inquiry);

/* explain_traffic.c */
bool explain_traffic(struct inquiry *inquiry);
bool explain_static_route(struct inquiry *inquiry);

#endif
