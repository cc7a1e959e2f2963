/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Multicast Router Discovery's socket, which a router's ports share. */
#ifndef MCAST_IO_DISCOVERY_H
#define MCAST_IO_DISCOVERY_H

#include "pimd-ext/io/router.h"

/* Does nothing if it is open. Sets errno if it fails. */
bool discovery_open(struct router *router);
void discovery_close(struct router *router);

void port_init_discovery(struct port *port);

#endif
