// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Commits and the lock. Applying a valid configuration cannot fail, so to
 * prepare is to validate and then keep all other commits out.
 */
#include <zebra.h>

#include "grpc/client.h"
#include "grpc/document.h"
#include "grpc/service.h"

/* libfrr's lock, which keeps vtysh out, is held for either reason. */
static struct {
	const struct client *locker;
	const struct candidate *prepared;
	const struct client *preparer;
	char comment[MAX_COMMENT_SIZE + 1];
} lock;

static struct nb_context context = { .client = NB_CLIENT_GRPC };

static void update_lock(void)
{
	if (lock.locker || lock.prepared)
		nb_running_lock(context.client, context.user);
	else
		nb_running_unlock(context.client, context.user);
}

/* Fails the call if someone else has the configuration. */
static bool has_access(struct call *call, enum status status)
{
	const struct client *holder = lock.locker ? lock.locker : lock.preparer;

	if (holder && holder != call_client(call))
		return call_fail(
			call, status,
			"The configuration is locked by the client at %s",
			client_name(holder));
	if (nb_running_lock_check(context.client, context.user))
		return call_fail(
			call, status,
			"The configuration is locked by a vty session");
	return true;
}

void serve_lock_config(struct call *call, const void *message)
{
	Frr__LockConfigResponse reply = FRR__LOCK_CONFIG_RESPONSE__INIT;

	if (!has_access(call, STATUS_FAILED_PRECONDITION))
		return;
	if (lock.locker) {
		call_fail(call, STATUS_FAILED_PRECONDITION,
			  "This connection has the lock already");
		return;
	}
	lock.locker = call_client(call);
	update_lock();
	call_reply(call, &reply.base);
}

void serve_unlock_config(struct call *call, const void *message)
{
	Frr__UnlockConfigResponse reply = FRR__UNLOCK_CONFIG_RESPONSE__INIT;

	if (!has_access(call, STATUS_FAILED_PRECONDITION))
		return;
	if (!lock.locker) {
		call_fail(call, STATUS_FAILED_PRECONDITION,
			  "The configuration is not locked");
		return;
	}
	lock.locker = NULL;
	update_lock();
	call_reply(call, &reply.base);
}

bool commit_is_prepared(const struct candidate *candidate)
{
	return lock.prepared == candidate;
}

void commit_forget(const struct client *client)
{
	if (lock.locker != client && lock.preparer != client)
		return;
	zlog_notice("gRPC: %s has gone, so the configuration is unlocked",
		    client_name(client));
	memset(&lock, 0, sizeof(lock));
	update_lock();
}

enum aim {
	CHECK,
	COMMIT
};

/* Validation changes a tree, and a refusal must not, so it gets a copy. */
static bool submit(struct call *call, const struct candidate *candidate,
		   enum aim aim)
{
	struct nb_config *copy = nb_config_new(document_copy(candidate->tree));
	struct mgmt_error error;
	bool accepted = aim == COMMIT ? mgmt_commit(&context, copy, &error)
				      : mgmt_check(copy, &error);

	nb_config_free(copy);
	return accepted || call_refuse(call, &error);
}

static bool may_begin(struct call *call, const struct candidate *candidate)
{
	if (commit_is_prepared(candidate))
		return call_fail(
			call, STATUS_FAILED_PRECONDITION,
			"Candidate %u is prepared; apply or abort it first",
			candidate->id);
	if (lock.prepared)
		return call_fail(call, STATUS_UNAVAILABLE,
				 "The commit of candidate %u is in progress",
				 lock.prepared->id);
	if (!has_access(call, STATUS_UNAVAILABLE))
		return false;
	/* It would silently undo what others have committed. */
	if (nb_candidate_needs_update(candidate->base))
		return call_fail(
			call, STATUS_FAILED_PRECONDITION,
			"The configuration has changed since candidate %u was made; call UpdateCandidate first",
			candidate->id);
	return true;
}

static void prepare(struct call *call, const struct candidate *candidate,
		    const char *comment)
{
	if (!may_begin(call, candidate) || !submit(call, candidate, CHECK))
		return;
	lock.prepared = candidate;
	lock.preparer = call_client(call);
	strlcpy(lock.comment, comment, sizeof(lock.comment));
	update_lock();
}

bool commit_unprepare(struct call *call, const struct candidate *candidate)
{
	if (!commit_is_prepared(candidate))
		return call_fail(call, STATUS_FAILED_PRECONDITION,
				 "Candidate %u is not prepared", candidate->id);
	if (!has_access(call, STATUS_UNAVAILABLE))
		return false;
	lock.prepared = NULL;
	lock.preparer = NULL;
	update_lock();
	return true;
}

static void apply(struct call *call, struct candidate *candidate,
		  const char *comment, Frr__CommitResponse *reply)
{
	if (!submit(call, candidate, COMMIT))
		return;
	if (!nb_candidate_needs_update(candidate->base)) {
		reply->error_message = (char *)"There was nothing to change";
		return;
	}
	reply->transaction_id = history_annotate(comment);
	zlog_info("gRPC: %s committed transaction %u",
		  client_name(call_client(call)), reply->transaction_id);
	candidate_reset(candidate);
}

void serve_commit(struct call *call, const void *message)
{
	const Frr__CommitRequest *request = message;
	Frr__CommitResponse reply = FRR__COMMIT_RESPONSE__INIT;
	struct candidate *candidate = candidate_find(call,
						     request->candidate_id);
	const char *comment = request->comment;

	if (strlen(comment) > MAX_COMMENT_SIZE)
		call_fail(call, STATUS_INVALID_ARGUMENT,
			  "A comment has at most %d bytes", MAX_COMMENT_SIZE);
	if (call_is_over(call))
		return;

	switch (request->phase) {
	case FRR__COMMIT_REQUEST__PHASE__VALIDATE:
		submit(call, candidate, CHECK);
		break;
	case FRR__COMMIT_REQUEST__PHASE__PREPARE:
		prepare(call, candidate, comment);
		break;
	case FRR__COMMIT_REQUEST__PHASE__ABORT:
		commit_unprepare(call, candidate);
		break;
	case FRR__COMMIT_REQUEST__PHASE__APPLY:
		if (commit_unprepare(call, candidate))
			apply(call, candidate,
			      *comment ? comment : lock.comment, &reply);
		break;
	default:
		if (may_begin(call, candidate))
			apply(call, candidate, comment, &reply);
	}
	call_reply(call, &reply.base);
}
