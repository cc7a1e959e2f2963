// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/io/zebra.h"
#include "lib/mrib/mrib.h"
#include "pimd-ext/io/debug.h"
#include "pimd-ext/io/trackers.h"
#include "pimd-ext/pim/state.h"

DEFINE_MTYPE_STATIC(MCAST, TRACKER, "PIM route tracker");

PREDECL_RBTREE_UNIQ(tracker_tree);

struct trackers {
	struct pim *pim;
	const struct live_vrf *vrf;
	struct tracker_tree_head tree;
};

struct tracker {
	struct tracker_tree_item in_tree;
	struct trackers *owner;
	struct addr address;
	struct mrib_watch watch;
};

static int tracker_compare(const struct tracker *a, const struct tracker *b)
{
	return addr_compare(a->address, b->address);
}

DECLARE_RBTREE_UNIQ(tracker_tree, struct tracker, in_tree, tracker_compare);

static struct tracker *tracker_find(struct trackers *trackers,
				    struct addr address)
{
	struct tracker key;

	key.address = address;
	return tracker_tree_find(&trackers->tree, &key);
}

static bool is_local(const struct tracker *tracker)
{
	struct prefix host = addr_to_host_prefix(tracker->address);
	const struct interface *ifp = if_lookup_address_local(
		&host.u.prefix, host.family, tracker->owner->vrf->id);

	/* zebra does not tell of these, and a VRF's device may lack them. */
	return addr_is_loopback(tracker->address) || (ifp && if_is_up(ifp));
}

/* An unnumbered LAN has a route for each host. Over a tunnel, it may be far. */
static bool is_lan_host_route(const struct route *route, vrf_id_t vrf_id)
{
	const struct interface *ifp;

	if (!route->hop_count || !is_host_route(&route->prefix))
		return false;
	ifp = if_lookup_by_index(route->hops[0].ifindex, vrf_id);
	return ifp && !if_is_pointopoint(ifp);
}

static uint8_t subnet_length(const struct tracker *tracker,
			     const struct route_hop *hop)
{
	struct interface *ifp = if_lookup_by_index(hop->ifindex,
						   tracker->owner->vrf->id);
	struct prefix host = addr_to_host_prefix(
		addr_is_any(hop->gateway) ? tracker->address : hop->gateway);
	const struct connected *match =
		ifp ? connected_lookup_prefix(ifp, &host) : NULL;

	return match ? CONNECTED_PREFIX(match)->prefixlen : 0;
}

static size_t read_hops(const struct tracker *tracker,
			const struct route *route,
			struct pim_next_hop hops[MULTIPATH_NUM])
{
	size_t count = MIN(route->hop_count, MULTIPATH_NUM);

	for (size_t i = 0; i < count; i++)
		hops[i] = (struct pim_next_hop){
			.gateway = route->hops[i].gateway,
			.ifindex = route->hops[i].ifindex,
			.subnet_length = subnet_length(tracker,
						       &route->hops[i]),
		};
	return count;
}

static void pass_route(struct mrib_watch *watch)
{
	struct tracker *tracker = container_of(watch, struct tracker, watch);
	const struct route *route = mrib_watch_get(watch);
	const struct route *unicast = route_watch_get(&watch->unicast);
	struct pim_next_hop hops[MULTIPATH_NUM], unicast_hops[MULTIPATH_NUM];
	struct pim_unicast_route answer = { .next_hops = hops,
					    .unicast_hops = unicast_hops };

	if (!route || !unicast)
		return;
	answer.next_hop_count = read_hops(tracker, route, hops);
	if (watch->multicast)
		answer.unicast_hop_count = read_hops(tracker, unicast,
						     unicast_hops);
	answer.routable = unicast->hop_count;
	answer.local = is_local(tracker);
	answer.connected = route->type == ZEBRA_ROUTE_CONNECT ||
			   (!watch->multicast &&
			    is_lan_host_route(route, tracker->owner->vrf->id));
	answer.preference = route->distance;
	answer.metric = route->metric;
	if (debugging(tracker->owner->pim->family, DEBUG_ROUTES))
		zlog_debug(
			"The route to %s is %pFX [%u/%u], with %zu next hops",
			addr_str(tracker->address), &route->prefix,
			route->distance, route->metric, route->hop_count);
	pim_set_unicast_route(tracker->owner->pim, tracker->address, &answer);
}

struct trackers *trackers_new(struct pim *pim, const struct live_vrf *vrf)
{
	struct trackers *trackers = XCALLOC(MTYPE_TRACKER, sizeof(*trackers));

	trackers->pim = pim;
	trackers->vrf = vrf;
	tracker_tree_init(&trackers->tree);
	return trackers;
}

void trackers_free(struct trackers *trackers)
{
	tracker_tree_fini(&trackers->tree);
	XFREE(MTYPE_TRACKER, trackers);
}

void trackers_start(struct trackers *trackers, struct addr address)
{
	struct tracker *tracker = XCALLOC(MTYPE_TRACKER, sizeof(*tracker));

	tracker->owner = trackers;
	tracker->address = address;
	tracker_tree_add(&trackers->tree, tracker);
	mrib_watch_start(&tracker->watch, trackers->vrf, address, pass_route);
	pass_route(&tracker->watch);
}

void trackers_stop(struct trackers *trackers, struct addr address)
{
	struct tracker *tracker = tracker_find(trackers, address);

	mrib_watch_stop(&tracker->watch);
	tracker_tree_del(&trackers->tree, tracker);
	XFREE(MTYPE_TRACKER, tracker);
}

void trackers_addresses_changed(struct trackers *trackers)
{
	struct pim_rpf *rpf;

	frr_each (pim_rpfs, &trackers->pim->rpfs, rpf) {
		struct tracker *tracker;

		if (!pim_rpf_is_held(rpf))
			continue;
		tracker = tracker_find(trackers, rpf->address);
		if (is_local(tracker) != rpf->route.local)
			pass_route(&tracker->watch);
	}
}
