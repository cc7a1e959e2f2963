// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "pimd-ext/pim/macros.h"

const struct pim_metric pim_infinite_assert_metric = {
	.rpt = true,
	.preference = PIM_INFINITE_PREFERENCE,
	.metric = PIM_INFINITE_METRIC,
};

static struct pim_iface *iface_at(const struct pim_route *route, slot_t slot)
{
	return pim_iface_at(route->group->pim, slot);
}

bool pim_boundary_blocks_input(const struct pim_route *route, slot_t slot)
{
	const struct pim_iface *iface = iface_at(route, slot);

	return iface &&
	       !policy_permits_group(iface->config.boundary, route->source,
				     route->group->address);
}

const struct policy *pim_boundary_on_output(const struct pim_iface *iface,
					    struct addr source,
					    struct addr group)
{
	const struct pim_iface_config *config = &iface->config;

	if (!policy_permits_group(config->boundary, source, group))
		return config->boundary;
	if (!policy_permits_group(config->boundary_out, source, group))
		return config->boundary_out;
	return NULL;
}

static struct ifset within_boundaries(const struct pim_route *route,
				      struct ifset set)
{
	ifset_each (route->group->pim->bounded, slot)
		if (ifset_has(set, slot) &&
		    pim_boundary_on_output(iface_at(route, slot), route->source,
					   route->group->address))
			ifset_remove(&set, slot);
	return set;
}

/* Until the host has answered, it could be by any. */
static bool unicast_may_leave_by(const struct pim_rpf *rpf,
				 const struct pim_iface *iface)
{
	const struct pim_unicast_route *route = &rpf->route;
	const struct pim_next_hop *hops = route->unicast_hops
						  ?: route->next_hops;
	size_t count = route->unicast_hop_count ?: route->next_hop_count;

	for (size_t i = 0; i < count; i++)
		if (hops[i].ifindex == iface->link->ifindex ||
		    pim_iface_of_hop(rpf, &hops[i]) == iface)
			return !route->local;
	return !rpf->answered;
}

const struct pim_iface *pim_boundary_towards(const struct pim_rpf *rpf,
					     struct addr source,
					     struct addr group)
{
	const struct pim_iface *iface;

	frr_each (pim_ifaces_const, &rpf->pim->ifaces, iface)
		if (iface->link->ifindex && unicast_may_leave_by(rpf, iface) &&
		    pim_boundary_on_output(iface, source, group))
			return iface;
	return NULL;
}

/* 4.8.1 */
static bool is_ssm_star(const struct pim_route *route)
{
	return route->group->ssm && pim_route_is_star(route);
}

bool pim_i_am_rp(const struct pim_group *group)
{
	return group->star.rpf && group->star.rpf->route.local;
}

bool pim_source_is_own(const struct pim_route *route)
{
	return !pim_route_is_star(route) && route->rpf &&
	       route->rpf->route.local;
}

/* A program here can send from any of our addresses on any link. */
slot_t pim_source_slot(const struct pim_route *route)
{
	if (pim_source_is_own(route) && iface_at(route, route->arrival))
		return route->arrival;
	return route->rpf ? route->rpf->slot : SLOT_NONE;
}

/* A boundary on it leaves the route without one, and so does a revocation. */
slot_t pim_rpf_interface(const struct pim_route *route)
{
	if (route->revoked)
		return SLOT_NONE;
	if (pim_route_is_star(route) && pim_i_am_rp(route->group))
		return SLOT_REGISTER;
	if (route->next_hop && route->next_hop->iface)
		return route->next_hop->iface->slot;
	if (pim_boundary_blocks_input(route, pim_source_slot(route)))
		return SLOT_NONE;
	return pim_source_slot(route);
}

bool pim_directly_connected(const struct pim_route *sg)
{
	return (sg->rpf->connected || pim_source_is_own(sg)) &&
	       pim_rpf_interface(sg) != SLOT_NONE;
}

/* No other router takes an address of ours for its link's, unless it is. */
bool pim_i_am_first_hop(const struct pim_route *sg)
{
	const struct pim_iface *iface = iface_at(sg, pim_source_slot(sg));

	return iface && pim_directly_connected(sg) &&
	       (iface->i_am_dr ||
		(pim_source_is_own(sg) && iface->slot != sg->rpf->slot));
}

bool pim_keepalive_running(const struct pim_route *sg)
{
	return sg->keepalive_expiry != MSEC_NEVER;
}

bool pim_metric_is_infinite(const struct pim_metric *metric)
{
	return metric->rpt && metric->preference == PIM_INFINITE_PREFERENCE &&
	       metric->metric == PIM_INFINITE_METRIC;
}

bool pim_metric_is_better(const struct pim_metric *a,
			  const struct pim_metric *b)
{
	if (a->rpt != b->rpt)
		return b->rpt;
	if (a->preference != b->preference)
		return a->preference < b->preference;
	if (a->metric != b->metric)
		return a->metric < b->metric;
	return addr_compare(a->address, b->address) > 0;
}

/* spt_assert_metric() and rpt_assert_metric(). */
static struct pim_metric route_metric(const struct pim_route *route,
				      slot_t slot)
{
	const struct pim_iface *iface = iface_at(route, slot);
	struct pim_metric metric = { .rpt = pim_route_is_star(route) };

	if (!iface || pim_rpf_interface(route) == SLOT_NONE)
		return pim_infinite_assert_metric;
	if (!route->rpf->route.local) {
		metric.preference = route->rpf->route.preference;
		metric.metric = route->rpf->route.metric;
	}
	metric.address = iface->link->primary;
	return metric;
}

static bool is_winner(const struct pim_branch *branch)
{
	return branch->contest && !branch->contest->winner;
}

static bool is_loser(const struct pim_branch *branch)
{
	return branch->contest && branch->contest->winner;
}

struct pim_neighbor *pim_lost_to(const struct pim_route *route, slot_t slot)
{
	const struct pim_branch *branch = pim_branch_find(route, slot);

	return branch && branch->contest ? branch->contest->winner : NULL;
}

static bool lost_assert_on(const struct pim_route *route,
			   const struct pim_branch *branch)
{
	struct pim_metric ours;

	if (!is_loser(branch) || branch->slot == pim_rpf_interface(route))
		return false;
	if (pim_route_is_star(route))
		return true;
	ours = route_metric(route, branch->slot);
	return pim_metric_is_better(&branch->contest->metric, &ours);
}

struct ifset pim_lost_assert(const struct pim_route *route)
{
	struct ifset set = {};

	pim_branch_each (route, branch)
		if (lost_assert_on(route, branch))
			ifset_add(&set, branch->slot);
	return set;
}

static struct ifset lost_assert_sg_rpt(const struct pim_route *sg)
{
	struct ifset set = {};

	pim_branch_each (sg, branch)
		if (is_loser(branch))
			ifset_add(&set, branch->slot);
	ifset_remove(&set, sg->group->shared.rp_slot);
	if (sg->spt_bit)
		ifset_remove(&set, pim_rpf_interface(sg));
	return set;
}

struct ifset pim_joins(const struct pim_route *route)
{
	struct ifset set = {};

	if (is_ssm_star(route))
		return set;
	pim_branch_each (route, branch)
		if (branch->join != PIM_JOIN_NO_INFO &&
		    iface_at(route, branch->slot))
			ifset_add(&set, branch->slot);
	if (route->register_state == PIM_REGISTER_JOIN)
		ifset_add(&set, SLOT_REGISTER);
	return within_boundaries(route, set);
}

struct ifset pim_prunes_sg_rpt(const struct pim_route *sg)
{
	struct ifset set = {};

	pim_branch_each (sg, branch)
		if (branch->rpt == PIM_RPT_PRUNED ||
		    branch->rpt == PIM_RPT_PRUNED_TMP)
			ifset_add(&set, branch->slot);
	return set;
}

struct ifset pim_local_receivers(const struct pim_route *route)
{
	struct ifset set = {};

	pim_branch_each (route, branch)
		if (branch->local == INTEREST_INCLUDE && !is_ssm_star(route))
			ifset_add(&set, branch->slot);
	return set;
}

/* The interface has members, for whom we are the DR or the Assert winner. */
static bool serves_members(const struct pim_route *route,
			   const struct pim_branch *branch)
{
	const struct pim_iface *iface = iface_at(route, branch->slot);

	return iface && branch->local == INTEREST_INCLUDE &&
	       !is_ssm_star(route) && (iface->i_am_dr || is_winner(branch));
}

struct ifset pim_include(const struct pim_route *route)
{
	struct ifset set = {};

	pim_branch_each (route, branch)
		if (serves_members(route, branch) &&
		    !lost_assert_on(route, branch))
			ifset_add(&set, branch->slot);
	return within_boundaries(route, set);
}

struct ifset pim_exclude(const struct pim_route *sg)
{
	struct ifset set = {};

	pim_branch_each (sg, branch)
		if (branch->local == INTEREST_EXCLUDE &&
		    ifset_has(sg->group->shared.include, branch->slot))
			ifset_add(&set, branch->slot);
	return set;
}

static struct ifset joins_and_members(const struct pim_route *route)
{
	return ifset_plus(pim_joins(route), pim_include(route));
}

struct ifset pim_immediate_olist(const struct pim_route *route)
{
	return ifset_minus(joins_and_members(route), pim_lost_assert(route));
}

/* What a source has from (*,G), before its own Asserts are counted. */
static struct ifset inheritance(const struct pim_route *sg)
{
	const struct pim_inheritance *shared = &sg->group->shared;
	struct ifset joins = ifset_minus(shared->joins, pim_prunes_sg_rpt(sg));
	struct ifset members = ifset_minus(shared->include, pim_exclude(sg));

	return within_boundaries(sg, ifset_minus(ifset_plus(joins, members),
						 shared->lost_assert));
}

struct ifset pim_inherited_olist_sg_rpt(const struct pim_route *sg)
{
	const struct pim_inheritance *shared = &sg->group->shared;
	struct ifset covered =
		ifset_common(pim_covered(sg),
			     ifset_minus(shared->members, shared->lost_assert));

	return ifset_minus(ifset_plus(inheritance(sg), covered),
			   lost_assert_sg_rpt(sg));
}

/*
 * Beyond the RFC, the winner for a source serves the link's (*,G) members too.
 * The loser has pruned the source, which may take away our own reason to send.
 */
static struct ifset adopted_members(const struct pim_route *sg)
{
	struct ifset set = {};

	pim_branch_each (sg, branch)
		if (is_winner(branch) && branch->local != INTEREST_EXCLUDE &&
		    ifset_has(sg->group->shared.members, branch->slot) &&
		    iface_at(sg, branch->slot))
			ifset_add(&set, branch->slot);
	return within_boundaries(sg, set);
}

static struct ifset source_tree_olist(const struct pim_route *sg)
{
	return ifset_plus(joins_and_members(sg), adopted_members(sg));
}

struct ifset pim_inherited_olist_sg(const struct pim_route *sg)
{
	struct ifset own = ifset_plus(source_tree_olist(sg), pim_covered(sg));

	return ifset_minus(ifset_plus(pim_inherited_olist_sg_rpt(sg), own),
			   pim_lost_assert(sg));
}

struct pim_neighbor *pim_rpf_prime(const struct pim_route *route)
{
	slot_t slot = pim_rpf_interface(route);
	struct pim_neighbor *winner = pim_lost_to(route, slot);

	if (winner || !iface_at(route, slot))
		return winner;
	if (!pim_route_is_star(route) && pim_directly_connected(route))
		return NULL;
	if (route->next_hop && route->next_hop->iface)
		return route->next_hop;
	return route->rpf->neighbor;
}

struct pim_neighbor *pim_rpf_prime_sg_rpt(const struct pim_route *sg)
{
	const struct pim_inheritance *shared = &sg->group->shared;

	return pim_lost_to(sg, shared->rp_slot) ?: shared->rpf_prime;
}

static bool rpt_olist_is_empty(const struct pim_route *sg)
{
	return ifset_is_empty(pim_inherited_olist_sg_rpt(sg));
}

static bool should_switch_to_spt(const struct pim_route *sg)
{
	struct ifset members = ifset_minus(sg->group->shared.include,
					   pim_exclude(sg));

	/*
	 * An Assert winner that comes and goes may be forwarding only for the
	 * RP, which leaves whenever our Prune(S,G,rpt) reaches it.
	 */
	if (sg->rpt_diverted && sg->diversion_ended && !rpt_olist_is_empty(sg))
		return true;
	return sg->group->switch_to_spt &&
	       !ifset_is_empty(ifset_plus(members, pim_include(sg)));
}

/* SSM has no use for KAT. */
bool pim_packet_restarts_keepalive(const struct pim_route *sg, slot_t iif)
{
	/* The timer would make a route of a mere flow. */
	if (!pim_route_may_count(sg))
		return false;
	if (sg->group->ssm || iif == SLOT_NONE)
		return false;
	if (iif == pim_rpf_interface(sg) &&
	    (pim_directly_connected(sg) || pim_join_desired(sg)))
		return true;
	return iif == sg->group->shared.rp_slot && !sg->spt_bit &&
	       should_switch_to_spt(sg);
}

/*
 * With both trees on one link but from two neighbours, the RFC waits for an
 * Assert. None comes if RPF'(*,G) itself takes the flow from that link, and
 * those who want only the source would starve.
 */
static bool rpt_olist_falls_short(const struct pim_route *sg)
{
	return !ifset_is_empty(ifset_minus(pim_inherited_olist_sg(sg),
					   pim_inherited_olist_sg_rpt(sg)));
}

/*
 * Where we have nobody to join, a packet may be our own, which a router further
 * down the shared tree has put there. Leaving that tree would end them all.
 */
static bool may_be_an_echo(const struct pim_route *sg)
{
	const struct pim_inheritance *shared = &sg->group->shared;
	bool fed = shared->i_am_rp ? sg->registered_expiry != MSEC_NEVER
				   : shared->rpf_prime != NULL;

	return fed && !pim_rpf_prime(sg) && sg->rpf->among_routers &&
	       !rpt_olist_falls_short(sg);
}

bool pim_should_set_spt_bit(const struct pim_route *sg, slot_t iif)
{
	const struct pim_inheritance *shared = &sg->group->shared;
	const struct pim_neighbor *upstream = pim_rpf_prime(sg);

	if (iif == SLOT_NONE || iif != pim_rpf_interface(sg) ||
	    !pim_join_desired(sg))
		return false;
	return pim_directly_connected(sg) ||
	       (iif != shared->rp_slot && !may_be_an_echo(sg)) ||
	       rpt_olist_is_empty(sg) ||
	       (upstream &&
		(upstream == shared->rpf_prime || rpt_olist_falls_short(sg))) ||
	       pim_lost_to(sg, iif);
}

/* An RP that cannot be reached could never stop us. */
bool pim_could_register(const struct pim_route *sg)
{
	return pim_keepalive_running(sg) && pim_i_am_first_hop(sg) &&
	       sg->group->shared.has_tunnel &&
	       !pim_boundary_towards(sg->group->star.rpf, sg->source,
				     sg->group->address);
}

/* At the RP, an SA does for a source what KAT does (RFC 3618 3). */
bool pim_join_desired(const struct pim_route *route)
{
	bool active = pim_keepalive_running(route) ||
		      (route->remote && route->group->shared.i_am_rp);

	return !ifset_is_empty(pim_immediate_olist(route)) ||
	       (active && !ifset_is_empty(pim_inherited_olist_sg(route))) ||
	       (route->joined && !ifset_is_empty(pim_covered(route)));
}

/* With both trees on one link, only an Assert shows that the source's works. */
static bool source_tree_is_unproven(const struct pim_route *sg)
{
	slot_t slot = pim_rpf_interface(sg);

	return slot == sg->group->shared.rp_slot &&
	       !pim_directly_connected(sg) && !pim_lost_to(sg, slot) &&
	       !rpt_olist_is_empty(sg);
}

/* A handover still has use for the shared tree. */
static bool trees_diverge(const struct pim_route *sg)
{
	return sg->group->shared.rpf_prime != pim_rpf_prime(sg) &&
	       !sg->handover && !source_tree_is_unproven(sg);
}

bool pim_prune_desired_sg_rpt(const struct pim_route *sg)
{
	return sg->group->shared.join_desired && !sg->adopted &&
	       (rpt_olist_is_empty(sg) || (sg->spt_bit && trees_diverge(sg)));
}

/* 4.5.6 */
bool pim_prune_accompanies_join(const struct pim_route *sg)
{
	if (sg->spt_bit)
		return trees_diverge(sg);
	if (sg->adopted)
		return false;
	return rpt_olist_is_empty(sg) ||
	       sg->group->shared.rpf_prime != pim_rpf_prime_sg_rpt(sg);
}

bool pim_shared_tree_is_fed(const struct pim_group *group)
{
	slot_t upstream = pim_rpf_interface(&group->star);

	return upstream == SLOT_REGISTER || pim_rpf_prime(&group->star) ||
	       (upstream != SLOT_NONE && upstream == group->fed_by);
}

/* A winner must have something to forward. */
bool pim_could_assert(const struct pim_route *route, slot_t slot)
{
	slot_t upstream = pim_rpf_interface(route);

	if (upstream == SLOT_NONE || upstream == slot ||
	    route->doubt_expiry != MSEC_NEVER)
		return false;
	if (pim_route_is_star(route))
		return pim_shared_tree_is_fed(route->group) &&
		       ifset_has(joins_and_members(route), slot);
	return route->spt_bit && ifset_has(ifset_plus(inheritance(route),
						      source_tree_olist(route)),
					   slot);
}

bool pim_assert_tracking_desired(const struct pim_route *route, slot_t slot)
{
	const struct pim_inheritance *shared = &route->group->shared;
	const struct pim_branch *branch = pim_branch_find(route, slot);

	if ((branch && serves_members(route, branch)) ||
	    (slot == pim_rpf_interface(route) && pim_join_desired(route)))
		return true;
	if (pim_route_is_star(route))
		return pim_could_assert(route, slot);
	return ifset_has(ifset_plus(inheritance(route), pim_joins(route)),
			 slot) ||
	       (slot == shared->rp_slot && shared->join_desired &&
		!route->spt_bit);
}

struct pim_metric pim_my_assert_metric(const struct pim_route *route,
				       slot_t slot)
{
	const struct pim_route *star = &route->group->star;

	if (pim_could_assert(route, slot))
		return route_metric(route, slot);
	if (pim_could_assert(star, slot))
		return route_metric(star, slot);
	return pim_infinite_assert_metric;
}
