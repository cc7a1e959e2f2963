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
	const struct pim_group *group = route->group;

	if (ifset_is_empty(group->pim->covered) || !group->serving_count)
		return IFSET_EMPTY;
	if (!pim_route_is_star(route))
		return covered_for_source(route);
	return ifset_common(pim_local_receivers(route), group->pim->covered);
}

/* The shared tree is kept for as long as any source may need it. */
static void serve(struct pim_route *sg, struct ifset served)
{
	struct pim_group *group = sg->group;
	bool was_serving = group->serving_count;

	group->serving_count += ifset_is_empty(sg->served) -
				ifset_is_empty(served);
	sg->served = served;
	if (was_serving && !group->serving_count &&
	    !ifset_is_empty(group->pim->covered))
		pim_touch(&group->star);
}

void pim_cover_relieve(struct pim_route *sg, slot_t slot)
{
	if (!ifset_has(pim_covered(sg), slot))
		return;
	serve(sg, ifset_minus(sg->served, ifset_of(slot)));
	pim_touch(sg);
}

void pim_cover_update(struct pim_route *sg)
{
	struct ifset members = ifset_minus(ifset_plus(sg->group->shared.include,
						      pim_include(sg)),
					   sg->group->pim->covered);

	if (sg->flow_expiry == MSEC_NEVER)
		members = IFSET_EMPTY;
	if (!ifset_is_empty(members))
		members = ifset_common(members, pim_inherited_olist_sg(sg));
	serve(sg, ifset_plus(members, pim_covered(sg)));
}

void pim_cover_end(struct pim_route *sg)
{
	serve(sg, IFSET_EMPTY);
}
