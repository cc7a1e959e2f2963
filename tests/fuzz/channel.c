// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Both ends of the channel, which state facts and restart while the script
 * loses, repeats, garbles and forges their messages. An end hears only of
 * differences, and once left in peace believes just what the other states.
 */
#include "lib/channel/channel.h"
#include "lib/channel/number.h"
#include "tests/fuzz/fuzz.h"

#define FIRST_GROUP 0xef010000
#define FIRST_SOURCE 0xc0000200
/* More than one message holds. */
#define FACT_COUNT 1024
#define SOURCES_PER_GROUP 4
#define QUEUE_SIZE 32

struct end {
	struct channel *channel;
	/* By the number of the fact: its RP, or 0. */
	uint8_t stated[FACT_COUNT];
	uint8_t believed[FACT_COUNT];
	/* On their way to the other end. */
	struct wire_writer queue[QUEUE_SIZE];
	size_t queued;
};

static struct virtual_clock timeline;
static struct end ends[2];
/* A forgery that keeps the numbering cannot be told from the truth. */
static bool deceived;

typedef void action(struct end *end, struct wire_reader *in);

static struct end *other(const struct end *end)
{
	return &ends[end == ends];
}

static bool is_pimd(const struct end *end)
{
	return end == &ends[CHANNEL_PIMD];
}

/* Source 0 stands for a wanted group. */
static void believe(struct end *end, struct addr source, struct addr group,
		    uint8_t rp)
{
	uint32_t row = addr_to_number(group) - FIRST_GROUP;
	uint32_t column = addr_to_number(source) - FIRST_SOURCE;
	uint8_t *belief;

	assert_true(addr_is_multicast(group));
	if (addr_is_any(source))
		column = 0;
	else if (!column)
		column = SOURCES_PER_GROUP;
	if (row >= FACT_COUNT / SOURCES_PER_GROUP ||
	    column >= SOURCES_PER_GROUP) {
		assert_true(deceived);
		return;
	}
	belief = &end->believed[row * SOURCES_PER_GROUP + column];
	if (!deceived || !rp)
		assert_int_not_equal(*belief, rp);
	*belief = rp;
}

static void remote_source(void *end, struct addr source, struct addr group,
			  bool present)
{
	assert_true(addr_is_unicast(source));
	believe(end, source, group, present);
}

static void local_source(void *end, struct addr source, struct addr group,
			 struct addr rp, bool active)
{
	assert_true(addr_is_unicast(source));
	believe(end, source, group, active ? rp.bytes[15] ?: UINT8_MAX : 0);
}

static void group_wanted(void *context, struct addr group, bool wanted)
{
	struct end *end = context;

	assert_int_equal(channel_group_is_wanted(end->channel, group), wanted);
	believe(end, ADDR_ANY, group, wanted);
}

static void take_data(void *end, const uint8_t *packet, size_t length)
{
	assert_in_range(length, 1, CHANNEL_MESSAGE_MAX);
	if (!deceived)
		assert_int_equal(packet[length - 1], 0x45);
}

static void enqueue(void *transport, const uint8_t *message, size_t length)
{
	struct end *end = transport;

	assert_in_range(length, 1, CHANNEL_MESSAGE_MAX);
	if (end->queued < QUEUE_SIZE)
		end->queue[end->queued++] = (struct wire_writer){
			.start = exact_copy(message, length),
			.length = length,
		};
}

static void open_end(struct end *end)
{
	static const struct channel_ops ops = {
		.remote_source = remote_source,
		.remote_data = take_data,
		.local_source = local_source,
		.group_wanted = group_wanted,
		.local_data = take_data,
	};

	memset(end->stated, 0, sizeof(end->stated));
	memset(end->believed, 0, sizeof(end->believed));
	virtual_clock_advance(&timeline, 1);
	end->channel = channel_new(&(struct channel_setup){
		.end = is_pimd(end) ? CHANNEL_PIMD : CHANNEL_MSDPD,
		.timers = &timeline.timers,
		.seed = (uint64_t)is_pimd(end) << 32,
		.ops = &ops,
		.context = end,
		.send = enqueue,
		.transport = end,
	});
}

static void lose(struct end *end, struct wire_reader *in)
{
	if (!end->queued)
		return;
	free(end->queue[0].start);
	memmove(end->queue, end->queue + 1,
		--end->queued * sizeof(*end->queue));
}

static void deliver_copy(struct end *end, struct wire_reader *in)
{
	if (end->queued)
		channel_receive(other(end)->channel, end->queue[0].start,
				end->queue[0].length);
}

static void exchange(struct end *end, struct wire_reader *in)
{
	for (int rounds = 0; ends[0].queued || ends[1].queued; rounds++) {
		assert_at_most(rounds, 100 * QUEUE_SIZE);
		deliver_copy(end, in);
		lose(end, in);
		virtual_clock_advance(&timeline, 0);
		end = other(end);
	}
}

static void deliver(struct end *end, struct wire_reader *in)
{
	for (unsigned int left = 1 + choose(in, 4); left; left--) {
		deliver_copy(end, in);
		lose(end, in);
	}
}

static void spoil(struct end *end, struct wire_reader *in)
{
	if (!end->queued)
		return;
	deceived = true;
	garble(in, &end->queue[0]);
}

static void forge(struct end *end, struct wire_reader *in)
{
	uint8_t *message = exact_copy(in->at, in->left);
	uint32_t vrf_id;

	deceived = true;
	channel_message_vrf(message, in->left, &vrf_id);
	channel_receive(end->channel, message, in->left);
	free(message);
}

static void state_one(struct end *end, size_t number, uint8_t rp)
{
	size_t column = number % SOURCES_PER_GROUP;
	struct addr source = addr_from_number(FIRST_SOURCE + column);
	struct addr group =
		addr_from_number(FIRST_GROUP + number / SOURCES_PER_GROUP);

	if (is_pimd(end) && column)
		channel_local_source(end->channel, source, group,
				     addr_from_number(FIRST_SOURCE + rp), rp);
	else if (is_pimd(end))
		channel_group_wanted(end->channel, group, rp);
	else if (column)
		channel_remote_source(end->channel, source, group, rp);
	else
		return;
	end->stated[number] = is_pimd(end) && column ? rp : !!rp;
}

static void state(struct end *end, struct wire_reader *in)
{
	size_t first = choose(in, 16);
	size_t count = rarely(in, 128) ? FACT_COUNT - first : 1 + choose(in, 4);
	uint8_t rp = choose(in, 3);

	for (size_t i = 0; i < count; i++)
		state_one(end, first + i, rp);
}

static void pass_data(struct end *end, struct wire_reader *in)
{
	static uint8_t packet[CHANNEL_MESSAGE_MAX + UINT8_MAX];
	size_t length = wire_get8(in);

	if (rarely(in, 4))
		length += CHANNEL_MESSAGE_MAX - UINT8_MAX;
	memset(packet, 0x45, length);
	for (unsigned int left = 1 + choose(in, 12); left; left--)
		(is_pimd(end) ? channel_local_data : channel_remote_data)(
			end->channel, packet, length);
}

static void restart(struct end *end, struct wire_reader *in)
{
	if (choose(in, 2)) {
		channel_reconnected(end->channel);
		return;
	}
	if (choose(in, 2))
		channel_goodbye(end->channel);
	channel_free(end->channel);
	open_end(end);
}

static void pass_time(struct end *end, struct wire_reader *in)
{
	virtual_clock_advance(&timeline, choose_delay(in));
}

static void check_agreement(const struct end *speaker)
{
	const struct end *listener = other(speaker);
	size_t count = 0;

	assert_memory_equal(speaker->stated, listener->believed, FACT_COUNT);
	for (size_t i = 0; i < FACT_COUNT; i++)
		count += speaker->stated[i] != 0;
	assert_int_equal(channel_status(speaker->channel).facts_stated, count);
	assert_int_equal(channel_status(listener->channel).facts_heard, count);
	assert_true(channel_status(listener->channel).connected);
}

static void converge(void)
{
	exchange(ends, NULL);
	if (deceived)
		channel_reconnected(ends[0].channel);
	for (msec_t time = 0; time <= CHANNEL_SETTLE_TIME + SECONDS(20);
	     time += SECONDS(10)) {
		virtual_clock_advance(&timeline, SECONDS(10));
		exchange(ends, NULL);
	}
	check_agreement(&ends[0]);
	check_agreement(&ends[1]);
}

static void run(struct wire_reader script)
{
	static action *const actions[] = {
		state,	   state,     state,   state,	     exchange, exchange,
		exchange,  deliver,   deliver, deliver_copy, lose,     restart,
		pass_data, pass_time, spoil,   forge,
	};
	struct wire_reader step = {};
	bool honest;

	next_step(&script, &step);
	honest = choose(&step, 2);
	deceived = false;
	memset(ends, 0, sizeof(ends));
	virtual_clock_init(&timeline);
	open_end(&ends[0]);
	open_end(&ends[1]);
	while (next_step(&script, &step)) {
		struct end *end = &pick(&step, ends);
		action *act = pick(&step, actions);

		if (!honest || (act != spoil && act != forge))
			act(end, &step);
		virtual_clock_advance(&timeline, 0);
	}
	converge();
	channel_free(ends[0].channel);
	channel_free(ends[1].channel);
	assert_true(timer_queue_next(&timeline.timers) == MSEC_NEVER);
}

const struct fuzz_target channel_target = {
	.name = "channel", .seed = random_script, .seed_count = 60, .run = run
};
