/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An ordered set of facts, as each end of a channel keeps two of. */
#ifndef MCAST_CHANNEL_FACTS_H
#define MCAST_CHANNEL_FACTS_H

#include <zebra.h>

#include <lib/typesafe.h>

PREDECL_RBTREE_UNIQ(fact_tree);
PREDECL_LIST(fact_queue);

struct fact {
	struct fact_tree_item in_tree;
	struct fact_queue_item in_queue;
	/* The group above the source, which is 0 for a wanted group. */
	uint64_t key;
	uint32_t rp;
	/* Heard facts: the generation in which it was last stated. */
	uint16_t generation;
	/* Our facts: a withdrawn one stays until the other end is told. */
	bool withdrawn;
	bool queued;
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

static inline int fact_compare(const struct fact *a, const struct fact *b)
{
	return (a->key > b->key) - (a->key < b->key);
}

DECLARE_RBTREE_UNIQ(fact_tree, struct fact, in_tree, fact_compare);
DECLARE_LIST(fact_queue, struct fact, in_queue);

struct fact *fact_find(struct fact_tree_head *facts, uint64_t key);

/* The first at or after @key, so that a walk can resume after any change. */
struct fact *fact_seek(struct fact_tree_head *facts, uint64_t key);

struct fact *fact_add(struct fact_tree_head *facts, uint64_t key);
void fact_delete(struct fact_tree_head *facts, struct fact *fact);
void fact_delete_all(struct fact_tree_head *facts);

#endif
