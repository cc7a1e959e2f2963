// SPDX-License-Identifier: GPL-2.0-or-later
/* A three-way merge of configuration. A default value counts as absent. */
#include <zebra.h>

#include "grpc/document.h"

static struct lyd_node *match_given(const struct lyd_node *siblings,
				    const struct lyd_node *node)
{
	struct lyd_node *match = document_match(siblings, node);

	return match && !(match->flags & LYD_DEFAULT) ? match : NULL;
}

static struct lyd_node *counterpart(const struct lyd_node *tree,
				    const struct lyd_node *node)
{
	if (node->parent)
		tree = lyd_child(counterpart(tree, lyd_parent(node)));
	return document_match(tree, node);
}

/* Both lists are siblings in the same place. */
static void remove_missing(struct lyd_node **tree,
			   const struct lyd_node *before,
			   const struct lyd_node *after)
{
	for (; before; before = before->next) {
		const struct lyd_node *kept = match_given(after, before);

		if (before->flags & LYD_DEFAULT)
			continue;
		/* What others put in a mere container stays. */
		if (kept || lysc_is_np_cont(before->schema))
			remove_missing(tree, lyd_child(before),
				       lyd_child(kept));
		else
			document_remove(tree, counterpart(*tree, before));
	}
}

static void put(struct lyd_node **tree, const struct lyd_node *node)
{
	bool is_leaf = node->schema->nodetype == LYS_LEAF;
	struct lyd_node *made;
	struct path path;

	path_of(&path, node);
	made = path_make(*tree, &path, is_leaf ? lyd_get_value(node) : NULL);
	if (made)
		*tree = tree_root(made);
}

static void put_changed(struct lyd_node **tree, const struct lyd_node *before,
			const struct lyd_node *after)
{
	for (; after; after = after->next) {
		const struct lyd_node *old = match_given(before, after);

		if ((after->flags & LYD_DEFAULT) || lysc_is_key(after->schema))
			continue;
		if (!old || lyd_compare_single(old, after, 0))
			put(tree, after);
		put_changed(tree, lyd_child(old), lyd_child(after));
	}
}

/* Whether entries were moved, or added anywhere but at the end. */
static bool is_reordered(const struct lyd_node *before,
			 const struct lyd_node *first)
{
	const struct lyd_node *entry = first;
	struct lyd_node *old;

	LYD_LIST_FOR_INST (before, first->schema, old) {
		const struct lyd_node *kept = document_match(first, old);

		if (kept && kept != entry)
			return true;
		if (kept)
			entry = tree_next(entry);
	}
	return false;
}

static void copy_order(struct lyd_node *tree, const struct lyd_node *entry)
{
	struct lyd_node *previous = NULL;

	for (; entry; entry = tree_next(entry)) {
		struct lyd_node *own = counterpart(tree, entry);

		if (own && previous)
			lyd_insert_after(previous, own);
		if (own)
			previous = own;
	}
}

static void order_changed(struct lyd_node *tree, const struct lyd_node *before,
			  const struct lyd_node *after)
{
	const struct lysc_node *previous = NULL;

	for (; before && after; after = after->next) {
		if (after->schema != previous &&
		    lysc_is_userordered(after->schema) &&
		    is_reordered(before, after))
			copy_order(tree, after);
		order_changed(tree, lyd_child(document_match(before, after)),
			      lyd_child(after));
		previous = after->schema;
	}
}

void document_merge(struct lyd_node **tree, const struct lyd_node *before,
		    const struct lyd_node *after)
{
	remove_missing(tree, before, after);
	put_changed(tree, before, after);
	order_changed(*tree, before, after);
}
