/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Chores that pimd's raw sockets share. */
#ifndef MCAST_IO_SOCKETS_H
#define MCAST_IO_SOCKETS_H

#include "lib/base/addr.h"

/* The messages to read before other work has a turn. */
#define READ_BATCH 64
/* Milliseconds, after which it ends early: one message can mean much work. */
#define READ_TIME 10

/*
 * Does not block, and has room for a burst. One of AF_PACKET leaves out the
 * link's header. Returns -1 on failure.
 */
int raw_socket(int family, int protocol);

/* Closes a socket that could not be set up, keeps errno, and returns -1. */
int socket_abandon(int fd);

bool socket_set(int fd, int level, int option, int value);
bool socket_filter(int fd, const struct sock_filter *code, size_t count);

/* Takes only the messages whose first byte is @type, or all but those. */
bool socket_filter_type(int fd, int family, uint8_t type, bool wanted);

/* For socket_receive(), and to send from any address. It needs privileges. */
bool socket_set_up(int fd, int family);

bool socket_join(int fd, int ifindex, struct addr group);

/* For a socket that only sends: it gets nothing, not even its own multicast. */
bool socket_deafen(int fd, int family);

/* What a message is sent with. Zeroes leave the choice to the kernel. */
struct envelope {
	int ifindex;
	struct addr source;
	struct addr destination;
	uint8_t traffic_class;
	uint8_t ttl;
};

bool socket_send(int fd, const struct envelope *envelope, const uint8_t *bytes,
		 size_t length);

struct datagram {
	struct envelope envelope;
	/* What follows the IP header. */
	const uint8_t *bytes;
	size_t length;
	uint8_t buffer[UINT16_MAX];
};

/* False if there is none to read. */
bool socket_receive(int fd, int family, struct datagram *datagram);

#endif
