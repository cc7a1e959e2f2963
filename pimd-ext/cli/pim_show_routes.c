// SPDX-License-Identifier: GPL-2.0-or-later
/* Showing the state machines of PIM's routes: upstream, and by interface. */
#include "pimd-ext/cli/pim_show.h"

#include <lib/json.h>

#include "pimd-ext/cli/pim_show_routes_clippy.c"

struct route_flags {
	bool join_desired;
	bool first_hop;
	bool last_hop;
	bool has_members;
	bool has_joins;
	bool has_data;
	bool from_msdp;
	bool rpt_pruned;
};

struct upstream_row {
	struct addr source;
	struct addr group;
	const char *incoming;
	/* The RP or the source. */
	struct addr root;
	const char *next_hop;
	const char *rpf_neighbor;
	uint32_t metric;
	uint32_t preference;

	const char *state;
	const char *join_state;
	const char *register_state;
	msec_t uptime;
	msec_t join_timer;
	msec_t register_stop_timer;
	msec_t keepalive_timer;
	msec_t registered_timer;
	int spt_bit;
	struct route_flags flags;
};

#define UPSTREAM(...) SHOW_COLUMN(struct upstream_row, __VA_ARGS__)

#define ROUTE_LEVELS(row) SHOW_LEVEL(row, group), SHOW_LEVEL(row, source)
#define ROUTE_NAME(row)                                                        \
	SHOW_COLUMN(row, source, "Source", "source"),                          \
		SHOW_COLUMN(row, group, "Group", "group")

#define ROUTE_FLAGS(row)                                                       \
	SHOW_COLUMN(row, flags.join_desired, NULL, "drJoinDesired"),           \
		SHOW_COLUMN(row, flags.first_hop, NULL, "firstHopRouter"),     \
		SHOW_COLUMN(row, flags.last_hop, NULL, "lastHopRouter"),       \
		SHOW_COLUMN(row, flags.has_members, NULL, "sourceIgmp"),       \
		SHOW_COLUMN(row, flags.has_joins, NULL, "sourcePim"),          \
		SHOW_COLUMN(row, flags.has_data, NULL, "sourceStream"),        \
		SHOW_COLUMN(row, flags.from_msdp, NULL, "sourceMsdp"),         \
		SHOW_COLUMN(row, flags.rpt_pruned, NULL, "sendSGRptPrune")

static const struct show_column upstream_columns[] = {
	ROUTE_LEVELS(struct upstream_row),
	UPSTREAM(incoming, "Iif", "inboundInterface"),
	ROUTE_NAME(struct upstream_row),
	UPSTREAM(root, NULL, "rpfAddress"),
	UPSTREAM(state, "State", "state"),
	UPSTREAM(join_state, NULL, "joinState"),
	UPSTREAM(register_state, NULL, "regState"),
	UPSTREAM(uptime, "Uptime", "upTime"),
	UPSTREAM(join_timer, "JoinTimer", "joinTimer"),
	UPSTREAM(register_stop_timer, "RSTimer", "resetTimer"),
	UPSTREAM(keepalive_timer, "KATimer", "keepaliveTimer"),
	UPSTREAM(registered_timer, NULL, "msdpRegTimer"),
	UPSTREAM(spt_bit, "SPT", "sptBit"),
	ROUTE_FLAGS(struct upstream_row),
	{},
};

static const struct show_column join_desired_columns[] = {
	ROUTE_LEVELS(struct upstream_row),
	ROUTE_NAME(struct upstream_row),
	UPSTREAM(flags.join_desired, "EvalJD", "evaluateJoinDesired",
		 .optional = true),
	ROUTE_FLAGS(struct upstream_row),
	{},
};

static const struct show_column upstream_rpf_columns[] = {
	ROUTE_LEVELS(struct upstream_row),
	ROUTE_NAME(struct upstream_row),
	UPSTREAM(incoming, "RpfIface", "rpfInterface"),
	UPSTREAM(next_hop, "RibNextHop", "ribNexthop"),
	UPSTREAM(rpf_neighbor, "RpfAddress", "rpfAddress"),
	ROUTE_FLAGS(struct upstream_row),
	{},
};

static const struct show_column rpf_columns[] = {
	ROUTE_LEVELS(struct upstream_row),
	ROUTE_NAME(struct upstream_row),
	UPSTREAM(incoming, "RpfIface", "rpfInterface"),
	UPSTREAM(rpf_neighbor, "RpfAddress", "rpfAddress"),
	UPSTREAM(next_hop, "RibNextHop", "ribNexthop"),
	UPSTREAM(metric, "Metric", "routeMetric"),
	UPSTREAM(preference, "Pref", "routePreference"),
	{},
};

static const struct {
	const char *name;
	const char *suffix;
} register_states[] = {
	[PIM_REGISTER_NO_INFO] = { "RegNoInfo", "" },
	[PIM_REGISTER_JOIN] = { "RegJoined", ",RegJ" },
	[PIM_REGISTER_JOIN_PENDING] = { "RegJoinPend", ",RegP" },
	[PIM_REGISTER_PRUNE] = { "RegPrune", ",RegP" },
};

static struct route_flags flags_of(const struct pim_route *route)
{
	bool source = !pim_route_is_star(route);

	return (struct route_flags){
		.join_desired = pim_join_desired(route),
		.first_hop = route_is_first_hop(route),
		.last_hop = source && route_has_members(route),
		.has_members = !ifset_is_empty(pim_include(route)),
		.has_joins = !ifset_is_empty(pim_joins(route)),
		.has_data = source && pim_keepalive_running(route),
		.from_msdp = route->remote,
		.rpt_pruned = route->rpt_pruned,
	};
}

static struct addr next_hop_of(const struct pim_route *route)
{
	if (route->next_hop)
		return route->next_hop->address;
	return route->rpf ? route->rpf->next_hop : ADDR_ANY;
}

static void add_upstream(struct show *show, const struct pim_route *route)
{
	const struct pim *pim = route->group->pim;
	const struct pim_rpf *rpf = route->rpf;
	bool to_rp = pim_route_is_star(route) || route_is_first_hop(route);
	char state[16];
	struct upstream_row row = {
		.source = route->source,
		.group = route->group->address,
		.incoming = slot_label(pim, route_input(route), "Unknown"),
		.root = to_rp ? pim_group_rp(route->group) : route->source,
		.next_hop = addr_str_in(pim->family, next_hop_of(route)),
		.rpf_neighbor =
			addr_str_in(pim->family,
				    pim_neighbor_address(pim_rpf_prime(route))),
		.metric = rpf ? rpf->route.metric : 0,
		.preference = rpf ? rpf->route.preference : 0,
		.flags = flags_of(route),
		.spt_bit = route->spt_bit,
		.state = state,
		.join_state = route->joined ? "Joined" : "NotJoined",
		.register_state = register_states[route->register_state].name,
		.uptime = pim_age(pim, route->since),
		.join_timer = pim_time_left(pim, route->join_due),
		.register_stop_timer =
			pim_time_left(pim, route->register_stop_expiry),
		.keepalive_timer = pim_time_left(pim, route->keepalive_expiry),
		.registered_timer = pim_time_left(pim,
						  route->registered_expiry),
	};

	snprintf(state, sizeof(state), "%s%s", route->joined ? "J" : "NotJ",
		 register_states[route->register_state].suffix);
	show_row(show, &row);
}

#define MINUTES_SIZE sizeof("4294967295:59")

struct branch_row {
	struct link_row link;
	struct addr source;
	struct addr group;
	msec_t uptime;

	const char *join_state;
	const char *expire;
	const char *prune;
	const char *membership;
	int rpt;
	int by_pim;
	int by_members;

	const char *assert_state;
	/* The winner's, and ours. */
	struct pim_metric best;
	struct pim_metric own;
	msec_t assert_uptime;
	const char *assert_timer;
	bool could_assert;
	bool tracking_desired;

	bool lost_assert;
	bool in_joins;
	bool in_include;
	struct route_flags flags;
	char texts[3][MINUTES_SIZE];
};

#define BRANCH(...) SHOW_COLUMN(struct branch_row, __VA_ARGS__)
#define BRANCH_FLAG(...) SHOW_FLAG(struct branch_row, __VA_ARGS__)
#define BRANCH_NAME                                                            \
	LINK_COLUMNS(struct branch_row, NULL, "Address"),                      \
		ROUTE_LEVELS(struct branch_row), ROUTE_NAME(struct branch_row)
/* NOLINTBEGIN(bugprone-macro-parentheses): a designator cannot have them. */
#define METRIC(member)                                                         \
	BRANCH(member.rpt, "RPT", "rpt"),                                      \
		BRANCH(member.preference, "Pref", "preference"),               \
		BRANCH(member.metric, "Metric", "metric")
/* NOLINTEND(bugprone-macro-parentheses) */

static const struct show_column join_columns[] = {
	BRANCH_NAME,
	BRANCH(join_state, "State", "channelJoinName"),
	BRANCH(uptime, "Uptime", "upTime"),
	BRANCH(expire, "Expire", "expire"),
	BRANCH(prune, "Prune", "prune"),
	BRANCH_FLAG(rpt, NULL, "sgRpt"),
	BRANCH_FLAG(rpt, NULL, "SGRpt"),
	BRANCH_FLAG(by_pim, NULL, "protocolPim"),
	BRANCH_FLAG(by_members, NULL, "protocolIgmp"),
	{},
};

/* FRR's JSON has room for one source of a group; "sources" has them all. */
static const struct show_column membership_columns[] = {
	LINK_COLUMNS(struct branch_row, NULL, "Address"),
	SHOW_LEVEL(struct branch_row, group),
	ROUTE_NAME(struct branch_row),
	BRANCH(membership, "Membership", "localMembership"),
	BRANCH(source, NULL, NULL, .nest = SHOW_OBJECT, .within = "sources"),
	BRANCH(membership, NULL, "localMembership"),
	{},
};

static const struct show_column assert_columns[] = {
	BRANCH_NAME,
	BRANCH(assert_state, "State", "state"),
	BRANCH(best.address, "Winner", "winner"),
	BRANCH(assert_uptime, "Uptime", "upTime"),
	BRANCH(assert_timer, "Timer", "timer"),
	{},
};

static const struct show_column assert_internal_columns[] = {
	BRANCH_NAME,
	BRANCH(could_assert, "CouldAssert", "couldAssert"),
	BRANCH(tracking_desired, "TrackingDesired", "assertTrackingDesired"),
	{},
};

static const struct show_column assert_metric_columns[] = {
	BRANCH_NAME,
	METRIC(own),
	{},
};

static const struct show_column winner_metric_columns[] = {
	BRANCH_NAME,
	METRIC(best),
	BRANCH(best.address, "Winner", "winner"),
	{},
};

static const struct show_column channel_columns[] = {
	ROUTE_LEVELS(struct branch_row),
	BRANCH(link.name, "Interface", "interface"),
	ROUTE_NAME(struct branch_row),
	BRANCH_FLAG(lost_assert, "LostAssert", "lostAssert"),
	BRANCH_FLAG(in_joins, "Joins", "joins"),
	BRANCH_FLAG(in_include, "PimInclude", "pimInclude"),
	BRANCH_FLAG(flags.join_desired, "JoinDesired", "evaluateJoinDesired"),
	ROUTE_FLAGS(struct branch_row),
	{},
};

static const char *const interest_names[] = {
	[INTEREST_NONE] = "NOINFO",
	[INTEREST_INCLUDE] = "INCLUDE",
	[INTEREST_EXCLUDE] = "EXCLUDE",
};

/* FRR gives these timers in minutes and seconds. */
static const char *minutes(const struct pim *pim, msec_t deadline,
			   char text[MINUTES_SIZE])
{
	msec_t left = pim_time_left(pim, deadline);

	if (left == MSEC_NEVER)
		return "--:--";
	snprintf(text, MINUTES_SIZE, "%02u:%02u", (unsigned int)(left / 60000),
		 (unsigned int)(left / 1000) % 60);
	return text;
}

static void describe_join(struct branch_row *row, const struct pim *pim,
			  const struct pim_branch *branch)
{
	msec_t expiry = MSEC_NEVER;
	msec_t prune = MSEC_NEVER;

	row->join_state = "NOINFO";
	if (branch->join != PIM_JOIN_NO_INFO) {
		bool pending = branch->join == PIM_JOIN_PRUNE_PENDING;

		row->join_state = pending ? "PRUNEP" : "JOIN";
		expiry = branch->join_expiry;
		prune = pending ? branch->join_prune_pending : MSEC_NEVER;
	} else if (branch->rpt != PIM_RPT_NO_INFO) {
		bool pending = branch->rpt == PIM_RPT_PRUNE_PENDING;

		row->join_state = pending ? "SGRpt(PP)" : "SGRpt(P)";
		expiry = branch->rpt_expiry;
		prune = pending ? branch->rpt_prune_pending : MSEC_NEVER;
	}
	row->expire = minutes(pim, expiry, row->texts[0]);
	row->prune = minutes(pim, prune, row->texts[1]);
	row->rpt = branch->rpt != PIM_RPT_NO_INFO;
	row->by_pim = row->rpt || branch->join != PIM_JOIN_NO_INFO;
	row->by_members = branch->local != INTEREST_NONE;
	row->membership = interest_names[branch->local];
}

static void describe_assert(struct branch_row *row,
			    const struct pim_route *route,
			    const struct pim_branch *branch)
{
	const struct pim *pim = route->group->pim;
	const struct pim_contest *contest = branch->contest;

	row->own = pim_my_assert_metric(route, branch->slot);
	row->could_assert = pim_could_assert(route, branch->slot);
	row->tracking_desired = pim_assert_tracking_desired(route,
							    branch->slot);
	row->lost_assert = ifset_has(pim_lost_assert(route), branch->slot);
	if (!contest)
		return;
	row->assert_state = contest->winner ? "LOSER" : "WINNER";
	row->best = contest->metric;
	row->assert_uptime = pim_age(pim, contest->since);
	row->assert_timer = minutes(pim, contest->expiry, row->texts[2]);
}

static void add_branches(struct show *show, const struct pim_route *route,
			 bool (*wanted)(const struct pim_branch *branch))
{
	const struct pim *pim = route->group->pim;

	pim_branch_each (route, branch) {
		struct pim_iface *iface = pim_iface_at(pim, branch->slot);
		struct branch_row row;

		if (!iface || (wanted && !wanted(branch)))
			continue;
		row = (struct branch_row){
			.source = route->source,
			.group = route->group->address,
			.uptime = pim_age(pim, branch->since),
			.in_joins = ifset_has(pim_joins(route), branch->slot),
			.in_include = ifset_has(pim_include(route),
						branch->slot),
			.flags = flags_of(route),
		};
		link_row_fill(&row.link, port_of(iface));
		describe_join(&row, pim, branch);
		describe_assert(&row, route, branch);
		show_row(show, &row);
	}
}

static bool has_joins(const struct pim_branch *branch)
{
	return branch->join != PIM_JOIN_NO_INFO ||
	       branch->rpt != PIM_RPT_NO_INFO || branch->local != INTEREST_NONE;
}

static bool has_assert(const struct pim_branch *branch)
{
	return branch->contest != NULL;
}

static void add_all(struct show *show, const struct pim_route *route)
{
	add_branches(show, route, NULL);
}

static void add_joins(struct show *show, const struct pim_route *route)
{
	add_branches(show, route, has_joins);
}

static void add_asserts(struct show *show, const struct pim_route *route)
{
	add_branches(show, route, has_assert);
}

static const struct route_view views[] = {
	{ "upstream", upstream_columns, add_upstream },
	{ "upstream-join-desired", join_desired_columns, add_upstream },
	{ "upstream-rpf", upstream_rpf_columns, add_upstream },
	{ "rpf", rpf_columns, add_upstream },
	{ "join", join_columns, add_joins },
	{ "local-membership", membership_columns, add_joins },
	{ "channel", channel_columns, add_all },
	{ "assert", assert_columns, add_asserts },
	{ "assert-internal", assert_internal_columns, add_all },
	{ "assert-metric", assert_metric_columns, add_all },
	{ "assert-winner-metric", winner_metric_columns, add_asserts },
};

DEFPY(show_pim_routes, show_pim_routes_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] <upstream|upstream-join-desired|upstream-rpf|rpf|join|local-membership|channel|assert|assert-internal|assert-metric|assert-winner-metric>$view [<A.B.C.D|X:X::X:X>$first [<A.B.C.D|X:X::X:X>$second]] [json$json]",
      SHOW_PIM_STR
      "The Joins and Registers that we send\n"
      "Whether each route wants to join\n"
      "The neighbor that each route joins\n"
      "Each route's RPF neighbor and unicast metric\n"
      "The Joins and Prunes that we have received\n"
      "What the hosts on each interface want\n"
      "Why an interface is or is not among a route's outputs\n"
      "Asserts, which elect a link's forwarder\n"
      "Whether we would take part in an Assert\n"
      "Our metric in each Assert\n"
      "The metric of each Assert's winner\n" ROUTE_FILTER_STR JSON_STR)
{
	struct route_filter filter;

	if (!route_filter_parse(&filter, vty, af, first_str, second_str))
		return CMD_WARNING;
	return route_view_show(vty, views, view, pim_router_named(af)->pim, vrf,
			       &filter, json);
}

void pim_show_routes_init(void)
{
	install_element(VIEW_NODE, &show_pim_routes_cmd);
}
