// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/policy/policy.h"

struct policy_pattern policy_pattern_from_prefix(const struct prefix *prefix)
{
	struct policy_pattern pattern = {
		.family = prefix->family,
		.value = addr_from_prefix(prefix),
	};
	size_t first = 8 * (sizeof(struct addr) - addr_size(prefix->family));

	for (size_t bit = first; bit < first + prefix->prefixlen; bit++)
		pattern.mask.bytes[bit / 8] |= 0x80 >> bit % 8;
	return pattern;
}

unsigned int policy_pattern_length(const struct policy_pattern *pattern)
{
	if (pattern->family == AF_INET)
		return __builtin_popcount(pattern->mask.words[3]);
	return __builtin_popcountll(pattern->mask.halves[0]) +
	       __builtin_popcountll(pattern->mask.halves[1]);
}

static bool pattern_matches(const struct policy_pattern *pattern,
			    struct addr addr)
{
	if (addr_is_any(addr))
		return !policy_pattern_length(pattern);
	if (pattern->family && pattern->family != addr_family(addr))
		return false;

	/* The mapped form's fixed bits take no part. */
	for (int word = addr_is_v4(addr) ? 3 : 0; word < 4; word++)
		if ((addr.words[word] ^ pattern->value.words[word]) &
		    pattern->mask.words[word])
			return false;
	return true;
}

static bool rule_matches(const struct policy_rule *rule, struct addr subject,
			 struct addr source, struct addr group)
{
	if (rule->single)
		return pattern_matches(&rule->group, subject);
	return pattern_matches(&rule->source, source) &&
	       pattern_matches(&rule->group, group);
}

static const struct policy_rule *first_match(const struct policy *policy,
					     struct addr subject,
					     struct addr source,
					     struct addr group)
{
	for (size_t i = 0; i < policy->rule_count; i++)
		if (rule_matches(&policy->rules[i], subject, source, group))
			return &policy->rules[i];
	return NULL;
}

static bool permits(const struct policy *policy, struct addr subject,
		    struct addr source, struct addr group)
{
	const struct policy_rule *rule;

	if (!policy)
		return true;
	rule = first_match(policy, subject, source, group);
	return rule && rule->permit;
}

const struct policy_rule *policy_match_group(const struct policy *policy,
					     struct addr source,
					     struct addr group)
{
	return first_match(policy, group, source, group);
}

bool policy_permits_group(const struct policy *policy, struct addr source,
			  struct addr group)
{
	return permits(policy, group, source, group);
}

bool policy_permits_source(const struct policy *policy, struct addr source,
			   struct addr group)
{
	return permits(policy, source, source, group);
}

bool policy_permits_range(const struct policy *policy,
			  const struct prefix *range)
{
	struct policy_pattern whole = policy_pattern_from_prefix(range);
	struct addr first = whole.value, last = first;

	if (!policy)
		return true;
	for (int word = addr_is_v4(first) ? 3 : 0; word < 4; word++)
		last.words[word] |= ~whole.mask.words[word];
	for (size_t i = 0; i < policy->rule_count; i++)
		if (rule_matches(&policy->rules[i], first, ADDR_ANY, first) &&
		    rule_matches(&policy->rules[i], last, ADDR_ANY, last))
			return policy->rules[i].permit;
	return false;
}
