// SPDX-License-Identifier: GPL-2.0-or-later
/* From a flow's first packet on, none is lost and none comes twice. */
#include <zebra.h>

#include "tests/sim/testing.h"

#define FIFTY_A_SECOND 20
#define DELAY_TRIALS 200

/*
 *   source - first - a - rp - b - last - receiver
 *              \______ shortcut ___/
 */
struct ring {
	struct sim_router *first, *rp, *last;
	struct sim_link *to_rp, *from_rp, *shortcut;
	struct sim_host *receiver;
	struct sim_flow *flow;
};

static struct ring ring_new(struct sim *sim)
{
	struct sim_router *a = sim_router(sim, "a"), *b = sim_router(sim, "b");
	struct sim_router *c = sim_router(sim, "c");
	struct ring ring;

	ring.first = sim_router(sim, "first");
	ring.rp = sim_router(sim, "rp");
	ring.last = sim_router(sim, "last");
	sim_connect(ring.first, a);
	ring.to_rp = sim_connect(a, ring.rp);
	ring.from_rp = sim_connect(ring.rp, b);
	sim_connect(b, ring.last);
	ring.shortcut = sim_connect(ring.first, c);
	sim_connect(c, ring.last);
	ring.receiver = sim_host(sim_stub(ring.last), "receiver");
	ring.flow = sim_flow(sim_host(sim_stub(ring.first), "source"),
			     sim_group(sim, 1));
	ring.flow->size = 1500;
	sim_set_rp(sim, ring.rp->address);
	sim_run(sim, SECONDS(2));
	sim_join(ring.receiver, ring.flow->group);
	sim_run(sim, SECONDS(2));
	return ring;
}

static void stream(struct sim_flow *flow, msec_t interval, msec_t duration)
{
	sim_flow_start(flow, interval);
	sim_run(flow->host->sim, duration);
	sim_flow_stop(flow);
	sim_run(flow->host->sim, SECONDS(1));
}

static void flow_of_one_packet_arrives(struct sim *sim)
{
	struct ring ring = ring_new(sim);

	for (int i = 0; i < 3; i++) {
		sim_flow_send(ring.flow);
		sim_run(sim, SECONDS(1));
		assert_delivered(ring.receiver, ring.flow);
		sim_run(sim, SECONDS(700));
		assert_true(sim_router_is_idle(ring.first));
	}
}

static void stream_ends_up_on_the_source_tree(struct sim *sim)
{
	struct ring ring = ring_new(sim);

	sim_flow_start(ring.flow, FIFTY_A_SECOND);
	sim_run(sim, SECONDS(5));
	sim_log_clear(sim);
	sim_measure(sim, SECONDS(5));
	assert_carried(ring.shortcut, ring.flow, 1);
	assert_carried(ring.to_rp, ring.flow, 0);
	assert_carried(ring.from_rp, ring.flow, 0);
	assert_int_equal(sim_log_count(sim, NULL, NULL, PIM_REGISTER), 0);
}

/* Links take up to @link_delay, and daemons up to @latency to hear news. */
static void try_delays(struct sim *outer, msec_t interval, msec_t link_delay,
		       msec_t latency)
{
	unsigned int trials = sim_setting("SIM_SEEDS", DELAY_TRIALS);
	uint64_t first = sim_setting("SIM_SEED", 1);
	unsigned int failures = 0;

	for (uint64_t seed = first; seed < first + trials; seed++) {
		struct sim *sim = sim_new(outer->family, seed);
		struct ring ring = ring_new(sim);
		struct rng rng = { seed };
		struct sim_tally tally;

		for (struct sim_link *link = sim->links; link;
		     link = link->next)
			link->delay = rng_between(&rng, 0, link_delay);
		for (size_t i = 0; i < sim->router_count; i++) {
			sim->routers[i]->latency = rng_between(&rng, 0,
							       latency);
			sim->routers[i]->route_delay = rng_between(&rng, 0,
								   2 * latency);
		}
		stream(ring.flow, interval, SECONDS(5));
		tally = sim_tally(ring.receiver, ring.flow);
		if (tally.lost || tally.duplicated) {
			print_message("seed %" PRIu64
				      ": %u lost, %u duplicated\n",
				      seed, tally.lost, tally.duplicated);
			failures++;
		}
		sim_free(sim);
	}
	assert_int_equal(failures, 0);
}

static void both_switches_are_lossless_on_a_campus(struct sim *sim)
{
	try_delays(sim, FIFTY_A_SECOND, 2, 3);
}

static void both_switches_are_lossless_over_long_links(struct sim *sim)
{
	try_delays(sim, FIFTY_A_SECOND, 80, 9);
}

static void both_switches_are_lossless_with_slow_daemons(struct sim *sim)
{
	try_delays(sim, FIFTY_A_SECOND, 3, 30);
}

static void both_switches_are_lossless_for_a_slow_flow(struct sim *sim)
{
	try_delays(sim, 700, 40, 9);
}

/* Past the handover's bounds, the change costs what the RFC's would. */
static void fast_flow_switches_without_delay(struct sim *sim)
{
	struct ring ring = ring_new(sim);
	struct sim_flow *flow = ring.flow;
	struct sim_tally tally;

	for (int i = 0; i < 1000; i++) {
		for (int j = 0; j < 10; j++)
			sim_flow_send(flow);
		sim_run(sim, 1);
	}
	assert_true(sim_forwards(ring.last, flow->source, flow->group,
				 ring.receiver->port->link));
	assert_false(
		sim_forwards(ring.rp, flow->source, flow->group, ring.from_rp));
	for (size_t i = 0; i < sim->router_count; i++)
		assert_in_range(sim->routers[i]->upcalls, 0, 1200);
	sim_run(sim, SECONDS(1));
	tally = sim_tally(ring.receiver, flow);
	assert_in_range(tally.lost + tally.duplicated, 0, 100);
}

static void full_size_packets_are_registered_past_a_small_mtu(struct sim *sim)
{
	struct ring ring = ring_new(sim);

	sim_link_set_mtu(ring.to_rp, 1280);
	stream(ring.flow, FIFTY_A_SECOND, SECONDS(5));
	assert_delivered(ring.receiver, ring.flow);
}

static void try_placement(int family, unsigned int placement)
{
	struct sim *sim = sim_new(family, placement);
	struct sim_router *chain[] = { sim_router(sim, "a"),
				       sim_router(sim, "b"),
				       sim_router(sim, "c") };
	struct sim_host *source = sim_host(sim_stub(chain[placement % 3]),
					   "source");
	struct sim_host *receiver = sim_host(sim_stub(chain[placement / 3 % 3]),
					     "receiver");
	struct sim_flow *flow = sim_flow(source, sim_group(sim, 1));

	sim_connect(chain[0], chain[1]);
	sim_connect(chain[1], chain[2]);
	sim_set_rp(sim, chain[placement / 9 % 3]->address);
	sim_run(sim, SECONDS(2));
	sim_join(receiver, flow->group);
	if (placement / 27)
		sim_join(source, flow->group);
	sim_run(sim, SECONDS(2));
	stream(flow, FIFTY_A_SECOND, SECONDS(4));
	assert_delivered(receiver, flow);
	assert_carried(source->port->link, flow, 1);
	sim_free(sim);
}

/* With a source that has joined its own group, and with one that has not. */
static void first_hop_rp_and_last_hop_can_be_anywhere(struct sim *sim)
{
	for (unsigned int placement = 0; placement < 2 * 27; placement++)
		try_placement(sim->family, placement);
}

static void ssm_is_forwarded_without_the_daemons(struct sim *sim)
{
	struct ring ring = ring_new(sim);

	sim_set_rp(sim, ADDR_ANY);
	ring.flow->group = sim_ssm_group(sim, 1);
	sim_join_source(ring.receiver, ring.flow->source, ring.flow->group);
	sim_run(sim, SECONDS(1));
	assert_true(sim_forwards(ring.first, ring.flow->source,
				 ring.flow->group, ring.shortcut));
	/* The daemons could not help now if they had to. */
	for (size_t i = 0; i < sim->router_count; i++)
		sim->routers[i]->latency = SECONDS(10);
	stream(ring.flow, 1, SECONDS(1));
	assert_delivered(ring.receiver, ring.flow);
}

static void source_may_be_on_a_secondary_or_host_subnet(struct sim *sim)
{
	struct ring ring = ring_new(sim);
	struct sim_port *port = sim_port(ring.first,
					 ring.flow->host->port->link);
	struct sim_flow *peer = sim_flow(ring.flow->host, ring.flow->group);

	ring.flow->source = sim_address(sim, 90, 2);
	peer->source = sim_address(sim, 91, 2);
	sim_port_add_address(port, sim_address(sim, 90, 1),
			     sim_prefix(ring.flow->source, 8));
	sim_port_add_address(port, sim_address(sim, 92, 1),
			     sim_prefix(peer->source, 0));
	stream(ring.flow, FIFTY_A_SECOND, SECONDS(4));
	stream(peer, FIFTY_A_SECOND, SECONDS(4));
	assert_delivered(ring.receiver, ring.flow);
	assert_delivered(ring.receiver, peer);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(flow_of_one_packet_arrives),
		SIM_TEST(stream_ends_up_on_the_source_tree),
		SIM_TEST(both_switches_are_lossless_on_a_campus),
		SIM_TEST(both_switches_are_lossless_over_long_links),
		SIM_TEST(both_switches_are_lossless_with_slow_daemons),
		SIM_TEST(both_switches_are_lossless_for_a_slow_flow),
		SIM_TEST(fast_flow_switches_without_delay),
		SIM_TEST(full_size_packets_are_registered_past_a_small_mtu),
		SIM_TEST(first_hop_rp_and_last_hop_can_be_anywhere),
		SIM_TEST(ssm_is_forwarded_without_the_daemons),
		SIM_TEST(source_may_be_on_a_secondary_or_host_subnet),
	};

	return SIM_RUN(tests);
}
