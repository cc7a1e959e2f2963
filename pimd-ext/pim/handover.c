// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Moving a flow to the source tree without losing or doubling a packet.
 *
 * The two trees have different delays, and an entry takes only one of them. The
 * host shows us the first packet that it drops from the new tree, and counts
 * the rest. We find that packet in the old tree's stream, and count on from
 * there. When both counts are equal, the old tree has delivered exactly what
 * the new one lost, and the entry can change.
 *
 * That moment comes if the delays differ by less than the gap between packets.
 * If the new tree stays behind, we stop forwarding until it has caught up. If
 * it stays ahead, the entry changes, and we relay what the old tree still owes:
 * the RP from its Registers, others from the host's reports of dropped packets.
 *
 * All of this is bounded in time, packets and flows. Past a bound, the first
 * packet of the source tree makes the change, as in the RFC.
 */
#include <zebra.h>

#include <lib/jhash.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_HANDOVER, "PIM tree handover");

#define MAX_HANDOVERS 256
#define MAX_PACKETS 1024
#define REMEMBERED_PACKETS 64

/* For the new tree to appear. The host may hold back its report for 3 s. */
#define WAITING_TIME SECONDS(4)
#define SETTLING_TIME 400
/* Packets in that time. */
#define BUSY_FLOW 4
#define LEVELLING_TIME SECONDS(2)
/* How long to hope for equal counts. */
#define TRIAL_TIME 100
#define POLL_INTERVAL 2
/* An old tree that brings nothing for this long is not waited for. */
#define PATIENCE 500

enum phase {
	WAITING,
	LEVELLING,
	YIELDING,
	DRAINING,
};

struct pim_handover {
	struct pim_route *sg;
	enum phase phase;
	bool settled;
	struct timer timer;
	/* When the new tree appeared, and when the old one last did. */
	msec_t since;
	msec_t last_progress;
	/* The entry's counter before the packets that concern us. */
	uint64_t earlier_strays;

	/* The old tree's packets so far, and digests of the last few. */
	uint32_t old_count;
	uint32_t digests[REMEMBERED_PACKETS];

	/* The first that the new tree lost, and the old tree's from it on. */
	uint32_t first_dropped;
	uint32_t made_good;

	/* While draining: how many were lost, and the first that was not. */
	uint32_t dropped;
	bool has_first_forwarded;
	uint32_t first_forwarded;
};

/* Leaves out what differs between the trees: the TTL, and UDP's checksum. */
static uint32_t digest_of(const uint8_t *data, const struct ip_header *header)
{
	const size_t udp_header = 8, v4_identification = 4;
	size_t skipped = header->payload_length < udp_header ? 0 : udp_header;
	uint32_t seed = 0;

	if (header->family == AF_INET)
		memcpy(&seed, data + v4_identification, sizeof(seed));
	return jhash(data + header->header_length + skipped,
		     header->payload_length - skipped, seed);
}

static struct pim *pim_of(const struct pim_handover *handover)
{
	return handover->sg->group->pim;
}

static bool is_due(const struct pim_route *sg)
{
	slot_t rpt = sg->group->shared.rp_slot;

	return !sg->spt_bit && !sg->adopted && rpt != SLOT_NONE &&
	       rpt != pim_rpf_interface(sg) && !pim_directly_connected(sg) &&
	       pim_join_desired(sg) &&
	       !ifset_is_empty(pim_inherited_olist_sg_rpt(sg));
}

void pim_handover_end(struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;

	if (!sg->handover)
		return;
	timer_stop(pim->timers, &sg->handover->timer);
	XFREE(MTYPE_PIM_HANDOVER, sg->handover);
	pim->handover_count--;
}

static void give_up(struct pim_route *sg)
{
	pim_handover_end(sg);
	sg->handover_spent = true;
	pim_touch(sg);
}

static void time_out(struct timer *timer)
{
	give_up(container_of(timer, struct pim_handover, timer)->sg);
}

static void begin(struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;

	if (sg->handover || sg->handover_spent || !is_due(sg))
		return;
	if (pim->handover_count == MAX_HANDOVERS) {
		sg->handover_spent = true;
		return;
	}
	sg->handover = XCALLOC(MTYPE_PIM_HANDOVER, sizeof(*sg->handover));
	sg->handover->sg = sg;
	sg->handover->earlier_strays = pim_entry_usage(sg).strays;
	pim->handover_count++;
	timer_start(pim->timers, &sg->handover->timer, WAITING_TIME, time_out);
}

void pim_handover_update(struct pim_route *sg)
{
	if (sg->handover && sg->handover->phase == DRAINING && sg->spt_bit)
		return;
	if (!is_due(sg)) {
		if (sg->handover)
			give_up(sg);
		sg->handover_spent = false;
	} else if (!sg->group->shared.i_am_rp &&
		   sg->flow_expiry != MSEC_NEVER) {
		begin(sg);
	}
}

bool pim_handover_wants_tap(const struct pim_route *sg)
{
	if (sg->handover && sg->group->shared.i_am_rp)
		return !sg->handover->has_first_forwarded;
	if (sg->handover)
		return sg->handover->phase != DRAINING;
	/* To learn when the flow begins. */
	return !sg->handover_spent && is_due(sg);
}

bool pim_handover_mutes(const struct pim_route *sg)
{
	return sg->handover && sg->handover->phase == YIELDING;
}

bool pim_old_tree_is_silent(const struct pim_route *sg)
{
	struct pim_usage usage = pim_entry_usage(sg);

	if (sg->handover && sg->handover->old_count)
		return false;
	return pim_entry_is_tapped(sg) && !pim_entry_copies_due(sg, &usage);
}

static void change_entry(struct pim_handover *handover, uint32_t dropped)
{
	struct pim_route *sg = handover->sg;

	sg->spt_bit = true;
	if (handover->phase == LEVELLING && handover->made_good < dropped &&
	    (handover->made_good || sg->group->shared.i_am_rp)) {
		handover->phase = DRAINING;
		handover->dropped = dropped;
		timer_start(pim_of(handover)->timers, &handover->timer,
			    LEVELLING_TIME, time_out);
		if (!sg->group->shared.i_am_rp)
			pim_entry_renew(sg);
	}
	pim_evaluate(sg);
}

static bool is_overdue(const struct pim_handover *handover, msec_t now)
{
	return now >= handover->since + LEVELLING_TIME ||
	       now >= handover->last_progress + PATIENCE ||
	       handover->old_count >= MAX_PACKETS;
}

static void level(struct timer *timer)
{
	struct pim_handover *handover = container_of(timer, struct pim_handover,
						     timer);
	struct pim_route *sg = handover->sg;
	struct pim_usage usage = pim_entry_usage(sg);
	uint32_t dropped = usage.strays - handover->earlier_strays;
	uint32_t delivered = handover->made_good;
	msec_t now = pim_now(pim_of(handover));
	bool tried = delivered && now >= handover->since + TRIAL_TIME;
	/* Polling would miss the moment to end a pause in a faster flow. */
	bool sparse = 2 * POLL_INTERVAL * dropped <= now - handover->since;

	if (delivered)
		delivered += pim_entry_copies_due(sg, &usage);
	if (dropped == delivered || is_overdue(handover, now) ||
	    (dropped > delivered && (tried || sg->group->shared.i_am_rp))) {
		handover->made_good = delivered;
		change_entry(handover, dropped);
		return;
	}
	timer_start(pim_of(handover)->timers, timer, POLL_INTERVAL, level);
	if (tried && sparse && handover->phase == LEVELLING) {
		handover->made_good = delivered;
		handover->phase = YIELDING;
		pim_entry_update(sg);
	}
}

/*
 * Counting takes order for granted, and the RP's own handover disturbs it at
 * about this time. So a busy flow lets that pass, and takes another packet.
 */
static void settle(struct timer *timer)
{
	struct pim_handover *handover = container_of(timer, struct pim_handover,
						     timer);
	struct pim *pim = pim_of(handover);

	if (handover->made_good < BUSY_FLOW ||
	    is_overdue(handover, pim_now(pim))) {
		level(timer);
		return;
	}
	handover->settled = true;
	handover->phase = WAITING;
	handover->made_good = 0;
	handover->earlier_strays = 0;
	pim_entry_renew(handover->sg);
	timer_start(pim->timers, timer, WAITING_TIME, time_out);
}

bool pim_handover_stray(struct pim_route *sg, const uint8_t *data,
			const struct ip_header *header)
{
	struct pim_handover *handover = sg->handover;

	if (!handover || handover->phase != WAITING)
		return handover != NULL;

	handover->phase = LEVELLING;
	handover->last_progress = pim_now(pim_of(handover));
	handover->since = handover->last_progress;
	/* After an earlier report, this need not be the first dropped packet.
	 */
	if (handover->earlier_strays)
		handover->earlier_strays = pim_entry_usage(sg).strays - 1;

	handover->first_dropped = digest_of(data, header);
	for (uint32_t age = 1;
	     age <= REMEMBERED_PACKETS && age <= handover->old_count &&
	     !handover->made_good;
	     age++)
		if (handover->digests[(handover->old_count - age) %
				      REMEMBERED_PACKETS] ==
		    handover->first_dropped)
			handover->made_good = age;
	if (handover->settled || sg->group->shared.i_am_rp)
		level(&handover->timer);
	else
		timer_start(pim_of(handover)->timers, &handover->timer,
			    SETTLING_TIME, settle);
	return true;
}

static void count_old_packet(struct pim_handover *handover, uint32_t digest)
{
	bool too_many = handover->old_count + 1 >= MAX_PACKETS;

	handover->digests[handover->old_count++ % REMEMBERED_PACKETS] = digest;
	handover->last_progress = pim_now(pim_of(handover));
	if (handover->phase != WAITING &&
	    (handover->made_good || digest == handover->first_dropped))
		handover->made_good++;

	if (too_many && handover->phase == LEVELLING)
		timer_start(pim_of(handover)->timers, &handover->timer, 0,
			    level);
	else if (too_many || (handover->phase == DRAINING &&
			      handover->made_good >= handover->dropped))
		give_up(handover->sg);
}

void pim_handover_tapped(struct pim_route *sg, const uint8_t *data,
			 const struct ip_header *header)
{
	struct pim_handover *handover = sg->handover;

	if (!handover)
		return;
	if (!sg->group->shared.i_am_rp) {
		if (handover->phase == WAITING || handover->phase == LEVELLING)
			count_old_packet(handover, digest_of(data, header));
	} else if (handover->phase == DRAINING &&
		   !handover->has_first_forwarded) {
		handover->has_first_forwarded = true;
		handover->first_forwarded = digest_of(data, header);
		pim_touch(sg);
	}
}

bool pim_handover_straggler(struct pim_route *sg, const uint8_t *data,
			    const struct ip_header *header)
{
	struct pim_handover *handover = sg->handover;
	const struct pim_inheritance *shared = &sg->group->shared;
	struct ifset upstream = ifset_plus(ifset_of(shared->rp_slot),
					   ifset_of(sg->entry.iif));

	if (!handover || handover->phase != DRAINING)
		return false;
	pim_relay(sg, ifset_minus(pim_inherited_olist_sg_rpt(sg), upstream),
		  data, header, 0);
	/* Any that came before we could renew the entry are lost. */
	handover->made_good += pim_entry_usage(sg).strays;
	if (handover->made_good < handover->dropped)
		pim_entry_renew(sg);
	else
		give_up(sg);
	return true;
}

bool pim_handover_registered(struct pim_route *sg, const uint8_t *data,
			     const struct ip_header *header)
{
	uint32_t digest;

	begin(sg);
	if (!sg->handover)
		return !sg->spt_bit;
	if (sg->handover->phase == YIELDING)
		return false;

	digest = digest_of(data, header);
	/* In case the Register that we count from was lost. */
	if (sg->handover->has_first_forwarded &&
	    digest == sg->handover->first_forwarded &&
	    digest != sg->handover->first_dropped) {
		give_up(sg);
		return false;
	}
	count_old_packet(sg->handover, digest);
	return true;
}
