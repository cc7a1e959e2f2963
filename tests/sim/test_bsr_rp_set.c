// SPDX-License-Identifier: GPL-2.0-or-later
/* The RP set: learning, collecting, fragments, zones and limits (RFC 5059). */
#include <zebra.h>

#include "pimd-ext/pim/bsr_internal.h"
#include "tests/sim/bsr_rig.h"

static struct pim_group_range range(struct rig *rig, unsigned int number)
{
	return (struct pim_group_range){ .prefix = rig_range(rig->sim,
							     number) };
}

static struct prefix parse(struct sim *sim, const char *v4, const char *v6)
{
	struct prefix prefix;

	assert_true(str2prefix(sim->family == AF_INET ? v4 : v6, &prefix));
	return prefix;
}

/* It holds all of the rig's ranges. */
static struct pim_group_range zone(struct rig *rig)
{
	return (struct pim_group_range){
		.prefix = parse(rig->sim, "239.1.0.0/16", "ff0e::/16"),
		.admin_scope = true
	};
}

static void a_range_is_replaced_whole_and_others_stay(struct rig *rig)
{
	rig_begin(rig, rig->x, 1);
	rig_add(rig, range(rig, 0), 1, 3, 3);
	rig_add(rig, range(rig, 1), 4, 1, 1);
	rig_add(rig, range(rig, 2), 5, 1, 1);
	rig_send(rig, rig->upper);
	assert_int_equal(learnt_count(rig->router), 5);

	rig_begin(rig, rig->x, 1);
	rig_add(rig, range(rig, 0), 7, 1, 1);
	rig_add(rig, range(rig, 2), 0, 0, 0);
	rig_send(rig, rig->upper);
	assert_int_equal(learnt_count(rig->router), 2);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 7));
	assert_rp(rig->router, rig_group(rig->sim, 1), rig_rp(rig->sim, 4));

	/* An empty message changes nothing, and a holdtime of zero removes. */
	rig_begin(rig, rig->x, 1);
	rig_send(rig, rig->upper);
	assert_int_equal(learnt_count(rig->router), 2);
	rig_begin(rig, rig->x, 1);
	rig_add(rig, range(rig, 0), 7, 1, 1);
	memset(rig->buffer + rig->out.length - 4, 0, 2);
	rig_send(rig, rig->upper);
	assert_rp(rig->router, rig_group(rig->sim, 0), ADDR_ANY);
}

static void a_split_range_waits_for_all_of_its_fragments(struct rig *rig)
{
	rig_announce(rig, rig->x, 1, 1);
	for (int i = 0; i < 2; i++) {
		rig_begin(rig, rig->x, 1);
		rig_add(rig, range(rig, 0), 10 + 2 * i, 2, 4);
		rig_send(rig, rig->upper);
		assert_rp(rig->router, rig_group(rig->sim, 0),
			  rig_rp(rig->sim, 1));
	}
	rig_continue(rig, rig->x, 1);
	rig_add(rig, range(rig, 0), 10, 2, 4);
	rig_send(rig, rig->upper);
	assert_int_equal(learnt_count(rig->router), 4);
}

static void a_bidirectional_range_gets_no_rp(struct rig *rig)
{
	struct pim_group_range bidirectional = range(rig, 0);

	sim_set_rp(rig->sim, rig_rp(rig->sim, 1));
	bidirectional.bidirectional = true;
	rig_begin(rig, rig->x, 1);
	rig_add(rig, bidirectional, 2, 1, 1);
	rig_send(rig, rig->upper);
	assert_rp(rig->router, rig_group(rig->sim, 0), ADDR_ANY);
	assert_rp(rig->router, rig_group(rig->sim, 1), rig_rp(rig->sim, 1));
}

static void the_limit_keeps_what_is_known(struct rig *rig)
{
	rig->router->config.max_bsr_mappings = 10;
	sim_router_configure(rig->router);
	rig_announce(rig, rig->x, 1, 1);
	rig_begin(rig, rig->x, 1);
	rig_add(rig, range(rig, 1), 2, 50, 50);
	rig_add(rig, range(rig, 0), 1, 1, 1);
	rig_send(rig, rig->upper);
	assert_int_equal(learnt_count(rig->router), 10);
	assert_int_equal(rig->router->pim->counters.refused, 41);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 1));
}

static void announce_in_zone(struct rig *rig, unsigned int rp)
{
	struct pim_group_range outside = {
		.prefix = parse(rig->sim, "238.0.0.0/8", "ff05::/16")
	};

	rig_begin(rig, rig->y, 1);
	rig_add(rig, zone(rig), 0, 0, 0);
	rig_add(rig, range(rig, 1), rp, 1, 1);
	rig_add(rig, outside, rp, 1, 1);
	rig_send(rig, rig->upper);
}

static void a_zone_has_its_own_bsr_and_is_forgotten(struct rig *rig)
{
	struct pim_zones_head *zones = &rig->router->pim->bsr.zones;

	rig_announce(rig, rig->x, 200, 1);
	announce_in_zone(rig, 2);
	assert_addr_equal(pim_zones_first(zones)->current.bsr, rig->x);
	assert_addr_equal(pim_zones_last(zones)->current.bsr, rig->y);
	assert_int_equal(learnt_count(rig->router), 2);
	assert_int_equal(rig_sent(rig, rig->down), 2);

	sim_run(rig->sim, SECONDS(130 + 1300 - 1));
	assert_int_equal(pim_zones_last(zones)->state, PIM_ZONE_ACCEPT_ANY);
	assert_int_equal(pim_zones_count(zones), 2);
	sim_run(rig->sim, SECONDS(2));
	assert_int_equal(pim_zones_count(zones), 1);
}

static void a_boundary_confines_a_zone_but_not_the_domain(struct rig *rig)
{
	const struct policy *boundary = sim_policy(false, zone(rig).prefix);

	sim_port(rig->router, rig->down)->pim_config.boundary = boundary;
	sim_router_configure(rig->router);
	announce_in_zone(rig, 2);
	assert_int_equal(rig_sent(rig, rig->down), 0);
	rig_announce(rig, rig->x, 1, 1);
	assert_int_equal(rig_sent(rig, rig->down), 1);

	sim_port(rig->router, rig->up)->pim_config.boundary = boundary;
	sim_router_configure(rig->router);
	announce_in_zone(rig, 3);
	assert_rp(rig->router, rig_group(rig->sim, 1), rig_rp(rig->sim, 2));
	sim_router_stop(rig->router);
}

/* The narrower range begins at the same address. */
static void a_nested_boundary_lets_the_zone_through(struct rig *rig)
{
	const struct policy *boundary =
		sim_policy(false, parse(rig->sim, "239.1.0.0/24", "ff0e::/32"));

	sim_port(rig->router, rig->up)->pim_config.boundary = boundary;
	sim_port(rig->router, rig->down)->pim_config.boundary = boundary;
	sim_router_configure(rig->router);
	announce_in_zone(rig, 2);
	assert_int_equal(rig_sent(rig, rig->down), 1);
	sim_router_stop(rig->router);
}

static void fill_the_limit(struct rig *rig, bool scoped)
{
	rig->router->config.max_bsr_mappings = 10;
	sim_router_configure(rig->router);
	rig_begin(rig, rig->y, 1);
	if (scoped)
		rig_add(rig, zone(rig), 0, 0, 0);
	rig_add(rig, range(rig, 1), 2, 10, 10);
	rig_send(rig, rig->upper);
	assert_int_equal(learnt_count(rig->router), 10);
}

static void a_former_bsr_yields_at_the_limit(struct rig *rig)
{
	fill_the_limit(rig, false);
	rig_announce(rig, rig->x, 2, 1);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 1));
	assert_int_equal(learnt_count(rig->router), 10);
}

static void a_zone_yields_to_the_domain_at_the_limit(struct rig *rig)
{
	fill_the_limit(rig, true);
	rig_announce(rig, rig->x, 1, 1);
	fill_the_limit(rig, true);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 1));
}

static void a_zone_outside_the_scoped_block_is_refused(struct rig *rig)
{
	struct pim_group_range all = { .prefix = pim_all_groups(AF_INET),
				       .admin_scope = true };

	rig_begin(rig, rig->x, 1);
	rig_add(rig, all, 1, 1, 1);
	rig_send(rig, rig->upper);
	assert_int_equal(pim_zones_count(&rig->router->pim->bsr.zones), 1);
	assert_int_equal(rig_sent(rig, NULL), 0);
}

static void a_set_at_the_limit_is_stored_whole(struct rig *rig)
{
	struct pim_group_range one = {};

	for (unsigned int fragment = 0; fragment < 128; fragment++) {
		rig_continue(rig, rig->x, 1);
		for (unsigned int i = 0; i < 16; i++) {
			one.prefix = sim_prefix(
				sim_group(rig->sim, 16 * fragment + i), 0);
			rig_add(rig, one, 1, 1, 1);
		}
		rig_send(rig, rig->upper);
	}
	assert_int_equal(learnt_count(rig->router), 2048);
	assert_int_equal(pim_fragments_count(&zone_of(rig->router)->fragments),
			 128);
}

static void zones_are_limited(struct rig *rig)
{
	for (unsigned int i = 0; i < 100; i++) {
		struct pim_group_range scope = range(rig, i);

		scope.admin_scope = true;
		rig_begin(rig, rig->x, 1);
		rig_add(rig, scope, 1, 1, 1);
		rig_send(rig, rig->upper);
	}
	assert_int_equal(pim_zones_count(&rig->router->pim->bsr.zones), 32);
}

static void advertise(struct rig *rig, unsigned int rp, uint16_t holdtime,
		      const struct pim_group_range *ranges, uint8_t count)
{
	struct pim_bootstrap_rp offer = { rig_rp(rig->sim, rp), holdtime, 192 };

	rig->out = wire_writer(rig->buffer, sizeof(rig->buffer));
	pim_encode_advertisement(&rig->out, &offer, ranges, count);
	peer_unicast(rig->upper, offer.address,
		     sim_port(rig->router, rig->up)->address, 0, &rig->out);
	sim_run(rig->sim, 20);
}

static void be_elected(struct rig *rig)
{
	rig_stand(rig);
	sim_run(rig->sim, SECONDS(20));
	sim_log_clear(rig->sim);
}

static struct pim_bootstrap_record last_announced(struct rig *rig)
{
	struct sim_message *last = sim_log_last(rig->sim, rig->router,
						rig->down, PIM_BOOTSTRAP);
	struct pim_bootstrap_record record = {};
	struct pim_list_cursor records;

	records = last->pim.bootstrap.records;
	pim_next_record(&records, &record);
	return record;
}

static void an_offer_is_announced_at_once_until_it_lapses(struct rig *rig)
{
	struct prefix all = pim_all_groups(rig->sim->family);
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rp;

	advertise(rig, 1, 30, NULL, 0);
	be_elected(rig);
	assert_int_equal(learnt_count(rig->router), 0);

	/* No range means all, and a short holdtime is made to outlast losses.
	 */
	advertise(rig, 1, 30, NULL, 0);
	record = last_announced(rig);
	assert_true(prefix_same(&record.range.prefix, &all));
	assert_true(pim_next_rp(&record.rps, &rp));
	assert_int_equal(rp.holdtime, 150);

	sim_run(rig->sim, SECONDS(31));
	assert_int_equal(learnt_count(rig->router), 0);
	sim_run(rig->sim, SECONDS(120));
	record = last_announced(rig);
	assert_true(prefix_same(&record.range.prefix, &all) &&
		    !record.rp_count);
	sim_run(rig->sim, SECONDS(60));
	assert_int_equal(last_announced(rig).range.prefix.family, AF_UNSPEC);
}

/* The candidates would notice nothing, and be slow to repeat their offers. */
static void clearing_leaves_a_bsr_its_offers(struct rig *rig)
{
	be_elected(rig);
	advertise(rig, 1, 150, NULL, 0);
	pim_bsr_clear(rig->router->pim);
	sim_run(rig->sim, SECONDS(70));
	assert_int_equal(last_announced(rig).rp_count, 1);
	assert_int_equal(learnt_count(rig->router), 1);
}

static void offers_can_be_withdrawn_filtered_and_limited(struct rig *rig)
{
	rig->router->config.candidate_rp_filter =
		sim_policy(false, sim_prefix(rig_rp(rig->sim, 1), 0));
	rig->router->config.max_bsr_mappings = 2;
	be_elected(rig);
	for (unsigned int rp = 1; rp <= 4; rp++)
		advertise(rig, rp, 150, NULL, 0);
	assert_int_equal(pim_offers_count(&zone_of(rig->router)->offers), 2);

	advertise(rig, 3, 0, NULL, 0);
	sim_run(rig->sim, SECONDS(10));
	assert_int_equal(learnt_count(rig->router), 1);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 2));
	sim_router_stop(rig->router);
}

static void the_best_of_too_many_rps_are_announced(struct rig *rig)
{
	struct pim_bootstrap_rp best = { sim_address(rig->sim, 201, 1), 150,
					 1 };
	struct pim_group_range all = { .prefix = pim_all_groups(
					       rig->sim->family) };

	be_elected(rig);
	for (unsigned int rp = 1; rp <= 255; rp++)
		advertise(rig, rp, 150, NULL, 0);
	pim_offer_accept(zone_of(rig->router), &all, &best);
	sim_run(rig->sim, SECONDS(11));
	assert_int_equal(learnt_count(rig->router), 255);
	assert_rp(rig->router, rig_group(rig->sim, 0), best.address);
}

static void a_large_set_crosses_in_fragments(struct rig *rig, bool scoped)
{
	struct sim_router *next = sim_router(rig->sim, "next");
	struct pim_group_range ranges[40];
	uint32_t expected = 200 + 3 * array_size(ranges);

	if (scoped)
		rig->candidacy.scope = zone(rig).prefix;
	sim_link_set_mtu(sim_connect(rig->router, next), 1280);
	be_elected(rig);
	for (size_t i = 0; i < array_size(ranges); i++)
		ranges[i] = range(rig, i + 1);
	for (unsigned int rp = 1; rp <= 3; rp++)
		advertise(rig, rp, 1000, ranges, array_size(ranges));
	ranges[0].prefix = zone(rig).prefix;
	for (unsigned int rp = 1; rp <= 200; rp++)
		advertise(rig, rp, 1000, ranges, 1);
	sim_run(rig->sim, SECONDS(10));
	assert_int_equal(learnt_count(next), expected);
	sim_log_each (rig->sim, message)
		if (message->pim.type == PIM_BOOTSTRAP)
			assert_int_equal(message->pim.bootstrap.scope.family,
					 scoped ? rig->sim->family : AF_UNSPEC);

	/* A restarted neighbour is told all of it before the next message. */
	sim_router_crash(next);
	sim_router_start(next);
	sim_run(rig->sim, SECONDS(11));
	assert_int_equal(learnt_count(next), expected);
}

static void a_large_set_crosses_the_domain(struct rig *rig)
{
	a_large_set_crosses_in_fragments(rig, false);
}

static void a_large_set_crosses_a_zone(struct rig *rig)
{
	a_large_set_crosses_in_fragments(rig, true);
}

static struct sim_message *last_advertisement(struct rig *rig)
{
	return sim_log_last(rig->sim, rig->router, NULL, PIM_CANDIDATE_RP);
}

static unsigned int advertisements(struct rig *rig)
{
	return sim_log_count(rig->sim, rig->router, NULL, PIM_CANDIDATE_RP);
}

static void offer(struct rig *rig, struct addr address)
{
	rig->offer = (struct pim_candidate_rp){
		address, pim_all_groups(rig->sim->family), 7
	};
	rig->router->config.candidate_rps = &rig->offer;
	rig->router->config.candidate_rp_count = 1;
	sim_router_configure(rig->router);
}

static void a_candidate_hurries_for_a_new_bsr_and_says_goodbye(struct rig *rig)
{
	offer(rig, rig->router->address);
	sim_run(rig->sim, SECONDS(100));
	assert_int_equal(advertisements(rig), 0);

	rig_announce(rig, rig->x, 1, 1);
	sim_run(rig->sim, SECONDS(9));
	assert_int_equal(advertisements(rig), 3);
	sim_router_configure(rig->router);
	sim_run(rig->sim, SECONDS(60));
	assert_int_equal(advertisements(rig), 4);
	assert_addr_equal(last_advertisement(rig)->packet.destination, rig->x);
	assert_int_equal(last_advertisement(rig)->pim.advertisement.rp.holdtime,
			 150);
	assert_int_equal(last_advertisement(rig)->pim.advertisement.rp.priority,
			 7);

	sim_router_stop(rig->router);
	assert_int_equal(last_advertisement(rig)->pim.advertisement.rp.holdtime,
			 0);
}

static void a_lost_address_is_withdrawn_from_another(struct rig *rig)
{
	struct sim_port *port = sim_port(rig->router, rig->down);

	offer(rig, port->address);
	rig_announce(rig, rig->x, 1, 1);
	sim_run(rig->sim, SECONDS(10));
	sim_port_set_up(port, false);
	sim_run(rig->sim, SECONDS(1));
	assert_int_equal(last_advertisement(rig)->pim.advertisement.rp.holdtime,
			 0);
	assert_addr_equal(last_advertisement(rig)->packet.source,
			  sim_port(rig->router, rig->up)->address);
}

static void a_wide_offer_is_cut_to_fit_a_zone(struct rig *rig)
{
	struct pim_group_range scope = zone(rig), offered;
	struct pim_list_cursor ranges;

	offer(rig, rig->router->address);
	announce_in_zone(rig, 1);
	sim_run(rig->sim, SECONDS(10));
	ranges = last_advertisement(rig)->pim.advertisement.ranges;
	assert_true(pim_next_range(&ranges, &offered));
	assert_true(prefix_same(&offered.prefix, &scope.prefix));
	assert_false(offered.admin_scope);
}

static void a_zone_border_says_so_in_its_offers(struct rig *rig)
{
	struct sim_port *port = sim_port(rig->router, rig->down);
	struct pim_group_range offered;
	struct pim_list_cursor ranges;

	port->pim_config.boundary = sim_policy(false, zone(rig).prefix);
	offer(rig, rig->router->address);
	announce_in_zone(rig, 1);
	sim_run(rig->sim, SECONDS(10));
	ranges = last_advertisement(rig)->pim.advertisement.ranges;
	assert_true(pim_next_range(&ranges, &offered));
	assert_true(offered.admin_scope);
	sim_router_stop(rig->router);
}

static void a_range_is_announced_in_one_mode(struct rig *rig)
{
	struct pim_group_range offered = range(rig, 1);
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rp;

	be_elected(rig);
	for (unsigned int number = 1; number <= 3; number++) {
		offered.bidirectional = number == 2;
		advertise(rig, number, 150, &offered, 1);
	}
	sim_run(rig->sim, SECONDS(11));
	record = last_announced(rig);
	assert_true(record.range.bidirectional);
	assert_int_equal(record.rp_count, 1);
	assert_true(pim_next_rp(&record.rps, &rp));
	assert_addr_equal(rp.address, rig_rp(rig->sim, 2));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_range_is_replaced_whole_and_others_stay),
		RIG_TEST(a_split_range_waits_for_all_of_its_fragments),
		RIG_TEST(a_bidirectional_range_gets_no_rp),
		RIG_TEST(the_limit_keeps_what_is_known),
		RIG_TEST(a_zone_has_its_own_bsr_and_is_forgotten),
		RIG_TEST(a_boundary_confines_a_zone_but_not_the_domain),
		RIG_TEST(a_nested_boundary_lets_the_zone_through),
		RIG_TEST(a_former_bsr_yields_at_the_limit),
		RIG_TEST(a_zone_yields_to_the_domain_at_the_limit),
		RIG_TEST_IN(a_zone_outside_the_scoped_block_is_refused, AF_INET,
			    "_ipv4"),
		RIG_TEST(a_set_at_the_limit_is_stored_whole),
		RIG_TEST(the_best_of_too_many_rps_are_announced),
		/* IPv6 has 16 scopes in all. */
		RIG_TEST_IN(zones_are_limited, AF_INET, "_ipv4"),
		RIG_TEST(an_offer_is_announced_at_once_until_it_lapses),
		RIG_TEST(clearing_leaves_a_bsr_its_offers),
		RIG_TEST(offers_can_be_withdrawn_filtered_and_limited),
		RIG_TEST(a_large_set_crosses_the_domain),
		RIG_TEST(a_large_set_crosses_a_zone),
		RIG_TEST(a_candidate_hurries_for_a_new_bsr_and_says_goodbye),
		RIG_TEST(a_lost_address_is_withdrawn_from_another),
		RIG_TEST(a_wide_offer_is_cut_to_fit_a_zone),
		RIG_TEST(a_zone_border_says_so_in_its_offers),
		RIG_TEST(a_range_is_announced_in_one_mode),
	};

	return SIM_RUN(tests);
}
