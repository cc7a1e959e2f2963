// SPDX-License-Identifier: GPL-2.0-or-later
/* Daemons that end and begin while the kernel goes on forwarding. */
#include <zebra.h>

#include "tests/sim/internal.h"

#define INTERVAL 200
/* Longer than any state that the last daemon left with its neighbours. */
#define AFTERMATH SECONDS(240)

/*
 *   source - first - transit - rp - shared - last - receiver
 *                       +------ shortcut ------+
 */
struct ring {
	struct sim *sim;
	struct sim_router *first, *transit, *rp, *shared, *last;
	struct sim_link *shortcut, *from_rp;
	struct sim_host *receiver;
	struct sim_flow *any_source, *specific;
};

static struct ring ring_new(struct sim *sim)
{
	struct ring net = { .sim = sim };
	struct sim_host *source;

	net.first = sim_router(sim, "first");
	net.transit = sim_router(sim, "transit");
	net.rp = sim_router(sim, "rp");
	net.shared = sim_router(sim, "shared");
	net.last = sim_router(sim, "last");
	sim_connect(net.first, net.transit);
	sim_connect(net.transit, net.rp);
	sim_connect(net.rp, net.shared);
	net.from_rp = sim_connect(net.shared, net.last);
	net.shortcut = sim_connect(net.transit, net.last);
	sim_link_set_cost(net.shortcut, 15);
	net.receiver = sim_host(sim_stub(net.last), "receiver");
	source = sim_host(sim_stub(net.first), "source");
	net.any_source = sim_flow(source, sim_group(sim, 1));
	net.specific = sim_flow(source, sim_ssm_group(sim, 1));
	sim_set_rp(sim, net.rp->address);
	return net;
}

/* From here on, every packet counts. */
static void begin_counting(struct sim *sim)
{
	sim_log_clear(sim);
	sim_measure(sim, 0);
	for (size_t i = 0; i < sim->flow_count; i++) {
		sim->flows[i]->window_start = sim->flows[i]->sent;
		sim->flows[i]->window_end = UINT32_MAX;
	}
}

static void end_counting(struct sim *sim)
{
	for (size_t i = 0; i < sim->flow_count; i++)
		sim->flows[i]->window_end = sim->flows[i]->sent;
	sim_run(sim, SECONDS(1));
}

static void ring_start(struct ring *net)
{
	sim_run(net->sim, SECONDS(2));
	sim_join(net->receiver, net->any_source->group);
	sim_join_source(net->receiver, net->specific->source,
			net->specific->group);
	sim_flow_start(net->any_source, INTERVAL);
	sim_flow_start(net->specific, INTERVAL);
	sim_run(net->sim, SECONDS(20));
	begin_counting(net->sim);
}

static void ring_check(struct ring *net)
{
	end_counting(net->sim);
	assert_delivered(net->receiver, net->any_source);
	assert_delivered(net->receiver, net->specific);
}

static void come_back(struct sim_router *router, msec_t down, msec_t blank)
{
	sim_run(router->sim, down);
	sim_router_launch(router);
	sim_run(router->sim, blank);
	sim_router_configure(router);
}

static void restart(struct sim_router *router)
{
	sim_router_kill(router);
	come_back(router, SECONDS(3), SECONDS(2));
}

static unsigned int prunes_of(struct sim_router *router)
{
	return router->pim->counters.prunes_sent;
}

static void restart_each_unnoticed(struct ring *net, bool on_shared_tree)
{
	struct sim *sim = net->sim;

	ring_start(net);
	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];

		restart(router);
		sim_run(sim, SECONDS(20));
		assert_int_equal(router->pim->restart.waiting, 0);
		assert_int_equal(router->pim->restart.stale, 0);
		if (on_shared_tree)
			assert_int_equal(prunes_of(router), 0);
		sim_run(sim, AFTERMATH);
	}
	ring_check(net);
	assert_int_equal(sim_log_count(sim, NULL, NULL, PIM_ASSERT), 0);
	assert_carried(net->from_rp, net->any_source, on_shared_tree);
	assert_carried(net->shortcut, net->any_source, !on_shared_tree);
}

static void each_role_on_the_source_tree(struct sim *sim)
{
	struct ring net = ring_new(sim);

	restart_each_unnoticed(&net, false);
}

static void each_role_on_the_shared_tree(struct sim *sim)
{
	struct ring net = ring_new(sim);

	net.last->config.spt_never = true;
	sim_router_configure(net.last);
	restart_each_unnoticed(&net, true);
}

static void each_role_with_the_rp_from_a_bsr(struct sim *sim)
{
	struct ring net = ring_new(sim);
	struct pim_candidate_bsr bsr = { .address = net.shared->address };
	struct pim_candidate_rp offer = { .address = net.rp->address,
					  .range = net.rp->rps[0].range };

	net.shared->config.candidate_bsrs = &bsr;
	net.shared->config.candidate_bsr_count = 1;
	net.rp->config.candidate_rps = &offer;
	net.rp->config.candidate_rp_count = 1;
	net.last->config.spt_never = true;
	sim_set_rp(sim, ADDR_ANY);
	sim_run(sim, SECONDS(200));
	restart_each_unnoticed(&net, true);
}

/* Each router is also the first hop, RP or last hop of some run. */
static void random_restarts_lose_nothing(struct sim *sim)
{
	for (uint64_t run = 0; run < sim_setting("SIM_RUNS", 6); run++) {
		struct sim *own = sim_new(sim->family, rng_next(&sim->rng));
		struct ring net = ring_new(own);
		struct rng *rng = &own->rng;

		net.last->config.spt_never = run % 2;
		sim_set_rp(own, own->routers[rng_between(rng, 0, 4)]->address);
		ring_start(&net);
		for (int step = 0; step < 12; step++) {
			struct sim_router *router =
				own->routers[rng_between(rng, 0, 4)];

			if (rng_between(rng, 0, 1))
				sim_router_kill(router);
			else
				sim_router_stop_prepared(router);
			come_back(router, rng_between(rng, 0, SECONDS(10)),
				  rng_between(rng, 0, SECONDS(5)));
			sim_run(own, rng_between(rng, 0, SECONDS(60)));
		}
		sim_run(own, AFTERMATH);
		ring_check(&net);
		sim_free(own);
	}
}

static void all_routers_at_once(struct sim *sim)
{
	struct ring net = ring_new(sim);

	ring_start(&net);
	for (size_t i = 0; i < sim->router_count; i++)
		sim_router_kill(sim->routers[i]);
	for (size_t i = 0; i < sim->router_count; i++)
		come_back(sim->routers[i], SECONDS(1), SECONDS(1));
	sim_run(sim, AFTERMATH);
	ring_check(&net);
}

/* Null-Registers go unanswered, so Registers resume beside the source tree. */
static void rp_that_stays_away_doubles_nothing(struct sim *sim)
{
	struct ring net = ring_new(sim);

	net.last->config.spt_never = true;
	net.first->config.register_suppression_time = SECONDS(12);
	sim_set_rp(sim, net.rp->address);
	ring_start(&net);
	sim_router_kill(net.rp);
	come_back(net.rp, SECONDS(30), 0);
	sim_run(sim, AFTERMATH);
	ring_check(&net);
}

/* bfdd ends the sessions of a pimd that has died. */
static void neighbors_that_notice_lose_nothing(struct sim *sim)
{
	struct ring net = ring_new(sim);

	ring_start(&net);
	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];

		sim_router_kill(router);
		sim_router_port_each (router, port)
			for (struct sim_port *end = port->link->ports; end;
			     end = end->next_on_link)
				if (end->iface)
					pim_neighbor_fail(pim_neighbors_first(
						&end->iface->neighbors));
		come_back(router, SECONDS(5), SECONDS(2));
		sim_run(sim, AFTERMATH);
	}
	ring_check(&net);
}

static void configuration_comes_late_and_in_pieces(struct sim *sim)
{
	struct ring net = ring_new(sim);

	ring_start(&net);
	sim_router_kill(net.transit);
	sim_port(net.transit, net.shortcut)->pim_enabled = false;
	come_back(net.transit, 0, SECONDS(45));
	sim_run(sim, SECONDS(20));
	sim_port(net.transit, net.shortcut)->pim_enabled = true;
	sim_router_configure(net.transit);
	sim_run(sim, AFTERMATH);
	ring_check(&net);
}

static void unicast_routes_come_late(struct sim *sim)
{
	struct ring net = ring_new(sim);
	struct addr source = net.specific->source;

	ring_start(&net);
	sim_router_kill(net.last);
	sim_route(net.last, source, NULL, ADDR_ANY, 0, 0);
	sim_route(net.last, net.rp->address, NULL, ADDR_ANY, 0, 0);
	come_back(net.last, 0, 0);
	sim_run(sim, SECONDS(45));
	assert_int_equal(prunes_of(net.last), 0);
	sim_static_routes_free(net.last);
	sim_routes_changed(sim);
	sim_run(sim, AFTERMATH);
	ring_check(&net);
}

static void flow_follows_a_route_that_changed_meanwhile(struct sim *sim)
{
	struct ring net = ring_new(sim);

	ring_start(&net);
	sim_router_kill(net.last);
	sim_link_set_up(net.shortcut, false);
	come_back(net.last, 0, 0);
	sim_run(sim, SECONDS(15));
	begin_counting(sim);
	sim_run(sim, SECONDS(10));
	ring_check(&net);
}

static void stale_entries_are_swept_and_pruned(struct sim *sim)
{
	struct ring net = ring_new(sim);
	struct sim_link *lan = net.receiver->port->link;

	ring_start(&net);
	sim_router_kill(net.last);
	sim_leave(net.receiver, net.any_source->group);
	come_back(net.last, SECONDS(3), 0);
	sim_measure(sim, SECONDS(55));
	assert_carried(lan, net.any_source, 1);
	assert_int_equal(prunes_of(net.last), 0);

	sim_run(sim, SECONDS(6));
	sim_measure(sim, SECONDS(10));
	assert_int_equal(net.last->pim->restart.stale, 1);
	assert_int_equal(net.last->events[PIM_EVENT_RESTARTED], 1);
	assert_carried(lan, net.any_source, 0);
	assert_carried(net.shortcut, net.any_source, 0);
	assert_carried(net.from_rp, net.any_source, 0);
	assert_delivered(net.receiver, net.specific);

	sim_flow_stop(net.any_source);
	sim_flow_stop(net.specific);
	sim_leave(net.receiver, net.specific->group);
	sim_run(sim, SECONDS(500));
	for (size_t i = 0; i < sim->router_count; i++)
		assert_true(sim_router_is_idle(sim->routers[i]));
}

static void entries_go_if_no_configuration_comes(struct sim *sim)
{
	struct ring net = ring_new(sim);

	ring_start(&net);
	sim_router_kill(net.transit);
	sim_router_launch(net.transit);
	sim_run(sim, SECONDS(59));
	assert_int_equal(sim_entry_count(net.transit), 2);
	sim_run(sim, SECONDS(2));
	assert_int_equal(sim_entry_count(net.transit), 0);
	sim_run(sim, pim_config_defaults.keepalive_period);
	assert_true(sim_router_is_idle(net.transit));
}

static void switching_off_or_clearing_ends_the_wait(struct sim *sim)
{
	struct ring net = ring_new(sim);

	ring_start(&net);
	restart(net.transit);
	pim_clear_routes(net.transit->pim);
	net.last->config.restart_duration = 0;
	restart(net.last);
	sim_run(sim, 1);
	assert_int_equal(net.transit->pim->restart.waiting, 0);
	assert_int_equal(net.last->pim->restart.waiting, 0);
	sim_run(sim, SECONDS(15));
	begin_counting(sim);
	sim_run(sim, SECONDS(10));
	ring_check(&net);
}

static void new_receiver_need_not_wait_for_a_stale_one(struct sim *sim)
{
	struct ring net = ring_new(sim);
	struct sim_host *newcomer = sim_host(sim_stub(net.last), "newcomer");

	ring_start(&net);
	sim_router_kill(net.last);
	sim_leave(net.receiver, net.any_source->group);
	come_back(net.last, SECONDS(3), 0);
	sim_join(newcomer, net.any_source->group);
	sim_run(sim, SECONDS(7));
	sim_measure(sim, SECONDS(90));
	assert_delivered(newcomer, net.any_source);
}

static void preparing_outlasts_short_holdtimes(struct sim *sim)
{
	struct ring net = ring_new(sim);
	struct sim_router *watcher = net.transit;

	sim_router_port_each (net.last, port) {
		port->pim_config.hello_interval = SECONDS(1);
		port->pim_config.join_prune_interval = SECONDS(2);
	}
	sim_router_configure(net.last);
	ring_start(&net);
	sim_router_stop_prepared(net.last);
	come_back(net.last, SECONDS(40), SECONDS(10));
	sim_run(sim, AFTERMATH);
	ring_check(&net);
	assert_int_equal(watcher->events[PIM_EVENT_NEIGHBOR_DOWN], 0);
}

static void static_route_goes_on(struct sim *sim)
{
	struct sim_router *router = sim_router(sim, "router");
	struct sim_link *in = sim_stub(router), *out = sim_stub(router);
	struct sim_flow *flow = sim_flow(sim_host(in, "source"),
					 sim_group(sim, 1));
	struct pim_static_route route = { .group = flow->group };

	strlcpy(route.input, sim_port(router, in)->system.name, IFNAMSIZ);
	strlcpy(route.output, sim_port(router, out)->system.name, IFNAMSIZ);
	router->config.static_routes = &route;
	router->config.static_route_count = 1;
	sim_router_configure(router);
	sim_flow_start(flow, INTERVAL);
	sim_run(sim, SECONDS(5));
	begin_counting(sim);
	restart(router);
	sim_run(sim, AFTERMATH);
	end_counting(sim);
	assert_carried(out, flow, 1);
	assert_int_equal(router->pim->restart.stale, 0);
}

static void equal_paths_keep_their_flows(struct sim *sim)
{
	struct sim_router *first = sim_router(sim, "first");
	struct sim_router *last = sim_router(sim, "last");
	struct sim_host *source = sim_host(sim_stub(first), "source");
	struct sim_host *receiver = sim_host(sim_stub(last), "receiver");
	struct sim_link *old = sim_connect(first, last);

	last->config.ecmp = true;
	sim_router_configure(last);
	for (unsigned int i = 0; i < 8; i++) {
		sim_flow_start(sim_flow(source, sim_ssm_group(sim, i)),
			       INTERVAL);
		sim_join_source(receiver, source->address,
				sim_ssm_group(sim, i));
	}
	sim_run(sim, SECONDS(5));
	sim_connect(first, last);
	sim_run(sim, SECONDS(5));
	begin_counting(sim);
	restart(last);
	sim_run(sim, SECONDS(70));
	end_counting(sim);
	for (size_t i = 0; i < sim->flow_count; i++) {
		assert_delivered(receiver, sim->flows[i]);
		assert_carried(old, sim->flows[i], 1);
	}
}

/*
 *                    +- left --+
 *   source - first --+         +- lan - receiver
 *                    +- right -+
 */
struct pair {
	struct sim_router *left, *right;
	struct sim_link *lan;
	struct sim_host *receiver;
	struct sim_flow *flow;
};

static struct pair pair_new(struct sim *sim)
{
	struct sim_router *first = sim_router(sim, "first");
	struct pair net = { .lan = sim_lan(sim, "lan") };

	net.left = sim_router(sim, "left");
	net.right = sim_router(sim, "right");
	sim_connect(first, net.left);
	sim_connect(first, net.right);
	sim_attach(net.left, net.lan)->pim_config.dr_priority = 9;
	sim_attach(net.right, net.lan);
	net.receiver = sim_host(net.lan, "receiver");
	net.flow = sim_flow(sim_host(sim_stub(first), "source"),
			    sim_group(sim, 1));
	sim_set_rp(sim, first->address);
	sim_run(sim, SECONDS(2));
	sim_join(net.receiver, net.flow->group);
	sim_flow_start(net.flow, INTERVAL);
	return net;
}

static void dr_stays_where_it_is(struct sim *sim)
{
	struct pair net = pair_new(sim);
	const struct pim_iface *watcher = sim_port(net.right, net.lan)->iface;
	uint32_t changes;

	sim_run(sim, SECONDS(20));
	begin_counting(sim);
	changes = watcher->dr_changes;
	restart(net.left);
	sim_run(sim, AFTERMATH);
	assert_int_equal(watcher->dr_changes, changes);

	/* The other is slow to hear that it is not the DR. */
	sim_router_kill(net.right);
	net.left->latency = SECONDS(4);
	come_back(net.right, 0, 0);
	sim_run(sim, AFTERMATH);
	end_counting(sim);
	assert_delivered(net.receiver, net.flow);
	assert_int_equal(sim_log_count(sim, NULL, NULL, PIM_ASSERT), 0);
}

/* A router on the LAN joins by the one that is not the DR. */
static void contested_lan_loses_nothing(struct sim *sim)
{
	struct pair net = pair_new(sim);
	struct sim_router *below = sim_router(sim, "below");
	struct sim_host *far = sim_host(sim_stub(below), "far");
	struct addr hop = sim_port(net.right, net.lan)->system.primary;

	sim_attach(below, net.lan);
	sim_route(below, net.flow->source, net.lan, hop, 1, 1);
	sim_route(below, sim->routers[0]->address, net.lan, hop, 1, 1);
	sim_set_rp(sim, sim->routers[0]->address);
	sim_join(far, net.flow->group);
	sim_run(sim, SECONDS(20));
	assert_true(sim_log_count(sim, NULL, NULL, PIM_ASSERT));

	for (size_t i = 1; i < sim->router_count; i++) {
		begin_counting(sim);
		restart(sim->routers[i]);
		sim_run(sim, SECONDS(6));
		assert_int_equal(
			sim->routers[i]->pim->counters.sent[PIM_ASSERT], 0);
		sim_run(sim, AFTERMATH);
		end_counting(sim);
		assert_int_equal(sim_tally(far, net.flow).lost, 0);
		assert_int_equal(sim_tally(net.receiver, net.flow).lost, 0);
		/* A new election takes a few, as the first did. */
		assert_in_range(sim_tally(far, net.flow).duplicated, 0,
				SECONDS(4) / INTERVAL);
	}
}

/* The simulator's msdpd ends and begins with its pimd. */
static void rps_of_two_domains(struct sim *sim)
{
	struct ring net = ring_new(sim);

	net.last->config.spt_never = true;
	sim_router_set_rp(net.shared, net.shared->address);
	sim_router_set_rp(net.last, net.shared->address);
	sim_msdp_peer(net.rp, net.shared);
	sim_run(sim, SECONDS(35));
	restart_each_unnoticed(&net, true);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(each_role_on_the_source_tree),
		SIM_TEST(each_role_on_the_shared_tree),
		SIM_TEST(each_role_with_the_rp_from_a_bsr),
		SIM_TEST(random_restarts_lose_nothing),
		SIM_TEST(all_routers_at_once),
		SIM_TEST(rp_that_stays_away_doubles_nothing),
		SIM_TEST(neighbors_that_notice_lose_nothing),
		SIM_TEST(configuration_comes_late_and_in_pieces),
		SIM_TEST(unicast_routes_come_late),
		SIM_TEST(flow_follows_a_route_that_changed_meanwhile),
		SIM_TEST(stale_entries_are_swept_and_pruned),
		SIM_TEST(entries_go_if_no_configuration_comes),
		SIM_TEST(switching_off_or_clearing_ends_the_wait),
		SIM_TEST(new_receiver_need_not_wait_for_a_stale_one),
		SIM_TEST(preparing_outlasts_short_holdtimes),
		SIM_TEST(static_route_goes_on),
		SIM_TEST(equal_paths_keep_their_flows),
		SIM_TEST(dr_stays_where_it_is),
		SIM_TEST(contested_lan_loses_nothing),
		SIM_TEST_IPV4(rps_of_two_domains),
	};

	return SIM_RUN(tests);
}
