/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The TCP connections of one engine, and their MD5 keys (RFC 2385). Outcomes
 * are reported to the engine from the event loop, never from within a call.
 */
#ifndef MCAST_MSDPD_IO_TCP_H
#define MCAST_MSDPD_IO_TCP_H

#include "lib/io/vrf.h"
#include "msdpd/io/keys.h"
#include "msdpd/msdp/msdp.h"

struct tcp *tcp_new(struct msdp *msdp, const struct live_vrf *vrf);
/* After msdp_free(), which closes the connections. */
void tcp_free(struct tcp *tcp);

/* As in struct msdp_ops. */
void tcp_connect(struct tcp *tcp, struct addr peer, struct addr local);
void tcp_listen(struct tcp *tcp, struct addr peer);
void tcp_close(struct tcp *tcp, struct addr peer);
size_t tcp_write(struct tcp *tcp, struct addr peer, const uint8_t *bytes,
		 size_t length);

/*
 * Signs the peer's segments, or with NULL does not. One key replaces another
 * on the open connection; to begin or to cease signing resets it.
 */
void tcp_set_key(struct tcp *tcp, struct addr peer, const struct secret *key);

/* The peer is no longer configured, and has been closed. */
void tcp_forget(struct tcp *tcp, struct addr peer);

/*
 * Whether the last attempt to connect lacked a route or the local address, or
 * was made with another key.
 */
bool tcp_is_worth_retrying(struct tcp *tcp, struct addr peer);

/* Why the peer cannot connect to us although we should listen, or NULL. */
const char *tcp_listen_problem(struct tcp *tcp, struct addr peer);

#endif
