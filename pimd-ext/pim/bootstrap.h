/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The two messages of the bootstrap router mechanism (RFC 5059 4). As in
 * codec.h, lists are checked first and read through cursors afterwards.
 */
#ifndef MCAST_PIM_BOOTSTRAP_H
#define MCAST_PIM_BOOTSTRAP_H

#include "lib/base/wire.h"

struct pim_group_range {
	/* Within the multicast addresses, and without host bits. */
	struct prefix prefix;
	bool bidirectional;
	bool admin_scope;
};

struct pim_list_cursor {
	struct wire_reader in;
	int family;
};

/* What all fragments of one message have in common. */
struct pim_bootstrap_header {
	bool no_forward;
	uint16_t fragment_tag;
	uint8_t hash_mask_length;
	uint8_t priority;
	struct addr bsr;
};

struct pim_bootstrap {
	struct pim_bootstrap_header header;
	/* The zone's range, ff0S::/16 for IPv6; all zeroes if it is not scoped.
	 */
	struct prefix scope;
	struct pim_list_cursor records;
};

struct pim_bootstrap_record {
	struct pim_group_range range;
	/* The range's RPs in the whole message, and in this fragment. */
	uint8_t rp_count;
	uint8_t fragment_rp_count;
	struct pim_list_cursor rps;
};

struct pim_bootstrap_rp {
	struct addr address;
	uint16_t holdtime;
	uint8_t priority;
};

/* A Candidate-RP-Advertisement. One without ranges stands for all groups. */
struct pim_advertisement {
	struct pim_bootstrap_rp rp;
	uint8_t range_count;
	struct pim_list_cursor ranges;
};

bool pim_next_record(struct pim_list_cursor *cursor,
		     struct pim_bootstrap_record *record);
bool pim_next_rp(struct pim_list_cursor *cursor, struct pim_bootstrap_rp *rp);
bool pim_next_range(struct pim_list_cursor *cursor,
		    struct pim_group_range *range);

/* 224.0.0.0/4 or ff00::/8. */
struct prefix pim_all_groups(int family);

/* Follow it with records, each followed by its RPs. */
void pim_encode_bootstrap(struct wire_writer *out,
			  const struct pim_bootstrap_header *header);
void pim_encode_record(struct wire_writer *out,
		       const struct pim_bootstrap_record *record);
void pim_encode_rp(struct wire_writer *out, const struct pim_bootstrap_rp *rp);

/* How many RPs a record could have in the room that is left. */
size_t pim_bootstrap_room(const struct wire_writer *out, int family);

/* Changes a copy of a message, which must then be sealed again. */
void pim_bootstrap_set_no_forward(struct wire_writer *out, bool no_forward);

void pim_encode_advertisement(struct wire_writer *out,
			      const struct pim_bootstrap_rp *rp,
			      const struct pim_group_range *ranges,
			      uint8_t count);

/* RFC 2365 6: IPv4's administrative scopes lie within 239.0.0.0/8. */
static inline bool pim_scope_is_allowed(const struct prefix *scope)
{
	return scope->family != AF_INET ||
	       (scope->prefixlen >= 8 && scope->u.val[0] == 239);
}

#endif
