// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/io/loop.h"
#include "pimd-ext/io/refusals.h"

#define KERNEL_HOLD_TIME SECONDS(10)

/* Only an entry takes a flow off the list. It may have a real one by now. */
static void dismiss(const struct refusal *flow,
		    const struct mroute_calls *calls, int fd)
{
	struct pim_usage usage;

	if (!calls->usage(fd, flow->source, flow->group, &usage) &&
	    calls->install(fd, flow->source, flow->group, flow->vif, 0))
		calls->remove(fd, flow->source, flow->group);
}

void refusals_add(struct refusals *refusals, const struct mroute_calls *calls,
		  int fd, const struct kernel_report *report, int vif)
{
	struct refusal *place = &refusals->ring[refusals->oldest];
	msec_t now = timer_now(loop_timers());

	if (now < place->expiry)
		dismiss(place, calls, fd);
	*place = (struct refusal){ report->source, report->group,
				   now + KERNEL_HOLD_TIME, vif };
	refusals->oldest = (refusals->oldest + 1) % REFUSALS_HELD;
}
