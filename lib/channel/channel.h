/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What pimd and msdpd tell each other, for one VRF. MSDP carries only IPv4,
 * so calls that name other addresses are ignored.
 *
 * Each end states facts, and the other hears of each change once. The channel
 * remembers both sets, so after a restart of either daemon or of zebra it
 * replays its own and sweeps those that the other end no longer states. Its
 * users see only differences. Stating a fact twice is harmless.
 *
 * There is no I/O here: in a daemon, transport.h carries the messages.
 * No function calls an op, except channel_receive() and channel_goodbye(), and
 * an op may state facts.
 */
#ifndef MCAST_CHANNEL_CHANNEL_H
#define MCAST_CHANNEL_CHANNEL_H

#include "lib/base/addr.h"
#include "lib/base/timer.h"

/* No message is longer. zebra takes 16384 bytes, its own headers included. */
#define CHANNEL_MESSAGE_MAX 16000

/* The facts of an end that has been silent for this long are dropped. */
#define CHANNEL_HOLD_TIME SECONDS(90)

/*
 * A new end needs this long to learn again what its predecessor knew. Until
 * then the other end keeps the old facts too, and flows carry on.
 */
#define CHANNEL_SETTLE_TIME SECONDS(120)

struct channel;

enum channel_end {
	CHANNEL_PIMD,
	CHANNEL_MSDPD,
};

/* Each end fills in its own half. Packets begin at their IPv4 header. */
struct channel_ops {
	/*
	 * In pimd. A source may be present while its group is not wanted, as
	 * after a restart: keep it until it is reported absent.
	 */
	void (*remote_source)(void *context, struct addr source,
			      struct addr group, bool present);
	void (*remote_data)(void *context, const uint8_t *packet,
			    size_t length);

	/* In msdpd. An active source is reported again if its RP changes. */
	void (*local_source)(void *context, struct addr source,
			     struct addr group, struct addr rp, bool active);
	void (*group_wanted)(void *context, struct addr group, bool wanted);
	void (*local_data)(void *context, const uint8_t *packet, size_t length);

	/* In pimd, and optional: a policy is why a source has become absent. */
	void (*remote_source_denied)(void *context, struct addr source,
				     struct addr group);
};

struct channel_setup {
	enum channel_end end;
	uint32_t vrf_id;
	struct timer_queue *timers;
	uint64_t seed;
	const struct channel_ops *ops;
	void *context;
	/*
	 * Hands a message to the other end's channel_receive(), later and in
	 * order. It may be lost.
	 */
	void (*send)(void *transport, const uint8_t *message, size_t length);
	void *transport;
};

struct channel_status {
	/* The other end has been heard within CHANNEL_HOLD_TIME. */
	bool connected;
	uint32_t facts_stated;
	uint32_t facts_heard;
	uint64_t messages_sent;
	uint64_t messages_received;
	/* Malformed, or of a version that we do not speak. */
	uint64_t messages_refused;
	uint64_t packets_dropped;
	uint64_t replays;
};

struct channel *channel_new(const struct channel_setup *setup);

/* Says nothing: to the other end this looks like a crash. */
void channel_free(struct channel *channel);

/* For a plain stop, before channel_free(): drops our facts at the other end. */
void channel_goodbye(struct channel *channel);

/*
 * pimd's end. @rp is our RP address for the group, and is not read for an
 * inactive source. State a source before passing its packets, with the TTL
 * that they came with.
 */
void channel_local_source(struct channel *channel, struct addr source,
			  struct addr group, struct addr rp, bool active);
void channel_group_wanted(struct channel *channel, struct addr group,
			  bool wanted);
void channel_local_data(struct channel *channel, const uint8_t *packet,
			size_t length);

/* msdpd's end. */
void channel_remote_source(struct channel *channel, struct addr source,
			   struct addr group, bool present);
/* Gives the reason for a source that has just been stated absent. */
void channel_remote_source_denied(struct channel *channel, struct addr source,
				  struct addr group);
void channel_remote_data(struct channel *channel, const uint8_t *packet,
			 size_t length);
bool channel_group_is_wanted(const struct channel *channel, struct addr group);

/* The transport's side. */
void channel_receive(struct channel *channel, const uint8_t *message,
		     size_t length);

/* The transport is back after an outage, in which anything may have passed. */
void channel_reconnected(struct channel *channel);

/* Which channel a message is for; false if it is not a message at all. */
bool channel_message_vrf(const uint8_t *message, size_t length,
			 uint32_t *vrf_id);

struct channel_status channel_status(const struct channel *channel);

#endif
