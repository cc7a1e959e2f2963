// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * `vtysh -C`. vtysh knows only the syntax, so each of our daemons is started
 * for a dry run on its share of the file. No running daemon is needed or asked.
 */
#include <zebra.h>

#include <libgen.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "vtysh/clients.h"
#include "vtysh/file.h"
#include "vtysh/paths.h"

#define INPUT "/dev/stdin"
/* A share has this many lines for each of the file's: an `end` may precede. */
#define STRETCH 2

static struct share {
	const char *name;
	/* Where its program is built, seen from ours. */
	const char *folder;
	const int *bit;
	/* NULL until it has a line. */
	FILE *text;
	unsigned int line_count;
} shares[] = {
	{ .name = "pimd", .folder = "../pimd-ext", .bit = &clients_pimd },
	{ .name = "msdpd", .folder = "../msdpd", .bit = &clients_msdpd },
};

static bool give_up(const struct share *share, const char *cause)
{
	fprintf(stderr, "%% Cannot check the lines of %s: %s\n", share->name,
		cause);
	return false;
}

static bool add_line(struct share *share, const struct reader *reader)
{
	const struct vty *vty = reader->vty;

	if (!share->text)
		share->text = fdopen(memfd_create(share->name, MFD_CLOEXEC),
				     "w");
	if (!share->text)
		return give_up(share, safe_strerror(errno));
	for (; share->line_count < STRETCH * (reader->number - 1);
	     share->line_count++)
		fputc('\n', share->text);
	fprintf(share->text, "%s\n%s", vty->node == CONFIG_NODE ? "end" : "",
		vty->buf);
	share->line_count += STRETCH;
	return true;
}

static int take(const struct reader *reader, const struct cmd_element *command)
{
	for (size_t i = 0; i < array_size(shares); i++)
		if (file_command_concerns(command, *shares[i].bit) &&
		    !add_line(&shares[i], reader))
			return CMD_WARNING_CONFIG_FAILED;
	return CMD_SUCCESS;
}

/* A vtysh that runs where it was built has its daemons beside it. */
static void find_program(const struct share *share, char path[PATH_MAX])
{
	char self[PATH_MAX];

	if (realpath("/proc/self/exe", self)) {
		snprintfrr(path, PATH_MAX, "%s/%s/%s", dirname(self),
			   share->folder, share->name);
		if (!access(path, X_OK))
			return;
	}
	snprintfrr(path, PATH_MAX, "%s/%s", DAEMON_FOLDER, share->name);
}

static void __attribute__((noreturn))
become_daemon(const struct share *share, int output)
{
	char path[PATH_MAX];

	find_program(share, path);
	dup2(fileno(share->text), STDIN_FILENO);
	dup2(output, STDOUT_FILENO);
	dup2(output, STDERR_FILENO);
	execl(path, share->name, "--dryrun", "-f", INPUT, NULL);
	fprintf(stderr, "%s: %s\n", path, safe_strerror(errno));
	_exit(EXIT_FAILURE);
}

/* Returns how many lines it refused. @other gets the last of anything else. */
static size_t relay_refusals(FILE *output, char other[VTY_BUFSIZ])
{
	size_t size = 0, count = 0;
	char *line = NULL;

	while (getline(&line, &size, output) > 0) {
		char *place = strstr(line, INPUT ":");
		unsigned long number = 0;

		line[strcspn(line, "\n")] = '\0';
		if (place)
			number = strtoul(place + strlen(INPUT ":"), &place, 10);
		if (!number) {
			strlcpy(other, line, VTY_BUFSIZ);
			continue;
		}
		fprintf(stderr, "line %lu: %% %s\n", number / STRETCH,
			place + strspn(place, ": "));
		count++;
	}
	free(line);
	return count;
}

static bool is_accepted(const struct share *share)
{
	char other[VTY_BUFSIZ] = "its dry run failed";
	int ends[2], status = -1;
	size_t refusals = 0;
	FILE *output;
	pid_t child;

	if (fflush(share->text) || pipe2(ends, O_CLOEXEC))
		return give_up(share, safe_strerror(errno));
	child = fork();
	if (!child)
		become_daemon(share, ends[1]);
	close(ends[1]);
	output = fdopen(ends[0], "r");
	if (output) {
		refusals = relay_refusals(output, other);
		fclose(output);
	}
	if (child > 0)
		waitpid(child, &status, 0);
	return !refusals && (!status || give_up(share, other));
}

int file_check(struct vty *vty, FILE *stream)
{
	static const struct file_sink sink = { .take = take };
	int status = file_read(vty, stream, &sink);

	for (size_t i = 0; i < array_size(shares); i++) {
		struct share *share = &shares[i];

		if (!share->text)
			continue;
		if (!is_accepted(share))
			status = CMD_WARNING_CONFIG_FAILED;
		fclose(share->text);
		share->text = NULL;
		share->line_count = 0;
	}
	return status;
}
