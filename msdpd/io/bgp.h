/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a running bgpd knows of an address, for peer-RPF rules ii to iv. zebra
 * passes on neither advertisers nor AS paths, so we ask as vtysh would, without
 * blocking. bgpd tells of no change, so we ask again now and then.
 */
#ifndef MCAST_MSDPD_IO_BGP_H
#define MCAST_MSDPD_IO_BGP_H

#include "lib/io/vrf.h"
#include "msdpd/msdp/msdp.h"

/* A best path that a neighbour advertised, if route.bgp is set. */
struct bgp_path {
	struct msdp_route route;
	/* The last AS of the path, or 0. */
	uint32_t origin_as;
};

/* All zeroes while bgpd does not run. */
struct bgp_answer {
	struct bgp_path multicast;
	struct bgp_path unicast;
	/* If the address is a BGP neighbour's, and that was asked. */
	uint32_t neighbor_as;
};

PREDECL_DLIST(bgp_queue);

/* Embed it, set the first four members, and find the owner in @answered. */
struct bgp_watch {
	const struct live_vrf *vrf;
	struct addr address;
	bool ask_neighbor;
	void (*answered)(struct bgp_watch *watch);

	struct bgp_answer answer;
	struct bgp_queue_item in_queue;
	bool queued;
	struct timer refresh;
	msec_t refresh_period;
};

/* Starts the watch, or asks again now. @answered follows from the loop. */
void bgp_watch_ask(struct bgp_watch *watch);
void bgp_watch_stop(struct bgp_watch *watch);

/* After all watches have stopped. */
void bgp_finish(void);

/* bgp_reply.c: these take bgpd's JSON, and give zeroes for anything else. */
struct bgp_path bgp_read_path(const char *reply);
uint32_t bgp_read_neighbor_as(const char *reply, struct addr neighbor);

#endif
