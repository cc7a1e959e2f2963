// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * gRPC over HTTP/2. Methods run from a timer, never inside nghttp2, so many
 * requests in one read still let the protocols have their turns.
 */
#include <zebra.h>

#include "grpc/client.h"
#include "grpc/request.h"
#include "grpc/service.h"
#include "lib/io/loop.h"

#define CONTENT_TYPE "application/grpc"

/* Before each message: whether it is compressed, and its length. */
struct message_prefix {
	uint8_t compressed;
	uint32_t length;
} __attribute__((packed));

#define PREFIX_SIZE sizeof(struct message_prefix)

PREDECL_DLIST(calls);

struct call {
	struct calls_item listed;
	/* NULL once the stream is gone. */
	struct client *client;
	int32_t stream;
	const struct method *method;
	bool is_post;
	bool is_grpc;

	struct bytes input;
	ProtobufCMessage *request;
	struct timer work;
	bool (*step)(void *job);
	void *job;

	struct bytes output;
	size_t output_sent;
	bool responding;
	/* Nothing follows @output but the status. */
	bool ended;
	enum status status;
	/* Percent-encoded. */
	struct bytes reason;

	struct timer stall;
	/* Its part of the transit budget. */
	size_t request_size;
	size_t reply_size;
};

DECLARE_DLIST(calls, struct call, listed);

static struct calls_head calls = INIT_DLIST(calls);
static size_t in_transit;

static void work(struct timer *timer);

static nghttp2_nv header(const char *name, const char *value)
{
	return (nghttp2_nv){ (uint8_t *)name, (uint8_t *)value, strlen(name),
			     strlen(value), NGHTTP2_NV_FLAG_NONE };
}

static void account(size_t *share, size_t size)
{
	in_transit += size - *share;
	*share = size;
}

static void check_budget(struct call *call)
{
	if (in_transit > TRANSIT_BUDGET &&
	    call->request_size + call->reply_size > SMALL_CALL_SIZE)
		call_fail(
			call, STATUS_RESOURCE_EXHAUSTED,
			"Calls in progress hold over %zu MiB; try again later",
			TRANSIT_BUDGET / MIB(1));
}

static void call_free(struct call *call)
{
	timer_stop(loop_timers(), &call->work);
	timer_stop(loop_timers(), &call->stall);
	account(&call->request_size, 0);
	account(&call->reply_size, 0);
	request_free(call->request);
	bytes_clear(&call->input);
	bytes_clear(&call->output);
	bytes_clear(&call->reason);
	calls_del(&calls, call);
	XFREE(MTYPE_GRPC, call);
}

static void stalled(struct timer *timer)
{
	struct call *call = container_of(timer, struct call, stall);

	nghttp2_submit_rst_stream(client_output(call->client),
				  NGHTTP2_FLAG_NONE, call->stream,
				  NGHTTP2_CANCEL);
}

static void await_client(struct call *call)
{
	timer_start(loop_timers(), &call->stall, STALL_TIME, stalled);
}

static void schedule(struct call *call)
{
	timer_stop(loop_timers(), &call->stall);
	timer_start(loop_timers(), &call->work, 0, work);
}

/* Replies */

static void submit_status(struct call *call, nghttp2_session *session)
{
	char number[sizeof("16")];
	nghttp2_nv trailers[2];
	size_t count = 0;

	snprintfrr(number, sizeof(number), "%d", call->status);
	trailers[count++] = header("grpc-status", number);
	if (call->reason.length)
		trailers[count++] = header("grpc-message", call->reason.data);
	nghttp2_submit_trailer(session, call->stream, trailers, count);
}

static ssize_t give_output(nghttp2_session *session, int32_t stream,
			   uint8_t *data, size_t size, uint32_t *flags,
			   nghttp2_data_source *source, void *owner)
{
	struct call *call = source->ptr;

	size = MIN(size, call->output.length - call->output_sent);
	if (size) {
		memcpy(data, call->output.data + call->output_sent, size);
		call->output_sent += size;
		await_client(call);
	}
	if (call->output_sent < call->output.length)
		return (ssize_t)size;

	bytes_clear(&call->output);
	call->output_sent = 0;
	if (call->ended) {
		*flags = NGHTTP2_DATA_FLAG_EOF |
			 NGHTTP2_DATA_FLAG_NO_END_STREAM;
		submit_status(call, session);
		return (ssize_t)size;
	}
	schedule(call);
	return size ? (ssize_t)size : NGHTTP2_ERR_DEFERRED;
}

static void respond(struct call *call)
{
	nghttp2_session *session = client_output(call->client);
	const nghttp2_data_provider body = { { .ptr = call }, give_output };
	const nghttp2_nv headers[] = {
		header(":status", call->is_grpc ? "200" : "415"),
		header("content-type", CONTENT_TYPE),
		header("grpc-accept-encoding", "identity"),
	};

	if (call->responding)
		nghttp2_session_resume_data(session, call->stream);
	else
		nghttp2_submit_response(session, call->stream, headers,
					array_size(headers), &body);
	call->responding = true;
	await_client(call);
}

static void end(struct call *call)
{
	if (call_is_over(call))
		return;
	call->ended = true;
	respond(call);
}

void call_reply(struct call *call, const ProtobufCMessage *reply)
{
	size_t size = protobuf_c_message_get_packed_size(reply);
	struct message_prefix prefix = { .length = htonl(size) };
	char *start;

	if (call_is_over(call))
		return;
	start = bytes_extend(&call->output, PREFIX_SIZE + size);
	memcpy(start, &prefix, PREFIX_SIZE);
	protobuf_c_message_pack(reply, (uint8_t *)start + PREFIX_SIZE);
	account(&call->reply_size, call->output.length);
	respond(call);
}

static void percent_encode(struct bytes *encoded, const char *text)
{
	for (; *text; text++) {
		uint8_t byte = *text;

		/* A header's value may not end in a space. */
		if (byte < ' ' || byte > '~' || byte == '%' ||
		    (byte == ' ' && !text[1]))
			snprintf(bytes_extend(encoded, 3), 4, "%%%02X", byte);
		else
			bytes_add(encoded, text, 1);
	}
}

bool call_fail(struct call *call, enum status status, const char *format, ...)
{
	char reason[2 * MAX_PATH_SIZE];
	va_list args;

	if (call_is_over(call))
		return false;
	va_start(args, format);
	vsnprintfrr(reason, sizeof(reason), format, args);
	va_end(args);

	call->status = status;
	percent_encode(&call->reason, reason);
	end(call);
	return false;
}

/* Running the method */

const struct client *call_client(const struct call *call)
{
	return call->client;
}

void call_defer(struct call *call, bool (*step)(void *job), void *job)
{
	call->step = step;
	call->job = job;
}

bool call_is_over(const struct call *call)
{
	return call->ended || !call->client;
}

void call_reserve(struct call *call, size_t size)
{
	account(&call->reply_size, size);
	check_budget(call);
}

static void begin(struct call *call)
{
	struct mgmt_error error;

	call->request = request_decode(call->method->request,
				       call->input.data + PREFIX_SIZE,
				       call->input.length - PREFIX_SIZE,
				       &error);
	bytes_clear(&call->input);
	if (call->request)
		call->method->run(call, call->request);
	else
		call_refuse(call, &error);

	/* Decoded, it can be many times the size that the budget has seen. */
	if (!call->job) {
		request_free(call->request);
		call->request = NULL;
		account(&call->request_size, 0);
	}
}

static void work(struct timer *timer)
{
	struct call *call = container_of(timer, struct call, work);

	if (call->input.length)
		begin(call);
	else if (call->job && !call->step(call->job))
		call->job = NULL;

	if (!call->job && !call->client)
		call_free(call);
	else if (!call->job)
		end(call);
	else if (!call->output.length || call_is_over(call))
		timer_start(loop_timers(), timer, 0, work);
}

/* The request */

struct call *call_open(struct client *client, int32_t stream)
{
	struct call *call = XCALLOC(MTYPE_GRPC, sizeof(*call));

	call->client = client;
	call->stream = stream;
	calls_add_tail(&calls, call);
	await_client(call);
	return call;
}

void call_take_header(struct call *call, const char *name, const char *value)
{
	if (!strcmp(name, ":path"))
		call->method = service_method(value);
	else if (!strcmp(name, ":method"))
		call->is_post = !strcmp(value, "POST");
	else if (!strcmp(name, "content-type"))
		call->is_grpc = !strcmp(value, CONTENT_TYPE) ||
				!strcmp(value, CONTENT_TYPE "+proto");
}

void call_end_headers(struct call *call)
{
	if (!call->is_post || !call->is_grpc)
		call_fail(call, STATUS_INTERNAL,
			  "A request must be a POST of " CONTENT_TYPE);
	else if (!call->method)
		call_fail(call, STATUS_UNIMPLEMENTED,
			  "Only the methods of frr.Northbound are served");
}

/* Returns how many bytes the prefix promises beyond those that have come. */
static size_t check_framing(struct call *call)
{
	struct message_prefix prefix;
	size_t size;

	if (call->input.length < PREFIX_SIZE)
		return PREFIX_SIZE - call->input.length;
	memcpy(&prefix, call->input.data, PREFIX_SIZE);
	size = ntohl(prefix.length);

	if (prefix.compressed)
		call_fail(call, STATUS_UNIMPLEMENTED,
			  "Compression is not supported");
	else if (size > MAX_REQUEST_SIZE)
		call_fail(call, STATUS_RESOURCE_EXHAUSTED,
			  "The request has %zu bytes, and the limit is %zu",
			  size, MAX_REQUEST_SIZE);
	else if (call->input.length > PREFIX_SIZE + size)
		call_fail(call, STATUS_INTERNAL, "A call takes one request");
	return PREFIX_SIZE + size - call->input.length;
}

void call_take_data(struct call *call, const uint8_t *data, size_t size)
{
	if (call->ended)
		return;
	bytes_add(&call->input, data, size);
	account(&call->request_size, call->input.length);
	await_client(call);
	check_framing(call);
	check_budget(call);
	if (call->ended) {
		bytes_clear(&call->input);
		account(&call->request_size, 0);
	}
}

void call_end_request(struct call *call)
{
	if (check_framing(call))
		call_fail(call, STATUS_INTERNAL, "The request is cut short");
	if (!call->ended)
		schedule(call);
}

void call_abandon(struct call *call)
{
	call->client = NULL;
	if (call->job)
		schedule(call);
	else
		call_free(call);
}

void calls_abandon(const struct client *client)
{
	struct call *call;

	frr_each_safe (calls, &calls, call)
		if (call->client == client)
			call_abandon(call);
}

void calls_finish(void)
{
	struct call *call;

	frr_each_safe (calls, &calls, call) {
		while (call->step(call->job))
			;
		call_free(call);
	}
}
