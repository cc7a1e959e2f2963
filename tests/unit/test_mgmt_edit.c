// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands, files and documents, from the edit to the running configuration. */
#include <zebra.h>

#include <lib/northbound.h>

#include "lib/io/loop.h"
#include "tests/unit/mgmt_fixture.h"

#define PROTOCOLS(entries)                                                     \
	"'ietf-routing:routing': {'control-plane-protocols':"                  \
	" {'control-plane-protocol': [" entries "]}}"

static void assert_config(const char *expected)
{
	assert_string_equal(running_config_text(), expected);
}

static void no_undoes_each_line_and_its_scaffolding(void **state)
{
	assert_true(type("low 2\ntag a\npeer 2001:DB8:0::1 x\n"
			 "interface eth0\nspeed 20\ndescription up  link"));
	assert_config(
		"low 2\ntag a\npeer 2001:db8::1 x\n"
		"interface eth0\n description up link\n speed 20\nexit\n");

	assert_true(type("no speed 20\nno description\nno low 2\nno tag a\n"
			 "no peer 2001:db8:0:0::1 x"));
	assert_json(running_config_json(), "{}");
}

static void changing_nothing_applies_nothing(void **state)
{
	assert_true(type("no low 2\nno peer 10.0.0.1 x\nno tag\nlow 1\n"
			 "interface eth0\nspeed 10\nno interface eth1"));
	assert_json(running_config_json(), "{}");
	assert_int_equal(lamp_calls.apply, 0);
}

static void a_refused_command_changes_nothing(void **state)
{
	assert_true(type("low 2"));
	assert_false(type("range 3 300"));
	assert_contains(output, "\"300\" is not a valid high");
	assert_false(type("range 5 4"));
	assert_contains(output, "High must exceed low");
	assert_false(type("peer 10.0.0.256 x"));
	assert_string_equal(output,
			    "% \"10.0.0.256\" is not a valid address\n");
	assert_false(type("interface eth0\nspeed 13"));
	assert_contains(output, "Unlucky speed (/ietf-routing:routing/");
	assert_int_equal(lamp_calls.apply, 1);

	assert_true(type("tag later"));
	assert_config("low 2\ntag later\n");
}

static void one_case_displaces_another_even_at_its_default(void **state)
{
	assert_true(type("tag a\nfixed 5"));
	assert_config("fixed 5\ntag a\n");
	assert_true(type("scaled 3"));
	assert_config("scaled 3\ntag a\n");
	assert_true(type("no tag\nfixed 5"));
	assert_config("fixed 5\n");
	assert_true(type("no fixed 5"));
	assert_json(running_config_json(), "{}");
}

static void setting_a_default_is_a_change(void **state)
{
	assert_true(type("tag a\nlow 1"));
	assert_false(tree_find(mgmt_running(), LAMP "/low")->flags &
		     LYD_DEFAULT);
	assert_true(type("no low 1"));
	assert_true(tree_find(mgmt_running(), LAMP "/low")->flags &
		    LYD_DEFAULT);
	assert_int_equal(lamp_calls.apply, 3);
}

static void text_stays_text(void **state)
{
	assert_true(
		type("tag it's\ntag \"x\"\ntag a]/../[%s%n\ntag caf\xc3\xa9"));
	assert_true(type("interface a'b\nspeed 1"));
	assert_config("tag it's\ntag \"x\"\ntag a]/../[%s%n\ntag caf\xc3\xa9\n"
		      "interface a'b\n speed 1\nexit\n");
	assert_true(type("no tag\nno interface a'b"));

	assert_true(type("tag '\""));
	assert_config("tag '\"\n");
	assert_true(type("no tag"));

	assert_false(type("tag caf\xe9"));
	assert_false(type("tag \xed\xa0\x80"));
	assert_false(type("tag \xc0\xaf"));
	assert_contains(output, "not UTF-8");
	assert_false(commit_json("{'ietf-interfaces:interfaces': {'interface':"
				 " [{'name': 'a', 'type': 'iana-if-type:other',"
				 " 'description': 'x\\nlow 2'}]}}"));
	assert_contains(output, "control character");
	assert_false(type("ip prefix-list a'b permit any"));
	assert_contains(output, "apostrophe");
	assert_config("");
}

static void each_vrf_has_its_own_instance(void **state)
{
	assert_true(type("vrf red\nlow 2\nexit-vrf"));
	assert_true(type("vrf default\nlow 3\nexit-vrf"));
	assert_int_equal(
		tree_uint(mgmt_protocol(mgmt_running(), "lamp:lamp", "red"),
			  "lamp/low", 0),
		2);
	assert_true(type("no vrf red"));
	assert_null(mgmt_protocol(mgmt_running(), "lamp:lamp", "red"));
	assert_config("low 3\n");
}

static void commands_keep_what_a_document_gave(void **state)
{
	assert_true(commit_json(
		"{'ietf-interfaces:interfaces': {'interface': [{'name': 'eth0',"
		" 'type': 'iana-if-type:ethernetCsmacd'}]}," PROTOCOLS(
			"{'type': 'lamp:lamp', 'name': 'mine',"
			" 'lamp:lamp': {'low': 2}}") "}"));
	assert_true(type("interface eth0\nspeed 20"));
	assert_json(running_config_json(),
		    "{'ietf-interfaces:interfaces': {'interface': [{'name':"
		    " 'eth0', 'type': 'iana-if-type:ethernetCsmacd',"
		    " 'ietf-ip:ipv4': {}}]}," PROTOCOLS(
			    "{'type': 'lamp:lamp', 'name': 'mine', 'lamp:lamp':"
			    " {'low': 2, 'port': [{'name': 'eth0',"
			    " 'speed': 20}]}}") "}");
}

static void what_nobody_serves_is_refused(void **state)
{
	assert_false(commit_json(
		"{" PROTOCOLS("{'type': 'static', 'name': 'a'}") "}"));
	assert_contains(output, "does not run ietf-routing:static");
	assert_false(commit_json(
		"{" PROTOCOLS("{'type': 'lamp:lamp', 'name': 'a'},"
			      "{'type': 'lamp:lamp', 'name': 'b'}") "}"));
	assert_contains(output, "one instance of lamp:lamp");
	assert_false(
		commit_json("{'ietf-routing:routing': {'ribs': {'rib':"
			    " [{'name': 'a', 'address-family': 'ipv4'}]}}}"));
	assert_contains(output, "ribs is not supported");
	assert_int_equal(lamp_calls.apply, 0);
}

static void a_lock_keeps_commands_out(void **state)
{
	assert_true(type("tag a"));
	assert_int_equal(nb_running_lock(NB_CLIENT_GRPC, state), 0);
	assert_false(type("low 2"));
	assert_false(type("fixed 5"));
	assert_contains(output, "locked");
	nb_running_unlock(NB_CLIENT_GRPC, state);
	assert_config("tag a\n");
}

static void send_ports(int count, int unlucky)
{
	struct vty *vty = session_open();
	char lines[128];

	session_type(vty, "XFRR_start_configuration");
	for (int i = 0; i < count; i++) {
		snprintf(lines, sizeof(lines),
			 "interface e%d\nspeed %d\nexit\nend\nconfigure\n"
			 "ip prefix-list p%d seq 5 permit any",
			 i, i == unlucky ? 13 : 20, i);
		assert_true(session_type(vty, lines));
	}
	assert_int_equal(session_type(vty, "XFRR_end_configuration"),
			 unlucky < 0);
	session_close(vty);
}

static void a_file_is_one_commit(void **state)
{
	send_ports(100, -1);
	assert_int_equal(tree_count(mgmt_running(), LAMP "/port"), 100);
	assert_int_equal(lamp_calls.validate, 1);
	assert_int_equal(lamp_calls.apply, 1);
}

static void a_bad_line_is_found_by_bisection(void **state)
{
	send_ports(100, 61);
	assert_contains(output,
			"% Left out \"speed 13\" of interface e61: Unlucky");
	assert_int_equal(tree_count(mgmt_running(), LAMP "/port"), 99);
	assert_int_equal(
		tree_count(mgmt_running(), "/frr-filter:lib/prefix-list"), 100);
	assert_in_range(lamp_calls.validate, 2, 40);
	assert_int_equal(lamp_calls.apply, 1);
}

static void a_line_may_need_a_later_one(void **state)
{
	assert_true(send_file("low 20\nhigh 30"));
	assert_false(send_file("low 40\ninterface a\nspeed 13\nexit\ntag b\n"
			       "range 1 999\ntag caf\xe9\nhigh 50"));
	assert_null(strstr(output, "low 40"));
	assert_config("low 40\nhigh 50\ntag b\n");
}

static void a_file_survives_other_sessions(void **state)
{
	struct vty *reader = session_open();

	assert_true(session_type(reader, "XFRR_start_configuration\ntag a"));
	assert_true(commit_json(
		"{" PROTOCOLS("{'type': 'lamp:lamp', 'name':"
			      " 'x', 'lamp:lamp': {'low': 2}}") "}"));
	assert_true(session_type(reader, "tag b"));
	assert_false(type("high 1"));
	assert_true(session_type(reader, "high 2"));
	assert_true(type("tag c"));
	assert_false(session_type(reader, "XFRR_end_configuration"));
	assert_contains(output, "Left out \"high 2\"");
	session_close(reader);
	assert_config("yang msdp ietf-routing:routing/control-plane-protocols"
		      "/control-plane-protocol=lamp:lamp,x\n"
		      "low 2\ntag a\ntag b\ntag c\n");
}

static msec_t much_later(struct timer_queue *queue)
{
	return MSEC_NEVER - 1;
}

static void a_file_that_is_cut_off_takes_effect(void **state)
{
	msec_t (*clock)(struct timer_queue *) = loop_timers()->clock;
	struct vty *reader = session_open();

	assert_true(session_type(reader,
				 "XFRR_start_configuration\ntag a\nhigh 0"));
	session_close(reader);
	assert_config("");

	loop_timers()->clock = much_later;
	assert_true(timer_queue_fire(loop_timers()));
	loop_timers()->clock = clock;
	assert_config("tag a\n");
}

static bool read_file(const char *text, size_t length)
{
	FILE *file = fmemopen((void *)text, length, "r");
	bool whole = mgmt_read_file(file, "test.conf");

	fclose(file);
	return whole;
}

static void files_load_however_they_were_saved(void **state)
{
	static const char text[] = "\xef\xbb\xbflow 2 \r\n\ttag\ta\rend\n"
				   "interface e\nexit\nexit\n! remark\n\ntag b";

	assert_true(read_file(text, strlen(text)));
	assert_config("low 2\ntag a\ntag b\n");
}

static void what_is_not_a_line_is_not_run(void **state)
{
	char text[2 * VTY_BUFSIZ];

	snprintf(text, sizeof(text), "!%*stag tail\ntag a\n", VTY_BUFSIZ - 2,
		 "");
	assert_false(read_file(text, strlen(text)));
	assert_false(read_file("tag b\0c\ntag d\n", 14));
	assert_config("tag a\ntag d\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		mgmt_test(no_undoes_each_line_and_its_scaffolding),
		mgmt_test(changing_nothing_applies_nothing),
		mgmt_test(a_refused_command_changes_nothing),
		mgmt_test(one_case_displaces_another_even_at_its_default),
		mgmt_test(setting_a_default_is_a_change),
		mgmt_test(text_stays_text),
		mgmt_test(each_vrf_has_its_own_instance),
		mgmt_test(commands_keep_what_a_document_gave),
		mgmt_test(what_nobody_serves_is_refused),
		mgmt_test(a_lock_keeps_commands_out),
		mgmt_test(a_file_is_one_commit),
		mgmt_test(a_bad_line_is_found_by_bisection),
		mgmt_test(a_line_may_need_a_later_one),
		mgmt_test(a_file_survives_other_sessions),
		mgmt_test(a_file_that_is_cut_off_takes_effect),
		mgmt_test(files_load_however_they_were_saved),
		mgmt_test(what_is_not_a_line_is_not_run),
	};

	fixture_start(NULL);
	return cmocka_run_group_tests(tests, NULL, fixture_stop);
}
