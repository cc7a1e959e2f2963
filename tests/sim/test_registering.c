// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Policies, limits and clearing, while a source is registered:
 *
 *   source - first - rp - last - far
 *                    |
 *                   near
 */
#include <zebra.h>

#include "tests/sim/testing.h"

#define INTERVAL 100

struct chain {
	struct sim *sim;
	struct sim_router *first, *rp, *last;
	struct sim_link *uplink;
	struct sim_host *near, *far;
	struct sim_flow *flow;
};

static struct chain chain_new(struct sim *sim)
{
	struct chain net = { .sim = sim };

	net.first = sim_router(sim, "first");
	net.rp = sim_router(sim, "rp");
	net.last = sim_router(sim, "last");
	net.uplink = sim_connect(net.first, net.rp);
	sim_connect(net.rp, net.last);
	net.near = sim_host(sim_stub(net.rp), "near");
	net.far = sim_host(sim_stub(net.last), "far");
	net.flow = sim_flow(sim_host(sim_stub(net.first), "source"),
			    sim_group(sim, 1));
	sim_set_rp(sim, net.rp->address);
	sim_run(sim, SECONDS(2));
	sim_join(net.near, net.flow->group);
	sim_join(net.far, net.flow->group);
	sim_run(sim, SECONDS(1));
	return net;
}

static void expect_stream(struct chain *net, msec_t after, msec_t duration)
{
	sim_run(net->sim, after);
	sim_measure(net->sim, duration);
	assert_delivered(net->near, net->flow);
	assert_delivered(net->far, net->flow);
}

static void expect_silence(struct chain *net, msec_t after, msec_t duration)
{
	sim_run(net->sim, after);
	sim_measure(net->sim, duration);
	assert_int_equal(sim_tally(net->near, net->flow).received, 0);
	assert_int_equal(sim_tally(net->far, net->flow).received, 0);
}

static unsigned int registers_from(struct sim_router *router)
{
	return sim_log_count(router->sim, router, NULL, PIM_REGISTER);
}

static void check_boundary(struct chain *net, const struct policy **boundary)
{
	*boundary = sim_policy(false, sim_prefix(net->flow->group, 0));
	sim_router_configure(net->first);
	sim_flow_start(net->flow, INTERVAL);
	expect_silence(net, 0, SECONDS(400));
	assert_int_equal(registers_from(net->first), 0);

	*boundary = NULL;
	sim_router_configure(net->first);
	expect_stream(net, SECONDS(1), SECONDS(10));
}

static void no_register_crosses_a_boundary(struct sim *sim)
{
	struct chain net = chain_new(sim);

	check_boundary(&net,
		       &sim_port(net.first, net.uplink)->pim_config.boundary);
}

static void no_register_crosses_an_outgoing_boundary(struct sim *sim)
{
	struct chain net = chain_new(sim);

	check_boundary(
		&net,
		&sim_port(net.first, net.uplink)->pim_config.boundary_out);
}

/* The RP's Joins come by the second link, to which unicast then moves. */
static void registers_follow_the_route_to_the_rp(struct sim *sim)
{
	struct chain net = chain_new(sim);
	struct sim_link *open = sim_connect(net.first, net.rp);

	sim_link_set_cost(open, 20);
	sim_route(net.rp, net.flow->source, open,
		  sim_port(net.first, open)->system.primary, 1, 1);
	sim_port(net.first, net.uplink)->pim_config.boundary_out =
		sim_policy(false, sim_prefix(net.flow->group, 0));
	sim_router_configure(net.first);
	sim_flow_start(net.flow, INTERVAL);
	expect_silence(&net, 0, SECONDS(10));
	sim_link_set_cost(open, 5);
	expect_stream(&net, SECONDS(1), SECONDS(10));
}

static void no_copy_for_an_anycast_peer_crosses_a_boundary(struct sim *sim)
{
	struct chain net = chain_new(sim);
	struct addr shared = sim_address(sim, 250, 1);
	struct pim_anycast_rp members[] = { { shared, net.rp->address },
					    { shared, net.last->address } };
	struct sim_router *rps[] = { net.rp, net.last };
	struct sim_link *between = net.last->ports->link;

	for (size_t i = 0; i < array_size(rps); i++) {
		rps[i]->config.anycast_rps = members;
		rps[i]->config.anycast_rp_count = array_size(members);
		sim_port_add_address(sim_port(rps[i], sim_stub(rps[i])), shared,
				     sim_prefix(shared, 0));
	}
	sim_port(net.rp, between)->pim_config.boundary_out =
		sim_policy(false, sim_prefix(net.flow->group, 0));
	sim_set_rp(sim, shared);
	sim_run(sim, SECONDS(2));
	sim_flow_start(net.flow, INTERVAL);
	sim_measure(sim, SECONDS(200));
	assert_delivered(net.near, net.flow);
	assert_int_equal(registers_from(net.rp), 0);
	assert_int_equal(sim_tally(net.far, net.flow).received, 0);
}

static void accept_from(struct chain *net, const struct policy *policy)
{
	net->rp->config.register_accept = policy;
	sim_router_configure(net->rp);
}

static void accept_list_stops_an_active_source(struct sim *sim)
{
	struct chain net = chain_new(sim);
	struct policy *deny = sim_policy(false,
					 sim_prefix(net.flow->source, 0));

	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, 0, SECONDS(10));
	accept_from(&net, deny);
	expect_silence(&net, 10, SECONDS(900));
	assert_carried(net.uplink, net.flow, 0);
	assert_int_equal(net.rp->local_sources, 0);

	/* By now all is as if the list had always been there. */
	sim_join_source(net.far, net.flow->source, net.flow->group);
	expect_stream(&net, SECONDS(1), SECONDS(100));
}

static void accept_list_holds_after_a_restart(struct sim *sim)
{
	struct chain net = chain_new(sim);

	net.last->config.spt_never = true;
	sim_router_configure(net.last);
	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, 0, SECONDS(10));
	sim_router_stop_prepared(net.rp);
	accept_from(&net, sim_policy(false, sim_prefix(net.flow->source, 0)));
	sim_router_start(net.rp);
	expect_silence(&net, SECONDS(100), SECONDS(400));
}

static void slip_in_the_accept_list_is_undone_at_once(struct sim *sim)
{
	struct chain net = chain_new(sim);

	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, 0, SECONDS(10));
	accept_from(&net, sim_policy(false, sim_prefix(net.flow->source, 0)));
	expect_silence(&net, 10, SECONDS(2));
	accept_from(&net, NULL);
	expect_stream(&net, 10, SECONDS(900));
}

static void clearing_an_rp_keeps_its_sources(struct sim *sim)
{
	struct chain net = chain_new(sim);

	sim_flow_start(net.flow, INTERVAL);
	expect_stream(&net, 0, SECONDS(10));
	pim_clear_routes(net.rp->pim);
	sim_measure(sim, SECONDS(3));
	assert_delivered(net.near, net.flow);
	expect_stream(&net, 0, SECONDS(400));
}

/* With no way to join the source, the RP never stops the Registers. */
static struct sim_tally register_for_ever(struct sim *sim, uint32_t limit,
					  int thousands_a_second)
{
	struct chain net = chain_new(sim);

	sim_port(net.rp, net.uplink)->pim_config.passive = true;
	sim_router_configure(net.rp);
	net.first->config.max_register_rate = limit;
	sim_router_configure(net.first);
	sim->forgetful = true;
	sim_flow_send(net.flow);
	sim_run(sim, 100);
	for (int tick = 0; tick < SECONDS(11); tick++) {
		for (int i = 0; i < thousands_a_second; i++)
			sim_flow_send(net.flow);
		sim_run(sim, 1);
	}
	sim_run(sim, SECONDS(1));
	return sim_tally(net.near, net.flow);
}

static void registers_carry_a_video_by_default(struct sim *sim)
{
	uint32_t limit = pim_config_defaults.max_register_rate;

	assert_int_equal(register_for_ever(sim, limit, 2).lost, 0);
}

static void registers_reach_their_limit(struct sim *sim)
{
	assert_int_equal(register_for_ever(sim, 1000, 1).lost, 0);
}

static void registers_pause_beyond_their_limit(struct sim *sim)
{
	assert_in_range(register_for_ever(sim, 500, 1).lost, 3000, 6000);
}

static void registers_need_have_no_limit(struct sim *sim)
{
	assert_int_equal(register_for_ever(sim, 0, 6).lost, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(no_register_crosses_a_boundary),
		SIM_TEST(no_register_crosses_an_outgoing_boundary),
		SIM_TEST(registers_follow_the_route_to_the_rp),
		SIM_TEST(no_copy_for_an_anycast_peer_crosses_a_boundary),
		SIM_TEST(accept_list_stops_an_active_source),
		SIM_TEST(accept_list_holds_after_a_restart),
		SIM_TEST(slip_in_the_accept_list_is_undone_at_once),
		SIM_TEST(clearing_an_rp_keeps_its_sources),
		SIM_TEST(registers_carry_a_video_by_default),
		SIM_TEST(registers_reach_their_limit),
		SIM_TEST(registers_pause_beyond_their_limit),
		SIM_TEST(registers_need_have_no_limit),
	};

	return SIM_RUN(tests);
}
