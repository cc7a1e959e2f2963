// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What happens around a restarted router while it still listens.
 *
 *                            +- ours - receiver
 *   source - first - lan ----+
 *                            +- other - leaver
 */
#include <zebra.h>

#include "tests/sim/internal.h"

struct net {
	struct sim_router *ours, *other;
	struct sim_link *lan, *spare;
	struct sim_host *receiver, *leaver;
	struct sim_flow *flow;
};

static struct net restarted(struct sim *sim, bool on_shared_tree)
{
	struct sim_router *first = sim_router(sim, "first");
	struct net net = { .lan = sim_lan(sim, "lan") };

	net.ours = sim_router(sim, "ours");
	net.other = sim_router(sim, "other");
	net.ours->config.spt_never = on_shared_tree;
	net.other->config.spt_never = on_shared_tree;
	for (size_t i = 0; i < sim->router_count; i++)
		sim_attach(sim->routers[i], net.lan);
	net.spare = sim_stub(net.ours);
	net.receiver = sim_host(sim_stub(net.ours), "receiver");
	net.leaver = sim_host(sim_stub(net.other), "leaver");
	net.flow = sim_flow(sim_host(sim_stub(first), "source"),
			    sim_group(sim, 1));
	sim_set_rp(sim, first->address);
	sim_run(sim, SECONDS(2));
	sim_join(net.receiver, net.flow->group);
	sim_join(net.leaver, net.flow->group);
	sim_flow_start(net.flow, 200);
	sim_run(sim, SECONDS(20));

	net.flow->window_start = net.flow->sent;
	net.flow->window_end = net.flow->sent + 200;
	sim_router_kill(net.ours);
	sim_router_launch(net.ours);
	sim_router_configure(net.ours);
	return net;
}

/* Each start of an interface would buy another 6 s. */
static void flapping_link_does_not_prolong_it(struct sim *sim)
{
	struct net net = restarted(sim, false);

	for (int i = 0; i < 10; i++) {
		sim_port_set_up(sim_port(net.ours, net.spare), i % 2);
		sim_run(sim, SECONDS(1));
	}
	assert_false(net.ours->pim->restart.listening);
}

static void override_a_prune(struct sim *sim, bool on_shared_tree)
{
	struct net net = restarted(sim, on_shared_tree);

	/* Late configuration makes it listen for long enough to matter. */
	for (int i = 0; i < 3; i++) {
		sim_run(sim, SECONDS(5));
		sim_stub(net.ours);
		sim_router_configure(net.ours);
		if (!i)
			sim_leave(net.leaver, net.flow->group);
	}
	assert_true(net.ours->pim->restart.listening);
	assert_true(net.other->pim->counters.prunes_sent);
	sim_run(sim, SECONDS(30));
	assert_delivered(net.receiver, net.flow);
}

static void prune_of_the_source_tree_is_overridden(struct sim *sim)
{
	override_a_prune(sim, false);
}

static void prune_of_the_shared_tree_is_overridden(struct sim *sim)
{
	override_a_prune(sim, true);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(flapping_link_does_not_prolong_it),
		SIM_TEST(prune_of_the_source_tree_is_overridden),
		SIM_TEST(prune_of_the_shared_tree_is_overridden),
	};

	return SIM_RUN(tests);
}
