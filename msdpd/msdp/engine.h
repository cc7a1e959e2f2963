/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the engine's files share.
 *
 *   session.c    connections, their timers, and bytes in and out
 *   rpf.c        the peer-RPF rules, and SAs that wait for a route
 *   accept.c     filters and limits on received entries
 *   originate.c  local sources, and the rest of what pimd says
 *   cache.c      the entries, their ageing, and long walks over them
 *   flood.c      what each peer is sent next
 *
 * A cache entry holds no timer and nothing per peer, which keeps it to 72
 * bytes. Its addresses are numbers and its times whole seconds.
 */
#ifndef MCAST_MSDP_ENGINE_H
#define MCAST_MSDP_ENGINE_H

#include <zebra.h>

#include <lib/log.h>

#include "lib/base/btree.h"
#include "lib/base/mtype.h"
#include "lib/base/ratelimit.h"
#include "lib/channel/number.h"
#include "msdpd/msdp/codec.h"
#include "msdpd/msdp/state.h"

/* Entries that one turn of a long job may handle. */
#define SLICE 4096

#define debug(msdp, topic, ...)                                                \
	do {                                                                   \
		if ((msdp)->ops->debugging && (msdp)->ops->debugging(topic))   \
			zlog_debug(__VA_ARGS__);                               \
	} while (0)

PREDECL_DLIST(sa_queue);
PREDECL_DLIST(sa_log);
PREDECL_RBTREE_UNIQ(peer_tree);
PREDECL_RBTREE_UNIQ(rp_tree);
PREDECL_LIST(walk_queue);
PREDECL_RBTREE_UNIQ(walk_tree);

struct sa {
	/* Learned: in the order of expiry. Local: in its slot. */
	struct sa_queue_item in_queue;
	struct sa_log_item in_log;
	/* NULL for a local source. */
	struct peer *peer;
	struct msdp_sa_key key;
	uint32_t created;
	union {
		uint32_t expires;
		uint32_t local_rp;
	};
	uint32_t advertised;
	/* When the time for its data ends or ended; 0 before there is any. */
	uint32_t data_until;
	/* How many peers' cursors rest on it. */
	uint16_t cursors;
	union {
		uint8_t slot;
		/* Learned: its hold-down, for refreshes by the same peer. */
		uint8_t hold_down;
	};
	/* It counts towards the limit of its source. */
	bool tallied : 1;
	/* In the log. Only a local source that we refuse to announce is not. */
	bool announced : 1;
};

/* The latest rejections: a ring, with one place for each (S,G). */
struct rejections {
	uint64_t keys[MSDP_REJECTIONS_KEPT];
	struct msdp_rejection records[MSDP_REJECTIONS_KEPT];
	size_t added;
};

struct connection {
	struct msdp_stream input;
	/* Whole messages, of which @written bytes have gone. */
	struct wire_writer output;
	size_t written;
	bool blocked;
	uint8_t output_bytes[1 << 16];
};

struct peer {
	struct peer_tree_item in_tree;
	struct msdp *msdp;
	/* Its mesh_group is NULL: the name is below. */
	struct msdp_peer_config config;
	char *mesh_group;
	/* Of the settings that decide what it is sent, and what it may send. */
	uint64_t outbound_digest;
	uint64_t inbound_digest;
	uint32_t neighbor_as;
	uint32_t origin_as;
	/* No longer configured, but entries, RPs or parked SAs refer to it. */
	bool deleted;
	/* Seen by the present msdp_configure(). */
	bool listed;

	enum msdp_session_state state;
	/* connect() or listen() awaits its close(). */
	bool opened;
	/* Only while established. */
	struct connection *connection;
	/* The last entry of the log that it has been offered, or NULL. */
	struct sa *cursor;
	struct timer connect_retry;
	struct timer hold;
	struct timer keepalive;
	struct timer send;

	uint32_t sa_count;
	uint32_t parked_count;
	size_t parked_bytes;
	/* The tracked RPs that it was the first to name. */
	uint32_t rp_count;
	msec_t created;
	msec_t state_since;
	char last_reset[80];
	struct msdp_counters counters;
	struct rejections rejections;
	struct ratelimit session_log_limit;
	struct ratelimit reject_log_limit;
};

/* The local sources that are announced in one second of each period. */
struct slot {
	struct msdp *msdp;
	struct sa_queue_head sources;
	struct timer timer;
};

struct msdp {
	char *name;
	struct timer_queue *timers;
	const struct msdp_ops *ops;
	void *context;
	struct channel *channel;

	/* Without its two arrays, which are the next three members. */
	struct msdp_config config;
	struct peer_tree_head peers;
	struct msdp_default_peer *default_peers;
	size_t default_peer_count;
	uint64_t inbound_digest;
	uint64_t outbound_digest;

	struct btree cache;
	struct sa_queue_head learned;
	struct timer expiry;
	struct btree tallies;
	struct walk_queue_head walks;
	struct walk_tree_head walks_by_job;
	/* The entries that walks have visited since the timer last ran. */
	unsigned int walked;
	struct timer walk;

	struct sa_log_head log;
	struct timer flood;

	struct slot slots[MSDP_SA_ADVERTISEMENT_PERIOD];
	unsigned int open_slot;
	msec_t started;
	struct rejections local_rejections;

	struct rp_tree_head rps;
	size_t parked_bytes;

	uint64_t connections_refused;
	struct ratelimit refusal_log_limit;
	struct ratelimit reject_log_limit;
};

static inline int number_compare(uint32_t a, uint32_t b)
{
	return (a > b) - (a < b);
}

static inline int peer_compare(const struct peer *a, const struct peer *b)
{
	return addr_compare(a->config.address, b->config.address);
}

DECLARE_DLIST(sa_queue, struct sa, in_queue);
DECLARE_DLIST(sa_log, struct sa, in_log);
DECLARE_RBTREE_UNIQ(peer_tree, struct peer, in_tree, peer_compare);

static inline struct addr sa_group(const struct sa *sa)
{
	return addr_from_number(sa->key.group);
}

static inline struct addr sa_source(const struct sa *sa)
{
	return addr_from_number(sa->key.source);
}

/* The RP address with which the entry is sent. */
static inline uint32_t sa_rp(const struct msdp *msdp, const struct sa *sa)
{
	if (sa->peer)
		return sa->key.rp;
	if (addr_is_any(msdp->config.originator))
		return sa->local_rp;
	return addr_to_number(msdp->config.originator);
}

static inline uint32_t now_in_seconds(const struct msdp *msdp)
{
	return timer_now(msdp->timers) / SECONDS(1);
}

static inline bool group_is_wanted(const struct msdp *msdp, struct addr group)
{
	return msdp->channel && channel_group_is_wanted(msdp->channel, group);
}

/* msdp.c */
struct peer *peer_find(const struct msdp *msdp, struct addr address);
/* Frees a deleted peer once nothing refers to it. */
void peer_release(struct peer *peer);
uint32_t peer_as(const struct peer *peer);

/* session.c */
void session_start(struct peer *peer);
void session_stop(struct peer *peer, const char *reason);
void session_retime(struct peer *peer);
const char *session_obstacle(const struct peer *peer);
/* Where to encode a message of @length bytes; NULL if the peer is behind. */
struct wire_writer *session_reserve(struct peer *peer, size_t length);
void session_send_soon(struct peer *peer);
uint32_t session_queued(const struct peer *peer);

/* rpf.c */
struct rpf_choice {
	const struct peer *peer;
	enum msdp_rpf_rule rule;
};

void rpf_receive(struct peer *peer, const struct msdp_message *message);
/* Whom to believe about the RP at @address when @sender speaks of it. */
struct rpf_choice rpf_choose(const struct peer *sender, uint32_t address);
void rpf_init(struct msdp *msdp);
void rpf_finish(struct msdp *msdp);

/* accept.c */
void accept_message(struct peer *peer, const struct msdp_message *message,
		    msec_t now);
void reject_message(struct peer *peer, const struct msdp_message *message,
		    enum msdp_verdict reason, struct rpf_choice choice);
void reject_local(struct msdp *msdp, const struct sa *sa,
		  enum msdp_verdict reason);
bool group_is_ssm(const struct msdp *msdp, struct addr group);
/* Holds every entry against the present configuration. */
void review_cache(struct msdp *msdp);

/* originate.c */
void originate_init(struct msdp *msdp);
void originate_finish(struct msdp *msdp);
/* Withdraws or announces a local source, if that has become right. */
void originate_review(struct msdp *msdp, struct sa *sa);
void originate_withhold(struct msdp *msdp, struct sa *sa);

/* cache.c */
typedef void sa_visitor(struct msdp *msdp, struct sa *sa,
			const struct msdp_sa_selector *selector);

void cache_init(struct msdp *msdp);
void cache_finish(struct msdp *msdp);
struct sa *cache_find(const struct msdp *msdp, struct msdp_sa_key key);
/* The first entry at or after @key, and the first after it. */
struct sa *cache_seek(const struct msdp *msdp, struct msdp_sa_key key);
struct sa *cache_next(const struct msdp *msdp, struct msdp_sa_key key);
/* @peer is NULL for a local source. The entry has yet to be announced. */
struct sa *cache_add(struct msdp *msdp, struct msdp_sa_key key,
		     struct peer *peer, msec_t now);
void cache_delete(struct msdp *msdp, struct sa *sa);
void cache_refresh(struct msdp *msdp, struct sa *sa, msec_t now);
void cache_set_peer(struct sa *sa, struct peer *peer);
void cache_tell_pimd(struct msdp *msdp, const struct sa *sa);
bool cache_source_is_full(struct msdp *msdp, uint32_t source);
/* Makes the entry count towards its source's limit if it is announced. */
void cache_tally(struct msdp *msdp, struct sa *sa);
/*
 * Visits the entries of the selector's group, or all: now as far as this turn's
 * slice lasts, and the rest later. The visitor may delete the entry.
 */
void cache_walk(struct msdp *msdp, const struct msdp_sa_selector *selector,
		sa_visitor *visit);

/* flood.c */
void flood_announce(struct msdp *msdp, struct sa *sa, msec_t now);
void flood_withdraw(struct msdp *msdp, struct sa *sa);
void flood_data(struct msdp *msdp, const struct sa *sa, const uint8_t *packet,
		size_t length);
/* The peer is due the whole cache. */
void flood_rewind(struct peer *peer);
/* Encodes the peer's next entries; false once it has had them all. */
bool flood_fill(struct peer *peer, struct wire_writer *out);
#define FLOOD_BATCH (4 * (size_t)MSDP_SA_ENTRIES_MAX)
#define FLOOD_BATCH_SIZE                                                       \
	(FLOOD_BATCH * (MSDP_SA_HEADER_SIZE + MSDP_SA_ENTRY_SIZE))

#endif
