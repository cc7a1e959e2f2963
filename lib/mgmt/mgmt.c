// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/io/loop.h"
#include "lib/mgmt/internal.h"

#define MAX_MODULES 16
#define MAX_SECRETS 16

DEFINE_HOOK(mgmt_started, (), ());
DEFINE_HOOK(mgmt_retired, (struct lyd_node * *tree), (tree));
DEFINE_HOOK(mgmt_committed, (const struct nb_context *context), (context));

const struct mgmt_module *mgmt_modules[MAX_MODULES + 1];

/* Whether there are engines to configure. A dry run has none. */
static bool started;
static struct timer pending_apply;

static const struct lysc_node *secrets[MAX_SECRETS];
static size_t secret_count;

/*
 * What the protocols' models refer to, and what their RFCs' examples set. It
 * is kept as given; zebra owns the real interfaces and the router's ID.
 */
static const struct mgmt_module base_module = {
	.models =
		(const struct mgmt_model[]){
			{ "ietf-interfaces",
			  MGMT_LIST("arbitrary-names", "pre-provisioning") },
			{ "iana-if-type", NULL },
			{ "ietf-ip", NULL },
			{ "ietf-routing", MGMT_LIST("router-id") },
			{ "frr-mcast-vrf", NULL },
			{ "frr-mcast-deviations", NULL },
			{},
		},
	.subtrees = MGMT_LIST(INTERFACES, "/ietf-routing:routing/router-id",
			      MGMT_PROTOCOL "/description",
			      MGMT_PROTOCOL "/vrf"),
	.scaffolding = MGMT_LIST(MGMT_PROTOCOL, INTERFACES "/interface"),
	.advise = words_advise,
	.write = stored_write,
	.write_vrf = stored_write_vrf,
};

void mgmt_register(const struct mgmt_module *module)
{
	size_t count = 0;

	while (mgmt_modules[count])
		count++;
	assert(count < MAX_MODULES);
	mgmt_modules[count] = module;
}

bool mgmt_refuse(struct mgmt_error *error, const struct lyd_node *node,
		 const char *format, ...)
{
	char *path = node ? lyd_path(node, LYD_PATH_STD, NULL, 0) : NULL;
	char reason[sizeof(error->text)];
	va_list args;

	va_start(args, format);
	vsnprintfrr(reason, sizeof(reason), format, args);
	va_end(args);
	snprintfrr(error->text, sizeof(error->text), path ? "%s (%s)" : "%s",
		   reason, path);
	free(path);
	return false;
}

bool mgmt_refuse_as_libyang(struct mgmt_error *error)
{
	const char *reason = ly_errmsg(ly_native_ctx);
	const char *place = ly_errpath(ly_native_ctx);

	mgmt_refuse(error, NULL, place ? "%s (%s)" : "%s",
		    reason ? reason : "Invalid data", place);
	ly_err_clean(ly_native_ctx, NULL);
	return false;
}

const struct lyd_node *mgmt_running(void)
{
	return running_config->dnode;
}

const struct lyd_node *mgmt_protocol(const struct lyd_node *root,
				     const char *type, const char *vrf)
{
	const struct lyd_node *usual = tree_find(root, MGMT_PROTOCOL "[%s][%s]",
						 type, vrf);

	if (usual && !strcmp(mgmt_vrf_of(usual), vrf))
		return usual;
	/* The type is the first key. */
	tree_each (protocol, root, MGMT_PROTOCOL)
		if (!strcmp(lyd_get_value(lyd_child(protocol)), type) &&
		    !strcmp(mgmt_vrf_of(protocol), vrf))
			return protocol;
	return NULL;
}

bool mgmt_is_secret(const struct lysc_node *schema)
{
	for (size_t i = 0; i < secret_count; i++)
		if (secrets[i] == schema)
			return true;
	return false;
}

bool mgmt_check(struct nb_config *candidate, struct mgmt_error *error)
{
	*error->text = '\0';
	return validate_tree(&candidate->dnode, error);
}

static void apply_all(struct timer *timer)
{
	if (started)
		timer_stop(loop_timers(), timer);
	each_module (module) {
		if (started && module->apply)
			module->apply(mgmt_running());
		if (module->advise)
			module->advise(mgmt_running());
	}
	warnings_end_round();
}

void mgmt_apply_soon(void)
{
	if (started)
		timer_start(loop_timers(), &pending_apply, 0, apply_all);
}

/* Unlike libyang's comparison, this never searches, and heeds every order. */
static bool trees_equal(const struct lyd_node *a, const struct lyd_node *b)
{
	for (; a && b; a = a->next, b = b->next)
		if (a->schema != b->schema ||
		    (lyd_get_value(a) &&
		     lyd_compare_single(a, b, LYD_COMPARE_DEFAULTS)) ||
		    !trees_equal(lyd_child(a), lyd_child(b)))
			return false;
	return !a && !b;
}

static bool refuse_as_locked(struct mgmt_error *error)
{
	return mgmt_refuse(error, NULL,
			   "Another client has locked the configuration");
}

bool mgmt_check_lock(const struct nb_config *candidate,
		     struct mgmt_error *error)
{
	return !nb_running_lock_check(NB_CLIENT_CLI, NULL) ||
	       trees_equal(running_config->dnode, candidate->dnode) ||
	       refuse_as_locked(error);
}

/*
 * libfrr's commit would work out each change for callbacks that we do not have,
 * in a time that grows with the square of a list's length.
 */
bool mgmt_commit(struct nb_context *context, struct nb_config *candidate,
		 struct mgmt_error *error)
{
	struct lyd_node *old = running_config->dnode;

	if (!mgmt_check(candidate, error))
		return false;
	if (trees_equal(old, candidate->dnode))
		return true;
	if (nb_running_lock_check(context->client, context->user))
		return refuse_as_locked(error);

	/* Other candidates learn that they are stale from a higher version. */
	candidate->version = ++running_config->version;
	running_config->dnode = yang_dnode_dup(candidate->dnode);
	hook_call(mgmt_retired, &old);
	lyd_free_all(old);

	apply_all(&pending_apply);
	hook_call(mgmt_committed, context);
	return true;
}

static bool dispatch(const struct lyd_node *input, struct mgmt_error *error)
{
	each_module (module)
		for (const struct mgmt_action *action = module->actions;
		     action && action->path; action++)
			if (path_schema(NULL, action->path) == input->schema)
				return action->run(input, error);
	return mgmt_refuse(error, input, "This action is not supported");
}

bool mgmt_run_action(const char *json, struct mgmt_error *error)
{
	struct lyd_node *action = NULL;
	struct lyd_node *tree = NULL;
	struct ly_in *in = NULL;
	bool done;

	if (ly_in_new_memory(json, &in) ||
	    lyd_parse_op(ly_native_ctx, NULL, in, LYD_JSON, LYD_TYPE_RPC_YANG,
			 &tree, &action) ||
	    lyd_validate_op(tree, mgmt_running(), LYD_TYPE_RPC_YANG, NULL))
		done = mgmt_refuse_as_libyang(error);
	else
		done = dispatch(action, error);
	lyd_free_all(tree);
	ly_in_free(in, false);
	return done;
}

void mgmt_preinit(void)
{
	mgmt_register(&base_module);
	blocks_init();
	stored_init();
	filters_init();
	batch_init();
	draft_init();
	reload_init();
	save_init();
	show_yang_init();
	debug_flags_init();
}

void mgmt_init(void)
{
	models_load();
	vrf_commands_init();
	words_init();
	each_module (module) {
		each_string (path, module->secrets) {
			assert(secret_count < MAX_SECRETS);
			secrets[secret_count++] = path_schema(NULL, path);
		}
	}
}

void mgmt_start(void)
{
	started = true;
	hook_call(mgmt_started);
}

void mgmt_finish(void)
{
	started = false;
	timer_stop(loop_timers(), &pending_apply);
	batch_finish();
	draft_forget();
	reload_finish();
	warnings_finish();
	edit_forget_candidate();
	models_finish();
}
