// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The bodies of libfrr's access-list and prefix-list commands. Its own read the
 * whole list for each line, and commit behind our back. These keep its rules,
 * so that zebra and our daemons end with the same lists: a line that repeats an
 * entry does nothing, and one without a number goes 5 past the highest.
 */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/filters.h"

DEFINE_MTYPE_STATIC(MCAST, FILTER_INDEX, "Index of list entries");

#define SEQUENCE_STEP 5

/* The candidate's entries by what they say, for the lists edited of late. */

PREDECL_RBTREE_UNIQ(records);

struct record {
	struct records_item item;
	char *key;
	/* In a list's own record, the highest number, or 0 if unknown. */
	uint64_t sequence;
};

static int record_compare(const struct record *a, const struct record *b)
{
	return strcmp(a->key, b->key);
}

DECLARE_RBTREE_UNIQ(records, struct record, item, record_compare);

static struct records_head records = INIT_RBTREE_UNIQ(records);

/* Of @entry, which may be of any tree, or with NULL of the list itself. */
static char *key_of(const struct lyd_node *list, const struct lyd_node *entry)
{
	struct filter_summary summary = {};

	if (entry)
		filter_summarize(&summary, entry);
	return asprintfrr(MTYPE_FILTER_INDEX, "%s %s %s %s", list->schema->name,
			  tree_str(list, "type"), tree_str(list, "name"),
			  summary.text);
}

static struct record *find(const struct lyd_node *list,
			   const struct lyd_node *entry)
{
	struct record wanted = { .key = key_of(list, entry) };
	struct record *record = records_find(&records, &wanted);

	XFREE(MTYPE_FILTER_INDEX, wanted.key);
	return record;
}

static void record_free(struct record *record)
{
	XFREE(MTYPE_FILTER_INDEX, record->key);
	XFREE(MTYPE_FILTER_INDEX, record);
}

static void remember(const struct lyd_node *list, const struct lyd_node *entry)
{
	struct record *record = XMALLOC(MTYPE_FILTER_INDEX, sizeof(*record));

	record->key = key_of(list, entry);
	record->sequence = tree_uint(entry, "sequence", 0);
	if (records_add(&records, record))
		record_free(record);
}

static void forget(const struct lyd_node *list, const struct lyd_node *entry)
{
	struct record *record = entry ? find(list, entry) : NULL;
	struct record *own = find(list, NULL);

	if (!record)
		return;
	if (own->sequence == record->sequence)
		own->sequence = 0;
	records_del(&records, record);
	record_free(record);
}

void filter_index_clear(void)
{
	struct record *record;

	while ((record = records_pop(&records)))
		record_free(record);
}

static void index_list(const struct lyd_node *list)
{
	if (find(list, NULL))
		return;
	remember(list, NULL);
	tree_each (entry, list, "entry")
		remember(list, entry);
}

static uint64_t highest_sequence(const struct lyd_node *list)
{
	struct record *own = list ? find(list, NULL) : NULL;

	if (own && !own->sequence)
		tree_each (entry, list, "entry")
			own->sequence = MAX(own->sequence,
					    tree_uint(entry, "sequence", 0));
	return own ? own->sequence : 0;
}

/* Commands */

struct request {
	struct edit *edit;
	int argc;
	struct cmd_token **argv;
	bool is_prefix_list;
	const char *type;
	const char *name;
	/* In the candidate, or NULL. */
	const struct lyd_node *list;
};

static const char *given(const struct request *request, const char *variable)
{
	return command_argument(request->argc, request->argv, variable);
}

static struct lyd_node *make_list(const struct request *request,
				  struct lyd_node *node)
{
	return state_node(node,
			  request->is_prefix_list
				  ? FILTERS "/prefix-list[%s][%s]"
				  : FILTERS "/access-list[%s][%s]",
			  request->type, request->name);
}

/* The leaf is named @start and then @end. A NULL @value leaves it out. */
static void put(const struct request *request, struct lyd_node *entry,
		const char *start, const char *end, const char *value)
{
	char name[64];
	struct path path;

	if (!value)
		return;
	snprintf(name, sizeof(name), "%s%s", start, end);
	path_parse(&path, entry->schema, name, NULL);
	if (edit_check(request->edit, &path, value))
		path_make(entry, &path, value);
}

/* Cisco's style: a host, an address with wildcard bits, or any. */
static void put_wildcard(const struct request *request, struct lyd_node *entry,
			 const char *side, const char *address,
			 const char *mask)
{
	if (!address)
		put(request, entry, *side ? side : "source-", "any", "");
	put(request, entry, side, mask ? "network/address" : "host", address);
	put(request, entry, side, "network/mask", mask);
}

static void put_match(const struct request *request, struct lyd_node *entry,
		      bool extended)
{
	const char *type = request->type;

	if (extended) {
		put_wildcard(request, entry, "", given(request, "src"),
			     given(request, "src_mask"));
		put_wildcard(request, entry, "destination-",
			     given(request, "dst"), given(request, "dst_mask"));
	} else if (given(request, "host")) {
		put_wildcard(request, entry, "", given(request, "host"),
			     given(request, "mask"));
	} else if (given(request, "prefix")) {
		put(request, entry, type, "-prefix", given(request, "prefix"));
		put(request, entry, type, "-exact-match",
		    given(request, "exact") ? "true" : NULL);
		put(request, entry, type, "-prefix-length-greater-or-equal",
		    given(request, "ge"));
		put(request, entry, type, "-prefix-length-lesser-or-equal",
		    given(request, "le"));
	} else if (given(request, "mac")) {
		put(request, entry, "", "mac", given(request, "mac"));
	} else {
		put(request, entry, "", "any", "");
	}
}

/* What the line describes, in a tree of its own. */
static struct lyd_node *make_entry(const struct request *request,
				   uint64_t sequence, bool extended)
{
	char number[sizeof("18446744073709551615")];
	struct lyd_node *root = NULL;
	struct lyd_node *entry;

	lyd_dup_single(mgmt_running(), NULL, 0, &root);
	snprintfrr(number, sizeof(number), "%" PRIu64, sequence);
	entry = state_node(make_list(request, root), "entry[%s]", number);
	put(request, entry, "", "action", given(request, "action"));
	put_match(request, entry, extended);
	return entry;
}

static void insert(const struct request *request, struct lyd_node *root,
		   struct lyd_node *entry)
{
	struct lyd_node *list = make_list(request, root);
	const struct lyd_node *old = tree_find(list, "entry[%s]",
					       tree_str(entry, "sequence"));
	struct record *own;

	index_list(list);
	if (find(list, entry))
		return;
	forget(list, old);
	lyd_free_tree((struct lyd_node *)old);
	lyd_insert_child(list, entry);
	remember(list, entry);

	own = find(list, NULL);
	if (own->sequence)
		own->sequence = MAX(own->sequence,
				    tree_uint(entry, "sequence", 0));
}

static void add_entry(const struct request *request, struct lyd_node *root,
		      bool extended)
{
	const char *number = given(request, "seq");
	uint64_t sequence = number ? strtoull(number, NULL, 10)
				   : highest_sequence(request->list) +
					     SEQUENCE_STEP;
	struct lyd_node *entry, *draft;

	if (sequence > UINT32_MAX) {
		edit_refuse(request->edit,
			    "No sequence number is left; give one with seq");
		return;
	}
	entry = make_entry(request, sequence, extended);
	draft = tree_root(entry);
	if (edit_stands(request->edit))
		insert(request, root, entry);
	lyd_free_all(draft);
}

static void delete_numbered(const struct request *request, const char *number)
{
	forget(request->list, tree_find(request->list, "entry[%s]", number));
	edit_delete(request->edit, "entry[%s]", number);
}

static void delete_described(const struct request *request, bool extended)
{
	struct lyd_node *entry = make_entry(request, 1, extended);
	const struct record *record = find(lyd_parent(entry), entry);
	char number[sizeof("18446744073709551615")];

	lyd_free_all(entry);
	if (!record) {
		edit_refuse(request->edit, "The list has no such entry");
		return;
	}
	snprintfrr(number, sizeof(number), "%" PRIu64, record->sequence);
	delete_numbered(request, number);
}

static void edit_entries(const struct request *request, struct vty *vty,
			 bool no, bool extended)
{
	if (!no) {
		add_entry(request, vty->candidate_config->dnode, extended);
	} else if (given(request, "seq") && request->list) {
		delete_numbered(request, given(request, "seq"));
	} else if (given(request, "action") && !given(request, "seq")) {
		delete_described(request, extended);
	} else {
		edit_delete(request->edit, ".");
		filter_index_clear();
	}
}

static void set_remark(const struct request *request, bool no)
{
	char *text = NULL;

	for (int i = 0; !no && !text && i < request->argc; i++)
		if (!strcmp(request->argv[i]->text, "LINE"))
			text = argv_concat(request->argv, request->argc, i);
	edit_set(request->edit, text, "remark");
	XFREE(MTYPE_TMP, text);
}

static void find_list(struct request *request, const struct vty *vty)
{
	static uint32_t indexed_version;

	/* libfrr replaces the candidate after another front end's commit. */
	if (indexed_version != vty->candidate_config->version)
		filter_index_clear();
	indexed_version = vty->candidate_config->version;

	edit_at(request->edit,
		request->is_prefix_list ? FILTERS "/prefix-list[%s][%s]"
					: FILTERS "/access-list[%s][%s]",
		request->type, request->name);
	request->list = edit_find(request->edit, ".");
	if (request->list)
		index_list(request->list);
}

int filter_command(const struct cmd_element *self, struct vty *vty, int argc,
		   struct cmd_token *argv[])
{
	bool no = !strcmp(argv[0]->text, "no");
	const char *first = argv[no]->text;
	struct request request = {
		.edit = edit_begin(vty),
		.argc = argc,
		.argv = argv,
		.is_prefix_list = strstr(self->string, "prefix-list"),
		.type = strmatch(first, "ipv6") || strmatch(first, "mac")
				? first
				: "ipv4",
		.name = command_argument(argc, argv, "name"),
	};

	if (!filter_name_is_valid(request.name)) {
		edit_refuse(
			request.edit,
			"A list's name has at most 128 characters, and no apostrophe");
		return edit_commit(request.edit);
	}
	find_list(&request, vty);
	if (strstr(self->string, " remark") ||
	    strstr(self->string, " description"))
		set_remark(&request, no);
	else
		edit_entries(&request, vty, no, strstr(self->string, "$dst"));
	return edit_commit(request.edit);
}
