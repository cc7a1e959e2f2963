// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/channel/facts.h"

DEFINE_MTYPE_STATIC(MCAST, CHANNEL_FACT, "Channel fact");

struct fact *fact_find(const struct btree *facts, uint64_t key)
{
	return btree_find(facts, (struct btree_key){ .major = key });
}

struct fact *fact_seek(const struct btree *facts, uint64_t key)
{
	return btree_seek(facts, (struct btree_key){ .major = key });
}

struct fact *fact_next(const struct btree *facts, uint64_t key)
{
	return btree_next(facts, (struct btree_key){ .major = key });
}

struct fact *fact_add(struct btree *facts, uint64_t key)
{
	struct fact *fact = XCALLOC(MTYPE_CHANNEL_FACT, sizeof(*fact));

	fact->key = key;
	btree_add(facts, (struct btree_key){ .major = key }, fact);
	return fact;
}

void fact_delete(struct btree *facts, struct fact *fact)
{
	btree_remove(facts, (struct btree_key){ .major = fact->key });
	XFREE(MTYPE_CHANNEL_FACT, fact);
}

void fact_delete_all(struct btree *facts)
{
	while (facts->count)
		fact_delete(facts, fact_seek(facts, 0));
}
