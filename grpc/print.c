// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/outline.h"
#include "grpc/print.h"
#include "grpc/secret.h"

#define NODES_PER_TURN 4096

#define add(printer, ...) add_all(printer, MGMT_LIST(__VA_ARGS__))

static void add_all(struct printer *printer, const char *const *texts)
{
	while (*texts)
		bytes_add_text(&printer->text, *texts++);
}

static const char *json_escape(char character)
{
	switch (character) {
	case '"':
		return "\\\"";
	case '\\':
		return "\\\\";
	default:
		return NULL;
	}
}

static const char *xml_escape(char character)
{
	switch (character) {
	case '&':
		return "&amp;";
	case '<':
		return "&lt;";
	case '>':
		return "&gt;";
	default:
		return NULL;
	}
}

static void add_escaped(struct printer *printer, const char *text,
			const char *(*escape)(char))
{
	/* Names from the kernel or from FRR's lists may have any bytes. */
	uint8_t highest = text_is_utf8(text) ? UINT8_MAX : INT8_MAX;
	const char *plain = text;

	for (; *text; text++) {
		uint8_t byte = *text;
		const char *substitute = byte < ' ' || byte > highest
						 ? "\uFFFD"
						 : escape(*text);

		if (!substitute)
			continue;
		bytes_add(&printer->text, plain, text - plain);
		bytes_add_text(&printer->text, substitute);
		plain = text + 1;
	}
	bytes_add(&printer->text, plain, text - plain);
}

static bool is_leaf(const struct lyd_node *node)
{
	return node->schema->nodetype & LYD_NODE_TERM;
}

static bool changes_module(const struct lyd_node *node)
{
	return !node->parent ||
	       node->parent->schema->module != node->schema->module;
}

/* For a union, that of the member type that it matched. */
static const struct lyd_value *value_of(const struct lyd_node *leaf)
{
	const struct lyd_value *value =
		&((const struct lyd_node_term *)leaf)->value;

	while (value->realtype->basetype == LY_TYPE_UNION)
		value = &value->subvalue->value;
	return value;
}

static bool in_array(const struct lyd_node *node)
{
	return node && (node->schema->nodetype & (LYS_LIST | LYS_LEAFLIST));
}

static void json_value(struct printer *printer, const struct lyd_node *leaf)
{
	const char *text = secret_masked_value(leaf);

	switch (json_form(value_of(leaf)->realtype)) {
	case FORM_EMPTY:
		add(printer, "[null]");
		break;
	case FORM_BARE:
		add(printer, text);
		break;
	default:
		add(printer, "\"");
		add_escaped(printer, text, json_escape);
		add(printer, "\"");
	}
}

static void json_name(struct printer *printer, const struct lyd_node *node)
{
	if (printer->last)
		add(printer, in_array(printer->last) ? "]," : ",");
	add(printer, "\"");
	if (changes_module(node))
		add(printer, node->schema->module->name, ":");
	add(printer, node->schema->name, in_array(node) ? "\":[" : "\":");
}

static void json_open(struct printer *printer, const struct lyd_node *node)
{
	if (printer->last && printer->last->schema == node->schema)
		add(printer, ",");
	else
		json_name(printer, node);

	if (is_leaf(node))
		json_value(printer, node);
	else
		add(printer, "{");
}

static void xml_open(struct printer *printer, const struct lyd_node *node)
{
	add(printer, "<", node->schema->name);
	if (changes_module(node))
		add(printer, " xmlns=\"", node->schema->module->ns, "\"");
	if (!is_leaf(node)) {
		add(printer, ">");
		return;
	}

	/* An identity's canonical text has its module's name for a prefix. */
	if (value_of(node)->realtype->basetype == LY_TYPE_IDENT) {
		const struct lys_module *module = value_of(node)->ident->module;

		add(printer, " xmlns:", module->name, "=\"", module->ns, "\"");
	}
	add(printer, ">");
	add_escaped(printer, secret_masked_value(node), xml_escape);
	add(printer, "</", node->schema->name, ">");
}

/* A default value need not be shown to select a case that is selected. */
static bool goes_without_saying(const struct lyd_node *leaf)
{
	return tree_is_default(leaf) ||
	       (lyd_is_default(leaf) && !lyd_is_default(leaf->prev) &&
		leaf->prev->schema->parent == leaf->schema->parent);
}

static bool is_shown(const struct printer *printer, const struct lyd_node *node)
{
	const struct lyd_node *child;

	if (is_leaf(node))
		return printer->with_defaults ||
		       (node->schema->flags & LYS_CONFIG_R) ||
		       !goes_without_saying(node);
	if (!lysc_is_np_cont(node->schema))
		return true;
	LY_LIST_FOR (lyd_child(node), child)
		if (is_shown(printer, child))
			return true;
	return false;
}

static void visit(struct printer *printer, const struct lyd_node *node)
{
	printer->next = node->next;
	if (!is_shown(printer, node))
		return;

	(printer->format == LYD_XML ? xml_open : json_open)(printer, node);
	printer->last = node;
	if (!is_leaf(node)) {
		printer->parent = node;
		printer->last = NULL;
		printer->next = lyd_child(node);
	}
}

/* Returns false at the end of the document. */
static bool close_parent(struct printer *printer)
{
	const struct lyd_node *node = printer->parent;

	if (printer->format == LYD_JSON)
		add(printer, in_array(printer->last) ? "]}" : "}");
	else if (node)
		add(printer, "</", node->schema->name, ">");
	if (!node)
		return false;

	printer->parent = lyd_parent(node);
	printer->last = node;
	printer->next = node->next;
	return true;
}

void print_begin(struct printer *printer, const struct lyd_node *tree)
{
	printer->parent = NULL;
	printer->last = NULL;
	printer->next = tree;
	add(printer, printer->format == LYD_JSON ? "{" : "");
}

bool print_some(struct printer *printer)
{
	for (int i = 0; i < NODES_PER_TURN; i++) {
		if (printer->next)
			visit(printer, printer->next);
		else if (!close_parent(printer))
			return false;
	}
	return true;
}

void print_all(struct printer *printer, const struct lyd_node *tree)
{
	print_begin(printer, tree);
	while (print_some(printer))
		;
}

size_t print_estimate(const struct printer *printer,
		      const struct lyd_node *tree)
{
	bool xml = printer->format == LYD_XML;
	size_t size = 0;

	for (; tree; tree = tree_walk(tree, true)) {
		const struct lys_module *module = tree->schema->module;

		size += strlen(tree->schema->name) * (xml ? 2 : 1) +
			strlen("\"\":\"\",");
		if (changes_module(tree))
			size += strlen(xml ? module->ns : module->name) +
				strlen(" xmlns=\"\"");
		if (is_leaf(tree))
			size += strlen(lyd_get_value(tree));
	}
	return size;
}
