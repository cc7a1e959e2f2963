/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The MSDP speaker of one VRF (RFC 3618), without I/O.
 *
 * Configuration, TCP events, routes and pimd's facts go in through the calls
 * below; requests for connections and routes come out through struct msdp_ops.
 * An op never calls back into the engine: its outcome is reported later.
 * Peers are named by address, and a call for an unknown one does nothing.
 * state.h is the read-only view for show commands and tests.
 */
#ifndef MCAST_MSDP_MSDP_H
#define MCAST_MSDP_MSDP_H

#include "lib/base/addr.h"
#include "lib/base/timer.h"
#include "lib/channel/channel.h"
#include "lib/policy/policy.h"

#define MSDP_PORT 639

/* Section 5, in seconds. */
#define MSDP_KEEPALIVE_DEFAULT 60
#define MSDP_HOLD_TIME_DEFAULT 75
#define MSDP_CONNECT_RETRY_DEFAULT 30
#define MSDP_SA_ADVERTISEMENT_PERIOD 60
#define MSDP_SA_HOLD_DOWN_PERIOD 30
#define MSDP_SG_STATE_PERIOD 150

/* Section 8: for how many seconds the packets of one source ride in SAs. */
#define MSDP_DATA_PERIOD 5

#define MSDP_NEXT_HOPS_MAX 16
#define MSDP_AS_PATH_MAX 32

struct msdp;

/* In the structs below, a limit of 0 and a NULL policy mean none. */
struct msdp_peer_config {
	struct addr address;
	/* Our end of the connection. Without one the peer stays inactive. */
	struct addr local;
	bool shutdown;
	/* If set, why the peer must stay inactive. A string constant. */
	const char *obstacle;
	const char *mesh_group;
	uint32_t as;

	/* In seconds. */
	uint16_t keepalive;
	uint16_t hold_time;
	uint16_t connect_retry;

	/* These apply as well as the instance's. */
	const struct policy *filter_in;
	const struct policy *filter_out;
	uint32_t sa_limit;
	/* The groups that it denies cross in neither direction. */
	const struct policy *boundary;
	/* The groups that it denies are not sent. */
	const struct policy *boundary_out;
	/* Replaces the instance's, unless it is 0. */
	uint8_t ttl_threshold;
};

/* A peer with the RFC's timers. */
#define MSDP_PEER_CONFIG(peer_address, local_address)                          \
	((struct msdp_peer_config){                                            \
		.address = (peer_address),                                     \
		.local = (local_address),                                      \
		.keepalive = MSDP_KEEPALIVE_DEFAULT,                           \
		.hold_time = MSDP_HOLD_TIME_DEFAULT,                           \
		.connect_retry = MSDP_CONNECT_RETRY_DEFAULT,                   \
	})

/* A static RPF peer, for the RPs that the policy permits. */
struct msdp_default_peer {
	struct addr address;
	const struct policy *rp_policy;
};

struct msdp_config {
	const struct msdp_peer_config *peers;
	size_t peer_count;
	const struct msdp_default_peer *default_peers;
	size_t default_peer_count;

	/* The RP address in our SAs; ADDR_ANY for the one that pimd names. */
	struct addr originator;
	const struct policy *filter_in;
	const struct policy *filter_out;
	/* Permits the SSM groups; NULL for 232.0.0.0/8. */
	const struct policy *ssm_range;
	/* On learned entries, and on all the entries of one source. */
	uint32_t sa_limit;
	uint32_t source_limit;
	uint8_t ttl_threshold;
};

/* The peer-RPF route of section 10.1.2. All zeroes is no route. */
struct msdp_route {
	/* For an on-link address, the address itself. */
	struct addr next_hops[MSDP_NEXT_HOPS_MAX];
	size_t next_hop_count;

	/* If BGP chose the route, these count instead of @next_hops. */
	bool bgp;
	bool external;
	struct addr bgp_next_hop;
	struct addr advertiser;
	/* Nearest first. */
	uint32_t as_path[MSDP_AS_PATH_MAX];
	size_t as_path_length;
};

enum msdp_debug {
	/* Sessions change state. */
	MSDP_DEBUG_EVENTS,
	/* Messages come and go. */
	MSDP_DEBUG_PACKETS,
	/* Entries are cached, removed and rejected. */
	MSDP_DEBUG_INTERNAL,
};

struct msdp_ops {
	/*
	 * Opens a connection to the peer. Report msdp_connected() or
	 * msdp_disconnected(); or nothing, since the engine gives up in time.
	 */
	void (*connect)(void *context, struct addr peer, struct addr local);
	/* Until close(), offers the peer's connections to msdp_accept(). */
	void (*listen)(void *context, struct addr peer, struct addr local);
	/*
	 * Undoes connect() or listen(), and closes the connection if there is
	 * one. It also follows msdp_disconnected().
	 */
	void (*close)(void *context, struct addr peer);
	/* Returns the bytes taken; if not all, msdp_writable() must follow. */
	size_t (*write)(void *context, struct addr peer, const uint8_t *bytes,
			size_t length);
	/* While tracked, report the route and its changes: msdp_set_route(). */
	void (*track_route)(void *context, struct addr rp, bool track);
	/* Optional: whether to log the topic in detail. */
	bool (*debugging)(enum msdp_debug topic);
};

/* @name is for log lines, and is copied. */
struct msdp *msdp_new(const char *name, struct timer_queue *timers,
		      const struct msdp_ops *ops, void *context);

/* Closes connections and stops tracking routes. The channel is not told. */
void msdp_free(struct msdp *msdp);

/*
 * Joins the engine to pimd. Make the channel with these ops, and with the
 * engine as their context. An engine without a channel is a pure relay.
 */
extern const struct channel_ops msdp_channel_ops;
void msdp_set_channel(struct msdp *msdp, struct channel *channel);

/*
 * Moves to @config, disturbing only what differs. It is copied, but for the
 * policies. Call it again when the rules of a policy have changed.
 */
void msdp_configure(struct msdp *msdp, const struct msdp_config *config);

/*
 * Whether a connection from @address to @local is welcome. If so it is now the
 * peer's connection, and the caller drops any earlier one.
 */
bool msdp_accept(struct msdp *msdp, struct addr address, struct addr local);
void msdp_connected(struct msdp *msdp, struct addr address);
void msdp_disconnected(struct msdp *msdp, struct addr address,
		       const char *reason);

/* What made the last connect() fail may be past: if one is due, it is now. */
void msdp_retry(struct msdp *msdp, struct addr address);

/* Takes the stream in pieces of any size. It may call close(). */
void msdp_receive(struct msdp *msdp, struct addr address, const uint8_t *bytes,
		  size_t length);
void msdp_writable(struct msdp *msdp, struct addr address);

void msdp_set_route(struct msdp *msdp, struct addr address,
		    const struct msdp_route *route);

/*
 * What BGP knows of a peer, with 0 for nothing: its AS as a BGP neighbour, and
 * the AS that originates the route to its address.
 */
void msdp_set_peer_as(struct msdp *msdp, struct addr address,
		      uint32_t neighbor_as, uint32_t origin_as);

/* Restarts the session, or all for ADDR_ANY. False if there is no such peer. */
bool msdp_clear_peer(struct msdp *msdp, struct addr address);

/* A field that is zero matches everything. */
struct msdp_sa_selector {
	struct addr group;
	struct addr source;
	struct addr peer;
	uint32_t as;
};

/* Forgets learned entries. Local ones are originated anew, within limits. */
void msdp_clear_cache(struct msdp *msdp,
		      const struct msdp_sa_selector *selector);

#endif
