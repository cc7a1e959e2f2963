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
		[(offset) + DEBUG_EVENTS] = { .name = pim " events" },         \
		[(offset) + DEBUG_ROUTES] = { .name = pim " nht" },            \
		[(offset) + DEBUG_KERNEL] = { .name = (mroute) }

struct debug_flag pim_debug_flags[2 * DEBUG_TOPIC_COUNT + 1] = {
	TOPICS(0, "pim", "mroute"),
	TOPICS(DEBUG_TOPIC_COUNT, "pimv6", "mroute6"),
};

static bool is_traced(int family, const struct pim_packet *packet)
{
	static const enum debug_topic topics[] = {
		[PIM_HELLO] = DEBUG_HELLOS,
		[PIM_REGISTER] = DEBUG_REGISTERS,
		[PIM_REGISTER_STOP] = DEBUG_REGISTERS,
		[PIM_JOIN_PRUNE] = DEBUG_JOINS,
		[PIM_BOOTSTRAP] = DEBUG_EVENTS,
		[PIM_ASSERT] = DEBUG_ASSERTS,
	};
	size_t type = packet->length ? packet->bytes[0] & 0xf
				     : PIM_TYPE_UNKNOWN;

	return type < array_size(topics) && debugging(family, topics[type]);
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
