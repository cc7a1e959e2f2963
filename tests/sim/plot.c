// SPDX-License-Identifier: GPL-2.0-or-later
/* What hosts, operators and faults do to a random network. */
#include <zebra.h>

#include "tests/sim/world.h"

/* A host joins a group, or one of its sources, or all but that one. */
void plot_join(struct world *world)
{
	struct sim_host *host = any(world, world->hosts, world->host_count);
	const struct sim_flow *flow = any_flow(world);

	if (addr_is_default_ssm_group(flow->group) || chance(world, 20))
		sim_join_source(host, flow->source, flow->group);
	else
		sim_set_filter(host, flow->group, true, &flow->source,
			       chance(world, 20));
}

void plot_leave(struct world *world)
{
	struct sim_host *host = any(world, world->hosts, world->host_count);

	sim_leave(host, any_flow(world)->group);
}

void plot_change_cost(struct world *world)
{
	struct sim_link *link = any_link(world);

	sim_link_set_cost(link, between(world, 1, 8));
}

void plot_clear_routes(struct world *world)
{
	struct sim_router *router = any_router(world);

	sim_trace(world->sim, 1, router->name, "clears its routes");
	if (router->pim)
		pim_clear_routes(router->pim);
}

void plot_change_dr_priority(struct world *world)
{
	struct sim_port *port = any_port(world);

	port->pim_config.dr_priority = between(world, 0, 3);
	sim_router_configure(port->router);
}

void plot_stop_daemons(struct world *world)
{
	sim_router_stop(any_router(world));
}

static void configure(struct sim_port *port, const char *what)
{
	sim_trace(port->link->sim, 1, port->router->name, "%s on %s", what,
		  port->link->name);
	sim_router_configure(port->router);
}

void plot_disable_pim(struct world *world)
{
	struct sim_port *port = any_port(world);

	port->pim_enabled = false;
	configure(port, "has no PIM");
}

/* The best of routes, to a source or an RP, by a gateway that is not there. */
void plot_misroute(struct world *world)
{
	struct sim_port *port = any_port(world);
	const struct sim_flow *flow = any_flow(world);
	struct sim_router *router = port->router;
	struct addr rp = router->pim ? pim_rp_for(router->pim, flow->group)
				     : ADDR_ANY;
	struct addr target = addr_is_any(rp) || chance(world, 60) ? flow->source
								  : rp;
	struct sim_path path;

	sim_find_path(router, target, &path);
	if (path.route.local || path.route.connected)
		return;
	sim_trace(world->sim, 1, router->name, "seeks %s in vain on %s",
		  sim_name(world->sim, target), port->link->name);
	sim_route(router, target, port->link,
		  sim_address(world->sim, port->link->number, 999), 1, 0);
}

void plot_make_one_way(struct world *world)
{
	struct sim_port *port = any_port(world);

	port->deaf = chance(world, 50);
	port->mute = !port->deaf;
	sim_trace(world->sim, 1, port->router->name, "is %s on %s",
		  port->deaf ? "deaf" : "mute", port->link->name);
}

static const struct policy *denial(struct world_policy *store,
				   struct prefix prefix)
{
	store->policy = (struct policy){ "denial", store->rules, 2 };
	return sim_policy_fill(&store->policy, false, prefix);
}

void plot_set_boundary(struct world *world)
{
	struct sim_port *port = any_port(world);
	int64_t group = between(world, 0, GROUPS - 1);
	const struct policy *policy = denial(
		&world->no_group[group], sim_prefix(world->groups[group], 0));

	sim_trace(world->sim, 1, "plot", "bounds %s",
		  sim_name(world->sim, world->groups[group]));
	if (chance(world, 50))
		port->pim_config.boundary = policy;
	else
		port->pim_config.boundary_out = policy;
	configure(port, "has a boundary");
}

void plot_deny_source(struct world *world)
{
	const struct sim_flow *flow = any_flow(world);
	const struct policy *policy = denial(&world->no_source[flow->index],
					     sim_prefix(flow->source, 0));
	struct sim *sim = world->sim;

	sim_trace(sim, 1, "plot", "RPs refuse %s", flow->host->name);
	for (size_t i = 0; i < sim->router_count; i++) {
		sim->routers[i]->config.register_accept = policy;
		sim_router_configure(sim->routers[i]);
	}
}

void plot_deny_neighbors(struct world *world)
{
	struct sim_port *port = any_port(world);

	port->pim_config.neighbor_filter = denial(
		&world->nobody,
		sim_prefix(port->address, 8 * addr_size(world->sim->family)));
	configure(port, "takes no neighbors");
}

void plot_repair(struct world *world)
{
	struct sim *sim = world->sim;

	sim_trace(sim, 1, "plot", "repaired");
	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];

		sim_router_port_each (router, port) {
			port->deaf = port->mute = false;
			port->pim_enabled = true;
			port->pim_config.boundary = NULL;
			port->pim_config.boundary_out = NULL;
			port->pim_config.neighbor_filter = NULL;
		}
		router->config.register_accept = NULL;
		sim_routes_reset(router);
		sim_router_configure(router);
		sim_router_start(router);
	}
}
