// SPDX-License-Identifier: GPL-2.0-or-later
/* `show yang operational-data`, from our state sources. */
#include <zebra.h>

#include "lib/mgmt/internal.h"

static void merge(struct lyd_node **tree, struct lyd_node *more)
{
	if (more)
		lyd_merge_siblings(tree, more, LYD_MERGE_DESTRUCT);
}

static int print(struct vty *vty, const struct lyd_node *tree,
		 LYD_FORMAT format, uint32_t options)
{
	char *text = NULL;

	if (lyd_print_mem(&text, tree, format,
			  options | LYD_PRINT_WITHSIBLINGS)) {
		vty_out(vty, "%% Cannot print: %s\n", ly_errmsg(ly_native_ctx));
		return CMD_WARNING;
	}
	vty_out(vty, "%s", text ? text : "");
	free(text);
	return CMD_SUCCESS;
}

static int show_state(const struct cmd_element *self, struct vty *vty, int argc,
		      struct cmd_token *argv[])
{
	const char *xpath = command_argument(argc, argv, "xpath");
	bool with_config = command_argument(argc, argv, "with_config");
	bool xml = command_argument(argc, argv, "xml");
	struct state_walk *walk = NULL;
	struct lyd_node *tree = NULL;
	struct mgmt_error error;
	struct lyd_node *slice;
	int result;

	if (command_argument(argc, argv, "translator_family"))
		mgmt_refuse(&error, NULL, "Translators are not supported");
	else
		walk = state_walk_begin(xpath, &error);
	if (!walk) {
		vty_out(vty, "%% %s\n", error.text);
		return CMD_WARNING;
	}

	if (with_config)
		tree = tree_select(yang_dnode_dup(mgmt_running()), xpath);
	while (state_walk_next(walk, &slice))
		merge(&tree, slice);
	state_walk_end(walk);

	result = print(vty, tree, xml ? LYD_XML : LYD_JSON,
		       with_config ? LYD_PRINT_WD_ALL : 0);
	lyd_free_all(tree);
	return result;
}

void show_yang_init(void)
{
	command_replace(ENABLE_NODE, "show_yang_operational_data_cmd",
			show_state);
}
