// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Neither libfrr nor zebra bounds its queue of requests, and the network can
 * name new addresses faster than zebra looks them up. So we ask in rounds.
 * What waits for the next is no more than what is wanted at the moment, and
 * what zebra has yet to forget.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/io/internal.h"

DEFINE_MTYPE_STATIC(MCAST, LOOKUP, "Waiting route lookup");

#define ROUND_QUESTIONS 1024
/* For each, zebra searches a list of all the addresses behind its route. */
#define ROUND_CANCELLATIONS 64

PREDECL_RBTREE_UNIQ(lookup_tree);
PREDECL_DLIST(lookup_queue);

struct lookup {
	struct lookup_tree_item in_tree;
	struct lookup_queue_item in_queue;
	vrf_id_t vrf;
	struct prefix target;
	bool wanted;
	bool known_to_zebra;
};

static int lookup_compare(const struct lookup *a, const struct lookup *b)
{
	return numcmp(a->vrf, b->vrf) ?: prefix_cmp(&a->target, &b->target);
}

DECLARE_RBTREE_UNIQ(lookup_tree, struct lookup, in_tree, lookup_compare);
DECLARE_DLIST(lookup_queue, struct lookup, in_queue);

static struct lookup_tree_head tree = INIT_RBTREE_UNIQ(tree);
static struct lookup_queue_head questions = INIT_DLIST(questions);
static struct lookup_queue_head cancellations = INIT_DLIST(cancellations);

/* In this round. */
static unsigned int asked, cancelled;

static struct lookup_queue_head *queue_of(const struct lookup *lookup)
{
	return lookup->wanted ? &questions : &cancellations;
}

static void lookup_free(struct lookup *lookup)
{
	lookup_tree_del(&tree, lookup);
	lookup_queue_del(queue_of(lookup), lookup);
	XFREE(MTYPE_LOOKUP, lookup);
}

static void postpone(const struct lookup *key)
{
	struct lookup *lookup = XMALLOC(MTYPE_LOOKUP, sizeof(*lookup));

	*lookup = *key;
	lookup_tree_add(&tree, lookup);
	lookup_queue_add_tail(queue_of(lookup), lookup);
}

static bool round_is_full(void)
{
	return asked >= ROUND_QUESTIONS || cancelled >= ROUND_CANCELLATIONS;
}

static void send_lookup(const struct lookup *lookup)
{
	zebra_send_tracking(lookup->vrf, &lookup->target, lookup->wanted);
	if (lookup->wanted)
		asked++;
	else
		cancelled++;
}

static void send_some(struct lookup_queue_head *queue, unsigned int count)
{
	struct lookup *lookup;

	while (count-- && (lookup = lookup_queue_first(queue))) {
		send_lookup(lookup);
		lookup_free(lookup);
	}
}

void zebra_track(vrf_id_t vrf, const struct prefix *target, bool wanted)
{
	struct lookup key = { .vrf = vrf, .target = *target, .wanted = wanted };
	struct lookup *waiting = lookup_tree_find(&tree, &key);

	key.known_to_zebra = waiting ? waiting->known_to_zebra : !wanted;
	if (waiting)
		lookup_free(waiting);
	if (!zebra_is_connected() || (!wanted && !key.known_to_zebra))
		return;
	if (round_is_full()) {
		postpone(&key);
		return;
	}
	send_lookup(&key);
	if (round_is_full())
		zebra_send_marker();
}

void lookups_resume(void)
{
	asked = cancelled = 0;
	send_some(&questions, ROUND_QUESTIONS);
	/* They must keep up with the questions, or zebra's table would grow. */
	send_some(&cancellations, MAX(ROUND_CANCELLATIONS, asked));
	if (round_is_full())
		zebra_send_marker();
}

void lookups_reset(void)
{
	struct lookup *lookup;

	asked = cancelled = 0;
	while ((lookup = lookup_tree_first(&tree)))
		lookup_free(lookup);
}
