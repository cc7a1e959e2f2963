// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Commands of FRR's pimd for what this one lacks. Each says so and lets the
 * rest of a file load. Turning such a thing off succeeds, since it is off.
 */
#include "pimd-ext/cli/pim.h"

#define MISSING_STR "Not supported\n"

static int ignore(struct vty *vty, int argc, struct cmd_token *argv[])
{
	char *line;

	if (!strcmp(argv[0]->text, "no"))
		return CMD_SUCCESS;
	line = argv_concat(argv, argc, 0);
	vty_out(vty, "%% Not supported by this pimd, and ignored: %s\n", line);
	zlog_warn("Not supported, and ignored: %s", line);
	XFREE(MTYPE_TMP, line);
	return CMD_WARNING;
}

DEFUN_HIDDEN(missing_on_interface, missing_on_interface_cmd,
	     "[no] <ip|ipv6> <pim <active-active|bfd|use-source>|mroute> [WORD [WORD [WORD]]]",
	     NO_STR AF_STR PIM_STR MISSING_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR MISSING_STR MISSING_STR)
{
	return ignore(vty, argc, argv);
}

DEFUN_HIDDEN(missing_in_instance, missing_in_instance_cmd,
	     "[no] <ip|ipv6> <pim <packets|send-v6-secondary>|ssmpingd> [WORD]",
	     NO_STR AF_STR PIM_STR MISSING_STR MISSING_STR MISSING_STR
	     MISSING_STR)
{
	return ignore(vty, argc, argv);
}

DEFUN_HIDDEN(missing_debug, missing_debug_cmd,
	     "[no] debug <<pim|pimv6> <<bsm|mlag|packet-dump|static|trace|vxlan|zebra> [WORD]|nht <detail|rp>>|<mroute|mroute6> detail|mtrace|ssmpingd>",
	     NO_STR DEBUG_STR PIM_STR PIM_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR MISSING_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR MISSING_STR MISSING_STR MROUTE_STR
	     MROUTE_STR MISSING_STR MISSING_STR MISSING_STR)
{
	return ignore(vty, argc, argv);
}

void pim_missing_commands_init(void)
{
	install_element(INTERFACE_NODE, &missing_on_interface_cmd);
	edit_install(&missing_in_instance_cmd);
	install_element(ENABLE_NODE, &missing_debug_cmd);
	install_element(CONFIG_NODE, &missing_debug_cmd);
}
