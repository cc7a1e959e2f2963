/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What channel.c, which listens, shares with speak.c. */
#ifndef MCAST_CHANNEL_EXCHANGE_H
#define MCAST_CHANNEL_EXCHANGE_H

#include "lib/base/ratelimit.h"
#include "lib/base/rng.h"
#include "lib/channel/channel.h"
#include "lib/channel/channel.pb-c.h"
#include "lib/channel/facts.h"
#include "lib/channel/number.h"

#define CHANNEL_VERSION 1

/* How many batches may be unacknowledged. */
#define WINDOW 8

PREDECL_LIST(packet_queue);

/* What begins anew with each pair of sessions. */
struct exchange {
	uint32_t sent;
	uint32_t acknowledged;
	uint32_t received;
	uint64_t replay_key;
	bool replayed;
	bool said_complete;
	bool heard_complete;
};

struct channel {
	struct channel_setup setup;
	struct rng rng;
	uint64_t session;
	/* 0 while nobody is there. */
	uint64_t peer_session;
	struct exchange exchange;
	/* A message is due even if there is no batch to send. */
	bool must_speak;

	struct btree stated;
	struct fact_queue_head changed;
	struct packet_queue_head packets;
	size_t packet_bytes;

	struct btree heard;
	uint16_t generation;
	uint64_t sweep_key;

	struct timer flush;
	struct timer heartbeat;
	struct timer hold;
	struct timer settle;
	struct timer sweep;

	struct channel_status counters;
	struct ratelimit log_limit;
};

void speak_init(struct channel *channel);
void speak_finish(struct channel *channel);

/* Sends whatever is due; speak_soon() sends a message even if nothing is. */
void speak_flush_soon(struct channel *channel);
void speak_soon(struct channel *channel);
void speak_drop_packets(struct channel *channel);

#endif
