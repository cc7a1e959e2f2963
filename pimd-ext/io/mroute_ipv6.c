// SPDX-License-Identifier: GPL-2.0-or-later
/* The calls of Linux's net/ipv6/ip6mr.c, as of version 6.0. */
#include <zebra.h>

#include <linux/mroute6.h>
#include <netinet/icmp6.h>

#include "pimd-ext/io/mroute.h"
#include "pimd-ext/io/sockets.h"

static bool call(int fd, int option, const void *value, size_t size)
{
	return !setsockopt(fd, IPPROTO_IPV6, option, value, size);
}

static struct sockaddr_in6 to_sockaddr(struct addr addr)
{
	return (struct sockaddr_in6){ .sin6_family = AF_INET6,
				      .sin6_addr = addr_to_v6(addr) };
}

static int open_socket(uint32_t table)
{
	int fd = raw_socket(AF_INET6, IPPROTO_ICMPV6);
	struct icmp6_filter filter;

	/* Reports pass by this filter, so no packet can pose as one. */
	ICMP6_FILTER_SETBLOCKALL(&filter);
	if (fd < 0 ||
	    setsockopt(fd, IPPROTO_ICMPV6, ICMP6_FILTER, &filter,
		       sizeof(filter)) ||
	    (table && !call(fd, MRT6_TABLE, &table, sizeof(table))) ||
	    !socket_set(fd, IPPROTO_IPV6, MRT6_INIT, 1) ||
	    !socket_set(fd, IPPROTO_IPV6, MRT6_PIM, 0) ||
	    !socket_set(fd, IPPROTO_IPV6, MRT6_PIM, MRT6MSG_WRMIFWHOLE))
		return socket_abandon(fd);
	return fd;
}

static bool resign(int fd)
{
	return socket_set(fd, IPPROTO_IPV6, MRT6_DONE, 1);
}

static bool remove_all(int fd)
{
	return socket_set(fd, IPPROTO_IPV6, MRT6_FLUSH, MRT6_FLUSH_MFC);
}

static bool add_vif(int fd, int vif, int ifindex)
{
	struct mif6ctl control = {
		.mif6c_mifi = vif,
		.mif6c_flags = vif == VIF_REGISTER ? MIFF_REGISTER : 0,
		.vifc_threshold = 1,
		.mif6c_pifi = ifindex,
	};

	if (control.mif6c_pifi != ifindex) {
		errno = ERANGE;
		return false;
	}
	return call(fd, MRT6_ADD_MIF, &control, sizeof(control));
}

static bool remove_vif(int fd, int vif)
{
	mifi_t mif = vif;

	return call(fd, MRT6_DEL_MIF, &mif, sizeof(mif));
}

static struct port_traffic read_traffic(int fd, int vif)
{
	struct sioc_mif_req6 request = { .mifi = vif };

	ioctl(fd, SIOCGETMIFCNT_IN6, &request);
	return (struct port_traffic){ request.icount, request.ocount,
				      request.ibytes, request.obytes };
}

static bool install(int fd, struct addr source, struct addr group, int iif,
		    uint32_t oifs)
{
	struct mf6cctl control = { .mf6cc_origin = to_sockaddr(source),
				   .mf6cc_mcastgrp = to_sockaddr(group),
				   .mf6cc_parent = iif,
				   .mf6cc_ifset.ifs_bits = { oifs } };

	return call(fd, MRT6_ADD_MFC, &control, sizeof(control));
}

static bool remove_entry(int fd, struct addr source, struct addr group)
{
	struct mf6cctl control = { .mf6cc_origin = to_sockaddr(source),
				   .mf6cc_mcastgrp = to_sockaddr(group) };

	return call(fd, MRT6_DEL_MFC, &control, sizeof(control));
}

static bool read_usage(int fd, struct addr source, struct addr group,
		       struct pim_usage *usage)
{
	struct sioc_sg_req6 request = { .src = to_sockaddr(source),
					.grp = to_sockaddr(group) };

	if (ioctl(fd, SIOCGETSGCNT_IN6, &request))
		return false;
	*usage = (struct pim_usage){ request.pktcnt - request.wrong_if,
				     request.wrong_if, request.bytecnt };
	return true;
}

static int parse(const uint8_t *message, size_t length,
		 struct kernel_report *report)
{
	struct mrt6msg header;

	if (length < sizeof(header))
		return VIF_NONE;
	memcpy(&header, message, sizeof(header));
	if (header.im6_mbz)
		return VIF_NONE;

	report->source = addr_from_v6(header.im6_src);
	report->group = addr_from_v6(header.im6_dst);
	if (addr_is_v4(report->source))
		return VIF_NONE;
	if (header.im6_msgtype == MRT6MSG_NOCACHE) {
		report->type = KERNEL_UNRESOLVED;
		return header.im6_mif;
	}
	if (header.im6_msgtype == MRT6MSG_WRMIFWHOLE)
		report->type = KERNEL_STRAY;
	else if (header.im6_msgtype == MRT6MSG_WHOLEPKT)
		report->type = KERNEL_TAPPED;
	else
		return VIF_NONE;
	report->data = message + sizeof(header);
	report->length = length - sizeof(header);
	return header.im6_mif;
}

const struct mroute_calls mroute_ipv6 = {
	.register_device = "pim6reg",
	.open = open_socket,
	.resign = resign,
	.remove_all = remove_all,
	.add_vif = add_vif,
	.remove_vif = remove_vif,
	.traffic = read_traffic,
	.install = install,
	.remove = remove_entry,
	.usage = read_usage,
	.parse = parse,
};
