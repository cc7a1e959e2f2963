/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The numbers and address formats of RFC 7761 4.9, for the codec's own files.
 */
#ifndef MCAST_PIM_FORMAT_H
#define MCAST_PIM_FORMAT_H

#include "pimd-ext/pim/codec.h"

#define HEADER_SIZE 4
#define FLAGS_OFFSET 1
#define CHECKSUM_OFFSET 2

#define ENCODED_FAMILY_IPV4 1
#define ENCODED_FAMILY_IPV6 2
#define ENCODING_NATIVE 0

#define GROUP_BIDIRECTIONAL 0x80
#define GROUP_ADMIN_SCOPE 0x01
#define SOURCE_SPARSE 0x04
#define SOURCE_WILDCARD 0x02
#define SOURCE_RPT 0x01

#define OPTION_HOLDTIME 1
#define OPTION_LAN_PRUNE_DELAY 2
#define OPTION_DR_PRIORITY 19
#define OPTION_GENERATION_ID 20
#define OPTION_ADDRESS_LIST 24
#define LAN_PRUNE_DELAY_T 0x8000

#define REGISTER_NULL 0x40000000
#define ASSERT_RPT 0x80000000
#define BOOTSTRAP_NO_FORWARD 0x80

/* Any of the three address formats of 4.9.1. */
struct pim_encoded {
	int family;
	uint8_t flags;
	uint8_t mask_length;
	/* The mask covers the whole address. */
	bool whole;
	struct addr addr;
};

enum pim_error pim_get_encoded(struct wire_reader *in, bool masked,
			       struct pim_encoded *encoded);

/* The header has been checked. */
enum pim_error pim_decode_bootstrap(const struct pim_packet *packet, int family,
				    struct pim_bootstrap *bootstrap);
enum pim_error
pim_decode_advertisement(struct wire_reader in, int family,
			 struct pim_advertisement *advertisement);

void pim_put_header(struct wire_writer *out, enum pim_type type);
void pim_put_unicast(struct wire_writer *out, int family, struct addr addr);
void pim_put_prefix(struct wire_writer *out, uint8_t flags,
		    const struct prefix *prefix);

#endif
