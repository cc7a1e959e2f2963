/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The sockets that carry IGMP and MLD. Each failure sets errno. */
#ifndef MCAST_IO_MEMBERSHIP_SOCKET_H
#define MCAST_IO_MEMBERSHIP_SOCKET_H

#include "pimd-ext/membership/membership.h"

/* Hears the messages on one interface, those of our own host included. */
int membership_socket_listen(int family, int ifindex);

/* The messages that a listener has had no room for since the last call. */
unsigned int membership_socket_overflows(int fd);

/* Sends on any interface, and receives nothing. */
int membership_socket_open_sender(int family);

bool membership_socket_send(int fd, int ifindex,
			    const struct membership_packet *packet);

#endif
