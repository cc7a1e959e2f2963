// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/client.h"
#include "grpc/service.h"
#include "lib/base/ratelimit.h"
#include "lib/io/loop.h"

/* How much one client may send or be sent in a turn of the loop. */
#define READS_PER_TURN 4
#define BYTES_PER_TURN KIB(256)

PREDECL_DLIST(clients);

struct client {
	struct clients_item listed;
	char name[ENDPOINT_TEXT_SIZE];
	struct pipe pipe;
	nghttp2_session *session;
	struct watch readable;
	struct watch writable;
	struct timer silence;
	/* It has passed TLS, and speaks HTTP/2. */
	bool greeted;
	size_t sent_this_turn;
};

DECLARE_DLIST(clients, struct client, listed);

static struct clients_head clients = INIT_DLIST(clients);

/* @reason is empty for an ordinary end. */
static void client_close(struct client *client, const char *reason)
{
	static struct ratelimit limit;

	if (*reason && ratelimit_allows(&limit, timer_now(loop_timers())))
		zlog_warn("gRPC: dropped %s: %s", client->name, reason);

	calls_abandon(client);
	service_forget(client);
	nghttp2_session_del(client->session);
	watch_stop(&client->readable);
	watch_stop(&client->writable);
	timer_stop(loop_timers(), &client->silence);
	pipe_close(&client->pipe);
	clients_del(&clients, client);
	XFREE(MTYPE_GRPC, client);
}

static void give_up(struct timer *timer)
{
	struct client *client = container_of(timer, struct client, silence);

	client_close(client, client->greeted ? "it does not answer"
					     : "it sent no greeting");
}

static void ping(struct timer *timer)
{
	struct client *client = container_of(timer, struct client, silence);

	nghttp2_submit_ping(client_output(client), NGHTTP2_FLAG_NONE, NULL);
	timer_start(loop_timers(), timer, PING_PATIENCE, give_up);
}

static void note_life(struct client *client)
{
	if (client->greeted)
		timer_start(loop_timers(), &client->silence, PING_AFTER, ping);
}

static ssize_t on_send(nghttp2_session *session, const uint8_t *data,
		       size_t size, int flags, void *owner)
{
	struct client *client = owner;
	ssize_t count = 0;

	if (client->sent_this_turn < BYTES_PER_TURN)
		count = pipe_write(&client->pipe, data, size);
	else
		client->pipe.congested = true;
	if (count < 0)
		return NGHTTP2_ERR_CALLBACK_FAILURE;
	client->sent_this_turn += count;
	return count ? count : NGHTTP2_ERR_WOULDBLOCK;
}

static struct call *call_of(nghttp2_session *session, int32_t stream)
{
	return nghttp2_session_get_stream_user_data(session, stream);
}

static int on_begin_headers(nghttp2_session *session,
			    const nghttp2_frame *frame, void *owner)
{
	int32_t stream = frame->hd.stream_id;

	if (frame->headers.cat == NGHTTP2_HCAT_REQUEST)
		nghttp2_session_set_stream_user_data(session, stream,
						     call_open(owner, stream));
	return 0;
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame,
		     const uint8_t *name, size_t name_size,
		     const uint8_t *value, size_t value_size, uint8_t flags,
		     void *owner)
{
	struct call *call = call_of(session, frame->hd.stream_id);

	if (call && frame->headers.cat == NGHTTP2_HCAT_REQUEST)
		call_take_header(call, (const char *)name, (const char *)value);
	return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t stream,
		   const uint8_t *data, size_t size, void *owner)
{
	struct call *call = call_of(session, stream);

	if (call)
		call_take_data(call, data, size);
	return 0;
}

static bool ends_stream(const nghttp2_frame *frame)
{
	return (frame->hd.type == NGHTTP2_HEADERS ||
		frame->hd.type == NGHTTP2_DATA) &&
	       (frame->hd.flags & NGHTTP2_FLAG_END_STREAM);
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame,
		    void *owner)
{
	struct call *call = call_of(session, frame->hd.stream_id);
	struct client *client = owner;

	client->greeted = true;
	if (call && frame->hd.type == NGHTTP2_HEADERS)
		call_end_headers(call);
	if (call && ends_stream(frame))
		call_end_request(call);
	return 0;
}

static int on_frame_sent(nghttp2_session *session, const nghttp2_frame *frame,
			 void *owner)
{
	int32_t stream = frame->hd.stream_id;

	/* On a slow path, a ping waits behind the data. */
	if (frame->hd.type == NGHTTP2_DATA)
		note_life(owner);
	/* RFC 9113 8.1: the rest of a refused request is not wanted. */
	if (ends_stream(frame) &&
	    !nghttp2_session_get_stream_remote_close(session, stream))
		nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, stream,
					  NGHTTP2_NO_ERROR);
	return 0;
}

static int on_stream_close(nghttp2_session *session, int32_t stream,
			   uint32_t error, void *owner)
{
	struct call *call = call_of(session, stream);

	if (call)
		call_abandon(call);
	return 0;
}

static bool open_session(struct client *client)
{
	static const nghttp2_settings_entry settings[] = {
		{ NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS,
		  MAX_CALLS_PER_CONNECTION },
	};
	nghttp2_session_callbacks *on;
	int error;

	if (nghttp2_session_callbacks_new(&on))
		return false;
	nghttp2_session_callbacks_set_send_callback(on, on_send);
	nghttp2_session_callbacks_set_on_begin_headers_callback(
		on, on_begin_headers);
	nghttp2_session_callbacks_set_on_header_callback(on, on_header);
	nghttp2_session_callbacks_set_on_data_chunk_recv_callback(on, on_data);
	nghttp2_session_callbacks_set_on_frame_recv_callback(on, on_frame);
	nghttp2_session_callbacks_set_on_frame_send_callback(on, on_frame_sent);
	nghttp2_session_callbacks_set_on_stream_close_callback(on,
							       on_stream_close);
	error = nghttp2_session_server_new(&client->session, on, client);
	nghttp2_session_callbacks_del(on);

	return !error &&
	       !nghttp2_submit_settings(client->session, NGHTTP2_FLAG_NONE,
					settings, array_size(settings));
}

/* Returns false at the end, and sets @reason if HTTP/2 caused it. */
static bool receive(struct client *client, const char **reason)
{
	uint8_t data[PIPE_READ_SIZE];

	for (int i = 0; i < READS_PER_TURN; i++) {
		ssize_t count = pipe_read(&client->pipe, data, sizeof(data));

		if (count <= 0)
			return !count;
		count = nghttp2_session_mem_recv(client->session, data, count);
		if (count < 0) {
			*reason =
				count == NGHTTP2_ERR_BAD_CLIENT_MAGIC
					? "it does not speak HTTP/2, or expects TLS"
					: nghttp2_strerror((int)count);
			return false;
		}
		/* nghttp2 queues a reset for each stream that it refuses. */
		if (nghttp2_session_get_outbound_queue_size(client->session) >
		    MAX_UNSENT_FRAMES) {
			*reason = "it keeps calling and does not read";
			return false;
		}
		note_life(client);
	}
	return true;
}

static void on_writable(struct watch *watch);

static void exchange(struct client *client)
{
	nghttp2_session *session = client->session;
	const char *reason = client->pipe.failure;

	client->pipe.congested = false;
	client->sent_this_turn = 0;
	if (!receive(client, &reason) || nghttp2_session_send(session) ||
	    !(nghttp2_session_want_read(session) ||
	      nghttp2_session_want_write(session)))
		client_close(client, reason);
	else if (client->pipe.congested)
		watch_write(&client->writable, client->pipe.fd, on_writable);
	else
		watch_stop(&client->writable);
}

static void on_readable(struct watch *watch)
{
	exchange(container_of(watch, struct client, readable));
}

static void on_writable(struct watch *watch)
{
	exchange(container_of(watch, struct client, writable));
}

/* Strangers cannot keep out a client that has a certificate. */
static void make_room(struct client *newcomer)
{
	struct client *client;

	frr_each (clients, &clients, client)
		if (!client->greeted)
			break;
	client_close(client ? client : newcomer, "too many connections");
}

void client_open(int fd, const char *name)
{
	struct client *client = XCALLOC(MTYPE_GRPC, sizeof(*client));

	strlcpy(client->name, name, sizeof(client->name));
	clients_add_tail(&clients, client);
	if (!pipe_open(&client->pipe, fd) || !open_session(client)) {
		client_close(client, "out of memory");
		return;
	}
	watch_read(&client->readable, fd, on_readable);
	timer_start(loop_timers(), &client->silence, GREETING_TIME, give_up);
	if (clients_count(&clients) > MAX_CONNECTIONS)
		make_room(client);
}

void clients_finish(void)
{
	struct client *client;

	frr_each_safe (clients, &clients, client)
		client_close(client, "");
}

const char *client_name(const struct client *client)
{
	return client->name;
}

nghttp2_session *client_output(struct client *client)
{
	watch_write(&client->writable, client->pipe.fd, on_writable);
	return client->session;
}
