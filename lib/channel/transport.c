// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * There is one type of opaque message for each direction, and the VRF is in
 * the message. The channels' windows bound what zclient may have to queue.
 */
#include <zebra.h>

#include <lib/network.h>

#include "lib/base/mtype.h"
#include "lib/channel/transport.h"
#include "lib/io/loop.h"
#include "lib/io/zebra.h"

DEFINE_MTYPE_STATIC(MCAST, CHANNEL_CARRIER, "Channel carrier");

/* "MC" and a number, far above the types in FRR's own registry. */
#define OPAQUE_TO_PIMD 0x4d430001
#define OPAQUE_TO_MSDPD 0x4d430002

_Static_assert(CHANNEL_MESSAGE_MAX <= ZEBRA_OPAQUE_MAX,
	       "a message must fit in one of zebra's");

PREDECL_DLIST(carriers);

struct carrier {
	struct carriers_item item;
	vrf_id_t vrf_id;
	uint32_t opaque_type;
	struct channel *channel;
};

DECLARE_DLIST(carriers, struct carrier, item);

static struct carriers_head carriers = INIT_DLIST(carriers);

static void send_message(void *transport, const uint8_t *message, size_t length)
{
	const struct carrier *carrier = transport;

	zebra_send_opaque(carrier->opaque_type, message, length);
}

static void receive_message(const uint8_t *message, size_t length)
{
	struct carrier *carrier;
	uint32_t vrf_id = VRF_DEFAULT;

	/* If this fails, the default VRF's channel counts and logs it. */
	channel_message_vrf(message, length, &vrf_id);
	frr_each (carriers, &carriers, carrier)
		if (carrier->vrf_id == vrf_id)
			channel_receive(carrier->channel, message, length);
}

static void zebra_connected(void)
{
	struct carrier *carrier;

	frr_each (carriers, &carriers, carrier)
		channel_reconnected(carrier->channel);
}

void channel_zebra_listen(enum channel_end end)
{
	static struct zebra_listener listener = {
		.connected = zebra_connected,
		.opaque_received = receive_message,
	};

	if (listener.opaque_type)
		return;
	listener.opaque_type = end == CHANNEL_PIMD ? OPAQUE_TO_PIMD
						   : OPAQUE_TO_MSDPD;
	zebra_listen(&listener);
}

struct channel *channel_zebra_open(enum channel_end end, vrf_id_t vrf_id,
				   const struct channel_ops *ops, void *context)
{
	struct carrier *carrier = XCALLOC(MTYPE_CHANNEL_CARRIER,
					  sizeof(*carrier));

	channel_zebra_listen(end);
	carrier->vrf_id = vrf_id;
	carrier->opaque_type = end == CHANNEL_PIMD ? OPAQUE_TO_MSDPD
						   : OPAQUE_TO_PIMD;
	carrier->channel = channel_new(&(struct channel_setup){
		.end = end,
		.vrf_id = vrf_id,
		.timers = loop_timers(),
		.seed = (uint64_t)getpid() << 32 | frr_weak_random(),
		.ops = ops,
		.context = context,
		.send = send_message,
		.transport = carrier,
	});
	carriers_add_tail(&carriers, carrier);
	return carrier->channel;
}

void channel_zebra_close(struct channel *channel)
{
	struct carrier *carrier;

	frr_each_safe (carriers, &carriers, carrier)
		if (carrier->channel == channel) {
			carriers_del(&carriers, carrier);
			XFREE(MTYPE_CHANNEL_CARRIER, carrier);
		}
	channel_free(channel);
}
