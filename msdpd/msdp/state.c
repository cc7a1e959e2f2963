// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "msdpd/msdp/engine.h"

struct msdp_summary msdp_summary(const struct msdp *msdp)
{
	struct msdp_summary summary = {
		.peers = peer_tree_count(&msdp->peers),
		.learned_sas = sa_queue_count(&msdp->learned),
		.connections_refused = msdp->connections_refused,
	};
	const struct peer *peer;

	summary.local_sas = sa_log_count(&msdp->log) - summary.learned_sas;
	frr_each (peer_tree_const, &msdp->peers, peer)
		summary.established += peer->state == MSDP_ESTABLISHED;
	return summary;
}

static bool is_default_peer(const struct peer *peer)
{
	const struct msdp *msdp = peer->msdp;

	for (size_t i = 0; i < msdp->default_peer_count; i++)
		if (addr_equal(msdp->default_peers[i].address,
			       peer->config.address))
			return true;
	return false;
}

static bool describe_peer(const struct peer *peer,
			  struct msdp_peer_state *state)
{
	struct timer_queue *timers;

	if (!peer)
		return false;
	timers = peer->msdp->timers;
	*state = (struct msdp_peer_state){
		.address = peer->config.address,
		.local = peer->config.local,
		.mesh_group = peer->mesh_group,
		.state = peer->state,
		.last_reset = peer->last_reset[0] ? peer->last_reset : NULL,
		.is_default = is_default_peer(peer),
		.as = peer_as(peer),
		.sa_count = peer->sa_count,
		.queued_in = peer->parked_count,
		.queued_out = session_queued(peer),
		.age = timer_now(timers) - peer->created,
		.elapsed = timer_now(timers) - peer->state_since,
		.connect_retry_in = timer_remaining(timers,
						    &peer->connect_retry),
		.hold_expires_in = timer_remaining(timers, &peer->hold),
		.keepalive_in = timer_remaining(timers, &peer->keepalive),
		.counters = peer->counters,
	};
	if (peer->state == MSDP_INACTIVE)
		state->obstacle = session_obstacle(peer);
	return true;
}

bool msdp_peer_state(const struct msdp *msdp, struct addr peer,
		     struct msdp_peer_state *state)
{
	return describe_peer(peer_find(msdp, peer), state);
}

bool msdp_next_peer(const struct msdp *msdp, struct msdp_peer_state *state)
{
	uint32_t last = addr_to_number(state->address);
	struct peer key;

	key.config.address = addr_from_number(last + 1);
	return last != UINT32_MAX &&
	       describe_peer(peer_tree_const_find_gteq(&msdp->peers, &key),
			     state);
}

static void describe_learned(const struct msdp *msdp, const struct sa *sa,
			     struct msdp_sa_state *state)
{
	struct rpf_choice choice = rpf_choose(sa->peer, sa->key.rp);
	msec_t released = SECONDS(sa->advertised + sa->hold_down);
	msec_t now = timer_now(msdp->timers);

	state->wanted = group_is_wanted(msdp, state->group);
	state->peer = sa->peer->config.address;
	if (choice.peer && choice.peer->state == MSDP_ESTABLISHED) {
		state->rpf_peer = choice.peer->config.address;
		state->rpf_rule = choice.rule;
	}
	state->expires_in = MAX(SECONDS(sa->expires) - now, 0);
	state->hold_down_left = MAX(released - now, 0);
}

static void describe_sa(const struct msdp *msdp, const struct sa *sa,
			struct msdp_sa_key *position,
			struct msdp_sa_state *state)
{
	/* An RP's address is unicast, so this does not wrap. */
	*position = sa->key;
	position->rp++;

	*state = (struct msdp_sa_state){
		.group = sa_group(sa),
		.source = sa_source(sa),
		.rp = addr_from_number(sa_rp(msdp, sa)),
		.local = !sa->peer,
		.uptime = timer_now(msdp->timers) - SECONDS(sa->created),
		.expires_in = MSEC_NEVER,
		.advertised_in = MSEC_NEVER,
		.hold_down_left = MSEC_NEVER,
	};
	if (sa->peer)
		describe_learned(msdp, sa, state);
	else
		state->advertised_in = timer_remaining(
			msdp->timers, &msdp->slots[sa->slot].timer);
}

bool msdp_next_sa(const struct msdp *msdp, struct msdp_sa_key *position,
		  struct msdp_sa_state *state)
{
	const struct sa *sa = cache_seek(msdp, *position);

	while (sa && !sa->announced)
		sa = cache_next(msdp, sa->key);
	if (sa)
		describe_sa(msdp, sa, position, state);
	return sa != NULL;
}

/* Those that follow an entry of the same (S,G) are learned, so announced. */
bool msdp_next_rp(const struct msdp *msdp, struct msdp_sa_key *position,
		  struct msdp_sa_state *state)
{
	const struct sa *sa = cache_seek(msdp, *position);

	if (!sa || sa->key.group != position->group ||
	    sa->key.source != position->source)
		return false;
	describe_sa(msdp, sa, position, state);
	return true;
}

static int newest_first(const void *left, const void *right)
{
	const struct msdp_rejection *a = left, *b = right;

	if (a->time != b->time)
		return a->time > b->time ? -1 : 1;
	if (!addr_equal(a->group, b->group))
		return addr_compare(a->group, b->group);
	return addr_compare(a->source, b->source);
}

size_t msdp_rejections(const struct msdp *msdp, struct addr address,
		       struct msdp_rejection rejections[MSDP_REJECTIONS_KEPT])
{
	const struct rejections *ring = &msdp->local_rejections;
	size_t count;

	if (!addr_is_any(address)) {
		const struct peer *peer = peer_find(msdp, address);

		if (!peer)
			return 0;
		ring = &peer->rejections;
	}
	count = MIN(ring->added, MSDP_REJECTIONS_KEPT);
	memcpy(rejections, ring->records, count * sizeof(*rejections));
	qsort(rejections, count, sizeof(*rejections), newest_first);
	return count;
}

const char *msdp_session_state_name(enum msdp_session_state state)
{
	static const char *const names[] = {
		[MSDP_DISABLED] = "disabled",
		[MSDP_INACTIVE] = "inactive",
		[MSDP_LISTEN] = "listen",
		[MSDP_CONNECTING] = "connecting",
		[MSDP_ESTABLISHED] = "established",
	};

	return names[state];
}

const char *msdp_rpf_rule_name(enum msdp_rpf_rule rule)
{
	static const char *const names[] = {
		[MSDP_RPF_NONE] = "none",
		[MSDP_RPF_MESH_GROUP] = "mesh-group",
		[MSDP_RPF_ONLY_PEER] = "only-peer",
		[MSDP_RPF_ORIGINATOR] = "originator",
		[MSDP_RPF_EBGP_NEXT_HOP] = "ebgp-next-hop",
		[MSDP_RPF_ADVERTISER] = "bgp-advertiser",
		[MSDP_RPF_NEXT_HOP] = "next-hop",
		[MSDP_RPF_CLOSEST_AS] = "closest-as",
		[MSDP_RPF_DEFAULT_PEER] = "default-peer",
	};

	return names[rule];
}

const char *msdp_verdict_name(enum msdp_verdict verdict)
{
	static const char *const names[] = {
		[MSDP_ACCEPTED] = "accepted",
		[MSDP_INVALID] = "invalid-entry",
		[MSDP_OWN_SA] = "own-sa",
		[MSDP_RPF_FAILURE] = "peer-rpf",
		[MSDP_LOOKUP_LIMIT] = "lookup-limit",
		[MSDP_WRONG_AS] = "peer-as",
		[MSDP_SSM_GROUP] = "ssm-group",
		[MSDP_BOUNDARY] = "boundary",
		[MSDP_PEER_FILTER] = "peer-filter",
		[MSDP_GLOBAL_FILTER] = "global-filter",
		[MSDP_PEER_LIMIT] = "peer-limit",
		[MSDP_GLOBAL_LIMIT] = "global-limit",
		[MSDP_SOURCE_LIMIT] = "source-limit",
		[MSDP_CACHE_FULL] = "cache-full",
	};

	return names[verdict];
}
