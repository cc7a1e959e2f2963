/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A multicast router for one VRF and family: the PIM and membership engines,
 * joined to each other, their sockets, the kernel and zebra.
 *
 * The northbound layer configures it through these calls, and reads its state
 * from the engines.
 */
#ifndef MCAST_IO_ROUTER_H
#define MCAST_IO_ROUTER_H

#include "lib/io/loop.h"
#include "lib/io/vrf.h"
#include "pimd-ext/io/kernel.h"
#include "pimd-ext/io/loopback.h"
#include "pimd-ext/io/membership.h"
#include "pimd-ext/io/slots.h"
#include "pimd-ext/membership/discovery.h"
#include "pimd-ext/pim/state.h"

PREDECL_RBTREE_UNIQ(ports);
PREDECL_RBTREE_UNIQ(routers);

/* An interface that is configured for PIM or membership. It may be absent. */
struct port {
	struct ports_item in_router;
	struct router *router;
	struct link link;

	bool pim_enabled;
	bool membership_enabled;
	bool in_static_route;
	/* A boundary, say, which holds without PIM too. */
	bool has_pim_settings;
	/* What is configured to be link.primary, or ADDR_ANY. */
	struct addr use_source;
	bool lacks_use_source;
	/* Never NULL: without PIM it is passive, and serves the members. */
	struct pim_iface *pim;
	struct membership_port *membership;
	struct discovery discovery;

	bool bfd_enabled;
	char *bfd_profile;
	/* A Hello for neighbours that BFD may have made drop us. */
	struct timer bfd_greeting;

	/* The kernel's number for it, or -1. */
	int vif;
	/* Holds the memberships of routers' groups while there is a vif. */
	int listener;
	struct loopback_filter filter;
	/* Why an interface that is up is not used, or NULL. */
	const char *fault;
	struct timer retry;
};

struct router {
	struct routers_item item;
	int family;
	const struct live_vrf *vrf;
	struct pim *pim;
	struct membership_io *membership;
	/* By name. */
	struct ports_head ports;
	struct slots slots;

	/* NULL until the family is in use. */
	struct kernel *kernel;
	struct pim_socket *socket;
	struct watch discovery;
	/* Messages to read from the socket in one turn; zero for the usual. */
	unsigned int read_batch;
	/* To msdpd; NULL for IPv6. */
	struct channel *channel;
	struct trackers *trackers;
	struct ratelimit log_limit;
};

static inline int port_compare(const struct port *a, const struct port *b)
{
	return strcmp(a->link.name, b->link.name);
}

DECLARE_RBTREE_UNIQ(ports, struct port, in_router, port_compare);

/* From the one call to the other, each VRF that exists has its routers. */
void routers_start(void);
void routers_stop(void);

/* As in struct daemon. */
const char *routers_restart_obstacle(void);
void routers_leave(void);

/* NULL if there is no such VRF, and in a dry run. */
struct router *router_get(const char *vrf, int family);

/* The router that an interface belongs to; if it is absent, the default. */
struct router *router_of_interface(const char *name, int family);

struct port *port_find(struct router *router, const char *name);

static inline struct port *port_of(const struct pim_iface *iface)
{
	return container_of((struct link *)iface->link, struct port, link);
}

struct port_pim_config {
	const char *name;
	bool enabled;
	struct addr use_source;
	bool bfd;
	const char *bfd_profile;
	/* Zero for no Multicast Router Discovery. */
	msec_t discovery_interval;
	struct pim_iface_config config;
};

struct port_membership_config {
	const char *name;
	struct membership_port_config config;
};

/*
 * Each takes all of the protocol's interfaces in the router's VRF, and disables
 * it on the rest. mgmt_apply_soon() is called when those may have changed.
 */
void router_configure_pim(struct router *router,
			  const struct pim_config *config,
			  const struct port_pim_config *ports, size_t count);
void router_configure_membership(struct router *router,
				 const struct membership_config *config,
				 const struct port_membership_config *ports,
				 size_t count);

/* PIM messages that wait to be read, and those that found no room. */
struct router_queue {
	uint32_t bytes;
	uint32_t drops;
};

struct router_queue router_queue(const struct router *router);

/* What the kernel has forwarded since the port came up. */
struct port_traffic port_traffic(const struct port *port);

/* Stops and starts both protocols. */
void port_restart(struct port *port);

/* Who logs the PIM engine's events and turns them into notifications. */
void routers_on_pim_event(void (*handler)(struct router *router,
					  const struct pim_event *event));

#endif
