// SPDX-License-Identifier: GPL-2.0-or-later
/* What receivers want: local members, and Joins and Prunes (4.5.1 to 4.5.3). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

/* One received entry, with what its message says about it. */
struct request {
	struct pim_iface *iface;
	struct addr sender;
	struct pim_join_prune_entry entry;
	msec_t expiry;
};

void pim_set_local_interest(struct pim_iface *iface, struct addr source,
			    struct addr group, enum interest interest)
{
	struct pim_route *route;

	if (iface->slot == SLOT_NONE)
		return;
	route = interest == INTEREST_NONE
			? pim_route_find(iface->pim, source, group)
			: pim_route_get(iface->pim, source, group);
	if (!route)
		return;
	pim_branch_get(route, iface->slot)->local = interest;
	pim_touch(route);
}

static bool is_shared_link(const struct pim_iface *iface)
{
	return pim_neighbors_count(&iface->neighbors) > 1;
}

/* When a Prune takes effect, unless another router overrides it. */
static msec_t prune_deadline(const struct pim_iface *iface)
{
	msec_t now = pim_now(iface->pim);

	if (!is_shared_link(iface))
		return now;
	return now + iface->propagation_delay + iface->override_interval;
}

static struct pim_branch *request_branch(const struct request *request,
					 bool create)
{
	const struct pim_join_prune_entry *entry = &request->entry;
	struct pim *pim = request->iface->pim;
	struct addr source = entry->tree == PIM_TREE_STAR_G ? ADDR_ANY
							    : entry->source;
	struct pim_route *route =
		create ? pim_route_admit(pim,
					 pim_router_at(request->iface,
						       request->sender),
					 source, entry->group)
		       : pim_route_find(pim, source, entry->group);

	if (!route)
		return NULL;
	pim_touch(route);
	return create ? pim_branch_get(route, request->iface->slot)
		      : pim_branch_find(route, request->iface->slot);
}

/* Figures 2 and 3. */
static void receive_join(const struct request *request)
{
	struct pim_branch *branch = request_branch(request, true);

	if (!branch)
		return;
	if (branch->join == PIM_JOIN_NO_INFO ||
	    request->expiry > branch->join_expiry)
		branch->join_expiry = request->expiry;
	branch->join = PIM_JOIN_JOINED;

	/* 4.6.1, 4.6.2: the sender may know that the winner is gone. */
	if (branch->contest && branch->contest->winner)
		pim_assert_forget(branch);
}

static void receive_prune(const struct request *request)
{
	struct pim_branch *branch = request_branch(request, false);

	if (!branch || branch->join != PIM_JOIN_JOINED)
		return;
	branch->join = PIM_JOIN_PRUNE_PENDING;
	branch->join_prune_pending = prune_deadline(request->iface);
}

/* Figure 4. */
static void receive_rpt_join(const struct request *request)
{
	struct pim_branch *branch = request_branch(request, false);

	if (branch && (branch->rpt == PIM_RPT_PRUNED ||
		       branch->rpt == PIM_RPT_PRUNE_PENDING))
		branch->rpt = PIM_RPT_NO_INFO;
}

static void receive_rpt_prune(const struct request *request)
{
	struct pim_branch *branch = request_branch(request, true);

	if (!branch)
		return;
	switch (branch->rpt) {
	case PIM_RPT_NO_INFO:
		branch->rpt = PIM_RPT_PRUNE_PENDING;
		branch->rpt_prune_pending = prune_deadline(request->iface);
		branch->rpt_expiry = request->expiry;
		return;
	case PIM_RPT_PRUNE_PENDING:
		return;
	case PIM_RPT_PRUNED:
	case PIM_RPT_PRUNED_TMP:
		branch->rpt = PIM_RPT_PRUNED;
		break;
	case PIM_RPT_PRUNE_PENDING_TMP:
		branch->rpt = PIM_RPT_PRUNE_PENDING;
		break;
	}
	if (request->expiry > branch->rpt_expiry)
		branch->rpt_expiry = request->expiry;
}

/* The two events of figure 4 that concern every source of a group. */
static const enum pim_rpt_state after_star_join[] = {
	[PIM_RPT_NO_INFO] = PIM_RPT_NO_INFO,
	[PIM_RPT_PRUNED] = PIM_RPT_PRUNED_TMP,
	[PIM_RPT_PRUNE_PENDING] = PIM_RPT_PRUNE_PENDING_TMP,
	[PIM_RPT_PRUNED_TMP] = PIM_RPT_PRUNED_TMP,
	[PIM_RPT_PRUNE_PENDING_TMP] = PIM_RPT_PRUNE_PENDING_TMP,
};

static const enum pim_rpt_state after_end_of_message[] = {
	[PIM_RPT_NO_INFO] = PIM_RPT_NO_INFO,
	[PIM_RPT_PRUNED] = PIM_RPT_PRUNED,
	[PIM_RPT_PRUNE_PENDING] = PIM_RPT_PRUNE_PENDING,
	[PIM_RPT_PRUNED_TMP] = PIM_RPT_NO_INFO,
	[PIM_RPT_PRUNE_PENDING_TMP] = PIM_RPT_NO_INFO,
};

static void step_rpt_states(const struct request *request,
			    const enum pim_rpt_state *next)
{
	struct pim_group *group = pim_group_find(request->iface->pim,
						 request->entry.group);
	struct pim_route *sg;

	if (!group)
		return;
	frr_each (pim_sources, &group->sources, sg) {
		struct pim_branch *branch =
			pim_branch_find(sg, request->iface->slot);

		if (branch && branch->rpt != next[branch->rpt]) {
			branch->rpt = next[branch->rpt];
			pim_touch(sg);
		}
	}
}

static bool is_star_join(const struct pim_join_prune_entry *entry)
{
	return entry->tree == PIM_TREE_STAR_G && entry->join;
}

/* 4.5.1. With no RP of our own, the state waits until we have one. */
static bool names_our_rp(const struct request *request)
{
	const struct pim_join_prune_entry *entry = &request->entry;
	struct pim *pim = request->iface->pim;
	struct addr rp = pim_rp_for(pim, entry->group);

	if (addr_is_any(rp) || addr_equal(rp, entry->source))
		return true;
	pim_notify_limited(pim, (struct pim_event){
					.type = PIM_EVENT_INVALID_JOIN,
					.iface = request->iface,
					.group = entry->group,
					.rp = entry->source,
					.sender = request->sender,
				});
	return false;
}

/* As pim_next_entry(), but passes over a (*,G) entry that repeats @last. */
static bool next_entry(struct pim_join_prune_cursor *cursor,
		       struct pim_join_prune_entry *entry,
		       struct pim_join_prune_entry *last)
{
	while (pim_next_entry(cursor, entry)) {
		if (entry->tree != PIM_TREE_STAR_G)
			return true;
		/* Each costs a walk over the group's sources. */
		if (entry->join != last->join ||
		    !addr_equal(entry->group, last->group)) {
			*last = *entry;
			return true;
		}
	}
	return false;
}

static void receive_entry(const struct request *request)
{
	const struct pim_join_prune_entry *entry = &request->entry;

	if (entry->tree != PIM_TREE_SG &&
	    pim_is_ssm(request->iface->pim, entry->group))
		return;
	if (is_star_join(entry)) {
		if (!names_our_rp(request))
			return;
		step_rpt_states(request, after_star_join);
	}

	if (entry->tree == PIM_TREE_SG_RPT)
		(entry->join ? receive_rpt_join : receive_rpt_prune)(request);
	else
		(entry->join ? receive_join : receive_prune)(request);
}

static void receive_own(struct pim_iface *iface, struct addr sender,
			const struct pim_join_prune *message)
{
	struct pim_join_prune_cursor cursor = message->entries;
	struct pim_join_prune_entry last = {};
	struct request request = {
		.iface = iface,
		.sender = sender,
		.expiry = pim_holdtime_end(iface->pim, message->holdtime),
	};

	while (next_entry(&cursor, &request.entry, &last)) {
		if (request.entry.join)
			pim_count(iface->pim, iface, joins_received);
		else
			pim_count(iface->pim, iface, prunes_received);
		receive_entry(&request);
	}

	cursor = message->entries;
	last.group = ADDR_ANY;
	while (next_entry(&cursor, &request.entry, &last))
		if (is_star_join(&request.entry))
			step_rpt_states(&request, after_end_of_message);
}

void pim_join_prune_receive(struct pim_iface *iface, struct addr sender,
			    const struct pim_join_prune *message)
{
	struct pim_join_prune_cursor cursor = message->entries;
	struct pim_join_prune_entry entry, last = {};
	struct pim_neighbor *target;

	/* Some routers address us by the next hop of their unicast route. */
	if (link_has_address(iface->link, message->upstream) ||
	    (addr_is_any(message->upstream) && !is_shared_link(iface))) {
		receive_own(iface, sender, message);
		return;
	}

	target = pim_neighbor_owning(iface, message->upstream);
	while (target && next_entry(&cursor, &entry, &last))
		pim_upstream_overhear(sender, target, &entry,
				      message->holdtime);
}

static void expire_join(struct pim_route *route, struct pim_branch *branch,
			msec_t now)
{
	struct pim_iface *iface = pim_iface_at(route->group->pim, branch->slot);
	bool pruned = branch->join == PIM_JOIN_PRUNE_PENDING &&
		      now >= branch->join_prune_pending;

	if (!pruned && now < branch->join_expiry)
		return;
	branch->join = PIM_JOIN_NO_INFO;
	/* The PruneEcho. */
	if (pruned && iface && is_shared_link(iface))
		pim_outbox_add(iface, iface->address, route,
			       pim_route_is_star(route) ? PIM_TREE_STAR_G
							: PIM_TREE_SG,
			       false);
}

/* Where we no longer speak, nobody could prune what was joined. */
static void forget_if_silent(const struct pim *pim, struct pim_branch *branch)
{
	const struct pim_iface *iface = pim_iface_at(pim, branch->slot);

	if (iface && addr_is_any(iface->address))
		pim_branch_forget_neighbors(branch);
}

void pim_branch_forget_neighbors(struct pim_branch *branch)
{
	branch->join = PIM_JOIN_NO_INFO;
	branch->rpt = PIM_RPT_NO_INFO;
	pim_assert_forget(branch);
}

void pim_downstream_expire(struct pim_route *route, msec_t now)
{
	pim_branch_each (route, branch) {
		forget_if_silent(route->group->pim, branch);
		if (branch->join != PIM_JOIN_NO_INFO)
			expire_join(route, branch, now);
		if (branch->rpt == PIM_RPT_PRUNE_PENDING &&
		    now >= branch->rpt_prune_pending)
			branch->rpt = PIM_RPT_PRUNED;
		if (branch->rpt == PIM_RPT_PRUNED && now >= branch->rpt_expiry)
			branch->rpt = PIM_RPT_NO_INFO;
	}
}
