// SPDX-License-Identifier: GPL-2.0-or-later
/* A router: what pimd's adapters are to the PIM and membership engines. */
#include <zebra.h>

#include "lib/channel/channel.h"
#include "tests/sim/internal.h"

#define LOOPBACK_NETWORK 255

static void send_pim(void *host, const struct link *link,
		     const struct pim_packet *packet)
{
	struct sim_port *port = link ? sim_port_of(link) : NULL;
	struct sim_router *router = host;
	struct ip_header header = {
		.source = packet->source,
		.destination = packet->destination,
		.protocol = IPPROTO_PIM,
		.ttl = packet->ttl
			       ?: port ? 1
				       : IPDEFTTL,
		.traffic_class = packet->traffic_class,
		.payload_length = packet->length,
	};

	if (router->crashing)
		return;
	router->actions++;
	sim_log_add(router, port ? port->link : NULL, packet);
	if (!port)
		sim_count_register(router, packet);
	sim_send_ip(router, port, header, packet->bytes);
}

static void relay(void *host, const struct link *link, const uint8_t *data,
		  size_t length)
{
	struct sim_router *router = host;

	sim_trace(router->sim, 2, router->name, "relays");
	sim_transmit(sim_port_of(link), data, length);
}

static void local_source(void *host, struct addr source, struct addr group,
			 struct addr rp, bool active)
{
	struct sim_router *router = host;
	struct channel *channel = sim_pimd_channel(router);

	router->local_sources += active ? 1 : -1;
	if (channel)
		channel_local_source(channel, source, group, rp, active);
}

static void group_wanted(void *host, struct addr group, bool wanted)
{
	struct sim_router *router = host;
	struct channel *channel = sim_pimd_channel(router);

	router->wanted_groups += wanted ? 1 : -1;
	if (channel)
		channel_group_wanted(channel, group, wanted);
}

static void local_source_data(void *host, struct addr source, struct addr group,
			      const uint8_t *data, size_t length)
{
	struct channel *channel = sim_pimd_channel(host);

	if (channel)
		channel_local_data(channel, data, length);
}

static void note_event(void *host, const struct pim_event *event)
{
	struct sim_router *router = host;

	assert_true(event->type < array_size(router->events));
	router->events[event->type]++;
	router->last_event = *event;
}

static const struct pim_ops pim_ops = {
	.send = send_pim,
	.track = sim_track,
	.untrack = sim_untrack,
	.install = sim_kernel_install,
	.remove = sim_kernel_remove,
	.usage = sim_kernel_usage,
	.idle_time = sim_kernel_idle_time,
	.relay = relay,
	.local_source = local_source,
	.group_wanted = group_wanted,
	.local_source_data = local_source_data,
	.event = note_event,
};

/* The Router Alert option is taken for granted, and left out. */
static bool send_query(void *owner, const struct membership_packet *packet)
{
	struct sim_port *port = owner;
	struct ip_header header = {
		.source = packet->source,
		.destination = packet->destination,
		.protocol = sim_membership_protocol(port->link->sim->family),
		.ttl = packet->hop_limit,
		.payload_length = packet->length,
	};

	sim_send_ip(port->router, port, header, packet->data);
	return port->up;
}

static void pass_interest(void *owner, struct addr source, struct addr group,
			  enum interest interest)
{
	static const char *const verbs[] = { "forgets", "includes",
					     "excludes" };
	struct sim_port *port = owner;
	struct sim *sim = port->link->sim;

	sim_trace(sim, 1, port->router->name, "%s (%s,%s) on %s",
		  verbs[interest], sim_name(sim, source), sim_name(sim, group),
		  port->link->name);
	if (port->iface)
		pim_set_local_interest(port->iface, source, group, interest);
}

static bool is_ssm(void *host, struct addr group)
{
	struct sim_router *router = host;

	return pim_is_ssm(router->pim, group);
}

static uint32_t routes_left(void *host)
{
	const struct sim_router *router = host;

	return pim_routes_left(router->pim);
}

static const struct membership_ops membership_ops = {
	.send = send_query,
	.interest = pass_interest,
	.is_ssm = is_ssm,
	.routes_left = routes_left,
};

static void read_pim(struct sim_event *event)
{
	struct ip_header ip = sim_packet(event->bytes, event->length).ip;
	struct pim_packet packet = {
		.source = ip.source,
		.destination = ip.destination,
		.traffic_class = ip.traffic_class,
		.ttl = ip.ttl,
		.bytes = event->bytes + ip.header_length,
		.length = ip.payload_length,
	};

	pim_receive(event->router->pim, event->port ? event->port->iface : NULL,
		    &packet);
}

static void read_membership(struct sim_event *event)
{
	struct ip_header ip = sim_packet(event->bytes, event->length).ip;
	struct membership_packet packet = {
		.source = ip.source,
		.destination = ip.destination,
		.hop_limit = ip.ttl,
		.router_alert = true,
		.data = event->bytes + ip.header_length,
		.length = ip.payload_length,
	};

	if (event->port->members)
		membership_receive(event->port->members, &packet);
}

void sim_router_input(struct sim_router *router, struct sim_port *port,
		      const struct sim_packet *packet)
{
	bool is_pim = packet->ip.protocol == IPPROTO_PIM;

	if (packet->ip.protocol == IPPROTO_UDP) {
		if (router->pim || router->kept)
			sim_kernel_input(router, port, packet);
		return;
	}
	if (!router->pim)
		return;
	sim_for_daemon(router, router->latency,
		       is_pim ? read_pim : read_membership, packet->bytes,
		       packet->length)
		->port = port;
}

static void port_close(struct sim_port *port)
{
	if (!port->iface)
		return;
	membership_interface_free(port->members);
	port->members = NULL;
	pim_iface_free(port->iface);
	port->iface = NULL;
}

static void port_configure(struct sim_port *port)
{
	struct sim_router *router = port->router;

	if (!port->pim_enabled) {
		port_close(port);
		return;
	}
	if (port->iface) {
		pim_iface_configure(port->iface, &port->pim_config);
	} else {
		port->iface = pim_iface_new(router->pim, &port->system,
					    &port->pim_config);
		port->members = membership_interface_new(router->membership,
							 &port->system, port);
	}
	membership_interface_configure(port->members, &port->membership_config);
	pim_iface_set_learning_time(
		port->iface,
		membership_learning_time(&port->membership_config));
}

void sim_router_configure(struct sim_router *router)
{
	if (!router->pim)
		return;
	pim_configure(router->pim, &router->config);
	membership_ssm_changed(router->membership);
	sim_router_port_each (router, port)
		port_configure(port);
}

void sim_router_set_rp(struct sim_router *router, struct addr rp)
{
	struct addr group = sim_group(router->sim, 0);
	unsigned int host_bits = router->sim->family == AF_INET ? 28 : 120;

	router->rps[0] = (struct pim_static_rp){
		.address = rp,
		.range = sim_prefix(group, host_bits),
	};
	router->config.static_rp_count = !addr_is_any(rp);
	sim_router_configure(router);
}

void sim_set_rp(struct sim *sim, struct addr rp)
{
	for (size_t i = 0; i < sim->router_count; i++)
		sim_router_set_rp(sim->routers[i], rp);
}

void sim_router_launch(struct sim_router *router)
{
	struct sim *sim = router->sim;

	if (router->pim)
		return;
	sim_trace(sim, 1, router->name, "starts");
	router->life++;
	router->pim = pim_new(sim->family, &sim->clock.timers,
			      rng_next(&sim->rng), &pim_ops, router);
	router->membership = membership_new(sim->family, &sim->clock.timers,
					    &membership_ops, router);
	sim_kernel_hand_over(router);
	sim_msdp_start(router);
}

void sim_router_start(struct sim_router *router)
{
	if (router->pim)
		return;
	sim_router_launch(router);
	sim_router_configure(router);
}

void sim_router_stop(struct sim_router *router)
{
	if (!router->pim)
		return;
	sim_trace(router->sim, 1, router->name, "%s",
		  router->crashing ? "crashes" : "stops");
	sim_msdp_stop(router);
	membership_free(router->membership);
	pim_free(router->pim);
	router->membership = NULL;
	router->pim = NULL;
	router->local_sources = 0;
	router->wanted_groups = 0;
	router->life++;
	sim_router_port_each (router, port) {
		port->iface = NULL;
		port->members = NULL;
	}
	assert_null(router->tracked);
	if (router->kept)
		return;
	assert_int_equal(sim_entry_count(router), 0);
	sim_kernel_flush(router);
}

void sim_router_crash(struct sim_router *router)
{
	router->crashing = true;
	sim_router_stop(router);
	router->crashing = false;
}

void sim_router_kill(struct sim_router *router)
{
	sim_kernel_keep(router);
	sim_router_crash(router);
}

void sim_router_stop_prepared(struct sim_router *router)
{
	pim_prepare_restart(router->pim);
	sim_router_kill(router);
}

struct sim_router *sim_router(struct sim *sim, const char *name)
{
	struct sim_router *router = sim_alloc(sizeof(*router));

	assert_true(sim->router_count < SIM_MAX_ROUTERS);
	router->sim = sim;
	strlcpy(router->name, name, sizeof(router->name));
	router->index = sim->router_count++;
	router->number = ++sim->node_count;
	router->address = sim_address(sim, LOOPBACK_NETWORK, router->number);
	router->config = pim_config_defaults;
	router->config.static_rps = router->rps;
	router->latency = 1;
	router->route_delay = 2;
	sim->routers[router->index] = router;
	sim_kernel_init(router);
	sim_router_start(router);
	return router;
}

void sim_router_free(struct sim_router *router)
{
	sim_kernel_flush(router);
	sim_static_routes_free(router);
	free(router->msdp);
	free(router);
}

bool sim_router_is_idle(struct sim_router *router)
{
	return !pim_groups_count(&router->pim->groups) &&
	       !router->pim->route_count && !router->pim->unwanted_count &&
	       !sim_entry_count(router) && !router->local_sources &&
	       !router->wanted_groups;
}

struct sim_port *sim_attach(struct sim_router *router, struct sim_link *link)
{
	struct sim_port *port = sim_port_new(link, router->number);
	struct sim_port **end = &router->ports;

	port->router = router;
	port->pim_enabled = true;
	port->pim_config = pim_iface_config_defaults;
	port->membership_config =
		membership_interface_defaults(router->sim->family);
	while (*end)
		end = &(*end)->next_on_router;
	*end = port;
	if (router->pim)
		port_configure(port);
	sim_routes_changed(router->sim);
	return port;
}

struct sim_port *sim_port(struct sim_router *router, struct sim_link *link)
{
	sim_router_port_each (router, port)
		if (port->link == link)
			return port;
	fail_msg("%s is not on %s", router->name, link->name);
	abort();
}

void sim_port_changed(struct sim_port *port)
{
	if (port->iface) {
		pim_iface_link_changed(port->iface);
		membership_link_changed(port->members);
	}
	sim_routes_changed(port->link->sim);
}

void sim_port_set_up(struct sim_port *port, bool up)
{
	if (port->router)
		sim_trace(port->link->sim, 1, port->router->name, "%s is %s",
			  port->link->name, up ? "up" : "down");
	port->up = up;
	port->system.up = up;
	sim_port_changed(port);
}
