// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Covering for a new DR, which has yet to learn the members and join the trees.
 *
 * The last one goes on with each flow that it was sending to the link's
 * members, until that flow shows up there from another router. It takes no part
 * in Asserts for them, since it might win and never be relieved.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

#define STRAY_REPORT_INTERVAL SECONDS(3)

/* The host would not report that again so soon. */
static bool was_doubled_at(const struct pim_route *sg, slot_t slot)
{
	return sg->last_stray.slot == slot &&
	       SECONDS(sg->last_stray.second + 1) + STRAY_REPORT_INTERVAL >
		       sg->group->pim->slots[slot]->dr_since;
}

static bool is_wanted_at(const struct pim_route *sg, slot_t slot)
{
	const struct pim_branch *branch = pim_branch_find(sg, slot);

	if (was_doubled_at(sg, slot))
		return false;
	if (branch && branch->local != INTEREST_NONE)
		return branch->local == INTEREST_INCLUDE;
	return ifset_has(sg->group->shared.members, slot);
}

static struct ifset covered_for_source(const struct pim_route *sg)
{
	const struct pim *pim = sg->group->pim;
	struct ifset set = {};

	if (sg->flow_expiry == MSEC_NEVER)
		return set;
	ifset_each (pim->covered, slot)
		if (ifset_has(sg->served, slot) && is_wanted_at(sg, slot) &&
		    !pim_boundary_on_output(pim->slots[slot], sg->source,
					    sg->group->address))
			ifset_add(&set, slot);
	return set;
}

struct ifset pim_covered(const struct pim_route *route)
{
	struct ifset members;
	const struct pim_route *sg;

	if (ifset_is_empty(route->group->pim->covered))
		return IFSET_EMPTY;
	if (!pim_route_is_star(route))
		return covered_for_source(route);

	/* One is enough to keep the shared tree. */
	members = ifset_common(pim_local_receivers(route),
			       route->group->pim->covered);
	if (ifset_is_empty(members))
		return members;
	frr_each (pim_sources_const, &route->group->sources, sg) {
		struct ifset set = ifset_common(covered_for_source(sg),
						members);

		if (!ifset_is_empty(set))
			return set;
	}
	return IFSET_EMPTY;
}

void pim_cover_relieve(struct pim_route *sg, slot_t slot)
{
	if (!ifset_has(pim_covered(sg), slot))
		return;
	ifset_remove(&sg->served, slot);
	pim_touch(sg);
	pim_touch(&sg->group->star);
}

void pim_cover_update(struct pim_route *sg)
{
	struct ifset links = sg->group->pim->covered;
	struct ifset before = ifset_common(sg->served, links);
	struct ifset covered = pim_covered(sg);
	struct ifset members = ifset_minus(
		ifset_plus(sg->group->shared.include, pim_include(sg)), links);

	if (!ifset_is_empty(members))
		members = ifset_common(members, pim_inherited_olist_sg(sg));
	sg->served = ifset_plus(members, covered);
	if (!ifset_equal(before, covered))
		pim_touch(&sg->group->star);
}
