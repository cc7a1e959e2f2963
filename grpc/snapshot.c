// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/bytes.h"
#include "grpc/snapshot.h"

#define NODES_PER_SLICE 1024

struct snapshot {
	/* Ours once it is no longer the running one, and NULL once lost. */
	struct lyd_node *tree;
	unsigned int readers;
};

/* That of the running configuration, if anybody reads it. */
static struct snapshot *current;
/* Oldest first. */
static struct snapshot *retired[MAX_OLD_SNAPSHOTS];
static size_t retired_count;

static void drop_tree(struct snapshot *snapshot)
{
	size_t kept = 0;

	for (size_t i = 0; i < retired_count; i++)
		if (retired[i] != snapshot)
			retired[kept++] = retired[i];
	retired_count = kept;
	lyd_free_all(snapshot->tree);
	snapshot->tree = NULL;
}

int snapshot_keep(struct lyd_node **tree)
{
	if (!current)
		return 0;
	if (retired_count == MAX_OLD_SNAPSHOTS)
		drop_tree(retired[0]);
	retired[retired_count++] = current;
	current = NULL;
	*tree = NULL;
	return 0;
}

/* As much of the path as names one node. */
static struct path definite_part(struct path path)
{
	for (size_t i = 0; i < path.length; i++)
		for (size_t key = 0; key < path.steps[i].key_count; key++)
			if (!path.steps[i].keys[key])
				path.length = i;
	return path;
}

void reading_begin(struct reading *reading, const struct xpath *xpath)
{
	struct path path = definite_part(xpath->path);
	const struct lyd_node *top = path.length
					     ? path_find(mgmt_running(), &path)
					     : mgmt_running();

	if (!top)
		return;
	if (!current) {
		current = XCALLOC(MTYPE_GRPC, sizeof(*current));
		current->tree = running_config->dnode;
	}
	current->readers++;
	*reading = (struct reading){
		.snapshot = current,
		.xpath = path.length < xpath->path.length ? xpath->text : "/",
		.next = top,
		.end = path.length ? tree_walk(top, false) : NULL,
	};
}

void reading_end(struct reading *reading)
{
	struct snapshot *snapshot = reading->snapshot;

	*reading = (struct reading){};
	if (!snapshot || --snapshot->readers)
		return;
	if (snapshot == current)
		current = NULL;
	else
		drop_tree(snapshot);
	XFREE(MTYPE_GRPC, snapshot);
}

bool reading_is_lost(const struct reading *reading)
{
	return reading->snapshot && !reading->snapshot->tree;
}

/* With its keys and, if it is given no @parent, with copies of its own. */
static struct lyd_node *copy_node(const struct lyd_node *node,
				  struct lyd_node *parent)
{
	struct lyd_node *copy = NULL;

	lyd_dup_single(node, (struct lyd_node_inner *)parent,
		       LYD_DUP_WITH_FLAGS | (parent ? 0 : LYD_DUP_WITH_PARENTS),
		       &copy);
	return copy;
}

/* A slice ends between two entries of a list, or with a top-level node. */
static bool begins_slice(const struct lyd_node *node, size_t count)
{
	return !node->parent || (count >= NODES_PER_SLICE && node->prev->next &&
				 node->prev->schema == node->schema);
}

struct lyd_node *reading_next(struct reading *reading)
{
	const struct lyd_node *last = reading->next;
	struct lyd_node *copy = copy_node(last, NULL);
	const struct lyd_node *node = tree_walk(last, true);
	struct lyd_node *slice;

	for (size_t count = 1;
	     node != reading->end && !begins_slice(node, count);
	     node = tree_walk(node, true), count++) {
		if (lysc_is_key(node->schema))
			continue;
		for (; last != lyd_parent(node); last = lyd_parent(last))
			copy = lyd_parent(copy);
		copy = copy_node(node, copy);
		last = node;
	}

	slice = tree_select(tree_root(copy), reading->xpath);
	reading->next = node;
	if (node == reading->end)
		reading_end(reading);
	return slice;
}
