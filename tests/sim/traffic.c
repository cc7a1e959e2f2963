// SPDX-License-Identifier: GPL-2.0-or-later
/* Flows of numbered packets, and the counting of them on links and at hosts. */
#include <zebra.h>

#include "tests/sim/internal.h"

#define UDP_HEADER_SIZE 8
#define UDP_PORT 5000
#define NO_FLOW 0xffff
#define SMALL_PACKET 64
/* No packet is under way for longer. */
#define FLIGHT_TIME SECONDS(1)

static void send_data(const struct sim_flow *flow)
{
	static uint8_t payload[SIM_MAX_PACKET];
	struct wire_writer out = wire_writer(payload, sizeof(payload));
	struct ip_header header = {
		.source = flow->source,
		.destination = flow->group,
		.protocol = IPPROTO_UDP,
		.ttl = flow->ttl,
		.traffic_class = flow->traffic_class,
		.payload_length = flow->size -
				  ip_header_size(flow->host->sim->family),
	};

	wire_put16(&out, UDP_PORT);
	wire_put16(&out, UDP_PORT);
	wire_put16(&out, header.payload_length);
	wire_put16(&out, 0);
	wire_put16(&out, flow->index);
	wire_put32(&out, flow->sent);
	sim_send_ip(NULL, flow->host->port, header, payload);
}

static struct sim_flow *
flow_of(struct sim *sim, const struct sim_packet *packet, uint32_t *sequence)
{
	struct wire_reader in = wire_reader(packet->bytes, packet->length);
	uint16_t index;

	wire_take(&in, packet->ip.header_length + UDP_HEADER_SIZE);
	index = wire_get16(&in);
	*sequence = wire_get32(&in);
	return index < sim->flow_count && !in.overrun ? sim->flows[index]
						      : NULL;
}

bool sim_port_bars(const struct sim_port *port, struct addr source,
		   struct addr group)
{
	const struct pim_iface_config *config = &port->pim_config;

	/* Unlike pimd's, such a port is unknown to the engine. */
	if (!port->pim_enabled)
		return false;
	return !policy_permits_group(config->boundary, source, group) ||
	       !policy_permits_group(config->boundary_out, source, group);
}

void sim_count_register(struct sim_router *router,
			const struct pim_packet *packet)
{
	struct pim_message message;
	const struct ip_header *inner = &message.registration.inner;
	struct sim_path path;

	if (pim_decode(router->sim->family, packet, &message) != PIM_OK ||
	    message.type != PIM_REGISTER)
		return;
	sim_find_path(router, packet->destination, &path);
	if (path.near && !path.route.local)
		path.near->leaks += sim_port_bars(path.near, inner->source,
						  inner->destination);
}

void sim_count_on_link(struct sim_port *port, const struct sim_packet *packet)
{
	struct sim_link *link = port->link;
	struct sim *sim = link->sim;
	uint32_t sequence;
	struct sim_flow *flow = flow_of(sim, packet, &sequence);

	sim_trace(sim, 2, port->router ? port->router->name : port->host->name,
		  "data (%s,%s) #%u on %s", sim_name(sim, packet->ip.source),
		  sim_name(sim, packet->ip.destination), sequence, link->name);
	port->data_count++;
	port->leaks += sim_port_bars(port, packet->ip.source,
				     packet->ip.destination);
	link->data_count++;
	link->last_data = packet->ip;
	if (flow && sequence >= flow->window_start &&
	    sequence < flow->window_end)
		link->carried[flow->index]++;
}

void sim_count_at_host(struct sim_host *host, const struct sim_packet *packet)
{
	uint32_t sequence;
	struct sim_flow *flow = flow_of(host->sim, packet, &sequence);
	uint8_t **copies;
	size_t *size;

	if (!flow)
		return;
	assert_int_equal(packet->length, flow->size);
	copies = &host->copies[flow->index];
	size = &host->copies_size[flow->index];
	if (sequence >= *size) {
		size_t larger = 2 * (size_t)sequence + 64;
		uint8_t *grown = sim_alloc(larger);

		if (*copies)
			memcpy(grown, *copies, *size);
		free(*copies);
		*copies = grown;
		*size = larger;
	}
	if ((*copies)[sequence] < UINT8_MAX)
		(*copies)[sequence]++;
}

static struct sim_flow flow_defaults(struct sim_host *host, struct addr group)
{
	return (struct sim_flow){
		.host = host,
		.index = NO_FLOW,
		.source = host->address,
		.group = group,
		.size = SMALL_PACKET,
		.ttl = IPDEFTTL,
		.window_end = UINT32_MAX,
	};
}

struct sim_flow *sim_flow(struct sim_host *host, struct addr group)
{
	struct sim_flow *flow = sim_alloc(sizeof(*flow));
	struct sim *sim = host->sim;

	assert_true(sim->flow_count < SIM_MAX_FLOWS);
	*flow = flow_defaults(host, group);
	flow->index = sim->flow_count++;
	sim->flows[flow->index] = flow;
	return flow;
}

void sim_flow_send(struct sim_flow *flow)
{
	send_data(flow);
	flow->sent++;
}

static void flow_tick(struct timer *timer)
{
	struct sim_flow *flow = container_of(timer, struct sim_flow, timer);

	sim_flow_start(flow, flow->interval);
}

void sim_flow_start(struct sim_flow *flow, msec_t interval)
{
	flow->interval = interval;
	sim_flow_send(flow);
	timer_start(&flow->host->sim->clock.timers, &flow->timer, interval,
		    flow_tick);
}

void sim_flow_stop(struct sim_flow *flow)
{
	timer_stop(&flow->host->sim->clock.timers, &flow->timer);
}

void sim_inject(struct sim_host *host, struct addr source, struct addr group)
{
	struct sim_flow flow = flow_defaults(host, group);

	flow.source = source;
	send_data(&flow);
}

void sim_measure(struct sim *sim, msec_t duration)
{
	for (struct sim_link *link = sim->links; link; link = link->next)
		memset(link->carried, 0, sizeof(link->carried));
	for (size_t i = 0; i < sim->flow_count; i++) {
		sim->flows[i]->window_start = sim->flows[i]->sent;
		sim->flows[i]->window_end = UINT32_MAX;
	}
	sim_run(sim, duration);
	for (size_t i = 0; i < sim->flow_count; i++)
		sim->flows[i]->window_end = sim->flows[i]->sent;
	sim_run(sim, FLIGHT_TIME);
}

struct sim_tally sim_tally(const struct sim_host *host,
			   const struct sim_flow *flow)
{
	struct sim_tally tally = {};

	for (uint32_t i = flow->window_start;
	     i < flow->window_end && i < flow->sent; i++) {
		unsigned int copies = i < host->copies_size[flow->index]
					      ? host->copies[flow->index][i]
					      : 0;

		tally.sent++;
		if (copies) {
			tally.received++;
			tally.duplicated += copies - 1;
		} else {
			tally.lost++;
		}
	}
	return tally;
}
