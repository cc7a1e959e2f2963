// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/outline.h"
#include "grpc/xpath.h"

/* Its descendants follow it, up to @end. Texts are offsets. */
struct item {
	uint32_t end;
	uint32_t line;
	uint32_t name;
	uint32_t value;
	uint32_t identity;
	uint8_t form;
	bool in_array;
};

static struct item *item_at(const struct outline *outline, size_t index)
{
	return (struct item *)outline->items.data + index;
}

static size_t item_count(const struct outline *outline)
{
	return outline->items.length / sizeof(struct item);
}

static const char *text_at(const struct outline *outline, uint32_t offset)
{
	return outline->texts.data + offset;
}

static uint32_t keep(struct outline *outline, const char *text)
{
	uint32_t offset = outline->texts.length;

	bytes_add(&outline->texts, text, strlen(text) + 1);
	return offset;
}

bool outline_refuse(const struct outline *outline, const char *format, ...)
{
	char reason[sizeof(outline->error->text) / 2];
	va_list args;

	va_start(args, format);
	vsnprintfrr(reason, sizeof(reason), format, args);
	va_end(args);
	return mgmt_refuse(outline->error, NULL, "Line %u: %s", outline->line,
			   reason);
}

bool outline_open(struct outline *outline, const char *name, bool in_array)
{
	struct item item = { .line = outline->line, .in_array = in_array };
	const struct item *last;

	if (outline->depth == PATH_MAX_STEPS)
		return outline_refuse(outline,
				      "Nodes are nested at most %d deep",
				      PATH_MAX_STEPS);
	if (strnlen(name, MAX_NAME_SIZE) == MAX_NAME_SIZE)
		return outline_refuse(outline, "No node has so long a name");

	last = outline->items.length
		       ? item_at(outline, outline->open[outline->depth])
		       : NULL;
	/* The entries of an array share one copy of their name. */
	if (in_array && last && !strcmp(text_at(outline, last->name), name))
		item.name = last->name;
	else
		item.name = keep(outline, name);
	outline->open[outline->depth++] = item_count(outline);
	bytes_add(&outline->items, &item, sizeof(item));
	return true;
}

void outline_close(struct outline *outline, enum form form, const char *value,
		   const char *identity)
{
	struct item *item = item_at(outline, outline->open[--outline->depth]);

	item->end = item_count(outline);
	item->form = form;
	item->value = keep(outline, value);
	item->identity = identity == value ? item->value
					   : keep(outline, identity);
}

void outline_clear(struct outline *outline)
{
	bytes_clear(&outline->items);
	bytes_clear(&outline->texts);
}

enum form json_form(const struct lysc_type *type)
{
	switch (type->basetype) {
	case LY_TYPE_EMPTY:
		return FORM_EMPTY;
	case LY_TYPE_BOOL:
	case LY_TYPE_INT8:
	case LY_TYPE_INT16:
	case LY_TYPE_INT32:
	case LY_TYPE_UINT8:
	case LY_TYPE_UINT16:
	case LY_TYPE_UINT32:
		return FORM_BARE;
	default:
		return FORM_STRING;
	}
}

/* Building */

struct builder {
	struct outline *outline;
	struct lyd_node **tree;
	struct lyd_node *parent;
	const struct item *item;
};

/* In the private pointer of each node that the document has given. */
static char given;

static bool __attribute__((format(printf, 2, 3)))
refuse(const struct builder *builder, const char *format, ...)
{
	struct mgmt_error *error = builder->outline->error;
	char reason[sizeof(error->text) / 2];
	va_list args;

	va_start(args, format);
	vsnprintfrr(reason, sizeof(reason), format, args);
	va_end(args);
	return mgmt_refuse(error, builder->parent, "Line %u: %s",
			   builder->item->line, reason);
}

/* A key is in the module of its list. */
static bool names_key(const char *name, const struct lysc_node *key)
{
	const char *colon = strchr(name, ':');
	const char *module = key->module->name;

	if (!colon)
		return !strcmp(key->name, name);
	return !strcmp(key->name, colon + 1) &&
	       !strncmp(module, name, colon - name) && !module[colon - name];
}

static const struct lysc_node *find_schema(const struct builder *builder)
{
	const char *name = text_at(builder->outline, builder->item->name);
	const struct lysc_node *parent = builder->parent
						 ? builder->parent->schema
						 : NULL;
	char module[MAX_NAME_SIZE] = "";
	struct mgmt_error error;
	const struct lysc_node *schema;

	if (strchr(name, ':')) {
		strlcpy(module, name, strcspn(name, ":") + 1);
		name = strchr(name, ':') + 1;
	}
	schema = schema_child(parent, module, name, &error);
	if (!schema)
		refuse(builder, "%s", error.text);
	else if (!(schema->flags & LYS_CONFIG_W) ||
		 (schema->nodetype & (LYS_RPC | LYS_ACTION | LYS_NOTIF)))
		refuse(builder, "%s is not configuration", name);
	else
		return schema;
	return NULL;
}

static const struct lysc_type *type_of(const struct lysc_node *schema)
{
	const struct lysc_type *type =
		((const struct lysc_node_leaf *)schema)->type;

	if (type->basetype == LY_TYPE_LEAFREF)
		return ((const struct lysc_type_leafref *)type)->realtype;
	return type;
}

static bool check_json(const struct builder *builder,
		       const struct lysc_node *schema)
{
	static const char *const descriptions[] = {
		[FORM_OBJECT] = "an object",
		[FORM_STRING] = "a value in quotes",
		[FORM_BARE] = "a value without quotes",
		[FORM_EMPTY] = "[null]",
	};
	bool is_list = schema->nodetype & (LYS_LIST | LYS_LEAFLIST);
	enum form form = builder->item->form;
	enum form wanted = FORM_OBJECT;

	if (is_list != builder->item->in_array)
		return refuse(builder, "%s takes %s array", schema->name,
			      is_list ? "an" : "no");
	if (schema->nodetype & LYD_NODE_TERM) {
		if (type_of(schema)->basetype == LY_TYPE_UNION &&
		    form != FORM_OBJECT)
			return true;
		wanted = json_form(type_of(schema));
	}
	return form == wanted || form == FORM_NO_ENTRIES ||
	       refuse(builder, "%s takes %s", schema->name,
		      descriptions[wanted]);
}

static bool check_form(const struct builder *builder,
		       const struct lysc_node *schema)
{
	const struct item *item = builder->item;
	const char *value = text_at(builder->outline, item->value);

	if (item->form != FORM_ELEMENT)
		return check_json(builder, schema);
	return (schema->nodetype & LYD_NODE_TERM) ||
	       !value[strspn(value, BLANKS)] ||
	       refuse(builder, "%s takes no value", schema->name);
}

static const char *value_of(const struct outline *outline,
			    const struct item *item,
			    const struct lysc_node *schema)
{
	return text_at(outline, type_of(schema)->basetype == LY_TYPE_IDENT
					? item->identity
					: item->value);
}

#define each_child(child, outline, parent)                                     \
	for (const struct item *(child) = (parent) + 1;                        \
	     (child) < item_at(outline, (parent)->end);                        \
	     (child) = item_at(outline, (child)->end))

/* In JSON they may stand anywhere in the entry. */
static bool find_keys(const struct builder *builder, struct path_step *step)
{
	const struct outline *outline = builder->outline;

	for (const struct lysc_node *key = lysc_node_child(step->schema);
	     lysc_is_key(key); key = key->next) {
		const char **value = &step->keys[step->key_count++];

		each_child (child, outline, builder->item)
			if (!*value &&
			    names_key(text_at(outline, child->name), key))
				*value = value_of(outline, child, key);
		if (!*value)
			return refuse(builder, "%s needs its key %s",
				      step->schema->name, key->name);
	}
	return true;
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

/* Making the node would settle this silently, in its own favour. */
static bool check_case(const struct builder *builder,
		       const struct lysc_node *schema)
{
	const struct lysc_node *other = NULL;

	if (!builder->parent || schema->parent->nodetype != LYS_CASE)
		return true;
	while ((other = lys_getnext(other, builder->parent->schema, NULL, 0)))
		if (in_rival_cases(schema, other) &&
		    !lyd_find_sibling_val(lyd_child(builder->parent), other,
					  NULL, 0, NULL))
			return refuse(builder, "%s and %s exclude each other",
				      other->name, schema->name);
	return true;
}

static struct lyd_node *make_node(const struct builder *builder,
				  const struct lysc_node *schema)
{
	struct path path = { .absolute = !builder->parent, .length = 1 };
	struct path_step *step = path.steps;
	const char *value = NULL;
	struct lyd_node *node;

	step->schema = schema;
	if (schema->nodetype == LYS_LEAF)
		value = value_of(builder->outline, builder->item, schema);
	else if (schema->nodetype == LYS_LEAFLIST)
		step->keys[step->key_count++] = value_of(builder->outline,
							 builder->item, schema);
	else if (!find_keys(builder, step))
		return NULL;

	node = path_make(builder->parent ? builder->parent : *builder->tree,
			 &path, value);
	if (node)
		*builder->tree = tree_root(node);
	else
		refuse(builder, "Bad %s: %s", schema->name,
		       ly_errmsg(ly_native_ctx));
	return node;
}

static bool build(const struct builder *builder)
{
	const struct lysc_node *schema = find_schema(builder);
	struct builder below = *builder;

	if (!schema || !check_form(builder, schema))
		return false;
	if (builder->item->form == FORM_NO_ENTRIES)
		return true;
	if (!check_case(builder, schema))
		return false;
	below.parent = make_node(builder, schema);
	if (!below.parent)
		return false;
	if (below.parent->priv)
		return refuse(&below, "%s is given twice", schema->name);
	below.parent->priv = &given;

	each_child (child, builder->outline, builder->item) {
		below.item = child;
		if (!build(&below))
			return false;
	}
	return true;
}

bool outline_build(struct outline *outline, struct lyd_node **tree)
{
	struct builder builder = { .outline = outline, .tree = tree };

	for (size_t i = 0; i < item_count(outline); i = builder.item->end) {
		builder.item = item_at(outline, i);
		if (!build(&builder))
			return false;
	}
	for (struct lyd_node *node = *tree; node; node = tree_walk(node, true))
		node->priv = NULL;
	return true;
}
