/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One gRPC call: a request, any number of replies, and a status. */
#ifndef MCAST_GRPC_CALL_H
#define MCAST_GRPC_CALL_H

#include "grpc/bytes.h"
#include "grpc/limits.h"

#include <protobuf-c/protobuf-c.h>

enum status {
	STATUS_OK = 0,
	STATUS_INVALID_ARGUMENT = 3,
	STATUS_NOT_FOUND = 5,
	STATUS_RESOURCE_EXHAUSTED = 8,
	STATUS_FAILED_PRECONDITION = 9,
	STATUS_ABORTED = 10,
	STATUS_UNIMPLEMENTED = 12,
	STATUS_INTERNAL = 13,
	STATUS_UNAVAILABLE = 14,
};

struct call;
struct client;

/* For methods. A call ends when its method returns, unless it is deferred. */

const struct client *call_client(const struct call *call);
void call_reply(struct call *call, const ProtobufCMessage *reply);

/* Returns false. The first failure stands. */
bool call_fail(struct call *call, enum status status, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/*
 * Has the loop call @step, whenever the client has taken all replies so far,
 * until it frees @job and returns false. The request lasts as long.
 */
void call_defer(struct call *call, bool (*step)(void *job), void *job);

/* It has failed or lost its client, so its job should wind up. */
bool call_is_over(const struct call *call);

/* Declares the size of the reply in the making. May fail the call. */
void call_reserve(struct call *call, size_t size);

/* For client.c. */

struct call *call_open(struct client *client, int32_t stream);
void call_take_header(struct call *call, const char *name, const char *value);
void call_end_headers(struct call *call);
void call_take_data(struct call *call, const uint8_t *data, size_t size);
void call_end_request(struct call *call);

/* The stream, or the whole connection, is gone. */
void call_abandon(struct call *call);
void calls_abandon(const struct client *client);

/* Once all clients are gone. */
void calls_finish(void);

#endif
