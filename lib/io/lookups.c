// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Neither libfrr nor zebra bounds its queue of requests, and the network can
 * name new addresses faster than zebra looks them up. So we ask in batches.
 * What waits for the next is no more than what is wanted at the moment.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/io/internal.h"

DEFINE_MTYPE_STATIC(MCAST, LOOKUP, "Waiting route lookup");

#define BATCH 1024

PREDECL_RBTREE_UNIQ(lookup_tree);
PREDECL_DLIST(lookup_queue);

struct lookup {
	struct lookup_tree_item in_tree;
	struct lookup_queue_item in_queue;
	vrf_id_t vrf;
	struct addr address;
};

static int lookup_compare(const struct lookup *a, const struct lookup *b)
{
	return numcmp(a->vrf, b->vrf) ?: addr_compare(a->address, b->address);
}

DECLARE_RBTREE_UNIQ(lookup_tree, struct lookup, in_tree, lookup_compare);
DECLARE_DLIST(lookup_queue, struct lookup, in_queue);

static struct lookup_tree_head tree = INIT_RBTREE_UNIQ(tree);
static struct lookup_queue_head queue = INIT_DLIST(queue);
static unsigned int asked;

static void lookup_free(struct lookup *lookup)
{
	lookup_tree_del(&tree, lookup);
	lookup_queue_del(&queue, lookup);
	XFREE(MTYPE_LOOKUP, lookup);
}

static void postpone(const struct lookup *key)
{
	struct lookup *lookup = XMALLOC(MTYPE_LOOKUP, sizeof(*lookup));

	*lookup = *key;
	lookup_tree_add(&tree, lookup);
	lookup_queue_add_tail(&queue, lookup);
}

static void ask(const struct lookup *lookup)
{
	zebra_send_tracking(lookup->vrf, lookup->address, true);
	if (++asked == BATCH)
		zebra_send_marker();
}

void zebra_track(vrf_id_t vrf, struct addr address, bool wanted)
{
	struct lookup key = { .vrf = vrf, .address = address };
	struct lookup *waiting = lookup_tree_find(&tree, &key);

	if (waiting) {
		if (!wanted)
			lookup_free(waiting);
	} else if (!zebra_is_connected()) {
		return;
	} else if (!wanted) {
		zebra_send_tracking(vrf, address, false);
	} else if (asked < BATCH) {
		ask(&key);
	} else {
		postpone(&key);
	}
}

void lookups_resume(void)
{
	struct lookup *lookup;

	asked = 0;
	while (asked < BATCH && (lookup = lookup_queue_first(&queue))) {
		ask(lookup);
		lookup_free(lookup);
	}
}

void lookups_reset(void)
{
	struct lookup *lookup;

	asked = 0;
	while ((lookup = lookup_queue_first(&queue)))
		lookup_free(lookup);
}
