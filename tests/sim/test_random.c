// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Random networks with shared LANs suffer random events. Once one has settled,
 * each receiver must get one copy of each packet and no link one that nobody
 * wants. A crash of any one router's daemons must then lose no packet. Once all
 * have left, no state may remain.
 *
 * Each family runs SIM_SEEDS networks, beginning with seed SIM_SEED.
 */
#include <zebra.h>

#include "pimd-ext/pim/macros.h"
#include "tests/sim/world.h"

#define SEEDS 150

/*
 * Stale state can hold up the next stale state: a member that left unheard
 * (260 s), then a Join (210 s), then a keepalive or an Assert (210 s).
 */
#define SETTLE_TIME SECONDS(700)
/* A lost BSR, and then the RPs that it last announced. */
#define ELECTION_TIME SECONDS(300)
/* Longer than any timer that refreshes state. */
#define WATCH_TIME SECONDS(270)

static void toggle_flow(struct world *world)
{
	struct sim_flow *flow = any_flow(world);

	if (timer_running(&flow->timer))
		sim_flow_stop(flow);
	else
		sim_flow_start(flow, flow->interval);
}

static void flap_port(struct world *world)
{
	struct sim_port *port = any_port(world);

	sim_port_set_up(port, false);
	sim_run(world->sim, between(world, 0, SECONDS(20)));
	sim_port_set_up(port, chance(world, 70));
}

static void change_loss(struct world *world)
{
	struct sim_link *link = any_link(world);

	link->loss_percent = chance(world, 20) ? 100 : between(world, 0, 50);
	sim_trace(world->sim, 1, link->name, "loses %u%%", link->loss_percent);
}

static void restart(struct world *world)
{
	struct sim_router *router = any_router(world);
	int64_t way = between(world, 1, 3);

	if (way == 1)
		sim_router_kill(router);
	else if (way == 2)
		sim_router_crash(router);
	else
		sim_router_stop(router);
	sim_run(world->sim, between(world, 0, SECONDS(10)));
	if (chance(world, 80))
		sim_router_start(router);
}

static void toggle_pim(struct world *world)
{
	struct sim_port *port = any_port(world);

	sim_trace(world->sim, 1, port->router->name, "toggles PIM on %s",
		  port->link->name);
	port->pim_enabled = false;
	sim_router_configure(port->router);
	sim_run(world->sim, between(world, 0, SECONDS(5)));
	port->pim_enabled = true;
	sim_router_configure(port->router);
}

/* Evaluating all routes again finds work only if an input failed to mark one.
 */
static void check_up_to_date(struct world *world)
{
	struct sim *sim = world->sim;

	sim_run(sim, 0);
	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];
		unsigned int before = router->actions;

		if (!router->pim)
			continue;
		pim_configure(router->pim, &router->config);
		sim_run(sim, 0);
		if (router->actions != before)
			fault(world, "%s had put off work", router->name);
	}
}

static void stir(struct world *world)
{
	static void (*const events[])(struct world * world) = {
		plot_join,
		plot_join,
		plot_join,
		plot_join,
		plot_join,
		plot_join,
		plot_leave,
		plot_leave,
		toggle_flow,
		toggle_flow,
		toggle_flow,
		plot_change_cost,
		plot_change_cost,
		flap_port,
		change_loss,
		restart,
		plot_change_dr_priority,
		world_move_rp,
		plot_clear_routes,
		toggle_pim,
		plot_misroute,
		plot_make_one_way,
		plot_set_boundary,
		plot_deny_source,
		plot_deny_neighbors,
	};

	for (int64_t n = between(world, 5, 50); n; n--) {
		any(world, events, array_size(events))(world);
		sim_run(world->sim,
			between(world, 0,
				chance(world, 50) ? 50 : SECONDS(30)));
		if (world->audited)
			check_up_to_date(world);
	}
}

static void heal(struct world *world)
{
	struct sim *sim = world->sim;

	for (size_t i = 0; i < world->link_count; i++) {
		world->links[i]->loss_percent = 0;
		sim_link_port_each (world->links[i], port)
			if (!port->up)
				sim_port_set_up(port, true);
	}
	plot_repair(world);
	for (size_t i = 0; i < sim->flow_count; i++)
		sim_flow_start(sim->flows[i], sim->flows[i]->interval);
	if (world->rp_kind == ELECTED_RPS)
		world_nominate(world, any_router(world), true);
	sim_trace(sim, 1, "plot", "healed");
}

/* Whether the port's router takes the flow from there and sends it on. */
static bool passes_on(struct sim_port *port, const struct sim_flow *flow)
{
	const struct pim_entry *entry = sim_entry(port->router, flow->source,
						  flow->group);

	return entry && entry->iif == port->iface->slot &&
	       ifset_next(entry->oifs, SLOT_REGISTER + 1) != SLOT_NONE;
}

static bool is_wanted(struct sim_link *link, const struct sim_flow *flow)
{
	sim_link_port_each (link, port)
		if (port->router
			    ? passes_on(port, flow)
			    : port->host == flow->host ||
				      sim_host_wants(port->host, flow->source,
						     flow->group))
			return true;
	return false;
}

static void check_flow(struct world *world, const struct sim_flow *flow)
{
	unsigned int sent = flow->window_end - flow->window_start;
	char name[2 * INET6_ADDRSTRLEN];

	snprintf(name, sizeof(name), "(%s,%s)", flow->host->name,
		 sim_name(world->sim, flow->group));
	for (size_t i = 0; i < world->host_count; i++) {
		const struct sim_host *host = world->hosts[i];
		struct sim_tally tally = sim_tally(host, flow);

		if (is_receiver(host, flow) && (tally.lost || tally.duplicated))
			fault(world,
			      "%s lost %u and had %u extra of %u packets of %s",
			      host->name, tally.lost, tally.duplicated, sent,
			      name);
	}
	for (size_t i = 0; i < world->link_count; i++) {
		struct sim_link *link = world->links[i];
		unsigned int due = is_wanted(link, flow) ? sent : 0;

		if (link->carried[flow->index] > due)
			fault(world, "%s carried %u packets of %s, not %u",
			      link->name, link->carried[flow->index], name,
			      due);
	}
}

static void check_traffic(struct world *world, msec_t duration)
{
	struct sim *sim = world->sim;

	sim_trace(sim, 1, "plot", "watching");
	sim->forgetful = false;
	sim_measure(sim, duration);
	sim->forgetful = true;
	for (size_t i = 0; i < sim->flow_count; i++)
		check_flow(world, sim->flows[i]);
	sim_log_each (sim, message)
		if (message->pim.type == PIM_REGISTER &&
		    !message->pim.registration.null)
			fault(world, "%s still registers",
			      message->sender->name);
	sim_log_clear(sim);
}

/* Told never to switch, it has a source tree from an earlier role. */
static bool will_change_trees(struct sim_router *router,
			      const struct sim_flow *flow)
{
	const struct pim_route *sg = pim_route_find(router->pim, flow->source,
						    flow->group);

	return router->config.spt_never && sg && sg->joined &&
	       !sg->group->shared.i_am_rp && !pim_directly_connected(sg) &&
	       ifset_is_empty(pim_immediate_olist(sg));
}

/* An Assert that is held anew may double packets, so only losses count. */
static void check_restart(struct world *world)
{
	struct sim_router *router = any_router(world);
	struct sim *sim = world->sim;
	uint32_t first[SIM_MAX_FLOWS] = {};

	for (size_t i = 0; i < sim->flow_count; i++) {
		if (will_change_trees(router, sim->flows[i]))
			return;
		first[i] = sim->flows[i]->sent;
	}
	sim_trace(sim, 1, router->name, "is killed");
	sim_router_kill(router);
	sim_run(sim, between(world, 0, SECONDS(10)));
	sim_router_start(router);
	sim_measure(sim, WATCH_TIME);

	for (size_t i = 0; i < sim->flow_count; i++) {
		struct sim_flow *flow = sim->flows[i];

		flow->window_start = first[i];
		for (size_t j = 0; j < world->host_count; j++) {
			const struct sim_host *host = world->hosts[j];
			unsigned int lost = sim_tally(host, flow).lost;

			if (lost && is_receiver(host, flow))
				fault(world,
				      "%s lost %u of (%s,%s) as %s restarted",
				      host->name, lost, flow->host->name,
				      sim_name(sim, flow->group), router->name);
		}
	}
}

static void drain(struct world *world)
{
	struct sim *sim = world->sim;

	for (size_t i = 0; i < world->host_count; i++)
		for (int j = 0; j < GROUPS; j++)
			sim_leave(world->hosts[i], world->groups[j]);
	sim_run(sim, SETTLE_TIME);
	check_traffic(world, SECONDS(10));

	for (size_t i = 0; i < sim->flow_count; i++)
		sim_flow_stop(sim->flows[i]);
	sim_run(sim, SETTLE_TIME);
	for (size_t i = 0; i < sim->router_count; i++)
		if (!sim_router_is_idle(sim->routers[i]))
			fault(world, "%s keeps state", sim->routers[i]->name);
}

static bool survives(int family, enum rp_kind rp_kind, uint64_t seed)
{
	static const char *const names[] = { "random", "elected", "anycast" };
	struct world world = {
		.rp_kind = rp_kind,
		.zoned = seed % 2,
		.sim = sim_new(family, seed),
		.rng = { 2 * seed + (family == AF_INET6) },
	};

	world.sim->forgetful = true;
	world_build(&world);
	stir(&world);
	heal(&world);
	sim_run(world.sim,
		SETTLE_TIME + (rp_kind == ELECTED_RPS) * ELECTION_TIME);
	check_traffic(&world, WATCH_TIME);
	if (!*world.fault)
		check_restart(&world);
	if (!*world.fault)
		drain(&world);
	if (*world.fault)
		print_message("SIM_SEED=%" PRIu64
			      " SIM_SEEDS=1 SIM_ONLY=%s*ipv%d: %s\n",
			      seed, names[rp_kind], family == AF_INET ? 4 : 6,
			      world.fault);
	sim_free(world.sim);
	return !*world.fault;
}

struct run {
	int family;
	enum rp_kind rp_kind;
};

static void run_seeds(void **state)
{
	const struct run *run = *state;
	uint64_t first = sim_setting("SIM_SEED", 1);
	uint64_t count = sim_setting(
		"SIM_SEEDS", run->rp_kind == STATIC_RP ? SEEDS : SEEDS / 3);
	unsigned int failures = 0;

	for (uint64_t seed = first; seed < first + count; seed++)
		failures += !survives(run->family, run->rp_kind, seed);
	assert_int_equal(failures, 0);
}

#define RUN(title, ...)                                                        \
	{                                                                      \
		.name = (title), .test_func = run_seeds,                       \
		.initial_state = &(struct run)                                 \
		{                                                              \
			__VA_ARGS__                                            \
		}                                                              \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RUN("random_networks_ipv4", AF_INET, STATIC_RP),
		RUN("random_networks_ipv6", AF_INET6, STATIC_RP),
		RUN("elected_rps_ipv4", AF_INET, ELECTED_RPS),
		RUN("elected_rps_ipv6", AF_INET6, ELECTED_RPS),
		RUN("anycast_rps_ipv4", AF_INET, ANYCAST_RPS),
		RUN("anycast_rps_ipv6", AF_INET6, ANYCAST_RPS),
	};

	return SIM_RUN(tests);
}
