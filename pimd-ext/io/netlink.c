// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "pimd-ext/io/netlink.h"

int netlink_open(void)
{
	return socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC,
		      NETLINK_ROUTE);
}

void netlink_add(struct netlink_route *message, int type, const void *value,
		 size_t size)
{
	struct rtattr *attribute =
		(void *)((uint8_t *)message + message->header.nlmsg_len);

	attribute->rta_type = type;
	attribute->rta_len = RTA_LENGTH(size);
	memcpy(RTA_DATA(attribute), value, size);
	message->header.nlmsg_len += RTA_SPACE(size);
}

void netlink_begin(struct netlink_route *message, int family,
		   struct addr source, struct addr destination)
{
	struct prefix from = addr_to_host_prefix(source);
	struct prefix to = addr_to_host_prefix(destination);

	*message = (struct netlink_route){
		.header.nlmsg_len = NLMSG_LENGTH(sizeof(message->route)),
		.header.nlmsg_type = RTM_GETROUTE,
		.header.nlmsg_flags = NLM_F_REQUEST,
		.route.rtm_family = family,
		.route.rtm_src_len = from.prefixlen,
		.route.rtm_dst_len = to.prefixlen,
	};
	netlink_add(message, RTA_SRC, from.u.val, addr_size(from.family));
	netlink_add(message, RTA_DST, to.u.val, addr_size(to.family));
}

int netlink_ask(int fd, struct netlink_route *message)
{
	const struct nlmsgerr *error = NLMSG_DATA(&message->header);

	if (send(fd, message, message->header.nlmsg_len, 0) < 0 ||
	    recv(fd, message, sizeof(*message), 0) < 0)
		return errno;
	if (message->header.nlmsg_type == NLMSG_ERROR)
		return -error->error;
	return message->header.nlmsg_len > sizeof(*message) ? EMSGSIZE : 0;
}

bool netlink_get(struct netlink_route *answer, int type, void *value,
		 size_t size)
{
	struct rtattr *attribute = RTM_RTA(&answer->route);
	int left = (int)RTM_PAYLOAD(&answer->header);

	for (; RTA_OK(attribute, left); attribute = RTA_NEXT(attribute, left)) {
		if (attribute->rta_type == type &&
		    RTA_PAYLOAD(attribute) == size) {
			memcpy(value, RTA_DATA(attribute), size);
			return true;
		}
	}
	return false;
}
