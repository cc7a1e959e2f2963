/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The groups that the router's own host stack joins on one interface. */
#ifndef MCAST_IO_MEMBERSHIP_JOIN_H
#define MCAST_IO_MEMBERSHIP_JOIN_H

#include "pimd-ext/membership/membership.h"

PREDECL_RBTREE_UNIQ(host_joins);
PREDECL_DLIST(join_sockets);

struct join_socket {
	struct join_sockets_item in_pool;
	struct join_sockets_head *pool;
	int fd;
	unsigned int join_count;
};

struct host_join {
	struct host_joins_item by_channel;
	struct membership_channel channel;
	/* NULL while the group is not joined. */
	struct join_socket *socket;
	msec_t since;
	bool wanted;
};

struct host_stack {
	struct host_joins_head joins;
	/* The kernel keeps one filter mode for each socket and group. */
	struct join_sockets_head any_source_sockets;
	struct join_sockets_head source_sockets;
	int ifindex;
	uint64_t joins_made;
	uint64_t joins_failed;
};

static inline int host_join_order(const struct host_join *a,
				  const struct host_join *b)
{
	int order = addr_compare(a->channel.group, b->channel.group);

	return order ? order
		     : addr_compare(a->channel.source, b->channel.source);
}

DECLARE_RBTREE_UNIQ(host_joins, struct host_join, by_channel, host_join_order);

void host_stack_init(struct host_stack *stack);

/* Leaves the channels that are not among these. With none, frees all. */
void host_stack_configure(struct host_stack *stack,
			  const struct membership_channel *channels,
			  size_t count);

/*
 * Joins on @ifindex whatever is not joined there yet; zero leaves everything.
 * Returns zero, or the error of a join that failed.
 */
int host_stack_attach(struct host_stack *stack, int ifindex);

#endif
