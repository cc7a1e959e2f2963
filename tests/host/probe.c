// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A libfrr module that lets tests reach what no command does: the interface
 * for other front ends, and what lib/io tells its listeners. See probe.py.
 */
#include <zebra.h>

#include <lib/command.h>
#include <lib/json.h>
#include <lib/libfrr.h>
#include <lib/northbound.h>

#include "lib/io/route.h"
#include "lib/io/zebra.h"
#include "lib/mgmt/frontend.h"

#define OPAQUE_TYPE 0x70726f62
#define MAX_WATCHES 16
#define MAX_ADDRESSES 16

static struct json_object *events;

static struct watched {
	struct route_watch watch;
	struct addr address;
} watched[MAX_WATCHES];

static struct json_object *event(const char *kind)
{
	struct json_object *object = json_object_new_object();

	json_object_string_add(object, "event", kind);
	json_object_array_add(events, object);
	return object;
}

static void connected(void)
{
	event("connected");
}

static void add_addresses(struct json_object *array,
			  const struct interface *ifp, int family)
{
	struct zebra_address all[MAX_ADDRESSES];
	size_t count = zebra_addresses(ifp, family, all, MAX_ADDRESSES);

	for (size_t i = 0; i < count && i < MAX_ADDRESSES; i++)
		json_array_string_addf(array, "%s %pFX", addr_str(all[i].local),
				       &all[i].subnet);
}

static void interface_changed(struct interface *ifp)
{
	struct json_object *addresses = json_object_new_array();
	struct json_object *object = event("changed");

	add_addresses(addresses, ifp, AF_INET);
	add_addresses(addresses, ifp, AF_INET6);
	json_object_string_add(object, "name", ifp->name);
	json_object_int_add(object, "index", ifp->ifindex);
	json_object_boolean_add(object, "up", if_is_operative(ifp));
	json_object_object_add(object, "addresses", addresses);
}

static void interface_removed(struct interface *ifp)
{
	json_object_string_add(event("removed"), "name", ifp->name);
}

static void opaque_received(const uint8_t *data, size_t length)
{
	json_object_int_add(event("opaque"), "length", length);
}

static void drained(void)
{
	event("drained");
}

static void route_changed(struct route_watch *watch)
{
	struct watched *owner = container_of(watch, struct watched, watch);
	const struct route *route = route_watch_get(watch);
	struct json_object *hops = json_object_new_array();
	struct json_object *object = event("route");

	for (size_t i = 0; i < route->hop_count; i++)
		json_array_string_addf(
			hops, "%s %s", addr_str(route->hops[i].gateway),
			ifindex2ifname(route->hops[i].ifindex, VRF_DEFAULT));
	json_object_string_add(object, "address", addr_str(owner->address));
	json_object_object_add(object, "hops", hops);
}

DEFUN(probe_events, probe_events_cmd, "probe events", "Probe\nEvents\n")
{
	vty_json(vty, events);
	events = json_object_new_array();
	return CMD_SUCCESS;
}

DEFUN(probe_watch, probe_watch_cmd, "probe watch WORD",
      "Probe\nWatch a route\nAddress\n")
{
	static size_t count;
	struct watched *next = &watched[count++ % MAX_WATCHES];

	if (!addr_parse(argv[2]->arg, &next->address))
		return CMD_WARNING;
	route_watch_start(&next->watch, VRF_DEFAULT, next->address,
			  route_changed);
	return CMD_SUCCESS;
}

DEFUN(probe_send, probe_send_cmd, "probe send (0-20000)",
      "Probe\nSend an opaque message\nLength\n")
{
	static const char *const results[] = {
		[ZEBRA_SENT] = "sent",
		[ZEBRA_QUEUED] = "queued",
		[ZEBRA_NOT_SENT] = "not sent",
	};
	static const uint8_t data[20000];
	size_t length = strtoul(argv[2]->arg, NULL, 10);

	vty_out(vty, "%s",
		results[zebra_send_opaque(OPAQUE_TYPE, data, length)]);
	return CMD_SUCCESS;
}

static bool commit(const char *json, struct mgmt_error *error)
{
	struct nb_context context = { .client = NB_CLIENT_GRPC };
	struct lyd_node *tree = NULL;
	struct nb_config *candidate;
	bool done;

	if (lyd_parse_data_mem(ly_native_ctx, json, LYD_JSON,
			       LYD_PARSE_ONLY | LYD_PARSE_STRICT, 0, &tree))
		return mgmt_refuse(error, NULL, "%s", ly_errmsg(ly_native_ctx));
	candidate = nb_config_new(tree);
	done = mgmt_commit(&context, candidate, error);
	nb_config_free(candidate);
	return done;
}

DEFUN(probe_document, probe_document_cmd, "probe <commit|action> FILE",
      "Probe\nReplace the configuration\nRun an action\nJSON file\n")
{
	struct json_object *document = json_object_from_file(argv[2]->arg);
	const char *json = json_object_to_json_string(document);
	struct mgmt_error error;
	bool done = strcmp(argv[1]->text, "commit") == 0
			    ? commit(json, &error)
			    : mgmt_run_action(json, &error);

	if (!done)
		vty_out(vty, "%s\n", error.text);
	json_object_put(document);
	return done ? CMD_SUCCESS : CMD_WARNING;
}

static void add_sample(struct json_object *samples,
		       const struct lysc_node *leaf, const char *text)
{
	LY_ERR result = lyd_value_validate(NULL, leaf, text, strlen(text), NULL,
					   NULL, NULL);

	if (result == LY_SUCCESS || result == LY_EINCOMPLETE)
		json_object_array_add(samples, json_object_new_string(text));
}

static void add_identities(struct json_object *samples,
			   const struct lysc_ident *base)
{
	for (size_t i = 0; i < LY_ARRAY_COUNT(base->derived); i++) {
		json_array_string_addf(samples, "%s:%s",
				       base->derived[i]->module->name,
				       base->derived[i]->name);
		add_identities(samples, base->derived[i]);
	}
}

/* The values that a type names. */
static void add_names(struct json_object *samples, const struct lysc_type *type)
{
	const struct lysc_type_identityref *identity = (const void *)type;
	const struct lysc_type_enum *enumeration = (const void *)type;
	const struct lysc_type_union *members = (const void *)type;

	if (type->basetype == LY_TYPE_IDENT)
		add_identities(samples, identity->bases[0]);
	if (type->basetype == LY_TYPE_ENUM)
		for (size_t i = 0; i < LY_ARRAY_COUNT(enumeration->enums); i++)
			json_array_string_addf(samples, "%s",
					       enumeration->enums[i].name);
	if (type->basetype == LY_TYPE_UNION)
		for (size_t i = 0; i < LY_ARRAY_COUNT(members->types); i++)
			add_names(samples, members->types[i]);
}

struct survey {
	struct json_object *pool;
	struct json_object *nodes;
};

static void describe_node(const struct survey *survey,
			  const struct lysc_node *node)
{
	struct json_object *samples = json_object_new_array();
	struct json_object *object = json_object_new_object();
	struct json_object *pool = survey->pool;
	const char *kind = lys_nodetype2str(node->nodetype);
	char path[XPATH_MAXLEN];

	if (node->nodetype & LYD_NODE_TERM) {
		for (size_t i = 0; i < json_object_array_length(pool); i++)
			add_sample(samples, node,
				   json_object_get_string(
					   json_object_array_get_idx(pool, i)));
		add_names(samples, ((const struct lysc_node_leaf *)node)->type);
	}
	if (lysc_is_key(node))
		kind = "key";
	if (node->nodetype == LYS_CONTAINER && !lysc_is_np_cont(node))
		kind = "presence";

	json_object_object_add(object, "samples", samples);
	json_object_string_add(object, "kind", kind);
	json_object_boolean_add(object, "config", node->flags & LYS_CONFIG_W);
	json_object_boolean_add(object, "state", node->flags & LYS_CONFIG_R);
	lysc_path(node, LYSC_PATH_DATA, path, sizeof(path));
	json_object_object_add(survey->nodes, path, object);
}

static LY_ERR visit_node(struct lysc_node *node, void *survey, ly_bool *skip)
{
	*skip = node->nodetype & (LYS_NOTIF | LYS_INPUT | LYS_OUTPUT) ? 1 : 0;
	if (!*skip && !(node->nodetype & (LYS_CHOICE | LYS_CASE)))
		describe_node(survey, node);
	return LY_SUCCESS;
}

DEFUN(probe_schema, probe_schema_cmd, "probe schema WORD",
      "Probe\nEvery node, and its values\nJSON file of values to try\n")
{
	struct survey survey = { json_object_from_file(argv[2]->arg),
				 json_object_new_object() };
	struct yang_module *module;

	RB_FOREACH (module, yang_modules, &yang_modules)
		lysc_module_dfs_full(module->info, visit_node, &survey);
	json_object_put(survey.pool);
	return vty_json(vty, survey.nodes);
}

static int notified(const char *xpath, struct list *leaves)
{
	struct json_object *object = event("notification");
	struct json_object *values = json_object_new_object();
	struct listnode *node;
	struct yang_data *leaf;

	json_object_string_add(object, "path", xpath);
	json_object_object_add(object, "leaves", values);
	for (ALL_LIST_ELEMENTS_RO(leaves, node, leaf))
		json_object_string_add(values, leaf->xpath + strlen(xpath) + 1,
				       leaf->value);
	return 0;
}

static int start(struct thread_master *master)
{
	static const struct zebra_listener listener = {
		.connected = connected,
		.interface_changed = interface_changed,
		.interface_removed = interface_removed,
		.opaque_type = OPAQUE_TYPE,
		.opaque_received = opaque_received,
		.drained = drained,
	};

	events = json_object_new_array();
	zebra_listen(&listener);
	hook_register(nb_notification_send, notified);
	install_element(ENABLE_NODE, &probe_events_cmd);
	install_element(ENABLE_NODE, &probe_watch_cmd);
	install_element(ENABLE_NODE, &probe_send_cmd);
	install_element(ENABLE_NODE, &probe_document_cmd);
	install_element(ENABLE_NODE, &probe_schema_cmd);
	return 0;
}

static int load(void)
{
	hook_register(frr_late_init, start);
	return 0;
}

FRR_MODULE_SETUP(.name = "probe", .version = MCAST_VERSION,
		 .description = "for tests", .init = load);
