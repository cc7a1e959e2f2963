// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * By default Linux lets a socket hold 20 IPv4 groups and 10 sources for each,
 * so joins are spread over as many sockets as the kernel turns out to need.
 */
#include "pimd-ext/io/membership_join.h"

#include "lib/base/mtype.h"
#include "lib/io/descriptors.h"
#include "lib/io/loop.h"
#include "pimd-ext/io/keeper.h"

DEFINE_MTYPE_STATIC(MCAST, HOST_JOIN, "IGMP/MLD joined group");
DEFINE_MTYPE_STATIC(MCAST, JOIN_SOCKET, "IGMP/MLD join socket");

/* Those that may have room come first. */
DECLARE_DLIST(join_sockets, struct join_socket, in_pool);

static struct join_socket *socket_new(struct join_sockets_head *pool,
				      int family)
{
	int fd = descriptor_admit(socket(family, SOCK_DGRAM | SOCK_CLOEXEC, 0),
				  FOR_JOINS);
	struct join_socket *holder;

	if (fd < 0)
		return NULL;

	holder = XCALLOC(MTYPE_JOIN_SOCKET, sizeof(*holder));
	holder->fd = fd;
	holder->pool = pool;
	keeper_hold_memberships(fd);
	join_sockets_add_head(pool, holder);
	return holder;
}

/* Offers the socket for the next join, or closes it if it holds none. */
static void socket_release(struct join_socket *holder)
{
	join_sockets_del(holder->pool, holder);
	if (holder->join_count) {
		join_sockets_add_head(holder->pool, holder);
		return;
	}
	keeper_drop(holder->fd);
	close(holder->fd);
	XFREE(MTYPE_JOIN_SOCKET, holder);
}

static struct sockaddr_storage socket_address(struct addr addr)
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

/* Returns zero or the error. */
static int ask_kernel(const struct join_socket *holder, int ifindex,
		      const struct membership_channel *channel, bool joining)
{
	int level = addr_is_v4(channel->group) ? IPPROTO_IP : IPPROTO_IPV6;
	const struct group_source_req request = {
		.gsr_interface = ifindex,
		.gsr_group = socket_address(channel->group),
		.gsr_source = socket_address(channel->source),
	};
	int name = joining ? MCAST_JOIN_SOURCE_GROUP : MCAST_LEAVE_SOURCE_GROUP;
	socklen_t size = sizeof(request);

	/* A struct group_req is the same less the source. */
	if (addr_is_any(channel->source)) {
		name = joining ? MCAST_JOIN_GROUP : MCAST_LEAVE_GROUP;
		size = sizeof(struct group_req);
	}
	return setsockopt(holder->fd, level, name, &request, size) ? errno : 0;
}

static int join_on(struct host_stack *stack, struct host_join *join,
		   struct join_socket *holder)
{
	int error = ask_kernel(holder, stack->ifindex, &join->channel, true);

	if (error)
		return error;
	holder->join_count++;
	join->socket = holder;
	join->since = timer_now(loop_timers());
	stack->joins_made++;
	return 0;
}

static int join_channel(struct host_stack *stack, struct host_join *join)
{
	struct join_sockets_head *pool = addr_is_any(join->channel.source)
						 ? &stack->any_source_sockets
						 : &stack->source_sockets;
	struct join_socket *holder = join_sockets_first(pool);
	int error;

	if (holder && join_on(stack, join, holder) == 0)
		return 0;
	holder = socket_new(pool, addr_family(join->channel.group));
	if (!holder)
		return errno;
	error = join_on(stack, join, holder);
	if (error)
		socket_release(holder);
	return error;
}

/* The kernel refuses only if the interface is gone, and the group with it. */
static void leave_channel(struct host_stack *stack, struct host_join *join)
{
	if (!join->socket)
		return;
	ask_kernel(join->socket, stack->ifindex, &join->channel, false);
	join->socket->join_count--;
	socket_release(join->socket);
	join->socket = NULL;
}

void host_stack_init(struct host_stack *stack)
{
	host_joins_init(&stack->joins);
	join_sockets_init(&stack->any_source_sockets);
	join_sockets_init(&stack->source_sockets);
}

void host_stack_configure(struct host_stack *stack,
			  const struct membership_channel *channels,
			  size_t count)
{
	struct host_join *join;

	for (size_t i = 0; i < count; i++) {
		struct host_join key = { .channel = channels[i] };

		join = host_joins_find(&stack->joins, &key);
		if (!join) {
			join = XMALLOC(MTYPE_HOST_JOIN, sizeof(*join));
			*join = key;
			host_joins_add(&stack->joins, join);
		}
		join->wanted = true;
	}
	frr_each_safe (host_joins, &stack->joins, join) {
		if (join->wanted) {
			join->wanted = false;
			continue;
		}
		leave_channel(stack, join);
		host_joins_del(&stack->joins, join);
		XFREE(MTYPE_HOST_JOIN, join);
	}
}

int host_stack_attach(struct host_stack *stack, int ifindex)
{
	struct host_join *join;
	int last_error = 0;

	if (ifindex != stack->ifindex)
		frr_each (host_joins, &stack->joins, join)
			leave_channel(stack, join);
	stack->ifindex = ifindex;
	if (!ifindex)
		return 0;

	frr_each (host_joins, &stack->joins, join) {
		int error = join->socket ? 0 : join_channel(stack, join);

		if (error) {
			stack->joins_failed++;
			last_error = error;
		}
	}
	return last_error;
}
