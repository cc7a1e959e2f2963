// SPDX-License-Identifier: GPL-2.0-or-later
/* The `clear` and `debug` commands. */
#include <zebra.h>

#include "lib/mgmt/show.h"
#include "msdpd/cli/cli.h"

#ifndef VTYSH_EXTRACT_PL
#include "msdpd/cli/clear_clippy.c"
#endif

#define CLEAR_HELP CLEAR_STR IP_MSDP_HELP MSDP_VRF_HELP

/* To the engine, 0.0.0.0 would mean all. */
static bool is_zero(const char *given, struct in_addr address)
{
	return given && !address.s_addr;
}

DEFPY(clear_ip_msdp_peer, clear_ip_msdp_peer_cmd,
      "clear ip msdp [vrf NAME$vrf] peer [A.B.C.D$peer]",
      CLEAR_HELP "Restart all sessions\n" "Only that of this peer\n")
{
	if (is_zero(peer_str, peer) ||
	    !msdp_clear_peer(speaker_engine(speaker_get(command_vrf()->name)),
			     addr_from_v4(peer))) {
		vty_out(vty, "%% %s is not an MSDP peer\n", peer_str);
		return CMD_WARNING;
	}
	return CMD_SUCCESS;
}

DEFPY(clear_ip_msdp_sa, clear_ip_msdp_sa_cmd,
      "clear ip msdp [vrf NAME$vrf] sa [group A.B.C.D$group [source A.B.C.D$source]] [peer A.B.C.D$peer] [remote-as (1-4294967295)$as]",
      CLEAR_HELP "Forget learned SAs, and originate local ones anew\n"
      "Only those of a group\n" "The group\n"
      "Only those of a source\n" "The source\n"
      "Only those learned from a peer\n" "The peer's address\n"
      "Only those learned from the peers in an AS\n" "AS number\n")
{
	struct msdp_sa_selector selector = {
		.group = addr_from_v4(group),
		.source = addr_from_v4(source),
		.peer = addr_from_v4(peer),
		.as = as,
	};

	if (group_str && !addr_is_multicast(selector.group)) {
		vty_out(vty, "%% %s is not a group\n", group_str);
		return CMD_WARNING;
	}
	if (is_zero(source_str, source) || is_zero(peer_str, peer)) {
		vty_out(vty, "%% 0.0.0.0 is neither a source nor a peer\n");
		return CMD_WARNING;
	}
	msdp_clear_cache(speaker_engine(speaker_get(command_vrf()->name)),
			 &selector);
	return CMD_SUCCESS;
}

DEFUN(debug_msdp, debug_msdp_cmd,
      "[no] debug msdp [<events|packets|internal>]",
      NO_STR DEBUG_STR MSDP_HELP
      "Changes of session state\n"
      "Each message sent and received\n"
      "Each SA entry cached, removed or rejected\n")
{
	return debug_command(vty, argc, argv);
}

void msdp_cli_clear_init(void)
{
	install_element(ENABLE_NODE, &clear_ip_msdp_peer_cmd);
	install_element(ENABLE_NODE, &clear_ip_msdp_sa_cmd);
	install_element(ENABLE_NODE, &debug_msdp_cmd);
	install_element(CONFIG_NODE, &debug_msdp_cmd);
	debug_register(speaker_debug_flags);
}
