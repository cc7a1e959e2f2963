// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/mgmt/grammar.h"
#include "lib/mgmt/lines.h"
#include "vtysh/clients.h"
#include "vtysh/file.h"

struct file {
	struct reader reader;
	const struct file_sink *sink;
	int status;
};

static struct file *file_of(struct reader *reader)
{
	return container_of(reader, struct file, reader);
}

bool file_command_concerns(const struct cmd_element *command, int daemons)
{
	return command && (command->daemon & daemons) &&
	       (command->daemon & clients_all) != clients_all;
}

void file_left_out(struct reader *reader, const char *line, const char *cause)
{
	char *quote = line_quote(line, NULL);

	fprintf(stderr, "line %u: %% Left out %s: %s\n", reader->number, quote,
		cause);
	XFREE(MTYPE_TMP, quote);
}

static const char *fault_of(int status)
{
	switch (status) {
	case CMD_ERR_NO_MATCH:
		return "Unknown command";
	case CMD_ERR_AMBIGUOUS:
		return "Ambiguous command";
	case CMD_ERR_INCOMPLETE:
		return "Command incomplete";
	default:
		return "Refused";
	}
}

/* In FRR's words, which scripts look for. */
static void complain(const struct reader *reader, int status)
{
	const struct vty *vty = reader->vty;
	const char *hint = grammar_hint(vty->node, vty->buf);

	fprintf(stderr, "line %u: %% %s[%d]: %s", reader->number,
		fault_of(status), vty->node, line_without_secret(vty->buf));
	if (hint)
		fprintf(stderr, "line %u: %% %s\n", reader->number, hint);
}

static int run(struct reader *reader, const char *line)
{
	const struct cmd_element *command = NULL;
	vector words = cmd_make_strvec(line);
	struct file *file = file_of(reader);
	struct vty *vty = reader->vty;
	int status = CMD_SUCCESS;

	strlcpy(vty->buf, line, VTY_BUFSIZ);
	if (words)
		status = cmd_execute_command_strict(words, vty, &command);
	cmd_free_strvec(words);

	if (status == CMD_SUCCESS || status == CMD_SUCCESS_DAEMON)
		status = file->sink->take(reader, command);
	else
		complain(reader, status);

	if (status != CMD_SUCCESS)
		file->status = status;
	else if (command && command->daemon && command->func)
		command->func(command, vty, 0, NULL);
	return status;
}

static void leave(struct reader *reader, bool forced)
{
	const struct file_sink *sink = file_of(reader)->sink;

	if (sink->leave)
		sink->leave(reader->vty, forced);
	cmd_exit(reader->vty);
}

int file_read(struct vty *vty, FILE *stream, const struct file_sink *sink)
{
	static const struct reader_ops ops = { run, leave, file_left_out };
	struct file file = {
		.reader = { .ops = &ops, .vty = vty, .is_file = true },
		.sink = sink,
	};
	char line[VTY_BUFSIZ];

	while (config_line(line, stream))
		reader_take(&file.reader, line);
	if (!ferror(stream))
		return file.status;
	fprintf(stderr, "%% Cannot read the file: %s\n", safe_strerror(errno));
	return CMD_ERR_NO_FILE;
}
