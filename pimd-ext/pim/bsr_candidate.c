// SPDX-License-Identifier: GPL-2.0-or-later
/* Offering to be an RP (RFC 5059 3.2). */
#include <zebra.h>

#include "pimd-ext/pim/bsr_internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_CANDIDACIES, "PIM RP candidacies");

#define QUICK_ADVERTISEMENTS 3
#define RANGES_PER_MESSAGE 48

/* Ranges that share an RP, a priority and a holdtime share messages. */
struct advertiser {
	struct pim_zone *zone;
	struct pim_bootstrap_rp rp;
	/* Not the RP's address, if it is the loss of that which we report. */
	struct addr source;
	bool border;
	struct pim_group_range ranges[RANGES_PER_MESSAGE];
	uint8_t count;
};

static bool has_bsr(const struct pim_zone *zone)
{
	return !addr_is_any(zone->current.bsr) || pim_zone_takes_offers(zone);
}

static void send_advertisement(struct advertiser *advertiser)
{
	struct pim_zone *zone = advertiser->zone;
	uint8_t buffer[BSR_MESSAGE_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	if (pim_zone_takes_offers(zone)) {
		for (int i = 0; i < advertiser->count; i++)
			pim_offer_accept(zone, &advertiser->ranges[i],
					 &advertiser->rp);
	} else if (advertiser->count && !addr_is_any(advertiser->source)) {
		pim_encode_advertisement(&out, &advertiser->rp,
					 advertiser->ranges, advertiser->count);
		pim_send_unicast(
			zone->pim, NULL, &out,
			(struct pim_packet){
				.source = advertiser->source,
				.destination = zone->current.bsr,
				.traffic_class = IPTOS_PREC_INTERNETCONTROL,
			});
	}
	advertiser->count = 0;
}

static bool is_zone_border(struct pim_zone *zone)
{
	struct pim_iface *iface;

	frr_each (pim_ifaces, &zone->pim->ifaces, iface)
		if (!policy_permits_range(iface->config.boundary, &zone->scope))
			return true;
	return false;
}

static struct advertiser advertiser_for(struct pim_zone *zone,
					uint16_t holdtime)
{
	return (struct advertiser){
		.zone = zone,
		.rp.holdtime = holdtime,
		.border = pim_zone_is_scoped(zone) && is_zone_border(zone),
	};
}

static void add_range(struct advertiser *advertiser,
		      const struct pim_rp_candidacy *candidacy,
		      const struct prefix *range)
{
	const struct pim_candidate_rp *config = &candidacy->config;

	if (!candidacy->active)
		return;
	if (advertiser->count == RANGES_PER_MESSAGE ||
	    advertiser->rp.priority != config->priority ||
	    !addr_equal(advertiser->rp.address, config->address))
		send_advertisement(advertiser);
	advertiser->rp.address = config->address;
	advertiser->rp.priority = config->priority;
	advertiser->source =
		candidacy->rpf->route.local
			? config->address
			: pim_routable_address(advertiser->zone->pim, ADDR_ANY);
	advertiser->ranges[advertiser->count++] = (struct pim_group_range){
		.prefix = *range,
		.admin_scope = advertiser->border,
	};
}

/*
 * A range belongs to the narrowest known zone, even one that has lost its BSR.
 * Zones within the range get their part: in IPv6, a /16 for each set of flags.
 */
static void add_share(struct advertiser *advertiser,
		      const struct pim_rp_candidacy *candidacy)
{
	const struct prefix *range = &candidacy->config.range;
	struct pim_zone *zone = advertiser->zone;
	struct prefix part = zone->scope;

	if (pim_zone_around(zone->pim, range, NULL) == zone) {
		add_range(advertiser, candidacy, range);
	} else if (part.family == AF_INET6) {
		for (int flags = 0; flags <= 0xf; flags++) {
			part.u.val[1] = flags << 4 | zone->scope.u.val[1];
			if (prefix_match(range, &part))
				add_range(advertiser, candidacy, &part);
		}
	} else if (part.family == AF_INET && prefix_match(range, &part)) {
		add_range(advertiser, candidacy, &part);
	}
}

static void advertise(struct pim *pim,
		      const struct pim_rp_candidacy *candidacies, size_t count,
		      uint16_t holdtime)
{
	struct pim_zone *zone;

	frr_each (pim_zones, &pim->bsr.zones, zone) {
		struct advertiser advertiser = advertiser_for(zone, holdtime);

		for (size_t i = 0; has_bsr(zone) && i < count; i++)
			add_share(&advertiser, &candidacies[i]);
		send_advertisement(&advertiser);
	}
}

/* A BSR of both zones could not tell which we mean, and moves offers itself. */
void pim_candidacies_confine(struct pim_zone *zone)
{
	struct pim_bsr *bsr = &zone->pim->bsr;
	struct pim_zone *wider;

	frr_each (pim_zones, &bsr->zones, wider) {
		struct advertiser advertiser = advertiser_for(wider, 0);

		if (!has_bsr(wider) ||
		    wider->scope.prefixlen >= zone->scope.prefixlen ||
		    !pim_zone_contains(wider, &zone->scope) ||
		    addr_equal(wider->current.bsr, zone->current.bsr))
			continue;
		for (size_t i = 0; i < bsr->candidacy_count; i++) {
			const struct pim_rp_candidacy *own =
				&bsr->candidacies[i];

			if (pim_zone_contains(zone, &own->config.range))
				add_range(&advertiser, own, &own->config.range);
		}
		send_advertisement(&advertiser);
	}
}

/* C_RP_Adv_Backoff, in proportion if the period is shorter than usual. */
static msec_t backoff(struct pim *pim)
{
	return rng_between(&pim->rng, 0,
			   MIN(ADVERTISEMENT_BACKOFF,
			       pim->config.advertisement_period / 20));
}

static void advertisement_due(struct timer *timer)
{
	struct pim *pim = container_of(timer, struct pim,
				       bsr.advertisement_timer);
	msec_t period = pim->config.advertisement_period;
	struct pim_bsr *bsr = &pim->bsr;

	advertise(pim, bsr->candidacies, bsr->candidacy_count,
		  MIN((period * 5 / 2 + SECONDS(1) - 1) / SECONDS(1),
		      UINT16_MAX));
	if (bsr->quick_advertisements)
		bsr->quick_advertisements--;
	if (bsr->candidacy_count)
		timer_start(pim->timers, timer,
			    bsr->quick_advertisements ? backoff(pim) : period,
			    advertisement_due);
}

void pim_candidacies_announce(struct pim *pim)
{
	if (!pim->bsr.candidacy_count)
		return;
	pim->bsr.quick_advertisements = QUICK_ADVERTISEMENTS;
	timer_start_by(pim->timers, &pim->bsr.advertisement_timer,
		       pim_now(pim) + backoff(pim), advertisement_due);
}

void pim_candidacies_review(struct pim *pim)
{
	for (size_t i = 0; i < pim->bsr.candidacy_count; i++) {
		struct pim_rp_candidacy *candidacy = &pim->bsr.candidacies[i];
		bool active = candidacy->rpf->route.local;

		if (active == candidacy->active)
			continue;
		if (active)
			pim_candidacies_announce(pim);
		else
			advertise(pim, candidacy, 1, 0);
		candidacy->active = active;
		candidacy->since = pim_now(pim);
	}
}

static struct pim_rp_candidacy *find(struct pim_bsr *bsr,
				     const struct pim_candidate_rp *config)
{
	for (size_t i = 0; i < bsr->candidacy_count; i++) {
		struct pim_rp_candidacy *candidacy = &bsr->candidacies[i];

		if (addr_equal(candidacy->config.address, config->address) &&
		    prefix_same(&candidacy->config.range, &config->range))
			return candidacy;
	}
	return NULL;
}

void pim_candidacies_set(struct pim *pim, const struct pim_candidate_rp *rps,
			 size_t count)
{
	struct pim_rp_candidacy *new = NULL;
	struct pim_bsr *bsr = &pim->bsr;
	bool changed = false;

	if (count)
		new = XCALLOC(MTYPE_PIM_CANDIDACIES, count * sizeof(*new));
	for (size_t i = 0; i < count; i++) {
		struct pim_rp_candidacy *old = find(bsr, &rps[i]);

		if (old) {
			changed |= old->config.priority != rps[i].priority;
			new[i] = *old;
			old->active = false;
		}
		new[i].config = rps[i];
		new[i].rpf = pim_rpf_get(pim, rps[i].address);
	}

	/* Those that are still active have no successor. */
	advertise(pim, bsr->candidacies, bsr->candidacy_count, 0);
	for (size_t i = 0; i < bsr->candidacy_count; i++)
		pim_rpf_put(bsr->candidacies[i].rpf);
	XFREE(MTYPE_PIM_CANDIDACIES, bsr->candidacies);
	bsr->candidacies = new;
	bsr->candidacy_count = count;

	if (changed || timer_remaining(pim->timers, &bsr->advertisement_timer) >
			       pim->config.advertisement_period)
		pim_candidacies_announce(pim);
}
