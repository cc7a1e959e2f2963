// SPDX-License-Identifier: GPL-2.0-or-later
/* What each setting of ietf-igmp-mld does to the engine. */
#include "tests/unit/membership_lan.h"

#define assert_refused(lan, cause, count)                                      \
	assert_int_equal((lan)->membership->statistics.refused[cause], count)

static struct policy_pattern only(struct addr addr)
{
	struct prefix prefix = addr_to_host_prefix(addr);

	return policy_pattern_from_prefix(&prefix);
}

/* Joins groups 1 to @count, and returns how many of them are forwarded. */
static unsigned int join_groups(struct lan *lan, unsigned int count)
{
	unsigned int served = 0;

	for (unsigned int n = 1; n <= count; n++) {
		lan->group = lan_group(lan, n);
		lan_report(lan, 1, RECORD_IS_EX, "");
		served += *lan_forwarded(lan) != '\0';
	}
	lan->group = lan_group(lan, 1);
	return served;
}

static void assert_stopped(struct lan *lan)
{
	assert_forwarded(lan, "");
	lan_report(lan, 1, RECORD_IS_EX, "");
	lan_wait(lan, SECONDS(200));
	assert_state(lan, "none");
	assert_queries(lan, "");
}

static void either_switch_stops_everything(void **state)
{
	struct lan *lan = *state;
	struct membership_config global = membership_defaults();

	join_groups(lan, 1);
	global.enabled = false;
	membership_configure(lan->membership, &global);
	assert_stopped(lan);
	global.enabled = true;
	membership_configure(lan->membership, &global);
	lan_wait(lan, 0);
	assert_queries(lan, "Q");

	assert_int_equal(join_groups(lan, 1), 1);
	lan->config.enabled = false;
	lan_configure(lan);
	assert_stopped(lan);
}

static void group_limits_spare_existing_members(void **state)
{
	struct lan *lan = *state;
	struct membership_config global = membership_defaults();

	lan->config.max_groups = 5;
	lan_configure(lan);
	assert_int_equal(join_groups(lan, 100), 5);
	assert_refused(lan, REFUSED_GROUP_LIMIT, 95);
	assert_int_equal(
		lan->membership->refusal_log[REFUSED_GROUP_LIMIT].passed,
		RATELIMIT_BURST);

	/* Those who were refused are asked again at once. */
	lan->config.max_groups = 50;
	lan_configure(lan);
	assert_queries(lan, "Q");
	global.max_groups = 8;
	membership_configure(lan->membership, &global);
	assert_int_equal(join_groups(lan, 100), 8);

	global.max_groups = 2;
	membership_configure(lan->membership, &global);
	for (int round = 0; round < 4; round++) {
		lan_wait(lan, SECONDS(125));
		assert_int_equal(join_groups(lan, 100), 8);
	}
}

static void entry_limit_counts_groups_and_sources(void **state)
{
	struct lan *lan = *state;
	struct membership_config global = membership_defaults();

	global.max_entries = 3;
	membership_configure(lan->membership, &global);
	join_groups(lan, 1);
	lan->group = lan_group(lan, 2);
	lan_report(lan, 1, RECORD_ALLOW, "abc");
	lan_report(lan, 2, RECORD_TO_EX, "");
	assert_forwarded(lan, "ab");
	assert_refused(lan, REFUSED_ENTRY_LIMIT, 2);

	lan_report(lan, 1, RECORD_BLOCK, "a");
	lan_wait(lan, SECONDS(2));
	lan_report(lan, 1, RECORD_IS_IN, "bc");
	assert_forwarded(lan, "bc");
}

static void source_limit_errs_towards_forwarding(void **state)
{
	struct lan *lan = *state;

	lan->config.max_group_sources = 2;
	lan_configure(lan);
	lan_report(lan, 1, RECORD_ALLOW, "abc");
	assert_forwarded(lan, "ab");
	lan->group = lan_group(lan, 2);
	lan_report(lan, 1, RECORD_TO_EX, "abc");
	assert_forwarded(lan, "cde");
	assert_refused(lan, REFUSED_SOURCE_LIMIT, 2);
}

static void group_policy_refuses_and_removes(void **state)
{
	struct lan *lan = *state;
	struct policy_rule rule = { .permit = true,
				    .group = only(lan_group(lan, 2)) };
	const struct policy policy = { "groups", &rule, 1 };

	assert_int_equal(join_groups(lan, 3), 3);
	lan->config.group_policy = &policy;
	lan_configure(lan);
	assert_int_equal(lan->interest_count, 1);
	assert_int_equal(join_groups(lan, 3), 1);
	lan_report(lan, 1, RECORD_ALLOW, "a");
	assert_state(lan, "none");

	rule.group = only(lan->group);
	rule.source = only(lan_source(lan, 'b'));
	lan_configure(lan);
	assert_int_equal(join_groups(lan, 3), 0);
	lan_report(lan, 1, RECORD_ALLOW, "ab");
	assert_forwarded(lan, "b");
}

static void source_policy_refuses_and_removes(void **state)
{
	struct lan *lan = *state;
	struct policy_rule rules[] = {
		{ .source = only(lan_source(lan, 'a')) },
		{ .permit = true },
	};
	const struct policy policy = { "sources", rules, 2 };

	lan_report(lan, 1, RECORD_ALLOW, "ab");
	lan->config.source_policy = &policy;
	lan_configure(lan);
	assert_forwarded(lan, "b");
	lan_report(lan, 1, RECORD_IS_IN, "abc");
	assert_forwarded(lan, "bc");
	assert_refused(lan, REFUSED_SOURCE_POLICY, 2);
}

static void immediate_leave_asks_once_and_does_not_wait(void **state)
{
	struct lan *lan = *state;

	lan->config.immediate_leave = true;
	lan_configure(lan);
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	lan_old_leave(lan, 1);
	assert_state(lan, "none");

	lan_report(lan, 1, RECORD_ALLOW, "ab");
	lan_report(lan, 1, RECORD_BLOCK, "a");
	assert_forwarded(lan, "b");
	lan_wait(lan, SECONDS(5));
	assert_queries(lan, "Q(G) Q(G,a)");
}

static void track(struct lan *lan)
{
	lan->config.explicit_tracking = true;
	lan_configure(lan);
}

static unsigned int count_listeners(struct lan *lan, struct addr source)
{
	struct membership_group *group = membership_group_find(lan->iface,
							       lan->group);
	unsigned int count = 0;

	membership_each_listener (listener, group, source)
		count++;
	return count;
}

static void last_tracked_host_leaves_at_once(void **state)
{
	struct lan *lan = *state;

	track(lan);
	lan_report(lan, 1, RECORD_ALLOW, "ab");
	lan_report(lan, 2, RECORD_ALLOW, "a");
	assert_int_equal(count_listeners(lan, lan_source(lan, 'a')), 2);
	lan_report(lan, 1, RECORD_BLOCK, "ab");
	assert_forwarded(lan, "a");
	lan_report(lan, 2, RECORD_BLOCK, "a");
	assert_state(lan, "none");

	lan_report(lan, 1, RECORD_TO_EX, "");
	lan_report(lan, 2, RECORD_TO_EX, "");
	assert_int_equal(count_listeners(lan, ADDR_ANY), 2);
	lan_report(lan, 1, RECORD_BLOCK, "c");
	assert_forwarded(lan, "abcde");
	lan_report(lan, 2, RECORD_BLOCK, "c");
	assert_forwarded(lan, "abde");
	lan_report(lan, 1, RECORD_TO_IN, "");
	assert_forwarded(lan, "abde");
	lan_report(lan, 2, RECORD_TO_IN, "");
	assert_state(lan, "none");
}

static void silent_tracked_host_is_forgotten(void **state)
{
	struct lan *lan = *state;

	track(lan);
	lan_report(lan, 1, RECORD_IS_EX, "");
	lan_wait(lan, SECONDS(200));
	lan_report(lan, 2, RECORD_IS_EX, "");
	lan_wait(lan, SECONDS(70));
	assert_int_equal(count_listeners(lan, ADDR_ANY), 1);
	lan_report(lan, 2, RECORD_TO_IN, "");
	assert_state(lan, "none");
}

static void assert_leave_waits(struct lan *lan)
{
	lan_report(lan, 2, RECORD_TO_EX, "");
	lan_report(lan, 2, RECORD_TO_IN, "");
	assert_state(lan, "EX 2");
	lan_wait(lan, SECONDS(2));
}

static void untracked_members_make_a_leave_wait(void **state)
{
	struct lan *lan = *state;
	struct membership_config global = membership_defaults();

	lan_report(lan, 1, RECORD_IS_EX, "");
	track(lan);
	assert_leave_waits(lan);

	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	assert_leave_waits(lan);

	global.max_entries = 1;
	membership_configure(lan->membership, &global);
	lan_report(lan, 2, RECORD_IS_EX, "");
	lan_report(lan, 1, RECORD_IS_EX, "");
	assert_refused(lan, REFUSED_HOST_LIMIT, 1);
	assert_leave_waits(lan);
}

static void lite_filter_drops_existing_exclusions(void **state)
{
	struct lan *lan = *state;

	lan_report(lan, 1, RECORD_IS_EX, "ab");
	assert_forwarded(lan, "cde");
	lan->config.lightweight = true;
	lan_configure(lan);
	assert_forwarded(lan, "abcde");
}

static void set_static(struct lan *lan, struct membership_channel *channels,
		       size_t count)
{
	lan->config.static_channels = channels;
	lan->config.static_channel_count = count;
	lan_configure(lan);
}

static void static_group_outlasts_hosts(void **state)
{
	struct lan *lan = *state;
	struct membership_channel channels[] = {
		{ lan_source(lan, 'a'), lan->group },
		{ ADDR_ANY, lan->group },
	};

	lan_report(lan, 1, RECORD_IS_EX, "ab");
	set_static(lan, channels, 1);
	assert_forwarded(lan, "acde");
	set_static(lan, channels, 2);
	assert_forwarded(lan, "abcde");
	set_static(lan, NULL, 0);
	assert_forwarded(lan, "cde");

	set_static(lan, channels, 1);
	lan_report(lan, 1, RECORD_TO_IN, "");
	lan_wait(lan, SECONDS(1000));
	membership_clear(lan->iface, ADDR_ANY, ADDR_ANY);
	assert_forwarded(lan, "a");
}

static void link_flap_keeps_static_groups_and_asks_hosts(void **state)
{
	struct lan *lan = *state;
	struct membership_channel channel = { lan_source(lan, 'a'),
					      lan->group };

	set_static(lan, &channel, 1);
	lan_report(lan, 1, RECORD_IS_IN, "ab");
	lan->link.up = false;
	membership_link_changed(lan->iface);
	assert_stopped(lan);

	lan->link.up = true;
	membership_link_changed(lan->iface);
	lan_wait(lan, 0);
	assert_queries(lan, "Q");
	assert_forwarded(lan, "a");
}

static void ssm_map_serves_hosts_that_name_no_source(void **state)
{
	struct lan *lan = *state;
	struct policy_rule rules[] = {
		{ .permit = true,
		  .source = only(lan_source(lan, 'b')),
		  .group = only(lan_ssm_group(lan)) },
		{ .permit = true, .group = only(lan_ssm_group(lan)) },
	};
	const struct policy policy = { "channels", rules, 2 };
	struct membership_ssm_map maps[] = {
		{ lan_source(lan, 'a'), &policy },
		{ ADDR_ANY, &policy },
	};

	lan->config.ssm_maps = maps;
	lan->config.ssm_map_count = 2;
	lan_configure(lan);
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	assert_forwarded(lan, "abcde");

	lan->group = lan_ssm_group(lan);
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	lan_report(lan, 2, RECORD_ALLOW, "c");
	assert_forwarded(lan, "abc");
	lan_old_leave(lan, 1);
	assert_queries(lan, "Q(G,ab)");
	lan_wait(lan, SECONDS(2));
	assert_forwarded(lan, "c");

	lan_report(lan, 3, RECORD_TO_EX, "");
	assert_forwarded(lan, "abc");
}

static void clearing_matches_group_and_source(void **state)
{
	struct lan *lan = *state;

	join_groups(lan, 2);
	lan->group = lan_group(lan, 3);
	lan_report(lan, 1, RECORD_ALLOW, "abc");
	membership_clear(lan->iface, lan_source(lan, 'a'), lan->group);
	membership_clear(lan->iface, lan_source(lan, 'b'), ADDR_ANY);
	membership_clear(lan->iface, ADDR_ANY, lan_group(lan, 9));
	assert_forwarded(lan, "c");
	assert_int_equal(lan->interest_count, 3);
	membership_clear(lan->iface, ADDR_ANY, lan_group(lan, 1));
	assert_int_equal(lan->interest_count, 2);
	membership_clear(lan->iface, ADDR_ANY, ADDR_ANY);
	assert_int_equal(lan->interest_count, 0);
}

static void map_to(struct lan *lan, const char *letters)
{
	static struct policy_rule everything = { .permit = true };
	static const struct policy policy = { "all", &everything, 1 };
	struct membership_ssm_map maps[4];

	lan->group = lan_ssm_group(lan);
	lan->config.ssm_maps = maps;
	lan->config.ssm_map_count = strlen(letters);
	for (size_t i = 0; letters[i]; i++)
		maps[i] = (struct membership_ssm_map){
			lan_source(lan, letters[i]), &policy
		};
	lan_configure(lan);
	lan->config.ssm_maps = NULL;
	lan->config.ssm_map_count = 0;
}

static void removed_ssm_map_takes_its_sources_along(void **state)
{
	struct lan *lan = *state;

	map_to(lan, "abc");
	lan_report(lan, 2, RECORD_ALLOW, "c");
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	map_to(lan, "b");
	assert_forwarded(lan, "bc");
	map_to(lan, "");
	assert_forwarded(lan, "c");
}

static void mapped_version_1_host_survives_leaves(void **state)
{
	struct lan *lan = *state;

	map_to(lan, "a");
	lan_old_report(lan, 1, DIALECT_IGMP1);
	lan_old_leave(lan, 2);
	lan_report(lan, 3, RECORD_BLOCK, "a");
	lan_report(lan, 3, RECORD_TO_IN, "b");
	assert_state(lan, "IN a:270 b:270");
}

static void refused_sources_are_not_tracked(void **state)
{
	struct lan *lan = *state;

	lan->config.max_group_sources = 2;
	track(lan);
	lan_report(lan, 1, RECORD_ALLOW, "aabcde");
	lan_report(lan, 2, RECORD_ALLOW, "bcde");
	assert_int_equal(lan->membership->held[TABLE_LISTENERS], 3);
}

static void crowd_of_excluders_gets_the_ordinary_wait(void **state)
{
	struct lan *lan = *state;

	track(lan);
	for (unsigned int host = 1000; host < 1300; host++)
		lan_report(lan, host, RECORD_IS_EX, "a");
	lan_report(lan, 1, RECORD_ALLOW, "a");
	lan_report(lan, 1, RECORD_BLOCK, "a");
	assert_state(lan, "EX 270 a:2");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOTH_TESTS(either_switch_stops_everything),
		BOTH_TESTS(group_limits_spare_existing_members),
		BOTH_TESTS(entry_limit_counts_groups_and_sources),
		BOTH_TESTS(source_limit_errs_towards_forwarding),
		BOTH_TESTS(group_policy_refuses_and_removes),
		BOTH_TESTS(source_policy_refuses_and_removes),
		BOTH_TESTS(immediate_leave_asks_once_and_does_not_wait),
		BOTH_TESTS(last_tracked_host_leaves_at_once),
		BOTH_TESTS(silent_tracked_host_is_forgotten),
		BOTH_TESTS(untracked_members_make_a_leave_wait),
		BOTH_TESTS(lite_filter_drops_existing_exclusions),
		BOTH_TESTS(static_group_outlasts_hosts),
		BOTH_TESTS(link_flap_keeps_static_groups_and_asks_hosts),
		BOTH_TESTS(ssm_map_serves_hosts_that_name_no_source),
		BOTH_TESTS(clearing_matches_group_and_source),
		BOTH_TESTS(removed_ssm_map_takes_its_sources_along),
		IGMP_TEST(mapped_version_1_host_survives_leaves),
		BOTH_TESTS(refused_sources_are_not_tracked),
		BOTH_TESTS(crowd_of_excluders_gets_the_ordinary_wait),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
