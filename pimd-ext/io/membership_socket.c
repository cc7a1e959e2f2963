// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * We listen with a packet socket on each interface. It hears reports for any
 * group without joining it, so the kernel's limits on memberships do not
 * apply, and a flood on one link cannot crowd out another.
 *
 * We send through the IP stack, which knows each kind of link and loops our
 * queries back, so that the router's own host answers them too.
 */
#include "pimd-ext/io/membership_socket.h"

#include "lib/io/daemon.h"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <netinet/ip6.h>
#include <netpacket/packet.h>

/* Room for all the hosts of a busy link to answer one query. */
#define BUFFER_SIZE (4 << 20)

#define VLAN_ID_MASK 0xfff
#define IPV6_HEADER_SIZE 40

#define LOAD_META(field)                                                       \
	BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + (field))
#define LOAD_BYTE(offset) BPF_STMT(BPF_LD | BPF_B | BPF_ABS, offset)
#define ACCEPT BPF_STMT(BPF_RET | BPF_K, UINT32_MAX)
#define REJECT BPF_STMT(BPF_RET | BPF_K, 0)
#define REJECT_IF(test, value)                                                 \
	BPF_JUMP(BPF_JMP | (test) | BPF_K, value, 0, 1), REJECT
#define REJECT_UNLESS(value)                                                   \
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 1, 0), REJECT
#define ACCEPT_IF(value)                                                       \
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, 1), ACCEPT

/* A trunk also shows the frames of its VLANs, which are other links. */
#define REJECT_OTHER_LINKS                                                     \
	LOAD_META(SKF_AD_PKTTYPE), REJECT_IF(BPF_JEQ, PACKET_OTHERHOST),       \
		LOAD_META(SKF_AD_VLAN_TAG_PRESENT),                            \
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 3, 0),                  \
		LOAD_META(SKF_AD_VLAN_TAG), REJECT_IF(BPF_JSET, VLAN_ID_MASK)

static struct sock_filter igmp_filter[] = {
	LOAD_META(SKF_AD_PROTOCOL),
	REJECT_UNLESS(ETH_P_IP),
	LOAD_BYTE(offsetof(struct ip, ip_p)),
	REJECT_UNLESS(IPPROTO_IGMP),
	REJECT_OTHER_LINKS,
	ACCEPT,
};

static struct sock_filter mld_filter[] = {
	LOAD_META(SKF_AD_PROTOCOL),
	REJECT_UNLESS(ETH_P_IPV6),

	/* X becomes the length of the Hop-by-Hop header, if there is one. */
	BPF_STMT(BPF_LDX | BPF_IMM, 0),
	LOAD_BYTE(offsetof(struct ip6_hdr, ip6_nxt)),
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_HOPOPTS, 0, 5),
	LOAD_BYTE(IPV6_HEADER_SIZE + offsetof(struct ip6_hbh, ip6h_len)),
	BPF_STMT(BPF_ALU | BPF_LSH | BPF_K, 3),
	BPF_STMT(BPF_ALU | BPF_ADD | BPF_K, 8),
	BPF_STMT(BPF_MISC | BPF_TAX, 0),
	LOAD_BYTE(IPV6_HEADER_SIZE + offsetof(struct ip6_hbh, ip6h_nxt)),
	REJECT_UNLESS(IPPROTO_ICMPV6),
	REJECT_OTHER_LINKS,

	/* Query, MLDv1 Report, Done, MLDv2 Report. */
	BPF_STMT(BPF_LD | BPF_B | BPF_IND, IPV6_HEADER_SIZE),
	ACCEPT_IF(130),
	ACCEPT_IF(131),
	ACCEPT_IF(132),
	ACCEPT_IF(143),
	REJECT,
};

static struct sock_filter deaf_filter[] = { REJECT };

#define set_option(fd, level, name, value)                                     \
	(setsockopt(fd, level, name, &(value), sizeof(value)) == 0)

#define PROGRAM(filter) ((struct sock_fprog){ array_size(filter), filter })

static int open_filtered(int domain, int type, int protocol,
			 struct sock_fprog filter)
{
	const int size = BUFFER_SIZE;
	int fd = -1;

	frr_with_privs (&daemon_privs) {
		fd = socket(domain, type | SOCK_NONBLOCK | SOCK_CLOEXEC,
			    protocol);
		if (fd < 0)
			return -1;
		/* A user namespace may not exceed the sysctls. */
		if (!set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, size))
			(void)set_option(fd, SOL_SOCKET, SO_RCVBUF, size);
		if (!set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, size))
			(void)set_option(fd, SOL_SOCKET, SO_SNDBUF, size);
	}
	if (set_option(fd, SOL_SOCKET, SO_ATTACH_FILTER, filter))
		return fd;
	close(fd);
	return -1;
}

int membership_socket_listen(int family, int ifindex)
{
	/* Only ETH_P_ALL shows what our own host sends. */
	const struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ALL),
		.sll_ifindex = ifindex,
	};
	const struct packet_mreq all_groups = {
		.mr_ifindex = ifindex,
		.mr_type = PACKET_MR_ALLMULTI,
	};
	int fd = open_filtered(AF_PACKET, SOCK_DGRAM, 0,
			       family == AF_INET ? PROGRAM(igmp_filter)
						 : PROGRAM(mld_filter));

	if (fd < 0 ||
	    (set_option(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, all_groups) &&
	     bind(fd, (const struct sockaddr *)&address, sizeof(address)) == 0))
		return fd;
	close(fd);
	return -1;
}

/* The hop limit of multicast is 1 already. */
static bool set_headers(int fd, int family)
{
	static const uint8_t ipv4_alert[] = { IPOPT_RA, 4, 0, 0 };
	static const uint8_t ipv6_alert[] = {
		0, 0, IP6OPT_ROUTER_ALERT, 2, 0, 0, IP6OPT_PADN, 0,
	};
	const int precedence = IPTOS_PREC_INTERNETCONTROL;
	bool done = false;

	if (family == AF_INET)
		return set_option(fd, IPPROTO_IP, IP_OPTIONS, ipv4_alert) &&
		       set_option(fd, IPPROTO_IP, IP_TOS, precedence);
	frr_with_privs (&daemon_privs)
		done = set_option(fd, IPPROTO_IPV6, IPV6_HOPOPTS, ipv6_alert);
	return done && set_option(fd, IPPROTO_IPV6, IPV6_TCLASS, precedence);
}

int membership_socket_open_sender(int family)
{
	int fd = open_filtered(family, SOCK_RAW,
			       family == AF_INET ? IPPROTO_IGMP
						 : IPPROTO_ICMPV6,
			       PROGRAM(deaf_filter));

	if (fd < 0 || set_headers(fd, family))
		return fd;
	close(fd);
	return -1;
}

static void set_control(struct msghdr *message, int level, int type,
			const void *value, size_t size)
{
	struct cmsghdr *control = message->msg_control;

	control->cmsg_level = level;
	control->cmsg_type = type;
	control->cmsg_len = CMSG_LEN(size);
	memcpy(CMSG_DATA(control), value, size);
	message->msg_controllen = CMSG_SPACE(size);
}

int membership_socket_send(int fd, int ifindex,
			   const struct membership_packet *packet)
{
	union {
		struct cmsghdr aligned;
		char bytes[CMSG_SPACE(sizeof(struct in6_pktinfo))];
	} control = {};
	struct sockaddr_storage to = membership_sockaddr(packet->destination);
	struct iovec data = { (void *)packet->data, packet->length };
	struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &control,
	};

	if (to.ss_family == AF_INET) {
		struct in_pktinfo from = {
			.ipi_ifindex = ifindex,
			.ipi_spec_dst = addr_to_v4(packet->source),
		};

		set_control(&message, IPPROTO_IP, IP_PKTINFO, &from,
			    sizeof(from));
	} else {
		struct in6_pktinfo from = {
			.ipi6_ifindex = ifindex,
			.ipi6_addr = addr_to_v6(packet->source),
		};

		set_control(&message, IPPROTO_IPV6, IPV6_PKTINFO, &from,
			    sizeof(from));
	}
	return sendmsg(fd, &message, 0) < 0 ? -1 : 0;
}

struct sockaddr_storage membership_sockaddr(struct addr addr)
{
	union {
		struct sockaddr_storage any;
		struct sockaddr_in ipv4;
		struct sockaddr_in6 ipv6;
	} address = { .any.ss_family = addr_family(addr) };

	if (addr_is_v4(addr))
		address.ipv4.sin_addr = addr_to_v4(addr);
	else
		address.ipv6.sin6_addr = addr_to_v6(addr);
	return address.any;
}
