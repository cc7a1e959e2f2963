// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads a daemon's own configuration file. libfrr's reader would give all bad
 * lines the cause of the last, and take the end of a long line for a command.
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/northbound_cli.h>

#include "lib/mgmt/grammar.h"
#include "lib/mgmt/internal.h"
#include "lib/mgmt/lines.h"
#include "lib/mgmt/reader.h"

struct file_reader {
	struct reader reader;
	const char *path;
	bool whole;
};

static const char *cause_of(int result)
{
	switch (result) {
	case CMD_ERR_NO_MATCH:
		return "Unknown command";
	case CMD_ERR_AMBIGUOUS:
		return "Ambiguous command";
	case CMD_ERR_INCOMPLETE:
		return "Incomplete command";
	default:
		return "Refused";
	}
}

int file_run(struct vty *vty, const char *line)
{
	vector words = cmd_make_strvec(line);
	int status = CMD_SUCCESS;

	strlcpy(vty->buf, line, VTY_BUFSIZ);
	buffer_reset(vty->obuf);
	if (words)
		status = cmd_execute_command_strict(words, vty, NULL);
	cmd_free_strvec(words);
	return status;
}

/* What a command prints is the best account of why it failed. */
char *file_refusal(struct vty *vty, int status)
{
	char *output = buffer_getstr(vty->obuf);
	char *said = output + strspn(output, "% ");
	const char *hint = status == CMD_ERR_NO_MATCH
				   ? grammar_hint(vty->node, vty->buf)
				   : NULL;
	char *cause;

	said[strcspn(said, "\r\n")] = '\0';
	cause = asprintfrr(MTYPE_TMP, "%s%s%s", *said ? said : cause_of(status),
			   hint ? ". " : "", hint ?: "");
	XFREE(MTYPE_TMP, output);
	return cause;
}

static void left_out(struct reader *reader, const char *line, const char *cause)
{
	struct file_reader *file = container_of(reader, struct file_reader,
						reader);
	char *quote = line_quote(line, NULL);

	zlog_err("%s:%u: Left out %s: %s", file->path, reader->number, quote,
		 cause);
	XFREE(MTYPE_TMP, quote);
	file->whole = false;
}

static int run(struct reader *reader, const char *line)
{
	int status = file_run(reader->vty, line);
	char *cause;

	if (status == CMD_SUCCESS || status == CMD_WARNING)
		return status;
	cause = file_refusal(reader->vty, status);
	left_out(reader, line, cause);
	XFREE(MTYPE_TMP, cause);
	return status;
}

static void leave(struct reader *reader, bool forced)
{
	cmd_exit(reader->vty);
}

static bool run_lines(struct vty *vty, FILE *stream, const char *path)
{
	static const struct reader_ops ops = { run, leave, left_out };
	struct file_reader file = {
		.reader = { .ops = &ops, .vty = vty, .is_file = true },
		.path = path,
		.whole = true,
	};
	char line[VTY_BUFSIZ];

	while (config_line(line, stream)) {
		batch_set_place(path, file.reader.number + 1);
		reader_take(&file.reader, line);
	}
	if (ferror(stream))
		zlog_err("Cannot read %s: %s", path, safe_strerror(errno));
	return file.whole && !ferror(stream);
}

bool mgmt_read_file(FILE *file, const char *path)
{
	struct vty *vty = file_vty_new();
	bool whole;

	/* The session may have the address of one that was cut off. */
	batch_end(vty);
	whole = run_lines(vty, file, path);
	whole &= batch_end(vty);
	batch_set_place(NULL, 0);
	file_vty_free(vty);
	return whole;
}

struct vty *file_vty_new(void)
{
	struct vty *vty = vty_new();

	vty->type = VTY_FILE;
	vty->node = CONFIG_NODE;
	vty->config = true;
	vty->candidate_config = vty_shared_candidate_config;
	return vty;
}

void file_vty_free(struct vty *vty)
{
	vty->node = ENABLE_NODE;
	buffer_reset(vty->obuf);
	vty_close(vty);
}
