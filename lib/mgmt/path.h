/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The paths of tree.h, resolved against the schema. For front ends only. */
#ifndef MCAST_MGMT_PATH_H
#define MCAST_MGMT_PATH_H

#include "lib/mgmt/tree.h"

#define PATH_MAX_STEPS 16
#define PATH_MAX_KEYS 6

struct path_step {
	const struct lysc_node *schema;
	/* A list's keys, or a leaf-list's value. None means the first entry. */
	const char *keys[PATH_MAX_KEYS];
	size_t key_count;
};

/* Its keys point at the caller's arguments, or into @literals. */
struct path {
	/* Where the steps begin: at the root, or @up levels above the node. */
	bool absolute;
	size_t up;
	struct path_step steps[PATH_MAX_STEPS];
	size_t length;
	char literals[256];
};

/* @from is the schema of the node that a relative @text starts at. */
void path_parse(struct path *path, const struct lysc_node *from,
		const char *text, va_list *args);

/* The absolute path of a node, valid as long as the node. */
void path_of(struct path *path, const struct lyd_node *node);

/* The schema node at the end of a path without keys. */
const struct lysc_node *path_schema(const struct lysc_node *from,
				    const char *text);

/* Whether @inner is @outer or lies below it. */
bool schema_contains(const struct lysc_node *outer,
		     const struct lysc_node *inner);

/* Follows the path as far as it exists; @found counts the steps taken. */
struct lyd_node *path_follow(const struct lyd_node *node,
			     const struct path *path, size_t *found);
struct lyd_node *path_find(const struct lyd_node *node,
			   const struct path *path);

/*
 * Finds or creates the node and its ancestors, and gives a leaf its @value.
 * What it creates displaces the other cases of a choice. With a NULL @node it
 * begins a new tree. NULL means that the model does not allow a key or value.
 */
struct lyd_node *path_make(struct lyd_node *node, const struct path *path,
			   const char *value);

/* The first top-level node of the tree that holds @node. */
struct lyd_node *tree_root(const struct lyd_node *node);

/* The node after @node in the order of the document, from any tree's top. */
struct lyd_node *tree_walk(const struct lyd_node *node, bool descend);

/* Whether a leaf would have its value without being set. */
bool tree_is_default(const struct lyd_node *node);

#endif
