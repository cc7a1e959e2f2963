/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Linux's own check on source addresses, which multicast has to pass too. */
#ifndef MCAST_IO_RP_FILTER_H
#define MCAST_IO_RP_FILTER_H

#include "pimd-ext/link.h"

/* Whether it would drop a packet from @source on the link. IPv6 has none. */
bool rp_filter_drops(const struct link *link, struct addr source);

#endif
