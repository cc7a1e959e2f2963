/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The methods of frr.Northbound. Each takes its own type of request. */
#ifndef MCAST_GRPC_SERVICE_H
#define MCAST_GRPC_SERVICE_H

#include "grpc/call.h"
#include "grpc/frr-northbound.pb-c.h"
#include "lib/mgmt/frontend.h"

typedef void method_body(struct call *call, const void *message);

struct method {
	const char *name;
	const ProtobufCMessageDescriptor *request;
	method_body *run;
};

/* By its path in HTTP, or NULL. */
const struct method *service_method(const char *path);
/* Releases what a client that has gone still holds. */
void service_forget(const struct client *client);
void service_finish(void);

static inline bool call_refuse(struct call *call,
			       const struct mgmt_error *error)
{
	return call_fail(call, STATUS_INVALID_ARGUMENT, "%s", error->text);
}

static inline LYD_FORMAT format_of(Frr__Encoding encoding)
{
	return encoding == FRR__ENCODING__XML ? LYD_XML : LYD_JSON;
}

/* get.c, execute.c */

method_body serve_get, serve_execute;

/* candidate.c */

struct candidate {
	/* 0 for a free slot. */
	uint32_t id;
	struct lyd_node *tree;
	/* The running configuration that the changes are relative to. */
	struct nb_config *base;
	/* Who used it last, or NULL if that client has gone. */
	const struct client *user;
	uint64_t last_use;
};

method_body serve_create_candidate, serve_delete_candidate,
	serve_update_candidate, serve_edit_candidate, serve_load_to_candidate;

/* NULL fails the call. */
struct candidate *candidate_find(struct call *call, uint32_t id);
/* Makes it a copy of the running configuration. */
void candidate_reset(struct candidate *candidate);
void candidates_forget(const struct client *client);
void candidates_finish(void);

/* commit.c */

method_body serve_commit, serve_lock_config, serve_unlock_config;

bool commit_is_prepared(const struct candidate *candidate);
/* Ends its first phase, for the client that began it. Else fails the call. */
bool commit_unprepare(struct call *call, const struct candidate *candidate);
void commit_forget(const struct client *client);

/* history.c */

method_body serve_list_transactions, serve_get_transaction;

/* After any front end's commit. */
int history_record(const struct nb_context *context);
/* Gives the latest transaction its comment, and returns its ID. */
uint32_t history_annotate(const char *comment);
void history_finish(void);

#endif
