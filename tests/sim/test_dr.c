// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Who serves a LAN's hosts, as routers come and go:
 *
 *                    +- low --+
 *   source - first --+        +- lan - viewer
 *                    +- high -+
 *
 * First is the RP.
 */
#include <zebra.h>

#include "tests/sim/testing.h"

#define INTERVAL 20

enum tree {
	SOURCE_TREE,
	SHARED_TREE,
	SSM,
	TREE_COUNT
};

struct site {
	struct sim *sim;
	struct sim_router *first, *low, *high;
	struct sim_link *lan, *above_low;
	struct sim_host *viewer;
	struct sim_flow *flows[TREE_COUNT];
};

static struct site site_new(struct sim *sim)
{
	static struct policy_rule rules[2];
	static struct policy stay = { "stay", rules, 2 };
	struct site site = { .sim = sim, .lan = sim_lan(sim, "lan") };
	struct sim_host *source;

	site.first = sim_router(sim, "first");
	site.low = sim_router(sim, "low");
	site.high = sim_router(sim, "high");
	site.above_low = sim_connect(site.first, site.low);
	sim_connect(site.first, site.high);
	sim_attach(site.low, site.lan);
	sim_attach(site.high, site.lan);
	site.viewer = sim_host(site.lan, "viewer");
	source = sim_host(sim_stub(site.first), "source");
	site.flows[SOURCE_TREE] = sim_flow(source, sim_group(sim, 1));
	site.flows[SHARED_TREE] = sim_flow(source, sim_group(sim, 2));
	site.flows[SSM] = sim_flow(source, sim_ssm_group(sim, 1));
	sim_policy_fill(&stay, true, sim_prefix(sim_group(sim, 2), 0));
	for (size_t i = 0; i < sim->router_count; i++) {
		sim->routers[i]->config.spt_never = true;
		sim->routers[i]->config.spt_never_policy = &stay;
	}
	sim_set_rp(sim, site.first->address);
	return site;
}

static struct sim_port *lan_port(struct site *site, struct sim_router *router)
{
	return sim_port(router, site->lan);
}

static void watch(struct site *site)
{
	sim_join(site->viewer, site->flows[SOURCE_TREE]->group);
	sim_join(site->viewer, site->flows[SHARED_TREE]->group);
	sim_join_source(site->viewer, site->flows[SSM]->source,
			site->flows[SSM]->group);
	sim_run(site->sim, SECONDS(1));
	for (int i = 0; i < TREE_COUNT; i++)
		sim_flow_start(site->flows[i], INTERVAL);
}

/* No packet is lost in that time, and it ends with @router alone at work. */
static void expect_served(struct site *site, msec_t duration,
			  struct sim_router *router, unsigned int most_doubled)
{
	struct sim_router *other = router == site->low ? site->high : site->low;

	sim_measure(site->sim, duration);
	for (int i = 0; i < TREE_COUNT; i++) {
		const struct sim_flow *flow = site->flows[i];
		struct sim_tally tally = sim_tally(site->viewer, flow);

		assert_int_equal(tally.lost, 0);
		assert_in_range(tally.duplicated, 0, most_doubled);
		assert_true(sim_forwards(router, flow->source, flow->group,
					 site->lan));
		assert_false(sim_forwards(other, flow->source, flow->group,
					  site->lan));
	}
}

static void expect_low_has_pruned(struct site *site)
{
	sim_measure(site->sim, SECONDS(1));
	for (int i = 0; i < TREE_COUNT; i++)
		assert_carried(site->above_low, site->flows[i], 0);
}

static void dr_whose_link_returns_loses_nothing(struct sim *sim)
{
	struct site site = site_new(sim);

	sim_port_set_up(lan_port(&site, site.high), false);
	watch(&site);
	sim_run(sim, SECONDS(200));
	sim_port_set_up(lan_port(&site, site.high), true);
	expect_served(&site, SECONDS(10) - SECONDS(1), site.low, 0);
	expect_served(&site, SECONDS(5), site.high, 1);
	expect_low_has_pruned(&site);
	expect_served(&site, SECONDS(400), site.high, 0);
}

static void dr_whose_daemon_returns_loses_nothing(struct sim *sim)
{
	struct site site = site_new(sim);

	watch(&site);
	sim_run(sim, SECONDS(20));
	sim_router_stop(site.high);
	sim_run(sim, SECONDS(20));
	sim_router_start(site.high);
	expect_served(&site, SECONDS(15), site.high, 1);
	expect_low_has_pruned(&site);
}

/* As a router of another make, which asks for the role at once. */
static void hasty_dr_is_covered_for(struct sim *sim)
{
	struct site site = site_new(sim);

	sim_router_stop(site.high);
	watch(&site);
	sim_run(sim, SECONDS(20));
	sim_router_start(site.high);
	pim_iface_set_learning_time(lan_port(&site, site.high)->iface, 0);
	sim_run(sim, 600);
	assert_false(lan_port(&site, site.low)->iface->i_am_dr);
	expect_served(&site, SECONDS(12), site.high, 1);
	expect_low_has_pruned(&site);
}

static void dr_without_routes_yet_is_covered_for(struct sim *sim)
{
	struct site site = site_new(sim);

	sim_router_stop(site.high);
	watch(&site);
	sim_run(sim, SECONDS(20));
	site.high->route_delay = SECONDS(45);
	sim_router_start(site.high);
	expect_served(&site, SECONDS(100), site.high, 1);
}

static void cover_ends(struct sim *sim)
{
	struct site site = site_new(sim);

	sim_router_stop(site.high);
	watch(&site);
	sim_run(sim, SECONDS(20));
	lan_port(&site, site.high)->membership_config.enabled = false;
	sim_router_start(site.high);
	expect_served(&site, SECONDS(138), site.low, 0);
	sim_run(sim, SECONDS(3));
	expect_low_has_pruned(&site);
}

static void cover_ends_with_the_members(struct sim *sim)
{
	struct site site = site_new(sim);

	sim_router_stop(site.high);
	watch(&site);
	sim_run(sim, SECONDS(20));
	lan_port(&site, site.high)->membership_config.enabled = false;
	sim_router_start(site.high);
	sim_run(sim, SECONDS(5));
	for (int i = 0; i < TREE_COUNT; i++)
		sim_leave(site.viewer, site.flows[i]->group);
	sim_run(sim, SECONDS(4));
	expect_low_has_pruned(&site);
}

static void change_of_priority_loses_nothing(struct sim *sim)
{
	struct site site = site_new(sim);

	sim_run(sim, SECONDS(2));
	watch(&site);
	sim_run(sim, SECONDS(20));
	site.above_low->delay = 15;
	lan_port(&site, site.low)->pim_config.dr_priority = 9;
	sim_router_configure(site.low);
	expect_served(&site, SECONDS(5), site.low, 1);
}

static void routers_that_start_together_do_not_wait(struct sim *sim)
{
	struct site site = site_new(sim);
	const struct pim_iface *low = lan_port(&site, site.low)->iface;
	uint32_t changes;

	lan_port(&site, site.low)->pim_config.dr_priority = 9;
	sim_router_configure(site.low);
	sim_run(sim, SECONDS(2));
	assert_true(low->i_am_dr);
	changes = low->dr_changes;
	sim_run(sim, SECONDS(20));
	assert_int_equal(low->dr_changes, changes);
}

static void without_pim(struct site *site, struct sim_router *router)
{
	struct pim_iface_config *config = &lan_port(site, router)->pim_config;

	config->passive = config->stand_in = true;
	sim_router_configure(router);
}

static void interface_without_pim_defers_to_a_router(struct sim *sim)
{
	struct site site = site_new(sim);

	without_pim(&site, site.high);
	sim_run(sim, SECONDS(2));
	watch(&site);
	expect_served(&site, SECONDS(400), site.low, 0);
	assert_int_equal(sim_log_count(sim, site.high, site.lan, PIM_HELLO), 1);

	sim_router_stop(site.low);
	sim_run(sim, 100);
	expect_served(&site, SECONDS(400), site.high, 0);
	sim_router_start(site.low);
	expect_served(&site, SECONDS(15), site.low, 1);
}

static void interface_without_pim_outlasts_a_silent_router(struct sim *sim)
{
	struct site site = site_new(sim);

	without_pim(&site, site.high);
	watch(&site);
	sim_run(sim, SECONDS(20));
	sim_router_crash(site.low);
	sim_run(sim, SECONDS(105));
	expect_served(&site, SECONDS(10), site.high, 0);
}

static void interface_without_pim_need_not_wait_for_a_hello(struct sim *sim)
{
	struct site site = site_new(sim);

	lan_port(&site, site.low)->pim_config.hello_interval = SECONDS(300);
	without_pim(&site, site.high);
	sim_router_stop(site.high);
	sim_router_configure(site.low);
	watch(&site);
	sim_run(sim, SECONDS(40));
	sim_router_start(site.high);
	expect_served(&site, SECONDS(60), site.low, 2);
}

static void only_one_registers_beside_an_interface_without_pim(struct sim *sim)
{
	struct site site = site_new(sim);
	struct sim_flow *flow = sim_flow(site.viewer, sim_group(sim, 7));
	struct sim_host *far = sim_host(sim_stub(site.first), "far");

	without_pim(&site, site.high);
	sim_join(far, flow->group);
	sim_run(sim, SECONDS(2));
	sim_flow_start(flow, INTERVAL);
	sim_measure(sim, SECONDS(10));
	assert_int_equal(sim_log_count(sim, site.high, NULL, PIM_REGISTER), 0);
	assert_delivered(far, flow);
}

/* Its uplink is down, so it could serve nobody. */
static struct sim_port *move_to_another_subnet(struct site *site)
{
	struct sim_port *port = lan_port(site, site->high);
	struct addr address = sim_address(site->sim, 199, 200);

	sim_port_set_up(site->high->ports, false);
	port->addresses[0] = (struct link_address){ address,
						    sim_prefix(address, 16) };
	if (site->sim->family == AF_INET)
		port->system.primary = address;
	port->pim_config.dr_priority = 100;
	sim_port_changed(port);
	sim_router_configure(site->high);
	sim_run(site->sim, SECONDS(15));
	return port;
}

static void router_of_another_subnet_is_not_the_dr(struct sim *sim)
{
	struct site site = site_new(sim);
	const struct pim_iface *low = lan_port(&site, site.low)->iface;
	struct sim_port *stranger = move_to_another_subnet(&site);

	assert_int_equal(pim_neighbors_count(&low->neighbors), 1);
	assert_true(low->i_am_dr);
	watch(&site);
	sim_measure(sim, SECONDS(10));
	for (int i = 0; i < TREE_COUNT; i++)
		assert_delivered(site.viewer, site.flows[i]);

	sim_port_add_address(stranger, stranger->address,
			     sim_prefix(stranger->address, 16));
	sim_run(sim, SECONDS(1));
	assert_false(low->i_am_dr);
}

static void interface_without_pim_ignores_a_stranger(struct sim *sim)
{
	struct site site = site_new(sim);

	without_pim(&site, site.low);
	move_to_another_subnet(&site);
	watch(&site);
	expect_served(&site, SECONDS(100), site.low, 0);
}

static void unnumbered_link_has_no_strangers(struct sim *sim)
{
	struct site site = site_new(sim);
	struct sim_port *port = lan_port(&site, site.low);

	move_to_another_subnet(&site);
	port->addresses[0].subnet = sim_prefix(port->address, 0);
	sim_port_changed(port);
	assert_false(port->iface->i_am_dr);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(dr_whose_link_returns_loses_nothing),
		SIM_TEST(dr_whose_daemon_returns_loses_nothing),
		SIM_TEST(hasty_dr_is_covered_for),
		SIM_TEST(dr_without_routes_yet_is_covered_for),
		SIM_TEST(cover_ends),
		SIM_TEST(cover_ends_with_the_members),
		SIM_TEST(change_of_priority_loses_nothing),
		SIM_TEST(routers_that_start_together_do_not_wait),
		SIM_TEST(interface_without_pim_defers_to_a_router),
		SIM_TEST(interface_without_pim_outlasts_a_silent_router),
		SIM_TEST(interface_without_pim_need_not_wait_for_a_hello),
		SIM_TEST(only_one_registers_beside_an_interface_without_pim),
		SIM_TEST(router_of_another_subnet_is_not_the_dr),
		SIM_TEST(interface_without_pim_ignores_a_stranger),
		SIM_TEST(unnumbered_link_has_no_strangers),
	};

	return SIM_RUN(tests);
}
