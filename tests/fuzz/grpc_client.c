// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/fuzz/grpc_client.h"

#include <lib/thread.h>

#include "lib/io/loop.h"

#define TURNS_MAX 100000
#define NO_STATUS (-1)

static msec_t now = SECONDS(1000);

static msec_t read_clock(struct timer_queue *queue)
{
	return now;
}

void server_loop_init(void)
{
	loop_init(thread_master_create(NULL));
	loop_timers()->clock = read_clock;
	loop_timers()->wake = NULL;
}

static void do_nothing(struct thread *task)
{
}

/*
 * libfrr polls without waiting while an event is due, and queues what is ready
 * behind it. Returns whether anything ran.
 */
static bool turn(void)
{
	struct thread task;
	bool busy = false;

	while (timer_queue_fire(loop_timers()))
		busy = true;
	for (int events = 0; events < 2; events++) {
		thread_add_event(loop_master(), do_nothing, NULL, 0, NULL);
		while (thread_fetch(loop_master(), &task)->func != do_nothing) {
			task.func(&task);
			busy = true;
		}
	}
	return busy;
}

void server_wait(msec_t duration)
{
	now += duration;
	for (int turns = 0; turn(); turns++)
		assert_at_most(turns, TURNS_MAX);
}

int server_connect(void)
{
	int fds[2];

	assert_false(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, fds));
	client_open(fds[0], "the fuzzer");
	return fds[1];
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame,
		     const uint8_t *name, size_t name_size,
		     const uint8_t *value, size_t value_size, uint8_t flags,
		     void *owner)
{
	struct caller *caller = owner;

	if (!strcmp((const char *)name, "grpc-status"))
		caller->status = (int)strtol((const char *)value, NULL, 10);
	if (!strcmp((const char *)name, "grpc-message"))
		bytes_add(&caller->reason, value, value_size);
	return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t stream,
		   const uint8_t *data, size_t size, void *owner)
{
	struct caller *caller = owner;

	bytes_add(&caller->replies, data, size);
	return 0;
}

static int on_stream_close(nghttp2_session *session, int32_t stream,
			   uint32_t error, void *owner)
{
	struct caller *caller = owner;

	assert_int_equal(error, NGHTTP2_NO_ERROR);
	caller->done = true;
	return 0;
}

void caller_open(struct caller *caller)
{
	nghttp2_session_callbacks *on;

	*caller = (struct caller){ .fd = server_connect() };
	assert_false(nghttp2_session_callbacks_new(&on));
	nghttp2_session_callbacks_set_on_header_callback(on, on_header);
	nghttp2_session_callbacks_set_on_data_chunk_recv_callback(on, on_data);
	nghttp2_session_callbacks_set_on_stream_close_callback(on,
							       on_stream_close);
	assert_false(nghttp2_session_client_new(&caller->session, on, caller));
	nghttp2_session_callbacks_del(on);
	nghttp2_submit_settings(caller->session, NGHTTP2_FLAG_NONE, NULL, 0);
}

void caller_close(struct caller *caller)
{
	nghttp2_session_del(caller->session);
	bytes_clear(&caller->replies);
	bytes_clear(&caller->reason);
	close(caller->fd);
	server_wait(0);
}

static ssize_t give_request(nghttp2_session *session, int32_t stream,
			    uint8_t *data, size_t size, uint32_t *flags,
			    nghttp2_data_source *source, void *owner)
{
	struct caller *caller = owner;

	size = MIN(size, caller->request.left);
	memcpy(data, caller->request.at, size);
	wire_take(&caller->request, size);
	if (!caller->request.left)
		*flags = NGHTTP2_DATA_FLAG_EOF;
	return (ssize_t)size;
}

/* Returns whether the server said anything. */
static bool converse(struct caller *caller)
{
	uint8_t buffer[PIPE_READ_SIZE];
	const uint8_t *bytes;
	bool heard = false;
	ssize_t size;

	while ((size = nghttp2_session_mem_send(caller->session, &bytes)) > 0)
		assert_int_equal(send(caller->fd, bytes, size, MSG_NOSIGNAL),
				 size);
	server_wait(0);
	while ((size = recv(caller->fd, buffer, sizeof(buffer), 0)) > 0) {
		assert_int_equal(nghttp2_session_mem_recv(caller->session,
							  buffer, size),
				 size);
		heard = true;
	}
	return heard;
}

static nghttp2_nv field(const char *name, const char *value)
{
	return (nghttp2_nv){ .name = (uint8_t *)name,
			     .namelen = strlen(name),
			     .value = (uint8_t *)value,
			     .valuelen = strlen(value) };
}

static void submit(struct caller *caller, const char *path)
{
	const nghttp2_data_provider body = { .read_callback = give_request };
	const nghttp2_nv fields[] = {
		field(":method", "POST"),
		field(":scheme", "http"),
		field(":authority", "localhost"),
		field(":path", path),
		field("content-type", "application/grpc"),
	};

	assert_true(nghttp2_submit_request(caller->session, NULL, fields,
					   array_size(fields), &body,
					   NULL) > 0);
}

int caller_call(struct caller *caller, const char *method, const void *request,
		size_t length)
{
	uint8_t buffer[4 * INPUT_MAX];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	char path[64];

	wire_put8(&out, 0);
	wire_put32(&out, length);
	wire_put(&out, request, length);
	assert_false(out.overrun);
	bytes_clear(&caller->replies);
	bytes_clear(&caller->reason);
	caller->request = wire_reader(buffer, out.length);
	caller->status = NO_STATUS;
	caller->done = false;

	snprintf(path, sizeof(path), "/frr.Northbound/%s", method);
	submit(caller, path);
	while (!caller->done)
		assert_true(converse(caller));
	assert_int_not_equal(caller->status, NO_STATUS);
	assert_int_not_equal(caller->status, STATUS_INTERNAL);
	assert_int_equal(caller->status == STATUS_OK, !caller->reason.length);
	return caller->status;
}
