// SPDX-License-Identifier: GPL-2.0-or-later
/* Showing what a PIM instance has as a whole: next hops and settings. */
#include "pimd-ext/cli/pim_show.h"

#include <lib/if.h>
#include <lib/json.h>

#include "pimd-ext/cli/pim_show_instance_clippy.c"

struct next_hop_row {
	struct addr address;
	uint32_t preference;
	uint32_t metric;
	/* NULL in the one row of an address that has no next hop. */
	const char *interface;
	const char *gateway;
	bool chosen;
};

#define NEXT_HOP(...) SHOW_COLUMN(struct next_hop_row, __VA_ARGS__)

static const struct show_column next_hop_columns[] = {
	NEXT_HOP(address, "Address", "address", .nest = SHOW_OBJECT),
	NEXT_HOP(preference, NULL, "routePreference"),
	NEXT_HOP(metric, NULL, "routeMetric"),
	NEXT_HOP(interface, "Interface", "interface", .nest = SHOW_ITEM,
		 .within = "nexthops"),
	NEXT_HOP(gateway, "Nexthop", "nexthop"),
	NEXT_HOP(chosen, "In use", "inUse"),
	NEXT_HOP(preference, "Pref", NULL),
	NEXT_HOP(metric, "Metric", NULL),
	{},
};

static bool neighbor_has_address(const struct pim_neighbor *neighbor,
				 struct addr address)
{
	for (size_t i = 0; i < neighbor->secondary_count; i++)
		if (addr_equal(neighbor->secondaries[i], address))
			return true;
	return addr_equal(neighbor->address, address);
}

/* It may name only a twin of the interface, which does not run PIM. */
static bool route_names(const struct pim_rpf *rpf,
			const struct pim_iface *iface)
{
	for (size_t i = 0; i < rpf->route.next_hop_count; i++)
		if (rpf->route.next_hops[i].ifindex == iface->link->ifindex)
			return true;
	return false;
}

static bool hop_is_chosen(const struct pim_rpf *rpf,
			  const struct pim_next_hop *hop)
{
	const struct pim_iface *iface = pim_iface_at(rpf->pim, rpf->slot);

	for (size_t i = 0; rpf->pim->config.ecmp && i < rpf->choice_count; i++)
		if (rpf->choices[i]->iface &&
		    rpf->choices[i]->iface->link->ifindex == hop->ifindex &&
		    neighbor_has_address(rpf->choices[i], hop->gateway))
			return true;
	return iface &&
	       (!hop->ifindex || iface->link->ifindex == hop->ifindex ||
		!route_names(rpf, iface)) &&
	       (addr_is_any(hop->gateway) ||
		addr_equal(hop->gateway, rpf->next_hop));
}

static void add_next_hops(struct show *show, const struct router *router,
			  const struct pim_rpf *rpf)
{
	struct next_hop_row row = {
		.address = rpf->address,
		.preference = rpf->route.preference,
		.metric = rpf->route.metric,
	};

	if (!rpf->route.next_hop_count)
		show_row(show, &row);
	for (size_t i = 0; i < rpf->route.next_hop_count; i++) {
		const struct pim_next_hop *hop = &rpf->route.next_hops[i];

		row.gateway = addr_str_in(router->family, hop->gateway);
		row.chosen = hop_is_chosen(rpf, hop);
		row.interface = row.chosen && !hop->ifindex
					? pim_slot_name(rpf->pim, rpf->slot)
					: ifindex2ifname(hop->ifindex,
							 router->vrf->id);
		show_row(show, &row);
	}
}

DEFPY(show_pim_nexthop, show_pim_nexthop_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] nexthop [json$json]",
      SHOW_PIM_STR "The unicast routes to sources and RPs\n" JSON_STR)
{
	struct router *router = pim_router_named(af);
	struct show *show = show_begin(vty, next_hop_columns, vrf,
				       show_style(json, false));
	struct pim_rpf *rpf;

	frr_each (pim_rpfs, &router->pim->rpfs, rpf)
		add_next_hops(show, router, rpf);
	return show_end(show);
}

struct instance_row {
	struct pim_config config;
	uint32_t routes;
	uint32_t unwanted;
	const char *ssm_groups;
	const char *switchover;
	const char *switchover_policy;
	const char *register_accept;
	const char *embedded_policy;
	const char *candidate_filter;
	/* Seconds. */
	uint32_t bootstrap_period;
	uint32_t advertisement_period;
	uint32_t keepalive;
	uint32_t rp_keepalive;
	uint32_t suppression;
	uint32_t assert_time;
	uint32_t assert_override;
	uint32_t probe_msec;
};

#define INSTANCE(...) SHOW_COLUMN(struct instance_row, __VA_ARGS__)

static const struct show_column instance_columns[] = {
	INSTANCE(routes, "Routes", "routes"),
	INSTANCE(config.max_routes, "Route limit", "routeLimit"),
	INSTANCE(unwanted, "Unwanted flows", "unwantedFlows"),
	INSTANCE(config.max_unwanted_flows, "Unwanted flow limit",
		 "unwantedFlowLimit"),
	INSTANCE(ssm_groups, "SSM group range", "ssmGroups"),
	INSTANCE(switchover, "Switch to the source tree", "sptSwitchover"),
	INSTANCE(switchover_policy, "Groups that never switch",
		 "sptSwitchoverPrefixList"),
	INSTANCE(config.ecmp, "ECMP", "ecmp"),
	INSTANCE(config.ecmp_rebalance, "ECMP rebalance", "ecmpRebalance"),
	INSTANCE(config.static_rp_failover, "Static RP failover", "rpFailover"),
	INSTANCE(config.embedded_rp, "Embedded RPs", "embeddedRp"),
	INSTANCE(embedded_policy, "Embedded RP groups", "embeddedRpGroupList"),
	INSTANCE(config.max_embedded_rps, "Embedded RP limit",
		 "embeddedRpLimit"),
	INSTANCE(bootstrap_period, "Bootstrap period (s)", "bsrInterval"),
	INSTANCE(advertisement_period, "Candidate RP period (s)",
		 "candidateRpInterval"),
	INSTANCE(candidate_filter, "Candidate RP accept list",
		 "bsrRpAcceptList"),
	INSTANCE(config.max_bsr_mappings, "BSR mapping limit",
		 "bsrMappingLimit"),
	INSTANCE(keepalive, "Keepalive period (s)", "keepaliveTime"),
	INSTANCE(rp_keepalive, "RP keepalive period (s)", "rpKeepaliveTime"),
	INSTANCE(suppression, "Register suppression (s)",
		 "registerSuppressTime"),
	INSTANCE(probe_msec, "Register probe time (ms)",
		 "registerProbeTimeMsecs"),
	INSTANCE(config.register_source, "Register source", "registerSource",
		 .optional = true),
	INSTANCE(config.max_register_rate, "Register rate limit (1/s)",
		 "registerRateLimit"),
	INSTANCE(register_accept, "Register accept list", "registerAcceptList"),
	INSTANCE(assert_time, "Assert time (s)", "assertTime"),
	INSTANCE(assert_override, "Assert override interval (s)",
		 "assertOverrideInterval"),
	{},
};

static struct instance_row describe_instance(const struct pim *pim)
{
	const struct pim_config *config = &pim->config;

	return (struct instance_row){
		.config = *config,
		.routes = pim->route_count,
		.unwanted = pim->unwanted_count,
		.ssm_groups = ssm_groups(pim),
		.switchover = config->spt_never ? "infinity" : "immediate",
		.switchover_policy = policy_label(config->spt_never_policy),
		.register_accept = policy_label(config->register_accept),
		.embedded_policy = policy_label(config->embedded_rp_policy),
		.candidate_filter = policy_label(config->candidate_rp_filter),
		.bootstrap_period = config->bootstrap_period / 1000,
		.advertisement_period = config->advertisement_period / 1000,
		.keepalive = config->keepalive_period / 1000,
		.rp_keepalive = pim_rp_keepalive_period(config) / 1000,
		.suppression = config->register_suppression_time / 1000,
		.probe_msec = config->register_probe_time,
		.assert_time = config->assert_time / 1000,
		.assert_override = config->assert_override_interval / 1000,
	};
}

struct vif_row {
	struct link_row link;
	int vif;
	struct port_traffic traffic;
};

#define VIF(...) SHOW_COLUMN(struct vif_row, __VA_ARGS__)

static const struct show_column vif_columns[] = {
	VIF(link.name, "Interface", "name", .nest = SHOW_OBJECT),
	VIF(link.state, NULL, "state"),
	VIF(link.address, "Address", "address"),
	VIF(link.index, "ifi", "ifIndex"),
	VIF(vif, "Vif", "vif"),
	VIF(traffic.packets_in, "PktsIn", "pktsIn"),
	VIF(traffic.packets_out, "PktsOut", "pktsOut"),
	VIF(traffic.bytes_in, "BytesIn", "bytesIn"),
	VIF(traffic.bytes_out, "BytesOut", "bytesOut"),
	{},
};

static int show_vifs(struct vty *vty, struct router *router, const char *vrf,
		     bool json)
{
	struct show *show = show_begin(vty, vif_columns, vrf,
				       show_style(json, false));
	struct port *port;

	frr_each (ports, &router->ports, port) {
		struct vif_row row = {
			.vif = port->vif,
			.traffic = port_traffic(port),
		};

		link_row_fill(&row.link, port);
		if (port_is_shown(port, NULL))
			show_row(show, &row);
	}
	return show_end(show);
}

DEFPY(show_multicast, show_multicast_cmd,
      "show <ip|ipv6>$af multicast [count$count] [vrf NAME$vrf] [json$json]",
      SHOW_STR AF_STR
      "Multicast routing as a whole\n"
      "Only the packets that the kernel has counted on each interface\n"
      PIM_VRF_STR JSON_STR)
{
	struct router *router = pim_router_named(af);
	struct instance_row row = describe_instance(router->pim);
	struct show *show;
	int result;

	if (count)
		return show_vifs(vty, router, vrf, json);
	show = show_begin(vty, instance_columns, vrf, show_style(json, true));
	show_row(show, &row);
	result = show_end(show);
	if (json || result != CMD_SUCCESS)
		return result;
	vty_out(vty, "\n");
	return show_vifs(vty, router, NULL, false);
}

void pim_show_instance_init(void)
{
	install_element(VIEW_NODE, &show_pim_nexthop_cmd);
	install_element(VIEW_NODE, &show_multicast_cmd);
}
