/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a group record does to a group: the tables of RFC 3376 6.4 and RFC 3810
 * 7.4, and their lightweight form in RFC 5790 5.3 and 5.4.
 *
 * A record costs time in proportion to its own sources and to those that it
 * changes, however many more the group has.
 */
#include "pimd-ext/membership/internal.h"
#include "pimd-ext/membership/tracking.h"

/* One record being applied. The sources that it names carry @mark. */
struct update {
	struct membership_group *group;
	const struct membership_record *record;
	uint32_t mark;
	msec_t now;
	/* Where GMI and LMQT end, counted from now. */
	msec_t membership_end;
	msec_t last_member_end;
};

/* Whether nobody is left to answer a query for @source, or for any. */
static bool leaves_at_once(const struct update *update, struct addr source)
{
	const struct membership_group *group = update->group;
	const struct membership_interface_config *config =
		&group->iface->config;

	if (config->immediate_leave)
		return true;
	return config->explicit_tracking &&
	       group->untracked_until <= update->now &&
	       !tracking_wanted(group, source);
}

/*
 * Lowers a timer for a "Send Q" action (RFC 3376 6.6.3) and returns the number
 * of queries to send. A leave that takes effect at once still sends one, for
 * the sake of other routers and of hosts that we have missed.
 */
static uint8_t lower_for_query(const struct update *update, struct addr source,
			       msec_t *deadline)
{
	const struct membership_interface *iface = update->group->iface;
	bool querier = membership_is_querier(iface);

	if (leaves_at_once(update, source)) {
		*deadline = update->now;
		return querier;
	}
	if (!querier || *deadline <= update->last_member_end)
		return 0;
	*deadline = update->last_member_end;
	return last_member_query_count(iface);
}

static void query_group(const struct update *update)
{
	struct membership_group *group = update->group;
	msec_t deadline = group->deadline;
	uint8_t queries = lower_for_query(update, ADDR_ANY, &deadline);

	group_set_timer(group, deadline);
	if (!queries)
		return;
	group->queries_left = queries;
	group->next_query = update->now;
}

static void query_source(const struct update *update,
			 struct membership_source *source)
{
	struct membership_group *group = update->group;
	msec_t deadline = source->deadline;
	uint8_t queries;

	if (!source_timer_runs(source))
		return;
	queries = lower_for_query(update, source->address, &deadline);
	if (deadline != source->deadline)
		source_set(group, source, source->state, deadline);
	if (!queries)
		return;
	if (!source->queries_left)
		queried_sources_add_tail(&group->queried, source);
	source->queries_left = queries;
	group->next_query = update->now;
}

/* Q(G,A*B) and Q(G,A-Y) */
static void query_named_sources(const struct update *update)
{
	for (size_t i = 0; i < update->record->source_count; i++) {
		struct membership_source *source = membership_source_find(
			update->group, update->record->sources[i]);

		if (source)
			query_source(update, source);
	}
}

/* Q(G,A-B) and Q(G,X-A), passing over those that are already lowered. */
static void query_other_sources(const struct update *update)
{
	struct source_timers_head *timers = &update->group->source_timers;
	struct membership_source *source = source_timers_last(timers);

	while (source && source->deadline > update->last_member_end) {
		struct membership_source *earlier = source_timers_prev(timers,
								       source);

		if (source->mark != update->mark)
			query_source(update, source);
		source = earlier;
	}
}

/* (B)=GMI */
static void request_sources(const struct update *update)
{
	const struct membership_record *record = update->record;
	struct membership_group *group = update->group;

	for (size_t i = 0; i < record->source_count; i++) {
		struct membership_source *source = admission_get_source(
			group, record->reporter, record->sources[i]);

		if (!source)
			continue;
		source->mark = update->mark;
		source->last_reporter = record->reporter;
		source->last_requested = update->now;
		source->only_mapped = record->mapped &&
				      (source->only_mapped ||
				       source->state != SOURCE_REQUESTED);
		if (!listed_sources_anywhere(source))
			listed_sources_add_tail(&group->listed, source);
		source_set(group, source, SOURCE_REQUESTED,
			   update->membership_end);
	}
}

/* (B-A)=0 if @deadline is MSEC_NEVER, else (A-X-Y)=@deadline. */
static void exclude_source(const struct update *update,
			   struct membership_source *source, msec_t deadline)
{
	struct membership_group *group = update->group;
	msec_t interval = update->membership_end - update->now;
	bool requested = source->state == SOURCE_REQUESTED &&
			 source->last_requested + interval > update->now;

	if (listed_sources_anywhere(source))
		return;
	listed_sources_add_tail(&group->listed, source);
	if (!requested)
		source->last_reporter = update->record->reporter;

	if (deadline != MSEC_NEVER)
		source_set(group, source,
			   requested ? SOURCE_REQUESTED : SOURCE_CONTESTED,
			   deadline);
	else if (!source_timer_runs(source))
		source_set(group, source, SOURCE_BLOCKED, MSEC_NEVER);
}

static void exclude_sources(const struct update *update, msec_t deadline)
{
	for (size_t i = 0; i < update->record->source_count; i++) {
		struct membership_source *source = admission_get_source(
			update->group, update->record->reporter,
			update->record->sources[i]);

		if (source)
			exclude_source(update, source, deadline);
	}
}

/* Delete (A-B), or (X-A) and (Y-A). */
static void delete_other_sources(const struct update *update)
{
	struct membership_group *group = update->group;
	struct membership_source *source;

	for (size_t i = 0; i < update->record->source_count; i++) {
		source = membership_source_find(group,
						update->record->sources[i]);
		if (source)
			source->mark = update->mark;
	}
	frr_each_safe (listed_sources, &group->listed, source) {
		if (source->mark == update->mark)
			continue;
		if (source->state == SOURCE_REQUESTED)
			listed_sources_del(&group->listed, source);
		else
			source_set(group, source, SOURCE_UNHEARD, MSEC_NEVER);
	}
}

static void apply_exclude(const struct update *update)
{
	struct membership_group *group = update->group;
	bool change = update->record->type == RECORD_TO_EX;
	msec_t new_source_deadline = group->deadline;

	if (group_excludes(group) && !change)
		new_source_deadline = update->membership_end;
	group_set_timer(group, update->membership_end);

	/* Deleting first makes room under the limits. */
	delete_other_sources(update);
	exclude_sources(update, new_source_deadline);
	if (change)
		query_named_sources(update);
}

static void apply_block(const struct update *update)
{
	struct membership_group *group = update->group;

	if (group_excludes(group) && !group->iface->config.lightweight)
		exclude_sources(update, group->deadline);
	query_named_sources(update);
}

static void apply_change_to_include(const struct update *update)
{
	const struct membership_interface *iface = update->group->iface;

	request_sources(update);
	/* A walk that lowers no timers would be paid for at every record. */
	if (membership_is_querier(iface) || iface->config.immediate_leave)
		query_other_sources(update);
	if (group_excludes(update->group))
		query_group(update);
}

void record_apply(struct membership_group *group,
		  const struct membership_record *record)
{
	struct membership_interface *iface = group->iface;
	msec_t now = membership_now(iface);
	const struct update update = {
		.group = group,
		.record = record,
		.mark = ++iface->membership->last_mark,
		.now = now,
		.membership_end = now + group_membership_interval(iface),
		.last_member_end = now + last_member_query_time(iface),
	};

	switch (record->type) {
	case RECORD_IS_IN:
	case RECORD_ALLOW:
		request_sources(&update);
		break;
	case RECORD_IS_EX:
	case RECORD_TO_EX:
		apply_exclude(&update);
		break;
	case RECORD_TO_IN:
		apply_change_to_include(&update);
		break;
	case RECORD_BLOCK:
		apply_block(&update);
		break;
	}
}
