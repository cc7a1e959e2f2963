// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Multicast forwarding as in Linux's ipmr.c and ip6mr.c, with the habits that
 * make a routing daemon's life hard: a flow without an entry is reported once
 * and little of it is kept, and packets on the wrong interface are reported
 * rarely. Changing an entry counts as a use of it.
 */
#include <zebra.h>

#include "tests/sim/internal.h"

#define HELD_MAX 4
#define OUTPUTS_MAX 31
#define UNRESOLVED_TIME SECONDS(10)
#define STRAY_REPORT_INTERVAL SECONDS(3)

struct held_packet {
	struct sim_port *port;
	uint8_t *bytes;
	size_t length;
};

struct sim_entry {
	struct sim_entries_item in_router;
	struct sim_router *router;
	struct addr source;
	struct addr group;

	/* Runs while the entry is unresolved. */
	struct timer unresolved;
	struct held_packet held[HELD_MAX];
	size_t held_count;

	struct pim_entry forwarding;
	/* Slots end with their daemon. Then the ports are known by ifindex. */
	bool orphaned;
	int input;
	int outputs[OUTPUTS_MAX];
	size_t output_count;

	struct pim_usage usage;
	msec_t last_use;
	msec_t last_stray_report;
};

static int entry_compare(const struct sim_entry *a, const struct sim_entry *b)
{
	int order = addr_compare(a->group, b->group);

	return order ? order : addr_compare(a->source, b->source);
}

DECLARE_RBTREE_UNIQ(sim_entries, struct sim_entry, in_router, entry_compare);

static struct sim_entry *find(struct sim_router *router, struct addr source,
			      struct addr group)
{
	struct sim_entry key;

	key.source = source;
	key.group = group;
	return sim_entries_find(&router->entries, &key);
}

static struct sim_entry *find_resolved(struct sim_router *router,
				       struct addr source, struct addr group)
{
	struct sim_entry *entry = find(router, source, group);

	return entry && !timer_running(&entry->unresolved) ? entry : NULL;
}

static struct sim_entry *entry_new(struct sim_router *router,
				   struct addr source, struct addr group)
{
	struct sim_entry *entry = sim_alloc(sizeof(*entry));

	entry->router = router;
	entry->source = source;
	entry->group = group;
	sim_entries_add(&router->entries, entry);
	return entry;
}

static void entry_free(struct sim_entry *entry)
{
	timer_stop(&entry->router->sim->clock.timers, &entry->unresolved);
	for (size_t i = 0; i < entry->held_count; i++)
		free(entry->held[i].bytes);
	sim_entries_del(&entry->router->entries, entry);
	free(entry);
}

static slot_t slot_of(const struct sim_port *port)
{
	return port->iface ? port->iface->slot : SLOT_NONE;
}

static void report_unresolved(struct sim_event *event)
{
	struct ip_header ip = sim_packet(event->bytes, event->length).ip;

	if (slot_of(event->port) != SLOT_NONE)
		pim_data_unresolved(event->port->iface, ip.source,
				    ip.destination);
}

static void report_stray(struct sim_event *event)
{
	struct ip_header ip = sim_packet(event->bytes, event->length).ip;

	if (slot_of(event->port) != SLOT_NONE)
		pim_data_stray(event->port->iface, ip.source, ip.destination,
			       event->bytes, event->length);
}

static void report_tapped(struct sim_event *event)
{
	pim_data_tapped(event->router->pim, event->bytes, event->length);
}

static void upcall(struct sim_router *router, struct sim_port *port,
		   void (*report)(struct sim_event *event),
		   const struct sim_packet *packet)
{
	router->upcalls++;
	sim_for_daemon(router, router->latency, report, packet->bytes,
		       packet->length)
		->port = port;
}

static void drop_stray(struct sim_entry *entry, struct sim_port *port,
		       const struct sim_packet *packet)
{
	struct sim *sim = entry->router->sim;

	entry->usage.strays++;
	if (slot_of(port) == SLOT_NONE ||
	    sim_now(sim) <= entry->last_stray_report + STRAY_REPORT_INTERVAL)
		return;
	entry->last_stray_report = sim_now(sim);
	sim_trace(sim, 2, entry->router->name, "reports a stray on %s",
		  port->link->name);
	upcall(entry->router, port, report_stray, packet);
}

static bool is_input(const struct sim_entry *entry, const struct sim_port *port)
{
	if (!entry->orphaned)
		return slot_of(port) == entry->forwarding.iif;
	return entry->input == port->system.ifindex;
}

static void forward_orphan(const struct sim_entry *entry, const uint8_t *bytes,
			   size_t length)
{
	for (size_t i = 0; i < entry->output_count; i++)
		sim_router_port_each (entry->router, port)
			if (port->system.ifindex == entry->outputs[i])
				sim_transmit(port, bytes, length);
}

static void forward(struct sim_entry *entry, struct sim_port *port,
		    const struct sim_packet *packet)
{
	static uint8_t copy[SIM_MAX_PACKET];
	struct sim_router *router = entry->router;

	entry->usage.bytes += packet->length;
	entry->last_use = sim_now(router->sim);
	if (!is_input(entry, port)) {
		drop_stray(entry, port, packet);
		return;
	}
	entry->usage.packets++;
	if (packet->ip.ttl <= 1)
		return;

	memcpy(copy, packet->bytes, packet->length);
	ip_set_ttl(copy, &packet->ip, packet->ip.ttl - 1);
	if (entry->orphaned) {
		forward_orphan(entry, copy, packet->length);
		return;
	}
	ifset_each (entry->forwarding.oifs, slot) {
		struct pim_iface *iface = pim_iface_at(router->pim, slot);

		if (slot == SLOT_REGISTER)
			upcall(router, port, report_tapped, packet);
		else if (iface)
			sim_transmit(sim_port_of(iface->link), copy,
				     packet->length);
	}
}

static void unresolved_expire(struct timer *timer)
{
	entry_free(container_of(timer, struct sim_entry, unresolved));
}

static void hold(struct sim_entry *entry, struct sim_port *port,
		 const struct sim_packet *packet)
{
	uint8_t *bytes;

	if (entry->held_count == HELD_MAX)
		return;
	bytes = memcpy(sim_alloc(packet->length), packet->bytes,
		       packet->length);
	entry->held[entry->held_count++] =
		(struct held_packet){ port, bytes, packet->length };
}

void sim_kernel_input(struct sim_router *router, struct sim_port *port,
		      const struct sim_packet *packet)
{
	const struct ip_header *ip = &packet->ip;
	struct sim_entry *entry = find(router, ip->source, ip->destination);

	if (entry && !timer_running(&entry->unresolved)) {
		forward(entry, port, packet);
		return;
	}
	if (slot_of(port) == SLOT_NONE)
		return;
	if (!entry) {
		entry = entry_new(router, ip->source, ip->destination);
		timer_start(&router->sim->clock.timers, &entry->unresolved,
			    UNRESOLVED_TIME, unresolved_expire);
		upcall(router, port, report_unresolved, packet);
	}
	hold(entry, port, packet);
}

bool sim_kernel_install(void *host, struct addr source, struct addr group,
			const struct pim_entry *forwarding)
{
	struct sim_router *router = host;
	struct sim_entry *entry = find(router, source, group);

	assert_true(forwarding->iif < SLOT_COUNT);
	assert_false(addr_is_any(source));
	if (router->kernel_full)
		return false;
	if (!entry)
		entry = entry_new(router, source, group);
	router->actions++;
	entry->forwarding = *forwarding;
	entry->orphaned = false;
	entry->last_use = sim_now(router->sim);
	sim_trace_entry(router, source, group, forwarding);

	timer_stop(&router->sim->clock.timers, &entry->unresolved);
	for (size_t i = 0; i < entry->held_count; i++) {
		struct held_packet *held = &entry->held[i];
		struct sim_packet packet = sim_packet(held->bytes,
						      held->length);

		forward(entry, held->port, &packet);
		free(held->bytes);
	}
	entry->held_count = 0;
	return true;
}

void sim_kernel_remove(void *host, struct addr source, struct addr group)
{
	struct sim_entry *entry = find_resolved(host, source, group);

	if (!entry) {
		fail_msg("no entry (%s,%s)", addr_str(source), addr_str(group));
		return;
	}
	if (entry->router->kept)
		return;
	entry->router->actions++;
	sim_trace_entry(host, source, group, NULL);
	entry_free(entry);
}

bool sim_kernel_usage(void *host, struct addr source, struct addr group,
		      struct pim_usage *usage)
{
	struct sim_entry *entry = find_resolved(host, source, group);

	if (entry)
		*usage = entry->usage;
	return entry != NULL;
}

msec_t sim_kernel_idle_time(void *host, struct addr source, struct addr group)
{
	struct sim_entry *entry = find_resolved(host, source, group);

	return entry ? sim_now(entry->router->sim) - entry->last_use : 0;
}

void sim_kernel_init(struct sim_router *router)
{
	sim_entries_init(&router->entries);
}

void sim_kernel_flush(struct sim_router *router)
{
	struct sim_entry *entry;

	frr_each_safe (sim_entries, &router->entries, entry)
		entry_free(entry);
}

static void orphan(struct sim_entry *entry)
{
	const struct pim *pim = entry->router->pim;
	const struct pim_iface *iface = pim_iface_at(pim,
						     entry->forwarding.iif);

	entry->orphaned = true;
	entry->input = iface ? iface->link->ifindex : 0;
	entry->output_count = 0;
	ifset_each (entry->forwarding.oifs, slot) {
		iface = pim_iface_at(pim, slot);
		if (iface && entry->output_count < OUTPUTS_MAX)
			entry->outputs[entry->output_count++] =
				iface->link->ifindex;
	}
}

void sim_kernel_keep(struct sim_router *router)
{
	struct sim_entry *entry;

	router->kept = true;
	frr_each_safe (sim_entries, &router->entries, entry) {
		if (timer_running(&entry->unresolved))
			entry_free(entry);
		else if (!entry->orphaned)
			orphan(entry);
	}
}

void sim_kernel_hand_over(struct sim_router *router)
{
	struct sim_entry *entry;

	router->kept = false;
	frr_each_safe (sim_entries, &router->entries, entry) {
		struct pim_leftover leftover = {
			.source = entry->source,
			.group = entry->group,
			.input = entry->input,
			.outputs = entry->outputs,
			.output_count = entry->output_count,
			.usage = entry->usage,
			.idle_time = sim_now(router->sim) - entry->last_use,
		};

		if (entry->orphaned)
			pim_adopt(router->pim, &leftover);
		else
			entry_free(entry);
	}
}

const struct pim_entry *sim_entry(struct sim_router *router, struct addr source,
				  struct addr group)
{
	struct sim_entry *entry = find_resolved(router, source, group);

	return entry ? &entry->forwarding : NULL;
}

size_t sim_entry_count(struct sim_router *router)
{
	struct sim_entry *entry;
	size_t count = 0;

	frr_each (sim_entries, &router->entries, entry)
		count += !timer_running(&entry->unresolved);
	return count;
}

bool sim_forwards(struct sim_router *router, struct addr source,
		  struct addr group, struct sim_link *link)
{
	const struct pim_entry *entry = sim_entry(router, source, group);

	return entry && entry->iif != SLOT_REGISTER &&
	       ifset_has(entry->oifs, slot_of(sim_port(router, link)));
}
