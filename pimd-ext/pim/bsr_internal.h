/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of the bootstrap router mechanism offer each other. */
#ifndef MCAST_PIM_BSR_INTERNAL_H
#define MCAST_PIM_BSR_INTERNAL_H

#include "pimd-ext/pim/internal.h"

/* Fits every IPv6 link, and any IPv4 one that is likely. */
#define BSR_MESSAGE_SIZE 1200

/* The most that C_RP_Adv_Backoff can be (RFC 5059 5). */
#define ADVERTISEMENT_BACKOFF SECONDS(3)

/* BS_Timeout (RFC 5059 5). */
static inline msec_t pim_bootstrap_timeout(const struct pim *pim)
{
	return 2 * pim->config.bootstrap_period + SECONDS(10);
}

static inline bool pim_zone_takes_offers(const struct pim_zone *zone)
{
	return zone->state == PIM_ZONE_ELECTED ||
	       pim_now(zone->pim) < zone->caretaker_until;
}

/* bsr_zone.c */
struct pim_zone *pim_zone_find(struct pim *pim, const struct prefix *scope);
/* NULL at the limit on zones. */
struct pim_zone *pim_zone_learn(struct pim *pim, const struct prefix *scope);
bool pim_zone_contains(const struct pim_zone *zone, const struct prefix *range);
/* The narrowest zone around a range, among those that pass @test, if any. */
struct pim_zone *pim_zone_around(struct pim *pim, const struct prefix *range,
				 bool (*test)(const struct pim_zone *zone));

enum pim_verdict {
	PIM_VERDICT_IGNORE,
	PIM_VERDICT_FORWARD,
	PIM_VERDICT_ACCEPT,
};

/* Runs the election on a message that has passed its checks. */
enum pim_verdict pim_zone_judge(struct pim_zone *zone,
				const struct pim_bootstrap_header *header);
/* Has an elected BSR originate as soon as it may. */
void pim_zone_hasten(struct pim_zone *zone);
void pim_zones_review(struct pim *pim);

/* bsr_flood.c */
void pim_fragments_clear(struct pim_fragments_head *fragments);
/* Stores and floods a message of our own. */
void pim_bootstrap_publish(struct pim_zone *zone, struct wire_writer *out);

/* bsr_rp_set.c. The message must be among the zone's stored fragments. */
void pim_rp_set_store(struct pim_zone *zone,
		      const struct pim_bootstrap *message);
void pim_rp_set_forget(struct pim_zone *zone);
bool pim_rp_set_is_empty(const struct pim_zone *zone);
bool pim_bootstrap_is_empty(const struct pim_bootstrap *message);

/* bsr_origin.c */
void pim_bootstrap_originate(struct pim_zone *zone, bool with_rp_set);
void pim_offer_accept(struct pim_zone *zone,
		      const struct pim_group_range *range,
		      const struct pim_bootstrap_rp *rp);
void pim_offers_clear(struct pim_zone *zone);
/* Withdraws those that the policy no longer permits. */
void pim_offers_filter(struct pim_zone *zone);
/* Withdraws the ranges of the RP set that nobody offers to us. */
void pim_offers_disown_rest(struct pim_zone *zone);

/* bsr_candidate.c */
void pim_candidacies_set(struct pim *pim, const struct pim_candidate_rp *rps,
			 size_t count);
void pim_candidacies_review(struct pim *pim);
/* There is a new BSR, or something new to tell it. */
void pim_candidacies_announce(struct pim *pim);
/* Takes back from wider zones what we offered before we knew of this one. */
void pim_candidacies_confine(struct pim_zone *zone);

#endif
