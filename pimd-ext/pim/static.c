// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Static routes: forwarding that is configured, not asked for. They are laid
 * over the entry that PIM wants, and cause no message.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_STATIC, "Static multicast routes");

/* Runs over the routes that have exactly this source and group. */
#define each_static(pim, source, group, route)                                 \
	for (const struct pim_static_route *(route) =                          \
		     first_static(pim, source, group);                         \
	     is_static_for(pim, route, source, group); (route)++)

static int compare_flow(const struct pim_static_route *route,
			struct addr source, struct addr group)
{
	return addr_compare(route->group, group)
		       ?: addr_compare(route->source, source);
}

static int compare_routes(const void *left, const void *right)
{
	const struct pim_static_route *a = left, *b = right;

	return compare_flow(a, b->source, b->group)
		       ?: strcmp(a->input, b->input);
}

static const struct pim_static_route *
first_static(const struct pim *pim, struct addr source, struct addr group)
{
	size_t low = 0, high = pim->static_route_count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (compare_flow(&pim->static_routes[middle], source, group) <
		    0)
			low = middle + 1;
		else
			high = middle;
	}
	return low < pim->static_route_count ? &pim->static_routes[low] : NULL;
}

static bool is_static_for(const struct pim *pim,
			  const struct pim_static_route *route,
			  struct addr source, struct addr group)
{
	return route && route < pim->static_routes + pim->static_route_count &&
	       !compare_flow(route, source, group);
}

bool pim_has_static_route(const struct pim *pim, struct addr source,
			  struct addr group)
{
	return is_static_for(pim, first_static(pim, source, group), source,
			     group);
}

void pim_static_routes_set(struct pim *pim,
			   const struct pim_static_route *routes, size_t count)
{
	XFREE(MTYPE_PIM_STATIC, pim->static_routes);
	pim->static_route_count = count;
	if (!count)
		return;

	pim->static_routes = XMALLOC(MTYPE_PIM_STATIC, count * sizeof(*routes));
	memcpy(pim->static_routes, routes, count * sizeof(*routes));
	qsort(pim->static_routes, count, sizeof(*routes), compare_routes);
	for (size_t i = 0; i < count; i++)
		if (!addr_is_any(routes[i].source))
			pim_route_get(pim, routes[i].source, routes[i].group);
}

static slot_t slot_named(const struct pim *pim, const char *name)
{
	const struct pim_iface *iface;

	frr_each (pim_ifaces_const, &pim->ifaces, iface)
		if (!strcmp(iface->link->name, name))
			return iface->slot;
	return SLOT_NONE;
}

static struct ifset outputs_of(const struct pim *pim, struct addr source,
			       struct addr group, slot_t iif)
{
	const struct pim_iface *input = pim_iface_at(pim, iif);
	struct ifset outputs = IFSET_EMPTY;

	each_static (pim, source, group, route)
		if (input && !strcmp(route->input, input->link->name))
			ifset_add(&outputs, slot_named(pim, route->output));
	return outputs;
}

struct ifset pim_static_olist(const struct pim_route *sg, slot_t iif)
{
	const struct pim *pim = sg->group->pim;
	struct addr group = sg->group->address;

	return ifset_plus(outputs_of(pim, sg->source, group, iif),
			  outputs_of(pim, ADDR_ANY, group, iif));
}

static bool forwards_from(const struct pim_route *sg, slot_t iif)
{
	return !ifset_is_empty(pim_static_olist(sg, iif));
}

/* An entry has one input. PIM's is kept wherever a static route allows. */
static slot_t choose_input(const struct pim_route *sg,
			   const struct pim_entry *entry)
{
	const struct pim *pim = sg->group->pim;
	slot_t named = SLOT_NONE;

	each_static (pim, sg->source, sg->group->address, route) {
		slot_t slot = slot_named(pim, route->input);

		if (named == SLOT_NONE ||
		    (slot != SLOT_NONE && slot == entry->iif))
			named = slot;
	}
	if (named != SLOT_NONE)
		return named;
	if (forwards_from(sg, entry->iif) || !forwards_from(sg, sg->arrival) ||
	    (sg->spt_bit && !ifset_is_empty(entry->oifs)))
		return entry->iif;
	return sg->arrival;
}

void pim_static_apply(const struct pim_route *sg, struct pim_entry *entry)
{
	slot_t iif = choose_input(sg, entry);

	if (iif != entry->iif) {
		/* PIM has nothing to learn from packets that are off its trees.
		 */
		ifset_remove(&entry->oifs, SLOT_REGISTER);
		entry->iif = iif;
	}
	entry->oifs = ifset_plus(entry->oifs, pim_static_olist(sg, iif));
	ifset_remove(&entry->oifs, iif);
}
