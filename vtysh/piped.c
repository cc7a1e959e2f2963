// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <readline/readline.h>

#include "vtysh/clients.h"
#include "vtysh/file.h"
#include "vtysh/piped.h"

static bool refused;

static int run(struct reader *reader, const char *line)
{
	bool configuring = reader->vty->node >= CONFIG_NODE;
	int status = client_type(line);

	/* The block of an absent daemon is entered all the same. */
	if (status == CMD_SUCCESS || status == CMD_WARNING ||
	    status == CMD_ERR_NO_DAEMON)
		return CMD_SUCCESS;
	/* That status is also a failed `write memory`'s. */
	refused |= configuring || status == CMD_WARNING_CONFIG_FAILED;
	/* Some daemons may have entered a block that another refused. */
	if (status == CMD_WARNING_CONFIG_FAILED &&
	    reader->vty->node == CONFIG_NODE) {
		client_type("end");
		client_type("configure");
	}
	return status;
}

static void leave(struct reader *reader, bool forced)
{
	client_type("exit");
}

/* A tab may be a blank, and a question mark part of a password. */
void piped_init(void)
{
	if (isatty(STDIN_FILENO))
		return;
	rl_bind_key('\t', rl_insert);
	rl_bind_key('?', rl_insert);
}

static bool asks_for_help(const struct vty *vty, const char *line)
{
	const char *mark = strchr(line, '?');

	if (!mark || mark[1] || strchr("!#", line[strspn(line, " \t")]))
		return false;
	return vty->node < CONFIG_NODE || mark == line ||
	       isblank((uint8_t)mark[-1]);
}

bool piped_take(struct vty *vty, char *line)
{
	static const struct reader_ops ops = { run, leave, file_left_out };
	static struct reader reader = { .ops = &ops };

	if (isatty(STDIN_FILENO))
		return false;
	reader.vty = vty;
	if (asks_for_help(vty, line)) {
		vtysh_execute_command_questionmark(line);
		reader.number++;
	} else {
		reader_take(&reader, line);
	}
	return true;
}

int piped_status(void)
{
	return refused ? EXIT_FAILURE : EXIT_SUCCESS;
}
