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
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/northbound_cli.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "lib/mgmt/internal.h"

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

static bool try_including(struct line **lines, size_t count)
{
	struct nb_context context = { .client = NB_CLIENT_CLI };
	struct mgmt_error error;

	include(lines, count, true);
	if (replay(&error)) {
		references_resolve(vty_shared_candidate_config->dnode);
		if (mgmt_check(&context, vty_shared_candidate_config, &error))
			return true;
	}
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

static void complain_of(struct line *line)
{
	line_hide_secret(line->text);
	if (line->number)
		complain("%s:%u: Left out \"%s\": %s", place.path, line->number,
			 line->text, line->refusal);
	else if (line->node == INTERFACE_NODE)
		complain("Left out \"%s\" of interface %s: %s", line->text,
			 line->block, line->refusal);
	else
		complain("Left out \"%s\": %s", line->text, line->refusal);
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
	if (!batch.replay_error &&
	    (batch.session != vty || !is_reading_file(vty)))
		flush();
}

static void add_line(struct vty *vty)
{
	if (batch.session != vty)
		buffer_reset(batch.complaints);
	batch.session = vty;
	timer_start(loop_timers(), &batch.silence, SILENCE, fell_silent);

	if (!batch.count)
		batch.version = running_config->version;
	if (batch.count == batch.capacity) {
		batch.capacity = MAX(2 * batch.capacity, 64U);
		batch.lines = XREALLOC(MTYPE_BATCH, batch.lines,
				       batch.capacity * sizeof(*batch.lines));
	}
	batch.lines[batch.count++] = current_line(vty);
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

	if (batch.replay_error)
		return CMD_SUCCESS;

	if (is_reading_file(vty))
		add_line(vty);
	else if (!commit(vty, &error))
		return batch_refuse_command(vty, error.text);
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
