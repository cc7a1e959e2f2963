// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/ip.h"
#include "lib/io/daemon.h"
#include "lib/io/descriptors.h"
#include "pimd-ext/io/sockets.h"

#define BUFFER_SIZE (8 << 20)

bool socket_set(int fd, int level, int option, int value)
{
	return !setsockopt(fd, level, option, &value, sizeof(value));
}

int raw_socket(int family, int protocol)
{
	int type = (family == AF_PACKET ? SOCK_DGRAM : SOCK_RAW) |
		   SOCK_NONBLOCK | SOCK_CLOEXEC;
	int fd = -1, error = 0;

	frr_with_privs (&daemon_privs) {
		fd = descriptor_admit(socket(family, type, protocol),
				      FOR_PROTOCOLS);
		error = errno;
		if (fd < 0)
			break;
		/* In a container, only the system's maximum is to be had. */
		if (!socket_set(fd, SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_SIZE))
			socket_set(fd, SOL_SOCKET, SO_RCVBUF, BUFFER_SIZE);
		if (!socket_set(fd, SOL_SOCKET, SO_SNDBUFFORCE, BUFFER_SIZE))
			socket_set(fd, SOL_SOCKET, SO_SNDBUF, BUFFER_SIZE);
	}
	errno = error;
	return fd;
}

int socket_abandon(int fd)
{
	int error = errno;

	if (fd >= 0)
		close(fd);
	errno = error;
	return -1;
}

bool socket_filter(int fd, const struct sock_filter *code, size_t count)
{
	struct sock_fprog program = { count, (struct sock_filter *)code };

	return !setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program,
			   sizeof(program));
}

bool socket_filter_type(int fd, int family, uint8_t type, bool wanted)
{
	const struct sock_filter code[] = {
		/* Only an IPv4 socket sees the IP header. */
		BPF_STMT(family == AF_INET ? BPF_LDX | BPF_B | BPF_MSH
					   : BPF_LDX | BPF_W | BPF_IMM,
			 0),
		BPF_STMT(BPF_LD | BPF_B | BPF_IND, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, type, !wanted, wanted),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return socket_filter(fd, code, array_size(code));
}

/* Transparency lets a goodbye come from an address that has just gone. */
bool socket_set_up(int fd, int family)
{
	if (family == AF_INET)
		return socket_set(fd, IPPROTO_IP, IP_PKTINFO, 1) &&
		       socket_set(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0) &&
		       socket_set(fd, IPPROTO_IP, IP_TRANSPARENT, 1);
	return socket_set(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, 1) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
	       socket_set(fd, IPPROTO_IPV6, IPV6_TRANSPARENT, 1);
}

bool socket_join(int fd, int ifindex, struct addr group)
{
	struct ip_mreqn v4 = { .imr_multiaddr = addr_to_v4(group),
			       .imr_ifindex = ifindex };
	struct ipv6_mreq v6 = { addr_to_v6(group), ifindex };

	if (addr_is_v4(group))
		return !setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &v4,
				   sizeof(v4));
	return !setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &v6, sizeof(v6));
}

bool socket_deafen(int fd, int family)
{
	static const struct sock_filter nothing = BPF_STMT(BPF_RET | BPF_K, 0);

	return socket_filter(fd, &nothing, 1) &&
	       (family == AF_INET
			? socket_set(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0)
			: socket_set(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0));
}

static void add_control(struct msghdr *message, int level, int type,
			const void *value, size_t size)
{
	struct cmsghdr *item = (void *)((uint8_t *)message->msg_control +
					message->msg_controllen);

	item->cmsg_level = level;
	item->cmsg_type = type;
	item->cmsg_len = CMSG_LEN(size);
	memcpy(CMSG_DATA(item), value, size);
	message->msg_controllen += CMSG_SPACE(size);
}

static bool send_ipv4(int fd, struct msghdr message,
		      const struct envelope *envelope)
{
	int traffic_class = envelope->traffic_class, ttl = envelope->ttl;
	struct sockaddr_in to = { .sin_family = AF_INET,
				  .sin_addr =
					  addr_to_v4(envelope->destination) };
	struct in_pktinfo info = { .ipi_ifindex = envelope->ifindex,
				   .ipi_spec_dst =
					   addr_to_v4(envelope->source) };

	message.msg_name = &to;
	message.msg_namelen = sizeof(to);
	add_control(&message, IPPROTO_IP, IP_PKTINFO, &info, sizeof(info));
	add_control(&message, IPPROTO_IP, IP_TOS, &traffic_class, sizeof(int));
	if (ttl)
		add_control(&message, IPPROTO_IP, IP_TTL, &ttl, sizeof(ttl));
	return sendmsg(fd, &message, 0) >= 0;
}

static bool send_ipv6(int fd, struct msghdr message,
		      const struct envelope *envelope)
{
	int traffic_class = envelope->traffic_class, ttl = envelope->ttl;
	struct sockaddr_in6 to = { .sin6_family = AF_INET6,
				   .sin6_addr =
					   addr_to_v6(envelope->destination) };
	struct in6_pktinfo info = { .ipi6_ifindex = envelope->ifindex,
				    .ipi6_addr = addr_to_v6(envelope->source) };

	message.msg_name = &to;
	message.msg_namelen = sizeof(to);
	add_control(&message, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof(info));
	add_control(&message, IPPROTO_IPV6, IPV6_TCLASS, &traffic_class,
		    sizeof(int));
	if (ttl)
		add_control(&message, IPPROTO_IPV6, IPV6_HOPLIMIT, &ttl,
			    sizeof(ttl));
	return sendmsg(fd, &message, 0) >= 0;
}

bool socket_send(int fd, const struct envelope *envelope, const uint8_t *bytes,
		 size_t length)
{
	struct cmsghdr control[8] = {};
	struct iovec data = { (void *)bytes, length };
	struct msghdr message = { .msg_iov = &data,
				  .msg_iovlen = 1,
				  .msg_control = control };

	if (addr_is_v4(envelope->destination))
		return send_ipv4(fd, message, envelope);
	return send_ipv6(fd, message, envelope);
}

/* For IPv6, the header comes only as control messages. */
static void read_control(struct msghdr *message, struct envelope *envelope)
{
	for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item;
	     item = CMSG_NXTHDR(message, item)) {
		const void *value = CMSG_DATA(item);
		const struct in_pktinfo *v4 = value;
		const struct in6_pktinfo *v6 = value;

		if (item->cmsg_level == IPPROTO_IP) {
			if (item->cmsg_type == IP_PKTINFO)
				envelope->ifindex = v4->ipi_ifindex;
		} else if (item->cmsg_type == IPV6_PKTINFO) {
			envelope->ifindex = (int)v6->ipi6_ifindex;
			envelope->destination = addr_from_v6(v6->ipi6_addr);
		} else if (item->cmsg_type == IPV6_TCLASS) {
			envelope->traffic_class = *(const int *)value;
		} else if (item->cmsg_type == IPV6_HOPLIMIT) {
			envelope->ttl = *(const int *)value;
		}
	}
}

static bool strip_ipv4_header(struct datagram *datagram)
{
	struct envelope *envelope = &datagram->envelope;
	struct ip_header header;

	if (!ip_packet_decode(datagram->bytes, datagram->length, &header))
		return false;
	envelope->source = header.source;
	envelope->destination = header.destination;
	envelope->traffic_class = header.traffic_class;
	envelope->ttl = header.ttl;
	datagram->bytes += header.header_length;
	datagram->length = header.payload_length;
	return true;
}

bool socket_receive(int fd, int family, struct datagram *datagram)
{
	struct cmsghdr control[8];
	struct sockaddr_in6 from = {};
	struct iovec data = { datagram->buffer, sizeof(datagram->buffer) };
	struct msghdr message = { .msg_name = &from,
				  .msg_namelen = sizeof(from),
				  .msg_iov = &data,
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };
	ssize_t length = recvmsg(fd, &message, 0);

	if (length < 0)
		return false;
	datagram->envelope =
		(struct envelope){ .source = addr_from_v6(from.sin6_addr) };
	datagram->bytes = datagram->buffer;
	datagram->length = length;
	read_control(&message, &datagram->envelope);
	return family == AF_INET6 || strip_ipv4_header(datagram);
}
