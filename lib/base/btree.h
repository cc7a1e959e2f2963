/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An ordered map from short keys to pointers, for tables of millions.
 *
 * A search in one of libfrr's red-black trees misses the CPU's cache at most
 * of its twenty levels. This B+ tree has four or five, and holds the keys
 * itself. There are no iterators: a walk seeks past its last key, and so
 * survives any change.
 */
#ifndef MCAST_BASE_BTREE_H
#define MCAST_BASE_BTREE_H

#include <zebra.h>

struct btree_key {
	uint64_t major;
	uint32_t minor;
};

/* All zeroes is empty, and an empty tree holds no memory. */
struct btree {
	struct btree_node *root;
	/* The levels above the leaves. */
	unsigned int height;
	size_t count;
};

void *btree_find(const struct btree *tree, struct btree_key key);

/* The value of the first key at or after @key, or strictly after it. */
void *btree_seek(const struct btree *tree, struct btree_key key);
void *btree_next(const struct btree *tree, struct btree_key key);

/* @key must be new, and @value not NULL. */
void btree_add(struct btree *tree, struct btree_key key, void *value);

/* @key must be there. */
void btree_remove(struct btree *tree, struct btree_key key);

#endif
