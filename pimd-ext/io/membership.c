// SPDX-License-Identifier: GPL-2.0-or-later
#include "pimd-ext/io/membership.h"

#include "lib/base/mtype.h"
#include "lib/io/descriptors.h"
#include "lib/io/loop.h"
#include "pimd-ext/io/membership_socket.h"
#include "pimd-ext/io/sockets.h"
#include "pimd-ext/membership/state.h"

#include <lib/log.h>

#define RETRY_INTERVAL SECONDS(10)

DEFINE_MTYPE_STATIC(MCAST, MEMBER_IO, "IGMP/MLD sockets");
DEFINE_MTYPE_STATIC(MCAST, MEMBER_PORT, "IGMP/MLD port");

struct membership_io {
	struct membership *engine;
	const struct membership_io_ops *ops;
	void *host;
	/* -1 until there is a listener. */
	int sender;
	struct ratelimit error_log;
};

struct membership_port {
	struct membership_io *io;
	const struct link *link;
	void *owner;
	struct membership_interface *iface;

	/* Where the listener is; zero while there is none. */
	int ifindex;
	struct watch listener;
	/* Why there is none, or NULL. */
	const char *fault;
	struct host_stack host_stack;
	/* Runs while the kernel denies us a socket or a join. */
	struct timer retry;
};

enum topic {
	TOPIC_EVENTS,
	TOPIC_PACKETS,
	TOPIC_COUNT
};

struct debug_flag membership_debug_flags[] = {
	{ .name = "igmp events" },
	{ .name = "igmp packets" },
	{ .name = "mld events" },
	{ .name = "mld packets" },
	{},
};

static int port_family(const struct membership_port *port)
{
	return port->io->engine->family;
}

static bool is_debugged(const struct membership_port *port, enum topic topic)
{
	size_t first = port_family(port) == AF_INET ? 0 : TOPIC_COUNT;

	return membership_debug_flags[first + topic].on;
}

static void log_failure(struct membership_port *port, const char *action,
			int error)
{
	if (ratelimit_allows(&port->io->error_log, membership_now(port->iface)))
		zlog_warn("%s on %s: cannot %s: %s",
			  membership_protocol_name(port_family(port)),
			  port->link->name, action, descriptor_strerror(error));
}

static void log_packet(const struct membership_port *port,
		       const struct membership_packet *packet)
{
	static const char *const kinds[KIND_COUNT] = {
		[KIND_UNKNOWN] = "unknown message",
		[KIND_GENERAL_QUERY] = "general query",
		[KIND_GROUP_QUERY] = "group query",
		[KIND_SOURCE_QUERY] = "source query",
		[KIND_REPORT] = "report",
		[KIND_LEAVE] = "leave",
	};
	int family = port_family(port);
	struct membership_message message;
	bool bad = membership_decode(family, packet, &message) != FAULT_NONE;

	zlog_debug("%s on %s: %sversion %u %s from %s to %s, %zu bytes",
		   membership_protocol_name(family), port->link->name,
		   bad ? "malformed " : "",
		   membership_version_of(family, message.dialect),
		   kinds[message.kind], addr_str_in(family, packet->source),
		   addr_str_in(family, packet->destination), packet->length);
}

static bool send_packet(void *owner, const struct membership_packet *packet)
{
	struct membership_port *port = owner;

	/* One who cannot hear the answers should not become the querier. */
	if (port->fault)
		return false;
	if (membership_socket_send(port->io->sender, port->link->ifindex,
				   packet))
		return true;
	log_failure(port, "send a query", errno);
	return false;
}

static void pass_interest(void *owner, struct addr source, struct addr group,
			  enum interest interest)
{
	static const char *const states[] = {
		[INTEREST_NONE] = "no longer named",
		[INTEREST_INCLUDE] = "wanted",
		[INTEREST_EXCLUDE] = "excluded",
	};
	struct membership_port *port = owner;

	if (is_debugged(port, TOPIC_EVENTS))
		zlog_debug("%s on %s: (%s,%s) is %s",
			   membership_protocol_name(port_family(port)),
			   port->link->name, addr_str(source), addr_str(group),
			   states[interest]);
	port->io->ops->interest(port->owner, source, group, interest);
}

static bool is_ssm(void *host, struct addr group)
{
	struct membership_io *io = host;

	return io->ops->is_ssm(io->host, group);
}

static uint32_t routes_left(void *host)
{
	const struct membership_io *io = host;

	return io->ops->routes_left(io->host);
}

static const struct membership_ops engine_ops = {
	.send = send_packet,
	.interest = pass_interest,
	.is_ssm = is_ssm,
	.routes_left = routes_left,
};

static void note_overflows(struct membership_port *port)
{
	unsigned int lost = membership_socket_overflows(port->listener.fd);

	if (!lost)
		return;
	membership_count_overflows(port->iface, lost);
	log_failure(port, "keep up with the link's messages", ENOBUFS);
}

static void listener_ready(struct watch *watch)
{
	struct membership_port *port =
		container_of(watch, struct membership_port, listener);
	uint8_t bytes[UINT16_MAX];
	struct membership_packet packet;
	msec_t end = timer_now(loop_timers()) + READ_TIME;

	note_overflows(port);
	for (int i = 0; i < READ_BATCH && timer_now(loop_timers()) <= end;
	     i++) {
		ssize_t length = recv(watch->fd, bytes, sizeof(bytes), 0);

		if (length < 0)
			return;
		if (is_debugged(port, TOPIC_PACKETS) &&
		    membership_unwrap(port_family(port), bytes, length,
				      &packet) == FAULT_NONE)
			log_packet(port, &packet);
		membership_receive_ip(port->iface, bytes, length);
	}
}

/* Returns why the listener could not be moved there, or NULL. */
static const char *listen_on(struct membership_port *port, int ifindex)
{
	struct membership_io *io = port->io;
	int fd = port->listener.fd;

	if (ifindex == port->ifindex)
		return NULL;
	if (port->ifindex) {
		watch_stop(&port->listener);
		close(fd);
		port->ifindex = 0;
	}
	if (!ifindex)
		return NULL;

	if (io->sender < 0)
		io->sender = membership_socket_open_sender(port_family(port));
	fd = io->sender < 0
		     ? -1
		     : membership_socket_listen(port_family(port), ifindex);
	if (fd < 0)
		return descriptor_strerror(errno);
	watch_read(&port->listener, fd, listener_ready);
	port->ifindex = ifindex;
	return NULL;
}

static void set_fault(struct membership_port *port, const char *fault)
{
	bool recovered = port->fault && port->ifindex;

	if (fault && fault != port->fault)
		zlog_warn("Not hearing %s on %s: %s",
			  membership_protocol_name(port_family(port)),
			  port->link->name, fault);
	port->fault = fault;
	if (recovered)
		membership_query_once(port->iface, 0);
}

static void retry_fired(struct timer *timer);

/* The listener comes first, so that it hears the reports of our own joins. */
static void update_sockets(struct membership_port *port)
{
	struct timer_queue *timers = port->io->engine->timers;
	int error;

	set_fault(port,
		  listen_on(port, port->iface ? port->iface->ifindex : 0));
	error = host_stack_attach(&port->host_stack, port->ifindex);
	if (error)
		log_failure(port, "join every group", error);
	if (error || port->fault)
		timer_start(timers, &port->retry, RETRY_INTERVAL, retry_fired);
	else
		timer_stop(timers, &port->retry);
}

static void retry_fired(struct timer *timer)
{
	update_sockets(container_of(timer, struct membership_port, retry));
}

struct membership_io *membership_io_new(int family, struct timer_queue *timers,
					const struct membership_io_ops *ops,
					void *host)
{
	struct membership_io *io = XCALLOC(MTYPE_MEMBER_IO, sizeof(*io));

	io->ops = ops;
	io->host = host;
	io->sender = -1;
	io->engine = membership_new(family, timers, &engine_ops, io);
	return io;
}

void membership_io_free(struct membership_io *io)
{
	membership_free(io->engine);
	if (io->sender >= 0)
		close(io->sender);
	XFREE(MTYPE_MEMBER_IO, io);
}

void membership_io_configure(struct membership_io *io,
			     const struct membership_config *config)
{
	struct membership_interface *iface;

	membership_configure(io->engine, config);
	frr_each (membership_interfaces, &io->engine->interfaces, iface)
		update_sockets(iface->owner);
}

struct membership *membership_io_engine(const struct membership_io *io)
{
	return io->engine;
}

struct membership_port *membership_port_new(struct membership_io *io,
					    const struct link *link,
					    void *owner)
{
	struct membership_port *port = XCALLOC(MTYPE_MEMBER_PORT,
					       sizeof(*port));

	port->io = io;
	port->link = link;
	port->owner = owner;
	host_stack_init(&port->host_stack);
	return port;
}

void membership_port_free(struct membership_port *port)
{
	membership_port_configure(port, NULL);
	XFREE(MTYPE_MEMBER_PORT, port);
}

void membership_port_configure(struct membership_port *port,
			       const struct membership_port_config *config)
{
	if (config) {
		if (!port->iface)
			port->iface = membership_interface_new(
				port->io->engine, port->link, port);
		membership_interface_configure(port->iface, &config->engine);
		host_stack_configure(&port->host_stack, config->joins,
				     config->join_count);
	} else if (port->iface) {
		membership_interface_free(port->iface);
		port->iface = NULL;
		host_stack_configure(&port->host_stack, NULL, 0);
	}
	update_sockets(port);
}

void membership_port_link_changed(struct membership_port *port)
{
	if (!port->iface)
		return;
	membership_link_changed(port->iface);
	update_sockets(port);
}

struct membership_interface *
membership_port_interface(const struct membership_port *port)
{
	return port->iface;
}

const char *membership_port_fault(const struct membership_port *port)
{
	return port->fault;
}

const struct host_stack *
membership_host_stack(const struct membership_interface *iface)
{
	const struct membership_port *port = iface->owner;

	return &port->host_stack;
}
