// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Refuses to run against a libfrr other than the one whose headers we were
 * compiled with.  Every release of FRR calls its library libfrr.so.0, yet
 * structures and zebra's messages change between them, so the loader does
 * not notice and the result would be corrupt memory.
 *
 * Each program links this file, and configure runs it too.
 */

#include <zebra.h>

#include <lib/command.h>
#include <lib/version.h>

/* As it appears among the configure arguments.  Zero asks for the default. */
#define MULTIPATH_ARGUMENT "'--enable-multipath="

/* libfrr tells of its version and configure arguments only on stdout. */
static void describe_libfrr(char *text, size_t size)
{
	FILE *real_stdout = stdout;
	FILE *memory = fmemopen(text, size, "w");

	if (!memory) {
		perror(program_invocation_short_name);
		_exit(EXIT_FAILURE);
	}
	stdout = memory;
	print_version("libfrr");
	stdout = real_stdout;
	(void)fclose(memory);
}

static void __attribute__((noreturn))
refuse(const char *what, const char *library, const char *headers)
{
	(void)fprintf(
		stderr,
		"%s: libfrr has %s %s but the headers had %s; run tools/build to rebuild for the installed FRR\n",
		program_invocation_short_name, what, library, headers);
	_exit(EXIT_FAILURE);
}

/* This runs before the constructors that hand our structures to libfrr. */
static void __attribute__((constructor(101))) check_libfrr(void)
{
	char description[8192] = "";
	char value[64] = "unknown";
	const char *argument;

	describe_libfrr(description, sizeof(description) - 1);

	(void)sscanf(description, "libfrr version %63s", value);
	if (strcmp(value, FRR_VERSION) != 0)
		refuse("version", value, FRR_VERSION);

	/* The number of paths sets the size of the routes that zebra sends. */
	argument = strstr(description, MULTIPATH_ARGUMENT);
	if (argument &&
	    sscanf(argument, MULTIPATH_ARGUMENT "%63[0-9]", value) == 1 &&
	    strcmp(value, "0") != 0 &&
	    strcmp(value, CMD_CREATE_STR(MULTIPATH_NUM)) != 0)
		refuse("multipath", value, CMD_CREATE_STR(MULTIPATH_NUM));
}
