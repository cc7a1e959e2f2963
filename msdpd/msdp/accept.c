// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What becomes of an SA that has passed peer-RPF: filters and limits (RFC 3618
 * 7, 18), the cache, and a record of each entry that is turned away.
 *
 * A learned entry is passed on when it is new and when it is refreshed, never
 * by a timer of ours (section 6), so it ages out everywhere at once. Hold-down
 * keeps that to twice a period (section 4), and ends any loop after one round.
 *
 * A refresh that is held down is lost, and the next may be a period away, which
 * is longer than some speakers keep an entry. So the hold-down is shortened as
 * far as twice a period allows, but only for the peer that the entry came from:
 * an SA that has gone round a loop comes from another.
 */
#include <zebra.h>

#include "lib/base/share.h"
#include "msdpd/msdp/engine.h"

/* Covers the copies of a new entry that carry its data. */
#define HOLD_DOWN_MIN MSDP_DATA_PERIOD

#define PEER_LEAVES_ONE_IN 16

static void record(struct rejections *rejections,
		   struct msdp_rejection rejection)
{
	uint64_t key = (uint64_t)addr_to_number(rejection.group) << 32 |
		       addr_to_number(rejection.source);
	size_t kept = MIN(rejections->added, MSDP_REJECTIONS_KEPT);
	size_t at = 0;

	while (at < kept && rejections->keys[at] != key)
		at++;

	rejection.count = 1;
	if (at == kept)
		at = rejections->added++ % MSDP_REJECTIONS_KEPT;
	else if (rejections->records[at].reason == rejection.reason)
		rejection.count += rejections->records[at].count;
	rejections->keys[at] = key;
	rejections->records[at] = rejection;
}

/* Filters and peer-RPF reject as a matter of course; these do not. */
static bool deserves_log(enum msdp_verdict reason)
{
	return reason == MSDP_INVALID || reason == MSDP_LOOKUP_LIMIT ||
	       reason == MSDP_WRONG_AS || reason == MSDP_PEER_LIMIT ||
	       reason == MSDP_GLOBAL_LIMIT || reason == MSDP_SOURCE_LIMIT ||
	       reason == MSDP_CACHE_FULL;
}

static void reject(struct peer *peer, struct msdp_sa_key key,
		   enum msdp_verdict reason, struct rpf_choice choice,
		   msec_t now)
{
	struct msdp_rejection rejection = {
		.group = addr_from_number(key.group),
		.source = addr_from_number(key.source),
		.rp = addr_from_number(key.rp),
		.reason = reason,
		.rpf_peer = choice.peer ? choice.peer->config.address
					: ADDR_ANY,
		.rpf_rule = choice.rule,
		.time = now,
	};

	debug(peer->msdp, MSDP_DEBUG_INTERNAL,
	      "SA (%s,%s) from %s is rejected: %s", addr_str(rejection.source),
	      addr_str(rejection.group), addr_str(peer->config.address),
	      msdp_verdict_name(reason));
	peer->counters.rejected++;
	record(&peer->rejections, rejection);
	if (deserves_log(reason) &&
	    ratelimit_allows(&peer->reject_log_limit, now))
		zlog_warn("Rejecting SA (%s,%s) from MSDP peer %s (VRF %s): %s",
			  addr_str(rejection.source), addr_str(rejection.group),
			  addr_str(peer->config.address), peer->msdp->name,
			  msdp_verdict_name(reason));
}

void reject_local(struct msdp *msdp, const struct sa *sa,
		  enum msdp_verdict reason)
{
	struct msdp_rejection rejection = {
		.group = sa_group(sa),
		.source = sa_source(sa),
		.rp = addr_from_number(sa_rp(msdp, sa)),
		.reason = reason,
		.time = timer_now(msdp->timers),
	};

	record(&msdp->local_rejections, rejection);
	if (deserves_log(reason) &&
	    ratelimit_allows(&msdp->reject_log_limit, rejection.time))
		zlog_warn("Not originating SA (%s,%s) (VRF %s): %s",
			  addr_str(rejection.source), addr_str(rejection.group),
			  msdp->name, msdp_verdict_name(reason));
}

void reject_message(struct peer *peer, const struct msdp_message *message,
		    enum msdp_verdict reason, struct rpf_choice choice)
{
	msec_t now = timer_now(peer->msdp->timers);

	for (size_t i = 0; i < message->entry_count; i++) {
		struct msdp_entry entry = msdp_message_entry(message, i);
		struct msdp_sa_key key = { entry.group, entry.source,
					   message->rp };

		reject(peer, key, reason, choice, now);
	}
}

bool group_is_ssm(const struct msdp *msdp, struct addr group)
{
	if (!msdp->config.ssm_range)
		return addr_is_default_ssm_group(group);
	return policy_permits_group(msdp->config.ssm_range, ADDR_ANY, group);
}

static enum msdp_verdict check_policy(const struct peer *peer,
				      struct msdp_sa_key key)
{
	struct addr source = addr_from_number(key.source);
	struct addr group = addr_from_number(key.group);

	if (!addr_is_routable_group(group) || !addr_is_unicast(source))
		return MSDP_INVALID;
	if (peer->config.as && peer->neighbor_as &&
	    peer->config.as != peer->neighbor_as)
		return MSDP_WRONG_AS;
	if (group_is_ssm(peer->msdp, group))
		return MSDP_SSM_GROUP;
	if (!policy_permits_group(peer->config.boundary, source, group))
		return MSDP_BOUNDARY;
	if (!policy_permits_group(peer->config.filter_in, source, group))
		return MSDP_PEER_FILTER;
	if (!policy_permits_group(peer->msdp->config.filter_in, source, group))
		return MSDP_GLOBAL_FILTER;
	return MSDP_ACCEPTED;
}

static bool at_limit(size_t count, uint32_t limit)
{
	return limit && count >= limit;
}

static bool has_its_share(const struct peer *peer, size_t learned)
{
	const struct msdp *msdp = peer->msdp;
	uint32_t limit = MIN(msdp->config.sa_limit ?: UINT32_MAX,
			     MSDP_LEARNED_MAX);

	return peer_tree_count(&msdp->peers) > 1 &&
	       peer->sa_count >= share_of(limit, learned - peer->sa_count,
					  PEER_LEAVES_ONE_IN);
}

static enum msdp_verdict check_room(const struct peer *peer, uint32_t source)
{
	struct msdp *msdp = peer->msdp;
	size_t learned = sa_queue_count(&msdp->learned);

	if (at_limit(peer->sa_count, peer->config.sa_limit))
		return MSDP_PEER_LIMIT;
	if (at_limit(learned, msdp->config.sa_limit))
		return MSDP_GLOBAL_LIMIT;
	if (cache_source_is_full(msdp, source))
		return MSDP_SOURCE_LIMIT;
	if (at_limit(learned, MSDP_LEARNED_MAX))
		return MSDP_CACHE_FULL;
	if (has_its_share(peer, learned))
		return MSDP_PEER_LIMIT;
	return MSDP_ACCEPTED;
}

/* The RP address alone is no proof in a mesh group: members may share one. */
static bool is_our_own(const struct peer *peer, struct msdp_sa_key key)
{
	struct msdp *msdp = peer->msdp;
	uint32_t rp = key.rp;
	const struct sa *local;

	if (!peer->mesh_group && rp == addr_to_number(msdp->config.originator))
		return true;
	if (msdp->cache.count == sa_queue_count(&msdp->learned))
		return false;
	key.rp = 0;
	local = cache_find(msdp, key);
	return local && sa_rp(msdp, local) == rp;
}

/* @pause is the time in seconds since it was last announced. */
static void pass_on(struct msdp *msdp, struct sa *sa, int64_t pause, msec_t now)
{
	int64_t rest = MAX(MSDP_SA_ADVERTISEMENT_PERIOD - pause, HOLD_DOWN_MIN);

	sa->hold_down = MIN(rest, MSDP_SA_HOLD_DOWN_PERIOD);
	flood_announce(msdp, sa, now);
}

/*
 * An entry may come both from a mesh group and from outside. It changes hands
 * only as it is announced, or the peers that have yet to read it from the log
 * could miss it.
 */
static enum msdp_verdict refresh(struct peer *peer, struct sa *sa, msec_t now)
{
	int64_t pause = now / SECONDS(1) - sa->advertised;
	bool held_down = pause < (sa->peer == peer ? sa->hold_down
						   : MSDP_SA_HOLD_DOWN_PERIOD);

	if (sa->peer != peer && (!held_down || !sa->peer->connection)) {
		if (at_limit(peer->sa_count, peer->config.sa_limit))
			return MSDP_PEER_LIMIT;
		cache_set_peer(sa, peer);
	}
	cache_refresh(peer->msdp, sa, now);
	if (!held_down)
		pass_on(peer->msdp, sa, pause, now);
	return MSDP_ACCEPTED;
}

static enum msdp_verdict learn(struct peer *peer, struct msdp_sa_key key,
			       msec_t now)
{
	enum msdp_verdict verdict = check_policy(peer, key);
	struct msdp *msdp = peer->msdp;
	struct sa *sa;

	if (verdict != MSDP_ACCEPTED)
		return verdict;
	if (is_our_own(peer, key))
		return MSDP_OWN_SA;

	sa = cache_find(msdp, key);
	if (sa)
		return refresh(peer, sa, now);

	verdict = check_room(peer, key.source);
	if (verdict == MSDP_ACCEPTED)
		pass_on(msdp, cache_add(msdp, key, peer, now),
			MSDP_SA_ADVERTISEMENT_PERIOD, now);
	return verdict;
}

/*
 * Section 8. However long the origin goes on, we carry its data for a few
 * seconds in each period, and from one peer only, so that none is doubled.
 */
static void accept_data(struct peer *peer, struct sa *sa,
			const struct msdp_message *message)
{
	struct msdp *msdp = peer->msdp;
	uint32_t now = now_in_seconds(msdp);

	if (!sa->data_until ||
	    now >= sa->data_until + MSDP_SA_ADVERTISEMENT_PERIOD)
		sa->data_until = now + MSDP_DATA_PERIOD;
	if (now >= sa->data_until || sa->peer != peer) {
		peer->counters.data_dropped++;
		return;
	}

	if (group_is_wanted(msdp, sa_group(sa)))
		channel_remote_data(msdp->channel, msdp_message_data(message),
				    message->data_length);
	flood_data(msdp, sa, msdp_message_data(message), message->data_length);
}

void accept_message(struct peer *peer, const struct msdp_message *message,
		    msec_t now)
{
	for (size_t i = 0; i < message->entry_count; i++) {
		struct msdp_entry entry = msdp_message_entry(message, i);
		struct msdp_sa_key key = { entry.group, entry.source,
					   message->rp };
		enum msdp_verdict verdict = MSDP_INVALID;

		if (entry.prefix_length == IPV4_MAX_BITLEN)
			verdict = learn(peer, key, now);
		if (verdict != MSDP_ACCEPTED)
			reject(peer, key, verdict, (struct rpf_choice){}, now);
		else if (message->data_length && i + 1 == message->entry_count)
			accept_data(peer, cache_find(peer->msdp, key), message);
	}
}

static void evict(struct msdp *msdp, struct sa *sa, enum msdp_verdict verdict)
{
	struct addr source = sa_source(sa), group = sa_group(sa);

	reject(sa->peer, sa->key, verdict, (struct rpf_choice){},
	       timer_now(msdp->timers));
	cache_delete(msdp, sa);
	/* The other verdicts are on the SA, and not on its stream. */
	if (msdp->channel &&
	    (verdict == MSDP_PEER_FILTER || verdict == MSDP_GLOBAL_FILTER))
		channel_remote_source_denied(msdp->channel, source, group);
}

static void review_entry(struct msdp *msdp, struct sa *sa,
			 const struct msdp_sa_selector *selector)
{
	enum msdp_verdict verdict;

	cache_tally(msdp, sa);
	if (!sa->peer) {
		originate_review(msdp, sa);
	} else if (sa->peer->deleted) {
		cache_delete(msdp, sa);
	} else if ((verdict = check_policy(sa->peer, sa->key)) !=
		   MSDP_ACCEPTED) {
		evict(msdp, sa, verdict);
	}
}

void review_cache(struct msdp *msdp)
{
	cache_walk(msdp, &(struct msdp_sa_selector){}, review_entry);
}
