// SPDX-License-Identifier: GPL-2.0-or-later
/* From the host's unicast routes to RPF interfaces and neighbours. */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_RPF, "PIM RPF entry");
DEFINE_MTYPE_STATIC(MCAST, PIM_NEXT_HOPS, "PIM next hops");

/* Entries to resolve before other work has a turn. */
#define SLICE 4096

struct path {
	struct pim_iface *iface;
	struct addr next_hop;
	struct pim_neighbor *neighbor;
	bool connected;
	bool local;
};

/* The next hops that are neighbours. */
struct choices {
	struct pim_neighbor *neighbors[MULTIPATH_NUM];
	size_t count;
};

/* A hop without an ifindex is on the link of the neighbour that it names. */
static struct pim_iface *running_iface(struct pim *pim,
				       const struct pim_next_hop *hop)
{
	struct pim_iface *iface;

	frr_each (pim_ifaces, &pim->ifaces, iface)
		if (iface->slot != SLOT_NONE &&
		    (hop->ifindex ? iface->link->ifindex == hop->ifindex
				  : !!pim_neighbor_owning(iface, hop->gateway)))
			return iface;
	return NULL;
}

/* The length of the longest subnet that has @address, or 0. */
static unsigned int match_length(const struct link *link, struct addr address)
{
	unsigned int longest = 0;

	for (size_t i = 0; i < link->address_count; i++) {
		const struct prefix *subnet = &link->addresses[i].subnet;

		if (addr_in_prefix(address, subnet))
			longest = MAX(longest, subnet->prefixlen);
	}
	return longest;
}

/*
 * Two interfaces may be on one LAN, as with the macvlan of VRRP. The host then
 * routes by either, which need not be the one that runs PIM.
 */
static struct pim_iface *running_twin(const struct pim_rpf *rpf,
				      const struct pim_next_hop *hop)
{
	bool direct = addr_is_any(hop->gateway);
	struct addr address = direct ? rpf->address : hop->gateway;
	struct pim_iface *iface, *best = NULL;
	/* A wider subnet is another LAN's. */
	unsigned int best_length = hop->subnet_length - 1;

	if (!hop->subnet_length || (direct && !rpf->route.connected) ||
	    addr_is_link_local(address))
		return NULL;
	frr_each (pim_ifaces, &rpf->pim->ifaces, iface) {
		unsigned int length = match_length(iface->link, address);

		if (iface->slot != SLOT_NONE && !iface->link->loopback &&
		    length > best_length) {
			best = iface;
			best_length = length;
		}
	}
	return best;
}

struct pim_iface *pim_iface_of_hop(const struct pim_rpf *rpf,
				   const struct pim_next_hop *hop)
{
	return running_iface(rpf->pim, hop) ?: running_twin(rpf, hop);
}

static struct path path_through(const struct pim_rpf *rpf,
				struct pim_iface *iface, struct addr gateway,
				bool connected)
{
	bool direct = addr_is_any(gateway);
	struct path path = {
		.iface = iface,
		.next_hop = direct ? rpf->address : gateway,
		.connected = direct && connected,
	};

	path.neighbor = pim_neighbor_owning(iface, path.next_hop);
	if (path.neighbor || pim_neighbors_count(&iface->neighbors) != 1)
		return path;
	if (direct ? connected && link_has_subnet_of(iface->link, rpf->address)
		   : addr_family(gateway) == rpf->pim->family)
		return path;

	/*
	 * A route to an interface alone, or by a next hop of the other family,
	 * is taken for one over a point-to-point link. On an unnumbered link a
	 * source stays connected, since a host route is all that it can have.
	 */
	path.neighbor = pim_neighbors_first(&iface->neighbors);
	path.connected &= !link_is_numbered(iface->link);
	return path;
}

/* A source's first packets should not have to wait for the host's answer. */
static struct path guess_path(const struct pim_rpf *rpf)
{
	struct pim_iface *iface;
	struct path path = {};
	bool local = false;

	frr_each (pim_ifaces, &rpf->pim->ifaces, iface) {
		if (iface->slot == SLOT_NONE)
			continue;
		local |= link_has_address(iface->link, rpf->address);
		if (!path.iface &&
		    link_has_subnet_of(iface->link, rpf->address))
			path = path_through(rpf, iface, ADDR_ANY, true);
	}
	path.local = local;
	return path;
}

/* The first next hop that is a neighbour, or else the first that runs PIM. */
static struct path choose_path(const struct pim_rpf *rpf,
			       struct choices *choices)
{
	const struct pim_unicast_route *route = &rpf->route;
	struct path best = {};

	for (size_t i = 0; i < MIN(route->next_hop_count, MULTIPATH_NUM); i++) {
		const struct pim_next_hop *hop = &route->next_hops[i];
		struct pim_iface *iface = pim_iface_of_hop(rpf, hop);
		struct path path;

		if (!iface)
			continue;
		path = path_through(rpf, iface, hop->gateway, route->connected);
		if (!best.iface || (path.neighbor && !best.neighbor))
			best = path;
		if (path.neighbor)
			choices->neighbors[choices->count++] = path.neighbor;
	}
	best.local = route->local;
	return best;
}

static void clear_choices(struct pim_rpf *rpf)
{
	while (rpf->choice_count)
		pim_neighbor_assign(&rpf->choices[--rpf->choice_count], NULL);
	XFREE(MTYPE_PIM_NEXT_HOPS, rpf->choices);
}

/* Returns whether they differ. */
static bool set_choices(struct pim_rpf *rpf, const struct choices *choices)
{
	size_t size = choices->count * sizeof(struct pim_neighbor *);

	if (choices->count == rpf->choice_count &&
	    (!size || !memcmp(choices->neighbors, rpf->choices, size)))
		return false;
	clear_choices(rpf);
	if (size)
		rpf->choices = XCALLOC(MTYPE_PIM_NEXT_HOPS, size);
	for (; rpf->choice_count < choices->count; rpf->choice_count++)
		pim_neighbor_assign(&rpf->choices[rpf->choice_count],
				    choices->neighbors[rpf->choice_count]);
	return true;
}

/* Returns whether the result differs. */
static bool resolve(struct pim_rpf *rpf)
{
	struct choices choices;
	struct path path;
	bool changed, among_routers;
	slot_t slot;

	choices.count = 0;
	path = rpf->answered ? choose_path(rpf, &choices) : guess_path(rpf);
	slot = path.iface ? path.iface->slot : SLOT_NONE;
	among_routers = path.iface &&
			pim_neighbors_count(&path.iface->neighbors);
	changed = set_choices(rpf, &choices) ||
		  among_routers != rpf->among_routers || slot != rpf->slot ||
		  path.neighbor != rpf->neighbor ||
		  path.connected != rpf->connected ||
		  path.local != rpf->route.local;

	rpf->slot = slot;
	rpf->among_routers = among_routers;
	rpf->next_hop = path.next_hop;
	rpf->connected = path.connected;
	rpf->route.local = path.local;
	pim_neighbor_assign(&rpf->neighbor, path.neighbor);
	return changed;
}

static void touch_users(struct pim_rpf *rpf)
{
	struct pim_route *route;

	frr_each (pim_rpf_users, &rpf->users, route)
		pim_touch(route);
	if (pim_rpf_is_held(rpf))
		pim_bsr_review_soon(rpf->pim);
}

void pim_rpfs_resolve(struct pim *pim)
{
	pim->resolving = false;
	do
		pim_rpfs_resolve_some(pim);
	while (pim->resolving);
}

/* A walk that is asked for meanwhile follows this one, so that both end. */
void pim_rpfs_resolve_some(struct pim *pim)
{
	struct pim_rpf key, *rpf;

	if (!pim->resolving) {
		pim->rpfs_stale = false;
		pim->resolve_from = ADDR_ANY;
	}
	key.address = pim->resolve_from;
	rpf = pim_rpfs_find_gteq(&pim->rpfs, &key);
	for (int i = 0; rpf && i < SLICE;
	     i++, rpf = pim_rpfs_next(&pim->rpfs, rpf))
		if (resolve(rpf))
			touch_users(rpf);
	pim->resolving = rpf != NULL;
	if (rpf)
		pim->resolve_from = rpf->address;
}

void pim_rpf_refresh(struct pim_rpf *rpf)
{
	if (rpf && pim_rpfs_are_stale(rpf->pim) && resolve(rpf))
		touch_users(rpf);
}

void pim_rpfs_resolve_soon(struct pim *pim)
{
	pim->rpfs_stale = true;
	pim_settle_soon(pim);
}

static struct pim_rpf *rpf_find(struct pim *pim, struct addr address)
{
	struct pim_rpf key;

	key.address = address;
	return pim_rpfs_find(&pim->rpfs, &key);
}

struct pim_rpf *pim_rpf_get(struct pim *pim, struct addr address)
{
	struct pim_rpf *rpf = rpf_find(pim, address);

	if (!rpf) {
		rpf = XCALLOC(MTYPE_PIM_RPF, sizeof(*rpf));
		rpf->pim = pim;
		rpf->address = address;
		pim_rpf_users_init(&rpf->users);
		pim_rpfs_add(&pim->rpfs, rpf);
		resolve(rpf);
		pim->ops->track(pim->host, address);
	}
	rpf->references++;
	return rpf;
}

static void free_next_hops(struct pim_rpf *rpf)
{
	void *next_hops = (void *)rpf->route.next_hops;
	void *unicast_hops = (void *)rpf->route.unicast_hops;

	XFREE(MTYPE_PIM_NEXT_HOPS, next_hops);
	XFREE(MTYPE_PIM_NEXT_HOPS, unicast_hops);
}

static const struct pim_next_hop *copy_hops(const struct pim_next_hop *hops,
					    size_t count)
{
	size_t size = count * sizeof(*hops);

	return size ? memcpy(XMALLOC(MTYPE_PIM_NEXT_HOPS, size), hops, size)
		    : NULL;
}

void pim_rpf_put(struct pim_rpf *rpf)
{
	struct pim *pim = rpf->pim;

	if (--rpf->references)
		return;
	pim_rpfs_del(&pim->rpfs, rpf);
	pim->ops->untrack(pim->host, rpf->address);
	pim_neighbor_assign(&rpf->neighbor, NULL);
	clear_choices(rpf);
	free_next_hops(rpf);
	XFREE(MTYPE_PIM_RPF, rpf);
}

void pim_rpf_hold(struct pim *pim, struct pim_rpf **reference,
		  struct addr address)
{
	struct pim_rpf *old = *reference;

	*reference = addr_is_any(address) ? NULL : pim_rpf_get(pim, address);
	if (old)
		pim_rpf_put(old);
}

void pim_rpf_attach(struct pim_route *route, struct pim_rpf *rpf)
{
	if (route->rpf) {
		pim_rpf_users_del(&route->rpf->users, route);
		pim_rpf_put(route->rpf);
	}
	route->rpf = rpf;
	if (rpf)
		pim_rpf_users_add_tail(&rpf->users, route);
}

static bool has_boundaries(const struct pim *pim)
{
	const struct pim_iface *iface;

	frr_each (pim_ifaces_const, &pim->ifaces, iface)
		if (iface->config.boundary || iface->config.boundary_out)
			return true;
	return false;
}

void pim_set_unicast_route(struct pim *pim, struct addr addr,
			   const struct pim_unicast_route *route)
{
	struct pim_rpf *rpf = rpf_find(pim, addr);

	if (!rpf)
		return;
	/* Backup RPs, anycast sets and Registers depend on where it leads. */
	if (pim_rpf_is_held(rpf) &&
	    (pim->config.static_rp_failover || pim->anycast_member_count ||
	     has_boundaries(pim)))
		pim_sweep(pim);
	free_next_hops(rpf);
	rpf->answered = true;
	rpf->route = *route;
	rpf->route.next_hops = copy_hops(route->next_hops,
					 route->next_hop_count);
	rpf->route.unicast_hops = copy_hops(route->unicast_hops,
					    route->unicast_hop_count);
	resolve(rpf);
	touch_users(rpf);
}
