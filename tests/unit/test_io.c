// SPDX-License-Identifier: GPL-2.0-or-later
/* The event loop and route watches. tests/host/test_zebra.py adds zebra. */
#include <zebra.h>

#include <setjmp.h>

#include <cmocka.h>
#include <lib/thread.h>

#include "lib/io/internal.h"
#include "lib/io/loop.h"

static char trace[64];
static bool finished;

static void note(char event)
{
	size_t length = strlen(trace);

	assert_true(length + 1 < sizeof(trace));
	trace[length] = event;
}

static int start_loop(void **state)
{
	memset(trace, 0, sizeof(trace));
	finished = false;
	loop_init(thread_master_create(NULL));
	return 0;
}

static int stop_loop(void **state)
{
	struct thread_master *master = loop_master();

	loop_finish();
	thread_master_free(master);
	return 0;
}

static void run(void)
{
	struct thread task;

	while (!finished && thread_fetch(loop_master(), &task))
		thread_call(&task);
}

static struct timer timers[3];

static void ring(struct timer *timer)
{
	note((char)('0' + (timer - timers)));
	finished = timer == &timers[0];
}

static void an_earlier_timer_moves_the_alarm(void **state)
{
	msec_t start = timer_now(loop_timers());

	timer_start(loop_timers(), &timers[0], SECONDS(3600), ring);
	timer_start_at(loop_timers(), &timers[0], start + 20, ring);
	timer_start_at(loop_timers(), &timers[1], start + 10, ring);
	timer_start_at(loop_timers(), &timers[2], start + 1, ring);
	timer_stop(loop_timers(), &timers[2]);
	run();
	assert_string_equal(trace, "10");
	assert_true(timer_now(loop_timers()) >= start + 20);
}

static void spin(struct timer *timer)
{
	timer_start(loop_timers(), timer, 0, spin);
}

static void read_byte(struct watch *watch)
{
	char byte;

	assert_int_equal(read(watch->fd, &byte, 1), 1);
	note(byte);
	if (byte == 'c') {
		watch_stop(watch);
		free(watch);
		finished = true;
	}
}

static void write_bytes(struct watch *watch)
{
	assert_int_equal(write(watch->fd, "abc", 3), 3);
	watch_stop(watch);
}

static void busy_timers_do_not_starve_descriptors(void **state)
{
	struct watch writer = {};
	int fds[2];

	assert_int_equal(pipe(fds), 0);
	spin(&timers[0]);
	watch_read(calloc(1, sizeof(struct watch)), fds[0], read_byte);
	watch_write(&writer, fds[1], write_bytes);
	run();
	assert_string_equal(trace, "abc");
	timer_stop(loop_timers(), &timers[0]);
	close(fds[0]);
	close(fds[1]);
}

static struct route_watch watches[3];

static struct addr host(uint32_t number)
{
	return addr_from_v4((struct in_addr){ htonl(0x0a000000 + number) });
}

static void answer(uint32_t first, uint32_t second, uint32_t metric)
{
	struct route_hop hops[] = { { 1, host(first) }, { 1, host(second) } };
	struct route route = { .metric = metric, .hops = hops, .hop_count = 2 };

	route.prefix = addr_to_host_prefix(host(9));
	route_answered(VRF_DEFAULT, &route.prefix, &route);
}

static void told(struct route_watch *watch)
{
	note((char)('0' + (watch - watches)));
}

static void only_differences_are_told(void **state)
{
	route_watch_start(&watches[0], VRF_DEFAULT, host(9), told);
	route_watch_start(&watches[1], 7, host(9), told);
	assert_null(route_watch_get(&watches[0]));

	answer(2, 1, 5);
	answer(1, 2, 5);
	assert_string_equal(trace, "0");
	assert_true(addr_equal(route_watch_get(&watches[0])->hops[0].gateway,
			       host(1)));
	answer(1, 2, 6);
	answer(2, 2, 6);
	assert_string_equal(trace, "000");

	route_watch_start(&watches[1], VRF_DEFAULT, host(9), told);
	assert_int_equal(route_watch_get(&watches[1])->hop_count, 1);
	route_watch_stop(&watches[0]);
	route_watch_stop(&watches[1]);
}

static void stop_all(struct route_watch *watch)
{
	note('x');
	for (size_t i = 0; i < array_size(watches); i++)
		route_watch_stop(&watches[i]);
}

static void a_watch_may_stop_the_others(void **state)
{
	for (size_t i = 0; i < array_size(watches); i++)
		route_watch_start(&watches[i], VRF_DEFAULT, host(9), stop_all);
	answer(1, 2, 5);
	answer(1, 3, 5);
	assert_string_equal(trace, "x");

	route_watch_start(&watches[0], VRF_DEFAULT, host(9), told);
	assert_null(route_watch_get(&watches[0]));
	route_watch_stop(&watches[0]);
}

#define io_test(test)                                                          \
	cmocka_unit_test_setup_teardown(test, start_loop, stop_loop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		io_test(an_earlier_timer_moves_the_alarm),
		io_test(busy_timers_do_not_starve_descriptors),
		io_test(only_differences_are_told),
		io_test(a_watch_may_stop_the_others),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
