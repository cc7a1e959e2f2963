// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * frr-reload.py compares a file with the running configuration as text. So
 * vtysh first runs the file's lines here, on an empty tree that takes no
 * effect, and gives the script what a daemon started on them would print.
 * Lines that it would leave out follow as they are, for the reload to report.
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/command_match.h>
#include <lib/northbound_cli.h>

#include "lib/io/loop.h"
#include "lib/mgmt/script.h"

static struct {
	/* The session that is sending lines, and the one that runs them. */
	const void *client;
	struct vty *vty;
	struct script script;
	struct timer expiry;
} draft;

void draft_forget(void)
{
	if (!draft.vty)
		return;
	timer_stop(loop_timers(), &draft.expiry);
	file_vty_free(draft.vty);
	draft.vty = NULL;
	draft.client = NULL;
	script_clear(&draft.script);
	nb_config_free(draft.script.candidate);
	nb_config_free(draft.script.base);
	edit_forget_candidate();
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
		script_add(&draft.script, vty);
	return vty == draft.vty;
}

DEFUN_HIDDEN(draft_begin, draft_begin_cmd, "XMCAST_draft begin",
	     "A configuration that takes no effect\n"
	     "Start with an empty one\n")
{
	draft_forget();
	draft.client = vty;
	draft.script.base = nb_config_new(NULL);
	/* Or else libfrr would take it for stale, and replace it. */
	draft.script.base->version = UINT32_MAX;
	draft.script.candidate = nb_config_dup(draft.script.base);
	draft.vty = file_vty_new();
	draft.vty->candidate_config = draft.script.candidate;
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
	size_t before = draft.script.count;

	strlcpy(draft.vty->buf, line, VTY_BUFSIZ);
	if (words && only_edits(draft.vty->node, words))
		cmd_execute_command_strict(words, draft.vty, NULL);
	cmd_free_strvec(words);
	buffer_reset(draft.vty->obuf);
	return draft.script.count > before;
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
static void print_draft(struct vty *vty)
{
	struct lyd_node *running = running_config->dnode;

	running_config->dnode = draft.script.candidate->dnode;
	blocks_write(vty);
	running_config->dnode = running;
}

static void print_line(struct vty *vty, const struct script_line *line)
{
	if (line->node == CONFIG_NODE)
		vty_out(vty, "%s\n", line->text);
	else
		vty_out(vty, "%s %s\n %s\nexit\n",
			line->node == VRF_NODE ? "vrf" : "interface",
			line->block, line->text);
}

static bool keep_what_fits(void)
{
	struct mgmt_error error;

	if (script_is_valid(&draft.script, &error))
		return true;
	script_choose(&draft.script);
	return script_replay(&draft.script, &error) &&
	       script_is_valid(&draft.script, &error);
}

DEFUN_HIDDEN(draft_end, draft_end_cmd, "XMCAST_draft end",
	     "A configuration that takes no effect\n"
	     "Print it\n")
{
	if (draft.client != vty)
		return CMD_WARNING;
	if (!keep_what_fits()) {
		draft_forget();
		return CMD_WARNING;
	}
	print_draft(vty);
	for (size_t i = 0; i < draft.script.count; i++)
		if (!draft.script.lines[i].included)
			print_line(vty, &draft.script.lines[i]);
	draft_forget();
	return CMD_SUCCESS;
}

void draft_init(void)
{
	install_element(ENABLE_NODE, &draft_begin_cmd);
	install_element(ENABLE_NODE, &draft_line_cmd);
	install_element(ENABLE_NODE, &draft_end_cmd);
}
