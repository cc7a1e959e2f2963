/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of this folder ask of each other. */
#ifndef MCAST_MRIB_INTERNAL_H
#define MCAST_MRIB_INTERNAL_H

#include "lib/mrib/mrib.h"

enum lookup_mode {
	MRIB_THEN_URIB,
	MRIB_ONLY,
	URIB_ONLY,
	LOWER_DISTANCE,
	LONGER_PREFIX,
};

/* table.c */

/* Replaces the paths that a VRF has of one family and type. */
void mrib_replace(const struct live_vrf *vrf, int family, uint8_t type,
		  const struct mrib_path *paths, size_t count);
void mrib_forget(const struct live_vrf *vrf);

/* The longest match that is reachable. @route has room for MULTIPATH_NUM. */
void mrib_match(const struct live_vrf *vrf, struct addr address,
		struct route *route);

/* watch.c */

void mrib_set_mode(enum lookup_mode mode);
/* Has every watch looked up again. */
void mrib_review_soon(void);

/* bgp.c */

void mrib_bgp_start(const struct mrib_needs *needs);
void mrib_bgp_stop(void);
/* A VRF has appeared, of which bgpd may have had routes already. */
void mrib_bgp_reread(const struct live_vrf *vrf);

#endif
