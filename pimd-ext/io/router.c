// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/channel/transport.h"
#include "lib/io/daemon.h"
#include "lib/io/loop.h"
#include "lib/io/zebra.h"
#include "pimd-ext/io/kernel.h"
#include "pimd-ext/io/pim_host.h"
#include "pimd-ext/io/pim_socket.h"
#include "pimd-ext/io/port.h"
#include "pimd-ext/io/trackers.h"

static struct router routers[] = {
	{ .family = AF_INET, .vrf_id = VRF_DEFAULT },
	{ .family = AF_INET6, .vrf_id = VRF_DEFAULT },
};

#define each_router(router)                                                    \
	for (struct router *router = routers;                                  \
	     (router) < routers + array_size(routers); (router)++)

struct router *router_get(int family)
{
	struct router *router = &routers[family == AF_INET6];

	return router->pim ? router : NULL;
}

const char *router_open(struct router *router)
{
	const char *fault = NULL;

	if (!router->kernel)
		router->kernel = kernel_open(router->family, pim_host_report,
					     router, &fault);
	if (router->kernel && !router->socket) {
		router->socket = pim_socket_open(router->family,
						 pim_host_receive, router);
		if (!router->socket)
			fault = safe_strerror(errno);
	}
	return fault;
}

static void pass_interest(void *owner, struct addr source, struct addr group,
			  enum interest interest)
{
	const struct port *port = owner;

	pim_set_local_interest(port->pim, source, group, interest);
}

static bool is_ssm(void *host, struct addr group)
{
	const struct router *router = host;

	return pim_is_ssm(router->pim, group);
}

static const struct membership_io_ops membership_ops = {
	.interest = pass_interest,
	.is_ssm = is_ssm,
};

static void follow_interface(const struct interface *ifp, bool exists)
{
	each_router (router) {
		struct port *port;

		if (!router->pim || ifp->vrf->vrf_id != router->vrf_id)
			continue;
		port = port_find(router, ifp->name);
		if (port)
			port_refresh(port, exists ? ifp : NULL);
		trackers_addresses_changed(router->trackers);
	}
}

static void interface_changed(struct interface *ifp)
{
	follow_interface(ifp, true);
}

static void interface_removed(struct interface *ifp)
{
	follow_interface(ifp, false);
}

static const struct zebra_listener zebra_listener = {
	.interface_changed = interface_changed,
	.interface_removed = interface_removed,
};

static void router_start(struct router *router)
{
	uint64_t seed = 0;

	/* A generation ID must differ even after a restart within a second. */
	arc4random_buf(&seed, sizeof(seed));
	ports_init(&router->ports);
	router->pim = pim_new(router->family, loop_timers(), seed,
			      &pim_host_ops, router);
	router->trackers = trackers_new(router->pim, router->vrf_id);
	router->membership = membership_io_new(router->family, loop_timers(),
					       &membership_ops, router);
	if (router->family == AF_INET)
		router->channel =
			channel_zebra_open(CHANNEL_PIMD, router->vrf_id,
					   &pim_host_channel_ops, router);
}

/* IPv6 waits for its first interface, so a kernel without it will do. */
void routers_start(void)
{
	const char *fault = router_open(&routers[0]);

	if (fault)
		daemon_fail("%s", fault);
	each_router (router)
		router_start(router);
	zebra_listen(&zebra_listener);
	zebra_connect(ZEBRA_INSTANCE_PIMD);
}

static void router_stop(struct router *router)
{
	struct port *port;

	frr_each_safe (ports, &router->ports, port)
		port_free(port);
	membership_io_free(router->membership);
	pim_free(router->pim);
	router->pim = NULL;
	trackers_free(router->trackers);
	if (router->channel) {
		channel_goodbye(router->channel);
		channel_zebra_close(router->channel);
	}
	if (router->socket)
		pim_socket_close(router->socket);
	if (router->kernel)
		kernel_close(router->kernel);
}

void routers_stop(void)
{
	each_router (router)
		router_stop(router);
}

void router_configure_pim(struct router *router,
			  const struct pim_config *config,
			  const struct port_pim_config *ports, size_t count)
{
	struct port *port;

	pim_configure(router->pim, config);
	membership_ssm_changed(membership_io_engine(router->membership));

	frr_each (ports, &router->ports, port)
		port->has_pim_settings = false;
	for (size_t i = 0; i < count; i++) {
		port = port_get(router, ports[i].name);
		if (port)
			port_configure_pim(port, &ports[i]);
	}
	frr_each (ports, &router->ports, port)
		if (!port->has_pim_settings)
			port_configure_pim(port, NULL);
	ports_refresh(router);
}

void router_configure_membership(struct router *router,
				 const struct membership_config *config,
				 const struct port_membership_config *ports,
				 size_t count)
{
	struct port *port;

	membership_io_configure(router->membership, config);

	frr_each (ports, &router->ports, port)
		port->membership_enabled = false;
	for (size_t i = 0; i < count; i++) {
		port = port_get(router, ports[i].name);
		if (!port)
			continue;
		port->membership_enabled = true;
		membership_port_configure(port->membership, &ports[i].config);
	}
	frr_each (ports, &router->ports, port)
		if (!port->membership_enabled)
			membership_port_configure(port->membership, NULL);
	ports_refresh(router);
}

struct router_queue router_queue(const struct router *router)
{
	struct router_queue queue = {};

	if (router->socket)
		pim_socket_queue(router->socket, &queue.bytes, &queue.drops);
	return queue;
}
