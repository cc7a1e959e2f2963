// SPDX-License-Identifier: GPL-2.0-or-later
/* Showing what a PIM instance has as a whole: RPs, next hops and settings. */
#include "pimd-ext/cli/pim_show.h"

#include <lib/if.h>
#include <lib/json.h>

#include "pimd-ext/cli/pim_show_instance_clippy.c"

struct rp_row {
	struct addr address;
	const char *groups;
	/* One of these two is that. */
	const char *range;
	const char *policy;
	const char *interface;
	bool i_am_rp;
	const char *origin;
	const char *group_type;
};

#define RP(...) SHOW_COLUMN(struct rp_row, __VA_ARGS__)

static const struct show_column rp_columns[] = {
	RP(address, "RP address", "rpAddress", .nest = SHOW_ARRAY),
	RP(groups, "group/prefix-list", NULL),
	RP(range, NULL, "group"),
	RP(policy, NULL, "prefixList"),
	RP(interface, "OIF", "outboundInterface"),
	RP(i_am_rp, "I am RP", "iAmRP"),
	RP(origin, "Source", "source"),
	RP(group_type, "Group-Type", "groupType"),
	{},
};

static const char *const origin_names[PIM_ORIGIN_COUNT] = {
	[PIM_ORIGIN_STATIC] = "Static",
	[PIM_ORIGIN_BSR] = "BSR",
	[PIM_ORIGIN_EMBEDDED] = "Embedded",
};

static const char *group_type(const struct pim *pim, struct addr group)
{
	return pim_is_ssm(pim, group) ? "SSM" : "ASM";
}

/* The way to an RP, or the interface that has its address. */
static const char *rp_interface(const struct pim *pim,
				const struct pim_rpf *rpf)
{
	const char *name = pim_slot_name(pim, rpf->slot);
	const struct pim_iface *iface;

	frr_each (pim_ifaces_const, &pim->ifaces, iface)
		if (link_has_address(iface->link, rpf->address))
			return iface->link->name;
	return name ? name : "Unknown";
}

static void add_mapping(struct show *show, const struct pim *pim,
			const struct pim_mapping *mapping)
{
	const struct pim_static_rp *rp = &mapping->config;
	char range[PREFIX_STRLEN];
	struct rp_row row = {
		.address = rp->address,
		.policy = policy_label(rp->policy),
		.interface = rp_interface(pim, mapping->rpf),
		.i_am_rp = mapping->rpf->route.local,
		.origin = origin_names[mapping->origin],
		.group_type = "ASM",
	};

	if (!rp->policy) {
		row.range = prefix2str(&rp->range, range, sizeof(range));
		row.group_type = group_type(pim, addr_from_prefix(&rp->range));
	}
	if (mapping->bidirectional)
		row.group_type = "BIDIR";
	row.groups = rp->policy ? row.policy : row.range;
	show_row(show, &row);
}

static bool mapping_covers(const struct pim_static_rp *rp,
			   const struct prefix *groups)
{
	if (rp->policy)
		return policy_permits_group(rp->policy, ADDR_ANY,
					    addr_from_prefix(groups));
	return prefix_match(&rp->range, groups);
}

DEFPY(show_pim_rp_info, show_pim_rp_info_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] rp-info [<A.B.C.D/M|X:X::X:X/M>$groups] [json$json]",
      SHOW_PIM_STR
      "Rendezvous points and their groups\n"
      "Only those that cover these IPv4 groups\n"
      "Only those that cover these IPv6 groups\n" JSON_STR)
{
	const struct pim *pim = pim_router_named(af)->pim;
	const struct pim_mapping *mapping;
	struct show *show;

	if (groups_str && groups->family != pim->family) {
		vty_out(vty, "%% %s is not an %s prefix\n", groups_str,
			pim_family_named(af)->name);
		return CMD_WARNING;
	}
	show = show_begin(vty, rp_columns, vrf, show_style(json, false));
	frr_each (pim_mappings_const, &pim->mappings, mapping)
		if (!groups_str || mapping_covers(&mapping->config, groups))
			add_mapping(show, pim, mapping);
	return show_end(show);
}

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

static bool hop_is_chosen(const struct pim_rpf *rpf,
			  const struct pim_next_hop *hop)
{
	const struct pim_iface *iface = pim_iface_at(rpf->pim, rpf->slot);

	return iface && iface->link->ifindex == hop->ifindex &&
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

		row.interface = ifindex2ifname(hop->ifindex, router->vrf->id);
		row.gateway = addr_str_in(router->family, hop->gateway);
		row.chosen = hop_is_chosen(rpf, hop);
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

struct group_row {
	const char *ssm_groups;
	const char *type;
	struct addr rp;
};

static const struct show_column ssm_range_columns[] = {
	SHOW_COLUMN(struct group_row, ssm_groups, "SSM group range",
		    "ssmGroups"),
	{},
};

static const struct show_column group_type_columns[] = {
	SHOW_COLUMN(struct group_row, type, "Group type", "groupType"),
	SHOW_COLUMN(struct group_row, rp, "RP", "rpAddress", .optional = true),
	{},
};

static const char *ssm_groups(const struct pim *pim)
{
	if (pim->config.ssm_range)
		return policy_label(pim->config.ssm_range);
	return pim->family == AF_INET ? "232.0.0.0/8" : "ff3x::/32";
}

DEFPY(show_pim_group_type, show_pim_group_type_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] group-type [<A.B.C.D|X:X::X:X>$group] [json$json]",
      SHOW_PIM_STR
      "Which groups are source-specific\n"
      "The type and RP of this IPv4 group\n"
      "The type and RP of this IPv6 group\n" JSON_STR)
{
	const struct pim *pim = pim_router_named(af)->pim;
	struct group_row row = { .ssm_groups = ssm_groups(pim) };
	struct route_filter filter;
	struct show *show;

	if (!route_filter_parse(&filter, vty, af, NULL, group_str))
		return CMD_WARNING;
	if (group_str) {
		row.type = group_type(pim, filter.group);
		row.rp = pim_rp_for(pim, filter.group);
	}
	show = show_begin(vty,
			  group_str ? group_type_columns : ssm_range_columns,
			  vrf, show_style(json, true));
	show_row(show, &row);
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
	/* Seconds. */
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
	INSTANCE(keepalive, "Keepalive period (s)", "keepaliveTime"),
	INSTANCE(rp_keepalive, "RP keepalive period (s)", "rpKeepaliveTime"),
	INSTANCE(suppression, "Register suppression (s)",
		 "registerSuppressTime"),
	INSTANCE(probe_msec, "Register probe time (ms)",
		 "registerProbeTimeMsecs"),
	INSTANCE(config.register_source, "Register source", "registerSource",
		 .optional = true),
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
	install_element(VIEW_NODE, &show_pim_rp_info_cmd);
	install_element(VIEW_NODE, &show_pim_nexthop_cmd);
	install_element(VIEW_NODE, &show_pim_group_type_cmd);
	install_element(VIEW_NODE, &show_multicast_cmd);
}
