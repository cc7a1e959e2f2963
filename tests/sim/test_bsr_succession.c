// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What becomes of the RP set when BSRs come and go, in the domain and in zones.
 *
 *     boss - heir - site ]- far
 *
 * The zone, if there is one, ends at the bracket.
 */
#include <zebra.h>

#include "tests/sim/bsr_rig.h"

struct chain {
	struct sim *sim;
	struct sim_router *boss, *heir, *site, *far;
	struct sim_link *border;
	/* By router. */
	struct pim_candidate_bsr bsrs[4][2];
	struct pim_candidate_rp rps[4];
	struct prefix scope;
	struct policy_rule rules[2];
	struct policy policy;
};

static void chain_init(struct chain *net, struct sim *sim)
{
	*net = (struct chain){ .sim = sim };
	net->policy = (struct policy){ "test", net->rules, 2 };
	net->boss = sim_router(sim, "boss");
	net->heir = sim_router(sim, "heir");
	net->site = sim_router(sim, "site");
	net->far = sim_router(sim, "far");
	sim_connect(net->boss, net->heir);
	sim_connect(net->heir, net->site);
	net->border = sim_connect(net->site, net->far);
	str2prefix(sim->family == AF_INET ? "239.1.0.0/16" : "ff0e::/16",
		   &net->scope);
}

/* The policies are about to go. */
static void chain_finish(struct chain *net)
{
	for (size_t i = 0; i < net->sim->router_count; i++)
		sim_router_stop(net->sim->routers[i]);
}

static void stand(struct chain *net, struct sim_router *router,
		  uint8_t priority, bool scoped)
{
	struct pim_candidate_bsr *own = net->bsrs[router->index];

	own[router->config.candidate_bsr_count++] = (struct pim_candidate_bsr){
		.address = router->address,
		.priority = priority,
		.scope = scoped ? net->scope : (struct prefix){},
	};
	router->config.candidate_bsrs = own;
	sim_router_configure(router);
}

static void stand_down(struct sim_router *router)
{
	router->config.candidate_bsr_count--;
	sim_router_configure(router);
}

static void offer(struct chain *net, struct sim_router *router,
		  struct prefix range, uint8_t priority)
{
	net->rps[router->index] = (struct pim_candidate_rp){ router->address,
							     range, priority };
	router->config.candidate_rps = &net->rps[router->index];
	router->config.candidate_rp_count = 1;
	sim_router_configure(router);
}

/* For all that time, the router has this RP for range 0. */
static void expect_rp(struct sim_router *router, struct addr rp, int seconds)
{
	for (int i = 0; i < 4 * seconds; i++) {
		sim_run(router->sim, 250);
		assert_rp(router, rig_group(router->sim, 0), rp);
	}
}

static void make_site(struct chain *net)
{
	sim_port(net->site, net->border)->pim_config.boundary =
		sim_policy_fill(&net->policy, false, net->scope);
	offer(net, net->site, rig_range(net->sim, 0), 1);
}

static void a_zone_without_a_bsr_keeps_its_ranges(struct sim *sim)
{
	struct chain net;

	chain_init(&net, sim);
	stand(&net, net.boss, 1, true);
	stand(&net, net.heir, 1, false);
	make_site(&net);
	sim_run(sim, SECONDS(100));
	assert_rp(net.heir, rig_group(sim, 0), net.site->address);
	sim_router_crash(net.boss);
	expect_rp(net.far, ADDR_ANY, 600);
	chain_finish(&net);
}

/* The candidates go on sending the zone's ranges to the same address. */
static void a_bsr_that_leaves_a_zone_does_not_leak_it(struct sim *sim)
{
	struct chain net;

	chain_init(&net, sim);
	stand(&net, net.boss, 1, false);
	stand(&net, net.boss, 1, true);
	make_site(&net);
	sim_run(sim, SECONDS(100));
	stand_down(net.boss);
	expect_rp(net.far, ADDR_ANY, 300);
	chain_finish(&net);
}

static void check_late_zone(struct sim *sim, bool same_bsr)
{
	struct chain net;

	chain_init(&net, sim);
	stand(&net, net.boss, 1, false);
	make_site(&net);
	sim_run(sim, SECONDS(100));
	assert_rp(net.far, rig_group(sim, 0), net.site->address);
	stand(&net, same_bsr ? net.boss : net.heir, 1, true);
	sim_run(sim, SECONDS(20));
	assert_rp(net.heir, rig_group(sim, 0), net.site->address);
	expect_rp(net.far, ADDR_ANY, 200);
	chain_finish(&net);
}

static void a_late_zone_takes_its_ranges_from_another_bsr(struct sim *sim)
{
	check_late_zone(sim, false);
}

static void a_late_zone_takes_its_ranges_from_the_same_bsr(struct sim *sim)
{
	check_late_zone(sim, true);
}

static void a_wide_offer_covers_a_scope_with_any_flags(struct sim *sim)
{
	struct prefix range;
	struct addr group;
	struct chain net;

	chain_init(&net, sim);
	stand(&net, net.boss, 1, true);
	offer(&net, net.site, pim_all_groups(AF_INET6), 1);
	sim_run(sim, SECONDS(100));
	addr_parse("ff1e::1", &group);
	assert_rp(net.heir, group, net.site->address);
	assert_int_equal(learnt_count(net.heir), 16);

	str2prefix("ff10::/12", &range);
	offer(&net, net.site, range, 1);
	sim_run(sim, SECONDS(30));
	assert_rp(net.heir, group, net.site->address);
	assert_int_equal(learnt_count(net.heir), 1);
}

/* heir is as slow to take over as a candidate can be, and a worse RP. */
static void check_succession(int family, int period, int offer_period)
{
	struct sim *sim = sim_new(family, sim_setting("SIM_SEED", 1));
	struct chain net;

	chain_init(&net, sim);
	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];

		router->config.bootstrap_period = SECONDS(period);
		router->config.advertisement_period = SECONDS(offer_period);
	}
	stand(&net, net.boss, 255, false);
	stand(&net, net.heir, 0, false);
	offer(&net, net.heir, rig_range(sim, 0), 2);
	offer(&net, net.far, rig_range(sim, 0), 1);
	sim_router_configure(net.site);
	sim_run(sim, SECONDS(100));
	sim_router_crash(net.boss);
	expect_rp(net.site, net.far->address, 2 * period + 60);
	assert_int_equal(zone_of(net.heir)->state, PIM_ZONE_ELECTED);
	sim_free(sim);
}

static void live_rps_outlast_their_bsr_at_any_period(struct sim *sim)
{
	static const int periods[] = { 1, 2, 10, 15, 19, 20, 60 };

	for (size_t i = 0; i < array_size(periods); i++) {
		check_succession(sim->family, periods[i], periods[i]);
		check_succession(sim->family, periods[i], 60);
	}
}

static void a_successor_withdraws_what_nobody_offers(struct sim *sim)
{
	struct chain net;

	chain_init(&net, sim);
	stand(&net, net.boss, 2, false);
	stand(&net, net.heir, 1, false);
	offer(&net, net.boss, rig_range(sim, 0), 1);
	offer(&net, net.far, pim_all_groups(sim->family), 1);
	sim_run(sim, SECONDS(100));
	assert_rp(net.site, rig_group(sim, 0), net.boss->address);
	sim_router_crash(net.boss);
	sim_run(sim, SECONDS(130 + 9 + 10));
	expect_rp(net.site, net.far->address, 200);
	assert_int_equal(pim_offers_count(&zone_of(net.heir)->offers), 1);
}

/* boss is the BSR, and a worse RP than far. */
static void elect_boss(struct chain *net, uint8_t priority)
{
	stand(net, net->boss, priority, false);
	offer(net, net->boss, rig_range(net->sim, 0), 2);
	offer(net, net->far, rig_range(net->sim, 0), 1);
	sim_run(net->sim, SECONDS(100));
}

static void a_bsr_that_returns_has_the_whole_set(struct sim *sim)
{
	struct chain net;

	chain_init(&net, sim);
	elect_boss(&net, 1);
	for (int pause = 1; pause < 200; pause += 31) {
		stand_down(net.boss);
		expect_rp(net.site, net.far->address, pause);
		stand(&net, net.boss, pause % 2, false);
		expect_rp(net.site, net.far->address, 70);
	}
}

/* It takes no unicast message, so its neighbour cannot remind it. */
static void candidates_hurry_for_a_bsr_that_has_forgotten(struct sim *sim)
{
	struct chain net;

	chain_init(&net, sim);
	net.boss->ports->pim_config.unicast_bootstrap = false;
	elect_boss(&net, 1);
	for (int i = 0; i < 3; i++) {
		sim_router_crash(net.boss);
		sim_router_start(net.boss);
		expect_rp(net.site, net.far->address, 80);
	}
}

static void candidates_hurry_for_a_bsr_back_from_its_farewell(struct rig *rig)
{
	rig->offer = (struct pim_candidate_rp){ rig->router->address,
						rig_range(rig->sim, 0), 1 };
	rig->router->config.candidate_rps = &rig->offer;
	rig->router->config.candidate_rp_count = 1;
	sim_router_configure(rig->router);
	rig_announce(rig, rig->x, 0, 1);
	sim_run(rig->sim, SECONDS(20));
	sim_log_clear(rig->sim);
	for (int i = 0; i < 2; i++) {
		rig_announce(rig, rig->x, 1, 1);
		sim_run(rig->sim, SECONDS(10));
		assert_int_equal(sim_log_count(rig->sim, rig->router, NULL,
					       PIM_CANDIDATE_RP),
				 3);
	}
}

static void deny(struct chain *net, const struct sim_router *rp)
{
	net->boss->config.candidate_rp_filter = sim_policy_fill(
		&net->policy, false, sim_prefix(rp->address, 0));
}

static void the_accept_list_evicts(struct sim *sim)
{
	struct chain net;

	chain_init(&net, sim);
	elect_boss(&net, 1);
	deny(&net, net.far);
	sim_router_configure(net.boss);
	sim_run(sim, SECONDS(10));
	expect_rp(net.site, net.boss->address, 70);

	deny(&net, net.boss);
	sim_router_configure(net.boss);
	sim_run(sim, SECONDS(70));
	expect_rp(net.site, net.far->address, 70);
	assert_int_equal(learnt_count(net.site), 1);
	chain_finish(&net);
}

static void the_accept_list_holds_for_what_a_restart_recovers(struct sim *sim)
{
	struct chain net;

	chain_init(&net, sim);
	stand(&net, net.boss, 1, false);
	offer(&net, net.far, rig_range(sim, 0), 1);
	offer(&net, net.heir, rig_range(sim, 1), 1);
	sim_run(sim, SECONDS(100));
	sim_router_crash(net.boss);
	deny(&net, net.far);
	sim_router_start(net.boss);
	sim_run(sim, SECONDS(20));
	expect_rp(net.site, ADDR_ANY, 70);
	assert_rp(net.site, rig_group(sim, 1), net.heir->address);
	chain_finish(&net);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(a_zone_without_a_bsr_keeps_its_ranges),
		SIM_TEST(a_bsr_that_leaves_a_zone_does_not_leak_it),
		SIM_TEST(a_late_zone_takes_its_ranges_from_another_bsr),
		SIM_TEST(a_late_zone_takes_its_ranges_from_the_same_bsr),
		SIM_TEST_IPV6(a_wide_offer_covers_a_scope_with_any_flags),
		SIM_TEST(live_rps_outlast_their_bsr_at_any_period),
		SIM_TEST(a_successor_withdraws_what_nobody_offers),
		SIM_TEST(a_bsr_that_returns_has_the_whole_set),
		SIM_TEST(candidates_hurry_for_a_bsr_that_has_forgotten),
		RIG_TEST(candidates_hurry_for_a_bsr_back_from_its_farewell),
		SIM_TEST(the_accept_list_evicts),
		SIM_TEST(the_accept_list_holds_for_what_a_restart_recovers),
	};

	return SIM_RUN(tests);
}
