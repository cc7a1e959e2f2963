// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Policies are compiled from the running tree when they are looked up, once
 * for each commit. One that no module has asked for during a whole commit is
 * no longer in use, and is freed at the next.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/policy/acl.h"
#include "lib/policy/lookup.h"

DEFINE_MTYPE_STATIC(MCAST, POLICY, "Policy");

#define FILTERS "/frr-filter:lib"

PREDECL_RBTREE_UNIQ(entries);

struct entry {
	struct policy policy;
	int family;
	bool prefers_prefix_list;
	struct entries_item item;

	/* It has been compiled since the latest commit. */
	bool current;
	bool edited;
	bool missing;
};

static int entry_compare(const struct entry *a, const struct entry *b)
{
	if (a->family != b->family)
		return a->family - b->family;
	if (a->prefers_prefix_list != b->prefers_prefix_list)
		return a->prefers_prefix_list - b->prefers_prefix_list;
	return strcmp(a->policy.name, b->policy.name);
}

DECLARE_RBTREE_UNIQ(entries, struct entry, item, entry_compare);

static struct entries_head all_entries = INIT_RBTREE_UNIQ(all_entries);

/* Reading rules. Each reader returns false for one that can never match. */

typedef bool rule_reader(const struct lyd_node *node, int family,
			 struct policy_rule *rule);

static struct policy_pattern read_prefix(const struct lyd_node *node,
					 const char *path)
{
	struct prefix prefix;

	if (!tree_prefix(node, path, &prefix))
		return (struct policy_pattern){};
	return policy_pattern_from_prefix(&prefix);
}

static bool read_acl_rule(const struct lyd_node *node, int family,
			  struct policy_rule *rule)
{
	const struct acl_family *paths = &acl_families[family == AF_INET6];

	rule->permit = !strcmp(tree_str(node, "actions/forwarding"),
			       ACL_IDENTITY("accept"));
	rule->source = read_prefix(node, paths->source);
	rule->group = read_prefix(node, paths->group);
	return true;
}

/* As in FRR's pimd, `ge` and `le` take no part in matching an address. */
static bool read_prefix_list_rule(const struct lyd_node *node, int family,
				  struct policy_rule *rule)
{
	rule->permit = !strcmp(tree_str(node, "action"), "permit");
	rule->single = true;
	rule->group = read_prefix(node, family == AF_INET ? "ipv4-prefix"
							  : "ipv6-prefix");
	return true;
}

/* Cisco's style: a host, an address with wildcard bits, or neither for any. */
static struct policy_pattern read_wildcard(const struct lyd_node *host,
					   const struct lyd_node *network)
{
	struct policy_pattern pattern = { .family = AF_INET };

	if (!host && !network)
		return (struct policy_pattern){};
	pattern.value = host ? tree_addr(host, ".")
			     : tree_addr(network, "address");
	pattern.mask.words[3] = ~addr_to_v4(tree_addr(network, "mask")).s_addr;
	return pattern;
}

static bool read_access_list_rule(const struct lyd_node *node, int family,
				  struct policy_rule *rule)
{
	const struct lyd_node *host = tree_find(node, "destination-host");
	const struct lyd_node *network = tree_find(node, "destination-network");
	struct policy_pattern first = read_wildcard(tree_find(node, "host"),
						    tree_find(node, "network"));

	read_prefix_list_rule(node, family, rule);
	if (host || network || tree_find(node, "destination-any")) {
		rule->single = false;
		rule->source = first;
		rule->group = read_wildcard(host, network);
	} else if (first.family) {
		rule->group = first;
	}

	/* An address is exactly equal only to a prefix of full length. */
	if (tree_bool(node, "ipv4-exact-match", false) ||
	    tree_bool(node, "ipv6-exact-match", false))
		return policy_pattern_length(&rule->group) ==
		       8 * addr_size(family);
	return true;
}

/* Finding and compiling a list */

struct definition {
	/* NULL if the name means nothing. */
	const struct lyd_node *list;
	/* Rules have sequence numbers, instead of standing in their order. */
	bool numbered;
	rule_reader *read;
};

static struct definition find_definition(const char *name, int af,
					 bool prefers_prefix_list)
{
	const struct acl_family *family = &acl_families[af == AF_INET6];
	const struct lyd_node *root = mgmt_running();
	const struct lyd_node *acl = tree_find(root, ACLS "/acl[%s]", name);
	const struct lyd_node *access = tree_find(
		root, FILTERS "/access-list[%s][%s]", family->name, name);
	const struct lyd_node *prefixes = tree_find(
		root, FILTERS "/prefix-list[%s][%s]", family->name, name);

	if (acl && (!acl_family_of(acl) || acl_family_of(acl) == family))
		return (struct definition){ acl, false, read_acl_rule };
	if (access && !(prefixes && prefers_prefix_list))
		return (struct definition){ access, true,
					    read_access_list_rule };
	return (struct definition){ prefixes, true, read_prefix_list_rule };
}

struct ranked_rule {
	uint64_t rank;
	const struct lyd_node *node;
};

static int rank_compare(const void *left, const void *right)
{
	const struct ranked_rule *a = left;
	const struct ranked_rule *b = right;

	return (a->rank > b->rank) - (a->rank < b->rank);
}

static void compile(struct policy *policy, int family,
		    const struct definition *from)
{
	const struct lyd_node *node =
		from->numbered ? tree_find(from->list, "entry")
			       : tree_find(from->list, "aces/ace");
	size_t count = tree_count(node, ".");
	struct ranked_rule *ranked;

	if (!count)
		return;
	ranked = XCALLOC(MTYPE_POLICY, count * sizeof(*ranked));
	for (size_t i = 0; i < count; i++, node = tree_next(node)) {
		ranked[i].node = node;
		ranked[i].rank = from->numbered ? tree_uint(node, "sequence", 0)
						: i;
	}
	qsort(ranked, count, sizeof(*ranked), rank_compare);

	policy->rules = XCALLOC(MTYPE_POLICY, count * sizeof(*policy->rules));
	for (size_t i = 0; i < count; i++) {
		struct policy_rule rule = {};

		if (from->read(ranked[i].node, family, &rule))
			policy->rules[policy->rule_count++] = rule;
	}
	XFREE(MTYPE_POLICY, ranked);
}

static bool pattern_equal(const struct policy_pattern *a,
			  const struct policy_pattern *b)
{
	return a->family == b->family && addr_equal(a->value, b->value) &&
	       addr_equal(a->mask, b->mask);
}

static bool rules_equal(const struct policy *a, const struct policy *b)
{
	if (a->rule_count != b->rule_count)
		return false;
	for (size_t i = 0; i < a->rule_count; i++)
		if (a->rules[i].permit != b->rules[i].permit ||
		    a->rules[i].single != b->rules[i].single ||
		    !pattern_equal(&a->rules[i].source, &b->rules[i].source) ||
		    !pattern_equal(&a->rules[i].group, &b->rules[i].group))
			return false;
	return true;
}

static void refresh(struct entry *entry)
{
	struct definition definition = find_definition(
		entry->policy.name, entry->family, entry->prefers_prefix_list);
	struct policy fresh = { .name = entry->policy.name };

	compile(&fresh, entry->family, &definition);
	entry->current = true;
	entry->missing = !definition.list;
	entry->edited = !rules_equal(&entry->policy, &fresh);
	XFREE(MTYPE_POLICY, entry->policy.rules);
	entry->policy = fresh;
}

static const struct policy *look_up(const char *name, int family,
				    bool prefers_prefix_list)
{
	struct entry key = {
		.policy.name = name,
		.family = family,
		.prefers_prefix_list = prefers_prefix_list,
	};
	struct entry *entry;

	if (!name)
		return NULL;
	entry = entries_find(&all_entries, &key);
	if (!entry) {
		size_t size = strlen(name) + 1;

		entry = XMALLOC(MTYPE_POLICY, sizeof(*entry) + size);
		*entry = key;
		entry->policy.name = memcpy(entry + 1, name, size);
		entries_add(&all_entries, entry);
	}
	if (!entry->current)
		refresh(entry);
	return &entry->policy;
}

const struct policy *policy_lookup(const char *name, int family)
{
	return look_up(name, family, false);
}

const struct policy *policy_lookup_prefix_list(const char *name, int family)
{
	return look_up(name, family, true);
}

bool policy_was_edited(const struct policy *policy)
{
	return policy && container_of(policy, struct entry, policy)->edited;
}

bool policy_is_missing(const struct policy *policy)
{
	return policy && container_of(policy, struct entry, policy)->missing;
}

static bool is_one_of(const struct lyd_node *node, const char *const *leaves)
{
	for (; *leaves; leaves++)
		if (strmatch(node->schema->name, *leaves))
			return true;
	return false;
}

void policy_advise(const struct lyd_node *subtree, int family,
		   const char *const *leaves)
{
	const struct lyd_node *node;

	LY_LIST_FOR (lyd_child(subtree), node) {
		const char *name = lyd_get_value(node);

		if (!name)
			policy_advise(node, family, leaves);
		else if (is_one_of(node, leaves) &&
			 !find_definition(name, family, false).list)
			mgmt_warn(
				node,
				"Policy %s denies everything, because no %s ACL, access-list or prefix-list has that name",
				name, family == AF_INET6 ? "IPv6" : "IPv4");
	}
}

static void entry_free(struct entry *entry)
{
	entries_del(&all_entries, entry);
	XFREE(MTYPE_POLICY, entry->policy.rules);
	XFREE(MTYPE_POLICY, entry);
}

static void age_entries(const struct lyd_node *root)
{
	struct entry *entry;

	frr_each_safe (entries, &all_entries, entry) {
		if (entry->current)
			entry->current = false;
		else
			entry_free(entry);
	}
}

static const struct mgmt_module module = {
	.models =
		(const struct mgmt_model[]){
			{ "ietf-access-control-list",
			  MGMT_LIST("ipv4", "ipv6", "match-on-ipv4",
				    "match-on-ipv6") },
			{},
		},
	.subtrees = MGMT_LIST(ACLS "/acl"),
	/* The model would compare each rule with every ACL. */
	.own_conditions = MGMT_LIST(ACLS "/acl/aces/ace/matches/ipv4",
				    ACLS "/acl/aces/ace/matches/ipv6"),
	.validate = acl_validate,
	.apply = age_entries,
	.write = acl_write,
};

void policy_init(void)
{
	mgmt_register(&module);
	acl_install_commands();
}

void policy_finish(void)
{
	struct entry *entry;

	frr_each_safe (entries, &all_entries, entry)
		entry_free(entry);
}
