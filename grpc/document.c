// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/document.h"

#define BYTE_ORDER_MARK "\uFEFF"
#define BLANKS " \t\r\n"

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

static bool in_rival_cases(const struct lysc_node *one,
			   const struct lysc_node *other)
{
	for (const struct lysc_node *branch = one->parent;
	     branch && branch->nodetype == LYS_CASE;
	     branch = branch->parent->parent)
		if (schema_contains(branch->parent, other) &&
		    !schema_contains(branch, other))
			return true;
	return false;
}

/* A merge would settle these silently, in favour of the later node. */
static bool check_node(const struct lyd_node *node, struct mgmt_error *error)
{
	const char *name = node->schema->name;

	if (node->meta)
		return mgmt_refuse(error, node,
				   "The attribute %s is not supported",
				   node->meta->name);
	if (document_match(node, node) != node)
		return mgmt_refuse(error, node, "%s is given twice", name);
	if (node->next && in_rival_cases(node->schema, node->next->schema))
		return mgmt_refuse(error, node, "%s and %s exclude each other",
				   name, node->next->schema->name);
	return true;
}

static bool check_nodes(const struct lyd_node *tree, struct mgmt_error *error)
{
	for (; tree; tree = tree_walk(tree, true))
		if (!check_node(tree, error))
			return false;
	return true;
}

static bool parse(const char *text, LYD_FORMAT format, struct lyd_node **tree,
		  struct mgmt_error *error)
{
	uint32_t options = LYD_PARSE_ONLY | LYD_PARSE_STRICT |
			   LYD_PARSE_NO_STATE;
	struct ly_in *in = NULL;
	LY_ERR result;

	if (format == LYD_JSON && text[strspn(text, BLANKS)] != '{')
		return mgmt_refuse(error, NULL,
				   "The document is no JSON object");

	result = ly_in_new_memory(text, &in);
	if (!result)
		result = lyd_parse_data(ly_native_ctx, NULL, in, format,
					options, 0, tree);
	if (!result)
		text += ly_in_parsed(in);
	ly_in_free(in, false);

	if (result)
		return mgmt_refuse_as_libyang(error);
	if (text[strspn(text, BLANKS)])
		return mgmt_refuse(error, NULL, "Text follows the document");
	return true;
}

bool document_parse(const char *text, LYD_FORMAT format, struct lyd_node **tree,
		    struct mgmt_error *error)
{
	if (!strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		text += strlen(BYTE_ORDER_MARK);

	*tree = NULL;
	if (parse(text, format, tree, error) && check_nodes(*tree, error))
		return true;
	lyd_free_all(*tree);
	*tree = NULL;
	return false;
}
