// SPDX-License-Identifier: GPL-2.0-or-later
/* The state machines and checks of RFC 5059 3.1, and priming (3.5). */
#include <zebra.h>

#include "tests/sim/bsr_rig.h"

#define AA PIM_ZONE_ACCEPT_ANY
#define AP PIM_ZONE_ACCEPT_PREFERRED
#define C PIM_ZONE_CANDIDATE
#define P PIM_ZONE_PENDING
#define E PIM_ZONE_ELECTED

/* In AP and C, X has been elected with priority 100 and has announced RP 1. */
enum event {
	PREFERRED,
	NOT_PREFERRED,
	/* X again, below its last priority or below ours too. */
	X_DROPS_A_LITTLE,
	X_DROPS_BELOW_US,
	TIMER,
};

enum output {
	NOTHING,
	FORWARDS,
	ORIGINATES
};

static const struct cell {
	enum pim_zone_state from;
	enum event event;
	enum pim_zone_state to;
	enum output output;
	/* The event's message has RP 2; 0 is no RP. */
	unsigned int rp;
	/* The whole seconds on the timer afterwards; -1 if it is stopped. */
	int least, most;
} cells[] = {
	{ C, PREFERRED, C, FORWARDS, 2, 129, 130 },
	{ C, X_DROPS_A_LITTLE, C, FORWARDS, 2, 129, 130 },
	{ C, NOT_PREFERRED, C, NOTHING, 1, 119, 120 },
	/* Beyond the RFC, the RP set is stored, as it is by the others. */
	{ C, X_DROPS_BELOW_US, P, FORWARDS, 2, 4, 7 },
	/* 5 + 2 log2(1 + 100 - 64), and up to 2 for the address. */
	{ C, TIMER, P, NOTHING, 1, 15, 17 },
	{ P, PREFERRED, C, FORWARDS, 2, 129, 130 },
	{ P, NOT_PREFERRED, P, FORWARDS, 0, 4, 5 },
	{ P, TIMER, E, ORIGINATES, 0, 60, 60 },
	{ E, PREFERRED, C, FORWARDS, 2, 129, 130 },
	{ E, NOT_PREFERRED, E, ORIGINATES, 0, 59, 60 },
	{ E, TIMER, E, ORIGINATES, 0, 60, 60 },
	{ AA, NOT_PREFERRED, AP, FORWARDS, 2, 129, 130 },
	{ AP, PREFERRED, AP, FORWARDS, 2, 129, 130 },
	{ AP, X_DROPS_BELOW_US, AP, FORWARDS, 2, 129, 130 },
	{ AP, NOT_PREFERRED, AP, NOTHING, 1, 119, 120 },
	{ AP, TIMER, AA, NOTHING, 1, -1, -1 },
};

static msec_t time_left(struct rig *rig, struct pim_zone *zone)
{
	return timer_remaining(&rig->sim->clock.timers, &zone->timer);
}

static void reach(struct rig *rig, enum pim_zone_state state)
{
	if (state >= C)
		rig_stand(rig);
	sim_run(rig->sim, 10);
	if (state == C || state == AP)
		rig_announce(rig, rig->x, 100, 1);
	if (state != P)
		sim_run(rig->sim, SECONDS(state == E ? 20 : 10));
	assert_int_equal(zone_of(rig->router)->state, state);
	sim_log_clear(rig->sim);
}

static void provoke(struct rig *rig, enum event event)
{
	static const uint8_t priorities[] = { 100, 10, 70, 10 };

	if (event == TIMER)
		sim_run(rig->sim, time_left(rig, zone_of(rig->router)));
	else
		rig_announce(rig, event < X_DROPS_A_LITTLE ? rig->y : rig->x,
			     priorities[event], 2);
}

static enum output output_of(struct rig *rig)
{
	struct sim_message *last;

	if (!sim_log_count(rig->sim, rig->router, rig->down, PIM_BOOTSTRAP))
		return NOTHING;
	last = sim_log_last(rig->sim, rig->router, rig->down, PIM_BOOTSTRAP);
	return addr_equal(last->pim.bootstrap.header.bsr, rig->router->address)
		       ? ORIGINATES
		       : FORWARDS;
}

static void check_cell(int family, const struct cell *cell)
{
	struct sim *sim = sim_new(family, 1);
	struct addr rp = cell->rp ? rig_rp(sim, cell->rp) : ADDR_ANY;
	struct pim_zone *zone;
	struct rig rig;
	msec_t left;

	rig_init(&rig, sim);
	reach(&rig, cell->from);
	provoke(&rig, cell->event);
	zone = zone_of(rig.router);
	left = time_left(&rig, zone) == MSEC_NEVER
		       ? -1
		       : time_left(&rig, zone) / 1000;
	if (zone->state != cell->to || output_of(&rig) != cell->output ||
	    !addr_equal(pim_rp_for(rig.router->pim, rig_group(sim, 0)), rp) ||
	    left < cell->least || left > cell->most)
		fail_msg("cell %td: state %d, output %d, timer %d",
			 cell - cells, zone->state, output_of(&rig), (int)left);
	sim_free(sim);
}

static void every_cell(struct sim *sim)
{
	for (size_t i = 0; i < array_size(cells); i++)
		check_cell(sim->family, &cells[i]);
}

static void the_rp_set_is_refreshed_once_for_the_election(struct rig *rig)
{
	rig_announce(rig, rig->x, 100, 1);
	sim_run(rig->sim, SECONDS(130 + RIG_HOLDTIME - 1));
	assert_int_equal(learnt_count(rig->router), 1);
	sim_run(rig->sim, SECONDS(2));
	assert_int_equal(learnt_count(rig->router), 0);
}

/* Read backwards, the lower of these two would be the higher. */
static void addresses_are_compared_from_the_first_byte(struct rig *rig)
{
	rig->x = sim_address(rig->sim, 101, 2);
	rig->y = sim_address(rig->sim, 102, 1);
	sim_route(rig->router, rig->x, rig->up,
		  rig->upper->port->system.primary, 1, 1);
	sim_route(rig->router, rig->y, rig->up,
		  rig->upper->port->system.primary, 1, 1);
	rig_announce(rig, rig->x, 5, 1);
	rig_announce(rig, rig->y, 5, 2);
	rig_announce(rig, rig->x, 5, 1);
	assert_addr_equal(zone_of(rig->router)->current.bsr, rig->y);
}

static void forge(struct rig *rig)
{
	rig_begin(rig, rig->y, 255);
	rig_add(rig,
		(struct pim_group_range){ .prefix = rig_range(rig->sim, 0) }, 9,
		1, 1);
}

static void unicast(struct rig *rig, struct sim_host *peer)
{
	peer_unicast(peer, peer->port->system.primary,
		     sim_port(rig->router, peer->port->link)->system.primary, 0,
		     &rig->out);
	sim_run(rig->sim, 20);
}

static void forged_messages_leave_a_good_set_alone(struct rig *rig)
{
	rig_announce(rig, rig->x, 100, 1);
	sim_run(rig->sim, SECONDS(2));
	sim_log_clear(rig->sim);

	forge(rig);
	rig_send(rig, sim_host(rig->up, "stranger"));
	rig_send(rig, rig->other);
	rig_send(rig, rig->lower);
	unicast(rig, rig->upper);
	pim_bootstrap_set_no_forward(&rig->out, true);
	rig_send(rig, rig->upper);

	/* A BSR without a route, ourselves, and a message cut short. */
	rig_announce(rig, sim_address(rig->sim, 77, 7), 255, 9);
	rig_announce(rig, rig->router->address, 255, 9);
	forge(rig);
	rig->out.length -= 3;
	rig_send(rig, rig->upper);

	sim_run(rig->sim, SECONDS(10));
	assert_addr_equal(zone_of(rig->router)->current.bsr, rig->x);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 1));
	assert_int_equal(rig_sent(rig, NULL), 0);
}

static void a_flood_of_unknown_bsrs_is_bounded(struct rig *rig)
{
	rig->router->route_delay = SECONDS(60);
	for (unsigned int i = 1; i <= 200; i++)
		rig_announce(rig, sim_address(rig->sim, 77, i), 255, 9);
	assert_int_equal(pim_fragments_count(&rig->router->pim->bsr.waiting),
			 64);
	sim_run(rig->sim, SECONDS(6));
	assert_int_equal(pim_rpfs_count(&rig->router->pim->rpfs), 0);
}

static void it_goes_back_only_where_others_may_need_it(struct rig *rig)
{
	rig_announce(rig, rig->x, 100, 1);
	assert_int_equal(rig_sent(rig, rig->up), 1);

	/* The same message again must have gone round a loop. */
	rig_send(rig, rig->upper);
	assert_int_equal(rig_sent(rig, NULL), 0);

	rig->other->hello.holdtime = 0;
	peer_hello(rig->other, NULL, 0);
	rig_announce(rig, rig->x, 100, 1);
	assert_int_equal(rig_sent(rig, rig->up), 0);
}

static void a_border_stops_it_both_ways(struct rig *rig)
{
	sim_port(rig->router, rig->down)->pim_config.bsr_border = true;
	sim_router_configure(rig->router);
	rig_announce(rig, rig->x, 100, 1);
	peer_new(rig->down, "late");
	sim_run(rig->sim, SECONDS(6));
	assert_int_equal(rig_sent(rig, rig->down), 0);

	sim_port(rig->router, rig->up)->pim_config.bsr_border = true;
	sim_router_configure(rig->router);
	rig_announce(rig, rig->x, 100, 2);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 1));
}

static void a_primer_is_taken_from_anyone_but_not_passed_on(struct rig *rig)
{
	forge(rig);
	pim_bootstrap_set_no_forward(&rig->out, true);
	rig_send(rig, rig->lower);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 9));
	assert_int_equal(rig_sent(rig, NULL), 0);
}

static void a_unicast_primer_needs_consent_and_a_recent_start(struct rig *rig)
{
	sim_port(rig->router, rig->down)->pim_config.unicast_bootstrap = false;
	sim_router_configure(rig->router);
	forge(rig);
	unicast(rig, rig->lower);
	assert_int_equal(learnt_count(rig->router), 0);
	unicast(rig, rig->other);
	assert_int_equal(learnt_count(rig->router), 1);

	pim_bsr_clear(rig->router->pim);
	sim_run(rig->sim, SECONDS(60));
	unicast(rig, rig->other);
	assert_int_equal(learnt_count(rig->router), 0);
}

static void a_link_that_comes_up_later_brings_no_primer(struct rig *rig)
{
	struct sim_port *port = sim_port(rig->router, rig->down);

	sim_run(rig->sim, SECONDS(60));
	sim_port_set_up(port, false);
	sim_run(rig->sim, SECONDS(1));
	sim_port_set_up(port, true);
	sim_run(rig->sim, SECONDS(1));
	peer_hello(rig->lower, NULL, 0);
	sim_run(rig->sim, SECONDS(1));
	forge(rig);
	unicast(rig, rig->lower);
	assert_int_equal(learnt_count(rig->router), 0);
}

static void priming_is_rate_limited(struct rig *rig)
{
	rig_announce(rig, rig->x, 100, 1);
	sim_run(rig->sim, RATELIMIT_WINDOW);
	sim_log_clear(rig->sim);
	for (int i = 0; i < 100; i++) {
		rig->lower->hello.generation_id++;
		peer_hello(rig->lower, NULL, 0);
		sim_run(rig->sim, 20);
	}
	assert_int_equal(rig_sent(rig, rig->down), RATELIMIT_BURST);
}

/* Until it has been elected and has heard the candidates, it has no other. */
static void a_better_candidate_uses_the_set_of_its_primer(struct rig *rig)
{
	rig_stand(rig);
	sim_run(rig->sim, 10);
	rig_begin(rig, rig->x, 10);
	rig_add(rig,
		(struct pim_group_range){ .prefix = rig_range(rig->sim, 0) }, 1,
		1, 1);
	unicast(rig, rig->other);
	assert_int_equal(zone_of(rig->router)->state, P);
	assert_rp(rig->router, rig_group(rig->sim, 0), rig_rp(rig->sim, 1));
}

static void the_dr_primes_a_new_or_restarted_neighbor(struct rig *rig)
{
	struct sim_host *late;
	struct sim_message *sent;

	rig_announce(rig, rig->x, 100, 1);
	sim_log_clear(rig->sim);
	late = peer_new(rig->down, "late");
	sim_run(rig->sim, SECONDS(6));
	sent = sim_log_last(rig->sim, rig->router, rig->down, PIM_BOOTSTRAP);
	assert_addr_equal(sent->packet.destination, late->port->system.primary);
	assert_true(sim_log_last(rig->sim, rig->router, rig->down, PIM_HELLO)
			    ->time <= sent->time);

	/* Though the newcomer is to be the DR. */
	sim_port(rig->router, rig->down)->pim_config.unicast_bootstrap = false;
	sim_router_configure(rig->router);
	late->hello.generation_id++;
	late->hello.dr_priority = 9;
	peer_hello(late, NULL, 0);
	sim_run(rig->sim, SECONDS(6));
	sent = sim_log_last(rig->sim, rig->router, rig->down, PIM_BOOTSTRAP);
	assert_true(addr_is_multicast(sent->packet.destination));
	assert_true(sent->pim.bootstrap.header.no_forward);

	sim_log_clear(rig->sim);
	peer_new(rig->down, "later");
	sim_run(rig->sim, SECONDS(6));
	assert_int_equal(rig_sent(rig, NULL), 0);
}

static void a_lesser_bsr_cannot_hurry_us_without_limit(struct rig *rig)
{
	reach(rig, E);
	for (int i = 0; i < 100; i++) {
		rig_announce(rig, rig->x, 1, 1);
		sim_run(rig->sim, 230);
	}
	assert_int_equal(rig_sent(rig, rig->down), 3);
}

static void a_bsr_that_stands_down_says_priority_zero(struct rig *rig)
{
	reach(rig, E);
	rig->router->config.candidate_bsr_count = 0;
	sim_router_configure(rig->router);
	assert_int_equal(sim_log_last(rig->sim, rig->router, rig->down,
				      PIM_BOOTSTRAP)
				 ->pim.bootstrap.header.priority,
			 0);
	sim_run(rig->sim, SECONDS(300));
	assert_int_equal(zone_of(rig->router)->state, AA);
	assert_int_equal(rig_sent(rig, rig->down), 1);
}

static void a_candidate_needs_to_have_its_address(struct rig *rig)
{
	rig_stand(rig);
	rig->candidacy.address = sim_address(rig->sim, 90, 1);
	sim_router_configure(rig->router);
	sim_run(rig->sim, SECONDS(100));
	assert_int_equal(rig_sent(rig, NULL), 0);

	sim_port_add_address(sim_port(rig->router, rig->down),
			     rig->candidacy.address,
			     sim_prefix(rig->candidacy.address, 0));
	sim_run(rig->sim, SECONDS(6));
	assert_int_equal(zone_of(rig->router)->state, E);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(every_cell),
		RIG_TEST(the_rp_set_is_refreshed_once_for_the_election),
		RIG_TEST(addresses_are_compared_from_the_first_byte),
		RIG_TEST(forged_messages_leave_a_good_set_alone),
		RIG_TEST(a_flood_of_unknown_bsrs_is_bounded),
		RIG_TEST(it_goes_back_only_where_others_may_need_it),
		RIG_TEST(a_border_stops_it_both_ways),
		RIG_TEST(a_primer_is_taken_from_anyone_but_not_passed_on),
		RIG_TEST(a_unicast_primer_needs_consent_and_a_recent_start),
		RIG_TEST(a_link_that_comes_up_later_brings_no_primer),
		RIG_TEST(priming_is_rate_limited),
		RIG_TEST(a_better_candidate_uses_the_set_of_its_primer),
		RIG_TEST(the_dr_primes_a_new_or_restarted_neighbor),
		RIG_TEST(a_lesser_bsr_cannot_hurry_us_without_limit),
		RIG_TEST(a_bsr_that_stands_down_says_priority_zero),
		RIG_TEST(a_candidate_needs_to_have_its_address),
	};

	return SIM_RUN(tests);
}
