/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the state tree and the show commands both derive from the engine. */
#ifndef MCAST_NORTHBOUND_PIM_VIEW_H
#define MCAST_NORTHBOUND_PIM_VIEW_H

#include "pimd-ext/io/router.h"
#include "pimd-ext/pim/macros.h"

#include <lib/if.h>

static inline msec_t pim_age(const struct pim *pim, msec_t since)
{
	return timer_now(pim->timers) - since;
}

static inline msec_t pim_time_left(const struct pim *pim, msec_t deadline)
{
	if (deadline == MSEC_NEVER)
		return MSEC_NEVER;
	return MAX(deadline - timer_now(pim->timers), 0);
}

/* NULL while the system has none of that name in the router's VRF. */
static inline const struct interface *port_interface(const struct port *port)
{
	return if_lookup_by_name(port->link.name, port->router->vrf->id);
}

/* Why a port carries no multicast, or NULL if it does. */
static inline const char *port_problem(const struct port *port)
{
	const struct interface *ifp = port_interface(port);

	if (port->pim->slot != SLOT_NONE)
		return NULL;
	if (port->fault)
		return port->fault;
	if (!ifp)
		return "no such interface";
	if (!if_is_operative(ifp))
		return "the link is down";
	return port->router->family == AF_INET ? "no address"
					       : "no link-local address";
}

/* Why PIM does not run on a port, which may be NULL; NULL if it does. */
static inline const char *pim_down_reason(const struct port *port)
{
	if (!port || !port->pim_enabled)
		return "PIM is not enabled";
	return port_problem(port);
}

/* RFC 7761 4.3.3 */
static inline bool pim_lan_delay_enabled(struct pim_iface *iface)
{
	struct pim_neighbor *neighbor;

	frr_each (pim_neighbors, &iface->neighbors, neighbor)
		if (!neighbor->hello.has_lan_prune_delay)
			return false;
	return true;
}

/* NULL for the register tunnel, and for no interface. */
static inline const char *pim_slot_name(const struct pim *pim, slot_t slot)
{
	const struct pim_iface *iface = pim_iface_at(pim, slot);

	return iface ? iface->link->name : NULL;
}

static inline struct addr pim_neighbor_address(const struct pim_neighbor *peer)
{
	return peer ? peer->address : ADDR_ANY;
}

/* Where the route's packets would go, wherever they came from. */
static inline struct ifset pim_route_olist(const struct pim_route *route)
{
	return pim_route_is_star(route) ? pim_immediate_olist(route)
					: pim_inherited_olist_sg(route);
}

#endif
