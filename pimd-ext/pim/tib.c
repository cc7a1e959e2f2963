// SPDX-License-Identifier: GPL-2.0-or-later
/* The tree information base (4.1): groups, routes and branches. */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_GROUP, "PIM group");
DEFINE_MTYPE_STATIC(MCAST, PIM_ROUTE, "PIM source");
DEFINE_MTYPE_STATIC(MCAST, PIM_BRANCH, "PIM interface state");

struct pim_group *pim_group_find(struct pim *pim, struct addr group)
{
	struct pim_group key;

	key.address = group;
	return pim_groups_find(&pim->groups, &key);
}

static struct pim_route *route_in(struct pim_group *group, struct addr source)
{
	struct pim_route key;

	if (addr_is_any(source))
		return &group->star;
	key.source = source;
	return pim_sources_find(&group->sources, &key);
}

struct pim_route *pim_route_find(struct pim *pim, struct addr source,
				 struct addr group)
{
	struct pim_group *found = pim_group_find(pim, group);
	struct pim_route *route = found ? route_in(found, source) : NULL;

	return route && pim_route_exists(route) ? route : NULL;
}

static struct pim_route *source_after(struct pim_group *group,
				      struct addr source)
{
	struct pim_route key, *route;

	key.source = source;
	route = pim_sources_find_gteq(&group->sources, &key);
	if (route && addr_equal(route->source, source))
		return pim_sources_next(&group->sources, route);
	return route;
}

struct pim_route *pim_route_after(struct pim *pim, struct addr source,
				  struct addr group)
{
	struct pim_group key, *at;
	struct pim_route *route = NULL;

	key.address = group;
	for (at = pim_groups_find_gteq(&pim->groups, &key); at && !route;
	     at = pim_groups_next(&pim->groups, at)) {
		if (addr_equal(at->address, group))
			route = source_after(at, source);
		else if (pim_route_exists(&at->star))
			route = &at->star;
		else
			route = pim_sources_first(&at->sources);
	}
	return route;
}

static void route_init(struct pim_route *route, struct pim_group *group,
		       struct addr source)
{
	route->group = group;
	route->source = source;
	route->since = pim_now(group->pim);
	route->join_due = MSEC_NEVER;
	route->override_due = MSEC_NEVER;
	route->keepalive_expiry = MSEC_NEVER;
	route->register_stop_expiry = MSEC_NEVER;
	route->registered_expiry = MSEC_NEVER;
	route->doubt_expiry = MSEC_NEVER;
	route->flow_expiry = MSEC_NEVER;
	route->arrival = SLOT_NONE;
	pim_touch(route);
}

static struct pim_group *group_new(struct pim *pim, struct addr address)
{
	struct pim_group *group = XCALLOC(MTYPE_PIM_GROUP, sizeof(*group));

	group->pim = pim;
	group->address = address;
	group->shared.rp_slot = SLOT_NONE;
	group->fed_by = SLOT_NONE;
	pim_sources_init(&group->sources);
	pim_groups_add(&pim->groups, group);
	route_init(&group->star, group, ADDR_ANY);
	pim_group_map(group);
	return group;
}

static struct pim_route *source_new(struct pim_group *group, struct addr source)
{
	struct pim_route *route = XCALLOC(MTYPE_PIM_ROUTE, sizeof(*route));

	route_init(route, group, source);
	pim_sources_add(&group->sources, route);
	pim_rpf_attach(route, pim_rpf_get(group->pim, source));
	return route;
}

struct pim_route *pim_route_get(struct pim *pim, struct addr source,
				struct addr group)
{
	struct pim_group *found = pim_group_find(pim, group)
					  ?: group_new(pim, group);
	struct pim_route *route = route_in(found, source)
					  ?: source_new(found, source);

	if (!pim_route_exists(route))
		route->since = pim_now(pim);
	pim_share_charge(route, true, false);
	pim_touch(route);
	return route;
}

struct pim_route *pim_route_admit(struct pim *pim, struct pim_sender sender,
				  struct addr source, struct addr group)
{
	struct pim_route *route;

	if (!pim_share_has_room(pim, PIM_TABLE_ROUTES, sender)) {
		route = pim_route_find(pim, source, group);
		if (!route || !route->counted) {
			pim_share_refuse(pim, PIM_TABLE_ROUTES, sender, source,
					 group);
			return NULL;
		}
	}
	route = pim_route_get(pim, source, group);
	pim_share_assign(route, sender);
	return route;
}

struct pim_route *pim_route_admit_unwanted(struct pim *pim,
					   struct pim_sender sender,
					   struct addr source,
					   struct addr group)
{
	struct pim_route *route;

	if (!pim_share_has_room(pim, PIM_TABLE_UNWANTED, sender)) {
		pim_share_refuse(pim, PIM_TABLE_UNWANTED, sender, source,
				 group);
		return NULL;
	}
	route = pim_route_get(pim, source, group);
	pim_share_charge(route, false, true);
	pim_share_assign(route, sender);
	return route;
}

struct pim_branch *pim_branch_find(const struct pim_route *route, slot_t slot)
{
	pim_branch_each (route, branch)
		if (branch->slot == slot)
			return branch;
	return NULL;
}

struct pim_branch *pim_branch_get(struct pim_route *route, slot_t slot)
{
	struct pim_branch **place = &route->branches, *branch;

	while (*place && (*place)->slot < slot)
		place = &(*place)->next;
	if (*place && (*place)->slot == slot)
		return *place;

	branch = XCALLOC(MTYPE_PIM_BRANCH, sizeof(*branch));
	branch->slot = slot;
	branch->since = pim_now(route->group->pim);
	branch->next = *place;
	*place = branch;
	return branch;
}

static void branch_free(struct pim_branch **place)
{
	struct pim_branch *branch = *place;

	*place = branch->next;
	pim_assert_forget(branch);
	XFREE(MTYPE_PIM_BRANCH, branch);
}

static bool branch_is_spent(const struct pim *pim,
			    const struct pim_branch *branch)
{
	return !pim_iface_at(pim, branch->slot) ||
	       (branch->local == INTEREST_NONE &&
		branch->join == PIM_JOIN_NO_INFO &&
		branch->rpt == PIM_RPT_NO_INFO && !branch->contest);
}

/* Anything that the protocol has to remember, as opposed to a mere flow. */
static bool has_state(const struct pim_route *route)
{
	return route->branches || route->joined || route->remote ||
	       route->adopted || route->revoked ||
	       route->keepalive_expiry != MSEC_NEVER ||
	       route->override_due != MSEC_NEVER || pim_route_is_static(route);
}

static bool flow_is_wanted(const struct pim_route *route)
{
	return route->group->shared.join_desired ||
	       !ifset_is_empty(pim_static_olist(route, route->arrival));
}

void pim_route_tidy(struct pim_route *route)
{
	struct pim *pim = route->group->pim;
	struct pim_branch **place = &route->branches;
	bool flowing = route->flow_expiry != MSEC_NEVER;

	while (*place) {
		if (branch_is_spent(pim, *place))
			branch_free(place);
		else
			place = &(*place)->next;
	}

	if (has_state(route) ||
	    (flowing && flow_is_wanted(route) && pim_route_may_count(route))) {
		pim_share_charge(route, true, false);
		return;
	}
	if (!route->unwanted && !pim_unwanted_left(pim))
		route->flow_expiry = MSEC_NEVER;
	pim_share_charge(route, false, route->flow_expiry != MSEC_NEVER);
}

static void route_clear(struct pim_route *route)
{
	pim_announce_withdraw(route);
	pim_handover_end(route);
	pim_adopted_free(route);
	pim_entry_remove(route);
	while (route->branches)
		branch_free(&route->branches);
	pim_neighbor_assign(&route->upstream, NULL);
	pim_neighbor_assign(&route->next_hop, NULL);
	pim_rpf_attach(route, NULL);
	timer_stop(route->group->pim->timers, &route->timer);
	pim_share_charge(route, false, false);
}

static void source_free(struct pim_route *route)
{
	route_clear(route);
	pim_sources_del(&route->group->sources, route);
	XFREE(MTYPE_PIM_ROUTE, route);
}

static void group_free(struct pim_group *group)
{
	route_clear(&group->star);
	pim_embedded_rp_release(group);
	pim_neighbor_assign(&group->shared.rpf_prime, NULL);
	pim_groups_del(&group->pim->groups, group);
	XFREE(MTYPE_PIM_GROUP, group);
}

static bool is_empty(const struct pim_route *route)
{
	return !route->dirty && !route->counted && !route->unwanted;
}

void pim_route_reap(struct pim_route *route)
{
	struct pim_group *group = route->group;

	if (!pim_route_is_star(route) && is_empty(route)) {
		pim_cover_end(route);
		source_free(route);
	}
	if (is_empty(&group->star) && !pim_sources_count(&group->sources))
		group_free(group);
}

void pim_groups_free(struct pim *pim)
{
	struct pim_group *group;
	struct pim_route *route;

	pim_dirty_init(&pim->dirty);
	frr_each_safe (pim_groups, &pim->groups, group) {
		frr_each_safe (pim_sources, &group->sources, route)
			source_free(route);
		group_free(group);
	}
}
