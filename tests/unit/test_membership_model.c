// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The engine against a model: hosts that change their filters at random and
 * answer queries as RFC 3376 5 says. What any host wants is forwarded at every
 * moment, and once they have been quiet for long enough, nothing else is.
 */
#include "lib/base/rng.h"
#include "tests/unit/membership_lan.h"

#define SEEDS 12
#define HOSTS 8
#define GROUPS 2
#define MAX_ANSWERS 1024

/* A set has a bit for each of "abcde". No filter names e: it is "the rest". */
#define ALL 0x1f
#define NAMEABLE 0x0f

struct filter {
	bool exclude;
	unsigned int sources;
};

struct answer {
	msec_t due;
	unsigned int host;
	unsigned int group;
	/* Empty unless the query named sources. */
	unsigned int sources;
};

static struct model {
	struct lan *lan;
	uint64_t seed;
	struct rng rng;
	enum membership_dialect dialects[HOSTS];
	struct filter filters[HOSTS][GROUPS];
	struct answer answers[MAX_ANSWERS];
	size_t answer_count;
	/* Whether hosts may exclude sources, and vanish without a word. */
	bool unruly;
} model;

static unsigned int draw(unsigned int count)
{
	return rng_between(&model.rng, 0, count - 1);
}

static unsigned int wanted_by(struct filter filter)
{
	return filter.exclude ? ALL & ~filter.sources : filter.sources;
}

static void send_record(unsigned int host, unsigned int group, uint8_t type,
			unsigned int sources)
{
	char letters[6] = "";

	for (int i = 0; i < 5; i++)
		if (sources & 1U << i)
			letters[strlen(letters)] = (char)('a' + i);
	model.lan->group = lan_group(model.lan, group);
	lan_report(model.lan, 1 + host, type, letters);
}

static void send_old_state(unsigned int host, unsigned int group, bool member)
{
	model.lan->group = lan_group(model.lan, group);
	if (member)
		lan_old_report(model.lan, 1 + host, model.dialects[host]);
	else if (model.dialects[host] != DIALECT_IGMP1)
		lan_old_leave(model.lan, 1 + host);
}

/* RFC 3376 5.1 */
static void send_change(unsigned int host, unsigned int group,
			struct filter old, struct filter new)
{
	unsigned int allowed = wanted_by(new) & ~wanted_by(old);
	unsigned int blocked = wanted_by(old) & ~wanted_by(new);

	if (model.dialects[host] != DIALECT_IGMP3_MLD2) {
		if (old.exclude != new.exclude)
			send_old_state(host, group, new.exclude);
	} else if (old.exclude != new.exclude) {
		send_record(host, group,
			    new.exclude ? RECORD_TO_EX : RECORD_TO_IN,
			    new.sources);
	} else {
		send_record(host, group, RECORD_ALLOW, allowed);
		send_record(host, group, RECORD_BLOCK, blocked);
	}
}

/* RFC 3376 5.2 */
static void send_answer(struct answer answer)
{
	struct filter filter = model.filters[answer.host][answer.group];

	if (!wanted_by(filter))
		return;
	if (model.dialects[answer.host] != DIALECT_IGMP3_MLD2)
		send_old_state(answer.host, answer.group, true);
	else if (answer.sources)
		send_record(answer.host, answer.group, RECORD_IS_IN,
			    answer.sources & wanted_by(filter));
	else
		send_record(answer.host, answer.group,
			    filter.exclude ? RECORD_IS_EX : RECORD_IS_IN,
			    filter.sources);
}

static void hear_query(struct lan *lan, const struct lan_query *query)
{
	unsigned int time = query->response_code *
			    (lan->family == AF_INET ? 100 : 1);
	struct answer answer = {};

	for (size_t i = 0; i < query->source_count; i++)
		answer.sources |= 1U << (query->sources[i].bytes[15] - 'a');
	for (answer.group = 0; answer.group < GROUPS; answer.group++) {
		if (!addr_is_any(query->group) &&
		    !addr_equal(query->group, lan_group(lan, answer.group)))
			continue;
		for (answer.host = 0; answer.host < HOSTS; answer.host++) {
			bool slow = model.dialects[answer.host] ==
				    DIALECT_IGMP1;

			answer.due = lan->clock.now + draw(slow ? 10000 : time);
			assert_true(model.answer_count < MAX_ANSWERS);
			model.answers[model.answer_count++] = answer;
		}
	}
}

static void check(bool exactly)
{
	struct lan *lan = model.lan;

	for (unsigned int group = 0; group < GROUPS; group++) {
		unsigned int wanted = 0, forwarded = 0;

		for (unsigned int host = 0; host < HOSTS; host++)
			wanted |= wanted_by(model.filters[host][group]);
		if (lan->config.lightweight && wanted & ~NAMEABLE)
			wanted = ALL;
		for (int i = 0; i < 5; i++)
			forwarded |= lan_forwards(lan, lan_source(lan, 'a' + i),
						  lan_group(lan, group))
				     << i;
		if (exactly ? forwarded != wanted : wanted & ~forwarded)
			fail_msg(
				"seed %d at %d ms: group %u wants %#x and gets %#x",
				(int)model.seed, (int)lan->clock.now, group,
				wanted, forwarded);
	}
}

static struct answer *next_answer(void)
{
	struct answer *next = NULL;

	for (size_t i = 0; i < model.answer_count; i++)
		if (!next || model.answers[i].due < next->due)
			next = &model.answers[i];
	return next;
}

static void run_for(msec_t duration)
{
	struct lan *lan = model.lan;
	msec_t end = lan->clock.now + duration;

	for (;;) {
		struct answer *next = next_answer();
		msec_t time = MIN(end, timer_queue_next(&lan->clock.timers));

		check(false);
		if (next && next->due < time) {
			struct answer answer = *next;

			*next = model.answers[--model.answer_count];
			lan_wait(lan, answer.due - lan->clock.now);
			send_answer(answer);
		} else if (lan->clock.now < end || time < end) {
			lan_wait(lan, time - lan->clock.now);
		} else {
			return;
		}
	}
}

static void change_a_filter(void)
{
	unsigned int host = draw(HOSTS), group = draw(GROUPS);
	struct filter *filter = &model.filters[host][group];
	struct filter old = *filter;

	*filter = (struct filter){};
	if (draw(2)) {
		if (!model.unruly || draw(4))
			send_change(host, group, old, *filter);
		return;
	}
	filter->exclude = draw(3) == 0;
	if (model.dialects[host] == DIALECT_IGMP3_MLD2 &&
	    (model.unruly || !filter->exclude))
		filter->sources = draw(NAMEABLE + 1);
	send_change(host, group, old, *filter);
}

static void play(struct lan *lan, bool unruly, bool older_hosts,
		 msec_t settling)
{
	lan->on_query = hear_query;
	lan_configure(lan);
	for (uint64_t seed = 1; seed <= SEEDS; seed++) {
		model = (struct model){ .lan = lan,
					.seed = seed,
					.rng = { seed },
					.unruly = unruly };
		for (int host = 0; host < HOSTS; host++)
			model.dialects[host] = DIALECT_IGMP3_MLD2;
		if (older_hosts)
			model.dialects[0] = DIALECT_IGMP2_MLD1;
		if (older_hosts && lan->family == AF_INET)
			model.dialects[1] = DIALECT_IGMP1;
		membership_restart(lan->iface);

		for (int round = 0; round < 25; round++) {
			for (unsigned int n = draw(12); n; n--) {
				change_a_filter();
				run_for(draw(draw(4) ? 1500 : 100000));
			}
			run_for(settling);
			check(true);
		}
	}
}

/* An exclusion waits for the older host's timer, a query, and its own timer. */
#define LONG_ENOUGH SECONDS(260 + 135 + 270)

static void leaves_take_one_last_member_time(void **state)
{
	play(*state, false, false, SECONDS(2) + 1);
}

static void any_filters(void **state)
{
	play(*state, true, false, LONG_ENOUGH);
}

static void any_filters_beside_older_hosts(void **state)
{
	play(*state, true, true, LONG_ENOUGH);
}

static void any_filters_with_tracking(void **state)
{
	struct lan *lan = *state;

	lan->config.explicit_tracking = true;
	play(lan, true, false, LONG_ENOUGH);
	play(lan, true, true, LONG_ENOUGH);
}

static void any_filters_made_lightweight(void **state)
{
	struct lan *lan = *state;

	lan->config.lightweight = true;
	play(lan, true, true, LONG_ENOUGH);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOTH_TESTS(leaves_take_one_last_member_time),
		BOTH_TESTS(any_filters),
		BOTH_TESTS(any_filters_beside_older_hosts),
		BOTH_TESTS(any_filters_with_tracking),
		BOTH_TESTS(any_filters_made_lightweight),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
