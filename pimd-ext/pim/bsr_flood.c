// SPDX-License-Identifier: GPL-2.0-or-later
/* Checking, storing and passing on Bootstrap messages (RFC 5059 3.1.3 to 3.5).
 */
#include <zebra.h>

#include "pimd-ext/pim/bsr_internal.h"
#include "pimd-ext/pim/format.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_FRAGMENT, "PIM Bootstrap message");

#define MAX_WAITING 64
#define WAITING_TIME SECONDS(5)
/* An IPv6 range with one RP takes 46 bytes, and fragments have headers. */
#define BYTES_PER_MAPPING 64
#define MAPPINGS_PER_FRAGMENT 8
#define LEAST_STORED_MAPPINGS 1024
/* Fragments further apart than this belong to different messages. */
#define MESSAGE_DURATION SECONDS(1)

static struct pim_fragment *fragment_new(struct pim *pim, const uint8_t *bytes,
					 size_t length)
{
	struct pim_fragment *fragment = XCALLOC(MTYPE_PIM_FRAGMENT,
						sizeof(*fragment) + length);
	struct pim_packet copy = { .bytes = fragment->bytes, .length = length };

	memcpy(fragment->bytes, bytes, length);
	fragment->length = length;
	fragment->received = pim_now(pim);
	pim_decode_bootstrap(&copy, pim->family, &fragment->message);
	return fragment;
}

static void fragment_free(struct pim_fragment *fragment)
{
	pim_neighbor_assign(&fragment->sender, NULL);
	if (fragment->rpf)
		pim_rpf_put(fragment->rpf);
	XFREE(MTYPE_PIM_FRAGMENT, fragment);
}

void pim_fragments_clear(struct pim_fragments_head *fragments)
{
	struct pim_fragment *fragment;

	while ((fragment = pim_fragments_pop(fragments)))
		fragment_free(fragment);
}

static bool is_recent(const struct pim *pim,
		      const struct pim_fragment *fragment)
{
	return pim_now(pim) < fragment->received + MESSAGE_DURATION;
}

/* A loop in unicast routing would otherwise keep a message circling. */
static bool is_repeat(struct pim_zone *zone, const uint8_t *bytes,
		      size_t length)
{
	struct pim_fragment *fragment;

	frr_each (pim_fragments, &zone->fragments, fragment)
		if (is_recent(zone->pim, fragment) &&
		    fragment->length == length &&
		    !fragment->message.header.no_forward &&
		    !memcmp(fragment->bytes + HEADER_SIZE, bytes + HEADER_SIZE,
			    length - HEADER_SIZE))
			return true;
	return false;
}

/* The stored message may be as large as the limit on mappings calls for. */
static bool has_room(const struct pim_zone *zone, size_t length)
{
	uint64_t mappings = MAX(zone->pim->config.max_bsr_mappings,
				LEAST_STORED_MAPPINGS);

	return zone->fragment_bytes + length <= mappings * BYTES_PER_MAPPING &&
	       pim_fragments_count(&zone->fragments) <
		       mappings / MAPPINGS_PER_FRAGMENT;
}

static void store(struct pim_zone *zone, const uint8_t *bytes, size_t length)
{
	struct pim_fragment *fragment = fragment_new(zone->pim, bytes, length);
	const struct pim_fragment *last = pim_fragments_last(&zone->fragments);

	if (!last || !is_recent(zone->pim, last) ||
	    last->message.header.fragment_tag !=
		    fragment->message.header.fragment_tag ||
	    !has_room(zone, length)) {
		pim_fragments_clear(&zone->fragments);
		zone->fragment_bytes = 0;
	}
	pim_fragments_add_tail(&zone->fragments, fragment);
	zone->fragment_bytes += length;
	pim_rp_set_store(zone, &fragment->message);
}

/* RFC 5059 3.4: the border of a nested zone lets the wider one through. */
static bool bounds(const struct policy *boundary, const struct prefix *scope)
{
	return scope->family && !policy_permits_range(boundary, scope);
}

static bool may_enter(const struct pim_iface *iface, const struct prefix *scope)
{
	return !iface->config.bsr_border &&
	       !bounds(iface->config.boundary, scope);
}

static bool may_leave(const struct pim_iface *iface, const struct prefix *scope)
{
	return may_enter(iface, scope) &&
	       !bounds(iface->config.boundary_out, scope);
}

/* A message goes back where it came from only if others there may need it. */
static void flood(struct pim_zone *zone, const struct pim_iface *from,
		  const uint8_t *bytes, size_t length)
{
	uint8_t buffer[MAX_MESSAGE_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	struct pim_iface *iface;

	wire_put(&out, bytes, length);
	if (out.overrun)
		return;
	frr_each (pim_ifaces, &zone->pim->ifaces, iface)
		if (pim_neighbors_count(&iface->neighbors) > (iface == from) &&
		    may_leave(iface, &zone->scope))
			pim_send_on(iface, &out);
}

void pim_bootstrap_publish(struct pim_zone *zone, struct wire_writer *out)
{
	store(zone, out->start, out->length);
	flood(zone, NULL, out->start, out->length);
}

static void send_stored(struct pim_neighbor *neighbor,
			const struct pim_fragment *fragment)
{
	struct pim_iface *iface = neighbor->iface;
	bool unicast = iface->config.unicast_bootstrap;
	uint8_t buffer[MAX_MESSAGE_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	wire_put(&out, fragment->bytes, fragment->length);
	if (out.overrun)
		return;
	pim_bootstrap_set_no_forward(&out, true);
	pim_send_to_neighbor(iface, &out,
			     unicast ? neighbor->address
				     : pim_all_routers(iface->pim->family));
}

/* RFC 5059 3.5 */
void pim_bootstrap_prime(struct pim_neighbor *newcomer)
{
	struct pim_iface *iface = newcomer->iface;
	struct pim *pim = iface->pim;
	struct pim_fragment *fragment;
	struct pim_zone *zone;

	if (!pim->bsr.primers_until)
		pim->bsr.primers_until = pim_now(pim) +
					 pim->config.bootstrap_period;
	if (!addr_equal(pim_elect_dr(iface, newcomer), iface->address) ||
	    !ratelimit_allows(&iface->primer_limit, pim_now(pim)))
		return;
	frr_each (pim_zones, &pim->bsr.zones, zone)
		if (may_leave(iface, &zone->scope))
			frr_each (pim_fragments, &zone->fragments, fragment)
				send_stored(newcomer, fragment);
}

/* A BSR that has restarted is not new to us, but needs our offers as much. */
static bool has_lost_its_set(struct pim_zone *zone,
			     const struct pim_bootstrap *message)
{
	const struct pim_fragment *last = pim_fragments_last(&zone->fragments);

	return last && !pim_bootstrap_is_empty(&last->message) &&
	       pim_bootstrap_is_empty(message);
}

static const char *consider(struct pim_iface *iface, const uint8_t *bytes,
			    size_t length, const struct pim_bootstrap *message,
			    bool forward)
{
	struct pim_zone *zone = pim_zone_learn(iface->pim, &message->scope);
	enum pim_verdict verdict;

	if (!zone) {
		pim_count(iface->pim, iface, refused);
		return "the limit on scope zones is reached";
	}
	if (is_repeat(zone, bytes, length))
		return NULL;
	verdict = pim_zone_judge(zone, &message->header);
	if (verdict == PIM_VERDICT_ACCEPT && has_lost_its_set(zone, message))
		pim_candidacies_announce(iface->pim);
	/* A better candidate has no other RP set until after its election. */
	if (verdict == PIM_VERDICT_ACCEPT ||
	    (verdict == PIM_VERDICT_FORWARD && !forward))
		store(zone, bytes, length);
	if (verdict != PIM_VERDICT_IGNORE && forward)
		flood(zone, iface, bytes, length);
	return NULL;
}

/*
 * We were the BSR before we restarted. The candidates see no change and will be
 * slow to advertise, so their last word has to do until then.
 */
static void resume(struct pim_zone *zone, const uint8_t *bytes, size_t length,
		   const struct pim_bootstrap *message)
{
	struct pim_list_cursor records = message->records;
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rp;

	store(zone, bytes, length);
	while (pim_next_record(&records, &record))
		while (pim_zone_contains(zone, &record.range.prefix) &&
		       pim_next_rp(&record.rps, &rp))
			pim_offer_accept(zone, &record.range, &rp);
}

/* Later fragments of the message that we have begun to take are let in too. */
static bool is_starting(struct pim *pim, struct pim_zone *zone,
			const struct pim_bootstrap_header *header)
{
	if (pim_now(pim) > pim->bsr.primers_until)
		return false;
	if (!zone || (!zone->has_accepted && zone->state != PIM_ZONE_ELECTED))
		return true;
	return addr_equal(header->bsr, zone->current.bsr) &&
	       header->fragment_tag == zone->current.fragment_tag &&
	       pim_now(pim) < zone->since + MESSAGE_DURATION &&
	       zone->state != PIM_ZONE_ELECTED;
}

static const char *receive_primer(struct pim_iface *iface,
				  const struct pim_packet *packet,
				  const struct pim_bootstrap *message)
{
	struct pim_zone *zone = pim_zone_find(iface->pim, &message->scope);

	if (!is_starting(iface->pim, zone, &message->header))
		return NULL;
	if (!zone || !addr_equal(message->header.bsr, zone->candidacy.address))
		return consider(iface, packet->bytes, packet->length, message,
				false);
	resume(zone, packet->bytes, packet->length, message);
	return NULL;
}

static bool is_on_rpf_path(const struct pim_neighbor *sender,
			   const struct pim_rpf *rpf)
{
	return sender->iface && sender == rpf->neighbor && !rpf->route.local;
}

static const char *wait_for_route(struct pim_neighbor *sender,
				  struct pim_rpf *rpf,
				  const struct pim_packet *packet)
{
	struct pim *pim = rpf->pim;
	struct pim_fragment *fragment;

	if (pim_fragments_count(&pim->bsr.waiting) == MAX_WAITING) {
		pim_count(pim, sender->iface, refused);
		return "too many wait for the route to their BSR";
	}
	fragment = fragment_new(pim, packet->bytes, packet->length);
	fragment->rpf = pim_rpf_get(pim, rpf->address);
	pim_neighbor_assign(&fragment->sender, sender);
	pim_fragments_add_tail(&pim->bsr.waiting, fragment);
	pim_bsr_review_soon(pim);
	return NULL;
}

/* What the configuration keeps out is counted, but is no fault. */
static bool is_let_in(struct pim_iface *iface, bool unicast,
		      const struct prefix *scope)
{
	if (iface->config.bsr_border)
		pim_count(iface->pim, iface, bootstraps_at_border);
	else if (!may_enter(iface, scope))
		pim_count(iface->pim, iface, bootstraps_out_of_scope);
	else if (unicast && !iface->config.unicast_bootstrap)
		pim_count(iface->pim, iface, bootstraps_by_unicast);
	else
		return true;
	return false;
}

/* On a shared link, copies that fail the RPF check are normal. */
const char *pim_bootstrap_receive(struct pim_neighbor *sender,
				  const struct pim_packet *packet,
				  const struct pim_bootstrap *message)
{
	struct pim_iface *iface = sender->iface;
	bool unicast = !addr_is_multicast(packet->destination);
	const char *fault = NULL;
	struct pim_rpf *rpf;

	if (!is_let_in(iface, unicast, &message->scope))
		return NULL;
	if (!pim_scope_is_allowed(&message->scope)) {
		pim_count(iface->pim, iface, bootstraps_out_of_scope);
		return "its scope is not within 239.0.0.0/8";
	}
	if (unicast || message->header.no_forward)
		return receive_primer(iface, packet, message);

	rpf = pim_rpf_get(iface->pim, message->header.bsr);
	pim_rpf_refresh(rpf);
	if (!rpf->answered)
		fault = wait_for_route(sender, rpf, packet);
	else if (is_on_rpf_path(sender, rpf))
		fault = consider(iface, packet->bytes, packet->length, message,
				 true);
	pim_rpf_put(rpf);
	return fault;
}

static void review(struct timer *timer)
{
	struct pim *pim = container_of(timer, struct pim, bsr.review_timer);
	struct pim_fragments_head *waiting = &pim->bsr.waiting;
	struct pim_fragment *fragment;

	pim_zones_review(pim);
	pim_candidacies_review(pim);

	frr_each_safe (pim_fragments, waiting, fragment) {
		msec_t deadline = fragment->received + WAITING_TIME;

		if (!fragment->rpf->answered && pim_now(pim) < deadline) {
			timer_start_by(pim->timers, timer, deadline, review);
			continue;
		}
		if (fragment->rpf->answered &&
		    is_on_rpf_path(fragment->sender, fragment->rpf))
			consider(fragment->sender->iface, fragment->bytes,
				 fragment->length, &fragment->message, true);
		pim_fragments_del(waiting, fragment);
		fragment_free(fragment);
	}
}

void pim_bsr_review_soon(struct pim *pim)
{
	timer_start_by(pim->timers, &pim->bsr.review_timer, pim_now(pim),
		       review);
}
