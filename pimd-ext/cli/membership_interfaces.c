// SPDX-License-Identifier: GPL-2.0-or-later
/* Show commands for interfaces and their counters. */
#include "lib/io/zebra.h"
#include "pimd-ext/cli/membership_show.h"
#include "pimd-ext/io/membership.h"
#include "pimd-ext/northbound/pim_view.h"

#include "pimd-ext/cli/membership_interfaces_clippy.c"

void membership_link_row(struct link_row *row,
			 const struct membership_interface *iface)
{
	const struct link *link = iface->link;
	const struct interface *ifp = if_lookup_by_name(link->name,
							command_vrf()->id);
	const struct port *port = container_of((struct link *)link, struct port,
					       link);
	uint64_t flags = ifp ? ifp->flags : 0;

	row->vrf = command_vrf()->name;
	row->name = link->name;
	row->problem = port_problem(port)
			       ?: membership_port_fault(port->membership);
	row->state = membership_interface_active(iface) && !row->problem
			     ? "up"
			     : "down";
	row->address = addr_format_in(iface->membership->family, link->primary,
				      row->address_text);
	row->index = link->ifindex;
	row->multicast = flags & IFF_MULTICAST;
	row->broadcast = flags & IFF_BROADCAST;
	row->all_multicast = flags & IFF_ALLMULTI;
	row->promiscuous = flags & IFF_PROMISC;
	row->lan_delay = pim_lan_delay_enabled(port->pim);
}

/* Times of type uint32_t are shown as numbers, in the unit of their key. */
struct interface_row {
	struct link_row link;
	struct membership_interface_config config;
	const char *version_text;
	const char *role;
	const char *querier;
	bool is_querier;
	msec_t uptime;
	msec_t query_timer;
	msec_t other_querier_timer;
	uint32_t groups;
	uint8_t startup_queries_left;
	uint8_t robustness;
	uint8_t last_member_count;
	uint32_t query_interval_seconds;
	uint32_t startup_interval_seconds;
	uint32_t query_interval;
	uint32_t response_time;
	uint32_t membership_interval;
	uint32_t older_host_interval;
	uint32_t other_querier_interval;
	uint32_t last_member_interval;
	uint32_t last_member_time;
};

#define COLUMN(...) SHOW_COLUMN(struct interface_row, __VA_ARGS__)
#define DETAIL(...) COLUMN(__VA_ARGS__, .detail = true)

#define IDENTITY_COLUMNS                                                       \
	NAME_COLUMN, COLUMN(link.state, "State", "state"),                     \
		COLUMN(link.address, "Address", "address"), FLAG_COLUMNS

#define PROBLEM_COLUMN COLUMN(link.problem, "Problem", "downReason")

#define SETTING_COLUMNS                                                        \
	DETAIL(groups, "Groups", "groupsCount"),                               \
		DETAIL(config.max_groups, "Maximum groups", "maxGroups"),      \
		DETAIL(config.max_group_sources, "Maximum sources of a group", \
		       "maxGroupSources"),                                     \
		DETAIL(config.require_router_alert, "Require Router Alert",    \
		       "requireRouterAlert"),                                  \
		DETAIL(config.verify_source_subnet, "Verify source subnet",    \
		       "verifySourceSubnet"),                                  \
		DETAIL(config.immediate_leave, "Immediate leave",              \
		       "immediateLeave"),                                      \
		DETAIL(config.explicit_tracking, "Explicit tracking",          \
		       "explicitTracking"),                                    \
		DETAIL(config.lightweight, "Lite exclude filter",              \
		       "liteExcludeFilter")

static const struct show_column igmp_columns[] = {
	IDENTITY_COLUMNS,
	COLUMN(config.version, "V", "version"),
	COLUMN(role, "Querier", NULL),
	COLUMN(is_querier, NULL, "querier", .optional = true),
	COLUMN(querier, "QuerierIp", "querierIp"),
	COLUMN(query_timer, "Query Timer", "queryTimer", .optional = true),
	COLUMN(uptime, "Uptime", "upTime"),
	PROBLEM_COLUMN,
	{},
};

static const struct show_column igmp_detail_columns[] = {
	IDENTITY_COLUMNS,
	COLUMN(uptime, "Uptime", "upTime"),
	COLUMN(config.version, "Version", "version"),
	COLUMN(role, "Querier", "querier"),
	COLUMN(querier, "QuerierIp", "querierIp"),
	COLUMN(startup_queries_left, "Start Count", "queryStartCount"),
	COLUMN(query_timer, "Query Timer", "queryQueryTimer"),
	COLUMN(other_querier_timer, "Other Timer", "queryOtherTimer"),
	COLUMN(robustness, "Robustness Variable", "timerRobustnessVariable"),
	COLUMN(query_interval_seconds, "Query Interval (s)",
	       "timerQueryInterval"),
	COLUMN(startup_interval_seconds, "Startup Query Interval (s)",
	       "timerStartupQueryInterval"),
	COLUMN(response_time, "Query Response Interval (ms)",
	       "timerQueryResponseIntervalMsec"),
	COLUMN(membership_interval, "Group Membership Interval (ms)",
	       "timerGroupMembershipIntervalMsec"),
	COLUMN(older_host_interval, "Older Host Present Interval (ms)",
	       "timerOlderHostPresentIntervalMsec"),
	COLUMN(other_querier_interval, "Other Querier Present Interval (ms)",
	       "timerOtherQuerierPresentIntervalMsec"),
	COLUMN(last_member_count, "Last Member Query Count",
	       "lastMemberQueryCount"),
	COLUMN(last_member_time, "Last Member Query Time (ms)",
	       "timerLastMemberQueryMsec"),
	SETTING_COLUMNS,
	PROBLEM_COLUMN,
	{},
};

static const struct show_column mld_columns[] = {
	VRF_COLUMN,
	IDENTITY_COLUMNS,
	COLUMN(version_text, "V", "version"),
	COLUMN(role, "Querier", NULL),
	COLUMN(is_querier, NULL, "querier"),
	COLUMN(querier, "QuerierIp", "querierIp"),
	COLUMN(query_timer, "Query Timer", "queryTimer", .optional = true),
	DETAIL(other_querier_timer, "Other Timer", "otherQuerierTimer",
	       .optional = true),
	COLUMN(uptime, "Uptime", "upTime"),
	DETAIL(robustness, "Robustness Variable", "timerRobustnessValue"),
	DETAIL(query_interval, "Query Interval (ms)", "timerQueryIntervalMsec"),
	DETAIL(response_time, "Query Response Interval (ms)",
	       "timerQueryResponseTimerMsec"),
	DETAIL(last_member_count, "Last Member Query Count",
	       "lastMemberQueryCount"),
	DETAIL(last_member_interval, "Last Member Query Interval (ms)",
	       "timerLastMemberQueryIntervalMsec"),
	SETTING_COLUMNS,
	PROBLEM_COLUMN,
	{},
};

static void show_interface(struct show *show,
			   const struct membership_interface *iface)
{
	const char version[] = { '0' + iface->config.version, '\0' };
	struct timer_queue *timers = iface->membership->timers;
	struct interface_row row = {
		.config = iface->config,
		.version_text = version,
		.role = membership_is_querier(iface) ? "local" : "other",
		.querier = addr_str_in(iface->membership->family,
				       iface->querier),
		.is_querier = membership_is_querier(iface),
		.uptime = membership_interface_active(iface)
				  ? timer_now(timers) - iface->active_since
				  : MSEC_NEVER,
		.query_timer = timer_remaining(timers, &iface->query_timer),
		.other_querier_timer =
			timer_remaining(timers, &iface->other_querier_timer),
		.groups = membership_groups_count(&iface->groups),
		.startup_queries_left = iface->startup_queries_left,
		.robustness = iface->robustness,
		.last_member_count = last_member_query_count(iface),
		.query_interval_seconds = iface->query_interval / SECONDS(1),
		.startup_interval_seconds = startup_query_interval(iface) /
					    SECONDS(1),
		.query_interval = iface->query_interval,
		.response_time = query_response_interval(iface),
		.membership_interval = group_membership_interval(iface),
		.older_host_interval = older_host_interval(iface),
		.other_querier_interval = other_querier_interval(iface),
		.last_member_interval = iface->config.last_member_interval,
		.last_member_time = last_member_query_time(iface),
	};

	membership_link_row(&row.link, iface);
	show_row(show, &row);
}

DEFPY(show_membership_interface, show_membership_interface_cmd,
      "show <ip igmp|ipv6 mld$mld> [vrf <NAME|all>$vrf] interface [<detail$detail|IFNAME$name>] [json$json]",
      SHOW_BOTH_HELP
      "Interfaces and their queriers\n"
      "With all timers and settings\n"
      "Only this interface, in detail\n" JSON_STR)
{
	int family = membership_cli_family(mld);
	enum show_style style = show_style(json, detail || name);
	struct show *show;

	if (!json && !membership_cli_check_interface(vty, family, name))
		return CMD_WARNING;
	if (mld)
		show = show_begin(vty, mld_columns, vrf_unless_all(vrf), style);
	else
		show = show_begin(vty,
				  detail || name ? igmp_detail_columns
						 : igmp_columns,
				  vrf, style);
	membership_each_interface (iface, family, name)
		show_interface(show, iface);
	return show_end(show);
}

struct counter_row {
	struct link_row link;
	struct membership_statistics counts;
	uint64_t queries_received[DIALECT_COUNT];
	uint64_t dropped[FAULT_COUNT];
	uint64_t received;
	uint64_t general_queries_sent;
	uint64_t specific_queries_sent;
	uint64_t joins_made;
	uint64_t joins_failed;
	uint64_t peak_groups;
	uint64_t groups;
	uint64_t sources;
};

#undef COLUMN
#define COLUMN(...) SHOW_COLUMN(struct counter_row, __VA_ARGS__)

#define RECEIVED(kind, dialect, ...)                                           \
	COLUMN(counts.received[KIND_##kind][DIALECT_##dialect], __VA_ARGS__)
#define SENT(kind, dialect, ...)                                               \
	COLUMN(counts.sent[KIND_##kind][DIALECT_##dialect], __VA_ARGS__)
#define DROPPED(fault, ...) COLUMN(dropped[FAULT_##fault], __VA_ARGS__)
#define REFUSED(cause, ...) COLUMN(counts.refused[REFUSED_##cause], __VA_ARGS__)

#define COMMON_COUNTERS                                                        \
	COLUMN(received, "total received messages", "totalReceivedMessages"),  \
		COLUMN(counts.send_failures, "send errors", "txErrors"),       \
		COLUMN(joins_made, "joins sent", "joinsSent"),                 \
		COLUMN(joins_failed, "joins failed", "joinsFailed"),           \
		COLUMN(peak_groups, "peak groups", "peakGroups"),              \
		COLUMN(groups, "total groups", "totalGroups"),                 \
		COLUMN(sources, "total source groups", "totalSourceGroups"),   \
		DROPPED(CHECKSUM, "dropped: checksum", "rxDropChecksum"),      \
		DROPPED(TOO_SHORT, "dropped: truncated", "rxTruncatedRep"),    \
		DROPPED(MALFORMED, "dropped: malformed", "rxDropMalformed"),   \
		DROPPED(HOP_LIMIT, "dropped: hop limit", "rxDropHopLimit"),    \
		DROPPED(ROUTER_ALERT, "dropped: no Router Alert",              \
			"rxDropRtrAlert"),                                     \
		DROPPED(SOURCE, "dropped: source address", "rxDropSrcAddr"),   \
		DROPPED(DESTINATION, "dropped: destination", "rxDropDstAddr"), \
		COLUMN(counts.overflows, "dropped: queue full",                \
		       "rxDropQueueFull"),                                     \
		REFUSED(GROUP_POLICY, "refused: group-policy",                 \
			"refusedGroupPolicy"),                                 \
		REFUSED(SOURCE_POLICY, "refused: source-policy",               \
			"refusedSourcePolicy"),                                \
		REFUSED(SSM, "refused: SSM range", "refusedSsm"),              \
		REFUSED(VERSION, "refused: version", "refusedVersion"),        \
		REFUSED(GROUP_LIMIT, "refused: max-groups",                    \
			"refusedMaxGroups"),                                   \
		REFUSED(SOURCE_LIMIT, "refused: max-group-sources",            \
			"refusedMaxGroupSources"),                             \
		REFUSED(ENTRY_LIMIT, "refused: max-entries",                   \
			"refusedMaxEntries"),                                  \
		REFUSED(HOST_LIMIT, "refused: tracked hosts",                  \
			"refusedTrackedHosts")

static const struct show_column igmp_counters[] = {
	NAME_COLUMN,
	COLUMN(queries_received[DIALECT_IGMP1], "V1 query", "queryV1"),
	COLUMN(queries_received[DIALECT_IGMP2_MLD1], "V2 query", "queryV2"),
	COLUMN(queries_received[DIALECT_IGMP3_MLD2], "V3 query", "queryV3"),
	RECEIVED(LEAVE, IGMP2_MLD1, "V2 leave", "leaveV2"),
	RECEIVED(REPORT, IGMP1, "V1 report", "reportV1"),
	RECEIVED(REPORT, IGMP2_MLD1, "V2 report", "reportV2"),
	RECEIVED(REPORT, IGMP3_MLD2, "V3 report", "reportV3"),
	RECEIVED(UNKNOWN, IGMP1, "unsupported", "unsupported"),
	COLUMN(general_queries_sent, "general queries sent",
	       "generalQueriesSent"),
	COLUMN(specific_queries_sent, "group queries sent", "groupQueriesSent"),
	COMMON_COUNTERS,
	{},
};

static const struct show_column mld_counters[] = {
	VRF_COLUMN,
	NAME_COLUMN,
	RECEIVED(REPORT, IGMP3_MLD2, "v2 reports received", "rxV2Reports"),
	RECEIVED(REPORT, IGMP2_MLD1, "v1 reports received", "rxV1Reports"),
	RECEIVED(LEAVE, IGMP2_MLD1, "v1 done received", "rxV1Done"),
	RECEIVED(GENERAL_QUERY, IGMP3_MLD2, "v2 *,* queries received",
		 "rxV2QueryGeneral"),
	RECEIVED(GROUP_QUERY, IGMP3_MLD2, "v2 *,G queries received",
		 "rxV2QueryGroup"),
	RECEIVED(SOURCE_QUERY, IGMP3_MLD2, "v2 S,G queries received",
		 "rxV2QueryGroupSource"),
	COLUMN(counts.suppress_flags_received, "v2 S-bit queries received",
	       "rxV2QuerySBit"),
	RECEIVED(GENERAL_QUERY, IGMP2_MLD1, "v1 *,* queries received",
		 "rxV1QueryGeneral"),
	RECEIVED(GROUP_QUERY, IGMP2_MLD1, "v1 *,G queries received",
		 "rxV1QueryGroup"),
	SENT(GENERAL_QUERY, IGMP3_MLD2, "v2 *,* queries sent",
	     "txV2QueryGeneral"),
	SENT(GROUP_QUERY, IGMP3_MLD2, "v2 *,G queries sent", "txV2QueryGroup"),
	SENT(SOURCE_QUERY, IGMP3_MLD2, "v2 S,G queries sent",
	     "txV2QueryGroupSource"),
	SENT(GENERAL_QUERY, IGMP2_MLD1, "v1 *,* queries sent",
	     "txV1QueryGeneral"),
	SENT(GROUP_QUERY, IGMP2_MLD1, "v1 *,G queries sent", "txV1QueryGroup"),
	COMMON_COUNTERS,
	{},
};

static void add_interface(struct counter_row *row,
			  const struct membership_interface *iface)
{
	const struct host_stack *stack = membership_host_stack(iface);

	row->joins_made += stack->joins_made;
	row->joins_failed += stack->joins_failed;
	row->peak_groups += iface->peak_groups;
	row->groups += membership_groups_count(&iface->groups);
	row->sources += iface->source_count;
}

static void show_counters(struct show *show, struct counter_row *row,
			  const struct membership_statistics *counts)
{
	row->counts = *counts;
	row->received = membership_messages(counts->received).all;
	for (int fault = 0; fault < FAULT_COUNT; fault++)
		row->dropped[fault] = membership_drops_for(counts, fault);
	for (int i = 0; i < DIALECT_COUNT; i++) {
		row->queries_received[i] =
			counts->received[KIND_GENERAL_QUERY][i] +
			counts->received[KIND_GROUP_QUERY][i] +
			counts->received[KIND_SOURCE_QUERY][i];
		row->general_queries_sent +=
			counts->sent[KIND_GENERAL_QUERY][i];
		row->specific_queries_sent +=
			counts->sent[KIND_GROUP_QUERY][i] +
			counts->sent[KIND_SOURCE_QUERY][i];
	}
	show_row(show, row);
}

static void show_each_interface(struct show *show, int family, const char *name)
{
	membership_each_interface (iface, family, name) {
		struct counter_row row = {};

		membership_link_row(&row.link, iface);
		add_interface(&row, iface);
		show_counters(show, &row, &iface->statistics);
	}
}

static void show_igmp_totals(struct show *show)
{
	struct counter_row row = { .link.name = "global" };

	membership_each_interface (iface, AF_INET, NULL)
		add_interface(&row, iface);
	show_counters(
		show, &row,
		&membership_running(command_vrf()->name, AF_INET)->statistics);
}

DEFPY(show_membership_statistics, show_membership_statistics_cmd,
      "show <ip igmp|ipv6 mld$mld> [vrf <NAME|all>$vrf] statistics [interface IFNAME$name] [json$json]",
      SHOW_BOTH_HELP
      "Messages, errors and refusals\n"
      "Only on one interface\nInterface name\n" JSON_STR)
{
	int family = membership_cli_family(mld);
	struct show *show;

	if (!json && !membership_cli_check_interface(vty, family, name))
		return CMD_WARNING;
	show = show_begin(vty, mld ? mld_counters : igmp_counters,
			  mld ? vrf_unless_all(vrf) : vrf,
			  show_style(json, true));
	if (mld || name)
		show_each_interface(show, family, name);
	else
		show_igmp_totals(show);
	return show_end(show);
}

void membership_show_interfaces_init(void)
{
	install_element(VIEW_NODE, &show_membership_interface_cmd);
	install_element(VIEW_NODE, &show_membership_statistics_cmd);
}
