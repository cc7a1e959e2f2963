// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/buffer.h>
#include <lib/json.h>
#include <lib/lib_vty.h>
#include <lib/northbound.h>
#include <lib/vrf.h>

#include "lib/mgmt/edit.h"
#include "lib/policy/lookup.h"
#include "tests/unit/mgmt_fixture.h"

static const char model[] =
	"module lamp { yang-version 1.1; namespace urn:lamp; prefix l;"
	" import ietf-inet-types { prefix inet; }"
	" import ietf-yang-types { prefix yang; }"
	" import ietf-interfaces { prefix if; }"
	" import ietf-ip { prefix ip; }"
	" import ietf-routing { prefix rt; }"
	" identity lamp { base rt:control-plane-protocol; }"
	" augment /rt:routing/rt:control-plane-protocols"
	"/rt:control-plane-protocol {"
	"  when \"derived-from-or-self(rt:type, 'l:lamp')\";"
	"  container lamp {"
	"   leaf low { type uint8; default 1; }"
	"   leaf high { type uint8; default 9;"
	"    must '. > ../low' { error-message 'High must exceed low'; } }"
	"   choice mode {"
	"    leaf fixed { type uint8; default 5; }"
	"    leaf scaled { type uint8; } }"
	"   leaf-list tag { type string; }"
	"   list port { key name;"
	"    leaf name { type if:interface-ref; must"
	"     '/if:interfaces/if:interface[if:name = current()]/ip:ipv4'; }"
	"    leaf speed { type uint8; default 10; } }"
	"   list peer { key 'address label';"
	"    leaf address { type inet:ip-address; }"
	"    leaf label { type string; }"
	"    leaf up { config false; type boolean; }"
	"    leaf count { config false; type uint32; }"
	"    leaf since { config false; type yang:date-and-time; }"
	"    action reset { input { leaf delay { type uint8; } } }"
	"    action polish; }"
	"   list route { config false; key id; leaf id { type uint32; } } } }"
	" notification blown { leaf port { type string; } } }";

struct lamp_calls lamp_calls;
char *output;

static struct thread_master *master;
static struct vty *session;

static struct edit *edit_lamp(struct vty *vty)
{
	struct edit *edit = edit_begin(vty);

	edit_at_protocol(edit, "lamp:lamp");
	edit_at(edit, "lamp");
	return edit;
}

#define IS_NO (!strcmp(argv[0]->text, "no"))
#define WORD(index) (argv[(index) + IS_NO]->arg)
#define VALUE(index) (IS_NO ? NULL : WORD(index))

DEFUN(leaf, leaf_cmd, "[no] <low|high|fixed|scaled> WORD", "-\n-\n-\n-\n-\n-\n")
{
	struct edit *edit = edit_lamp(vty);

	edit_set(edit, VALUE(1), WORD(0), NULL);
	return edit_commit(edit);
}

DEFUN(range, range_cmd, "range WORD WORD", "-\n-\n-\n")
{
	struct edit *edit = edit_lamp(vty);

	edit_set(edit, WORD(1), "low");
	edit_set(edit, WORD(2), "high");
	return edit_commit(edit);
}

DEFUN(tag, tag_cmd, "[no] tag [WORD]", "-\n-\n-\n")
{
	struct edit *edit = edit_lamp(vty);

	if (argc - IS_NO == 1)
		edit_delete(edit, "tag");
	else
		edit_toggle(edit, !IS_NO, "tag[%s]", WORD(1));
	return edit_commit(edit);
}

DEFUN(peer, peer_cmd, "[no] peer WORD WORD", "-\n-\n-\n-\n")
{
	struct edit *edit = edit_lamp(vty);

	edit_toggle(edit, !IS_NO, "peer[%s][%s]", WORD(1), WORD(2));
	return edit_commit(edit);
}

DEFUN(speed, speed_cmd, "[no] speed WORD", "-\n-\n-\n")
{
	struct edit *edit = edit_lamp(vty);

	edit_set(edit, VALUE(1), "port[%s]/speed", edit_interface(vty));
	return edit_commit(edit);
}

static bool validate(const struct lyd_node *root, struct mgmt_error *error)
{
	lamp_calls.validate++;
	tree_each (port, root, LAMP "/port")
		if (tree_uint(port, "speed", 0) == 13)
			return mgmt_refuse(error, port, "Unlucky speed");
	return true;
}

static void apply(const struct lyd_node *root)
{
	lamp_calls.apply++;
}

static void write_lamp(struct vty *vty, const struct lyd_node *root,
		       const char *vrf)
{
	const struct lyd_node *lamp =
		tree_find(mgmt_protocol(root, "lamp:lamp", vrf), "lamp");

	for (const char *const *name =
		     MGMT_LIST("low", "high", "fixed", "scaled");
	     *name; name++)
		if (tree_changed(lamp, *name))
			vty_out(vty, "%s %s\n", *name, tree_str(lamp, *name));
	tree_each (entry, lamp, "tag")
		vty_out(vty, "tag %s\n", tree_str(entry, "."));
	tree_each (entry, lamp, "peer")
		vty_out(vty, "peer %s %s\n", tree_str(entry, "address"),
			tree_str(entry, "label"));
}

static void write_port(struct vty *vty, const struct lyd_node *root,
		       const char *name)
{
	const struct lyd_node *port = tree_find(root, LAMP "/port[%s]", name);

	if (tree_changed(port, "speed"))
		vty_out(vty, " speed %s\n", tree_str(port, "speed"));
}

static const struct mgmt_module lamp_module = {
	.models = (const struct mgmt_model[]){ { "lamp", NULL }, {} },
	.subtrees = MGMT_LIST(LAMP),
	.scaffolding = MGMT_LIST(LAMP "/port"),
	.validate = validate,
	.apply = apply,
	.write_vrf = write_lamp,
	.write_interface = write_port,
};

void fixture_start(const struct mgmt_module *extra)
{
	static struct yang_module_embed embed = {
		.mod_name = "lamp",
		.data = model,
		.format = LYS_IN_YANG,
	};

	zlog_aux_init("", ZLOG_DISABLED);
	yang_module_embed(&embed);
	master = thread_master_create(NULL);
	cmd_init(1);
	vty_init(master, false);
	lib_cmd_init();
	nb_init(master, NULL, 0, false);

	mgmt_preinit();
	policy_init();
	mgmt_register(&lamp_module);
	if (extra)
		mgmt_register(extra);
	edit_install(&leaf_cmd);
	edit_install(&range_cmd);
	edit_install(&tag_cmd);
	edit_install(&peer_cmd);
	install_element(INTERFACE_NODE, &speed_cmd);
	mgmt_init();
	mgmt_start();
}

int fixture_stop(void **state)
{
	session_close(session);
	mgmt_finish();
	policy_finish();
	vty_terminate();
	cmd_terminate();
	nb_terminate();
	yang_terminate();
	thread_master_free(master);
	XFREE(MTYPE_TMP, output);
	return 0;
}

int fixture_reset(void **state)
{
	if (session)
		session_close(session);
	session = session_open();
	assert_true(commit_json("{}"));
	lamp_calls = (struct lamp_calls){};
	return 0;
}

struct vty *session_open(void)
{
	struct vty *vty = vty_new();

	vty->type = VTY_SHELL_SERV;
	vty_config_enter(vty, false, false);
	return vty;
}

void session_close(struct vty *vty)
{
	vty_config_exit(vty);
	buffer_reset(vty->obuf);
	vty_close(vty);
}

bool session_type(struct vty *vty, const char *lines)
{
	bool accepted = true;

	while (*lines) {
		size_t length = strcspn(lines, "\n");

		strlcpy(vty->buf, lines, length + 1);
		accepted &= cmd_execute(vty, vty->buf, NULL, 0) == CMD_SUCCESS;
		lines += length + (lines[length] == '\n');
	}
	XFREE(MTYPE_TMP, output);
	output = buffer_getstr(vty->obuf);
	buffer_reset(vty->obuf);
	return accepted;
}

bool type(const char *lines)
{
	return session_type(session, lines);
}

bool send_file(const char *lines)
{
	char *all = asprintfrr(
		MTYPE_TMP,
		"XFRR_start_configuration\n%s\nXFRR_end_configuration", lines);
	bool accepted = type(all);

	XFREE(MTYPE_TMP, all);
	return accepted;
}

char *with_double_quotes(const char *text)
{
	char *copy = strdup(text);

	for (char *at = copy; (at = strchr(at, '\''));)
		*at = '"';
	return copy;
}

bool commit_json(const char *json)
{
	struct nb_context context = { .client = NB_CLIENT_GRPC };
	char *document = with_double_quotes(json);
	struct nb_config *candidate;
	struct lyd_node *tree = NULL;
	struct mgmt_error error;
	bool done;

	if (lyd_parse_data_mem(ly_native_ctx, document, LYD_JSON,
			       LYD_PARSE_ONLY | LYD_PARSE_STRICT, 0, &tree))
		fail_msg("%s", ly_errmsg(ly_native_ctx));
	candidate = nb_config_new(tree);
	done = mgmt_commit(&context, candidate, &error);
	nb_config_free(candidate);
	free(document);

	XFREE(MTYPE_TMP, output);
	output = XSTRDUP(MTYPE_TMP, done ? "" : error.text);
	return done;
}

static bool is_boilerplate(const char *line)
{
	return *line == '!' || !strncmp(line, "frr ", 4) ||
	       !strncmp(line, "hostname ", 9) ||
	       !strncmp(line, "domainname ", 11);
}

const char *running_config_text(void)
{
	char *end;

	assert_true(type("do show running-config"));
	end = output;
	for (const char *line = output; *line;) {
		size_t length = strcspn(line, "\n") + 1;

		if (!is_boilerplate(line))
			end = (char *)memmove(end, line, length) + length;
		line += length;
	}
	*end = '\0';
	return output;
}

const char *running_config_json(void)
{
	assert_true(type("do show configuration running json"));
	return output;
}

void assert_json(const char *text, const char *expected)
{
	char *wanted = with_double_quotes(expected);
	struct json_object *a = json_tokener_parse(text);
	struct json_object *b = json_tokener_parse(wanted);

	if (!a || !json_object_equal(a, b))
		fail_msg("%s is not %s", text, wanted);
	json_object_put(a);
	json_object_put(b);
	free(wanted);
}

void assert_contains(const char *text, const char *part)
{
	if (!strstr(text, part))
		fail_msg("\"%s\" lacks \"%s\"", text, part);
}
