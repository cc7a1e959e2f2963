/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The peer-RPF route to each RP (RFC 3618 10.1): that of the multicast RIB,
 * with bgpd's details of it.
 */
#ifndef MCAST_MSDPD_IO_MRIB_H
#define MCAST_MSDPD_IO_MRIB_H

#include "lib/io/vrf.h"
#include "msdpd/msdp/msdp.h"

struct mrib *mrib_new(struct msdp *msdp, const struct live_vrf *vrf);
/* After msdp_free(), which stops all tracking. */
void mrib_free(struct mrib *mrib);

/* As track_route() in struct msdp_ops. */
void mrib_track(struct mrib *mrib, struct addr rp, bool track);

#endif
