// SPDX-License-Identifier: GPL-2.0-or-later
/* Chooses between the multicast and the unicast route, and tells of changes. */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "lib/io/zebra.h"
#include "lib/mrib/internal.h"

DEFINE_MTYPE_STATIC(MCAST, MRIB_HOPS, "Multicast RIB hops");

/* The watches to look up before other work has a turn. */
#define REVIEW_SLICE 1024

DECLARE_DLIST(mrib_watches, struct mrib_watch, item);

static struct mrib_watches_head watches = INIT_DLIST(watches);
static enum lookup_mode mode;

static struct timer review;
/* How many watches, from the head, are still to be looked up. */
static size_t unreviewed;

bool mrib_comes_first(void)
{
	return mode == MRIB_THEN_URIB || mode == MRIB_ONLY;
}

static bool multicast_wins(const struct route *multicast,
			   const struct route *unicast)
{
	bool connected = unicast->hop_count &&
			 unicast->type == ZEBRA_ROUTE_CONNECT;
	bool found = multicast->hop_count;

	/* As in zebra, connected subnets are in both tables. */
	if (mode == URIB_ONLY ||
	    (connected && (!found || unicast->prefix.prefixlen >=
					     multicast->prefix.prefixlen)))
		return false;
	if (!found)
		return mode == MRIB_ONLY;
	if (mrib_comes_first() || !unicast->hop_count)
		return true;
	if (mode == LOWER_DISTANCE)
		return multicast->distance <= unicast->distance;
	return multicast->prefix.prefixlen >= unicast->prefix.prefixlen;
}

/* Returns whether the choice or the multicast route differs. */
static bool look_up(struct mrib_watch *watch)
{
	const struct route *unicast = route_watch_get(&watch->unicast);
	struct route_hop hops[MULTIPATH_NUM];
	struct route route = { .hops = hops };
	bool multicast;
	size_t size;

	if (!unicast)
		return false;
	mrib_match(watch->vrf, watch->address, &route);
	multicast = multicast_wins(&route, unicast);
	if (multicast == watch->multicast &&
	    (!multicast || route_equal(&route, &watch->route)))
		return false;

	size = multicast ? route.hop_count * sizeof(*hops) : 0;
	XFREE(MTYPE_MRIB_HOPS, watch->route.hops);
	watch->multicast = multicast;
	watch->route = size ? route : (struct route){};
	if (size)
		watch->route.hops = memcpy(XMALLOC(MTYPE_MRIB_HOPS, size), hops,
					   size);
	return true;
}

static void unicast_changed(struct route_watch *unicast)
{
	struct mrib_watch *watch = container_of(unicast, struct mrib_watch,
						unicast);

	look_up(watch);
	watch->changed(watch);
}

void mrib_watch_start(struct mrib_watch *watch, const struct live_vrf *vrf,
		      struct addr address,
		      void (*changed)(struct mrib_watch *watch))
{
	*watch = (struct mrib_watch){ .vrf = vrf,
				      .address = address,
				      .changed = changed };
	mrib_watches_add_tail(&watches, watch);
	route_watch_start(&watch->unicast, vrf->id, address, unicast_changed);
	look_up(watch);
}

void mrib_watch_stop(struct mrib_watch *watch)
{
	if (!watch->vrf)
		return;
	route_watch_stop(&watch->unicast);
	mrib_watches_del(&watches, watch);
	XFREE(MTYPE_MRIB_HOPS, watch->route.hops);
	*watch = (struct mrib_watch){};
}

const struct route *mrib_watch_get(const struct mrib_watch *watch)
{
	return watch->multicast ? &watch->route
				: route_watch_get(&watch->unicast);
}

/* The list is rotated, so that watches may start and stop on the way. */
static void review_some(struct timer *timer)
{
	for (int i = 0; i < REVIEW_SLICE; i++) {
		struct mrib_watch *watch;

		if (!unreviewed || !mrib_watches_count(&watches))
			return;
		unreviewed--;
		watch = mrib_watches_pop(&watches);
		mrib_watches_add_tail(&watches, watch);
		if (look_up(watch))
			watch->changed(watch);
	}
	timer_start(loop_timers(), timer, 1, review_some);
}

void mrib_review_soon(void)
{
	unreviewed = mrib_watches_count(&watches);
	if (!timer_running(&review))
		timer_start(loop_timers(), &review, 0, review_some);
}

void mrib_set_mode(enum lookup_mode new_mode)
{
	if (mode != new_mode)
		mrib_review_soon();
	mode = new_mode;
}

static void interface_changed(struct interface *ifp)
{
	mrib_review_soon();
}

void mrib_start(const struct mrib_needs *needs)
{
	static const struct zebra_listener listener = {
		.interface_changed = interface_changed,
		.interface_removed = interface_changed,
		.vrf_added = mrib_bgp_reread,
		.vrf_removed = mrib_forget,
	};

	zebra_listen(&listener);
	mrib_bgp_start(needs);
}

void mrib_stop(void)
{
	mrib_bgp_stop();
	live_vrf_each (vrf)
		mrib_forget(vrf);
	timer_stop(loop_timers(), &review);
}
