/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the engine knows, as plain copies. Tables are read in order of their
 * keys, each call going on from the last key, so anything may happen between
 * two calls. Strings last until the engine next runs. A time that does not
 * apply is MSEC_NEVER.
 */
#ifndef MCAST_MSDP_STATE_H
#define MCAST_MSDP_STATE_H

#include "msdpd/msdp/msdp.h"

/* Bounds on what peers can make us hold, whatever is configured. */
#define MSDP_LEARNED_MAX 2000000
#define MSDP_TRACKED_RPS_MAX 16384
#define MSDP_REJECTIONS_KEPT 64

enum msdp_session_state {
	MSDP_DISABLED,
	MSDP_INACTIVE,
	MSDP_LISTEN,
	MSDP_CONNECTING,
	MSDP_ESTABLISHED,
};

/* Why a peer is the one to believe about an RP (section 10). */
enum msdp_rpf_rule {
	MSDP_RPF_NONE,
	MSDP_RPF_MESH_GROUP,
	MSDP_RPF_ONLY_PEER,
	MSDP_RPF_ORIGINATOR,
	MSDP_RPF_EBGP_NEXT_HOP,
	MSDP_RPF_ADVERTISER,
	MSDP_RPF_NEXT_HOP,
	MSDP_RPF_CLOSEST_AS,
	MSDP_RPF_DEFAULT_PEER,
};

enum msdp_verdict {
	MSDP_ACCEPTED,
	MSDP_INVALID,
	MSDP_OWN_SA,
	MSDP_RPF_FAILURE,
	MSDP_LOOKUP_LIMIT,
	MSDP_WRONG_AS,
	MSDP_SSM_GROUP,
	MSDP_BOUNDARY,
	MSDP_PEER_FILTER,
	MSDP_GLOBAL_FILTER,
	MSDP_PEER_LIMIT,
	MSDP_GLOBAL_LIMIT,
	MSDP_SOURCE_LIMIT,
	MSDP_CACHE_FULL,
};

struct msdp_message_counts {
	uint64_t total;
	uint64_t keepalive;
	uint64_t sa;
	uint64_t sa_request;
	uint64_t sa_response;
	uint64_t notification;
	uint64_t unknown;
	/* Within SA messages. */
	uint64_t sa_entries;
	uint64_t data_packets;
};

struct msdp_counters {
	struct msdp_message_counts received;
	struct msdp_message_counts sent;
	uint64_t format_errors;
	uint64_t oversized;
	/* SA entries, as opposed to messages. */
	uint64_t rejected;
	uint64_t data_dropped;
	/* SA messages. */
	uint32_t rpf_failures;
	uint32_t connect_attempts;
	uint32_t establishments;
	uint32_t resets;
};

struct msdp_peer_state {
	struct addr address;
	struct addr local;
	const char *mesh_group;
	enum msdp_session_state state;
	/* Why it is inactive, and how it last failed; or NULL. */
	const char *obstacle;
	const char *last_reset;
	bool is_default;
	/* As configured or else as BGP knows it, or 0. */
	uint32_t as;
	uint32_t sa_count;
	uint32_t queued_in;
	uint32_t queued_out;
	/* Since the peer was configured, and since it came to this state. */
	msec_t age;
	msec_t elapsed;
	msec_t connect_retry_in;
	msec_t hold_expires_in;
	msec_t keepalive_in;
	struct msdp_counters counters;
};

/* An (S,G) has an entry for each RP that announces it; ours comes first. */
struct msdp_sa_key {
	uint32_t group;
	uint32_t source;
	/* 0 for a local source. */
	uint32_t rp;
};

struct msdp_sa_state {
	struct addr group;
	struct addr source;
	struct addr rp;
	bool local;
	/* pimd has receivers for the group, and so was told of the source. */
	bool wanted;
	struct addr peer;
	/* The peer that is believed about this RP now, if there is one. */
	struct addr rpf_peer;
	enum msdp_rpf_rule rpf_rule;
	msec_t uptime;
	msec_t expires_in;
	msec_t advertised_in;
	msec_t hold_down_left;
};

struct msdp_rejection {
	struct addr group;
	struct addr source;
	struct addr rp;
	enum msdp_verdict reason;
	/* For MSDP_RPF_FAILURE: who would have been believed, and why. */
	struct addr rpf_peer;
	enum msdp_rpf_rule rpf_rule;
	uint32_t count;
	msec_t time;
};

struct msdp_summary {
	uint32_t peers;
	uint32_t established;
	uint32_t local_sas;
	uint32_t learned_sas;
	uint64_t connections_refused;
};

struct msdp_summary msdp_summary(const struct msdp *msdp);

bool msdp_peer_state(const struct msdp *msdp, struct addr peer,
		     struct msdp_peer_state *state);

/* The peer above @state->address; start with a zeroed @state. */
bool msdp_next_peer(const struct msdp *msdp, struct msdp_peer_state *state);

/* The first entry at or after @position, which then moves past it. */
bool msdp_next_sa(const struct msdp *msdp, struct msdp_sa_key *position,
		  struct msdp_sa_state *state);

/* After msdp_next_sa(): the entry of the same (S,G) for one more RP. */
bool msdp_next_rp(const struct msdp *msdp, struct msdp_sa_key *position,
		  struct msdp_sa_state *state);

/*
 * The latest rejections of what a peer sent, or for ADDR_ANY of local sources,
 * newest first. Returns how many there are.
 */
size_t msdp_rejections(const struct msdp *msdp, struct addr address,
		       struct msdp_rejection rejections[MSDP_REJECTIONS_KEPT]);

/* These are spelt as in the YANG modules. */
const char *msdp_session_state_name(enum msdp_session_state state);
const char *msdp_rpf_rule_name(enum msdp_rpf_rule rule);
const char *msdp_verdict_name(enum msdp_verdict verdict);

#endif
