// SPDX-License-Identifier: GPL-2.0-or-later
/* More than one message holds (RFC 7761 4.9.5.2), and more than is allowed. */
#include <zebra.h>

#include "tests/sim/bench.h"

/* The engine takes these in two slices, and each may end a message early. */
#define MANY 1500

static const unsigned int mtus[] = { 1280, 1500, 9000 };

/* The Join/Prune messages in the log, summed up. */
struct census {
	unsigned int messages;
	unsigned int joins[PIM_TREE_SG + 1];
	unsigned int prunes[PIM_TREE_SG + 1];
	/* Prunes of the shared tree in the message of the Join(*,G). */
	unsigned int beside_join;
	struct addr highest_beside_join;
};

static struct census take_census(struct bench *bench)
{
	struct census census = {};

	sim_log_each (bench->sim, message) {
		struct pim_join_prune_cursor cursor =
			message->pim.join_prune.entries;
		struct pim_join_prune_entry entry;
		bool joined = false;

		if (message->pim.type != PIM_JOIN_PRUNE)
			continue;
		census.messages++;
		while (pim_next_entry(&cursor, &entry)) {
			(entry.join ? census.joins
				    : census.prunes)[entry.tree]++;
			joined |= entry.join && entry.tree == PIM_TREE_STAR_G;
			if (!joined || entry.tree != PIM_TREE_SG_RPT)
				continue;
			census.beside_join++;
			if (addr_compare(entry.source,
					 census.highest_beside_join) > 0)
				census.highest_beside_join = entry.source;
		}
	}
	sim_log_clear(bench->sim);
	return census;
}

/* Bytes that group sets may fill, and the size of a group or source. */
static size_t room(const struct sim *sim, unsigned int mtu)
{
	return mtu - ip_header_size(sim->family) - 10 - addr_size(sim->family);
}

static size_t entry_size(const struct sim *sim)
{
	return 4 + addr_size(sim->family);
}

static size_t entries_in_one_set(const struct sim *sim, unsigned int mtu)
{
	return (room(sim, mtu) - entry_size(sim) - 4) / entry_size(sim);
}

static size_t messages_for(size_t items, size_t each)
{
	return (items + each - 1) / each;
}

/* Their order by value is not their order as little-endian words. */
static struct addr nth_source(struct bench *bench, unsigned int n)
{
	return sim_address(bench->sim, 201, 1 + n);
}

static void set_interest(struct bench *bench, struct addr source,
			 struct addr group, enum interest interest)
{
	pim_set_local_interest(sim_port(bench->router, bench->down)->iface,
			       source, group, interest);
}

static void set_groups(struct bench *bench, enum interest interest)
{
	for (unsigned int i = 0; i < MANY; i++)
		set_interest(bench, ADDR_ANY, sim_group(bench->sim, i),
			     interest);
}

static void groups_fill_their_messages(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	set_groups(&bench, INTEREST_INCLUDE);
	bench_play(&bench, "wait 1");
	assert_int_equal(take_census(&bench).joins[PIM_TREE_STAR_G], MANY);
	for (size_t i = 0; i < array_size(mtus); i++) {
		size_t each = room(sim, mtus[i]) / (2 * entry_size(sim) + 4);
		size_t least = messages_for(MANY, MIN(each, 255));
		struct census census;

		sim_link_set_mtu(bench.up, mtus[i]);
		bench_play(&bench, "wait 60");
		census = take_census(&bench);
		assert_int_equal(census.joins[PIM_TREE_STAR_G], MANY);
		assert_in_range(census.messages, least, least + 1);
	}
	set_groups(&bench, INTEREST_NONE);
	bench_play(&bench, "wait 1; routes() = 0");
	assert_int_equal(take_census(&bench).prunes[PIM_TREE_STAR_G], MANY);
}

static void joins_made_at_different_times_share_messages(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct census census;

	for (unsigned int i = 0; i < 200; i++) {
		set_interest(&bench, ADDR_ANY, sim_group(sim, i),
			     INTEREST_INCLUDE);
		sim_run(sim, 300);
	}
	bench_play(&bench, "mark; wait 60");
	census = take_census(&bench);
	assert_int_equal(census.joins[PIM_TREE_STAR_G], 200);
	assert_in_range(census.messages, 1, 12);
}

static void add_sources(struct bench *bench, unsigned int first,
			unsigned int count, enum interest interest)
{
	struct addr gateway = bench_address(bench, "A", bench->up);

	for (unsigned int i = first + count; i-- > first;) {
		sim_route(bench->router, nth_source(bench, i), bench->up,
			  gateway, 1, 1);
		set_interest(bench, nth_source(bench, i), bench->group,
			     interest);
	}
}

/* More sources than the engine resolves in one slice. */
static void every_source_follows_its_neighbor(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	const unsigned int count = 5000;

	add_sources(&bench, 0, count, INTEREST_INCLUDE);
	bench_play(&bench, "wait 1");
	assert_int_equal(take_census(&bench).joins[PIM_TREE_SG], count);

	bench_play(&bench, "A: hello holdtime 0; wait 61");
	assert_int_equal(take_census(&bench).joins[PIM_TREE_SG], 0);
	bench_play(&bench, "A: hello holdtime 105; wait 5");
	assert_int_equal(take_census(&bench).joins[PIM_TREE_SG], count);
}

static void sources_do_not_crowd_out_the_shared_tree(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, "include * on down");
	add_sources(&bench, 0, MANY, INTEREST_INCLUDE);
	add_sources(&bench, MANY, 50, INTEREST_EXCLUDE);
	bench_play(&bench, "wait 1; mark");
	for (size_t i = 0; i < array_size(mtus); i++) {
		size_t least = messages_for(MANY + 51,
					    entries_in_one_set(sim, mtus[i]));
		struct census census;

		sim_link_set_mtu(bench.up, mtus[i]);
		bench_play(&bench, "wait 60");
		census = take_census(&bench);
		assert_int_equal(census.joins[PIM_TREE_STAR_G], 1);
		assert_int_equal(census.joins[PIM_TREE_SG], MANY);
		assert_int_equal(census.beside_join, 50);
		assert_in_range(census.messages, least, least + 1);
	}
}

static void lowest_prunes_go_with_the_join(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	/* Another group comes first, and must not take any of the room. */
	set_interest(&bench, bench.source, sim_group(sim, 0), INTEREST_INCLUDE);
	bench_play(&bench, "include * on down");
	add_sources(&bench, 0, MANY, INTEREST_EXCLUDE);
	bench_play(&bench, "wait 1; mark");
	for (size_t i = 0; i < array_size(mtus); i++) {
		size_t fitting = entries_in_one_set(sim, mtus[i]) - 1;
		struct census census;

		sim_link_set_mtu(bench.up, mtus[i]);
		bench_play(&bench, "wait 60");
		census = take_census(&bench);
		assert_int_equal(census.joins[PIM_TREE_STAR_G], 1);
		assert_int_equal(census.beside_join, fitting);
		assert_int_equal(census.prunes[PIM_TREE_SG_RPT], fitting);
		assert_addr_equal(census.highest_beside_join,
				  nth_source(&bench, fitting - 1));
	}
}

static void routes_are_limited_but_not_for_members(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->config.max_routes = 2;
	bench_play(
		&bench,
		"rp RP; F: Join(*,G2) Join(S,G2) Join(S2,G2) Join(S,SSM) to R;"
		"F: Prune(S,G,rpt) to R; routes() = 2");
	assert_int_equal(bench.router->pim->counters.refused, 3);
	bench_play(&bench,
		   "include S on down; reach(A) = down; forget S on down;"
		   "F: Prune(*,G2) Prune(S,G2) to R; wait 500; routes() = 0;"
		   "F: Join(S,G) to R; reach(A) = far");
}

static void registers_are_limited(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->config.max_routes = 1;
	bench_play(&bench,
		   "rp R; P: Register(S,G) to R; P: Register(S2,G) to R;"
		   "P: Null-Register(S,G2) to R; routes() = 1");
}

static void send_unwanted(struct bench *bench, unsigned int flows)
{
	for (unsigned int i = 0; i < flows; i++)
		sim_inject(bench_peer(bench, "B"), nth_source(bench, i % 10),
			   sim_group(bench->sim, 100 + i));
	bench_play(bench, "wait 0.1");
}

static void
unwanted_flows_cost_nothing_after_their_first_packet(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	unsigned int upcalls;

	bench_play(&bench, "include S on down; A: data; mark");
	send_unwanted(&bench, 1000);
	upcalls = bench.router->upcalls;
	for (int i = 0; i < 20; i++)
		send_unwanted(&bench, 1000);
	assert_in_range(bench.router->upcalls - upcalls, 0, 1000);
	bench_play(&bench,
		   "sent(up) = nothing; reach(A) = down; forget S on down;"
		   "wait 430; routes() = 0");
}

static void unwanted_flows_are_limited_and_spare_wanted_ones(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->config.max_unwanted_flows = 100;
	bench.router->config.max_routes = 10;
	bench_play(&bench, "rp RP; F: Join(*,G) to R");
	send_unwanted(&bench, 1000);
	/* The link's share. */
	assert_int_equal(sim_entry_count(bench.router), 88);
	assert_in_range(pim_groups_count(&bench.router->pim->groups), 0, 101);
	bench_play(&bench, "reach(A) = far; source on side; reach(P) = far");
}

static void daemon_is_left_out_of_a_steady_flow(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_flow *flow = sim_flow(bench_peer(&bench, "A"), bench.group);
	static const char *const states[] = {
		"F: Join(*,G) to R for 65535",
		"route S via B 1/1; F: Join(S,G) to R for 65535",
		"route S via P 1/1",
		"route S via nobody; include * on down",
		"route S via A 1/1",
		"F: Prune(*,G) Prune(S,G) to R; forget * on down",
	};

	flow->source = bench.source;
	sim_flow_start(flow, 100);
	for (size_t i = 0; i < array_size(states); i++) {
		bench_play(&bench, states[i]);
		bench_play(&bench, "wait 10");
		bench.router->upcalls = 0;
		bench_play(&bench, "wait 450");
		if (bench.router->upcalls > 450 / 3)
			fail_msg("%u upcalls after %s", bench.router->upcalls,
				 states[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(groups_fill_their_messages),
		SIM_TEST(joins_made_at_different_times_share_messages),
		SIM_TEST(every_source_follows_its_neighbor),
		SIM_TEST(sources_do_not_crowd_out_the_shared_tree),
		SIM_TEST(lowest_prunes_go_with_the_join),
		SIM_TEST(routes_are_limited_but_not_for_members),
		SIM_TEST(registers_are_limited),
		SIM_TEST(unwanted_flows_cost_nothing_after_their_first_packet),
		SIM_TEST(unwanted_flows_are_limited_and_spare_wanted_ones),
		SIM_TEST(daemon_is_left_out_of_a_steady_flow),
	};

	return SIM_RUN(tests);
}
