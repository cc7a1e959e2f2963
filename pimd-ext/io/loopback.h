/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Once a device is a vif, Linux loops back a copy of the IPv4 multicast that is
 * sent on it. A loopback or a VRF's device returns the packet itself as well,
 * so every receiver would get two. A traffic-control filter drops the copy.
 */
#ifndef MCAST_IO_LOOPBACK_H
#define MCAST_IO_LOOPBACK_H

#include <stdbool.h>

/* All zeroes is none. */
struct loopback_filter {
	int ifindex;
	/* The qdisc that holds it is no one else's. */
	bool own_qdisc;
	/* Why there is none, as an errno value. */
	int error;
};

/* Takes over one that an earlier pimd has left. */
void loopback_filter_add(struct loopback_filter *filter, int ifindex);
void loopback_filter_remove(struct loopback_filter *filter);

#endif
