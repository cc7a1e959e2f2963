// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Preloaded into a daemon, this sets its wall clock to run ahead by the seconds
 * that the symbolic link /run/clock-step names. The machine's is not touched.
 */
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static time_t step(void)
{
	char text[32] = {};

	if (readlink("/run/clock-step", text, sizeof(text) - 1) < 0)
		return 0;
	return strtol(text, NULL, 10);
}

int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
	if (syscall(SYS_clock_gettime, clock_id, tp))
		return -1;
	if (clock_id == CLOCK_REALTIME || clock_id == CLOCK_REALTIME_COARSE)
		tp->tv_sec += step();
	return 0;
}

int gettimeofday(struct timeval *tv, void *tz)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	*tv = (struct timeval){ now.tv_sec, now.tv_nsec / 1000 };
	return 0;
}

time_t time(time_t *timer)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	if (timer)
		*timer = now.tv_sec;
	return now.tv_sec;
}
