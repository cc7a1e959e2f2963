// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The forwarding rules of 4.2, as one entry for each flow.
 *
 * The RFC updates state on each packet and then forwards it. An entry has to be
 * there beforehand, so it holds what the next packet would bring about, and
 * asks for a copy of that packet for as long as it would change anything.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

#define RETRY_INTERVAL SECONDS(5)

struct pim_usage pim_entry_usage(const struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;
	struct pim_usage usage;

	if (sg->installed &&
	    pim->ops->usage(pim->host, sg->source, sg->group->address, &usage))
		return usage;
	return (struct pim_usage){};
}

uint32_t pim_entry_copies_due(const struct pim_route *sg,
			      const struct pim_usage *usage)
{
	int32_t due = (uint32_t)usage->packets - sg->packets_copied;

	return pim_entry_is_tapped(sg) && due > 0 ? due : 0;
}

/* Whether nothing can be lost by listening to the source tree already. */
static bool takes_source_tree(const struct pim_route *sg)
{
	const struct pim_inheritance *shared = &sg->group->shared;
	slot_t spt = pim_rpf_interface(sg);

	if (sg->spt_bit)
		return true;
	/* To have its subnet is not to have its packets. */
	if (pim_directly_connected(sg))
		return sg->arrival != shared->rp_slot ||
		       spt == shared->rp_slot || shared->rp_slot == SLOT_NONE;
	if (!pim_should_set_spt_bit(sg, spt))
		return false;
	/* The RP forwards Registers by itself, whatever the entry says. */
	if (shared->i_am_rp)
		return !sg->handover;
	return shared->rp_slot == SLOT_NONE || shared->rp_slot == spt ||
	       ifset_is_empty(pim_inherited_olist_sg_rpt(sg));
}

static bool wants_tap(const struct pim_route *sg, slot_t iif)
{
	const struct pim_inheritance *shared = &sg->group->shared;

	return (iif == shared->rp_slot && shared->join_desired &&
		!shared->fed) ||
	       (!pim_keepalive_running(sg) &&
		pim_packet_restarts_keepalive(sg, iif)) ||
	       (!sg->spt_bit && pim_should_set_spt_bit(sg, iif)) ||
	       (sg->first_packet_owed && pim_directly_connected(sg)) ||
	       pim_now(sg->group->pim) >= pim_data_proof_due(sg) ||
	       pim_handover_wants_tap(sg);
}

/* Its interface is SLOT_NONE if there is to be no entry. */
static struct pim_entry desired_entry(const struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;
	struct pim_entry entry = { .iif = SLOT_NONE };
	/* Only without an entry do we learn where a program here sends. */
	bool wanted = pim_source_is_own(sg)
			      ? pim_iface_at(pim, sg->arrival) != NULL
			      : sg->joined || sg->flow_expiry != MSEC_NEVER;

	if (!wanted && !pim_route_is_static(sg))
		return entry;

	if (takes_source_tree(sg)) {
		entry.iif = pim_rpf_interface(sg);
		entry.oifs = pim_inherited_olist_sg(sg);
	} else if (!pim_boundary_blocks_input(sg, sg->group->shared.rp_slot)) {
		entry.iif = sg->group->shared.rp_slot;
		entry.oifs = pim_inherited_olist_sg_rpt(sg);
	}

	ifset_remove(&entry.oifs, entry.iif);
	if (!pim_iface_at(pim, entry.iif) || pim_handover_mutes(sg))
		entry.oifs = IFSET_EMPTY;
	else if (wants_tap(sg, entry.iif))
		ifset_add(&entry.oifs, SLOT_REGISTER);

	/* Taking an unwanted flow where it arrives spares us the reports. */
	if (pim_iface_at(pim, sg->arrival) && ifset_is_empty(entry.oifs) &&
	    (entry.iif == SLOT_NONE ||
	     (!sg->joined && !pim_directly_connected(sg))))
		entry.iif = sg->arrival;
	pim_static_apply(sg, &entry);
	return entry;
}

/* The host holds a flow's first packets, which a wrong entry would drop. */
static bool awaits_route(const struct pim_route *sg,
			 const struct pim_entry *entry)
{
	return !sg->installed && !sg->rpf->answered && !sg->rpf->connected &&
	       (entry->iif != sg->arrival || ifset_is_empty(entry->oifs));
}

static void retry(struct timer *timer)
{
	pim_sweep(container_of(timer, struct pim, retry_timer));
}

static void install(struct pim_route *sg, const struct pim_entry *entry)
{
	struct pim *pim = sg->group->pim;

	/* A tap that still awaits the flow's first packet needs no new count.
	 */
	if (ifset_has(entry->oifs, SLOT_REGISTER) &&
	    (!pim_entry_is_tapped(sg) ||
	     (entry->iif != sg->entry.iif && sg->flow_expiry != MSEC_NEVER)))
		sg->packets_copied = pim_entry_usage(sg).packets;

	if (!pim->ops->install(pim->host, sg->source, sg->group->address,
			       entry)) {
		timer_start_by(pim->timers, &pim->retry_timer,
			       pim_now(pim) + RETRY_INTERVAL, retry);
		return;
	}
	if (!sg->installed) {
		sg->packets = 0;
		sg->strays = 0;
	}
	sg->entry = *entry;
	sg->installed = true;
}

void pim_entry_update(struct pim_route *sg)
{
	struct pim_entry entry = desired_entry(sg);

	if (!pim_restart_apply(sg, &entry))
		return;
	if (entry.iif == SLOT_NONE)
		pim_entry_remove(sg);
	else if (sg->installed
			 ? entry.iif != sg->entry.iif ||
				   !ifset_equal(entry.oifs, sg->entry.oifs)
			 : !awaits_route(sg, &entry))
		install(sg, &entry);
}

void pim_entry_renew(struct pim_route *sg)
{
	struct pim_usage usage = pim_entry_usage(sg);
	uint32_t due = pim_entry_copies_due(sg, &usage);

	pim_entry_remove(sg);
	pim_entry_update(sg);
	sg->packets_copied -= due;
}

void pim_entry_remove(struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;

	if (sg->installed)
		pim->ops->remove(pim->host, sg->source, sg->group->address);
	sg->installed = false;
}
