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
#include "lib/io/descriptors.h"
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

/* Returns the ifindex. For IPv6, the header comes only as control messages. */
static int read_control(struct msghdr *message, struct pim_packet *packet)
{
	int ifindex = 0;

	for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item;
	     item = CMSG_NXTHDR(message, item)) {
		const void *value = CMSG_DATA(item);
		const struct in6_pktinfo *info = value;

		if (item->cmsg_level == IPPROTO_IP) {
			if (item->cmsg_type == IP_PKTINFO)
				ifindex = ((const struct in_pktinfo *)value)
						  ->ipi_ifindex;
		} else if (item->cmsg_type == IPV6_PKTINFO) {
			ifindex = info->ipi6_ifindex;
			packet->destination = addr_from_v6(info->ipi6_addr);
		} else if (item->cmsg_type == IPV6_TCLASS) {
			packet->traffic_class = *(const int *)value;
		} else if (item->cmsg_type == IPV6_HOPLIMIT) {
			packet->ttl = *(const int *)value;
		}
	}
	return ifindex;
}

static bool strip_ipv4_header(struct pim_packet *packet)
{
	struct ip_header header;

	if (!ip_packet_decode(packet->bytes, packet->length, &header))
		return false;
	packet->source = header.source;
	packet->destination = header.destination;
	packet->traffic_class = header.traffic_class;
	packet->ttl = header.ttl;
	packet->bytes += header.header_length;
	packet->length = header.payload_length;
	return true;
}

static bool read_one(struct pim_socket *socket, int fd)
{
	uint8_t buffer[UINT16_MAX];
	struct cmsghdr control[8];
	struct sockaddr_in6 from = {};
	struct iovec data = { buffer, sizeof(buffer) };
	struct msghdr message = { .msg_name = &from,
				  .msg_namelen = sizeof(from),
				  .msg_iov = &data,
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };
	ssize_t length = recvmsg(fd, &message, 0);
	struct pim_packet packet = { .source = addr_from_v6(from.sin6_addr),
				     .bytes = buffer,
				     .length = length };
	int ifindex;

	if (length < 0)
		return false;
	ifindex = read_control(&message, &packet);
	if (socket->family == AF_INET6 || strip_ipv4_header(&packet))
		socket->receive(socket->context, ifindex, &packet);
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
	read_batch(container_of(watch, struct inlet, watch));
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

static bool filter_by_type(int fd, int family, enum traffic traffic)
{
	enum pim_type type = traffic == SPARE_HELLOS ? PIM_HELLO : PIM_REGISTER;
	const struct sock_filter code[] = {
		/* Only an IPv4 socket sees the IP header. */
		BPF_STMT(family == AF_INET ? BPF_LDX | BPF_B | BPF_MSH
					   : BPF_LDX | BPF_W | BPF_IMM,
			 0),
		BPF_STMT(BPF_LD | BPF_B | BPF_IND, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PIM_VERSION << 4 | type,
			 traffic == CONTROL, traffic != CONTROL),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return socket_filter(fd, code, array_size(code));
}

/* Transparency lets a goodbye come from an address that has just gone. */
static bool set_up_ipv4(int fd)
{
	return socket_set(fd, IPPROTO_IP, IP_PKTINFO, 1) &&
	       socket_set(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0) &&
	       socket_set(fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT) &&
	       socket_set(fd, IPPROTO_IP, IP_TRANSPARENT, 1);
}

static bool set_up_ipv6(int fd, bool registers)
{
	return socket_set(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, 1) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_MTU,
			  registers ? IPV6_MINIMUM_MTU : 0) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_TRANSPARENT, 1);
}

static bool inlet_open(struct pim_socket *socket, struct inlet *inlet,
		       enum traffic traffic)
{
	int family = socket->family;

	inlet->socket = socket;
	inlet->fd = raw_socket(family, IPPROTO_PIM);
	if (inlet->fd < 0 || !filter_by_type(inlet->fd, family, traffic) ||
	    !(family == AF_INET ? set_up_ipv4(inlet->fd)
				: set_up_ipv6(inlet->fd, traffic == REGISTERS)))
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

/* A socket for each, since one may join only 20 groups by default. */
int pim_socket_listen(struct pim_socket *pim_socket, int ifindex)
{
	int family = pim_socket->family;
	int fd = descriptor_admit(socket(family, SOCK_DGRAM | SOCK_CLOEXEC, 0),
				  FOR_PROTOCOLS);
	struct addr group = pim_all_routers(family);
	struct ip_mreqn v4 = { .imr_multiaddr = addr_to_v4(group),
			       .imr_ifindex = ifindex };
	struct ipv6_mreq v6 = { addr_to_v6(group), ifindex };

	if (fd < 0 ||
	    (family == AF_INET ? setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP,
					    &v4, sizeof(v4))
			       : setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP,
					    &v6, sizeof(v6))))
		return socket_abandon(fd);
	return fd;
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

	if (socket->path_mtu && !link)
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
