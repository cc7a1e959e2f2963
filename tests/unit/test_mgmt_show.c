// SPDX-License-Identifier: GPL-2.0-or-later
/* Show tables and debug switches. */
#include <zebra.h>

#include <lib/debug.h>

#include "lib/mgmt/debug.h"
#include "lib/mgmt/show.h"
#include "tests/unit/mgmt_fixture.h"

struct row {
	const char *name;
	struct addr peer;
	msec_t uptime;
	bool dr;
	int delta;
	uint16_t count;
	const char *note;
};

#define COLUMN(...) SHOW_COLUMN(struct row, __VA_ARGS__)

static const struct show_column nested[] = {
	COLUMN(name, "Name", NULL, .nest = SHOW_OBJECT),
	COLUMN(peer, "Peer", "peer", .nest = SHOW_OBJECT),
	COLUMN(uptime, "Uptime", "upTime"),
	COLUMN(dr, "DR", "dr", .optional = true),
	COLUMN(delta, NULL, "delta", .within = "stats"),
	COLUMN(count, "Count", "count", .within = "stats", .detail = true),
	COLUMN(note, "Note", "note"),
	{},
};

static const struct show_column listed[] = {
	COLUMN(name, NULL, NULL, .nest = SHOW_ARRAY),
	COLUMN(note, NULL, "note", .nest = SHOW_ITEM, .within = "notes"),
	COLUMN(count, NULL, "count"),
	{},
};

DEFUN(table, table_cmd, "table WORD <text|detail|json|list>",
      "-\n-\n-\n-\n-\n-\n")
{
	char style = *argv[2]->text;
	struct row rows[] = {
		{ "caf\xc3\xa9s", {}, 90061999, true, -1, 65535, "a \"b\"" },
		{ "e0", {}, MSEC_NEVER, false, 0, 0, NULL },
	};
	struct show *show = show_begin(
		vty, style == 'l' ? listed : nested, argv[1]->arg,
		show_style(style == 'j' || style == 'l', style == 'd'));

	addr_parse("2001:db8::1", &rows[0].peer);
	show_row(show, &rows[0]);
	show_row(show, &rows[1]);
	return show_end(show);
}

static struct debug_flag flags[] = {
	{ .name = "lamp events" },
	{ .name = "lamp events-detail" },
	{ .name = "lamps" },
	{},
};

DEFUN(debug_lamp, debug_lamp_cmd, "[no] debug lamp [events]", "-\n-\n-\n-\n")
{
	return debug_command(vty, argc, argv);
}

static void a_table_is_aligned(void **state)
{
	assert_true(type("table default text"));
	assert_string_equal(
		output, "Name   Peer         Uptime    DR   Note\n"
			"caf\xc3\xa9s  2001:db8::1  25:01:01  yes  a \"b\"\n"
			"e0     *            --:--:--  no   -\n");
}

static void detail_has_every_heading(void **state)
{
	assert_true(type("table default detail"));
	assert_contains(output, "Count  : 65535\nNote   : a \"b\"\n\n"
				"Name   : e0\nPeer   : *\n");
}

static void json_nests_as_described(void **state)
{
	assert_true(type("table default json"));
	assert_json(output,
		    "{'caf\xc3\xa9s': {'2001:db8::1': {'peer': '2001:db8::1',"
		    " 'upTime': '25:01:01', 'dr': true, 'note': 'a \\'b\\'',"
		    " 'stats': {'delta': -1, 'count': 65535}}},"
		    " 'e0': {'*': {'peer': '*', 'upTime': '--:--:--',"
		    " 'stats': {'delta': 0, 'count': 0}}}}");

	assert_true(type("table all list"));
	assert_json(output,
		    "{'default': {'e0': [{}], 'caf\xc3\xa9s': [{'notes':"
		    " [{'note': 'a \\'b\\'', 'count': 65535}]}]}}");
}

static void only_configured_debugging_is_saved(void **state)
{
	assert_true(type("do debug lamp\ndo show debugging"));
	assert_string_equal(output,
			    "debug lamp events\ndebug lamp events-detail\n");
	assert_string_equal(running_config_text(), "");

	assert_true(type("no deb lamp\ndeb lamp ev"));
	assert_string_equal(running_config_text(), "debug lamp events\n");
	assert_true(flags[0].on && !flags[1].on);

	assert_true(type("do debug all"));
	assert_true(flags[2].on);
	assert_true(type("no debug all\ndo show debugging"));
	assert_string_equal(output, "");
	assert_string_equal(running_config_text(), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		mgmt_test(a_table_is_aligned),
		mgmt_test(detail_has_every_heading),
		mgmt_test(json_nests_as_described),
		mgmt_test(only_configured_debugging_is_saved),
	};

	fixture_start(NULL);
	debug_init_cli();
	debug_register(flags);
	install_element(CONFIG_NODE, &table_cmd);
	install_element(CONFIG_NODE, &debug_lamp_cmd);
	install_element(ENABLE_NODE, &debug_lamp_cmd);
	return cmocka_run_group_tests(tests, NULL, fixture_stop);
}
