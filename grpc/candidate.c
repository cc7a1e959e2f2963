// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Candidates belong to no connection, since some tools make one for each call.
 * Those whose client has gone last until their room is needed.
 */
#include <zebra.h>

#include "grpc/document.h"
#include "grpc/secret.h"
#include "grpc/service.h"
#include "grpc/xpath.h"

static struct candidate candidates[MAX_CANDIDATES];

#define each_candidate(candidate)                                              \
	for (struct candidate * (candidate) = candidates;                      \
	     (candidate) < candidates + MAX_CANDIDATES; (candidate)++)

static void use(struct candidate *candidate, struct call *call)
{
	static uint64_t uses;

	candidate->user = call_client(call);
	candidate->last_use = ++uses;
}

static void set_tree(struct candidate *candidate, struct lyd_node *tree)
{
	lyd_free_all(candidate->tree);
	candidate->tree = tree;
}

static void set_base(struct candidate *candidate, struct nb_config *base)
{
	if (candidate->base)
		nb_config_free(candidate->base);
	candidate->base = base;
}

static void candidate_free(struct candidate *candidate)
{
	set_tree(candidate, NULL);
	set_base(candidate, NULL);
	*candidate = (struct candidate){};
}

void candidate_reset(struct candidate *candidate)
{
	set_tree(candidate, document_copy(mgmt_running()));
	set_base(candidate, nb_config_dup(running_config));
}

struct candidate *candidate_find(struct call *call, uint32_t id)
{
	each_candidate (candidate) {
		if (id && candidate->id == id) {
			use(candidate, call);
			return candidate;
		}
	}
	call_fail(call, STATUS_NOT_FOUND, "There is no candidate %u", id);
	return NULL;
}

static struct candidate *find_editable(struct call *call, uint32_t id)
{
	struct candidate *candidate = candidate_find(call, id);

	if (!candidate || !commit_is_prepared(candidate))
		return candidate;
	call_fail(call, STATUS_FAILED_PRECONDITION,
		  "Candidate %u is prepared; apply or abort it first", id);
	return NULL;
}

void candidates_forget(const struct client *client)
{
	each_candidate (candidate)
		if (candidate->user == client)
			candidate->user = NULL;
}

void candidates_finish(void)
{
	each_candidate (candidate)
		candidate_free(candidate);
}

/* A free slot, or else the candidate that has been abandoned longest. */
static struct candidate *find_room(void)
{
	struct candidate *best = NULL;

	each_candidate (candidate)
		if (!candidate->user && !commit_is_prepared(candidate) &&
		    (!best || candidate->last_use < best->last_use))
			best = candidate;
	return best;
}

void serve_create_candidate(struct call *call, const void *message)
{
	Frr__CreateCandidateResponse reply =
		FRR__CREATE_CANDIDATE_RESPONSE__INIT;
	struct candidate *candidate = find_room();
	static uint32_t last_id;

	if (!candidate) {
		call_fail(call, STATUS_RESOURCE_EXHAUSTED,
			  "%d candidates are open; delete one first",
			  MAX_CANDIDATES);
		return;
	}
	last_id = last_id % UINT32_MAX + 1;
	candidate->id = last_id;
	candidate_reset(candidate);
	use(candidate, call);

	reply.candidate_id = candidate->id;
	call_reply(call, &reply.base);
}

void serve_delete_candidate(struct call *call, const void *message)
{
	const Frr__DeleteCandidateRequest *request = message;
	Frr__DeleteCandidateResponse reply =
		FRR__DELETE_CANDIDATE_RESPONSE__INIT;
	struct candidate *candidate = candidate_find(call,
						     request->candidate_id);

	if (!candidate || (commit_is_prepared(candidate) &&
			   !commit_unprepare(call, candidate)))
		return;
	candidate_free(candidate);
	call_reply(call, &reply.base);
}

void serve_update_candidate(struct call *call, const void *message)
{
	const Frr__UpdateCandidateRequest *request = message;
	Frr__UpdateCandidateResponse reply =
		FRR__UPDATE_CANDIDATE_RESPONSE__INIT;
	struct candidate *candidate = find_editable(call,
						    request->candidate_id);
	struct lyd_node *tree;

	if (!candidate)
		return;
	tree = document_copy(mgmt_running());
	document_merge(&tree, candidate->base->dnode, candidate->tree);
	set_tree(candidate, tree);
	set_base(candidate, nb_config_dup(running_config));
	call_reply(call, &reply.base);
}

static size_t count_nodes(const struct lyd_node *tree)
{
	size_t count = 0;

	for (; tree; tree = tree_walk(tree, true))
		count++;
	return count;
}

/* Takes @tree. Each request is bounded, but what they add up to is not. */
static void offer_tree(struct call *call, struct candidate *candidate,
		       struct lyd_node *tree)
{
	if (count_nodes(tree) <=
	    count_nodes(mgmt_running()) + MAX_CANDIDATE_GROWTH) {
		set_tree(candidate, tree);
		return;
	}
	lyd_free_all(tree);
	call_fail(
		call, STATUS_RESOURCE_EXHAUSTED,
		"A candidate has at most %d nodes more than the running configuration",
		MAX_CANDIDATE_GROWTH);
}

static bool parse_config_path(struct xpath *xpath, const char *text,
			      struct mgmt_error *error)
{
	const struct lysc_node *target;

	if (!xpath_parse(xpath, NULL, text, error))
		return false;
	target = xpath_target(xpath);
	if (!target)
		return xpath_refuse(xpath, error,
				    "Use LoadToCandidate for the root");
	if (!(target->flags & LYS_CONFIG_W) ||
	    (target->nodetype & (LYS_RPC | LYS_ACTION | LYS_NOTIF)))
		return xpath_refuse(xpath, error, "%s is not configuration",
				    target->name);
	return true;
}

static bool update_node(struct lyd_node **tree, const Frr__PathValue *change,
			struct mgmt_error *error)
{
	struct lyd_node *node;
	struct xpath xpath;

	if (!parse_config_path(&xpath, change->path, error))
		return false;
	node = xpath_make(*tree, &xpath, change->value, error);
	*tree = tree_root(*tree);
	return node;
}

static bool delete_node(struct lyd_node **tree, const Frr__PathValue *change,
			struct mgmt_error *error)
{
	struct lyd_node *node;
	struct xpath xpath;

	if (!parse_config_path(&xpath, change->path, error) ||
	    !xpath_names_one(&xpath, error))
		return false;
	if (lysc_is_key(xpath_target(&xpath)))
		return xpath_refuse(&xpath, error,
				    "A key goes only with its entry");
	node = path_find(*tree, &xpath.path);
	if (!node)
		return xpath_refuse(&xpath, error,
				    "There is nothing to delete");
	document_remove(tree, node);
	return true;
}

static bool edit(struct lyd_node **tree,
		 const Frr__EditCandidateRequest *request,
		 struct mgmt_error *error)
{
	/* xpath_make() needs a tree to add to. */
	if (!*tree)
		*tree = yang_dnode_new(ly_native_ctx, true);

	for (size_t i = 0; i < request->n_update; i++)
		if (!update_node(tree, request->update[i], error))
			return false;
	for (size_t i = 0; i < request->n_delete_; i++)
		if (!delete_node(tree, request->delete_[i], error))
			return false;
	return true;
}

void serve_edit_candidate(struct call *call, const void *message)
{
	const Frr__EditCandidateRequest *request = message;
	Frr__EditCandidateResponse reply = FRR__EDIT_CANDIDATE_RESPONSE__INIT;
	struct candidate *candidate = find_editable(call,
						    request->candidate_id);
	struct mgmt_error error;
	struct lyd_node *tree;

	if (!candidate)
		return;
	tree = document_copy(candidate->tree);
	if (edit(&tree, request, &error) &&
	    secrets_restore(tree, candidate->tree, &error)) {
		offer_tree(call, candidate, tree);
		call_reply(call, &reply.base);
	} else {
		lyd_free_all(tree);
		call_refuse(call, &error);
	}
}

void serve_load_to_candidate(struct call *call, const void *message)
{
	const Frr__LoadToCandidateRequest *request = message;
	Frr__LoadToCandidateResponse reply =
		FRR__LOAD_TO_CANDIDATE_RESPONSE__INIT;
	struct candidate *candidate = find_editable(call,
						    request->candidate_id);
	const Frr__DataTree *config = request->config;
	struct mgmt_error error;
	struct lyd_node *tree;

	if (!candidate)
		return;
	if (!config) {
		call_fail(call, STATUS_INVALID_ARGUMENT,
			  "The request has no config");
		return;
	}
	if (!document_parse(config->data, format_of(config->encoding), &tree,
			    &error) ||
	    !secrets_restore(tree, candidate->tree, &error)) {
		lyd_free_all(tree);
		call_refuse(call, &error);
		return;
	}

	if (request->type == FRR__LOAD_TO_CANDIDATE_REQUEST__LOAD_TYPE__MERGE) {
		struct lyd_node *merged = document_copy(candidate->tree);

		document_merge(&merged, NULL, tree);
		lyd_free_all(tree);
		tree = merged;
	}
	offer_tree(call, candidate, tree);
	call_reply(call, &reply.base);
}
