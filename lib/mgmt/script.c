// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/script.h"

DEFINE_MTYPE_STATIC(MCAST, SCRIPT, "Uncommitted configuration line");

static struct mgmt_error *replay_error;

struct script_line *script_add(struct script *script, const struct vty *vty)
{
	char *text = XSTRDUP(MTYPE_SCRIPT, vty->buf + strspn(vty->buf, " \t"));
	size_t length = strlen(text);

	while (length && isspace((uint8_t)text[length - 1]))
		text[--length] = '\0';
	if (script->count == script->capacity) {
		script->capacity = MAX(2 * script->capacity, 64U);
		script->lines =
			XREALLOC(MTYPE_SCRIPT, script->lines,
				 script->capacity * sizeof(*script->lines));
	}
	script->lines[script->count] = (struct script_line){
		.text = text,
		.node = vty->node,
		.block = XSTRDUP(MTYPE_SCRIPT, block_name(vty)),
		.included = true,
	};
	return &script->lines[script->count++];
}

void script_clear(struct script *script)
{
	while (script->count) {
		struct script_line *line = &script->lines[--script->count];

		XFREE(MTYPE_SCRIPT, line->text);
		XFREE(MTYPE_SCRIPT, line->block);
		XFREE(MTYPE_SCRIPT, line->refusal);
	}
	XFREE(MTYPE_SCRIPT, script->lines);
	script->capacity = 0;
}

void script_rewind(const struct script *script)
{
	nb_config_replace(script->candidate, script->base, true);
	edit_forget_candidate();
}

static bool run_line(struct vty *vty, const struct script_line *line)
{
	vector words = cmd_make_strvec(line->text);
	int result;

	vty->node = line->node;
	strlcpy(block_name(vty), line->block, XPATH_MAXLEN);
	result = cmd_execute_command(words, vty, NULL, true);
	cmd_free_strvec(words);
	return result == CMD_SUCCESS;
}

bool script_replay(const struct script *script, struct mgmt_error *error)
{
	struct vty *vty = file_vty_new();
	bool accepted = true;

	vty->candidate_config = script->candidate;
	script_rewind(script);
	mgmt_refuse(error, NULL, "It does not fit the lines before it");
	replay_error = error;
	for (size_t i = 0; accepted && i < script->count; i++)
		if (script->lines[i].included)
			accepted = run_line(vty, &script->lines[i]);
	for (size_t i = 0; accepted && i < script->count; i++)
		if (script->lines[i].included && script->lines[i].repeated)
			accepted = run_line(vty, &script->lines[i]);
	replay_error = NULL;

	file_vty_free(vty);
	return accepted;
}

struct mgmt_error *script_replay_error(void)
{
	return replay_error;
}

bool script_is_valid(const struct script *script, struct mgmt_error *error)
{
	references_resolve(script->candidate->dnode);
	return mgmt_check(script->candidate, error);
}

static void include(struct script_line **lines, size_t count, bool included)
{
	for (size_t i = 0; i < count; i++)
		lines[i]->included = included;
}

static bool try_including(const struct script *script,
			  struct script_line **lines, size_t count)
{
	struct mgmt_error error;

	include(lines, count, true);
	if (script_replay(script, &error) && script_is_valid(script, &error))
		return true;
	include(lines, count, false);
	XFREE(MTYPE_SCRIPT, lines[0]->refusal);
	lines[0]->refusal = XSTRDUP(MTYPE_SCRIPT, error.text);
	return false;
}

/* Takes longer strides while they succeed, and shorter ones when they fail. */
static void include_what_fits(const struct script *script,
			      struct script_line **lines, size_t count)
{
	size_t stride = count;

	while (count) {
		bool fits;

		stride = MIN(stride, count);
		fits = try_including(script, lines, stride);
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

static size_t gather_left_out(struct script *script, struct script_line **lines)
{
	size_t count = 0;

	for (size_t i = 0; i < script->count; i++)
		if (!script->lines[i].included)
			lines[count++] = &script->lines[i];
	return count;
}

/* A line may need a later one, so those left out get another chance. */
void script_choose(struct script *script)
{
	struct script_line **lines;
	size_t before = SIZE_MAX;
	size_t count;

	for (size_t i = 0; i < script->count; i++)
		script->lines[i].included = false;

	lines = XCALLOC(MTYPE_SCRIPT,
			script->count * sizeof(struct script_line *));
	while ((count = gather_left_out(script, lines)) && count < before) {
		include_what_fits(script, lines, count);
		before = count;
	}
	XFREE(MTYPE_SCRIPT, lines);
}
