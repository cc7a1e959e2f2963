// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The one place where derived state is brought up to date.
 *
 * Inputs and timers only mark routes dirty. Evaluating a route runs its timers
 * and state machines in a fixed order, and does nothing if nothing has changed.
 * An event that could concern any route starts a sweep over all of them.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

/* Routes to evaluate before other work has a turn. */
#define SLICE 1024

static void route_timer_expire(struct timer *timer)
{
	pim_touch(container_of(timer, struct pim_route, timer));
}

static void take_earlier(msec_t *earliest, msec_t deadline)
{
	if (deadline < *earliest)
		*earliest = deadline;
}

static void schedule(struct pim_route *route, msec_t now)
{
	msec_t next = route->join_due;

	take_earlier(&next, route->override_due);
	take_earlier(&next, route->keepalive_expiry);
	take_earlier(&next, route->register_stop_expiry);
	take_earlier(&next, route->registered_expiry);
	take_earlier(&next, route->doubt_expiry);
	take_earlier(&next, route->flow_expiry);
	if (pim_data_proof_due(route) > now)
		take_earlier(&next, pim_data_proof_due(route));
	pim_branch_each (route, branch) {
		if (branch->join != PIM_JOIN_NO_INFO)
			take_earlier(&next, branch->join_expiry);
		if (branch->join == PIM_JOIN_PRUNE_PENDING)
			take_earlier(&next, branch->join_prune_pending);
		if (branch->rpt == PIM_RPT_PRUNED)
			take_earlier(&next, branch->rpt_expiry);
		if (branch->rpt == PIM_RPT_PRUNE_PENDING)
			take_earlier(&next, branch->rpt_prune_pending);
		if (branch->contest)
			take_earlier(&next, branch->contest->expiry);
	}
	if (next != timer_deadline(&route->timer))
		timer_start_at(route->group->pim->timers, &route->timer, next,
			       route_timer_expire);
}

static void touch_sources(struct pim_group *group)
{
	struct pim_route *sg;

	frr_each (pim_sources, &group->sources, sg)
		pim_touch(sg);
}

static bool same_inheritance(const struct pim_inheritance *a,
			     const struct pim_inheritance *b)
{
	return ifset_equal(a->joins, b->joins) &&
	       ifset_equal(a->include, b->include) &&
	       ifset_equal(a->lost_assert, b->lost_assert) &&
	       ifset_equal(a->members, b->members) &&
	       a->rpf_prime == b->rpf_prime && a->rp_slot == b->rp_slot &&
	       a->i_am_rp == b->i_am_rp && a->has_tunnel == b->has_tunnel &&
	       a->join_desired == b->join_desired && a->fed == b->fed;
}

static bool has_tunnel(const struct pim_group *group)
{
	if (pim_i_am_rp(group))
		return pim_anycast_has_peers(group->pim, pim_group_rp(group));
	return group->star.rpf && pim_rpf_is_routable(group->star.rpf);
}

static void bequeath(struct pim_group *group)
{
	const struct pim_route *star = &group->star;
	struct pim_inheritance current = {
		.joins = pim_joins(star),
		.include = pim_include(star),
		.lost_assert = pim_lost_assert(star),
		.members = pim_local_receivers(star),
		.rpf_prime = pim_rpf_prime(star),
		.rp_slot = pim_rpf_interface(star),
		.i_am_rp = pim_i_am_rp(group),
		.has_tunnel = has_tunnel(group),
		.join_desired = star->joined,
		.fed = pim_shared_tree_is_fed(group),
	};

	if (same_inheritance(&current, &group->shared))
		return;
	pim_neighbor_assign(&group->shared.rpf_prime, current.rpf_prime);
	group->shared = current;
	touch_sources(group);
}

/* Asserts and the upstream state depend on each other. */
static void run_machines(struct pim_route *route, msec_t now)
{
	pim_asserts_update(route, now);
	do
		pim_upstream_update(route, now);
	while (pim_asserts_update(route, now));
}

static void evaluate_star(struct pim_route *star, msec_t now)
{
	pim_downstream_expire(star, now);
	if (!star->group->pim->restart.listening) {
		pim_ecmp_update(star);
		run_machines(star, now);
		bequeath(star->group);
		pim_announce_update(star);
	}
	pim_route_tidy(star);
	schedule(star, now);
}

static void refresh_star(struct pim_group *group)
{
	if (group->pim->rpfs_stale && !group->pim->resolving)
		pim_rpfs_resolve_some(group->pim);
	pim_rpf_refresh(group->star.rpf);
	if (group->star.dirty)
		evaluate_star(&group->star, pim_now(group->pim));
}

static void evaluate_source(struct pim_route *sg, msec_t now)
{
	bool listening = sg->group->pim->restart.listening;

	refresh_star(sg->group);
	if (!listening)
		pim_ecmp_update(sg);
	pim_downstream_expire(sg, now);
	pim_data_expire(sg, now);
	pim_revocation_update(sg);
	if (!listening) {
		pim_adopted_update(sg);
		pim_register_update(sg, now);
		run_machines(sg, now);
		pim_cover_update(sg);
		pim_announce_update(sg);
	}
	pim_route_tidy(sg);
	pim_handover_update(sg);
	pim_entry_update(sg);
	schedule(sg, now);
}

void pim_group_refresh(struct pim_group *group)
{
	/* A message may depend on the last, whose sweep has yet to come by. */
	if (group->pim->sweep_due || group->pim->sweeping) {
		pim_group_map(group);
		pim_touch(&group->star);
	}
	refresh_star(group);
}

static void evaluate(struct pim_route *route)
{
	msec_t now = pim_now(route->group->pim);

	pim_rpf_refresh(route->rpf);
	if (pim_route_is_star(route))
		evaluate_star(route, now);
	else
		evaluate_source(route, now);
}

/* It stays dirty, so that it is freed later if this leaves it empty. */
void pim_evaluate(struct pim_route *route)
{
	pim_touch(route);
	evaluate(route);
}

/* A sweep that is asked for meanwhile follows this one, so that both end. */
static void continue_sweep(struct pim *pim)
{
	struct pim_group key, *group;

	if (!pim->sweeping) {
		pim->sweeping = true;
		pim->sweep_due = false;
		pim->sweep_from = ADDR_ANY;
	}
	key.address = pim->sweep_from;
	group = pim_groups_find_gteq(&pim->groups, &key);
	for (size_t touched = 0; group && touched < SLICE;
	     group = pim_groups_next(&pim->groups, group)) {
		pim_group_map(group);
		pim_touch(&group->star);
		touch_sources(group);
		touched += 1 + pim_sources_count(&group->sources);
	}
	pim->sweeping = group != NULL;
	if (group)
		pim->sweep_from = group->address;
}

/* Returns whether work is left. */
static bool settle_slice(struct pim *pim)
{
	struct pim_route *route;

	if (pim_rpfs_are_stale(pim))
		pim_rpfs_resolve_some(pim);
	if (pim->sweeping || pim->sweep_due)
		continue_sweep(pim);

	for (int i = 0; i < SLICE && (route = pim_dirty_pop(&pim->dirty));
	     i++) {
		route->dirty = false;
		evaluate(route);
		pim_route_reap(route);
	}
	/* Entries are in place by now, ahead of the traffic that Joins bring.
	 */
	pim_outbox_flush(pim);

	if (pim->sweeping || pim->sweep_due || pim_rpfs_are_stale(pim) ||
	    pim_dirty_count(&pim->dirty))
		return true;
	pim->retired = IFSET_EMPTY;
	return false;
}

static void settle(struct timer *timer)
{
	struct pim *pim = container_of(timer, struct pim, settle_timer);

	if (settle_slice(pim))
		pim_settle_soon(pim);
}

void pim_settle_soon(struct pim *pim)
{
	if (!timer_running(&pim->settle_timer))
		timer_start(pim->timers, &pim->settle_timer, 0, settle);
}

void pim_settle_now(struct pim *pim)
{
	while (settle_slice(pim))
		continue;
}

void pim_touch(struct pim_route *route)
{
	struct pim *pim = route->group->pim;

	if (route->dirty)
		return;
	route->dirty = true;
	pim_dirty_add_tail(&pim->dirty, route);
	pim_settle_soon(pim);
}

void pim_sweep(struct pim *pim)
{
	pim->sweep_due = true;
	pim_settle_soon(pim);
}
