// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Both ends run the same exchange. zebra keeps messages in order, but drops
 * them without a word when nobody listens, and queues them without limit.
 *
 * Each end has a random session number. Whenever either number changes, both
 * ends start over: they replay their facts and treat those heard so far as
 * stale. Batches are counted, and an end that finds one missing takes a new
 * number, which is the only recovery there is. Heartbeats carry the count, so
 * the loss of a last batch shows too.
 */
#include <zebra.h>

#include <lib/log.h>

#include "lib/base/mtype.h"
#include "lib/channel/exchange.h"

DEFINE_MTYPE_STATIC(MCAST, CHANNEL, "Channel");

#define SWEEP_SLICE 2048

/* Hearing facts */

static void report(struct channel *channel, const struct fact *fact, bool holds)
{
	const struct channel_ops *ops = channel->setup.ops;
	void *context = channel->setup.context;
	struct addr group = addr_from_number(fact_group(fact));
	struct addr source = addr_from_number(fact_source(fact));

	if (channel->setup.end == CHANNEL_PIMD)
		ops->remote_source(context, source, group, holds);
	else if (addr_is_any(source))
		ops->group_wanted(context, group, holds);
	else
		ops->local_source(context, source, group,
				  addr_from_number(fact->rp), holds);
}

/* The fact goes first, since the op may ask channel_group_is_wanted(). */
static void forget(struct channel *channel, struct fact *fact)
{
	struct fact last = *fact;

	fact_delete(&channel->heard, fact);
	report(channel, &last, false);
}

static bool fact_makes_sense(const struct channel *channel,
			     const Chan__Fact *entry)
{
	if (!addr_is_multicast(addr_from_number(entry->group)))
		return false;
	if (!entry->source)
		return channel->setup.end == CHANNEL_MSDPD;
	return addr_is_unicast(addr_from_number(entry->source));
}

static void hear(struct channel *channel, const Chan__Fact *entry)
{
	uint64_t key = fact_key(entry->group, entry->source);
	const struct channel_ops *ops = channel->setup.ops;
	struct fact *fact = fact_find(&channel->heard, key);
	bool news = !fact || fact->rp != entry->rp;

	if (entry->withdrawn) {
		if (fact)
			forget(channel, fact);
		if (entry->denied && ops->remote_source_denied)
			ops->remote_source_denied(
				channel->setup.context,
				addr_from_number(entry->source),
				addr_from_number(entry->group));
		return;
	}

	if (!fact)
		fact = fact_add(&channel->heard, key);
	fact->rp = entry->rp;
	fact->generation = channel->generation;
	if (news)
		report(channel, fact, true);
}

static void sweep(struct timer *timer)
{
	struct channel *channel = container_of(timer, struct channel, sweep);
	struct fact *fact = fact_seek(&channel->heard, channel->sweep_key);

	for (int left = SWEEP_SLICE; fact && left; left--) {
		struct fact *next = fact_next(&channel->heard, fact->key);

		if (fact->generation != channel->generation)
			forget(channel, fact);
		fact = next;
	}
	if (fact) {
		channel->sweep_key = fact->key;
		timer_start(channel->setup.timers, timer, 0, sweep);
	}
}

static void start_sweep(struct channel *channel)
{
	channel->sweep_key = 0;
	timer_start(channel->setup.timers, &channel->sweep, 0, sweep);
}

bool channel_group_is_wanted(const struct channel *channel, struct addr group)
{
	return fact_find(&channel->heard, fact_key(addr_to_number(group), 0));
}

/* Sessions */

static void start_over(struct channel *channel)
{
	channel->exchange = (struct exchange){};
	channel->generation++;
	timer_stop(channel->setup.timers, &channel->sweep);
	speak_soon(channel);
}

/* The other end answers with its number, and then the replays begin. */
static void renew_session(struct channel *channel)
{
	channel->session = rng_next(&channel->rng) | 1;
	channel->peer_session = 0;
	speak_drop_packets(channel);
	start_over(channel);
}

static void lose_peer(struct timer *timer)
{
	struct channel *channel = container_of(timer, struct channel, hold);

	timer_stop(channel->setup.timers, timer);
	renew_session(channel);
	start_sweep(channel);
}

/* Starting over stops the sweep that follows the loss of the other end. */
void channel_reconnected(struct channel *channel)
{
	renew_session(channel);
	if (!timer_running(&channel->hold))
		start_sweep(channel);
}

static void receive_batch(struct channel *channel, const Chan__Body *body)
{
	const struct channel_ops *ops = channel->setup.ops;
	void (*deliver)(void *context, const uint8_t *packet, size_t length) =
		channel->setup.end == CHANNEL_PIMD ? ops->remote_data
						   : ops->local_data;

	channel->exchange.received++;
	speak_soon(channel);

	for (size_t i = 0; i < body->n_facts; i++)
		if (fact_makes_sense(channel, body->facts[i]))
			hear(channel, body->facts[i]);
	for (size_t i = 0; i < body->n_packets; i++)
		if (body->packets[i].len)
			deliver(channel->setup.context, body->packets[i].data,
				body->packets[i].len);
}

static void receive_body(struct channel *channel, const Chan__Body *body)
{
	struct exchange *exchange = &channel->exchange;

	if (body->goodbye) {
		lose_peer(&channel->hold);
		return;
	}
	timer_start(channel->setup.timers, &channel->hold, CHANNEL_HOLD_TIME,
		    lose_peer);

	if (body->session != channel->peer_session) {
		channel->peer_session = body->session;
		channel->counters.replays++;
		start_over(channel);
	}
	if (body->peer_session != channel->session) {
		speak_soon(channel);
		return;
	}
	if (body->sent != exchange->received ||
	    exchange->sent - body->received > WINDOW) {
		renew_session(channel);
		return;
	}

	exchange->acknowledged = body->received;
	speak_flush_soon(channel);
	if (body->n_facts || body->n_packets)
		receive_batch(channel, body);
	if (body->complete && !exchange->heard_complete) {
		exchange->heard_complete = true;
		start_sweep(channel);
	}
}

static void refuse(struct channel *channel, const char *cause)
{
	channel->counters.messages_refused++;
	if (ratelimit_allows(&channel->log_limit,
			     timer_now(channel->setup.timers)))
		zlog_warn("Ignoring a message from %s: %s",
			  channel->setup.end == CHANNEL_PIMD ? "msdpd" : "pimd",
			  cause);
}

static void open_envelope(struct channel *channel,
			  const Chan__Envelope *envelope)
{
	Chan__Body *body;

	if (envelope->version != CHANNEL_VERSION) {
		refuse(channel,
		       "it is of another version; restart both daemons from one release");
		return;
	}
	body = chan__body__unpack(NULL, envelope->body.len,
				  envelope->body.data);
	if (body && body->session) {
		channel->counters.messages_received++;
		receive_body(channel, body);
	} else {
		refuse(channel, "its body is malformed");
	}
	chan__body__free_unpacked(body, NULL);
}

void channel_receive(struct channel *channel, const uint8_t *message,
		     size_t length)
{
	Chan__Envelope *envelope = chan__envelope__unpack(NULL, length,
							  message);

	if (!envelope)
		refuse(channel, "it is malformed");
	else if (envelope->vrf_id == channel->setup.vrf_id)
		open_envelope(channel, envelope);
	chan__envelope__free_unpacked(envelope, NULL);
}

bool channel_message_vrf(const uint8_t *message, size_t length,
			 uint32_t *vrf_id)
{
	Chan__Envelope *envelope = chan__envelope__unpack(NULL, length,
							  message);

	if (!envelope)
		return false;
	*vrf_id = envelope->vrf_id;
	chan__envelope__free_unpacked(envelope, NULL);
	return true;
}

struct channel *channel_new(const struct channel_setup *setup)
{
	struct channel *channel = XCALLOC(MTYPE_CHANNEL, sizeof(*channel));

	channel->setup = *setup;
	/* A successor with the same seed must not take the same numbers. */
	channel->rng.state = setup->seed + timer_now(setup->timers);
	speak_init(channel);
	renew_session(channel);
	return channel;
}

void channel_free(struct channel *channel)
{
	speak_finish(channel);
	timer_stop(channel->setup.timers, &channel->hold);
	timer_stop(channel->setup.timers, &channel->sweep);
	fact_delete_all(&channel->heard);
	XFREE(MTYPE_CHANNEL, channel);
}

struct channel_status channel_status(const struct channel *channel)
{
	struct channel_status status = channel->counters;

	status.connected = timer_running(&channel->hold);
	status.facts_stated = channel->stated.count;
	status.facts_heard = channel->heard.count;
	return status;
}
