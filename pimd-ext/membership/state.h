/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The engine's tables: instance, interface, group, source. Anyone may read
 * them; only the engine writes. Names and timers are those of RFC 3376.
 */
#ifndef MCAST_MEMBERSHIP_STATE_H
#define MCAST_MEMBERSHIP_STATE_H

#include "lib/base/ratelimit.h"
#include "pimd-ext/membership/codec.h"

PREDECL_DLIST(membership_interfaces);
PREDECL_RBTREE_UNIQ(membership_groups);
PREDECL_RBTREE_UNIQ(membership_sources);
PREDECL_RBTREE_UNIQ(membership_hosts);
PREDECL_RBTREE_NONUNIQ(source_timers);
PREDECL_DLIST(listed_sources);
PREDECL_DLIST(queried_sources);

/* Why a well-formed request is not served. */
enum membership_refusal {
	REFUSED_GROUP_POLICY,
	REFUSED_SOURCE_POLICY,
	REFUSED_SSM,
	REFUSED_VERSION,
	REFUSED_GROUP_LIMIT,
	REFUSED_SOURCE_LIMIT,
	REFUSED_ENTRY_LIMIT,
	REFUSED_HOST_LIMIT,
	REFUSED_COUNT,
};

/* What links and hosts get a share of. */
enum membership_table {
	TABLE_GROUPS,
	TABLE_ENTRIES,
	/* The entries of tracked hosts. */
	TABLE_LISTENERS,
	TABLE_COUNT,
};

/* How much of a limit a request was held to. */
enum membership_bound {
	BOUND_NONE,
	BOUND_LIMIT,
	BOUND_LINK_SHARE,
	BOUND_HOST_SHARE,
};

/* A request that was refused, kept for diagnosis. */
struct membership_refused {
	struct addr source;
	struct addr group;
	msec_t time;
	enum membership_refusal reason;
	/* These two are for the reasons that are limits. */
	enum membership_bound bound;
	struct addr host;
};

struct membership_statistics {
	uint64_t received[KIND_COUNT][DIALECT_COUNT];
	/* Reports and leaves here are those of the router's own host stack. */
	uint64_t sent[KIND_COUNT][DIALECT_COUNT];
	uint64_t dropped[KIND_COUNT][FAULT_COUNT];
	uint64_t refused[REFUSED_COUNT];
	uint64_t suppress_flags_received;
	uint64_t send_failures;
	uint64_t overflows;
};

struct membership_totals {
	uint64_t all;
	uint64_t queries;
	uint64_t reports;
	uint64_t leaves;
};

/* Sums up the received or the sent messages. */
struct membership_totals
membership_messages(const uint64_t counts[KIND_COUNT][DIALECT_COUNT]);
struct membership_totals
membership_drops(const struct membership_statistics *statistics);
uint64_t membership_drops_for(const struct membership_statistics *statistics,
			      enum membership_fault fault);

enum membership_source_state {
	/* No host has a say in it; the record exists only if configured. */
	SOURCE_UNHEARD,
	/* A host asks for it by name. The timer runs. */
	SOURCE_REQUESTED,
	/* A host excludes it, but others may still want it. The timer runs. */
	SOURCE_CONTESTED,
	/* On the exclude list. */
	SOURCE_BLOCKED,
};

struct membership_source {
	struct membership_sources_item by_address;
	struct addr address;
	struct source_timers_item by_deadline;
	msec_t deadline;
	struct listed_sources_item listed;
	struct queried_sources_item queried;

	/* Whose share it counts for; NULL if it began as a static one. */
	struct membership_host *holder;
	struct addr last_reporter;
	msec_t last_requested;
	msec_t created;
	uint32_t mark;
	enum membership_source_state state : 8;
	enum interest published : 8;
	uint8_t queries_left;
	bool configured;
	/* No host has asked for it except through ssm-map. */
	bool only_mapped;
};

struct membership_group {
	struct membership_groups_item by_address;
	struct addr address;
	struct membership_interface *iface;

	/* The group timer, which is MSEC_NEVER in INCLUDE mode. */
	msec_t deadline;
	/* The Older Host Present timers. */
	msec_t older_host_until[DIALECT_IGMP3_MLD2];
	msec_t next_query;
	/* Fires no later than any deadline of the group or its sources. */
	struct timer timer;

	struct membership_sources_head sources;
	struct source_timers_head source_timers;
	/* The sources that have a record in the RFC's sense: see group.c. */
	struct listed_sources_head listed;
	/* The sources with queries left to send. */
	struct queried_sources_head queried;

	/* NULL unless hosts are tracked. */
	struct tracking *tracking;
	/* Until then there may be members that are not tracked. */
	msec_t untracked_until;

	/* As for a source. It holds the (*,G) entry too. */
	struct membership_host *holder;
	struct addr last_reporter;
	msec_t last_reported;
	msec_t created;
	uint32_t mark;
	uint8_t queries_left;
	/* These two are about (*,G). */
	bool configured;
	bool published;
};

struct membership_interface {
	struct membership_interfaces_item in_instance;
	struct membership *membership;
	const struct link *link;
	void *owner;
	struct membership_interface_config config;

	/* The link as last seen; the index is zero while we are not active. */
	int ifindex;
	struct addr address;
	msec_t active_since;

	/* Our address, another router's, or ADDR_ANY. */
	struct addr querier;
	/* The values in force: the querier's, where it tells them. */
	uint8_t robustness;
	msec_t query_interval;
	uint8_t startup_queries_left;
	struct timer query_timer;
	struct timer other_querier_timer;
	bool refused_since_query;
	/* The latest first, and each (S,G) once. */
	struct membership_refused refused[16];

	struct membership_groups_head groups;
	struct membership_hosts_head hosts;
	uint32_t held[TABLE_COUNT];
	uint32_t peak_groups;
	uint32_t source_count;
	struct membership_statistics statistics;
};

struct membership {
	int family;
	struct timer_queue *timers;
	const struct membership_ops *ops;
	void *host;
	struct membership_config config;
	struct membership_interfaces_head interfaces;

	uint32_t held[TABLE_COUNT];
	/* Those of all interfaces, past ones included. */
	struct membership_statistics statistics;
	msec_t created;

	/* One each, so that no kind of message can drown another. */
	struct ratelimit refusal_log[REFUSED_COUNT];
	struct ratelimit version_log;
	struct ratelimit watermark_log;

	/* Marks the members of a set without a pass to unmark them. */
	uint32_t last_mark;
	/* The sources of the record at hand. */
	struct addr *scratch;
	size_t scratch_capacity;
};

static inline int membership_group_order(const struct membership_group *a,
					 const struct membership_group *b)
{
	return addr_compare(a->address, b->address);
}

static inline int membership_source_order(const struct membership_source *a,
					  const struct membership_source *b)
{
	return addr_compare(a->address, b->address);
}

DECLARE_DLIST(membership_interfaces, struct membership_interface, in_instance);
DECLARE_RBTREE_UNIQ(membership_groups, struct membership_group, by_address,
		    membership_group_order);
DECLARE_RBTREE_UNIQ(membership_sources, struct membership_source, by_address,
		    membership_source_order);
DECLARE_DLIST(queried_sources, struct membership_source, queried);

struct membership_group *
membership_group_find(struct membership_interface *iface, struct addr address);
struct membership_source *membership_source_find(struct membership_group *group,
						 struct addr address);

/* One whose host would still be a member, or NULL. ADDR_ANY matches all. */
const struct membership_refused *
membership_recent_refusal(const struct membership_interface *iface,
			  struct addr source, struct addr group);

struct membership_cause {
	char text[160];
};

/* As a clause. */
#define membership_refusal_cause(refused)                                      \
	membership_word_cause(&(struct membership_cause){}, refused)
const char *membership_word_cause(struct membership_cause *cause,
				  const struct membership_refused *refused);

/* Whether any source that is not blocked is wanted, by hosts or statically. */
static inline bool membership_wants_any(const struct membership_group *group)
{
	return group->deadline != MSEC_NEVER || group->configured;
}

/* The forwarding suggestion of RFC 3376 6.3. */
static inline bool membership_forwards(const struct membership_source *source)
{
	return source->published != INTEREST_EXCLUDE;
}

/* When all that hosts have reported runs out; MSEC_NEVER if there is none. */
msec_t membership_group_expiry(const struct membership_group *group);

/* The Group Compatibility Mode of RFC 3376 7.3.2. */
enum membership_dialect
membership_group_dialect(const struct membership_group *group);

static inline uint8_t
membership_group_version(const struct membership_group *group)
{
	return membership_version_of(group->iface->membership->family,
				     membership_group_dialect(group));
}

static inline msec_t membership_now(const struct membership_interface *iface)
{
	return timer_now(iface->membership->timers);
}

static inline enum membership_dialect
membership_interface_dialect(const struct membership_interface *iface)
{
	return membership_dialect_of(iface->membership->family,
				     iface->config.version);
}

static inline bool
membership_is_querier(const struct membership_interface *iface)
{
	return timer_running(&iface->query_timer);
}

/* An IGMPv1 query has no field for it. */
static inline msec_t
response_time_under(const struct membership_interface_config *config,
		    int family)
{
	if (membership_dialect_of(family, config->version) == DIALECT_IGMP1)
		return IGMP1_RESPONSE_TIME;
	return config->max_response_time;
}

static inline msec_t
query_response_interval(const struct membership_interface *iface)
{
	return response_time_under(&iface->config, iface->membership->family);
}

/* RFC 9776 8.4, RFC 9777 9.4: long enough to outlast a change of querier. */
static inline msec_t
group_membership_interval(const struct membership_interface *iface)
{
	return iface->robustness * iface->query_interval +
	       2 * query_response_interval(iface);
}

/* RFC 9776 8.13, RFC 9777 9.13 */
static inline msec_t
older_host_interval(const struct membership_interface *iface)
{
	return iface->robustness * iface->query_interval +
	       query_response_interval(iface);
}

static inline msec_t
other_querier_interval(const struct membership_interface *iface)
{
	return iface->robustness * iface->query_interval +
	       query_response_interval(iface) / 2;
}

static inline msec_t
startup_query_interval(const struct membership_interface *iface)
{
	return iface->config.query_interval / 4;
}

static inline uint8_t
last_member_query_count(const struct membership_interface *iface)
{
	uint8_t count = iface->config.last_member_count;

	return count ? count : iface->robustness;
}

static inline msec_t
last_member_query_time(const struct membership_interface *iface)
{
	return last_member_query_count(iface) *
	       iface->config.last_member_interval;
}

#endif
