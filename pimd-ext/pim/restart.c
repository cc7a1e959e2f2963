// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Graceful restart: carrying on with the entries of the last daemon.
 *
 * At first we only listen. Our new generation ID makes the neighbours repeat
 * their Hellos and Joins, and until they have had the time, no state machine
 * runs. Then they all do, but an adopted entry keeps its input and outputs, and
 * nothing is pruned for it, until the relearnt state accounts for all of them.
 * What it does not account for by the end of the restart is stale.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_ADOPTED, "PIM adopted entry");

/* Our first Hello, and the neighbours' Triggered_Hello_Delay after it. */
#define LISTENING_TIME SECONDS(6)

/* It names links by ifindex, since it is older than the interfaces. */
struct pim_adopted {
	/* MSEC_NEVER if it has forwarded nothing lately. */
	msec_t last_packet;
	/* Where else the flow arrives, and where others have asserted. */
	struct ifset doubled;
	struct ifset claimed;
	int input;
	/* Those that have yet to be accounted for. */
	size_t output_count;
	int outputs[];
};

static bool is_overdue(const struct pim *pim)
{
	return !timer_running(&pim->restart.end);
}

static void stop_waiting(struct pim *pim)
{
	pim->restart.listening = false;
	timer_stop(pim->timers, &pim->restart.listening_end);
	timer_stop(pim->timers, &pim->restart.end);
}

static void time_out(struct timer *timer)
{
	struct pim *pim = container_of(timer, struct pim, restart.end);

	stop_waiting(pim);
	pim_sweep(pim);
}

static void set_deadline(struct pim *pim)
{
	timer_start_at(pim->timers, &pim->restart.end,
		       pim->restart.since + pim->config.restart_duration,
		       time_out);
}

static void stop_listening(struct timer *timer)
{
	struct pim *pim = container_of(timer, struct pim,
				       restart.listening_end);

	pim->restart.listening = false;
	pim_sweep(pim);
}

void pim_restart_configure(struct pim *pim)
{
	if (!is_overdue(pim))
		set_deadline(pim);
}

/* The configuration may come late, and in pieces. A flapping link may not. */
void pim_restart_iface_started(struct pim_iface *iface)
{
	struct pim *pim = iface->pim;
	struct pim_restart *restart = &pim->restart;

	if (!restart->listening)
		return;
	pim_sweep(pim);
	if (iface->listened_to)
		return;
	iface->listened_to = true;
	if (!timer_running(&restart->listening_end)) {
		restart->since = pim_now(pim);
		set_deadline(pim);
	}
	timer_start(pim->timers, &restart->listening_end, LISTENING_TIME,
		    stop_listening);
}

void pim_adopt(struct pim *pim, const struct pim_leftover *entry)
{
	struct pim_route *sg = pim_route_get(pim, entry->source, entry->group);
	size_t size = entry->output_count * sizeof(*entry->outputs);
	bool flowing = entry->usage.packets &&
		       entry->idle_time < pim->config.keepalive_period;

	if (sg->installed)
		return;
	sg->adopted = XCALLOC(MTYPE_PIM_ADOPTED, sizeof(*sg->adopted) + size);
	sg->adopted->last_packet = flowing ? pim_now(pim) - entry->idle_time
					   : MSEC_NEVER;
	sg->adopted->input = entry->input;
	sg->adopted->output_count = entry->output_count;
	memcpy(sg->adopted->outputs, entry->outputs, size);

	sg->installed = true;
	sg->entry.iif = SLOT_NONE;
	sg->packets = entry->usage.packets;
	sg->strays = entry->usage.strays;
	sg->group->adopted_count++;
	pim->restart.adopted++;
	if (!pim->restart.waiting++) {
		pim->restart.listening = true;
		pim->restart.since = pim_now(pim);
		set_deadline(pim);
	}
}

void pim_adopted_free(struct pim_route *route)
{
	struct pim *pim = route->group->pim;

	if (!route->adopted)
		return;
	XFREE(MTYPE_PIM_ADOPTED, route->adopted);
	route->group->adopted_count--;
	if (!--pim->restart.waiting)
		stop_waiting(pim);
}

static void release(struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;

	pim_adopted_free(sg);
	pim_touch(&sg->group->star);
	pim_touch(sg);
	if (!pim->restart.waiting)
		pim_notify(pim,
			   (struct pim_event){ .type = PIM_EVENT_RESTARTED });
}

void pim_adopted_forget(struct pim_route *route)
{
	if (route->adopted)
		release(route);
}

static const struct pim_iface *iface_of(const struct pim *pim, int ifindex)
{
	const struct pim_iface *iface;

	frr_each (pim_ifaces_const, &pim->ifaces, iface)
		if (ifindex && iface->link->ifindex == ifindex)
			return iface;
	return NULL;
}

static slot_t slot_of(const struct pim *pim, int ifindex)
{
	const struct pim_iface *iface = iface_of(pim, ifindex);

	return iface ? iface->slot : SLOT_NONE;
}

bool pim_was_input(const struct pim_route *route, const struct pim_iface *iface)
{
	const struct pim_route *sg;

	if (pim_route_is_star(route) && route->group->adopted_count)
		frr_each (pim_sources_const, &route->group->sources, sg)
			if (sg->adopted && sg->adopted->output_count)
				return pim_was_input(sg, iface);
	return route->adopted && route->adopted->input == iface->link->ifindex;
}

bool pim_adopted_is_flowing(const struct pim_route *sg)
{
	return sg->adopted && sg->adopted->output_count &&
	       sg->adopted->last_packet != MSEC_NEVER;
}

/* Only the entry can tell: no neighbour repeats what started our KAT. */
static bool had_left_shared_tree(const struct pim_route *sg, slot_t iif)
{
	const struct pim_inheritance *shared = &sg->group->shared;

	if (!sg->adopted->output_count || sg->group->ssm ||
	    iif == shared->rp_slot)
		return false;
	if (shared->rp_slot == SLOT_NONE && !is_overdue(sg->group->pim))
		return false;
	return iif == pim_rpf_interface(sg) || shared->i_am_rp;
}

/* Does what the flow's packets did to the last daemon's state. */
static void recall_traffic(struct pim_route *sg, slot_t iif)
{
	struct pim *pim = sg->group->pim;
	msec_t until;

	if (sg->adopted->last_packet == MSEC_NEVER)
		return;
	/* Soon enough to look at the counters, even if the period is short. */
	until = MAX(sg->adopted->last_packet + pim->config.keepalive_period,
		    pim_now(pim) + LISTENING_TIME);
	if (sg->flow_expiry == MSEC_NEVER)
		sg->flow_expiry = until;
	if (iif == SLOT_NONE)
		return;
	sg->arrival = iif;
	if (!pim_keepalive_running(sg) &&
	    (had_left_shared_tree(sg, iif) ||
	     pim_packet_restarts_keepalive(sg, iif)))
		sg->keepalive_expiry = until;
	if (iif == pim_rpf_interface(sg) && pim_join_desired(sg))
		sg->spt_bit = true;
}

/* Upstream routers still have the last daemon's Joins. */
static void prune_stale(struct pim_route *sg, slot_t iif)
{
	struct pim_route *star = &sg->group->star;
	const struct pim_neighbor *to_source = pim_rpf_prime(sg);
	const struct pim_neighbor *to_rp = sg->group->shared.rpf_prime;

	if (to_source && to_source->iface && to_source->iface->slot == iif &&
	    !pim_join_desired(sg))
		pim_outbox_add(to_source->iface, to_source->address, sg,
			       PIM_TREE_SG, false);
	if (to_rp && to_rp->iface && !star->joined)
		pim_outbox_add(to_rp->iface, to_rp->address, star,
			       PIM_TREE_STAR_G, false);
}

void pim_adopted_update(struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;
	slot_t iif;

	if (!sg->adopted)
		return;
	iif = slot_of(pim, sg->adopted->input);
	recall_traffic(sg, iif);
	if (sg->adopted->output_count && !is_overdue(pim))
		return;
	if (sg->adopted->output_count) {
		pim->restart.stale++;
		prune_stale(sg, iif);
	}
	release(sg);
}

/* Lets go of the outputs in @settled, and of those that are down. */
static void account_for(struct pim_route *sg, struct ifset settled)
{
	struct pim_adopted *adopted = sg->adopted;
	const struct pim *pim = sg->group->pim;
	size_t left = 0;

	for (size_t i = 0; i < adopted->output_count; i++) {
		const struct pim_iface *iface = iface_of(pim,
							 adopted->outputs[i]);

		if (!iface || (iface->slot == SLOT_NONE
				       ? pim->restart.listening
				       : !ifset_has(settled, iface->slot)))
			adopted->outputs[left++] = adopted->outputs[i];
	}
	adopted->output_count = left;
}

/* False while one of its interfaces has yet to be configured. */
static bool translate(const struct pim_route *sg, struct pim_entry *entry)
{
	const struct pim_adopted *adopted = sg->adopted;
	const struct pim *pim = sg->group->pim;

	*entry = (struct pim_entry){ .iif = slot_of(pim, adopted->input) };
	for (size_t i = 0; i < adopted->output_count; i++) {
		slot_t slot = slot_of(pim, adopted->outputs[i]);

		if (slot == SLOT_NONE)
			return false;
		ifset_add(&entry->oifs, slot);
	}
	return entry->iif != SLOT_NONE;
}

/*
 * Those who had lost an Assert to us forward again on our new generation ID.
 * Once one does, and says so, the link is served without us.
 */
static struct ifset ceded(const struct pim_adopted *adopted)
{
	return ifset_common(adopted->claimed, adopted->doubled);
}

/* Whether the flow can be had where the relearnt state would take it. */
static bool is_served_by(const struct pim_route *sg, slot_t iif)
{
	const struct pim *pim = sg->group->pim;
	const struct pim_iface *old = iface_of(pim, sg->adopted->input);

	return pim_iface_at(pim, iif) &&
	       (ifset_has(sg->adopted->doubled, iif) ||
		(old && (old->slot == iif || old->slot == SLOT_NONE)));
}

bool pim_restart_apply(struct pim_route *sg, struct pim_entry *entry)
{
	bool listening = sg->group->pim->restart.listening;
	struct pim_entry kept;

	if (!sg->adopted)
		return !listening;
	account_for(sg, ceded(sg->adopted));
	if (!listening && is_served_by(sg, entry->iif))
		account_for(sg, entry->oifs);
	if (!listening && !sg->adopted->output_count) {
		release(sg);
		return true;
	}

	if (!translate(sg, &kept))
		return false;
	if (!listening && is_served_by(sg, entry->iif))
		kept.oifs = ifset_plus(kept.oifs, entry->oifs);
	ifset_remove(&kept.oifs, kept.iif);
	*entry = kept;
	return true;
}

void pim_adopted_stray(struct pim_route *sg, slot_t slot)
{
	ifset_add(&sg->adopted->doubled, slot);
	pim_touch(sg);
}

static void claim(struct pim_route *sg, slot_t slot)
{
	if (!sg || !sg->adopted)
		return;
	ifset_add(&sg->adopted->claimed, slot);
	pim_touch(sg);
}

void pim_adopted_assert(struct pim_iface *iface,
			const struct pim_assert *assertion)
{
	struct pim_group *group = pim_group_find(iface->pim, assertion->group);
	struct pim_route *sg;

	if (!group || !group->adopted_count ||
	    pim_metric_is_infinite(&assertion->metric))
		return;
	if (assertion->metric.rpt)
		frr_each (pim_sources, &group->sources, sg)
			claim(sg, iface->slot);
	else
		claim(pim_route_find(iface->pim, assertion->source,
				     assertion->group),
		      iface->slot);
}

static bool is_fed_by(const struct pim_route *sg, const struct pim_iface *iface)
{
	return sg && pim_adopted_is_flowing(sg) && pim_was_input(sg, iface);
}

/* No state machine runs yet, so the entries say what has to be overridden. */
void pim_adopted_overhear_prune(struct pim_neighbor *target,
				struct pim_group *group,
				const struct pim_join_prune_entry *prune)
{
	struct pim_route *route = &group->star, *sg;
	bool fed = false;

	if (prune->tree == PIM_TREE_STAR_G) {
		frr_each (pim_sources, &group->sources, sg)
			if ((fed = is_fed_by(sg, target->iface)))
				break;
	} else {
		route = pim_route_find(group->pim, prune->source, prune->group);
		fed = is_fed_by(route, target->iface);
	}
	if (fed &&
	    target == pim_rpf_prime(prune->tree == PIM_TREE_SG ? route
							       : &group->star))
		pim_outbox_add(target->iface, target->address, route,
			       prune->tree, true);
}

/* Returns whether the next periodic message would have come too late. */
static bool lengthen(uint16_t *holdtime, msec_t interval, msec_t needed)
{
	uint16_t current = pim_holdtime(*holdtime, interval);

	if (current == PIM_HOLDTIME_FOREVER ||
	    SECONDS(current) - interval >= needed)
		return false;
	*holdtime = MIN(MAX(current, needed / SECONDS(1)),
			PIM_HOLDTIME_FOREVER - 1);
	return true;
}

void pim_prepare_restart(struct pim *pim)
{
	msec_t absence = pim->config.restart_duration;
	struct ifset short_lived = IFSET_EMPTY;
	struct pim_iface *iface;

	frr_each (pim_ifaces, &pim->ifaces, iface) {
		struct pim_iface_config *config = &iface->config;

		if (lengthen(&config->hello_holdtime, config->hello_interval,
			     absence))
			pim_hello_send(iface);
		/* Joins have to last through the relearning too. */
		if (lengthen(&config->join_prune_holdtime,
			     config->join_prune_interval, 2 * absence))
			ifset_add(&short_lived, iface->slot);
	}
	pim_route_each (pim, route) {
		iface = route->upstream ? route->upstream->iface : NULL;
		if (iface && ifset_has(short_lived, iface->slot)) {
			route->join_due = pim_now(pim);
			pim_touch(route);
		}
	}
	pim_settle_now(pim);
}
