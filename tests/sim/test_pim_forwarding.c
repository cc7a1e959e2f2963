// SPDX-License-Identifier: GPL-2.0-or-later
/* One router's forwarding rules (RFC 7761 4.2), SSM (4.8) and its settings. */
#include <zebra.h>

#include "tests/sim/bench.h"

#define APART "route S via P 110/30;"
#define LAST_HOP APART "include * on down;"
#define TRANSIT APART "F: Join(*,G) to R for 65535;"

static const struct script rules[] = {
	{ "the shared tree forwards the first packet", TRANSIT,
	  "reach(A) = far",
	  "reach(P) = nothing; keepalive() = off; sent(side) = nothing" },
	{ "the olist is the union of both trees",
	  "F: Join(*,G) to R; D: Join(S,G) to R; include S on side",
	  "reach(A) = side down far", "reach(A) = side down far" },
	{ "an excluded source",
	  "include * on down; exclude S on down; F: Join(*,G) to R",
	  "reach(A) = far", "forget S on down; reach(A) = down far" },
	{ "the last hop switches at the first packet", LAST_HOP,
	  "reach(A) = down",
	  "keepalive() = 210; sent(side) = Join(S,G) to P; spt() = false; reach(A) = down; sent(up) = nothing" },
	{ "the switch completes", LAST_HOP "A: data", "P: data; wait 0.5",
	  "spt() = true; sent(up) = Prune(S,G,rpt) to A; reach(P) = down; reach(A) = nothing" },
	{ "the first packet of the source tree starts the keepalive",
	  TRANSIT "D: Join(S,G) to R; A: data", "P: data; wait 0.5",
	  "spt() = true; D: Prune(S,G) to R; wait 5; reach(P) = far" },
	{ "the shared tree takes over when RPF'(S,G) is lost",
	  LAST_HOP "A: data; P: data; wait 1", "P: hello holdtime 0",
	  "sent(up) = Join(S,G,rpt) to A; reach(A) = down" },
	{ "a member who comes later causes the switch",
	  TRANSIT "A: data; wait 5", "include * on down; A: data",
	  "sent(side) = Join(S,G) to P" },
	{ "SPT bit, connected source", "source on up; include * on down",
	  "reach(B) = down", "spt() = true; keepalive() = 210" },
	{ "SPT bit, nobody on the shared tree",
	  "route S via B 110/30; F: Join(S,G) to R",
	  "spt() = false; reach(B) = far", "spt() = true" },
	{ "SPT bit, one neighbour for both trees",
	  "F: Join(*,G) Join(S,G) to R", "reach(A) = far", "spt() = true" },
	{ "SPT bit waits for an Assert",
	  "route S via B 110/30; F: Join(*,G) Join(S,G) to R",
	  "reach(A) = far; wait 5; reach(B) = far", "spt() = false" },
	{ "SPT bit does not wait while a receiver of the source starves",
	  "route S via B 110/30; F: Join(*,G) to R; include S on down",
	  "reach(B) = down far",
	  "spt() = true; upstream_rpt() = NP; B: Assert(S,G) 1/1; upstream_rpt() = P" },
	{ "SPT bit needs data", "include S on down", "wait 10",
	  "spt() = false; reach(A) = down; spt() = true; wait 211; spt() = false" },
	{ "SPT bit needs JoinDesired", "F: Join(*,G) to R", "A: data; A: data",
	  "spt() = false" },
	{ "data renews the keepalive",
	  LAST_HOP "A: data; P: data; wait 100; P: data",
	  "at 209; upstream(S) = J; at 211", "upstream(S) = NJ; routes() = 1" },
	{ "an idle source returns to the shared tree",
	  LAST_HOP "A: data; P: data; wait 220", "reach(A) = down",
	  "sent(side) = Join(S,G) to P" },
	{ "a Join outlasts the keepalive",
	  "F: Join(S,G) to R for 65535; A: data", "wait 500",
	  "keepalive() = off; reach(A) = far; keepalive() = 210" },
	{ "a shared-tree entry ages out", TRANSIT "A: data", "wait 430",
	  "routes() = 1; reach(A) = far" },
	{ "the source tree moves with its route", "include S on down; A: data",
	  "route S via P 110/30; wait 5",
	  "reach(P) = down; reach(A) = nothing" },
	{ "the shared tree moves with its route", "F: Join(*,G) to R; A: data",
	  "route RP via P 110/30; wait 5",
	  "reach(P) = far; reach(A) = nothing" },
	{ "a held-back flow starts with the Join", "reach(A) = nothing",
	  "F: Join($,G) to R", "reach(A) = far" },
	{ "SSM has no shared tree", "", "F: Join(*,SSM) Prune(S,SSM,rpt) to R",
	  "routes() = 0; sent(up) = nothing" },
	{ "SSM joins the source", "", "F: Join(S,SSM) to R",
	  "sent(up) = Join(S,SSM) to A" },
};

static void joined_source_is_installed_before_its_data(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, "F: Join(S,G) to R; include S2 on down");
	assert_true(sim_forwards(bench.router, bench.source, bench.group,
				 bench.far));
	assert_true(sim_forwards(bench.router,
				 bench_address(&bench, "S2", NULL), bench.group,
				 bench.down));
}

static void switch_can_be_off_for_all_groups_or_some(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct pim_config *config = &bench.router->config;

	config->spt_never = true;
	bench_play(&bench,
		   "rp RP;" LAST_HOP
		   "reach(A) = down; reach(A) = down; sent(side) = nothing");
	config->spt_never_policy = sim_policy(true, sim_prefix(bench.group, 0));
	bench_play(&bench, "rp RP; reach(A) = down; sent(side) = nothing");
	config->spt_never_policy = sim_policy(false,
					      sim_prefix(bench.group, 0));
	bench_play(&bench,
		   "rp RP; reach(A) = down; sent(side) = Join(S,G) to P");
}

/* Linux reports one wrong interface in 3 s, and here it is always "far". */
static void strays_cannot_hide_the_source_tree(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, LAST_HOP);
	for (int i = 0; i < 10; i++)
		bench_play(&bench, "A: data; F: data; P: data; wait 3.1");
	bench_play(&bench, "spt() = true");
}

static void strays_cannot_pass_for_the_source_tree(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, LAST_HOP);
	for (int i = 0; i < 15; i++)
		bench_play(&bench, "A: data; F: data; F: data; wait 3.1");
	for (int i = 0; i < 30; i++)
		bench_play(&bench,
			   "reach(A) = down; F: data; F: data; wait 3.1");
	bench_play(&bench, "P: data; wait 1; reach(P) = down");
}

static void strays_cannot_hide_a_rival(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, "include S on down");
	for (int i = 0; i < 20; i++)
		bench_play(&bench, "A: data; F: data; wait 3.1");
	bench_play(&bench, "sent(down) = nothing");
	for (int i = 0; i < 40; i++)
		bench_play(&bench, "A: data; F: data; D: data; wait 3.1");
	bench_play(&bench, "sent(down) = Assert(S,G) 110/30");
}

static void send_join_to(struct bench *bench, const char *peer,
			 struct addr upstream)
{
	struct pim_join_prune_entry join = { bench->group, bench->source,
					     PIM_TREE_SG, true };
	struct pim_join_prune_writer writer;
	uint8_t buffer[128];

	/* The upstream address, which follows six bytes in, may have no family.
	 */
	pim_join_prune_begin(&writer, wire_writer(buffer, sizeof(buffer)),
			     bench->source, 210);
	addr_to_bytes(bench->sim->family, upstream, buffer + 6);
	pim_join_prune_add(&writer, &join);
	peer_multicast(bench_peer(bench, peer), &writer.out);
	bench_play(bench, "wait 0.1");
}

static void join_may_name_another_address_of_ours_or_none(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct addr secondary = sim_address(sim, 99, 1);

	send_join_to(&bench, "D", ADDR_ANY);
	send_join_to(&bench, "F", ADDR_ANY);
	bench_play(&bench, "reach(A) = far");
	sim_port_add_address(sim_port(bench.router, bench.down), secondary,
			     sim_prefix(secondary, 8));
	send_join_to(&bench, "D", secondary);
	bench_play(&bench, "reach(A) = down far");
}

static void stopping_prunes_upstream_first(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, APART "F: Join(*,G) Join(S,G) to R; mark");
	sim_port(bench.router, bench.side)->pim_enabled = false;
	sim_router_configure(bench.router);
	bench_play(&bench, "sent(side) = Prune(S,G) to P; sent(up) = nothing");
	sim_router_stop(bench.router);
	bench_play(&bench, "sent(up) = Prune(*,G) to A");
}

static void ssm_source_is_not_registered(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.group = sim_ssm_group(sim, 1);
	bench_play(&bench,
		   "source on side; include * on down; reach(P) = nothing;"
		   "sent(unicast) = nothing; sent(up) = nothing;"
		   "F: Join(S,SSM) to R; reach(P) = far");
}

static void ssm_range_changes_under_live_state(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct pim_config *config = &bench.router->config;

	bench_play(&bench, "F: Join(*,G) to R; reach(A) = far; mark");
	config->ssm_range = sim_policy(true, sim_prefix(bench.group, 0));
	bench_play(&bench, "rp RP; reach(A) = nothing; upstream(*) = NJ; mark;"
			   "F: Join(*,SSM) to R; sent(up) = Join(*,SSM) to A");
	config->ssm_range = NULL;
	bench_play(&bench, "rp RP; F: Join(*,G) to R; reach(A) = far");
}

static void join_timers_can_be_set(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct pim_iface_config *config =
		&sim_port(bench.router, bench.up)->pim_config;
	const struct sim_message *join;

	bench_play(&bench, "include S on down");
	join = sim_log_last(sim, NULL, bench.up, PIM_JOIN_PRUNE);
	assert_int_equal(join->pim.join_prune.holdtime, 210);

	config->join_prune_interval = SECONDS(10);
	bench_play(&bench, "mark; rp RP; await up 0-10; mark; await up 9-10");
	join = sim_log_last(sim, NULL, bench.up, PIM_JOIN_PRUNE);
	assert_int_equal(join->pim.join_prune.holdtime, 35);

	config->join_prune_holdtime = 99;
	bench_play(&bench, "rp RP; mark; await up 0-10");
	join = sim_log_last(sim, NULL, bench.up, PIM_JOIN_PRUNE);
	assert_int_equal(join->pim.join_prune.holdtime, 99);
}

/* Or the neighbour would time out a Join that is never sent again. */
static void join_without_refresh_is_for_ever(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	const struct sim_message *join;

	bench_play(&bench, "include S on down");
	sim_port(bench.router, bench.up)->pim_config.join_prune_interval =
		MSEC_NEVER;
	bench_play(&bench, "rp RP; wait 61");
	join = sim_log_last(sim, NULL, bench.up, PIM_JOIN_PRUNE);
	assert_int_equal(join->pim.join_prune.holdtime, PIM_HOLDTIME_FOREVER);
	bench_play(&bench,
		   "mark; B: Join(S,G) to A; wait 1000; sent(up) = nothing;"
		   "mark; B: Prune(S,G) to A; await up 0-2.5");
}

static void assert_and_keepalive_timers_can_be_set(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->config.assert_time = SECONDS(20);
	bench.router->config.assert_override_interval = SECONDS(5);
	bench.router->config.keepalive_period = SECONDS(50);
	bench_play(
		&bench,
		"rp RP; include S on down; A: data; keepalive() = 50;"
		"D: data; mark; await down 14.9-15; mark; D: Assert(S,G) 1/1;"
		"at 19.9; reach(A) = nothing; at 20.1; reach(A) = down");
}

static void refused_entry_is_tried_again(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->kernel_full = true;
	bench_play(&bench, "F: Join(S,G) to R; wait 30");
	assert_int_equal(sim_entry_count(bench.router), 0);
	bench.router->kernel_full = false;
	bench_play(&bench, "wait 30; reach(A) = far");

	bench.router->kernel_full = true;
	bench_play(&bench, "D: Join(S,G) to R; reach(A) = far");
	bench.router->kernel_full = false;
	bench_play(&bench, "wait 30; reach(A) = down far");
}

static struct addr rp_of(struct bench *bench, struct addr group)
{
	const struct pim_mapping *mapping = pim_mapping_for(bench->router->pim,
							    group);

	return mapping ? mapping->config.address : ADDR_ANY;
}

static void longest_range_gives_the_rp(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_router *router = bench.router;
	struct addr second = bench_address(&bench, "RP2", NULL);
	struct addr third = sim_address(sim, 200, 13);

	bench_play(&bench, "route RP2 via P 1/1; include * on down; mark");
	router->rps[1] = (struct pim_static_rp){
		.address = second, .range = sim_prefix(bench.group, 4)
	};
	router->rps[2] = (struct pim_static_rp){
		.address = third, .range = sim_prefix(bench.group, 8)
	};
	router->config.static_rp_count = 3;
	sim_router_configure(router);
	assert_addr_equal(rp_of(&bench, sim_group(sim, 15)), second);
	assert_addr_equal(rp_of(&bench, sim_group(sim, 16)), third);
	assert_addr_equal(rp_of(&bench, sim_group(sim, 256)), bench.rp);
	assert_addr_equal(rp_of(&bench, sim_ssm_group(sim, 1)), ADDR_ANY);
	assert_int_equal(router->events[PIM_EVENT_MAPPING_CREATED], 3);
	bench_play(
		&bench,
		"wait 0.1; sent(up) = Prune(*,G) to A; sent(side) = Join(*,G) to P;"
		"rp RP; sent(up) = Join(*,G) to A");
	assert_int_equal(router->events[PIM_EVENT_MAPPING_DELETED], 2);
}

static void policy_gives_the_rp(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct policy *policy = sim_policy(true, sim_prefix(bench.group, 0));
	struct addr second = bench_address(&bench, "RP2", NULL);

	bench.router->rps[1] = (struct pim_static_rp){ .address = second,
						       .policy = policy };
	bench.router->config.static_rp_count = 2;
	sim_router_configure(bench.router);
	assert_addr_equal(rp_of(&bench, sim_group(sim, 2)), bench.rp);
	bench_play(
		&bench,
		"route RP2 via P 1/1; include * on down; sent(side) = Join(*,G) to P");

	policy->rules[0].permit = false;
	sim_router_configure(bench.router);
	bench_play(
		&bench,
		"wait 0.1; sent(side) = Prune(*,G) to P; sent(up) = Join(*,G) to A");
}

static void boundary_stops_what_goes_out(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct pim_iface_config *config =
		&sim_port(bench.router, bench.down)->pim_config;
	const struct policy *policy = sim_policy(false,
						 sim_prefix(bench.group, 0));

	bench_play(&bench, "D: Join(*,G) Join(S,G) to R; include * on down;"
			   "F: Join(*,G) to R; reach(A) = down far");
	config->boundary_out = policy;
	bench_play(&bench, "rp RP; reach(A) = far; mark; D: Join(S,G2) to R;"
			   "sent(up) = Join(S,G2) to A");
	config->boundary_out = NULL;
	config->boundary = policy;
	bench_play(
		&bench,
		"rp RP; reach(A) = far; F: Prune(*,G) to R; upstream(*) = NJ; upstream(S) = NJ");
	config->boundary = NULL;
	bench_play(&bench, "rp RP; reach(A) = down");
}

static void boundary_stops_what_comes_in(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	const struct policy *policy = sim_policy(false,
						 sim_prefix(bench.group, 0));

	sim_port(bench.router, bench.up)->pim_config.boundary_out = policy;
	bench_play(&bench,
		   "rp RP; F: Join(*,G) Join(S,G) to R; reach(A) = far");
	sim_port(bench.router, bench.up)->pim_config.boundary = policy;
	bench_play(
		&bench,
		"rp RP; reach(A) = nothing; mark; wait 100; sent(up) = nothing");

	sim_port(bench.router, bench.side)->pim_config.boundary = policy;
	bench_play(
		&bench,
		"rp RP; source on side; reach(P) = nothing; reach(P) = nothing;"
		"sent(unicast) = nothing");
}

int main(void)
{
	const struct CMUnitTest details[] = {
		SIM_TEST(joined_source_is_installed_before_its_data),
		SIM_TEST(switch_can_be_off_for_all_groups_or_some),
		SIM_TEST(strays_cannot_hide_the_source_tree),
		SIM_TEST(strays_cannot_pass_for_the_source_tree),
		SIM_TEST(strays_cannot_hide_a_rival),
		SIM_TEST(join_may_name_another_address_of_ours_or_none),
		SIM_TEST(stopping_prunes_upstream_first),
		SIM_TEST(ssm_source_is_not_registered),
		SIM_TEST(ssm_range_changes_under_live_state),
		SIM_TEST(join_timers_can_be_set),
		SIM_TEST(join_without_refresh_is_for_ever),
		SIM_TEST(assert_and_keepalive_timers_can_be_set),
		SIM_TEST(refused_entry_is_tried_again),
		SIM_TEST(longest_range_gives_the_rp),
		SIM_TEST(policy_gives_the_rp),
		SIM_TEST(boundary_stops_what_goes_out),
		SIM_TEST(boundary_stops_what_comes_in),
	};

	return BENCH_RUN(rules) + SIM_RUN(details) > 0;
}
