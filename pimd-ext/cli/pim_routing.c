// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands for what PIM needs of its surroundings: BFD and routes. */
#include "pimd-ext/cli/pim_show.h"

#include "lib/mrib/mrib.h"

#include <lib/json.h>

#include "pimd-ext/cli/pim_routing_clippy.c"

DEFPY_YANG(pim_bfd, pim_bfd_cmd,
	   "[no] <ip|ipv6>$af pim bfd [profile$with_profile ![BFDPROF$profile]] [inactive$inactive]",
	   NO_STR AF_STR PIM_STR
	   "Drop a neighbor as soon as BFD loses it\n"
	   "Take the timers from a profile of bfdd\n"
	   "Its name\n" INACTIVE_STR)
{
	struct edit *edit = edit_port(vty, af);

	if (!no && !inactive)
		edit_imply_pim(vty, edit, af);
	if (!no)
		edit_set(edit, "true", "bfd/enabled");
	else if (!with_profile)
		edit_delete(edit, "bfd");
	if (with_profile)
		edit_set(edit, no ? NULL : profile, "bfd/profile");
	return edit_commit(edit);
}

DEFUN_HIDDEN(pim_bfd_timers, pim_bfd_timers_cmd,
	     "ip pim bfd (2-255) (1-65535) (1-65535)",
	     IP_STR PIM_STR
	     "Drop a neighbor as soon as BFD loses it\n"
	     "Ignored\n"
	     "Ignored\n"
	     "Ignored\n")
{
	struct edit *edit = edit_port(vty, "ip");

	vty_out(vty, "%% These timers are ignored; name a profile of bfdd\n");
	edit_imply_pim(vty, edit, "ip");
	edit_set(edit, "true", "bfd/enabled");
	return edit_commit(edit);
}

DEFPY_YANG(pim_v6_secondary, pim_v6_secondary_cmd,
	   "[no] ip pim send-v6-secondary",
	   NO_STR IP_STR PIM_STR
	   "List IPv6 addresses in Hellos, as by default\n")
{
	struct edit *edit = edit_instance(vty, "ip");

	edit_set(edit, no ? "false" : NULL, "send-v6-secondary");
	return edit_commit(edit);
}

struct path_row {
	const char *prefix;
	const char *protocol;
	const char *gateway;
	const char *interface;
	uint8_t distance;
	uint32_t metric;
	bool reachable;
};

#define COLUMN(...) SHOW_COLUMN(struct path_row, __VA_ARGS__)
static const struct show_column path_columns[] = {
	COLUMN(prefix, "Prefix", "prefix", .nest = SHOW_ARRAY),
	COLUMN(protocol, "Protocol", "protocol"),
	COLUMN(distance, "Distance", "distance"),
	COLUMN(metric, "Metric", "metric"),
	COLUMN(gateway, "Nexthop", "nexthop"),
	COLUMN(interface, "Interface", "interface"),
	COLUMN(reachable, "Reachable", "reachable"),
	{},
};

static void show_path(const struct mrib_path *path, bool reachable, void *show)
{
	char prefix[PREFIX_STRLEN], gateway[INET6_ADDRSTRLEN];
	struct path_row row = {
		.prefix = prefix2str(&path->prefix, prefix, sizeof(prefix)),
		.protocol = zebra_route_string(path->type),
		.interface = *path->interface ? path->interface : NULL,
		.distance = path->distance,
		.metric = path->metric,
		.reachable = reachable,
	};

	if (!addr_is_any(path->gateway))
		row.gateway = addr_format(path->gateway, gateway);
	show_row(show, &row);
}

DEFPY(show_pim_mrib, show_pim_mrib_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] mrib [json$json]",
      SHOW_PIM_STR "Static and BGP routes for RPF alone\n" JSON_STR)
{
	struct show *show = show_begin(vty, path_columns, vrf,
				       show_style(json, false));

	mrib_each_path(command_vrf(), pim_family_named(af)->af, show_path,
		       show);
	return show_end(show);
}

void pim_routing_commands_init(void)
{
	install_element(INTERFACE_NODE, &pim_bfd_cmd);
	install_element(INTERFACE_NODE, &pim_bfd_timers_cmd);
	edit_install(&pim_v6_secondary_cmd);
	install_element(VIEW_NODE, &show_pim_mrib_cmd);
}
