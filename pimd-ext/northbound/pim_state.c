// SPDX-License-Identifier: GPL-2.0-or-later
/* PIM's operational state but for routes: statistics, RPs and interfaces. */
#include "pimd-ext/northbound/pim.h"

#include "pimd-ext/io/bfd.h"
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

static void fill_restart(struct lyd_node *instance, const struct pim *pim)
{
	struct lyd_node *node = state_node(instance, "graceful-restart");

	state_str(node, "state", pim_restart_state(pim));
	state_uint(node, "adopted-entries", pim->restart.adopted);
	state_uint(node, "waiting-entries", pim->restart.waiting);
	state_uint(node, "stale-entries", pim->restart.stale);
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
	state_str(node, "bfd-state", bfd_state(neighbor));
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
	struct pim_neighbor *neighbor;
	const char *reason;
	struct port *port;

	if (!router)
		return;
	port = port_find(router, name);
	reason = pim_down_reason(port);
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
		struct lyd_node *instance;

		if (!router)
			continue;
		instance = pim_state_instance(pim, router);
		fill_statistics(instance, router);
		fill_restart(instance, router->pim);
		pim_state_rps(instance, router);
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
