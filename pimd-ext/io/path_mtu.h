/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Path MTU discovery for Registers over IPv6 (RFC 7761 4.4.1).
 *
 * A message goes whole if it fits the path as the kernel knows it. The latest
 * are kept, so that those which prove too big can go again. What has to be
 * fragmented is cut to fit any path.
 */
#ifndef MCAST_IO_PATH_MTU_H
#define MCAST_IO_PATH_MTU_H

#include "lib/io/vrf.h"
#include "pimd-ext/io/sockets.h"

#define IPV6_MINIMUM_MTU 1280

struct path_mtu;

/*
 * The socket @fragmenter has the minimum for its IPV6_MTU, which Linux heeds
 * only for what exceeds the path's. Both calls set errno.
 */
struct path_mtu *path_mtu_open(const struct live_vrf *vrf, int fragmenter);
bool path_mtu_send(struct path_mtu *path, const struct envelope *envelope,
		   const uint8_t *bytes, size_t length);

void path_mtu_close(struct path_mtu *path);

#endif
