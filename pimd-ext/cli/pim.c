// SPDX-License-Identifier: GPL-2.0-or-later
/* Installs PIM's commands, and has those that clear and debug. */
#include "pimd-ext/cli/pim.h"

#include "lib/mgmt/show.h"
#include "pimd-ext/io/debug.h"

#include "pimd-ext/cli/pim_clippy.c"

DEFPY(clear_pim_counters, clear_pim_counters_cmd,
      "clear <ip|ipv6>$af pim <statistics [vrf NAME$vrf]|[vrf NAME$vrf] interface traffic>",
      CLEAR_STR AF_STR PIM_STR
      "All message counters\n" PIM_VRF_STR PIM_VRF_STR
      "Interfaces\n"
      "All message counters\n")
{
	pim_clear_counters(pim_router_named(af)->pim);
	return CMD_SUCCESS;
}

DEFPY(clear_pim_interfaces, clear_pim_interfaces_cmd,
      "clear <ip|ipv6>$af <pim [vrf NAME$vrf] interfaces|interfaces [vrf NAME$vrf]>",
      CLEAR_STR AF_STR PIM_STR PIM_VRF_STR
      "Restart every interface, which interrupts forwarding\n"
      "Restart every multicast interface, which interrupts forwarding\n"
      PIM_VRF_STR)
{
	struct router *router = pim_router_named(af);
	struct port *port;

	frr_each (ports, &router->ports, port)
		port_restart(port);
	return CMD_SUCCESS;
}

DEFPY(clear_mroute, clear_mroute_cmd,
      "clear <ip|ipv6>$af mroute [vrf NAME$vrf]",
      CLEAR_STR AF_STR MROUTE_STR PIM_VRF_STR)
{
	pim_clear_routes(pim_router_named(af)->pim);
	return CMD_SUCCESS;
}

DEFPY(clear_bsr, clear_bsr_cmd,
      "clear <ip|ipv6>$af pim [vrf NAME$vrf] bsr-data",
      CLEAR_STR AF_STR PIM_STR PIM_VRF_STR
      "Forget every other BSR, and the RPs that it has announced\n")
{
	pim_bsr_clear(pim_router_named(af)->pim);
	return CMD_SUCCESS;
}

DEFUN(debug_pim, debug_pim_cmd,
      "[no] debug <pim|pimv6> [<bsm|events|nht|packets [<hello|joins|register|assert>]>]",
      NO_STR DEBUG_STR
      "PIM for IPv4\n"
      "PIM for IPv6\n"
      "Bootstrap messages and the offers of candidate RPs\n"
      "Interfaces, neighbors and RPs that come and go\n"
      "Unicast routes to sources and RPs\n"
      "Messages received and sent\n"
      "Hellos\n"
      "Joins and Prunes\n"
      "Registers and Register-Stops\n"
      "Asserts\n")
{
	return debug_command(vty, argc, argv);
}

DEFUN(debug_mroute, debug_mroute_cmd,
      "[no] debug <mroute|mroute6>",
      NO_STR DEBUG_STR
      "The kernel's IPv4 forwarding entries\n"
      "The kernel's IPv6 forwarding entries\n")
{
	return debug_command(vty, argc, argv);
}

void pim_cli_init(void)
{
	pim_explain_init();
	pim_instance_commands_init();
	pim_interface_commands_init();
	pim_missing_commands_init();
	pim_restart_commands_init();
	pim_rp_commands_init();
	pim_routing_commands_init();
	pim_show_instance_init();
	pim_show_links_init();
	pim_show_counters_init();
	pim_show_mroute_init();
	pim_show_routes_init();
	pim_show_rp_init();

	install_element(ENABLE_NODE, &clear_pim_counters_cmd);
	install_element(ENABLE_NODE, &clear_pim_interfaces_cmd);
	install_element(ENABLE_NODE, &clear_mroute_cmd);
	install_element(ENABLE_NODE, &clear_bsr_cmd);

	debug_register(pim_debug_flags);
	install_element(ENABLE_NODE, &debug_pim_cmd);
	install_element(CONFIG_NODE, &debug_pim_cmd);
	install_element(ENABLE_NODE, &debug_mroute_cmd);
	install_element(CONFIG_NODE, &debug_mroute_cmd);
}
