// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Before a reload, vtysh runs the file's lines here, on an empty tree that
 * takes no effect. If one is refused, the reload never starts. Otherwise vtysh
 * gets what a daemon started on the lines would print, since frr-reload.py
 * compares the file with the running configuration as text.
 */
#include <zebra.h>

#include <lib/northbound_cli.h>

#include "lib/io/loop.h"
#include "lib/mgmt/grammar.h"
#include "lib/mgmt/lines.h"
#include "lib/mgmt/reader.h"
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

#define DRAFT_STR "A configuration that takes no effect\n"

DEFUN_HIDDEN(draft_open, draft_open_cmd, "XMCAST_draft open",
	     DRAFT_STR "Start with an empty one\n")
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

static bool is_client(struct vty *vty)
{
	if (draft.client != vty)
		vty_out(vty,
			"%% Another check of a file has begun; try again\n");
	return draft.client == vty;
}

/* Others, such as `debug`, would act at once. Old spellings are hidden. */
static bool may_run(const char *line)
{
	vector words = cmd_make_strvec(line);
	const struct cmd_element *command =
		words ? grammar_command(draft.vty->node, words) : NULL;

	cmd_free_strvec(words);
	return !command || command->attr == CMD_ATTR_YANG ||
	       command->attr == CMD_ATTR_HIDDEN;
}

static void report(struct vty *vty, unsigned int number, const char *line,
		   const char *cause)
{
	char *quote = line_quote(line, NULL);

	vty_out(vty, "line %u: %% Refused %s: %s\n", number, quote, cause);
	XFREE(MTYPE_TMP, quote);
}

static int run_line(struct vty *vty, unsigned int number, const char *line,
		    bool shared)
{
	size_t before = draft.script.count;
	int status = may_run(line) ? file_run(draft.vty, line) : CMD_WARNING;
	char *cause;

	if (draft.script.count > before) {
		draft.script.lines[before].number = number;
		draft.script.lines[before].shared = shared;
		return CMD_SUCCESS;
	}
	if (status == CMD_SUCCESS || status == CMD_WARNING)
		return CMD_WARNING;
	cause = file_refusal(draft.vty, status);
	report(vty, number, line, cause);
	XFREE(MTYPE_TMP, cause);
	return CMD_WARNING_CONFIG_FAILED;
}

/* The status is CMD_WARNING for a good line that is no edit. */
DEFUN_HIDDEN(draft_line, draft_line_cmd,
	     "XMCAST_draft <own|shared> (1-4294967295) (0-9) LINE...",
	     DRAFT_STR "Add a line that is to be printed\n"
	     "Add one that is only to be checked\n"
	     "Its number\n"
	     "How many blocks it is in\n"
	     "The line\n")
{
	char *line;
	int status;

	if (!is_client(vty))
		return CMD_WARNING_CONFIG_FAILED;
	keep_a_while();
	while (reader_depth(draft.vty->node) > strtoul(argv[3]->arg, NULL, 10))
		cmd_exit(draft.vty);
	line = argv_concat(argv, argc, 4);
	status = run_line(vty, strtoul(argv[2]->arg, NULL, 10), line,
			  strmatch(argv[1]->text, "shared"));
	XFREE(MTYPE_TMP, line);
	return status;
}

static bool check_draft(struct vty *vty)
{
	struct mgmt_error error;

	if (script_is_valid(&draft.script, &error)) {
		if (mgmt_check_lock(draft.script.candidate, &error))
			return true;
		vty_out(vty, "%% %s\n", error.text);
		return false;
	}
	script_choose(&draft.script);
	for (size_t i = 0; i < draft.script.count; i++) {
		const struct script_line *line = &draft.script.lines[i];

		if (!line->included)
			report(vty, line->number, line->text, line->refusal);
	}
	return false;
}

static bool drop_shared_lines(struct mgmt_error *error)
{
	for (size_t i = 0; i < draft.script.count; i++)
		draft.script.lines[i].included &= !draft.script.lines[i].shared;
	return script_replay(&draft.script, error) &&
	       script_is_valid(&draft.script, error);
}

/* The writers print the running configuration, so it is that for a moment. */
static void print_draft(struct vty *vty)
{
	struct lyd_node *running = running_config->dnode;

	running_config->dnode = draft.script.candidate->dnode;
	blocks_write(vty);
	running_config->dnode = running;
}

DEFUN_HIDDEN(draft_close, draft_close_cmd,
	     "XMCAST_draft close [(1-4294967295) [goal]]",
	     DRAFT_STR "Check it, and print it\n"
	     "The process of frr-reload.py, which begins with this\n"
	     "It is to replace the whole configuration\n")
{
	struct mgmt_error error;
	bool accepted;

	if (!is_client(vty))
		return CMD_WARNING_CONFIG_FAILED;
	accepted = check_draft(vty);
	if (accepted && argc > 2)
		reload_begin(strtoul(argv[2]->arg, NULL, 10),
			     argc > 3 ? draft.script.candidate : NULL);
	if (drop_shared_lines(&error)) {
		print_draft(vty);
	} else {
		vty_out(vty, "%% %s\n", error.text);
		accepted = false;
	}
	draft_forget();
	return accepted ? CMD_SUCCESS : CMD_WARNING_CONFIG_FAILED;
}

void draft_init(void)
{
	install_element(ENABLE_NODE, &draft_open_cmd);
	install_element(ENABLE_NODE, &draft_line_cmd);
	install_element(ENABLE_NODE, &draft_close_cmd);
}
