// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Unicast routing: shortest paths by link cost, which packets follow at once
 * and of which each engine hears after its router's delay, as from zebra.
 */
#include <zebra.h>

#include "tests/sim/internal.h"

#define UNREACHABLE UINT32_MAX

struct sim_static_route {
	struct sim_static_route *next;
	struct addr destination;
	struct sim_port *port;
	struct addr gateway;
	uint32_t preference;
	uint32_t metric;
};

struct sim_tracked {
	struct sim_tracked *next;
	struct addr address;
	bool answered;
	struct sim_path path;
};

static bool owns(const struct sim_router *router, struct addr addr)
{
	sim_router_port_each (router, port)
		if (port->up && link_has_address(&port->system, addr))
			return true;
	return addr_equal(router->address, addr);
}

static struct sim_port *connected_port(struct sim_router *router,
				       struct addr addr)
{
	sim_router_port_each (router, port)
		if (port->up && link_has_subnet_of(&port->system, addr))
			return port;
	return NULL;
}

static uint32_t cost_via(const struct sim_port *near,
			 const struct sim_port *far, const uint32_t *distances)
{
	if (far == near || !far->router || !near->up || !far->up ||
	    distances[far->router->index] == UNREACHABLE)
		return UNREACHABLE;
	return near->link->cost + distances[far->router->index];
}

static bool relax(struct sim_router *router, uint32_t *distances)
{
	uint32_t before = distances[router->index];
	uint32_t best = before;

	sim_router_port_each (router, near)
		sim_link_port_each (near->link, far) {
			uint32_t cost = cost_via(near, far, distances);

			if (cost < best)
				best = cost;
		}
	distances[router->index] = best;
	return best < before;
}

/* Bellman-Ford, from the routers that have the address or its subnet. */
static void measure(struct sim *sim, struct addr addr, uint32_t *distances)
{
	bool changed = true;

	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];
		bool there = owns(router, addr) || connected_port(router, addr);

		distances[i] = there ? 0 : UNREACHABLE;
	}
	while (changed) {
		changed = false;
		for (size_t i = 0; i < sim->router_count; i++)
			changed |= relax(sim->routers[i], distances);
	}
}

static void add_next_hop(struct sim_path *path, struct sim_port *near,
			 struct sim_port *far, struct addr gateway)
{
	if (!path->near) {
		path->near = near;
		path->far = far;
	}
	if (path->route.next_hop_count < SIM_MAX_NEXT_HOPS)
		path->next_hops[path->route.next_hop_count++] =
			(struct pim_next_hop){ .ifindex = near->system.ifindex,
					       .gateway = gateway };
}

static void find_shortest(struct sim_router *router, struct addr destination,
			  struct sim_path *path)
{
	uint32_t distances[SIM_MAX_ROUTERS] = {};
	uint32_t best;

	measure(router->sim, destination, distances);
	best = distances[router->index];
	if (best == UNREACHABLE)
		return;
	path->route.preference = SIM_IGP_PREFERENCE;
	path->route.metric = best;
	sim_router_port_each (router, near)
		sim_link_port_each (near->link, far)
			if (cost_via(near, far, distances) == best)
				add_next_hop(path, near, far,
					     far->system.primary);
}

static struct sim_static_route *static_route(struct sim_router *router,
					     struct addr destination)
{
	struct sim_static_route *route = router->static_routes;

	while (route && !addr_equal(route->destination, destination))
		route = route->next;
	return route;
}

static void follow_static(const struct sim_static_route *route,
			  struct sim_path *path)
{
	struct sim_port *gateway = NULL;

	if (!route->port || !route->port->up)
		return;
	sim_link_port_each (route->port->link, far)
		if (link_has_address(&far->system, route->gateway))
			gateway = far;
	path->route.connected = addr_is_any(route->gateway);
	path->route.preference = route->preference;
	path->route.metric = route->metric;
	add_next_hop(path, route->port, gateway, route->gateway);
}

void sim_find_path(struct sim_router *router, struct addr destination,
		   struct sim_path *path)
{
	struct sim_static_route *route = static_route(router, destination);
	struct sim_port *port = connected_port(router, destination);

	*path = (struct sim_path){
		.route.local = owns(router, destination),
		.route.next_hops = path->next_hops,
	};
	if (route) {
		follow_static(route, path);
	} else if (port) {
		path->route.connected = true;
		add_next_hop(path, port, NULL, ADDR_ANY);
	} else if (!path->route.local) {
		find_shortest(router, destination, path);
	}
}

static bool same_path(const struct sim_path *a, const struct sim_path *b)
{
	if (a->route.local != b->route.local ||
	    a->route.connected != b->route.connected ||
	    a->route.preference != b->route.preference ||
	    a->route.metric != b->route.metric ||
	    a->route.next_hop_count != b->route.next_hop_count)
		return false;
	for (size_t i = 0; i < a->route.next_hop_count; i++)
		if (a->next_hops[i].ifindex != b->next_hops[i].ifindex ||
		    !addr_equal(a->next_hops[i].gateway,
				b->next_hops[i].gateway))
			return false;
	return true;
}

static struct sim_tracked **find_tracked(struct sim_router *router,
					 struct addr addr)
{
	struct sim_tracked **at = &router->tracked;

	while (*at && !addr_equal((*at)->address, addr))
		at = &(*at)->next;
	return at;
}

static void answer(struct sim_event *event)
{
	struct sim_router *router = event->router;
	struct addr addr = event->destination;
	struct sim_tracked *tracked = *find_tracked(router, addr);
	struct sim_path path;

	if (!tracked)
		return;
	sim_find_path(router, addr, &path);
	if (tracked->answered && same_path(&path, &tracked->path))
		return;
	tracked->answered = true;
	tracked->path = path;
	sim_trace(event->sim, 1, router->name, "route to %s: %s, metric %u",
		  sim_name(event->sim, addr),
		  path.near ? path.near->link->name : "no link",
		  path.route.metric);
	path.route.routable = path.route.next_hop_count;
	pim_set_unicast_route(router->pim, addr, &path.route);
}

static void answer_later(struct sim_router *router, struct addr addr)
{
	sim_for_daemon(router, router->route_delay, answer, NULL, 0)
		->destination = addr;
}

void sim_routes_changed(struct sim *sim)
{
	for (size_t i = 0; i < sim->router_count; i++)
		for (struct sim_tracked *tracked = sim->routers[i]->tracked;
		     tracked; tracked = tracked->next)
			answer_later(sim->routers[i], tracked->address);
}

void sim_track(void *host, struct addr addr)
{
	struct sim_tracked **at = find_tracked(host, addr);

	assert_null(*at);
	*at = sim_alloc(sizeof(**at));
	(*at)->address = addr;
	answer_later(host, addr);
}

void sim_untrack(void *host, struct addr addr)
{
	struct sim_tracked **at = find_tracked(host, addr);
	struct sim_tracked *tracked = *at;

	if (!tracked) {
		fail_msg("%s was not being tracked", addr_str(addr));
		return;
	}
	*at = tracked->next;
	free(tracked);
}

void sim_route(struct sim_router *router, struct addr destination,
	       struct sim_link *link, struct addr gateway, uint32_t preference,
	       uint32_t metric)
{
	struct sim_static_route *route = static_route(router, destination);

	if (!route) {
		route = sim_alloc(sizeof(*route));
		route->next = router->static_routes;
		router->static_routes = route;
	}
	route->destination = destination;
	route->port = link ? sim_port(router, link) : NULL;
	route->gateway = gateway;
	route->preference = preference;
	route->metric = metric;
	answer_later(router, destination);
}

void sim_routes_reset(struct sim_router *router)
{
	sim_static_routes_free(router);
	sim_routes_changed(router->sim);
}

void sim_static_routes_free(struct sim_router *router)
{
	for (struct sim_static_route *route; (route = router->static_routes);
	     free(route))
		router->static_routes = route->next;
}

static void unicast_arrives(struct sim_event *event)
{
	struct sim_packet packet = sim_packet(event->bytes, event->length);
	struct sim_router *router = event->subject;

	if (owns(router, packet.ip.destination)) {
		sim_router_input(router, event->port, &packet);
	} else if (packet.ip.ttl > 1) {
		ip_set_ttl(event->bytes, &packet.ip, packet.ip.ttl - 1);
		sim_forward_unicast(router, event->bytes, event->length);
	}
}

void sim_forward_unicast(struct sim_router *router, const uint8_t *bytes,
			 size_t length)
{
	struct addr destination = sim_packet(bytes, length).ip.destination;
	struct sim_event *event;
	struct sim_path path;

	sim_find_path(router, destination, &path);
	if (path.route.local) {
		sim_later(router->sim, 0, unicast_arrives, bytes, length)
			->subject = router;
		return;
	}
	if (path.route.connected)
		sim_link_port_each (path.near->link, port)
			if (port->up &&
			    link_has_address(&port->system, destination))
				path.far = port;
	if (!path.far || !path.far->router || path.near->mute ||
	    path.far->deaf || sim_link_loses(path.far->link))
		return;

	event = sim_later(router->sim, path.far->link->delay, unicast_arrives,
			  bytes, length);
	event->subject = path.far->router;
	event->port = path.far;
}
