// SPDX-License-Identifier: GPL-2.0-or-later
/* RFC 3618 10, at node 1, for SAs of the distant RP 15. */
#include "tests/unit/msdp_rig.h"

#define FAR 15

/* Each peer offers a new entry; exactly @winner's is taken, or with 0 none. */
static void assert_believed(uint32_t rp, int winner, enum msdp_rpf_rule rule)
{
	struct msdp_peer_state peer = {};

	msdp_clear_cache(nodes[1].msdp, &(struct msdp_sa_selector){});
	rig_reroute(1);
	while (msdp_next_peer(nodes[1].msdp, &peer)) {
		int script = peer.address.bytes[15];
		struct msdp_rejection rejection;

		if (peer.state != MSDP_ESTABLISHED)
			continue;
		rig_send_sa(script, 1, rp, SOURCE, GROUP + script, 1);
		assert_int_equal(rig_state(1, script).sa_count,
				 script == winner);
		if (script == winner)
			continue;
		rejection = rig_last_rejection(1, script);
		assert_int_equal(rejection.reason, MSDP_RPF_FAILURE);
		assert_int_equal(rejection.rpf_rule, rule);
		assert_int_equal(rejection.rpf_peer.bytes[15], winner);
	}
	if (winner)
		assert_int_equal(rig_first_sa(1).rpf_rule, rule);
}

static void lose(int script)
{
	nodes[1].to[script].cut = true;
	rig_hang_up(script, 1);
	rig_settle();
}

static void add_default_peer(int peer, const struct policy *policy)
{
	nodes[1].default_peers[nodes[1].config.default_peer_count++] =
		(struct msdp_default_peer){ rig_addr(PEER(peer)), policy };
}

static void the_rules_apply_in_order_among_established_peers(void **state)
{
	/* The RP is peer 2 itself, so every rule names someone. */
	nodes[1].routes[2] = (struct msdp_route){
		.bgp = true,
		.external = true,
		.bgp_next_hop = rig_addr(PEER(3)),
		.advertiser = rig_addr(PEER(4)),
		.as_path = { 100, 200, 300 },
		.as_path_length = 3,
	};
	rig_peer(1, 5)->as = rig_peer(1, 6)->as = 200;
	rig_peer(1, 7)->as = 300;
	add_default_peer(8, NULL);
	STAR(1, 2, 3, 4, 5, 6, 7, 8, 9);

	assert_believed(PEER(2), 2, MSDP_RPF_ORIGINATOR);
	lose(2);
	assert_believed(PEER(2), 3, MSDP_RPF_EBGP_NEXT_HOP);
	lose(3);
	assert_believed(PEER(2), 4, MSDP_RPF_ADVERTISER);
	lose(4);
	assert_believed(PEER(2), 6, MSDP_RPF_CLOSEST_AS);
	lose(6);
	assert_believed(PEER(2), 5, MSDP_RPF_CLOSEST_AS);
	lose(5);
	assert_believed(PEER(2), 7, MSDP_RPF_CLOSEST_AS);
	lose(7);
	assert_believed(PEER(2), 8, MSDP_RPF_DEFAULT_PEER);
	lose(8);
	assert_believed(PEER(2), 9, MSDP_RPF_ONLY_PEER);
}

static void over_ibgp_the_advertiser_comes_before_the_next_hop(void **state)
{
	nodes[1].routes[FAR] = (struct msdp_route){
		.bgp = true,
		.bgp_next_hop = rig_addr(PEER(3)),
		.advertiser = rig_addr(PEER(2)),
	};
	STAR(1, 2, 3, 4);
	assert_believed(RP(FAR), 2, MSDP_RPF_ADVERTISER);
	lose(2);
	assert_believed(RP(FAR), 3, MSDP_RPF_NEXT_HOP);
}

static void the_choice_follows_the_igp(void **state)
{
	struct msdp_route *route = &nodes[1].routes[FAR];

	STAR(1, 2, 3, 4);
	assert_believed(RP(FAR), 0, MSDP_RPF_NONE);
	rig_route_via(1, FAR, 2);
	assert_believed(RP(FAR), 2, MSDP_RPF_NEXT_HOP);

	rig_route_via(1, FAR, 3);
	rig_reroute(1);
	assert_int_equal(rig_first_sa(1).peer.bytes[15], 2);
	assert_int_equal(rig_first_sa(1).rpf_peer.bytes[15], 3);

	route->next_hops[route->next_hop_count++] = rig_addr(PEER(4));
	route->next_hops[route->next_hop_count++] = rig_addr(PEER(9));
	assert_believed(RP(FAR), 4, MSDP_RPF_NEXT_HOP);
}

static void bgp_supplies_the_as_of_a_peer(void **state)
{
	nodes[1].routes[FAR] = (struct msdp_route){ .bgp = true,
						    .as_path = { 100 },
						    .as_path_length = 1 };
	STAR(1, 2, 3);
	msdp_set_peer_as(nodes[1].msdp, rig_addr(PEER(2)), 0, 100);
	msdp_set_peer_as(nodes[1].msdp, rig_addr(PEER(3)), 200, 100);
	assert_believed(RP(FAR), 2, MSDP_RPF_CLOSEST_AS);
}

static void a_peer_in_the_wrong_as_is_not_believed(void **state)
{
	rig_peer(1, 2)->as = 100;
	STAR(1, 2);
	rig_send_sa(2, 1, RP(FAR), SOURCE, GROUP, 1);
	assert_int_equal(rig_cached(1), 1);

	msdp_set_peer_as(nodes[1].msdp, rig_addr(PEER(2)), 200, 200);
	rig_send_sa(2, 1, RP(FAR), SOURCE, GROUP + 1, 1);
	assert_int_equal(rig_cached(1), 0);
	assert_int_equal(rig_last_rejection(1, 2).reason, MSDP_WRONG_AS);
}

static void the_only_peer_that_is_up_goes_unchecked(void **state)
{
	STAR(1, 2);
	assert_believed(RP(FAR), 2, MSDP_RPF_ONLY_PEER);
	assert_false(nodes[1].tracked[FAR]);

	rig_peer(1, 3)->shutdown = true;
	rig_apply(1);
	assert_believed(RP(FAR), 2, MSDP_RPF_ONLY_PEER);
}

static void a_peer_counts_only_while_it_is_up(void **state)
{
	STAR(1, 2, 3);
	assert_believed(RP(FAR), 0, MSDP_RPF_NONE);
	lose(3);
	assert_believed(RP(FAR), 2, MSDP_RPF_ONLY_PEER);
}

static void default_peers_share_the_rps_and_fail_over(void **state)
{
	add_default_peer(2, rig_policy("10.255.0.15/32", true));
	add_default_peer(3, NULL);
	add_default_peer(4, NULL);
	STAR(1, 2, 3, 4, 5);
	assert_believed(RP(FAR), 2, MSDP_RPF_DEFAULT_PEER);
	assert_believed(RP(14), 4, MSDP_RPF_DEFAULT_PEER);
	lose(2);
	lose(4);
	assert_believed(RP(FAR), 3, MSDP_RPF_DEFAULT_PEER);
}

static void a_mesh_group_is_trusted_and_not_echoed(void **state)
{
	rig_peer(1, 2)->mesh_group = rig_peer(1, 3)->mesh_group = "a";
	rig_peer(1, 4)->mesh_group = "b";
	STAR(1, 2, 3, 4, 5);

	rig_send_sa(2, 1, RP(FAR), SOURCE, GROUP, 1);
	assert_int_equal(rig_entries(1, 2) + rig_entries(1, 3), 0);
	assert_int_equal(rig_entries(1, 4), 1);
	assert_int_equal(rig_entries(1, 5), 1);

	rig_send_sa(5, 1, PEER(5), SOURCE, GROUP + 1, 1);
	assert_int_equal(rig_entries(1, 2), 1);
	assert_int_equal(rig_entries(1, 3), 1);

	rig_peer(1, 3)->mesh_group = NULL;
	rig_apply(1);
	rig_settle();
	assert_int_equal(rig_entries(1, 3), 3);
}

static void an_sa_and_its_data_wait_for_the_route(void **state)
{
	STAR(1, 2, 3);
	nodes[1].routes_withheld = true;
	rig_send_data(2, 1, RP(FAR), SOURCE, GROUP, 9);
	assert_int_equal(rig_state(1, 2).queued_in, 1);

	rig_route_via(1, FAR, 2);
	rig_reroute(1);
	rig_settle();
	assert_int_equal(rig_packets(1, 3), 1);
	assert_int_equal(rig_state(1, 2).queued_in, 0);

	rig_run(SECONDS(MSDP_SG_STATE_PERIOD));
	assert_false(nodes[1].tracked[FAR]);
}

static void without_an_answer_there_is_no_route(void **state)
{
	add_default_peer(2, NULL);
	STAR(1, 2, 3, 4);
	nodes[1].routes_withheld = true;
	rig_send_sa(2, 1, RP(FAR), SOURCE, GROUP, 1);
	rig_send_sa(3, 1, RP(FAR), SOURCE, GROUP + 1, 1);
	rig_unpeer(1, 3);
	rig_apply(1);
	rig_run(SECONDS(2));
	assert_int_equal(rig_cached(1), 1);
}

static void the_rps_that_are_tracked_are_bounded(void **state)
{
	uint8_t bytes[20];

	STAR(1, 2, 3);
	for (uint32_t i = 0; i <= MSDP_TRACKED_RPS_MAX; i++)
		rig_feed(2, 1, bytes,
			 rig_make_sa(bytes, IP(172, 16, 0, 0) + i, SOURCE,
				     GROUP, 1));
	assert_int_equal(rig_last_rejection(1, 2).reason, MSDP_LOOKUP_LIMIT);
	rig_send_sa(3, 1, PEER(3), SOURCE, GROUP, 1);
	assert_int_equal(rig_cached(1), 1);

	/* Another peer's RP still gets its route. */
	rig_route_via(1, FAR, 3);
	rig_send_sa(3, 1, RP(FAR), SOURCE, GROUP + 1, 1);
	assert_int_equal(rig_cached(1), 2);

	rig_unpeer(1, 2);
	rig_apply(1);
	rig_run(SECONDS(MSDP_SG_STATE_PERIOD + 1));
	assert_false(nodes[1].tracked[FAR]);
}

static void one_peer_cannot_take_all_the_room_to_wait(void **state)
{
	uint8_t bytes[8 + 12 * 255];

	STAR(1, 2, 3);
	nodes[1].routes_withheld = true;
	rig_make_sa(bytes, RP(FAR), SOURCE, GROUP, 255);
	for (size_t sent = 0; sent < 16 << 20; sent += sizeof(bytes))
		rig_feed(2, 1, bytes, sizeof(bytes));
	assert_int_equal(rig_last_rejection(1, 2).reason, MSDP_LOOKUP_LIMIT);

	rig_feed(3, 1, bytes, sizeof(bytes));
	assert_int_equal(rig_state(1, 3).queued_in, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_rules_apply_in_order_among_established_peers),
		RIG_TEST(over_ibgp_the_advertiser_comes_before_the_next_hop),
		RIG_TEST(the_choice_follows_the_igp),
		RIG_TEST(bgp_supplies_the_as_of_a_peer),
		RIG_TEST(a_peer_in_the_wrong_as_is_not_believed),
		RIG_TEST(the_only_peer_that_is_up_goes_unchecked),
		RIG_TEST(a_peer_counts_only_while_it_is_up),
		RIG_TEST(default_peers_share_the_rps_and_fail_over),
		RIG_TEST(a_mesh_group_is_trusted_and_not_echoed),
		RIG_TEST(an_sa_and_its_data_wait_for_the_route),
		RIG_TEST(without_an_answer_there_is_no_route),
		RIG_TEST(the_rps_that_are_tracked_are_bounded),
		RIG_TEST(one_peer_cannot_take_all_the_room_to_wait),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
