// SPDX-License-Identifier: GPL-2.0-or-later
/* Networks that change under running traffic. */
#include <zebra.h>

#include "tests/sim/bench.h"

#define INTERVAL 100

/*
 *            +- left --+        +- east - receiver
 *   source --+         +- lan --+
 *            +- right -+        +- west - other
 *
 * Left and right each have a link to the RP. Right is the source's DR. East
 * reaches the source and the RP through left, and west through right.
 */
struct twins {
	struct sim *sim;
	struct sim_router *left, *right, *east, *west, *rp;
	struct sim_link *lan;
	struct sim_host *receiver, *other;
	struct sim_flow *flow;
};

static void route_via(struct twins *net, struct sim_router *router,
		      struct sim_router *gateway)
{
	struct addr hop = sim_port(gateway, net->lan)->system.primary;

	sim_route(router, net->flow->source, net->lan, hop, 1, 1);
	sim_route(router, net->rp->address, net->lan, hop, 1, 1);
}

static struct twins twins_new(struct sim *sim, bool behind_rp)
{
	struct sim_link *source_lan = sim_lan(sim, "sources");
	struct twins net = { .sim = sim, .lan = sim_lan(sim, "lan") };

	net.left = sim_router(sim, "left");
	net.right = sim_router(sim, "right");
	net.east = sim_router(sim, "east");
	net.west = sim_router(sim, "west");
	net.rp = sim_router(sim, "rp");
	for (size_t i = 0; i < 4; i++) {
		sim->routers[i]->config.spt_never = behind_rp;
		sim_attach(sim->routers[i], net.lan);
	}
	sim_connect(net.left, net.rp);
	sim_connect(net.right, net.rp);
	sim_attach(behind_rp ? net.rp : net.left, source_lan);
	if (!behind_rp)
		sim_attach(net.right, source_lan);
	net.receiver = sim_host(sim_stub(net.east), "receiver");
	net.other = sim_host(sim_stub(net.west), "other");
	net.flow = sim_flow(sim_host(source_lan, "source"), sim_group(sim, 1));
	route_via(&net, net.east, net.left);
	route_via(&net, net.west, net.right);
	sim_set_rp(sim, net.rp->address);

	sim_run(sim, SECONDS(2));
	sim_join(net.receiver, net.flow->group);
	sim_join(net.other, net.flow->group);
	sim_run(sim, SECONDS(2));
	sim_flow_start(net.flow, INTERVAL);
	return net;
}

static void expect_one_copy(struct twins *net, msec_t after, msec_t lasting)
{
	sim_run(net->sim, after);
	sim_measure(net->sim, lasting);
	assert_delivered(net->receiver, net->flow);
	assert_delivered(net->other, net->flow);
	assert_carried(net->lan, net->flow, 1);
}

static bool feeds_lan(struct twins *net, struct sim_router *router)
{
	return sim_forwards(router, net->flow->source, net->flow->group,
			    net->lan);
}

static unsigned int joins_to(struct twins *net, struct sim_router *router,
			     enum pim_tree tree)
{
	const struct link *link = &sim_port(router, net->lan)->system;
	unsigned int count = 0;

	sim_log_each (net->sim, message) {
		struct pim_join_prune joins = message->pim.join_prune;
		struct pim_join_prune_entry entry;

		if (message->pim.type != PIM_JOIN_PRUNE ||
		    message->link != net->lan ||
		    !link_has_address(link, joins.upstream))
			continue;
		while (pim_next_entry(&joins.entries, &entry))
			count += entry.join && entry.tree == tree;
	}
	return count;
}

static void one_forwarder_remains(struct twins *net, enum pim_tree tree)
{
	sim_run(net->sim, SECONDS(7));
	sim_log_clear(net->sim);
	expect_one_copy(net, 0, SECONDS(600));
	assert_true(feeds_lan(net, net->right));
	assert_false(feeds_lan(net, net->left));
	assert_int_equal(joins_to(net, net->left, tree), 0);
	assert_in_range(joins_to(net, net->right, tree), 9, 11);

	sim_router_stop(net->right);
	route_via(net, net->west, net->left);
	expect_one_copy(net, SECONDS(3), SECONDS(60));
	sim_router_start(net->right);
	route_via(net, net->west, net->right);
	expect_one_copy(net, SECONDS(10), SECONDS(300));
}

static void two_forwarders_on_the_source_tree(struct sim *sim)
{
	struct twins net = twins_new(sim, false);

	one_forwarder_remains(&net, PIM_TREE_SG);
}

static void two_forwarders_on_the_shared_tree(struct sim *sim)
{
	struct twins net = twins_new(sim, true);

	one_forwarder_remains(&net, PIM_TREE_STAR_G);
}

static void neighbor_dies_with_the_link_up(struct sim *sim)
{
	struct twins net = twins_new(sim, false);

	sim_run(sim, SECONDS(10));
	sim_router_crash(net.right);
	route_via(&net, net.west, net.left);
	expect_one_copy(&net, SECONDS(108), SECONDS(300));
}

static void leave_on_a_lan_is_overridden(struct sim *sim)
{
	for (int shared = 0; shared < 2; shared++) {
		struct twins net = twins_new(sim_new(sim->family, 1), shared);

		route_via(&net, net.east, net.right);
		sim_run(net.sim, SECONDS(10));
		sim_leave(net.other, net.flow->group);
		sim_measure(net.sim, SECONDS(100));
		assert_delivered(net.receiver, net.flow);
		sim_leave(net.receiver, net.flow->group);
		sim_run(net.sim, SECONDS(7));
		sim_measure(net.sim, SECONDS(10));
		assert_carried(net.lan, net.flow, 0);
		sim_free(net.sim);
	}
}

/*   source - first - middle - last - receiver, with a dear detour by spare. */
struct square {
	struct sim *sim;
	struct sim_router *first, *middle, *spare, *last;
	struct sim_link *direct, *detour;
	struct sim_host *receiver;
	struct sim_flow *flow;
};

static struct square square_new(struct sim *sim, bool spt_never)
{
	struct square net = { .sim = sim };

	net.first = sim_router(sim, "first");
	net.middle = sim_router(sim, "middle");
	net.spare = sim_router(sim, "spare");
	net.last = sim_router(sim, "last");
	net.last->config.spt_never = spt_never;
	sim_connect(net.first, net.middle);
	sim_connect(net.first, net.spare);
	net.direct = sim_connect(net.middle, net.last);
	net.detour = sim_connect(net.spare, net.last);
	sim_link_set_cost(net.detour, 15);
	net.receiver = sim_host(sim_stub(net.last), "receiver");
	net.flow = sim_flow(sim_host(sim_stub(net.first), "source"),
			    sim_group(sim, 1));
	sim_set_rp(sim, net.first->address);
	sim_run(sim, SECONDS(2));
	sim_join(net.receiver, net.flow->group);
	sim_flow_start(net.flow, INTERVAL);
	sim_run(sim, SECONDS(5));
	return net;
}

static void expect_path(struct square *net, msec_t after, struct sim_link *link)
{
	sim_run(net->sim, after);
	sim_measure(net->sim, SECONDS(20));
	assert_delivered(net->receiver, net->flow);
	assert_carried(net->direct, net->flow, link == net->direct);
	assert_carried(net->detour, net->flow, link == net->detour);
}

static void follow_routes(struct square net)
{
	expect_path(&net, 0, net.direct);
	sim_link_set_cost(net.detour, 5);
	expect_path(&net, 200, net.detour);
	sim_link_set_up(net.detour, false);
	expect_path(&net, 200, net.direct);
	sim_link_set_up(net.detour, true);
	expect_path(&net, SECONDS(2), net.detour);
}

static void source_tree_follows_the_routes(struct sim *sim)
{
	follow_routes(square_new(sim, false));
}

static void shared_tree_follows_the_routes(struct sim *sim)
{
	follow_routes(square_new(sim, true));
}

static void rp_is_replaced_deleted_and_restored(struct sim *sim)
{
	struct square net = square_new(sim, true);

	sim_set_rp(sim, net.spare->address);
	expect_path(&net, SECONDS(4), net.detour);
	sim_set_rp(sim, ADDR_ANY);
	sim_run(sim, SECONDS(1));
	sim_measure(sim, SECONDS(10));
	assert_int_equal(sim_tally(net.receiver, net.flow).received, 0);
	sim_set_rp(sim, net.middle->address);
	expect_path(&net, SECONDS(4), net.direct);
	sim_set_rp(sim, net.last->address);
	expect_path(&net, SECONDS(4), net.direct);
}

static void each_router_can_crash_and_return(struct sim *sim)
{
	struct square net = square_new(sim, false);

	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];

		sim_router_crash(router);
		sim_router_start(router);
		/* The last hop has to ask its hosts. */
		expect_path(&net, SECONDS(router == net.last ? 11 : 4),
			    net.direct);
	}
}

static void each_router_can_clear_its_routes(struct sim *sim)
{
	struct square net = square_new(sim, false);

	sim_set_rp(sim, net.middle->address);
	for (size_t i = 0; i < sim->router_count; i++) {
		expect_path(&net, SECONDS(4), net.direct);
		pim_clear_routes(sim->routers[i]->pim);
	}
	expect_path(&net, SECONDS(4), net.direct);
}

static void source_outlives_its_dr(struct sim *sim)
{
	struct square net = square_new(sim, true);

	sim_attach(net.spare, net.flow->host->port->link);
	sim_run(sim, SECONDS(2));
	sim_set_rp(sim, net.middle->address);
	sim_leave(net.receiver, net.flow->group);
	sim_log_clear(sim);
	sim_run(sim, SECONDS(300));
	assert_null(sim_unread(net.first, NULL));
	sim_router_stop(net.spare);
	sim_run(sim, SECONDS(300));
	sim_join(net.receiver, net.flow->group);
	expect_path(&net, 200, net.direct);
}

static void interface_flaps_hundreds_of_times(struct sim *sim)
{
	struct square net = square_new(sim, false);
	struct sim_port *port = sim_port(net.last, net.direct);

	for (int i = 0; i < 600; i++) {
		if (i % 4 < 2) {
			sim_port_set_up(port, i % 2);
		} else {
			port->pim_enabled = i % 2;
			sim_router_configure(net.last);
		}
		sim_run(sim, i % 3 ? 0 : i);
	}
	expect_path(&net, SECONDS(4), net.direct);
}

/* Slots are used again, and the newcomer must inherit nothing. */
static void new_interface_takes_no_old_traffic(struct sim *sim)
{
	struct square net = square_new(sim, false);
	struct sim_link *newcomer;

	sim_port(net.middle, net.direct)->pim_enabled = false;
	sim_router_configure(net.middle);
	newcomer = sim_stub(net.middle);
	sim_run(sim, SECONDS(1));
	assert_int_equal(newcomer->data_count, 0);
	newcomer = sim_stub(net.middle);
	sim_run(sim, SECONDS(10));
	assert_int_equal(newcomer->data_count, 0);
}

static void interface_beyond_the_limit_harms_no_other(struct sim *sim)
{
	struct square net = square_new(sim, false);
	struct sim_link *first = sim_stub(net.last), *last = first;

	while (sim_port(net.last, last)->iface->slot != SLOT_NONE)
		last = sim_stub(net.last);
	expect_path(&net, 0, net.direct);
	sim_link_set_up(first, false);
	sim_port_changed(sim_port(net.last, last));
	assert_int_not_equal(sim_port(net.last, last)->iface->slot, SLOT_NONE);
}

static void one_host_excludes_what_another_includes(struct sim *sim)
{
	struct square net = square_new(sim, false);
	struct sim_link *lan = net.receiver->port->link;
	struct sim_host *second = sim_host(lan, "second");
	struct sim_flow *other = sim_flow(
		sim_host(sim_stub(net.middle), "other"), net.flow->group);

	sim_flow_start(other, INTERVAL);
	sim_set_filter(net.receiver, other->group, true, &other->source, 1);
	expect_path(&net, SECONDS(4), net.direct);
	assert_carried(lan, other, 0);
	sim_join_source(second, other->source, other->group);
	expect_path(&net, 200, net.direct);
	assert_delivered(second, other);
}

static void state_ages_out_on_time(struct sim *sim)
{
	struct square net = square_new(sim, false);

	net.receiver->old_version = true;
	sim_leave(net.receiver, net.flow->group);
	sim_run(sim, SECONDS(3));
	sim_measure(sim, SECONDS(10));
	assert_carried(net.direct, net.flow, 0);
	sim_join(net.receiver, net.flow->group);
	expect_path(&net, 200, net.direct);

	sim_flow_stop(net.flow);
	sim_run(sim, SECONDS(209));
	assert_int_equal(net.first->local_sources, 1);
	sim_run(sim, SECONDS(2));
	assert_int_equal(net.first->local_sources, 0);
	for (size_t i = 0; i < sim->router_count; i++)
		assert_int_equal(sim_entry_count(sim->routers[i]), 0);
}

enum step {
	START_FIRST_HOP,
	START_LAST_HOP,
	GAIN_ADDRESS,
	RAISE_LINK,
	SET_RP,
	JOIN,
	SEND,
	STEP_COUNT,
};

static void set_address(struct sim_port *port, bool present)
{
	const struct link *link = &port->system;

	port->system.primary =
		present ? link->addresses[link->address_count - 1].local
			: ADDR_ANY;
	/* pimd shows the engines a link without an address as down. */
	port->system.up = present;
	sim_port_changed(port);
}

static void take_step(struct square *net, enum step step, bool forward)
{
	struct sim_router *router = step == START_FIRST_HOP ? net->first
							    : net->last;

	if (step == START_FIRST_HOP || step == START_LAST_HOP)
		(forward ? sim_router_start : sim_router_stop)(router);
	else if (step == GAIN_ADDRESS)
		set_address(sim_port(net->last, net->receiver->port->link),
			    forward);
	else if (step == RAISE_LINK)
		sim_link_set_up(net->direct, forward);
	else if (step == SET_RP)
		sim_set_rp(net->sim, forward ? net->middle->address : ADDR_ANY);
	else if (step == JOIN)
		(forward ? sim_join : sim_leave)(net->receiver,
						 net->flow->group);
	else if (forward)
		sim_flow_start(net->flow, INTERVAL);
	else
		sim_flow_stop(net->flow);
}

static void any_order_of_starting_works(struct sim *sim)
{
	struct square net = square_new(sim, false);
	enum step order[STEP_COUNT] = {};
	struct rng rng = { 1 };

	for (int round = 0; round < 50; round++) {
		for (enum step step = 0; step < STEP_COUNT; step++) {
			size_t place = rng_between(&rng, 0, step);

			order[step] = order[place];
			order[place] = step;
			take_step(&net, step, false);
		}
		sim_run(sim, SECONDS(500));
		for (size_t i = 0; i < STEP_COUNT; i++) {
			take_step(&net, order[i], true);
			sim_run(sim, rng_between(&rng, 0, SECONDS(2)));
		}
		/* Hosts may take 10 s to answer the first query. */
		expect_path(&net, SECONDS(11), net.direct);
	}
}

/* Both messages are read before the routes have been evaluated again. */
static void new_dr_asserts_right_after_its_hello(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_host *peer = bench_peer(&bench, "D");

	bench_play(&bench, "include * on down; A: data; A: data; wait 1;"
			   "reach(A) = down; mark");
	peer_act(&bench, peer, (char[]){ "hello priority 200" });
	peer_act(&bench, peer, (char[]){ "Assert(S,G) 200/200" });
	bench_play(&bench, "wait 1; dr(down) = D; sent(down) = nothing;"
			   "reach(A) = nothing");
}

static void joins_end_when_the_interface_turns_passive(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench,
		   "E: Join(S,G) to R for 65535; A: data; reach(A) = down");
	sim_port(bench.router, bench.down)->pim_config.passive = true;
	sim_router_configure(bench.router);
	bench_play(&bench, "wait 1; reach(A) = nothing");
}

static void joins_reach_a_borrowed_address(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_port *port = sim_port(bench.router, bench.down);

	port->system.primary = bench.router->address;
	sim_port_changed(port);
	bench_play(&bench, "wait 1; E: Join(S,G) to R; join(S,down) = J");
}

static void source_behind_a_host_route_obeys_the_route_limit(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->config.max_routes = 3;
	sim_router_configure(bench.router);
	sim_route(bench.router, bench.source, bench.side, ADDR_ANY, 1, 1);
	for (unsigned int group = 1; group <= 10; group++) {
		sim_inject(bench_peer(&bench, "P"), bench.source,
			   sim_group(sim, group));
		sim_run(sim, 100);
	}
	assert_int_equal(bench.router->pim->route_count, 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(two_forwarders_on_the_source_tree),
		SIM_TEST(two_forwarders_on_the_shared_tree),
		SIM_TEST(neighbor_dies_with_the_link_up),
		SIM_TEST(leave_on_a_lan_is_overridden),
		SIM_TEST(source_tree_follows_the_routes),
		SIM_TEST(shared_tree_follows_the_routes),
		SIM_TEST(rp_is_replaced_deleted_and_restored),
		SIM_TEST(each_router_can_crash_and_return),
		SIM_TEST(each_router_can_clear_its_routes),
		SIM_TEST(source_outlives_its_dr),
		SIM_TEST(joins_end_when_the_interface_turns_passive),
		SIM_TEST(joins_reach_a_borrowed_address),
		SIM_TEST(source_behind_a_host_route_obeys_the_route_limit),
		SIM_TEST(new_dr_asserts_right_after_its_hello),
		SIM_TEST(interface_flaps_hundreds_of_times),
		SIM_TEST(new_interface_takes_no_old_traffic),
		SIM_TEST(interface_beyond_the_limit_harms_no_other),
		SIM_TEST(one_host_excludes_what_another_includes),
		SIM_TEST(state_ages_out_on_time),
		SIM_TEST(any_order_of_starting_works),
	};

	return SIM_RUN(tests);
}
