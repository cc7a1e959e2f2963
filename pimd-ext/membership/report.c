/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a report or a leave to the records that the router acts on: older
 * versions (RFC 3376 7.3.2, RFC 3810 8.3.2), SSM (RFC 4604 3), ssm-map and the
 * policies each translate or thin out what the host said.
 */
#include "lib/base/mtype.h"
#include "pimd-ext/membership/internal.h"
#include "pimd-ext/membership/tracking.h"

static void scratch_append(struct membership *membership, size_t *count,
			   struct addr source)
{
	if (addr_family(source) != membership->family ||
	    !addr_is_unicast(source))
		return;
	if (*count == membership->scratch_capacity) {
		membership->scratch_capacity = 2 * *count + 16;
		membership->scratch =
			XREALLOC(MTYPE_TMP, membership->scratch,
				 membership->scratch_capacity * sizeof(source));
	}
	membership->scratch[(*count)++] = source;
}

/* The sources that a policy names singly and permits for the group. */
static void append_policy_sources(struct membership *membership, size_t *count,
				  const struct policy *policy,
				  struct addr group)
{
	size_t host_length = addr_size(membership->family) * CHAR_BIT;

	for (size_t i = 0; i < policy->rule_count; i++) {
		const struct policy_rule *rule = &policy->rules[i];
		/* Trying it alone first spares most rules a pass over all. */
		const struct policy alone = { .rules = &policy->rules[i],
					      .rule_count = 1 };

		if (policy_pattern_length(&rule->source) == host_length &&
		    policy_permits_group(&alone, rule->source.value, group) &&
		    policy_match_group(policy, rule->source.value, group) ==
			    rule)
			scratch_append(membership, count, rule->source.value);
	}
}

static size_t map_sources(struct membership *membership,
			  const struct membership_interface_config *config,
			  struct addr group)
{
	size_t count = 0;

	for (size_t i = 0; i < config->ssm_map_count; i++) {
		const struct membership_ssm_map *map = &config->ssm_maps[i];

		if (addr_is_any(map->source))
			append_policy_sources(membership, &count, map->groups,
					      group);
		else if (policy_permits_group(map->groups, map->source, group))
			scratch_append(membership, &count, map->source);
	}
	return count;
}

size_t report_mapped_sources(struct membership_interface *iface,
			     struct addr group)
{
	return map_sources(iface->membership, &iface->config, group);
}

bool membership_maps_group(struct membership *membership,
			   const struct membership_interface_config *config,
			   struct addr group)
{
	return map_sources(membership, config, group) > 0;
}

static bool record_requests_sources(const struct membership_record *record)
{
	return !record_excludes(record->type) && record->type != RECORD_BLOCK;
}

static bool record_joins(const struct membership_record *record)
{
	return record_excludes(record->type) ||
	       (record_requests_sources(record) && record->source_count);
}

/* Drops the sources that may not be requested; false if all of it goes. */
static bool apply_policies(struct membership_interface *iface,
			   struct membership_record *record)
{
	struct addr *sources = iface->membership->scratch;
	size_t kept = 0;

	if (record_excludes(record->type))
		return admission_permits(iface, ADDR_ANY, record->group);
	if (!record_requests_sources(record))
		return true;
	for (size_t i = 0; i < record->source_count; i++)
		if (admission_permits(iface, sources[i], record->group))
			sources[kept++] = sources[i];
	record->source_count = kept;
	return true;
}

/* The group that the record is for, made if need be; NULL to ignore it. */
static struct membership_group *admit(struct membership_interface *iface,
				      struct membership_record *record)
{
	struct membership_group *group;

	record->sources = iface->membership->scratch;
	if (!apply_policies(iface, record))
		return NULL;
	if (!record_joins(record))
		return membership_group_find(iface, record->group);

	group = admission_get_group(iface, record->reporter, record->group);
	if (!group)
		return NULL;
	if (record_excludes(record->type) && !membership_wants_any(group) &&
	    !admission_has_room(iface, record->reporter, TABLE_ENTRIES,
				ADDR_ANY, record->group)) {
		group_settle(group);
		return NULL;
	}
	group->last_reporter = record->reporter;
	group->last_reported = membership_now(iface);
	return group;
}

/* Older hosts suppress one another's reports, and 0.0.0.0 is not one host. */
static void track(struct membership_group *group,
		  const struct membership_record *record,
		  enum membership_dialect dialect)
{
	const struct membership_interface *iface = group->iface;
	msec_t end;

	if (!iface->config.explicit_tracking)
		return;
	end = membership_now(iface) + group_membership_interval(iface);
	if (dialect == DIALECT_IGMP3_MLD2 && !addr_is_any(record->reporter))
		tracking_update(group, record, end);
	else if (record_joins(record))
		group->untracked_until = end;
}

/* Cuts a record down to what is safe beside older hosts; false if nothing. */
static bool adapt_to_older_hosts(const struct membership_group *group,
				 struct membership_record *record)
{
	enum membership_dialect mode = membership_group_dialect(group);

	if (mode == DIALECT_IGMP3_MLD2)
		return true;
	if (record->type == RECORD_BLOCK)
		return false;
	if (record->type == RECORD_TO_IN && mode == DIALECT_IGMP1) {
		/* Under ssm-map, its sources are not being forwarded anyway. */
		record->type = RECORD_ALLOW;
		return !group_excludes(group);
	}
	/* The RFCs name only TO_EX, but the older host wants all sources. */
	if (record_excludes(record->type))
		record->source_count = 0;
	return true;
}

static void note_older_host(struct membership_group *group,
			    enum membership_dialect dialect)
{
	group->older_host_until[dialect] = membership_now(group->iface) +
					   older_host_interval(group->iface);
}

static void receive_record(struct membership_interface *iface,
			   struct membership_record *record,
			   enum membership_dialect dialect)
{
	struct membership_group *group = admit(iface, record);

	if (!group)
		return;
	if (dialect != DIALECT_IGMP3_MLD2 && record_excludes(record->type))
		note_older_host(group, dialect);
	track(group, record, dialect);
	if (iface->config.lightweight && record_excludes(record->type))
		record->source_count = 0;
	if (adapt_to_older_hosts(group, record))
		record_apply(group, record);
	group_settle(group);
}

/*
 * Treats an any-source join or leave as one of the mapped sources; false if it
 * is not mapped. The group's compatibility mode is left alone (RFC 4604 4),
 * except for IGMPv1 hosts, which answer too slowly to survive another's leave.
 */
static bool receive_mapped(struct membership_interface *iface,
			   struct membership_record *record,
			   enum membership_dialect dialect)
{
	bool join = record_excludes(record->type);
	struct membership_group *group;

	record->source_count = report_mapped_sources(iface, record->group);
	if (!record->source_count)
		return false;

	record->type = join ? RECORD_ALLOW : RECORD_BLOCK;
	record->mapped = true;
	group = admit(iface, record);
	if (!group)
		return true;
	if (dialect == DIALECT_IGMP1)
		note_older_host(group, dialect);
	track(group, record, dialect);
	if (join || membership_group_dialect(group) != DIALECT_IGMP1)
		record_apply(group, record);
	group_settle(group);
	return true;
}

static bool is_served(const struct membership *membership, struct addr group)
{
	return addr_family(group) == membership->family &&
	       addr_is_routable_group(group);
}

static void receive_older(struct membership_interface *iface,
			  struct addr reporter,
			  const struct membership_message *message)
{
	struct membership *membership = iface->membership;
	bool leave = message->kind == KIND_LEAVE;
	struct membership_record record = {
		.type = leave ? RECORD_TO_IN : RECORD_IS_EX,
		.reporter = reporter,
		.group = message->group,
	};

	if (!is_served(membership, record.group) ||
	    receive_mapped(iface, &record, message->dialect))
		return;
	/* RFC 4604 3.7 */
	if (leave && membership->ops->is_ssm(membership->host, record.group))
		return;
	receive_record(iface, &record, message->dialect);
}

static void receive_newest(struct membership_interface *iface,
			   struct addr reporter,
			   struct membership_wire_record *wire)
{
	struct membership *membership = iface->membership;
	struct membership_record record = {
		.type = wire->type,
		.reporter = reporter,
		.group = wire->group,
	};

	if (wire->type < RECORD_IS_IN || wire->type > RECORD_BLOCK ||
	    !is_served(membership, record.group))
		return;
	if (record_excludes(record.type) && !wire->sources.left &&
	    receive_mapped(iface, &record, DIALECT_IGMP3_MLD2))
		return;

	while (wire->sources.left)
		scratch_append(membership, &record.source_count,
			       wire_get_addr(&wire->sources,
					     membership->family));
	/* Our older queries would never get these sources reported again. */
	if (membership_interface_dialect(iface) != DIALECT_IGMP3_MLD2 &&
	    record_requests_sources(&record) && record.source_count) {
		admission_refuse(iface, REFUSED_VERSION, membership->scratch[0],
				 record.group);
		record.source_count = 0;
	}
	receive_record(iface, &record, DIALECT_IGMP3_MLD2);
}

void report_receive(struct membership_interface *iface, struct addr reporter,
		    const struct membership_message *message)
{
	struct wire_reader body = message->body;
	struct membership_wire_record wire;

	if (message->dialect != DIALECT_IGMP3_MLD2) {
		receive_older(iface, reporter, message);
		return;
	}
	while (membership_next_record(message->family, &body, &wire))
		receive_newest(iface, reporter, &wire);
}
