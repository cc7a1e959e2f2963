/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each host's source filter, rebuilt from its records.
 *
 * This is kept beside the RFC's state and only ever shortens a leave. So where
 * a record is ambiguous the host is taken to want more, which at worst costs
 * the ordinary wait.
 */
#include "pimd-ext/membership/tracking.h"

#include "lib/base/mtype.h"
#include "pimd-ext/membership/internal.h"

DEFINE_MTYPE_STATIC(MCAST, MEMBER_TRACKING, "IGMP/MLD tracked group");
DEFINE_MTYPE_STATIC(MCAST, MEMBER_LISTENER, "IGMP/MLD tracked host");

/* Beyond this many hosts that exclude a source, its leave waits for queries. */
#define MAX_REFUSALS_COUNTED 256

struct tracking {
	struct listeners_by_source_head by_source;
	struct listeners_by_host_head by_host;
	/* All live equally long, so the first is the next to expire. */
	struct listeners_by_age_head by_age;
	size_t hosts_excluding;
};

static int source_order(const struct membership_listener *a,
			const struct membership_listener *b)
{
	int order = addr_compare(a->source, b->source);

	return order ? order : addr_compare(a->host, b->host);
}

static int host_order(const struct membership_listener *a,
		      const struct membership_listener *b)
{
	int order = addr_compare(a->host, b->host);

	return order ? order : addr_compare(a->source, b->source);
}

DECLARE_RBTREE_UNIQ(listeners_by_source, struct membership_listener, by_source,
		    source_order);
DECLARE_RBTREE_UNIQ(listeners_by_host, struct membership_listener, by_host,
		    host_order);
DECLARE_DLIST(listeners_by_age, struct membership_listener, by_age);

static struct membership_listener *
next_of_source(struct tracking *tracking, struct addr source, struct addr after)
{
	struct membership_listener key = { .source = source, .host = after };
	struct membership_listener *next;

	if (!tracking)
		return NULL;
	next = listeners_by_source_find_gteq(&tracking->by_source, &key);
	if (next && source_order(next, &key) == 0)
		next = listeners_by_source_next(&tracking->by_source, next);
	return next && addr_equal(next->source, source) ? next : NULL;
}

const struct membership_listener *
membership_next_listener(const struct membership_group *group,
			 struct addr source, struct addr after)
{
	return next_of_source(group->tracking, source, after);
}

static struct membership_listener *find(struct tracking *tracking,
					struct addr host, struct addr source)
{
	struct membership_listener key = { .source = source, .host = host };

	return listeners_by_host_find(&tracking->by_host, &key);
}

static void count_listener(struct membership_group *group,
			   const struct membership_listener *listener,
			   int change)
{
	share_count(group->iface, share_holder(group->iface, listener->host),
		    TABLE_LISTENERS, change);
}

static void listener_free(struct membership_group *group,
			  struct membership_listener *listener)
{
	struct tracking *tracking = group->tracking;

	listeners_by_source_del(&tracking->by_source, listener);
	listeners_by_host_del(&tracking->by_host, listener);
	listeners_by_age_del(&tracking->by_age, listener);
	tracking->hosts_excluding -= addr_is_any(listener->source);
	count_listener(group, listener, -1);
	XFREE(MTYPE_MEMBER_LISTENER, listener);
}

static void forget_host(struct membership_group *group, struct addr host)
{
	struct listeners_by_host_head *hosts = &group->tracking->by_host;
	struct membership_listener key = { .host = host };
	struct membership_listener *listener;

	while ((listener = listeners_by_host_find_gteq(hosts, &key)) &&
	       addr_equal(listener->host, host))
		listener_free(group, listener);
}

/* Adds or renews the like of @wanted; false if there is no room for it. */
static bool remember(struct membership_group *group,
		     const struct membership_listener *wanted)
{
	struct tracking *tracking = group->tracking;
	struct membership_listener *listener = find(tracking, wanted->host,
						    wanted->source);

	if (listener) {
		listeners_by_age_del(&tracking->by_age, listener);
		listener->deadline = wanted->deadline;
	} else if (admission_has_room(group->iface, wanted->host,
				      TABLE_LISTENERS, wanted->source,
				      group->address)) {
		listener = XMALLOC(MTYPE_MEMBER_LISTENER, sizeof(*listener));
		*listener = *wanted;
		listeners_by_source_add(&tracking->by_source, listener);
		listeners_by_host_add(&tracking->by_host, listener);
		tracking->hosts_excluding += addr_is_any(listener->source);
		count_listener(group, listener, 1);
	} else {
		group->untracked_until = wanted->deadline;
		return false;
	}
	listeners_by_age_add_tail(&tracking->by_age, listener);
	return true;
}

static struct tracking *tracking_get(struct membership_group *group)
{
	struct tracking *tracking = group->tracking;

	if (tracking)
		return tracking;
	tracking = XCALLOC(MTYPE_MEMBER_TRACKING, sizeof(*tracking));
	listeners_by_source_init(&tracking->by_source);
	listeners_by_host_init(&tracking->by_host);
	listeners_by_age_init(&tracking->by_age);
	group->tracking = tracking;
	return tracking;
}

/* Keeps max-group-sources. @count is the group's, with this record's so far. */
static bool will_be_admitted(struct membership_group *group, struct addr source,
			     size_t *count)
{
	return membership_source_find(group, source) ||
	       (*count)++ < group->iface->config.max_group_sources;
}

/*
 * IS_IN may be one part of a split list, or an excluding host's answer to a
 * query for sources (RFC 3376 4.2.16, 5.2), so it counts as ALLOW. So does a
 * TO_IN with sources from a host that is in INCLUDE mode already.
 */
void tracking_update(struct membership_group *group,
		     const struct membership_record *record, msec_t deadline)
{
	struct tracking *tracking = tracking_get(group);
	struct membership_listener wanted = {
		.host = record->reporter,
		.deadline = deadline,
		.exclude = find(tracking, record->reporter, ADDR_ANY) != NULL,
	};
	size_t sources = membership_sources_count(&group->sources);
	bool adding = true;

	if (record_excludes(record->type)) {
		forget_host(group, wanted.host);
		wanted.exclude = true;
		if (!remember(group, &wanted))
			return;
	} else if (record->type == RECORD_TO_IN) {
		if (wanted.exclude || !record->source_count)
			forget_host(group, wanted.host);
		wanted.exclude = false;
	} else {
		adding = (record->type == RECORD_BLOCK) == wanted.exclude;
	}

	for (size_t i = 0; i < record->source_count; i++) {
		struct membership_listener *listener =
			find(tracking, wanted.host, record->sources[i]);

		wanted.source = record->sources[i];
		if (adding &&
		    (listener ||
		     will_be_admitted(group, wanted.source, &sources)))
			remember(group, &wanted);
		else if (listener)
			listener_free(group, listener);
	}
}

bool tracking_wanted(const struct membership_group *group, struct addr source)
{
	struct tracking *tracking = group->tracking;
	const struct membership_listener *listener;
	size_t refusing = 0;

	if (!tracking)
		return false;
	if (addr_is_any(source))
		return tracking->hosts_excluding > 0;
	for (listener = next_of_source(tracking, source, ADDR_ANY); listener;
	     listener = next_of_source(tracking, source, listener->host)) {
		if (!listener->exclude || ++refusing > MAX_REFUSALS_COUNTED)
			return true;
	}
	return tracking->hosts_excluding > refusing;
}

void tracking_forget_includers(struct membership_group *group,
			       struct addr source)
{
	struct membership_listener *listener;
	struct addr host = ADDR_ANY;

	while ((listener = next_of_source(group->tracking, source, host))) {
		host = listener->host;
		if (!listener->exclude)
			listener_free(group, listener);
	}
}

void tracking_forget_excluders(struct membership_group *group)
{
	const struct membership_listener *listener;

	while ((listener = next_of_source(group->tracking, ADDR_ANY, ADDR_ANY)))
		forget_host(group, listener->host);
}

msec_t tracking_next_deadline(const struct membership_group *group)
{
	const struct membership_listener *oldest = NULL;

	if (group->tracking)
		oldest = listeners_by_age_first(&group->tracking->by_age);
	return oldest ? oldest->deadline : MSEC_NEVER;
}

void tracking_expire(struct membership_group *group, msec_t now)
{
	while (tracking_next_deadline(group) <= now) {
		struct membership_listener *oldest =
			listeners_by_age_first(&group->tracking->by_age);

		if (addr_is_any(oldest->source))
			forget_host(group, oldest->host);
		else
			listener_free(group, oldest);
	}
}

void tracking_clear(struct membership_group *group)
{
	struct membership_listener *listener;

	if (!group->tracking)
		return;
	frr_each_safe (listeners_by_age, &group->tracking->by_age, listener)
		listener_free(group, listener);
	XFREE(MTYPE_MEMBER_TRACKING, group->tracking);
}
