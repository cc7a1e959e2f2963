// SPDX-License-Identifier: GPL-2.0-or-later
/* RFC 3618 5.4 to 5.6 and 11 to 13. Node 5 connects to 9, and listens for 1. */
#include "tests/unit/msdp_rig.h"

#include "lib/base/rng.h"

static const uint8_t keepalive[] = { 4, 0, 3 };

#define assert_session(peer, expected)                                         \
	assert_int_equal(rig_state(5, peer).state, expected)

static void the_lower_address_connects(void **state)
{
	rig_peer(5, 1);
	rig_peer(5, 9);
	rig_start(5);
	assert_session(1, MSDP_LISTEN);
	assert_session(9, MSDP_CONNECTING);

	assert_true(rig_dial(1, 5));
	rig_settle();
	assert_int_equal(nodes[5].to[1].connects, 0);
	for (int peer = 1; peer <= 9; peer += 8) {
		assert_session(peer, MSDP_ESTABLISHED);
		assert_int_equal(nodes[5].to[peer].seen_count, 1);
		assert_int_equal(nodes[5].to[peer].seen[0].type, 4);
	}
}

static void addresses_compare_in_network_order(void **state)
{
	rig_peer(5, 1)->local = rig_addr(IP(9, 0, 0, 200));
	rig_start(5);
	assert_session(1, MSDP_CONNECTING);
}

static void unwelcome_connections_are_refused(void **state)
{
	rig_peer(5, 1);
	rig_peer(5, 2)->shutdown = true;
	rig_peer(5, 3)->obstacle = "no key";
	rig_peer(5, 9);
	rig_start(5);

	assert_false(rig_dial(2, 5));
	assert_false(rig_dial(3, 5));
	assert_false(rig_dial(4, 5));
	assert_false(rig_dial(9, 5));
	assert_false(
		msdp_accept(nodes[5].msdp, rig_addr(PEER(1)), rig_addr(RP(5))));
	assert_int_equal(msdp_summary(nodes[5].msdp).connections_refused, 5);
	assert_session(1, MSDP_LISTEN);
	assert_session(2, MSDP_DISABLED);
	assert_session(3, MSDP_INACTIVE);
}

static void connects_are_retried_on_time(void **state)
{
	nodes[5].to[8].cut = true;
	rig_peer(5, 8);
	rig_start(9);
	rig_peer(5, 9)->connect_retry = 0;
	rig_start(5);

	rig_run(SECONDS(90) - 1);
	assert_int_equal(nodes[5].to[8].connects, 3);
	assert_int_equal(nodes[5].to[9].connects, 90);
	assert_string_equal(rig_state(5, 9).last_reset, "refused");

	msdp_retry(nodes[5].msdp, rig_addr(PEER(8)));
	assert_int_equal(nodes[5].to[8].connects, 4);
}

static void a_shorter_retry_applies_at_once(void **state)
{
	nodes[5].to[9].cut = true;
	rig_peer(5, 9);
	rig_start(5);
	rig_peer(5, 9)->connect_retry = 2;
	rig_apply(5);
	assert_int_equal(rig_state(5, 9).connect_retry_in, SECONDS(2));
}

static void keepalives_fill_only_silence(void **state)
{
	const struct stream_end *end = &nodes[5].to[9];

	STAR(5, 1, 9);
	rig_run(SECONDS(40));
	rig_send_sa(1, 5, PEER(1), SOURCE, GROUP, 1);
	rig_run(SECONDS(125));

	assert_int_equal(end->seen_count, 4);
	assert_int_equal(end->seen[1].type, 1);
	assert_int_equal(end->seen[2].time - end->seen[1].time, SECONDS(60));
	assert_int_equal(end->seen[3].time - end->seen[2].time, SECONDS(60));
}

static void silence_ends_a_session(void **state)
{
	rig_peer(5, 1);
	rig_peer(5, 9);
	rig_start(5);
	rig_dial(1, 5);
	rig_run(SECONDS(70));
	rig_feed(1, 5, keepalive, sizeof(keepalive));
	/* Part of a message is not a message. */
	rig_feed(9, 5, keepalive, 2);

	rig_run(SECONDS(6));
	assert_session(9, MSDP_CONNECTING);
	assert_string_equal(rig_state(5, 9).last_reset, "hold timer expired");
	rig_run(SECONDS(69) - 1);
	assert_session(1, MSDP_ESTABLISHED);
	assert_session(9, MSDP_ESTABLISHED);
	rig_run(1);
	assert_session(1, MSDP_LISTEN);
	assert_int_equal(rig_state(5, 1).counters.resets, 1);
}

static void new_timers_keep_the_session(void **state)
{
	STAR(5, 9);
	rig_peer(5, 9)->keepalive = 1;
	rig_peer(5, 9)->hold_time = 30;
	rig_apply(5);
	rig_run(SECONDS(10));
	assert_int_equal(nodes[5].to[9].seen_count, 12);
	assert_int_equal(rig_state(5, 9).hold_expires_in, SECONDS(20));
	assert_int_equal(rig_state(5, 9).counters.resets, 0);
}

static void a_new_connection_replaces_the_old(void **state)
{
	STAR(5, 1);
	rig_feed(1, 5, keepalive, 1);
	assert_true(rig_dial(1, 5));
	rig_send_sa(1, 5, RP(1), SOURCE, GROUP, 1);
	assert_int_equal(rig_cached(5), 1);
	assert_int_equal(rig_state(5, 1).counters.establishments, 2);
}

static void a_new_source_address_may_change_the_role(void **state)
{
	STAR(5, 9);
	rig_peer(5, 9)->local = rig_addr(PEER(10));
	rig_apply(5);
	assert_session(9, MSDP_LISTEN);
	assert_false(nodes[5].to[9].open);

	rig_peer(5, 9)->local = ADDR_ANY;
	rig_apply(5);
	assert_session(9, MSDP_INACTIVE);
	assert_false(nodes[5].to[9].listening);
}

static void clearing_restarts_one_session_or_all(void **state)
{
	STAR(5, 8, 9);
	assert_true(msdp_clear_peer(nodes[5].msdp, rig_addr(PEER(8))));
	assert_false(msdp_clear_peer(nodes[5].msdp, rig_addr(PEER(7))));
	rig_settle();
	assert_true(msdp_clear_peer(nodes[5].msdp, ADDR_ANY));
	rig_settle();
	assert_int_equal(rig_state(5, 8).counters.establishments, 3);
	assert_int_equal(rig_state(5, 9).counters.establishments, 2);
}

static void peers_come_and_go_in_both_roles(void **state)
{
	rig_start(5);
	for (int round = 0; round < 100; round++) {
		rig_peer(5, 1);
		rig_peer(5, 9);
		rig_apply(5);
		assert_true(rig_dial(1, 5));
		rig_settle();
		rig_send_sa(1, 5, PEER(1), SOURCE, GROUP, 3);
		rig_send_sa(9, 5, PEER(9), SOURCE, GROUP, 3);
		assert_int_equal(rig_cached(5), 6);

		rig_unpeer(5, 1);
		rig_unpeer(5, 9);
		rig_apply(5);
		assert_int_equal(rig_cached(5), 0);
		assert_false(nodes[5].to[1].listening || nodes[5].to[9].open);
	}
}

static void a_stream_may_split_at_any_byte(void **state)
{
	uint8_t bytes[128];
	size_t length = 0;

	STAR(5, 9);
	for (size_t cut = 0; cut <= length; cut++) {
		length = rig_make_sa(bytes, RP(9), SOURCE + cut, GROUP, 2);
		memcpy(bytes + length, keepalive, sizeof(keepalive));
		length += sizeof(keepalive);
		length += rig_make_sa(bytes + length, RP(9), SOURCE + cut,
				      GROUP + 2, 1);
		rig_feed(9, 5, bytes, cut);
		rig_feed(9, 5, bytes + cut, length - cut);
		assert_int_equal(rig_cached(5), 3 * (cut + 1));
	}
	assert_int_equal(rig_state(5, 9).counters.received.keepalive,
			 length + 1);
}

static void other_types_are_counted_and_passed_over(void **state)
{
	struct msdp_message_counts counts;

	STAR(5, 9);
	for (int type = 0; type < 256; type++)
		if (type != 1 && type != 4)
			rig_feed(9, 5, (uint8_t[]){ type, 0, 5, 1, 0 }, 5);
	counts = rig_state(5, 9).counters.received;
	assert_int_equal(counts.sa_request, 1);
	assert_int_equal(counts.sa_response, 1);
	assert_int_equal(counts.notification, 1);
	assert_int_equal(counts.unknown, 251);
	assert_int_equal(counts.total, 254);
	assert_session(9, MSDP_ESTABLISHED);
}

static void an_oversized_message_gives_its_entries_only(void **state)
{
	static uint8_t bytes[UINT16_MAX];
	size_t length = rig_make_sa(bytes, RP(9), SOURCE, GROUP, 2);

	STAR(5, 9);
	rig_make_sa(bytes + length, RP(9), SOURCE, GROUP + 100, 1);
	bytes[1] = bytes[2] = 0xff;
	rig_feed(9, 5, bytes, 10000);
	rig_feed(9, 5, bytes + 10000, sizeof(bytes) - 10000);
	assert_int_equal(rig_cached(5), 2);

	rig_send_sa(9, 5, RP(9), SOURCE, GROUP + 2, 1);
	assert_int_equal(rig_cached(5), 3);
	assert_int_equal(rig_state(5, 9).counters.oversized, 1);
	assert_int_equal(rig_state(5, 9).counters.resets, 0);
}

static void a_format_error_closes_only_its_session(void **state)
{
	static const struct {
		uint8_t bytes[20];
		size_t length;
		const char *cause;
	} errors[] = {
		{ { 9, 0, 2 }, 3, "length below 3" },
		{ { 4, 0, 4, 0 }, 4, "KeepAlive" },
		{ { 1, 0, 7 }, 7, "entry count" },
		{ { 1, 0, 20, 2, 10, 0, 0, 1 }, 20, "entry count" },
	};

	STAR(5, 1, 9);
	for (size_t i = 0; i < array_size(errors); i++) {
		rig_feed(1, 5, errors[i].bytes, errors[i].length);
		assert_session(1, MSDP_LISTEN);
		assert_non_null(
			strstr(rig_state(5, 1).last_reset, errors[i].cause));
		assert_int_equal(rig_state(5, 1).counters.format_errors, i + 1);
		assert_true(rig_dial(1, 5));
	}
	assert_int_equal(rig_state(5, 9).counters.resets, 0);
	assert_int_equal(rig_cached(5), 0);
}

/* The rig checks the form of all that is passed on. */
static void damaged_messages_harm_no_other_session(void **state)
{
	struct rng rng = { 3618 };
	uint8_t bytes[32 + RIG_PACKET_SIZE];

	STAR(5, 1, 9);
	for (int round = 0; round < 4000; round++) {
		rig_make_sa(bytes, PEER(1), SOURCE, GROUP, 2);
		rig_make_packet(bytes + 32, SOURCE, GROUP + 1, 9);
		bytes[2] = sizeof(bytes);
		for (int i = 0; i < 2; i++)
			bytes[rng_between(&rng, 2, sizeof(bytes) - 1)] =
				rng_next(&rng);
		rig_dial(1, 5);
		rig_feed(1, 5, bytes, sizeof(bytes));
		rig_run(RIG_DELAY);
	}
	assert_true(rig_state(5, 1).counters.format_errors > 0);
	assert_true(rig_state(5, 1).counters.data_dropped > 0);
	assert_true(rig_packets(5, 9) > 0);
	assert_int_equal(rig_state(5, 9).counters.resets, 0);
}

static void a_peer_that_stops_reading_delays_nobody(void **state)
{
	const size_t count = 30000;

	STAR(5, 1, 8, 9);
	nodes[5].to[8].stalled = true;
	for (int round = 1; round <= 3; round++) {
		rig_send_sa(1, 5, PEER(1), SOURCE, GROUP, count);
		assert_int_equal(rig_entries(5, 9), round * count);
		assert_in_range(rig_state(5, 8).queued_out, 1, 25);
		rig_run(SECONDS(60));
	}

	/* It is then told of each entry once, not of each refresh. */
	rig_resume(5, 8);
	rig_settle();
	assert_in_range(rig_entries(5, 8), count, count + 65536 / 12);
	assert_int_equal(rig_state(5, 8).queued_out, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_lower_address_connects),
		RIG_TEST(addresses_compare_in_network_order),
		RIG_TEST(unwelcome_connections_are_refused),
		RIG_TEST(connects_are_retried_on_time),
		RIG_TEST(a_shorter_retry_applies_at_once),
		RIG_TEST(keepalives_fill_only_silence),
		RIG_TEST(silence_ends_a_session),
		RIG_TEST(new_timers_keep_the_session),
		RIG_TEST(a_new_connection_replaces_the_old),
		RIG_TEST(a_new_source_address_may_change_the_role),
		RIG_TEST(clearing_restarts_one_session_or_all),
		RIG_TEST(peers_come_and_go_in_both_roles),
		RIG_TEST(a_stream_may_split_at_any_byte),
		RIG_TEST(other_types_are_counted_and_passed_over),
		RIG_TEST(an_oversized_message_gives_its_entries_only),
		RIG_TEST(a_format_error_closes_only_its_session),
		RIG_TEST(damaged_messages_harm_no_other_session),
		RIG_TEST(a_peer_that_stops_reading_delays_nobody),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
