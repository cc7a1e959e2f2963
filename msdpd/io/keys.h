/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which key of a chain (RFC 8177) is in force, by the calendar's time. */
#ifndef MCAST_MSDPD_IO_KEYS_H
#define MCAST_MSDPD_IO_KEYS_H

#include <zebra.h>

#define SECRET_MAX 80

struct secret {
	uint8_t length;
	uint8_t bytes[SECRET_MAX];
};

/* From @start until just before @end, in seconds since 1970. */
struct lifetime {
	int64_t start;
	int64_t end;
};

#define LIFETIME_ALWAYS ((struct lifetime){ INT64_MIN, INT64_MAX })

struct timed_key {
	uint64_t id;
	struct secret secret;
	struct lifetime send;
	struct lifetime accept;
};

struct keyring {
	struct timed_key *keys;
	size_t count;
};

static inline bool secret_equal(const struct secret *a, const struct secret *b)
{
	return a->length == b->length && !memcmp(a->bytes, b->bytes, a->length);
}

static inline bool lifetime_covers(struct lifetime lifetime, int64_t now)
{
	return lifetime.start <= now && now < lifetime.end;
}

/*
 * TCP MD5 has one key for both directions, so both its lifetimes must hold. Of
 * such keys, the last to become sendable wins, and then the lowest ID.
 */
const struct timed_key *keyring_current(const struct keyring *ring,
					int64_t now);

/* When a lifetime next begins or ends, or INT64_MAX. */
int64_t keyring_next_change(const struct keyring *ring, int64_t now);

#endif
