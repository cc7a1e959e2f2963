// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/thread.h>

#include "lib/io/loop.h"

/* How long timers may keep descriptors waiting. */
#define TIMER_TURN 5

static void wake(struct timer_queue *queue, msec_t deadline);

static msec_t monotonic_now(struct timer_queue *queue)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return SECONDS(now.tv_sec) + now.tv_nsec / 1000000;
}

static struct {
	struct thread_master *master;
	struct timer_queue timers;
	/* One of libfrr's timers stands for all of ours. It may ring early. */
	struct thread *alarm;
	msec_t alarm_deadline;
	bool firing;
} loop = { .timers = { .clock = monotonic_now, .wake = wake } };

static void fire_timers(struct thread *task)
{
	msec_t end = timer_now(&loop.timers) + TIMER_TURN;

	loop.firing = true;
	while (timer_queue_fire(&loop.timers))
		if (timer_now(&loop.timers) >= end)
			break;
	loop.firing = false;
	wake(&loop.timers, timer_queue_next(&loop.timers));
}

static void wake(struct timer_queue *queue, msec_t deadline)
{
	msec_t delay;

	if (!loop.master || loop.firing || deadline == MSEC_NEVER ||
	    (loop.alarm && loop.alarm_deadline <= deadline))
		return;

	delay = MAX(deadline - timer_now(queue), 0);
	thread_cancel(&loop.alarm);
	thread_add_timer_msec(loop.master, fire_timers, NULL, delay,
			      &loop.alarm);
	loop.alarm_deadline = deadline;
}

struct timer_queue *loop_timers(void)
{
	return &loop.timers;
}

static void watch_arm(struct watch *watch);

static void watch_fire(struct thread *task)
{
	struct watch *watch = THREAD_ARG(task);

	/* First, because the watch may be gone afterwards. */
	watch_arm(watch);
	watch->ready(watch);
}

static void watch_arm(struct watch *watch)
{
	if (watch->writing)
		thread_add_write(loop.master, watch_fire, watch, watch->fd,
				 &watch->task);
	else
		thread_add_read(loop.master, watch_fire, watch, watch->fd,
				&watch->task);
}

static void watch_start(struct watch *watch, int fd, bool writing,
			void (*ready)(struct watch *))
{
	watch->ready = ready;
	if (watch->task && watch->fd == fd && watch->writing == writing)
		return;

	watch_stop(watch);
	watch->fd = fd;
	watch->writing = writing;
	watch_arm(watch);
}

void watch_read(struct watch *watch, int fd, void (*ready)(struct watch *))
{
	watch_start(watch, fd, false, ready);
}

void watch_write(struct watch *watch, int fd, void (*ready)(struct watch *))
{
	watch_start(watch, fd, true, ready);
}

void watch_stop(struct watch *watch)
{
	thread_cancel(&watch->task);
}

void loop_init(struct thread_master *master)
{
	loop.master = master;
	wake(&loop.timers, timer_queue_next(&loop.timers));
}

void loop_finish(void)
{
	thread_cancel(&loop.alarm);
	loop.master = NULL;
}

struct thread_master *loop_master(void)
{
	return loop.master;
}
