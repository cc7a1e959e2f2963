// SPDX-License-Identifier: GPL-2.0-or-later
/* The operational state of ietf-igmp-mld, read from the engine on request. */
#include "pimd-ext/io/membership.h"
#include "pimd-ext/membership/tracking.h"
#include "pimd-ext/northbound/membership.h"

#define REFUSED(path, cause)                                                   \
	STATE_FIELD("statistics/refused/" path, struct membership,             \
		    statistics.refused[cause])

static const struct state_field global_fields[] = {
	STATE_FIELD("entries-count", struct membership, held[TABLE_ENTRIES]),
	STATE_FIELD("groups-count", struct membership, held[TABLE_GROUPS]),
	REFUSED("group-policy", REFUSED_GROUP_POLICY),
	REFUSED("source-policy", REFUSED_SOURCE_POLICY),
	REFUSED("ssm", REFUSED_SSM),
	REFUSED("version", REFUSED_VERSION),
	REFUSED("max-groups", REFUSED_GROUP_LIMIT),
	REFUSED("max-group-sources", REFUSED_SOURCE_LIMIT),
	REFUSED("max-entries", REFUSED_ENTRY_LIMIT),
	REFUSED("tracked-hosts", REFUSED_HOST_LIMIT),
	{},
};

static void fill_totals(struct lyd_node *node, struct membership_totals totals)
{
	state_uint(node, "total", totals.all);
	state_uint(node, "query", totals.queries);
	state_uint(node, "report", totals.reports);
	state_uint(node, "leave", totals.leaves);
}

static void fill_global(struct lyd_node *node)
{
	struct membership *membership = membership_running(
		mgmt_running_vrf_of(node), membership_tree_family(node));
	const struct membership_statistics *counts;

	if (!membership)
		return;
	counts = &membership->statistics;
	state_fields(node, global_fields, membership);

	node = state_node(node, "statistics");
	state_date(node, "discontinuity-time",
		   timer_now(membership->timers) - membership->created);
	fill_totals(state_node(node, "received"),
		    membership_messages(counts->received));
	fill_totals(state_node(node, "sent"),
		    membership_messages(counts->sent));
	fill_totals(state_node(node, "error"), membership_drops(counts));
	state_uint(node, "error/checksum",
		   membership_drops_for(counts, FAULT_CHECKSUM));
	state_uint(node, "error/too-short",
		   membership_drops_for(counts, FAULT_TOO_SHORT));
}

static struct membership_interface *find_interface(const struct lyd_node *node)
{
	return membership_running_on(membership_tree_family(node),
				     tree_str(node, "interface-name"));
}

static void fill_interface(struct lyd_node *node)
{
	const struct membership_interface *iface = find_interface(node);
	const struct host_join *join;
	struct addr last = ADDR_ANY;

	if (!iface)
		return;
	state_str(node, "oper-status",
		  membership_interface_active(iface) ? "up" : "down");
	state_str(node, "querier",
		  addr_str_in(iface->membership->family, iface->querier));

	frr_each (host_joins_const, &membership_host_stack(iface)->joins,
		  join) {
		if (!join->socket || addr_equal(join->channel.group, last))
			continue;
		last = join->channel.group;
		state_node(node, "joined-group[%s]", addr_str(last));
	}
}

/* The leaves that groups and sources share. What is static never expires. */
static void fill_record(struct lyd_node *node, msec_t now, msec_t created,
			msec_t deadline, struct addr last_reporter)
{
	state_uint(node, "expire",
		   deadline == MSEC_NEVER
			   ? UINT32_MAX
			   : (MAX(deadline - now, 0) + 999) / SECONDS(1));
	state_uint(node, "up-time", (now - created) / SECONDS(1));
	state_addr(node, "last-reporter", last_reporter);
}

static const char *filter_mode(bool exclude)
{
	return exclude ? "exclude" : "include";
}

static void fill_source(struct lyd_node *parent,
			const struct membership_group *group,
			const struct membership_source *source)
{
	struct lyd_node *node = state_node(parent, "source[%s]",
					   addr_str(source->address));
	msec_t now = membership_now(group->iface);
	msec_t deadline = source->deadline;
	uint32_t host_count = 0;

	if (source->configured)
		deadline = MSEC_NEVER;
	else if (source->state == SOURCE_BLOCKED)
		deadline = now;
	fill_record(node, now, source->created, deadline,
		    source->last_reporter);

	membership_each_listener (listener, group, source->address) {
		state_str(state_node(node, "host[%s]",
				     addr_str(listener->host)),
			  "host-filter-mode", filter_mode(listener->exclude));
		host_count++;
	}
	if (group->iface->config.explicit_tracking)
		state_uint(node, "host-count", host_count);
}

static void fill_group(struct lyd_node *parent,
		       const struct membership_group *group)
{
	struct lyd_node *node = state_node(parent, "group[%s]",
					   addr_str(group->address));
	bool lasting = group->configured;
	const struct membership_source *source;

	frr_each (membership_sources_const, &group->sources, source) {
		fill_source(node, group, source);
		lasting |= source->configured;
	}
	fill_record(node, membership_now(group->iface), group->created,
		    lasting ? MSEC_NEVER : membership_group_expiry(group),
		    group->last_reporter);
	state_str(node, "filter-mode",
		  filter_mode(membership_wants_any(group)));
	state_uint(node, "version", membership_group_version(group));
	membership_each_listener (listener, group, ADDR_ANY)
		state_node(node, "any-source-host[%s]",
			   addr_str(listener->host));
}

/* @position is the address of the next group. */
static bool fill_groups(struct lyd_node *node, void *position)
{
	struct membership_interface *iface = find_interface(node);
	struct addr *next = position;
	struct membership_group key = { .address = *next };
	struct membership_group *group;
	size_t entries = 0;

	if (!iface)
		return false;
	for (group = membership_groups_find_gteq(&iface->groups, &key);
	     group && entries < STATE_SLICE_ENTRIES;
	     group = membership_groups_next(&iface->groups, group)) {
		fill_group(node, group);
		entries += 1 + membership_sources_count(&group->sources);
	}
	if (group)
		*next = group->address;
	return group != NULL;
}

const struct state_source membership_state_sources[] = {
	{ .parent = IGMP_PATH "/global", .fill = fill_global },
	{ .parent = IGMP_PATH "/interfaces/interface", .fill = fill_interface },
	{ .parent = IGMP_PATH "/interfaces/interface",
	  .subtree = "group",
	  .fill_slice = fill_groups },
	{ .parent = MLD_PATH "/global", .fill = fill_global },
	{ .parent = MLD_PATH "/interfaces/interface", .fill = fill_interface },
	{ .parent = MLD_PATH "/interfaces/interface",
	  .subtree = "group",
	  .fill_slice = fill_groups },
	{},
};
