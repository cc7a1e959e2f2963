// SPDX-License-Identifier: GPL-2.0-or-later
/* The multicast routes. Their gateways are reached by unicast routes. */
#include <zebra.h>

#include <lib/if.h>

#include "lib/base/mtype.h"
#include "lib/mrib/internal.h"

DEFINE_MTYPE_STATIC(MCAST, MRIB_PATH, "Multicast RIB path");

PREDECL_RBTREE_UNIQ(entries);

struct entry {
	struct entries_item item;
	vrf_id_t vrf;
	struct mrib_path path;
	struct route_watch gateway;
	bool stale;
};

static int place_compare(const struct entry *a, const struct entry *b)
{
	const struct prefix *p = &a->path.prefix, *q = &b->path.prefix;
	int order = numcmp(a->vrf, b->vrf);

	order = order ? order : numcmp(p->family, q->family);
	order = order ? order
		      : addr_compare(addr_from_prefix(p), addr_from_prefix(q));
	return order ? order : numcmp(p->prefixlen, q->prefixlen);
}

/* The paths of a prefix are adjacent, and the best come first. */
static int entry_compare(const struct entry *a, const struct entry *b)
{
	const struct mrib_path *p = &a->path, *q = &b->path;
	int order = place_compare(a, b);

	order = order ? order : numcmp(p->distance, q->distance);
	order = order ? order : numcmp(p->type, q->type);
	order = order ? order : numcmp(p->metric, q->metric);
	order = order ? order : addr_compare(p->gateway, q->gateway);
	return order ? order : strcmp(p->interface, q->interface);
}

DECLARE_RBTREE_UNIQ(entries, struct entry, item, entry_compare);

static struct entries_head entries = INIT_RBTREE_UNIQ(entries);

/* The number of paths with each length of prefix: the lengths worth trying. */
static size_t with_length[IPV6_MAX_BITLEN + 1];

/* The entry after @entry among a VRF's of one family; after NULL, the first. */
static struct entry *next_in(const struct live_vrf *vrf, int family,
			     struct entry *entry)
{
	struct entry first = { .vrf = vrf->id, .path.prefix.family = family };

	entry = entry ? entries_next(&entries, entry)
		      : entries_find_gteq(&entries, &first);
	if (entry && entry->vrf == vrf->id &&
	    entry->path.prefix.family == family)
		return entry;
	return NULL;
}

/* No route leads to an IPv6 link-local address, as one does to an IPv4 one. */
static bool is_beyond_routing(struct addr gateway)
{
	return !addr_is_v4(gateway) && addr_is_link_local(gateway);
}

static void gateway_changed(struct route_watch *watch)
{
	mrib_review_soon();
}

static void entry_keep(const struct live_vrf *vrf, const struct mrib_path *path)
{
	struct entry key = { .vrf = vrf->id, .path = *path };
	struct entry *entry = entries_find(&entries, &key);

	if (entry) {
		entry->stale = false;
		return;
	}
	entry = XMALLOC(MTYPE_MRIB_PATH, sizeof(*entry));
	*entry = key;
	entries_add(&entries, entry);
	with_length[path->prefix.prefixlen]++;
	if (!*path->interface && !is_beyond_routing(path->gateway))
		route_watch_start(&entry->gateway, vrf->id, path->gateway,
				  gateway_changed);
	mrib_review_soon();
}

static void entry_delete(struct entry *entry)
{
	route_watch_stop(&entry->gateway);
	with_length[entry->path.prefix.prefixlen]--;
	entries_del(&entries, entry);
	XFREE(MTYPE_MRIB_PATH, entry);
	mrib_review_soon();
}

void mrib_replace(const struct live_vrf *vrf, int family, uint8_t type,
		  const struct mrib_path *paths, size_t count)
{
	struct entry *entry = NULL, *next;

	while ((entry = next_in(vrf, family, entry)))
		entry->stale = entry->path.type == type;
	for (size_t i = 0; i < count; i++)
		entry_keep(vrf, &paths[i]);
	for (entry = next_in(vrf, family, NULL); entry; entry = next) {
		next = next_in(vrf, family, entry);
		if (entry->stale)
			entry_delete(entry);
	}
}

void mrib_forget(const struct live_vrf *vrf)
{
	struct entry *entry;

	frr_each_safe (entries, &entries, entry)
		if (entry->vrf == vrf->id)
			entry_delete(entry);
}

static void add_hop(struct route *route, int ifindex, struct addr gateway)
{
	for (size_t i = 0; i < route->hop_count; i++)
		if (route->hops[i].ifindex == ifindex &&
		    addr_equal(route->hops[i].gateway, gateway))
			return;
	if (route->hop_count < MULTIPATH_NUM)
		route->hops[route->hop_count++] = (struct route_hop){ ifindex,
								      gateway };
}

/* A default route does not count, or a dead gateway would never seem so. */
static void add_hops(struct route *route, const struct entry *entry)
{
	const struct route *way = route_watch_get(&entry->gateway);
	const struct mrib_path *path = &entry->path;

	if (*path->interface) {
		const struct interface *ifp = if_lookup_by_name(path->interface,
								entry->vrf);

		if (ifp && if_is_operative(ifp))
			add_hop(route, ifp->ifindex, path->gateway);
	} else if (is_beyond_routing(path->gateway)) {
		add_hop(route, 0, path->gateway);
	}
	for (size_t i = 0; way && way->prefix.prefixlen && i < way->hop_count;
	     i++)
		add_hop(route, way->hops[i].ifindex,
			addr_is_any(way->hops[i].gateway)
				? path->gateway
				: way->hops[i].gateway);
}

static void match_exactly(const struct entry *key, struct route *route)
{
	for (struct entry *entry = entries_find_gteq(&entries, key);
	     entry && !place_compare(entry, key);
	     entry = entries_next(&entries, entry)) {
		const struct mrib_path *path = &entry->path;

		if (path->distance == UINT8_MAX ||
		    (route->hop_count && (path->distance != route->distance ||
					  path->type != route->type)))
			return;
		route->type = path->type;
		route->distance = path->distance;
		route->metric = path->metric;
		route->prefix = path->prefix;
		add_hops(route, entry);
	}
}

void mrib_match(const struct live_vrf *vrf, struct addr address,
		struct route *route)
{
	struct entry key = { .vrf = vrf->id,
			     .path.prefix = addr_to_host_prefix(address) };

	for (int length = key.path.prefix.prefixlen;
	     length >= 0 && !route->hop_count; length--) {
		if (!with_length[length])
			continue;
		key.path.prefix.prefixlen = length;
		apply_mask(&key.path.prefix);
		match_exactly(&key, route);
	}
}

void mrib_each_path(const struct live_vrf *vrf, int family,
		    void (*visit)(const struct mrib_path *path, bool reachable,
				  void *context),
		    void *context)
{
	struct route_hop hops[MULTIPATH_NUM];
	struct entry *entry = NULL;

	while ((entry = next_in(vrf, family, entry))) {
		struct route route = { .hops = hops };

		add_hops(&route, entry);
		visit(&entry->path, route.hop_count, context);
	}
}
