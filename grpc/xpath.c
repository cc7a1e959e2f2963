// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/xpath.h"

#define NAME_CHARACTERS                                                        \
	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-."

struct parser {
	struct xpath *xpath;
	char *at;
	struct mgmt_error *error;
};

/* The module is empty unless it was written. */
struct name {
	char module[128];
	char local[128];
};

bool xpath_refuse(const struct xpath *xpath, struct mgmt_error *error,
		  const char *format, ...)
{
	char reason[sizeof(error->text) / 2];
	va_list args;

	va_start(args, format);
	vsnprintfrr(reason, sizeof(reason), format, args);
	va_end(args);
	return mgmt_refuse(error, NULL, "%s (%s)", reason, xpath->text);
}

static bool refuse_value(const struct xpath *xpath, struct mgmt_error *error)
{
	const char *reason = ly_errmsg(ly_native_ctx);

	xpath_refuse(xpath, error, "%s", reason ? reason : "Invalid value");
	ly_err_clean(ly_native_ctx, NULL);
	return false;
}

static bool expected(struct parser *parser, const char *what)
{
	return xpath_refuse(parser->xpath, parser->error,
			    "Expected %s at byte %td of the path", what,
			    parser->at - parser->xpath->copy + 1);
}

static bool take(struct parser *parser, char wanted)
{
	parser->at += strspn(parser->at, " ");
	if (*parser->at != wanted)
		return false;
	parser->at++;
	return true;
}

static bool take_word(struct parser *parser, char *word, size_t size)
{
	size_t length = strspn(parser->at, NAME_CHARACTERS);

	if (!length)
		return expected(parser, "a name");
	strlcpy(word, parser->at, MIN(length + 1, size));
	parser->at += length;
	return true;
}

static bool take_name(struct parser *parser, struct name *name)
{
	*name->module = '\0';
	parser->at += strspn(parser->at, " ");
	if (!take_word(parser, name->local, sizeof(name->local)))
		return false;
	if (*parser->at != ':')
		return true;
	parser->at++;
	strlcpy(name->module, name->local, sizeof(name->module));
	return take_word(parser, name->local, sizeof(name->local));
}

static bool schema_is_named(const struct lysc_node *node, const char *module,
			    const char *name)
{
	if (strcmp(node->name, name) != 0)
		return false;
	if (*module)
		return !strcmp(node->module->name, module);
	return node->module == lysc_data_parent(node)->module;
}

const struct lysc_node *schema_child(const struct lysc_node *parent,
				     const char *module_name, const char *name,
				     struct mgmt_error *error)
{
	const struct lys_module *module =
		*module_name ? ly_ctx_get_module_implemented(ly_native_ctx,
							     module_name)
			     : NULL;
	const struct lysc_node *namesake = NULL;
	const struct lysc_node *child = NULL;

	if (!module && *module_name) {
		mgmt_refuse(error, NULL, "This daemon has no module %s",
			    module_name);
		return NULL;
	}
	if (!module && !parent) {
		mgmt_refuse(error, NULL, "At the top, write %s as MODULE:NAME",
			    name);
		return NULL;
	}
	while ((child = lys_getnext(child, parent,
				    parent ? NULL : module->compiled, 0))) {
		if (schema_is_named(child, module_name, name))
			return child;
		if (!strcmp(child->name, name))
			namesake = child;
	}

	if (namesake)
		mgmt_refuse(error, NULL, "Write %s as %s:%s", name,
			    namesake->module->name, name);
	else
		mgmt_refuse(error, NULL, "%s has no node %s",
			    parent ? parent->name : module_name, name);
	return NULL;
}

/* The leaf that holds a step's key at @index, or NULL past the last. */
static const struct lysc_node *key_at(const struct lysc_node *schema,
				      size_t index)
{
	const struct lysc_node *key = lysc_node_child(schema);

	if (schema->nodetype == LYS_LEAFLIST)
		return index ? NULL : schema;
	for (; key && index; index--)
		key = key->next;
	return lysc_is_key(key) ? key : NULL;
}

static bool names_key(const struct lysc_node *key, const struct name *name)
{
	return key->nodetype == LYS_LEAFLIST
		       ? !strcmp(name->local, ".")
		       : schema_is_named(key, name->module, name->local);
}

static const char *take_quoted(struct parser *parser)
{
	char *start;
	char *end;

	if (!take(parser, '\'') && !take(parser, '"'))
		return NULL;
	start = parser->at;
	end = strchr(start, start[-1]);
	if (!end)
		return NULL;
	*end = '\0';
	parser->at = end + 1;
	return start;
}

static bool parse_predicate(struct parser *parser, struct path_step *step)
{
	const struct lysc_node *key;
	const char *value;
	struct name name;
	size_t index = 0;
	LY_ERR result;

	if (!take_name(parser, &name))
		return false;
	while ((key = key_at(step->schema, index)) && !names_key(key, &name))
		index++;
	if (!key)
		return xpath_refuse(parser->xpath, parser->error,
				    "%s is not a key of %s", name.local,
				    step->schema->name);
	if (step->keys[index])
		return xpath_refuse(parser->xpath, parser->error,
				    "The key %s is given twice", name.local);

	value = take(parser, '=') ? take_quoted(parser) : NULL;
	if (!value || !take(parser, ']'))
		return expected(parser, "[KEY='VALUE']");
	result = lyd_value_validate(ly_native_ctx, key, value, strlen(value),
				    NULL, NULL, NULL);
	if (result != LY_SUCCESS && result != LY_EINCOMPLETE)
		return refuse_value(parser->xpath, parser->error);
	step->keys[index] = value;
	return true;
}

static bool parse_step(struct parser *parser, const struct lysc_node **schema)
{
	struct path *path = &parser->xpath->path;
	struct mgmt_error error;
	struct path_step *step;
	struct name name;

	if (!take_name(parser, &name))
		return false;
	/* Clients of FRR write an action's parameters with and without this. */
	if (*schema && ((*schema)->nodetype & (LYS_RPC | LYS_ACTION)) &&
	    !strcmp(name.local, "input"))
		return true;
	if (path->length == PATH_MAX_STEPS)
		return xpath_refuse(parser->xpath, parser->error,
				    "A path has at most %d steps",
				    PATH_MAX_STEPS);
	*schema = schema_child(*schema, name.module, name.local, &error);
	if (!*schema)
		return xpath_refuse(parser->xpath, parser->error, "%s",
				    error.text);

	step = &path->steps[path->length++];
	*step = (struct path_step){ .schema = *schema };
	while (key_at(*schema, step->key_count))
		step->key_count++;
	while (take(parser, '['))
		if (!parse_predicate(parser, step))
			return false;
	return true;
}

bool xpath_parse(struct xpath *xpath, const struct lysc_node *from,
		 const char *text, struct mgmt_error *error)
{
	struct parser parser = { xpath, xpath->copy, error };

	xpath->text = text;
	if (strlcpy(xpath->copy, text, sizeof(xpath->copy)) > MAX_PATH_SIZE)
		return xpath_refuse(xpath, error, "A path has at most %d bytes",
				    MAX_PATH_SIZE);

	xpath->path = (struct path){ .absolute = take(&parser, '/') };
	if (!*parser.at)
		return true;
	if (xpath->path.absolute)
		from = NULL;
	else if (!from)
		return expected(&parser, "a slash");

	do {
		if (!parse_step(&parser, &from))
			return false;
	} while (take(&parser, '/'));
	return !*parser.at || expected(&parser, "a slash");
}

const struct lysc_node *xpath_target(const struct xpath *xpath)
{
	const struct path *path = &xpath->path;

	return path->length ? path->steps[path->length - 1].schema : NULL;
}

bool xpath_names_one(const struct xpath *xpath, struct mgmt_error *error)
{
	for (size_t i = 0; i < xpath->path.length; i++) {
		const struct path_step *step = &xpath->path.steps[i];

		for (size_t key = 0; key < step->key_count; key++)
			if (!step->keys[key])
				return xpath_refuse(
					xpath, error, "%s needs its key %s",
					step->schema->name,
					key_at(step->schema, key)->name);
	}
	return true;
}

/* Clients set a key, to the value that it has, to create its entry. */
static struct lyd_node *make_key(struct lyd_node *node, struct xpath *xpath,
				 const char *value, struct mgmt_error *error)
{
	const struct lysc_node *schema = xpath_target(xpath);
	struct lyd_node *key = NULL;

	xpath->path.length--;
	node = path_make(node, &xpath->path, NULL);
	lyd_find_sibling_val(lyd_child(node), schema, NULL, 0, &key);
	if (key && !lyd_value_compare((struct lyd_node_term *)key, value,
				      strlen(value)))
		return key;
	xpath_refuse(xpath, error, "A key cannot be changed");
	return NULL;
}

struct lyd_node *xpath_make(struct lyd_node *node, struct xpath *xpath,
			    const char *value, struct mgmt_error *error)
{
	const struct lysc_node *target = xpath_target(xpath);
	struct path_step *last = &xpath->path.steps[xpath->path.length - 1];

	if (target->nodetype == LYS_LEAFLIST && !last->keys[0])
		last->keys[0] = value;
	if (!xpath_names_one(xpath, error))
		return NULL;
	if (*value && !(target->nodetype & LYD_NODE_TERM)) {
		xpath_refuse(xpath, error, "%s takes no value", target->name);
		return NULL;
	}
	if (lysc_is_key(target))
		return make_key(node, xpath, value, error);

	node = path_make(node, &xpath->path,
			 target->nodetype == LYS_LEAF ? value : NULL);
	if (!node)
		refuse_value(xpath, error);
	return node;
}
