// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What a damaged network still owes a receiver, from its settings and unicast
 * routes alone. Where routers have a choice, every one must be sound.
 */
#include <zebra.h>

#include "tests/sim/world.h"

static bool runs_pim(const struct sim_port *port)
{
	return port->router && port->router->pim && port->pim_enabled &&
	       port->up;
}

static bool is_sound(const struct sim_port *port)
{
	return runs_pim(port) && !port->deaf && !port->mute &&
	       !port->pim_config.neighbor_filter;
}

static bool can_send(const struct sim_port *port, const struct sim_flow *flow)
{
	return is_sound(port) &&
	       !sim_port_bars(port, flow->source, flow->group);
}

static bool can_take(const struct sim_port *port, const struct sim_flow *flow)
{
	return is_sound(port) &&
	       policy_permits_group(port->pim_config.boundary, flow->source,
				    flow->group);
}

static bool outranks(const struct sim_port *a, const struct sim_port *b)
{
	if (a->pim_config.dr_priority != b->pim_config.dr_priority)
		return a->pim_config.dr_priority > b->pim_config.dr_priority;
	return addr_compare(a->system.primary, b->system.primary) > 0;
}

static struct sim_port *dr_of(struct sim_link *link)
{
	struct sim_port *best = NULL;

	sim_link_port_each (link, port)
		if (runs_pim(port) && (!best || outranks(port, best)))
			best = port;
	return best;
}

static struct sim_port *port_at(struct sim_link *link, struct addr address)
{
	sim_link_port_each (link, port)
		if (link_has_address(&port->system, address))
			return port;
	return NULL;
}

static struct sim_port *port_by(struct sim_router *router,
				const struct pim_next_hop *hop)
{
	sim_router_port_each (router, port)
		if (port->system.ifindex == hop->ifindex)
			return port;
	abort();
}

/* Joins can get from the router to @root, and the flow back. */
static bool has_tree(struct sim_router *router, struct addr root,
		     const struct sim_flow *flow)
{
	struct sim_path path;

	sim_find_path(router, root, &path);
	if (path.route.local)
		return true;
	for (size_t i = 0; i < path.route.next_hop_count; i++) {
		const struct pim_next_hop *hop = &path.next_hops[i];
		struct sim_port *near = port_by(router, hop);
		struct sim_port *far = port_at(
			near->link, path.route.connected ? root : hop->gateway);

		if (!can_take(near, flow) || !far)
			return false;
		if (far->router &&
		    !(can_send(far, flow) && has_tree(far->router, root, flow)))
			return false;
	}
	return path.route.next_hop_count;
}

/* Returns the RP, if it gets the router's Registers and takes them. */
static struct sim_router *registers_reach(struct sim_router *router,
					  struct addr rp,
					  const struct sim_flow *flow)
{
	struct sim_path path;

	sim_find_path(router, rp, &path);
	for (size_t i = 0; i < path.route.next_hop_count; i++)
		if (!path.route.local &&
		    sim_port_bars(port_by(router, &path.next_hops[i]),
				  flow->source, flow->group))
			return NULL;
	for (; !path.route.local; sim_find_path(router, rp, &path)) {
		if (path.route.connected)
			path.far = port_at(path.near->link, rp);
		if (!path.far || !is_sound(path.near) ||
		    !can_take(path.far, flow))
			return NULL;
		router = path.far->router;
	}
	return policy_permits_source(router->config.register_accept,
				     flow->source, flow->group)
		       ? router
		       : NULL;
}

/*
 * A router on the way to the source is not heard, but has the flow whenever
 * another brings it to their link. Its tree would look sound, on and off.
 */
static bool tree_is_borrowed(struct sim_router *router,
			     const struct sim_flow *flow)
{
	struct sim_path path;

	sim_find_path(router, flow->source, &path);
	for (size_t i = 0; i < path.route.next_hop_count; i++) {
		struct sim_port *near = port_by(router, &path.next_hops[i]);
		struct sim_port *far = port_at(near->link,
					       path.next_hops[i].gateway);

		if (far && far->router &&
		    (near->mute || tree_is_borrowed(far->router, flow)))
			return true;
	}
	return false;
}

static bool names_source(const struct sim_host *host,
			 const struct sim_flow *flow)
{
	const struct sim_filter *filter = host->filters;

	while (!addr_equal(filter->group, flow->group))
		filter = filter->next;
	return !filter->exclude;
}

static bool is_denied_by_rps(const struct sim_router *router,
			     const struct sim_flow *flow)
{
	return !addr_is_default_ssm_group(flow->group) &&
	       !policy_permits_source(router->config.register_accept,
				      flow->source, flow->group);
}

bool world_owes(struct world *world, const struct sim_host *host,
		const struct sim_flow *flow)
{
	struct sim_port *last = dr_of(host->port->link);
	struct sim_port *first = dr_of(flow->host->port->link);
	struct addr rp = world->sim->routers[0]->rps[0].address;

	if (!is_receiver(host, flow))
		return false;
	if (host->port->link == flow->host->port->link)
		return true;
	if (!last || !can_send(last, flow) ||
	    is_denied_by_rps(last->router, flow))
		return false;
	if (names_source(host, flow))
		return has_tree(last->router, flow->source, flow);
	return first && can_take(first, flow) &&
	       registers_reach(first->router, rp, flow) &&
	       has_tree(last->router, rp, flow) &&
	       !tree_is_borrowed(last->router, flow);
}

bool world_can_assert(struct world *world)
{
	for (size_t i = 0; i < world->link_count; i++)
		sim_link_port_each (world->links[i], port)
			if (runs_pim(port) && !is_sound(port))
				return false;
	return true;
}

bool world_is_whole(struct world *world)
{
	for (size_t i = 0; i < world->link_count; i++)
		sim_link_port_each (world->links[i], port)
			if (port->router &&
			    (!is_sound(port) || port->router->static_routes ||
			     port->pim_config.boundary ||
			     port->pim_config.boundary_out))
				return false;
	return true;
}
