// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Spreading routes over next hops of equal cost.
 *
 * Each neighbour has a score for each route, and the highest wins. The loss of
 * one then moves only its own routes, and routers that share a link and its
 * neighbours choose alike, which spares them Asserts.
 */
#include <zebra.h>

#include <lib/jhash.h>

#include "pimd-ext/pim/internal.h"

static uint32_t score(const struct pim_route *route,
		      const struct pim_neighbor *neighbor)
{
	uint32_t flow = addr_hash(route->source,
				  addr_hash(route->group->address, 0));

	return addr_hash(neighbor->address, flow);
}

/* Unnumbered links to one router all have the same neighbour address. */
static uint32_t tie_breaker(const struct pim_route *route,
			    const struct pim_neighbor *neighbor)
{
	return jhash_2words(score(route, neighbor),
			    neighbor->iface->link->ifindex, 0);
}

static bool is_better(const struct pim_route *route,
		      const struct pim_neighbor *a,
		      const struct pim_neighbor *b)
{
	if (pim_was_input(route, a->iface) != pim_was_input(route, b->iface))
		return pim_was_input(route, a->iface);
	if (addr_equal(a->address, b->address))
		return tie_breaker(route, a) > tie_breaker(route, b);
	return score(route, a) > score(route, b);
}

static struct pim_neighbor *choose(const struct pim_route *route)
{
	const struct pim_config *config = &route->group->pim->config;
	const struct pim_rpf *rpf = route->rpf;
	struct pim_neighbor *best = NULL;

	if (!config->ecmp || !rpf || rpf->connected || rpf->route.local)
		return NULL;
	for (size_t i = 0; i < rpf->choice_count; i++) {
		struct pim_neighbor *neighbor = rpf->choices[i];

		if (!neighbor->iface ||
		    pim_boundary_blocks_input(route, neighbor->iface->slot))
			continue;
		/* A move may cost packets, so it needs a reason. */
		if (neighbor == route->next_hop && !config->ecmp_rebalance)
			return neighbor;
		if (!best || is_better(route, neighbor, best))
			best = neighbor;
	}
	return best;
}

void pim_ecmp_update(struct pim_route *route)
{
	pim_neighbor_assign(&route->next_hop, choose(route));
}
