// SPDX-License-Identifier: GPL-2.0-or-later
/* State, actions and notifications. */
#include <zebra.h>

#include <lib/northbound.h>

#include "tests/unit/mgmt_fixture.h"

#define LAMP_JSON(members)                                                     \
	"{'ietf-routing:routing': {'control-plane-protocols':"                 \
	" {'control-plane-protocol': [{'type': 'lamp:lamp',"                   \
	" 'name': 'default', 'lamp:lamp': {" members "}}]}}}"

#define SHOW "do show yang operational-data "

static struct counters {
	bool up;
	uint64_t count;
} counters = { true, 7 };

static unsigned int route_count;
static unsigned int slices;
static char heard[256];

static void fill_peer(struct lyd_node *peer)
{
	static const struct state_field fields[] = {
		STATE_FIELD("up", struct counters, up),
		STATE_FIELD("count", struct counters, count),
		{},
	};

	state_fields(peer, fields, &counters);
	if (!strcmp(tree_str(peer, "label"), "old"))
		state_date(peer, "since", SECONDS(3600));
}

static bool fill_routes(struct lyd_node *lamp, void *position)
{
	unsigned int *next = position;
	char id[16];

	slices++;
	for (int i = 0; i < STATE_SLICE_ENTRIES && *next < route_count; i++) {
		snprintf(id, sizeof(id), "%u", (*next)++);
		state_node(lamp, "route[%s]", id);
	}
	return *next < route_count;
}

static bool reset_peer(const struct lyd_node *action, struct mgmt_error *error)
{
	snprintf(heard, sizeof(heard), "%s after %s",
		 addr_str(tree_addr(action, "../address")),
		 tree_str(action, "delay"));
	return tree_uint(action, "delay", 0) ||
	       mgmt_refuse(error, NULL, "Too soon");
}

static const struct mgmt_module module = {
	.state =
		(const struct state_source[]){
			{ LAMP "/peer", .fill = fill_peer },
			{ LAMP, "route", .fill_slice = fill_routes },
			{},
		},
	.actions =
		(const struct mgmt_action[]){
			{ LAMP "/peer/reset", reset_peer },
			{},
		},
};

static void an_xpath_selects_state(void **state)
{
	route_count = 1;
	assert_true(type("low 2\npeer 10.0.0.1 a\npeer 10.0.0.2 b"));

	slices = 0;
	assert_true(type(SHOW LAMP "/peer[label='b']/up"));
	assert_json(output, LAMP_JSON("'peer': [{'address': '10.0.0.2',"
				      " 'label': 'b', 'up': true}]"));
	assert_int_equal(slices, 0);

	assert_true(type("no peer 10.0.0.2 b\n" SHOW "/"));
	assert_json(output, LAMP_JSON("'peer': [{'address': '10.0.0.1',"
				      " 'label': 'a', 'up': true, 'count': 7}],"
				      " 'route': [{'id': 0}]"));

	assert_true(type(SHOW LAMP "/high with-config"));
	assert_json(output, LAMP_JSON("'high': 9"));
	assert_true(type(SHOW LAMP "/route format xml"));
	assert_contains(output, "<id>0</id>");
}

static void nothing_is_empty_and_nonsense_is_refused(void **state)
{
	assert_true(type(SHOW "/*"));
	assert_json(output, "{}");
	assert_true(type("tag a\n" SHOW LAMP "/peer with-config"));
	assert_json(output, "{}");

	assert_false(type(SHOW LAMP "/colour"));
	assert_contains(output, "no node");
	assert_false(type(SHOW "/nobody:home"));
	assert_contains(output, "nobody");
	assert_false(type(SHOW "/[[["));
	assert_false(type(SHOW "count(/*)"));
}

static void a_long_list_comes_in_slices(void **state)
{
	struct mgmt_error error;
	struct state_walk *walk;
	struct lyd_node *slice;
	size_t total = 0;

	route_count = 4 * STATE_SLICE_ENTRIES;
	assert_true(type("tag a"));
	walk = state_walk_begin(LAMP "/route", &error);
	while (state_walk_next(walk, &slice)) {
		total += tree_count(slice, LAMP "/route");
		lyd_free_all(slice);
		/* The walk ends with the instance. */
		if (total == 3 * STATE_SLICE_ENTRIES)
			assert_true(type("no tag a"));
	}
	state_walk_end(walk);
	assert_int_equal(total, 3 * STATE_SLICE_ENTRIES);
}

static void a_value_out_of_range_is_left_out(void **state)
{
	counters.count = 1ULL << 32;
	assert_true(type("peer 10.0.0.1 a\n" SHOW LAMP "/peer"));
	counters.count = 7;
	assert_json(output, LAMP_JSON("'peer': [{'address': '10.0.0.1',"
				      " 'label': 'a', 'up': true}]"));
}

static void a_date_is_in_the_past(void **state)
{
	struct mgmt_error error;
	struct state_walk *walk;
	struct lyd_node *slice;
	time_t before = time(NULL);
	time_t since;

	assert_true(type("peer 10.0.0.1 old"));
	walk = state_walk_begin(LAMP "/peer", &error);
	assert_true(state_walk_next(walk, &slice));
	ly_time_str2time(tree_str(slice, LAMP "/peer/since"), &since, NULL);
	assert_in_range(since + 3600, before, time(NULL) + 1);
	lyd_free_all(slice);
	state_walk_end(walk);
}

static const char *act(const char *json)
{
	static struct mgmt_error error;
	char *document = with_double_quotes(json);
	bool done = mgmt_run_action(document, &error);

	free(document);
	return done ? "done" : error.text;
}

#define ON_PEER(action)                                                        \
	LAMP_JSON("'peer': [{'address': '::1', 'label': 'a', " action "}]")

static void actions_run_or_say_why_not(void **state)
{
	assert_true(type("peer ::1 a"));
	assert_string_equal(act(ON_PEER("'reset': {'delay': 4}")), "done");
	assert_string_equal(heard, "::1 after 4");

	assert_string_equal(act(ON_PEER("'reset': {'delay': 0}")), "Too soon");
	assert_contains(act(ON_PEER("'reset': {'delay': 400}")), "400");
	assert_contains(act(ON_PEER("'reset': {'dealy': 4}")), "dealy");
	assert_contains(act(ON_PEER("'polish': {}")), "not supported");
	assert_string_not_equal(act("{}"), "done");
	assert_string_not_equal(act("{"), "done");
	assert_string_not_equal(act(""), "done");
}

static int hear(const char *xpath, struct list *leaves)
{
	const struct yang_data *leaf = listnode_head(leaves);

	snprintf(heard, sizeof(heard), "%s %.40s %s", xpath, leaf->xpath,
		 leaf->value);
	return 0;
}

static void a_notification_reaches_the_hook(void **state)
{
	struct lyd_node *notification = notification_begin("/lamp:blown");

	hook_register(nb_notification_send, hear);
	state_str(notification, "port", "eth0");
	notification_send(notification);
	hook_unregister(nb_notification_send, hear);
	assert_string_equal(heard, "/lamp:blown /lamp:blown/port eth0");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		mgmt_test(an_xpath_selects_state),
		mgmt_test(nothing_is_empty_and_nonsense_is_refused),
		mgmt_test(a_long_list_comes_in_slices),
		mgmt_test(a_value_out_of_range_is_left_out),
		mgmt_test(a_date_is_in_the_past),
		mgmt_test(actions_run_or_say_why_not),
		mgmt_test(a_notification_reaches_the_hook),
	};

	fixture_start(&module);
	return cmocka_run_group_tests(tests, NULL, fixture_stop);
}
