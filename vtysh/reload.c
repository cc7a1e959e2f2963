// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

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
static bool is_reload(const char *words, const char *end)
{
	if (!begins_with(file_name(words), "python"))
		return false;
	do
		words += strlen(words) + 1;
	while (words < end && *words == '-');
	if (words >= end || !begins_with(file_name(words), "frr-reload"))
		return false;
	/* A trial must not commit the steps of a real one. */
	for (; words < end; words += strlen(words) + 1)
		if (begins_with(words, "--test"))
			return false;
	return true;
}

bool run_by_reload(void)
{
	char path[sizeof("/proc/-2147483648/cmdline")];
	char words[2 * PATH_MAX];
	size_t size;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/cmdline", getppid());
	file = fopen(path, "r");
	if (!file)
		return false;
	size = fread(words, 1, sizeof(words) - 1, file);
	fclose(file);
	words[size] = '\0';
	return is_reload(words, words + size);
}

void reload_report(void *unused, const char *reply)
{
	if (!strstr(reply, "XMCAST_reload"))
		fprintf(stderr, "%s\n", reply);
}
