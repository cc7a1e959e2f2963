// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "pimd-ext/io/netlink.h"

int netlink_open(void)
{
	return socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC,
		      NETLINK_ROUTE);
}

struct rtattr *netlink_add(struct nlmsghdr *message, int type,
			   const void *value, size_t size)
{
	struct rtattr *attribute =
		(void *)((uint8_t *)message + message->nlmsg_len);

	attribute->rta_type = type;
	attribute->rta_len = RTA_LENGTH(size);
	memcpy(RTA_DATA(attribute), value, size);
	message->nlmsg_len += RTA_SPACE(size);
	return attribute;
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
	netlink_add(&message->header, RTA_SRC, from.u.val,
		    addr_size(from.family));
	netlink_add(&message->header, RTA_DST, to.u.val, addr_size(to.family));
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

int netlink_list(int fd, int family,
		 void (*visit)(void *context, struct netlink_route *route),
		 void *context)
{
	struct netlink_route batch[32] = { {
		.header.nlmsg_len = NLMSG_LENGTH(sizeof(batch->route)),
		.header.nlmsg_type = RTM_GETROUTE,
		.header.nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP,
		.route.rtm_family = family,
	} };
	ssize_t left = send(fd, batch, batch->header.nlmsg_len, 0);

	while (left >= 0 && (left = recv(fd, batch, sizeof(batch), 0)) >= 0) {
		for (struct nlmsghdr *at = &batch->header; NLMSG_OK(at, left);
		     at = NLMSG_NEXT(at, left)) {
			struct netlink_route *route = (void *)at;

			/* Both begin with the error, if there is one. */
			if (at->nlmsg_type == NLMSG_DONE ||
			    at->nlmsg_type == NLMSG_ERROR)
				return -*(const int *)NLMSG_DATA(at);
			if (route->route.rtm_family == family)
				visit(context, route);
		}
	}
	return errno;
}

struct rtattr *netlink_find(struct netlink_route *answer, int type)
{
	struct rtattr *attribute = RTM_RTA(&answer->route);
	int left = (int)RTM_PAYLOAD(&answer->header);

	for (; RTA_OK(attribute, left); attribute = RTA_NEXT(attribute, left))
		if ((attribute->rta_type & NLA_TYPE_MASK) == type)
			return attribute;
	return NULL;
}

bool netlink_get(struct netlink_route *answer, int type, void *value,
		 size_t size)
{
	const struct rtattr *attribute = netlink_find(answer, type);

	if (!attribute || RTA_PAYLOAD(attribute) != size)
		return false;
	memcpy(value, RTA_DATA(attribute), size);
	return true;
}
