/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the engine's files call in one another. */
#ifndef MCAST_MEMBERSHIP_INTERNAL_H
#define MCAST_MEMBERSHIP_INTERNAL_H

#include "pimd-ext/membership/state.h"

/* Counts on the interface and on its instance. */
#define COUNT(iface, counter)                                                  \
	((iface)->statistics.counter++,                                        \
	 (iface)->membership->statistics.counter++)

/* A group record, or what an older message means, after all the filters. */
struct membership_record {
	enum membership_record_type type;
	struct addr reporter;
	struct addr group;
	const struct addr *sources;
	size_t source_count;
	/* The sources are those of ssm-map. */
	bool mapped;
};

static inline int source_timer_order(const struct membership_source *a,
				     const struct membership_source *b)
{
	return (a->deadline > b->deadline) - (a->deadline < b->deadline);
}

DECLARE_RBTREE_NONUNIQ(source_timers, struct membership_source, by_deadline,
		       source_timer_order);
DECLARE_DLIST(listed_sources, struct membership_source, listed);

static inline bool record_excludes(enum membership_record_type type)
{
	return type == RECORD_IS_EX || type == RECORD_TO_EX;
}

static inline bool group_excludes(const struct membership_group *group)
{
	return group->deadline != MSEC_NEVER;
}

static inline bool source_timer_runs(const struct membership_source *source)
{
	return source->state == SOURCE_REQUESTED ||
	       source->state == SOURCE_CONTESTED;
}

/* group.c. Whoever changes a group ends with group_settle(). */
struct membership_group *group_new(struct membership_interface *iface,
				   struct addr address,
				   struct membership_host *holder);
struct membership_source *source_new(struct membership_group *group,
				     struct addr address,
				     struct membership_host *holder);
void group_set_timer(struct membership_group *group, msec_t deadline);
void group_set_configured(struct membership_group *group, bool configured);
void group_switch_to_include(struct membership_group *group);
void group_forget_exclusions(struct membership_group *group);
void group_forget_members(struct membership_group *group);
void group_settle(struct membership_group *group);

/* Frees a source that is left unheard and not configured. */
void source_set(struct membership_group *group,
		struct membership_source *source,
		enum membership_source_state state, msec_t deadline);
void source_set_configured(struct membership_group *group,
			   struct membership_source *source, bool configured);
void source_forget(struct membership_group *group,
		   struct membership_source *source);

/* record.c */
void record_apply(struct membership_group *group,
		  const struct membership_record *record);

/* report.c */
void report_receive(struct membership_interface *iface, struct addr reporter,
		    const struct membership_message *message);

/* The sources that ssm-map gives a group, in the instance's scratch array. */
size_t report_mapped_sources(struct membership_interface *iface,
			     struct addr group);

/* admission.c. Each refusal is counted, and logged at a bounded rate. */
void admission_refuse(struct membership_interface *iface,
		      enum membership_refusal reason, struct addr source,
		      struct addr group);
bool admission_permits(struct membership_interface *iface, struct addr source,
		       struct addr group);
bool admission_would_permit(const struct membership_interface *iface,
			    struct addr source, struct addr group);
bool admission_has_room(struct membership_interface *iface, struct addr host,
			enum membership_table table, struct addr source,
			struct addr group);
struct membership_group *admission_get_group(struct membership_interface *iface,
					     struct addr host,
					     struct addr address);
struct membership_source *admission_get_source(struct membership_group *group,
					       struct addr host,
					       struct addr address);

/* Removes what the policies and the SSM range would no longer let in. */
void admission_review(struct membership_interface *iface);

/* share.c */
void share_init(struct membership_interface *iface);
/* Makes the host if need be, so share_count() must follow. */
struct membership_host *share_holder(struct membership_interface *iface,
				     struct addr address);
/* @host may be NULL. It is freed when it holds nothing. */
void share_count(struct membership_interface *iface,
		 struct membership_host *host, enum membership_table table,
		 int change);
/* What keeps the host from one more. */
enum membership_bound share_bound(struct membership_interface *iface,
				  struct addr host,
				  enum membership_table table);
enum membership_bound share_bound_on_sources(struct membership_group *group,
					     struct addr host);

/* querier.c */
void querier_start(struct membership_interface *iface);
void querier_stop(struct membership_interface *iface);
void querier_receive(struct membership_interface *iface, struct addr sender,
		     const struct membership_message *query);
void querier_send_specific(struct membership_group *group);

#endif
