// SPDX-License-Identifier: GPL-2.0-or-later
/* Show commands for groups, sources and hosts. */
#include "pimd-ext/cli/membership_show.h"
#include "pimd-ext/io/membership.h"
#include "pimd-ext/membership/tracking.h"

#include "pimd-ext/cli/membership_groups_clippy.c"

/* Filled from the top down, as far as a table goes. */
struct row {
	struct link_row link;

	struct addr group;
	const char *mode;
	uint32_t source_count;
	uint32_t queried_sources;
	uint8_t version;
	msec_t next_query;

	/* These describe the source if there is one, and else the group. */
	struct addr source;
	const char *source_name;
	const char *state;
	const char *short_timer;
	msec_t timer;
	msec_t uptime;
	msec_t last_seen;
	msec_t untracked_seen;
	struct addr reporter;
	uint8_t queries_left;
	bool forwarded;
	bool configured;

	const char *side;
	const char *host;
	const char *host_mode;
	msec_t host_timer;
	msec_t host_seen;

	int fd;
};

#define COLUMN(...) SHOW_COLUMN(struct row, __VA_ARGS__)

#define ORIGIN_COLUMNS                                                         \
	COLUMN(reporter, "Last reporter", "lastReporter", .detail = true,      \
	       .optional = true),                                              \
		COLUMN(configured, "Static", "static", .detail = true,         \
		       .optional = true)

static const struct show_column group_columns[] = {
	NAME_COLUMN,
	COLUMN(link.state, NULL, "state"),
	COLUMN(link.address, NULL, "address"),
	FLAG_COLUMNS,
	COLUMN(group, "Group", "group", .nest = SHOW_ITEM, .within = "groups"),
	COLUMN(mode, "Mode", "mode"),
	COLUMN(timer, "Timer", "timer"),
	COLUMN(source_count, "Srcs", "sourcesCount"),
	COLUMN(version, "V", "version"),
	COLUMN(uptime, "Uptime", "uptime"),
	ORIGIN_COLUMNS,
	{},
};

static const struct show_column group_query_columns[] = {
	NAME_COLUMN,
	COLUMN(group, "Group", "group", .nest = SHOW_ITEM, .within = "groups"),
	COLUMN(next_query, "RetTimer", "timer"),
	COLUMN(queries_left, "Counter", "counter"),
	COLUMN(queried_sources, "RetSrcs", "sourcesCount"),
	{},
};

#define SOURCE_COLUMNS                                                         \
	NAME_COLUMN, COLUMN(group, "Group", "group", .nest = SHOW_OBJECT),     \
		COLUMN(source, "Source", "source", .nest = SHOW_ITEM,          \
		       .within = "sources")

static const struct show_column source_columns[] = {
	SOURCE_COLUMNS,
	COLUMN(short_timer, "Timer", "timer"),
	COLUMN(forwarded, "Fwd", "forwarded"),
	COLUMN(uptime, "Uptime", "uptime"),
	ORIGIN_COLUMNS,
	{},
};

static const struct show_column source_query_columns[] = {
	SOURCE_COLUMNS,
	COLUMN(queries_left, "Counter", "counter"),
	{},
};

static const struct show_column host_columns[] = {
	NAME_COLUMN,
	COLUMN(group, "Group", "group", .nest = SHOW_OBJECT),
	COLUMN(host, "Host", "host", .nest = SHOW_ITEM, .within = "hosts"),
	COLUMN(host_mode, "Mode", "mode"),
	COLUMN(source, "Source", "source"),
	COLUMN(host_timer, "Timer", "timer"),
	{},
};

#define MLD_JOIN_COLUMNS                                                       \
	VRF_COLUMN, COLUMN(link.name, "Interface", NULL, .nest = SHOW_OBJECT), \
		COLUMN(group, "Group", NULL, .nest = SHOW_OBJECT),             \
		COLUMN(source, "Source", NULL),                                \
		COLUMN(source_name, NULL, NULL, .nest = SHOW_OBJECT),          \
		COLUMN(state, "State", "state"),                               \
		COLUMN(last_seen, "LastSeen", "lastSeen"),                     \
		COLUMN(untracked_seen, NULL, "untrackedLastSeen",              \
		       .optional = true),                                      \
		COLUMN(uptime, "Created", "created")

static const struct show_column mld_join_columns[] = { MLD_JOIN_COLUMNS, {} };

static const struct show_column mld_join_host_columns[] = {
	MLD_JOIN_COLUMNS,
	COLUMN(side, NULL, NULL, .nest = SHOW_OBJECT),
	COLUMN(host, "Host", NULL, .nest = SHOW_OBJECT),
	COLUMN(host_mode, "Mode", NULL),
	COLUMN(host_seen, NULL, "lastSeen"),
	{},
};

/* FRR has both sides of a source, even where they name no host. */
static const struct show_column mld_join_side_columns[] = {
	MLD_JOIN_COLUMNS,
	COLUMN(side, NULL, NULL, .nest = SHOW_OBJECT),
	{},
};

static const struct show_column own_join_columns[] = {
	NAME_COLUMN,
	COLUMN(group, "Group", "group", .nest = SHOW_ITEM, .within = "groups"),
	COLUMN(source, "Source", "source"),
	COLUMN(link.address, "Address", "primaryAddr"),
	COLUMN(fd, "Socket", "sockFd"),
	COLUMN(uptime, "Uptime", "upTime"),
	{},
};

enum depth {
	EACH_GROUP,
	EACH_SOURCE,
	EACH_HOST,
	/* Each host, and each source that has none. */
	EACH_SOURCE_OR_HOST,
};

/* Which rows to show. Any of the three filters may be NULL. */
struct listing {
	struct show *show;
	int family;
	enum depth depth;
	const char *interface;
	const struct prefix *groups;
	const struct prefix *sources;
};

static const char *mode_name(bool exclude)
{
	return exclude ? "EXCLUDE" : "INCLUDE";
}

static void list_hosts(const struct listing *listing,
		       const struct membership_group *group, struct row row)
{
	membership_each_listener (listener, group, row.source) {
		bool prunes = listener->exclude && !addr_is_any(row.source);

		row.side = prunes ? "prunedBy" : "joinedBy";
		row.host = addr_str(listener->host);
		row.host_mode = mode_name(listener->exclude);
		row.host_timer = membership_time_left(group->iface,
						      listener->deadline);
		row.host_seen = MAX(group_membership_interval(group->iface) -
					    row.host_timer,
				    0);
		show_row(listing->show, &row);
	}
}

static void list_sides(const struct listing *listing, struct row row)
{
	row.side = "joinedBy";
	show_json_row(listing->show, mld_join_side_columns, &row);
	row.side = "prunedBy";
	show_json_row(listing->show, mld_join_side_columns, &row);
}

static void list_source(const struct listing *listing,
			const struct membership_group *group, struct row row)
{
	char timer[32] = "--:--";
	msec_t seconds = row.timer / SECONDS(1);
	bool tracked = membership_next_listener(group, row.source, ADDR_ANY);

	if (listing->sources && listing->sources->prefixlen &&
	    !addr_in_prefix(row.source, listing->sources))
		return;
	if (row.timer != MSEC_NEVER)
		snprintf(timer, sizeof(timer), "%02d:%02d", (int)(seconds / 60),
			 (int)(seconds % 60));
	row.short_timer = timer;
	row.source_name = addr_str_in(listing->family, row.source);
	row.untracked_seen = tracked ? MSEC_NEVER : row.last_seen;

	if (listing->depth == EACH_SOURCE_OR_HOST)
		list_sides(listing, row);
	if (listing->depth == EACH_SOURCE ||
	    (listing->depth == EACH_SOURCE_OR_HOST && !tracked))
		show_row(listing->show, &row);
	else
		list_hosts(listing, group, row);
}

/* FRR's names for the states of an MLD source. */
static const char *join_state(const struct membership_group *group,
			      const struct row *row)
{
	bool expiring = !row->configured &&
			row->timer <= last_member_query_time(group->iface);

	if (!row->forwarded)
		return "PRUNE";
	if (membership_wants_any(group) && !addr_is_any(row->source))
		return expiring ? "NOPRUNE_EXPIRING" : "NOPRUNE";
	return expiring ? "JOIN_EXPIRING" : "JOIN";
}

static msec_t time_since(const struct membership_group *group, msec_t then,
			 bool happened)
{
	return happened ? membership_now(group->iface) - then : MSEC_NEVER;
}

static void list_sources(const struct listing *listing,
			 const struct membership_group *group, struct row row)
{
	const struct membership_source *source;

	row.timer = membership_time_left(group->iface, group->deadline);
	row.last_seen = time_since(group, group->last_reported,
				   group->deadline != MSEC_NEVER);
	row.forwarded = true;
	row.state = join_state(group, &row);
	if (membership_wants_any(group))
		list_source(listing, group, row);

	frr_each (membership_sources_const, &group->sources, source) {
		row.source = source->address;
		row.timer = membership_time_left(group->iface,
						 source->deadline);
		row.uptime = time_since(group, source->created, true);
		row.last_seen = time_since(group, source->last_requested,
					   source->state == SOURCE_REQUESTED);
		row.reporter = source->last_reporter;
		row.queries_left = source->queries_left;
		row.forwarded = membership_forwards(source);
		row.configured = source->configured;
		row.state = join_state(group, &row);
		list_source(listing, group, row);
	}
}

static void list_group(const struct listing *listing,
		       const struct membership_group *group, struct row row)
{
	const struct membership_interface *iface = group->iface;

	row.group = group->address;
	row.mode = mode_name(membership_wants_any(group));
	row.version = membership_group_version(group);
	/* As in FRR, a plain (*,G) counts as one source. */
	row.source_count = MAX(membership_sources_count(&group->sources), 1U);
	row.timer = membership_time_left(iface, membership_group_expiry(group));
	row.uptime = time_since(group, group->created, true);
	row.reporter = group->last_reporter;
	row.configured = group->configured;
	row.next_query = membership_time_left(iface, group->next_query);
	row.queries_left = group->queries_left;
	row.queried_sources = queried_sources_count(&group->queried);

	if (listing->depth == EACH_GROUP)
		show_row(listing->show, &row);
	else
		list_sources(listing, group, row);
}

static int list(const struct listing *listing)
{
	membership_each_interface (iface, listing->family, listing->interface) {
		const struct membership_group *group;
		struct row row = {};

		membership_link_row(&row.link, iface);
		frr_each (membership_groups_const, &iface->groups, group)
			if (!listing->groups ||
			    addr_in_prefix(group->address, listing->groups))
				list_group(listing, group, row);
	}
	return show_end(listing->show);
}

static void show_totals(struct vty *vty, const struct listing *listing)
{
	const struct membership *membership =
		membership_running(command_vrf()->name, listing->family);
	struct json_object *json = show_json(listing->show);
	uint32_t watermark = membership->config.watermark;

	if (json) {
		json_object_int_add(json, "totalGroups",
				    membership->held[TABLE_GROUPS]);
		json_object_int_add(json, "watermarkLimit", watermark);
		return;
	}
	vty_out(vty, "Total %s groups: %u\n",
		membership_protocol_name(listing->family),
		membership->held[TABLE_GROUPS]);
	vty_out(vty, "Watermark warn limit(%s): %u\n",
		watermark ? "Set" : "Not Set", watermark);
}

DEFPY(show_membership_groups, show_membership_groups_cmd,
      "show <ip igmp|ipv6 mld$mld> [vrf <NAME|all>$vrf] <groups$groups|sources$sources|hosts> [IFNAME$name [<A.B.C.D|X:X::X:X>$group]] [detail$detail] [json$json]",
      SHOW_BOTH_HELP
      "Groups that have members\n"
      "Sources that are requested or excluded\n"
      "Hosts, where explicit-tracking is on\n"
      "Only on this interface\n"
      "Only this group\n"
      "Only this group\n"
      "Also the last reporter, and what is static\n" JSON_STR)
{
	struct listing listing = {
		.family = membership_cli_family(mld),
		.depth = EACH_HOST,
		.interface = name,
	};
	const struct show_column *columns = host_columns;
	struct addr address;
	struct prefix only;

	if (!json && !membership_cli_check_interface(vty, listing.family, name))
		return CMD_WARNING;
	if (!membership_cli_parse_group(vty, listing.family, group_str,
					&address))
		return CMD_WARNING;
	if (group_str) {
		only = addr_to_host_prefix(address);
		listing.groups = &only;
	}
	if (groups || sources) {
		listing.depth = groups ? EACH_GROUP : EACH_SOURCE;
		columns = groups ? group_columns : source_columns;
	}

	listing.show = show_begin(vty, columns, vrf, show_style(json, detail));
	if (groups)
		show_totals(vty, &listing);
	return list(&listing);
}

DEFPY(show_membership_queries, show_membership_queries_cmd,
      "show <ip igmp|ipv6 mld$mld> [vrf <NAME|all>$vrf] <groups$groups|sources> retransmissions [json$json]",
      SHOW_BOTH_HELP
      "Groups that have members\n"
      "Sources that are requested or excluded\n"
      "Specific queries that are still to be sent\n" JSON_STR)
{
	const struct listing listing = {
		.show = show_begin(vty,
				   groups ? group_query_columns
					  : source_query_columns,
				   vrf, show_style(json, false)),
		.family = membership_cli_family(mld),
		.depth = groups ? EACH_GROUP : EACH_SOURCE,
	};

	return list(&listing);
}

DEFPY(show_mld_joins, show_mld_joins_cmd,
      "show ipv6 mld [vrf <NAME|all>$vrf] joins [{interface IFNAME$name|groups X:X::X:X/M$groups|sources X:X::X:X/M$sources|detail$detail}] [json$json]",
      SHOW_STR MLD_HELP VRF_FULL_CMD_HELP_STR
      "The state of each (*,G) and (S,G)\n"
      "Only on one interface\nInterface name\n"
      "Only some groups\nPrefix\n"
      "Only some sources\nPrefix\n"
      "Also the tracked hosts\n" JSON_STR)
{
	struct listing listing = {
		.family = AF_INET6,
		.depth = detail ? EACH_SOURCE_OR_HOST : EACH_SOURCE,
		.interface = name,
		.groups = groups_str ? (const struct prefix *)groups : NULL,
		.sources = sources_str ? (const struct prefix *)sources : NULL,
	};

	if (!json && !membership_cli_check_interface(vty, AF_INET6, name))
		return CMD_WARNING;
	listing.show = show_begin(
		vty, detail ? mld_join_host_columns : mld_join_columns,
		vrf_unless_all(vrf), show_style(json, false));
	return list(&listing);
}

static void list_own_joins(struct show *show,
			   const struct membership_interface *iface)
{
	const struct host_join *join;
	struct row row = {};

	membership_link_row(&row.link, iface);
	frr_each (host_joins_const, &membership_host_stack(iface)->joins,
		  join) {
		row.group = join->channel.group;
		row.source = join->channel.source;
		row.fd = join->socket ? join->socket->fd : -1;
		row.uptime = join->socket ? membership_now(iface) - join->since
					  : MSEC_NEVER;
		show_row(show, &row);
	}
}

DEFPY(show_membership_join, show_membership_join_cmd,
      "show <ip igmp|ipv6 mld$mld> [vrf <NAME|all>$vrf] join [json$json]",
      SHOW_BOTH_HELP "Groups that the router itself joins\n" JSON_STR)
{
	struct show *show = show_begin(vty, own_join_columns, vrf,
				       show_style(json, false));

	if (show_json(show))
		json_object_string_add(show_json(show), "vrf",
				       command_vrf()->name);
	membership_each_interface (iface, membership_cli_family(mld), NULL)
		list_own_joins(show, iface);
	return show_end(show);
}

void membership_show_groups_init(void)
{
	install_element(VIEW_NODE, &show_membership_groups_cmd);
	install_element(VIEW_NODE, &show_membership_queries_cmd);
	install_element(VIEW_NODE, &show_mld_joins_cmd);
	install_element(VIEW_NODE, &show_membership_join_cmd);
}
