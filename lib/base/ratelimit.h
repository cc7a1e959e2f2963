/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Bounds how often the network can make us log. */
#ifndef MCAST_BASE_RATELIMIT_H
#define MCAST_BASE_RATELIMIT_H

#include "lib/base/timer.h"

#define RATELIMIT_BURST 10
#define RATELIMIT_WINDOW SECONDS(10)

/* All zeroes is ready for use. */
struct ratelimit {
	msec_t window_end;
	unsigned int passed;
};

/* True for the first RATELIMIT_BURST calls in each RATELIMIT_WINDOW. */
static inline bool ratelimit_allows(struct ratelimit *limit, msec_t now)
{
	if (now >= limit->window_end) {
		limit->window_end = now + RATELIMIT_WINDOW;
		limit->passed = 0;
	}
	if (limit->passed == RATELIMIT_BURST)
		return false;
	limit->passed++;
	return true;
}

#endif
