// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The `yang` command, which saves what the models hold and no protocol acts
 * on: the names of instances, the router's ID, the details of interfaces,
 * and scaffolding that another front end has left empty.
 *
 *   yang msdp ietf-interfaces:interfaces/interface=eth1/ietf-ip:ipv4/mtu 9000
 *
 * Paths are RESTCONF's (RFC 8040 3.5.3). They and the values are
 * percent-encoded, so any text is one word. A line about a protocol's instance
 * is for that of the VRF in whose block it stands, whatever its name so far.
 */
#include <zebra.h>

#include <lib/libfrr.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/internal.h"

#include "lib/mgmt/stored_clippy.c"

/* A lone percent sign, since a word cannot be empty. */
#define EMPTY_TEXT "%"

static bool is_protocol(const struct lysc_node *schema)
{
	return !strcmp(schema->name, "control-plane-protocol");
}

static bool is_stored(const struct lysc_node *schema)
{
	const char *module = schema->module->name;

	if (schema->nodetype == LYS_CONTAINER || schema->nodetype == LYS_LIST)
		if (is_scaffolding(schema))
			return true;
	if (lysc_is_key(schema) || !(schema->flags & LYS_CONFIG_W))
		return false;
	if (!strcmp(module, "ietf-routing"))
		return schema->nodetype == LYS_LEAF;
	return !strcmp(module, "ietf-interfaces") || !strcmp(module, "ietf-ip");
}

static bool is_named_instance(const struct lyd_node *node)
{
	return is_protocol(node->schema) &&
	       strcmp(tree_str(node, "name"), mgmt_vrf_of(node)) != 0;
}

bool is_standing_instance(const struct lyd_node *node)
{
	if (is_protocol(node->schema))
		each_preset (preset, tree_str(node, "type"))
			return true;
	return is_named_instance(node);
}

/* Reading */

static char *decode(char *text)
{
	char *out = text;

	for (const char *in = text; *in; in++) {
		if (*in != '%') {
			*out++ = *in;
		} else if (isxdigit((uint8_t)in[1]) &&
			   isxdigit((uint8_t)in[2])) {
			*out++ = (char)strtol((char[]){ in[1], in[2], '\0' },
					      NULL, 16);
			in += 2;
		} else if (in[1] || in != text) {
			*out++ = '%';
		}
	}
	*out = '\0';
	return text;
}

static const struct lysc_node *find_child(const struct lysc_node *parent,
					  char *name)
{
	const struct lys_module *module = parent ? parent->module : NULL;

	if (strchr(name, ':'))
		module = ly_ctx_get_module_implemented(ly_native_ctx,
						       strsep(&name, ":"));
	return module ? lys_find_child(parent, module, name, 0, 0, 0) : NULL;
}

/* The path points into @text. */
static bool parse(struct path *path, char *text)
{
	const struct lysc_node *schema = NULL;

	*path = (struct path){ .absolute = true };
	while (text && path->length < PATH_MAX_STEPS) {
		struct path_step *step = &path->steps[path->length++];
		char *keys = strsep(&text, "/");

		schema = find_child(schema, strsep(&keys, "="));
		if (!schema)
			return false;
		step->schema = schema;
		while (keys && step->key_count < PATH_MAX_KEYS)
			step->keys[step->key_count++] =
				decode(strsep(&keys, ","));
		if (step->key_count != (schema->nodetype == LYS_LIST
						? yang_snode_num_keys(schema)
						: 0))
			return false;
	}
	return !text && is_stored(schema);
}

static void rename_instance(const struct lyd_node *entry, const char *name)
{
	struct lyd_node *renamed = state_node(lyd_parent(entry),
					      "control-plane-protocol[%s][%s]",
					      tree_str(entry, "type"), name);

	if (renamed == entry)
		return;
	while (lyd_child_no_keys(entry))
		lyd_insert_child(renamed, lyd_child_no_keys(entry));
	lyd_free_tree((struct lyd_node *)entry);
}

/* The step that names a protocol's instance, or NULL. */
static struct path_step *instance_step(struct path *path)
{
	for (size_t i = 0; i < path->length; i++)
		if (is_protocol(path->steps[i].schema))
			return &path->steps[i];
	return NULL;
}

static void new_instance(struct lyd_node *root, const char *type,
			 const char *name, const char *vrf)
{
	struct lyd_node *entry = state_node(root, MGMT_PROTOCOL "[%s][%s]",
					    type, name);

	if (!vrf_name_is_default(vrf))
		state_str(entry, "vrf", vrf);
	each_preset (preset, type)
		state_str(entry, preset->path, preset->value);
}

static bool name_instance(struct edit *edit, struct lyd_node *root,
			  const char *type, const char *name)
{
	const char *vrf = edit_vrf(edit);
	const struct lyd_node *entry = mgmt_protocol(root, type, vrf);
	const struct lyd_node *holder =
		tree_find(root, MGMT_PROTOCOL "[%s][%s]", type, name);

	if (holder && holder != entry) {
		if (is_named_instance(holder)) {
			edit_refuse(edit,
				    "The instance of VRF %s has this name",
				    mgmt_vrf_of(holder));
			return false;
		}
		rename_instance(holder, edit_unused_name(edit, type, name));
	}
	if (entry)
		rename_instance(entry, name);
	else
		new_instance(root, type, name, vrf);
	return true;
}

static void store(struct edit *edit, struct lyd_node *root, struct path *path,
		  const char *value)
{
	const struct path_step *step = instance_step(path);

	if (!step || name_instance(edit, root, step->keys[0], step->keys[1]))
		path_make(root, path, value);
}

static bool is_spare(const struct lyd_node *node)
{
	return tree_is_empty(node) && !is_standing_instance(node) &&
	       (lysc_is_np_cont(node->schema) || is_stored(node->schema));
}

static void forget(struct edit *edit, struct lyd_node *root, struct path *path)
{
	struct path_step *step = instance_step(path);
	struct lyd_node *node;

	if (step)
		step->keys[1] = tree_str(mgmt_protocol(root, step->keys[0],
						       edit_vrf(edit)),
					 "name");
	node = path_find(root, path);

	/* What other lines have put there stays. */
	if (node && !tree_is_empty(node)) {
		if (is_named_instance(node))
			rename_instance(node,
					edit_unused_name(edit,
							 tree_str(node, "type"),
							 edit_vrf(edit)));
		return;
	}
	while (node && node->parent) {
		struct lyd_node *parent = lyd_parent(node);

		lyd_free_tree(node);
		node = is_spare(parent) ? parent : NULL;
	}
}

static void change(struct edit *edit, struct lyd_node *root, char *text,
		   char *value, bool no)
{
	const struct lysc_node *schema;
	struct path path;

	if (!parse(&path, text)) {
		edit_refuse(edit,
			    "The path names no node that this command keeps");
		return;
	}
	schema = path.steps[path.length - 1].schema;
	if (value && schema->nodetype != LYS_LEAF)
		edit_refuse(edit, "%s takes no value", schema->name);
	if (!instance_step(&path) && !vrf_name_is_default(edit_vrf(edit)))
		edit_refuse(edit,
			    "This is for all VRFs; give it at the top level");
	if (!edit_check(edit, &path, no ? NULL : value))
		return;

	if (no)
		forget(edit, root, &path);
	else if (!value && schema->nodetype == LYS_LEAF)
		edit_refuse(edit, "%s needs a value", schema->name);
	else
		store(edit, root, &path, value);
}

DEFPY_YANG(yang_stored, yang_stored_cmd,
	   "[no] yang <pim|msdp>$daemon WORD$path [WORD$value]",
	   NO_STR "Keep a node of the YANG models that has no effect\n"
		  "In pimd\n"
		  "In msdpd\n"
		  "Its path, as in RESTCONF\n"
		  "The value of a leaf, percent-encoded\n")
{
	struct edit *edit;
	char *path_copy;
	char *value_copy;

	if (strcasecmp(daemon, frr_protoname) != 0)
		return CMD_SUCCESS;

	edit = edit_begin(vty);
	path_copy = XSTRDUP(MTYPE_TMP, path + (*path == '/'));
	value_copy = value ? decode(XSTRDUP(MTYPE_TMP, value)) : NULL;
	change(edit, vty->candidate_config->dnode, path_copy, value_copy, no);
	XFREE(MTYPE_TMP, path_copy);
	XFREE(MTYPE_TMP, value_copy);
	return edit_commit(edit);
}

void stored_init(void)
{
	edit_install(&yang_stored_cmd);
}

/* Writing */

static void write_encoded(struct vty *vty, const char *text)
{
	if (!*text)
		vty_out(vty, "%s", EMPTY_TEXT);
	for (; *text; text++)
		vty_out(vty, strchr(" %/,?|", *text) ? "%%%02X" : "%c", *text);
}

static void write_path(struct vty *vty, const struct lyd_node *node)
{
	const struct lyd_node *parent = lyd_parent(node);
	char separator = '=';

	if (parent) {
		write_path(vty, parent);
		vty_out(vty, "/");
	}
	if (!parent || parent->schema->module != node->schema->module)
		vty_out(vty, "%s:", node->schema->module->name);
	vty_out(vty, "%s", node->schema->name);

	for (node = lyd_child(node); node && lysc_is_key(node->schema);
	     node = node->next) {
		vty_out(vty, "%c", separator);
		write_encoded(vty, lyd_get_value(node));
		separator = ',';
	}
}

static void write_line(struct vty *vty, const struct lyd_node *node)
{
	vty_out(vty, "yang %s ", strcmp(frr_protoname, "PIM") ? "msdp" : "pim");
	write_path(vty, node);
	if (node->schema->nodetype == LYS_LEAF) {
		vty_out(vty, " ");
		write_encoded(vty, lyd_get_value(node));
	}
	vty_out(vty, "\n");
}

static bool needs_line(const struct lyd_node *node)
{
	bool is_leaf = node->schema->nodetype == LYS_LEAF;

	if (lysc_is_np_cont(node->schema) || (is_leaf && tree_is_default(node)))
		return false;
	if (!is_leaf && !tree_is_empty(node))
		return is_named_instance(node);
	return is_stored(node->schema) && !is_stand_in_part(node) &&
	       !is_written_in_block(node);
}

void stored_write(struct vty *vty, const struct lyd_node *root)
{
	for (const struct lyd_node *node = root; node;
	     node = tree_walk(node, !is_protocol(node->schema)))
		if (!is_protocol(node->schema) && needs_line(node))
			write_line(vty, node);
}

void stored_write_vrf(struct vty *vty, const struct lyd_node *root,
		      const char *vrf)
{
	tree_each (entry, root, MGMT_PROTOCOL) {
		const struct lyd_node *end = tree_walk(entry, false);

		if (strcmp(mgmt_vrf_of(entry), vrf) != 0)
			continue;
		for (const struct lyd_node *node = entry; node != end;
		     node = tree_walk(node, true))
			if (needs_line(node))
				write_line(vty, node);
	}
}
