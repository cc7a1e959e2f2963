// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that act at once: clear, debug and generate-query-once. */
#include "pimd-ext/cli/membership.h"

#include "lib/mgmt/edit.h"
#include "lib/mgmt/show.h"
#include "pimd-ext/io/router.h"

#include "pimd-ext/cli/membership_clippy.c"

bool membership_cli_check_interface(struct vty *vty, int family,
				    const char *name)
{
	if (!name || membership_cli_next(family, name, NULL))
		return true;
	vty_out(vty, "%% %s is not configured on %s\n",
		membership_protocol_name(family), name);
	return false;
}

bool membership_cli_parse_group(struct vty *vty, int family, const char *text,
				struct addr *group)
{
	if (!text || (addr_parse(text, group) && addr_is_multicast(*group) &&
		      addr_family(*group) == family))
		return true;
	vty_out(vty, "%% %s is not a multicast group of %s\n", text,
		membership_protocol_name(family));
	return false;
}

struct membership_interface *
membership_cli_next(int family, const char *name,
		    const struct membership_interface *previous)
{
	struct router *router = router_get(command_vrf()->name, family);
	struct port *port;

	if (!router)
		return NULL;
	if (name) {
		port = previous ? NULL : port_find(router, name);
		return port ? membership_port_interface(port->membership)
			    : NULL;
	}

	port = previous ? ports_next(&router->ports,
				     port_find(router, previous->link->name))
			: ports_first(&router->ports);
	while (port && !membership_port_interface(port->membership))
		port = ports_next(&router->ports, port);
	return port ? membership_port_interface(port->membership) : NULL;
}

#define CLEAR_GROUPS_HELP                                                      \
	"Forget what hosts have reported\n"                                    \
	"Only on one interface\nInterface name\n"                              \
	"Only one group\nGroup address\n"                                      \
	"Only one source\nSource address\n"

static int clear_groups(struct vty *vty, int family, const char *name,
			const char *group_text, const char *source_text)
{
	struct addr group = ADDR_ANY, source = ADDR_ANY;

	if (!membership_cli_check_interface(vty, family, name) ||
	    !membership_cli_parse_group(vty, family, group_text, &group))
		return CMD_WARNING;
	if (source_text &&
	    !(addr_parse(source_text, &source) && addr_is_unicast(source))) {
		vty_out(vty, "%% %s is not a unicast address\n", source_text);
		return CMD_WARNING;
	}
	membership_each_interface (iface, family, name)
		membership_clear(iface, source, group);
	return CMD_SUCCESS;
}

DEFPY(clear_igmp_groups, clear_igmp_groups_cmd,
      "clear ip igmp [vrf NAME$vrf] groups [{interface IFNAME$name|group A.B.C.D$group|source A.B.C.D$source}]",
      CLEAR_STR IGMP_HELP VRF_CMD_HELP_STR CLEAR_GROUPS_HELP)
{
	return clear_groups(vty, AF_INET, name, group_str, source_str);
}

DEFPY(clear_mld_groups, clear_mld_groups_cmd,
      "clear ipv6 mld [vrf NAME$vrf] groups [{interface IFNAME$name|group X:X::X:X$group|source X:X::X:X$source}]",
      CLEAR_STR MLD_HELP VRF_CMD_HELP_STR CLEAR_GROUPS_HELP)
{
	return clear_groups(vty, AF_INET6, name, group_str, source_str);
}

DEFPY(clear_membership_interfaces, clear_membership_interfaces_cmd,
      "clear <ip igmp|ipv6 mld$mld> [vrf NAME$vrf] interfaces",
      CLEAR_STR IGMP_HELP MLD_HELP VRF_CMD_HELP_STR
      "Forget members and queriers, and query again\n")
{
	membership_each_interface (iface, membership_cli_family(mld), NULL)
		membership_restart(iface);
	return CMD_SUCCESS;
}

#define QUERY_ONCE_HELP                                                        \
	"Send one General Query now\nOf another version\nVersion\n"

DEFPY(membership_query, membership_query_cmd,
      "<ip igmp generate-query-once [version (1-3)$version]|ipv6 mld$mld generate-query-once [version (1-2)$version]>",
      IGMP_HELP QUERY_ONCE_HELP MLD_HELP QUERY_ONCE_HELP)
{
	int family = membership_cli_family(mld);
	const char *name = edit_interface(vty);
	struct membership_interface *iface = membership_running_on(family,
								   name);

	if (!iface && !membership_cli_check_interface(vty, family, name))
		return CMD_WARNING;
	if (!iface || addr_is_any(iface->address)) {
		vty_out(vty, "%% %s is down, shut down or without an address\n",
			name);
		return CMD_WARNING;
	}
	membership_query_once(iface, version);
	return CMD_SUCCESS;
}

DEFPY(debug_membership, debug_membership_cmd,
      "[no] debug <igmp|mld> [<events|packets>]",
      NO_STR DEBUG_STR
      "Internet Group Management Protocol\n"
      "Multicast Listener Discovery\n"
      "Changes in what each link wants\n"
      "Each message on the link\n")
{
	return debug_command(vty, argc, argv);
}

static const struct mgmt_module writer = {
	.write_vrf = membership_write,
	.write_interface = membership_write_interface,
};

void membership_cli_init(void)
{
	mgmt_register(&writer);
	debug_register(membership_debug_flags);
	membership_config_init();
	membership_show_groups_init();
	membership_show_interfaces_init();

	install_element(ENABLE_NODE, &clear_igmp_groups_cmd);
	install_element(ENABLE_NODE, &clear_mld_groups_cmd);
	install_element(ENABLE_NODE, &clear_membership_interfaces_cmd);
	install_element(INTERFACE_NODE, &membership_query_cmd);
	install_element(ENABLE_NODE, &debug_membership_cmd);
	install_element(CONFIG_NODE, &debug_membership_cmd);
}
