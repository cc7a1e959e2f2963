// SPDX-License-Identifier: GPL-2.0-or-later
/* The calls of Linux's net/ipv4/ipmr.c. */
#include <zebra.h>

#include <linux/mroute.h>

#include "pimd-ext/io/mroute.h"
#include "pimd-ext/io/sockets.h"

static bool call(int fd, int option, const void *value, size_t size)
{
	return !setsockopt(fd, IPPROTO_IP, option, value, size);
}

static int open_socket(uint32_t table)
{
	/* The socket gets IGMP too. In a report, the protocol field is zero. */
	static const struct sock_filter reports_only[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS,
			 offsetof(struct igmpmsg, im_mbz)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	int fd = raw_socket(AF_INET, IPPROTO_IGMP);

	/* The PIM mode outlives a daemon, and is only set when it changes. */
	if (fd < 0 ||
	    !socket_filter(fd, reports_only, array_size(reports_only)) ||
	    (table && !call(fd, MRT_TABLE, &table, sizeof(table))) ||
	    !socket_set(fd, IPPROTO_IP, MRT_INIT, 1) ||
	    !socket_set(fd, IPPROTO_IP, MRT_PIM, 0) ||
	    !socket_set(fd, IPPROTO_IP, MRT_PIM, IGMPMSG_WRVIFWHOLE))
		return socket_abandon(fd);
	return fd;
}

static bool resign(int fd)
{
	return socket_set(fd, IPPROTO_IP, MRT_DONE, 1);
}

static bool remove_all(int fd)
{
	return socket_set(fd, IPPROTO_IP, MRT_FLUSH, MRT_FLUSH_MFC);
}

static bool add_vif(int fd, int vif, int ifindex)
{
	struct vifctl control = {
		.vifc_vifi = vif,
		.vifc_flags = vif == VIF_REGISTER ? VIFF_REGISTER
						  : VIFF_USE_IFINDEX,
		.vifc_threshold = 1,
		.vifc_lcl_ifindex = ifindex,
	};

	return call(fd, MRT_ADD_VIF, &control, sizeof(control));
}

static bool remove_vif(int fd, int vif)
{
	struct vifctl control = { .vifc_vifi = vif };

	return call(fd, MRT_DEL_VIF, &control, sizeof(control));
}

static struct port_traffic read_traffic(int fd, int vif)
{
	struct sioc_vif_req request = { .vifi = vif };

	ioctl(fd, SIOCGETVIFCNT, &request);
	return (struct port_traffic){ request.icount, request.ocount,
				      request.ibytes, request.obytes };
}

static bool install(int fd, struct addr source, struct addr group, int iif,
		    uint32_t oifs)
{
	struct mfcctl control = { .mfcc_origin = addr_to_v4(source),
				  .mfcc_mcastgrp = addr_to_v4(group),
				  .mfcc_parent = iif };

	for (int vif = 0; vif < MAXVIFS; vif++)
		control.mfcc_ttls[vif] = oifs >> vif & 1;
	return call(fd, MRT_ADD_MFC, &control, sizeof(control));
}

static bool remove_entry(int fd, struct addr source, struct addr group)
{
	struct mfcctl control = { .mfcc_origin = addr_to_v4(source),
				  .mfcc_mcastgrp = addr_to_v4(group) };

	return call(fd, MRT_DEL_MFC, &control, sizeof(control));
}

static bool read_usage(int fd, struct addr source, struct addr group,
		       struct pim_usage *usage)
{
	struct sioc_sg_req request = { .src = addr_to_v4(source),
				       .grp = addr_to_v4(group) };

	if (ioctl(fd, SIOCGETSGCNT, &request))
		return false;
	*usage = (struct pim_usage){ request.pktcnt - request.wrong_if,
				     request.wrong_if, request.bytecnt };
	return true;
}

static int parse(const uint8_t *message, size_t length,
		 struct kernel_report *report)
{
	struct igmpmsg header;

	if (length < sizeof(header))
		return VIF_NONE;
	memcpy(&header, message, sizeof(header));
	if (header.im_mbz)
		return VIF_NONE;

	report->source = addr_from_v4(header.im_src);
	report->group = addr_from_v4(header.im_dst);
	if (header.im_msgtype == IGMPMSG_NOCACHE) {
		report->type = KERNEL_UNRESOLVED;
		return header.im_vif;
	}
	/* Each IGMPMSG_WRONGVIF is followed by an IGMPMSG_WRVIFWHOLE. */
	if (header.im_msgtype == IGMPMSG_WRVIFWHOLE)
		report->type = KERNEL_STRAY;
	else if (header.im_msgtype == IGMPMSG_WHOLEPKT)
		report->type = KERNEL_TAPPED;
	else
		return VIF_NONE;
	report->data = message + sizeof(header);
	report->length = length - sizeof(header);
	return header.im_vif;
}

const struct mroute_calls mroute_ipv4 = {
	.register_device = "pimreg",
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
