// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/un.h>

#include <lib/buffer.h>
#include <lib/command.h>

#include "vtysh/places.h"
#include "vtysh/respell.h"

/* A reply ends with three zero bytes and the command's status. */
#define TRAILER_SIZE 4

static struct daemon {
	const char *name;
	int bit;
	/* NULL if it is not running. Its lines then stay as they are. */
	FILE *replies;
	/* The lines that it took, in case that it does not give them back. */
	struct buffer *originals;
} daemons[] = { { .name = "pimd" }, { .name = "msdpd" } };

#define each_running(daemon)                                                   \
	for (struct daemon * (daemon) = daemons;                               \
	     (daemon) < daemons + array_size(daemons); (daemon)++)             \
		if ((daemon)->replies)

/* Adds what the daemon prints to any @output. */
static bool ask(const struct daemon *daemon, const char *command,
		struct buffer *output)
{
	ssize_t size = (ssize_t)strlen(command) + 1;
	int byte;

	if (send(fileno(daemon->replies), command, size, MSG_NOSIGNAL) != size)
		return false;
	while ((byte = getc(daemon->replies)) > 0)
		if (output)
			buffer_putc(output, byte);
	for (int i = 1; i < TRAILER_SIZE; i++)
		byte = getc(daemon->replies);
	return byte == CMD_SUCCESS;
}

static void hang_up(struct daemon *daemon)
{
	fclose(daemon->replies);
	daemon->replies = NULL;
	buffer_free(daemon->originals);
}

static void dial(struct daemon *daemon, const char *folder)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	if (fd < 0)
		return;
	snprintfrr(address.sun_path, sizeof(address.sun_path), "%s/%s.vty",
		   folder, daemon->name);
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
		daemon->replies = fdopen(fd, "r");
	if (!daemon->replies) {
		close(fd);
		return;
	}
	daemon->originals = buffer_new(0);
	if (!ask(daemon, "enable", NULL) ||
	    !ask(daemon, "XMCAST_draft begin", NULL))
		hang_up(daemon);
}

void respell_begin(const char *socket_folder, int pimd, int msdpd)
{
	daemons[0].bit = pimd;
	daemons[1].bit = msdpd;
	for (size_t i = 0; i < array_size(daemons); i++)
		dial(&daemons[i], socket_folder);
}

static void keep(struct buffer *originals, const char *block, const char *line)
{
	if (block) {
		buffer_putstr(originals, block);
		buffer_putstr(originals, "\n");
	}
	buffer_putstr(originals, line);
	buffer_putstr(originals, "end\n");
}

bool respell_take(const struct vty *vty, int wanted)
{
	const char *block = place_block(vty);
	char command[VTY_BUFSIZ - 1];
	bool taken = false, refused = false;

	if ((!block && vty->node != CONFIG_NODE) ||
	    (wanted & ~(daemons[0].bit | daemons[1].bit)) ||
	    snprintfrr(command, sizeof(command), "XMCAST_draft %s %s",
		       block ? block : "top",
		       vty->buf) >= (ssize_t)sizeof(command))
		return false;

	each_running (daemon) {
		if (!(daemon->bit & wanted))
			continue;
		if (ask(daemon, command, NULL)) {
			keep(daemon->originals, block, vty->buf);
			taken = true;
		} else {
			refused = true;
		}
	}
	/* The reload must meet a refusal, even if it is only one daemon's. */
	return taken && !refused;
}

void respell_end(struct vty *vty)
{
	each_running (daemon) {
		struct buffer *respelt = buffer_new(0);
		bool answered = ask(daemon, "XMCAST_draft end", respelt);
		char *text = buffer_getstr(answered ? respelt
						    : daemon->originals);

		vty_out(vty, "%s", text);
		XFREE(MTYPE_TMP, text);
		buffer_free(respelt);
		hang_up(daemon);
	}
}
