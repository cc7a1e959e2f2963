// SPDX-License-Identifier: GPL-2.0-or-later
/* Hellos, neighbours and the DR: RFC 7761 4.3. */
#include <zebra.h>

#include "tests/sim/bench.h"

static const struct script neighbors[] = {
	{ "holdtime", "", "D: hello holdtime 10",
	  "at 9.9; neighbors(down) = D E; at 10.1; neighbors(down) = E" },
	{ "holdtime is renewed", "D: hello holdtime 10; wait 9", "D: hello",
	  "at 9.9; neighbors(down) = D E" },
	{ "holdtime can shrink", "D: hello holdtime 100", "D: hello holdtime 1",
	  "at 1.1; neighbors(down) = E" },
	{ "holdtime for ever", "D: hello holdtime 10",
	  "D: hello holdtime 65535", "at 70000; neighbors(down) = D E" },
	{ "goodbye", "", "D: hello holdtime 0",
	  "neighbors(down) = E; D: hello; neighbors(down) = E" },
	{ "higher priority wins", "", "D: hello priority 2", "dr(down) = D" },
	{ "priority is unsigned", "E: hello priority 2",
	  "D: hello priority 4294967295", "dr(down) = D" },
	{ "address breaks a tie", "", "D: hello priority 1",
	  "dr(down) = R; E: hello priority 1; dr(down) = E" },
	{ "the DR expires", "D: hello priority 2", "D: hello holdtime 5",
	  "at 4.9; dr(down) = D; at 5.1; dr(down) = R" },
	{ "only the DR serves members",
	  "E: hello priority 2; include $ on down",
	  "reach(A) = nothing; sent(up) = nothing; E: hello priority 0",
	  "sent(up) = Join($,G) to A; reach(A) = down" },
};

static const struct sim_message *last_hello(struct bench *bench)
{
	return sim_log_last(bench->sim, NULL, bench->down, PIM_HELLO);
}

static unsigned int hellos(struct bench *bench)
{
	return sim_log_count(bench->sim, NULL, bench->down, PIM_HELLO);
}

static struct sim_port *down_port(struct bench *bench)
{
	return sim_port(bench->router, bench->down);
}

static void hello_has_the_defaults(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	const struct pim_hello *hello;

	bench_play(&bench, "wait 300");
	assert_int_equal(hellos(&bench), 10);
	hello = &last_hello(&bench)->pim.hello;
	assert_addr_equal(last_hello(&bench)->packet.source,
			  down_port(&bench)->system.primary);
	assert_int_equal(hello->holdtime, 105);
	assert_int_equal(hello->dr_priority, 1);
	assert_int_equal(hello->propagation_delay, 500);
	assert_int_equal(hello->override_interval, 2500);
	assert_true(hello->has_generation_id);
}

static void hello_follows_the_settings(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct pim_iface_config *config = &down_port(&bench)->pim_config;
	const struct pim_hello *hello;

	config->hello_interval = SECONDS(2);
	config->dr_priority = 0;
	config->propagation_delay = 100;
	config->override_interval = 900;
	config->tracking_support = true;
	sim_router_configure(bench.router);
	bench_play(&bench, "wait 0.6; dr(down) = E");
	hello = &last_hello(&bench)->pim.hello;
	assert_int_equal(hello->holdtime, 7);
	assert_true(hello->has_dr_priority && !hello->dr_priority);
	assert_int_equal(hello->propagation_delay, 100);
	assert_int_equal(hello->override_interval, 900);
	assert_true(hello->tracking_support);
	bench_play(&bench, "mark; wait 20");
	assert_int_equal(hellos(&bench), 10);

	config->hello_interval = MSEC_NEVER;
	sim_router_configure(bench.router);
	bench_play(&bench, "wait 1");
	assert_int_equal(last_hello(&bench)->pim.hello.holdtime,
			 PIM_HOLDTIME_FOREVER);
	bench_play(&bench, "mark; wait 1000");
	assert_int_equal(hellos(&bench), 0);
}

static void newcomers_get_a_hello_out_of_turn(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	msec_t periodic;

	bench_play(&bench, "wait 30");
	periodic = last_hello(&bench)->time;
	bench_play(&bench, "mark; D: hello; wait 1");
	assert_int_equal(hellos(&bench), 0);
	bench_play(&bench, "D: hello restarted; wait 1");
	assert_int_equal(hellos(&bench), 1);
	peer_new(bench.down, "N");
	bench_play(&bench, "wait 1");
	assert_int_equal(hellos(&bench), 2);
	bench_play(&bench, "wait 27");
	assert_int_equal(last_hello(&bench)->time, periodic + SECONDS(30));
}

static void hello_goes_before_a_join_or_assert(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench,
		   "A: hello holdtime 0; include S on down; A: data; mark;"
		   "A: hello holdtime 105; sent(up) = Join(S,G) to A");
	assert_int_equal(sim->log->pim.type, PIM_HELLO);
	bench_play(&bench,
		   "wait 5; mark; D: hello restarted; D: Assert(S,G) 200/1;"
		   "sent(down) = Assert(S,G) 110/30");
	assert_int_equal(sim->log->pim.type, PIM_HELLO);
}

static void goodbye_and_a_new_generation(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	uint32_t generation = down_port(&bench)->iface->generation_id;

	down_port(&bench)->pim_enabled = false;
	sim_router_configure(bench.router);
	assert_int_equal(last_hello(&bench)->pim.hello.holdtime, 0);
	assert_int_equal(bench.router->events[PIM_EVENT_NEIGHBOR_DOWN], 2);
	down_port(&bench)->pim_enabled = true;
	sim_router_configure(bench.router);
	bench_play(&bench, "wait 0.6");
	assert_int_equal(last_hello(&bench)->pim.hello.holdtime, 105);
	assert_int_not_equal(last_hello(&bench)->pim.hello.generation_id,
			     generation);

	generation = last_hello(&bench)->pim.hello.generation_id;
	sim_port_set_up(down_port(&bench), false);
	sim_port_set_up(down_port(&bench), true);
	bench_play(&bench, "wait 0.6");
	assert_int_not_equal(last_hello(&bench)->pim.hello.generation_id,
			     generation);

	sim_router_stop(bench.router);
	assert_int_equal(last_hello(&bench)->pim.hello.holdtime, 0);
}

static void new_address_says_goodbye_from_the_old(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct link *link = &down_port(&bench)->system;
	struct addr old = link->primary;

	link->primary.bytes[14] = 1;
	link->addresses[link->address_count - 1].local = link->primary;
	sim_port_changed(down_port(&bench));
	bench_play(&bench, "wait 0.6");
	assert_addr_equal(sim->log->packet.source, old);
	assert_int_equal(sim->log->pim.hello.holdtime, 0);
	assert_addr_equal(last_hello(&bench)->packet.source, link->primary);
	assert_int_equal(last_hello(&bench)->pim.hello.holdtime, 105);
}

static void hello_lists_the_other_addresses(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct addr added = sim_address(sim, 99, 1), listed;
	struct pim_address_cursor cursor;

	sim_port_add_address(down_port(&bench), added, sim_prefix(added, 8));
	bench_play(&bench, "wait 0.6");
	cursor = last_hello(&bench)->pim.addresses;
	if (sim->family == AF_INET6) {
		assert_true(pim_next_address(&cursor, &listed));
		assert_addr_equal(listed, down_port(&bench)->address);
	}
	assert_true(pim_next_address(&cursor, &listed));
	assert_addr_equal(listed, added);
	assert_false(pim_next_address(&cursor, &listed));
}

static void next_hop_may_be_a_secondary_address(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct addr hop = sim_address(sim, bench.up->number, 77);

	sim_route(bench.router, bench.source, bench.up, hop, 1, 1);
	bench_play(&bench, "include S on down; sent(up) = nothing");
	peer_hello(bench_peer(&bench, "A"), &hop, 1);
	bench_play(&bench, "wait 0.1; sent(up) = Join(S,G) to A");
	/* The latest claim holds, and a Hello without a list withdraws it. */
	peer_hello(bench_peer(&bench, "B"), &hop, 1);
	bench_play(&bench,
		   "wait 0.1; sent(up) = Prune(S,G) to A + Join(S,G) to B;"
		   "B: hello; sent(up) = Prune(S,G) to B");
}

static void absent_options_have_defaults(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, "D: hello priority 9; dr(down) = D");
	bench_peer(&bench, "D")->hello = (struct pim_hello){};
	bench_play(
		&bench,
		"mark; D: hello; dr(down) = E; at 104.9; neighbors(down) = D E;"
		"at 105.1; neighbors(down) = E; dr(down) = R");
}

static void election_reads_addresses_in_network_order(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_port *port = bench_peer(&bench, "D")->port;

	bench_play(&bench,
		   "E: hello priority 1; dr(down) = E; D: hello holdtime 0");
	port->system.primary.bytes[14] = 1;
	port->system.primary.bytes[15] = 1;
	sim_alias(sim, port->system.primary, "D");
	bench_play(
		&bench,
		"D: hello priority 1; D: hello holdtime 105; dr(down) = D;"
		"include S on down; E: hello priority 0; D: hello priority 0;"
		"A: data; D: Assert(S,G) 110/30; assert(S,down) = L to D");
}

static void prune_delay_is_the_largest_on_the_link(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_peer(&bench, "D")->hello.propagation_delay = 2000;
	bench_peer(&bench, "E")->hello.override_interval = 6000;
	bench_play(
		&bench,
		"D: hello; E: hello; D: Join(S,G) to R; mark; D: Prune(S,G) to R;"
		"at 7.9; reach(A) = down; at 8.1; reach(A) = nothing");
	bench_peer(&bench, "D")->hello.has_lan_prune_delay = false;
	bench_play(&bench,
		   "D: hello; D: Join(S,G) to R; mark; D: Prune(S,G) to R;"
		   "at 2.9; reach(A) = down; at 3.1; reach(A) = nothing");
}

static void override_follows_the_negotiated_interval(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	sim_port(bench.router, bench.up)->pim_config.override_interval = 100;
	sim_router_configure(bench.router);
	for (const char *name = "ABC"; *name; name++)
		bench_peer(&bench, (char[]){ *name, '\0' })
			->hello.override_interval = 200;
	bench_play(&bench, "A: hello; B: hello; C: hello; include S on down");
	for (int i = 0; i < 20; i++)
		bench_play(&bench, "mark; B: Prune(S,G) to A; await up 0-0.2");
}

static void t_bit_of_all_neighbors_ends_suppression(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	sim_port(bench.router, bench.up)->pim_config.tracking_support = true;
	sim_router_configure(bench.router);
	bench_peer(&bench, "A")->hello.tracking_support = true;
	bench_peer(&bench, "B")->hello.tracking_support = true;
	bench_play(&bench, "A: hello; B: hello; include S on down; mark;"
			   "B: Join(S,G) to A; await up 61-84");
	bench_peer(&bench, "C")->hello.tracking_support = true;
	bench_play(&bench, "mark; C: hello; B: Join(S,G) to A; await up 55-60");
}

static void passive_interface_is_silent_and_serves_hosts(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, "E: hello priority 9; include S on down");
	down_port(&bench)->pim_config.passive = true;
	sim_router_configure(bench.router);
	assert_int_equal(last_hello(&bench)->pim.hello.holdtime, 0);
	bench_play(
		&bench,
		"mark; E: hello; E: Join(*,G) to R; neighbors(down) = nobody;"
		"join(*,down) = NI; reach(A) = down; D: data; wait 100;"
		"sent(down) = nothing; reach(A) = down");
	assert_int_equal(hellos(&bench), 0);

	down_port(&bench)->pim_config.passive = false;
	sim_router_configure(bench.router);
	bench_play(&bench, "wait 0.6; E: hello; E: data; reach(A) = nothing");
	assert_int_not_equal(hellos(&bench), 0);
}

static void neighbor_filter_keeps_out_and_evicts(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct addr barred = bench_address(&bench, "D", bench.down);

	down_port(&bench)->pim_config.neighbor_filter =
		sim_policy(false, sim_prefix(barred, 0));
	sim_router_configure(bench.router);
	bench_play(
		&bench,
		"neighbors(down) = E; D: hello priority 9; D: Join(S,G) to R;"
		"neighbors(down) = E; dr(down) = R; routes() = 0");
	assert_int_equal(down_port(&bench)->iface->counters.errors[PIM_HELLO],
			 1);
}

static void neighbors_are_limited(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	down_port(&bench)->pim_config.max_neighbors = 2;
	sim_router_configure(bench.router);
	peer_new(bench.down, "N");
	bench_play(&bench, "wait 1; neighbors(down) = D E; D: hello holdtime 0;"
			   "N: hello; neighbors(down) = E N");
	assert_int_equal(bench.router->pim->counters.refused, 1);
}

static void malformed_message_is_counted_and_changes_nothing(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	const struct pim_counters *counters =
		&down_port(&bench)->iface->counters;
	struct sim_host *peer = bench_peer(&bench, "D");
	uint8_t buffer[64];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	peer->hello.dr_priority = 9;
	pim_encode_hello(&out, &peer->hello);
	out.length--;
	peer_multicast(peer, &out);
	bench_play(&bench, "wait 1; dr(down) = R");
	assert_int_equal(counters->errors[PIM_HELLO], 1);
	assert_int_equal(counters->format_errors, 1);
}

int main(void)
{
	const struct CMUnitTest details[] = {
		SIM_TEST(hello_has_the_defaults),
		SIM_TEST(hello_follows_the_settings),
		SIM_TEST(newcomers_get_a_hello_out_of_turn),
		SIM_TEST(hello_goes_before_a_join_or_assert),
		SIM_TEST(goodbye_and_a_new_generation),
		SIM_TEST(new_address_says_goodbye_from_the_old),
		SIM_TEST(hello_lists_the_other_addresses),
		SIM_TEST(next_hop_may_be_a_secondary_address),
		SIM_TEST(absent_options_have_defaults),
		SIM_TEST(election_reads_addresses_in_network_order),
		SIM_TEST(prune_delay_is_the_largest_on_the_link),
		SIM_TEST(override_follows_the_negotiated_interval),
		SIM_TEST(t_bit_of_all_neighbors_ends_suppression),
		SIM_TEST(passive_interface_is_silent_and_serves_hosts),
		SIM_TEST(neighbor_filter_keeps_out_and_evicts),
		SIM_TEST(neighbors_are_limited),
		SIM_TEST(malformed_message_is_counted_and_changes_nothing),
	};

	return BENCH_RUN(neighbors) + SIM_RUN(details) > 0;
}
