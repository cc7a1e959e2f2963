// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Saves a daemon's own configuration file. libfrr's commands do not notice a
 * failed write, and would put what little fitted in the file's place.
 */
#include <zebra.h>

#include <lib/buffer.h>

#include "lib/mgmt/internal.h"
#include "lib/mgmt/safe_write.h"

static char *running_text(void)
{
	struct vty *vty = file_vty_new();
	char *text;

	vty->node = ENABLE_NODE;
	cmd_execute(vty, "show running-config", NULL, 0);
	text = buffer_getstr(vty->obuf);
	file_vty_free(vty);
	return text;
}

static int save(const struct cmd_element *self, struct vty *vty, int argc,
		struct cmd_token *argv[])
{
	const char *path = host_config_get();
	char *text;
	int result;

	if (!path || !strcmp(argv[argc - 1]->text, "terminal"))
		return command_original(self)(self, vty, argc, argv);
	text = running_text();
	result = safe_write(vty, path, text);
	XFREE(MTYPE_TMP, text);
	if (result == CMD_SUCCESS)
		vty_out(vty, "Configuration saved to %s\n", path);
	return result;
}

void save_init(void)
{
	command_replace(ENABLE_NODE, "config_write_cmd", save);
	command_replace(ENABLE_NODE, "copy_runningconf_startupconf_cmd", save);
}
