/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A queue of timers on a clock that its owner supplies: the monotonic clock in
 * a daemon, a virtual one in tests.
 *
 * Timers with the same deadline fire in the order in which they were started,
 * so one with no delay runs after everything that is already due. That is how
 * engines defer work and cut long jobs into slices.
 */
#ifndef MCAST_BASE_TIMER_H
#define MCAST_BASE_TIMER_H

#include <zebra.h>

#include <lib/typesafe.h>

/* Milliseconds: a duration, or a point on the queue's clock. */
typedef int64_t msec_t;

#define MSEC_NEVER INT64_MAX
#define SECONDS(count) ((msec_t)(count)*1000)

PREDECL_HEAP(timer_heap);

/* Embed it, and find the owner with container_of(). All zeroes is stopped. */
struct timer {
	msec_t deadline;
	/* Set only while the timer runs. */
	void (*expire)(struct timer *timer);
	struct timer_heap_item queued;
	uint32_t sequence;
};

struct timer_queue {
	msec_t (*clock)(struct timer_queue *queue);
	/* Optional: a timer was started that is due before all the others. */
	void (*wake)(struct timer_queue *queue, msec_t deadline);
	struct timer_heap_head heap;
	uint32_t next_sequence;
};

static inline msec_t timer_now(struct timer_queue *queue)
{
	return queue->clock(queue);
}

static inline bool timer_running(const struct timer *timer)
{
	return timer->expire != NULL;
}

static inline msec_t timer_deadline(const struct timer *timer)
{
	return timer_running(timer) ? timer->deadline : MSEC_NEVER;
}

/*
 * Starts or restarts the timer; MSEC_NEVER stops it. A timer is stopped by the
 * time @expire is called, which may restart or free it.
 */
void timer_start_at(struct timer_queue *queue, struct timer *timer,
		    msec_t deadline, void (*expire)(struct timer *timer));
void timer_start(struct timer_queue *queue, struct timer *timer, msec_t delay,
		 void (*expire)(struct timer *timer));

/* As timer_start_at(), but never postpones a timer that is running. */
void timer_start_by(struct timer_queue *queue, struct timer *timer,
		    msec_t deadline, void (*expire)(struct timer *timer));

void timer_stop(struct timer_queue *queue, struct timer *timer);

/* The time left, never negative; MSEC_NEVER if the timer is stopped. */
msec_t timer_remaining(struct timer_queue *queue, const struct timer *timer);

/* The earliest deadline, or MSEC_NEVER. */
msec_t timer_queue_next(const struct timer_queue *queue);

/* Fires the earliest timer if it is due; returns whether one was. */
bool timer_queue_fire(struct timer_queue *queue);

/* A queue whose time passes only on request. */
struct virtual_clock {
	struct timer_queue timers;
	msec_t now;
};

void virtual_clock_init(struct virtual_clock *clock);

/* Jumps from deadline to deadline; a @duration of 0 runs what is due. */
void virtual_clock_advance(struct virtual_clock *clock, msec_t duration);

#endif
