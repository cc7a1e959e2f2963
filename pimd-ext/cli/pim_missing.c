// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Commands of FRR's pimd for what this one lacks. Each says so and lets the
 * rest of a file load. Turning such a thing off succeeds, since it is off.
 */
#include "pimd-ext/cli/pim.h"

#include "lib/mgmt/edit.h"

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
	     "[no] <ip|ipv6> pim active-active",
	     NO_STR AF_STR PIM_STR MISSING_STR)
{
	return ignore(vty, argc, argv);
}

DEFUN_HIDDEN(missing_in_instance, missing_in_instance_cmd,
	     "[no] <ip|ipv6> <pim mlag|ssmpingd> [WORD]",
	     NO_STR AF_STR PIM_STR MISSING_STR MISSING_STR
	     MISSING_STR)
{
	return ignore(vty, argc, argv);
}

ALIAS_HIDDEN(missing_in_instance, missing_mlag_cmd,
	     "[no] ip pim mlag WORD LINE...",
	     NO_STR IP_STR PIM_STR MISSING_STR MISSING_STR MISSING_STR)

DEFUN_HIDDEN(missing_debug, missing_debug_cmd,
	     "[no] debug <<pim|pimv6> <<mlag|packet-dump|static|trace|vxlan|zebra> [WORD]|nht <detail|rp>>|<mroute|mroute6> detail|igmp trace [detail]|mtrace|ssmpingd>",
	     NO_STR DEBUG_STR PIM_STR PIM_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR MISSING_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR MISSING_STR MROUTE_STR
	     MROUTE_STR MISSING_STR MISSING_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR)
{
	return ignore(vty, argc, argv);
}

DEFUN_HIDDEN(missing_show, missing_show_cmd,
	     "show <ip|ipv6> <pim [vrf NAME] <jp-agg|mlag|nexthop-lookup|vxlan-groups|vxlan-work>|rib|ssmpingd> [WORD [WORD [WORD [WORD [WORD]]]]]",
	     SHOW_STR AF_STR PIM_STR PIM_VRF_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR MISSING_STR MISSING_STR MISSING_STR
	     MISSING_STR MISSING_STR MISSING_STR MISSING_STR MISSING_STR)
{
	return ignore(vty, argc, argv);
}

DEFUN_HIDDEN(missing_clear, missing_clear_cmd,
	     "clear <ip|ipv6> pim [vrf NAME] oil",
	     CLEAR_STR AF_STR PIM_STR PIM_VRF_STR MISSING_STR)
{
	return ignore(vty, argc, argv);
}

/* vtysh sends these to msdpd, so they come only from an old pimd.conf. */
DEFUN_NOSH(misplaced_msdp, misplaced_msdp_cmd, "[no] <ip|debug> msdp LINE...",
	   NO_STR IP_STR DEBUG_STR MISSING_STR MISSING_STR)
{
	vty_out(vty,
		"%% MSDP has a daemon of its own: move this line to msdpd.conf, and start msdpd\n");
	return CMD_WARNING_CONFIG_FAILED;
}

void pim_missing_commands_init(void)
{
	install_element(VIEW_NODE, &missing_show_cmd);
	install_element(ENABLE_NODE, &missing_clear_cmd);
	edit_install(&misplaced_msdp_cmd);
	install_element(INTERFACE_NODE, &missing_on_interface_cmd);
	edit_install(&missing_in_instance_cmd);
	install_element(CONFIG_NODE, &missing_mlag_cmd);
	install_element(ENABLE_NODE, &missing_debug_cmd);
	install_element(CONFIG_NODE, &missing_debug_cmd);
}
