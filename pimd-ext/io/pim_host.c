// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/io/zebra.h"
#include "pimd-ext/io/bfd.h"
#include "pimd-ext/io/debug.h"
#include "pimd-ext/io/pim_host.h"
#include "pimd-ext/io/pim_socket.h"
#include "pimd-ext/io/port.h"
#include "pimd-ext/io/trackers.h"

static void (*event_handler)(struct router *, const struct pim_event *);

static void send_message(void *host, const struct link *link,
			 const struct pim_packet *packet)
{
	enum pim_type type = packet->bytes[0] & 0xf;
	struct router *router = host;

	debug_message(router->family, "Sent", link, packet);
	if (pim_socket_send(router->socket, link, packet))
		return;
	router_log_failure(router, "Cannot send a PIM %s from %s to %s",
			   pim_type_name(type), addr_str(packet->source),
			   link ? link->name : addr_str(packet->destination));
	if (link && type == PIM_HELLO)
		port_find(router, link->name)->pim->counters.hellos_unsent++;
}

/* libfrr looks an index up in every VRF, whichever it is given. */
static bool is_in_vrf(const struct router *router, int ifindex)
{
	const struct interface *ifp = if_lookup_by_index(ifindex,
							 router->vrf->id);

	return ifp && ifp->vrf->vrf_id == router->vrf->id;
}

void pim_host_receive(void *context, int ifindex,
		      const struct pim_packet *packet)
{
	struct router *router = context;
	struct port *port = port_by_ifindex(router, ifindex);

	/* By default, Linux gives the default VRF's sockets every VRF's. */
	if (!is_in_vrf(router, ifindex))
		return;
	debug_message(router->family, "Received", port ? &port->link : NULL,
		      packet);
	pim_receive(router->pim, port ? port->pim : NULL, packet);
}

static void track(void *host, struct addr address)
{
	const struct router *router = host;

	trackers_start(router->trackers, address);
}

static void untrack(void *host, struct addr address)
{
	const struct router *router = host;

	trackers_stop(router->trackers, address);
}

static int vif_of(const struct router *router, slot_t slot)
{
	const struct pim_iface *iface = pim_iface_at(router->pim, slot);

	if (iface)
		return port_of(iface)->vif;
	return slot == SLOT_REGISTER ? VIF_REGISTER : VIF_NONE;
}

static bool install(void *host, struct addr source, struct addr group,
		    const struct pim_entry *entry)
{
	struct router *router = host;
	int iif = vif_of(router, entry->iif), oifs[SLOT_COUNT];
	size_t count = 0;

	ifset_each (entry->oifs, slot) {
		oifs[count] = vif_of(router, slot);
		count += oifs[count] != VIF_NONE;
	}
	debug_entry(router->pim, source, group, entry);
	if (kernel_install(router->kernel, source, group, iif, oifs, count))
		return true;
	router_log_failure(router,
			   "The kernel refuses (%s,%s), to be tried again",
			   addr_str(source), addr_str(group));
	return false;
}

static void remove_entry(void *host, struct addr source, struct addr group)
{
	struct router *router = host;

	debug_entry(router->pim, source, group, NULL);
	if (!kernel_remove(router->kernel, source, group))
		router_log_failure(router,
				   "Cannot remove (%s,%s) from the kernel",
				   addr_str(source), addr_str(group));
}

static bool read_usage(void *host, struct addr source, struct addr group,
		       struct pim_usage *usage)
{
	const struct router *router = host;

	return kernel_usage(router->kernel, source, group, usage);
}

static msec_t idle_time(void *host, struct addr source, struct addr group)
{
	const struct router *router = host;

	return kernel_idle_time(router->kernel, source, group);
}

static void relay(void *host, const struct link *link, const uint8_t *data,
		  size_t length)
{
	struct router *router = host;

	if (!pim_socket_relay(router->socket, link, data, length))
		router_log_failure(router,
				   "Cannot forward a packet of %zu bytes on %s",
				   length, link->name);
}

bool pim_host_report(void *context, const struct kernel_report *report)
{
	const struct router *router = context;
	const struct port *port = report->owner;

	if (report->type == KERNEL_TAPPED) {
		pim_data_tapped(router->pim, report->data, report->length);
		return true;
	}
	if (debugging(router->family, DEBUG_KERNEL))
		zlog_debug("A packet of (%s,%s) on %s %s",
			   addr_str(report->source), addr_str(report->group),
			   port->link.name,
			   report->type == KERNEL_STRAY ? "failed the RPF check"
							: "has no entry");
	if (report->type == KERNEL_STRAY)
		pim_data_stray(port->pim, report->source, report->group,
			       report->data, report->length);
	else
		pim_data_unresolved(port->pim, report->source, report->group);
	return pim_route_find(router->pim, report->source, report->group);
}

static void local_source(void *host, struct addr source, struct addr group,
			 struct addr rp, bool active)
{
	const struct router *router = host;

	if (router->channel)
		channel_local_source(router->channel, source, group, rp,
				     active);
}

static void group_wanted(void *host, struct addr group, bool wanted)
{
	const struct router *router = host;

	if (router->channel)
		channel_group_wanted(router->channel, group, wanted);
}

static void local_source_data(void *host, struct addr source, struct addr group,
			      const uint8_t *data, size_t length)
{
	const struct router *router = host;

	if (router->channel)
		channel_local_data(router->channel, data, length);
}

static void remote_source(void *context, struct addr source, struct addr group,
			  bool present)
{
	const struct router *router = context;

	if (router->pim)
		pim_set_remote_source(router->pim, source, group, present);
}

static void remote_source_denied(void *context, struct addr source,
				 struct addr group)
{
	struct router *router = context;

	if (router->pim)
		pim_deny_remote_source(router->pim, source, group);
}

static void remote_data(void *context, const uint8_t *packet, size_t length)
{
	const struct router *router = context;

	pim_remote_source_data(router->pim, packet, length);
}

void routers_on_pim_event(void (*handler)(struct router *router,
					  const struct pim_event *event))
{
	event_handler = handler;
}

static void pass_event(void *host, const struct pim_event *event)
{
	bfd_follow(event);
	if (event->type == PIM_EVENT_RESTARTED)
		router_restarted(host);
	else if (event_handler)
		event_handler(host, event);
}

const struct pim_ops pim_host_ops = {
	.send = send_message,
	.track = track,
	.untrack = untrack,
	.install = install,
	.remove = remove_entry,
	.usage = read_usage,
	.idle_time = idle_time,
	.relay = relay,
	.local_source = local_source,
	.group_wanted = group_wanted,
	.local_source_data = local_source_data,
	.event = pass_event,
};

const struct channel_ops pim_host_channel_ops = {
	.remote_source = remote_source,
	.remote_source_denied = remote_source_denied,
	.remote_data = remote_data,
};
