// SPDX-License-Identifier: GPL-2.0-or-later
/* The state nodes of ietf-msdp and frr-mcast-msdp. */
#include <zebra.h>

#include "lib/io/loop.h"
#include "msdpd/northbound/northbound.h"

#define COUNT(path, member)                                                    \
	STATE_FIELD(path, struct msdp_message_counts, member)
#define PEER(path, member) STATE_FIELD(path, struct msdp_peer_state, member)

static const struct state_field message_fields[] = {
	COUNT("keepalive", keepalive),
	COUNT("notification", notification),
	COUNT("sa-message", sa),
	COUNT("sa-response", sa_response),
	COUNT("sa-request", sa_request),
	COUNT("total", total),
	{},
};

static const struct state_field peer_fields[] = {
	PEER("is-default-peer", is_default),
	PEER("reset-count", counters.resets),
	PEER("sa-count", sa_count),
	PEER("statistics/error/rpf-failure", counters.rpf_failures),
	PEER("statistics/error/format-error", counters.format_errors),
	PEER("statistics/error/oversized-message", counters.oversized),
	PEER("statistics/error/unknown-message", counters.received.unknown),
	PEER("statistics/error/rejected-entry", counters.rejected),
	PEER("statistics/error/dropped-data", counters.data_dropped),
	PEER("statistics/queue/size-in", queued_in),
	PEER("statistics/queue/size-out", queued_out),
	{},
};

struct msdp *msdp_nb_engine(const struct lyd_node *node)
{
	const struct speaker *speaker = speaker_get(mgmt_running_vrf_of(node));

	return speaker ? speaker_engine(speaker) : NULL;
}

/* Rounded up, so that 0 means now. A stopped timer has no leaf. */
static void state_time_left(struct lyd_node *node, const char *path,
			    msec_t left)
{
	if (left != MSEC_NEVER)
		state_uint(node, path, (left + SECONDS(1) - 1) / SECONDS(1));
}

static void state_rpf(struct lyd_node *node, struct addr peer,
		      enum msdp_rpf_rule rule)
{
	state_addr(node, "rpf-peer", peer);
	if (rule != MSDP_RPF_NONE)
		state_str(node, "rpf-rule", msdp_rpf_rule_name(rule));
}

static void fill_rejections(struct lyd_node *parent, struct addr peer)
{
	struct msdp_rejection rejections[MSDP_REJECTIONS_KEPT];
	size_t count = msdp_rejections(msdp_nb_engine(parent), peer,
				       rejections);

	for (const struct msdp_rejection *sa = rejections;
	     sa < rejections + count; sa++) {
		struct lyd_node *node =
			state_node(parent, "rejected-sa[%s][%s]",
				   addr_str_in(AF_INET, sa->group),
				   addr_str_in(AF_INET, sa->source));

		state_addr(node, "rp-address", sa->rp);
		state_str(node, "reason", msdp_verdict_name(sa->reason));
		state_rpf(node, sa->rpf_peer, sa->rpf_rule);
		state_uint(node, "count", sa->count);
		state_date(node, "last-time",
			   timer_now(loop_timers()) - sa->time);
	}
}

static void fill_local_sources(struct lyd_node *msdp)
{
	if (msdp_nb_engine(msdp))
		fill_rejections(state_node(msdp, "local-sources"), ADDR_ANY);
}

static void fill_peer(struct lyd_node *node)
{
	struct speaker *speaker = speaker_get(mgmt_running_vrf_of(node));
	struct msdp_peer_state peer;

	if (!speaker)
		state_str(node, "inactive-reason", "the VRF does not exist");
	if (!speaker || !msdp_peer_state(speaker_engine(speaker),
					 tree_addr(node, "address"), &peer))
		return;

	state_str(node, "session-state", msdp_session_state_name(peer.state));
	state_uint(node, "elapsed-time", peer.elapsed / SECONDS(1));
	state_time_left(node, "connect-retry-expire", peer.connect_retry_in);
	state_time_left(node, "hold-expire", peer.hold_expires_in);
	state_time_left(node, "keepalive-expire", peer.keepalive_in);
	state_addr(node, "local-address", peer.local);
	state_str(node, "inactive-reason",
		  speaker_peer_details(speaker, &peer).problem);
	state_str(node, "last-reset-reason", peer.last_reset);

	state_date(node, "statistics/discontinuity-time", peer.age);
	state_fields(node, peer_fields, &peer);
	state_fields(state_node(node, "statistics/received"), message_fields,
		     &peer.counters.received);
	state_fields(state_node(node, "statistics/sent"), message_fields,
		     &peer.counters.sent);
	fill_rejections(node, peer.address);
}

static void fill_origin(struct lyd_node *entry, const struct msdp_sa_state *sa)
{
	struct lyd_node *node;

	/* Anycast RPs may share an address, and ours comes first. */
	if (tree_find(entry, "origin-rp[%s]", addr_str(sa->rp)))
		return;
	node = state_node(entry, "origin-rp[%s]", addr_str(sa->rp));
	state_bool(node, "is-local-rp", sa->local);
	state_time_left(node, "sa-adv-expire", sa->advertised_in);
}

static void fill_attributes(struct lyd_node *entry,
			    const struct msdp_sa_state *sa, msec_t uptime)
{
	struct lyd_node *node = state_node(entry, "state-attributes");

	state_uint(node, "up-time", uptime / SECONDS(1));
	state_time_left(node, "expire", sa->expires_in);
	state_time_left(node, "holddown-interval", sa->hold_down_left);
	state_addr(node, "peer-learned-from", sa->peer);
	state_rpf(node, sa->rpf_peer, sa->rpf_rule);
}

static bool outlasts(const struct msdp_sa_state *a,
		     const struct msdp_sa_state *b)
{
	return b->local || a->expires_in > b->expires_in;
}

/*
 * Adds the (S,G) at @position with all its RPs. The model has one set of
 * attributes for them: those of the learned entry that will last longest.
 */
static bool fill_entry(struct lyd_node *msdp, const struct msdp *engine,
		       struct msdp_sa_key *position)
{
	struct msdp_sa_state sa, best;
	struct lyd_node *entry;
	msec_t uptime;

	if (!msdp_next_sa(engine, position, &best))
		return false;
	entry = state_node(msdp, "sa-cache/entry[%s][%s]", addr_str(best.group),
			   addr_str(best.source));
	fill_origin(entry, &best);
	uptime = best.uptime;

	while (msdp_next_rp(engine, position, &sa)) {
		fill_origin(entry, &sa);
		uptime = MAX(uptime, sa.uptime);
		if (outlasts(&sa, &best))
			best = sa;
	}
	fill_attributes(entry, &best, uptime);

	/* Past the RPs that may join it before the next slice. */
	position->rp = UINT32_MAX;
	return true;
}

static bool fill_cache(struct lyd_node *msdp, void *position)
{
	const struct msdp *engine = msdp_nb_engine(msdp);

	for (int i = 0; i < STATE_SLICE_ENTRIES; i++)
		if (!engine || !fill_entry(msdp, engine, position))
			return false;
	return true;
}

const struct state_source msdp_nb_state[] = {
	{ .parent = MSDP_PEER_PATH, .fill = fill_peer },
	{ .parent = MSDP_PATH,
	  .subtree = "sa-cache",
	  .fill_slice = fill_cache },
	{ .parent = MSDP_PATH,
	  .subtree = "local-sources",
	  .fill = fill_local_sources },
	{},
};
