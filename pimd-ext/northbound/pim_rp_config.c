// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration of RPs: static, candidate, anycast and embedded ones. */
#include "pimd-ext/northbound/pim.h"

#include "lib/base/mtype.h"
#include "lib/io/zebra.h"
#include "lib/policy/lookup.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_RP_SETTINGS, "PIM RP settings");

#define MAX_ADDRESSES 32

/* Adds to one of the arrays of struct pim_config. */
#define append(array, count, item)                                             \
	((array) = append_bytes((void *)(array), &(count), &(item),            \
				sizeof(*(array))))

static void *append_bytes(void *array, size_t *count, const void *item,
			  size_t size)
{
	array = XREALLOC(MTYPE_PIM_RP_SETTINGS, array, (*count + 1) * size);
	memcpy((char *)array + (*count)++ * size, item, size);
	return array;
}

void pim_rp_config_release(struct pim_config *config)
{
	void *arrays[] = { (void *)config->static_rps,
			   (void *)config->candidate_bsrs,
			   (void *)config->candidate_rps,
			   (void *)config->anycast_rps };

	for (size_t i = 0; i < array_size(arrays); i++)
		XFREE(MTYPE_PIM_RP_SETTINGS, arrays[i]);
}

bool pim_rule_groups(const struct policy_rule *rule, int af,
		     struct prefix *range)
{
	const struct policy_pattern *pattern = &rule->group;
	struct policy_pattern as_prefix;
	struct prefix all = pim_all_groups(af);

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

struct addr pim_interface_address(const struct router *router, const char *name)
{
	const struct interface *ifp = if_lookup_by_name(name, router->vrf->id);
	struct zebra_address addresses[MAX_ADDRESSES];
	size_t count = 0;

	if (ifp)
		count = zebra_addresses(ifp, router->family, addresses,
					MAX_ADDRESSES);
	for (size_t i = 0; i < MIN(count, MAX_ADDRESSES); i++)
		if (addr_is_unicast(addresses[i].local) &&
		    !addr_is_link_local(addresses[i].local))
			return addresses[i].local;
	return ADDR_ANY;
}

static const struct policy *read_policy(const struct lyd_node *node,
					const char *path,
					const struct router *router)
{
	return policy_lookup_prefix_list(tree_str(node, path), router->family);
}

static void read_static_rp(const struct lyd_node *rp,
			   const struct router *router,
			   struct pim_config *config)
{
	const struct lyd_node *sm = tree_find(rp, "sm");
	struct pim_static_rp mapping = {
		.address = tree_addr(rp, "rp-address"),
		.range = pim_all_groups(router->family),
		.policy = read_policy(sm, "policy-name", router),
		.override = tree_bool(sm, "override", false),
		.priority = tree_uint(sm, "priority", 0),
	};

	if (mapping.policy || pim_rp_serves_all(sm))
		append(config->static_rps, config->static_rp_count, mapping);
	mapping.policy = NULL;
	tree_each (range, sm, "group-range") {
		tree_prefix(range, ".", &mapping.range);
		append(config->static_rps, config->static_rp_count, mapping);
	}
}

static void read_candidate_bsr(const struct lyd_node *node, struct prefix scope,
			       const struct router *router,
			       struct pim_config *config)
{
	const char *interface = tree_str(node, "interface");
	struct pim_candidate_bsr candidate = {
		.address = interface ? pim_interface_address(router, interface)
				     : tree_addr(node,
						 PIM_PATH(router->family, "",
							  "-address")),
		.priority = tree_uint(node, "priority", 0),
		.hash_mask_length = tree_uint(node, "hash-mask-length", 0),
		.scope = scope,
	};

	if (!addr_is_any(candidate.address))
		append(config->candidate_bsrs, config->candidate_bsr_count,
		       candidate);
}

/* Two entries may come to the same address and range. The first counts. */
static void offer(const struct pim_candidate_rp *candidate,
		  struct pim_config *config)
{
	for (size_t i = 0; i < config->candidate_rp_count; i++)
		if (addr_equal(config->candidate_rps[i].address,
			       candidate->address) &&
		    prefix_same(&config->candidate_rps[i].range,
				&candidate->range))
			return;
	append(config->candidate_rps, config->candidate_rp_count, *candidate);
}

/* An advertisement has no way to say what a policy denies. */
static void read_candidate_rp(const struct lyd_node *node, struct addr address,
			      const struct router *router,
			      struct pim_config *config)
{
	const struct policy *policy = read_policy(node, "policy-name", router);
	struct pim_candidate_rp candidate = {
		.address = address,
		.range = pim_all_groups(router->family),
		.priority = tree_uint(node, "priority", 0),
	};

	if (addr_is_any(address))
		return;
	if (!tree_count(node, "group-range") && !policy)
		offer(&candidate, config);
	tree_each (range, node, "group-range") {
		tree_prefix(range, ".", &candidate.range);
		offer(&candidate, config);
	}
	for (size_t i = 0; policy && i < policy->rule_count; i++)
		if (policy->rules[i].permit &&
		    pim_rule_groups(&policy->rules[i], router->family,
				    &candidate.range))
			offer(&candidate, config);
}

static void read_bsr(const struct lyd_node *bsr, const struct router *router,
		     struct pim_config *config)
{
	struct prefix scope = {};

	read_candidate_bsr(tree_find(bsr, "bsr-candidate"), scope, router,
			   config);
	tree_each (entry, bsr, "scoped-candidate") {
		tree_prefix(entry, "scope", &scope);
		read_candidate_bsr(entry, scope, router, config);
	}
	tree_each (entry, bsr, "rp-candidate/interface")
		read_candidate_rp(
			entry,
			pim_interface_address(router, tree_str(entry, "name")),
			router, config);
	tree_each (entry, bsr,
		   PIM_PATH(router->family, "rp-candidate/", "-address"))
		read_candidate_rp(entry, tree_addr(entry, "address"), router,
				  config);

	config->bootstrap_period = SECONDS(tree_uint(
		bsr, "bootstrap-interval", config->bootstrap_period / 1000));
	config->advertisement_period =
		SECONDS(tree_uint(bsr, "advertisement-interval",
				  config->advertisement_period / 1000));
	config->candidate_rp_filter = read_policy(bsr, "rp-accept-policy",
						  router);
	config->max_bsr_mappings = tree_uint(bsr, "mapping-limit",
					     config->max_bsr_mappings);
}

void pim_rp_config_read(const struct lyd_node *instance,
			const struct router *router, struct pim_config *config)
{
	const struct lyd_node *embedded = tree_find(instance, "rp/embedded-rp");

	tree_each (rp, instance, PIM_STATIC_RP(router->family, ""))
		read_static_rp(rp, router, config);
	config->static_rp_failover = tree_bool(instance, "rp/failover", false);
	read_bsr(tree_find(instance, "rp/bsr"), router, config);

	tree_each (entry, instance, PIM_ANYCAST_RPS(router->family, "")) {
		struct pim_anycast_rp member = {
			tree_addr(entry, "anycast-address"),
			tree_addr(entry, "rp-address")
		};

		append(config->anycast_rps, config->anycast_rp_count, member);
	}

	config->embedded_rp = tree_bool(embedded, "enabled", false);
	config->embedded_rp_policy = read_policy(embedded, "policy-name",
						 router);
	config->max_embedded_rps = tree_uint(embedded, "limit",
					     config->max_embedded_rps);
}

static bool has_candidate_on(const struct lyd_node *bsr, const char *name)
{
	const char *own = tree_str(bsr, "bsr-candidate/interface");

	tree_each (entry, bsr, "scoped-candidate") {
		const char *scoped = tree_str(entry, "interface");

		if (scoped && !strcmp(scoped, name))
			return true;
	}
	return (own && !strcmp(own, name)) ||
	       tree_find(bsr, "rp-candidate/interface[%s]", name);
}

static void interface_changed(struct interface *ifp)
{
	pim_family_each (family) {
		const struct lyd_node *instance =
			pim_instance(mgmt_running(), ifp->vrf->name, family);

		if (has_candidate_on(tree_find(instance, "rp/bsr"), ifp->name))
			mgmt_apply_soon();
	}
}

void pim_follow_candidate_interfaces(void)
{
	static const struct zebra_listener listener = {
		.interface_changed = interface_changed,
		.interface_removed = interface_changed,
	};

	zebra_listen(&listener);
}

static bool check_groups(const struct lyd_node *leaf,
			 const struct pim_family *family,
			 struct mgmt_error *error)
{
	struct prefix all = pim_all_groups(family->af);
	struct prefix groups;

	if (tree_prefix(leaf, ".", &groups) && groups.family == family->af &&
	    prefix_match(&all, &groups))
		return true;
	return mgmt_refuse(error, leaf, "The groups %s are not within %s",
			   tree_str(leaf, "."), family->all_groups);
}

static bool is_loopback(const struct lyd_node *leaf,
			const struct pim_family *family)
{
	struct addr address = tree_addr(leaf, ".");

	return addr_is_loopback(address) &&
	       addr_family(address) == family->af &&
	       !strchr(tree_str(leaf, "."), '%');
}

static bool check_static_rp(const struct lyd_node *rp,
			    const struct pim_family *family,
			    struct mgmt_error *error)
{
	const struct lyd_node *address = tree_find(rp, "rp-address");

	if (!tree_find(rp, "sm"))
		return mgmt_refuse(
			error, rp,
			"A static RP needs ietf-pim-sm:sm as its mode");
	tree_each (range, rp, "sm/group-range")
		if (!check_groups(range, family, error))
			return false;
	/* That makes a lone router its own RP, whatever its addresses. */
	return (is_loopback(address, family) ||
		pim_check_address(address, family, "An RP", error)) &&
	       pim_check_names(rp, MGMT_LIST("sm/policy-name"), error);
}

static bool check_candidate_bsr(const struct lyd_node *node,
				const struct pim_family *family,
				struct mgmt_error *error)
{
	size_t bits = 8 * addr_size(family->af);

	if (node && !tree_find(node, "interface") &&
	    !tree_find(node, "ipv4-address") &&
	    !tree_find(node, "ipv6-address"))
		return mgmt_refuse(
			error, node,
			"A candidate BSR needs an address or an interface");
	if (tree_uint(node, "hash-mask-length", 0) > bits)
		return mgmt_refuse(error, node,
				   "An %s hash mask has at most %zu bits",
				   family->name, bits);
	return pim_check_address(tree_find(node, "ipv4-address"), family,
				 "A BSR", error) &&
	       pim_check_address(tree_find(node, "ipv6-address"), family,
				 "A BSR", error);
}

static bool check_scope(const struct lyd_node *leaf,
			const struct pim_family *family,
			struct mgmt_error *error)
{
	struct prefix scope;

	if (!check_groups(leaf, family, error))
		return false;
	tree_prefix(leaf, ".", &scope);
	if (!pim_scope_is_allowed(&scope))
		return mgmt_refuse(error, leaf,
				   "An IPv4 scope lies within 239.0.0.0/8");
	if (family->af == AF_INET6 &&
	    (scope.prefixlen != 16 || scope.u.val[1] > 0x0f))
		return mgmt_refuse(
			error, leaf,
			"An IPv6 scope is written ff0S::/16, such as ff05::/16");
	return true;
}

static bool check_candidate_rp(const struct lyd_node *node,
			       const struct pim_family *family,
			       struct mgmt_error *error)
{
	tree_each (range, node, "group-range")
		if (!check_groups(range, family, error))
			return false;
	return pim_check_names(node, MGMT_LIST("policy-name"), error);
}

static bool check_bsr(const struct lyd_node *bsr,
		      const struct pim_family *family, struct mgmt_error *error)
{
	tree_each (entry, bsr, "scoped-candidate")
		if (!check_scope(tree_find(entry, "scope"), family, error) ||
		    !check_candidate_bsr(entry, family, error))
			return false;
	tree_each (entry, bsr, "rp-candidate/interface")
		if (!check_candidate_rp(entry, family, error))
			return false;
	tree_each (entry, bsr,
		   PIM_PATH(family->af, "rp-candidate/", "-address"))
		if (!check_candidate_rp(entry, family, error) ||
		    !pim_check_address(tree_find(entry, "address"), family,
				       "An RP", error))
			return false;
	return check_candidate_bsr(tree_find(bsr, "bsr-candidate"), family,
				   error);
}

static bool check_anycast_rp(const struct lyd_node *entry,
			     const struct pim_family *family,
			     struct mgmt_error *error)
{
	if (addr_equal(tree_addr(entry, "anycast-address"),
		       tree_addr(entry, "rp-address")))
		return mgmt_refuse(
			error, entry,
			"A member of an anycast set needs an address of its own");
	return pim_check_address(tree_find(entry, "anycast-address"), family,
				 "An RP", error) &&
	       pim_check_address(tree_find(entry, "rp-address"), family,
				 "A member", error);
}

bool pim_rp_config_check(const struct lyd_node *instance,
			 struct mgmt_error *error)
{
	const struct pim_family *family = pim_family_of(instance);

	tree_each (rp, instance, PIM_STATIC_RP(family->af, ""))
		if (!check_static_rp(rp, family, error))
			return false;
	tree_each (entry, instance, PIM_ANYCAST_RPS(family->af, ""))
		if (!check_anycast_rp(entry, family, error))
			return false;
	return check_bsr(tree_find(instance, "rp/bsr"), family, error) &&
	       pim_check_names(instance,
			       MGMT_LIST("rp/bsr/rp-accept-policy",
					 "rp/embedded-rp/policy-name"),
			       error);
}
