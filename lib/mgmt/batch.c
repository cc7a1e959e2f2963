// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Decides when the shared candidate is committed: after a typed command at
 * once, and after the lines of a file together, because a commit costs time in
 * proportion to the whole configuration.
 *
 * Leaving configuration mode does not end a file, as vtysh leaves and returns
 * after each block. And libfrr does not tell when a session closes, so one is
 * known here by its address alone, and taken to be gone once it falls silent.
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/northbound_cli.h>

#include "lib/io/loop.h"
#include "lib/mgmt/lines.h"
#include "lib/mgmt/script.h"

#define SILENCE SECONDS(5)

static struct {
	/* The session that last read a file, and what it has yet to be told. */
	const void *session;
	struct buffer *complaints;
	struct buffer *warnings;

	struct timer silence;
	struct script script;
	/* Of the running configuration, when the lines were run. */
	uint32_t version;
} batch;

static struct {
	const char *path;
	unsigned int number;
} place;

/* vtysh sets pending_allowed while it sends a file. */
static bool is_typed(const struct vty *vty)
{
	return vty->type != VTY_FILE && !vty->pending_allowed;
}

static struct script *script(void)
{
	/* libfrr makes these after batch_init(). */
	batch.script.candidate = vty_shared_candidate_config;
	batch.script.base = running_config;
	return &batch.script;
}

static bool commit(const void *session, struct nb_config *candidate,
		   struct buffer *warnings, struct mgmt_error *error)
{
	struct nb_context context = { .client = NB_CLIENT_CLI,
				      .user = session };
	bool done;

	references_resolve(candidate->dnode);
	warnings_echo_to(warnings);
	done = mgmt_commit(&context, candidate, error);
	warnings_echo_to(NULL);
	return done;
}

static bool commit_lines(struct mgmt_error *error)
{
	return commit(batch.session, script()->candidate, batch.warnings,
		      error);
}

/* Returns whether there were any. */
static bool tell(struct vty *vty, struct buffer *lines)
{
	char *text = buffer_getstr(lines);
	bool any = *text;

	vty_out(vty, "%s", text);
	XFREE(MTYPE_TMP, text);
	return any;
}

static void __attribute__((format(printf, 1, 2)))
complain(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = vasprintfrr(MTYPE_TMP, format, args);
	va_end(args);

	zlog_err("%s", text);
	buffer_putstr(batch.complaints, "% ");
	buffer_putstr(batch.complaints, text);
	buffer_putstr(batch.complaints, "\n");
	XFREE(MTYPE_TMP, text);
}

/* vtysh finds the line's number by its quotation; see vtysh/places.h. */
static void complain_of(const struct script_line *line)
{
	bool in_block = line->node == INTERFACE_NODE || line->node == VRF_NODE;
	char block[sizeof("interface ") + XPATH_MAXLEN];
	char *quote;

	snprintfrr(block, sizeof(block), "%s %s",
		   line->node == VRF_NODE ? "vrf" : "interface", line->block);
	quote = line_quote(line->text,
			   in_block && !line->number ? block : NULL);
	if (line->number)
		complain("%s:%u: Left out %s: %s", place.path, line->number,
			 quote, line->refusal);
	else
		complain("Left out %s: %s", quote, line->refusal);
	XFREE(MTYPE_TMP, quote);
}

static void commit_what_fits(void)
{
	struct mgmt_error error;

	script_choose(script());
	for (size_t i = 0; i < batch.script.count; i++)
		if (!batch.script.lines[i].included)
			complain_of(&batch.script.lines[i]);
	if (!script_replay(script(), &error) || !commit_lines(&error)) {
		script_rewind(script());
		complain("No line took effect: %s", error.text);
	}
}

static void drop_lines(void)
{
	timer_stop(loop_timers(), &batch.silence);
	script_clear(&batch.script);
}

static void flush(void)
{
	/* After another's commit, libfrr has thrown our edits away. */
	bool needs_replay = batch.version != running_config->version;
	struct mgmt_error error;

	if (!batch.script.count)
		return;
	if ((needs_replay && !script_replay(script(), &error)) ||
	    !commit_lines(&error))
		commit_what_fits();
	drop_lines();
}

static void fell_silent(struct timer *timer)
{
	flush();
}

void batch_before_command(struct vty *vty)
{
	if (script_replay_error() ||
	    vty->candidate_config != vty_shared_candidate_config)
		return;
	if (is_typed(vty) || batch.session != vty)
		flush();
}

static void add_line(const struct vty *vty)
{
	if (batch.session != vty) {
		buffer_reset(batch.complaints);
		buffer_reset(batch.warnings);
	}
	batch.session = vty;
	timer_start(loop_timers(), &batch.silence, SILENCE, fell_silent);

	if (!batch.script.count)
		batch.version = running_config->version;
	script_add(&batch.script, vty)->number = place.number;
}

int batch_refuse_command(struct vty *vty, const char *reason)
{
	if (script_replay_error())
		mgmt_refuse(script_replay_error(), NULL, "%s", reason);
	else
		vty_out(vty, "%% %s\n", reason);
	return CMD_WARNING_CONFIG_FAILED;
}

bool batch_commit_aloud(struct vty *vty, struct nb_config *candidate,
			struct mgmt_error *error)
{
	struct buffer *warnings = buffer_new(0);
	bool done = commit(vty, candidate, warnings, error);

	tell(vty, warnings);
	buffer_free(warnings);
	return done;
}

static int commit_typed(struct vty *vty)
{
	struct mgmt_error error;

	if (batch_commit_aloud(vty, script()->candidate, &error))
		return CMD_SUCCESS;
	script_rewind(script());
	return batch_refuse_command(vty, error.text);
}

int batch_after_command(struct vty *vty)
{
	if (script_replay_error() || draft_takes_edit(vty) ||
	    reload_takes_edit(vty))
		return CMD_SUCCESS;
	if (is_typed(vty))
		return commit_typed(vty);
	add_line(vty);
	return CMD_SUCCESS;
}

void batch_set_place(const char *path, unsigned int number)
{
	place.path = path;
	place.number = number;
}

bool batch_end(struct vty *vty)
{
	if (batch.session != vty)
		return true;
	flush();
	batch.session = NULL;

	tell(vty, batch.warnings);
	return !tell(vty, batch.complaints);
}

static int end_of_file(const struct cmd_element *self, struct vty *vty,
		       int argc, struct cmd_token *argv[])
{
	bool whole = batch_end(vty);
	int result = command_original(self)(self, vty, argc, argv);

	return whole ? result : CMD_WARNING_CONFIG_FAILED;
}

/* A new session may have the address of one that was cut off. */
static int start_of_file(const struct cmd_element *self, struct vty *vty,
			 int argc, struct cmd_token *argv[])
{
	if (batch.session == vty) {
		flush();
		batch.session = NULL;
	}
	return command_original(self)(self, vty, argc, argv);
}

void batch_init(void)
{
	batch.complaints = buffer_new(0);
	batch.warnings = buffer_new(0);
	command_replace(CONFIG_NODE, "start_config_cmd", start_of_file);
	command_replace(CONFIG_NODE, "end_config_cmd", end_of_file);
}

void batch_finish(void)
{
	drop_lines();
	buffer_free(batch.complaints);
	buffer_free(batch.warnings);
}
