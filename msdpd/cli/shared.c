// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Commands of pimd's that SAs must obey too. vtysh sends a command to both
 * daemons if they define it with the same syntax, to the letter.
 */
#include <zebra.h>

#include "msdpd/cli/cli.h"

#ifndef VTYSH_EXTRACT_PL
#include "msdpd/cli/shared_clippy.c"
#endif

#define POLICY_HELP "Name of a prefix-list, access-list or ACL\n"

DEFPY_YANG(ssm_range, ssm_range_cmd,
	   "[no] <ip|ipv6>$af pim ssm <prefix-list ![WORD$name]|default-range>",
	   NO_STR IP_STR IPV6_STR
	   "Protocol Independent Multicast\n"
	   "Source-specific multicast\n"
	   "For the groups that a list permits\n" POLICY_HELP
	   "For 232.0.0.0/8 or FF3x::/32, as without this command\n")
{
	struct edit *edit = msdp_edit_begin(vty);

	if (!strcmp(af, "ip"))
		edit_set(edit, no ? NULL : name, "global/ssm-range");
	return edit_commit(edit);
}

DEFPY_YANG(boundary, boundary_cmd,
	   "[no] <ip|ipv6>$af multicast boundary [oil$oil] ![WORD$name]",
	   NO_STR IP_STR IPV6_STR
	   "Multicast forwarding\n"
	   "Let only the groups that a list permits cross the interface\n"
	   "Restrict only what leaves by it\n" POLICY_HELP)
{
	struct edit *edit = msdp_edit_begin(vty);

	edit_at(edit, "global/boundary[%s]", edit_interface(vty));
	if (!strcmp(af, "ip"))
		edit_set(edit, no ? NULL : name,
			 oil ? "outgoing-policy" : "policy");
	return edit_commit(edit);
}

void msdp_cli_shared_init(void)
{
	edit_install(&ssm_range_cmd);
	install_element(INTERFACE_NODE, &boundary_cmd);
}
