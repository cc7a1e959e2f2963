// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The IETF models name an interface by reference to an entry of
 * ietf-interfaces. Commands know nothing of that, so before they are committed
 * each reference gets a stand-in: an entry of type "other" that says no more
 * than the models demand.
 */
#include <zebra.h>

#include "lib/mgmt/internal.h"

#define STAND_IN_TYPE "iana-if-type:other"

bool is_interface_reference(const struct lyd_node *node)
{
	const struct lysc_type_leafref *type;

	if (!(node->schema->nodetype & LYD_NODE_TERM))
		return false;
	type = (const void *)((const struct lysc_node_leaf *)node->schema)
		       ->type;
	return type->basetype == LY_TYPE_LEAFREF &&
	       !strcmp(lyxp_get_expr(type->path),
		       "/if:interfaces/if:interface/if:name");
}

static void drop_if_empty(const struct lyd_node *node)
{
	if (tree_is_empty(node))
		lyd_free_tree((struct lyd_node *)node);
}

static bool is_stand_in(const struct lyd_node *entry)
{
	const char *type = tree_str(entry, "type");

	return !type || !strcmp(type, STAND_IN_TYPE);
}

bool is_stand_in_part(const struct lyd_node *node)
{
	const struct lyd_node *entry = lyd_parent(node);

	return entry &&
	       entry->schema == path_schema(NULL, INTERFACES "/interface") &&
	       is_stand_in(entry) &&
	       (node == tree_find(entry, "type") ||
		node == tree_find(entry, "ipv4") ||
		node == tree_find(entry, "ipv6"));
}

/* Leaves only what a user gave. */
static void strip_stand_in(struct lyd_node *entry)
{
	if (!is_stand_in(entry))
		return;
	drop_if_empty(tree_find(entry, "type"));
	drop_if_empty(tree_find(entry, "ipv4"));
	drop_if_empty(tree_find(entry, "ipv6"));
	drop_if_empty(entry);
}

static bool demands(const struct lyd_node *reference, const char *container)
{
	const struct lysc_must *musts = lysc_node_musts(reference->schema);

	for (LY_ARRAY_COUNT_TYPE i = 0; i < LY_ARRAY_COUNT(musts); i++)
		if (strstr(lyxp_get_expr(musts[i].cond), container))
			return true;
	return false;
}

static void provide_for(struct lyd_node *interfaces,
			const struct lyd_node *reference)
{
	struct lyd_node *entry = state_node(interfaces, "interface[%s]",
					    lyd_get_value(reference));

	if (demands(reference, "ip:ipv4"))
		state_node(entry, "ipv4");
	if (demands(reference, "ip:ipv6"))
		state_node(entry, "ipv6");
}

void references_resolve(struct lyd_node *root)
{
	struct lyd_node *interfaces = state_node(root, INTERFACES);
	struct lyd_node *node;
	struct lyd_node *next;

	LY_LIST_FOR_SAFE (lyd_child(interfaces), next, node)
		strip_stand_in(node);
	for (node = root; node; node = tree_walk(node, true))
		if (is_interface_reference(node))
			provide_for(interfaces, node);
	LY_LIST_FOR (lyd_child(interfaces), node)
		if (!tree_find(node, "type"))
			state_str(node, "type", STAND_IN_TYPE);
}
