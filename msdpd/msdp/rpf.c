// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Peer-RPF forwarding (RFC 3618 10).
 *
 * The choice of a peer is made afresh for each message, from the routes and
 * sessions of that moment, so it cannot go stale. An RP's route is tracked
 * from the first message that needs it until the RP falls silent. Messages
 * that come before the answer are parked: dropping one would cost a new source
 * a minute, and its first packet.
 */
#include <zebra.h>

#include "msdpd/msdp/engine.h"

DEFINE_MTYPE_STATIC(MCAST, MSDP_RP, "MSDP tracked RP");
DEFINE_MTYPE_STATIC(MCAST, MSDP_PARKED, "MSDP SA awaiting a route");

/* With no answer by then there is taken to be no route, until one comes. */
#define ROUTE_PATIENCE SECONDS(2)
#define PARKED_BYTES_MAX (16 << 20)

PREDECL_LIST(parked_queue);

struct parked {
	struct parked_queue_item in_queue;
	struct peer *peer;
	struct msdp_message message;
	size_t size;
	uint8_t body[];
};

struct rp {
	struct rp_tree_item in_tree;
	struct msdp *msdp;
	struct peer *named_by;
	uint32_t address;
	bool answered;
	struct msdp_route route;
	struct parked_queue_head parked;
	struct timer release;
	struct timer idle;
};

static int rp_compare(const struct rp *a, const struct rp *b)
{
	return number_compare(a->address, b->address);
}

DECLARE_RBTREE_UNIQ(rp_tree, struct rp, in_tree, rp_compare);
DECLARE_LIST(parked_queue, struct parked, in_queue);

static struct rp *rp_find(struct msdp *msdp, uint32_t address)
{
	struct rp key;

	key.address = address;
	return rp_tree_find(&msdp->rps, &key);
}

/* The rules */

static const struct peer *established(const struct msdp *msdp,
				      struct addr address)
{
	const struct peer *peer = peer_find(msdp, address);

	return peer && peer->state == MSDP_ESTABLISHED ? peer : NULL;
}

static const struct peer *higher(const struct peer *a, const struct peer *b)
{
	return !a || (b && peer_compare(b, a) > 0) ? b : a;
}

static const struct peer *next_hop_peer(const struct msdp *msdp,
					const struct msdp_route *route)
{
	const struct peer *best = NULL;

	for (size_t i = 0; i < route->next_hop_count; i++)
		best = higher(best, established(msdp, route->next_hops[i]));
	return best;
}

static const struct peer *closest_as_peer(const struct msdp *msdp,
					  const struct msdp_route *route)
{
	const struct peer *best = NULL, *peer;

	for (size_t i = 0; i < route->as_path_length && !best; i++)
		frr_each (peer_tree_const, &msdp->peers, peer)
			if (peer->state == MSDP_ESTABLISHED && peer_as(peer) &&
			    peer_as(peer) == route->as_path[i])
				best = higher(best, peer);
	return best;
}

/* A peer whose policy names the RP comes before one that takes all. */
static const struct peer *default_peer(const struct msdp *msdp, struct addr rp)
{
	const struct peer *named = NULL, *general = NULL;

	for (size_t i = 0; i < msdp->default_peer_count; i++) {
		const struct msdp_default_peer *entry = &msdp->default_peers[i];
		const struct peer *peer = established(msdp, entry->address);

		if (!entry->rp_policy)
			general = higher(general, peer);
		else if (policy_permits_source(entry->rp_policy, rp, ADDR_ANY))
			named = higher(named, peer);
	}
	return named ? named : general;
}

static struct rpf_choice choice(const struct peer *peer,
				enum msdp_rpf_rule rule)
{
	return (struct rpf_choice){ peer, peer ? rule : MSDP_RPF_NONE };
}

static bool is_only_one_up(const struct peer *peer)
{
	const struct peer *other;

	frr_each (peer_tree_const, &peer->msdp->peers, other)
		if (other != peer && other->state == MSDP_ESTABLISHED)
			return false;
	return peer->state == MSDP_ESTABLISHED;
}

/* Section 10.2, RFC 4611 3.2, and rule i. */
static struct rpf_choice choose_without_route(const struct peer *sender,
					      uint32_t rp)
{
	const struct msdp *msdp = sender->msdp;

	if (sender->mesh_group)
		return choice(sender, MSDP_RPF_MESH_GROUP);
	if (is_only_one_up(sender))
		return choice(sender, MSDP_RPF_ONLY_PEER);
	return choice(established(msdp, addr_from_number(rp)),
		      MSDP_RPF_ORIGINATOR);
}

/* Rules ii to iv. RFC 4611 3.4 adds the iBGP next hop to rule iii. */
static struct rpf_choice choose_by_route(const struct msdp *msdp,
					 const struct msdp_route *route)
{
	const struct peer *next_hop, *advertiser;

	if (!route->bgp)
		return choice(next_hop_peer(msdp, route), MSDP_RPF_NEXT_HOP);

	next_hop = established(msdp, route->bgp_next_hop);
	advertiser = established(msdp, route->advertiser);
	if (next_hop && route->external)
		return choice(next_hop, MSDP_RPF_EBGP_NEXT_HOP);
	if (advertiser)
		return choice(advertiser, MSDP_RPF_ADVERTISER);
	if (next_hop)
		return choice(next_hop, MSDP_RPF_NEXT_HOP);
	return choice(closest_as_peer(msdp, route), MSDP_RPF_CLOSEST_AS);
}

struct rpf_choice rpf_choose(const struct peer *sender, uint32_t address)
{
	struct rpf_choice chosen = choose_without_route(sender, address);
	struct msdp *msdp = sender->msdp;
	const struct rp *rp;

	if (!chosen.peer && (rp = rp_find(msdp, address)))
		chosen = choose_by_route(msdp, &rp->route);
	if (!chosen.peer)
		chosen = choice(default_peer(msdp, addr_from_number(address)),
				MSDP_RPF_DEFAULT_PEER);
	return chosen;
}

static void judge(struct peer *peer, const struct msdp_message *message)
{
	struct rpf_choice chosen = rpf_choose(peer, message->rp);

	if (chosen.peer == peer) {
		accept_message(peer, message, timer_now(peer->msdp->timers));
	} else {
		peer->counters.rpf_failures++;
		reject_message(peer, message, MSDP_RPF_FAILURE, chosen);
	}
}

/* Waiting for routes */

/* Of a shared bound, a peer leaves the others a quarter of what it finds. */
static bool within_share(size_t own, size_t all, size_t bound)
{
	return all <= bound && own <= 3 * (bound - all);
}

static bool park(struct rp *rp, struct peer *peer,
		 const struct msdp_message *message)
{
	size_t length = message->entry_count * MSDP_SA_ENTRY_SIZE +
			message->data_length;
	size_t size = sizeof(struct parked) + length;
	struct parked *parked;

	if (!within_share(peer->parked_bytes + size,
			  rp->msdp->parked_bytes + size, PARKED_BYTES_MAX))
		return false;

	parked = XCALLOC(MTYPE_MSDP_PARKED, size);
	parked->peer = peer;
	parked->size = size;
	parked->message = *message;
	parked->message.body = memcpy(parked->body, message->body, length);
	parked_queue_add_tail(&rp->parked, parked);
	rp->msdp->parked_bytes += size;
	peer->parked_bytes += size;
	peer->parked_count++;
	return true;
}

static void free_parked(struct msdp *msdp, struct parked *parked)
{
	msdp->parked_bytes -= parked->size;
	parked->peer->parked_bytes -= parked->size;
	parked->peer->parked_count--;
	peer_release(parked->peer);
	XFREE(MTYPE_MSDP_PARKED, parked);
}

static void release(struct timer *timer)
{
	struct rp *rp = container_of(timer, struct rp, release);
	struct parked *parked;
	size_t done = 0;

	rp->answered = true;
	while (done < SLICE && (parked = parked_queue_pop(&rp->parked))) {
		done += parked->message.entry_count;
		if (parked->peer->state == MSDP_ESTABLISHED)
			judge(parked->peer, &parked->message);
		free_parked(rp->msdp, parked);
	}
	if (parked_queue_count(&rp->parked))
		timer_start(rp->msdp->timers, timer, 0, release);
}

static void rp_delete(struct timer *idle)
{
	struct rp *rp = container_of(idle, struct rp, idle);
	struct msdp *msdp = rp->msdp;
	struct parked *parked;

	while ((parked = parked_queue_pop(&rp->parked)))
		free_parked(msdp, parked);
	timer_stop(msdp->timers, &rp->release);
	timer_stop(msdp->timers, &rp->idle);
	rp_tree_del(&msdp->rps, rp);
	msdp->ops->track_route(msdp->context, addr_from_number(rp->address),
			       false);
	rp->named_by->rp_count--;
	peer_release(rp->named_by);
	XFREE(MTYPE_MSDP_RP, rp);
}

/* NULL if there are too many. */
static struct rp *rp_track(struct peer *peer, uint32_t address)
{
	struct msdp *msdp = peer->msdp;
	struct rp *rp = rp_find(msdp, address);

	if (!rp) {
		if (!within_share(peer->rp_count + 1,
				  rp_tree_count(&msdp->rps) + 1,
				  MSDP_TRACKED_RPS_MAX))
			return NULL;
		rp = XCALLOC(MTYPE_MSDP_RP, sizeof(*rp));
		rp->msdp = msdp;
		rp->named_by = peer;
		peer->rp_count++;
		rp->address = address;
		parked_queue_init(&rp->parked);
		rp_tree_add(&msdp->rps, rp);
		timer_start(msdp->timers, &rp->release, ROUTE_PATIENCE,
			    release);
		msdp->ops->track_route(msdp->context, addr_from_number(address),
				       true);
	}
	timer_start(msdp->timers, &rp->idle, SECONDS(MSDP_SG_STATE_PERIOD),
		    rp_delete);
	return rp;
}

void msdp_set_route(struct msdp *msdp, struct addr address,
		    const struct msdp_route *route)
{
	struct rp *rp = rp_find(msdp, addr_to_number(address));

	if (!rp)
		return;
	rp->route = *route;
	if (!rp->answered)
		timer_start(msdp->timers, &rp->release, 0, release);
	rp->answered = true;
}

void rpf_receive(struct peer *peer, const struct msdp_message *message)
{
	const struct rpf_choice nobody = {};
	struct rp *rp;

	if (!message->entry_count)
		return;
	if (!addr_is_unicast(addr_from_number(message->rp))) {
		reject_message(peer, message, MSDP_INVALID, nobody);
		return;
	}
	if (choose_without_route(peer, message->rp).peer) {
		judge(peer, message);
		return;
	}

	rp = rp_track(peer, message->rp);
	if (rp && rp->answered)
		judge(peer, message);
	else if (!rp || !park(rp, peer, message))
		reject_message(peer, message, MSDP_LOOKUP_LIMIT, nobody);
}

void rpf_init(struct msdp *msdp)
{
	rp_tree_init(&msdp->rps);
}

void rpf_finish(struct msdp *msdp)
{
	struct rp *rp;

	frr_each_safe (rp_tree, &msdp->rps, rp)
		rp_delete(&rp->idle);
}
