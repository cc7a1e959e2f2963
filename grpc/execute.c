// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/service.h"
#include "grpc/xpath.h"

static bool agrees(const struct path_step *step, const struct path_step *action)
{
	for (size_t i = 0;
	     step->schema == action->schema && i < step->key_count; i++)
		if (step->keys[i] &&
		    strcmp(step->keys[i], action->keys[i]) != 0)
			return false;
	return step->schema == action->schema;
}

/* A parameter's path may repeat the action's, with or without its keys. */
static bool make_relative(struct path *path, const struct path *action)
{
	if (!path->absolute)
		return path->length;
	if (path->length <= action->length)
		return false;
	for (size_t i = 0; i < action->length; i++)
		if (!agrees(&path->steps[i], &action->steps[i]))
			return false;

	path->absolute = false;
	path->length -= action->length;
	memmove(path->steps, path->steps + action->length,
		path->length * sizeof(*path->steps));
	return true;
}

static bool add_parameter(struct lyd_node *action, const struct path *place,
			  const Frr__PathValue *parameter,
			  struct mgmt_error *error)
{
	struct xpath xpath;

	if (!xpath_parse(&xpath, action->schema, parameter->path, error))
		return false;
	if (!make_relative(&xpath.path, place))
		return xpath_refuse(&xpath, error, "This is no parameter of %s",
				    action->schema->name);
	return xpath_make(action, &xpath, parameter->value, error);
}

static bool run(struct xpath *xpath, const Frr__ExecuteRequest *request,
		struct mgmt_error *error)
{
	struct lyd_node *action = xpath_make(NULL, xpath, "", error);
	bool done = action;
	char *json = NULL;

	for (size_t i = 0; done && i < request->n_input; i++)
		done = add_parameter(action, &xpath->path, request->input[i],
				     error);
	if (done && lyd_print_mem(&json, tree_root(action), LYD_JSON,
				  LYD_PRINT_KEEPEMPTYCONT))
		done = mgmt_refuse_as_libyang(error);
	done = done && mgmt_run_action(json, error);

	free(json);
	lyd_free_all(action);
	return done;
}

static bool parse_action_path(struct xpath *xpath, const char *text,
			      struct mgmt_error *error)
{
	const struct lysc_node *target;

	if (!xpath_parse(xpath, NULL, text, error))
		return false;
	target = xpath_target(xpath);
	if (!target || !(target->nodetype & (LYS_RPC | LYS_ACTION)))
		return xpath_refuse(xpath, error, "This is not an action");
	return xpath_names_one(xpath, error);
}

/* Whether the configured list entries on the way to the action exist. */
static bool has_subject(struct path path)
{
	while (path.length) {
		const struct lysc_node *schema =
			path.steps[path.length - 1].schema;

		if (schema->nodetype == LYS_LIST &&
		    (schema->flags & LYS_CONFIG_W))
			return path_find(mgmt_running(), &path);
		path.length--;
	}
	return true;
}

void serve_execute(struct call *call, const void *message)
{
	const Frr__ExecuteRequest *request = message;
	Frr__ExecuteResponse reply = FRR__EXECUTE_RESPONSE__INIT;
	struct mgmt_error error;
	struct xpath xpath;

	if (!parse_action_path(&xpath, request->path, &error)) {
		call_refuse(call, &error);
		return;
	}
	if (!has_subject(xpath.path))
		call_fail(call, STATUS_NOT_FOUND,
			  "No such entry is configured (%s)", request->path);
	else if (run(&xpath, request, &error))
		call_reply(call, &reply.base);
	else
		call_refuse(call, &error);
}
