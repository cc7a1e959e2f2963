// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/channel/facts.h"

DEFINE_MTYPE_STATIC(MCAST, CHANNEL_FACT, "Channel fact");

struct fact *fact_find(struct fact_tree_head *facts, uint64_t key)
{
	return fact_tree_find(facts, &(struct fact){ .key = key });
}

struct fact *fact_seek(struct fact_tree_head *facts, uint64_t key)
{
	return fact_tree_find_gteq(facts, &(struct fact){ .key = key });
}

struct fact *fact_add(struct fact_tree_head *facts, uint64_t key)
{
	struct fact *fact = XCALLOC(MTYPE_CHANNEL_FACT, sizeof(*fact));

	fact->key = key;
	fact_tree_add(facts, fact);
	return fact;
}

void fact_delete(struct fact_tree_head *facts, struct fact *fact)
{
	fact_tree_del(facts, fact);
	XFREE(MTYPE_CHANNEL_FACT, fact);
}

void fact_delete_all(struct fact_tree_head *facts)
{
	struct fact *fact;

	while ((fact = fact_tree_pop(facts)))
		XFREE(MTYPE_CHANNEL_FACT, fact);
}
