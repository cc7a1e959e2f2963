/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An ordered set of facts, as each end of a channel keeps two of. */
#ifndef MCAST_CHANNEL_FACTS_H
#define MCAST_CHANNEL_FACTS_H

#include <zebra.h>

#include <lib/typesafe.h>

#include "lib/base/btree.h"

PREDECL_LIST(fact_queue);

struct fact {
	struct fact_queue_item in_queue;
	/* The group above the source, which is 0 for a wanted group. */
	uint64_t key;
	uint32_t rp;
	/* Heard facts: the generation in which it was last stated. */
	uint16_t generation;
	/* Our facts: a withdrawn one stays until the other end is told. */
	bool withdrawn : 1;
	bool denied : 1;
	bool queued : 1;
};

static inline uint64_t fact_key(uint32_t group, uint32_t source)
{
	return (uint64_t)group << 32 | source;
}

static inline uint32_t fact_group(const struct fact *fact)
{
	return fact->key >> 32;
}

static inline uint32_t fact_source(const struct fact *fact)
{
	return fact->key & UINT32_MAX;
}

DECLARE_LIST(fact_queue, struct fact, in_queue);

struct fact *fact_find(const struct btree *facts, uint64_t key);

/* The first at or after @key, and the first after it. */
struct fact *fact_seek(const struct btree *facts, uint64_t key);
struct fact *fact_next(const struct btree *facts, uint64_t key);

struct fact *fact_add(struct btree *facts, uint64_t key);
void fact_delete(struct btree *facts, struct fact *fact);
void fact_delete_all(struct btree *facts);

#endif
