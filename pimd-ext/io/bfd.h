/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A BFD session with each PIM neighbour, which bfdd runs on our behalf. */
#ifndef MCAST_IO_BFD_H
#define MCAST_IO_BFD_H

#include "pimd-ext/io/router.h"

/* After zebra_connect(), and after the last port has been freed. */
void bfd_start(void);
void bfd_stop(void);

/* @profile may be NULL. */
void port_configure_bfd(struct port *port, bool enabled, const char *profile);
/* Before the port is freed. */
void port_stop_bfd(struct port *port);

/* Takes each of the engine's events. */
void bfd_follow(const struct pim_event *event);
/* The port may have another address. */
void bfd_link_changed(struct port *port);

/* "up", "down" or "adminDown"; NULL without a session or word from bfdd. */
const char *bfd_state(const struct pim_neighbor *neighbor);

/* A session as FRR's daemons show one. */
struct bfd_report {
	/* NULL without a session. */
	const char *status;
	/* Since its last change; MSEC_NEVER without word from bfdd. */
	msec_t age;
	/* What bfdd was asked for, in milliseconds. A profile overrules it. */
	uint8_t multiplier;
	uint32_t min_rx;
	uint32_t min_tx;
};

struct bfd_report bfd_report(const struct pim_neighbor *neighbor);

#endif
