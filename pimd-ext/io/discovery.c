// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/io/daemon.h"
#include "pimd-ext/io/discovery.h"
#include "pimd-ext/io/membership_socket.h"
#include "pimd-ext/io/port.h"
#include "pimd-ext/io/sockets.h"

static void send_message(void *owner, const struct membership_packet *packet)
{
	const struct port *port = owner;
	struct router *router = port->router;

	if (!membership_socket_send(router->discovery.fd, port->link.ifindex,
				    packet))
		router_log_failure(router,
				   "Cannot tell the switches on %s of us",
				   port->link.name);
}

static const struct membership_interface *membership_of(void *owner)
{
	const struct port *port = owner;

	return membership_port_interface(port->membership);
}

void port_init_discovery(struct port *port)
{
	static const struct discovery_ops ops = { .send = send_message,
						  .membership = membership_of };

	port->discovery = (struct discovery){ .link = &port->link,
					      .timers = loop_timers(),
					      .ops = &ops,
					      .owner = port };
	arc4random_buf(&port->discovery.rng, sizeof(port->discovery.rng));
	discovery_configure(&port->discovery, DISCOVERY_DEFAULT_INTERVAL);
}

static void read_solicitations(struct watch *watch)
{
	struct router *router = container_of(watch, struct router, discovery);
	struct datagram datagram;

	for (int i = 0; i < READ_BATCH &&
			socket_receive(watch->fd, router->family, &datagram);
	     i++) {
		const struct envelope *envelope = &datagram.envelope;
		struct port *port = port_by_ifindex(router, envelope->ifindex);
		struct membership_packet packet = {
			.source = envelope->source,
			.destination = envelope->destination,
			.data = datagram.bytes,
			.length = datagram.length,
		};

		if (port)
			discovery_receive(&port->discovery, &packet);
	}
}

static bool take_solicitations(int fd, int family)
{
	uint8_t type = discovery_number(family, DISCOVERY_SOLICITATION);
	bool done = false;

	frr_with_privs (&daemon_privs)
		done = socket_set_up(fd, family) &&
		       socket_filter_type(fd, family, type, true);
	return done;
}

bool discovery_open(struct router *router)
{
	int fd;

	if (router->discovery.ready)
		return true;
	fd = membership_socket_open_sender(router->family);
	if (fd < 0 || !live_vrf_bind(router->vrf, fd) ||
	    !take_solicitations(fd, router->family)) {
		socket_abandon(fd);
		return false;
	}
	watch_read(&router->discovery, fd, read_solicitations);
	return true;
}

void discovery_close(struct router *router)
{
	int fd = router->discovery.fd;

	if (!router->discovery.ready)
		return;
	watch_stop(&router->discovery);
	close(fd);
}
