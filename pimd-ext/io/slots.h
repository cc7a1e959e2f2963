/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Who gets the kernel's slots, when more interfaces want one than there are.
 *
 * The first to come is served. But an interface that had one before a restart
 * or a flap has a claim for a while, and takes it back from the latest to come.
 * A file beside pimd's pid file carries the names over a restart.
 */
#ifndef MCAST_IO_SLOTS_H
#define MCAST_IO_SLOTS_H

#include "pimd-ext/io/kernel.h"

struct port;
struct router;

struct claim {
	char name[IFNAMSIZ];
	msec_t expiry;
};

struct slots {
	struct claim claims[KERNEL_SLOTS];
	struct timer save;
};

/* The one reads the file, and the other leaves it as it is. */
void slots_start(struct router *router);
void slots_stop(struct router *router);

/* Other ports have a slot, or want one. */
void slots_changed(struct router *router);

/* The port has left its slot, for a while or for good. */
void slots_vacated(const struct port *port, bool for_good);

/* Who has to make room for the port, or NULL. */
struct port *slots_usurper(const struct port *port);

/* For apply(), once both protocols are configured. */
void slots_advise(struct router *router);

#endif
