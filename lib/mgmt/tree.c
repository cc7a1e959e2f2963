// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/mgmt/path.h"

const struct lyd_node *tree_find(const struct lyd_node *node, const char *path,
				 ...)
{
	struct path parsed;
	va_list args;

	if (!node)
		return NULL;
	va_start(args, path);
	path_parse(&parsed, node->schema, path, &args);
	va_end(args);
	return path_find(node, &parsed);
}

static const struct lyd_node *find(const struct lyd_node *node,
				   const char *path)
{
	struct path parsed;

	if (!node)
		return NULL;
	path_parse(&parsed, node->schema, path, NULL);
	return path_find(node, &parsed);
}

const struct lyd_node *tree_next(const struct lyd_node *entry)
{
	if (entry && entry->next && entry->next->schema == entry->schema)
		return entry->next;
	return NULL;
}

size_t tree_count(const struct lyd_node *node, const char *path)
{
	size_t count = 0;

	for (node = find(node, path); node; node = tree_next(node))
		count++;
	return count;
}

const char *tree_str(const struct lyd_node *node, const char *path)
{
	return lyd_get_value(find(node, path));
}

uint64_t tree_uint(const struct lyd_node *node, const char *path,
		   uint64_t absent)
{
	const char *text = tree_str(node, path);

	return text ? strtoull(text, NULL, 10) : absent;
}

bool tree_bool(const struct lyd_node *node, const char *path, bool absent)
{
	const struct lyd_node *leaf = find(node, path);
	const char *text = lyd_get_value(leaf);

	if (!leaf)
		return absent;
	return !text || strcmp(text, "false") != 0;
}

struct addr tree_addr(const struct lyd_node *node, const char *path)
{
	const char *text = tree_str(node, path);
	char bare[INET6_ADDRSTRLEN];
	struct addr addr;

	if (!text)
		return ADDR_ANY;
	/* inet:ip-address allows a zone after the address. */
	strlcpy(bare, text, MIN(strcspn(text, "%") + 1, sizeof(bare)));
	return addr_parse(bare, &addr) ? addr : ADDR_ANY;
}

bool tree_prefix(const struct lyd_node *node, const char *path,
		 struct prefix *prefix)
{
	const char *text = tree_str(node, path);

	*prefix = (struct prefix){};
	return text && str2prefix(text, prefix);
}

/* A value that selects a case says something, even if it is the default. */
bool tree_is_default(const struct lyd_node *node)
{
	const struct lysc_node *branch = node->schema->parent;

	if (!(node->flags & LYD_DEFAULT) && branch &&
	    branch->nodetype == LYS_CASE && !(branch->flags & LYS_SET_DFLT))
		return false;
	return lyd_is_default(node);
}

const char *tree_changed(const struct lyd_node *node, const char *path)
{
	const struct lyd_node *leaf = find(node, path);

	return leaf && !tree_is_default(leaf) ? lyd_get_value(leaf) : NULL;
}

/* A protocol's vrf leaf says no more than a key does. */
static bool is_label(const struct lysc_node *schema)
{
	return lysc_is_key(schema) ||
	       !strcmp(schema->module->name, "frr-mcast-vrf");
}

bool tree_is_empty(const struct lyd_node *node)
{
	const struct lyd_node *at;

	if (!node)
		return true;
	LYD_TREE_DFS_BEGIN (node, at) {
		if (at != node && !lysc_is_np_cont(at->schema) &&
		    !is_label(at->schema) && !tree_is_default(at))
			return false;
		LYD_TREE_DFS_END(node, at);
	}
	return true;
}
