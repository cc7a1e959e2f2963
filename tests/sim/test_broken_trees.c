// SPDX-License-Identifier: GPL-2.0-or-later
/* A tree that brings nothing must not take a stream from one that works. */
#include <zebra.h>

#include "tests/sim/internal.h"

#define INTERVAL 100

/*
 *                    +- good ---------+
 *   source - first --+                +- lan
 *                    +- upper - bad --+
 *
 * Bad has the better route to the source, and so wins any Assert on the LAN.
 * First is the RP.
 */
struct rivals {
	struct sim *sim;
	struct sim_router *first, *good, *upper, *bad;
	struct sim_link *lan, *above_bad, *above_upper;
	struct sim_flow *flow;
};

static struct rivals rivals_new(struct sim *sim, struct addr group)
{
	struct rivals net = { .sim = sim, .lan = sim_lan(sim, "lan") };

	net.first = sim_router(sim, "first");
	net.good = sim_router(sim, "good");
	net.upper = sim_router(sim, "upper");
	net.bad = sim_router(sim, "bad");
	sim_link_set_cost(sim_connect(net.first, net.good), 25);
	net.above_upper = sim_connect(net.first, net.upper);
	net.above_bad = sim_connect(net.upper, net.bad);
	sim_attach(net.good, net.lan);
	sim_attach(net.bad, net.lan);
	net.flow = sim_flow(sim_host(sim_stub(net.first), "source"), group);
	sim_set_rp(sim, net.first->address);
	return net;
}

/* A router on the LAN, which reaches the source and the RP as it is told. */
static struct sim_router *last_hop(struct rivals *net, const char *name,
				   struct sim_router *to_source,
				   struct sim_router *to_rp)
{
	struct sim_router *router = sim_router(net->sim, name);

	sim_attach(router, net->lan);
	sim_route(router, net->flow->source, net->lan,
		  sim_port(to_source, net->lan)->system.primary, 1, 1);
	sim_route(router, net->first->address, net->lan,
		  sim_port(to_rp, net->lan)->system.primary, 1, 1);
	sim_router_set_rp(router, net->first->address);
	return router;
}

static struct sim_host *viewer_by(struct rivals *net, const char *name,
				  struct sim_router *gateway)
{
	struct sim_host *host =
		sim_host(sim_stub(last_hop(net, name, gateway, gateway)), name);

	sim_run(net->sim, SECONDS(2));
	if (addr_is_default_ssm_group(net->flow->group))
		sim_join_source(host, net->flow->source, net->flow->group);
	else
		sim_join(host, net->flow->group);
	return host;
}

static void stop_pim(struct sim_router *router, struct sim_link *link)
{
	sim_port(router, link)->pim_enabled = false;
	sim_router_configure(router);
}

static void expect_stream(struct rivals *net, msec_t after,
			  const struct sim_host *host)
{
	sim_run(net->sim, after);
	sim_measure(net->sim, SECONDS(400));
	assert_delivered(host, net->flow);
}

/* Bad is asked for the stream too, and never gets it. */
static void never_wins(struct rivals net, struct sim_link *cut)
{
	struct sim_host *host;

	stop_pim(net.upper, cut);
	host = viewer_by(&net, "east", net.good);
	viewer_by(&net, "west", net.bad);
	sim_run(net.sim, SECONDS(1));
	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, 0, host);
}

static void router_without_upstream_never_wins_ssm(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_ssm_group(sim, 1));

	never_wins(net, net.above_bad);
}

static void router_without_data_never_wins_ssm(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_ssm_group(sim, 1));

	never_wins(net, net.above_upper);
}

static void router_without_upstream_never_wins_the_shared_tree(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_group(sim, 1));
	struct sim_host *host;

	stop_pim(net.upper, net.above_bad);
	host = viewer_by(&net, "east", net.good);
	viewer_by(&net, "west", net.bad);
	for (size_t i = 0; i < sim->router_count; i++) {
		sim->routers[i]->config.spt_never = true;
		sim_router_configure(sim->routers[i]);
	}
	sim_run(sim, SECONDS(1));
	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, 0, host);
}

static void winner_gives_way(struct rivals net, struct sim_link *cut,
			     msec_t within)
{
	struct sim_host *host = viewer_by(&net, "east", net.good);

	viewer_by(&net, "west", net.bad);
	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, SECONDS(10), host);
	assert_true(sim_forwards(net.bad, net.flow->source, net.flow->group,
				 net.lan));
	stop_pim(net.upper, cut);
	expect_stream(&net, within, host);
}

static void winner_that_loses_its_upstream_gives_way_ssm(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_ssm_group(sim, 1));

	winner_gives_way(net, net.above_bad, SECONDS(3));
}

static void winner_that_loses_its_upstream_gives_way(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_group(sim, 1));

	winner_gives_way(net, net.above_bad, SECONDS(3));
}

/* The neighbour says goodbye, and its kernel forwards a little longer. */
static void check_trailing_packets(struct rivals net)
{
	struct sim_host *host = viewer_by(&net, "east", net.good);
	struct pim_iface *uplink = sim_port(net.bad, net.above_bad)->iface;

	viewer_by(&net, "west", net.bad);
	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, SECONDS(10), host);
	sim_router_kill(net.upper);
	pim_neighbor_fail(pim_neighbors_first(&uplink->neighbors));
	sim_run(net.sim, SECONDS(4));
	sim_kernel_flush(net.upper);
	expect_stream(&net, SECONDS(1), host);
}

static void trailing_packets_win_no_assert_ssm(struct sim *sim)
{
	check_trailing_packets(rivals_new(sim, sim_ssm_group(sim, 1)));
}

static void trailing_packets_win_no_assert(struct sim *sim)
{
	check_trailing_packets(rivals_new(sim, sim_group(sim, 1)));
}

/* As from a provider that floods its channels, and speaks no PIM. */
static void routers_fed_without_a_neighbor_hold_an_assert(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_group(sim, 1));
	struct sim_link *feed = sim_lan(sim, "feed");
	struct sim_host *provider = sim_host(feed, "provider"), *host;
	struct sim_router *fed[] = { net.good, net.bad };
	struct addr gateway = provider->port->system.primary;

	net.flow = sim_flow(provider, net.flow->group);
	net.flow->source = sim_address(sim, 241, 1);
	for (size_t i = 0; i < array_size(fed); i++) {
		sim_attach(fed[i], feed)->pim_config.passive = true;
		sim_router_configure(fed[i]);
		sim_route(fed[i], net.first->address, feed, gateway, 1, 1);
		sim_route(fed[i], net.flow->source, feed, gateway, 1, 1);
	}
	host = viewer_by(&net, "east", net.good);
	viewer_by(&net, "west", net.bad);
	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, SECONDS(10), host);
}

/* Nothing tells it so, and the source may only have paused. */
static void winner_whose_tree_dries_up_gives_way(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_ssm_group(sim, 1));

	winner_gives_way(net, net.above_upper, SECONDS(214));
}

static void broken_source_tree_leaves_the_shared_one_alone(struct sim *sim)
{
	struct rivals net = rivals_new(sim, sim_group(sim, 1));
	struct sim_router *last = last_hop(&net, "last", net.bad, net.good);
	struct sim_host *any = sim_host(sim_stub(last), "any");
	struct sim_host *picky = sim_host(sim_stub(last), "picky");

	stop_pim(net.upper, net.above_upper);
	sim_run(sim, SECONDS(2));
	sim_join(any, net.flow->group);
	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, SECONDS(5), any);
	sim_join_source(picky, net.flow->source, net.flow->group);
	expect_stream(&net, 0, any);
	expect_stream(&net, 0, picky);
}

/*
 *   source - first - middle - last - receiver
 *
 * One of the last two has an address in the source's subnet, on another link.
 */
static void twin_subnet_delivers(struct sim *sim, bool on_rp)
{
	struct sim_router *first = sim_router(sim, "first");
	struct sim_router *rp = sim_router(sim, "rp");
	struct sim_router *last = sim_router(sim, "last");
	struct sim_router *odd = on_rp ? rp : last;
	struct sim_link *sources = sim_stub(first);
	struct sim_flow *flow = sim_flow(sim_host(sources, "source"),
					 sim_group(sim, 1));
	struct sim_host *receiver = sim_host(sim_stub(last), "receiver");
	struct sim_link *uplink = sim_connect(first, rp);
	struct addr twin = sim_address(sim, sources->number, 200);

	sim_connect(rp, last);
	sim_port_add_address(sim_port(odd, sim_stub(odd)), twin,
			     sim_prefix(twin, 16));
	if (!on_rp)
		sim_route(rp, flow->source, uplink,
			  sim_port(first, uplink)->system.primary, 1, 1);
	first->config.register_source = first->address;
	sim_set_rp(sim, rp->address);
	sim_run(sim, SECONDS(2));
	sim_join(receiver, flow->group);
	sim_run(sim, SECONDS(1));
	sim_flow_start(flow, INTERVAL);
	sim_run(sim, SECONDS(400) + INTERVAL / 2);
	assert_delivered(receiver, flow);

	/* Without the source's tree, the RP may have to wait for a probe. */
	sim_link_set_cost(sim_connect(rp, last), 1);
	sim_run(sim, SECONDS(on_rp ? 95 : 4));
	sim_measure(sim, SECONDS(400));
	assert_delivered(receiver, flow);
}

static void rp_with_the_subnet_but_not_the_data(struct sim *sim)
{
	twin_subnet_delivers(sim, true);
}

static void last_hop_with_the_subnet_but_not_the_data(struct sim *sim)
{
	twin_subnet_delivers(sim, false);
}

/*
 *   source - first - rp - last
 *                   / |     |
 *               lost  +-lan-+- receiver
 *
 * The RP sees its own packets again on the LAN, and cannot join the source.
 */
static void registers_outlast_their_echo(struct sim *sim, bool by_the_lan)
{
	struct sim_router *first = sim_router(sim, "first");
	struct sim_router *rp = sim_router(sim, "rp");
	struct sim_router *last = sim_router(sim, "last");
	struct sim_router *lost = sim_router(sim, "lost");
	struct sim_link *dead_end = sim_connect(rp, lost);
	struct sim_host *receiver = sim_host(sim_connect(rp, last), "receiver");
	struct sim_port *gateway = by_the_lan ? receiver->port
					      : sim_port(lost, dead_end);
	struct sim_flow *flow = sim_flow(sim_host(sim_stub(first), "source"),
					 sim_group(sim, 1));

	sim_connect(first, rp);
	sim_link_set_cost(sim_connect(rp, last), 1);
	sim_route(rp, flow->source, gateway->link, gateway->system.primary, 1,
		  1);
	sim_route(lost, flow->source, NULL, ADDR_ANY, 0, 0);
	first->config.register_source = first->address;
	last->config.spt_never = true;
	sim_set_rp(sim, rp->address);
	sim_run(sim, SECONDS(2));
	sim_join(receiver, flow->group);
	sim_run(sim, SECONDS(1));
	sim_flow_start(flow, INTERVAL);
	sim_measure(sim, SECONDS(400));
	assert_delivered(receiver, flow);
}

static void echo_does_not_pass_for_the_source_tree(struct sim *sim)
{
	registers_outlast_their_echo(sim, true);
}

static void stray_at_the_rp_does_not_pass_for_the_source_tree(struct sim *sim)
{
	registers_outlast_their_echo(sim, false);
}

/* The stream also passes by on the way to the RP, and must not go round. */
static void shared_tree_is_not_sent_back_to_the_source(struct sim *sim)
{
	struct sim_link *lan = sim_lan(sim, "lan"),
			*core = sim_lan(sim, "core");
	struct sim_router *rp = sim_router(sim, "rp");
	struct sim_router *spare = sim_router(sim, "spare");
	struct sim_router *dr = sim_router(sim, "dr");
	struct sim_host *far = sim_host(sim_stub(rp), "far");
	struct sim_host *near = sim_host(lan, "near");
	struct sim_flow *flow = sim_flow(sim_host(lan, "source"),
					 sim_group(sim, 1));

	sim_attach(rp, core);
	sim_attach(spare, core);
	sim_attach(dr, core);
	sim_attach(spare, lan);
	sim_attach(dr, lan);
	sim_route(rp, flow->source, core, sim_port(dr, core)->system.primary, 1,
		  1);
	sim_set_rp(sim, rp->address);
	sim_run(sim, SECONDS(2));
	sim_join(far, flow->group);
	sim_join(near, flow->group);
	sim_flow_start(flow, INTERVAL);
	sim_run(sim, SECONDS(20));
	sim_port(spare, lan)->pim_config.dr_priority = 9;
	sim_router_configure(spare);
	sim_measure(sim, SECONDS(10));
	assert_delivered(near, flow);
}

/* The RP gets each first packet twice: on the link, and in a Register. */
static void rp_beside_the_dr_doubles_nothing(struct sim *sim)
{
	struct sim_link *lan = sim_lan(sim, "lan");
	struct sim_router *rp = sim_router(sim, "rp");
	struct sim_router *dr = sim_router(sim, "dr");
	struct sim_host *receiver = sim_host(sim_stub(rp), "receiver");
	struct sim_host *source = sim_host(lan, "source");

	sim_attach(rp, lan);
	sim_attach(dr, lan);
	sim_set_rp(sim, rp->address);
	sim_run(sim, SECONDS(15));
	for (unsigned int i = 0; i < 8; i++) {
		struct sim_flow *flow = sim_flow(source, sim_group(sim, i));

		rp->latency = i;
		sim_join(receiver, flow->group);
		sim_run(sim, SECONDS(1));
		sim_flow_start(flow, 10);
		sim_run(sim, SECONDS(2));
		sim_flow_stop(flow);
		sim_run(sim, SECONDS(1));
		assert_delivered(receiver, flow);
		assert_int_equal(pim_route_find(dr->pim, flow->source,
						flow->group)
					 ->register_state,
				 PIM_REGISTER_PRUNE);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(router_without_upstream_never_wins_ssm),
		SIM_TEST(router_without_data_never_wins_ssm),
		SIM_TEST(router_without_upstream_never_wins_the_shared_tree),
		SIM_TEST(winner_that_loses_its_upstream_gives_way_ssm),
		SIM_TEST(winner_that_loses_its_upstream_gives_way),
		SIM_TEST(trailing_packets_win_no_assert_ssm),
		SIM_TEST(trailing_packets_win_no_assert),
		SIM_TEST(routers_fed_without_a_neighbor_hold_an_assert),
		SIM_TEST(winner_whose_tree_dries_up_gives_way),
		SIM_TEST(broken_source_tree_leaves_the_shared_one_alone),
		SIM_TEST(rp_with_the_subnet_but_not_the_data),
		SIM_TEST(last_hop_with_the_subnet_but_not_the_data),
		SIM_TEST(echo_does_not_pass_for_the_source_tree),
		SIM_TEST(stray_at_the_rp_does_not_pass_for_the_source_tree),
		SIM_TEST(shared_tree_is_not_sent_back_to_the_source),
		SIM_TEST(rp_beside_the_dr_doubles_nothing),
	};

	return SIM_RUN(tests);
}
