// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/command.h>

#include "vtysh/clients.h"
#include "vtysh/reload.h"

static bool begins_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

static const char *file_name(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}

/* Python, any options, and the script. Not a shell that only mentions it. */
static enum reload_kind kind_of(const char *words, const char *end)
{
	enum reload_kind kind = RELOAD_OF_ALL;

	if (!begins_with(file_name(words), "python"))
		return RELOAD_NONE;
	do
		words += strlen(words) + 1;
	while (words < end && *words == '-');
	if (words >= end || !begins_with(file_name(words), "frr-reload"))
		return RELOAD_NONE;
	/* The script takes --test and --daemon in their short forms too. */
	for (; words < end; words += strlen(words) + 1) {
		if (begins_with(words, "--t"))
			return RELOAD_NONE;
		if (begins_with(words, "--da"))
			kind = RELOAD_OF_ONE;
	}
	return kind;
}

enum reload_kind reload_kind(void)
{
	char path[sizeof("/proc/-2147483648/cmdline")];
	char words[2 * PATH_MAX];
	size_t size;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/cmdline", getppid());
	file = fopen(path, "r");
	if (!file)
		return RELOAD_NONE;
	size = fread(words, 1, sizeof(words) - 1, file);
	fclose(file);
	words[size] = '\0';
	return kind_of(words, words + size);
}

/* FRR's own pimd, or an older one of ours, does not know the commands. */
static void report(void *unused, const char *reply)
{
	if (!strstr(reply, "XMCAST_reload"))
		fprintf(stderr, "%s\n", reply);
}

/* Returns the worst status. */
static int tell_daemons(const char *verb)
{
	int worst = CMD_SUCCESS;
	char command[64];

	if (reload_kind() == RELOAD_NONE)
		return CMD_SUCCESS;
	snprintf(command, sizeof(command), "do XMCAST_reload %d %s", getppid(),
		 verb);
	each_client (client, CLIENTS_OURS) {
		int status = client_run(&client, command, report);

		if (status != CMD_ERR_NO_MATCH)
			worst = MAX(worst, status);
	}
	return worst;
}

void reload_join(void)
{
	tell_daemons("join");
}

/* A second failure would stop the script before it has finished with FRR's. */
bool reload_commit(void)
{
	int status = tell_daemons("check");

	if (status == CMD_SUCCESS)
		status = tell_daemons("commit");
	return status == CMD_SUCCESS || status == CMD_WARNING;
}
