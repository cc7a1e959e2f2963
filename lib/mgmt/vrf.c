// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * VRFs in the tree and in commands. A subtree belongs to a VRF if it is an
 * entry of a list named "vrf", or a control-plane-protocol with a vrf leaf.
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/json.h>

#include "lib/mgmt/internal.h"
#include "lib/mgmt/show.h"

/* One that is not named after its VRF can be found only by searching. */
#define MAX_VRF_INSTANCES 4096

/* What the command that is running has been asked for. */
static struct {
	const struct live_vrf *vrf;
	/* During "vrf all": the JSON so far. */
	bool all;
	struct json_object *json;
} scope;

/* Whole lists are searched with this, so it parses no path. */
static const char *vrf_owning(const struct lyd_node *node)
{
	if (node->schema->nodetype != LYS_LIST)
		return NULL;
	if (!strcmp(node->schema->name, "vrf"))
		return lyd_get_value(lyd_child(node));
	if (!strcmp(node->schema->name, "control-plane-protocol"))
		LY_LIST_FOR (lyd_child(node), node)
			if (!strcmp(node->schema->name, "vrf"))
				return lyd_get_value(node);
	return NULL;
}

const char *mgmt_vrf_of(const struct lyd_node *node)
{
	for (; node; node = lyd_parent(node))
		if (vrf_owning(node))
			return vrf_owning(node);
	return VRF_DEFAULT_NAME;
}

const char *mgmt_running_vrf_of(const struct lyd_node *copy)
{
	struct path path;
	size_t found;

	path_of(&path, copy);
	return mgmt_vrf_of(path_follow(mgmt_running(), &path, &found));
}

/* The configuration */

/* The next subtree that belongs to a VRF; after NULL, the first. */
static const struct lyd_node *next_owned(const struct lyd_node *root,
					 const struct lyd_node *node)
{
	node = node ? tree_walk(node, false) : root;
	while (node && !vrf_owning(node))
		node = tree_walk(node, true);
	return node;
}

int vrf_block_delete(const struct cmd_element *self, struct vty *vty, int argc,
		     struct cmd_token *argv[])
{
	struct edit *edit = edit_begin(vty);
	const struct lyd_node *node = NULL;
	const char *name = argv[2]->arg;

	while ((node = next_owned(vty->candidate_config->dnode, node))) {
		if (strcmp(vrf_owning(node), name) != 0)
			continue;
		/* zebra refuses too, so the block stays whole. */
		if (live_vrf_named(name))
			edit_refuse(edit,
				    "VRF %s exists; delete its device first",
				    name);
		edit_delete_node(edit, node);
	}
	return edit_commit(edit);
}

bool vrf_check_count(const struct lyd_node *root, struct mgmt_error *error)
{
	const struct lyd_node *node = NULL;

	for (size_t count = 0; (node = next_owned(root, node)); count++)
		if (count == MAX_VRF_INSTANCES)
			return mgmt_refuse(
				error, node,
				"VRFs have at most %d instances of protocols in all",
				MAX_VRF_INSTANCES);
	return true;
}

static void write_block(struct vty *vty, const char *name)
{
	struct vty *draft = file_vty_new();
	char *text, *rest;

	each_module (module)
		if (module->write_vrf)
			module->write_vrf(draft, mgmt_running(), name);
	text = buffer_getstr(draft->obuf);
	file_vty_free(draft);

	vty_frame(vty, "vrf %s\n", name);
	for (const char *line = strtok_r(text, "\r\n", &rest); line;
	     line = strtok_r(NULL, "\r\n", &rest))
		vty_out(vty, " %s\n", line);
	vty_endframe(vty, "exit-vrf\n!\n");
	XFREE(MTYPE_TMP, text);
}

int vrf_blocks_write(struct vty *vty)
{
	const struct lyd_node *node = NULL;
	const char **names;
	size_t count = 0;

	while ((node = next_owned(mgmt_running(), node)))
		count++;
	names = XCALLOC(MTYPE_TMP, (count + 1) * sizeof(*names));
	for (size_t i = 0; (node = next_owned(mgmt_running(), node)); i++)
		names[i] = vrf_owning(node);
	qsort(names, count, sizeof(*names), compare_names);
	for (size_t i = 0; i < count; i++)
		if (!i || strcmp(names[i], names[i - 1]) != 0)
			write_block(vty, names[i]);
	XFREE(MTYPE_TMP, names);
	return 0;
}

/* Show and clear commands */

const struct live_vrf *command_vrf(void)
{
	return scope.vrf ? scope.vrf : live_vrf_default();
}

void command_enter_vrf(const struct live_vrf *vrf)
{
	scope.vrf = vrf;
}

void command_covers_all_vrfs(void)
{
	scope.all = false;
}

void command_print_json(struct vty *vty, struct json_object *json)
{
	if (!scope.all) {
		vty_json(vty, json);
		return;
	}
	if (!scope.json)
		scope.json = json_object_new_object();
	json_object_object_foreach (json, key, value)
		json_object_object_add(scope.json, key, json_object_get(value));
	json_object_put(json);
}

/* It has succeeded if it has in any VRF: an interface is in just one. */
static int run_in_all(const struct cmd_element *self, struct vty *vty, int argc,
		      struct cmd_token *argv[])
{
	int result = CMD_WARNING;

	scope.all = true;
	live_vrf_each (vrf) {
		int status;

		scope.vrf = vrf;
		status = command_original(self)(self, vty, argc, argv);
		if (!scope.all)
			return status;
		if (status == CMD_SUCCESS)
			result = CMD_SUCCESS;
	}
	if (scope.json)
		vty_json(vty, scope.json);
	return result;
}

static int run_in_vrfs(const struct cmd_element *self, struct vty *vty,
		       int argc, struct cmd_token *argv[])
{
	const char *name = command_argument(argc, argv, "vrf");
	int result = CMD_WARNING;

	scope.vrf = name ? live_vrf_named(name) : live_vrf_default();
	if (name && !strcmp(name, "all"))
		result = run_in_all(self, vty, argc, argv);
	else if (scope.vrf)
		result = command_original(self)(self, vty, argc, argv);
	else
		vty_out(vty, "%% VRF %s does not exist\n", name);
	memset(&scope, 0, sizeof(scope));
	return result;
}

void vrf_commands_init(void)
{
	command_replace_all(VIEW_NODE, "$vrf", run_in_vrfs);
	command_replace_all(ENABLE_NODE, "$vrf", run_in_vrfs);
}
