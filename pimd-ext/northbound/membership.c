// SPDX-License-Identifier: GPL-2.0-or-later
/* Configuration and the clear-groups action. State is in membership_state.c. */
#include "pimd-ext/northbound/membership.h"

#include "lib/base/mtype.h"
#include "lib/policy/lookup.h"
#include "pimd-ext/io/router.h"

const struct lyd_node *membership_tree(const struct lyd_node *root,
				       const char *vrf, int family)
{
	return tree_find(mgmt_protocol(root, membership_protocol_type(family),
				       vrf),
			 family == AF_INET ? "igmp" : "mld");
}

int membership_tree_family(const struct lyd_node *node)
{
	for (; node; node = lyd_parent(node))
		if (strmatch(node->schema->name, "mld"))
			return AF_INET6;
	return AF_INET;
}

struct membership *membership_running(const char *vrf, int family)
{
	struct router *router = router_get(vrf, family);

	return router ? membership_io_engine(router->membership) : NULL;
}

struct membership_interface *membership_running_on(int family, const char *name)
{
	struct router *router = router_of_interface(name, family);
	struct port *port = router ? port_find(router, name) : NULL;

	return port ? membership_port_interface(port->membership) : NULL;
}

static void read_time(const struct lyd_node *level, const char *in_seconds,
		      const char *in_tenths, msec_t *time)
{
	msec_t seconds = tree_uint(level, in_seconds, 0);
	msec_t tenths = tree_uint(level, in_tenths, 0);

	if (tenths)
		*time = tenths * DECISECOND;
	else if (seconds)
		*time = SECONDS(seconds);
}

/* Overwrites what this level sets: that of all interfaces, or that of one. */
static void read_level(const struct lyd_node *level,
		       struct membership_interface_config *config)
{
	config->version = tree_uint(level, "version", config->version);
	config->robustness = tree_uint(level, "robustness-variable",
				       config->robustness);
	config->last_member_count = tree_uint(level, "last-member-query-count",
					      config->last_member_count);
	config->query_interval = SECONDS(tree_uint(
		level, "query-interval", config->query_interval / SECONDS(1)));
	read_time(level, "query-max-response-time",
		  "query-max-response-time-deciseconds",
		  &config->max_response_time);
	read_time(level, "last-member-query-interval",
		  "last-member-query-interval-deciseconds",
		  &config->last_member_interval);
}

struct membership_interface_config
membership_tree_settings(const struct lyd_node *interface, const char *vrf)
{
	int family = membership_tree_family(interface);
	const struct lyd_node *all = tree_find(
		membership_tree(interface, vrf, family), "interfaces");
	struct membership_interface_config config =
		membership_interface_defaults(family);
	bool alert;

	/* A VRF without an instance has the defaults of FRR's commands. */
	if (!all)
		config.version = membership_version_of(family,
						       DIALECT_IGMP3_MLD2);
	read_level(all, &config);
	read_level(interface, &config);

	alert = membership_dialect_of(family, config.version) != DIALECT_IGMP1;
	alert = all ? tree_bool(all, "require-router-alert", alert)
		    : family == AF_INET6;
	config.require_router_alert = tree_bool(interface,
						"require-router-alert", alert);

	config.max_groups = tree_uint(all, "max-groups-per-interface",
				      config.max_groups);
	config.max_groups = tree_uint(interface, "max-groups",
				      config.max_groups);
	config.max_group_sources = tree_uint(interface, "max-group-sources",
					     config.max_group_sources);

	config.enabled = tree_bool(interface, "enabled", true);
	config.verify_source_subnet = tree_bool(interface,
						"verify-source-subnet", false);
	config.immediate_leave = tree_bool(interface, "immediate-leave", false);
	config.explicit_tracking = tree_bool(interface, "explicit-tracking",
					     false);
	config.lightweight = tree_bool(interface, "lite-exclude-filter", false);
	return config;
}

static struct membership_channel read_channel(const struct lyd_node *entry)
{
	return (struct membership_channel){
		.source = tree_addr(entry, "source-addr"),
		.group = tree_addr(entry, "group-addr"),
	};
}

static void *array_new(size_t count, size_t size)
{
	return count ? XCALLOC(MTYPE_TMP, count * size) : NULL;
}

static void read_joins(const struct lyd_node *interface,
		       struct membership_port_config *config)
{
	struct membership_channel *join;

	config->join_count = tree_count(interface, "join-group") +
			     tree_count(interface, "join-source-group");
	config->joins = join = array_new(config->join_count, sizeof(*join));
	tree_each (entry, interface, "join-group")
		(join++)->group = tree_addr(entry, ".");
	tree_each (entry, interface, "join-source-group")
		*join++ = read_channel(entry);
}

static bool names_sources(const struct membership_interface_config *config,
			  int family)
{
	return membership_dialect_of(family, config->version) ==
	       DIALECT_IGMP3_MLD2;
}

/* Where our host's reports cannot name a source, we take it as read. */
static void read_static_groups(const struct lyd_node *interface, int family,
			       struct membership_interface_config *config)
{
	const struct lyd_node *unspoken =
		names_sources(config, family)
			? NULL
			: tree_find(interface, "join-source-group");
	struct membership_channel *channel;

	config->static_channel_count = tree_count(interface, "static-group") +
				       tree_count(unspoken, ".");
	channel = array_new(config->static_channel_count, sizeof(*channel));
	config->static_channels = channel;
	tree_each (entry, interface, "static-group")
		*channel++ = read_channel(entry);
	tree_each (entry, unspoken, ".")
		*channel++ = read_channel(entry);
}

static void read_policies(const struct lyd_node *interface, int family,
			  struct membership_interface_config *config)
{
	struct membership_ssm_map *map;

	config->group_policy =
		policy_lookup(tree_str(interface, "group-policy"), family);
	config->source_policy =
		policy_lookup(tree_str(interface, "source-policy"), family);

	config->ssm_map_count = tree_count(interface, "ssm-map");
	config->ssm_maps = map = array_new(config->ssm_map_count, sizeof(*map));
	tree_each (entry, interface, "ssm-map") {
		if (!strmatch(tree_str(entry, "ssm-map-source-addr"), "policy"))
			map->source = tree_addr(entry, "ssm-map-source-addr");
		map->groups = policy_lookup(
			tree_str(entry, "ssm-map-group-policy"), family);
		map++;
	}
}

static struct membership_config read_global(const struct lyd_node *tree)
{
	const struct lyd_node *global = tree_find(tree, "global");
	struct membership_config config = membership_defaults();

	config.enabled = tree_bool(global, "enabled", config.enabled);
	config.max_entries = tree_uint(global, "max-entries",
				       config.max_entries);
	config.max_groups = tree_uint(global, "max-groups", config.max_groups);
	config.watermark = tree_uint(global, "watermark-warn", 0);
	return config;
}

static void warn_of_no_source(const struct lyd_node *entry, const char *command,
			      struct addr group)
{
	mgmt_warn(
		entry,
		"%s %s on %s forwards nothing: the group is in the SSM range, so it needs a source",
		command, addr_str(group), tree_str(entry, "../interface-name"));
}

/* All of this depends on the VRF that the interface is in at present. */
static void
advise_on_interface(const struct lyd_node *interface,
		    const struct membership_interface_config *config,
		    const struct router *router)
{
	const char *protocol = membership_protocol_name(router->family);
	const char *name = tree_str(interface, "interface-name");

	tree_each (entry, interface, "static-group") {
		struct membership_channel channel = read_channel(entry);

		if (addr_is_any(channel.source) &&
		    pim_is_ssm(router->pim, channel.group))
			warn_of_no_source(entry, "static-group", channel.group);
	}
	tree_each (entry, interface, "join-group") {
		struct addr group = tree_addr(entry, ".");

		if (pim_is_ssm(router->pim, group) &&
		    !membership_maps_group(
			    membership_io_engine(router->membership), config,
			    group))
			warn_of_no_source(entry, "join", group);
	}
	if (!names_sources(config, router->family))
		tree_each (entry, interface, "join-source-group")
			mgmt_warn(
				entry,
				"%s version %u cannot name a source: %s gets (%s,%s) as from static-group, but its reports ask for the whole group",
				protocol, config->version, name,
				tree_str(entry, "source-addr"),
				tree_str(entry, "group-addr"));

	/* RFC 3376 8.3. Hosts cope, so it is no reason to refuse. */
	if (response_time_under(config, router->family) >=
	    config->query_interval)
		mgmt_warn(
			interface,
			"%s on %s: the response time should be shorter than the query interval",
			protocol, name);
}

static void apply_family(const struct lyd_node *root,
			 const struct live_vrf *vrf, int family)
{
	const struct lyd_node *tree = membership_tree(root, VRF_DEFAULT_NAME,
						      family);
	struct membership_config global =
		read_global(membership_tree(root, vrf->name, family));
	struct router *router = router_get(vrf->name, family);
	size_t count = tree_count(tree, "interfaces/interface");
	struct port_membership_config *ports, *port;

	ports = port = array_new(count, sizeof(*port));
	tree_each (interface, tree, "interfaces/interface") {
		port->name = tree_str(interface, "interface-name");
		if (!live_vrf_has_interface(vrf, port->name))
			continue;
		port->config.engine = membership_tree_settings(interface,
							       vrf->name);
		read_policies(interface, family, &port->config.engine);
		read_static_groups(interface, family, &port->config.engine);
		read_joins(interface, &port->config);
		advise_on_interface(interface, &port->config.engine, router);
		port++;
	}
	count = port - ports;
	global.max_routes = router->pim->config.max_routes;
	router_configure_membership(router, &global, ports, count);
	slots_advise(router);

	for (size_t i = 0; i < count; i++) {
		XFREE(MTYPE_TMP, ports[i].config.joins);
		XFREE(MTYPE_TMP, ports[i].config.engine.static_channels);
		XFREE(MTYPE_TMP, ports[i].config.engine.ssm_maps);
	}
	XFREE(MTYPE_TMP, ports);
}

static void apply(const struct lyd_node *root)
{
	live_vrf_each (vrf) {
		apply_family(root, vrf, AF_INET);
		apply_family(root, vrf, AF_INET6);
	}
}

static void advise(const struct lyd_node *root)
{
	const char *const *leaves = MGMT_LIST("group-policy", "source-policy",
					      "ssm-map-group-policy");

	policy_advise(membership_tree(root, VRF_DEFAULT_NAME, AF_INET), AF_INET,
		      leaves);
	policy_advise(membership_tree(root, VRF_DEFAULT_NAME, AF_INET6),
		      AF_INET6, leaves);
}

static bool check_times(const struct lyd_node *level, struct mgmt_error *error)
{
	static const char *const pairs[][2] = {
		{ "query-max-response-time",
		  "query-max-response-time-deciseconds" },
		{ "last-member-query-interval",
		  "last-member-query-interval-deciseconds" },
	};

	for (size_t i = 0; i < array_size(pairs); i++) {
		long tenths = (long)tree_uint(level, pairs[i][1], 0);

		/* A command could not tell the two leaves apart. */
		if (tenths && membership_is_whole_seconds(tenths))
			return mgmt_refuse(error, level,
					   "Give whole seconds in %s, not %s",
					   pairs[i][0], pairs[i][1]);
		if (tree_changed(level, pairs[i][0]) &&
		    tree_str(level, pairs[i][1]))
			return mgmt_refuse(error, level,
					   "%s and %s are both set; remove one",
					   pairs[i][0], pairs[i][1]);
	}
	return true;
}

/* The leaf may also hold a word, such as "*", in place of an address. */
static bool check_source(const struct lyd_node *entry, const char *leaf,
			 struct mgmt_error *error)
{
	const char *text = tree_str(entry, leaf);
	int family = membership_tree_family(entry);
	struct addr source;

	if (strmatch(text, "*") || strmatch(text, "policy"))
		return true;
	if (addr_parse(text, &source) && addr_family(source) == family &&
	    addr_is_unicast(source))
		return true;
	return mgmt_refuse(error, entry,
			   "source %s is not a unicast %s address", text,
			   family == AF_INET ? "IPv4" : "IPv6");
}

static bool check_group(const struct lyd_node *entry, const char *leaf,
			struct mgmt_error *error)
{
	const char *text = tree_str(entry, leaf);
	int family = membership_tree_family(entry);
	struct addr group;

	if (addr_parse(text, &group) && addr_family(group) == family &&
	    addr_is_routable_group(group))
		return true;
	return mgmt_refuse(error, entry,
			   "%s is not an %s group that can be routed", text,
			   family == AF_INET ? "IPv4" : "IPv6");
}

static bool check_channel(const struct lyd_node *entry,
			  struct mgmt_error *error)
{
	return check_group(entry, "group-addr", error) &&
	       check_source(entry, "source-addr", error);
}

static bool check_interface(const struct lyd_node *interface,
			    struct mgmt_error *error)
{
	tree_each (entry, interface, "join-group")
		if (!check_group(entry, ".", error))
			return false;
	tree_each (entry, interface, "join-source-group")
		if (!check_channel(entry, error))
			return false;
	tree_each (entry, interface, "static-group")
		if (!check_channel(entry, error))
			return false;
	tree_each (entry, interface, "ssm-map")
		if (!check_source(entry, "ssm-map-source-addr", error))
			return false;
	return check_times(interface, error);
}

static bool check_instance(const struct lyd_node *all, struct mgmt_error *error)
{
	tree_each (interface, all, "interface") {
		if (!vrf_name_is_default(mgmt_vrf_of(all)))
			return mgmt_refuse(
				error, interface,
				"The interfaces of every VRF belong in the default VRF's instance");
		if (!check_interface(interface, error))
			return false;
	}
	return check_times(all, error);
}

static bool validate(const struct lyd_node *root, struct mgmt_error *error)
{
	tree_each (protocol, root, MGMT_PROTOCOL)
		if (!check_instance(tree_find(protocol, "igmp/interfaces"),
				    error) ||
		    !check_instance(tree_find(protocol, "mld/interfaces"),
				    error))
			return false;
	return true;
}

/* Absent or "*" is ADDR_ANY. The unspecified address must not pass for that. */
static bool read_wildcard(const struct lyd_node *action, const char *leaf,
			  struct addr *addr, struct mgmt_error *error)
{
	const char *text = tree_str(action, leaf);

	*addr = ADDR_ANY;
	if (!text || strmatch(text, "*") ||
	    (addr_parse(text, addr) && !addr_is_any(*addr)))
		return true;
	return mgmt_refuse(error, NULL, "%s %s names nothing; use * for all",
			   leaf, text);
}

static bool clear_groups(const struct lyd_node *action,
			 struct mgmt_error *error)
{
	int family = membership_tree_family(action);
	struct membership *membership =
		membership_running(mgmt_running_vrf_of(action), family);
	const char *name = tree_str(action, "interface-name");
	struct membership_interface *iface;
	struct addr source, group;

	if (!read_wildcard(action, "source-address", &source, error) ||
	    !read_wildcard(action, "group-address", &group, error))
		return false;
	if (name && (iface = membership_running_on(family, name)))
		membership_clear(iface, source, group);
	else if (!name && membership)
		frr_each (membership_interfaces, &membership->interfaces, iface)
			membership_clear(iface, source, group);
	return true;
}

static const char *const features[] = {
	"action-clear-groups",
	"feature-igmp",
	"feature-mld",
	"global-admin-enable",
	"global-max-entries",
	"global-max-groups",
	"interface-global-config",
	"intf-admin-enable",
	"intf-explicit-tracking",
	"intf-immediate-leave",
	"intf-join-group",
	"intf-lite-exclude-filter",
	"intf-max-group-sources",
	"intf-max-groups",
	"intf-require-router-alert",
	"intf-source-policy",
	"intf-ssm-map",
	"intf-static-group",
	"intf-verify-source-subnet",
	"per-interface-config",
	NULL,
};

static const struct mgmt_preset presets[] = {
	{ "ietf-igmp-mld:igmp", "igmp/interfaces/version", FRR_IGMP_VERSION },
	{ "ietf-igmp-mld:igmp", "igmp/interfaces/require-router-alert",
	  FRR_IGMP_ALERT },
	{},
};

static const struct mgmt_model models[] = {
	{ .name = "ietf-igmp-mld", .features = features },
	{ .name = "frr-mcast-igmp-mld" },
	{ .name = "frr-mcast-igmp-mld-deviations" },
	{},
};

static const struct mgmt_action actions[] = {
	{ IGMP_PATH "/clear-groups", clear_groups },
	{ MLD_PATH "/clear-groups", clear_groups },
	{},
};

static const struct mgmt_module module = {
	.models = models,
	.subtrees = MGMT_LIST(IGMP_PATH, MLD_PATH),
	.presets = presets,
	.validate = validate,
	.apply = apply,
	.advise = advise,
	.state = membership_state_sources,
	.actions = actions,
};

void membership_northbound_init(void)
{
	mgmt_register(&module);
}
