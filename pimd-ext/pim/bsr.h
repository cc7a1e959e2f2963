/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of the bootstrap router mechanism (RFC 5059 2). Hosts may read it.
 */
#ifndef MCAST_PIM_BSR_H
#define MCAST_PIM_BSR_H

#include "pimd-ext/pim/pim.h"

PREDECL_DLIST(pim_zones);
PREDECL_DLIST(pim_fragments);
PREDECL_RBTREE_UNIQ(pim_offers);

enum pim_zone_state {
	PIM_ZONE_ACCEPT_ANY,
	PIM_ZONE_ACCEPT_PREFERRED,
	/* The rest are a candidate's. */
	PIM_ZONE_CANDIDATE,
	PIM_ZONE_PENDING,
	PIM_ZONE_ELECTED,
};

/* A Bootstrap message, stored or waiting for the route to its BSR. */
struct pim_fragment {
	struct pim_fragments_item in_list;
	msec_t received;
	/* Only while it waits. */
	struct pim_neighbor *sender;
	struct pim_rpf *rpf;
	struct pim_bootstrap message;
	size_t length;
	uint8_t bytes[];
};

/* An entry of the C-RP-Set. With no holdtime, it recalls a withdrawal. */
struct pim_offer {
	struct pim_offers_item in_zone;
	struct pim_group_range range;
	struct pim_bootstrap_rp rp;
	msec_t since;
	msec_t expiry;
};

struct pim_zone {
	struct pim_zones_item in_instance;
	struct pim *pim;
	/* As in struct pim_bootstrap. */
	struct prefix scope;
	enum pim_zone_state state;
	/* BST, or SZT in Accept Any. */
	struct timer timer;
	bool has_accepted;

	/* The current BSR, whose address is ADDR_ANY if there is none. */
	struct pim_bootstrap_header current;
	struct pim_rpf *rpf;
	msec_t since;
	/* The message by which the one before it stood down. */
	struct pim_bootstrap_header farewell;
	/* The last message. */
	struct pim_fragments_head fragments;
	size_t fragment_bytes;

	/* Our candidacy, which counts only while its address is ours. */
	struct pim_candidate_bsr candidacy;
	struct pim_rpf *candidacy_rpf;
	/* As the BSR. */
	struct pim_offers_head offers;
	struct timer offer_timer;
	msec_t quiet_until;
	/* As a successor, we announce no RPs before this. */
	msec_t gathering_until;
	/* We have stood down, but candidates may address us until then. */
	msec_t caretaker_until;
};

/* Our own offer to be an RP. */
struct pim_rp_candidacy {
	struct pim_candidate_rp config;
	struct pim_rpf *rpf;
	/* The address is ours. */
	bool active;
	msec_t since;
};

struct pim_bsr {
	/* The one without a scope is always there, and first. */
	struct pim_zones_head zones;
	struct pim_fragments_head waiting;
	struct timer review_timer;
	/* The end of start-up; 0 until there has been a neighbour. */
	msec_t primers_until;
	/* GET, for all learned mappings. */
	struct timer mapping_timer;

	struct pim_rp_candidacy *candidacies;
	size_t candidacy_count;
	/* CRPT, and how often it is still to run short. */
	struct timer advertisement_timer;
	unsigned int quick_advertisements;
};

static inline int pim_offer_compare(const struct pim_offer *a,
				    const struct pim_offer *b)
{
	return prefix_cmp(&a->range.prefix, &b->range.prefix)
		       ?: addr_compare(a->rp.address, b->rp.address);
}

DECLARE_DLIST(pim_zones, struct pim_zone, in_instance);
DECLARE_DLIST(pim_fragments, struct pim_fragment, in_list);
DECLARE_RBTREE_UNIQ(pim_offers, struct pim_offer, in_zone, pim_offer_compare);

static inline bool pim_zone_is_scoped(const struct pim_zone *zone)
{
	return zone->scope.family != AF_UNSPEC;
}

#endif
