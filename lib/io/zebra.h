/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The connection to zebra: interfaces, their addresses, and opaque messages.
 * Routes are in route.h. Nothing here blocks.
 *
 * While zebra is away, what it last said stands. When it is back, whatever it
 * no longer mentions is reported as changed or removed.
 *
 * Interfaces are libfrr's, of every VRF: read name, ifindex, vrf->vrf_id, mtu,
 * mtu6, if_is_operative() and if_is_loopback(), and find them with
 * if_lookup_by_name() and if_lookup_by_index(). Only those that exist in the
 * system are there. Know an interface by its name: its ifindex may change. A
 * rename or a move to another VRF is a removal and then a change.
 */
#ifndef MCAST_IO_ZEBRA_H
#define MCAST_IO_ZEBRA_H

#include "lib/base/addr.h"
#include "lib/io/vrf.h"

#include <lib/if.h>
#include <lib/vrf.h>

/* Both daemons connect as ZEBRA_ROUTE_PIM. These go on the wire. */
enum zebra_instance {
	ZEBRA_INSTANCE_PIMD = 0,
	ZEBRA_INSTANCE_MSDPD = 1,
};

/* Any member may be NULL. Several listeners may be registered. */
struct zebra_listener {
	/*
	 * After each connection, once all interfaces have been reported and
	 * the subscriptions to opaque messages have been sent.
	 */
	void (*connected)(void);
	/* It is new, or its state or addresses may differ: read it again. */
	void (*interface_changed)(struct interface *ifp);
	/* It is freed on return. */
	void (*interface_removed)(struct interface *ifp);
	/*
	 * Not for the default VRF. A VRF is added before its interfaces and
	 * removed after them, and then freed on return.
	 */
	void (*vrf_added)(const struct live_vrf *vrf);
	void (*vrf_removed)(const struct live_vrf *vrf);

	/* bfdd has connected, and libfrr has told it of every session. */
	void (*bfdd_started)(void);

	/* Subscribes to one type of opaque message. */
	uint32_t opaque_type;
	void (*opaque_received)(const uint8_t *data, size_t length);
	/* Everything that zebra_send_opaque() had to queue has been written. */
	void (*drained)(void);
};

/* Both belong in the daemon's start(). daemon_main() disconnects. */
void zebra_listen(const struct zebra_listener *listener);
void zebra_connect(enum zebra_instance instance);
void zebra_disconnect(void);

/* After zebra_connect(): makes the sessions of libfrr's bfd.h work. */
void zebra_enable_bfd(void);

bool zebra_is_connected(void);

struct zebra_address {
	struct addr local;
	/* The peer's prefix where the address has one. No host bits. */
	struct prefix subnet;
};

/*
 * Stores up to @capacity addresses, primary ones before secondary ones and
 * otherwise oldest first, and returns how many the interface has.
 */
size_t zebra_addresses(const struct interface *ifp, int family,
		       struct zebra_address *addresses, size_t capacity);

/* zebra drops a client whose message exceeds 16 KiB, headers included. */
#define ZEBRA_OPAQUE_MAX 16000

enum zebra_send_result {
	ZEBRA_SENT,
	/* Accepted, but zebra is behind: hold the rest until drained(). */
	ZEBRA_QUEUED,
	/* Too long, or there is no connection. */
	ZEBRA_NOT_SENT,
};

/* To every subscriber of @type, the sender included if it is one. */
enum zebra_send_result zebra_send_opaque(uint32_t type, const uint8_t *data,
					 size_t length);

#endif
