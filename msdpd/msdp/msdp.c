// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The instance, and the move from one configuration to the next.
 *
 * A policy may change under the same pointer, so settings are compared by
 * digest. A change to what may come in has the cache reviewed, and a change to
 * what may go out has it sent again.
 */
#include <zebra.h>

#include "lib/base/rng.h"
#include "msdpd/msdp/engine.h"

DEFINE_MTYPE_STATIC(MCAST, MSDP, "MSDP instance");
DEFINE_MTYPE_STATIC(MCAST, MSDP_PEER, "MSDP peer");
DEFINE_MTYPE_STATIC(MCAST, MSDP_SETTING, "MSDP setting");

static uint64_t digest_add(uint64_t digest, uint64_t value)
{
	return rng_next(&(struct rng){ digest ^ value });
}

static uint64_t digest_pattern(uint64_t digest,
			       const struct policy_pattern *pattern)
{
	digest = digest_add(digest, pattern->family);
	digest = digest_add(digest, addr_to_number(pattern->value));
	return digest_add(digest, addr_to_number(pattern->mask));
}

static uint64_t digest_policy(uint64_t digest, const struct policy *policy)
{
	digest = digest_add(digest, policy ? policy->rule_count + 1 : 0);
	for (size_t i = 0; policy && i < policy->rule_count; i++) {
		const struct policy_rule *rule = &policy->rules[i];

		digest = digest_add(digest, rule->permit + 2 * rule->single);
		digest = digest_pattern(digest, &rule->source);
		digest = digest_pattern(digest, &rule->group);
	}
	return digest;
}

/* Returns whether it has changed. */
static bool digest_update(uint64_t *stored, uint64_t digest)
{
	bool changed = *stored != digest;

	*stored = digest;
	return changed;
}

struct peer *peer_find(const struct msdp *msdp, struct addr address)
{
	struct peer key;

	key.config.address = address;
	return (struct peer *)peer_tree_const_find(&msdp->peers, &key);
}

uint32_t peer_as(const struct peer *peer)
{
	if (peer->config.as)
		return peer->config.as;
	return peer->neighbor_as ? peer->neighbor_as : peer->origin_as;
}

static struct peer *peer_add(struct msdp *msdp, struct addr address)
{
	struct peer *peer = XCALLOC(MTYPE_MSDP_PEER, sizeof(*peer));

	peer->msdp = msdp;
	peer->config.address = address;
	peer->config.shutdown = true;
	peer->created = peer->state_since = timer_now(msdp->timers);
	peer_tree_add(&msdp->peers, peer);
	return peer;
}

void peer_release(struct peer *peer)
{
	if (!peer->deleted || peer->sa_count || peer->parked_count ||
	    peer->rp_count)
		return;
	XFREE(MTYPE_MSDP_SETTING, peer->mesh_group);
	XFREE(MTYPE_MSDP_PEER, peer);
}

static void peer_delete(struct peer *peer, const char *reason)
{
	session_stop(peer, reason);
	peer_tree_del(&peer->msdp->peers, peer);
	peer->deleted = true;
	peer_release(peer);
}

/* What one call of msdp_configure() has found to be due. */
struct chores {
	bool review;
	bool resend;
};

static void configure_session(struct peer *peer,
			      const struct msdp_peer_config *config)
{
	struct msdp_peer_config old = peer->config;

	peer->config = *config;
	peer->config.mesh_group = NULL;

	if (old.shutdown != config->shutdown ||
	    !old.obstacle != !config->obstacle ||
	    !addr_equal(old.local, config->local)) {
		const char *obstacle = session_obstacle(peer);

		if (config->shutdown)
			session_stop(peer, "shut down");
		else
			session_stop(peer, obstacle ? obstacle
						    : "source address changed");
		session_start(peer);
	} else if (old.keepalive != config->keepalive ||
		   old.hold_time != config->hold_time ||
		   old.connect_retry != config->connect_retry) {
		session_retime(peer);
	}
}

static void configure_mesh_group(struct peer *peer, const char *name,
				 struct chores *chores)
{
	if (name && peer->mesh_group ? !strcmp(name, peer->mesh_group)
				     : name == peer->mesh_group)
		return;
	XFREE(MTYPE_MSDP_SETTING, peer->mesh_group);
	if (name)
		peer->mesh_group = XSTRDUP(MTYPE_MSDP_SETTING, name);
	flood_rewind(peer);
	chores->resend |= peer->sa_count != 0;
}

static void configure_peer(struct peer *peer,
			   const struct msdp_peer_config *config,
			   struct chores *chores)
{
	uint64_t both = digest_policy(0, config->boundary);
	uint64_t in = digest_policy(digest_add(both, config->as),
				    config->filter_in);
	uint64_t out = digest_policy(digest_policy(both, config->boundary_out),
				     config->filter_out);

	configure_session(peer, config);
	configure_mesh_group(peer, config->mesh_group, chores);
	if (digest_update(&peer->outbound_digest, out))
		flood_rewind(peer);
	if (digest_update(&peer->inbound_digest, in))
		chores->review |= peer->sa_count != 0;
}

static void configure_peers(struct msdp *msdp, const struct msdp_config *config,
			    struct chores *chores)
{
	struct peer *peer;

	frr_each (peer_tree, &msdp->peers, peer)
		peer->listed = false;
	for (size_t i = 0; i < config->peer_count; i++) {
		peer = peer_find(msdp, config->peers[i].address);
		if (!peer)
			peer = peer_add(msdp, config->peers[i].address);
		peer->listed = true;
		configure_peer(peer, &config->peers[i], chores);
	}
	frr_each_safe (peer_tree, &msdp->peers, peer)
		if (!peer->listed) {
			chores->review |= peer->sa_count != 0;
			peer_delete(peer, "no longer configured");
		}
}

static void configure_default_peers(struct msdp *msdp,
				    const struct msdp_config *config)
{
	size_t size = config->default_peer_count * sizeof(*msdp->default_peers);

	XFREE(MTYPE_MSDP_SETTING, msdp->default_peers);
	msdp->default_peer_count = config->default_peer_count;
	if (size)
		msdp->default_peers = memcpy(XMALLOC(MTYPE_MSDP_SETTING, size),
					     config->default_peers, size);
}

void msdp_configure(struct msdp *msdp, const struct msdp_config *config)
{
	uint64_t in = digest_policy(config->source_limit, config->filter_in);
	uint64_t out = digest_policy(addr_to_number(config->originator),
				     config->filter_out);
	struct chores chores = {
		.review = digest_update(&msdp->inbound_digest,
					digest_policy(in, config->ssm_range)),
		.resend = digest_update(&msdp->outbound_digest, out),
	};
	struct peer *peer;

	msdp->config = *config;
	msdp->config.peers = NULL;
	msdp->config.default_peers = NULL;
	configure_default_peers(msdp, config);
	configure_peers(msdp, config, &chores);

	if (chores.review)
		review_cache(msdp);
	if (chores.resend)
		frr_each (peer_tree, &msdp->peers, peer)
			flood_rewind(peer);
}

void msdp_set_peer_as(struct msdp *msdp, struct addr address,
		      uint32_t neighbor_as, uint32_t origin_as)
{
	struct peer *peer = peer_find(msdp, address);

	if (!peer)
		return;
	peer->origin_as = origin_as;
	if (peer->neighbor_as != neighbor_as) {
		peer->neighbor_as = neighbor_as;
		if (peer->config.as && peer->sa_count)
			review_cache(msdp);
	}
}

void msdp_set_channel(struct msdp *msdp, struct channel *channel)
{
	msdp->channel = channel;
}

struct msdp *msdp_new(const char *name, struct timer_queue *timers,
		      const struct msdp_ops *ops, void *context)
{
	struct msdp *msdp = XCALLOC(MTYPE_MSDP, sizeof(*msdp));

	msdp->name = XSTRDUP(MTYPE_MSDP_SETTING, name);
	msdp->timers = timers;
	msdp->ops = ops;
	msdp->context = context;
	peer_tree_init(&msdp->peers);
	cache_init(msdp);
	originate_init(msdp);
	rpf_init(msdp);
	return msdp;
}

void msdp_free(struct msdp *msdp)
{
	struct peer *peer;

	msdp->channel = NULL;
	frr_each_safe (peer_tree, &msdp->peers, peer)
		peer_delete(peer, "MSDP is stopping");
	rpf_finish(msdp);
	originate_finish(msdp);
	cache_finish(msdp);
	XFREE(MTYPE_MSDP_SETTING, msdp->default_peers);
	XFREE(MTYPE_MSDP_SETTING, msdp->name);
	XFREE(MTYPE_MSDP, msdp);
}
