/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The route to an address, kept current by zebra's next-hop tracking. Watches
 * on one address share one registration. The default route counts.
 *
 * A new zebra lacks the routing daemons' routes until they have repeated them,
 * so for a minute the loss of such a route is not passed on.
 *
 * These are unicast routes. RPF uses those of lib/mrib/mrib.h.
 */
#ifndef MCAST_IO_ROUTE_H
#define MCAST_IO_ROUTE_H

#include "lib/base/addr.h"

#include <lib/typesafe.h>

struct route_hop {
	int ifindex;
	/* ADDR_ANY on a connected subnet. It may be of the other family. */
	struct addr gateway;
};

struct route {
	/* ZEBRA_ROUTE_CONNECT, ZEBRA_ROUTE_BGP and so on. */
	uint8_t type;
	uint8_t distance;
	uint32_t metric;
	/* What the address matched. */
	struct prefix prefix;
	/* All equal-cost hops, by gateway then ifindex. None: unreachable. */
	struct route_hop *hops;
	size_t hop_count;
};

bool route_equal(const struct route *a, const struct route *b);

PREDECL_DLIST(route_watches);

/* Embed it, and find the owner with container_of(). All zeroes is stopped. */
struct route_watch {
	struct tracked_route *tracked;
	void (*changed)(struct route_watch *watch);
	struct route_watches_item item;
};

/*
 * @changed is called for zebra's first answer and for each later difference,
 * never from within this call. If the address was being watched already, that
 * first answer may be past, so look at route_watch_get() at once. @changed may
 * start and stop any watch.
 */
void route_watch_start(struct route_watch *watch, vrf_id_t vrf,
		       struct addr address,
		       void (*changed)(struct route_watch *watch));
void route_watch_stop(struct route_watch *watch);

/* NULL until zebra has answered. Valid until the next change. */
const struct route *route_watch_get(const struct route_watch *watch);

#endif
