// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * libfrr can load a module only with all its features off, and insists on a
 * callback for each node. So it starts with none, and we load them here.
 */
#include <zebra.h>

#include <lib/northbound_cli.h>

#include "lib/mgmt/internal.h"

#define MAX_FEATURES 64
#define MAX_WAIVERS 8

#define each_model(model)                                                      \
	each_module (module)                                                   \
		for (const struct mgmt_model *(model) = module->models;        \
		     (model) && (model)->name; (model)++)

/* Several modules may ask for one model, each with its own features. */
static void gather_features(const char *name, const char **features)
{
	size_t count = 0;

	each_model (model) {
		if (strcmp(model->name, name) != 0)
			continue;
		each_string (feature, model->features) {
			assert(count < MAX_FEATURES);
			features[count++] = feature;
		}
	}
}

static void load(const char *name)
{
	const char *features[MAX_FEATURES + 1] = {};

	if (yang_module_find(name))
		return;
	gather_features(name, features);
	assertf(ly_ctx_load_module(ly_native_ctx, name, NULL, features),
		"YANG module %s does not load", name);
	yang_module_load(name);
}

static void load_all(void)
{
	/* Otherwise each module has all the others compiled again. */
	ly_ctx_set_options(ly_native_ctx, LY_CTX_EXPLICIT_COMPILE);
	each_model (model)
		load(model->name);
	yang_init_loading_complete();
	ly_ctx_unset_options(ly_native_ctx, LY_CTX_EXPLICIT_COMPILE);
}

static int accept_create(struct nb_cb_create_args *args)
{
	return NB_OK;
}

static int accept_modify(struct nb_cb_modify_args *args)
{
	return NB_OK;
}

static int accept_destroy(struct nb_cb_destroy_args *args)
{
	return NB_OK;
}

/* For libfrr's own `commit`. Modules read whole subtrees after ours. */
static int accept_changes(const struct lysc_node *schema, void *unused)
{
	struct nb_node *node = schema->priv;

	node->cbs.create = accept_create;
	node->cbs.modify = accept_modify;
	node->cbs.destroy = accept_destroy;
	return YANG_ITER_CONTINUE;
}

/* A wrong path should stop the first start, not some later request. */
static void check_paths(const struct mgmt_module *module)
{
	each_string (path, module->subtrees)
		path_schema(NULL, path);
	each_string (path, module->scaffolding)
		path_schema(NULL, path);
	for (const struct mgmt_action *action = module->actions;
	     action && action->path; action++)
		path_schema(NULL, action->path);
	for (const struct state_source *source = module->state;
	     source && source->parent; source++)
		path_schema(path_schema(NULL, source->parent),
			    source->subtree ? source->subtree : ".");
}

/* Set aside until the end, when libyang frees them with its context. */
static struct waiver {
	struct lysc_node_container *container;
	struct lysc_when **when;
} waivers[MAX_WAIVERS];

static size_t waiver_count;

/* No deviation can take a `when` away, so the compiled schema is edited. */
static void waive_condition(const char *path)
{
	struct lysc_node_container *container = (void *)path_schema(NULL, path);

	assert(container->nodetype == LYS_CONTAINER);
	assert(waiver_count < MAX_WAIVERS);
	waivers[waiver_count++] = (struct waiver){ container, container->when };
	container->when = NULL;
}

void models_finish(void)
{
	while (waiver_count) {
		const struct waiver *waiver = &waivers[--waiver_count];

		waiver->container->when = waiver->when;
	}
}

void models_load(void)
{
	/* No tree survives the compiling of its schema. */
	nb_config_free(running_config);
	nb_config_free(vty_shared_candidate_config);

	load_all();
	nb_nodes_create();
	yang_snodes_iterate(NULL, accept_changes, 0, NULL);
	filters_attach_printers();
	each_module (module) {
		check_paths(module);
		each_string (path, module->own_conditions)
			waive_condition(path);
	}

	running_config = nb_config_new(NULL);
	vty_shared_candidate_config = nb_config_new(NULL);

	/* From here on, errors go to whoever caused them, and none pile up. */
	ly_err_clean(ly_native_ctx, NULL);
	ly_log_options(LY_LOSTORE_LAST);
}
