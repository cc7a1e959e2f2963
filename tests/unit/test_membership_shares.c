// SPDX-License-Identifier: GPL-2.0-or-later
/* No link and no host takes the last of a table. */
#include "tests/unit/membership_lan.h"

#define HOG 1
#define VIEWER 2
#define LIMIT 320
/* Three quarters of that, and seven eighths of either. */
#define LINK_SHARE 240
#define HOST_SHARE 280
#define HOST_SHARE_OF_LINK_SHARE 210

#define held(lan, table) ((lan)->iface->held[TABLE_##table])

#define limit_instance(lan, field)                                             \
	do {                                                                   \
		struct membership_config config = membership_defaults();       \
                                                                               \
		config.field = LIMIT;                                          \
		membership_configure((lan)->membership, &config);              \
	} while (0)

/* Asks for more groups than any limit here allows. */
static void flood(struct lan *lan, unsigned int host, unsigned int first_group)
{
	for (unsigned int n = 0; n <= LIMIT; n++) {
		lan->group = lan_group(lan, first_group + n);
		lan_report(lan, host, RECORD_IS_EX, "");
	}
}

static void assert_cause(struct lan *lan, const char *ending)
{
	const struct membership_refused *refused =
		membership_recent_refusal(lan->iface, ADDR_ANY, lan->group);
	const char *hog = lan->family == AF_INET ? "10.0.0.1" : "fe80::1";

	assert_non_null(refused);
	snprintf(lan->text, sizeof(lan->text), "%s%s%s",
		 refused->bound == BOUND_HOST_SHARE ? "host " : "",
		 refused->bound == BOUND_HOST_SHARE ? hog : "", ending);
	assert_string_equal(membership_refusal_cause(refused), lan->text);
}

static void assert_viewer_is_served(struct lan *lan)
{
	lan->group = lan_group(lan, 9999);
	lan_report(lan, VIEWER, RECORD_TO_EX, "");
	assert_forwarded(lan, "abcde");
}

static void host_leaves_groups_of_its_link(void **state)
{
	struct lan *lan = *state;

	lan->config.max_groups = LIMIT;
	lan_configure(lan);
	flood(lan, HOG, 0);
	assert_int_equal(held(lan, GROUPS), HOST_SHARE);
	assert_cause(lan, " has its share of max-groups");
	assert_viewer_is_served(lan);

	/* What it has is refreshed, and the room returns once that is gone. */
	lan_wait(lan, SECONDS(200));
	flood(lan, HOG, 0);
	lan_wait(lan, SECONDS(200));
	assert_int_equal(held(lan, GROUPS), HOST_SHARE);
	lan_wait(lan, SECONDS(70));
	flood(lan, HOG, 1000);
	assert_int_equal(held(lan, GROUPS), HOST_SHARE);
}

static void refreshing_another_s_groups_frees_no_share(void **state)
{
	struct lan *lan = *state;

	lan->config.max_groups = LIMIT;
	lan_configure(lan);
	flood(lan, HOG, 0);
	for (unsigned int n = 0; n < HOST_SHARE; n++) {
		lan->group = lan_group(lan, n);
		lan_report(lan, 3, RECORD_IS_EX, "");
	}
	flood(lan, HOG, 1000);
	assert_int_equal(held(lan, GROUPS), HOST_SHARE);
}

static void low_limit_can_be_used_up(void **state)
{
	struct lan *lan = *state;

	lan->config.max_groups = 32;
	lan_configure(lan);
	flood(lan, HOG, 0);
	assert_int_equal(held(lan, GROUPS), 32);
	assert_cause(lan, "max-groups is reached");
}

static void check_both_shares(struct lan *lan, const char *cause)
{
	struct membership_interface *first = lan->iface;

	flood(lan, HOG, 0);
	assert_int_equal(held(lan, GROUPS), HOST_SHARE_OF_LINK_SHARE);
	assert_viewer_is_served(lan);

	for (unsigned int forged = 10; forged < 20; forged++)
		flood(lan, forged, 0);
	assert_int_equal(held(lan, GROUPS), LINK_SHARE);
	assert_cause(lan, cause);

	lan->iface = membership_interface_new(lan->membership, &lan->link, lan);
	lan_configure(lan);
	for (unsigned int forged = 10; forged < 20; forged++)
		flood(lan, forged, 1000);
	assert_int_equal(held(lan, GROUPS), (LIMIT - LINK_SHARE) * 3 / 4);
	membership_interface_free(first);
}

static void link_leaves_groups_to_others(void **state)
{
	struct lan *lan = *state;

	limit_instance(lan, max_groups);
	check_both_shares(lan, "the link has its share of max-groups");
}

static void link_leaves_entries_to_others(void **state)
{
	struct lan *lan = *state;

	limit_instance(lan, max_entries);
	check_both_shares(
		lan, "the link has its share of max-entries or route-limit");
}

static void host_leaves_routes_of_its_link(void **state)
{
	struct lan *lan = *state;

	limit_instance(lan, max_routes);
	flood(lan, HOG, 0);
	assert_int_equal(held(lan, ENTRIES), HOST_SHARE_OF_LINK_SHARE);
	assert_cause(lan, " has its share of max-entries or route-limit");
	assert_viewer_is_served(lan);
}

static void flood_with_sources(struct lan *lan, unsigned int host)
{
	struct lan_packet packet;

	lan_begin_report(lan, &packet, host);
	lan_add_record(lan, &packet, RECORD_ALLOW, "");
	for (unsigned int n = 0; n <= LIMIT; n++)
		lan_add_source(lan, &packet, lan_source(lan, 1000 + n));
	lan_deliver(lan, &packet);
}

static void host_leaves_sources_of_a_group(void **state)
{
	struct lan *lan = *state;

	lan->config.max_group_sources = LIMIT;
	lan_configure(lan);
	flood_with_sources(lan, HOG);
	assert_int_equal(held(lan, ENTRIES), HOST_SHARE);
	assert_cause(lan, " has its share of max-group-sources");
	lan_report(lan, VIEWER, RECORD_ALLOW, "a");
	assert_forwarded(lan, "a");
}

static void tracked_hosts_have_shares(void **state)
{
	struct lan *lan = *state;

	lan->config.explicit_tracking = true;
	lan_configure(lan);
	limit_instance(lan, max_entries);
	flood_with_sources(lan, HOG);
	assert_int_equal(held(lan, LISTENERS), HOST_SHARE_OF_LINK_SHARE);

	lan->group = lan_group(lan, 2);
	lan_report(lan, VIEWER, RECORD_ALLOW, "a");
	assert_forwarded(lan, "a");
	lan_report(lan, VIEWER, RECORD_BLOCK, "a");
	assert_state(lan, "none");

	for (unsigned int forged = 10; forged < 20; forged++)
		flood_with_sources(lan, forged);
	assert_int_equal(held(lan, LISTENERS), LINK_SHARE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOTH_TESTS(host_leaves_groups_of_its_link),
		BOTH_TESTS(refreshing_another_s_groups_frees_no_share),
		BOTH_TESTS(low_limit_can_be_used_up),
		BOTH_TESTS(link_leaves_groups_to_others),
		BOTH_TESTS(link_leaves_entries_to_others),
		BOTH_TESTS(host_leaves_routes_of_its_link),
		BOTH_TESTS(host_leaves_sources_of_a_group),
		BOTH_TESTS(tracked_hosts_have_shares),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
