/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sets of interfaces, for the olist arithmetic of RFC 7761 4.1.5. */
#ifndef MCAST_PIM_IFSET_H
#define MCAST_PIM_IFSET_H

#include <stdbool.h>
#include <stdint.h>

/* The number by which one instance knows a running interface. */
typedef uint16_t slot_t;

#define IFSET_WORDS 2
#define SLOT_COUNT (64 * IFSET_WORDS)

/* The register tunnel, which is also how packets reach the engine. */
#define SLOT_REGISTER 0
#define SLOT_NONE SLOT_COUNT

struct ifset {
	uint64_t words[IFSET_WORDS];
};

#define IFSET_EMPTY ((struct ifset){})

#define ifset_each(set, slot)                                                  \
	for (slot_t slot = ifset_next(set, 0); (slot) != SLOT_NONE;            \
	     (slot) = ifset_next(set, (slot) + 1))

static inline bool ifset_has(struct ifset set, slot_t slot)
{
	return slot < SLOT_COUNT && (set.words[slot / 64] >> slot % 64 & 1);
}

/* The set of one interface, or the empty set for SLOT_NONE. */
static inline struct ifset ifset_of(slot_t slot)
{
	struct ifset set = {};

	if (slot < SLOT_COUNT)
		set.words[slot / 64] = UINT64_C(1) << slot % 64;
	return set;
}

/* a (+) b */
static inline struct ifset ifset_plus(struct ifset a, struct ifset b)
{
	for (int i = 0; i < IFSET_WORDS; i++)
		a.words[i] |= b.words[i];
	return a;
}

/* a (-) b */
static inline struct ifset ifset_minus(struct ifset a, struct ifset b)
{
	for (int i = 0; i < IFSET_WORDS; i++)
		a.words[i] &= ~b.words[i];
	return a;
}

static inline struct ifset ifset_common(struct ifset a, struct ifset b)
{
	return ifset_minus(a, ifset_minus(a, b));
}

static inline void ifset_add(struct ifset *set, slot_t slot)
{
	*set = ifset_plus(*set, ifset_of(slot));
}

static inline void ifset_remove(struct ifset *set, slot_t slot)
{
	*set = ifset_minus(*set, ifset_of(slot));
}

static inline bool ifset_equal(struct ifset a, struct ifset b)
{
	for (int i = 0; i < IFSET_WORDS; i++)
		if (a.words[i] != b.words[i])
			return false;
	return true;
}

static inline bool ifset_is_empty(struct ifset set)
{
	return ifset_equal(set, IFSET_EMPTY);
}

/* The first member from @slot on, or SLOT_NONE. */
static inline slot_t ifset_next(struct ifset set, unsigned int slot)
{
	for (; slot < SLOT_COUNT; slot = (slot | 63) + 1) {
		uint64_t rest = set.words[slot / 64] >> slot % 64;

		if (rest)
			return slot + __builtin_ctzll(rest);
	}
	return SLOT_NONE;
}

#endif
