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
#include "pimd-ext/io/sockets.h"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/ip6.h>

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

static const struct sock_filter igmp_filter[] = {
	LOAD_META(SKF_AD_PROTOCOL),
	REJECT_UNLESS(ETH_P_IP),
	LOAD_BYTE(offsetof(struct ip, ip_p)),
	REJECT_UNLESS(IPPROTO_IGMP),
	REJECT_OTHER_LINKS,

	/* Multicast Router Discovery has a socket of its own. */
	BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0),
	BPF_STMT(BPF_LD | BPF_B | BPF_IND, 0),
	REJECT_IF(BPF_JEQ, 0x30),
	REJECT_IF(BPF_JEQ, 0x31),
	REJECT_IF(BPF_JEQ, 0x32),
	ACCEPT,
};

static const struct sock_filter mld_filter[] = {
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
	bool ipv4 = family == AF_INET;
	int fd = raw_socket(AF_PACKET, 0);

	if (fd < 0 ||
	    !socket_filter(fd, ipv4 ? igmp_filter : mld_filter,
			   ipv4 ? array_size(igmp_filter)
				: array_size(mld_filter)) ||
	    setsockopt(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &all_groups,
		       sizeof(all_groups)) ||
	    bind(fd, (const struct sockaddr *)&address, sizeof(address)))
		return socket_abandon(fd);
	return fd;
}

unsigned int membership_socket_overflows(int fd)
{
	struct tpacket_stats counts = {};

	getsockopt(fd, SOL_PACKET, PACKET_STATISTICS, &counts,
		   &(socklen_t){ sizeof(counts) });
	return counts.tp_drops;
}

static bool add_router_alert(int fd, int family)
{
	static const uint8_t ipv4[] = { IPOPT_RA, 4, 0, 0 };
	static const uint8_t ipv6[] = {
		0, 0, IP6OPT_ROUTER_ALERT, 2, 0, 0, IP6OPT_PADN, 0,
	};
	bool done = false;

	if (family == AF_INET)
		return !setsockopt(fd, IPPROTO_IP, IP_OPTIONS, ipv4,
				   sizeof(ipv4));
	frr_with_privs (&daemon_privs)
		done = !setsockopt(fd, IPPROTO_IPV6, IPV6_HOPOPTS, ipv6,
				   sizeof(ipv6));
	return done;
}

/* The kernel's defaults suit us: a hop limit of 1, and a copy for our host. */
int membership_socket_open_sender(int family)
{
	static const struct sock_filter nothing = REJECT;
	int fd = raw_socket(family,
			    family == AF_INET ? IPPROTO_IGMP : IPPROTO_ICMPV6);

	if (fd < 0 || !socket_filter(fd, &nothing, 1) ||
	    !add_router_alert(fd, family))
		return socket_abandon(fd);
	return fd;
}

bool membership_socket_send(int fd, int ifindex,
			    const struct membership_packet *packet)
{
	const struct envelope envelope = {
		.ifindex = ifindex,
		.source = packet->source,
		.destination = packet->destination,
		.traffic_class = IPTOS_PREC_INTERNETCONTROL,
	};

	return socket_send(fd, &envelope, packet->data, packet->length);
}
