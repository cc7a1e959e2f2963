// SPDX-License-Identifier: GPL-2.0-or-later
/* Scope zones, and the election of a BSR in each (RFC 5059 3.1). */
#include <zebra.h>

#include <math.h>

#include "pimd-ext/pim/bsr_internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_ZONE, "PIM scope zone");

#define MAX_ZONES 32
#define ZONE_TIMEOUT_FACTOR 10

static const struct prefix no_scope;

static void zone_timer_expire(struct timer *timer);

static bool same_scope(const struct prefix *a, const struct prefix *b)
{
	return a->family == b->family && (!a->family || prefix_same(a, b));
}

struct pim_zone *pim_zone_find(struct pim *pim, const struct prefix *scope)
{
	struct pim_zone *zone;

	frr_each (pim_zones, &pim->bsr.zones, zone)
		if (same_scope(&zone->scope, scope))
			return zone;
	return NULL;
}

static struct pim_zone *zone_new(struct pim *pim, const struct prefix *scope)
{
	struct pim_zone *zone = XCALLOC(MTYPE_PIM_ZONE, sizeof(*zone));

	zone->pim = pim;
	zone->scope = *scope;
	pim_fragments_init(&zone->fragments);
	pim_offers_init(&zone->offers);
	pim_zones_add_tail(&pim->bsr.zones, zone);
	return zone;
}

struct pim_zone *pim_zone_learn(struct pim *pim, const struct prefix *scope)
{
	struct pim_zone *zone = pim_zone_find(pim, scope);

	if (zone || pim_zones_count(&pim->bsr.zones) >= MAX_ZONES)
		return zone;
	return zone_new(pim, scope);
}

bool pim_zone_contains(const struct pim_zone *zone, const struct prefix *range)
{
	const struct prefix *scope = &zone->scope;

	if (scope->family == AF_INET6)
		return range->prefixlen >= scope->prefixlen &&
		       (range->u.val[1] & 0x0f) == scope->u.val[1];
	return !pim_zone_is_scoped(zone) || prefix_match(scope, range);
}

struct pim_zone *pim_zone_around(struct pim *pim, const struct prefix *range,
				 bool (*test)(const struct pim_zone *zone))
{
	struct pim_zone *zone, *best = NULL;

	frr_each (pim_zones, &pim->bsr.zones, zone)
		if ((!test || test(zone)) && pim_zone_contains(zone, range) &&
		    (!best || zone->scope.prefixlen > best->scope.prefixlen))
			best = zone;
	return best;
}

static void enter(struct pim_zone *zone, enum pim_zone_state state,
		  msec_t delay)
{
	zone->state = state;
	timer_start(zone->pim->timers, &zone->timer, delay, zone_timer_expire);
}

static void set_bsr(struct pim_zone *zone, struct pim_bootstrap_header header)
{
	struct pim *pim = zone->pim;
	bool is_new = !addr_equal(header.bsr, zone->current.bsr);

	/* It is back from its farewell, perhaps without our offers. */
	if (!is_new && !zone->current.priority && header.priority)
		pim_candidacies_announce(pim);
	zone->current = header;
	if (!is_new)
		return;
	zone->since = pim_now(pim);
	pim_fragments_clear(&zone->fragments);
	pim_rpf_hold(pim, &zone->rpf, header.bsr);
	if (!addr_is_any(header.bsr)) {
		pim_candidacies_confine(zone);
		pim_candidacies_announce(pim);
	}
	if (ratelimit_allows(&pim->log_limit, pim_now(pim)))
		zlog_notice("The BSR for %pFX is now %s",
			    pim_zone_is_scoped(zone)
				    ? &zone->scope
				    : (struct prefix[]){ pim_all_groups(
					      pim->family) },
			    addr_is_any(header.bsr) ? "unknown"
						    : addr_str(header.bsr));
}

static struct pim_bootstrap_header own_header(const struct pim_zone *zone)
{
	return (struct pim_bootstrap_header){
		.hash_mask_length = zone->candidacy.hash_mask_length,
		.priority = zone->candidacy.priority,
		.bsr = zone->candidacy.address,
	};
}

static bool outweighs(struct pim_bootstrap_header a,
		      struct pim_bootstrap_header b)
{
	if (a.priority != b.priority)
		return a.priority > b.priority;
	return addr_compare(a.bsr, b.bsr) > 0;
}

static long double as_number(struct addr addr)
{
	if (addr_is_v4(addr))
		return ntohl(addr.words[3]);
	return ldexpl(be64toh(addr.halves[0]), 64) + be64toh(addr.halves[1]);
}

/* BS_Rand_Override (RFC 5059 5): the better the candidate, the shorter. */
static msec_t override_delay(const struct pim_zone *zone)
{
	int bits = 8 * addr_size(zone->pim->family);
	int behind = zone->current.priority - zone->candidacy.priority;
	long double own = as_number(zone->candidacy.address);
	long double gap = fmaxl(as_number(zone->current.bsr) - own, 0);

	if (behind > 0)
		return 1000 *
		       (5 + 2 * log2(1 + behind) + 2 - ldexpl(own, 1 - bits));
	return 1000 * (5 + 2 * log2l(1 + gap) / bits);
}

static void contend(struct pim_zone *zone)
{
	enter(zone, PIM_ZONE_PENDING, override_delay(zone));
	set_bsr(zone, (struct pim_bootstrap_header){});
}

static void accept_any(struct pim_zone *zone)
{
	msec_t lifetime = ZONE_TIMEOUT_FACTOR *
			  pim_bootstrap_timeout(zone->pim);
	bool learned = pim_zone_is_scoped(zone) && !zone->candidacy_rpf;

	enter(zone, PIM_ZONE_ACCEPT_ANY, learned ? lifetime : MSEC_NEVER);
	set_bsr(zone, (struct pim_bootstrap_header){});
}

/* BS_Min_Interval, in proportion if the period is shorter than usual. */
static msec_t minimum_interval(const struct pim *pim)
{
	return MIN(SECONDS(10), pim->config.bootstrap_period / 6);
}

void pim_zone_hasten(struct pim_zone *zone)
{
	timer_start_by(zone->pim->timers, &zone->timer,
		       MAX(zone->quiet_until, pim_now(zone->pim)),
		       zone_timer_expire);
}

/* Offers that no earlier term explains are those that a restart recovered. */
static bool is_successor(const struct pim_zone *zone)
{
	if (zone->has_accepted || zone->caretaker_until)
		return true;
	return !pim_offers_count(&zone->offers) && !pim_rp_set_is_empty(zone);
}

static bool is_gathering(const struct pim_zone *zone)
{
	return pim_now(zone->pim) < zone->gathering_until;
}

/*
 * A successor first speaks without an RP set. Its own would be incomplete, and
 * would move every group until the other candidates have been heard. Their
 * backoff does not shrink with our period.
 */
static void preside(struct pim_zone *zone)
{
	struct pim *pim = zone->pim;
	msec_t delay = pim->config.bootstrap_period;

	if (zone->state == PIM_ZONE_PENDING && is_successor(zone))
		zone->gathering_until = pim_now(pim) +
					MAX(minimum_interval(pim),
					    ADVERTISEMENT_BACKOFF + SECONDS(1));
	if (is_gathering(zone))
		delay = MIN(delay, zone->gathering_until - pim_now(pim));
	else
		pim_offers_disown_rest(zone);

	enter(zone, PIM_ZONE_ELECTED, delay);
	zone->caretaker_until = 0;
	zone->quiet_until = pim_now(pim) + minimum_interval(pim);
	set_bsr(zone, own_header(zone));
	pim_bootstrap_originate(zone, !is_gathering(zone));
}

static void zone_free(struct pim_zone *zone)
{
	struct pim *pim = zone->pim;

	timer_stop(pim->timers, &zone->timer);
	pim_offers_clear(zone);
	pim_fragments_clear(&zone->fragments);
	pim_rp_set_forget(zone);
	pim_rpf_hold(pim, &zone->rpf, ADDR_ANY);
	pim_rpf_hold(pim, &zone->candidacy_rpf, ADDR_ANY);
	pim_zones_del(&pim->bsr.zones, zone);
	XFREE(MTYPE_PIM_ZONE, zone);
}

static void refresh_rp_set(struct pim_zone *zone)
{
	struct pim_fragment *fragment;

	frr_each (pim_fragments, &zone->fragments, fragment)
		pim_rp_set_store(zone, &fragment->message);
}

/* Candidates refresh their RP set too, or it would lapse in the election. */
static void zone_timer_expire(struct timer *timer)
{
	struct pim_zone *zone = container_of(timer, struct pim_zone, timer);

	switch (zone->state) {
	case PIM_ZONE_ACCEPT_ANY:
		zone_free(zone);
		break;
	case PIM_ZONE_ACCEPT_PREFERRED:
		refresh_rp_set(zone);
		accept_any(zone);
		break;
	case PIM_ZONE_CANDIDATE:
		refresh_rp_set(zone);
		contend(zone);
		break;
	case PIM_ZONE_PENDING:
	case PIM_ZONE_ELECTED:
		preside(zone);
		break;
	}
}

static bool is_running(const struct pim_zone *zone)
{
	return zone->state >= PIM_ZONE_CANDIDATE;
}

/* RFC 5059 3.1.4 */
static bool is_preferred(const struct pim_zone *zone,
			 struct pim_bootstrap_header header)
{
	if (is_running(zone) && !outweighs(header, own_header(zone)))
		return false;
	return addr_equal(header.bsr, zone->current.bsr) ||
	       outweighs(header, zone->current);
}

enum pim_verdict pim_zone_judge(struct pim_zone *zone,
				const struct pim_bootstrap_header *header)
{
	if (is_preferred(zone, *header)) {
		pim_offers_clear(zone);
		zone->caretaker_until = 0;
		enter(zone,
		      is_running(zone) ? PIM_ZONE_CANDIDATE
				       : PIM_ZONE_ACCEPT_PREFERRED,
		      pim_bootstrap_timeout(zone->pim));
		set_bsr(zone, *header);
		zone->has_accepted = true;
		return PIM_VERDICT_ACCEPT;
	}

	if (zone->state == PIM_ZONE_ELECTED) {
		pim_zone_hasten(zone);
	} else if (zone->state == PIM_ZONE_CANDIDATE &&
		   addr_equal(header->bsr, zone->current.bsr)) {
		zone->current.priority = header->priority;
		zone->farewell = *header;
		contend(zone);
	}
	if (zone->state != PIM_ZONE_PENDING)
		return PIM_VERDICT_IGNORE;

	/* Other routers take the RP set of a farewell, so we must as well. */
	return addr_equal(header->bsr, zone->farewell.bsr) &&
			       header->fragment_tag ==
				       zone->farewell.fragment_tag
		       ? PIM_VERDICT_ACCEPT
		       : PIM_VERDICT_FORWARD;
}

/*
 * RFC 5059 3.3: the lowest priority lets the next candidate in at once. Until
 * one comes we keep the offers, since we may be back before anyone misses us.
 */
static void stand_down(struct pim_zone *zone)
{
	if (zone->state == PIM_ZONE_ELECTED) {
		zone->current.priority = 0;
		zone->caretaker_until = pim_now(zone->pim) +
					pim_bootstrap_timeout(zone->pim);
		pim_bootstrap_originate(zone, !is_gathering(zone));
	}
	if (zone->state == PIM_ZONE_CANDIDATE)
		zone->state = PIM_ZONE_ACCEPT_PREFERRED;
	else if (is_running(zone))
		accept_any(zone);
}

static void zone_review(struct pim_zone *zone)
{
	struct pim_bootstrap_header own = own_header(zone);

	if (!zone->candidacy_rpf || !zone->candidacy_rpf->route.local) {
		stand_down(zone);
	} else if (zone->state == PIM_ZONE_ELECTED) {
		if (own.priority != zone->current.priority ||
		    own.hash_mask_length != zone->current.hash_mask_length)
			pim_zone_hasten(zone);
	} else if (zone->state != PIM_ZONE_PENDING) {
		if (outweighs(zone->current, own))
			zone->state = PIM_ZONE_CANDIDATE;
		else
			contend(zone);
	}
}

void pim_zones_review(struct pim *pim)
{
	struct pim_zone *zone;

	frr_each (pim_zones, &pim->bsr.zones, zone)
		zone_review(zone);
}

static void set_candidacy(struct pim_zone *zone,
			  const struct pim_config *config)
{
	struct pim_candidate_bsr candidacy = {};

	for (size_t i = 0; i < config->candidate_bsr_count; i++)
		if (same_scope(&config->candidate_bsrs[i].scope, &zone->scope))
			candidacy = config->candidate_bsrs[i];

	if (!addr_equal(candidacy.address, zone->candidacy.address)) {
		pim_rpf_hold(zone->pim, &zone->candidacy_rpf,
			     candidacy.address);
		stand_down(zone);
		if (zone->state == PIM_ZONE_ACCEPT_ANY)
			accept_any(zone);
	}
	zone->candidacy = candidacy;
	if (zone->state == PIM_ZONE_ELECTED)
		timer_start_by(zone->pim->timers, &zone->timer,
			       pim_now(zone->pim) + config->bootstrap_period,
			       zone_timer_expire);
}

void pim_bsr_configure(struct pim *pim, const struct pim_config *config)
{
	struct pim_zone *zone;

	for (size_t i = 0; i < config->candidate_bsr_count; i++)
		if (!pim_zone_find(pim, &config->candidate_bsrs[i].scope))
			zone_new(pim, &config->candidate_bsrs[i].scope);

	pim_candidacies_set(pim, config->candidate_rps,
			    config->candidate_rp_count);
	frr_each (pim_zones, &pim->bsr.zones, zone) {
		pim_offers_filter(zone);
		set_candidacy(zone, config);
	}
	pim_bsr_review_soon(pim);
}

void pim_bsr_clear(struct pim *pim)
{
	struct pim_zone *zone;

	frr_each (pim_zones, &pim->bsr.zones, zone) {
		/* We would come back with only a part of the set. */
		if (zone->state == PIM_ZONE_ELECTED)
			continue;
		accept_any(zone);
		pim_rp_set_forget(zone);
		zone->has_accepted = false;
	}
	pim_bsr_review_soon(pim);
}

void pim_bsr_init(struct pim *pim)
{
	pim_zones_init(&pim->bsr.zones);
	pim_fragments_init(&pim->bsr.waiting);
	zone_new(pim, &no_scope);
}

void pim_bsr_finish(struct pim *pim)
{
	struct pim_bsr *bsr = &pim->bsr;
	struct pim_zone *zone;

	pim_fragments_clear(&bsr->waiting);
	frr_each_safe (pim_zones, &bsr->zones, zone)
		zone_free(zone);
	timer_stop(pim->timers, &bsr->review_timer);
	timer_stop(pim->timers, &bsr->mapping_timer);
	timer_stop(pim->timers, &bsr->advertisement_timer);
}
