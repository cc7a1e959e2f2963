// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * PIM's routes as operational state. The engine keeps a source's (S,G) and
 * (S,G,rpt) state together; the model has an entry for each, told apart by
 * is-rpt.
 */
#include "pimd-ext/northbound/pim.h"

#include "pimd-ext/northbound/pim_view.h"

struct position {
	size_t family_index;
	struct addr source;
	struct addr group;
};

static_assert(sizeof(struct position) <= STATE_POSITION_SIZE,
	      "a walk's position must fit");

static const char *const join_state_names[] = {
	[PIM_JOIN_NO_INFO] = "no-info",
	[PIM_JOIN_JOINED] = "join",
	[PIM_JOIN_PRUNE_PENDING] = "prune-pending",
};

/* The deadline of state that does not exist. */
#define NO_DEADLINE INT64_MIN

/* Local members have no timer here: they stay until they leave. */
static msec_t join_deadline(const struct pim_branch *branch)
{
	if (branch && branch->local == INTEREST_INCLUDE)
		return MSEC_NEVER;
	if (branch && branch->join != PIM_JOIN_NO_INFO)
		return branch->join_expiry;
	return NO_DEADLINE;
}

/* When the last thing that holds up (*,G) or (S,G) state runs out. */
static msec_t route_deadline(const struct pim_route *route)
{
	msec_t deadline = NO_DEADLINE;

	if (route->keepalive_expiry != MSEC_NEVER)
		deadline = route->keepalive_expiry;
	if (route->flow_expiry != MSEC_NEVER)
		deadline = MAX(deadline, route->flow_expiry);
	pim_branch_each (route, branch)
		deadline = MAX(deadline, join_deadline(branch));
	return deadline;
}

/* The same for (S,G,rpt) state. */
static msec_t rpt_deadline(const struct pim_route *route)
{
	msec_t deadline = NO_DEADLINE;

	pim_branch_each (route, branch) {
		if (branch->local == INTEREST_EXCLUDE)
			return MSEC_NEVER;
		if (branch->rpt != PIM_RPT_NO_INFO)
			deadline = MAX(deadline, branch->rpt_expiry);
	}
	return deadline;
}

static void add_expiration(struct lyd_node *node, const struct pim *pim,
			   msec_t deadline)
{
	if (deadline == NO_DEADLINE)
		state_str(node, "expiration", "not-set");
	else
		pim_state_timer(node, "expiration", pim, deadline);
}

/* An interface that the route itself has no state for is inherited. */
static void add_outgoing(struct lyd_node *entry, const struct pim_route *route,
			 slot_t slot)
{
	const struct pim *pim = route->group->pim;
	const char *name = pim_slot_name(pim, slot);
	const struct pim_branch *branch = pim_branch_find(route, slot);
	struct lyd_node *node;

	if (join_deadline(branch) == NO_DEADLINE)
		branch = pim_branch_find(&route->group->star, slot);
	if (!name || !branch)
		return;
	node = state_node(entry, "outgoing-interface[%s]", name);
	add_expiration(node, pim, join_deadline(branch));
	pim_state_up_time(node, pim, branch->since);
	state_str(node, "jp-state", join_state_names[branch->join]);
}

/* What differs between the entries of one source. */
struct tree_view {
	bool rpt;
	/* The route whose RPF interface and Joins apply. */
	const struct pim_route *along;
	const struct pim_neighbor *upstream;
	struct ifset olist;
	msec_t deadline;
};

static void add_entry(struct lyd_node *instance, const struct pim_route *route,
		      const struct tree_view *tree)
{
	const struct pim_group *group = route->group;
	const struct pim *pim = group->pim;
	slot_t incoming = pim_rpf_interface(tree->along);
	struct lyd_node *node =
		state_node(instance,
			   PIM_PATH(pim->family, "topology-tree-info/",
				    "-route[%s][%s][%s]"),
			   addr_str(group->address), addr_str(route->source),
			   tree->rpt ? "true" : "false");

	add_expiration(node, pim, tree->deadline);
	state_str(node, "incoming-interface", pim_slot_name(pim, incoming));
	state_bool(node, "is-spt", !tree->rpt && route->spt_bit);
	state_str(node, "mode",
		  group->ssm ? "ietf-pim-base:pim-ssm"
			     : "ietf-pim-base:pim-asm");
	state_bool(node, "msdp-learned", route->remote);
	state_addr(node, "rp-address", pim_group_rp(group));
	state_addr(node, "rpf-neighbor", pim_neighbor_address(tree->upstream));
	pim_state_up_time(node, pim, route->since);
	ifset_each (tree->olist, slot)
		if (slot != incoming)
			add_outgoing(node, tree->along, slot);
}

static void add_route(struct lyd_node *instance, const struct pim_route *route)
{
	bool star = pim_route_is_star(route);
	msec_t deadline = route_deadline(route);
	msec_t prune_deadline = rpt_deadline(route);
	bool pruned = !star &&
		      (route->rpt_pruned || prune_deadline != NO_DEADLINE);

	if (!pruned || deadline != NO_DEADLINE || route->joined)
		add_entry(instance, route,
			  &(struct tree_view){
				  .rpt = star,
				  .along = route,
				  .upstream = pim_rpf_prime(route),
				  .olist = pim_route_olist(route),
				  .deadline = deadline,
			  });
	if (pruned)
		add_entry(instance, route,
			  &(struct tree_view){
				  .rpt = true,
				  .along = &route->group->star,
				  .upstream = pim_rpf_prime_sg_rpt(route),
				  .olist = pim_inherited_olist_sg_rpt(route),
				  .deadline = prune_deadline,
			  });
}

static bool add_routes(struct lyd_node *pim, const struct live_vrf *vrf,
		       struct position *at)
{
	struct router *router = router_get(vrf->name,
					   pim_families[at->family_index].af);
	struct lyd_node *instance;

	if (!router)
		return false;
	instance = pim_state_instance(pim, router);
	for (int i = 0; i < STATE_SLICE_ENTRIES; i++) {
		const struct pim_route *route =
			pim_route_after(router->pim, at->source, at->group);

		if (!route) {
			*at = (struct position){
				.family_index = at->family_index + 1,
			};
			break;
		}
		add_route(instance, route);
		at->source = route->source;
		at->group = route->group->address;
	}
	return at->family_index < array_size(pim_families);
}

bool pim_state_routes(struct lyd_node *pim, void *position)
{
	return add_routes(pim, live_vrf_default(), position);
}

struct vrf_position {
	char name[VRF_NAMSIZ + 1];
	struct position within;
};

_Static_assert(sizeof(struct vrf_position) <= STATE_POSITION_SIZE,
	       "a position fits");

bool pim_state_vrf_routes(struct lyd_node *pim, void *position)
{
	const struct live_vrf *vrf = live_vrf_next(live_vrf_default());
	struct vrf_position *at = position;

	while (vrf && strcmp(vrf->name, at->name) < 0)
		vrf = live_vrf_next(vrf);
	if (vrf && !strcmp(vrf->name, at->name)) {
		if (add_routes(pim, vrf, &at->within))
			return true;
		vrf = live_vrf_next(vrf);
	}
	if (!vrf)
		return false;
	strlcpy(at->name, vrf->name, sizeof(at->name));
	at->within = (struct position){};
	return true;
}
