// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <libgen.h>
#include <regex.h>
#include <sys/statvfs.h>

#include <lib/command.h>

#include "lib/mgmt/lines.h"
#include "lib/mgmt/safe_write.h"
#include "vtysh/save.h"

#define PIMD_LINE "^[ \t]*ip(v6)? (pim|igmp|mld)\\b"
#define MSDPD_LINE "^[ \t]*ip msdp "
/* For the comment with which libfrr begins a file. */
#define HEADER_SIZE 128

static bool file_has_line(const char *path, const char *pattern)
{
	FILE *file = fopen(path, "re");
	char line[VTY_BUFSIZ];
	bool found = false;
	regex_t regex;

	if (!file)
		return false;
	if (!regcomp(&regex, pattern, REG_EXTENDED | REG_NOSUB)) {
		while (!found && config_line(line, file))
			found = !regexec(&regex, line, 0, NULL, 0);
		regfree(&regex);
	}
	(void)fclose(file);
	return found;
}

static void warn_of_loss(struct vty *vty, const char *path, const char *daemon)
{
	vty_out(vty,
		"%% Warning: not connected to %s, so its lines are left out. Until the next save they are in %s" CONF_BACKUP_EXT
		".\n",
		daemon, path);
}

/* NULL if memory ran out. */
static char *capture(struct vty *vty, void (*dump)(void))
{
	FILE *terminal = vty->of;
	char *text = NULL;
	size_t size;
	FILE *memory = open_memstream(&text, &size);
	bool failed;

	if (!memory)
		return NULL;
	vty->of = memory;
	dump();
	vty->of = terminal;
	failed = ferror(memory);
	if (!fclose(memory) && !failed)
		return text;
	free(text);
	return NULL;
}

int save_integrated(struct vty *vty, const char *path, void (*dump)(void),
		    const struct save_sources *sources)
{
	bool loses_pim = !sources->has_pimd && file_has_line(path, PIMD_LINE);
	bool loses_msdp = !sources->has_msdpd &&
			  file_has_line(path, MSDPD_LINE);
	int result = CMD_WARNING_CONFIG_FAILED;
	char *text = capture(vty, dump);

	if (sources->lost)
		vty_out(vty,
			"%% Cannot save %s, which is unchanged: %s no longer answers\n",
			path, sources->lost);
	else if (!text)
		vty_out(vty,
			"%% Cannot save %s, which is unchanged: out of memory\n",
			path);
	else
		result = safe_write(vty, path, text);
	free(text);
	if (result != CMD_SUCCESS)
		return result;

	if (loses_pim)
		warn_of_loss(vty, path, "pimd");
	if (loses_msdp)
		warn_of_loss(vty, path, "msdpd");
	vty_out(vty, "Integrated configuration saved to %s\n[OK]\n", path);
	return CMD_SUCCESS;
}

void save_measure(void *total, const char *line)
{
	*(size_t *)total += strlen(line) + 1;
}

bool save_has_room(struct vty *vty, const char *sibling, const char *daemon,
		   size_t size)
{
	char path[PATH_MAX];
	const char *folder;
	struct statvfs disk;

	strlcpy(path, sibling, sizeof(path));
	folder = dirname(path);
	/* Some file systems count no blocks. A daemon reports other faults. */
	if (!size || statvfs(folder, &disk) || !disk.f_blocks ||
	    disk.f_flag & ST_RDONLY ||
	    disk.f_bavail * disk.f_frsize >= size + HEADER_SIZE)
		return true;
	vty_out(vty,
		"%% Cannot save the file of %s in %s, which is unchanged: %s\n",
		daemon, folder, safe_strerror(ENOSPC));
	return false;
}
