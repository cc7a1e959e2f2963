// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whoever floods, the others are served, on every router of the way:
 *
 *   source - first - rp - last - viewer
 *                    |
 *                  other - bystander
 */
#include <zebra.h>

#include "tests/sim/testing.h"

#define LIMIT 640
#define FLOOD (2 * LIMIT)

struct net {
	struct sim *sim;
	struct sim_router *first, *rp, *last;
	struct sim_host *source, *viewer, *bystander;
};

static struct net net_new(struct sim *sim)
{
	struct sim_router *other = sim_router(sim, "other");
	struct net net = { .sim = sim };

	net.first = sim_router(sim, "first");
	net.rp = sim_router(sim, "rp");
	net.last = sim_router(sim, "last");
	sim_connect(net.first, net.rp);
	sim_connect(net.rp, net.last);
	sim_connect(net.rp, other);
	net.source = sim_host(sim_stub(net.first), "source");
	net.viewer = sim_host(sim_stub(net.last), "viewer");
	net.bystander = sim_host(sim_stub(other), "bystander");
	for (size_t i = 0; i < sim->router_count; i++) {
		sim->routers[i]->config.max_routes = LIMIT;
		sim->routers[i]->config.max_unwanted_flows = LIMIT;
	}
	sim_set_rp(sim, net.rp->address);
	sim->forgetful = true;
	sim_run(sim, SECONDS(2));
	return net;
}

static void expect_service(struct net *net, struct sim_host *source,
			   struct sim_host *receiver)
{
	struct sim *sim = net->sim;
	struct sim_flow *flow =
		sim_flow(source, sim_group(sim, FLOOD + sim->flow_count));

	sim_run(sim, SECONDS(2));
	sim_join(receiver, flow->group);
	sim_run(sim, SECONDS(1));
	sim_flow_start(flow, 100);
	sim_measure(sim, SECONDS(5));
	assert_delivered(receiver, flow);
}

static void host_that_joins_everything(struct sim *sim)
{
	struct net net = net_new(sim);
	struct sim_host *hog = sim_host(net.viewer->port->link, "hog");

	for (unsigned int i = 0; i < FLOOD; i++)
		sim_join(hog, sim_group(sim, i));
	sim_run(sim, SECONDS(2));
	assert_int_equal(net.rp->pim->route_count, LIMIT * 3 / 4 * 7 / 8);
	expect_service(&net, net.source, net.viewer);
	expect_service(&net, net.source, net.bystander);
}

static void link_of_forged_hosts(struct sim *sim)
{
	struct net net = net_new(sim);
	struct sim_link *lan = sim_stub(net.last);

	for (unsigned int n = 0; n < 20; n++) {
		struct sim_host *hog = sim_host(lan, "hog");

		for (unsigned int i = n; i < FLOOD; i += 20)
			sim_join(hog, sim_group(sim, i));
	}
	sim_run(sim, SECONDS(2));
	assert_int_equal(net.rp->pim->route_count, LIMIT * 3 / 4);
	expect_service(&net, net.source, net.viewer);
}

static void links_that_want_the_same_groups_share_their_routes(struct sim *sim)
{
	struct net net = net_new(sim);
	struct sim_link *lan = NULL;

	for (int n = 0; n < 12; n++) {
		struct sim_host *host;

		lan = sim_stub(net.last);
		host = sim_host(lan, "host");
		for (unsigned int i = 0; i < LIMIT / 4; i++)
			sim_join(host, sim_group(sim, i));
		sim_run(sim, SECONDS(1));
	}
	assert_non_null(
		pim_branch_find(pim_route_find(net.last->pim, ADDR_ANY,
					       sim_group(sim, LIMIT / 4 - 1)),
				sim_port(net.last, lan)->iface->slot));
}

static void neighbor_that_joins_everything(struct sim *sim)
{
	struct net net = net_new(sim);

	net.last->config.max_routes = UINT32_MAX;
	sim_router_configure(net.last);
	for (unsigned int i = 0; i < FLOOD; i++)
		sim_join(net.viewer, sim_group(sim, i));
	sim_run(sim, SECONDS(2));
	assert_int_equal(net.rp->pim->route_count, LIMIT * 15 / 16);
	assert_string_equal(net.rp->pim->shortage.holder,
			    addr_str(net.last->ports->system.primary));
	expect_service(&net, net.source, net.bystander);
}

static void source_that_sends_to_everything(struct sim *sim)
{
	struct net net = net_new(sim);
	struct sim_host *hog = sim_host(net.source->port->link, "hog");

	for (unsigned int i = 0; i < FLOOD; i++)
		sim_inject(hog, hog->address, sim_group(sim, i));
	sim_run(sim, SECONDS(2));
	assert_int_equal(net.rp->pim->route_count, LIMIT * 3 / 4);
	expect_service(&net, net.source, net.viewer);
}

static void link_of_forged_sources(struct sim *sim)
{
	struct net net = net_new(sim);
	struct sim_link *lan = sim_stub(net.first);
	struct sim_host *hog = sim_host(lan, "hog");

	for (unsigned int i = 0; i < FLOOD; i++)
		sim_inject(hog, sim_address(sim, lan->number, 100 + i),
			   sim_group(sim, 0));
	sim_run(sim, SECONDS(2));
	assert_int_equal(net.rp->pim->route_count, LIMIT * 7 / 8);
	expect_service(&net, net.source, net.viewer);
}

static void dr_that_registers_everything(struct sim *sim)
{
	struct net net = net_new(sim);

	net.first->config.max_routes = UINT32_MAX;
	sim_router_configure(net.first);
	for (unsigned int i = 0; i < FLOOD; i++)
		sim_inject(net.source, net.source->address, sim_group(sim, i));
	sim_run(sim, SECONDS(2));
	assert_int_equal(net.rp->pim->route_count, LIMIT * 15 / 16);
	expect_service(&net, net.bystander, net.viewer);
}

/* Each round turns unwanted flows into wanted ones. */
static void host_that_joins_its_own_flood(struct sim *sim)
{
	struct net net = net_new(sim);
	struct sim_host *hog = sim_host(sim_stub(net.last), "hog");

	for (unsigned int group = 0; group < 20; group++) {
		for (unsigned int i = 1; i <= LIMIT / 8; i++)
			sim_inject(hog, sim_address(sim, 230, i),
				   sim_group(sim, group));
		sim_run(sim, 200);
		sim_join(hog, sim_group(sim, group));
		sim_run(sim, 200);
	}
	assert_in_range(net.last->pim->route_count, LIMIT / 2, LIMIT * 15 / 16);
	expect_service(&net, net.source, net.viewer);
}

static void share_is_given_back(struct sim *sim)
{
	struct net net = net_new(sim);

	for (int round = 0; round < 2; round++) {
		for (unsigned int i = 0; i < FLOOD; i++)
			sim_inject(net.source, net.source->address,
				   sim_ssm_group(sim, i));
		sim_run(sim, SECONDS(2));
		assert_int_equal(net.first->pim->unwanted_count, LIMIT * 3 / 4);
		sim_run(sim, SECONDS(500));
		assert_true(sim_router_is_idle(net.first));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(host_that_joins_everything),
		SIM_TEST(link_of_forged_hosts),
		SIM_TEST(links_that_want_the_same_groups_share_their_routes),
		SIM_TEST(neighbor_that_joins_everything),
		SIM_TEST(source_that_sends_to_everything),
		SIM_TEST(link_of_forged_sources),
		SIM_TEST(dr_that_registers_everything),
		SIM_TEST(host_that_joins_its_own_flood),
		SIM_TEST(share_is_given_back),
	};

	return SIM_RUN(tests);
}
