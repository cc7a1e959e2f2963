// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/yang.h>

#include "lib/mgmt/path.h"

struct parser {
	const char *text;
	const char *at;
	va_list *args;
	struct path *path;
	size_t literals_used;
};

static _Noreturn void fail(const struct parser *parser, const char *problem)
{
	zlog_err("Path \"%s\" %s at \"%s\"", parser->text, problem, parser->at);
	abort();
}

static void expect(const struct parser *parser, bool condition,
		   const char *problem)
{
	if (!condition)
		fail(parser, problem);
}

static bool is_named(const char *name, const char *text, size_t length)
{
	return !strncmp(name, text, length) && !name[length];
}

static const struct lysc_node *parse_name(struct parser *parser,
					  const struct lysc_node *parent)
{
	size_t length = strcspn(parser->at, ":/[");
	const struct lys_module *module = NULL;
	const struct lysc_node *child = NULL;

	if (parser->at[length] == ':') {
		char name[128];

		strlcpy(name, parser->at, MIN(length + 1, sizeof(name)));
		module = ly_ctx_get_module_implemented(ly_native_ctx, name);
		expect(parser, module, "names a module that is not loaded");
		parser->at += length + 1;
		length = strcspn(parser->at, "/[");
	}
	if (!parent && !module)
		fail(parser, "needs a module's name");

	while ((child = lys_getnext(child, parent,
				    parent ? NULL : module->compiled, 0)))
		if (is_named(child->name, parser->at, length) &&
		    (!module || child->module == module))
			break;
	expect(parser, child, "leaves the schema");
	parser->at += length;
	return child;
}

static const char *parse_key(struct parser *parser)
{
	char *literal = parser->path->literals + parser->literals_used;
	const char *start = parser->at + 1;
	size_t length = strcspn(start, "]");

	expect(parser, start[length] == ']', "lacks a bracket");
	parser->at = start + length + 1;
	if (is_named("%s", start, length)) {
		if (!parser->args)
			fail(parser, "can take no argument");
		/* NOLINTNEXTLINE(*valist*): our caller has started it. */
		return va_arg(*parser->args, const char *);
	}

	parser->literals_used += length + 1;
	expect(parser, parser->literals_used <= sizeof(parser->path->literals),
	       "is too long");
	expect(parser, !memchr(start, '%', length), "may use only %s");
	strlcpy(literal, start, length + 1);
	return literal;
}

static size_t key_count(const struct lysc_node *schema)
{
	if (schema->nodetype == LYS_LIST)
		return yang_snode_num_keys(schema);
	return schema->nodetype == LYS_LEAFLIST;
}

static const struct lysc_node *parse_step(struct parser *parser,
					  const struct lysc_node *parent)
{
	struct path_step *step;

	expect(parser, parser->path->length < PATH_MAX_STEPS, "is too deep");
	step = &parser->path->steps[parser->path->length++];
	*step = (struct path_step){ .schema = parse_name(parser, parent) };
	while (*parser->at == '[' && step->key_count < PATH_MAX_KEYS)
		step->keys[step->key_count++] = parse_key(parser);
	expect(parser,
	       !step->key_count || step->key_count == key_count(step->schema),
	       "has the wrong number of keys");
	return step->schema;
}

static const struct lysc_node *parse_dots(struct parser *parser,
					  const struct lysc_node *schema)
{
	if (*++parser->at != '.')
		return schema;

	parser->at++;
	expect(parser, schema, "climbs above the root");
	if (parser->path->length)
		parser->path->length--;
	else
		parser->path->up++;
	return lysc_data_parent(schema);
}

static const struct lysc_node *parse(struct path *path,
				     const struct lysc_node *schema,
				     const char *text, va_list *args)
{
	struct parser parser = { text, text, args, path, 0 };

	path->absolute = *text == '/';
	path->up = 0;
	path->length = 0;
	if (path->absolute)
		schema = NULL;

	while (*parser.at) {
		if (*parser.at == '/')
			parser.at++;
		else if (*parser.at == '.')
			schema = parse_dots(&parser, schema);
		else
			schema = parse_step(&parser, schema);
	}
	return schema;
}

void path_parse(struct path *path, const struct lysc_node *from,
		const char *text, va_list *args)
{
	parse(path, from, text, args);
}

const struct lysc_node *path_schema(const struct lysc_node *from,
				    const char *text)
{
	struct path path;

	return parse(&path, from, text, NULL);
}

static struct path_step step_of(const struct lyd_node *node)
{
	struct path_step step = { .schema = node->schema };

	if (node->schema->nodetype == LYS_LEAFLIST)
		step.keys[step.key_count++] = lyd_get_value(node);
	for (node = lyd_child(node); node && lysc_is_key(node->schema);
	     node = node->next)
		step.keys[step.key_count++] = lyd_get_value(node);
	return step;
}

void path_of(struct path *path, const struct lyd_node *node)
{
	size_t depth = 0;

	for (const struct lyd_node *at = node; at; at = lyd_parent(at))
		depth++;
	assert(depth <= PATH_MAX_STEPS);

	path->absolute = true;
	path->up = 0;
	path->length = depth;
	for (; node; node = lyd_parent(node))
		path->steps[--depth] = step_of(node);
}

bool schema_contains(const struct lysc_node *outer,
		     const struct lysc_node *inner)
{
	while (inner && inner != outer)
		inner = inner->parent;
	return inner;
}

struct lyd_node *tree_root(const struct lyd_node *node)
{
	while (node && node->parent)
		node = lyd_parent(node);
	return lyd_first_sibling(node);
}

struct lyd_node *tree_walk(const struct lyd_node *node, bool descend)
{
	if (descend && lyd_child(node))
		return lyd_child(node);
	while (node && !node->next)
		node = lyd_parent(node);
	return node ? node->next : NULL;
}

static struct lyd_node *create(struct lyd_node *parent,
			       const struct path_step *step, const char *value)
{
	const struct lys_module *module = step->schema->module;
	const char *name = step->schema->name;
	const char *const *keys = step->keys;
	struct lyd_node *node = NULL;

	for (size_t i = 0; i < key_count(step->schema); i++)
		if (!keys[i])
			return NULL;

	if (step->schema->nodetype == LYS_LIST)
		lyd_new_list(parent, module, name, false, &node, keys[0],
			     keys[1], keys[2], keys[3], keys[4], keys[5]);
	else if (step->schema->nodetype == LYS_LEAFLIST)
		lyd_new_term(parent, module, name, keys[0], false, &node);
	else if (step->schema->nodetype == LYS_LEAF)
		lyd_new_term(parent, module, name, value, false, &node);
	else
		lyd_new_inner(parent, module, name, false, &node);
	return node;
}

/*
 * libyang looks entries up by an XPath predicate, which cannot quote every
 * text, or by an example, which needs a parent of its own.
 */
static struct lyd_node *find_entry(const struct lyd_node *siblings,
				   const struct path_step *step)
{
	struct lyd_node *parent = NULL;
	struct lyd_node *found = NULL;
	struct lyd_node *example;

	if (siblings->parent)
		lyd_dup_single(lyd_parent(siblings), NULL, 0, &parent);
	example = create(parent, step, NULL);
	if (example)
		lyd_find_sibling_first(siblings, example, &found);
	lyd_free_tree(parent ? parent : example);
	return found;
}

static struct lyd_node *find(const struct lyd_node *siblings,
			     const struct path_step *step)
{
	struct lyd_node *found = NULL;

	if (siblings && step->key_count)
		return find_entry(siblings, step);
	lyd_find_sibling_val(siblings, step->schema, NULL, 0, &found);
	return found;
}

struct lyd_node *path_follow(const struct lyd_node *node,
			     const struct path *path, size_t *found)
{
	const struct lyd_node *root = node;

	for (size_t i = 0; i < path->up; i++)
		node = lyd_parent(node);
	if (path->absolute)
		node = NULL;

	for (*found = 0; *found < path->length; ++*found) {
		const struct lyd_node *child = find(node ? lyd_child(node)
							 : tree_root(root),
						    &path->steps[*found]);

		if (!child)
			break;
		node = child;
	}
	return (struct lyd_node *)node;
}

struct lyd_node *path_find(const struct lyd_node *node, const struct path *path)
{
	size_t found;
	struct lyd_node *last = path_follow(node, path, &found);

	return found == path->length ? last : NULL;
}

static void delete_case(struct lyd_node *parent, const struct lysc_node *branch)
{
	const struct lysc_node *schema = NULL;
	struct lyd_node *node;

	while ((schema = lys_getnext(schema, branch, NULL, 0)))
		while (!lyd_find_sibling_val(lyd_child(parent), schema, NULL, 0,
					     &node))
			lyd_free_tree(node);
}

/* RFC 7950 7.9: creating a node of one case deletes those of the others. */
static void delete_other_cases(const struct lyd_node *node)
{
	const struct lysc_node *branch;

	for (const struct lysc_node *own = node->schema->parent;
	     own && own->nodetype == LYS_CASE; own = own->parent->parent)
		LY_LIST_FOR (lysc_node_child(own->parent), branch)
			if (branch != own)
				delete_case(lyd_parent(node), branch);
}

static struct lyd_node *change(struct lyd_node *leaf, const char *value)
{
	LY_ERR result = lyd_change_term(leaf, value);

	/* The last two mean that it had the value already. */
	if (result == LY_SUCCESS || result == LY_EEXIST || result == LY_ENOT)
		return leaf;
	return NULL;
}

struct lyd_node *path_make(struct lyd_node *node, const struct path *path,
			   const char *value)
{
	struct lyd_node *root = node;
	size_t found;

	node = path_follow(root, path, &found);
	if (found == path->length && node && value)
		return change(node, value);

	/* Each mention of a list that has no keys is a new entry. */
	if (found && found == path->length && node &&
	    node->schema->nodetype == LYS_LIST && !key_count(node->schema)) {
		node = lyd_parent(node);
		found--;
	}

	for (; found < path->length; found++) {
		node = create(node, &path->steps[found], value);
		if (!node)
			return NULL;
		if (node->parent)
			delete_other_cases(node);
		else if (root)
			lyd_insert_sibling(tree_root(root), node, NULL);
	}
	return node;
}
