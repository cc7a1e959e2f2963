// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Decides when the shared candidate is committed: after a typed command at
 * once, and after the lines of a file together, because a commit costs time in
 * proportion to the whole configuration.
 *
 * If a file's commit is refused, its lines are run again in subsets, always in
 * their order, and bisection finds those that must be left out.
 *
 * Leaving configuration mode does not end a file, as vtysh leaves and returns
 * after each block. And libfrr does not tell when a session closes, so one is
 * known here by its address alone, and taken to be gone once it falls silent.
 *
 * frr-reload.py undoes lines one by one, in no useful order, before it sends a
 * file of new ones. If such a step leaves the configuration invalid, it is held
 * back, like a line of a file, until later steps have made it valid.
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/northbound_cli.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "lib/mgmt/internal.h"
#include "lib/mgmt/lines.h"

DEFINE_MTYPE_STATIC(MCAST, BATCH, "Uncommitted configuration line");

#define SILENCE SECONDS(5)

struct line {
	char *text;
	enum node_type node;
	char *block;
	/* 0 if vtysh is reading the file, and has kept that to itself. */
	unsigned int number;
	bool included;
	/* Why it was last left out. */
	char *refusal;
};

static struct {
	/* The session that last read a file, and what it has yet to be told. */
	const void *session;
	struct buffer *complaints;

	struct timer silence;
	struct line *lines;
	size_t count;
	size_t capacity;
	/* Of the running configuration, when the first line came. */
	uint32_t version;
	/* The lines are steps of a reload, which any session may continue. */
	bool held;
	/* Set while lines are being run again: where a refusal goes. */
	struct mgmt_error *replay_error;
} batch;

static struct {
	const char *path;
	unsigned int number;
} place;

static void reset_candidate(void)
{
	nb_config_replace(vty_shared_candidate_config, running_config, true);
	filter_index_clear();
}

static bool commit(const void *session, struct mgmt_error *error)
{
	struct nb_context context = { .client = NB_CLIENT_CLI,
				      .user = session };

	references_resolve(vty_shared_candidate_config->dnode);
	if (mgmt_commit(&context, vty_shared_candidate_config, error))
		return true;
	reset_candidate();
	return false;
}

static bool run_line(struct vty *vty, const struct line *line)
{
	vector words = cmd_make_strvec(line->text);
	int result;

	vty->node = line->node;
	strlcpy(block_name(vty), line->block, XPATH_MAXLEN);
	result = cmd_execute_command(words, vty, NULL, true);
	cmd_free_strvec(words);
	return result == CMD_SUCCESS;
}

/* Rebuilds the candidate from the lines that are included. */
static bool replay(struct mgmt_error *error)
{
	struct vty *vty = file_vty_new();
	bool accepted = true;

	reset_candidate();
	mgmt_refuse(error, NULL, "It does not fit the lines before it");
	batch.replay_error = error;
	for (size_t i = 0; accepted && i < batch.count; i++)
		if (batch.lines[i].included)
			accepted = run_line(vty, &batch.lines[i]);
	batch.replay_error = NULL;

	file_vty_free(vty);
	return accepted;
}

static void include(struct line **lines, size_t count, bool included)
{
	for (size_t i = 0; i < count; i++)
		lines[i]->included = included;
}

static bool candidate_is_valid(struct mgmt_error *error)
{
	references_resolve(vty_shared_candidate_config->dnode);
	return mgmt_check(vty_shared_candidate_config, error);
}

static bool try_including(struct line **lines, size_t count)
{
	struct mgmt_error error;

	include(lines, count, true);
	if (replay(&error) && candidate_is_valid(&error))
		return true;
	include(lines, count, false);
	XFREE(MTYPE_BATCH, lines[0]->refusal);
	lines[0]->refusal = XSTRDUP(MTYPE_BATCH, error.text);
	return false;
}

/* Takes longer strides while they succeed, and shorter ones when they fail. */
static void include_what_fits(struct line **lines, size_t count)
{
	size_t stride = count;

	while (count) {
		bool fits;

		stride = MIN(stride, count);
		fits = try_including(lines, stride);
		if (!fits && stride > 1) {
			stride /= 2;
			continue;
		}
		lines += stride;
		count -= stride;
		if (fits)
			stride *= 2;
	}
}

static size_t gather_left_out(struct line **lines)
{
	size_t count = 0;

	for (size_t i = 0; i < batch.count; i++)
		if (!batch.lines[i].included)
			lines[count++] = &batch.lines[i];
	return count;
}

/* A line may need a later one, so those left out get another chance. */
static void choose_lines(void)
{
	struct line **lines;
	size_t before = SIZE_MAX;
	size_t count;

	for (size_t i = 0; i < batch.count; i++)
		batch.lines[i].included = false;

	lines = XCALLOC(MTYPE_BATCH, batch.count * sizeof(struct line *));
	while ((count = gather_left_out(lines)) && count < before) {
		include_what_fits(lines, count);
		before = count;
	}
	XFREE(MTYPE_BATCH, lines);
}

static void __attribute__((format(printf, 1, 2)))
complain(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = vasprintfrr(MTYPE_BATCH, format, args);
	va_end(args);

	zlog_err("%s", text);
	buffer_putstr(batch.complaints, "% ");
	buffer_putstr(batch.complaints, text);
	buffer_putstr(batch.complaints, "\n");
	XFREE(MTYPE_BATCH, text);
}

/* vtysh finds the line's number by its quotation; see vtysh/places.h. */
static void complain_of(const struct line *line)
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

	choose_lines();
	for (size_t i = 0; i < batch.count; i++)
		if (!batch.lines[i].included)
			complain_of(&batch.lines[i]);
	if (!replay(&error) || !commit(batch.session, &error)) {
		reset_candidate();
		complain("No line took effect: %s", error.text);
	}
}

static struct line current_line(const struct vty *vty)
{
	const char *start = vty->buf + strspn(vty->buf, " \t");
	struct line line = {
		.text = XSTRDUP(MTYPE_BATCH, start),
		.node = vty->node,
		.number = place.number,
		.block = XSTRDUP(MTYPE_BATCH, block_name(vty)),
	};
	size_t length = strlen(line.text);

	while (length && isspace((uint8_t)line.text[length - 1]))
		line.text[--length] = '\0';
	return line;
}

static void line_free(struct line *line)
{
	XFREE(MTYPE_BATCH, line->text);
	XFREE(MTYPE_BATCH, line->block);
	XFREE(MTYPE_BATCH, line->refusal);
}

static void drop_lines(void)
{
	timer_stop(loop_timers(), &batch.silence);
	while (batch.count)
		line_free(&batch.lines[--batch.count]);
	XFREE(MTYPE_BATCH, batch.lines);
	batch.capacity = 0;
	batch.held = false;
}

static void flush(void)
{
	struct mgmt_error error;

	if (!batch.count)
		return;
	/* After another's commit, libfrr has thrown our edits away. */
	if (batch.version != running_config->version ||
	    !commit(batch.session, &error))
		commit_what_fits();
	drop_lines();
}

static void fell_silent(struct timer *timer)
{
	flush();
}

/* vtysh sets pending_allowed while it sends a file. */
static bool is_reading_file(const struct vty *vty)
{
	return vty->type == VTY_FILE || vty->pending_allowed;
}

void batch_before_command(struct vty *vty)
{
	if (!batch.replay_error && !batch.held &&
	    vty->candidate_config == vty_shared_candidate_config &&
	    (batch.session != vty || !is_reading_file(vty)))
		flush();
}

/* A NULL @session holds the line back. */
static void add_line(const struct vty *vty, const void *session)
{
	if (batch.session != session)
		buffer_reset(batch.complaints);
	batch.session = session;
	batch.held = !session;
	timer_start(loop_timers(), &batch.silence,
		    batch.held ? RELOAD_PATIENCE : SILENCE, fell_silent);

	if (!batch.count)
		batch.version = running_config->version;
	if (batch.count == batch.capacity) {
		batch.capacity = MAX(2 * batch.capacity, 64U);
		batch.lines = XREALLOC(MTYPE_BATCH, batch.lines,
				       batch.capacity * sizeof(*batch.lines));
	}
	batch.lines[batch.count++] = current_line(vty);
}

static bool is_step_of_reload(const struct vty *vty)
{
	struct line line = current_line(vty);
	bool is_step = batch.held || draft_calls_for(vty, line.text);

	line_free(&line);
	return is_step;
}

int batch_refuse_command(struct vty *vty, const char *reason)
{
	if (batch.replay_error)
		mgmt_refuse(batch.replay_error, NULL, "%s", reason);
	else
		vty_out(vty, "%% %s\n", reason);
	return CMD_WARNING_CONFIG_FAILED;
}

int batch_after_command(struct vty *vty)
{
	struct mgmt_error error;

	if (batch.replay_error || draft_takes_edit(vty))
		return CMD_SUCCESS;

	if (is_reading_file(vty)) {
		add_line(vty, vty);
	} else if (is_step_of_reload(vty) && !candidate_is_valid(&error)) {
		add_line(vty, NULL);
		vty_out(vty, "%% This waits for the rest of the reload: %s\n",
			error.text);
	} else if (batch.held) {
		add_line(vty, NULL);
		flush();
	} else if (!commit(vty, &error)) {
		return batch_refuse_command(vty, error.text);
	}
	return CMD_SUCCESS;
}

void batch_set_place(const char *path, unsigned int number)
{
	place.path = path;
	place.number = number;
}

bool batch_end(struct vty *vty)
{
	char *complaints;
	bool whole;

	if (batch.session != vty)
		return true;
	flush();
	batch.session = NULL;

	complaints = buffer_getstr(batch.complaints);
	whole = !*complaints;
	vty_out(vty, "%s", complaints);
	XFREE(MTYPE_TMP, complaints);
	return whole;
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
	command_replace(CONFIG_NODE, "start_config_cmd", start_of_file);
	command_replace(CONFIG_NODE, "end_config_cmd", end_of_file);
}

void batch_finish(void)
{
	drop_lines();
	buffer_free(batch.complaints);
}
