// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Preloaded into pimd, this makes any kernel seem to route multicast. The
 * protocols run as usual, but no data is forwarded or reported.
 */
#include <netinet/in.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

/* MRT_INIT to MRT_FLUSH, which have the same numbers in both families. */
#define FIRST_OPTION 200
#define LAST_OPTION 212

static bool is_routing_option(int level, int option)
{
	return (level == IPPROTO_IP || level == IPPROTO_IPV6) &&
	       option >= FIRST_OPTION && option <= LAST_OPTION;
}

int setsockopt(int fd, int level, int optname, const void *optval,
	       socklen_t optlen)
{
	if (is_routing_option(level, optname))
		return 0;
	return (int)syscall(SYS_setsockopt, fd, level, optname, optval, optlen);
}
