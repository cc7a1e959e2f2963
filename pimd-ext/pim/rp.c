// SPDX-License-Identifier: GPL-2.0-or-later
/* What the configuration makes of a group: its RP (4.7.1), or SSM (4.8). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

bool pim_is_ssm(const struct pim *pim, struct addr group)
{
	if (!pim->config.ssm_range)
		return addr_is_default_ssm_group(group);
	return policy_permits_group(pim->config.ssm_range, ADDR_ANY, group);
}

static void change_rp(struct pim_group *group, struct addr rp)
{
	struct pim_route *star = &group->star, *sg;

	pim_neighbor_assign(&star->next_hop, NULL);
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
	bool switched = group->switch_to_spt;
	struct pim_route *sg;
	struct addr rp;

	pim_embedded_rp_update(group);
	rp = pim_rp_for(pim, group->address);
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
