// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * All nodes are alike. In a leaf the slots are values; above, they are nodes,
 * each under a key that is no greater than any within it. A node above the
 * leaves begins with the key that its parent has for it, which at the left
 * edge is zero. So slots move between siblings in the same way at every level.
 */
#include <zebra.h>

#include "lib/base/btree.h"
#include "lib/base/mtype.h"

DEFINE_MTYPE_STATIC(MCAST, BTREE_NODE, "B-tree node");

#define SLOTS_MAX 32
/* Only the root may have fewer. */
#define SLOTS_MIN (SLOTS_MAX / 4)

struct btree_node {
	unsigned int count;
	uint64_t majors[SLOTS_MAX];
	uint32_t minors[SLOTS_MAX];
	void *slots[SLOTS_MAX];
};

static struct btree_key key_at(const struct btree_node *node, unsigned int at)
{
	return (struct btree_key){ node->majors[at], node->minors[at] };
}

static void set_key(struct btree_node *node, unsigned int at,
		    struct btree_key key)
{
	node->majors[at] = key.major;
	node->minors[at] = key.minor;
}

static bool is_at_most(const struct btree_node *node, unsigned int at,
		       struct btree_key key)
{
	if (node->majors[at] == key.major)
		return node->minors[at] <= key.minor;
	return node->majors[at] < key.major;
}

/* How many keys are at most @key. Multiplying spares a branch to mispredict. */
static unsigned int rank(const struct btree_node *node, struct btree_key key)
{
	unsigned int first = 0;

	for (unsigned int left = node->count; left > 1; left -= left / 2)
		first += left / 2 * is_at_most(node, first + left / 2, key);
	return first + is_at_most(node, first, key);
}

/* Searching */

void *btree_find(const struct btree *tree, struct btree_key key)
{
	const struct btree_node *node = tree->root;
	unsigned int at;

	if (!node)
		return NULL;
	for (unsigned int height = tree->height; height; height--)
		node = node->slots[rank(node, key) - 1];
	at = rank(node, key);
	if (at && node->majors[at - 1] == key.major &&
	    node->minors[at - 1] == key.minor)
		return node->slots[at - 1];
	return NULL;
}

void *btree_next(const struct btree *tree, struct btree_key key)
{
	/* The lowest node with a slot to the right of the path. */
	const struct btree_node *node = tree->root, *fork = NULL;
	unsigned int fork_height = 0, fork_at = 0;
	void *slot;

	for (unsigned int height = tree->height; node; height--) {
		unsigned int at = rank(node, key);

		if (at < node->count) {
			fork = node;
			fork_height = height;
			fork_at = at;
		}
		node = height ? node->slots[at - 1] : NULL;
	}
	if (!fork)
		return NULL;
	for (slot = fork->slots[fork_at]; fork_height; fork_height--)
		slot = ((const struct btree_node *)slot)->slots[0];
	return slot;
}

void *btree_seek(const struct btree *tree, struct btree_key key)
{
	if (!key.minor && !key.major) {
		void *value = btree_find(tree, key);

		return value ? value : btree_next(tree, key);
	}
	key.major -= !key.minor;
	key.minor--;
	return btree_next(tree, key);
}

/* Moving slots */

static void copy(struct btree_node *to, unsigned int at,
		 const struct btree_node *from, unsigned int first,
		 unsigned int count)
{
	if (!count)
		return;
	memmove(to->majors + at, from->majors + first,
		count * sizeof(*to->majors));
	memmove(to->minors + at, from->minors + first,
		count * sizeof(*to->minors));
	memmove(to->slots + at, from->slots + first,
		count * sizeof(*to->slots));
}

static void open_gap(struct btree_node *node, unsigned int at,
		     unsigned int size)
{
	copy(node, at + size, node, at, node->count - at);
	node->count += size;
}

static void close_gap(struct btree_node *node, unsigned int at,
		      unsigned int size)
{
	node->count -= size;
	copy(node, at, node, at + size, node->count - at);
}

/* Moves slots between two siblings until @left has @count. */
static void share(struct btree_node *left, struct btree_node *right,
		  unsigned int count)
{
	if (count < left->count) {
		open_gap(right, 0, left->count - count);
		copy(right, 0, left, count, left->count - count);
	} else {
		copy(left, left->count, right, 0, count - left->count);
		close_gap(right, 0, count - left->count);
	}
	left->count = count;
}

/* Adding */

static struct btree_node *node_new(void)
{
	return XCALLOC(MTYPE_BTREE_NODE, sizeof(struct btree_node));
}

static void put(struct btree_node *node, unsigned int at, struct btree_key key,
		void *slot)
{
	open_gap(node, at, 1);
	set_key(node, at, key);
	node->slots[at] = slot;
}

/* Returns the new right sibling, if the node had to split. */
static struct btree_node *add_below(struct btree_node *node,
				    unsigned int height, struct btree_key key,
				    void *slot)
{
	unsigned int at = rank(node, key);
	struct btree_node *sibling;

	if (height) {
		slot = add_below(node->slots[at - 1], height - 1, key, slot);
		if (!slot)
			return NULL;
		key = key_at(slot, 0);
	}
	if (node->count < SLOTS_MAX) {
		put(node, at, key, slot);
		return NULL;
	}

	/* Keys that come in order would otherwise leave nodes half empty. */
	sibling = node_new();
	share(node, sibling,
	      at == SLOTS_MAX ? SLOTS_MAX - SLOTS_MIN : SLOTS_MAX / 2);
	if (at <= node->count)
		put(node, at, key, slot);
	else
		put(sibling, at - node->count, key, slot);
	return sibling;
}

void btree_add(struct btree *tree, struct btree_key key, void *value)
{
	struct btree_node *sibling, *root;

	tree->count++;
	if (!tree->root) {
		tree->root = node_new();
		put(tree->root, 0, key, value);
		return;
	}

	sibling = add_below(tree->root, tree->height, key, value);
	if (!sibling)
		return;
	root = node_new();
	put(root, 0, (struct btree_key){}, tree->root);
	put(root, 1, key_at(sibling, 0), sibling);
	tree->root = root;
	tree->height++;
}

/* Removing */

/* Joins the child at @at with the one before it, or evens them out. */
static void rebalance(struct btree_node *parent, unsigned int at)
{
	struct btree_node *left = parent->slots[at - 1];
	struct btree_node *right = parent->slots[at];
	unsigned int total = left->count + right->count;

	if (total > SLOTS_MAX) {
		share(left, right, total / 2);
		set_key(parent, at, key_at(right, 0));
	} else {
		share(left, right, total);
		close_gap(parent, at, 1);
		XFREE(MTYPE_BTREE_NODE, right);
	}
}

static void remove_below(struct btree_node *node, unsigned int height,
			 struct btree_key key)
{
	unsigned int at = rank(node, key) - 1;
	struct btree_node *child;

	if (!height) {
		close_gap(node, at, 1);
		return;
	}
	child = node->slots[at];
	remove_below(child, height - 1, key);
	if (child->count < SLOTS_MIN)
		rebalance(node, at ? at : 1);
}

void btree_remove(struct btree *tree, struct btree_key key)
{
	struct btree_node *root = tree->root;

	remove_below(root, tree->height, key);
	tree->count--;
	if (!tree->count) {
		XFREE(MTYPE_BTREE_NODE, tree->root);
	} else if (tree->height && root->count == 1) {
		tree->root = root->slots[0];
		tree->height--;
		XFREE(MTYPE_BTREE_NODE, root);
	}
}
