// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The connection state machine (RFC 3618 11), whose events are named E1 to E10
 * below as they are there, and the bytes of an established session.
 */
#include <zebra.h>

#include "msdpd/msdp/engine.h"

DEFINE_MTYPE_STATIC(MCAST, MSDP_CONNECTION, "MSDP connection");

static void set_state(struct peer *peer, enum msdp_session_state state)
{
	if (peer->state == state)
		return;
	debug(peer->msdp, MSDP_DEBUG_EVENTS, "MSDP peer %s: %s -> %s",
	      addr_str(peer->config.address),
	      msdp_session_state_name(peer->state),
	      msdp_session_state_name(state));
	peer->state_since = timer_now(peer->msdp->timers);
	peer->state = state;
}

static bool may_log(struct peer *peer)
{
	return ratelimit_allows(&peer->session_log_limit,
				timer_now(peer->msdp->timers));
}

/* Output */

static void write_output(struct peer *peer)
{
	struct connection *connection = peer->connection;
	struct wire_writer *output = &connection->output;
	struct msdp *msdp = peer->msdp;

	if (connection->blocked || !output->length)
		return;
	connection->written +=
		msdp->ops->write(msdp->context, peer->config.address,
				 output->start + connection->written,
				 output->length - connection->written);
	if (connection->written < output->length)
		connection->blocked = true;
	else
		connection->written = output->length = 0;
}

static void keepalive_expired(struct timer *timer);

static void restart_keepalive(struct peer *peer)
{
	timer_start(peer->msdp->timers, &peer->keepalive,
		    SECONDS(peer->config.keepalive), keepalive_expired);
}

static void send_more(struct timer *timer)
{
	struct peer *peer = container_of(timer, struct peer, send);
	struct wire_writer *output = &peer->connection->output;
	size_t length = output->length;
	bool more = true;

	if (wire_room(output) >= FLOOD_BATCH_SIZE)
		more = flood_fill(peer, output);
	if (output->length != length)
		restart_keepalive(peer);
	write_output(peer);
	if (more)
		session_send_soon(peer);
}

void session_send_soon(struct peer *peer)
{
	if (peer->connection && !peer->connection->blocked &&
	    !timer_running(&peer->send))
		timer_start(peer->msdp->timers, &peer->send, 0, send_more);
}

struct wire_writer *session_reserve(struct peer *peer, size_t length)
{
	struct wire_writer *output = &peer->connection->output;

	if (wire_room(output) < length)
		write_output(peer);
	if (wire_room(output) < length)
		return NULL;
	restart_keepalive(peer);
	session_send_soon(peer);
	return output;
}

/* Behind messages that the peer has yet to read, one would add nothing. */
static void keepalive_expired(struct timer *timer)
{
	struct peer *peer = container_of(timer, struct peer, keepalive);

	if (peer->connection->output.length) {
		restart_keepalive(peer);
		return;
	}
	msdp_encode_keepalive(session_reserve(peer, MSDP_HEADER_SIZE));
	debug(peer->msdp, MSDP_DEBUG_PACKETS, "To MSDP peer %s: KeepAlive",
	      addr_str(peer->config.address));
	peer->counters.sent.total++;
	peer->counters.sent.keepalive++;
}

void msdp_writable(struct msdp *msdp, struct addr address)
{
	struct peer *peer = peer_find(msdp, address);

	if (peer && peer->connection) {
		peer->connection->blocked = false;
		session_send_soon(peer);
	}
}

uint32_t session_queued(const struct peer *peer)
{
	const struct connection *connection = peer->connection;
	uint32_t count = 0;
	size_t end = 0;

	while (connection && end < connection->output.length) {
		end += msdp_message_length(connection->output.start + end);
		count += end > connection->written;
	}
	return count;
}

/* The state machine */

static void close_transport(struct peer *peer)
{
	struct msdp *msdp = peer->msdp;

	if (peer->opened)
		msdp->ops->close(msdp->context, peer->config.address);
	peer->opened = false;
}

static void connect_now(struct timer *timer);

static void await_retry(struct peer *peer)
{
	set_state(peer, MSDP_CONNECTING);
	timer_start(peer->msdp->timers, &peer->connect_retry,
		    SECONDS(MAX(peer->config.connect_retry, 1)), connect_now);
}

/* E2 and E6 */
static void connect_now(struct timer *timer)
{
	struct peer *peer = container_of(timer, struct peer, connect_retry);
	struct msdp *msdp = peer->msdp;

	close_transport(peer);
	peer->opened = true;
	peer->counters.connect_attempts++;
	msdp->ops->connect(msdp->context, peer->config.address,
			   peer->config.local);
	await_retry(peer);
}

const char *session_obstacle(const struct peer *peer)
{
	if (peer->config.obstacle)
		return peer->config.obstacle;
	if (addr_is_any(peer->config.local))
		return "no source address";
	if (addr_equal(peer->config.local, peer->config.address))
		return "the source address is the peer's";
	return NULL;
}

static bool is_active_side(const struct peer *peer)
{
	return addr_compare(peer->config.local, peer->config.address) < 0;
}

/* E1, and E3 */
void session_start(struct peer *peer)
{
	struct msdp *msdp = peer->msdp;

	if (peer->config.shutdown) {
		set_state(peer, MSDP_DISABLED);
	} else if (session_obstacle(peer)) {
		set_state(peer, MSDP_INACTIVE);
	} else if (is_active_side(peer)) {
		connect_now(&peer->connect_retry);
	} else {
		peer->opened = true;
		msdp->ops->listen(msdp->context, peer->config.address,
				  peer->config.local);
		set_state(peer, MSDP_LISTEN);
	}
}

/* What the peer told us stays until it ages, so flows outlast the session. */
static void end_session(struct peer *peer, const char *reason)
{
	struct msdp *msdp = peer->msdp;

	if (!peer->connection)
		return;
	if (may_log(peer))
		zlog_warn("MSDP peer %s (VRF %s) is down: %s",
			  addr_str(peer->config.address), msdp->name, reason);
	strlcpy(peer->last_reset, reason, sizeof(peer->last_reset));
	peer->counters.resets++;

	XFREE(MTYPE_MSDP_CONNECTION, peer->connection);
	flood_rewind(peer);
	timer_stop(msdp->timers, &peer->hold);
	timer_stop(msdp->timers, &peer->keepalive);
	timer_stop(msdp->timers, &peer->send);
	set_state(peer, MSDP_DISABLED);
}

/* E7 */
void session_stop(struct peer *peer, const char *reason)
{
	end_session(peer, reason);
	close_transport(peer);
	timer_stop(peer->msdp->timers, &peer->connect_retry);
	set_state(peer, MSDP_DISABLED);
}

/* The active side waits, or a peer that hangs up at once would make it spin. */
static void session_fail(struct peer *peer, const char *reason)
{
	session_stop(peer, reason);
	if (is_active_side(peer))
		await_retry(peer);
	else
		session_start(peer);
}

/* E8 */
static void hold_expired(struct timer *timer)
{
	session_fail(container_of(timer, struct peer, hold),
		     "hold timer expired");
}

static void restart_hold(struct peer *peer)
{
	timer_start(peer->msdp->timers, &peer->hold,
		    SECONDS(peer->config.hold_time), hold_expired);
}

void session_retime(struct peer *peer)
{
	struct timer_queue *timers = peer->msdp->timers;

	if (peer->connection) {
		restart_hold(peer);
		timer_start(timers, &peer->keepalive, 0, keepalive_expired);
	} else if (timer_remaining(timers, &peer->connect_retry) >
			   SECONDS(peer->config.connect_retry) &&
		   peer->state == MSDP_CONNECTING) {
		await_retry(peer);
	}
}

/* E4 and E5 */
static void establish(struct peer *peer)
{
	struct connection *connection = XCALLOC(MTYPE_MSDP_CONNECTION,
						sizeof(*connection));

	connection->output = wire_writer(connection->output_bytes,
					 sizeof(connection->output_bytes));
	peer->connection = connection;
	peer->counters.establishments++;
	set_state(peer, MSDP_ESTABLISHED);
	if (may_log(peer))
		zlog_info("MSDP peer %s (VRF %s) is established",
			  addr_str(peer->config.address), peer->msdp->name);

	timer_stop(peer->msdp->timers, &peer->connect_retry);
	restart_hold(peer);
	keepalive_expired(&peer->keepalive);
	flood_rewind(peer);
}

void msdp_connected(struct msdp *msdp, struct addr address)
{
	struct peer *peer = peer_find(msdp, address);

	if (peer && peer->state == MSDP_CONNECTING && peer->opened)
		establish(peer);
}

static const char *objection(const struct peer *peer, struct addr local)
{
	if (!peer)
		return "it is not a peer";
	if (peer->state == MSDP_DISABLED || peer->state == MSDP_INACTIVE)
		return "the peer is not active";
	if (!addr_equal(local, peer->config.local))
		return "the peer has another source address here";
	if (is_active_side(peer))
		return "the lower address must connect";
	return NULL;
}

bool msdp_accept(struct msdp *msdp, struct addr address, struct addr local)
{
	struct peer *peer = peer_find(msdp, address);
	const char *reason = objection(peer, local);

	if (reason) {
		msdp->connections_refused++;
		if (ratelimit_allows(&msdp->refusal_log_limit,
				     timer_now(msdp->timers)))
			zlog_warn(
				"Refusing an MSDP connection from %s to %s (VRF %s): %s",
				addr_str(address), addr_str(local), msdp->name,
				reason);
		return false;
	}
	end_session(peer, "the peer connected again");
	establish(peer);
	return true;
}

void msdp_disconnected(struct msdp *msdp, struct addr address,
		       const char *reason)
{
	struct peer *peer = peer_find(msdp, address);

	if (peer && peer->connection) {
		session_fail(peer, reason);
	} else if (peer && peer->state == MSDP_CONNECTING) {
		strlcpy(peer->last_reset, reason, sizeof(peer->last_reset));
		close_transport(peer);
	}
}

void msdp_retry(struct msdp *msdp, struct addr address)
{
	struct peer *peer = peer_find(msdp, address);

	if (peer && peer->state == MSDP_CONNECTING)
		connect_now(&peer->connect_retry);
}

bool msdp_clear_peer(struct msdp *msdp, struct addr address)
{
	bool all = addr_is_any(address);
	struct peer *peer;

	frr_each (peer_tree, &msdp->peers, peer)
		if (all || addr_equal(address, peer->config.address)) {
			session_stop(peer, "cleared");
			session_start(peer);
		}
	return all || peer_find(msdp, address);
}

/* Input */

static void handle_message(struct peer *peer,
			   const struct msdp_message *message)
{
	struct msdp_message_counts *received = &peer->counters.received;

	debug(peer->msdp, MSDP_DEBUG_PACKETS,
	      "From MSDP peer %s: type %u, RP %s, %zu entries, %zu bytes of data",
	      addr_str(peer->config.address), message->type,
	      addr_str(addr_from_number(message->rp)), message->entry_count,
	      message->data_length);
	received->total++;
	peer->counters.oversized += message->oversized;

	switch (message->type) {
	case MSDP_SOURCE_ACTIVE:
		received->sa++;
		received->sa_entries += message->entry_count;
		received->data_packets += message->data_length != 0;
		peer->counters.data_dropped += message->bad_data;
		rpf_receive(peer, message);
		break;
	case MSDP_KEEPALIVE:
		received->keepalive++;
		break;
	case MSDP_SA_REQUEST:
		received->sa_request++;
		break;
	case MSDP_SA_RESPONSE:
		received->sa_response++;
		break;
	case MSDP_NOTIFICATION:
		received->notification++;
		break;
	default:
		received->unknown++; /* E10 */
	}
}

void msdp_receive(struct msdp *msdp, struct addr address, const uint8_t *bytes,
		  size_t length)
{
	struct wire_reader in = wire_reader(bytes, length);
	struct peer *peer = peer_find(msdp, address);
	enum msdp_decode_result result;
	struct msdp_message message;
	bool heard = false;

	if (!peer || !peer->connection)
		return;

	while ((result = msdp_decode(&peer->connection->input, &in,
				     &message)) == MSDP_DECODED) {
		handle_message(peer, &message);
		heard = true;
	}

	if (result != MSDP_INCOMPLETE) {
		peer->counters.format_errors++; /* E9 */
		session_fail(peer, msdp_decode_error(result));
	} else if (heard) {
		restart_hold(peer);
	}
}
