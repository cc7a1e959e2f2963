// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The commands that configure PIM on an interface.
 *
 * None is spelt like one of the top level. Files need not close an interface
 * with `exit`, so such a line would change its meaning with its place.
 */
#include "pimd-ext/cli/pim.h"

#include "pimd-ext/northbound/membership.h"

#include <lib/northbound.h>

#include "pimd-ext/cli/pim_interface_clippy.c"

#define INTERVAL_STR                                                           \
	"Seconds between messages\n"                                           \
	"Send no periodic messages\n"                                          \
	"The same as infinity\n"
#define HOLDTIME_STR                                                           \
	"Seconds for which a message holds\n"                                  \
	"A message holds for ever\n"                                           \
	"A message holds for 3.5 intervals, the default\n"
#define STATIC_MROUTE_STR                                                      \
	"Forward what arrives by this interface, though nobody asks for it\n"  \
	"The outgoing interface\n"                                             \
	"The group\n"                                                          \
	"Only this source\n"
#define MULTIPLIER_STR                                                         \
	"Derive the holdtime from the interval\n"                              \
	"A message holds for this many intervals and a half\n"

struct edit *edit_port(struct vty *vty, const char *af)
{
	struct edit *edit = edit_begin(vty);

	edit_at(edit, PIM_INTERFACE "[%s]/address-family[%s]",
		edit_interface(vty), pim_family_named(af)->identity);
	return edit;
}

static bool has_membership(const struct vty *vty, const char *af)
{
	return tree_find(membership_tree(vty->candidate_config->dnode,
					 VRF_DEFAULT_NAME,
					 pim_family_named(af)->af),
			 "interfaces/interface[%s]", edit_interface(vty));
}

void edit_imply_pim(const struct vty *vty, struct edit *edit, const char *af)
{
	if (!has_membership(vty, af))
		edit_create(edit, "sm");
}

/* Static routes, boundaries and discovery hold without PIM, so they stay. */
static bool goes_with_pim(const struct lysc_node *setting)
{
	return !lysc_is_key(setting) &&
	       !strmatch(setting->name, "static-route") &&
	       !strmatch(setting->name, "router-discovery") &&
	       !strstr(setting->name, "boundary");
}

/* As in FRR, the settings go too, unless IGMP or MLD remains. */
static int switch_pim(struct vty *vty, const char *af, bool on)
{
	struct edit *edit = edit_port(vty, af);
	const struct lyd_node *node;

	edit_toggle(edit, on, "sm");
	if (!on && !has_membership(vty, af))
		LY_LIST_FOR (lyd_child(edit_find(edit, ".")), node)
			if (goes_with_pim(node->schema))
				edit_delete(edit, node->schema->name, NULL);
	return edit_commit(edit);
}

DEFPY_YANG(pim_enable, pim_enable_cmd,
	   "[no] <ip|ipv6>$af pim [passive$passive]",
	   NO_STR AF_STR PIM_STR
	   "Send and take no PIM messages, but serve the link's hosts\n")
{
	struct edit *edit;

	if (!passive)
		return switch_pim(vty, af, !no);
	edit = edit_port(vty, af);
	edit_toggle(edit, !no, "sm/passive");
	return edit_commit(edit);
}

DEFPY_ATTR(pim_enable_mode, pim_enable_mode_cmd,
	   "[no] <ip|ipv6>$af pim <sm|ssm>",
	   NO_STR AF_STR PIM_STR "An old spelling of plain pim\n"
				 "An old spelling of plain pim\n",
	   CMD_ATTR_HIDDEN)
{
	return switch_pim(vty, af, !no);
}

DEFPY_YANG(pim_dr_priority, pim_dr_priority_cmd,
	   "[no] <ip|ipv6>$af pim drpriority ![(0-4294967295)$priority]",
	   NO_STR AF_STR PIM_STR
	   "Priority in the election of the designated router\n"
	   "The highest wins\n")
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : priority_str, "dr-priority");
	return edit_commit(edit);
}

DEFPY_YANG(pim_hello, pim_hello_cmd,
	   "[no] <ip|ipv6>$af pim hello ![<(1-65535)|infinity|not-set>$interval [<<(1-65535)|infinity|not-set>$holdtime|multiplier (1-255)$count>] [inactive$inactive]]",
	   NO_STR AF_STR PIM_STR
	   "Timing of Hellos\n" INTERVAL_STR HOLDTIME_STR MULTIPLIER_STR
	   INACTIVE_STR)
{
	struct edit *edit = edit_port(vty, af);

	if (!no && !inactive)
		edit_imply_pim(vty, edit, af);
	edit_set(edit, no ? NULL : interval, "hello-interval");
	edit_set(edit, no ? NULL : holdtime, "hello-holdtime");
	edit_set(edit, no ? NULL : count_str, "hello-multiplier");
	return edit_commit(edit);
}

DEFPY_YANG(pim_join_prune, pim_join_prune_cmd,
	   "[no] <ip|ipv6>$af pim join-prune ![{interval <(1-65535)|infinity|not-set>$interval|<holdtime <(1-65535)|infinity|not-set>$holdtime|multiplier (1-255)$count>}]",
	   NO_STR AF_STR PIM_STR
	   "Timing of Join/Prune messages\n"
	   "Instead of join-prune-interval\n" INTERVAL_STR
	   "How long the upstream router keeps our state\n" HOLDTIME_STR
	   MULTIPLIER_STR)
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : interval, "jp-interval");
	edit_set(edit, no ? NULL : holdtime, "jp-holdtime");
	edit_set(edit, no ? NULL : count_str, "jp-multiplier");
	return edit_commit(edit);
}

DEFPY_YANG(pim_lan_delay, pim_lan_delay_cmd,
	   "[no] <ip|ipv6>$af pim <propagation-delay$propagation ![(0-32767)$delay]|override-interval ![(0-65535)$delay]>",
	   NO_STR AF_STR PIM_STR
	   "How long a message may take to cross the link\n"
	   "Milliseconds\n"
	   "How long we may take to override another router's Prune\n"
	   "Milliseconds\n")
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : delay_str,
		 propagation ? "propagation-delay" : "override-interval");
	return edit_commit(edit);
}

DEFPY_YANG(pim_tracking, pim_tracking_cmd,
	   "[no] <ip|ipv6>$af pim tracking-support",
	   NO_STR AF_STR PIM_STR
	   "Offer to do without Join suppression (the T bit)\n")
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : "true", "tracking-support");
	return edit_commit(edit);
}

DEFPY_YANG(pim_bootstrap, pim_bootstrap_cmd,
	   "[no] <ip|ipv6>$af pim <bsm|unicast-bsm$unicast>",
	   NO_STR AF_STR PIM_STR
	   "Take and pass on Bootstrap messages, as by default\n"
	   "Exchange them by unicast with a new neighbor, as by default\n")
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? "false" : NULL,
		 unicast ? "unicast-bootstrap" : "bootstrap");
	return edit_commit(edit);
}

DEFPY_YANG(pim_neighbor_policy, pim_neighbor_policy_cmd,
	   "[no] <ip|ipv6>$af pim allowed-neighbors ![prefix-list WORD$name]",
	   NO_STR AF_STR PIM_STR
	   "Choose the routers that may become neighbors\n"
	   "Those that a list permits\n" PIM_POLICY_STR)
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : name, "neighbor-policy");
	return edit_commit(edit);
}

DEFPY_YANG(pim_neighbor_limit, pim_neighbor_limit_cmd,
	   "[no] <ip|ipv6>$af pim neighbor-limit ![(1-4294967295)$most]",
	   NO_STR AF_STR PIM_STR
	   "Limit the number of neighbors\n"
	   "The most that there may be\n")
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : most_str, "neighbor-limit");
	return edit_commit(edit);
}

DEFPY_YANG(multicast_boundary, multicast_boundary_cmd,
	   "[no] <ip|ipv6>$af multicast boundary [oil$oil] ![WORD$name]",
	   NO_STR AF_STR
	   "Multicast forwarding\n"
	   "Let only the groups that a list permits cross the interface\n"
	   "Restrict only what leaves by it\n" PIM_POLICY_STR)
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : name,
		 oil ? "outgoing-boundary-policy" : "boundary-policy");
	return edit_commit(edit);
}

DEFPY_YANG(router_discovery, router_discovery_cmd,
	   "[no] <ip|ipv6>$af multicast router-discovery",
	   NO_STR AF_STR
	   "Multicast forwarding\n"
	   "Tell snooping switches of this router (RFC 4286), as by default\n")
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? "false" : NULL, "router-discovery/enabled");
	return edit_commit(edit);
}

DEFPY_YANG(router_discovery_interval, router_discovery_interval_cmd,
	   "[no] <ip|ipv6>$af multicast router-discovery-interval ![(4-180)$seconds]",
	   NO_STR AF_STR
	   "Multicast forwarding\n"
	   "How often snooping switches are told of this router\n"
	   "Seconds\n")
{
	struct edit *edit = edit_port(vty, af);

	edit_set(edit, no ? NULL : seconds_str, "router-discovery/interval");
	return edit_commit(edit);
}

DEFPY_YANG(pim_use_source, pim_use_source_cmd,
	   "[no] ip pim use-source ![A.B.C.D$address]",
	   NO_STR IP_STR PIM_STR
	   "Choose the source of PIM and IGMP messages\n"
	   "One of this router's addresses\n")
{
	struct edit *edit = edit_port(vty, "ip");

	edit_set(edit, no ? NULL : address_str, "primary-address");
	return edit_commit(edit);
}

DEFPY_YANG(static_mroute, static_mroute_cmd,
	   "[no] <ip$af mroute INTERFACE$output A.B.C.D$group [A.B.C.D$source]|ipv6$af mroute INTERFACE$output X:X::X:X$group [X:X::X:X$source]>",
	   NO_STR IP_STR STATIC_MROUTE_STR IPV6_STR STATIC_MROUTE_STR)
{
	struct edit *edit = edit_port(vty, af);
	struct addr parsed;
	bool any = !source_str ||
		   (addr_parse(source_str, &parsed) && addr_is_any(parsed));

	edit_toggle(edit, !no, "static-route[%s][%s][%s]", group_str,
		    any ? "*" : source_str, output);
	return edit_commit(edit);
}

void pim_interface_commands_init(void)
{
	install_element(INTERFACE_NODE, &pim_use_source_cmd);
	install_element(INTERFACE_NODE, &static_mroute_cmd);
	install_element(INTERFACE_NODE, &pim_enable_cmd);
	install_element(INTERFACE_NODE, &pim_enable_mode_cmd);
	install_element(INTERFACE_NODE, &pim_dr_priority_cmd);
	install_element(INTERFACE_NODE, &pim_hello_cmd);
	install_element(INTERFACE_NODE, &pim_join_prune_cmd);
	install_element(INTERFACE_NODE, &pim_lan_delay_cmd);
	install_element(INTERFACE_NODE, &pim_tracking_cmd);
	install_element(INTERFACE_NODE, &pim_bootstrap_cmd);
	install_element(INTERFACE_NODE, &pim_neighbor_policy_cmd);
	install_element(INTERFACE_NODE, &pim_neighbor_limit_cmd);
	install_element(INTERFACE_NODE, &multicast_boundary_cmd);
	install_element(INTERFACE_NODE, &router_discovery_cmd);
	install_element(INTERFACE_NODE, &router_discovery_interval_cmd);
}
