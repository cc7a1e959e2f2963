// SPDX-License-Identifier: GPL-2.0-or-later
/* The elected BSR: collecting candidate RPs, and announcing them (RFC
 * 5059 3.3). */
#include <zebra.h>

#include "pimd-ext/pim/bsr_internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_OFFER, "PIM candidate RP");

/* The longest BS_Rand_Override and BS_Min_Interval, and some slack. */
#define SUCCESSION_TIME SECONDS(40)
#define TIMEOUT_MARGIN SECONDS(5)

/* The fragments of one message. */
struct composer {
	struct pim_zone *zone;
	struct pim_bootstrap_header header;
	struct wire_writer out;
	/* Whether the fragment has any record, and one beyond its scope's. */
	bool begun;
	bool has_news;
	uint8_t buffer[BSR_MESSAGE_SIZE];
};

/* The RPs that offer one range. */
struct range_offers {
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rps[UINT8_MAX];
};

static void expire_offers(struct timer *timer);

static void offer_free(struct pim_zone *zone, struct pim_offer *offer)
{
	pim_offers_del(&zone->offers, offer);
	XFREE(MTYPE_PIM_OFFER, offer);
}

void pim_offers_clear(struct pim_zone *zone)
{
	struct pim_offer *offer;

	frr_each_safe (pim_offers, &zone->offers, offer)
		offer_free(zone, offer);
	timer_stop(zone->pim->timers, &zone->offer_timer);
}

/* RFC 5059 4.1.1: a range that is gone must be named for BS_Timeout. */
static void set_offer(struct pim_zone *zone, struct pim_offer *offer,
		      struct pim_bootstrap_rp rp)
{
	struct pim *pim = zone->pim;

	if (zone->state == PIM_ZONE_ELECTED &&
	    (rp.priority != offer->rp.priority ||
	     !rp.holdtime != !offer->rp.holdtime))
		pim_zone_hasten(zone);
	if (!offer->rp.holdtime)
		offer->since = pim_now(pim);
	offer->rp = rp;
	offer->expiry = pim_now(pim) + (rp.holdtime
						? SECONDS(rp.holdtime)
						: pim_bootstrap_timeout(pim));
	timer_start_by(pim->timers, &zone->offer_timer, offer->expiry,
		       expire_offers);
}

static void withdraw(struct pim_zone *zone, struct pim_offer *offer)
{
	if (offer && offer->rp.holdtime)
		set_offer(zone, offer,
			  (struct pim_bootstrap_rp){
				  .address = offer->rp.address });
}

static void expire_offers(struct timer *timer)
{
	struct pim_zone *zone = container_of(timer, struct pim_zone,
					     offer_timer);
	struct pim_offer *offer;

	frr_each_safe (pim_offers, &zone->offers, offer) {
		if (pim_now(zone->pim) < offer->expiry)
			timer_start_by(zone->pim->timers, timer, offer->expiry,
				       expire_offers);
		else if (offer->rp.holdtime)
			withdraw(zone, offer);
		else
			offer_free(zone, offer);
	}
}

static struct pim_offer *offer_new(struct pim_zone *zone,
				   const struct pim_offer *key)
{
	struct pim_offer *offer = XMALLOC(MTYPE_PIM_OFFER, sizeof(*offer));

	*offer = *key;
	pim_offers_add(&zone->offers, offer);
	return offer;
}

static bool is_permitted(const struct pim *pim, const struct prefix *range,
			 struct addr rp)
{
	return policy_permits_source(pim->config.candidate_rp_filter, rp,
				     addr_from_prefix(range));
}

void pim_offer_accept(struct pim_zone *zone,
		      const struct pim_group_range *range,
		      const struct pim_bootstrap_rp *rp)
{
	struct pim_offer key = { .range = *range, .rp.address = rp->address };
	struct pim_offer *offer = pim_offers_find(&zone->offers, &key);
	struct pim *pim = zone->pim;
	struct pim_zone *wider;

	/* It may have come before the zone was ours. */
	frr_each (pim_zones, &pim->bsr.zones, wider)
		if (wider->scope.prefixlen < zone->scope.prefixlen)
			withdraw(wider, pim_offers_find(&wider->offers, &key));

	if (!rp->holdtime || !is_permitted(pim, &range->prefix, rp->address)) {
		withdraw(zone, offer);
		return;
	}
	if (!offer &&
	    pim_offers_count(&zone->offers) >= pim->config.max_bsr_mappings) {
		pim->counters.refused++;
		pim_warn(
			pim,
			"Ignoring the candidate RP %s for %pFX: the limit of %u mappings is reached",
			addr_str(rp->address), &range->prefix,
			pim->config.max_bsr_mappings);
		return;
	}
	if (!offer)
		offer = offer_new(zone, &key);
	offer->range.bidirectional = range->bidirectional;
	set_offer(zone, offer, *rp);
}

void pim_offers_filter(struct pim_zone *zone)
{
	struct pim_offer *offer;

	frr_each (pim_offers, &zone->offers, offer)
		if (!is_permitted(zone->pim, &offer->range.prefix,
				  offer->rp.address))
			withdraw(zone, offer);
}

/* Half of the limit stays free for candidates that are late. */
void pim_offers_disown_rest(struct pim_zone *zone)
{
	struct pim *pim = zone->pim;
	struct pim_mapping *mapping;

	frr_each (pim_mappings, &pim->mappings, mapping) {
		struct pim_offer key = { .range.prefix =
						 mapping->config.range };
		struct pim_offer *next;

		if (pim_offers_count(&zone->offers) >=
		    pim->config.max_bsr_mappings / 2)
			return;
		if (mapping->zone != zone)
			continue;
		next = pim_offers_find_gteq(&zone->offers, &key);
		if (next && prefix_same(&next->range.prefix, &key.range.prefix))
			continue;
		key.rp.address = mapping->config.address;
		set_offer(zone, offer_new(zone, &key), key.rp);
	}
}

/* Returns whether the policy permits it. Anyone may withdraw. */
static bool consider_range(struct pim *pim, const struct pim_group_range *range,
			   const struct pim_bootstrap_rp *rp)
{
	struct pim_zone *zone = pim_zone_around(pim, &range->prefix,
						pim_zone_takes_offers);

	if (zone)
		pim_offer_accept(zone, range, rp);
	return !rp->holdtime || is_permitted(pim, &range->prefix, rp->address);
}

const char *pim_advertisement_receive(struct pim *pim, struct pim_iface *iface,
				      const struct pim_advertisement *message)
{
	struct pim_group_range range = { .prefix =
						 pim_all_groups(pim->family) };
	struct pim_list_cursor ranges = message->ranges;
	bool permitted = true;

	if (iface && iface->config.bsr_border)
		return "the interface is a BSR border";
	if (addr_is_link_local(message->rp.address))
		return "the RP's address is link-local";
	if (!message->range_count)
		permitted = consider_range(pim, &range, &message->rp);
	while (pim_next_range(&ranges, &range))
		permitted &= consider_range(pim, &range, &message->rp);
	return permitted ? NULL : "the candidate RP policy denies it";
}

/*
 * An RP must outlast two lost messages, and our death: routers refresh it at
 * BS_Timeout, and it must then last until a successor announces it.
 */
static uint16_t announced_holdtime(const struct pim *pim, uint16_t holdtime)
{
	msec_t least = pim->config.bootstrap_period * 5 / 2;

	least = MAX(least, pim_bootstrap_timeout(pim) + TIMEOUT_MARGIN);
	least = MAX(least, SUCCESSION_TIME);
	return MIN(MAX(holdtime, least / SECONDS(1)), UINT16_MAX);
}

/* A record holds 255 RPs. Beyond that, a better one displaces the worst. */
static void keep_if_among_best(struct range_offers *offers,
			       struct pim_bootstrap_rp rp)
{
	struct pim_bootstrap_rp *worst = offers->rps;

	if (offers->record.rp_count < array_size(offers->rps)) {
		offers->rps[offers->record.rp_count++] = rp;
		return;
	}
	for (size_t i = 1; i < array_size(offers->rps); i++)
		if (offers->rps[i].priority >= worst->priority)
			worst = &offers->rps[i];
	if (rp.priority < worst->priority)
		*worst = rp;
}

/* Reads the range that begins at @first, and returns where the next does. */
static struct pim_offer *collect(struct pim_zone *zone, struct pim_offer *first,
				 struct range_offers *offers)
{
	struct pim_bootstrap_record *record = &offers->record;
	struct pim_offer *offer;

	*record = (struct pim_bootstrap_record){ .range.prefix =
							 first->range.prefix };
	for (offer = first;
	     offer && prefix_same(&offer->range.prefix, &first->range.prefix);
	     offer = pim_offers_next(&zone->offers, offer)) {
		struct pim_bootstrap_rp rp = offer->rp;

		if (!rp.holdtime)
			continue;
		/* A range has one mode, and BIDIR is preferred. */
		if (offer->range.bidirectional &&
		    !record->range.bidirectional) {
			record->range.bidirectional = true;
			record->rp_count = 0;
		}
		rp.holdtime = announced_holdtime(zone->pim, rp.holdtime);
		if (offer->range.bidirectional == record->range.bidirectional)
			keep_if_among_best(offers, rp);
	}
	return offer;
}

static void begin_fragment(struct composer *composer)
{
	composer->out = wire_writer(composer->buffer, sizeof(composer->buffer));
	composer->begun = false;
	composer->has_news = false;
	pim_encode_bootstrap(&composer->out, &composer->header);
}

static void send_fragment(struct composer *composer)
{
	pim_bootstrap_publish(composer->zone, &composer->out);
	begin_fragment(composer);
}

/* In a zone, each fragment begins with a range that names the zone. */
static void add_record(struct composer *composer,
		       struct pim_bootstrap_record record)
{
	record.range.admin_scope = !composer->begun &&
				   pim_zone_is_scoped(composer->zone);
	composer->begun = true;
	pim_encode_record(&composer->out, &record);
}

/* @scope is the zone's own range, which is only mentioned here. */
static void name_zone(struct composer *composer,
		      const struct range_offers *scope)
{
	if (!composer->begun && pim_zone_is_scoped(composer->zone))
		add_record(composer, scope->record);
}

static void add_range(struct composer *composer,
		      const struct range_offers *offers,
		      const struct range_offers *scope)
{
	struct pim_bootstrap_record record = offers->record;
	int family = composer->zone->pim->family;
	size_t done = 0;

	if (composer->has_news && pim_bootstrap_room(&composer->out, family) <
					  MAX(record.rp_count, 1U))
		send_fragment(composer);
	do {
		if (done)
			send_fragment(composer);
		if (offers != scope)
			name_zone(composer, scope);
		record.fragment_rp_count =
			MIN(record.rp_count - done,
			    pim_bootstrap_room(&composer->out, family));
		add_record(composer, record);
		composer->has_news = true;
		for (int i = 0; i < record.fragment_rp_count; i++)
			pim_encode_rp(&composer->out, &offers->rps[done++]);
	} while (done < record.rp_count);
}

static void add_rp_set(struct composer *composer, struct range_offers *scope)
{
	struct pim_zone *zone = composer->zone;
	struct pim_offer key = { .range.prefix = zone->scope }, *next;
	struct range_offers offers;

	next = pim_zone_is_scoped(zone)
		       ? pim_offers_find_gteq(&zone->offers, &key)
		       : NULL;
	if (next && prefix_same(&next->range.prefix, &zone->scope)) {
		collect(zone, next, scope);
		add_range(composer, scope, scope);
		/* Alone and without RPs, the range would be an empty message.
		 */
		if (!scope->record.rp_count)
			add_record(composer, scope->record);
	}

	next = pim_offers_first(&zone->offers);
	while (next) {
		next = collect(zone, next, &offers);
		if (!prefix_same(&offers.record.range.prefix, &zone->scope))
			add_range(composer, &offers, scope);
	}
}

void pim_bootstrap_originate(struct pim_zone *zone, bool with_rp_set)
{
	struct composer composer = { .zone = zone, .header = zone->current };
	struct range_offers scope = { .record.range.prefix = zone->scope };

	composer.header.fragment_tag = rng_next(&zone->pim->rng);
	begin_fragment(&composer);
	if (with_rp_set)
		add_rp_set(&composer, &scope);
	name_zone(&composer, &scope);
	send_fragment(&composer);
}
