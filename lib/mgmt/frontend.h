/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a front end other than commands, such as gRPC, needs beyond mgmt.h. */
#ifndef MCAST_MGMT_FRONTEND_H
#define MCAST_MGMT_FRONTEND_H

#include "lib/mgmt/mgmt.h"
#include "lib/mgmt/path.h"

#include <lib/hook.h>
#include <lib/northbound.h>

/* After the fork, and not in a dry run. daemon_fail() is still heard. */
DECLARE_HOOK(mgmt_started, (), ());
/* The tree that a commit has replaced. Who leaves NULL there must free it. */
DECLARE_HOOK(mgmt_retired, (struct lyd_node * *tree), (tree));
/* After each commit that changed the running configuration. */
DECLARE_HOOK(mgmt_committed, (const struct nb_context *context), (context));

/* Validates, commits and applies. Having nothing to change is success. */
bool mgmt_commit(struct nb_context *context, struct nb_config *candidate,
		 struct mgmt_error *error);

/* All the checks of mgmt_commit(), without committing. */
bool mgmt_check(struct nb_config *candidate, struct mgmt_error *error);

/* Runs an action given as RFC 7951 JSON from the root down. */
bool mgmt_run_action(const char *json, struct mgmt_error *error);

/* Returns false, with libyang's latest complaint. */
bool mgmt_refuse_as_libyang(struct mgmt_error *error);

/* Whether a module lists the leaf among its secrets. */
bool mgmt_is_secret(const struct lysc_node *schema);

/* Frees all of the tree but what the XPath selects. Returns the new root. */
struct lyd_node *tree_select(struct lyd_node *root, const char *xpath);

bool text_is_utf8(const char *text);

#endif
