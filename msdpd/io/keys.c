// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "msdpd/io/keys.h"

static bool is_preferred(const struct timed_key *a, const struct timed_key *b)
{
	if (a->send.start != b->send.start)
		return a->send.start > b->send.start;
	return a->id < b->id;
}

const struct timed_key *keyring_current(const struct keyring *ring, int64_t now)
{
	const struct timed_key *best = NULL;

	for (size_t i = 0; i < ring->count; i++) {
		const struct timed_key *key = &ring->keys[i];

		if (lifetime_covers(key->send, now) &&
		    lifetime_covers(key->accept, now) &&
		    (!best || is_preferred(key, best)))
			best = key;
	}
	return best;
}

static int64_t next_edge(struct lifetime lifetime, int64_t now)
{
	if (now < lifetime.start)
		return lifetime.start;
	return now < lifetime.end ? lifetime.end : INT64_MAX;
}

int64_t keyring_next_change(const struct keyring *ring, int64_t now)
{
	int64_t next = INT64_MAX;

	for (size_t i = 0; i < ring->count; i++) {
		next = MIN(next, next_edge(ring->keys[i].send, now));
		next = MIN(next, next_edge(ring->keys[i].accept, now));
	}
	return next;
}
