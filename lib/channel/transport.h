/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Carries the channels of a daemon in zebra's opaque messages. */
#ifndef MCAST_CHANNEL_TRANSPORT_H
#define MCAST_CHANNEL_TRANSPORT_H

#include "lib/channel/channel.h"

/* Before zebra_connect(). Opening a channel before that does it too. */
void channel_zebra_listen(enum channel_end end);

/* One for each VRF, and all with the same @end. */
struct channel *channel_zebra_open(enum channel_end end, vrf_id_t vrf_id,
				   const struct channel_ops *ops,
				   void *context);

/* Frees the channel. Call channel_goodbye() first unless a restart follows. */
void channel_zebra_close(struct channel *channel);

#endif
