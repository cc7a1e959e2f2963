// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Flooding (RFC 3618 3, 7, 10.2).
 *
 * The log lists every entry once, in the order of their last announcements. To
 * announce one is to move it to the end, and each peer reads the log through a
 * cursor at its own pace. So a new peer gets the whole cache by starting at
 * the top, and one that stops reading costs nothing as it falls behind.
 */
#include <zebra.h>

#include "lib/base/ip.h"
#include "msdpd/msdp/engine.h"

static void move_cursor(struct peer *peer, struct sa *sa)
{
	if (peer->cursor)
		peer->cursor->cursors--;
	peer->cursor = sa;
	if (sa)
		sa->cursors++;
}

void flood_rewind(struct peer *peer)
{
	move_cursor(peer, NULL);
	session_send_soon(peer);
}

void flood_withdraw(struct msdp *msdp, struct sa *sa)
{
	struct peer *peer;

	if (!sa->announced)
		return;
	if (sa->cursors)
		frr_each (peer_tree, &msdp->peers, peer)
			if (peer->cursor == sa)
				move_cursor(peer, sa_log_prev(&msdp->log, sa));
	sa_log_del(&msdp->log, sa);
	sa->announced = false;
}

static void wake_peers(struct timer *timer)
{
	struct msdp *msdp = container_of(timer, struct msdp, flood);
	struct peer *peer;

	frr_each (peer_tree, &msdp->peers, peer)
		session_send_soon(peer);
}

void flood_announce(struct msdp *msdp, struct sa *sa, msec_t now)
{
	flood_withdraw(msdp, sa);
	sa_log_add_tail(&msdp->log, sa);
	sa->announced = true;
	sa->advertised = now / SECONDS(1);
	cache_tally(msdp, sa);
	if (!timer_running(&msdp->flood))
		timer_start(msdp->timers, &msdp->flood, 0, wake_peers);
}

static bool same_mesh_group(const struct peer *a, const struct peer *b)
{
	return a->mesh_group && b->mesh_group &&
	       !strcmp(a->mesh_group, b->mesh_group);
}

static bool may_send(const struct peer *peer, const struct sa *sa)
{
	const struct policy *policies[] = {
		peer->msdp->config.filter_out,
		peer->config.filter_out,
		peer->config.boundary,
		peer->config.boundary_out,
	};

	if (sa->peer && (sa->peer == peer || sa->peer->deleted ||
			 same_mesh_group(sa->peer, peer)))
		return false;
	for (size_t i = 0; i < array_size(policies); i++)
		if (policies[i] &&
		    !policy_permits_group(policies[i], sa_source(sa),
					  sa_group(sa)))
			return false;
	return true;
}

static int compare_by_rp(const void *left, const void *right)
{
	const struct msdp_sa_key *a = left, *b = right;

	if (a->rp != b->rp)
		return number_compare(a->rp, b->rp);
	if (a->group != b->group)
		return number_compare(a->group, b->group);
	return number_compare(a->source, b->source);
}

static void encode(struct peer *peer, struct wire_writer *out,
		   const struct msdp_sa_key *entries, size_t count,
		   size_t data_length)
{
	struct msdp_message_counts *sent = &peer->counters.sent;

	debug(peer->msdp, MSDP_DEBUG_PACKETS,
	      "To MSDP peer %s: SA, RP %s, %zu entries, %zu bytes of data",
	      addr_str(peer->config.address),
	      addr_str(addr_from_number(entries[0].rp)), count, data_length);
	msdp_encode_sa_header(out, entries[0].rp, count, data_length);
	for (size_t i = 0; i < count; i++)
		msdp_encode_sa_entry(out, entries[i].group, entries[i].source);
	sent->total++;
	sent->sa++;
	sent->sa_entries += count;
}

/* A message names one RP, so each run of entries makes one. */
static void encode_runs(struct peer *peer, struct wire_writer *out,
			const struct msdp_sa_key *entries, size_t count)
{
	size_t first = 0;

	for (size_t i = 1; i <= count; i++)
		if (i == count || entries[i].rp != entries[first].rp ||
		    i - first == MSDP_SA_ENTRIES_MAX) {
			encode(peer, out, entries + first, i - first, 0);
			first = i;
		}
}

bool flood_fill(struct peer *peer, struct wire_writer *out)
{
	struct msdp *msdp = peer->msdp;
	struct msdp_sa_key entries[FLOOD_BATCH];
	struct sa *last = peer->cursor;
	struct sa *sa = last ? sa_log_next(&msdp->log, last)
			     : sa_log_first(&msdp->log);
	size_t count = 0;
	bool mixed = false;

	for (int left = SLICE; sa && left && count < FLOOD_BATCH; left--) {
		if (may_send(peer, sa)) {
			entries[count] = sa->key;
			entries[count].rp = sa_rp(msdp, sa);
			mixed |= entries[count].rp != entries[0].rp;
			count++;
		}
		last = sa;
		sa = sa_log_next(&msdp->log, sa);
	}
	move_cursor(peer, last);

	if (mixed)
		qsort(entries, count, sizeof(*entries), compare_by_rp);
	encode_runs(peer, out, entries, count);
	return sa != NULL;
}

static void send_data(struct peer *peer, const struct sa *sa,
		      const uint8_t *packet, size_t length)
{
	struct msdp_sa_key entry = sa->key;
	struct wire_writer *out = session_reserve(
		peer, MSDP_SA_HEADER_SIZE + MSDP_SA_ENTRY_SIZE + length);

	if (!out) {
		peer->counters.data_dropped++;
		return;
	}
	entry.rp = sa_rp(peer->msdp, sa);
	encode(peer, out, &entry, 1, length);
	wire_put(out, packet, length);
	peer->counters.sent.data_packets++;
}

/* Section 8. Each speaker is a hop, so that even a loop of them ends. */
void flood_data(struct msdp *msdp, const struct sa *sa, const uint8_t *packet,
		size_t length)
{
	uint8_t copy[MSDP_SA_DATA_MAX];
	struct ip_header header;
	struct peer *peer;

	if (length > sizeof(copy) ||
	    !ip_header_decode(packet, length, &header) || header.ttl <= 1)
		return;
	memcpy(copy, packet, length);
	ip_set_ttl(copy, &header, header.ttl - 1);

	frr_each (peer_tree, &msdp->peers, peer) {
		uint8_t threshold = peer->config.ttl_threshold
					    ? peer->config.ttl_threshold
					    : msdp->config.ttl_threshold;

		if (peer->connection && header.ttl >= threshold &&
		    may_send(peer, sa))
			send_data(peer, sa, copy, length);
	}
}
