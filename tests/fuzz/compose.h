/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Well-formed messages from a few bytes of choices. Their addresses come from
 * small sets, so that messages meet each other's state.
 */
#ifndef MCAST_FUZZ_COMPOSE_H
#define MCAST_FUZZ_COMPOSE_H

#include "pimd-ext/membership/codec.h"
#include "pimd-ext/pim/codec.h"
#include "tests/fuzz/fuzz.h"

/* Fits any link of the simulator. */
#define MESSAGE_MAX 1200

/* Sources, RPs and BSRs alike, placed as in the network of pim.c. */
enum unicast {
	ROUTER_R,
	ROUTER_Q,
	HOST_UP,
	HOST_DOWN,
	HOST_FAR,
	BEYOND_A,
	BEYOND_B,
	UNREACHABLE,
	UNICAST_COUNT,
};

#define GROUP_COUNT 6

struct cast {
	int family;
	struct addr unicast[UNICAST_COUNT];
	/* The last is source-specific. In IPv6, two embed an RP. */
	struct addr groups[GROUP_COUNT];
	/* Primary addresses on the link "up": R, Q, A and B. */
	struct addr neighbors[4];
};

const struct cast *cast_of(int family);

/* Not sealed. Returns whether it is one to multicast. */
bool compose_pim(struct wire_reader *in, const struct cast *cast,
		 struct wire_writer *out);
/* An IP packet from a source to a group. */
void compose_data(struct wire_reader *in, const struct cast *cast,
		  struct wire_writer *out);

/* An IGMP or MLD message, and then its checksum. */
void compose_membership(struct wire_reader *in, const struct cast *cast,
			struct wire_writer *out);
void seal_membership(int family, const struct membership_packet *packet);

/* In the addresses of msdp_rig.h. */
void compose_msdp(struct wire_reader *in, struct wire_writer *out);
uint32_t choose_msdp_source(struct wire_reader *in);
uint32_t choose_msdp_group(struct wire_reader *in);

#endif
