// SPDX-License-Identifier: GPL-2.0-or-later
/* RFC 3618 3 to 8: origination, the cache, filters, limits and data. */
#include "tests/unit/msdp_rig.h"

/* From a script that is the RP, and so passes peer-RPF, to node 5. */
static void announce(int script, uint32_t group, size_t count)
{
	rig_send_sa(script, 5, PEER(script), SOURCE, group, count);
}

#define assert_rejected(peer, why)                                             \
	assert_int_equal(rig_last_rejection(5, peer).reason, why)

static void a_source_is_announced_at_once_and_then_each_minute(void **state)
{
	const struct stream_end *end = &nodes[5].to[9];
	msec_t start;

	rig_peer(5, 9)->keepalive = 1000;
	STAR(5, 9);
	rig_forget_sightings();
	start = rig_now();
	rig_source(5, SOURCE, GROUP, true);
	rig_run(SECONDS(200));

	assert_int_equal(end->seen_count, 4);
	assert_int_equal(end->seen[0].time, start + RIG_DELAY);
	assert_int_equal(end->seen[0].rp, RP(5));
	assert_int_equal(end->seen[0].source, SOURCE);
	assert_int_equal(end->seen[0].group, GROUP);
	assert_true(end->seen[1].time - start <= SECONDS(60));
	assert_int_equal(end->seen[2].time - end->seen[1].time, SECONDS(60));
	assert_int_equal(end->seen[3].time - end->seen[2].time, SECONDS(60));

	rig_source(5, SOURCE, GROUP, false);
	rig_run(SECONDS(200));
	assert_int_equal(end->seen_count, 4);
	assert_int_equal(rig_cached(5), 0);
}

static void periodic_sas_are_packed_and_spread(void **state)
{
	const struct stream_end *end = &nodes[5].to[9];
	const size_t count = 255 * 30;
	size_t in_ten_seconds[6] = {};

	STAR(5, 9);
	for (size_t i = 0; i < count; i++)
		rig_source(5, SOURCE, GROUP + i, true);
	rig_run(SECONDS(61));
	rig_forget_sightings();
	rig_run(SECONDS(60));

	assert_int_equal(end->seen_count, count);
	for (size_t i = 0; i < count; i++) {
		assert_int_equal(end->seen[i].entry_count, 255);
		in_ten_seconds[end->seen[i].time / SECONDS(10) % 6]++;
	}
	for (size_t i = 0; i < array_size(in_ten_seconds); i++)
		assert_in_range(in_ten_seconds[i], 255 * 3, 255 * 7);
}

static void the_originator_replaces_the_rp(void **state)
{
	const struct stream_end *end = &nodes[5].to[9];

	STAR(5, 9);
	rig_source(5, SOURCE, GROUP, true);
	rig_settle();
	nodes[5].config.originator = rig_addr(PEER(5));
	rig_apply(5);
	rig_settle();
	assert_int_equal(end->seen[end->seen_count - 1].rp, PEER(5));

	rig_send_sa(9, 5, PEER(5), SOURCE, GROUP + 1, 1);
	assert_rejected(9, MSDP_OWN_SA);
}

static void a_new_peer_is_sent_the_whole_cache(void **state)
{
	STAR(5, 1);
	announce(1, GROUP, 1000);
	rig_source(5, SOURCE + 1, GROUP, true);
	rig_run(SECONDS(10));
	rig_peer(5, 9);
	rig_apply(5);
	rig_settle();
	assert_int_equal(rig_entries(5, 9), 1001);
	assert_int_equal(rig_entries(5, 1), 1);
}

static void an_entry_ages_from_its_last_refresh(void **state)
{
	STAR(5, 1, 9);
	rig_want(5, GROUP, true);
	announce(1, GROUP, 1);
	rig_run(SECONDS(100));
	announce(1, GROUP, 1);
	rig_hang_up(1, 5);

	rig_run(SECONDS(149));
	assert_int_equal(nodes[5].remote_sources, 1);
	rig_run(SECONDS(2));
	assert_int_equal(rig_cached(5), 0);
	assert_int_equal(nodes[5].remote_sources, 0);
	/* Section 6: we added no announcement of our own. */
	assert_int_equal(rig_entries(5, 9), 2);
}

static void hold_down_allows_two_announcements_a_period(void **state)
{
	STAR(5, 1, 9);
	for (int second = 0; second < 120; second++) {
		announce(1, GROUP, 1);
		rig_run(900);
	}
	/* Section 5.1: the first is in addition. */
	assert_int_equal(rig_entries(5, 9), 1 + 4);
}

/* Each group has an SA out of turn, as for a new source or a new session. */
static void an_extra_sa_does_not_cost_the_periodic_one(void **state)
{
	const struct stream_end *end = &nodes[5].to[9];
	msec_t last[60] = {};

	rig_peer(5, 9)->hold_time = 1000;
	STAR(5, 1, 9);
	for (int second = 0; second <= 300; second++) {
		msec_t next = rig_now() + SECONDS(1);

		if (second % 60 == 0 && second)
			announce(1, GROUP, 60);
		if (second / 60 == 0 || second / 60 == 3)
			announce(1, GROUP + second % 60, 1);
		rig_run(next - rig_now());
	}

	assert_true(rig_entries(5, 9) >= 5 * array_size(last));
	for (size_t i = 0; i < end->seen_count; i++) {
		const struct sighting *seen = &end->seen[i];

		if (seen->type != 1)
			continue;
		if (last[seen->group - GROUP])
			assert_in_range(seen->time - last[seen->group - GROUP],
					SECONDS(4), SECONDS(65));
		last[seen->group - GROUP] = seen->time;
	}
}

static void pimd_hears_whether_the_sa_or_the_receiver_is_first(void **state)
{
	STAR(5, 1);
	announce(1, GROUP, 2);
	assert_int_equal(nodes[5].remote_sources, 0);
	rig_want(5, GROUP, true);
	rig_want(5, GROUP + 5, true);
	rig_settle();
	assert_int_equal(nodes[5].remote_sources, 1);
	announce(1, GROUP + 5, 1);
	assert_int_equal(nodes[5].remote_sources, 2);

	rig_want(5, GROUP, false);
	rig_settle();
	assert_int_equal(nodes[5].remote_sources, 1);
	assert_int_equal(rig_cached(5), 3);
}

/* The first groups use up the turn's slice, so the others' walks all wait. */
static void pimd_hears_of_many_large_groups_at_once(void **state)
{
	STAR(5, 1);
	for (int i = 0; i < 50; i++)
		rig_send_sa(1, 5, PEER(1), SOURCE + i, GROUP, 200);
	for (int i = 0; i < 200; i++)
		rig_want(5, GROUP + i, true);
	rig_run(SECONDS(1));
	assert_int_equal(nodes[5].remote_sources, 50 * 200);

	for (int i = 0; i < 199; i++)
		rig_want(5, GROUP + i, false);
	rig_run(SECONDS(1));
	assert_int_equal(nodes[5].remote_sources, 50);
}

static void a_source_lasts_while_any_rp_announces_it(void **state)
{
	STAR(5, 1, 9);
	rig_want(5, GROUP, true);
	announce(1, GROUP, 1);
	rig_run(SECONDS(100));
	announce(9, GROUP, 1);
	assert_int_equal(rig_cached(5), 2);
	rig_run(SECONDS(100));
	assert_int_equal(rig_cached(5), 1);
	assert_int_equal(nodes[5].remote_sources, 1);
}

static void impossible_entries_are_rejected(void **state)
{
	static const uint32_t entries[][3] = {
		{ RP(1), SOURCE, IP(10, 0, 0, 1) },
		{ RP(1), SOURCE, IP(224, 0, 0, 13) },
		{ RP(1), GROUP, GROUP },
		{ RP(1), 0, GROUP },
		{ GROUP, SOURCE, GROUP },
		{ 0, SOURCE, GROUP },
	};
	uint8_t bytes[32];

	STAR(5, 1);
	for (size_t i = 0; i < array_size(entries); i++) {
		rig_send_sa(1, 5, entries[i][0], entries[i][1], entries[i][2],
			    1);
		assert_rejected(1, MSDP_INVALID);
	}
	rig_make_sa(bytes, RP(1), SOURCE, GROUP, 2);
	bytes[11] = 24;
	rig_feed(1, 5, bytes, sizeof(bytes));
	assert_int_equal(rig_cached(5), 1);
	assert_int_equal(rig_state(5, 1).counters.rejected,
			 array_size(entries) + 1);
}

static void ssm_groups_have_no_sas(void **state)
{
	STAR(5, 1);
	announce(1, IP(232, 1, 1, 1), 1);
	announce(1, GROUP, 1);
	rig_source(5, SOURCE + 1, IP(232, 1, 1, 1), true);
	rig_settle();
	assert_rejected(1, MSDP_SSM_GROUP);
	assert_rejected(0, MSDP_SSM_GROUP);
	assert_int_equal(rig_entries(5, 1), 0);

	nodes[5].config.ssm_range = rig_policy("239.0.0.0/8", true);
	rig_apply(5);
	rig_settle();
	assert_int_equal(rig_cached(5), 1);
	assert_true(rig_first_sa(5).local);
	assert_int_equal(rig_entries(5, 1), 1);
}

static void no_sa_crosses_a_boundary(void **state)
{
	rig_peer(5, 9)->boundary = rig_policy("239.0.0.0/8", false);
	STAR(5, 1, 9);
	announce(9, GROUP, 1);
	assert_rejected(9, MSDP_BOUNDARY);

	rig_send_data(1, 5, PEER(1), SOURCE, GROUP, 9);
	rig_source(5, SOURCE + 1, GROUP, true);
	announce(1, IP(225, 0, 0, 1), 1);
	assert_int_equal(rig_entries(5, 9), 1);
	assert_int_equal(rig_packets(5, 9), 0);
}

static void filters_apply_globally_and_to_a_peer(void **state)
{
	nodes[5].config.filter_in = rig_policy("239.1.0.0/32", false);
	rig_peer(5, 1)->filter_in = rig_policy("239.1.0.1/32", false);
	nodes[5].config.filter_out = rig_policy("239.1.0.2/32", false);
	rig_peer(5, 9)->filter_out = rig_policy("239.1.0.3/32", false);
	STAR(5, 1, 8, 9);

	announce(1, GROUP, 1);
	assert_rejected(1, MSDP_GLOBAL_FILTER);
	announce(1, GROUP + 1, 4);
	assert_rejected(1, MSDP_PEER_FILTER);
	assert_int_equal(rig_cached(5), 3);
	assert_int_equal(rig_entries(5, 8), 2);
	assert_int_equal(rig_entries(5, 9), 1);
}

static void editing_a_policy_filters_the_cache_again(void **state)
{
	const struct policy *in = rig_policy("239.1.0.0/19", true);
	const struct policy *out = rig_policy("239.1.0.0/16", false);

	in->rules[1].permit = true;
	rig_peer(5, 1)->filter_in = in;
	rig_peer(5, 9)->filter_out = out;
	STAR(5, 1, 9);
	announce(1, GROUP, 20000);
	assert_int_equal(rig_entries(5, 9), 0);

	in->rules[1].permit = false;
	rig_apply(5);
	rig_settle();
	assert_int_equal(rig_cached(5), 8192);

	out->rules[0].permit = true;
	rig_apply(5);
	rig_settle();
	assert_int_equal(rig_entries(5, 9), 8192);
}

static void at_a_limit_cached_entries_still_refresh(void **state)
{
	nodes[5].config.sa_limit = 15;
	rig_peer(5, 1)->sa_limit = 10;
	STAR(5, 1, 2, 9);
	for (size_t round = 1; round <= 5; round++) {
		announce(1, GROUP, 20);
		announce(2, GROUP, 20);
		assert_int_equal(rig_entries(5, 9), 15 * round);
		rig_run(SECONDS(60));
	}
	assert_rejected(1, MSDP_PEER_LIMIT);
	assert_rejected(2, MSDP_GLOBAL_LIMIT);
	assert_int_equal(rig_last_rejection(5, 1).count, 5);
	assert_int_equal(rig_state(5, 1).sa_count, 10);
	assert_true(rig_first_sa(5).uptime >= SECONDS(300));
}

static void no_peer_takes_the_last_of_the_cache(void **state)
{
	nodes[5].config.sa_limit = 160;
	STAR(5, 1, 2, 9);
	announce(1, GROUP, 200);
	assert_int_equal(rig_state(5, 1).sa_count, 150);
	assert_rejected(1, MSDP_PEER_LIMIT);
	announce(2, GROUP, 5);
	assert_int_equal(rig_entries(5, 9), 155);
}

static void a_scanning_host_is_held_to_its_limit(void **state)
{
	struct msdp_rejection rejections[MSDP_REJECTIONS_KEPT];

	nodes[5].config.source_limit = 100;
	STAR(5, 1, 9);
	announce(1, GROUP, 65536);
	rig_send_sa(1, 5, PEER(1), SOURCE + 1, GROUP, 1);
	assert_int_equal(rig_cached(5), 101);
	assert_int_equal(rig_entries(5, 9), 101);
	assert_int_equal(msdp_rejections(nodes[5].msdp, rig_addr(PEER(1)),
					 rejections),
			 MSDP_REJECTIONS_KEPT);
	assert_rejected(1, MSDP_SOURCE_LIMIT);
}

static void a_withheld_local_source_gets_its_turn(void **state)
{
	nodes[5].config.source_limit = 2;
	STAR(5, 9);
	for (int i = 0; i < 3; i++)
		rig_source(5, SOURCE, GROUP + i, true);
	rig_settle();
	assert_int_equal(rig_entries(5, 9), 2);
	assert_rejected(0, MSDP_SOURCE_LIMIT);

	rig_source(5, SOURCE, GROUP, false);
	rig_run(SECONDS(60));
	assert_int_equal(rig_cached(5), 2);
}

static size_t left_after(struct msdp_sa_selector selector)
{
	announce(1, GROUP, 2);
	rig_send_sa(2, 5, PEER(2), SOURCE + 1, GROUP, 5);
	msdp_clear_cache(nodes[5].msdp, &selector);
	rig_settle();
	return rig_cached(5);
}

static void the_cache_clears_by_entry_peer_and_as(void **state)
{
	struct addr group = rig_addr(GROUP), source = rig_addr(SOURCE);

	rig_peer(5, 2)->as = 65002;
	STAR(5, 1, 2);
	rig_source(5, SOURCE + 2, GROUP, true);
#define LEFT(...) left_after((struct msdp_sa_selector){ __VA_ARGS__ })
	assert_int_equal(LEFT(.group = group, .source = source), 7);
	assert_int_equal(LEFT(.group = group), 6);
	assert_int_equal(LEFT(.peer = rig_addr(PEER(1))), 6);
	assert_int_equal(LEFT(.as = 65002), 3);
	assert_int_equal(LEFT(.as = 65001), 8);
	assert_int_equal(LEFT(), 1);
}

static void data_rides_in_sas_for_a_few_seconds(void **state)
{
	STAR(5, 9);
	rig_source(5, SOURCE, GROUP, true);
	for (int second = 0; second < 130; second++) {
		rig_local_data(5, SOURCE, GROUP, 9);
		rig_local_data(5, SOURCE + 1, GROUP, 9);
		rig_run(SECONDS(1));
	}
	assert_int_equal(rig_packets(5, 9), MSDP_DATA_PERIOD);
}

static void received_data_is_delivered_and_passed_on_for_a_while(void **state)
{
	STAR(5, 1, 9);
	rig_want(5, GROUP, true);
	rig_settle();
	rig_send_data(1, 5, PEER(1), SOURCE, GROUP + 1, 9);
	assert_int_equal(nodes[5].remote_packets, 0);
	assert_int_equal(nodes[5].to[9].seen[1].ttl, 8);

	for (int second = 0; second < 60; second++) {
		rig_send_data(1, 5, PEER(1), SOURCE, GROUP, 9);
		rig_run(900);
	}
	assert_int_equal(nodes[5].remote_packets, MSDP_DATA_PERIOD);
	assert_int_equal(rig_packets(5, 9), MSDP_DATA_PERIOD + 1);
	assert_int_equal(rig_packets(5, 1), 0);
}

static void data_needs_the_ttl_threshold(void **state)
{
	nodes[5].config.ttl_threshold = 16;
	rig_peer(5, 8)->ttl_threshold = 1;
	STAR(5, 1, 8, 9);
	rig_send_data(1, 5, PEER(1), SOURCE, GROUP, 1);
	rig_send_data(1, 5, PEER(1), SOURCE, GROUP + 1, 15);
	rig_send_data(1, 5, PEER(1), SOURCE, GROUP + 2, 16);
	assert_int_equal(rig_packets(5, 8), 2);
	assert_int_equal(rig_packets(5, 9), 1);
	assert_int_equal(rig_entries(5, 9), 3);
}

static void data_for_another_entry_is_dropped(void **state)
{
	uint8_t bytes[20 + RIG_PACKET_SIZE];

	STAR(5, 1, 9);
	rig_make_sa(bytes, PEER(1), SOURCE, GROUP, 1);
	rig_make_packet(bytes + 20, SOURCE, PEER(5), 9);
	bytes[2] = sizeof(bytes);
	rig_feed(1, 5, bytes, sizeof(bytes));
	rig_settle();
	assert_int_equal(rig_entries(5, 9), 1);
	assert_int_equal(rig_packets(5, 9), 0);
	assert_int_equal(rig_state(5, 1).counters.data_dropped, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_source_is_announced_at_once_and_then_each_minute),
		RIG_TEST(periodic_sas_are_packed_and_spread),
		RIG_TEST(the_originator_replaces_the_rp),
		RIG_TEST(a_new_peer_is_sent_the_whole_cache),
		RIG_TEST(an_entry_ages_from_its_last_refresh),
		RIG_TEST(hold_down_allows_two_announcements_a_period),
		RIG_TEST(an_extra_sa_does_not_cost_the_periodic_one),
		RIG_TEST(pimd_hears_whether_the_sa_or_the_receiver_is_first),
		RIG_TEST(pimd_hears_of_many_large_groups_at_once),
		RIG_TEST(a_source_lasts_while_any_rp_announces_it),
		RIG_TEST(impossible_entries_are_rejected),
		RIG_TEST(ssm_groups_have_no_sas),
		RIG_TEST(no_sa_crosses_a_boundary),
		RIG_TEST(filters_apply_globally_and_to_a_peer),
		RIG_TEST(editing_a_policy_filters_the_cache_again),
		RIG_TEST(at_a_limit_cached_entries_still_refresh),
		RIG_TEST(no_peer_takes_the_last_of_the_cache),
		RIG_TEST(a_scanning_host_is_held_to_its_limit),
		RIG_TEST(a_withheld_local_source_gets_its_turn),
		RIG_TEST(the_cache_clears_by_entry_peer_and_as),
		RIG_TEST(data_rides_in_sas_for_a_few_seconds),
		RIG_TEST(received_data_is_delivered_and_passed_on_for_a_while),
		RIG_TEST(data_needs_the_ttl_threshold),
		RIG_TEST(data_for_another_entry_is_dropped),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
