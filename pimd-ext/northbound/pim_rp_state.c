// SPDX-License-Identifier: GPL-2.0-or-later
/* The operational state of RPs, their groups, and the BSR mechanism. */
#include "pimd-ext/northbound/pim.h"

#include "pimd-ext/northbound/pim_view.h"

static const char *const zone_state_names[] = {
	[PIM_ZONE_ACCEPT_ANY] = "accept-any",
	[PIM_ZONE_ACCEPT_PREFERRED] = "accept",
	[PIM_ZONE_CANDIDATE] = "candidate",
	[PIM_ZONE_PENDING] = "pending",
	[PIM_ZONE_ELECTED] = "elected",
};

static void add_expiration(struct lyd_node *node, const struct pim *pim,
			   const struct pim_mapping *mapping)
{
	if (mapping->expiry == MSEC_NEVER)
		state_str(node, "expiration", "not-set");
	else
		pim_state_timer(node, "expiration", pim, mapping->expiry);
}

/* An RP is as old as the oldest of its mappings, and lasts like the last. */
static void add_rp(struct lyd_node *rp, const struct pim *pim,
		   const struct pim_mapping *mapping)
{
	struct lyd_node *node = state_node(
		rp, PIM_PATH(pim->family, "rp-list/", "-rp[%s][%s]"),
		addr_str(mapping->config.address), "ietf-pim-sm:rp-sm");
	const struct pim_mapping *other, *last = mapping;
	msec_t since = mapping->since;

	if (tree_find(node, "up-time"))
		return;
	frr_each (pim_mappings_const, &pim->mappings, other) {
		if (other->rpf != mapping->rpf)
			continue;
		since = MIN(since, other->since);
		if (other->expiry > last->expiry)
			last = other;
	}
	if (last->origin == PIM_ORIGIN_BSR) {
		state_str(node, "info-source-type", "ietf-pim-rp:bootstrap");
		state_addr(node, "info-source-address", last->bsr);
	} else if (last->origin == PIM_ORIGIN_STATIC) {
		state_str(node, "info-source-type", "ietf-pim-rp:static");
	}
	pim_state_up_time(node, pim, since);
	add_expiration(node, pim, last);
}

static void add_range(struct lyd_node *rp, const struct pim *pim,
		      const struct pim_mapping *mapping,
		      const struct prefix *range)
{
	char text[PREFIX_STRLEN];
	struct lyd_node *node = state_node(
		rp, PIM_PATH(pim->family, "rp-mappings/", "-rp[%s][%s]"),
		prefix2str(range, text, sizeof(text)),
		addr_str(mapping->config.address));

	pim_state_up_time(node, pim, mapping->since);
	add_expiration(node, pim, mapping);
}

/* The model has no place for what a policy denies. */
static void add_mapping(struct lyd_node *rp, const struct pim *pim,
			const struct pim_mapping *mapping)
{
	const struct policy *policy = mapping->config.policy;
	struct prefix range;

	if (!policy) {
		add_range(rp, pim, mapping, &mapping->config.range);
		return;
	}
	for (size_t i = 0; i < policy->rule_count; i++)
		if (policy->rules[i].permit &&
		    pim_rule_groups(&policy->rules[i], pim->family, &range))
			add_range(rp, pim, mapping, &range);
}

static void add_seconds_left(struct lyd_node *node, const char *path,
			     const struct pim *pim, const struct timer *timer)
{
	if (timer_running(timer))
		state_uint(node, path,
			   MIN(timer_remaining(pim->timers, timer) / 1000,
			       UINT16_MAX));
}

static void describe_bsr(struct lyd_node *node, const struct pim_zone *zone)
{
	state_addr(node, "address", zone->current.bsr);
	state_uint(node, "hash-mask-length", zone->current.hash_mask_length);
	state_uint(node, "priority", zone->current.priority);
	pim_state_up_time(node, zone->pim, zone->since);
}

static void add_zone(struct lyd_node *bsr, const struct pim_zone *zone)
{
	const char *state = zone_state_names[zone->state];
	bool has_bsr = !addr_is_any(zone->current.bsr);
	char scope[PREFIX_STRLEN];

	if (pim_zone_is_scoped(zone)) {
		bsr = state_node(bsr, "zone[%s]",
				 prefix2str(&zone->scope, scope,
					    sizeof(scope)));
		state_str(bsr, "state", state);
		if (has_bsr)
			describe_bsr(bsr, zone);
		return;
	}
	state_str(bsr,
		  zone->state >= PIM_ZONE_CANDIDATE ? "candidate-bsr-state"
						    : "non-candidate-bsr-state",
		  state);
	if (has_bsr)
		describe_bsr(state_node(bsr, "bsr"), zone);
	if (zone->state == PIM_ZONE_ELECTED)
		add_seconds_left(bsr, "bsr-next-bootstrap", zone->pim,
				 &zone->timer);
}

static const char *candidate_policy(const struct router *router,
				    struct addr address)
{
	const struct lyd_node *instance = pim_instance(
		mgmt_running(), router->vrf->name, pim_family(router->family));

	tree_each (entry, instance, PIM_CANDIDATE_RPS "interface")
		if (addr_equal(address,
			       pim_interface_address(router,
						     tree_str(entry, "name"))))
			return tree_str(entry, "policy-name");
	return tree_str(tree_find(instance,
				  PIM_PATH(router->family, PIM_CANDIDATE_RPS,
					   "-address[%s]"),
				  addr_str(address)),
			"policy-name");
}

/* The model has room for one of our candidacies. */
static void add_candidacy(struct lyd_node *bsr, const struct router *router)
{
	const struct pim *pim = router->pim;

	for (size_t i = 0; i < pim->bsr.candidacy_count; i++) {
		const struct pim_rp_candidacy *candidacy =
			&pim->bsr.candidacies[i];
		struct addr address = candidacy->config.address;

		if (!candidacy->active)
			continue;
		state_addr(bsr, "rp/rp-address", address);
		state_str(bsr, "rp/policy-name",
			  candidate_policy(router, address));
		pim_state_up_time(state_node(bsr, "rp"), pim, candidacy->since);
		add_seconds_left(bsr, "rp-candidate-next-advertisement", pim,
				 &pim->bsr.advertisement_timer);
		return;
	}
}

void pim_state_rps(struct lyd_node *instance, const struct router *router)
{
	struct lyd_node *rp = state_node(instance, "rp");
	struct lyd_node *bsr = state_node(rp, "bsr");
	const struct pim *pim = router->pim;
	const struct pim_mapping *mapping;
	const struct pim_zone *zone;

	frr_each (pim_mappings_const, &pim->mappings, mapping) {
		if (mapping->bidirectional)
			continue;
		add_rp(rp, pim, mapping);
		add_mapping(rp, pim, mapping);
	}
	frr_each (pim_zones_const, &pim->bsr.zones, zone)
		add_zone(bsr, zone);
	add_candidacy(bsr, router);
}
