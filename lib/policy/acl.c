// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/policy/acl.h"

const struct acl_family acl_families[2] = {
	{
		.family = AF_INET,
		.name = "ipv4",
		.type = ACL_IDENTITY("ipv4-acl-type"),
		.source = "matches/ipv4/source-ipv4-network",
		.group = "matches/ipv4/destination-ipv4-network",
	},
	{
		.family = AF_INET6,
		.name = "ipv6",
		.type = ACL_IDENTITY("ipv6-acl-type"),
		.source = "matches/ipv6/source-ipv6-network",
		.group = "matches/ipv6/destination-ipv6-network",
	},
};

const struct acl_family *acl_family_of(const struct lyd_node *acl)
{
	const char *type = tree_str(acl, "type");

	for (size_t i = 0; type && i < array_size(acl_families); i++)
		if (!strcmp(type, acl_families[i].type))
			return &acl_families[i];
	return NULL;
}

static bool is_address_match(const struct lyd_node *leaf)
{
	return strstr(leaf->schema->name, "-network");
}

/*
 * A policy is asked about addresses, never about a packet. To ignore any other
 * condition would widen the rule.
 */
static bool check_match(const struct lyd_node *leaf,
			const struct acl_family *family,
			struct mgmt_error *error)
{
	const char *header = lyd_parent(leaf)->schema->name;

	if (!is_address_match(leaf))
		return mgmt_refuse(
			error, leaf,
			"A multicast policy matches source and destination networks only, not %s",
			leaf->schema->name);
	/* Stricter than the model, for which any ACL of that type will do. */
	if (!family || strcmp(header, family->name) != 0)
		return mgmt_refuse(error, leaf,
				   "An %s match needs an ACL of that type",
				   header);
	return true;
}

static bool check_rule(const struct lyd_node *rule,
		       const struct acl_family *family,
		       struct mgmt_error *error)
{
	const struct lyd_node *matches = tree_find(rule, "matches");
	const struct lyd_node *node;

	if (tree_changed(rule, "actions/logging"))
		return mgmt_refuse(error, rule,
				   "A multicast policy cannot log matches");

	LYD_TREE_DFS_BEGIN (matches, node) {
		if ((node->schema->nodetype & LYD_NODE_TERM) &&
		    !check_match(node, family, error))
			return false;
		LYD_TREE_DFS_END(matches, node);
	}
	return true;
}

bool acl_validate(const struct lyd_node *root, struct mgmt_error *error)
{
	tree_each (acl, root, ACLS "/acl")
		tree_each (rule, acl, "aces/ace")
			if (!check_rule(rule, acl_family_of(acl), error))
				return false;
	return true;
}
