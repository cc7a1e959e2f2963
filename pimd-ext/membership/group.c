/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Group and source records: their life, their timers (RFC 3376 6.2, 6.5) and
 * the interest that follows from them (6.3).
 *
 * source_set() and group_set_timer() are the only writers of that state, and
 * each publishes the difference that it makes. Sources keep deadlines in a tree
 * under their group's single timer.
 *
 * Where the RFC deletes a requested source because an EXCLUDE record does not
 * name it, we only take it off the group's list and let its timer run. The
 * same traffic is forwarded, but PIM is not made to prune and rejoin the source
 * at every query. A source that is off the list never becomes blocked.
 */
#include "lib/base/mtype.h"
#include "pimd-ext/membership/internal.h"
#include "pimd-ext/membership/tracking.h"

DEFINE_MTYPE_STATIC(MCAST, MEMBER_GROUP, "IGMP/MLD group");
DEFINE_MTYPE_STATIC(MCAST, MEMBER_SOURCE, "IGMP/MLD source");

struct membership_group *
membership_group_find(struct membership_interface *iface, struct addr address)
{
	struct membership_group key;

	key.address = address;
	return membership_groups_find(&iface->groups, &key);
}

struct membership_source *membership_source_find(struct membership_group *group,
						 struct addr address)
{
	struct membership_source key;

	key.address = address;
	return membership_sources_find(&group->sources, &key);
}

msec_t membership_group_expiry(const struct membership_group *group)
{
	const struct membership_source *last =
		source_timers_const_last(&group->source_timers);

	if (!last)
		return group->deadline;
	if (!group_excludes(group))
		return last->deadline;
	return MAX(group->deadline, last->deadline);
}

enum membership_dialect
membership_group_dialect(const struct membership_group *group)
{
	enum membership_dialect newest =
		membership_interface_dialect(group->iface);
	enum membership_dialect dialect = DIALECT_IGMP1;
	msec_t now = membership_now(group->iface);

	while (dialect < newest && group->older_host_until[dialect] <= now)
		dialect++;
	return dialect;
}

static void publish(const struct membership_group *group, struct addr source,
		    enum interest interest)
{
	const struct membership_interface *iface = group->iface;
	const struct membership_ops *ops = iface->membership->ops;

	if (ops)
		ops->interest(iface->owner, source, group->address, interest);
}

static enum interest source_interest(const struct membership_group *group,
				     const struct membership_source *source)
{
	if (source->configured || source->state == SOURCE_REQUESTED)
		return INTEREST_INCLUDE;
	if (source->state == SOURCE_BLOCKED && !group->configured)
		return INTEREST_EXCLUDE;
	return INTEREST_NONE;
}

static void source_publish(const struct membership_group *group,
			   struct membership_source *source)
{
	enum interest interest = source_interest(group, source);

	if (source->published == interest)
		return;
	source->published = interest;
	publish(group, source->address, interest);
}

static void group_publish(struct membership_group *group)
{
	bool wanted = membership_wants_any(group);

	if (group->published == wanted)
		return;
	group->published = wanted;
	share_count(group->iface, group->holder, TABLE_ENTRIES,
		    wanted ? 1 : -1);
	publish(group, ADDR_ANY, wanted ? INTEREST_INCLUDE : INTEREST_NONE);
}

struct membership_source *source_new(struct membership_group *group,
				     struct addr address,
				     struct membership_host *holder)
{
	struct membership_source *source = XCALLOC(MTYPE_MEMBER_SOURCE,
						   sizeof(*source));

	source->address = address;
	source->holder = holder;
	source->deadline = MSEC_NEVER;
	source->created = membership_now(group->iface);
	membership_sources_add(&group->sources, source);
	group->iface->source_count++;
	share_count(group->iface, holder, TABLE_ENTRIES, 1);
	return source;
}

static void source_settle(struct membership_group *group,
			  struct membership_source *source)
{
	source_publish(group, source);
	if (source->state != SOURCE_UNHEARD || source->configured)
		return;
	membership_sources_del(&group->sources, source);
	group->iface->source_count--;
	share_count(group->iface, source->holder, TABLE_ENTRIES, -1);
	XFREE(MTYPE_MEMBER_SOURCE, source);
}

void source_set(struct membership_group *group,
		struct membership_source *source,
		enum membership_source_state state, msec_t deadline)
{
	if (source_timer_runs(source))
		source_timers_del(&group->source_timers, source);
	source->only_mapped &= state == SOURCE_REQUESTED;
	source->state = state;
	source->deadline = deadline;

	if (source_timer_runs(source)) {
		source_timers_add(&group->source_timers, source);
	} else if (source->queries_left) {
		source->queries_left = 0;
		queried_sources_del(&group->queried, source);
	}
	if (state == SOURCE_UNHEARD && listed_sources_anywhere(source))
		listed_sources_del(&group->listed, source);
	source_settle(group, source);
}

void source_set_configured(struct membership_group *group,
			   struct membership_source *source, bool configured)
{
	source->configured = configured;
	source_settle(group, source);
}

void source_forget(struct membership_group *group,
		   struct membership_source *source)
{
	tracking_forget_includers(group, source->address);
	source_set(group, source, SOURCE_UNHEARD, MSEC_NEVER);
}

static void source_expire(struct membership_group *group,
			  struct membership_source *source)
{
	bool blocked = group_excludes(group) &&
		       listed_sources_anywhere(source) &&
		       !group->iface->config.lightweight;

	tracking_forget_includers(group, source->address);
	source_set(group, source, blocked ? SOURCE_BLOCKED : SOURCE_UNHEARD,
		   MSEC_NEVER);
}

struct membership_group *group_new(struct membership_interface *iface,
				   struct addr address,
				   struct membership_host *holder)
{
	struct membership_group *group = XCALLOC(MTYPE_MEMBER_GROUP,
						 sizeof(*group));

	group->address = address;
	group->iface = iface;
	group->holder = holder;
	group->deadline = MSEC_NEVER;
	group->next_query = MSEC_NEVER;
	group->created = membership_now(iface);
	membership_sources_init(&group->sources);
	source_timers_init(&group->source_timers);
	listed_sources_init(&group->listed);
	queried_sources_init(&group->queried);

	membership_groups_add(&iface->groups, group);
	share_count(iface, holder, TABLE_GROUPS, 1);
	iface->peak_groups = MAX(iface->peak_groups,
				 membership_groups_count(&iface->groups));
	return group;
}

static void group_free(struct membership_group *group)
{
	struct membership *membership = group->iface->membership;

	tracking_clear(group);
	timer_stop(membership->timers, &group->timer);
	membership_groups_del(&group->iface->groups, group);
	share_count(group->iface, group->holder, TABLE_GROUPS, -1);
	XFREE(MTYPE_MEMBER_GROUP, group);
}

void group_set_timer(struct membership_group *group, msec_t deadline)
{
	group->deadline = deadline;
	group_publish(group);
}

void group_set_configured(struct membership_group *group, bool configured)
{
	struct membership_source *source;

	if (group->configured == configured)
		return;
	group->configured = configured;
	group_publish(group);
	frr_each (listed_sources, &group->listed, source)
		source_publish(group, source);
}

void group_forget_exclusions(struct membership_group *group)
{
	struct membership_source *source;

	frr_each_safe (listed_sources, &group->listed, source)
		if (source->state != SOURCE_REQUESTED)
			source_set(group, source, SOURCE_UNHEARD, MSEC_NEVER);
}

/* RFC 3376 6.5 */
void group_switch_to_include(struct membership_group *group)
{
	struct membership_source *source;

	frr_each_safe (listed_sources, &group->listed, source) {
		if (source->state == SOURCE_REQUESTED)
			continue;
		/* Excluding a source must not be a way around the policies. */
		if (source->state == SOURCE_CONTESTED &&
		    admission_would_permit(group->iface, source->address,
					   group->address))
			source_set(group, source, SOURCE_REQUESTED,
				   source->deadline);
		else
			source_set(group, source, SOURCE_UNHEARD, MSEC_NEVER);
	}
	tracking_forget_excluders(group);
	group->queries_left = 0;
	group_set_timer(group, MSEC_NEVER);
}

void group_forget_members(struct membership_group *group)
{
	struct membership_source *source;

	tracking_clear(group);
	frr_each_safe (membership_sources, &group->sources, source)
		source_set(group, source, SOURCE_UNHEARD, MSEC_NEVER);
	group_switch_to_include(group);
	memset(group->older_host_until, 0, sizeof(group->older_host_until));
}

/*
 * Whoever still wants one has named it again by now, unless a tracked leave
 * gave no time for that. RFC 5790 keeps them in any case.
 */
static void forget_unlisted_sources(struct membership_group *group)
{
	const struct membership_interface_config *config =
		&group->iface->config;
	struct membership_source *source;

	if (config->explicit_tracking || config->lightweight)
		return;
	frr_each_safe (source_timers, &group->source_timers, source)
		if (!listed_sources_anywhere(source))
			source_forget(group, source);
}

static void group_expire(struct membership_group *group, msec_t now)
{
	bool leaving_exclude = group->deadline <= now;
	struct membership_source *source;

	while ((source = source_timers_first(&group->source_timers)) &&
	       source->deadline <= now) {
		if (leaving_exclude)
			source_forget(group, source);
		else
			source_expire(group, source);
	}
	if (leaving_exclude) {
		forget_unlisted_sources(group);
		group_switch_to_include(group);
	}
	tracking_expire(group, now);
}

static msec_t group_next_deadline(struct membership_group *group)
{
	const struct membership_source *first =
		source_timers_first(&group->source_timers);
	msec_t next = MIN(group->deadline, group->next_query);

	next = MIN(next, tracking_next_deadline(group));
	return first ? MIN(next, first->deadline) : next;
}

static void group_timer_fired(struct timer *timer)
{
	group_settle(container_of(timer, struct membership_group, timer));
}

/* Does what is due, then frees the group or sees that it is woken again. */
void group_settle(struct membership_group *group)
{
	struct timer_queue *timers = group->iface->membership->timers;
	msec_t now = timer_now(timers);

	if (group->next_query <= now)
		querier_send_specific(group);
	group_expire(group, now);

	if (!membership_wants_any(group) &&
	    !membership_sources_count(&group->sources)) {
		group_free(group);
		return;
	}
	/* A refresh leaves the timer alone: waking early once is cheaper. */
	timer_start_by(timers, &group->timer, group_next_deadline(group),
		       group_timer_fired);
}
