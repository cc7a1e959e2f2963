/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bytes to and from one client, in the clear or in TLS. Nothing blocks. */
#ifndef MCAST_GRPC_PIPE_H
#define MCAST_GRPC_PIPE_H

#include "grpc/options.h"

#include <gnutls/gnutls.h>

/* A read of this size leaves nothing behind in TLS's buffer. */
#define PIPE_READ_SIZE 16384

struct pipe {
	int fd;
	gnutls_session_t tls;
	bool shaking_hands;
	/* The last read or write waits for room in the socket. */
	bool congested;
	/* Why TLS failed, or empty. */
	char failure[160];
};

/* Reads the files, if there are any. An error ends the daemon. */
void pipes_init(const struct options *options);
void pipes_finish(void);

/* The pipe owns @fd, and must be closed even if this fails. */
bool pipe_open(struct pipe *pipe, int fd);
void pipe_close(struct pipe *pipe);

/* Each returns the count of bytes, 0 for "later", or -1 at the end. */
ssize_t pipe_read(struct pipe *pipe, void *data, size_t size);
ssize_t pipe_write(struct pipe *pipe, const void *data, size_t size);

#endif
