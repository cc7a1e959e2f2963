// SPDX-License-Identifier: GPL-2.0-or-later
/* What the configuration makes of a group: its RP (4.7.1), or SSM (4.8). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_MAPPINGS, "PIM RP mappings");

#define NO_MATCH (-1)

bool pim_is_ssm(const struct pim *pim, struct addr group)
{
	if (!pim->config.ssm_range)
		return addr_is_default_ssm_group(group);
	return policy_permits_group(pim->config.ssm_range, ADDR_ANY, group);
}

static int match_length(const struct pim_static_rp *rp, struct addr group)
{
	const struct policy_rule *rule;

	if (!rp->policy)
		return addr_in_prefix(group, &rp->range) ? rp->range.prefixlen
							 : NO_MATCH;
	rule = policy_match_group(rp->policy, ADDR_ANY, group);
	return rule && rule->permit ? (int)policy_pattern_length(&rule->group)
				    : NO_MATCH;
}

/* The longest match, and among equals the highest RP (RFC 6226 6). */
const struct pim_mapping *pim_mapping_for(const struct pim *pim,
					  struct addr group)
{
	const struct pim_mapping *best = NULL;
	int best_length = NO_MATCH;

	if (pim_is_ssm(pim, group))
		return NULL;
	for (size_t i = 0; i < pim->mapping_count; i++) {
		const struct pim_mapping *mapping = &pim->mappings[i];
		int length = match_length(&mapping->config, group);

		if (length > best_length ||
		    (best && length == best_length &&
		     addr_compare(mapping->config.address,
				  best->config.address) > 0)) {
			best = mapping;
			best_length = length;
		}
	}
	return best;
}

static const struct pim_mapping *find_same(const struct pim_mapping *mappings,
					   size_t count,
					   const struct pim_static_rp *rp)
{
	for (size_t i = 0; i < count; i++) {
		const struct pim_static_rp *other = &mappings[i].config;

		if (addr_equal(other->address, rp->address) &&
		    other->policy == rp->policy &&
		    (rp->policy || prefix_same(&other->range, &rp->range)))
			return &mappings[i];
	}
	return NULL;
}

static void notify(struct pim *pim, enum pim_event_type type,
		   const struct pim_static_rp *rp)
{
	pim_notify(pim, (struct pim_event){ .type = type,
					    .mapping = rp,
					    .rp = rp->address });
}

void pim_mappings_set(struct pim *pim, const struct pim_static_rp *rps,
		      size_t count)
{
	struct pim_mapping *old = pim->mappings, *new = NULL;
	size_t old_count = pim->mapping_count;

	if (count)
		new = XCALLOC(MTYPE_PIM_MAPPINGS, count * sizeof(*new));
	for (size_t i = 0; i < count; i++) {
		const struct pim_mapping *kept = find_same(old, old_count,
							   &rps[i]);

		new[i].config = rps[i];
		new[i].rpf = pim_rpf_get(pim, rps[i].address);
		new[i].since = kept ? kept->since : pim_now(pim);
		if (!kept)
			notify(pim, PIM_EVENT_MAPPING_CREATED, &rps[i]);
	}
	pim->mappings = new;
	pim->mapping_count = count;

	for (size_t i = 0; i < old_count; i++) {
		if (!find_same(new, count, &old[i].config))
			notify(pim, PIM_EVENT_MAPPING_DELETED, &old[i].config);
		pim_rpf_put(old[i].rpf);
	}
	XFREE(MTYPE_PIM_MAPPINGS, old);
}

static void change_rp(struct pim_group *group, struct addr rp)
{
	struct pim_route *star = &group->star, *sg;

	if (addr_is_any(rp)) {
		/* While the Prune can still name the old RP. */
		pim_upstream_leave(star);
		pim_rpf_attach(star, NULL);
	} else {
		pim_rpf_attach(star, pim_rpf_get(group->pim, rp));
		if (star->upstream)
			star->join_due = pim_now(group->pim);
	}

	frr_each (pim_sources, &group->sources, sg) {
		pim_announce_withdraw(sg);
		pim_register_rp_changed(sg);
	}
}

void pim_group_map(struct pim_group *group)
{
	struct pim *pim = group->pim;
	const struct pim_config *config = &pim->config;
	const struct pim_mapping *mapping = pim_mapping_for(pim,
							    group->address);
	struct addr rp = mapping ? mapping->config.address : ADDR_ANY;
	bool switched = group->switch_to_spt;
	struct pim_route *sg;

	group->ssm = pim_is_ssm(pim, group->address);
	group->switch_to_spt = !config->spt_never ||
			       !policy_permits_group(config->spt_never_policy,
						     ADDR_ANY, group->address);
	if (!addr_equal(rp, pim_group_rp(group)))
		change_rp(group, rp);

	/* Traffic would otherwise keep us on the source trees for ever. */
	if (switched && !group->switch_to_spt)
		frr_each (pim_sources, &group->sources, sg)
			pim_keepalive_abandon(sg);
}
