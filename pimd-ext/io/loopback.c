// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/pkt_cls.h>
#include <linux/pkt_sched.h>

#include "lib/io/daemon.h"
#include "pimd-ext/io/loopback.h"
#include "pimd-ext/io/netlink.h"
#include "pimd-ext/io/sockets.h"

/* PIM's protocol number, to tell the filter by. */
#define PRIORITY 103
/* The filter's handle tells the next pimd whose qdisc it is in. */
#define HANDLE(own_qdisc) (PRIORITY + !(own_qdisc))
#define INGRESS TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS)
#define EGRESS TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS)

#define LOAD_IP_BYTE(field)                                                    \
	BPF_STMT(BPF_LD | BPF_B | BPF_ABS,                                     \
		 SKF_NET_OFF + (int)offsetof(struct ip, field))

/* With a TTL of 0, the copy is all that there is. */
static const struct sock_filter drop_copies[] = {
	BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_PKTTYPE),
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_LOOPBACK, 0, 6),
	LOAD_IP_BYTE(ip_ttl),
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 4, 0),
	LOAD_IP_BYTE(ip_dst),
	BPF_STMT(BPF_ALU | BPF_AND | BPF_K, 0xf0),
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 224, 0, 1),
	BPF_STMT(BPF_RET | BPF_K, TC_ACT_SHOT),
	BPF_STMT(BPF_RET | BPF_K, TC_ACT_UNSPEC),
};

struct tc_message {
	struct nlmsghdr header;
	struct tcmsg tc;
	uint8_t attributes[256];
};

static struct tc_message tc_begin(int type, int flags, int ifindex,
				  uint32_t parent)
{
	return (struct tc_message){
		.header.nlmsg_len = NLMSG_LENGTH(sizeof(struct tcmsg)),
		.header.nlmsg_type = type,
		.header.nlmsg_flags = NLM_F_REQUEST | flags,
		.tc.tcm_ifindex = ifindex,
		.tc.tcm_parent = parent,
	};
}

/* Returns an errno value; 0 on success, and ENOENT for an empty list. */
static int tc_request(struct tc_message *message)
{
	const struct nlmsgerr *error = NLMSG_DATA(&message->header);
	int fd = -1, result = 0;

	frr_with_privs (&daemon_privs) {
		fd = netlink_open();
		if (fd < 0 ||
		    send(fd, message, message->header.nlmsg_len, 0) < 0 ||
		    recv(fd, message, sizeof(*message), 0) < 0)
			result = errno;
		else if (message->header.nlmsg_type == NLMSG_ERROR)
			result = -error->error;
		else if (message->header.nlmsg_type == NLMSG_DONE)
			result = ENOENT;
	}
	socket_abandon(fd);
	return result;
}

static int change_qdisc(int type, int flags, int ifindex)
{
	struct tc_message message = tc_begin(type, NLM_F_ACK | flags, ifindex,
					     TC_H_CLSACT);

	message.tc.tcm_handle = TC_H_MAJ(TC_H_CLSACT);
	netlink_add(&message.header, TCA_KIND, "clsact", sizeof("clsact"));
	return tc_request(&message);
}

static int change_filter(int type, int flags, int ifindex, bool own_qdisc)
{
	struct tc_message message = tc_begin(type, NLM_F_ACK | flags, ifindex,
					     INGRESS);
	struct nlmsghdr *header = &message.header;
	uint16_t length = array_size(drop_copies);
	uint32_t direct = TCA_BPF_FLAG_ACT_DIRECT;
	struct rtattr *options;

	message.tc.tcm_handle = HANDLE(own_qdisc);
	message.tc.tcm_info = TC_H_MAKE(PRIORITY << 16, htons(ETH_P_IP));
	netlink_add(header, TCA_KIND, "bpf", sizeof("bpf"));
	options = netlink_add(header, TCA_OPTIONS, "", 0);
	netlink_add(header, TCA_BPF_OPS_LEN, &length, sizeof(length));
	netlink_add(header, TCA_BPF_OPS, drop_copies, sizeof(drop_copies));
	netlink_add(header, TCA_BPF_FLAGS, &direct, sizeof(direct));
	options->rta_len = (char *)header + header->nlmsg_len - (char *)options;
	return tc_request(&message);
}

static bool has_filters(int ifindex, uint32_t direction)
{
	struct tc_message message = tc_begin(RTM_GETTFILTER, NLM_F_DUMP,
					     ifindex, direction);

	return tc_request(&message) != ENOENT;
}

void loopback_filter_add(struct loopback_filter *filter, int ifindex)
{
	int error = change_qdisc(RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL,
				 ifindex);
	/* Without NLM_F_CREATE, only a filter that is there can be changed. */
	bool own = !error || !change_filter(RTM_NEWTFILTER, 0, ifindex, true);

	if (!error || error == EEXIST)
		error = change_filter(RTM_NEWTFILTER, NLM_F_CREATE, ifindex,
				      own);
	*filter = (struct loopback_filter){ ifindex, own, error };
}

void loopback_filter_remove(struct loopback_filter *filter)
{
	int ifindex = filter->ifindex;

	if (ifindex && !filter->error)
		change_filter(RTM_DELTFILTER, 0, ifindex, filter->own_qdisc);
	if (filter->own_qdisc && !has_filters(ifindex, INGRESS) &&
	    !has_filters(ifindex, EGRESS))
		change_qdisc(RTM_DELQDISC, 0, ifindex);
	*filter = (struct loopback_filter){};
}
