// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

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
