// SPDX-License-Identifier: GPL-2.0-or-later
/* Timers, and the random numbers and rate limits that go with them. */
#include <zebra.h>

#include "lib/base/ratelimit.h"
#include "lib/base/rng.h"
#include "tests/unit/literals.h"

struct alarm {
	struct timer timer;
	char name;
	msec_t rang;
};

static struct virtual_clock world;
static struct timer_queue *const queue = &world.timers;
static struct alarm a, b, c;
static char order[16];

static int reset(void **state)
{
	virtual_clock_init(&world);
	a = (struct alarm){ .name = 'a' };
	b = (struct alarm){ .name = 'b' };
	c = (struct alarm){ .name = 'c' };
	order[0] = '\0';
	return 0;
}

static void ring(struct timer *timer)
{
	struct alarm *alarm = container_of(timer, struct alarm, timer);

	assert_false(timer_running(timer));
	alarm->rang = world.now;
	strlcat(order, (char[]){ alarm->name, '\0' }, sizeof(order));
}

static void ring_and_defer(struct timer *timer)
{
	ring(timer);
	timer_start(queue, timer, 0, ring);
}

static void fires_on_time_and_not_before(void **state)
{
	msec_t start = world.now;

	timer_start(queue, &a.timer, 100, ring);
	virtual_clock_advance(&world, 99);
	assert_false(timer_queue_fire(queue));
	assert_int_equal(timer_remaining(queue, &a.timer), 1);
	virtual_clock_advance(&world, 50);
	assert_int_equal(a.rang, start + 100);
	assert_int_equal(world.now, start + 149);
	assert_int_equal(timer_remaining(queue, &a.timer), MSEC_NEVER);
}

static void equal_deadlines_keep_their_order(void **state)
{
	queue->next_sequence = UINT32_MAX - 1;
	timer_start(queue, &a.timer, 5, ring_and_defer);
	timer_start(queue, &b.timer, 5, ring);
	timer_start(queue, &c.timer, 5, ring);
	virtual_clock_advance(&world, 5);
	assert_string_equal(order, "abca");
}

static void stops_restarts_and_never(void **state)
{
	timer_stop(queue, &a.timer);
	timer_start(queue, &a.timer, 1, ring);
	timer_start(queue, &b.timer, 2, ring);
	timer_start(queue, &c.timer, 3, ring);
	timer_start(queue, &a.timer, 4, ring);
	timer_start(queue, &b.timer, MSEC_NEVER, ring);
	virtual_clock_advance(&world, 10);
	assert_string_equal(order, "ca");
	assert_int_equal(timer_queue_next(queue), MSEC_NEVER);
}

static void start_by_only_hastens(void **state)
{
	msec_t start = world.now;

	timer_start_by(queue, &a.timer, start + 20, ring);
	timer_start_by(queue, &a.timer, start + 10, ring);
	timer_start_by(queue, &a.timer, start + 30, ring);
	timer_start_by(queue, &a.timer, MSEC_NEVER, ring);
	virtual_clock_advance(&world, 40);
	assert_int_equal(a.rang, start + 10);
}

static void overdue_timer_does_not_turn_the_clock_back(void **state)
{
	msec_t start = world.now;

	timer_start_at(queue, &a.timer, start - 5, ring);
	assert_int_equal(timer_remaining(queue, &a.timer), 0);
	virtual_clock_advance(&world, 0);
	assert_int_equal(a.rang, start);
}

static void note_wake(struct timer_queue *woken, msec_t deadline)
{
	check_expected(deadline);
}

static void wakes_for_a_new_earliest_timer(void **state)
{
	queue->wake = note_wake;
	expect_value(note_wake, deadline, world.now + 20);
	expect_value(note_wake, deadline, world.now + 10);
	timer_start(queue, &a.timer, 20, ring);
	timer_start(queue, &b.timer, 30, ring);
	timer_start(queue, &c.timer, 10, ring);
	virtual_clock_advance(&world, 30);
}

static void random_use_agrees_with_a_plain_list(void **state)
{
	static struct alarm alarms[200];
	msec_t expected[array_size(alarms)] = {};
	struct rng rng = { 1 };

	for (int step = 0; step < 20000; step++) {
		size_t i = rng_next(&rng) % array_size(alarms);
		msec_t delay = rng_between(&rng, 0, 500);

		assert_int_equal(alarms[i].rang,
				 expected[i] <= world.now ? expected[i] : 0);
		alarms[i].rang = 0;
		expected[i] = delay % 4 ? world.now + delay : 0;
		if (expected[i])
			timer_start(queue, &alarms[i].timer, delay, ring);
		else
			timer_stop(queue, &alarms[i].timer);
		virtual_clock_advance(&world, rng_between(&rng, 0, 2));
	}
	virtual_clock_advance(&world, 500);
}

static void random_numbers_repeat_and_fill_their_range(void **state)
{
	struct rng rng = { 0 };
	unsigned int seen[5] = {};

	/* The published first outputs of SplitMix64. */
	assert_int_equal(rng_next(&rng), 0xe220a8397b1dcdaf);
	assert_int_equal(rng_next(&rng), 0x6e789e6aa1b965f4);
	assert_int_equal(rng_between(&rng, 7, 7), 7);
	for (int i = 0; i < 5000; i++) {
		int64_t index = rng_between(&rng, -2, 2) + 2;

		assert_in_range(index, 0, 4);
		seen[index]++;
	}
	for (size_t i = 0; i < array_size(seen); i++)
		assert_in_range(seen[i], 900, 1100);
}

static void rate_limit_passes_one_burst_a_window(void **state)
{
	struct ratelimit limit = {};
	unsigned int passed = 0;

	for (msec_t now = 1; now <= 3 * RATELIMIT_WINDOW; now++)
		passed += ratelimit_allows(&limit, now);
	assert_int_equal(passed, 3 * RATELIMIT_BURST);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(fires_on_time_and_not_before, reset),
		cmocka_unit_test_setup(equal_deadlines_keep_their_order, reset),
		cmocka_unit_test_setup(stops_restarts_and_never, reset),
		cmocka_unit_test_setup(start_by_only_hastens, reset),
		cmocka_unit_test_setup(
			overdue_timer_does_not_turn_the_clock_back, reset),
		cmocka_unit_test_setup(wakes_for_a_new_earliest_timer, reset),
		cmocka_unit_test_setup(random_use_agrees_with_a_plain_list,
				       reset),
		cmocka_unit_test(random_numbers_repeat_and_fill_their_range),
		cmocka_unit_test(rate_limit_passes_one_burst_a_window),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
