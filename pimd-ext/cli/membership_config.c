// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Configuration commands. Those that exist both at the top level and in an
 * interface set the model's level for all interfaces, or that for one.
 *
 * FRR's IGMP defaults to version 3 and asks for no Router Alert; the model's
 * does the opposite. A command that creates the IGMP instance therefore writes
 * FRR's two values at the level of all interfaces, where they are inherited
 * like any other.
 */
#include "lib/mgmt/edit.h"
#include "pimd-ext/cli/membership.h"

#include <lib/northbound.h>

#include "pimd-ext/cli/membership_config_clippy.c"

static bool in_interface(const struct vty *vty)
{
	return vty->node == INTERFACE_NODE;
}

static struct edit *begin_at_protocol(struct vty *vty, const char *mld)
{
	struct edit *edit = edit_begin(vty);

	edit_at_protocol(edit,
			 membership_protocol_type(membership_cli_family(mld)));
	return edit;
}

/* Leaves the edit at the igmp or mld container. */
static struct edit *begin_instance(struct vty *vty, const char *mld)
{
	struct edit *edit = begin_at_protocol(vty, mld);

	edit_at(edit, mld ? "mld" : "igmp");
	return edit;
}

/* At the command's interface; outside one, at the global level or the next. */
static struct edit *begin_either(struct vty *vty, const char *mld, bool global)
{
	struct edit *edit = begin_instance(vty, mld);

	if (in_interface(vty))
		edit_at(edit, "interfaces/interface[%s]", edit_interface(vty));
	else
		edit_at(edit, global ? "global" : "interfaces");
	return edit;
}

static struct edit *begin(struct vty *vty, const char *mld)
{
	return begin_either(vty, mld, false);
}

static bool has_value(const struct lyd_node *node, const char *leaf,
		      const char *value)
{
	const char *actual = tree_str(node, leaf);

	return actual && strmatch(actual, value);
}

static bool holds_only_frr_defaults(const struct lyd_node *igmp)
{
	const struct lyd_node *global = tree_find(igmp, "global");
	const struct lyd_node *all = tree_find(igmp, "interfaces");
	unsigned int settings = 0;

	if (!has_value(all, "version", FRR_IGMP_VERSION) ||
	    !has_value(all, "require-router-alert", FRR_IGMP_ALERT) ||
	    !has_value(igmp, "../name", mgmt_vrf_of(igmp)) ||
	    tree_str(igmp, "../description") ||
	    (global && !tree_is_empty(global)))
		return false;
	for (const struct lyd_node *node = lyd_child(all); node;
	     node = node->next)
		settings += node->schema->nodetype == LYS_LIST ||
			    tree_changed(node, ".");
	return settings == 2;
}

/* Commits, and then removes an IGMP instance that has nothing left to say. */
static int finish(struct vty *vty, struct edit *edit)
{
	const char *vrf = edit_vrf(edit);
	int result = edit_commit(edit);

	if (result != CMD_SUCCESS ||
	    !holds_only_frr_defaults(membership_tree(
		    vty->candidate_config->dnode, vrf, AF_INET)))
		return result;
	edit = begin_at_protocol(vty, NULL);
	edit_delete(edit, ".");
	return edit_commit(edit);
}

DEFPY_YANG(membership_enable, membership_enable_cmd,
	   "[no] <ip igmp|ipv6 mld$mld>",
	   NO_STR IGMP_HELP MLD_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_toggle(edit, !no, ".");
	return finish(vty, edit);
}

#define SHUTDOWN_HELP "Stop the protocol, but keep its settings\n"

DEFPY_YANG(membership_shutdown, membership_shutdown_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> shutdown",
	   NO_STR IGMP_HELP MLD_HELP SHUTDOWN_HELP)
{
	struct edit *edit = begin_either(vty, mld, true);

	edit_set(edit, no ? NULL : "false", "enabled");
	return finish(vty, edit);
}

#define VERSION_HELP "Version of the queries\nVersion\n"

DEFPY_YANG(membership_version, membership_version_cmd,
	   "[no] <ip igmp version ![(1-3)$version]|ipv6 mld$mld version ![(1-2)$version]>",
	   NO_STR IGMP_HELP VERSION_HELP MLD_HELP VERSION_HELP)
{
	const char *unset = mld || in_interface(vty) ? NULL : FRR_IGMP_VERSION;
	struct edit *edit = begin(vty, mld);

	edit_set(edit, no ? unset : version_str, "version");
	return finish(vty, edit);
}

#define QUERY_INTERVAL_HELP "Time between General Queries\nSeconds\n"

DEFPY_YANG(membership_query_interval, membership_query_interval_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> query-interval ![(1-31744)$seconds]",
	   NO_STR IGMP_HELP MLD_HELP QUERY_INTERVAL_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_set(edit, no ? NULL : seconds_str, "query-interval");
	return finish(vty, edit);
}

#define RESPONSE_TIME_HELP                                                     \
	"Time that hosts have to answer a General Query\n"                     \
	"Tenths of a second\n"

DEFPY_YANG(membership_response_time, membership_response_time_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> query-max-response-time ![(1-65535)$tenths]",
	   NO_STR IGMP_HELP MLD_HELP RESPONSE_TIME_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_delete(edit, "query-max-response-time");
	edit_delete(edit, "query-max-response-time-deciseconds");
	if (!no && membership_is_whole_seconds(tenths))
		edit_set_uint(edit, tenths / 10, "query-max-response-time");
	else if (!no)
		edit_set_uint(edit, tenths,
			      "query-max-response-time-deciseconds");
	return finish(vty, edit);
}

ALIAS_HIDDEN(membership_response_time, membership_response_time_dsec_cmd,
	     "[no] ip igmp query-max-response-time-dsec ![(1-65535)$tenths]",
	     NO_STR IGMP_HELP RESPONSE_TIME_HELP)

#define LAST_INTERVAL_HELP                                                     \
	"Time between the queries that follow a leave\n"                       \
	"Tenths of a second\n"

DEFPY_YANG(membership_last_interval, membership_last_interval_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> last-member-query-interval ![(1-65535)$tenths]",
	   NO_STR IGMP_HELP MLD_HELP LAST_INTERVAL_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_delete(edit, "last-member-query-interval");
	edit_delete(edit, "last-member-query-interval-deciseconds");
	if (!no && membership_is_whole_seconds(tenths))
		edit_set_uint(edit, tenths / 10, "last-member-query-interval");
	else if (!no)
		edit_set_uint(edit, tenths,
			      "last-member-query-interval-deciseconds");
	return finish(vty, edit);
}

#define LAST_COUNT_HELP "Number of queries that follow a leave\nQueries\n"

DEFPY_YANG(membership_last_count, membership_last_count_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> last-member-query-count ![(1-255)$count]",
	   NO_STR IGMP_HELP MLD_HELP LAST_COUNT_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_set(edit, no ? NULL : count_str, "last-member-query-count");
	return finish(vty, edit);
}

#define ROBUSTNESS_HELP                                                        \
	"Allowance for packet loss\n"                                          \
	"One more than the losses to survive\n"

DEFPY_YANG(membership_robustness, membership_robustness_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> robustness-variable ![(1-7)$count]",
	   NO_STR IGMP_HELP MLD_HELP ROBUSTNESS_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_set(edit, no ? NULL : count_str, "robustness-variable");
	return finish(vty, edit);
}

/* `no` undoes the interface's own line, or else overrides what it inherits. */
static const char *alert_after_no(const struct lyd_node *interface)
{
	if (!interface || has_value(interface, "require-router-alert", "true"))
		return NULL;
	if (tree_find(interface, "require-router-alert") ||
	    tree_bool(interface, "../require-router-alert", true))
		return "false";
	return NULL;
}

#define ALERT_HELP                                                             \
	"Drop messages without the Router Alert option\n"                      \
	"Accept them\n"                                                        \
	"Drop them except in IGMPv1, or in an interface, inherit\n"

DEFPY_YANG(membership_alert, membership_alert_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> require-router-alert [<disable$disable|auto$by_version>]",
	   NO_STR IGMP_HELP MLD_HELP ALERT_HELP)
{
	struct edit *edit = begin(vty, mld);
	const char *value;

	if (by_version)
		value = no && !mld && !in_interface(vty) ? FRR_IGMP_ALERT
							 : NULL;
	else if (!no)
		value = disable ? "false" : "true";
	else if (in_interface(vty))
		value = disable ? NULL : alert_after_no(edit_find(edit, "."));
	else
		value = disable && mld ? NULL : "false";
	edit_set(edit, value, "require-router-alert");
	return finish(vty, edit);
}

#define MAX_GROUPS_HELP "Refuse new groups beyond a limit\nGroups\n"

DEFPY_YANG(membership_max_groups, membership_max_groups_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> max-groups ![(0-4294967295)$limit]",
	   NO_STR IGMP_HELP MLD_HELP MAX_GROUPS_HELP)
{
	struct edit *edit = begin_either(vty, mld, true);

	edit_set(edit, no ? NULL : limit_str, "max-groups");
	return finish(vty, edit);
}

DEFPY_YANG(membership_max_groups_each, membership_max_groups_each_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> max-groups-per-interface ![(0-4294967295)$limit]",
	   NO_STR IGMP_HELP MLD_HELP
	   "The max-groups of interfaces that have none\nGroups\n")
{
	struct edit *edit = begin_instance(vty, mld);

	edit_set(edit, no ? NULL : limit_str,
		 "interfaces/max-groups-per-interface");
	return finish(vty, edit);
}

DEFPY_YANG(membership_max_entries, membership_max_entries_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> max-entries ![(0-4294967295)$limit]",
	   NO_STR IGMP_HELP MLD_HELP
	   "Refuse new (*,G) and (S,G) entries beyond a limit\nEntries\n")
{
	struct edit *edit = begin_instance(vty, mld);

	edit_set(edit, no ? NULL : limit_str, "global/max-entries");
	return finish(vty, edit);
}

DEFPY_YANG(membership_watermark, membership_watermark_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> watermark-warn ![(1-65535)$limit]",
	   NO_STR IGMP_HELP MLD_HELP
	   "Log a warning from this many groups on\nGroups\n")
{
	struct edit *edit = begin_instance(vty, mld);

	edit_set(edit, no ? NULL : limit_str, "global/watermark-warn");
	return finish(vty, edit);
}

DEFPY_YANG(membership_max_sources, membership_max_sources_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> max-group-sources ![(0-4294967295)$limit]",
	   NO_STR IGMP_HELP MLD_HELP
	   "Refuse new sources of a group beyond a limit\nSources\n")
{
	struct edit *edit = begin(vty, mld);

	edit_set(edit, no ? NULL : limit_str, "max-group-sources");
	return finish(vty, edit);
}

#define POLICY_HELP "ACL, access-list or prefix-list\n"

DEFPY_YANG(membership_policy, membership_policy_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> <group-policy$groups|source-policy> ![WORD$name]",
	   NO_STR IGMP_HELP MLD_HELP
	   "Groups that hosts may join\n"
	   "Sources that hosts may ask for\n" POLICY_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_set(edit, no ? NULL : name,
		 groups ? "group-policy" : "source-policy");
	return finish(vty, edit);
}

DEFPY_YANG(membership_mode, membership_mode_cmd,
	   "[no] <ip igmp|ipv6 mld$mld> <immediate-leave$immediate|explicit-tracking$tracking|lite-exclude-filter$lite|verify-source-subnet>",
	   NO_STR IGMP_HELP MLD_HELP
	   "Stop forwarding as soon as any host leaves\n"
	   "Track each host, and stop forwarding as the last one leaves\n"
	   "Treat every EXCLUDE record as a join of all sources (RFC 5790)\n"
	   "Drop reports from outside the interface's subnets\n")
{
	struct edit *edit = begin(vty, mld);

	if (immediate)
		edit_toggle(edit, !no, "immediate-leave");
	else if (tracking)
		edit_toggle(edit, !no, "explicit-tracking");
	else if (lite)
		edit_toggle(edit, !no, "lite-exclude-filter");
	else
		edit_toggle(edit, !no, "verify-source-subnet");
	return finish(vty, edit);
}

/* FRR takes the unspecified address for "any source". */
static bool names_a_source(const char *text)
{
	struct addr source;

	return text && addr_parse(text, &source) && !addr_is_any(source);
}

static struct edit *begin_group(struct vty *vty, const char *mld,
				const char *text)
{
	struct edit *edit = begin(vty, mld);
	struct addr group;

	/* The model would answer with a regular expression. */
	if (!addr_parse(text, &group) || !addr_is_multicast(group))
		edit_refuse(edit, "%s is not a multicast group", text);
	return edit;
}

#define CHANNEL_HELP "Group address\nSource address\n"
#define JOIN_HELP                                                              \
	"Join a group as a host would\n"                                       \
	"Join a group as a host would\n" CHANNEL_HELP

DEFPY_YANG(membership_join, membership_join_cmd,
	   "[no] <ip igmp <join|join-group> A.B.C.D$group [A.B.C.D$source]|ipv6 mld$mld <join|join-group> X:X::X:X$group [X:X::X:X$source]>",
	   NO_STR IGMP_HELP JOIN_HELP MLD_HELP JOIN_HELP)
{
	struct edit *edit = begin_group(vty, mld, group_str);

	if (names_a_source(source_str))
		edit_toggle(edit, !no, "join-source-group[%s][%s]", group_str,
			    source_str);
	else
		edit_toggle(edit, !no, "join-group[%s]", group_str);
	return finish(vty, edit);
}

#define STATIC_HELP "Forward a group without any report\n" CHANNEL_HELP

DEFPY_YANG(membership_static, membership_static_cmd,
	   "[no] <ip igmp static-group A.B.C.D$group [A.B.C.D$source]|ipv6 mld$mld static-group X:X::X:X$group [X:X::X:X$source]>",
	   NO_STR IGMP_HELP STATIC_HELP MLD_HELP STATIC_HELP)
{
	struct edit *edit = begin_group(vty, mld, group_str);

	edit_toggle(edit, !no, "static-group[%s][%s]", group_str,
		    names_a_source(source_str) ? source_str : "*");
	return finish(vty, edit);
}

#define SSM_MAP_HELP                                                                \
	"Turn any-source joins of some groups into joins of a source\n" POLICY_HELP \
	"Source address, unless the policy names the sources\n"

DEFPY_YANG(membership_ssm_map, membership_ssm_map_cmd,
	   "[no] <ip igmp ssm-map WORD$name [A.B.C.D$source]|ipv6 mld$mld ssm-map WORD$name [X:X::X:X$source]>",
	   NO_STR IGMP_HELP SSM_MAP_HELP MLD_HELP SSM_MAP_HELP)
{
	struct edit *edit = begin(vty, mld);

	edit_toggle(edit, !no, "ssm-map[%s][%s]",
		    source_str ? source_str : "policy", name);
	return finish(vty, edit);
}

/*
 * At the top level, an interface's command has a word more. frr-reload.py ends
 * no block with `exit`, so a line must not change its meaning with its place.
 */
#define GLOBAL_HELP "For the whole protocol, or for all of its interfaces\n"
#define GLOBAL_ALIAS(function, syntax, help)                                   \
	ALIAS_YANG(function, function##_global_cmd, \
		   "[no] <ip igmp|ipv6 mld$mld> global " syntax, \
		   NO_STR IGMP_HELP MLD_HELP GLOBAL_HELP help)

GLOBAL_ALIAS(membership_shutdown, "shutdown", SHUTDOWN_HELP)
GLOBAL_ALIAS(membership_query_interval, "query-interval ![(1-31744)$seconds]",
	     QUERY_INTERVAL_HELP)
GLOBAL_ALIAS(membership_response_time,
	     "query-max-response-time ![(1-65535)$tenths]", RESPONSE_TIME_HELP)
GLOBAL_ALIAS(membership_last_interval,
	     "last-member-query-interval ![(1-65535)$tenths]",
	     LAST_INTERVAL_HELP)
GLOBAL_ALIAS(membership_last_count, "last-member-query-count ![(1-255)$count]",
	     LAST_COUNT_HELP)
GLOBAL_ALIAS(membership_robustness, "robustness-variable ![(1-7)$count]",
	     ROBUSTNESS_HELP)
GLOBAL_ALIAS(membership_alert,
	     "require-router-alert [<disable$disable|auto$by_version>]",
	     ALERT_HELP)
GLOBAL_ALIAS(membership_max_groups, "max-groups ![(0-4294967295)$limit]",
	     MAX_GROUPS_HELP)

ALIAS_YANG(
	membership_version, membership_version_global_cmd,
	"[no] <ip igmp global version ![(1-3)$version]|ipv6 mld$mld global version ![(1-2)$version]>",
	NO_STR IGMP_HELP GLOBAL_HELP VERSION_HELP MLD_HELP GLOBAL_HELP
		VERSION_HELP)

#define install_at_both_levels(function)                                       \
	do {                                                                   \
		edit_install(&function##_global_cmd);                          \
		install_element(INTERFACE_NODE, &function##_cmd);              \
	} while (0)

void membership_config_init(void)
{
	edit_install(&membership_max_entries_cmd);
	edit_install(&membership_max_groups_each_cmd);
	edit_install(&membership_watermark_cmd);

	install_at_both_levels(membership_shutdown);
	install_at_both_levels(membership_version);
	install_at_both_levels(membership_query_interval);
	install_at_both_levels(membership_response_time);
	install_at_both_levels(membership_last_interval);
	install_at_both_levels(membership_last_count);
	install_at_both_levels(membership_robustness);
	install_at_both_levels(membership_alert);
	install_at_both_levels(membership_max_groups);

	install_element(INTERFACE_NODE, &membership_enable_cmd);
	install_element(INTERFACE_NODE, &membership_response_time_dsec_cmd);
	install_element(INTERFACE_NODE, &membership_max_sources_cmd);
	install_element(INTERFACE_NODE, &membership_policy_cmd);
	install_element(INTERFACE_NODE, &membership_mode_cmd);
	install_element(INTERFACE_NODE, &membership_join_cmd);
	install_element(INTERFACE_NODE, &membership_static_cmd);
	install_element(INTERFACE_NODE, &membership_ssm_map_cmd);
}
