// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Before FRR 10.6, zebra has one tracking entry for each prefix, and its flags
 * hold for all clients. If we let a host resolve by the default route, bgpd
 * would keep the paths of a dead next hop. And bgpd confines the entry of an
 * eBGP neighbour to connected and static routes.
 *
 * So a host is tracked without flags. Where those of its entry may hide a
 * route, we also track a wider prefix, which is nobody's next hop: the default
 * route's, that of the route just lost, or if bgpd may have stepped in, the /31
 * or /127 around the host. The last is for few hosts, since each new entry has
 * zebra search a list of all that are unresolved.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/io/internal.h"
#include "lib/io/loop.h"

DEFINE_MTYPE_STATIC(MCAST, TRACKED_ROUTE, "Tracked route");
DEFINE_MTYPE_STATIC(MCAST, ROUTE_HOPS, "Tracked route's hops");

#define REFILL_TIME SECONDS(60)

PREDECL_RBTREE_UNIQ(tracked_routes);

struct tracked_route {
	struct tracked_routes_item item;
	vrf_id_t vrf;
	/* A host, or a wider prefix that stands in for hosts. */
	struct prefix target;
	/* While it runs, its route stands for the host's. */
	struct route_watch wider;

	/* zebra has yet to answer our request, which lifts any confinement. */
	bool just_asked;
	bool answered;
	struct route route;
	/* zebra's last answer has been passed over. */
	bool outdated;

	struct route_watches_head watches;
	/* Set while the watches are being told, any of which may stop. */
	bool telling;
	struct route_watch *next_to_tell;
};

static int tracked_compare(const struct tracked_route *a,
			   const struct tracked_route *b)
{
	return numcmp(a->vrf, b->vrf) ?: prefix_cmp(&a->target, &b->target);
}

DECLARE_RBTREE_UNIQ(tracked_routes, struct tracked_route, item,
		    tracked_compare);
DECLARE_DLIST(route_watches, struct route_watch, item);

static struct tracked_routes_head all_tracked = INIT_RBTREE_UNIQ(all_tracked);

/* Runs while a new zebra may still be learning what the last one knew. */
static struct timer refill;

static struct tracked_route *tracked_find(vrf_id_t vrf,
					  const struct prefix *target)
{
	struct tracked_route key = { .vrf = vrf, .target = *target };

	return tracked_routes_find(&all_tracked, &key);
}

static void ask(struct tracked_route *tracked)
{
	tracked->just_asked = true;
	zebra_track(tracked->vrf, &tracked->target, true);
}

static struct tracked_route *tracked_new(vrf_id_t vrf,
					 const struct prefix *target)
{
	struct tracked_route *tracked;

	tracked = XCALLOC(MTYPE_TRACKED_ROUTE, sizeof(*tracked));
	tracked->vrf = vrf;
	tracked->target = *target;
	route_watches_init(&tracked->watches);
	tracked_routes_add(&all_tracked, tracked);
	ask(tracked);
	return tracked;
}

static void tracked_free_if_unused(struct tracked_route *tracked)
{
	if (tracked->telling || route_watches_count(&tracked->watches))
		return;

	route_watch_stop(&tracked->wider);
	zebra_track(tracked->vrf, &tracked->target, false);
	tracked_routes_del(&all_tracked, tracked);
	route_watches_fini(&tracked->watches);
	XFREE(MTYPE_ROUTE_HOPS, tracked->route.hops);
	XFREE(MTYPE_TRACKED_ROUTE, tracked);
}

static void watch_target(struct route_watch *watch, vrf_id_t vrf,
			 const struct prefix *target,
			 void (*changed)(struct route_watch *watch))
{
	struct tracked_route *tracked = tracked_find(vrf, target);

	watch->changed = changed;
	if (tracked && tracked == watch->tracked)
		return;

	route_watch_stop(watch);
	watch->tracked = tracked ? tracked : tracked_new(vrf, target);
	/* At the head, where a round of telling has already been. */
	route_watches_add_head(&watch->tracked->watches, watch);
}

void route_watch_start(struct route_watch *watch, vrf_id_t vrf,
		       struct addr address,
		       void (*changed)(struct route_watch *watch))
{
	struct prefix host = addr_to_host_prefix(address);

	watch_target(watch, vrf, &host, changed);
}

void route_watch_stop(struct route_watch *watch)
{
	struct tracked_route *tracked = watch->tracked;

	if (!tracked)
		return;
	if (tracked->next_to_tell == watch)
		tracked->next_to_tell = route_watches_next(&tracked->watches,
							   watch);
	route_watches_del(&tracked->watches, watch);
	watch->tracked = NULL;
	tracked_free_if_unused(tracked);
}

const struct route *route_watch_get(const struct route_watch *watch)
{
	if (!watch->tracked || !watch->tracked->answered)
		return NULL;
	return &watch->tracked->route;
}

static void ask_again(struct timer *timer)
{
	struct tracked_route *tracked;

	frr_each (tracked_routes, &all_tracked, tracked) {
		if (!tracked->outdated)
			continue;
		zebra_track(tracked->vrf, &tracked->target, false);
		ask(tracked);
	}
}

void routes_track_all(void)
{
	struct tracked_route *tracked;
	bool any_known = false;

	frr_each (tracked_routes, &all_tracked, tracked) {
		ask(tracked);
		any_known |= tracked->answered;
	}
	if (any_known)
		timer_start(loop_timers(), &refill, REFILL_TIME, ask_again);
}

void routes_interface_changed(const struct interface *ifp)
{
	if (timer_running(&refill) && !if_is_operative(ifp))
		ask_again(&refill);
}

void routes_finish(void)
{
	timer_stop(loop_timers(), &refill);
}

static int hop_compare(const void *left, const void *right)
{
	const struct route_hop *a = left;
	const struct route_hop *b = right;
	int order = addr_compare(a->gateway, b->gateway);

	return order ? order : a->ifindex - b->ifindex;
}

/* Recursive routes can resolve to one hop by several ways. */
static void sort_hops(struct route *route)
{
	size_t kept = 1;

	qsort(route->hops, route->hop_count, sizeof(*route->hops), hop_compare);
	for (size_t i = 1; i < route->hop_count; i++)
		if (hop_compare(&route->hops[kept - 1], &route->hops[i]))
			route->hops[kept++] = route->hops[i];
	route->hop_count = kept;
}

bool route_equal(const struct route *a, const struct route *b)
{
	if (a->hop_count != b->hop_count)
		return false;
	for (size_t i = 0; i < a->hop_count; i++)
		if (hop_compare(&a->hops[i], &b->hops[i]))
			return false;
	return !a->hop_count ||
	       (a->type == b->type && a->distance == b->distance &&
		a->metric == b->metric && prefix_same(&a->prefix, &b->prefix));
}

static void store(struct tracked_route *tracked, const struct route *route)
{
	size_t size = route->hop_count * sizeof(*route->hops);

	XFREE(MTYPE_ROUTE_HOPS, tracked->route.hops);
	tracked->answered = true;
	tracked->route = size ? *route : (struct route){};
	if (size)
		tracked->route.hops = memcpy(XMALLOC(MTYPE_ROUTE_HOPS, size),
					     route->hops, size);
}

static void tell_watches(struct tracked_route *tracked)
{
	struct route_watch *watch;

	tracked->telling = true;
	tracked->next_to_tell = route_watches_first(&tracked->watches);
	while ((watch = tracked->next_to_tell)) {
		tracked->next_to_tell = route_watches_next(&tracked->watches,
							   watch);
		watch->changed(watch);
	}
	tracked->telling = false;
	tracked_free_if_unused(tracked);
}

static bool has_working_hop(const struct tracked_route *tracked)
{
	for (size_t i = 0; i < tracked->route.hop_count; i++) {
		const struct interface *ifp = if_lookup_by_index(
			tracked->route.hops[i].ifindex, tracked->vrf);

		if (ifp && if_is_operative(ifp))
			return true;
	}
	return false;
}

/* Whether the answer may be worse only because a daemon has yet to speak. */
static bool is_premature(const struct tracked_route *tracked,
			 const struct route *answer)
{
	const struct route *known = &tracked->route;

	if (!timer_running(&refill) || !has_working_hop(tracked) ||
	    known->type == ZEBRA_ROUTE_CONNECT ||
	    known->type == ZEBRA_ROUTE_KERNEL)
		return false;
	if (!answer->hop_count)
		return true;
	if (answer->prefix.prefixlen != known->prefix.prefixlen)
		return answer->prefix.prefixlen < known->prefix.prefixlen;
	return answer->distance > known->distance;
}

static void adopt(struct tracked_route *tracked, const struct route *route)
{
	tracked->outdated = is_premature(tracked, route);
	if (tracked->outdated ||
	    (tracked->answered && route_equal(&tracked->route, route)))
		return;
	store(tracked, route);
	tell_watches(tracked);
}

static void follow(struct tracked_route *tracked, int length);

static void wider_changed(struct route_watch *wider)
{
	struct tracked_route *tracked =
		container_of(wider, struct tracked_route, wider);
	const struct route *route = route_watch_get(wider);
	int narrowest = tracked->target.prefixlen - 1;

	if (!route)
		return;
	/* Only confinement keeps any route but the default from the host. */
	if (route->prefix.prefixlen &&
	    wider->tracked->target.prefixlen < narrowest)
		follow(tracked, narrowest);
	else
		adopt(tracked, route);
}

static void follow(struct tracked_route *tracked, int length)
{
	struct prefix wider = tracked->target;

	wider.prefixlen = length;
	apply_mask(&wider);
	watch_target(&tracked->wider, tracked->vrf, &wider, wider_changed);
	wider_changed(&tracked->wider);
}

/* Whether the entry was unconfined when zebra gave the route that we have. */
static bool has_open_route(const struct tracked_route *tracked)
{
	return !tracked->wider.tracked && tracked->route.hop_count &&
	       tracked->route.type != ZEBRA_ROUTE_CONNECT;
}

/* The length of the prefix whose route is to count, given zebra's @answer. */
static int telling_length(const struct tracked_route *tracked,
			  const struct route *answer)
{
	bool is_unresolved = !answer->hop_count && !answer->prefix.prefixlen;
	int own = tracked->target.prefixlen;

	if (!is_host_route(&tracked->target) || is_host_route(&answer->prefix))
		return own;
	if (tracked->just_asked)
		return is_unresolved ? 0 : own;
	if (is_unresolved && has_open_route(tracked))
		return MIN(tracked->route.prefix.prefixlen, own - 1);
	if (!answer->hop_count || answer->type == ZEBRA_ROUTE_STATIC)
		return own - 1;
	return own;
}

void route_answered(vrf_id_t vrf, const struct prefix *target,
		    struct route *route)
{
	struct tracked_route *tracked = tracked_find(vrf, target);
	int length;

	if (route->hop_count)
		sort_hops(route);
	if (!tracked)
		return;
	length = telling_length(tracked, route);
	tracked->just_asked = false;
	if (length < target->prefixlen) {
		follow(tracked, length);
		return;
	}
	route_watch_stop(&tracked->wider);
	adopt(tracked, route);
}
