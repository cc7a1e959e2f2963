// SPDX-License-Identifier: GPL-2.0-or-later
/* From the configuration tree to the PIM engine's settings. */
#include "pimd-ext/northbound/pim.h"

#include "lib/base/mtype.h"
#include "lib/policy/lookup.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_SETTINGS, "PIM settings");

/* The leaves that time one kind of periodic message. */
struct period_leaves {
	const char *interval;
	const char *holdtime;
	const char *multiplier;
};

static const struct period_leaves hello_leaves = {
	"hello-interval",
	"hello-holdtime",
	"hello-multiplier",
};

static const struct period_leaves join_prune_leaves = {
	"jp-interval",
	"jp-holdtime",
	"jp-multiplier",
};

/* Both "infinity" and "not-set" are MSEC_NEVER. */
static msec_t read_seconds(const struct lyd_node *node, const char *path,
			   msec_t absent)
{
	const char *text = tree_str(node, path);

	if (!text)
		return absent;
	if (!isdigit((unsigned char)*text))
		return MSEC_NEVER;
	return SECONDS(strtoul(text, NULL, 10));
}

/* Zero leaves it to the engine. Only "infinity" and 65535 mean forever. */
static uint16_t read_holdtime(const struct lyd_node *port,
			      const struct period_leaves *leaves,
			      msec_t interval)
{
	const char *text = tree_str(port, leaves->holdtime);
	msec_t multiplier = tree_uint(port, leaves->multiplier, 0);

	if (text && !strcmp(text, "infinity"))
		return PIM_HOLDTIME_FOREVER;
	if (text)
		return strtoul(text, NULL, 10);
	if (!multiplier || interval == MSEC_NEVER)
		return 0;
	return MIN((interval * multiplier + interval / 2 + 999) / 1000,
		   PIM_HOLDTIME_FOREVER - 1);
}

/*
 * The instance whose @leaf counts in a VRF. FRR has a few settings only once,
 * at the top level, so these are inherited from the default VRF.
 */
static const struct lyd_node *instance_with(const char *leaf,
					    const struct lyd_node *pim,
					    const char *vrf,
					    const struct pim_family *family)
{
	const struct lyd_node *own = pim_instance(pim, vrf, family);

	return tree_str(own, leaf)
		       ? own
		       : pim_instance(pim, VRF_DEFAULT_NAME, family);
}

static msec_t read_hello_interval(const struct lyd_node *port)
{
	return read_seconds(port, hello_leaves.interval,
			    pim_iface_config_defaults.hello_interval);
}

static msec_t read_join_prune_interval(const struct lyd_node *port,
				       const struct lyd_node *instance)
{
	msec_t inherited =
		read_seconds(instance, "jp-interval",
			     pim_iface_config_defaults.join_prune_interval);

	return read_seconds(port, join_prune_leaves.interval, inherited);
}

static const struct policy *read_policy(const struct lyd_node *node,
					const char *path, int af)
{
	return policy_lookup_prefix_list(tree_str(node, path), af);
}

static struct pim_iface_config read_port(const struct lyd_node *port,
					 const char *vrf)
{
	const struct pim_family *family = pim_family_of(port);
	struct pim_iface_config config = pim_iface_config_defaults;
	int af = family->af;

	config.passive = tree_bool(port, "sm/passive", false);
	config.dr_priority = tree_uint(port, "dr-priority", config.dr_priority);

	config.hello_interval = read_hello_interval(port);
	config.hello_holdtime = read_holdtime(port, &hello_leaves,
					      config.hello_interval);
	config.join_prune_interval = read_join_prune_interval(
		port, instance_with("jp-interval", port, vrf, family));
	config.join_prune_holdtime = read_holdtime(port, &join_prune_leaves,
						   config.join_prune_interval);

	config.propagation_delay = tree_uint(port, "propagation-delay",
					     config.propagation_delay);
	config.override_interval = tree_uint(port, "override-interval",
					     config.override_interval);
	config.tracking_support = tree_bool(port, "tracking-support",
					    config.tracking_support);

	config.bsr_border = !tree_bool(port, "bootstrap", true);
	config.unicast_bootstrap = tree_bool(port, "unicast-bootstrap", true);

	config.ipv6_secondaries = tree_bool(pim_instance(port, vrf, family),
					    "send-v6-secondary", true);
	config.neighbor_filter = read_policy(port, "neighbor-policy", af);
	config.max_neighbors = tree_uint(port, "neighbor-limit",
					 config.max_neighbors);
	config.boundary = policy_lookup(tree_str(port, "boundary-policy"), af);
	config.boundary_out = read_policy(port, "outgoing-boundary-policy", af);
	return config;
}

static void read_register_times(const struct lyd_node *node,
				struct pim_config *config)
{
	msec_t suppression = read_seconds(node, "suppression-time",
					  config->register_suppression_time);
	msec_t probe = config->register_probe_time;

	if (2 * probe >= suppression)
		probe = suppression / 3;
	config->register_suppression_time = suppression;
	config->register_probe_time = read_seconds(node, "probe-time", probe);
}

/* All that is neither about RPs nor inherited. */
static struct pim_config read_instance(const struct lyd_node *instance, int af)
{
	struct pim_config config = pim_config_defaults;
	const struct lyd_node *never = tree_find(instance,
						 "sm/asm/spt-switch/infinity");

	config.ssm_range = read_policy(instance, "sm/ssm/range-policy", af);
	config.spt_never = never != NULL;
	config.spt_never_policy = read_policy(never, "policy-name", af);

	config.keepalive_period = read_seconds(instance, "keepalive-period",
					       config.keepalive_period);
	config.rp_keepalive_period = read_seconds(instance,
						  "rp-keepalive-period", 0);
	config.register_source = tree_addr(instance, "register/source-address");
	config.max_register_rate = tree_uint(instance, "register/rate-limit",
					     config.max_register_rate);
	config.register_accept = read_policy(instance, "register/accept-policy",
					     af);
	config.assert_time = read_seconds(instance, "assert/time",
					  config.assert_time);
	config.assert_override_interval =
		read_seconds(instance, "assert/override-interval",
			     config.assert_override_interval);

	config.ecmp = tree_find(instance, "ecmp") != NULL;
	config.ecmp_rebalance = tree_bool(instance, "ecmp/rebalance", false);

	config.max_routes = tree_uint(instance, "route-limit",
				      config.max_routes);
	config.max_unwanted_flows = tree_uint(instance, "unwanted-flow-limit",
					      config.max_unwanted_flows);
	return config;
}

static msec_t read_discovery(const struct lyd_node *port)
{
	if (!tree_bool(port, "router-discovery/enabled", true))
		return 0;
	return read_seconds(port, "router-discovery/interval",
			    DISCOVERY_DEFAULT_INTERVAL);
}

static struct port_pim_config *read_ports(const struct lyd_node *pim,
					  const struct live_vrf *vrf,
					  const struct pim_family *family,
					  size_t *count)
{
	size_t most = tree_count(pim, "interfaces/interface");
	struct port_pim_config *ports = XCALLOC(MTYPE_PIM_SETTINGS,
						MAX(most, 1) * sizeof(*ports));

	*count = 0;
	tree_each (interface, pim, "interfaces/interface") {
		const struct lyd_node *port = tree_find(
			interface, "address-family[%s]", family->identity);

		if (port &&
		    live_vrf_has_interface(vrf, tree_str(interface, "name")))
			ports[(*count)++] = (struct port_pim_config){
				.name = tree_str(interface, "name"),
				.enabled = tree_find(port, "sm") != NULL,
				.use_source = tree_addr(port,
							"primary-address"),
				.bfd = tree_bool(port, "bfd/enabled", false),
				.bfd_profile = tree_str(port, "bfd/profile"),
				.discovery_interval = read_discovery(port),
				.config = read_port(port, vrf->name),
			};
	}
	return ports;
}

/* Each leaf of an instance overrides the global one. */
static msec_t read_restart_duration(const struct lyd_node *pim,
				    const struct lyd_node *instance)
{
	const char *enabled = "graceful-restart/enabled";
	const char *duration = "graceful-restart/duration";

	if (!tree_bool(instance, enabled, tree_bool(pim, enabled, true)))
		return 0;
	return read_seconds(instance, duration,
			    read_seconds(pim, duration,
					 pim_config_defaults.restart_duration));
}

static void apply_family(const struct lyd_node *pim,
			 const struct pim_family *family, struct router *router)
{
	const char *vrf = router->vrf->name;
	const struct lyd_node *instance = pim_instance(pim, vrf, family);
	struct pim_config config = read_instance(instance, family->af);
	struct pim_static_route *routes =
		pim_read_static_routes(pim, router, &config.static_route_count);
	size_t port_count;
	struct port_pim_config *ports = read_ports(pim, router->vrf, family,
						   &port_count);

	pim_rp_config_read(instance, router, &config);
	config.static_routes = routes;
	read_register_times(tree_find(instance_with("register/suppression-time",
						    pim, vrf, family),
				      "register"),
			    &config);
	router->read_batch = tree_uint(
		instance_with("read-batch", pim, vrf, family), "read-batch", 0);
	config.restart_duration = read_restart_duration(pim, instance);
	router_configure_pim(router, &config, ports, port_count);
	XFREE(MTYPE_TMP, routes);
	XFREE(MTYPE_PIM_SETTINGS, ports);
	pim_rp_config_release(&config);
}

void pim_apply(const struct lyd_node *root)
{
	live_vrf_each (vrf)
		pim_family_each (family)
			apply_family(tree_find(root, PIM_ROOT), family,
				     router_get(vrf->name, family->af));
}

bool pim_check_names(const struct lyd_node *node, const char *const *paths,
		     struct mgmt_error *error)
{
	for (; *paths; paths++) {
		const char *name = tree_str(node, *paths);

		if (name && !*name)
			return mgmt_refuse(error, node,
					   "The name in %s is empty", *paths);
	}
	return true;
}

bool pim_check_address(const struct lyd_node *leaf,
		       const struct pim_family *family, const char *role,
		       struct mgmt_error *error)
{
	struct addr addr = tree_addr(leaf, ".");

	if (!leaf || (!strchr(tree_str(leaf, "."), '%') &&
		      addr_family(addr) == family->af &&
		      addr_is_unicast(addr) && !addr_is_link_local(addr)))
		return true;
	return mgmt_refuse(error, leaf,
			   "%s must be a routable %s unicast address, not %s",
			   role, family->name, tree_str(leaf, "."));
}

static bool check_family(const struct lyd_node *entry, struct mgmt_error *error)
{
	return pim_family_of(entry) ||
	       mgmt_refuse(error, entry, "PIM runs on %s and %s only",
			   pim_families[0].identity, pim_families[1].identity);
}

static bool check_instance(const struct lyd_node *instance,
			   struct mgmt_error *error)
{
	const struct pim_family *family = pim_family_of(instance);

	if (family->af == AF_INET6 &&
	    tree_changed(instance, "send-v6-secondary"))
		return mgmt_refuse(error, instance,
				   "send-v6-secondary is for IPv4");
	return pim_rp_config_check(instance, error) &&
	       pim_check_address(tree_find(instance, "register/source-address"),
				 family, "The source of Registers", error) &&
	       pim_check_names(
		       instance,
		       MGMT_LIST("sm/ssm/range-policy",
				 "sm/asm/spt-switch/infinity/policy-name",
				 "register/accept-policy"),
		       error);
}

/* State that expires before it is refreshed would come and go for ever. */
static bool check_period(const struct lyd_node *port,
			 const struct period_leaves *leaves, msec_t interval,
			 struct mgmt_error *error)
{
	uint16_t holdtime = read_holdtime(port, leaves, interval);

	if (!tree_uint(port, leaves->multiplier, 1))
		return mgmt_refuse(error, port, "The %s must be at least 1",
				   leaves->multiplier);
	if (!holdtime || holdtime == PIM_HOLDTIME_FOREVER ||
	    interval == MSEC_NEVER || SECONDS(holdtime) > interval)
		return true;
	return mgmt_refuse(error, port,
			   "The %s (%u s) must be longer than the %s (%u s)",
			   leaves->holdtime, holdtime, leaves->interval,
			   (unsigned int)(interval / 1000));
}

/* Of each family, the instance with the longest Join/Prune interval. */
struct slowest {
	const struct lyd_node *of[2];
};

/* An interface may come to inherit the interval of any VRF. */
static struct slowest find_slowest(const struct lyd_node *root)
{
	struct slowest slowest;

	pim_family_each (family) {
		const struct lyd_node **best =
			&slowest.of[family->af == AF_INET6];

		*best = pim_instance(root, VRF_DEFAULT_NAME, family);
		tree_each (vrf, root, PIM_VRF) {
			const struct lyd_node *instance = tree_find(
				vrf, "address-family[%s]", family->identity);

			if (tree_changed(instance, "jp-interval") &&
			    read_join_prune_interval(NULL, instance) >
				    read_join_prune_interval(NULL, *best))
				*best = instance;
		}
	}
	return slowest;
}

static bool check_join_prune_period(const struct lyd_node *port,
				    const struct slowest *slowest,
				    struct mgmt_error *error)
{
	const struct lyd_node *instance =
		slowest->of[pim_family_of(port)->af == AF_INET6];

	return check_period(port, &join_prune_leaves,
			    read_join_prune_interval(port, instance), error);
}

static bool check_port(const struct lyd_node *port, struct mgmt_error *error)
{
	tree_each (route, port, "static-route")
		if (!pim_check_static_route(route, error))
			return false;
	return pim_check_address(tree_find(port, "primary-address"),
				 pim_family_of(port), "The primary address",
				 error) &&
	       check_period(port, &hello_leaves, read_hello_interval(port),
			    error) &&
	       pim_check_names(port,
			       MGMT_LIST("neighbor-policy", "boundary-policy",
					 "outgoing-boundary-policy"),
			       error);
}

static bool check_interface(const struct lyd_node *interface,
			    const struct slowest *slowest,
			    struct mgmt_error *error)
{
	tree_each (port, interface, "address-family")
		if (!check_family(port, error) || !check_port(port, error) ||
		    !check_join_prune_period(port, slowest, error))
			return false;
	return true;
}

static bool check_vrf(const struct lyd_node *vrf, struct mgmt_error *error)
{
	tree_each (instance, vrf, "address-family")
		if (!check_family(instance, error) ||
		    !check_instance(instance, error))
			return false;
	return true;
}

bool pim_validate(const struct lyd_node *root, struct mgmt_error *error)
{
	struct slowest slowest = find_slowest(root);

	if (!check_vrf(tree_find(root, PIM_ROOT), error))
		return false;
	tree_each (vrf, root, PIM_VRF)
		if (!check_vrf(vrf, error))
			return false;
	tree_each (interface, root, PIM_INTERFACE)
		if (!check_interface(interface, &slowest, error))
			return false;
	return true;
}
