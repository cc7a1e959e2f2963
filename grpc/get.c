// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Get works in short steps, so that no table is too large for the event loop:
 * gather slices into a tree, print it, free it, send it. An answer beyond
 * DOCUMENT_SIZE goes round again, and so arrives as several whole documents.
 * The next is begun only when the client has taken the last.
 */
#include <zebra.h>

#include "grpc/client.h"
#include "grpc/document.h"
#include "grpc/print.h"
#include "grpc/service.h"
#include "grpc/snapshot.h"

#define FREES_PER_TURN 512

struct get {
	struct call *call;
	const Frr__GetRequest *request;
	/* What to do next; NULL at the end. */
	void (*phase)(struct get *get);
	size_t paths_begun;
	struct reading config;
	/* NULL once all state of the current path is gathered. */
	struct state_walk *walk;
	/* Whether the current path has had a reply. */
	bool answered;

	struct lyd_node *tree;
	size_t size;
	struct timespec time;
	struct printer printer;
};

static void begin_path(struct get *get);
static void gather(struct get *get);

static void add_slice(struct get *get, struct lyd_node *slice)
{
	get->size += print_estimate(&get->printer, slice);
	if (slice)
		lyd_merge_siblings(&get->tree, slice, LYD_MERGE_DESTRUCT);
	call_reserve(get->call, get->size);
}

static void end_walk(struct get *get)
{
	if (get->walk)
		state_walk_end(get->walk);
	get->walk = NULL;
}

static bool has_more(const struct get *get)
{
	return get->config.snapshot || get->walk;
}

/* A node with only leaves below it. */
static struct lyd_node *first_twig(struct lyd_node *node)
{
	struct lyd_node *child = lyd_child(node);

	while (child) {
		if (lyd_child(child)) {
			node = child;
			child = lyd_child(node);
		} else {
			child = child->next;
		}
	}
	return node;
}

static void send_document(struct get *get)
{
	Frr__GetResponse reply = FRR__GET_RESPONSE__INIT;
	Frr__DataTree data = FRR__DATA_TREE__INIT;

	data.encoding = get->request->encoding;
	data.data = get->printer.text.data;
	reply.timestamp = get->time.tv_sec * 1000000000LL + get->time.tv_nsec;
	reply.data = &data;
	call_reply(get->call, &reply.base);

	bytes_clear(&get->printer.text);
	get->size = 0;
	get->answered = true;
	get->phase = has_more(get) ? gather : begin_path;
}

static void free_some(struct get *get)
{
	for (int i = 0; get->tree && i < FREES_PER_TURN; i++)
		document_remove(&get->tree, first_twig(get->tree));
}

static void dismantle(struct get *get)
{
	free_some(get);
	if (!get->tree)
		send_document(get);
}

static void print(struct get *get)
{
	if (!print_some(&get->printer))
		get->phase = dismantle;
}

static void gather(struct get *get)
{
	struct lyd_node *slice;

	if (reading_is_lost(&get->config)) {
		zlog_notice(
			"gRPC: the configuration has changed too often for a Get of %s",
			client_name(call_client(get->call)));
		call_fail(
			get->call, STATUS_ABORTED,
			"The configuration has changed too often while this answer was read; ask again");
		return;
	}
	if (get->config.snapshot)
		add_slice(get, reading_next(&get->config));
	else if (get->walk && state_walk_next(get->walk, &slice))
		add_slice(get, slice);
	else
		end_walk(get);
	if (has_more(get) && get->size < DOCUMENT_SIZE)
		return;

	if (get->tree || !get->answered) {
		clock_gettime(CLOCK_REALTIME, &get->time);
		print_begin(&get->printer, get->tree);
		get->phase = print;
	} else {
		get->phase = begin_path;
	}
}

static bool parse_data_path(struct xpath *xpath, const char *text,
			    struct mgmt_error *error)
{
	if (!xpath_parse(xpath, NULL, text, error))
		return false;
	for (size_t i = 0; i < xpath->path.length; i++) {
		const struct lysc_node *schema = xpath->path.steps[i].schema;

		if (schema->nodetype & (LYS_RPC | LYS_ACTION | LYS_NOTIF))
			return xpath_refuse(xpath, error, "%s holds no data",
					    schema->name);
	}
	return true;
}

static bool select_path(struct get *get, const char *text,
			struct mgmt_error *error)
{
	Frr__GetRequest__DataType type = get->request->type;
	const struct lysc_node *target;
	struct xpath xpath;

	if (!parse_data_path(&xpath, text, error))
		return false;
	target = xpath_target(&xpath);
	if (!target)
		text = "/";

	/* Who asks for one leaf wants its value, as in RFC 8040 3.5.4. */
	get->printer.with_defaults = get->request->with_defaults ||
				     (target && target->nodetype == LYS_LEAF);
	if (type != FRR__GET_REQUEST__DATA_TYPE__STATE)
		reading_begin(&get->config, &xpath);
	if (type == FRR__GET_REQUEST__DATA_TYPE__CONFIG)
		return true;
	get->walk = state_walk_begin(text, error);
	return get->walk;
}

static void begin_path(struct get *get)
{
	const Frr__GetRequest *request = get->request;
	size_t index = get->paths_begun++;
	struct mgmt_error error;

	get->answered = false;
	get->phase = gather;
	if (index && index >= request->n_path)
		get->phase = NULL;
	else if (!select_path(get, request->n_path ? request->path[index] : "/",
			      &error))
		call_refuse(get->call, &error);
}

static bool step(void *job)
{
	struct get *get = job;

	if (call_is_over(get->call)) {
		free_some(get);
		get->phase = get->tree ? free_some : NULL;
	} else {
		get->phase(get);
	}
	if (get->phase)
		return true;

	reading_end(&get->config);
	end_walk(get);
	bytes_clear(&get->printer.text);
	XFREE(MTYPE_GRPC, get);
	return false;
}

/* A bad path is refused before any reply. */
static bool check_paths(const Frr__GetRequest *request,
			struct mgmt_error *error)
{
	struct xpath xpath;

	if (request->n_path > MAX_PATHS)
		return mgmt_refuse(error, NULL, "A Get has at most %d paths",
				   MAX_PATHS);
	for (size_t i = 0; i < request->n_path; i++)
		if (!parse_data_path(&xpath, request->path[i], error))
			return false;
	return true;
}

void serve_get(struct call *call, const void *message)
{
	const Frr__GetRequest *request = message;
	struct mgmt_error error;
	struct get *get;

	if (!check_paths(request, &error)) {
		call_refuse(call, &error);
		return;
	}
	get = XCALLOC(MTYPE_GRPC, sizeof(*get));
	get->call = call;
	get->request = request;
	get->phase = begin_path;
	get->printer.format = format_of(request->encoding);
	call_defer(call, step, get);
}
