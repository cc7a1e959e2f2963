// SPDX-License-Identifier: GPL-2.0-or-later
/* PIM's operational state but for routes: statistics, RPs and interfaces. */
#include "pimd-ext/northbound/pim.h"

#include "pimd-ext/northbound/pim_view.h"

#define COUNTER(path, member) STATE_FIELD(path, struct pim_counters, member)

/* Dense mode and BIDIR are heard but never spoken. */
#define HEARD(name, type)                                                      \
	COUNTER("received/" name, received[type]),                             \
		COUNTER("error/" name, errors[type])
#define SPOKEN(name, type) HEARD(name, type), COUNTER("sent/" name, sent[type])

static const struct state_field counter_fields[] = {
	SPOKEN("hello", PIM_HELLO),
	SPOKEN("register", PIM_REGISTER),
	SPOKEN("register-stop", PIM_REGISTER_STOP),
	SPOKEN("join-prune", PIM_JOIN_PRUNE),
	SPOKEN("assert", PIM_ASSERT),
	SPOKEN("bsr", PIM_BOOTSTRAP),
	SPOKEN("candidate-rp-advertisement", PIM_CANDIDATE_RP),
	HEARD("graft", PIM_GRAFT),
	HEARD("graft-ack", PIM_GRAFT_ACK),
	HEARD("state-refresh", PIM_STATE_REFRESH),
	HEARD("df-election", PIM_DF_ELECTION),
	COUNTER("error/checksum", checksum_errors),
	COUNTER("error/format", format_errors),
	COUNTER("refused", refused),
	{},
};

#define HELLO(path, member) STATE_FIELD(path, struct pim_hello, member)

static const struct state_field lan_prune_delay_fields[] = {
	HELLO("lan-prune-delay/override-interval", override_interval),
	HELLO("lan-prune-delay/propagation-delay", propagation_delay),
	HELLO("lan-prune-delay/t-bit", tracking_support),
	{},
};

void pim_state_up_time(struct lyd_node *node, const struct pim *pim,
		       msec_t since)
{
	state_uint(node, "up-time", pim_age(pim, since) / 10);
}

/* The type has no zero, so a part of a second counts as one. */
void pim_state_timer(struct lyd_node *node, const char *path,
		     const struct pim *pim, msec_t deadline)
{
	msec_t left = pim_time_left(pim, deadline);

	if (left == MSEC_NEVER)
		state_str(node, path, "infinity");
	else
		state_uint(node, path,
			   MIN(MAX((left + 999) / 1000, 1), UINT16_MAX));
}

/* Interfaces alone put a family to use: it needs no configured instance. */
struct lyd_node *pim_state_instance(struct lyd_node *pim,
				    const struct router *router)
{
	const struct pim_family *family = pim_family(router->family);

	if (!ports_count(&router->ports) &&
	    !pim_instance(mgmt_running(), router->vrf->name, family))
		return NULL;
	if (router->vrf != live_vrf_default())
		pim = state_node(pim, "vrf[%s]", router->vrf->name);
	return state_node(pim, "address-family[%s]", family->identity);
}

static void fill_statistics(struct lyd_node *instance,
			    const struct router *router)
{
	struct lyd_node *node = state_node(instance, "statistics");
	struct router_queue queue = router_queue(router);

	state_date(node, "discontinuity-time",
		   pim_age(router->pim, router->pim->counters.since));
	state_fields(node, counter_fields, &router->pim->counters);
	state_uint(node, "queue/size", queue.bytes);
	state_uint(node, "queue/overflow", queue.drops);
}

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

/* The groups that a rule names, if they make a prefix. */
static bool rule_groups(const struct policy_rule *rule, int af,
			struct prefix *range)
{
	const struct policy_pattern *pattern = &rule->group;
	struct policy_pattern as_prefix;
	struct prefix all;

	(void)str2prefix(pim_family(af)->all_groups, &all);
	*range = (struct prefix){
		.family = af,
		.prefixlen = policy_pattern_length(pattern),
	};
	addr_to_bytes(af, pattern->value, &range->u);
	as_prefix = policy_pattern_from_prefix(range);
	if (range->prefixlen && (pattern->family != af ||
				 !addr_equal(as_prefix.mask, pattern->mask)))
		return false;
	if (prefix_match(range, &all))
		*range = all;
	return prefix_match(&all, range);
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
		    rule_groups(&policy->rules[i], pim->family, &range))
			add_range(rp, pim, mapping, &range);
}

static void fill_rps(struct lyd_node *instance, const struct router *router)
{
	const struct pim *pim = router->pim;
	const struct pim_mapping *mapping;

	frr_each (pim_mappings_const, &pim->mappings, mapping) {
		struct lyd_node *rp = state_node(instance, "rp");

		if (mapping->bidirectional)
			continue;
		add_rp(rp, pim, mapping);
		add_mapping(rp, pim, mapping);
	}
}

static void add_neighbor(struct lyd_node *port, const struct pim *pim,
			 const struct pim_neighbor *neighbor)
{
	const struct pim_hello *hello = &neighbor->hello;
	struct lyd_node *node = state_node(
		port, PIM_PATH(pim->family, "neighbors/", "-neighbor[%s]"),
		addr_str(neighbor->address));

	pim_state_timer(node, "expiration", pim,
			timer_deadline(&neighbor->liveness));
	pim_state_up_time(node, pim, neighbor->since);
	if (hello->has_dr_priority)
		state_uint(node, "dr-priority", hello->dr_priority);
	if (hello->has_generation_id)
		state_uint(node, "gen-id", hello->generation_id);
	state_bool(node, "lan-prune-delay/present", hello->has_lan_prune_delay);
	if (hello->has_lan_prune_delay)
		state_fields(node, lan_prune_delay_fields, hello);
	for (size_t i = 0; i < neighbor->secondary_count; i++)
		state_node(node, "secondary-address[%s]",
			   addr_str(neighbor->secondaries[i]));
}

void pim_state_addresses(struct lyd_node *node, const struct pim_iface *iface)
{
	const struct link *link = iface->link;

	node = state_node(node, PIM_PATH(iface->pim->family, "", ""));
	for (size_t i = 0; i < link->address_count; i++)
		state_node(node, "address[%s]",
			   addr_str(link->addresses[i].local));
	state_addr(node, "dr-address", iface->dr);
}

static void fill_port(struct lyd_node *node)
{
	const char *name = tree_str(node, "../name");
	struct router *router = router_of_interface(name,
						    pim_family_of(node)->af);
	struct port *port = port_find(router, name);
	const char *reason = pim_down_reason(port);
	struct pim_neighbor *neighbor;

	state_str(node, "oper-status", reason ? "down" : "up");
	state_str(node, "down-reason", reason);
	if (reason)
		return;

	if (!addr_is_any(port->pim->address))
		state_uint(node, "gen-id", port->pim->generation_id);
	pim_state_timer(node, "hello-expiration", router->pim,
			timer_deadline(&port->pim->hello_timer));
	pim_state_addresses(node, port->pim);
	frr_each (pim_neighbors, &port->pim->neighbors, neighbor)
		add_neighbor(node, router->pim, neighbor);
}

/* Everything of a VRF's instances but their routes. */
static void fill_vrf(struct lyd_node *pim, const struct live_vrf *vrf)
{
	pim_family_each (family) {
		const struct router *router = router_get(vrf->name, family->af);
		struct lyd_node *instance = pim_state_instance(pim, router);

		fill_statistics(instance, router);
		fill_rps(instance, router);
	}
}

static void fill_default_vrf(struct lyd_node *pim)
{
	fill_vrf(pim, live_vrf_default());
}

static void fill_other_vrfs(struct lyd_node *pim)
{
	live_vrf_each (vrf)
		if (vrf != live_vrf_default())
			fill_vrf(pim, vrf);
}

const struct state_source pim_state_sources[] = {
	{
		.parent = PIM_ROOT,
		.subtree = "address-family",
		.fill = fill_default_vrf,
	},
	{
		.parent = PIM_ROOT,
		.subtree = "address-family/topology-tree-info",
		.fill_slice = pim_state_routes,
	},
	{ .parent = PIM_ROOT, .subtree = "vrf", .fill = fill_other_vrfs },
	{
		.parent = PIM_ROOT,
		.subtree = "vrf/address-family/topology-tree-info",
		.fill_slice = pim_state_vrf_routes,
	},
	{ .parent = PIM_PORT, .fill = fill_port },
	{},
};
