/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The route that RPF uses: a multicast route or zebra's unicast one, as the
 * lookup mode says.
 *
 * zebra 8.4 has a multicast table, but its lookups and its next-hop tracking
 * pass over every route in it, since none is installed in the kernel. So each
 * daemon keeps its own. vtysh sends it `ip mroute` and the lookup mode along
 * with staticd and zebra, and it reads the multicast families from bgpd.
 */
#ifndef MCAST_MRIB_MRIB_H
#define MCAST_MRIB_MRIB_H

#include "lib/base/timer.h"
#include "lib/io/route.h"
#include "lib/io/vrf.h"

PREDECL_DLIST(mrib_watches);

/* As struct route_watch, but it must be stopped before it is started again. */
struct mrib_watch {
	struct mrib_watches_item item;
	const struct live_vrf *vrf;
	struct addr address;
	/* Also called when only the overruled unicast route has changed. */
	void (*changed)(struct mrib_watch *watch);

	struct route_watch unicast;
	/* Whether @route, which may have no hops, overrules the unicast one. */
	bool multicast;
	struct route route;
};

void mrib_watch_start(struct mrib_watch *watch, const struct live_vrf *vrf,
		      struct addr address,
		      void (*changed)(struct mrib_watch *watch));
void mrib_watch_stop(struct mrib_watch *watch);

/* A hop has no ifindex if bgpd has told only its link-local address. */
const struct route *mrib_watch_get(const struct mrib_watch *watch);

/* Whether any multicast route comes before the unicast one. */
bool mrib_comes_first(void);

/* One next hop of a multicast route. */
struct mrib_path {
	struct prefix prefix;
	/* ZEBRA_ROUTE_STATIC or ZEBRA_ROUTE_BGP. */
	uint8_t type;
	uint8_t distance;
	uint32_t metric;
	/* One or both. */
	struct addr gateway;
	char interface[IFNAMSIZ];
};

void mrib_each_path(const struct live_vrf *vrf, int family,
		    void (*visit)(const struct mrib_path *path, bool reachable,
				  void *context),
		    void *context);

struct mrib_needs {
	bool ipv6;
	/* How often bgpd is asked about a family that has neighbours. */
	msec_t bgp_interval;
};

/* For daemon.c: before init(), after start(), and after stop(). */
void mrib_init(void);
void mrib_start(const struct mrib_needs *needs);
void mrib_stop(void);

#endif
