// SPDX-License-Identifier: GPL-2.0-or-later
/* The clock, the addressing plan, and the links that carry packets. */
#include <zebra.h>

#include "tests/sim/internal.h"

DECLARE_DLIST(sim_events, struct sim_event, in_sim);

void *sim_alloc(size_t size)
{
	void *memory = calloc(1, size);

	if (!memory)
		abort();
	return memory;
}

static void event_expire(struct timer *timer)
{
	struct sim_event *event = container_of(timer, struct sim_event, timer);

	if (!event->router || event->router->life == event->life)
		event->happen(event);
	sim_events_del(&event->sim->events, event);
	free(event);
}

struct sim_event *sim_later(struct sim *sim, msec_t delay,
			    void (*happen)(struct sim_event *event),
			    const void *bytes, size_t length)
{
	struct sim_event *event = sim_alloc(sizeof(*event) + length);

	event->sim = sim;
	event->happen = happen;
	event->length = length;
	if (length)
		memcpy(event->bytes, bytes, length);
	sim_events_add_tail(&sim->events, event);
	timer_start(&sim->clock.timers, &event->timer, delay, event_expire);
	return event;
}

struct sim_event *sim_for_daemon(struct sim_router *router, msec_t delay,
				 void (*happen)(struct sim_event *event),
				 const void *bytes, size_t length)
{
	struct sim_event *event = sim_later(router->sim, delay, happen, bytes,
					    length);

	event->router = router;
	event->life = router->life;
	return event;
}

struct sim *sim_new(int family, uint64_t seed)
{
	struct sim *sim = sim_alloc(sizeof(*sim));

	sim->family = family;
	sim->rng.state = seed;
	sim->trace = (int)sim_setting("SIM_TRACE", 0);
	sim->log_end = &sim->log;
	virtual_clock_init(&sim->clock);
	sim_events_init(&sim->events);
	return sim;
}

static void link_free(struct sim_link *link)
{
	for (struct sim_port *port; (port = link->ports); free(port))
		link->ports = port->next_on_link;
	free(link);
}

void sim_free(struct sim *sim)
{
	struct timer_queue *timers = &sim->clock.timers;

	for (size_t i = 0; i < sim->router_count; i++)
		sim_router_stop(sim->routers[i]);
	for (size_t i = 0; i < sim->flow_count; i++) {
		sim_flow_stop(sim->flows[i]);
		free(sim->flows[i]);
	}
	for (struct sim_event *event; (event = sim_events_pop(&sim->events));
	     free(event))
		timer_stop(timers, &event->timer);
	assert_true(timer_queue_next(timers) == MSEC_NEVER);

	for (size_t i = 0; i < sim->router_count; i++)
		sim_router_free(sim->routers[i]);
	for (struct sim_host *host; (host = sim->hosts); sim_host_free(host))
		sim->hosts = host->next;
	for (struct sim_link *link; (link = sim->links); link_free(link))
		sim->links = link->next;
	sim_log_free(sim);
	free(sim);
}

void sim_run(struct sim *sim, msec_t duration)
{
	virtual_clock_advance(&sim->clock, duration);
}

/* The address in @v4 or @v6, with @number as its last 16 bits. */
static struct addr numbered(struct sim *sim, const char *v4, const char *v6,
			    unsigned int number)
{
	struct addr addr;

	assert_true(addr_parse(sim->family == AF_INET ? v4 : v6, &addr));
	assert_in_range(number, 0, UINT16_MAX);
	addr.bytes[14] = number >> 8;
	addr.bytes[15] = number & 0xff;
	return addr;
}

struct addr sim_address(struct sim *sim, unsigned int network,
			unsigned int host)
{
	struct addr addr = numbered(sim, "10.0.0.0", "2001:db8::", host);

	assert_in_range(network, 0, UINT8_MAX);
	addr.bytes[sim->family == AF_INET ? 13 : 5] = network;
	return addr;
}

struct addr sim_group(struct sim *sim, unsigned int number)
{
	return numbered(sim, "239.1.0.0", "ff0e::1:0", number);
}

struct addr sim_ssm_group(struct sim *sim, unsigned int number)
{
	return numbered(sim, "232.1.0.0", "ff3e::8000:0", number);
}

struct prefix sim_prefix(struct addr addr, unsigned int host_bits)
{
	struct prefix prefix = addr_to_host_prefix(addr);

	prefix.prefixlen -= host_bits;
	apply_mask(&prefix);
	return prefix;
}

struct sim_link *sim_lan(struct sim *sim, const char *name)
{
	struct sim_link *link = sim_alloc(sizeof(*link));
	struct sim_link **end = &sim->links;

	link->sim = sim;
	strlcpy(link->name, name, sizeof(link->name));
	link->number = ++sim->link_count;
	link->cost = 10;
	link->mtu = 1500;
	link->delay = 1;
	while (*end)
		end = &(*end)->next;
	*end = link;
	return link;
}

struct sim_link *sim_connect(struct sim_router *a, struct sim_router *b)
{
	char name[2 * SIM_NAME_SIZE];
	struct sim_link *link;

	snprintf(name, sizeof(name), "%s-%s", a->name, b->name);
	link = sim_lan(a->sim, name);
	sim_attach(a, link);
	sim_attach(b, link);
	return link;
}

struct sim_link *sim_stub(struct sim_router *router)
{
	char name[2 * SIM_NAME_SIZE];
	struct sim_link *link;

	snprintf(name, sizeof(name), "stub%u", router->sim->link_count + 1);
	link = sim_lan(router->sim, name);
	sim_attach(router, link);
	return link;
}

void sim_link_set_up(struct sim_link *link, bool up)
{
	sim_link_port_each (link, port)
		sim_port_set_up(port, up);
}

void sim_link_set_cost(struct sim_link *link, unsigned int cost)
{
	sim_trace(link->sim, 1, link->name, "costs %u", cost);
	link->cost = cost;
	sim_routes_changed(link->sim);
}

void sim_link_set_mtu(struct sim_link *link, unsigned int mtu)
{
	link->mtu = mtu;
	sim_link_port_each (link, port) {
		port->system.mtu = mtu;
		sim_port_changed(port);
	}
}

void sim_port_add_address(struct sim_port *port, struct addr local,
			  struct prefix subnet)
{
	assert_true(port->system.address_count < SIM_MAX_ADDRESSES);
	port->addresses[port->system.address_count++] =
		(struct link_address){ local, subnet };
	sim_port_changed(port);
}

struct sim_port *sim_port_new(struct sim_link *link, unsigned int node)
{
	struct sim_port *port = sim_alloc(sizeof(*port));
	struct sim_port **end = &link->ports;
	struct sim *sim = link->sim;
	struct addr primary;

	port->link = link;
	port->up = true;
	port->address = sim_address(sim, link->number, node);
	port->system = (struct link){
		.ifindex = (int)link->number,
		.up = true,
		.mtu = link->mtu,
		.primary = port->address,
		.addresses = port->addresses,
	};
	strlcpy(port->system.name, link->name, sizeof(port->system.name));
	sim_port_add_address(port, port->address,
			     sim_prefix(port->address, 16));

	/* A router has the same link-local address everywhere, as many do. */
	if (sim->family == AF_INET6) {
		primary = numbered(sim, NULL, "fe80::", node);
		port->system.primary = primary;
		sim_port_add_address(port, primary, sim_prefix(primary, 64));
	}
	while (*end)
		end = &(*end)->next_on_link;
	*end = port;
	return port;
}

bool sim_link_loses(struct sim_link *link)
{
	return link->loss_percent &&
	       rng_between(&link->sim->rng, 1, 100) <= link->loss_percent;
}

struct sim_packet sim_packet(const uint8_t *bytes, size_t length)
{
	struct sim_packet packet = { .bytes = bytes, .length = length };

	assert_true(ip_header_decode(bytes, length, &packet.ip));
	assert_int_equal(length,
			 packet.ip.header_length + packet.ip.payload_length);
	return packet;
}

/* The port that a unicast packet names, if it is on the link. */
static struct sim_port *addressee(struct sim_link *link,
				  struct addr destination)
{
	sim_link_port_each (link, port)
		if (addr_equal(port->system.primary, destination))
			return port;
	return NULL;
}

static void packet_arrives(struct sim_event *event)
{
	struct sim_packet packet = sim_packet(event->bytes, event->length);
	struct sim_link *link = event->port->link;
	struct sim_port *only = addressee(link, packet.ip.destination);

	sim_link_port_each (link, port) {
		if (port == event->port || !port->up || port->deaf ||
		    (only && port != only) || sim_link_loses(link))
			continue;
		if (port->router)
			sim_router_input(port->router, port, &packet);
		else
			sim_host_input(port->host, &packet);
	}
}

void sim_transmit(struct sim_port *port, const uint8_t *bytes, size_t length)
{
	struct sim_packet packet = sim_packet(bytes, length);
	struct sim_link *link = port->link;

	/* Unicast packets are taken to be fragmented and put together again. */
	if (!port->up || port->mute ||
	    (length > link->mtu && addr_is_multicast(packet.ip.destination)))
		return;
	if (packet.ip.protocol == IPPROTO_UDP)
		sim_count_on_link(port, &packet);
	sim_later(link->sim, link->delay, packet_arrives, bytes, length)->port =
		port;
}

void sim_send_ip(struct sim_router *router, struct sim_port *port,
		 struct ip_header header, const uint8_t *payload)
{
	static uint8_t buffer[SIM_MAX_PACKET];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	header.family = addr_family(header.destination);
	ip_header_encode(&out, &header);
	wire_put(&out, payload, header.payload_length);
	assert_false(out.overrun);
	if (port)
		sim_transmit(port, buffer, out.length);
	else
		sim_forward_unicast(router, buffer, out.length);
}
