// SPDX-License-Identifier: GPL-2.0-or-later
/* What we ask of upstream routers: the state machines of 4.5.4 to 4.5.7. */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

/* Periodic Joins fall on this many points of a period, to share messages. */
#define POINTS_PER_PERIOD 12
/* On a LAN, even a Prune takes 3 s to end a stream. */
#define TRAILING_TIME SECONDS(5)

static bool is_alive(const struct pim_neighbor *neighbor)
{
	return neighbor && neighbor->iface;
}

static void send_to(const struct pim_neighbor *neighbor,
		    const struct pim_route *route, enum pim_tree tree,
		    bool join)
{
	if (is_alive(neighbor) && (join || !pim_route_is_relearning(route)))
		pim_outbox_add(neighbor->iface, neighbor->address, route, tree,
			       join);
}

static void send_upstream(const struct pim_route *route, bool join)
{
	send_to(route->upstream, route,
		pim_route_is_star(route) ? PIM_TREE_STAR_G : PIM_TREE_SG, join);
}

/* t_periodic from now, or up to a twelfth less. */
static msec_t next_periodic(const struct pim_iface *iface, msec_t now)
{
	msec_t period = iface->config.join_prune_interval;

	if (period == MSEC_NEVER)
		return MSEC_NEVER;
	return now + period -
	       (now + iface->pim->join_phase) % (period / POINTS_PER_PERIOD);
}

/* Decreases a timer to t_override. */
static void hasten(msec_t *due, const struct pim_neighbor *upstream)
{
	struct pim_iface *iface = upstream->iface;
	struct pim *pim = iface->pim;
	msec_t soon = pim_now(pim) +
		      rng_between(&pim->rng, 0, iface->override_interval);

	if (soon < *due)
		*due = soon;
}

static msec_t longest_suppression(msec_t period)
{
	return period * 14 / 10;
}

/* Increases JT to t_joinsuppress. */
static void suppress(struct pim_route *route, uint16_t holdtime)
{
	struct pim_iface *iface = route->upstream->iface;
	msec_t period = iface->config.join_prune_interval;
	struct pim *pim = iface->pim;
	msec_t until = pim_holdtime_end(pim, holdtime), latest;

	if (!iface->suppression_enabled || period == MSEC_NEVER)
		return;
	latest = pim_now(pim) + rng_between(&pim->rng, period * 11 / 10,
					    longest_suppression(period));
	if (latest < until)
		until = latest;
	if (until > route->join_due)
		route->join_due = until;
}

static void set_upstream(struct pim_route *route, struct pim_neighbor *neighbor)
{
	pim_neighbor_assign(&route->upstream, neighbor);
	route->upstream_restarts = neighbor ? neighbor->restarts : 0;
	route->handover_spent = false;
	route->spt_refuted = false;
}

void pim_upstream_leave(struct pim_route *route)
{
	send_upstream(route, false);
	set_upstream(route, NULL);
	route->join_due = MSEC_NEVER;
}

void pim_upstream_leave_all(struct pim *pim, const struct pim_iface *iface)
{
	pim_route_each (pim, route) {
		if (route->upstream &&
		    (!iface || route->upstream->iface == iface)) {
			pim_upstream_leave(route);
			pim_touch(route);
		}
	}
	pim_outbox_flush(pim);
}

static void change_upstream(struct pim_route *route, struct pim_neighbor *new,
			    bool new_won_assert, msec_t now)
{
	const struct pim_neighbor *old = route->upstream;

	if (old && new && old->iface == new->iface &&
	    (new_won_assert || route->upstream_won_assert)) {
		set_upstream(route, new);
		hasten(&route->join_due, new);
		return;
	}
	pim_upstream_leave(route);
	set_upstream(route, new);
	if (new)
		route->join_due = now;
}

/* JT was set for a longer period than the interface has now. */
static bool period_has_shrunk(const struct pim_route *route, msec_t now)
{
	msec_t period = route->upstream->iface->config.join_prune_interval;

	return period != MSEC_NEVER &&
	       route->join_due > now + longest_suppression(period);
}

/* Figures 5 and 6. */
static void update_join(struct pim_route *route, msec_t now)
{
	bool desired = pim_join_desired(route) ||
		       (route->joined && pim_route_is_relearning(route));
	struct pim_neighbor *wanted = desired ? pim_rpf_prime(route) : NULL;
	bool won_assert = pim_lost_to(route, pim_rpf_interface(route));

	if (!is_alive(wanted))
		wanted = NULL;
	if (wanted != route->upstream)
		change_upstream(route, wanted, won_assert, now);
	route->joined = desired;
	route->upstream_won_assert = won_assert;
	if (!wanted)
		return;

	if (route->upstream_restarts != wanted->restarts) {
		route->upstream_restarts = wanted->restarts;
		hasten(&route->join_due, wanted);
	}
	if (now >= route->join_due || period_has_shrunk(route, now)) {
		send_upstream(route, true);
		route->join_due = next_periodic(wanted->iface, now);
	}
}

/*
 * Packets that came by a lost RPF' prove nothing any more, and nor do those
 * that trail after it. Returns whether to forget what they have shown.
 */
static bool update_doubt(struct pim_route *route, bool had_upstream, msec_t now)
{
	bool at_root = pim_route_is_star(route) ? pim_i_am_rp(route->group)
						: pim_directly_connected(route);

	if (route->upstream || !route->joined || at_root) {
		route->doubt_expiry = MSEC_NEVER;
		return false;
	}
	if (!had_upstream && now < route->doubt_expiry)
		return false;
	route->doubt_expiry = had_upstream ? now + TRAILING_TIME : MSEC_NEVER;
	return true;
}

/*
 * Beyond the RFC, the bit is cleared when the source tree is cut off above us
 * or has fallen silent, so that the shared tree or an Assert's loser takes
 * over. The first hop keeps it, or its Prune(S,G,rpt) would come and go with
 * Asserts.
 */
static void update_spt_bit(struct pim_route *sg, bool cut_off)
{
	bool wanted = sg->joined ||
		      (pim_directly_connected(sg) && pim_keepalive_running(sg));

	if (!wanted || cut_off || sg->flow_expiry == MSEC_NEVER ||
	    pim_rpf_interface(sg) == SLOT_NONE)
		sg->spt_bit = false;
}

/* Figure 7. */
static void update_rpt(struct pim_route *sg, msec_t now)
{
	const struct pim_inheritance *shared = &sg->group->shared;
	struct pim_neighbor *upstream = pim_rpf_prime_sg_rpt(sg);
	bool diverted = upstream != shared->rpf_prime;
	bool pruned = pim_prune_desired_sg_rpt(sg);

	if (shared->join_desired && pruned != sg->rpt_pruned)
		send_to(upstream, sg, PIM_TREE_SG_RPT, !pruned);
	if (sg->rpt_diverted && !diverted && is_alive(upstream))
		hasten(&sg->override_due, upstream);
	sg->diversion_ended |= sg->rpt_diverted && !diverted;
	sg->rpt_pruned = pruned;
	sg->rpt_diverted = diverted;

	if (pruned || !shared->join_desired) {
		sg->override_due = MSEC_NEVER;
	} else if (now >= sg->override_due) {
		sg->override_due = MSEC_NEVER;
		if (!diverted)
			send_to(upstream, sg, PIM_TREE_SG_RPT, true);
	}
}

void pim_upstream_update(struct pim_route *route, msec_t now)
{
	bool had_upstream = route->upstream, cut_off;

	update_join(route, now);
	cut_off = update_doubt(route, had_upstream, now);
	if (!pim_route_is_star(route)) {
		update_spt_bit(route, cut_off);
		update_rpt(route, now);
	} else if (cut_off) {
		route->group->fed_by = SLOT_NONE;
	}
}

static void override(struct pim_route *route, const struct pim_neighbor *target)
{
	if (route->upstream != target)
		return;
	hasten(&route->join_due, target);
	pim_touch(route);
}

static void overhear_star(struct pim_group *group, struct pim_neighbor *target,
			  const struct pim_join_prune_entry *entry,
			  uint16_t holdtime)
{
	struct pim_route *star = &group->star, *sg;

	if (!entry->join) {
		override(star, target);
		frr_each (pim_sources, &group->sources, sg)
			override(sg, target);
	} else if (star->upstream == target &&
		   addr_equal(entry->source, pim_group_rp(group))) {
		suppress(star, holdtime);
	}
}

static void overhear_source(struct pim_group *group, struct addr sender,
			    struct pim_neighbor *target,
			    const struct pim_join_prune_entry *entry,
			    uint16_t holdtime)
{
	struct pim_route *sg = pim_route_find(group->pim, entry->source,
					      entry->group);

	/* A source without state is in NotPruned, and must be defended too. */
	if (!sg && !entry->join && group->star.upstream == target)
		sg = pim_route_admit(group->pim,
				     pim_router_at(target->iface, sender),
				     entry->source, entry->group);
	if (!sg)
		return;

	if (!entry->join) {
		override(sg, target);
		if (pim_rpf_prime_sg_rpt(sg) == target)
			hasten(&sg->override_due, target);
	} else if (entry->tree == PIM_TREE_SG_RPT) {
		if (pim_rpf_prime_sg_rpt(sg) == target)
			sg->override_due = MSEC_NEVER;
	} else if (sg->upstream == target) {
		suppress(sg, holdtime);
	}
	pim_touch(sg);
}

void pim_upstream_overhear(struct addr sender, struct pim_neighbor *target,
			   const struct pim_join_prune_entry *entry,
			   uint16_t holdtime)
{
	struct pim_group *group = pim_group_find(target->iface->pim,
						 entry->group);

	if (!group)
		return;
	pim_group_refresh(group);
	if (group->pim->restart.listening && !entry->join)
		pim_adopted_overhear_prune(target, group, entry);
	if (entry->tree == PIM_TREE_STAR_G)
		overhear_star(group, target, entry, holdtime);
	else
		overhear_source(group, sender, target, entry, holdtime);
}
