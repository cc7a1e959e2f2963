/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs simulations under cmocka. In the environment, SIM_SEED picks the seed,
 * and SIM_ONLY the tests: it is a name, with * and ? as wildcards.
 */
#ifndef MCAST_SIM_TESTING_H
#define MCAST_SIM_TESTING_H

#include "tests/sim/sim.h"

#include <setjmp.h>

#include <cmocka.h>

struct sim_case {
	void (*test)(struct sim *sim);
	int family;
};

/* Entries of a CMUnitTest array, for a function that takes a new network. */
#define SIM_TEST_IN(function, family, suffix)                                  \
	{                                                                      \
		.name = #function suffix, .test_func = sim_run_case,           \
		.initial_state = &(struct sim_case){ function, family },       \
	}
#define SIM_TEST_IPV4(function) SIM_TEST_IN(function, AF_INET, "_ipv4")
#define SIM_TEST_IPV6(function) SIM_TEST_IN(function, AF_INET6, "_ipv6")
#define SIM_TEST(function) SIM_TEST_IPV4(function), SIM_TEST_IPV6(function)

#define SIM_RUN(tests) sim_run_tests(#tests, tests, array_size(tests))

void sim_run_case(void **state);
/* Returns the number that failed. */
int sim_run_tests(const char *title, const struct CMUnitTest *tests,
		  size_t count);

/*
 * A policy of one rule for @prefix, and the opposite verdict on all else. It
 * lasts until the end of the enclosing block.
 */
#define sim_policy(permit, prefix)                                             \
	sim_policy_fill(&(struct policy){ "test", (struct policy_rule[2]){},   \
					  2 },                                 \
			permit, prefix)
struct policy *sim_policy_fill(struct policy *policy, bool permit,
			       struct prefix prefix);

/* A number from the environment. */
uint64_t sim_setting(const char *name, uint64_t fallback);

/* Every packet that counts came, once, and there were some. */
#define assert_delivered(host, flow)                                           \
	do {                                                                   \
		struct sim_tally tally_ = sim_tally(host, flow);               \
		if (!tally_.sent || tally_.lost || tally_.duplicated)          \
			fail_msg("%s: %u sent, %u lost, %u duplicated",        \
				 (host)->name, tally_.sent, tally_.lost,       \
				 tally_.duplicated);                           \
	} while (0)

/* The link carried each packet that counts @copies times. */
#define assert_carried(link, flow, copies)                                     \
	assert_int_equal((link)->carried[(flow)->index],                       \
			 (copies)*sim_tally((flow)->host, flow).sent)

#define assert_addr_equal(a, b) assert_string_equal(addr_str(a), addr_str(b))

#endif
