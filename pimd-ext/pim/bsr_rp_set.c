// SPDX-License-Identifier: GPL-2.0-or-later
/* The RP set: the mappings that Bootstrap messages bring (RFC 5059 3.1.5). */
#include <zebra.h>

#include "pimd-ext/pim/bsr_internal.h"

/* A real fragment continues one range and begins another, at most. */
#define MAX_PARTIAL_RECORDS 2

/* All the RPs of one range. */
struct rp_list {
	struct pim_bootstrap_rp rps[UINT8_MAX];
	size_t count;
};

static struct pim_bootstrap_rp *list_find(struct rp_list *list,
					  struct addr address)
{
	for (size_t i = 0; i < list->count; i++)
		if (addr_equal(list->rps[i].address, address))
			return &list->rps[i];
	return NULL;
}

static void list_add(struct rp_list *list, struct pim_list_cursor cursor)
{
	struct pim_bootstrap_rp rp;

	while (list->count < array_size(list->rps) && pim_next_rp(&cursor, &rp))
		if (!list_find(list, rp.address))
			list->rps[list->count++] = rp;
}

/* RFC 5059 4.1.1 */
static void gather(struct pim_zone *zone, const struct prefix *range,
		   struct rp_list *list)
{
	struct pim_fragment *fragment;

	frr_each (pim_fragments, &zone->fragments, fragment) {
		struct pim_list_cursor records = fragment->message.records;
		struct pim_bootstrap_record record;

		while (pim_next_record(&records, &record))
			if (prefix_same(&record.range.prefix, range))
				list_add(list, record.rps);
	}
}

static void expire_mappings(struct timer *timer)
{
	struct pim *pim = container_of(timer, struct pim, bsr.mapping_timer);
	struct pim_mapping *mapping;

	frr_each_safe (pim_mappings, &pim->mappings, mapping) {
		if (pim_now(pim) >= mapping->expiry)
			pim_mapping_free(pim, mapping);
		else if (mapping->expiry != MSEC_NEVER)
			timer_start_by(pim->timers, timer, mapping->expiry,
				       expire_mappings);
	}
}

static void refresh(struct pim_mapping *mapping,
		    const struct pim_group_range *range,
		    const struct pim_bootstrap_rp *rp)
{
	struct pim *pim = mapping->zone->pim;

	if (mapping->config.priority != rp->priority ||
	    mapping->bidirectional != range->bidirectional)
		pim_sweep(pim);
	mapping->config.priority = rp->priority;
	mapping->bidirectional = range->bidirectional;
	mapping->holdtime = rp->holdtime;
	mapping->expiry = pim_now(pim) + SECONDS(rp->holdtime);
	timer_start_by(pim->timers, &pim->bsr.mapping_timer, mapping->expiry,
		       expire_mappings);
}

/* What a former BSR left goes first. Then the zones yield to the domain. */
static bool make_room(struct pim_zone *zone)
{
	struct pim_mapping *mapping, *victim = NULL;
	struct pim *pim = zone->pim;

	if (pim->mapping_counts[PIM_ORIGIN_BSR] < pim->config.max_bsr_mappings)
		return true;
	frr_each (pim_mappings, &pim->mappings, mapping) {
		if (!mapping->zone)
			continue;
		if (!addr_equal(mapping->bsr, mapping->zone->current.bsr)) {
			victim = mapping;
			break;
		}
		if (!pim_zone_is_scoped(zone) && mapping->zone != zone)
			victim = mapping;
	}
	if (!victim)
		return false;
	pim_mapping_free(pim, victim);
	return true;
}

static void learn(struct pim_zone *zone,
		  const struct pim_bootstrap_header *header,
		  const struct pim_group_range *range,
		  const struct pim_bootstrap_rp *rp)
{
	struct pim_static_rp config = { .address = rp->address,
					.range = range->prefix };
	struct pim *pim = zone->pim;
	struct pim_mapping *mapping;

	if (!make_room(zone)) {
		pim->counters.refused++;
		pim_warn(
			pim,
			"Ignoring the RP %s for %pFX: the limit of %u learned mappings is reached",
			addr_str(rp->address), &range->prefix,
			pim->config.max_bsr_mappings);
		return;
	}
	mapping = pim_mapping_new(pim, PIM_ORIGIN_BSR, &config);
	mapping->zone = zone;
	mapping->bsr = header->bsr;
	mapping->hash_mask_length = header->hash_mask_length;
	refresh(mapping, range, rp);
}

static void replace(struct pim_zone *zone,
		    const struct pim_bootstrap_header *header,
		    const struct pim_group_range *range, struct rp_list *list)
{
	struct pim_mapping *mapping;

	frr_each_safe (pim_mappings, &zone->pim->mappings, mapping) {
		struct pim_bootstrap_rp *rp;

		if (mapping->zone != zone ||
		    !prefix_same(&mapping->config.range, &range->prefix))
			continue;
		rp = list_find(list, mapping->config.address);
		if (!rp || !rp->holdtime) {
			pim_mapping_free(zone->pim, mapping);
			continue;
		}
		mapping->bsr = header->bsr;
		refresh(mapping, range, rp);
		*rp = list->rps[--list->count];
	}
	for (size_t i = 0; i < list->count; i++)
		if (list->rps[i].holdtime &&
		    !addr_is_link_local(list->rps[i].address))
			learn(zone, header, range, &list->rps[i]);
}

bool pim_bootstrap_is_empty(const struct pim_bootstrap *message)
{
	struct pim_list_cursor records = message->records;
	struct pim_bootstrap_record record;

	if (!pim_next_record(&records, &record))
		return true;
	return record.range.admin_scope && !record.rp_count &&
	       !pim_next_record(&records, &record);
}

static void set_hash_mask_length(struct pim_zone *zone, uint8_t length)
{
	struct pim_mapping *mapping;

	frr_each (pim_mappings, &zone->pim->mappings, mapping) {
		if (mapping->zone == zone &&
		    mapping->hash_mask_length != length) {
			mapping->hash_mask_length = length;
			pim_sweep(zone->pim);
		}
	}
}

void pim_rp_set_store(struct pim_zone *zone,
		      const struct pim_bootstrap *message)
{
	struct pim_list_cursor records = message->records;
	struct pim_bootstrap_record record;
	int partial_records = 0;

	if (pim_bootstrap_is_empty(message))
		return;
	while (pim_next_record(&records, &record)) {
		bool whole = record.fragment_rp_count == record.rp_count;
		struct rp_list list;

		list.count = 0;
		if (!pim_zone_contains(zone, &record.range.prefix))
			continue;
		if (whole)
			list_add(&list, record.rps);
		else if (record.fragment_rp_count &&
			 partial_records++ < MAX_PARTIAL_RECORDS)
			gather(zone, &record.range.prefix, &list);
		if (whole || list.count >= record.rp_count)
			replace(zone, &message->header, &record.range, &list);
	}
	set_hash_mask_length(zone, message->header.hash_mask_length);
}

bool pim_rp_set_is_empty(const struct pim_zone *zone)
{
	const struct pim_mapping *mapping;

	frr_each (pim_mappings_const, &zone->pim->mappings, mapping)
		if (mapping->zone == zone)
			return false;
	return true;
}

void pim_rp_set_forget(struct pim_zone *zone)
{
	struct pim_mapping *mapping;

	frr_each_safe (pim_mappings, &zone->pim->mappings, mapping)
		if (mapping->zone == zone)
			pim_mapping_free(zone->pim, mapping);
}
