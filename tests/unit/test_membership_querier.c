// SPDX-License-Identifier: GPL-2.0-or-later
/* The election, the queries that we send and those that we hear. */
#include "tests/unit/membership_lan.h"

#define LOWER 5
#define HIGHER 200

/* One second, in either family's unit. */
static uint16_t one_second(const struct lan *lan)
{
	return lan->family == AF_INET ? 10 : 1000;
}

static void hear_general(struct lan *lan, unsigned int router,
			 uint8_t robustness, uint8_t interval_code)
{
	lan_query(lan, router,
		  &(struct lan_query){ .dialect = DIALECT_IGMP3_MLD2,
				       .response_code = 10 * one_second(lan),
				       .robustness = robustness,
				       .interval_code = interval_code });
}

static void assert_querier(struct lan *lan, unsigned int router)
{
	assert_addr(lan->iface->querier, addr_str(lan_node(lan, router)));
}

static void assert_next_query_after(struct lan *lan, msec_t delay)
{
	lan_wait(lan, delay - 1);
	assert_queries(lan, "");
	lan_wait(lan, 1);
	assert_queries(lan, "Q");
}

static void startup_queries_come_faster(void **state)
{
	struct lan *lan = *state;

	lan->config.robustness = 3;
	lan->config.query_interval = SECONDS(40);
	lan_configure(lan);
	assert_queries(lan, "Q");
	assert_next_query_after(lan, SECONDS(10));
	assert_next_query_after(lan, SECONDS(10));
	assert_next_query_after(lan, SECONDS(40));
	assert_next_query_after(lan, SECONDS(40));

	assert_int_equal(lan->last_query.dialect, DIALECT_IGMP3_MLD2);
	assert_int_equal(lan->last_query.robustness, 3);
	assert_int_equal(lan->last_query.interval_code, 40);
	assert_int_equal(lan->last_query.response_code, 10 * one_second(lan));
	lan_report(lan, 1, RECORD_IS_EX, "");
	assert_state(lan, "EX 140");
}

static void higher_address_loses(void **state)
{
	struct lan *lan = *state;

	hear_general(lan, HIGHER, 7, 10);
	/* Lower if the bytes were compared in the wrong order. */
	hear_general(lan, 0x0101, 7, 10);
	assert_querier(lan, LAN_SELF);
	assert_next_query_after(lan, SECONDS(125));
	assert_int_equal(lan->last_query.robustness, 2);
}

static void querier_leaves_and_returns(void **state)
{
	struct lan *lan = *state;

	for (int round = 0; round < 2; round++) {
		hear_general(lan, LOWER, 2, 125);
		lan_wait(lan, SECONDS(200));
		hear_general(lan, LOWER, 2, 125);
		assert_querier(lan, LOWER);
		assert_next_query_after(lan, SECONDS(255));
		assert_querier(lan, LAN_SELF);
		/* Its members have only half a response time left. */
		assert_int_equal(lan->last_query.response_code,
				 5 * one_second(lan));
		assert_next_query_after(lan, SECONDS(125));
	}
}

static void queriers_values_are_adopted_and_given_up(void **state)
{
	struct lan *lan = *state;

	/* The code 0x89 is (16 + 9) << 3 = 200 seconds. */
	hear_general(lan, LOWER, 3, 0x89);
	lan_report(lan, 1, RECORD_IS_EX, "");
	assert_state(lan, "EX 620");
	assert_next_query_after(lan, SECONDS(605));
	assert_int_equal(lan->last_query.robustness, 2);
	assert_int_equal(lan->last_query.interval_code, 125);

	hear_general(lan, LOWER, 0, 0);
	lan_report(lan, 1, RECORD_IS_EX, "");
	assert_state(lan, "EX 270");
}

static void non_querier_follows_the_queriers_questions(void **state)
{
	struct lan *lan = *state;
	struct lan_query query = {
		.dialect = DIALECT_IGMP3_MLD2,
		.group = lan->group,
		.response_code = one_second(lan),
		.suppress = true,
		.sources = { lan_source(lan, 'a'), lan_source(lan, 'c') },
	};

	hear_general(lan, LOWER, 2, 125);
	lan_report(lan, 1, RECORD_IS_EX, "c");
	lan_report(lan, 2, RECORD_IS_IN, "ab");
	lan_report(lan, 1, RECORD_TO_IN, "");
	lan_query(lan, LOWER, &query);
	query.source_count = 2;
	lan_query(lan, LOWER, &query);
	assert_state(lan, "EX 270 a:270 b:270 c:0");

	query.suppress = false;
	lan_query(lan, LOWER, &query);
	assert_state(lan, "EX 270 a:2 b:270 c:0");
	query.source_count = 0;
	lan_query(lan, LOWER, &query);
	assert_state(lan, "EX 2 a:2 b:270 c:0");

	lan_wait(lan, SECONDS(1));
	lan_query(lan, LOWER, &query);
	lan_wait(lan, SECONDS(1));
	assert_forwarded(lan, "b");
	assert_queries(lan, "");
}

static void older_querier_wins_and_is_followed(void **state)
{
	struct lan *lan = *state;

	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	lan_query(lan, LOWER,
		  &(struct lan_query){ .dialect = DIALECT_IGMP2_MLD1,
				       .group = lan->group,
				       .response_code = 20 * one_second(lan) });
	assert_querier(lan, LOWER);
	/* Linear, although the newest version would read 200 otherwise. */
	assert_state(lan, "EX 40");
	assert_int_equal(lan->membership->version_log.passed, 0);

	for (int i = 0; i < 100; i++)
		lan_query(lan, LOWER,
			  &(struct lan_query){ .dialect = DIALECT_IGMP2_MLD1 });
	assert_int_equal(lan->membership->version_log.passed, RATELIMIT_BURST);
}

static void strangers_are_not_elected(void **state)
{
	struct lan *lan = *state;
	const struct addr strangers[] = {
		ADDR_ANY,
		addr_of(lan->family == AF_INET ? "9.9.9.9" : "2001:db8::1"),
	};
	struct lan_packet packet;

	for (size_t i = 0; i < array_size(strangers); i++) {
		lan_begin_query(
			lan, &packet, LOWER,
			&(struct lan_query){ .dialect = DIALECT_IGMP3_MLD2 });
		packet.packet.source = strangers[i];
		lan_deliver(lan, &packet);
	}
	assert_querier(lan, LAN_SELF);
	assert_int_equal(
		membership_drops_for(&lan->iface->statistics, FAULT_SOURCE), 2);
}

static void older_version_sends_short_queries(void **state)
{
	struct lan *lan = *state;

	lan->config.version--;
	lan->config.max_response_time = SECONDS(100);
	lan_configure(lan);
	assert_int_equal(lan->last_query.dialect, DIALECT_IGMP2_MLD1);
	assert_int_equal(lan->last_query.response_code,
			 lan->family == AF_INET ? 255 : 65535);

	lan_report(lan, 1, RECORD_ALLOW, "a");
	assert_state(lan, "none");
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	lan_old_leave(lan, 1);
	assert_queries(lan, "Q Q(G)");
	assert_int_equal(lan->last_query.dialect, DIALECT_IGMP2_MLD1);
	assert_int_equal(lan->last_query.response_code, one_second(lan));
}

static void version_1_ignores_leaves(void **state)
{
	struct lan *lan = *state;

	lan->config.version = 1;
	lan_configure(lan);
	assert_int_equal(lan->last_query.dialect, DIALECT_IGMP1);
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	lan_old_leave(lan, 1);
	assert_state(lan, "EX 270");
	assert_queries(lan, "Q");
}

static uint32_t value_of(uint32_t code, unsigned int mantissa_bits)
{
	uint32_t mantissa = code % (1U << mantissa_bits);
	uint32_t exponent = (code >> mantissa_bits) % 8;

	if (code < 8U << mantissa_bits)
		return code;
	return (mantissa + (1U << mantissa_bits)) << (exponent + 3);
}

/* Hosts never get more time than they have, nor routers a shorter interval. */
static void time_codes_round_to_the_safe_side(void **state)
{
	struct lan *lan = *state;
	const struct lan_query *query = &lan->last_query;
	unsigned int bits = lan->family == AF_INET ? 4 : 12;

	for (uint32_t time = 1; time <= 31744; time += 1 + time / 50) {
		uint32_t wanted = time * one_second(lan) / 10;

		lan->config.query_interval = SECONDS(time);
		lan->config.max_response_time = (msec_t)time * 100;
		lan_configure(lan);
		assert_true(value_of(query->interval_code, 4) >= time);
		assert_true(value_of(query->interval_code - 1, 4) < time);
		assert_true(value_of(query->response_code, bits) <= wanted);
		assert_true(query->response_code == 255 ||
			    value_of(query->response_code + 1, bits) > wanted);
	}
}

static void every_interval_code_is_read(void **state)
{
	struct lan *lan = *state;

	for (uint32_t code = 1; code <= UINT8_MAX; code++) {
		hear_general(lan, LOWER, 2, code);
		assert_int_equal(lan->iface->query_interval,
				 SECONDS(value_of(code, 4)));
	}
}

static void leave_latency_follows_the_settings(void **state)
{
	struct lan *lan = *state;

	lan->config.last_member_count = 4;
	lan->config.last_member_interval = 300;
	lan_configure(lan);
	lan_report(lan, 1, RECORD_TO_EX, "");
	lan_report(lan, 1, RECORD_TO_IN, "");
	lan_wait(lan, 1199);
	assert_queries(lan, "Q(G) Q(G) Q(G) Q(G)");
	assert_int_equal(lan->last_query.response_code,
			 3 * one_second(lan) / 10);
	assert_forwarded(lan, "abcde");
	lan_wait(lan, 1);
	assert_forwarded(lan, "");
}

#define MANY 700

static unsigned int times_queried[MANY];
static unsigned int query_count;

static void count_sources(struct lan *lan, const struct lan_query *query)
{
	query_count++;
	for (size_t i = 0; i < query->source_count; i++)
		times_queried[ntohl(query->sources[i].words[3]) % 1024]++;
}

static void long_queries_split_at_the_mtu(void **state)
{
	static const struct {
		unsigned int mtu, igmp_packets, mld_packets;
	} cases[] = { { 1280, 3, 10 }, { 1500, 2, 8 }, { 9000, 1, 2 } };
	struct lan *lan = *state;
	struct lan_packet packet;

	lan->on_query = count_sources;
	for (size_t i = 0; i < array_size(cases); i++) {
		memset(times_queried, 0, sizeof(times_queried));
		query_count = 0;
		lan->link.mtu = cases[i].mtu;
		lan_begin_report(lan, &packet, 1);
		lan_add_record(lan, &packet, RECORD_ALLOW, "");
		for (int n = 0; n < MANY; n++)
			lan_add_source(lan, &packet, lan_source(lan, 1024 + n));
		lan_add_record(lan, &packet, RECORD_TO_IN, "");
		lan_deliver(lan, &packet);
		lan_wait(lan, SECONDS(2));

		assert_int_equal(query_count,
				 2 * (lan->family == AF_INET
					      ? cases[i].igmp_packets
					      : cases[i].mld_packets));
		for (int n = 0; n < MANY; n++)
			assert_int_equal(times_queried[n], 2);
	}
}

static void new_address_reopens_the_election(void **state)
{
	struct lan *lan = *state;

	lan_report(lan, 1, RECORD_IS_IN, "a");
	hear_general(lan, LOWER, 2, 125);
	lan->link.primary = ADDR_ANY;
	membership_link_changed(lan->iface);
	lan_wait(lan, SECONDS(200));
	assert_queries(lan, "");

	lan->link.primary = lan->addresses[0].local = lan_node(lan, 2);
	membership_link_changed(lan->iface);
	hear_general(lan, LOWER, 2, 125);
	lan_wait(lan, 0);
	assert_queries(lan, "Q");
	assert_querier(lan, 2);
	assert_forwarded(lan, "a");
}

static void hear_specific(struct lan *lan, unsigned int router,
			  uint16_t response_code)
{
	lan_query(lan, router,
		  &(struct lan_query){ .dialect = DIALECT_IGMP3_MLD2,
				       .group = lan->group,
				       .response_code = response_code });
}

static void specific_queries_do_not_put_off_a_take_over(void **state)
{
	struct lan *lan = *state;

	hear_general(lan, LOWER, 2, 125);
	lan_wait(lan, SECONDS(120));
	hear_specific(lan, LOWER, one_second(lan));
	assert_next_query_after(lan, SECONDS(135));
}

static void middle_router_counts_only_once_the_best_is_late(void **state)
{
	struct lan *lan = *state;

	hear_general(lan, LOWER, 2, 125);
	hear_general(lan, LOWER + 1, 7, 10);
	assert_querier(lan, LOWER);
	assert_int_equal(lan->iface->robustness, 2);
	lan_wait(lan, SECONDS(254));
	hear_general(lan, LOWER + 1, 2, 125);
	assert_querier(lan, LOWER + 1);
}

static void hasty_query_leaves_hosts_time_to_answer(void **state)
{
	struct lan *lan = *state;

	lan_report(lan, 1, RECORD_IS_EX, "");
	hear_specific(lan, HIGHER, 1);
	assert_state(lan, "EX 2");
	lan_report(lan, 1, RECORD_IS_EX, "");
	hear_specific(lan, LOWER, 0);
	assert_state(lan, "EX 2");
}

static void version_1_reckons_with_ten_seconds(void **state)
{
	struct lan *lan = *state;

	lan->config.version = 1;
	lan->config.max_response_time = SECONDS(1);
	lan_configure(lan);
	lan_old_report(lan, 1, DIALECT_IGMP1);
	assert_state(lan, "EX 270");
}

static void unlisted_source_ends_with_exclude_mode(void **state)
{
	struct lan *lan = *state;

	hear_general(lan, LOWER, 2, 125);
	lan_report(lan, 1, RECORD_ALLOW, "a");
	lan_report(lan, 1, RECORD_TO_EX, "");
	lan_report(lan, 1, RECORD_TO_IN, "");
	hear_specific(lan, LOWER, one_second(lan));
	lan_wait(lan, SECONDS(2));
	assert_state(lan, "none");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOTH_TESTS(startup_queries_come_faster),
		BOTH_TESTS(higher_address_loses),
		BOTH_TESTS(querier_leaves_and_returns),
		BOTH_TESTS(queriers_values_are_adopted_and_given_up),
		BOTH_TESTS(non_querier_follows_the_queriers_questions),
		BOTH_TESTS(older_querier_wins_and_is_followed),
		BOTH_TESTS(strangers_are_not_elected),
		BOTH_TESTS(older_version_sends_short_queries),
		IGMP_TEST(version_1_ignores_leaves),
		BOTH_TESTS(time_codes_round_to_the_safe_side),
		BOTH_TESTS(every_interval_code_is_read),
		BOTH_TESTS(leave_latency_follows_the_settings),
		BOTH_TESTS(long_queries_split_at_the_mtu),
		BOTH_TESTS(new_address_reopens_the_election),
		BOTH_TESTS(specific_queries_do_not_put_off_a_take_over),
		BOTH_TESTS(middle_router_counts_only_once_the_best_is_late),
		BOTH_TESTS(hasty_query_leaves_hosts_time_to_answer),
		IGMP_TEST(version_1_reckons_with_ten_seconds),
		BOTH_TESTS(unlisted_source_ends_with_exclude_mode),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
