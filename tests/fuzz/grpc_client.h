/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A gRPC client in the server's own process, joined to it by a socket pair. */
#ifndef MCAST_FUZZ_GRPC_CLIENT_H
#define MCAST_FUZZ_GRPC_CLIENT_H

#include "tests/fuzz/fuzz.h"

#include "grpc/client.h"
#include "grpc/service.h"

struct caller {
	int fd;
	nghttp2_session *session;
	struct wire_reader request;

	/* Of the latest call. The replies keep their prefixes. */
	struct bytes replies;
	struct bytes reason;
	int status;
	bool done;
};

/* The event loop, on a clock that moves only by server_wait(). */
void server_loop_init(void);
/* Returns when the server has nothing left to do. */
void server_wait(msec_t duration);
/* Returns the client's end of a new connection. */
int server_connect(void);

void caller_open(struct caller *caller);
void caller_close(struct caller *caller);
/* Makes a whole call, which must end in a status. Returns that. */
int caller_call(struct caller *caller, const char *method, const void *request,
		size_t length);

#endif
