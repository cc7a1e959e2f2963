// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/zlog.h>

#include "tests/sim/testing.h"

uint64_t sim_setting(const char *name, uint64_t fallback)
{
	const char *text = getenv(name);
	uint64_t value;
	char *end;

	if (!text || !*text)
		return fallback;
	value = strtoull(text, &end, 10);
	if (*end)
		fail_msg("%s is \"%s\", which is not a number", name, text);
	return value;
}

void sim_run_case(void **state)
{
	const struct sim_case *test = *state;
	struct sim *sim = sim_new(test->family, sim_setting("SIM_SEED", 1));

	test->test(sim);
	sim_free(sim);
}

int sim_run_tests(const char *title, const struct CMUnitTest *tests,
		  size_t count)
{
	static bool logging;

	/* libfrr's log can be set up only once. */
	if (!logging)
		zlog_aux_init("", sim_setting("SIM_TRACE", 0) ? LOG_DEBUG
							      : ZLOG_DISABLED);
	logging = true;
	cmocka_set_test_filter(getenv("SIM_ONLY"));
	return _cmocka_run_group_tests(title, tests, count, NULL, NULL);
}

struct policy *sim_policy_fill(struct policy *policy, bool permit,
			       struct prefix prefix)
{
	policy->rules[0] = (struct policy_rule){
		.permit = permit,
		.single = true,
		.group = policy_pattern_from_prefix(&prefix),
	};
	policy->rules[1] = (struct policy_rule){ .permit = !permit,
						 .single = true };
	return policy;
}
