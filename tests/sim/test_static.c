// SPDX-License-Identifier: GPL-2.0-or-later
/* Static routes, alone and beside PIM's. */
#include <zebra.h>

#include "tests/sim/testing.h"

#define INTERVAL 100

/*
 *   source - edge - rp - distant       Only distant and member ever join.
 *            / | \
 *     monitor  |  member
 *            other
 */
struct site {
	struct sim_router *edge, *rp;
	struct sim_host *source, *monitor, *other, *member, *distant;
	struct sim_flow *flow;
	struct pim_static_route routes[4];
};

static struct site site_new(struct sim *sim)
{
	struct site site = { .edge = sim_router(sim, "edge") };

	site.rp = sim_router(sim, "rp");
	sim_connect(site.edge, site.rp);
	site.source = sim_host(sim_stub(site.edge), "source");
	site.monitor = sim_host(sim_stub(site.edge), "monitor");
	site.other = sim_host(sim_stub(site.edge), "other");
	site.member = sim_host(sim_stub(site.edge), "member");
	site.distant = sim_host(sim_stub(site.rp), "distant");
	site.flow = sim_flow(site.source, sim_group(sim, 1));
	sim_set_rp(sim, site.rp->address);
	sim_run(sim, SECONDS(2));
	return site;
}

static struct sim_port *port_towards(struct site *site, struct sim_host *host)
{
	return sim_port(site->edge, host->port->link);
}

static void add_route(struct site *site, struct addr source,
		      struct sim_host *from, struct sim_host *to)
{
	struct pim_config *config = &site->edge->config;
	struct pim_static_route *route =
		&site->routes[config->static_route_count++];

	route->source = source;
	route->group = site->flow->group;
	strlcpy(route->input, port_towards(site, from)->system.name, IFNAMSIZ);
	strlcpy(route->output, port_towards(site, to)->system.name, IFNAMSIZ);
	config->static_routes = site->routes;
	sim_router_configure(site->edge);
	sim_run(site->edge->sim, SECONDS(1));
}

static void remove_routes(struct site *site)
{
	site->edge->config.static_route_count = 0;
	sim_router_configure(site->edge);
	sim_run(site->edge->sim, SECONDS(1));
}

#define assert_reaches(host, flow, copies)                                     \
	do {                                                                   \
		assert_true(sim_tally(host, flow).sent);                       \
		assert_carried((host)->port->link, flow, copies);              \
	} while (0)

static void source_route_is_there_before_and_after_the_flow(struct sim *sim)
{
	struct site site = site_new(sim);
	struct sim_flow *unnamed = sim_flow(
		sim_host(site.source->port->link, "unnamed"), site.flow->group);

	add_route(&site, site.flow->source, site.source, site.monitor);
	for (int i = 0; i < 2; i++) {
		assert_true(sim_forwards(site.edge, site.flow->source,
					 site.flow->group,
					 site.monitor->port->link));
		sim_flow_send(site.flow);
		sim_flow_send(unnamed);
		sim_run(sim, SECONDS(700));
		assert_reaches(site.monitor, site.flow, 1);
		assert_reaches(site.monitor, unnamed, 0);
		assert_reaches(site.other, site.flow, 0);
	}
	remove_routes(&site);
	assert_true(sim_router_is_idle(site.edge));
}

static void
route_without_source_takes_what_arrives_by_its_input(struct sim *sim)
{
	struct site site = site_new(sim);
	struct sim_flow *foreign = sim_flow(site.source, site.flow->group);
	struct sim_flow *elsewhere = sim_flow(site.other, site.flow->group);

	/* Neither an RP, a route to the source nor room for discards matters.
	 */
	sim_set_rp(sim, ADDR_ANY);
	foreign->source = sim_address(sim, 200, 1);
	site.edge->config.max_unwanted_flows = 1;
	add_route(&site, ADDR_ANY, site.source, site.monitor);
	sim_flow_start(elsewhere, INTERVAL);
	sim_run(sim, SECONDS(1));
	sim_flow_start(site.flow, INTERVAL);
	sim_flow_start(foreign, INTERVAL);
	sim_run(sim, SECONDS(500));
	sim_flow_stop(site.flow);
	sim_flow_stop(foreign);
	sim_flow_stop(elsewhere);
	sim_run(sim, SECONDS(500));

	assert_reaches(site.monitor, site.flow, 1);
	assert_reaches(site.monitor, foreign, 1);
	assert_reaches(site.monitor, elsewhere, 0);
	assert_true(sim_router_is_idle(site.edge));
}

static void check_beside_pim(struct site *site, struct addr source)
{
	struct sim *sim = site->edge->sim;

	add_route(site, source, site->source, site->monitor);
	sim_join(site->distant, site->flow->group);
	sim_join(site->member, site->flow->group);
	sim_run(sim, SECONDS(2));
	sim_flow_start(site->flow, INTERVAL);
	sim_measure(sim, SECONDS(300));
	assert_reaches(site->monitor, site->flow, 1);
	assert_delivered(site->distant, site->flow);
	assert_delivered(site->member, site->flow);

	sim_leave(site->member, site->flow->group);
	sim_measure(sim, SECONDS(10));
	assert_reaches(site->monitor, site->flow, 1);

	remove_routes(site);
	sim_measure(sim, SECONDS(10));
	assert_reaches(site->monitor, site->flow, 0);
	assert_delivered(site->distant, site->flow);
}

static void pim_goes_on_beside_a_source_route(struct sim *sim)
{
	struct site site = site_new(sim);

	check_beside_pim(&site, site.flow->source);
}

static void pim_goes_on_beside_a_route_without_source(struct sim *sim)
{
	struct site site = site_new(sim);

	check_beside_pim(&site, ADDR_ANY);
}

static void running_flow_gains_outputs_and_members(struct sim *sim)
{
	struct site site = site_new(sim);

	site.flow->source = sim_address(sim, 200, 1);
	sim_flow_start(site.flow, INTERVAL);
	sim_run(sim, SECONDS(5));
	add_route(&site, ADDR_ANY, site.source, site.monitor);
	add_route(&site, ADDR_ANY, site.source, site.other);
	/* PIM would take the flow from the RP. */
	sim_join(site.member, site.flow->group);
	sim_run(sim, SECONDS(1));
	sim_measure(sim, SECONDS(300));
	assert_reaches(site.monitor, site.flow, 1);
	assert_reaches(site.other, site.flow, 1);
	assert_delivered(site.member, site.flow);
}

static void route_without_source_follows_a_flow_that_moves(struct sim *sim)
{
	struct site site = site_new(sim);
	struct sim_flow *moved = sim_flow(site.other, site.flow->group);

	moved->source = site.flow->source = sim_address(sim, 200, 1);
	add_route(&site, ADDR_ANY, site.source, site.monitor);
	add_route(&site, ADDR_ANY, site.other, site.member);
	sim_flow_start(site.flow, INTERVAL);
	sim_run(sim, SECONDS(1));
	sim_flow_start(moved, INTERVAL);
	sim_measure(sim, SECONDS(30));
	assert_reaches(site.monitor, site.flow, 1);
	assert_reaches(site.member, moved, 0);

	sim_flow_stop(site.flow);
	sim_run(sim, SECONDS(7));
	sim_measure(sim, SECONDS(10));
	assert_reaches(site.member, moved, 1);
	assert_reaches(site.monitor, moved, 0);
}

static void source_route_overrides_rpf_and_outlives_flaps(struct sim *sim)
{
	struct site site = site_new(sim);
	struct sim_host *ends[] = { site.source, site.monitor };

	site.flow->source = site.distant->address;
	add_route(&site, site.flow->source, site.source, site.monitor);
	sim_flow_start(site.flow, INTERVAL);
	for (size_t i = 0; i < array_size(ends); i++) {
		sim_port_set_up(port_towards(&site, ends[i]), false);
		sim_run(sim, SECONDS(1));
		sim_port_set_up(port_towards(&site, ends[i]), true);
		pim_clear_routes(site.edge->pim);
		sim_run(sim, SECONDS(1));
		sim_measure(sim, SECONDS(5));
		assert_reaches(site.monitor, site.flow, 1);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(source_route_is_there_before_and_after_the_flow),
		SIM_TEST(route_without_source_takes_what_arrives_by_its_input),
		SIM_TEST(pim_goes_on_beside_a_source_route),
		SIM_TEST(pim_goes_on_beside_a_route_without_source),
		SIM_TEST(running_flow_gains_outputs_and_members),
		SIM_TEST(route_without_source_follows_a_flow_that_moves),
		SIM_TEST(source_route_overrides_rpf_and_outlives_flaps),
	};

	return SIM_RUN(tests);
}
