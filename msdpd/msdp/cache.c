// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The SA cache (RFC 3618 4, 5.3), ordered by group, source and RP.
 *
 * All learned entries live equally long, so a refresh moves one to the back of
 * a queue and a single timer watches the front.
 */
#include <zebra.h>

#include "msdpd/msdp/engine.h"

DEFINE_MTYPE_STATIC(MCAST, MSDP_SA, "MSDP SA");
DEFINE_MTYPE_STATIC(MCAST, MSDP_TALLY, "MSDP source tally");
DEFINE_MTYPE_STATIC(MCAST, MSDP_WALK, "MSDP cache walk");

/* The entries of one source. Kept only while there is a limit on them. */
struct tally {
	uint32_t count;
};

struct walk {
	struct walk_queue_item in_queue;
	struct walk_tree_item in_tree;
	struct msdp_sa_selector selector;
	sa_visitor *visit;
	struct msdp_sa_key next;
};

static int job_compare(const struct walk *a, const struct walk *b)
{
	const struct msdp_sa_selector *x = &a->selector, *y = &b->selector;

	if (!addr_equal(x->group, y->group))
		return addr_compare(x->group, y->group);
	if (!addr_equal(x->source, y->source))
		return addr_compare(x->source, y->source);
	if (!addr_equal(x->peer, y->peer))
		return addr_compare(x->peer, y->peer);
	if (x->as != y->as)
		return number_compare(x->as, y->as);
	return memcmp(&a->visit, &b->visit, sizeof(a->visit));
}

DECLARE_LIST(walk_queue, struct walk, in_queue);
DECLARE_RBTREE_UNIQ(walk_tree, struct walk, in_tree, job_compare);

static struct btree_key tally_key(uint32_t source)
{
	return (struct btree_key){ .major = source };
}

static struct tally *tally_find(struct msdp *msdp, uint32_t source)
{
	return btree_find(&msdp->tallies, tally_key(source));
}

bool cache_source_is_full(struct msdp *msdp, uint32_t source)
{
	uint32_t limit = msdp->config.source_limit;
	const struct tally *tally = limit ? tally_find(msdp, source) : NULL;

	return tally && tally->count >= limit;
}

void cache_tally(struct msdp *msdp, struct sa *sa)
{
	bool counts = sa->announced && msdp->config.source_limit;
	struct tally *tally;

	if (sa->tallied == counts)
		return;
	sa->tallied = counts;

	tally = tally_find(msdp, sa->key.source);
	if (!tally) {
		tally = XCALLOC(MTYPE_MSDP_TALLY, sizeof(*tally));
		btree_add(&msdp->tallies, tally_key(sa->key.source), tally);
	}
	tally->count += counts ? 1 : -1;
	if (!tally->count) {
		btree_remove(&msdp->tallies, tally_key(sa->key.source));
		XFREE(MTYPE_MSDP_TALLY, tally);
	}
}

static struct btree_key cache_key(struct msdp_sa_key key)
{
	return (struct btree_key){ (uint64_t)key.group << 32 | key.source,
				   key.rp };
}

struct sa *cache_find(const struct msdp *msdp, struct msdp_sa_key key)
{
	return btree_find(&msdp->cache, cache_key(key));
}

struct sa *cache_seek(const struct msdp *msdp, struct msdp_sa_key key)
{
	return btree_seek(&msdp->cache, cache_key(key));
}

struct sa *cache_next(const struct msdp *msdp, struct msdp_sa_key key)
{
	return btree_next(&msdp->cache, cache_key(key));
}

void cache_tell_pimd(struct msdp *msdp, const struct sa *sa)
{
	if (sa->peer && msdp->channel)
		channel_remote_source(msdp->channel, sa_source(sa),
				      sa_group(sa),
				      group_is_wanted(msdp, sa_group(sa)));
}

/* Whether any RP but us announces the (S,G) of @key. */
static bool is_learned(struct msdp *msdp, struct msdp_sa_key key)
{
	const struct sa *sa;

	key.rp = 1;
	sa = cache_seek(msdp, key);
	return sa && sa->key.group == key.group && sa->key.source == key.source;
}

static void expire(struct timer *timer)
{
	struct msdp *msdp = container_of(timer, struct msdp, expiry);
	uint32_t now = now_in_seconds(msdp);
	struct sa *sa;

	for (int left = SLICE; (sa = sa_queue_first(&msdp->learned)); left--) {
		if (!left || sa->expires > now) {
			timer_start_at(msdp->timers, timer,
				       SECONDS(MAX(sa->expires, now)), expire);
			return;
		}
		cache_delete(msdp, sa);
	}
}

static void start_ageing(struct msdp *msdp, struct sa *sa, msec_t now)
{
	sa->expires = (now + SECONDS(1) - 1) / SECONDS(1) +
		      MSDP_SG_STATE_PERIOD;
	sa_queue_add_tail(&msdp->learned, sa);
	if (!timer_running(&msdp->expiry))
		timer_start_at(msdp->timers, &msdp->expiry,
			       SECONDS(sa->expires), expire);
}

void cache_refresh(struct msdp *msdp, struct sa *sa, msec_t now)
{
	sa_queue_del(&msdp->learned, sa);
	start_ageing(msdp, sa, now);
}

void cache_set_peer(struct sa *sa, struct peer *peer)
{
	struct peer *former = sa->peer;

	sa->peer = peer;
	if (peer)
		peer->sa_count++;
	if (former) {
		former->sa_count--;
		peer_release(former);
	}
}

struct sa *cache_add(struct msdp *msdp, struct msdp_sa_key key,
		     struct peer *peer, msec_t now)
{
	struct sa *sa = XCALLOC(MTYPE_MSDP_SA, sizeof(*sa));

	sa->key = key;
	sa->created = now / SECONDS(1);
	btree_add(&msdp->cache, cache_key(key), sa);
	debug(msdp, MSDP_DEBUG_INTERNAL, "SA (%s,%s) from %s is cached",
	      addr_str(sa_source(sa)), addr_str(sa_group(sa)),
	      peer ? addr_str(peer->config.address) : "pimd");
	if (peer) {
		cache_set_peer(sa, peer);
		start_ageing(msdp, sa, now);
		cache_tell_pimd(msdp, sa);
	}
	return sa;
}

void cache_delete(struct msdp *msdp, struct sa *sa)
{
	debug(msdp, MSDP_DEBUG_INTERNAL, "SA (%s,%s) is removed",
	      addr_str(sa_source(sa)), addr_str(sa_group(sa)));
	flood_withdraw(msdp, sa);
	cache_tally(msdp, sa);
	btree_remove(&msdp->cache, cache_key(sa->key));

	if (sa->peer) {
		sa_queue_del(&msdp->learned, sa);
		cache_set_peer(sa, NULL);
		if (msdp->channel && !is_learned(msdp, sa->key))
			channel_remote_source(msdp->channel, sa_source(sa),
					      sa_group(sa), false);
	} else {
		sa_queue_del(&msdp->slots[sa->slot].sources, sa);
	}
	XFREE(MTYPE_MSDP_SA, sa);
}

/*
 * Returns whether there is more to do. Walks share the slice, since one message
 * from pimd may start hundreds.
 */
static bool walk_slice(struct msdp *msdp, struct walk *walk)
{
	uint32_t group = addr_to_number(walk->selector.group);

	for (struct sa *sa = cache_seek(msdp, walk->next);
	     sa && (!group || sa->key.group == group);
	     sa = cache_next(msdp, walk->next)) {
		walk->next = sa->key;
		if (msdp->walked == SLICE)
			return true;
		msdp->walked++;
		walk->visit(msdp, sa, &walk->selector);
	}
	return false;
}

static void walk_free(struct msdp *msdp, struct walk *walk)
{
	walk_tree_del(&msdp->walks_by_job, walk);
	XFREE(MTYPE_MSDP_WALK, walk);
}

static void continue_walks(struct timer *timer)
{
	struct msdp *msdp = container_of(timer, struct msdp, walk);
	struct walk *walk = walk_queue_pop(&msdp->walks);

	msdp->walked = 0;
	if (!walk)
		return;
	if (walk_slice(msdp, walk))
		walk_queue_add_tail(&msdp->walks, walk);
	else
		walk_free(msdp, walk);
	timer_start(msdp->timers, timer, 0, continue_walks);
}

void cache_walk(struct msdp *msdp, const struct msdp_sa_selector *selector,
		sa_visitor *visit)
{
	struct walk job = {
		.selector = *selector,
		.visit = visit,
		.next.group = addr_to_number(selector->group),
	};
	struct walk *walk;

	if (!timer_running(&msdp->walk))
		timer_start(msdp->timers, &msdp->walk, 0, continue_walks);
	if (!walk_slice(msdp, &job))
		return;

	walk = walk_tree_find(&msdp->walks_by_job, &job);
	if (walk) {
		walk->next = job.next;
		return;
	}
	walk = XMALLOC(MTYPE_MSDP_WALK, sizeof(*walk));
	*walk = job;
	walk_tree_add(&msdp->walks_by_job, walk);
	walk_queue_add_tail(&msdp->walks, walk);
}

static void clear_entry(struct msdp *msdp, struct sa *sa,
			const struct msdp_sa_selector *selector)
{
	bool any_peer = addr_is_any(selector->peer);

	if (!addr_is_any(selector->source) &&
	    !addr_equal(selector->source, sa_source(sa)))
		return;

	if (sa->peer) {
		if ((any_peer ||
		     addr_equal(selector->peer, sa->peer->config.address)) &&
		    (!selector->as || selector->as == peer_as(sa->peer)))
			cache_delete(msdp, sa);
	} else if (any_peer && !selector->as) {
		originate_withhold(msdp, sa);
		originate_review(msdp, sa);
	}
}

void msdp_clear_cache(struct msdp *msdp,
		      const struct msdp_sa_selector *selector)
{
	cache_walk(msdp, selector, clear_entry);
}

void cache_init(struct msdp *msdp)
{
	sa_queue_init(&msdp->learned);
	sa_log_init(&msdp->log);
	walk_queue_init(&msdp->walks);
	walk_tree_init(&msdp->walks_by_job);
}

void cache_finish(struct msdp *msdp)
{
	struct walk *walk;
	struct sa *sa;

	while ((sa = cache_seek(msdp, (struct msdp_sa_key){})))
		cache_delete(msdp, sa);
	while ((walk = walk_queue_pop(&msdp->walks)))
		walk_free(msdp, walk);
	timer_stop(msdp->timers, &msdp->expiry);
	timer_stop(msdp->timers, &msdp->walk);
	timer_stop(msdp->timers, &msdp->flood);
}
