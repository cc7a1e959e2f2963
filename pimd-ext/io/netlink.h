/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Asking the kernel about routes. It answers before send() returns. */
#ifndef MCAST_IO_NETLINK_H
#define MCAST_IO_NETLINK_H

#include "lib/base/addr.h"

struct netlink_route {
	struct nlmsghdr header;
	struct rtmsg route;
	uint8_t attributes[1024];
};

/* Returns -1 on failure. */
int netlink_open(void);

/* Begins an RTM_GETROUTE. @family may be one of the RTNL_FAMILY_*. */
void netlink_begin(struct netlink_route *message, int family,
		   struct addr source, struct addr destination);

/* Appends an attribute, for which there must be room after the message. */
struct rtattr *netlink_add(struct nlmsghdr *message, int type,
			   const void *value, size_t size);

/* Replaces the message with its answer. Returns 0 or an errno value. */
int netlink_ask(int fd, struct netlink_route *message);

/* Shows each route of a family to @visit. Returns 0 or an errno value. */
int netlink_list(int fd, int family,
		 void (*visit)(void *context, struct netlink_route *route),
		 void *context);

/* NULL if the answer has none of the type. */
struct rtattr *netlink_find(struct netlink_route *answer, int type);

/* Copies an attribute of the answer, if it is there with that size. */
bool netlink_get(struct netlink_route *answer, int type, void *value,
		 size_t size);

#endif
