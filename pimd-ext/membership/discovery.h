/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A router's side of Multicast Router Discovery (RFC 4286). It tells snooping
 * switches where to send all streams and reports, which they would otherwise
 * learn only of the querier.
 *
 * It runs on every link that forwards, with or without IGMP or MLD.
 */
#ifndef MCAST_MEMBERSHIP_DISCOVERY_H
#define MCAST_MEMBERSHIP_DISCOVERY_H

#include "lib/base/rng.h"
#include "pimd-ext/membership/membership.h"

#define DISCOVERY_DEFAULT_INTERVAL SECONDS(20)

/* In the order of the wire's numbers. */
enum discovery_type {
	DISCOVERY_ADVERTISEMENT,
	DISCOVERY_SOLICITATION,
	DISCOVERY_TERMINATION,
};

struct discovery_ops {
	void (*send)(void *owner, const struct membership_packet *packet);
	/* IGMP or MLD on the same link, or NULL. */
	const struct membership_interface *(*membership)(void *owner);
};

/* One link. Its owner fills in the first part, and zeroes the rest. */
struct discovery {
	const struct link *link;
	struct timer_queue *timers;
	const struct discovery_ops *ops;
	void *owner;
	struct rng rng;

	/* AdvertisementInterval; zero while it is switched off. */
	msec_t interval;
	/* What we advertise from; ADDR_ANY while we do not. */
	struct addr address;
	struct timer timer;
	/* Those that are to follow at short random delays. */
	uint8_t pending;
	bool advertised;
};

/* @interval is 4 to 180 s. Zero stops it, and must come before it is freed. */
void discovery_configure(struct discovery *discovery, msec_t interval);

/* A link that is up but has lost its primary address gets a Termination. */
void discovery_link_changed(struct discovery *discovery);

/* Any IGMP or ICMPv6 message. Returns whether it is a valid Solicitation. */
bool discovery_receive(struct discovery *discovery,
		       const struct membership_packet *packet);

static inline uint8_t discovery_number(int family, enum discovery_type type)
{
	return (family == AF_INET ? 0x30 : 151) + type;
}

/* Where Solicitations go. */
struct addr discovery_all_routers(int family);

#endif
