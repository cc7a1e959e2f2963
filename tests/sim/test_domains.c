// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The network of tools/demo, with PIM, IGMP and MSDP together:
 *
 *   source - first hop - RP of A ==MSDP== RP of B - last hop - receiver
 */
#include <zebra.h>

#include "tests/sim/testing.h"

#define FIFTY_A_SECOND 20

struct domains {
	struct sim_router *rp_a, *rp_b;
	struct sim_link *border;
	struct sim_host *receiver;
	struct sim_flow *flow;
};

static struct domains domains_new(struct sim *sim)
{
	struct sim_router *first = sim_router(sim, "first");
	struct sim_router *last = sim_router(sim, "last");
	struct domains net;

	net.rp_a = sim_router(sim, "rp-a");
	net.rp_b = sim_router(sim, "rp-b");
	sim_connect(first, net.rp_a);
	net.border = sim_connect(net.rp_a, net.rp_b);
	sim_connect(net.rp_b, last);
	net.receiver = sim_host(sim_stub(last), "receiver");
	net.flow = sim_flow(sim_host(sim_stub(first), "source"),
			    sim_group(sim, 1));
	sim_set_rp(sim, net.rp_a->address);
	sim_router_set_rp(net.rp_b, net.rp_b->address);
	sim_router_set_rp(last, net.rp_b->address);
	sim_msdp_peer(net.rp_a, net.rp_b);
	sim_run(sim, SECONDS(35));
	return net;
}

static bool knows_source(struct domains *net)
{
	const struct pim_route *route = pim_route_find(
		net->rp_b->pim, net->flow->source, net->flow->group);

	return route && route->remote;
}

static void receiver_first_gets_every_packet(struct sim *sim)
{
	struct domains net = domains_new(sim);

	sim_join(net.receiver, net.flow->group);
	sim_run(sim, SECONDS(1));
	net.flow->size = 1000;
	sim_flow_start(net.flow, FIFTY_A_SECOND);
	sim_run(sim, SECONDS(300));
	sim_flow_stop(net.flow);
	sim_run(sim, SECONDS(1));
	assert_true(knows_source(&net));
	assert_delivered(net.receiver, net.flow);
}

static void flow_of_one_packet_crosses(struct sim *sim)
{
	struct domains net = domains_new(sim);

	sim_join(net.receiver, net.flow->group);
	sim_run(sim, SECONDS(1));
	sim_flow_send(net.flow);
	sim_run(sim, SECONDS(1));
	assert_delivered(net.receiver, net.flow);
}

static void source_first_waits_in_the_cache(struct sim *sim)
{
	struct domains net = domains_new(sim);

	sim_flow_start(net.flow, 100);
	sim_measure(sim, SECONDS(400));
	assert_carried(net.border, net.flow, 0);
	sim_join(net.receiver, net.flow->group);
	sim_run(sim, 300);
	sim_measure(sim, SECONDS(400));
	assert_delivered(net.receiver, net.flow);

	sim_leave(net.receiver, net.flow->group);
	sim_run(sim, SECONDS(3));
	sim_measure(sim, SECONDS(10));
	assert_carried(net.border, net.flow, 0);
}

static void stopped_source_is_forgotten_everywhere(struct sim *sim)
{
	struct domains net = domains_new(sim);

	sim_join(net.receiver, net.flow->group);
	sim_flow_start(net.flow, 100);
	sim_run(sim, SECONDS(10));
	sim_flow_stop(net.flow);
	sim_run(sim, SECONDS(200));
	assert_true(knows_source(&net));
	/* The DR's keepalive, the RP's, then the SA cache's timer. */
	sim_run(sim, SECONDS(10 + 210 + 150));
	assert_false(knows_source(&net));
	sim_leave(net.receiver, net.flow->group);
	sim_run(sim, SECONDS(5));
	for (size_t i = 0; i < sim->router_count; i++)
		assert_true(sim_router_is_idle(sim->routers[i]));
}

static void either_rp_can_restart(struct sim *sim)
{
	struct domains net = domains_new(sim);
	struct sim_router *rps[] = { net.rp_a, net.rp_b };

	sim_join(net.receiver, net.flow->group);
	sim_flow_start(net.flow, 100);
	for (size_t i = 0; i < array_size(rps); i++) {
		sim_run(sim, SECONDS(10));
		sim_router_crash(rps[i]);
		sim_router_start(rps[i]);
		sim_run(sim, SECONDS(4));
		sim_measure(sim, SECONDS(400));
		assert_delivered(net.receiver, net.flow);
		assert_true(knows_source(&net));
	}
}

static void check_outlives_sa(struct domains *net)
{
	struct prefix everything = pim_all_groups(AF_INET);
	struct sim *sim = net->rp_b->sim;

	sim_join(net->receiver, net->flow->group);
	sim_flow_start(net->flow, 100);
	sim_run(sim, SECONDS(10));
	sim_msdp_filter(net->rp_a, NULL, sim_policy(false, everything));
	sim_measure(sim, SECONDS(900));
	assert_false(knows_source(net));
	assert_delivered(net->receiver, net->flow);

	sim_flow_stop(net->flow);
	sim_run(sim, SECONDS(215));
	assert_null(pim_route_find(net->rp_b->pim, net->flow->source,
				   net->flow->group));
	sim_msdp_filter(net->rp_a, NULL, NULL);
}

/* RFC 7761 4.2: data keeps the state that the SA began. */
static void stream_to_the_rp_outlives_its_sa(struct sim *sim)
{
	struct domains net = domains_new(sim);

	net.receiver = sim_host(sim_stub(net.rp_b), "near");
	check_outlives_sa(&net);
}

static void stream_on_the_shared_tree_outlives_its_sa(struct sim *sim)
{
	struct domains net = domains_new(sim);
	struct sim_router *last = net.receiver->port->link->ports->router;

	last->config.spt_never = true;
	sim_router_configure(last);
	check_outlives_sa(&net);
}

static void sa_filter_stops_an_active_source(struct sim *sim)
{
	struct policy *deny = sim_policy(false, pim_all_groups(AF_INET));
	struct domains net = domains_new(sim);

	sim_join(net.receiver, net.flow->group);
	sim_flow_start(net.flow, 100);
	for (msec_t denial = SECONDS(10); denial < SECONDS(2000);
	     denial *= 90) {
		sim_run(sim, SECONDS(61));
		sim_measure(sim, SECONDS(10));
		assert_delivered(net.receiver, net.flow);

		sim_msdp_filter(net.rp_b, deny, NULL);
		sim_run(sim, 100);
		sim_measure(sim, denial);
		assert_carried(net.border, net.flow, 0);
		sim_msdp_filter(net.rp_b, NULL, NULL);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST_IPV4(receiver_first_gets_every_packet),
		SIM_TEST_IPV4(flow_of_one_packet_crosses),
		SIM_TEST_IPV4(source_first_waits_in_the_cache),
		SIM_TEST_IPV4(stopped_source_is_forgotten_everywhere),
		SIM_TEST_IPV4(either_rp_can_restart),
		SIM_TEST_IPV4(sa_filter_stops_an_active_source),
		SIM_TEST_IPV4(stream_to_the_rp_outlives_its_sa),
		SIM_TEST_IPV4(stream_on_the_shared_tree_outlives_its_sa),
	};

	return SIM_RUN(tests);
}
