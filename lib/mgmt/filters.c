// SPDX-License-Identifier: GPL-2.0-or-later
/* libfrr's access-list and prefix-list commands, committed like our own. */
#include <zebra.h>

#include <lib/filter.h>
#include <lib/plist.h>

#include "lib/mgmt/internal.h"

/* Lets libfrr edit the candidate, and cancels the commit that it plans. */
static int edit_without_commit(const struct cmd_element *self, struct vty *vty,
			       int argc, struct cmd_token *argv[])
{
	bool reading_file = vty->pending_allowed;
	int result;

	vty->pending_allowed = true;
	result = command_original(self)(self, vty, argc, argv);
	vty->pending_allowed = reading_file;

	vty->pending_commit = false;
	XFREE(MTYPE_TMP, vty->pending_cmds_buf);
	vty->pending_cmds_buflen = 0;
	vty->pending_cmds_bufpos = 0;
	return result;
}

static int edit_filter(const struct cmd_element *self, struct vty *vty,
		       int argc, struct cmd_token *argv[])
{
	const char *name = command_argument(argc, argv, "name");
	int result;

	/* libfrr pastes it into an XPath, and aborts if that is malformed. */
	if (name && (strchr(name, '\'') || strlen(name) > ACL_NAMSIZ))
		return batch_refuse_command(
			vty,
			"A list's name has at most 128 characters, and no apostrophe");

	batch_before_command(vty);
	result = edit_without_commit(self, vty, argc, argv);
	return result == CMD_SUCCESS ? batch_after_command(vty) : result;
}

void filters_init(void)
{
	static const struct mgmt_model models[] = { { "frr-filter", NULL },
						    {} };
	static const char *const subtrees[] = { "/frr-filter:lib", NULL };
	static const struct mgmt_module module = {
		.models = models,
		.subtrees = subtrees,
	};
	vector commands = command_node(CONFIG_NODE)->cmd_vector;
	unsigned int first = vector_active(commands);

	mgmt_register(&module);
	access_list_init();
	prefix_list_init();
	for (unsigned int i = first; i < vector_active(commands); i++) {
		const struct cmd_element *command = vector_slot(commands, i);

		command_replace(CONFIG_NODE, command->name, edit_filter);
	}
}

void filters_finish(void)
{
	access_list_reset();
	prefix_list_reset();
}
