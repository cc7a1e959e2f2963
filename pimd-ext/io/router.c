// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/channel/transport.h"
#include "lib/io/daemon.h"
#include "lib/io/descriptors.h"
#include "lib/io/loop.h"
#include "lib/io/zebra.h"
#include "lib/mgmt/mgmt.h"
#include "pimd-ext/io/bfd.h"
#include "pimd-ext/io/discovery.h"
#include "pimd-ext/io/keeper.h"
#include "pimd-ext/io/kernel.h"
#include "pimd-ext/io/pim_host.h"
#include "pimd-ext/io/pim_socket.h"
#include "pimd-ext/io/port.h"
#include "pimd-ext/io/trackers.h"

DEFINE_MTYPE_STATIC(MCAST, ROUTER, "Multicast router");

static int router_compare(const struct router *a, const struct router *b)
{
	if (a->vrf->id != b->vrf->id)
		return a->vrf->id < b->vrf->id ? -1 : 1;
	return a->family - b->family;
}

DECLARE_RBTREE_UNIQ(routers, struct router, item, router_compare);

static struct routers_head routers = INIT_RBTREE_UNIQ(routers);

static struct router *router_in(const struct live_vrf *vrf, int family)
{
	struct router key = { .vrf = vrf, .family = family };

	return vrf ? routers_find(&routers, &key) : NULL;
}

struct router *router_get(const char *vrf, int family)
{
	return router_in(live_vrf_named(vrf), family);
}

struct router *router_of_interface(const char *name, int family)
{
	live_vrf_each (vrf)
		if (live_vrf_has_interface(vrf, name))
			return router_in(vrf, family);
	return NULL;
}

static void apply_settings(struct router *router)
{
	if (router->kernel)
		kernel_set_lifetime(router->kernel,
				    router->pim->config.restart_duration);
	if (router->socket)
		pim_socket_set_batch(router->socket, router->read_batch);
}

const char *router_open(struct router *router)
{
	const char *fault = NULL;

	if (!router->kernel)
		router->kernel = kernel_open(router->family, router->vrf->table,
					     pim_host_report, router, &fault);
	if (router->kernel && !router->socket) {
		router->socket = pim_socket_open(router->family, router->vrf,
						 pim_host_receive, router);
		if (!router->socket)
			fault = descriptor_strerror(errno);
	}
	if (!fault && !discovery_open(router))
		fault = descriptor_strerror(errno);
	apply_settings(router);
	return fault;
}

void router_restarted(struct router *router)
{
	const struct pim_restart *restart = &router->pim->restart;

	zlog_notice(
		"Graceful restart of %s in VRF %s is over: %u entries adopted, %u of them stale",
		family2str(router->family), router->vrf->name, restart->adopted,
		restart->stale);
	kernel_sweep_vifs(router->kernel);
	/* An interface may be waiting for one of those vifs. */
	mgmt_apply_soon();
}

static void inherit_table(struct router *router)
{
	const char *fault;

	if (!keeper_has_inherited(router->family, router->vrf->table))
		return;
	router->kernel = kernel_open(router->family, router->vrf->table,
				     pim_host_report, router, &fault);
	if (!router->kernel) {
		zlog_warn("Cannot take over the last pimd's entries: %s",
			  fault);
		return;
	}
	kernel_adopt(router->kernel, router->pim);
	if (!router->pim->restart.waiting)
		kernel_sweep_vifs(router->kernel);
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

static uint32_t routes_left(void *host)
{
	const struct router *router = host;

	return pim_routes_left(router->pim);
}

static const struct membership_io_ops membership_ops = {
	.interest = pass_interest,
	.is_ssm = is_ssm,
	.routes_left = routes_left,
};

/* An interface's settings follow it to the router of another VRF. */
static bool is_misplaced(const struct port *port, bool exists)
{
	const struct live_vrf *vrf = port->router->vrf;

	if (!exists)
		return vrf != live_vrf_default();
	return !live_vrf_has_interface(vrf, port->link.name);
}

static void follow_interface(const struct interface *ifp, bool exists)
{
	struct router *router;

	frr_each (routers, &routers, router) {
		struct port *port = port_find(router, ifp->name);

		if (port && is_misplaced(port, exists))
			mgmt_apply_soon();
		if (ifp->vrf->vrf_id != router->vrf->id)
			continue;
		if (port)
			port_refresh(port, exists ? ifp : NULL);
		ports_borrow_again(router, ifp);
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

static void router_new(const struct live_vrf *vrf, int family)
{
	struct router *router = XCALLOC(MTYPE_ROUTER, sizeof(*router));
	uint64_t seed = 0;

	router->vrf = vrf;
	router->family = family;
	routers_add(&routers, router);

	/* A generation ID must differ even after a restart within a second. */
	arc4random_buf(&seed, sizeof(seed));
	ports_init(&router->ports);
	slots_start(router);
	router->pim = pim_new(router->family, loop_timers(), seed,
			      &pim_host_ops, router);
	router->trackers = trackers_new(router->pim, router->vrf);
	router->membership = membership_io_new(router->family, loop_timers(),
					       &membership_ops, router);
	if (router->family == AF_INET)
		router->channel =
			channel_zebra_open(CHANNEL_PIMD, router->vrf->id,
					   &pim_host_channel_ops, router);
	inherit_table(router);
}

static void router_free(struct router *router)
{
	struct port *port;

	pim_resign(router->pim);
	frr_each_safe (ports, &router->ports, port)
		port_free(port);
	slots_stop(router);
	membership_io_free(router->membership);
	pim_free(router->pim);
	router->pim = NULL;
	trackers_free(router->trackers);
	if (router->channel) {
		channel_goodbye(router->channel);
		channel_zebra_close(router->channel);
	}
	discovery_close(router);
	if (router->socket)
		pim_socket_close(router->socket);
	if (router->kernel)
		kernel_close(router->kernel);
	routers_del(&routers, router);
	XFREE(MTYPE_ROUTER, router);
}

static void add_routers(const struct live_vrf *vrf)
{
	router_new(vrf, AF_INET);
	router_new(vrf, AF_INET6);
}

static void vrf_added(const struct live_vrf *vrf)
{
	add_routers(vrf);
	mgmt_apply_soon();
}

static void vrf_removed(const struct live_vrf *vrf)
{
	router_free(router_in(vrf, AF_INET));
	router_free(router_in(vrf, AF_INET6));
	mgmt_apply_soon();
}

/* The others wait for an interface, so a kernel without IPv6 will do. */
void routers_start(void)
{
	static const struct zebra_listener listener = {
		.interface_changed = interface_changed,
		.interface_removed = interface_removed,
		.vrf_added = vrf_added,
		.vrf_removed = vrf_removed,
	};
	const char *fault;

	keeper_start();
	add_routers(live_vrf_default());
	fault = router_open(router_in(live_vrf_default(), AF_INET));
	if (fault)
		daemon_fail("%s", fault);
	zebra_listen(&listener);
	zebra_connect(ZEBRA_INSTANCE_PIMD);
	bfd_start();
}

void routers_stop(void)
{
	while (routers_count(&routers))
		router_free(routers_first(&routers));
	bfd_stop();
	keeper_stop();
}

const char *routers_restart_obstacle(void)
{
	struct router *router;

	if (!keeper_flush())
		return "its keeper process does not run; the log says why";
	frr_each (routers, &routers, router)
		if (router->kernel && router->pim->config.restart_duration)
			return NULL;
	return "graceful restart is switched off";
}

void routers_leave(void)
{
	struct router *router;

	frr_each_safe (routers, &routers, router) {
		if (router->pim->config.restart_duration)
			pim_prepare_restart(router->pim);
		else
			router_free(router);
	}
	keeper_flush();
}

static void use_in_static_route(struct router *router, const char *name)
{
	struct port *port = port_get(router, name);

	if (port)
		port->in_static_route = true;
}

void router_configure_pim(struct router *router,
			  const struct pim_config *config,
			  const struct port_pim_config *ports, size_t count)
{
	/* A policy's rules can change in place; the default range cannot. */
	bool ssm_may_change = config->ssm_range ||
			      router->pim->config.ssm_range;
	struct port *port;

	pim_configure(router->pim, config);
	apply_settings(router);
	if (ssm_may_change)
		membership_ssm_changed(
			membership_io_engine(router->membership));

	frr_each (ports, &router->ports, port) {
		port->has_pim_settings = false;
		port->in_static_route = false;
	}
	for (size_t i = 0; i < config->static_route_count; i++) {
		use_in_static_route(router, config->static_routes[i].input);
		use_in_static_route(router, config->static_routes[i].output);
	}
	for (size_t i = 0; i < count; i++) {
		port = port_get(router, ports[i].name);
		if (!port)
			continue;
		port_configure_pim(port, &ports[i]);
		discovery_configure(&port->discovery,
				    ports[i].discovery_interval);
	}
	frr_each (ports, &router->ports, port) {
		if (port->has_pim_settings)
			continue;
		port_configure_pim(port, NULL);
		discovery_configure(&port->discovery,
				    DISCOVERY_DEFAULT_INTERVAL);
	}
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
		port_configure_membership(port, &ports[i].config);
	}
	frr_each (ports, &router->ports, port)
		if (!port->membership_enabled)
			port_configure_membership(port, NULL);
	ports_refresh(router);
}

struct router_queue router_queue(const struct router *router)
{
	struct router_queue queue = {};

	if (router->socket)
		pim_socket_queue(router->socket, &queue.bytes, &queue.drops);
	return queue;
}
