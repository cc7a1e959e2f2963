// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/un.h>

#include "vtysh/clients.h"
#include "vtysh/file.h"
#include "vtysh/reload.h"
#include "vtysh/respell.h"

/* A reply ends with three zero bytes and the command's status. */
#define TRAILER_SIZE 4

static struct daemon {
	const char *name;
	const int *bit;
	/* NULL if it is not running. Its lines then stay as they are. */
	FILE *replies;
} daemons[] = { { .name = "pimd", .bit = &clients_pimd },
		{ .name = "msdpd", .bit = &clients_msdpd } };

#define each_running(daemon)                                                   \
	for (struct daemon * (daemon) = daemons;                               \
	     (daemon) < daemons + array_size(daemons); (daemon)++)             \
		if ((daemon)->replies)

/* Of a reply, the complaints go to standard error and the rest to output. */
static void print_reply(char *reply)
{
	for (char *line; (line = strsep(&reply, "\n")) && (reply || *line);) {
		bool complains = *line == '%' ||
				 !strncmp(line, "line ", strlen("line "));

		fprintf(complains ? stderr : stdout, "%s\n", line);
	}
}

/* Returns the command's status, or EOF if the daemon has gone. */
static int ask(const struct daemon *daemon, const char *command, bool aloud)
{
	ssize_t size = (ssize_t)strlen(command) + 1;
	char *reply = NULL;
	size_t room = 0;
	int status = EOF;

	if (send(fileno(daemon->replies), command, size, MSG_NOSIGNAL) ==
		    size &&
	    getdelim(&reply, &room, '\0', daemon->replies) > 0)
		for (int i = 1; i < TRAILER_SIZE; i++)
			status = getc(daemon->replies);
	/* The complaint of an unknown command would repeat any secret. */
	if (aloud && status != EOF && status != CMD_ERR_NO_MATCH)
		print_reply(reply);
	free(reply);
	return status;
}

static void hang_up(struct daemon *daemon)
{
	fclose(daemon->replies);
	daemon->replies = NULL;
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
	if (ask(daemon, "enable", false) != CMD_SUCCESS ||
	    ask(daemon, "XMCAST_draft open", false) != CMD_SUCCESS)
		hang_up(daemon);
}

void respell_begin(const char *socket_folder)
{
	for (size_t i = 0; i < array_size(daemons); i++)
		dial(&daemons[i], socket_folder);
}

/* A key chain's lines, even msdpd's own, stay among those of FRR's daemons. */
static bool is_own(const struct cmd_element *command, enum node_type node)
{
	return !(command->daemon & ~CLIENTS_OURS) &&
	       (node == CONFIG_NODE || node == VRF_NODE ||
		node == INTERFACE_NODE);
}

static int try_line(const struct daemon *daemon, const struct reader *reader,
		    bool own)
{
	const struct vty *vty = reader->vty;
	char request[VTY_BUFSIZ - 1];
	int status = CMD_ERR_NO_MATCH;

	if (snprintfrr(request, sizeof(request), "XMCAST_draft %s %u %zu %s",
		       own ? "own" : "shared", reader->number,
		       reader_depth(vty->node),
		       vty->buf) < (ssize_t)sizeof(request))
		status = ask(daemon, request, true);
	if (status != CMD_ERR_NO_MATCH)
		return status;
	/* Only a remark or a description of FRR's can be that long. */
	if (!own)
		return CMD_WARNING;
	fprintf(stderr, "line %u: %% The line is too long\n", reader->number);
	return CMD_WARNING_CONFIG_FAILED;
}

enum respell_verdict respell_take(const struct reader *reader,
				  const struct cmd_element *command)
{
	enum respell_verdict verdict = RESPELL_KEEP;

	each_running (daemon) {
		bool own;
		int status;

		if (!file_command_concerns(command, *daemon->bit))
			continue;
		own = is_own(command, reader->vty->node);
		status = try_line(daemon, reader, own);
		if (status != CMD_SUCCESS && status != CMD_WARNING)
			return RESPELL_REFUSED;
		if (status == CMD_SUCCESS && own)
			verdict = RESPELL_TAKEN;
	}
	return verdict;
}

bool respell_end(void)
{
	enum reload_kind kind = reload_kind();
	char request[64] = "XMCAST_draft close";
	bool accepted = true;

	if (kind != RELOAD_NONE)
		snprintf(request, sizeof(request), "XMCAST_draft close %d%s",
			 getppid(), kind == RELOAD_OF_ALL ? " goal" : "");
	each_running (daemon) {
		int status = ask(daemon, request, true);

		if (status == EOF)
			fprintf(stderr, "%% %s no longer answers\n",
				daemon->name);
		accepted &= status == CMD_SUCCESS;
		hang_up(daemon);
	}
	return accepted;
}
