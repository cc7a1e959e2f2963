// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/debug.h>

#include "lib/mgmt/debug.h"
#include "lib/mgmt/internal.h"

#define MAX_FLAGS 64

/* Ends in NULL. */
static struct debug_flag *all_flags[MAX_FLAGS + 1];

void debug_register(struct debug_flag *flags)
{
	size_t count = 0;

	while (all_flags[count])
		count++;
	for (; flags->name; flags++) {
		assert(count < MAX_FLAGS);
		all_flags[count++] = flags;
	}
}

static bool starts_with(const char *name, int argc, struct cmd_token *argv[])
{
	for (int i = 0; i < argc; i++) {
		size_t length = strcspn(name, " ");

		if (strlen(argv[i]->text) != length ||
		    strncmp(name, argv[i]->text, length) != 0)
			return false;
		name += length + (name[length] == ' ');
	}
	return true;
}

static void set_flags(int argc, struct cmd_token *argv[], bool on, bool save)
{
	for (struct debug_flag **flag = all_flags; *flag; flag++) {
		if (!starts_with((*flag)->name, argc, argv))
			continue;
		(*flag)->on = on;
		if (save)
			(*flag)->saved = on;
	}
}

int debug_command(struct vty *vty, int argc, struct cmd_token *argv[])
{
	bool on = strcmp(argv[0]->text, "no") != 0;
	int skipped = on ? 1 : 2;

	set_flags(argc - skipped, argv + skipped, on, vty->node == CONFIG_NODE);
	return CMD_SUCCESS;
}

static void set_all(uint32_t mode, bool on)
{
	set_flags(0, NULL, on, mode & DEBUG_MODE_CONF);
}

static int write_flags(struct vty *vty)
{
	int lines = 0;

	for (struct debug_flag **flag = all_flags; *flag; flag++) {
		if ((*flag)->saved) {
			vty_out(vty, "debug %s\n", (*flag)->name);
			lines++;
		}
	}
	return lines;
}

DEFUN_NOSH(show_debugging, show_debugging_cmd, "show debugging",
	   SHOW_STR DEBUG_STR)
{
	for (struct debug_flag **flag = all_flags; *flag; flag++)
		if ((*flag)->on)
			vty_out(vty, "debug %s\n", (*flag)->name);
	return CMD_SUCCESS;
}

void debug_flags_init(void)
{
	static struct debug_callbacks callbacks = { .debug_set_all = set_all };
	static struct cmd_node node = {
		.name = "debug",
		.node = DEBUG_NODE,
		.prompt = "",
		.config_write = write_flags,
	};

	install_node(&node);
	install_element(ENABLE_NODE, &show_debugging_cmd);
	debug_init(&callbacks);
}
