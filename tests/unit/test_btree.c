// SPDX-License-Identifier: GPL-2.0-or-later
/* The B-tree against an array with a flag for each possible key. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "lib/base/btree.h"
#include "lib/base/rng.h"

/* Enough for three levels above the leaves. */
#define KEYS 30000

static struct btree tree;
static bool present[KEYS];

/* In order, with the least and the greatest of both parts. */
static struct btree_key key_of(size_t index)
{
	static const uint32_t minors[] = { 0, 1, UINT32_MAX };
	uint64_t major = index / 3;

	return (struct btree_key){ major < KEYS / 6 ? major : major - KEYS / 3,
				   minors[index % 3] };
}

static void toggle(size_t index)
{
	if (present[index])
		btree_remove(&tree, key_of(index));
	else
		btree_add(&tree, key_of(index), &present[index]);
	present[index] = !present[index];
}

static void check_every_key(void)
{
	const bool *next = NULL;
	size_t count = 0;

	for (size_t i = KEYS; i--;) {
		assert_ptr_equal(btree_find(&tree, key_of(i)),
				 present[i] ? &present[i] : NULL);
		assert_ptr_equal(btree_next(&tree, key_of(i)), next);
		next = present[i] ? &present[i] : next;
		assert_ptr_equal(btree_seek(&tree, key_of(i)), next);
		count += present[i];
	}
	assert_int_equal(tree.count, count);
	assert_int_equal(!tree.root, !count);
}

/* @stride is prime to KEYS. */
static void toggle_all(size_t stride)
{
	for (size_t i = 0; i < KEYS; i++) {
		toggle(i * stride % KEYS);
		if (i % (KEYS / 3) == 1)
			check_every_key();
	}
	check_every_key();
}

static void fills_and_empties_in_any_order(void **state)
{
	static const size_t strides[] = { 1, KEYS - 1, 7919 };

	for (size_t i = 0; i < array_size(strides); i++) {
		toggle_all(strides[i]);
		assert_in_range(tree.height, 2, 3);
		toggle_all(strides[(i + 1) % array_size(strides)]);
		assert_int_equal(tree.height, 0);
	}
}

static void random_runs_of_changes_agree_with_the_array(void **state)
{
	struct rng rng = { 1 };

	for (int step = 1; step <= 2000; step++) {
		size_t length = rng_between(&rng, 1, 300);
		size_t first = rng_between(&rng, 0, KEYS - length);
		bool wanted = rng_next(&rng) % 2;

		for (size_t i = first; i < first + length; i++)
			if (present[i] != wanted && rng_next(&rng) % 8)
				toggle(i);
		if (step % 200 == 0)
			check_every_key();
	}
	for (const bool *first; (first = btree_seek(&tree, key_of(0)));)
		toggle(first - present);
	check_every_key();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fills_and_empties_in_any_order),
		cmocka_unit_test(random_runs_of_changes_agree_with_the_array),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
