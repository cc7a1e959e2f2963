// SPDX-License-Identifier: GPL-2.0-or-later
/* Spreading routes over equal paths: source - first = three links = last. */
#include <zebra.h>

#include "tests/sim/testing.h"

#define PATHS 3
#define GROUPS 90

struct bundle {
	struct sim *sim;
	struct sim_router *first, *last;
	struct sim_link *paths[PATHS];
	struct sim_host *source, *receiver;
};

/* The path of each group. */
struct spread {
	struct sim_link *of[GROUPS];
};

static struct bundle bundle_new(struct sim *sim, bool ecmp, bool rebalance)
{
	struct bundle net = { .sim = sim,
			      .first = sim_router(sim, "first"),
			      .last = sim_router(sim, "last") };

	for (int i = 0; i < PATHS; i++)
		net.paths[i] = sim_connect(net.first, net.last);
	net.source = sim_host(sim_stub(net.first), "source");
	net.receiver = sim_host(sim_stub(net.last), "receiver");
	net.last->config.ecmp = ecmp;
	net.last->config.ecmp_rebalance = rebalance;
	sim_set_rp(sim, net.first->address);
	sim_run(sim, SECONDS(35));
	return net;
}

static void join_all(struct bundle *net)
{
	for (int i = 0; i < GROUPS; i++)
		sim_join_source(net->receiver, net->source->address,
				sim_ssm_group(net->sim, i));
}

/* Each group must take exactly one path. */
static struct spread settle(struct bundle *net)
{
	struct spread spread = {};

	sim_run(net->sim, SECONDS(15));
	for (int i = 0; i < GROUPS; i++) {
		for (int path = 0; path < PATHS; path++) {
			if (!sim_port(net->first, net->paths[path])->up ||
			    !sim_forwards(net->first, net->source->address,
					  sim_ssm_group(net->sim, i),
					  net->paths[path]))
				continue;
			assert_null(spread.of[i]);
			spread.of[i] = net->paths[path];
		}
		assert_non_null(spread.of[i]);
	}
	return spread;
}

static int load(const struct spread *spread, const struct sim_link *path)
{
	int count = 0;

	for (int i = 0; i < GROUPS; i++)
		count += spread->of[i] == path;
	return count;
}

static void without_it_all_take_one_path(struct sim *sim)
{
	struct bundle net = bundle_new(sim, false, false);
	struct spread spread;

	join_all(&net);
	spread = settle(&net);
	assert_int_equal(load(&spread, spread.of[0]), GROUPS);
}

static void lose_and_regain_a_path(struct sim *sim, bool rebalance)
{
	struct bundle net = bundle_new(sim, true, rebalance);
	struct spread whole, reduced, restored;

	join_all(&net);
	whole = settle(&net);
	for (int i = 0; i < PATHS; i++)
		assert_in_range(load(&whole, net.paths[i]), 18, 42);

	sim_link_set_up(net.paths[0], false);
	reduced = settle(&net);
	for (int i = 0; i < GROUPS; i++)
		if (whole.of[i] != net.paths[0])
			assert_ptr_equal(reduced.of[i], whole.of[i]);

	sim_link_set_up(net.paths[0], true);
	restored = settle(&net);
	assert_memory_equal(&restored, rebalance ? &whole : &reduced,
			    sizeof(restored));
}

static void only_the_routes_of_a_lost_path_move(struct sim *sim)
{
	lose_and_regain_a_path(sim, false);
}

static void rebalancing_brings_just_those_back(struct sim *sim)
{
	lose_and_regain_a_path(sim, true);
}

static void a_next_hop_without_pim_gets_none(struct sim *sim)
{
	struct bundle net = bundle_new(sim, true, true);
	struct spread spread;

	sim_port(net.first, net.paths[0])->pim_config.passive = true;
	sim_router_configure(net.first);
	join_all(&net);
	spread = settle(&net);
	assert_int_equal(load(&spread, net.paths[0]), 0);
	assert_in_range(load(&spread, net.paths[1]), 30, 60);
}

/* A group's two trees may take different paths to the same router. */
static void any_source_flows_lose_nothing(struct sim *sim)
{
	struct bundle net = bundle_new(sim, true, false);

	for (int i = 0; i < SIM_MAX_FLOWS; i++)
		sim_join(net.receiver,
			 sim_flow(net.source, sim_group(sim, i))->group);
	sim_run(sim, SECONDS(1));
	for (int i = 0; i < SIM_MAX_FLOWS; i++)
		sim_flow_start(sim->flows[i], 100);
	sim_run(sim, SECONDS(70));
	for (int i = 0; i < SIM_MAX_FLOWS; i++)
		sim_flow_stop(sim->flows[i]);
	sim_run(sim, SECONDS(1));
	for (int i = 0; i < SIM_MAX_FLOWS; i++)
		assert_delivered(net.receiver, sim->flows[i]);
	for (int i = 0; i < PATHS; i++)
		assert_true(net.paths[i]->data_count > 500);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(without_it_all_take_one_path),
		SIM_TEST(only_the_routes_of_a_lost_path_move),
		SIM_TEST(rebalancing_brings_just_those_back),
		SIM_TEST(a_next_hop_without_pim_gets_none),
		SIM_TEST(any_source_flows_lose_nothing),
	};

	return SIM_RUN(tests);
}
