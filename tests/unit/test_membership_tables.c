// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The routers' tables, row by row: RFC 3376 6.2 to 6.6 and 7.3, which RFC 3810
 * 7 and 8.3 repeat for MLD, RFC 2236 7, RFC 2710 6, and RFC 5790 5.
 *
 * With the default timers, GMI is 270 seconds, the Older Host Present Interval
 * is 260, and LMQT is 2.
 */
#include "tests/unit/membership_lan.h"

struct row {
	const char *name;
	void (*begin)(struct lan *lan);
	uint8_t record;
	const char *state;
	const char *queries;
	/* At once, and then after LMQT in which no host has answered. */
	const char *forwarded;
	const char *forwarded_later;
};

/* INCLUDE({a,b}), ten seconds old. The record will name b, d and e. */
static void including(struct lan *lan)
{
	lan_report(lan, 1, RECORD_IS_IN, "ab");
	lan_wait(lan, SECONDS(10));
	assert_state(lan, "IN a:260 b:260");
}

/* EXCLUDE({a,b},{c,d}) */
static void excluding(struct lan *lan)
{
	lan_report(lan, 1, RECORD_IS_EX, "cd");
	lan_wait(lan, SECONDS(5));
	lan_report(lan, 2, RECORD_IS_IN, "ab");
	lan_wait(lan, SECONDS(5));
	assert_state(lan, "EX 260 a:265 b:265 c:0 d:0");
}

static void absent(struct lan *lan)
{
	assert_state(lan, "none");
}

static void lite_including(struct lan *lan)
{
	lan->config.lightweight = true;
	lan_configure(lan);
	including(lan);
}

static void lite_excluding(struct lan *lan)
{
	lite_including(lan);
	lan_report(lan, 2, RECORD_IS_EX, "");
	lan_wait(lan, SECONDS(10));
}

/* A group in IGMPv2 or MLDv1 compatibility mode. */
static void older(struct lan *lan)
{
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	lan_wait(lan, SECONDS(10));
	assert_state(lan, "EX 260");
}

#define ROW(begin, record, ...)                                                \
	{                                                                      \
#begin " " #record, begin, RECORD_##record, __VA_ARGS__        \
	}

/* clang-format off */
static const struct row rows[] = {
	ROW(absent, IS_IN, "IN b:270 d:270 e:270", "", "bde", "bde"),
	ROW(absent, IS_EX, "EX 270 b:0 d:0 e:0",   "", "ac",  "ac"),
	ROW(absent, ALLOW, "IN b:270 d:270 e:270", "", "bde", "bde"),
	ROW(absent, BLOCK, "none",                 "", "",    ""),
	ROW(absent, TO_EX, "EX 270 b:0 d:0 e:0",   "", "ac",  "ac"),
	ROW(absent, TO_IN, "IN b:270 d:270 e:270", "", "bde", "bde"),

	ROW(including, IS_IN, "IN a:260 b:270 d:270 e:270",   "",       "abde", "abde"),
	ROW(including, IS_EX, "EX 270 [a:260] b:260 d:0 e:0", "",       "abc",  "abc"),
	ROW(including, ALLOW, "IN a:260 b:270 d:270 e:270",   "",       "abde", "abde"),
	ROW(including, BLOCK, "IN a:260 b:2",                 "Q(G,b)", "ab",   "a"),
	ROW(including, TO_EX, "EX 270 [a:260] b:2 d:0 e:0",   "Q(G,b)", "abc",  "ac"),
	ROW(including, TO_IN, "IN a:2 b:270 d:270 e:270",     "Q(G,a)", "abde", "bde"),

	ROW(excluding, IS_IN, "EX 260 a:265 b:270 c:0 d:270 e:270", "",            "abde", "abde"),
	ROW(excluding, IS_EX, "EX 270 [a:265] b:265 d:0 e:270",     "",            "abce", "abce"),
	ROW(excluding, ALLOW, "EX 260 a:265 b:270 c:0 d:270 e:270", "",            "abde", "abde"),
	ROW(excluding, BLOCK, "EX 260 a:265 b:2 c:0 d:0 e:2",       "Q(G,be)",     "abe",  "a"),
	ROW(excluding, TO_EX, "EX 270 [a:265] b:2 d:0 e:2",         "Q(G,be)",     "abce", "ac"),
	ROW(excluding, TO_IN, "EX 2 a:2 b:270 c:0 d:270 e:270",     "Q(G) Q(G,a)", "abde", "bde"),

	ROW(older, IS_IN, "EX 260 b:270 d:270 e:270", "",     "abcde", "abcde"),
	ROW(older, IS_EX, "EX 270",                   "",     "abcde", "abcde"),
	ROW(older, ALLOW, "EX 260 b:270 d:270 e:270", "",     "abcde", "abcde"),
	ROW(older, BLOCK, "EX 260",                   "",     "abcde", "abcde"),
	ROW(older, TO_EX, "EX 270",                   "",     "abcde", "abcde"),
	ROW(older, TO_IN, "EX 2 b:270 d:270 e:270",   "Q(G)", "abcde", "bde"),

	ROW(lite_including, IS_IN, "IN a:260 b:270 d:270 e:270", "",       "abde",  "abde"),
	ROW(lite_including, IS_EX, "EX 270 [a:260] [b:260]",     "",       "abcde", "abcde"),
	ROW(lite_including, ALLOW, "IN a:260 b:270 d:270 e:270", "",       "abde",  "abde"),
	ROW(lite_including, BLOCK, "IN a:260 b:2",               "Q(G,b)", "ab",    "a"),
	ROW(lite_including, TO_EX, "EX 270 [a:260] [b:260]",     "",       "abcde", "abcde"),
	ROW(lite_including, TO_IN, "IN a:2 b:270 d:270 e:270",   "Q(G,a)", "abde",  "bde"),

	ROW(lite_excluding, IS_IN, "EX 260 [a:250] b:270 d:270 e:270", "",            "abcde", "abcde"),
	ROW(lite_excluding, IS_EX, "EX 270 [a:250] [b:250]",           "",            "abcde", "abcde"),
	ROW(lite_excluding, ALLOW, "EX 260 [a:250] b:270 d:270 e:270", "",            "abcde", "abcde"),
	ROW(lite_excluding, BLOCK, "EX 260 [a:250] [b:2]",             "Q(G,b)",      "abcde", "abcde"),
	ROW(lite_excluding, TO_EX, "EX 270 [a:250] [b:250]",           "",            "abcde", "abcde"),
	ROW(lite_excluding, TO_IN, "EX 2 [a:2] b:270 d:270 e:270",     "Q(G) Q(G,a)", "abcde", "bde"),
};
/* clang-format on */

static void check_row(const struct row *row, int (*setup)(void **state))
{
	struct lan *lan;
	void *state;

	assert_int_equal(setup(&state), 0);
	lan = state;
	row->begin(lan);
	lan_report(lan, 3, row->record, "bde");
	assert_state(lan, row->state);
	assert_queries(lan, row->queries);

	lan_wait(lan, SECONDS(2) - 1);
	assert_queries(lan, row->queries);
	assert_forwarded(lan, row->forwarded);
	lan_wait(lan, 1);
	assert_forwarded(lan, row->forwarded_later);
	assert_queries(lan, "");

	lan_wait(lan, SECONDS(268));
	assert_state(lan, "none");
	lan_teardown(&state);
}

static void row_holds_for_igmp(void **state)
{
	check_row(*state, lan_setup_ipv4);
}

static void row_holds_for_mld(void **state)
{
	check_row(*state, lan_setup_ipv6);
}

static void include_sources_expire_one_by_one(void **state)
{
	struct lan *lan = *state;

	including(lan);
	lan_report(lan, 1, RECORD_IS_IN, "b");
	lan_wait(lan, SECONDS(260) - 1);
	assert_forwarded(lan, "ab");
	lan_wait(lan, 1);
	assert_state(lan, "IN b:10");
	lan_wait(lan, SECONDS(10));
	assert_state(lan, "none");
}

static void expired_source_joins_the_exclude_list(void **state)
{
	struct lan *lan = *state;

	including(lan);
	lan_report(lan, 2, RECORD_IS_EX, "a");
	lan_wait(lan, SECONDS(260));
	assert_state(lan, "EX 10 a:0");
	assert_forwarded(lan, "bcde");
}

static void group_timer_switches_to_include(void **state)
{
	struct lan *lan = *state;

	excluding(lan);
	lan_wait(lan, SECONDS(260) - 1);
	assert_forwarded(lan, "abe");
	lan_wait(lan, 1);
	assert_state(lan, "IN a:5 b:5");
	assert_forwarded(lan, "ab");
}

static void mixed_members_do_not_make_pim_flap(void **state)
{
	struct lan *lan = *state;

	for (int round = 0; round < 5; round++) {
		lan_report(lan, 1, RECORD_IS_IN, "a");
		lan_report(lan, 2, RECORD_IS_EX, "b");
		lan_wait(lan, SECONDS(125));
	}
	assert_int_equal(lan->interest_changes, 3);
}

static void answers_set_the_suppress_flag(void **state)
{
	struct lan *lan = *state;

	excluding(lan);
	lan_report(lan, 3, RECORD_TO_IN, "");
	assert_queries(lan, "Q(G) Q(G,ab)");
	lan_report(lan, 1, RECORD_IS_EX, "ab");
	lan_report(lan, 2, RECORD_IS_IN, "a");
	lan_wait(lan, SECONDS(1));
	assert_queries(lan, "Q(G)S Q(G,a)S Q(G,b)");
	lan_wait(lan, SECONDS(1));
	assert_forwarded(lan, "acde");
}

static void pending_queries_merge(void **state)
{
	struct lan *lan = *state;

	including(lan);
	lan_report(lan, 1, RECORD_BLOCK, "a");
	lan_wait(lan, 500);
	lan_report(lan, 1, RECORD_BLOCK, "ab");
	lan_wait(lan, 1499);
	assert_queries(lan, "Q(G,a) Q(G,ab) Q(G,b)");
	assert_forwarded(lan, "ab");
	lan_wait(lan, 1);
	assert_forwarded(lan, "b");
}

static void older_member_checks_then_stays(void **state)
{
	struct lan *lan = *state;

	older(lan);
	lan_old_leave(lan, 2);
	assert_state(lan, "EX 2");
	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	assert_state(lan, "EX 270");
	assert_int_equal(lan->interest_changes, 1);
}

static void older_member_checks_then_goes(void **state)
{
	struct lan *lan = *state;

	lan_old_leave(lan, 1);
	assert_state(lan, "none");
	older(lan);
	lan_old_leave(lan, 1);
	lan_wait(lan, 1500);
	lan_old_leave(lan, 1);
	lan_wait(lan, 500);
	assert_state(lan, "none");
	assert_queries(lan, "Q(G) Q(G)");
}

static void older_member_lifts_exclusions_until_it_goes(void **state)
{
	struct lan *lan = *state;

	excluding(lan);
	lan_old_report(lan, 3, DIALECT_IGMP2_MLD1);
	assert_forwarded(lan, "abcde");
	lan_wait(lan, SECONDS(259));
	lan_report(lan, 1, RECORD_TO_EX, "c");
	assert_state(lan, "EX 270 [a:6] [b:6]");
	lan_wait(lan, SECONDS(1));
	lan_report(lan, 1, RECORD_BLOCK, "c");
	lan_wait(lan, SECONDS(2));
	assert_forwarded(lan, "abde");
}

static void version_1_member_makes_leaves_void(void **state)
{
	struct lan *lan = *state;

	older(lan);
	lan_old_leave(lan, 1);
	lan_old_report(lan, 2, DIALECT_IGMP1);
	lan_wait(lan, SECONDS(10));
	lan_queries(lan);

	lan_old_leave(lan, 1);
	lan_report(lan, 3, RECORD_TO_IN, "a");
	lan_report(lan, 3, RECORD_BLOCK, "a");
	assert_state(lan, "EX 260");
	lan_report(lan, 3, RECORD_TO_EX, "a");
	assert_state(lan, "EX 270");
	assert_queries(lan, "");

	lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	lan_wait(lan, SECONDS(250));
	lan_report(lan, 3, RECORD_BLOCK, "a");
	lan_old_leave(lan, 1);
	assert_state(lan, "EX 2");
}

/* RFC 4604 3 */
static void ssm_group_takes_only_source_requests(void **state)
{
	struct lan *lan = *state;

	lan->group = lan_ssm_group(lan);
	including(lan);
	lan_report(lan, 2, RECORD_IS_EX, "");
	lan_report(lan, 2, RECORD_TO_EX, "a");
	lan_old_report(lan, 3, DIALECT_IGMP2_MLD1);
	lan_old_leave(lan, 3);
	assert_state(lan, "IN a:260 b:260");
	assert_int_equal(lan->iface->statistics.refused[REFUSED_SSM], 3);

	lan_report(lan, 1, RECORD_BLOCK, "a");
	lan_report(lan, 1, RECORD_TO_IN, "c");
	assert_state(lan, "IN a:2 b:2 c:270");
}

static void wider_ssm_range_ends_any_source_service(void **state)
{
	struct lan *lan = *state;

	excluding(lan);
	lan->everything_is_ssm = true;
	membership_ssm_changed(lan->membership);
	assert_forwarded(lan, "ab");
}

int main(void)
{
	const struct CMUnitTest others[] = {
		BOTH_TESTS(include_sources_expire_one_by_one),
		BOTH_TESTS(expired_source_joins_the_exclude_list),
		BOTH_TESTS(group_timer_switches_to_include),
		BOTH_TESTS(mixed_members_do_not_make_pim_flap),
		BOTH_TESTS(answers_set_the_suppress_flag),
		BOTH_TESTS(pending_queries_merge),
		BOTH_TESTS(older_member_checks_then_stays),
		BOTH_TESTS(older_member_checks_then_goes),
		BOTH_TESTS(older_member_lifts_exclusions_until_it_goes),
		IGMP_TEST(version_1_member_makes_leaves_void),
		BOTH_TESTS(ssm_group_takes_only_source_requests),
		BOTH_TESTS(wider_ssm_range_ends_any_source_service),
	};
	struct CMUnitTest tests[2 * array_size(rows) + array_size(others)];
	char names[2 * array_size(rows)][64];

	for (size_t i = 0; i < array_size(names); i++) {
		snprintf(names[i], sizeof(names[i]), "%s (%s)",
			 rows[i / 2].name, i % 2 ? "MLD" : "IGMP");
		tests[i] = (struct CMUnitTest){
			.name = names[i],
			.test_func = i % 2 ? row_holds_for_mld
					   : row_holds_for_igmp,
			.initial_state = (void *)&rows[i / 2],
		};
	}
	memcpy(&tests[array_size(names)], others, sizeof(others));
	return cmocka_run_group_tests(tests, NULL, NULL);
}
