/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a policy's name to its rules. A name means an RFC 8519 ACL, or else one
 * of FRR's access-lists or prefix-lists. A name that means nothing gives a
 * policy that denies everything.
 *
 * Call these from a module's apply(), every time it runs, and keep the result
 * no longer than to the end of its next run. When any policy is edited, every
 * module's apply() runs again.
 *
 * The IETF models refer to ACLs by leafref. To let other names through, the
 * module that serves such a leaf replaces its type by a deviation.
 */
#ifndef MCAST_POLICY_LOOKUP_H
#define MCAST_POLICY_LOOKUP_H

#include "lib/mgmt/tree.h"
#include "lib/policy/policy.h"

/* A NULL @name gives NULL, which is no policy. */
const struct policy *policy_lookup(const char *name, int family);

/* The same, except that a prefix-list wins over an access-list. */
const struct policy *policy_lookup_prefix_list(const char *name, int family);

/* Within apply(): whether its rules differ from those of the last run. */
bool policy_was_edited(const struct policy *policy);

/* Whether the name means nothing, for show commands. */
bool policy_is_missing(const struct policy *policy);

/* For advise(): warns if a leaf of these names, at any depth, means nothing. */
void policy_advise(const struct lyd_node *subtree, int family,
		   const char *const *leaves);

/* For daemon.c: before any module that looks policies up, and after stop(). */
void policy_init(void);
void policy_finish(void);

#endif
