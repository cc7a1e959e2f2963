// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The sending half of a channel. While the window is full, changes wait as
 * marks on the facts themselves, so a slow listener costs no memory here or in
 * zebra.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/channel/exchange.h"

DEFINE_MTYPE_STATIC(MCAST, CHANNEL_PACKET, "Channel packet");

#define HEARTBEAT_PERIOD SECONDS(10)
#define PACKET_QUEUE_BYTES (4 << 20)

/* Upper bounds on encoded sizes, tags and lengths included. */
#define HEADERS_SIZE 64
#define FACT_SIZE 19
#define PACKET_OVERHEAD 4

#define BATCH_ROOM (CHANNEL_MESSAGE_MAX - HEADERS_SIZE)
#define BATCH_FACTS (BATCH_ROOM / FACT_SIZE)
#define BATCH_PACKETS 64

struct packet {
	struct packet_queue_item in_queue;
	size_t length;
	uint8_t bytes[];
};

DECLARE_LIST(packet_queue, struct packet, in_queue);

struct batch {
	Chan__Body body;
	Chan__Fact facts[BATCH_FACTS];
	Chan__Fact *fact_pointers[BATCH_FACTS];
	ProtobufCBinaryData packets[BATCH_PACKETS];
	struct packet_queue_head sent_packets;
};

static void send_body(struct channel *channel, Chan__Body *body)
{
	uint8_t inner[CHANNEL_MESSAGE_MAX], outer[CHANNEL_MESSAGE_MAX];
	Chan__Envelope envelope = CHAN__ENVELOPE__INIT;

	body->session = channel->session;
	body->peer_session = channel->peer_session;
	body->sent = channel->exchange.sent;
	body->received = channel->exchange.received;
	body->complete = channel->exchange.said_complete;

	envelope.version = CHANNEL_VERSION;
	envelope.vrf_id = channel->setup.vrf_id;
	envelope.body.data = inner;
	envelope.body.len = chan__body__pack(body, inner);

	channel->must_speak = false;
	channel->counters.messages_sent++;
	channel->setup.send(channel->setup.transport, outer,
			    chan__envelope__pack(&envelope, outer));
}

static void batch_add_fact(struct batch *batch, const struct fact *fact)
{
	Chan__Fact *entry = &batch->facts[batch->body.n_facts];

	chan__fact__init(entry);
	entry->group = fact_group(fact);
	entry->source = fact_source(fact);
	entry->rp = fact->rp;
	entry->withdrawn = fact->withdrawn;
	entry->denied = fact->denied;
	batch->fact_pointers[batch->body.n_facts++] = entry;
}

static void batch_add_changes(struct channel *channel, struct batch *batch)
{
	struct fact *fact;

	while (batch->body.n_facts < BATCH_FACTS &&
	       (fact = fact_queue_pop(&channel->changed))) {
		batch_add_fact(batch, fact);
		fact->queued = false;
		if (fact->withdrawn)
			fact_delete(&channel->stated, fact);
	}
}

static void batch_add_replay(struct channel *channel, struct batch *batch)
{
	struct exchange *exchange = &channel->exchange;
	struct fact *fact = fact_seek(&channel->stated, exchange->replay_key);

	for (; fact && batch->body.n_facts < BATCH_FACTS;
	     fact = fact_next(&channel->stated, fact->key))
		batch_add_fact(batch, fact);

	exchange->replayed = !fact;
	if (fact)
		exchange->replay_key = fact->key;
}

static void batch_add_packets(struct channel *channel, struct batch *batch)
{
	size_t room = BATCH_ROOM - batch->body.n_facts * FACT_SIZE;
	struct packet *packet;

	while (batch->body.n_packets < BATCH_PACKETS &&
	       (packet = packet_queue_first(&channel->packets)) &&
	       packet->length + PACKET_OVERHEAD <= room) {
		room -= packet->length + PACKET_OVERHEAD;
		channel->packet_bytes -= sizeof(*packet) + packet->length;
		packet_queue_pop(&channel->packets);
		packet_queue_add_tail(&batch->sent_packets, packet);
		batch->packets[batch->body.n_packets++] =
			(ProtobufCBinaryData){ packet->length, packet->bytes };
	}
}

static void free_packets(struct packet_queue_head *packets)
{
	struct packet *packet;

	while ((packet = packet_queue_pop(packets)))
		XFREE(MTYPE_CHANNEL_PACKET, packet);
}

static bool batch_is_due(const struct channel *channel)
{
	const struct exchange *exchange = &channel->exchange;

	if (!channel->peer_session ||
	    exchange->sent - exchange->acknowledged >= WINDOW)
		return false;
	return !exchange->replayed || fact_queue_count(&channel->changed) ||
	       packet_queue_count(&channel->packets);
}

/* Packets come last, so that none overtakes the fact of its source. */
static void send_batch(struct channel *channel)
{
	struct batch batch;

	chan__body__init(&batch.body);
	batch.body.facts = batch.fact_pointers;
	batch.body.packets = batch.packets;
	packet_queue_init(&batch.sent_packets);

	batch_add_changes(channel, &batch);
	if (!channel->exchange.replayed)
		batch_add_replay(channel, &batch);
	batch_add_packets(channel, &batch);

	send_body(channel, &batch.body);
	if (batch.body.n_facts || batch.body.n_packets)
		channel->exchange.sent++;
	free_packets(&batch.sent_packets);
}

static void flush(struct timer *timer)
{
	struct channel *channel = container_of(timer, struct channel, flush);
	struct exchange *exchange = &channel->exchange;
	Chan__Body body = CHAN__BODY__INIT;

	while (batch_is_due(channel))
		send_batch(channel);

	if (exchange->replayed && !exchange->said_complete &&
	    !fact_queue_count(&channel->changed) &&
	    !timer_running(&channel->settle)) {
		exchange->said_complete = true;
		channel->must_speak = true;
	}
	if (channel->must_speak)
		send_body(channel, &body);
}

void speak_flush_soon(struct channel *channel)
{
	if (!timer_running(&channel->flush))
		timer_start(channel->setup.timers, &channel->flush, 0, flush);
}

void speak_soon(struct channel *channel)
{
	channel->must_speak = true;
	speak_flush_soon(channel);
}

static void heartbeat(struct timer *timer)
{
	struct channel *channel = container_of(timer, struct channel,
					       heartbeat);

	speak_soon(channel);
	timer_start(channel->setup.timers, timer, HEARTBEAT_PERIOD, heartbeat);
}

static void settled(struct timer *timer)
{
	speak_flush_soon(container_of(timer, struct channel, settle));
}

static void state(struct channel *channel, uint64_t key, uint32_t rp,
		  bool holds)
{
	struct fact *fact = fact_find(&channel->stated, key);

	if (!fact && !holds)
		return;
	if (fact && holds && !fact->withdrawn && fact->rp == rp)
		return;

	if (!fact)
		fact = fact_add(&channel->stated, key);
	fact->rp = rp;
	fact->withdrawn = !holds;
	fact->denied = false;
	if (fact->queued)
		return;

	if (channel->peer_session) {
		fact->queued = true;
		fact_queue_add_tail(&channel->changed, fact);
		speak_flush_soon(channel);
	} else if (!holds) {
		fact_delete(&channel->stated, fact);
	}
}

static void state_source(struct channel *channel, struct addr source,
			 struct addr group, uint32_t rp, bool holds)
{
	if (addr_is_v4(source) && addr_is_v4(group))
		state(channel,
		      fact_key(addr_to_number(group), addr_to_number(source)),
		      rp, holds);
}

static void pass_packet(struct channel *channel, const uint8_t *bytes,
			size_t length)
{
	size_t size = sizeof(struct packet) + length;
	struct packet *packet;

	if (!channel->peer_session || !length || bytes[0] >> 4 != 4)
		return;
	if (length + PACKET_OVERHEAD > BATCH_ROOM ||
	    channel->packet_bytes + size > PACKET_QUEUE_BYTES) {
		channel->counters.packets_dropped++;
		return;
	}

	packet = XCALLOC(MTYPE_CHANNEL_PACKET, size);
	packet->length = length;
	memcpy(packet->bytes, bytes, length);
	packet_queue_add_tail(&channel->packets, packet);
	channel->packet_bytes += size;
	speak_flush_soon(channel);
}

void channel_local_source(struct channel *channel, struct addr source,
			  struct addr group, struct addr rp, bool active)
{
	state_source(channel, source, group, addr_to_number(rp), active);
}

void channel_group_wanted(struct channel *channel, struct addr group,
			  bool wanted)
{
	if (addr_is_v4(group))
		state(channel, fact_key(addr_to_number(group), 0), 0, wanted);
}

void channel_local_data(struct channel *channel, const uint8_t *packet,
			size_t length)
{
	pass_packet(channel, packet, length);
}

void channel_remote_source(struct channel *channel, struct addr source,
			   struct addr group, bool present)
{
	state_source(channel, source, group, 0, present);
}

void channel_remote_source_denied(struct channel *channel, struct addr source,
				  struct addr group)
{
	struct fact *fact = fact_find(&channel->stated,
				      fact_key(addr_to_number(group),
					       addr_to_number(source)));

	if (fact)
		fact->denied = fact->withdrawn;
}

void channel_remote_data(struct channel *channel, const uint8_t *packet,
			 size_t length)
{
	pass_packet(channel, packet, length);
}

void channel_goodbye(struct channel *channel)
{
	Chan__Body body = CHAN__BODY__INIT;

	body.goodbye = true;
	send_body(channel, &body);
}

void speak_drop_packets(struct channel *channel)
{
	free_packets(&channel->packets);
	channel->packet_bytes = 0;
}

void speak_init(struct channel *channel)
{
	fact_queue_init(&channel->changed);
	packet_queue_init(&channel->packets);
	heartbeat(&channel->heartbeat);
	timer_start(channel->setup.timers, &channel->settle,
		    CHANNEL_SETTLE_TIME, settled);
}

void speak_finish(struct channel *channel)
{
	struct timer_queue *timers = channel->setup.timers;

	timer_stop(timers, &channel->flush);
	timer_stop(timers, &channel->heartbeat);
	timer_stop(timers, &channel->settle);
	speak_drop_packets(channel);
	fact_delete_all(&channel->stated);
}
