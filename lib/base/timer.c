// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/timer.h"

static int timer_compare(const struct timer *a, const struct timer *b)
{
	if (a->deadline != b->deadline)
		return a->deadline < b->deadline ? -1 : 1;
	/* The difference stays right when the counter wraps. */
	return (int32_t)(a->sequence - b->sequence);
}

DECLARE_HEAP(timer_heap, struct timer, queued, timer_compare);

void timer_stop(struct timer_queue *queue, struct timer *timer)
{
	if (!timer_running(timer))
		return;
	timer_heap_del(&queue->heap, timer);
	timer->expire = NULL;
}

void timer_start_at(struct timer_queue *queue, struct timer *timer,
		    msec_t deadline, void (*expire)(struct timer *timer))
{
	timer_stop(queue, timer);
	if (deadline == MSEC_NEVER)
		return;

	timer->deadline = deadline;
	timer->expire = expire;
	timer->sequence = queue->next_sequence++;
	timer_heap_add(&queue->heap, timer);
	if (queue->wake && timer_heap_first(&queue->heap) == timer)
		queue->wake(queue, deadline);
}

void timer_start(struct timer_queue *queue, struct timer *timer, msec_t delay,
		 void (*expire)(struct timer *timer))
{
	msec_t deadline = delay == MSEC_NEVER ? delay
					      : timer_now(queue) + delay;

	timer_start_at(queue, timer, deadline, expire);
}

void timer_start_by(struct timer_queue *queue, struct timer *timer,
		    msec_t deadline, void (*expire)(struct timer *timer))
{
	if (deadline < timer_deadline(timer))
		timer_start_at(queue, timer, deadline, expire);
}

msec_t timer_remaining(struct timer_queue *queue, const struct timer *timer)
{
	msec_t left;

	if (!timer_running(timer))
		return MSEC_NEVER;
	left = timer->deadline - timer_now(queue);
	return left > 0 ? left : 0;
}

msec_t timer_queue_next(const struct timer_queue *queue)
{
	const struct timer *first = timer_heap_const_first(&queue->heap);

	return first ? first->deadline : MSEC_NEVER;
}

bool timer_queue_fire(struct timer_queue *queue)
{
	struct timer *first = timer_heap_first(&queue->heap);
	void (*expire)(struct timer *);

	if (!first || first->deadline > timer_now(queue))
		return false;
	expire = first->expire;
	timer_stop(queue, first);
	expire(first);
	return true;
}

static msec_t virtual_now(struct timer_queue *queue)
{
	return container_of(queue, struct virtual_clock, timers)->now;
}

void virtual_clock_init(struct virtual_clock *clock)
{
	/* Like the monotonic clock, it never reads zero. */
	*clock = (struct virtual_clock){
		.timers.clock = virtual_now,
		.now = SECONDS(1000),
	};
}

void virtual_clock_advance(struct virtual_clock *clock, msec_t duration)
{
	msec_t end = clock->now + duration;
	msec_t next;

	while ((next = timer_queue_next(&clock->timers)) <= end) {
		if (next > clock->now)
			clock->now = next;
		timer_queue_fire(&clock->timers);
	}
	clock->now = end;
}
