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
	return 0;
}

static int load(void)
{
	hook_register(frr_late_init, start);
	return 0;
}

FRR_MODULE_SETUP(.name = "probe", .version = MCAST_VERSION,
		 .description = "for tests", .init = load);
