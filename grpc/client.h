/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One HTTP/2 connection. A lock lasts no longer than its client. */
#ifndef MCAST_GRPC_CLIENT_H
#define MCAST_GRPC_CLIENT_H

#include <nghttp2/nghttp2.h>

#include "grpc/pipe.h"

struct client;

/* Takes over @fd. @name is for the log and for other clients' errors. */
void client_open(int fd, const char *name);
void clients_finish(void);

const char *client_name(const struct client *client);

/* The session, for submitting frames. They are sent on a later turn. */
nghttp2_session *client_output(struct client *client);

#endif
