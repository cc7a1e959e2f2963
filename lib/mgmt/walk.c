// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Gathers state for a front end. A walk begins by listing its jobs, one for
 * each configured instance of each source that the XPath can reach. Each step
 * then runs one job once, and trims the result to what the XPath selects.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/internal.h"

DEFINE_MTYPE_STATIC(MCAST, STATE_WALK, "State request");

struct job {
	struct job *next;
	const struct state_source *source;
	/* A copy of the instance, with its ancestors and only their keys. */
	struct lyd_node *parent;
	_Alignas(max_align_t) char position[STATE_POSITION_SIZE];
};

struct state_walk {
	char *xpath;
	struct job *jobs;
	struct job **tail;
};

/* In a node's private pointer, while a tree is being trimmed. */
static char selected, above_selected;

static void mark_selection(struct lyd_node *root, const char *xpath)
{
	struct ly_set *set = NULL;

	if (lyd_find_xpath3(NULL, root, xpath, NULL, &set))
		return;
	for (uint32_t i = 0; i < set->count; i++) {
		struct lyd_node *node = set->dnodes[i];

		node->priv = &selected;
		while ((node = lyd_parent(node)) && !node->priv)
			node->priv = &above_selected;
	}
	ly_set_free(set, NULL);
}

struct lyd_node *tree_select(struct lyd_node *root, const char *xpath)
{
	struct lyd_node *kept = NULL;
	struct lyd_node *next;

	if (!root || !strcmp(xpath, "/"))
		return root;

	mark_selection(root, xpath);
	for (struct lyd_node *node = root; node; node = next) {
		next = tree_walk(node, node->priv == &above_selected);
		if (node->priv)
			kept = node;
		else if (!lysc_is_key(node->schema))
			lyd_free_tree(node);
	}
	return tree_root(kept);
}

static struct lyd_node *bare_copy(const struct lyd_node *node)
{
	struct lyd_node *copy = NULL;

	lyd_dup_single(node, NULL, LYD_DUP_WITH_PARENTS, &copy);
	return copy;
}

static void add_jobs(struct state_walk *walk, const struct state_source *source,
		     const struct lysc_node *parent)
{
	const struct lyd_node *node = mgmt_running();

	while (node) {
		if (node->schema == parent) {
			struct job *job = XCALLOC(MTYPE_STATE_WALK,
						  sizeof(*job));

			job->source = source;
			job->parent = bare_copy(node);
			*walk->tail = job;
			walk->tail = &job->next;
		}
		node = tree_walk(node,
				 schema_contains(node->schema, parent->parent));
	}
}

/* A NULL @wanted is everything. */
static bool overlaps(const struct ly_set *wanted, const struct lysc_node *node)
{
	for (uint32_t i = 0; wanted && i < wanted->count; i++)
		if (schema_contains(wanted->snodes[i], node) ||
		    schema_contains(node, wanted->snodes[i]))
			return true;
	return !wanted;
}

static void add_sources(struct state_walk *walk,
			const struct state_source *source,
			const struct ly_set *wanted)
{
	for (; source && source->parent; source++) {
		const struct lysc_node *parent = path_schema(NULL,
							     source->parent);
		const char *subtree = source->subtree ? source->subtree : ".";

		if (overlaps(wanted, path_schema(parent, subtree)))
			add_jobs(walk, source, parent);
	}
}

static bool find_wanted(const char *xpath, struct ly_set **wanted,
			struct mgmt_error *error)
{
	if (!strcmp(xpath, "/"))
		return true;
	if (lys_find_xpath(ly_native_ctx, NULL, xpath, 0, wanted))
		return mgmt_refuse_as_libyang(error);
	if (!(*wanted)->count)
		return mgmt_refuse(error, NULL,
				   "This daemon's models have no node %s",
				   xpath);
	return true;
}

struct state_walk *state_walk_begin(const char *xpath, struct mgmt_error *error)
{
	struct state_walk *walk = NULL;
	struct ly_set *wanted = NULL;

	if (find_wanted(xpath, &wanted, error)) {
		walk = XCALLOC(MTYPE_STATE_WALK, sizeof(*walk));
		walk->xpath = XSTRDUP(MTYPE_STATE_WALK, xpath);
		walk->tail = &walk->jobs;
		each_module (module)
			add_sources(walk, module->state, wanted);
	}
	ly_set_free(wanted, NULL);
	return walk;
}

static void drop_job(struct state_walk *walk)
{
	struct job *job = walk->jobs;

	walk->jobs = job->next;
	lyd_free_all(job->parent);
	XFREE(MTYPE_STATE_WALK, job);
}

static bool is_configured(const struct lyd_node *copy)
{
	struct path path;

	path_of(&path, copy);
	return path_find(mgmt_running(), &path);
}

bool state_walk_next(struct state_walk *walk, struct lyd_node **slice)
{
	struct job *job = walk->jobs;
	bool more = false;

	*slice = NULL;
	if (!job)
		return false;

	if (is_configured(job->parent)) {
		struct lyd_node *parent = bare_copy(job->parent);

		if (job->source->fill)
			job->source->fill(parent);
		else
			more = job->source->fill_slice(parent, job->position);
		*slice = tree_select(tree_root(parent), walk->xpath);
	}
	if (!more)
		drop_job(walk);
	return true;
}

void state_walk_end(struct state_walk *walk)
{
	while (walk->jobs)
		drop_job(walk);
	XFREE(MTYPE_STATE_WALK, walk->xpath);
	XFREE(MTYPE_STATE_WALK, walk);
}
