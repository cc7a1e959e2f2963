// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads a daemon's own configuration file. libfrr's reader would give all bad
 * lines the cause of the last, and take the end of a long line for a command.
 */
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/northbound_cli.h>

#include "lib/mgmt/internal.h"
#include "lib/mgmt/lines.h"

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

/* What a command prints is the best account of why it failed. */
static void report(struct vty *vty, const char *path, unsigned int number,
		   int result)
{
	char *output = buffer_getstr(vty->obuf);
	char *cause = output + strspn(output, "% ");
	char *quote = line_quote(vty->buf, NULL);

	cause[strcspn(cause, "\r\n")] = '\0';
	zlog_err("%s:%u: Left out %s: %s", path, number, quote,
		 *cause ? cause : cause_of(result));
	XFREE(MTYPE_TMP, quote);
	XFREE(MTYPE_TMP, output);
}

/* In a file these would leave configuration mode, and lose the rest. */
static bool is_farewell(const struct vty *vty)
{
	char word[8];
	char more;

	return sscanf(vty->buf, "%7s %c", word, &more) == 1 &&
	       (!strcmp(word, "end") ||
		(vty->node == CONFIG_NODE &&
		 (!strcmp(word, "exit") || !strcmp(word, "quit"))));
}

static bool run_lines(struct vty *vty, FILE *file, const char *path)
{
	unsigned int number = 0;
	bool whole = true;

	while (config_line(vty->buf, VTY_BUFSIZ, file)) {
		int result;

		batch_set_place(path, ++number);
		if (is_farewell(vty)) {
			vty->node = CONFIG_NODE;
			continue;
		}
		buffer_reset(vty->obuf);
		result = command_config_read_one_line(vty, NULL, number, false);
		if (result != CMD_SUCCESS && result != CMD_WARNING) {
			report(vty, path, number, result);
			whole = false;
		}
	}
	if (ferror(file))
		zlog_err("Cannot read %s: %s", path, safe_strerror(errno));
	return whole && !ferror(file);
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
