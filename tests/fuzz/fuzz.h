/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the fuzz targets share. A codec's input is one packet. Any other is a
 * script: steps with STEP_MARK between them, so that a mutation which changes
 * the length of one leaves the others whole. A step's bytes are read as
 * choices, and those that are missing as zeroes.
 *
 * A target states its invariants with cmocka's assertions.
 */
#ifndef MCAST_FUZZ_FUZZ_H
#define MCAST_FUZZ_FUZZ_H

#include <zebra.h>

#include "lib/base/rng.h"
#include "lib/base/timer.h"
#include "lib/base/wire.h"

#include <setjmp.h>
#include <cmocka.h>

#define STEP_MARK "\xa5\x5a\xc3"
#define STEP_MARK_SIZE (sizeof(STEP_MARK) - 1)
#define INPUT_MAX 4096
/* Enough to compose any message. */
#define CHOICES_SIZE 24

struct fuzz_target {
	const char *name;
	/* Optional, and called once. */
	void (*start)(void);
	/* Writes one of the inputs to start from. */
	void (*seed)(struct wire_writer *out, struct rng *rng);
	unsigned int seed_count;
	/* Must free all that it allocates. */
	void (*run)(struct wire_reader in);
};

extern const struct fuzz_target pim_codec_target, pim_target,
	membership_codec_target, membership_target, discovery_target,
	msdp_codec_target, msdp_target, channel_target, grpc_target;

static inline unsigned int choose(struct wire_reader *in, unsigned int count)
{
	return wire_get8(in) % count;
}

#define pick(in, array) ((array)[choose(in, array_size(array))])

/* For settings: true one time in @count, and never for a missing byte. */
static inline bool rarely(struct wire_reader *in, unsigned int count)
{
	return choose(in, count) == count - 1;
}

static inline int choose_family(struct wire_reader *in)
{
	return choose(in, 2) ? AF_INET6 : AF_INET;
}

/* From none to over four minutes, and mostly short. */
msec_t choose_delay(struct wire_reader *in);

/* Overwrites a few bytes of the message, and may cut it short. */
void garble(struct wire_reader *in, struct wire_writer *message);

/* Takes the next step off a script; false at the end. */
bool next_step(struct wire_reader *script, struct wire_reader *step);

/* A copy that ends where its block does, so that ASan sees an overrun. */
uint8_t *exact_copy(const void *bytes, size_t length);

void put_random(struct wire_writer *out, struct rng *rng, size_t length);
/* Valid until the next call. */
struct wire_reader random_choices(struct rng *rng);
/* The seed of a target whose steps are all choices. */
void random_script(struct wire_writer *out, struct rng *rng);

#define assert_same(a, b) assert_true(addr_equal(a, b))
#define assert_at_most(count, limit) assert_in_range(count, 0, limit)

#endif
