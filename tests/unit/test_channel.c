// SPDX-License-Identifier: GPL-2.0-or-later
/* Both ends of a channel, through a zebra that may lose anything. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "lib/base/rng.h"
#include "lib/channel/channel.h"
#include "lib/channel/number.h"

#define FACTS 100000
#define QUEUE_SIZE 64
#define GROUP 0xef000000
#define SOURCE 0xc0000201
#define RP 0x0aff0001

/* Fact N is about group N. */
struct end {
	struct channel *channel;
	bool states[FACTS];
	bool has_heard[FACTS];
	size_t heard_count;
	size_t withdrawals;
	size_t packets;
	uint32_t last_rp;

	/* What zebra holds for it. */
	struct {
		size_t length;
		uint8_t bytes[CHANNEL_MESSAGE_MAX];
	} queue[QUEUE_SIZE];
	size_t first, queued;
	bool stalled;
	struct timer delivery;
};

static struct virtual_clock world;
static struct end ends[2];
static struct end *const pimd = &ends[CHANNEL_PIMD];
static struct end *const msdpd = &ends[CHANNEL_MSDPD];
static bool zebra_runs;
static int loss_percent;
static struct rng rng;

/* Only differences may be reported. */
static void remote_source(void *context, struct addr source, struct addr group,
			  bool present)
{
	struct end *end = context;
	bool *known = &end->has_heard[addr_to_number(group) - GROUP];

	assert_int_not_equal(*known, present);
	*known = present;
	end->heard_count += present ? 1 : -1;
	end->withdrawals += !present;
}

static void local_source(void *context, struct addr source, struct addr group,
			 struct addr rp, bool active)
{
	if (!active || !msdpd->has_heard[addr_to_number(group) - GROUP])
		remote_source(context, source, group, active);
	else
		assert_int_not_equal(addr_to_number(rp), msdpd->last_rp);
	msdpd->last_rp = addr_to_number(rp);
}

static void group_wanted(void *context, struct addr group, bool wanted)
{
	assert_int_equal(channel_group_is_wanted(msdpd->channel, group),
			 wanted);
	remote_source(context, ADDR_ANY, group, wanted);
}

static void data(void *context, const uint8_t *packet, size_t length)
{
	struct end *end = context;

	assert_true(end->has_heard[0]);
	end->packets++;
}

static const struct channel_ops ops = {
	.remote_source = remote_source,
	.remote_data = data,
	.local_source = local_source,
	.group_wanted = group_wanted,
	.local_data = data,
};

static void deliver(struct timer *timer)
{
	struct end *end = container_of(timer, struct end, delivery);

	for (; end->queued && !end->stalled; end->queued--, end->first++)
		if (end->channel)
			channel_receive(
				end->channel,
				end->queue[end->first % QUEUE_SIZE].bytes,
				end->queue[end->first % QUEUE_SIZE].length);
}

static void send_to(void *transport, const uint8_t *message, size_t length)
{
	struct end *end = transport;
	size_t slot = (end->first + end->queued) % QUEUE_SIZE;

	assert_true(length <= CHANNEL_MESSAGE_MAX);
	if (!zebra_runs || rng_between(&rng, 1, 100) <= loss_percent)
		return;
	assert_true(end->queued++ < QUEUE_SIZE);
	end->queue[slot].length = length;
	memcpy(end->queue[slot].bytes, message, length);
	timer_start_by(&world.timers, &end->delivery, world.now + 1, deliver);
}

static void run(msec_t duration)
{
	virtual_clock_advance(&world, duration);
}

/* pimd states sources for even groups, and wants odd ones. */
static void state(struct end *end, uint32_t fact, bool holds)
{
	struct addr group = addr_from_number(GROUP + fact);
	struct addr source = addr_from_number(SOURCE);

	end->states[fact] = holds;
	if (end == msdpd)
		channel_remote_source(end->channel, source, group, holds);
	else if (fact % 2)
		channel_group_wanted(end->channel, group, holds);
	else
		channel_local_source(end->channel, source, group,
				     addr_from_number(RP), holds);
}

static void state_all(struct end *end, uint32_t count)
{
	for (uint32_t fact = 0; fact < count; fact++)
		state(end, fact, true);
}

static void crash(struct end *end)
{
	if (end->channel)
		channel_free(end->channel);
	end->channel = NULL;
	end->heard_count = 0;
	memset(end->states, 0, sizeof(end->states));
	memset(end->has_heard, 0, sizeof(end->has_heard));
}

static void start(struct end *end)
{
	crash(end);
	end->channel = channel_new(&(struct channel_setup){
		.end = end - ends,
		.timers = &world.timers,
		.seed = rng_next(&rng),
		.ops = &ops,
		.context = end,
		.send = send_to,
		.transport = end == pimd ? msdpd : pimd,
	});
}

static void set_zebra(bool runs)
{
	zebra_runs = runs;
	for (struct end *end = ends; end < ends + 2; end++) {
		end->queued = 0;
		if (runs && end->channel)
			channel_reconnected(end->channel);
	}
}

static void assert_agreed(void)
{
	assert_true(!memcmp(pimd->has_heard, msdpd->states, FACTS));
	assert_true(!memcmp(msdpd->has_heard, pimd->states, FACTS));
}

static int set_up(void **unused)
{
	memset(ends, 0, sizeof(ends));
	virtual_clock_init(&world);
	zebra_runs = true;
	loss_percent = 0;
	rng.state = 1;
	start(pimd);
	start(msdpd);
	run(10);
	return 0;
}

static int tear_down(void **unused)
{
	crash(pimd);
	crash(msdpd);
	run(10);
	return timer_queue_next(&world.timers) != MSEC_NEVER;
}

static void changes_are_heard_once(void **unused)
{
	state_all(pimd, 4);
	state_all(pimd, 4);
	state(msdpd, 7, true);
	state(msdpd, 8, false);
	run(10);
	assert_agreed();

	state(pimd, 0, false);
	state(pimd, 1, false);
	state(pimd, 1, true);
	channel_local_source(pimd->channel, addr_from_number(SOURCE),
			     addr_from_number(GROUP + 2),
			     addr_from_number(RP + 1), true);
	run(10);
	assert_agreed();
	assert_int_equal(msdpd->withdrawals, 1);
	assert_int_equal(msdpd->last_rp, RP + 1);
}

static void facts_travel_in_batches(void **unused)
{
	state_all(msdpd, FACTS);
	run(100);
	assert_agreed();
	assert_true(channel_status(msdpd->channel).messages_sent < FACTS / 500);
}

static void a_slow_listener_does_not_fill_zebra(void **unused)
{
	pimd->stalled = true;
	for (int round = 0; round < 50; round++) {
		for (uint32_t fact = 0; fact < 5000; fact++)
			state(msdpd, fact, round % 2);
		run(SECONDS(1));
	}
	assert_true(pimd->queued < 16);

	pimd->stalled = false;
	deliver(&pimd->delivery);
	run(100);
	assert_agreed();
}

static void a_packet_follows_the_fact_of_its_source(void **unused)
{
	static const uint8_t packet[CHANNEL_MESSAGE_MAX] = { 0x45 };

	for (uint32_t fact = 2000; fact--;)
		state(pimd, fact, true);
	channel_local_data(pimd->channel, packet, 9000);
	channel_local_data(pimd->channel, packet, sizeof(packet));
	run(10);
	assert_int_equal(msdpd->packets, 1);
	assert_int_equal(channel_status(pimd->channel).packets_dropped, 1);
}

static void packets_wait_in_bounded_memory(void **unused)
{
	static const uint8_t packet[1000] = { 0x45 };

	state(msdpd, 0, true);
	for (int i = 0; i < 10000; i++)
		channel_remote_data(msdpd->channel, packet, sizeof(packet));
	run(SECONDS(1));
	assert_in_range(pimd->packets, 1000, 5000);
	assert_int_equal(channel_status(msdpd->channel).packets_dropped,
			 10000 - pimd->packets);
}

static void a_restart_withdraws_only_what_is_not_said_again(void **unused)
{
	for (struct end *end = ends; end < ends + 2; end++) {
		struct end *other = end == pimd ? msdpd : pimd;

		state_all(end, 10);
		state_all(other, 10);
		run(10);
		other->withdrawals = 0;
		start(end);
		run(SECONDS(60));
		assert_int_equal(end->heard_count, 10);
		state_all(end, 6);
		run(SECONDS(59));
		assert_int_equal(other->withdrawals, 0);
		run(SECONDS(2));
		assert_int_equal(other->withdrawals, 4);
		assert_agreed();
	}
}

static void a_restart_of_zebra_withdraws_nothing_that_holds(void **unused)
{
	state_all(pimd, 10);
	run(CHANNEL_SETTLE_TIME);
	set_zebra(false);
	state(pimd, 0, false);
	state(pimd, 20, true);
	run(SECONDS(30));
	set_zebra(true);
	run(100);
	assert_agreed();
	assert_int_equal(msdpd->withdrawals, 1);
}

static void facts_end_with_a_goodbye_or_with_silence(void **unused)
{
	state_all(msdpd, 10);
	run(10);
	channel_goodbye(msdpd->channel);
	crash(msdpd);
	run(10);
	assert_int_equal(pimd->heard_count, 0);

	start(msdpd);
	state_all(msdpd, 10);
	run(10);
	crash(msdpd);
	run(CHANNEL_HOLD_TIME - SECONDS(1));
	assert_int_equal(pimd->heard_count, 10);
	run(SECONDS(1));
	assert_int_equal(pimd->heard_count, 0);
	assert_false(channel_status(pimd->channel).connected);
}

static void the_loss_of_a_last_batch_is_noticed(void **unused)
{
	loss_percent = 100;
	state(pimd, 0, true);
	run(10);
	loss_percent = 0;
	run(SECONDS(11));
	assert_agreed();
}

static void foreign_messages_are_refused(void **unused)
{
	static const uint8_t version_2[] = { 0x08, 2 };
	static const uint8_t bad_body[] = { 0x08, 1, 0x1a, 1, 0xff };
	static const uint8_t vrf_7[] = { 0x08, 1, 0x10, 7 };
	uint32_t vrf;

	state(msdpd, 0, true);
	run(10);
	channel_receive(pimd->channel, version_2, sizeof(version_2));
	channel_receive(pimd->channel, bad_body, sizeof(bad_body));
	channel_receive(pimd->channel, bad_body, 3);
	channel_receive(pimd->channel, vrf_7, sizeof(vrf_7));
	run(10);
	assert_int_equal(channel_status(pimd->channel).messages_refused, 3);
	assert_agreed();
	assert_true(channel_message_vrf(vrf_7, sizeof(vrf_7), &vrf));
	assert_int_equal(vrf, 7);
}

static void upset(struct end *end)
{
	switch (rng_between(&rng, 0, 7)) {
	case 0:
		crash(end);
		break;
	case 1:
	case 2:
		start(end);
		break;
	case 3:
		set_zebra(!zebra_runs);
		break;
	case 4:
		if (end->channel)
			channel_goodbye(end->channel);
		crash(end);
		break;
	default:
		for (int i = 0; end->channel && i < 50; i++)
			state(end, rng_between(&rng, 0, 99),
			      rng_next(&rng) % 2);
	}
}

static void any_order_of_starts_and_deaths_converges(void **unused)
{
	static const msec_t pauses[] = { 0, 1, 2, SECONDS(5), SECONDS(100) };

	for (int round = 0; round < 500; round++) {
		loss_percent = round % 2 * 20;
		for (int step = 0; step < 12; step++) {
			upset(&ends[rng_next(&rng) % 2]);
			run(pauses[rng_next(&rng) % array_size(pauses)]);
		}
		loss_percent = 0;
		if (!zebra_runs)
			set_zebra(true);
		for (struct end *end = ends; end < ends + 2; end++)
			if (!end->channel)
				start(end);
		run(CHANNEL_SETTLE_TIME + SECONDS(1));
		assert_agreed();
	}
}

#define CHANNEL_TEST(name)                                                     \
	cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		CHANNEL_TEST(changes_are_heard_once),
		CHANNEL_TEST(facts_travel_in_batches),
		CHANNEL_TEST(a_slow_listener_does_not_fill_zebra),
		CHANNEL_TEST(a_packet_follows_the_fact_of_its_source),
		CHANNEL_TEST(packets_wait_in_bounded_memory),
		CHANNEL_TEST(a_restart_withdraws_only_what_is_not_said_again),
		CHANNEL_TEST(a_restart_of_zebra_withdraws_nothing_that_holds),
		CHANNEL_TEST(facts_end_with_a_goodbye_or_with_silence),
		CHANNEL_TEST(the_loss_of_a_last_batch_is_noticed),
		CHANNEL_TEST(foreign_messages_are_refused),
		CHANNEL_TEST(any_order_of_starts_and_deaths_converges),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
