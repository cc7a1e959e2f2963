// SPDX-License-Identifier: GPL-2.0-or-later
/* Sums over the counters, which are kept by kind, version and cause. */
#include "pimd-ext/membership/state.h"

static void add(struct membership_totals *totals, enum membership_kind kind,
		uint64_t count)
{
	totals->all += count;
	if (membership_is_query(kind))
		totals->queries += count;
	else if (kind == KIND_REPORT)
		totals->reports += count;
	else if (kind == KIND_LEAVE)
		totals->leaves += count;
}

struct membership_totals
membership_messages(const uint64_t counts[KIND_COUNT][DIALECT_COUNT])
{
	struct membership_totals totals = {};

	for (int kind = 0; kind < KIND_COUNT; kind++)
		for (int dialect = 0; dialect < DIALECT_COUNT; dialect++)
			add(&totals, kind, counts[kind][dialect]);
	return totals;
}

struct membership_totals
membership_drops(const struct membership_statistics *statistics)
{
	struct membership_totals totals = {};

	for (int kind = 0; kind < KIND_COUNT; kind++)
		for (int fault = 0; fault < FAULT_COUNT; fault++)
			add(&totals, kind, statistics->dropped[kind][fault]);
	return totals;
}

uint64_t membership_drops_for(const struct membership_statistics *statistics,
			      enum membership_fault fault)
{
	uint64_t total = 0;

	for (int kind = 0; kind < KIND_COUNT; kind++)
		total += statistics->dropped[kind][fault];
	return total;
}
