// SPDX-License-Identifier: GPL-2.0-or-later
/* libfrr's access-list and prefix-list commands, committed like our own. */
#include <zebra.h>

#include <lib/filter.h>
#include <lib/plist.h>

#include "lib/mgmt/internal.h"

#define FILTERS "/frr-filter:lib"

/* libfrr pastes it into an XPath, and aborts if that is malformed. */
static bool is_list_name(const char *name)
{
	return !strchr(name, '\'') && strlen(name) <= ACL_NAMSIZ;
}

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

	if (name && !is_list_name(name))
		return batch_refuse_command(
			vty,
			"A list's name has at most 128 characters, and no apostrophe");

	batch_before_command(vty);
	result = edit_without_commit(self, vty, argc, argv);
	return result == CMD_SUCCESS ? batch_after_command(vty) : result;
}

static bool has_child(const struct lyd_node *node, const char *prefix)
{
	for (node = lyd_child(node); node; node = node->next)
		if (!(node->flags & LYD_DEFAULT) &&
		    !strncmp(node->schema->name, prefix, strlen(prefix)))
			return true;
	return false;
}

/* The model allows entries that make libfrr abort. */
static const char *fault_of(const struct lyd_node *entry)
{
	bool ipv4 = !strcmp(tree_str(entry, "../type"), "ipv4");
	const char *prefix = ipv4 ? "ipv4-prefix" : "ipv6-prefix";
	bool has_destination = has_child(entry, "destination-");

	if (has_child(entry, ipv4 ? "ipv6-" : "ipv4-"))
		return "The entry is not of its list's family";
	if (has_child(entry, prefix) && !tree_str(entry, prefix))
		return "Lengths need a prefix";
	if (has_child(entry, "source-any"))
		return has_destination ? NULL
				       : "source-any needs a destination";
	if (has_destination && !has_child(entry, "host") &&
	    !has_child(entry, "network"))
		return "A destination needs a source";
	return NULL;
}

/* What another front end commits must be possible to type. */
static bool check_lists(const struct lyd_node *root, struct mgmt_error *error)
{
	const struct lyd_node *list;

	LY_LIST_FOR (lyd_child(tree_find(root, FILTERS)), list) {
		const char *remark = tree_str(list, "remark");
		const char *name = tree_str(list, "name");

		if (!text_is_word(name) || !is_list_name(name))
			return mgmt_refuse(
				error, list,
				"A list's name is one word of at most 128 characters, with no apostrophe");
		if (remark && !text_is_line(remark))
			return mgmt_refuse(
				error, list,
				"A remark is words between single spaces");
		tree_each (entry, list, "entry")
			if (fault_of(entry))
				return mgmt_refuse(error, entry, "%s",
						   fault_of(entry));
	}
	return true;
}

void filters_init(void)
{
	static const struct mgmt_model models[] = { { "frr-filter", NULL },
						    {} };
	static const char *const subtrees[] = { FILTERS, NULL };
	static const char *const lists[] = { FILTERS "/access-list",
					     FILTERS "/prefix-list", NULL };
	static const struct mgmt_module module = {
		.models = models,
		.subtrees = subtrees,
		.scaffolding = lists,
		.validate = check_lists,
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
