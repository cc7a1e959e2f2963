/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Flows that get no entry. Linux holds each for ten seconds, in a list without
 * a limit that it searches for every new flow and entry. That spares us their
 * reports, so the latest stay there, and the others are taken out.
 */
#ifndef MCAST_IO_REFUSALS_H
#define MCAST_IO_REFUSALS_H

#include "pimd-ext/io/mroute.h"

#define REFUSALS_HELD 512

struct refusal {
	struct addr source;
	struct addr group;
	/* When the kernel forgets it. */
	msec_t expiry;
	int vif;
};

/* All zeroes is empty. */
struct refusals {
	struct refusal ring[REFUSALS_HELD];
	size_t oldest;
};

/* @fd is the routing socket, and @vif where the flow came in. */
void refusals_add(struct refusals *refusals, const struct mroute_calls *calls,
		  int fd, const struct kernel_report *report, int vif);

#endif
