// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The `interface` and `vrf` blocks, and the running configuration that is
 * printed in and around them. Entering a block only remembers its name.
 */
#include <zebra.h>

#include <lib/if.h>
#include <lib/vrf.h>

#include "lib/mgmt/internal.h"

/* With xpath_index at zero, libfrr never takes this for an XPath. */
char *block_name(const struct vty *vty)
{
	return (char *)vty->xpath[0];
}

static int enter(struct vty *vty, enum node_type node, const char *name,
		 size_t limit)
{
	if (strlen(name) > limit) {
		vty_out(vty, "%% The name %s is longer than %zu characters\n",
			name, limit);
		return CMD_WARNING_CONFIG_FAILED;
	}
	strlcpy(block_name(vty), name, XPATH_MAXLEN);
	vty->node = node;
	return CMD_SUCCESS;
}

/* The limits are zebra's, so that both accept the same files. */
static int enter_interface(const struct cmd_element *self, struct vty *vty,
			   int argc, struct cmd_token *argv[])
{
	return enter(vty, INTERFACE_NODE, argv[1]->arg, IFNAMSIZ);
}

static int enter_vrf(const struct cmd_element *self, struct vty *vty, int argc,
		     struct cmd_token *argv[])
{
	return enter(vty, VRF_NODE, argv[1]->arg, VRF_NAMSIZ);
}

/* References from elsewhere, such as the source of a session, stay. */
static int delete_interface(const struct cmd_element *self, struct vty *vty,
			    int argc, struct cmd_token *argv[])
{
	struct edit *edit = edit_begin(vty);
	const char *name = argv[2]->arg;

	for (const struct lyd_node *node = vty->candidate_config->dnode; node;
	     node = tree_walk(node, true))
		if (lysc_is_key(node->schema) && is_interface_reference(node) &&
		    !strcmp(lyd_get_value(node), name))
			edit_delete_node(edit, lyd_parent(node));
	edit_delete(edit, INTERFACES "/interface[%s]", name);
	return edit_commit(edit);
}

static int describe_interface(const struct cmd_element *self, struct vty *vty,
			      int argc, struct cmd_token *argv[])
{
	bool no = !strcmp(argv[0]->text, "no");
	char *text = argv_concat(argv, argc, 1);
	struct edit *edit = edit_begin(vty);
	/* Other bytes are left to zebra, which takes and saves any. */
	bool storable = text_is_utf8(text) && !text_has_controls(text) &&
			strlen(text) <= MAX_TEXT_SIZE;

	edit_set(edit, !no && storable ? text : NULL,
		 INTERFACES "/interface[%s]/description", block_name(vty));
	XFREE(MTYPE_TMP, text);
	return edit_commit(edit);
}

bool is_written_in_block(const struct lyd_node *leaf)
{
	const char *name;

	if (leaf->schema !=
	    path_schema(NULL, INTERFACES "/interface/description"))
		return false;
	name = tree_str(leaf, "../name");
	return text_is_line(lyd_get_value(leaf)) && text_is_word(name) &&
	       strlen(name) <= IFNAMSIZ;
}

static void write_interface(struct vty *vty, const char *name)
{
	const struct lyd_node *root = mgmt_running();
	const struct lyd_node *description =
		tree_find(root, INTERFACES "/interface[%s]/description", name);

	vty_frame(vty, "interface %s\n", name);
	if (description && is_written_in_block(description))
		vty_out(vty, " description %s\n", lyd_get_value(description));
	each_module (module)
		if (module->write_interface)
			module->write_interface(vty, root, name);
	vty_endframe(vty, "exit\n!\n");
}

int compare_names(const void *a, const void *b)
{
	return if_cmp_name_func(*(const char *const *)a,
				*(const char *const *)b);
}

static int write_interfaces(struct vty *vty)
{
	size_t count = tree_count(mgmt_running(), INTERFACES "/interface");
	const char **names = XCALLOC(MTYPE_TMP, (count + 1) * sizeof(*names));
	const char **next = names;

	tree_each (entry, mgmt_running(), INTERFACES "/interface")
		*next++ = tree_str(entry, "name");
	qsort(names, count, sizeof(*names), compare_names);
	each_string (name, names)
		write_interface(vty, name);
	XFREE(MTYPE_TMP, names);
	return 0;
}

static int write_top_level(struct vty *vty)
{
	each_module (module) {
		if (module->write)
			module->write(vty, mgmt_running());
		if (module->write_vrf)
			module->write_vrf(vty, mgmt_running(),
					  VRF_DEFAULT_NAME);
	}
	return 1;
}

void blocks_write(struct vty *vty)
{
	write_top_level(vty);
	vrf_blocks_write(vty);
	write_interfaces(vty);
}

void blocks_init(void)
{
	static struct cmd_node top_level = {
		.name = "multicast",
		.node = IP_NODE,
		.prompt = "",
		.config_write = write_top_level,
	};

	install_node(&top_level);

	if_cmd_init(write_interfaces);
	command_replace(CONFIG_NODE, "interface_cmd", enter_interface);
	command_replace(CONFIG_NODE, "no_interface_cmd", delete_interface);
	command_replace(INTERFACE_NODE, "interface_desc_cmd",
			describe_interface);
	command_replace(INTERFACE_NODE, "no_interface_desc_cmd",
			describe_interface);

	vrf_cmd_init(vrf_blocks_write);
	command_replace(CONFIG_NODE, "vrf_cmd", enter_vrf);
	command_replace(CONFIG_NODE, "no_vrf_cmd", vrf_block_delete);
}
