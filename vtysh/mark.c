// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * `vtysh -m` prints a file with an `exit` after every block, for frr-reload.py.
 * If it fails, the script stops before it has changed anything.
 */
#include <zebra.h>

#include <lib/buffer.h>

#include "vtysh/clients.h"
#include "vtysh/file.h"
#include "vtysh/respell.h"

/* The script reads nothing until all the input has been taken. */
static struct buffer *output;

static int take(const struct reader *reader, const struct cmd_element *command)
{
	enum respell_verdict verdict = respell_take(reader, command);

	if (verdict == RESPELL_REFUSED)
		return CMD_WARNING_CONFIG_FAILED;
	if (verdict == RESPELL_KEEP)
		buffer_putstr(output, reader->vty->buf);
	if (command && strmatch(command->string, "exit-vrf"))
		buffer_putstr(output, "end\n");
	return CMD_SUCCESS;
}

static void leave(struct vty *vty, bool forced)
{
	buffer_putstr(output, "exit\n");
}

static int read_and_print(struct vty *vty, FILE *stream)
{
	static const struct file_sink sink = { take, leave };
	char *text;
	int status;

	output = buffer_new(0);
	status = file_read(vty, stream, &sink);
	text = buffer_getstr(output);
	printf("%s\nend\n", text);
	XFREE(MTYPE_TMP, text);
	buffer_free(output);
	return status;
}

int file_mark(const char *path, const char *socket_folder)
{
	FILE *stream = strmatch(path, "-") ? stdin : fopen(path, "re");
	struct vty *vty;
	int status;

	if (!stream) {
		fprintf(stderr, "%% Can't open config file %s due to '%s'.\n",
			path, safe_strerror(errno));
		return CMD_ERR_NO_FILE;
	}
	vty = vty_new();
	vty->wfd = STDERR_FILENO;
	vty->type = VTY_TERM;
	vty->node = CONFIG_NODE;
	client_type("enable");
	client_type("configure");

	/* The script pipes the running configuration in. */
	if (stream != stdin)
		respell_begin(socket_folder);
	status = read_and_print(vty, stream);
	if (!respell_end())
		status = CMD_WARNING_CONFIG_FAILED;
	vty_close(vty);
	fclose(stream);
	return status;
}
