// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A port's link is up, as the engines see it, only while it can forward: it has
 * an address, and the kernel has taken it on.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/io/descriptors.h"
#include "lib/io/loop.h"
#include "lib/io/zebra.h"
#include "pimd-ext/io/bfd.h"
#include "pimd-ext/io/discovery.h"
#include "pimd-ext/io/kernel.h"
#include "pimd-ext/io/port.h"
#include "pimd-ext/io/sockets.h"

DEFINE_MTYPE_STATIC(MCAST, PORT, "Multicast interface");
DEFINE_MTYPE_STATIC(MCAST, PORT_ADDRESSES, "Multicast interface addresses");

#define ADDRESSES_TO_LEND 8
#define RETRY_INTERVAL SECONDS(5)

struct port *port_find(struct router *router, const char *name)
{
	struct port key;

	if (strlcpy(key.link.name, name, sizeof(key.link.name)) >=
	    sizeof(key.link.name))
		return NULL;
	return ports_find(&router->ports, &key);
}

struct port *port_by_ifindex(struct router *router, int ifindex)
{
	const struct interface *ifp = if_lookup_by_index(ifindex,
							 router->vrf->id);
	struct port *port = ifp ? port_find(router, ifp->name) : NULL;

	return port && port->link.up ? port : NULL;
}

struct port *port_get(struct router *router, const char *name)
{
	struct port *port = port_find(router, name);

	if (port || strlen(name) >= IFNAMSIZ)
		return port;
	port = XCALLOC(MTYPE_PORT, sizeof(*port));
	port->router = router;
	port->vif = VIF_NONE;
	port->listener = -1;
	strlcpy(port->link.name, name, sizeof(port->link.name));
	ports_add(&router->ports, port);
	port->pim = pim_iface_new(router->pim, &port->link,
				  &pim_iface_config_defaults);
	port->membership = membership_port_new(router->membership, &port->link,
					       port);
	port_init_discovery(port);
	port_configure_pim(port, NULL);
	return port;
}

void port_configure_pim(struct port *port, const struct port_pim_config *config)
{
	struct pim_iface_config settings = config ? config->config
						  : pim_iface_config_defaults;
	bool enabled = config && config->enabled;
	bool switched = enabled != port->pim_enabled;
	struct pim *pim = port->router->pim;

	/* Events on the way up and on the way down both count as PIM's. */
	port->pim_enabled |= enabled;
	settings.stand_in = !enabled && !settings.passive;
	settings.passive |= !enabled;
	pim_iface_configure(port->pim, &settings);

	/* To the engine, an interface that stays up has only changed mode. */
	if (switched && port->pim->slot != SLOT_NONE)
		pim->ops->event(
			pim->host,
			&(struct pim_event){
				.type = enabled ? PIM_EVENT_INTERFACE_UP
						: PIM_EVENT_INTERFACE_DOWN,
				.iface = port->pim,
			});
	port->pim_enabled = enabled;
	port_configure_bfd(port, config && config->bfd,
			   config ? config->bfd_profile : NULL);
	port->has_pim_settings = config != NULL;
	port->use_source = config ? config->use_source : ADDR_ANY;
}

void port_configure_membership(struct port *port,
			       const struct membership_port_config *config)
{
	membership_port_configure(port->membership, config);
	pim_iface_set_learning_time(
		port->pim,
		config ? membership_learning_time(&config->engine) : 0);
}

static void read_addresses(struct link *link, const struct interface *ifp,
			   int family)
{
	size_t count = ifp ? zebra_addresses(ifp, family, NULL, 0) : 0;
	struct zebra_address *found;

	XFREE(MTYPE_PORT_ADDRESSES, link->addresses);
	link->address_count = count;
	if (!count)
		return;

	found = XCALLOC(MTYPE_TMP, count * sizeof(*found));
	link->addresses = XCALLOC(MTYPE_PORT_ADDRESSES,
				  count * sizeof(*link->addresses));
	zebra_addresses(ifp, family, found, count);
	for (size_t i = 0; i < count; i++)
		link->addresses[i] = (struct link_address){ found[i].local,
							    found[i].subnet };
	XFREE(MTYPE_TMP, found);
}

static void read_ipv6_addresses(struct link *link, const struct interface *ifp)
{
	struct zebra_address found[LINK_IPV6_ADDRESSES];
	size_t count = ifp ? zebra_addresses(ifp, AF_INET6, found,
					     array_size(found))
			   : 0;

	link->ipv6_address_count = MIN(count, array_size(found));
	for (size_t i = 0; i < link->ipv6_address_count; i++)
		link->ipv6_addresses[i] = found[i].local;
}

/* In a VRF, its device is the loopback. */
static struct addr loopback_address(struct vrf *vrf)
{
	struct zebra_address found[ADDRESSES_TO_LEND];
	struct interface *ifp;

	FOR_ALL_INTERFACES (vrf, ifp) {
		size_t count;

		if (!if_is_loopback(ifp))
			continue;
		count = zebra_addresses(ifp, AF_INET, found, array_size(found));
		for (size_t i = 0; i < MIN(count, array_size(found)); i++)
			if (addr_is_unicast(found[i].local))
				return found[i].local;
	}
	return ADDR_ANY;
}

/* As in FRR, a link that has only IPv6 addresses uses the loopback's. */
static void borrow_address(struct link *link, const struct interface *ifp)
{
	struct addr address;

	read_ipv6_addresses(link, ifp);
	link->unnumbered = !link->address_count && link->ipv6_address_count;
	address = link->unnumbered ? loopback_address(ifp->vrf) : ADDR_ANY;
	if (addr_is_any(address))
		return;
	link->addresses = XMALLOC(MTYPE_PORT_ADDRESSES,
				  sizeof(*link->addresses));
	*link->addresses =
		(struct link_address){ address, addr_to_host_prefix(address) };
	link->address_count = 1;
}

static bool is_own_address(const struct port *port, struct addr address)
{
	struct in_addr ipv4 = addr_to_v4(address);

	return if_address_is_local(&ipv4, AF_INET, port->router->vrf->id);
}

/* Addresses come and go, so this cannot be checked when it is configured. */
static bool can_use_source(struct port *port)
{
	bool wanted = !addr_is_any(port->use_source);
	bool lacking = wanted && !is_own_address(port, port->use_source);

	if (lacking && !port->lacks_use_source)
		zlog_warn(
			"Ignoring use-source %s on %s while no interface has that address",
			addr_str(port->use_source), port->link.name);
	port->lacks_use_source = lacking;
	return wanted && !lacking;
}

static struct addr choose_primary(struct port *port)
{
	const struct link *link = &port->link;

	if (link->ifindex && can_use_source(port))
		return port->use_source;
	for (size_t i = 0; i < link->address_count; i++) {
		struct addr address = link->addresses[i].local;

		if (addr_is_unicast(address) &&
		    (addr_is_v4(address) || link->loopback ||
		     addr_is_link_local(address)))
			return address;
	}
	return ADDR_ANY;
}

static void retry(struct timer *timer);

static void set_fault(struct port *port, const char *fault)
{
	if (fault && fault != port->fault)
		zlog_warn("Not routing %s multicast on %s: %s",
			  family2str(port->router->family), port->link.name,
			  fault);
	port->fault = fault;
	if (fault)
		timer_start(loop_timers(), &port->retry, RETRY_INTERVAL, retry);
	else
		timer_stop(loop_timers(), &port->retry);
}

/* The protocols say goodbye if the link is still @alive. */
static void detach(struct port *port, bool alive)
{
	port->link.up = alive;
	port->link.primary = ADDR_ANY;
	pim_iface_link_changed(port->pim);
	discovery_link_changed(&port->discovery);
	port->link.up = false;
	membership_port_link_changed(port->membership);

	kernel_remove_vif(port->router->kernel, port->vif);
	loopback_filter_remove(&port->filter);
	close(port->listener);
	port->vif = VIF_NONE;
}

/* Returns why there is none, or NULL. */
static const char *take_slot(struct port *port)
{
	struct kernel *kernel = port->router->kernel;
	const char *fault = NULL;
	struct port *usurper = kernel_has_room(kernel, port->link.ifindex)
				       ? NULL
				       : slots_usurper(port);

	if (usurper) {
		detach(usurper, true);
		set_fault(usurper, kernel_is_full);
	}
	port->vif = kernel_add_vif(kernel, port->link.ifindex, port, &fault);
	return fault;
}

/* Returns why it cannot be done, or NULL. The slot is then given back. */
static const char *join_routers_groups(struct port *port)
{
	int family = port->router->family, ifindex = port->link.ifindex;
	const char *fault;

	if (socket_join(port->listener, ifindex, pim_all_routers(family))) {
		/* Without it, switches only wait for the next Advertisement. */
		socket_join(port->listener, ifindex,
			    discovery_all_routers(family));
		return NULL;
	}
	fault = safe_strerror(errno);
	kernel_remove_vif(port->router->kernel, port->vif);
	port->vif = VIF_NONE;
	return fault;
}

static void stop_doubling(struct port *port)
{
	loopback_filter_add(&port->filter, port->link.ifindex);
	if (port->filter.error)
		zlog_warn(
			"What a program sends on %s will be doubled, as the kernel refuses a filter (clsact, cls_bpf): %s",
			port->link.name, safe_strerror(port->filter.error));
}

/* Returns why it cannot be done, or NULL. */
static const char *attach(struct port *port)
{
	struct router *router = port->router;
	const char *fault = router_open(router);

	if (fault)
		return fault;
	/*
	 * A socket for each port, since one may join only 20 groups by default.
	 * It comes first, as taking a slot resets the device's receive mode.
	 */
	port->listener = descriptor_admit(socket(router->family,
						 SOCK_DGRAM | SOCK_CLOEXEC, 0),
					  FOR_PROTOCOLS);
	if (port->listener < 0)
		return descriptor_strerror(errno);
	fault = take_slot(port) ?: join_routers_groups(port);
	if (fault) {
		close(port->listener);
		return fault;
	}
	if (port->link.loopback && router->family == AF_INET)
		stop_doubling(port);
	port->link.up = true;
	slots_changed(router);
	return NULL;
}

static void follow(struct port *port, const struct interface *ifp)
{
	struct link *link = &port->link;
	int family = port->router->family;
	bool alive = ifp && if_is_operative(ifp);
	struct addr old_primary = link->primary;
	bool was_up = link->up;

	if (link->up && (!alive || ifp->ifindex != link->ifindex))
		detach(port, false);

	link->ifindex = ifp ? ifp->ifindex : 0;
	link->loopback = ifp && if_is_loopback(ifp);
	link->mtu = !ifp ? 0 : family == AF_INET ? ifp->mtu : ifp->mtu6;
	read_addresses(link, ifp, family);
	if (family == AF_INET)
		borrow_address(link, ifp);
	link->primary = choose_primary(port);

	if (!alive || !port_is_in_use(port) || addr_is_any(link->primary)) {
		if (link->up)
			detach(port, true);
		set_fault(port, NULL);
	} else if (!link->up) {
		set_fault(port, attach(port));
	}
	if (was_up && !link->up)
		slots_vacated(port, !port_is_in_use(port));
	pim_iface_link_changed(port->pim);
	membership_port_link_changed(port->membership);
	discovery_link_changed(&port->discovery);
	if (!addr_equal(link->primary, old_primary))
		bfd_link_changed(port);
}

static const struct interface *interface_of(const struct port *port)
{
	return if_lookup_by_name(port->link.name, port->router->vrf->id);
}

/* Nothing tells us when another router ends, or when memory is free again. */
static void retry(struct timer *timer)
{
	struct port *port = container_of(timer, struct port, retry);

	set_fault(port, attach(port));
	if (port->link.up)
		follow(port, interface_of(port));
}

void port_refresh(struct port *port, const struct interface *ifp)
{
	bool was_up = port->link.up;
	struct port *waiting;

	follow(port, ifp);
	if (!was_up || port->link.up)
		return;
	/* There is room in the kernel again. */
	frr_each (ports, &port->router->ports, waiting)
		if (waiting->fault)
			follow(waiting, interface_of(waiting));
}

void ports_borrow_again(struct router *router, const struct interface *lender)
{
	struct port *port;

	frr_each (ports, &router->ports, port)
		if (!strmatch(port->link.name, lender->name) &&
		    ((port->link.unnumbered && if_is_loopback(lender)) ||
		     !addr_is_any(port->use_source)))
			port_refresh(port, interface_of(port));
}

void port_restart(struct port *port)
{
	if (port->link.up)
		detach(port, true);
	follow(port, interface_of(port));
}

struct port_traffic port_traffic(const struct port *port)
{
	if (port->vif == VIF_NONE)
		return (struct port_traffic){};
	return kernel_traffic(port->router->kernel, port->vif);
}

void port_free(struct port *port)
{
	if (port->link.up)
		detach(port, true);
	slots_vacated(port, true);
	membership_port_free(port->membership);
	port_stop_bfd(port);
	timer_stop(loop_timers(), &port->retry);
	pim_iface_free(port->pim);
	ports_del(&port->router->ports, port);
	XFREE(MTYPE_PORT_ADDRESSES, port->link.addresses);
	XFREE(MTYPE_PORT, port);
}

void ports_refresh(struct router *router)
{
	struct port *port;

	frr_each_safe (ports, &router->ports, port) {
		if (port_is_in_use(port))
			continue;
		if (port->has_pim_settings)
			follow(port, interface_of(port));
		else
			port_free(port);
	}
	frr_each (ports, &router->ports, port)
		if (!port->link.up ||
		    !addr_equal(port->link.primary, choose_primary(port)))
			follow(port, interface_of(port));
	slots_changed(router);
}
