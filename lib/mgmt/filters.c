// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * FRR's access-lists and prefix-lists. Policies are read from the tree, so
 * libfrr's own copies of the lists exist only while it shows them.
 */
#include <zebra.h>

#include <lib/filter.h>
#include <lib/plist.h>

#include "lib/mgmt/filters.h"

/* FRR's other daemons paste it into an XPath, and abort on a bad one. */
bool filter_name_is_valid(const char *name)
{
	return !strchr(name, '\'') && strlen(name) <= ACL_NAMSIZ;
}

void filter_summarize(struct filter_summary *summary,
		      const struct lyd_node *entry)
{
	const struct lyd_node *end = tree_walk(entry, false);
	struct fbuf out = { .buf = summary->text,
			    .pos = summary->text,
			    .len = sizeof(summary->text) - 1 };

	/* A leaf is known by the address of its schema. */
	for (const struct lyd_node *node = lyd_child_no_keys(entry);
	     node && node != end; node = tree_walk(node, true))
		if (lyd_get_value(node) && !lyd_is_default(node))
			bprintfrr(&out, "%p=%s ", node->schema,
				  lyd_get_value(node));
	*out.pos = '\0';
}

static bool has_child(const struct lyd_node *node, const char *prefix)
{
	for (node = lyd_child(node); node; node = node->next)
		if (!(node->flags & LYD_DEFAULT) &&
		    !strncmp(node->schema->name, prefix, strlen(prefix)))
			return true;
	return false;
}

/* The model allows entries that make libfrr abort. */
static const char *fault_of(const struct lyd_node *entry)
{
	bool ipv4 = !strcmp(tree_str(entry, "../type"), "ipv4");
	const char *prefix = ipv4 ? "ipv4-prefix" : "ipv6-prefix";
	bool has_destination = has_child(entry, "destination-");

	if (has_child(entry, ipv4 ? "ipv6-" : "ipv4-"))
		return "The entry is not of its list's family";
	if (has_child(entry, prefix) && !tree_str(entry, prefix))
		return "Lengths need a prefix";
	if (has_child(entry, "source-any"))
		return has_destination ? NULL
				       : "source-any needs a destination";
	if (has_destination && !has_child(entry, "host") &&
	    !has_child(entry, "network"))
		return "A destination needs a source";
	return NULL;
}

static bool check_lengths(const struct lyd_node *entry,
			  struct mgmt_error *error)
{
	const struct lyd_node *node;
	struct prefix prefix = {};
	uint64_t least = 0;

	/* The prefix, ge and le stand in this order. */
	LY_LIST_FOR (lyd_child(entry), node) {
		const char *rest = strstr(node->schema->name, "-prefix");

		if (!rest)
			continue;
		if (!strcmp(rest, "-prefix") && tree_prefix(node, ".", &prefix))
			least = prefix.prefixlen;
		else if (tree_uint(node, ".", 0) >= least)
			least = tree_uint(node, ".", 0);
		else
			return mgmt_refuse(
				error, entry,
				"Invalid prefix range for %pFX: its length <= ge <= le must hold",
				&prefix);
	}
	return true;
}

struct summarized {
	struct filter_summary summary;
	const struct lyd_node *entry;
};

static int compare_summaries(const void *a, const void *b)
{
	return strcmp(((const struct summarized *)a)->summary.text,
		      ((const struct summarized *)b)->summary.text);
}

/* Commands pass over a repeated entry, so it would not survive a restart. */
static bool check_distinct(const struct lyd_node *list,
			   struct mgmt_error *error)
{
	struct summarized *all = XCALLOC(
		MTYPE_TMP, (tree_count(list, "entry") + 1) * sizeof(*all));
	bool distinct = true;
	size_t count = 0;

	tree_each (entry, list, "entry") {
		all[count].entry = entry;
		filter_summarize(&all[count++].summary, entry);
	}
	qsort(all, count, sizeof(*all), compare_summaries);
	for (size_t i = 1; distinct && i < count; i++)
		if (!compare_summaries(&all[i - 1], &all[i]))
			distinct = mgmt_refuse(
				error, all[i].entry,
				"The entry is the same as number %s",
				tree_str(all[i - 1].entry, "sequence"));
	XFREE(MTYPE_TMP, all);
	return distinct;
}

/* After the longest beginning: `no ipv6 prefix-list NAME description`. */
static bool fits_a_line(const char *remark)
{
	size_t words = 1;

	for (const char *at = remark; *at; at++)
		words += *at == ' ';
	return strlen(remark) < VTY_BUFSIZ - 2 * ACL_NAMSIZ &&
	       words < CMD_ARGC_MAX - 5;
}

/* What another front end commits must be possible to type. */
static bool check_list(const struct lyd_node *list, struct mgmt_error *error)
{
	const char *remark = tree_str(list, "remark");
	const char *name = tree_str(list, "name");

	if (!text_is_word(name) || !filter_name_is_valid(name))
		return mgmt_refuse(
			error, list,
			"A list's name is one word of at most 128 characters, with no apostrophe");
	if (remark && (!text_is_line(remark) || !fits_a_line(remark)))
		return mgmt_refuse(
			error, list,
			"A remark is words between single spaces, which fit one line");
	tree_each (entry, list, "entry") {
		if (fault_of(entry))
			return mgmt_refuse(error, entry, "%s", fault_of(entry));
		if (!check_lengths(entry, error))
			return false;
	}
	return check_distinct(list, error);
}

static bool check_lists(const struct lyd_node *root, struct mgmt_error *error)
{
	const struct lyd_node *list;

	LY_LIST_FOR (lyd_child(tree_find(root, FILTERS)), list)
		if (!check_list(list, error))
			return false;
	return true;
}

/* Showing */

static const struct nb_callbacks *callbacks_of(const struct lyd_node *node)
{
	static const struct nb_callbacks none;
	const struct nb_node *own = node->schema->priv;

	for (size_t i = 0; frr_filter_info.nodes[i].xpath; i++)
		if (!strcmp(frr_filter_info.nodes[i].xpath, own->xpath))
			return &frr_filter_info.nodes[i].cbs;
	return &none;
}

static void lend(const struct lyd_node *node)
{
	const struct nb_callbacks *callbacks = callbacks_of(node);

	if (callbacks->create)
		callbacks->create(&(struct nb_cb_create_args){
			.event = NB_EV_APPLY, .dnode = node });
	else if (callbacks->modify)
		callbacks->modify(&(struct nb_cb_modify_args){
			.event = NB_EV_APPLY, .dnode = node });
	LY_LIST_FOR (lyd_child(node), node)
		lend(node);
}

static int show_lists(const struct cmd_element *self, struct vty *vty, int argc,
		      struct cmd_token *argv[])
{
	const struct lyd_node *all = tree_find(mgmt_running(), FILTERS);
	const struct lyd_node *list;
	int result;

	LY_LIST_FOR (lyd_child(all), list)
		lend(list);
	result = command_original(self)(self, vty, argc, argv);
	LY_LIST_FOR (lyd_child(all), list)
		callbacks_of(list)->destroy(&(struct nb_cb_destroy_args){
			.event = NB_EV_APPLY, .dnode = list });
	return result;
}

void filters_attach_printers(void)
{
	for (size_t i = 0; frr_filter_info.nodes[i].xpath; i++) {
		struct nb_node *node =
			nb_node_find(frr_filter_info.nodes[i].xpath);

		node->cbs.cli_show = frr_filter_info.nodes[i].cbs.cli_show;
		node->cbs.cli_cmp = frr_filter_info.nodes[i].cbs.cli_cmp;
	}
}

/* Those that were installed in the node after the first @known. */
static void replace_newer(enum node_type node, unsigned int known,
			  command_body *body)
{
	vector commands = command_node(node)->cmd_vector;

	for (unsigned int i = known; i < vector_active(commands); i++) {
		const struct cmd_element *command = vector_slot(commands, i);

		command_replace(node, command->name, body);
	}
}

static unsigned int command_count(enum node_type node)
{
	return vector_active(command_node(node)->cmd_vector);
}

void filters_init(void)
{
	static const struct mgmt_model models[] = { { "frr-filter", NULL },
						    {} };
	static const char *const subtrees[] = { FILTERS, NULL };
	static const char *const lists[] = { FILTERS "/access-list",
					     FILTERS "/prefix-list", NULL };
	static const struct mgmt_module module = {
		.models = models,
		.subtrees = subtrees,
		.scaffolding = lists,
		.validate = check_lists,
	};
	unsigned int in_config = command_count(CONFIG_NODE);
	unsigned int in_enable = command_count(ENABLE_NODE);
	unsigned int in_view = command_count(VIEW_NODE);

	mgmt_register(&module);
	access_list_init();
	prefix_list_init();
	replace_newer(CONFIG_NODE, in_config, filter_command);
	replace_newer(ENABLE_NODE, in_enable, show_lists);
	replace_newer(VIEW_NODE, in_view, show_lists);
}
