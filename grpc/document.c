// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/document.h"
#include "grpc/outline.h"

#define BYTE_ORDER_MARK "\uFEFF"

struct lyd_node *document_copy(const struct lyd_node *tree)
{
	return tree ? yang_dnode_dup(tree) : NULL;
}

struct lyd_node *document_match(const struct lyd_node *siblings,
				const struct lyd_node *node)
{
	struct lyd_node *match = NULL;

	if (node->schema->nodetype & (LYS_LIST | LYS_LEAFLIST))
		lyd_find_sibling_first(siblings, node, &match);
	else
		lyd_find_sibling_val(siblings, node->schema, NULL, 0, &match);
	return match;
}

void document_remove(struct lyd_node **tree, struct lyd_node *node)
{
	if (node == *tree)
		*tree = node->next;
	lyd_free_tree(node);
}

bool document_parse(const char *text, LYD_FORMAT format, struct lyd_node **tree,
		    struct mgmt_error *error)
{
	struct outline outline = { .error = error };
	bool whole;

	if (!strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		text += strlen(BYTE_ORDER_MARK);

	*tree = NULL;
	whole = (format == LYD_XML ? xml_read : json_read)(&outline, text) &&
		outline_build(&outline, tree);
	outline_clear(&outline);
	if (!whole) {
		lyd_free_all(*tree);
		*tree = NULL;
	}
	return whole;
}
