// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "pimd-ext/io/debug.h"
#include "pimd-ext/pim/state.h"

#define TOPICS(offset, pim, mroute)                                            \
	[(offset) +                                                            \
		DEBUG_HELLOS] = { .name = pim " packets hello" },              \
		[(offset) + DEBUG_JOINS] = { .name = pim " packets joins" },   \
		[(offset) + DEBUG_REGISTERS] = { .name = pim                   \
						 " packets register" },        \
		[(offset) +                                                    \
			DEBUG_ASSERTS] = { .name = pim " packets assert" },    \
		[(offset) + DEBUG_BOOTSTRAPS] = { .name = pim " bsm" },        \
		[(offset) + DEBUG_EVENTS] = { .name = pim " events" },         \
		[(offset) + DEBUG_ROUTES] = { .name = pim " nht" },            \
		[(offset) + DEBUG_KERNEL] = { .name = (mroute) }

struct debug_flag pim_debug_flags[2 * DEBUG_TOPIC_COUNT + 1] = {
	TOPICS(0, "pim", "mroute"),
	TOPICS(DEBUG_TOPIC_COUNT, "pimv6", "mroute6"),
};

static bool is_traced(int family, const struct pim_packet *packet)
{
	switch (packet->length ? packet->bytes[0] & 0xf : PIM_TYPE_UNKNOWN) {
	case PIM_HELLO:
		return debugging(family, DEBUG_HELLOS);
	case PIM_REGISTER:
	case PIM_REGISTER_STOP:
		return debugging(family, DEBUG_REGISTERS);
	case PIM_JOIN_PRUNE:
		return debugging(family, DEBUG_JOINS);
	case PIM_ASSERT:
		return debugging(family, DEBUG_ASSERTS);
	case PIM_BOOTSTRAP:
	case PIM_CANDIDATE_RP:
		return debugging(family, DEBUG_BOOTSTRAPS);
	default:
		return false;
	}
}

static void log_mapping(const struct pim_group_range *range,
			const struct pim_bootstrap_rp *rp)
{
	zlog_debug("  RP %s for %pFX%s, priority %u, for %u s",
		   addr_str(rp->address), &range->prefix,
		   range->bidirectional ? " (BIDIR)" : "", rp->priority,
		   rp->holdtime);
}

static void log_bootstrap(struct pim_bootstrap *message)
{
	const struct pim_bootstrap_header *header = &message->header;
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rp;

	zlog_debug("  BSR %s, priority %u, hash mask %u, tag %u%s",
		   addr_str(header->bsr), header->priority,
		   header->hash_mask_length, header->fragment_tag,
		   header->no_forward ? ", not to be passed on" : "");
	if (message->scope.family)
		zlog_debug("  in the zone %pFX", &message->scope);
	while (pim_next_record(&message->records, &record)) {
		if (!record.rp_count)
			zlog_debug("  no RP for %pFX", &record.range.prefix);
		while (pim_next_rp(&record.rps, &rp))
			log_mapping(&record.range, &rp);
	}
}

static void log_advertisement(struct pim_advertisement *message)
{
	struct pim_group_range range = { .prefix = pim_all_groups(
						 message->ranges.family) };

	if (!message->range_count)
		log_mapping(&range, &message->rp);
	while (pim_next_range(&message->ranges, &range))
		log_mapping(&range, &message->rp);
}

static void log_join_prune(struct pim_join_prune *message)
{
	struct pim_join_prune_entry entry;

	while (pim_next_entry(&message->entries, &entry))
		zlog_debug("  %s(%s,%s%s) to %s for %u s",
			   entry.join ? "Join" : "Prune",
			   entry.tree == PIM_TREE_STAR_G
				   ? "*"
				   : addr_str(entry.source),
			   addr_str(entry.group),
			   entry.tree == PIM_TREE_SG_RPT ? ",rpt" : "",
			   addr_str(message->upstream), message->holdtime);
}

static void log_contents(struct pim_message *message)
{
	const struct pim_register *registration = &message->registration;
	const struct pim_assert *assertion = &message->assertion;

	if (message->type == PIM_HELLO)
		zlog_debug("  holdtime %u, DR priority %u, generation %u",
			   message->hello.holdtime, message->hello.dr_priority,
			   message->hello.generation_id);
	else if (message->type == PIM_REGISTER)
		zlog_debug("  (%s,%s), %zu bytes of data",
			   addr_str(registration->inner.source),
			   addr_str(registration->inner.destination),
			   registration->length);
	else if (message->type == PIM_REGISTER_STOP)
		zlog_debug("  (%s,%s)", addr_str(message->register_stop.source),
			   addr_str(message->register_stop.group));
	else if (message->type == PIM_ASSERT)
		zlog_debug("  (%s,%s%s), preference %u, metric %u",
			   addr_str(assertion->source),
			   addr_str(assertion->group),
			   assertion->metric.rpt ? ",rpt" : "",
			   assertion->metric.preference,
			   assertion->metric.metric);
	else if (message->type == PIM_JOIN_PRUNE)
		log_join_prune(&message->join_prune);
	else if (message->type == PIM_BOOTSTRAP)
		log_bootstrap(&message->bootstrap);
	else if (message->type == PIM_CANDIDATE_RP)
		log_advertisement(&message->advertisement);
}

void debug_message(int family, const char *verb, const struct link *link,
		   const struct pim_packet *packet)
{
	struct pim_message message;

	if (!is_traced(family, packet) ||
	    pim_decode(family, packet, &message) != PIM_OK)
		return;
	zlog_debug("%s a PIM %s from %s to %s%s%s", verb,
		   pim_type_name(message.type), addr_str(packet->source),
		   addr_str(packet->destination), link ? " on " : "",
		   link ? link->name : "");
	log_contents(&message);
}

static const char *slot_name(const struct pim *pim, slot_t slot)
{
	const struct pim_iface *iface = pim_iface_at(pim, slot);

	return iface ? iface->link->name : "pimd";
}

void debug_entry(const struct pim *pim, struct addr source, struct addr group,
		 const struct pim_entry *entry)
{
	char oifs[512];

	if (!debugging(pim->family, DEBUG_KERNEL))
		return;
	if (!entry) {
		zlog_debug("Removing (%s,%s)", addr_str(source),
			   addr_str(group));
		return;
	}
	oifs[0] = '\0';
	ifset_each (entry->oifs, slot) {
		strlcat(oifs, " ", sizeof(oifs));
		strlcat(oifs, slot_name(pim, slot), sizeof(oifs));
	}
	zlog_debug("Forwarding (%s,%s) from %s to%s", addr_str(source),
		   addr_str(group), slot_name(pim, entry->iif),
		   *oifs ? oifs : " nowhere");
}
