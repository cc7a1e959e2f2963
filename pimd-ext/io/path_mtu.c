// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/errqueue.h>
#include <netinet/icmp6.h>

#include "lib/base/ip.h"
#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "pimd-ext/io/path_mtu.h"

DEFINE_MTYPE_STATIC(MCAST, PATH_MTU, "PIM path MTU discovery");

#define KEPT_COUNT 64
/* Enough of a Register to tell it by: its headers, with their checksums. */
#define SHORTEST_QUOTE 56

struct kept {
	struct envelope envelope;
	size_t length;
	uint8_t bytes[];
};

struct path_mtu {
	struct watch watch;
	int fragmenter;
	struct kept *ring[KEPT_COUNT];
	size_t oldest;
};

/* What a Packet Too Big says. */
struct too_big {
	struct addr destination;
	size_t mtu;
	const uint8_t *quote;
	size_t length;
};

static bool exceeds(size_t length, size_t mtu)
{
	return ip_header_size(AF_INET6) + length > mtu;
}

/* A router need not complain of each, so those after the quoted one go too. */
static void send_again(struct path_mtu *path, const struct too_big *error)
{
	bool lost = false;

	for (size_t i = 0; i < KEPT_COUNT; i++) {
		size_t place = (path->oldest + i) % KEPT_COUNT;
		const struct kept *kept = path->ring[place];

		if (!kept || !exceeds(kept->length, error->mtu) ||
		    !addr_equal(kept->envelope.destination, error->destination))
			continue;
		lost |= error->length <= kept->length &&
			!memcmp(kept->bytes, error->quote, error->length);
		if (!lost)
			continue;
		socket_send(path->fragmenter, &kept->envelope, kept->bytes,
			    kept->length);
		XFREE(MTYPE_PATH_MTU, path->ring[place]);
	}
}

static bool read_error(struct path_mtu *path)
{
	uint8_t quote[IPV6_MINIMUM_MTU];
	struct cmsghdr control[8] = {};
	const struct sock_extended_err *error = (void *)CMSG_DATA(control);
	struct sockaddr_in6 to = {};
	struct iovec data = { quote, sizeof(quote) };
	struct msghdr message = { .msg_name = &to,
				  .msg_namelen = sizeof(to),
				  .msg_iov = &data,
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };
	ssize_t length = recvmsg(path->watch.fd, &message, MSG_ERRQUEUE);

	if (length >= SHORTEST_QUOTE && control->cmsg_type == IPV6_RECVERR &&
	    error->ee_origin == SO_EE_ORIGIN_ICMP6 &&
	    error->ee_type == ICMP6_PACKET_TOO_BIG)
		send_again(path,
			   &(struct too_big){ addr_from_v6(to.sin6_addr),
					      error->ee_info, quote, length });
	return length >= 0;
}

static void read_errors(struct watch *watch)
{
	struct path_mtu *path = container_of(watch, struct path_mtu, watch);

	/* An error that found no room in the queue would wake us for ever. */
	recv(watch->fd, NULL, 0, 0);
	for (int i = 0; i < READ_BATCH && read_error(path); i++)
		continue;
}

static void keep(struct path_mtu *path, const struct envelope *envelope,
		 const uint8_t *bytes, size_t length)
{
	struct kept *kept = XREALLOC(MTYPE_PATH_MTU, path->ring[path->oldest],
				     sizeof(*kept) + length);

	kept->envelope = *envelope;
	kept->length = length;
	memcpy(kept->bytes, bytes, length);
	path->ring[path->oldest] = kept;
	path->oldest = (path->oldest + 1) % KEPT_COUNT;
}

bool path_mtu_send(struct path_mtu *path, const struct envelope *envelope,
		   const uint8_t *bytes, size_t length)
{
	if (!exceeds(length, IPV6_MINIMUM_MTU) ||
	    !socket_send(path->watch.fd, envelope, bytes, length))
		return socket_send(path->fragmenter, envelope, bytes, length);
	keep(path, envelope, bytes, length);
	return true;
}

/* Linux learns a path's MTU for a raw socket only if that asks for errors. */
struct path_mtu *path_mtu_open(const struct live_vrf *vrf, int fragmenter)
{
	int fd = raw_socket(AF_INET6, IPPROTO_PIM);
	struct path_mtu *path;

	if (fd < 0 || !socket_deafen(fd, AF_INET6) || !live_vrf_bind(vrf, fd) ||
	    !socket_set(fd, IPPROTO_IPV6, IPV6_MTU_DISCOVER,
			IPV6_PMTUDISC_DO) ||
	    !socket_set(fd, IPPROTO_IPV6, IPV6_RECVERR, 1)) {
		socket_abandon(fd);
		return NULL;
	}
	path = XCALLOC(MTYPE_PATH_MTU, sizeof(*path));
	path->fragmenter = fragmenter;
	watch_read(&path->watch, fd, read_errors);
	return path;
}

void path_mtu_close(struct path_mtu *path)
{
	watch_stop(&path->watch);
	close(path->watch.fd);
	for (size_t i = 0; i < KEPT_COUNT; i++)
		XFREE(MTYPE_PATH_MTU, path->ring[i]);
	XFREE(MTYPE_PATH_MTU, path);
}
