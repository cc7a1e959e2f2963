// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Registers have a socket of their own, so that a flood of them cannot crowd
 * out Hellos or Joins in either direction.
 *
 * Hellos must stay in order with the Joins around them, and so share their
 * socket. A spare one gets copies, which count only while that one overflows.
 */
#include <zebra.h>

#include <linux/sock_diag.h>

#include "lib/base/mtype.h"
#include "lib/io/daemon.h"
#include "lib/io/loop.h"
#include "pimd-ext/io/path_mtu.h"
#include "pimd-ext/io/pim_socket.h"
#include "pimd-ext/io/sockets.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_SOCKET, "PIM sockets");

enum traffic {
	CONTROL,
	REGISTERS,
	SPARE_HELLOS,
};

struct inlet {
	struct pim_socket *socket;
	int fd;
	struct watch watch;
};

struct pim_socket {
	unsigned int batch;
	int family;
	struct inlet control;
	struct inlet registers;
	struct inlet spare;
	/* What the control socket had dropped when the spare was last empty. */
	uint32_t drops_made_up;
	int relay;
	/* NULL for IPv4, where routers fragment. */
	struct path_mtu *path_mtu;
	void (*receive)(void *context, int ifindex, const struct pim_packet *);
	void *context;
};

static bool read_one(struct pim_socket *socket, int fd)
{
	struct datagram datagram;
	const struct envelope *envelope = &datagram.envelope;

	if (!socket_receive(fd, socket->family, &datagram))
		return false;
	socket->receive(socket->context, envelope->ifindex,
			&(struct pim_packet){
				.source = envelope->source,
				.destination = envelope->destination,
				.traffic_class = envelope->traffic_class,
				.ttl = envelope->ttl,
				.bytes = datagram.bytes,
				.length = datagram.length,
			});
	return true;
}

/* Returns whether the socket is empty. */
static bool read_batch(struct inlet *inlet)
{
	unsigned int left = inlet->socket->batch ?: READ_BATCH;
	msec_t end = timer_now(loop_timers()) + READ_TIME;

	do {
		if (!read_one(inlet->socket, inlet->fd))
			return true;
	} while (--left && timer_now(loop_timers()) <= end);
	return false;
}

static void read_messages(struct watch *watch)
{
	struct inlet *inlet = container_of(watch, struct inlet, watch);

	/* A Register must not overtake the Prune that was sent before it. */
	if (inlet == &inlet->socket->registers)
		read_batch(&inlet->socket->control);
	read_batch(inlet);
}

static uint32_t memory_info(int fd, size_t item)
{
	uint32_t info[SK_MEMINFO_VARS] = {};
	socklen_t size = sizeof(info);

	getsockopt(fd, SOL_SOCKET, SO_MEMINFO, info, &size);
	return info[item];
}

static void read_spare_hellos(struct watch *watch)
{
	struct pim_socket *socket = container_of(watch, struct pim_socket,
						 spare.watch);
	uint32_t drops = memory_info(socket->control.fd, SK_MEMINFO_DROPS);

	if (drops == socket->drops_made_up) {
		for (int i = 0; i < READ_BATCH; i++)
			if (recv(watch->fd, NULL, 0, 0) < 0)
				break;
	} else if (read_batch(&socket->spare)) {
		socket->drops_made_up = drops;
	}
}

void pim_socket_set_batch(struct pim_socket *socket, unsigned int messages)
{
	socket->batch = messages;
}

static bool set_up(int fd, int family, enum traffic traffic)
{
	enum pim_type type = traffic == SPARE_HELLOS ? PIM_HELLO : PIM_REGISTER;

	if (!socket_filter_type(fd, family, PIM_VERSION << 4 | type,
				traffic != CONTROL) ||
	    !socket_set_up(fd, family))
		return false;
	if (family == AF_INET)
		return socket_set(fd, IPPROTO_IP, IP_MTU_DISCOVER,
				  IP_PMTUDISC_DONT);
	return traffic != REGISTERS ||
	       socket_set(fd, IPPROTO_IPV6, IPV6_MTU, IPV6_MINIMUM_MTU);
}

static bool inlet_open(struct pim_socket *socket, struct inlet *inlet,
		       enum traffic traffic)
{
	int family = socket->family;

	inlet->socket = socket;
	inlet->fd = raw_socket(family, IPPROTO_PIM);
	if (inlet->fd < 0 || !set_up(inlet->fd, family, traffic))
		return false;
	watch_read(&inlet->watch, inlet->fd,
		   traffic == SPARE_HELLOS ? read_spare_hellos : read_messages);
	return true;
}

static bool open_all(struct pim_socket *socket, const struct live_vrf *vrf)
{
	socket->relay = raw_socket(socket->family, IPPROTO_RAW);
	return socket->relay >= 0 &&
	       socket_deafen(socket->relay, socket->family) &&
	       inlet_open(socket, &socket->control, CONTROL) &&
	       inlet_open(socket, &socket->registers, REGISTERS) &&
	       inlet_open(socket, &socket->spare, SPARE_HELLOS) &&
	       live_vrf_bind(vrf, socket->relay) &&
	       live_vrf_bind(vrf, socket->control.fd) &&
	       live_vrf_bind(vrf, socket->spare.fd) &&
	       live_vrf_bind(vrf, socket->registers.fd) &&
	       (socket->family == AF_INET ||
		(socket->path_mtu = path_mtu_open(vrf, socket->registers.fd)));
}

struct pim_socket *pim_socket_open(int family, const struct live_vrf *vrf,
				   void (*receive)(void *context, int ifindex,
						   const struct pim_packet *),
				   void *context)
{
	struct pim_socket *socket = XCALLOC(MTYPE_PIM_SOCKET, sizeof(*socket));
	int error = 0;

	socket->family = family;
	socket->receive = receive;
	socket->context = context;
	socket->control.fd = -1;
	socket->registers.fd = -1;
	socket->spare.fd = -1;
	frr_with_privs (&daemon_privs) {
		if (!open_all(socket, vrf))
			error = errno;
	}
	if (!error)
		return socket;
	pim_socket_close(socket);
	errno = error;
	return NULL;
}

void pim_socket_close(struct pim_socket *socket)
{
	if (socket->path_mtu)
		path_mtu_close(socket->path_mtu);
	watch_stop(&socket->control.watch);
	watch_stop(&socket->registers.watch);
	watch_stop(&socket->spare.watch);
	socket_abandon(socket->control.fd);
	socket_abandon(socket->registers.fd);
	socket_abandon(socket->spare.fd);
	socket_abandon(socket->relay);
	XFREE(MTYPE_PIM_SOCKET, socket);
}

void pim_socket_queue(const struct pim_socket *socket, uint32_t *bytes,
		      uint32_t *drops)
{
	const int fds[] = { socket->control.fd, socket->registers.fd };

	*bytes = 0;
	*drops = 0;
	for (size_t i = 0; i < array_size(fds); i++) {
		*bytes += memory_info(fds[i], SK_MEMINFO_RMEM_ALLOC);
		*drops += memory_info(fds[i], SK_MEMINFO_DROPS);
	}
}

bool pim_socket_send(struct pim_socket *socket, const struct link *link,
		     const struct pim_packet *packet)
{
	enum pim_type type = packet->bytes[0] & 0xf;
	/* An answer to a forged address can linger in the socket's buffer. */
	bool is_register = type == PIM_REGISTER || type == PIM_REGISTER_STOP;
	struct envelope envelope = { link ? link->ifindex : 0, packet->source,
				     packet->destination, packet->traffic_class,
				     packet->ttl };

	if (socket->path_mtu && is_register)
		return path_mtu_send(socket->path_mtu, &envelope, packet->bytes,
				     packet->length);
	return socket_send(is_register ? socket->registers.fd
				       : socket->control.fd,
			   &envelope, packet->bytes, packet->length);
}

/* The kernel fragments what it forwards, but not what a raw socket gives it. */
static bool relay_in_fragments(int fd, const struct envelope *envelope,
			       const uint8_t *data,
			       const struct ip_header *header, size_t mtu)
{
	size_t step = (mtu - header->header_length) / 8 * 8;
	uint8_t fragment[UINT16_MAX];

	for (size_t offset = 0; offset < header->payload_length;
	     offset += step) {
		size_t length = ip_fragment(fragment, data, header, offset,
					    step);

		if (!socket_send(fd, envelope, fragment, length))
			return false;
	}
	return true;
}

bool pim_socket_relay(struct pim_socket *socket, const struct link *link,
		      const uint8_t *data, size_t length)
{
	struct envelope envelope = { .ifindex = link->ifindex };
	struct ip_header header;

	if (!ip_packet_decode(data, length, &header)) {
		errno = EINVAL;
		return false;
	}
	envelope.destination = header.destination;
	if (length > link->mtu && link->mtu >= header.header_length + 8 &&
	    ip_may_fragment(data, &header))
		return relay_in_fragments(socket->relay, &envelope, data,
					  &header, link->mtu);
	return socket_send(socket->relay, &envelope, data, length);
}
