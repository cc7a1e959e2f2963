// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An edit checks each change against the model's types as it is asked for, and
 * makes them all at the end, when none can fail. So a refused command needs no
 * undoing, and no copy of the tree.
 */
#include <zebra.h>

#include <lib/vrf.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/internal.h"
#include "lib/mgmt/lines.h"

DEFINE_MTYPE_STATIC(MCAST, EDIT, "Configuration edit");

enum operation {
	MAKE,
	DELETE,
	PLACE
};

struct change {
	struct change *next;
	enum operation operation;
	struct path path;
	const char *value;
	size_t position;
};

/* Callers' strings may be gone by the end of the command. */
struct string {
	struct string *next;
	char text[];
};

struct edit {
	struct vty *vty;
	struct path at;
	/* Whether the command has asked which VRF it is for. */
	bool heeds_vrf;
	struct change *changes;
	struct change **tail;
	struct string *strings;
	struct mgmt_error error;
};

/*
 * The entry that the previous edit placed. A file gives entries in their order,
 * and this saves counting from the first for each.
 */
static struct placed {
	const struct lyd_node *entry;
	size_t position;
	uint32_t version;
} last_placed;

void edit_forget_candidate(void)
{
	last_placed.entry = NULL;
	filter_index_clear();
}

static const char *keep(struct edit *edit, const char *text)
{
	struct string *string;
	size_t size;

	if (!text)
		return NULL;
	size = strlen(text) + 1;
	string = XMALLOC(MTYPE_EDIT, sizeof(*string) + size);
	string->next = edit->strings;
	edit->strings = string;
	return memcpy(string->text, text, size);
}

static struct lyd_node *candidate(const struct edit *edit)
{
	return edit->vty->candidate_config->dnode;
}

void edit_refuse(struct edit *edit, const char *format, ...)
{
	va_list args;

	if (*edit->error.text)
		return;
	va_start(args, format);
	vsnprintfrr(edit->error.text, sizeof(edit->error.text), format, args);
	va_end(args);
}

struct edit *edit_begin(struct vty *vty)
{
	static const struct nb_config *last_edited;
	struct edit *edit = XCALLOC(MTYPE_EDIT, sizeof(*edit));

	/* Files, drafts and reloads may take turns. */
	if (last_edited != vty->candidate_config)
		edit_forget_candidate();
	last_edited = vty->candidate_config;
	batch_before_command(vty);
	reload_before_command(vty);
	edit->vty = vty;
	edit->at.absolute = true;
	edit->tail = &edit->changes;
	return edit;
}

const char *edit_interface(const struct vty *vty)
{
	return block_name(vty);
}

static const char *enclosing_vrf(const struct vty *vty)
{
	return vty->node == VRF_NODE ? block_name(vty) : VRF_DEFAULT_NAME;
}

const char *edit_vrf(struct edit *edit)
{
	edit->heeds_vrf = true;
	return enclosing_vrf(edit->vty);
}

/* Makes @path absolute, and independent of the caller's memory. */
static void append(struct edit *edit, struct path *path,
		   const struct path *more)
{
	path->absolute = true;
	path->length = more->absolute ? 0 : path->length - more->up;
	assert(path->length + more->length <= PATH_MAX_STEPS);

	for (size_t i = 0; i < more->length; i++) {
		struct path_step *step = &path->steps[path->length++];

		*step = more->steps[i];
		for (size_t key = 0; key < step->key_count; key++)
			step->keys[key] = keep(edit, step->keys[key]);
	}
}

static const struct lysc_node *last_schema(const struct path *path)
{
	return path->length ? path->steps[path->length - 1].schema : NULL;
}

static void resolve(struct edit *edit, struct path *path, const char *text,
		    va_list *args)
{
	struct path parsed;

	path_parse(&parsed, last_schema(&edit->at), text, args);
	if (path != &edit->at)
		*path = edit->at;
	append(edit, path, &parsed);
}

void edit_at(struct edit *edit, const char *path, ...)
{
	va_list args;

	va_start(args, path);
	resolve(edit, &edit->at, path, &args);
	va_end(args);
}

const char *edit_unused_name(struct edit *edit, const char *type,
			     const char *vrf)
{
	char name[VRF_NAMSIZ + sizeof("-4294967295")];

	strlcpy(name, vrf, sizeof(name));
	for (unsigned int number = 2;
	     tree_find(candidate(edit), MGMT_PROTOCOL "[%s][%s]", type, name);
	     number++)
		snprintf(name, sizeof(name), "%s-%u", vrf, number);
	return keep(edit, name);
}

void edit_at_protocol(struct edit *edit, const char *type)
{
	const char *vrf = edit_vrf(edit);
	const struct lyd_node *entry = mgmt_protocol(candidate(edit), type,
						     vrf);

	edit_at(edit, MGMT_PROTOCOL "[%s][%s]", type,
		entry ? tree_str(entry, "name")
		      : edit_unused_name(edit, type, vrf));
	if (!entry && !vrf_name_is_default(vrf))
		edit_set(edit, vrf, "vrf");
	if (!entry)
		each_preset (preset, type)
			edit_set(edit, preset->value, preset->path, NULL);
}

const struct lyd_node *edit_find(struct edit *edit, const char *path, ...)
{
	struct path whole;
	va_list args;

	va_start(args, path);
	resolve(edit, &whole, path, &args);
	va_end(args);
	return path_find(candidate(edit), &whole);
}

/* NULL unless the leaf is an unsigned number with a range of its own. */
static const struct lysc_range *range_of(const struct lysc_node *leaf)
{
	const struct lysc_type *type =
		((const struct lysc_node_leaf *)leaf)->type;

	if (type->basetype < LY_TYPE_UINT8 || type->basetype > LY_TYPE_UINT64)
		return NULL;
	return ((const struct lysc_type_num *)type)->range;
}

static void check_value(struct edit *edit, const struct lysc_node *leaf,
			const char *value)
{
	const struct lysc_range *range = range_of(leaf);
	const char *reason;
	LY_ERR result;

	if (!value) {
		edit_refuse(edit, "The %s is missing", leaf->name);
		return;
	}
	result = lyd_value_validate(ly_native_ctx, leaf, value, strlen(value),
				    NULL, NULL, NULL);
	if (result == LY_SUCCESS || result == LY_EINCOMPLETE)
		return;

	if (range && LY_ARRAY_COUNT(range->parts) == 1) {
		edit_refuse(edit,
			    "The %s %s is out of range (%" PRIu64 "-%" PRIu64
			    ")",
			    leaf->name, value, range->parts->min_u64,
			    range->parts->max_u64);
		return;
	}
	/* A page of regular expression explains nothing. */
	reason = ly_errmsg(ly_native_ctx);
	if (text_has_odd_space(value))
		reason = "it has a no-break space";
	if (!reason || strstr(reason, "pattern") || strstr(reason, "union"))
		edit_refuse(edit, "\"%s\" is not a valid %s", value,
			    leaf->name);
	else
		edit_refuse(edit, "\"%s\" is not a valid %s: %s", value,
			    leaf->name, reason);
}

static void check_keys(struct edit *edit, const struct path_step *step)
{
	const struct lysc_node *key = step->schema->nodetype == LYS_LIST
					      ? lysc_node_child(step->schema)
					      : step->schema;

	for (size_t i = 0; i < step->key_count; i++, key = key->next)
		check_value(edit, key, step->keys[i]);
}

static struct change *add_change(struct edit *edit, enum operation operation)
{
	struct change *change = XCALLOC(MTYPE_EDIT, sizeof(*change));

	change->operation = operation;
	*edit->tail = change;
	edit->tail = &change->next;
	return change;
}

bool edit_stands(const struct edit *edit)
{
	return !*edit->error.text;
}

bool edit_check(struct edit *edit, const struct path *path, const char *value)
{
	for (size_t i = 0; i < path->length; i++)
		check_keys(edit, &path->steps[i]);
	if (value && edit_stands(edit))
		check_value(edit, last_schema(path), value);
	return edit_stands(edit);
}

static void request(struct edit *edit, enum operation operation,
		    const char *value, const char *text, va_list *args)
{
	struct change *change = add_change(edit, operation);
	struct path *path = &change->path;

	resolve(edit, path, text, args);
	assert(path->length);
	edit_check(edit, path, value);
	change->value = keep(edit, value);
}

void edit_set(struct edit *edit, const char *value, const char *path, ...)
{
	va_list args;

	va_start(args, path);
	request(edit, value ? MAKE : DELETE, value, path, &args);
	va_end(args);
}

void edit_set_uint(struct edit *edit, uint64_t value, const char *path, ...)
{
	char text[sizeof("18446744073709551615")];
	va_list args;

	snprintfrr(text, sizeof(text), "%" PRIu64, value);
	va_start(args, path);
	request(edit, MAKE, text, path, &args);
	va_end(args);
}

void edit_create(struct edit *edit, const char *path, ...)
{
	va_list args;

	va_start(args, path);
	request(edit, MAKE, NULL, path, &args);
	va_end(args);
}

void edit_delete(struct edit *edit, const char *path, ...)
{
	va_list args;

	va_start(args, path);
	request(edit, DELETE, NULL, path, &args);
	va_end(args);
}

void edit_toggle(struct edit *edit, bool present, const char *path, ...)
{
	va_list args;

	va_start(args, path);
	request(edit, present ? MAKE : DELETE, NULL, path, &args);
	va_end(args);
}

void edit_delete_node(struct edit *edit, const struct lyd_node *node)
{
	struct path path;

	path_of(&path, node);
	append(edit, &add_change(edit, DELETE)->path, &path);
}

void edit_place(struct edit *edit, size_t position)
{
	struct change *change = add_change(edit, PLACE);

	change->path = edit->at;
	change->position = position;
}

static void delete_all(struct lyd_node *root, const struct path *path)
{
	struct lyd_node *node;

	while ((node = path_find(root, path)) && node->parent)
		lyd_free_tree(node);

	/* Top-level containers stay, since one of them is the tree's handle. */
	while (node && lyd_child(node))
		lyd_free_tree(lyd_child(node));
}

/* Returns the position that the entry got, which is less in a short list. */
static size_t move(struct lyd_node *entry, size_t position)
{
	struct lyd_node *last = NULL;
	struct lyd_node *other;
	size_t passed = 0;

	LYD_LIST_FOR_INST (entry, entry->schema, other) {
		if (other == entry)
			continue;
		if (passed == position) {
			lyd_insert_before(other, entry);
			return passed;
		}
		last = other;
		passed++;
	}
	if (last)
		lyd_insert_after(last, entry);
	return passed;
}

static struct placed place(const struct nb_config *config,
			   const struct change *change)
{
	struct lyd_node *entry = path_find(config->dnode, &change->path);
	size_t position = change->position;

	/* The first entry's predecessor is the last. */
	if (entry && !(last_placed.version == config->version &&
		       last_placed.entry == entry->prev && entry->prev->next &&
		       last_placed.position + 1 == position))
		position = move(entry, position);
	return (struct placed){ entry, position, config->version };
}

bool is_scaffolding(const struct lysc_node *schema)
{
	each_module (module)
		each_string (path, module->scaffolding)
			if (path_schema(NULL, path) == schema)
				return true;
	return false;
}

static bool is_idle(const struct lyd_node *node)
{
	/* libyang flags a container in which nothing has been set. */
	if (lysc_is_np_cont(node->schema))
		return node->flags & LYD_DEFAULT;
	return tree_is_empty(node) && is_scaffolding(node->schema) &&
	       !is_standing_instance(node);
}

static void prune(struct lyd_node *root, const struct path *path)
{
	size_t found;
	struct lyd_node *node = path_follow(root, path, &found);

	while (node && node->parent) {
		struct lyd_node *parent = lyd_parent(node);

		if (is_idle(node))
			lyd_free_tree(node);
		node = parent;
	}
}

static void make_changes(const struct edit *edit)
{
	struct lyd_node *root = candidate(edit);
	struct placed placed = {};
	const struct change *change;

	for (change = edit->changes; change; change = change->next) {
		if (change->operation == DELETE)
			delete_all(root, &change->path);
		else if (change->operation == PLACE)
			placed = place(edit->vty->candidate_config, change);
		else
			assertf(path_make(root, &change->path, change->value),
				"%s cannot be created",
				last_schema(&change->path)->name);
	}
	last_placed = placed;
	for (change = edit->changes; change; change = change->next)
		prune(root, &change->path);
	edit->vty->candidate_config->dnode = tree_root(root);
}

static void edit_free(struct edit *edit)
{
	while (edit->changes) {
		struct change *change = edit->changes;

		edit->changes = change->next;
		XFREE(MTYPE_EDIT, change);
	}
	while (edit->strings) {
		struct string *string = edit->strings;

		edit->strings = string->next;
		XFREE(MTYPE_EDIT, string);
	}
	XFREE(MTYPE_EDIT, edit);
}

int edit_commit(struct edit *edit)
{
	int result;

	if (!edit->heeds_vrf && !vrf_name_is_default(enclosing_vrf(edit->vty)))
		edit_refuse(edit,
			    "This is for all VRFs; give it at the top level");
	if (*edit->error.text) {
		result = batch_refuse_command(edit->vty, edit->error.text);
	} else {
		make_changes(edit);
		result = batch_after_command(edit->vty);
	}
	edit_free(edit);
	return result;
}
