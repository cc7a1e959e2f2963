// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Random networks under traffic go through changes and faults, one at a time,
 * and the faults add up. The verdict is at each receiver that the oracle says
 * is owed a flow: while the network changes, and once it is calm again.
 *
 * Each family runs SIM_SEEDS networks, beginning with seed SIM_SEED.
 */
#include <zebra.h>

#include "tests/sim/world.h"

#define SEEDS 20
#define CHANGES 6
#define INTERVAL 500
#define SETTLE_TIME SECONDS(500)
#define WATCH_TIME SECONDS(200)

/* A Join overrides a Prune within this. */
#define MOMENT SECONDS(4)
/* Linux reports a packet on the wrong interface only every 3 seconds. */
#define TWO_REPORTS SECONDS(7)
/* An RP without the source's tree waits for the next Null-Register. */
#define SUPPRESSION SECONDS(95)
/* Nothing tells a last hop that its source tree is cut further up. */
#define KEEPALIVE SECONDS(215)
#define HELLO_HOLDTIME SECONDS(105)
#define HELLO_PERIOD SECONDS(30)

struct change {
	const char *name;
	void (*apply)(struct world *world);
	/* How much of a flow that is owed before and after may be lost. */
	msec_t most_lost;
	bool moves_flows;
};

#define CHANGE(event, ...)                                                     \
	{                                                                      \
		.name = #event, .apply = plot_##event,                         \
		.most_lost = __VA_ARGS__                                       \
	}

static const struct change changes[] = {
	CHANGE(join, 0),
	CHANGE(change_dr_priority, 0, .moves_flows = true),
	CHANGE(deny_source, 0),
	CHANGE(leave, MOMENT, .moves_flows = true),
	CHANGE(change_cost, MOMENT, .moves_flows = true),
	CHANGE(clear_routes, MOMENT, .moves_flows = true),
	CHANGE(repair, MOMENT),
	CHANGE(stop_daemons, KEEPALIVE + SUPPRESSION),
	CHANGE(disable_pim, KEEPALIVE + SUPPRESSION),
	CHANGE(misroute, KEEPALIVE + SUPPRESSION),
	CHANGE(set_boundary, KEEPALIVE + SUPPRESSION),
	CHANGE(deny_neighbors, KEEPALIVE + SUPPRESSION),
	CHANGE(make_one_way, HELLO_HOLDTIME + KEEPALIVE + SUPPRESSION),
};

struct debts {
	bool owed[HOSTS_MAX][SIM_MAX_FLOWS];
};

static struct debts debts_of(struct world *world)
{
	struct debts debts = {};

	for (size_t h = 0; h < world->host_count; h++)
		for (size_t f = 0; f < world->sim->flow_count; f++)
			debts.owed[h][f] = world_owes(world, world->hosts[h],
						      world->sim->flows[f]);
	return debts;
}

static void judge(struct world *world, const struct debts *before,
		  msec_t most_lost, msec_t most_doubled, const char *when)
{
	struct debts after = debts_of(world);
	struct sim *sim = world->sim;

	for (size_t h = 0; h < world->host_count; h++) {
		for (size_t f = 0; f < sim->flow_count; f++) {
			const struct sim_flow *flow = sim->flows[f];
			const struct sim_host *host = world->hosts[h];
			struct sim_tally tally = sim_tally(host, flow);
			bool owed = before->owed[h][f] && after.owed[h][f];

			if ((owed &&
			     (msec_t)tally.lost * INTERVAL > most_lost) ||
			    (world_can_assert(world) &&
			     (msec_t)tally.duplicated * INTERVAL >
				     most_doubled))
				fault(world,
				      "%s lost %u and had %u extra of (%s,%s) %s",
				      host->name, tally.lost, tally.duplicated,
				      flow->host->name,
				      sim_name(sim, flow->group), when);
		}
	}
}

static void check_boundaries(struct world *world)
{
	for (size_t i = 0; i < world->link_count; i++)
		sim_link_port_each (world->links[i], port)
			if (port->leaks)
				fault(world, "%s leaked %u onto %s",
				      port->router->name, port->leaks,
				      port->link->name);
}

static void undergo(struct world *world, const struct change *change)
{
	struct debts debts = debts_of(world);
	bool whole = world_is_whole(world);
	msec_t most_lost = change->most_lost;
	msec_t most_doubled = TWO_REPORTS +
			      (world_can_assert(world) ? 0 : HELLO_PERIOD);

	sim_trace(world->sim, 1, "plot", "%s", change->name);
	/* Moving a flow may be what brings it to an earlier fault. */
	if (!whole && change->moves_flows)
		most_lost = MAX(most_lost, KEEPALIVE + SUPPRESSION);
	change->apply(world);
	sim_measure(world->sim, SETTLE_TIME);
	judge(world, &debts, most_lost, most_doubled, change->name);

	debts = debts_of(world);
	sim_trace(world->sim, 1, "plot", "watching");
	sim_measure(world->sim, WATCH_TIME);
	judge(world, &debts, 0, 0, "in calm");
	check_boundaries(world);
}

static bool survives(int family, uint64_t seed)
{
	struct world world = {
		.sim = sim_new(family, seed),
		.rng = { 2 * seed + (family == AF_INET6) },
	};
	struct sim *sim = world.sim;

	sim->forgetful = true;
	world_build(&world);
	for (int64_t n = between(&world, 4, 12); n; n--)
		plot_join(&world);
	for (size_t i = 0; i < sim->flow_count; i++) {
		sim_run(sim, between(&world, 0, SECONDS(2)));
		sim_flow_start(sim->flows[i], INTERVAL);
	}
	sim_run(sim, SETTLE_TIME);
	for (int i = 0; i < CHANGES && !*world.fault; i++)
		undergo(&world, &any(&world, changes, array_size(changes)));

	if (*world.fault)
		print_message("SIM_SEED=%" PRIu64
			      " SIM_SEEDS=1 SIM_ONLY=*ipv%d: %s\n",
			      seed, family == AF_INET ? 4 : 6, world.fault);
	sim_free(sim);
	return !*world.fault;
}

static void faulty_networks(struct sim *sim)
{
	uint64_t first = sim_setting("SIM_SEED", 1);
	uint64_t count = sim_setting("SIM_SEEDS", SEEDS);
	unsigned int failures = 0;

	for (uint64_t seed = first; seed < first + count; seed++)
		failures += !survives(sim->family, seed);
	assert_int_equal(failures, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = { SIM_TEST(faulty_networks) };

	return SIM_RUN(tests);
}
