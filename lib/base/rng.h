/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Seeded random numbers for jitter and generation IDs, so that a simulation
 * repeats exactly. This is SplitMix64, which is not fit for secrets.
 */
#ifndef MCAST_BASE_RNG_H
#define MCAST_BASE_RNG_H

#include <assert.h>
#include <stdint.h>

/* Any value of the state is a good seed. */
struct rng {
	uint64_t state;
};

static inline uint64_t rng_next(struct rng *rng)
{
	uint64_t bits = rng->state += 0x9e3779b97f4a7c15;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
}

/* From @low to @high, both included. */
static inline int64_t rng_between(struct rng *rng, int64_t low, int64_t high)
{
	uint64_t count = high - low + 1;

	assert(count);
	return low + (int64_t)(rng_next(rng) % count);
}

#endif
