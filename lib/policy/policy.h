/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A named policy, reduced to a list of rules that engines can match without
 * knowing whether it came from an ACL, an access-list or a prefix-list.
 *
 * Configuration structs point at policies, with NULL for none. The object
 * stays in place while it is referred to; when its rules change, its users
 * are configured again.
 */
#ifndef MCAST_POLICY_POLICY_H
#define MCAST_POLICY_POLICY_H

#include "lib/base/addr.h"

/* The addresses that equal @value in the bits of @mask. Zeroes match all. */
struct policy_pattern {
	int family;
	struct addr value;
	struct addr mask;
};

struct policy_rule {
	bool permit;
	/*
	 * Set for prefix-lists and standard access-lists, which name one
	 * address a line: @group is then matched against whichever address
	 * the policy is being asked about.
	 */
	bool single;
	struct policy_pattern source;
	struct policy_pattern group;
};

/* The first rule that matches decides. With none, the policy denies. */
struct policy {
	const char *name;
	struct policy_rule *rules;
	size_t rule_count;
};

struct policy_pattern policy_pattern_from_prefix(const struct prefix *prefix);

/*
 * Whether the group is permitted, or the source. The other address is context
 * for rules that name both. A pattern for particular addresses does not match
 * ADDR_ANY. A NULL policy permits everything.
 */
bool policy_permits_group(const struct policy *policy, struct addr source,
			  struct addr group);
bool policy_permits_source(const struct policy *policy, struct addr source,
			   struct addr group);

/* For a range of groups as a whole: rules for a part of it do not count. */
bool policy_permits_range(const struct policy *policy,
			  const struct prefix *range);

/* The rule that decides policy_permits_group(), or NULL. */
const struct policy_rule *policy_match_group(const struct policy *policy,
					     struct addr source,
					     struct addr group);

/* The number of address bits that the pattern tests. */
unsigned int policy_pattern_length(const struct policy_pattern *pattern);

#endif
