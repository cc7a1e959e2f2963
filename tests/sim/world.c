// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "tests/sim/world.h"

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
void world_nominate(struct world *world, struct sim_router *router, bool wanted)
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

void world_move_rp(struct world *world)
{
	if (world->rp_kind == STATIC_RP)
		move_static_rp(world);
	else if (world->rp_kind == ELECTED_RPS)
		world_nominate(world, any_router(world), false);
}

void world_build(struct world *world)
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
		world_nominate(world, sim->routers[i], false);
	}
	if (world->rp_kind == ANYCAST_RPS)
		share_rp(world);
	world_move_rp(world);
}
