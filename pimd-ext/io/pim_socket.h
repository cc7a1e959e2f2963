/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The sockets that carry PIM messages and relayed data, for one family. */
#ifndef MCAST_IO_PIM_SOCKET_H
#define MCAST_IO_PIM_SOCKET_H

#include "lib/io/vrf.h"
#include "pimd-ext/link.h"
#include "pimd-ext/pim/codec.h"

struct pim_socket;

/* All calls that can fail set errno. */
struct pim_socket *pim_socket_open(int family, const struct live_vrf *vrf,
				   void (*receive)(void *context, int ifindex,
						   const struct pim_packet *),
				   void *context);
void pim_socket_close(struct pim_socket *socket);

/* The most to read in one turn of the event loop; zero for the usual. */
void pim_socket_set_batch(struct pim_socket *socket, unsigned int messages);

/* The bytes that wait to be read, and the messages that found no room. */
void pim_socket_queue(const struct pim_socket *socket, uint32_t *bytes,
		      uint32_t *drops);

/* As send() and relay() in struct pim_ops. */
bool pim_socket_send(struct pim_socket *socket, const struct link *link,
		     const struct pim_packet *packet);
bool pim_socket_relay(struct pim_socket *socket, const struct link *link,
		      const uint8_t *data, size_t length);

#endif
