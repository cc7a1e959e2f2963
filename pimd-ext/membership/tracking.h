/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Explicit tracking (RFC 6636 3): what each host wants of a group. */
#ifndef MCAST_MEMBERSHIP_TRACKING_H
#define MCAST_MEMBERSHIP_TRACKING_H

#include "pimd-ext/membership/state.h"

PREDECL_RBTREE_UNIQ(listeners_by_source);
PREDECL_RBTREE_UNIQ(listeners_by_host);
PREDECL_DLIST(listeners_by_age);

struct membership_record;

/*
 * One source in one host's filter. A host in EXCLUDE mode also has an entry for
 * ADDR_ANY.
 */
struct membership_listener {
	struct listeners_by_source_item by_source;
	struct listeners_by_host_item by_host;
	struct listeners_by_age_item by_age;
	struct addr source;
	struct addr host;
	msec_t deadline;
	/* The host's filter mode. */
	bool exclude;
};

/* The first listener of @source whose address is above @after, or NULL. */
const struct membership_listener *
membership_next_listener(const struct membership_group *group,
			 struct addr source, struct addr after);

/* Declares @listener and runs it over the hosts whose filters name @address. */
#define membership_each_listener(listener, group, address)                     \
	for (const struct membership_listener *(listener) =                    \
		     membership_next_listener(group, address, ADDR_ANY);       \
	     (listener); (listener) = membership_next_listener(                \
				 group, address, (listener)->host))

/* The rest is the engine's own. All of it takes groups that track nobody. */
void tracking_update(struct membership_group *group,
		     const struct membership_record *record, msec_t deadline);

/* Whether a tracked host wants @source; for ADDR_ANY, is in EXCLUDE mode. */
bool tracking_wanted(const struct membership_group *group, struct addr source);

void tracking_forget_includers(struct membership_group *group,
			       struct addr source);
void tracking_forget_excluders(struct membership_group *group);
void tracking_expire(struct membership_group *group, msec_t now);
msec_t tracking_next_deadline(const struct membership_group *group);
void tracking_clear(struct membership_group *group);

#endif
