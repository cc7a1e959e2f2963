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
#include "tests/sim/internal.h"

#define SEEDS 150
#define GROUPS 3
#define HOSTS_MAX 8
#define LINKS_MAX 32

/*
 * Stale state can hold up the next stale state: a member that left unheard
 * (260 s), then a Join (210 s), then a keepalive or an Assert (210 s).
 */
#define SETTLE_TIME SECONDS(700)
/* A lost BSR, and then the RPs that it last announced. */
#define ELECTION_TIME SECONDS(300)
/* Longer than any timer that refreshes state. */
#define WATCH_TIME SECONDS(270)

enum rp_kind {
	STATIC_RP,
	ELECTED_RPS,
	ANYCAST_RPS
};

struct world {
	enum rp_kind rp_kind;
	/* By router. */
	struct pim_candidate_bsr bsrs[SIM_MAX_ROUTERS][2];
	struct pim_candidate_rp rps[SIM_MAX_ROUTERS];
	struct pim_anycast_rp members[SIM_MAX_ROUTERS];
	struct sim *sim;
	/* The simulator has its own, so that the engines do not move the plot.
	 */
	struct rng rng;
	struct sim_link *links[LINKS_MAX];
	size_t link_count;
	struct sim_host *hosts[HOSTS_MAX];
	size_t host_count;
	struct addr groups[GROUPS];
	int spt_never_percent;
	/* Only some are, since the audit would repair what it overlooks. */
	bool audited;
	/* Every other candidate BSR also stands for a zone around G1. */
	bool zoned;
	char fault[160];
};

static int64_t between(struct world *world, int64_t low, int64_t high)
{
	return rng_between(&world->rng, low, high);
}

static bool chance(struct world *world, int percent)
{
	return between(world, 1, 100) <= percent;
}

#define any(world, array, count) (array)[between(world, 0, (int64_t)(count)-1)]

static struct sim_router *any_router(struct world *world)
{
	return any(world, world->sim->routers, world->sim->router_count);
}

static struct sim_link *any_link(struct world *world)
{
	return any(world, world->links, world->link_count);
}

static struct sim_flow *any_flow(struct world *world)
{
	return any(world, world->sim->flows, world->sim->flow_count);
}

static struct sim_port *any_port(struct world *world)
{
	struct sim_port *port = any_router(world)->ports;

	while (port->next_on_router && chance(world, 60))
		port = port->next_on_router;
	return port;
}

static void attach(struct world *world, struct sim_router *router,
		   struct sim_link *link)
{
	struct pim_iface_config *config;

	sim_router_port_each (router, port)
		if (port->link == link)
			return;
	config = &sim_attach(router, link)->pim_config;
	config->dr_priority = between(world, 1, 2);
	config->tracking_support = chance(world, 30);
}

static struct sim_link *add_link(struct world *world, struct sim_router *router)
{
	char name[SIM_NAME_SIZE];
	struct sim_link *link;

	snprintf(name, sizeof(name), "lan%u", world->sim->link_count + 1);
	link = sim_lan(world->sim, name);
	link->cost = between(world, 1, 4);
	link->delay = between(world, 1, 10);
	world->links[world->link_count++] = link;
	attach(world, router, link);
	return link;
}

/* It is linked to an earlier router, which keeps the network connected. */
static void add_router(struct world *world)
{
	struct sim *sim = world->sim;
	struct sim_router *earlier = sim->router_count ? any_router(world)
						       : NULL;
	struct sim_router *router;
	char name[SIM_NAME_SIZE];

	snprintf(name, sizeof(name), "R%u", sim->node_count + 1);
	router = sim_router(sim, name);
	router->latency = between(world, 0, 5);
	router->route_delay = between(world, 1, 100);
	router->config.spt_never = chance(world, world->spt_never_percent);
	if (!earlier)
		add_link(world, router);
	else if (chance(world, 40))
		attach(world, router, any_link(world));
	else
		attach(world, router, add_link(world, earlier));
}

static void add_host(struct world *world)
{
	struct sim_link *link = chance(world, 50)
					? any_link(world)
					: add_link(world, any_router(world));
	struct sim_host *host;
	char name[SIM_NAME_SIZE];

	snprintf(name, sizeof(name), "H%u", world->sim->node_count + 1);
	host = sim_host(link, name);
	world->hosts[world->host_count++] = host;
}

static void add_flow(struct world *world)
{
	struct sim_host *host = any(world, world->hosts, world->host_count);
	struct addr group = any(world, world->groups, GROUPS);
	struct sim *sim = world->sim;

	for (size_t i = 0; i < sim->flow_count; i++)
		if (sim->flows[i]->host == host &&
		    addr_equal(sim->flows[i]->group, group))
			return;
	sim_flow(host, group)->interval = chance(world, 10)
						  ? between(world, 100, 400)
						  : between(world, 1000, 4000);
}

/* A candidacy may end with a goodbye, or in a crash. */
static void nominate(struct world *world, struct sim_router *router,
		     bool wanted)
{
	struct pim_candidate_bsr *bsrs = world->bsrs[router->index];
	int family = world->sim->family;
	bool crashes = router->pim && chance(world, 40);

	if (crashes)
		sim_router_crash(router);
	bsrs[0] = (struct pim_candidate_bsr){
		.address = router->address,
		.priority = between(world, 0, 2),
		.hash_mask_length = chance(world, 70) ? 8 * addr_size(family)
						      : 0,
	};
	bsrs[1] = bsrs[0];
	bsrs[1].scope = sim_prefix(world->groups[0], 0);
	if (family == AF_INET6)
		str2prefix("ff0e::/16", &bsrs[1].scope);
	world->rps[router->index] = (struct pim_candidate_rp){
		router->address, pim_all_groups(family), between(world, 0, 1)
	};
	router->config.candidate_bsrs = bsrs;
	router->config.candidate_rps = &world->rps[router->index];
	router->config.candidate_bsr_count = wanted || chance(world, 50);
	if (world->zoned && router->index % 2)
		router->config.candidate_bsr_count *= 2;
	router->config.candidate_rp_count = wanted || chance(world, 50);
	if (crashes)
		sim_router_start(router);
	sim_router_configure(router);
}

static void share_rp(struct world *world)
{
	struct sim *sim = world->sim;
	struct addr shared = sim_address(sim, 250, 1);
	size_t count = 0;

	for (size_t i = 0; i < sim->router_count; i++)
		if (!i || chance(world, 40))
			world->members[count++] = (struct pim_anycast_rp){
				shared, sim->routers[i]->address
			};
	for (size_t i = 0, next = 0; next < count; i++) {
		struct sim_router *router = sim->routers[i];

		if (!addr_equal(router->address, world->members[next].member))
			continue;
		next++;
		router->config.anycast_rps = world->members;
		router->config.anycast_rp_count = count;
		sim_port_add_address(sim_port(router, add_link(world, router)),
				     shared, sim_prefix(shared, 0));
	}
	sim_set_rp(sim, shared);
}

static void move_static_rp(struct world *world)
{
	struct addr rp = chance(world, 80) ? any_router(world)->address
					   : any_port(world)->address;

	sim_trace(world->sim, 1, "plot", "the RP is %s, %s",
		  sim_name(world->sim, rp), addr_str(rp));
	for (size_t i = 0; i < world->sim->router_count; i++) {
		sim_router_set_rp(world->sim->routers[i], rp);
		sim_run(world->sim, between(world, 0, 500));
	}
}

static void move_rp(struct world *world)
{
	if (world->rp_kind == STATIC_RP)
		move_static_rp(world);
	else if (world->rp_kind == ELECTED_RPS)
		nominate(world, any_router(world), false);
}

static void build(struct world *world)
{
	static const char *const names[GROUPS] = { "G1", "G2", "SSM" };
	struct sim *sim = world->sim;

	for (int i = 0; i < GROUPS; i++) {
		world->groups[i] = i < GROUPS - 1 ? sim_group(sim, i)
						  : sim_ssm_group(sim, i);
		sim_alias(sim, world->groups[i], names[i]);
	}
	world->audited = chance(world, 50);
	world->spt_never_percent = 50 * (int)between(world, 0, 2);
	for (int64_t n = between(world, 2, 9); n; n--)
		add_router(world);
	for (int64_t n = between(world, 0, 3); n; n--)
		add_link(world, any_router(world));
	for (int64_t n = between(world, 2, HOSTS_MAX); n; n--)
		add_host(world);
	for (int64_t n = between(world, 1, 8); n; n--) {
		struct sim_router *router = any_router(world);

		attach(world, router, any_link(world));
	}
	for (int64_t n = between(world, 2, 5); n; n--)
		add_flow(world);
	for (size_t i = 0;
	     world->rp_kind == ELECTED_RPS && i < sim->router_count; i++) {
		sim->routers[i]->config.ecmp = chance(world, 50);
		sim->routers[i]->config.ecmp_rebalance = chance(world, 50);
		nominate(world, sim->routers[i], false);
	}
	if (world->rp_kind == ANYCAST_RPS)
		share_rp(world);
	move_rp(world);
}

/* A host joins a group, or one of its sources, or all but that one. */
static void join(struct world *world)
{
	struct sim_host *host = any(world, world->hosts, world->host_count);
	const struct sim_flow *flow = any_flow(world);

	if (addr_is_default_ssm_group(flow->group) || chance(world, 20))
		sim_join_source(host, flow->source, flow->group);
	else
		sim_set_filter(host, flow->group, true, &flow->source,
			       chance(world, 20));
}

static void leave(struct world *world)
{
	struct sim_host *host = any(world, world->hosts, world->host_count);

	sim_leave(host, any_flow(world)->group);
}

static void toggle_flow(struct world *world)
{
	struct sim_flow *flow = any_flow(world);

	if (timer_running(&flow->timer))
		sim_flow_stop(flow);
	else
		sim_flow_start(flow, flow->interval);
}

static void change_cost(struct world *world)
{
	struct sim_link *link = any_link(world);

	sim_link_set_cost(link, between(world, 1, 8));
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

static void clear_routes(struct world *world)
{
	struct sim_router *router = any_router(world);

	sim_trace(world->sim, 1, router->name, "clears its routes");
	if (router->pim)
		pim_clear_routes(router->pim);
}

static void change_dr_priority(struct world *world)
{
	struct sim_port *port = any_port(world);

	port->pim_config.dr_priority = between(world, 0, 3);
	sim_router_configure(port->router);
}

#define fault(world, ...)                                                      \
	do {                                                                   \
		if (!*(world)->fault) {                                        \
			snprintf((world)->fault, sizeof((world)->fault),       \
				 __VA_ARGS__);                                 \
			if ((world)->sim->trace)                               \
				sim_dump((world)->sim);                        \
		}                                                              \
	} while (0)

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
		join,	     join,	   join,
		join,	     join,	   leave,
		leave,	     toggle_flow,  toggle_flow,
		change_cost, change_cost,  flap_port,
		change_loss, restart,	   change_dr_priority,
		move_rp,     clear_routes, toggle_pim,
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
	for (size_t i = 0; i < sim->router_count; i++)
		sim_router_start(sim->routers[i]);
	for (size_t i = 0; i < sim->flow_count; i++)
		sim_flow_start(sim->flows[i], sim->flows[i]->interval);
	if (world->rp_kind == ELECTED_RPS)
		nominate(world, any_router(world), true);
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

static bool is_receiver(const struct sim_host *host,
			const struct sim_flow *flow)
{
	return host != flow->host &&
	       sim_host_wants(host, flow->source, flow->group);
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
	build(&world);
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
