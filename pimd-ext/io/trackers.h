/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps the PIM engine told of the unicast routes that it asks about. */
#ifndef MCAST_IO_TRACKERS_H
#define MCAST_IO_TRACKERS_H

#include "lib/io/vrf.h"
#include "pimd-ext/pim/pim.h"

struct trackers;

struct trackers *trackers_new(struct pim *pim, const struct live_vrf *vrf);

/* After pim_free(), which stops them all. */
void trackers_free(struct trackers *trackers);

void trackers_start(struct trackers *trackers, struct addr address);
void trackers_stop(struct trackers *trackers, struct addr address);

/* An RP's address may have become ours, or ceased to be, on the same route. */
void trackers_addresses_changed(struct trackers *trackers);

#endif
