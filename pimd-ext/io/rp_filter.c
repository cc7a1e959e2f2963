// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "pimd-ext/io/netlink.h"
#include "pimd-ext/io/rp_filter.h"

/*
 * The question is about a packet for our own address, which meets the same
 * check. One about a group would make the kernel believe in a new flow.
 */
bool rp_filter_drops(const struct link *link, struct addr source)
{
	struct netlink_route message;
	int fd, error;

	if (!addr_is_v4(source) || !addr_is_v4(link->primary))
		return false;
	fd = netlink_open();
	if (fd < 0)
		return false;
	netlink_begin(&message, AF_INET, source, link->primary);
	netlink_add(&message.header, RTA_IIF, &link->ifindex,
		    sizeof(link->ifindex));
	error = netlink_ask(fd, &message);
	close(fd);
	return error == EXDEV;
}
