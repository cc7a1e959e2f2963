// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Electing one forwarder for a link (4.6). The (S,G) and (*,G) machines of
 * figures 8 and 9 are one here, as they differ in little but their macros.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_CONTEST, "PIM assert state");

static struct pim_contest *contest_at(const struct pim_route *route,
				      slot_t slot)
{
	const struct pim_branch *branch = pim_branch_find(route, slot);

	return branch ? branch->contest : NULL;
}

static struct pim_contest *set_winner(struct pim_route *route, slot_t slot,
				      struct pim_neighbor *winner)
{
	struct pim_branch *branch = pim_branch_get(route, slot);
	bool changed = !branch->contest || branch->contest->winner != winner;

	if (!branch->contest)
		branch->contest = XCALLOC(MTYPE_PIM_CONTEST,
					  sizeof(*branch->contest));
	if (changed)
		branch->contest->since = pim_now(route->group->pim);
	pim_neighbor_assign(&branch->contest->winner, winner);
	pim_touch(route);
	return branch->contest;
}

/* A5 */
void pim_assert_forget(struct pim_branch *branch)
{
	if (!branch->contest)
		return;
	pim_neighbor_assign(&branch->contest->winner, NULL);
	XFREE(MTYPE_PIM_CONTEST, branch->contest);
}

static void send_assert(const struct pim_route *route, slot_t slot,
			struct addr source, struct pim_metric metric)
{
	struct pim_iface *iface = pim_iface_at(route->group->pim, slot);
	struct pim_assert assertion = { route->group->address, source, metric };
	uint8_t buffer[64];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	if (!iface)
		return;
	pim_encode_assert(&out, &assertion);
	pim_send_on(iface, &out);
}

/* A1 and A3. For (*,G), @source is that of the packet at issue, if any. */
static void win(struct pim_route *route, slot_t slot, struct addr source)
{
	struct pim *pim = route->group->pim;
	struct pim_metric metric = pim_my_assert_metric(route, slot);
	struct pim_contest *contest = set_winner(route, slot, NULL);

	contest->metric = metric;
	contest->expiry = pim_now(pim) + pim->config.assert_time -
			  pim->config.assert_override_interval;
	send_assert(route, slot, source, metric);
}

/* A2 */
static void lose(struct pim_route *route, struct pim_neighbor *winner,
		 const struct pim_metric *metric)
{
	struct pim *pim = route->group->pim;
	slot_t slot = winner->iface->slot;
	struct pim_contest *contest = set_winner(route, slot, winner);

	contest->metric = *metric;
	contest->expiry = pim_now(pim) + pim->config.assert_time;
	contest->winner_restarts = winner->restarts;
	contest->on_rpf_interface = slot == pim_rpf_interface(route);
}

/* A received Assert, as one route sees it. */
struct claim {
	struct pim_neighbor *sender;
	slot_t slot;
	const struct pim_metric *metric;
	/* Its RPT bit is that of the route's own Asserts. */
	bool same_tree;
	bool inferior;
	bool acceptable;
};

static void receive_in_no_info(struct pim_route *route,
			       const struct claim *claim)
{
	slot_t slot = claim->slot;

	if (claim->inferior && pim_could_assert(route, slot)) {
		win(route, slot, route->source);
	} else if (claim->acceptable && claim->same_tree &&
		   pim_assert_tracking_desired(route, slot)) {
		lose(route, claim->sender, claim->metric);
		/* A6 */
		if (!pim_route_is_star(route) && route->joined &&
		    slot == pim_rpf_interface(route))
			pim_data_asserted(route);
	}
}

static void receive_as_winner(struct pim_route *route,
			      const struct claim *claim)
{
	if (claim->inferior)
		win(route, claim->slot, route->source);
	else if (claim->acceptable && claim->same_tree)
		lose(route, claim->sender, claim->metric);
}

static void receive_as_loser(struct pim_route *route, const struct claim *claim,
			     const struct pim_contest *contest)
{
	bool from_winner = claim->sender == contest->winner;

	if (from_winner &&
	    (claim->inferior || pim_metric_is_infinite(claim->metric)))
		pim_assert_forget(pim_branch_find(route, claim->slot));
	else if (claim->same_tree &&
		 (from_winner ||
		  pim_metric_is_better(claim->metric, &contest->metric)))
		lose(route, claim->sender, claim->metric);
}

/* Returns whether the route was in NoInfo state, and still is. */
static bool receive(struct pim_route *route, struct pim_neighbor *sender,
		    const struct pim_metric *metric)
{
	struct claim claim = { .sender = sender,
			       .slot = sender->iface->slot,
			       .metric = metric };
	const struct pim_contest *contest;
	struct pim_metric ours;

	pim_evaluate(route);
	contest = contest_at(route, claim.slot);
	ours = pim_my_assert_metric(route, claim.slot);
	claim.same_tree = metric->rpt == pim_route_is_star(route);
	claim.inferior = !pim_metric_is_infinite(&ours) &&
			 pim_metric_is_better(&ours, metric);
	claim.acceptable = !pim_metric_is_infinite(metric) &&
			   pim_metric_is_better(metric, &ours);

	if (!contest) {
		receive_in_no_info(route, &claim);
		return !contest_at(route, claim.slot);
	}
	if (contest->winner)
		receive_as_loser(route, &claim, contest);
	else
		receive_as_winner(route, &claim);
	return false;
}

void pim_assert_receive(struct pim_neighbor *sender,
			const struct pim_assert *assertion)
{
	struct pim *pim = sender->iface->pim;
	struct addr source = assertion->source, group = assertion->group;
	struct pim_route *star = pim_route_find(pim, ADDR_ANY, group);
	struct pim_route *sg = NULL;

	pim_adopted_assert(sender->iface, assertion);
	if (pim->restart.listening)
		return;
	if (!addr_is_any(source)) {
		sg = pim_route_find(pim, source, group);
		if (!sg && star && !assertion->metric.rpt)
			sg = pim_route_admit(pim,
					     pim_router_at(sender->iface,
							   sender->address),
					     source, group);
	}
	if (sg) {
		pim_data_catch_up(sg);
		/* One for the shared tree may come ahead of its data. */
		if (!assertion->metric.rpt)
			pim_cover_relieve(sg, sender->iface->slot);
		if (!receive(sg, sender, &assertion->metric))
			return;
	}
	if (star)
		receive(star, sender, &assertion->metric);
}

/* 4.2. A winner speaks again too, in case its Assert was lost. */
void pim_assert_on_data(struct pim_route *sg, slot_t slot)
{
	struct pim_route *route = sg->spt_bit ? sg : &sg->group->star;
	struct ifset olist = sg->spt_bit ? pim_inherited_olist_sg(sg)
					 : pim_inherited_olist_sg_rpt(sg);
	const struct pim_iface *iface = pim_iface_at(sg->group->pim, slot);

	pim_cover_relieve(sg, slot);
	if (iface && !addr_is_any(iface->address) && ifset_has(olist, slot) &&
	    pim_could_assert(route, slot) && !pim_lost_to(route, slot))
		win(route, slot, sg->source);
}

static bool loss_stands(const struct pim_route *route,
			const struct pim_branch *branch, msec_t now)
{
	const struct pim_contest *contest = branch->contest;
	struct pim_metric ours = pim_my_assert_metric(route, branch->slot);

	if (now >= contest->expiry || !contest->winner->iface ||
	    contest->winner->restarts != contest->winner_restarts)
		return false;
	if (contest->on_rpf_interface &&
	    branch->slot != pim_rpf_interface(route))
		return false;
	return pim_assert_tracking_desired(route, branch->slot) &&
	       !pim_metric_is_better(&ours, &contest->metric);
}

/* Returns whether the state is kept. */
static bool update_contest(struct pim_route *route, struct pim_branch *branch,
			   msec_t now)
{
	struct pim_contest *contest = branch->contest;
	slot_t slot = branch->slot;

	if (contest->winner) {
		if (!loss_stands(route, branch, now))
			return false;
		contest->on_rpf_interface = slot == pim_rpf_interface(route);
		return true;
	}
	if (!pim_could_assert(route, slot)) {
		/* A4 */
		send_assert(route, slot, route->source,
			    pim_infinite_assert_metric);
		return false;
	}
	if (now >= contest->expiry)
		win(route, slot, route->source);
	return true;
}

bool pim_asserts_update(struct pim_route *route, msec_t now)
{
	bool changed = false;

	pim_branch_each (route, branch) {
		if (branch->contest && !update_contest(route, branch, now)) {
			pim_assert_forget(branch);
			changed = true;
		}
	}
	return changed;
}
