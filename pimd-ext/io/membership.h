/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The membership engine with its sockets, for one VRF and family.
 *
 * The router keeps one membership_io, and one membership_port for each of its
 * interfaces. A port costs nothing until it is configured.
 */
#ifndef MCAST_IO_MEMBERSHIP_H
#define MCAST_IO_MEMBERSHIP_H

#include "lib/mgmt/debug.h"
#include "pimd-ext/io/membership_join.h"

struct membership_io;
struct membership_port;

/* As in membership_ops. */
struct membership_io_ops {
	void (*interest)(void *owner, struct addr source, struct addr group,
			 enum interest interest);
	bool (*is_ssm)(void *host, struct addr group);
	uint32_t (*routes_left)(void *host);
};

struct membership_port_config {
	struct membership_interface_config engine;
	/* What the router's own host stack joins; the array is copied. */
	struct membership_channel *joins;
	size_t join_count;
};

struct membership_io *membership_io_new(int family, struct timer_queue *timers,
					const struct membership_io_ops *ops,
					void *host);

/* Free the ports first. */
void membership_io_free(struct membership_io *io);

void membership_io_configure(struct membership_io *io,
			     const struct membership_config *config);

/* For membership_ssm_changed(), and for display. */
struct membership *membership_io_engine(const struct membership_io *io);

struct membership_port *membership_port_new(struct membership_io *io,
					    const struct link *link,
					    void *owner);

/* Withdraws all of the port's interest first. */
void membership_port_free(struct membership_port *port);

/* NULL takes IGMP or MLD off the interface. */
void membership_port_configure(struct membership_port *port,
			       const struct membership_port_config *config);

void membership_port_link_changed(struct membership_port *port);

/* NULL while the port has no configuration. */
struct membership_interface *
membership_port_interface(const struct membership_port *port);

/* Why it cannot listen on a link that is up, or NULL. */
const char *membership_port_fault(const struct membership_port *port);

/* The router's own joins, on an interface that belongs to a port. */
const struct host_stack *
membership_host_stack(const struct membership_interface *iface);

/* For debug_register(). */
extern struct debug_flag membership_debug_flags[];

#endif
