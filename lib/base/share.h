/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How much of a table one party may hold, so that none takes the last of it. */
#ifndef MCAST_BASE_SHARE_H
#define MCAST_BASE_SHARE_H

#include <stdint.h>

/* A limit as low as this is a subscription, and is there to be used up. */
#define SHARE_LEAST 32

/* Of the room that the others leave, the party leaves one in so many. */
static inline uint32_t share_of(uint32_t limit, uint32_t held_by_others,
				unsigned int leaves_one_in)
{
	uint32_t room = limit > held_by_others ? limit - held_by_others : 0;
	uint32_t share = room - room / leaves_one_in;

	return share > SHARE_LEAST ? share : SHARE_LEAST;
}

#endif
