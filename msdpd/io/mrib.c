// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "lib/mrib/mrib.h"
#include "msdpd/io/bgp.h"
#include "msdpd/io/mrib.h"

DEFINE_MTYPE_STATIC(MCAST, MSDP_MRIB, "MSDP route to an RP");

/* How long zebra's news waits for bgpd's. The engine waits longer. */
#define BGP_PATIENCE SECONDS(1)

PREDECL_RBTREE_UNIQ(targets);

struct target {
	struct targets_item item;
	struct mrib *mrib;
	struct mrib_watch route;
	struct bgp_watch bgp;
	struct timer patience;
};

struct mrib {
	struct msdp *msdp;
	const struct live_vrf *vrf;
	struct targets_head targets;
};

static int target_compare(const struct target *a, const struct target *b)
{
	return addr_compare(a->bgp.address, b->bgp.address);
}

DECLARE_RBTREE_UNIQ(targets, struct target, item, target_compare);

static struct msdp_route by_next_hops(const struct route *found, struct addr rp)
{
	struct msdp_route route = {
		.next_hop_count = MIN(found->hop_count, MSDP_NEXT_HOPS_MAX),
	};

	for (size_t i = 0; i < route.next_hop_count; i++) {
		struct addr gateway = found->hops[i].gateway;

		route.next_hops[i] = addr_is_any(gateway) ? rp : gateway;
	}
	return route;
}

/* Peer-RPF needs no reachable next hop, nor to wait for the RIB's copy. */
static bool is_for_multicast_bgp(const struct mrib_watch *watch)
{
	if (watch->multicast && watch->route.hop_count)
		return watch->route.type == ZEBRA_ROUTE_BGP;
	return mrib_comes_first();
}

static void report(struct target *target)
{
	const struct route *found = mrib_watch_get(&target->route);
	const struct bgp_answer *bgp = &target->bgp.answer;
	struct addr rp = target->bgp.address;
	struct msdp_route route;

	timer_stop(loop_timers(), &target->patience);
	if (bgp->multicast.route.bgp && is_for_multicast_bgp(&target->route))
		route = bgp->multicast.route;
	else if (!found)
		return;
	else if (!target->route.multicast && found->type == ZEBRA_ROUTE_BGP &&
		 bgp->unicast.route.bgp)
		route = bgp->unicast.route;
	else
		route = by_next_hops(found, rp);
	msdp_set_route(target->mrib->msdp, rp, &route);
}

static void bgp_answered(struct bgp_watch *watch)
{
	report(container_of(watch, struct target, bgp));
}

static void patience_ended(struct timer *timer)
{
	report(container_of(timer, struct target, patience));
}

static void route_changed(struct mrib_watch *watch)
{
	struct target *target = container_of(watch, struct target, route);

	bgp_watch_ask(&target->bgp);
	if (!timer_running(&target->patience))
		timer_start(loop_timers(), &target->patience, BGP_PATIENCE,
			    patience_ended);
}

static void target_add(struct mrib *mrib, struct addr rp)
{
	struct target *target = XCALLOC(MTYPE_MSDP_MRIB, sizeof(*target));

	target->mrib = mrib;
	target->bgp.vrf = mrib->vrf;
	target->bgp.address = rp;
	target->bgp.answered = bgp_answered;
	targets_add(&mrib->targets, target);
	mrib_watch_start(&target->route, mrib->vrf, rp, route_changed);
	route_changed(&target->route);
}

static void target_delete(struct target *target)
{
	mrib_watch_stop(&target->route);
	bgp_watch_stop(&target->bgp);
	timer_stop(loop_timers(), &target->patience);
	targets_del(&target->mrib->targets, target);
	XFREE(MTYPE_MSDP_MRIB, target);
}

void mrib_track(struct mrib *mrib, struct addr rp, bool track)
{
	struct target *target = targets_find(
		&mrib->targets, &(struct target){ .bgp.address = rp });

	if (track && !target)
		target_add(mrib, rp);
	else if (!track && target)
		target_delete(target);
}

struct mrib *mrib_new(struct msdp *msdp, const struct live_vrf *vrf)
{
	struct mrib *mrib = XCALLOC(MTYPE_MSDP_MRIB, sizeof(*mrib));

	mrib->msdp = msdp;
	mrib->vrf = vrf;
	targets_init(&mrib->targets);
	return mrib;
}

void mrib_free(struct mrib *mrib)
{
	targets_fini(&mrib->targets);
	XFREE(MTYPE_MSDP_MRIB, mrib);
}
