// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * frr-reload.py compares a file with the running configuration as text. So
 * vtysh first runs the file's lines here, on an empty tree that takes no
 * effect, and gives the script what a daemon started on them would print.
 *
 * The result is kept for a while, since it tells which `no` commands are steps
 * of that reload; see batch.c.
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/command_match.h>
#include <lib/northbound_cli.h>

#include "lib/io/loop.h"
#include "lib/mgmt/internal.h"

static struct {
	/* The session that is sending lines, and the one that runs them. */
	const void *client;
	struct vty *vty;
	bool edited;

	char *text;
	struct timer expiry;
} draft;

static void end_session(void)
{
	if (!draft.vty)
		return;
	nb_config_free(draft.vty->candidate_config);
	draft.vty->candidate_config = NULL;
	file_vty_free(draft.vty);
	draft.vty = NULL;
	draft.client = NULL;
	filter_index_clear();
}

void draft_forget(void)
{
	end_session();
	timer_stop(loop_timers(), &draft.expiry);
	XFREE(MTYPE_TMP, draft.text);
}

static void expire(struct timer *timer)
{
	draft_forget();
}

static void keep_a_while(void)
{
	timer_start(loop_timers(), &draft.expiry, RELOAD_PATIENCE, expire);
}

bool draft_takes_edit(const struct vty *vty)
{
	if (vty == draft.vty)
		draft.edited = true;
	return vty == draft.vty;
}

static bool begins_with_words(const char *line, const char *words)
{
	size_t length = strlen(words);

	return !strncmp(line, words, length) && strchr(" \n", line[length]);
}

static bool has_line(const struct vty *vty, const char *words)
{
	bool in_place = vty->node == CONFIG_NODE;
	char head[XPATH_MAXLEN + sizeof("interface ")];

	snprintf(head, sizeof(head), "%s %s",
		 vty->node == VRF_NODE ? "vrf" : "interface", block_name(vty));
	for (const char *line = draft.text; *line;
	     line = strchr(line, '\n') + 1) {
		if (in_place &&
		    begins_with_words(line + (vty->node != CONFIG_NODE), words))
			return true;
		if (vty->node != CONFIG_NODE && *line != ' ')
			in_place = begins_with_words(line, head);
	}
	return false;
}

bool draft_calls_for(const struct vty *vty, const char *command)
{
	if (!draft.text || strncmp(command, "no ", strlen("no ")) != 0 ||
	    has_line(vty, command + strlen("no ")))
		return false;
	keep_a_while();
	return true;
}

DEFUN_HIDDEN(draft_begin, draft_begin_cmd, "XMCAST_draft begin",
	     "A configuration that takes no effect\n"
	     "Start with an empty one\n")
{
	draft_forget();
	draft.client = vty;
	draft.vty = file_vty_new();
	draft.vty->candidate_config = nb_config_new(NULL);
	/* Or else libfrr would take it for stale, and replace it. */
	draft.vty->candidate_config->version = UINT32_MAX;
	keep_a_while();
	return CMD_SUCCESS;
}

/* Others, such as `debug`, would act at once. Old spellings are hidden. */
static bool only_edits(enum node_type node, vector words)
{
	const struct cmd_element *command = NULL;
	struct list *arguments = NULL;
	bool matches = command_match(command_node(node)->cmdgraph, words,
				     &arguments, &command) == MATCHER_OK;

	if (arguments)
		list_delete(&arguments);
	return matches && (command->attr == CMD_ATTR_YANG ||
			   command->attr == CMD_ATTR_HIDDEN);
}

static bool run_line(const char *line)
{
	vector words = cmd_make_strvec(line);

	draft.edited = false;
	if (words && only_edits(draft.vty->node, words))
		cmd_execute_command_strict(words, draft.vty, NULL);
	cmd_free_strvec(words);
	buffer_reset(draft.vty->obuf);
	return draft.edited;
}

DEFUN_HIDDEN(draft_line, draft_line_cmd,
	     "XMCAST_draft <top|interface IFNAME|vrf NAME> LINE...",
	     "A configuration that takes no effect\n"
	     "Add a line at the top level\n"
	     "Add a line to an interface\n"
	     "Its name\n"
	     "Add a line to a VRF\n"
	     "Its name\n"
	     "The line\n")
{
	bool in_block = !strmatch(argv[1]->text, "top");
	bool taken;
	char *line;

	if (draft.client != vty)
		return CMD_WARNING;
	keep_a_while();
	draft.vty->node = CONFIG_NODE;
	if (in_block) {
		draft.vty->node = strmatch(argv[1]->text, "vrf")
					  ? VRF_NODE
					  : INTERFACE_NODE;
		strlcpy(block_name(draft.vty), argv[2]->arg, XPATH_MAXLEN);
	}
	line = argv_concat(argv, argc, 2 + in_block);
	taken = run_line(line);
	XFREE(MTYPE_TMP, line);
	return taken ? CMD_SUCCESS : CMD_WARNING;
}

/* The writers print the running configuration, so it is that for a moment. */
static char *print_draft(void)
{
	struct lyd_node *running = running_config->dnode;
	struct vty *paper = file_vty_new();
	char *text;

	paper->type = VTY_SHELL_SERV;
	running_config->dnode = draft.vty->candidate_config->dnode;
	blocks_write(paper);
	running_config->dnode = running;

	text = buffer_getstr(paper->obuf);
	paper->type = VTY_FILE;
	file_vty_free(paper);
	return text;
}

DEFUN_HIDDEN(draft_end, draft_end_cmd, "XMCAST_draft end",
	     "A configuration that takes no effect\n"
	     "Print it, if it is valid\n")
{
	struct mgmt_error error;

	if (draft.client != vty)
		return CMD_WARNING;
	references_resolve(draft.vty->candidate_config->dnode);
	if (mgmt_check(draft.vty->candidate_config, &error))
		draft.text = print_draft();
	end_session();
	if (!draft.text)
		return CMD_WARNING;
	keep_a_while();
	vty_out(vty, "%s", draft.text);
	return CMD_SUCCESS;
}

void draft_init(void)
{
	install_element(ENABLE_NODE, &draft_begin_cmd);
	install_element(ENABLE_NODE, &draft_line_cmd);
	install_element(ENABLE_NODE, &draft_end_cmd);
}
