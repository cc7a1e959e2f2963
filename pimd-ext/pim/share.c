// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Who holds how many routes and unwanted flows, so that nobody takes the last.
 *
 * Each counts for the sender that first asked for it, and for that sender's
 * link. A router speaks for many hosts, so its share is larger than any that it
 * can have granted: a flood must not use it up at the next router.
 */
#include <zebra.h>

#include "lib/base/share.h"
#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_HOLDER, "PIM table share");

static const struct {
	unsigned int sender, link;
} leaves_one_in[] = {
	[PIM_SENDER_SOURCE] = { 4, 8 },
	[PIM_SENDER_ROUTER] = { 16, 32 },
};

static int holder_compare(const struct pim_holder *a,
			  const struct pim_holder *b)
{
	if (a->ifindex != b->ifindex)
		return a->ifindex < b->ifindex ? -1 : 1;
	return addr_compare(a->address, b->address);
}

DECLARE_RBTREE_UNIQ(pim_holders, struct pim_holder, in_instance,
		    holder_compare);

void pim_shares_init(struct pim *pim)
{
	pim_holders_init(&pim->holders);
}

static int ifindex_of(struct pim_sender sender)
{
	return sender.iface ? sender.iface->link->ifindex : 0;
}

static struct pim_holder *holder_find(struct pim *pim, int ifindex,
				      struct addr address)
{
	struct pim_holder key;

	key.ifindex = ifindex;
	key.address = address;
	return pim_holders_find(&pim->holders, &key);
}

static struct pim_holder *holder_get(struct pim *pim, int ifindex,
				     struct addr address)
{
	struct pim_holder *holder = holder_find(pim, ifindex, address);

	if (holder)
		return holder;
	holder = XCALLOC(MTYPE_PIM_HOLDER, sizeof(*holder));
	holder->ifindex = ifindex;
	holder->address = address;
	if (!addr_is_any(address))
		holder->link = holder_get(pim, ifindex, ADDR_ANY);
	pim_holders_add(&pim->holders, holder);
	return holder;
}

static void count(struct pim *pim, struct pim_holder *holder, int routes,
		  int unwanted)
{
	for (struct pim_holder *link; holder; holder = link) {
		link = holder->link;
		holder->held[PIM_TABLE_ROUTES] += routes;
		holder->held[PIM_TABLE_UNWANTED] += unwanted;
		if (holder->held[PIM_TABLE_ROUTES] ||
		    holder->held[PIM_TABLE_UNWANTED])
			continue;
		pim_holders_del(&pim->holders, holder);
		XFREE(MTYPE_PIM_HOLDER, holder);
	}
}

void pim_share_charge(struct pim_route *route, bool counted, bool unwanted)
{
	struct pim *pim = route->group->pim;
	int routes = counted - route->counted;
	int flows = unwanted - route->unwanted;

	pim->route_count += routes;
	pim->unwanted_count += flows;
	count(pim, route->holder, routes, flows);
	route->counted = counted;
	route->unwanted = unwanted;
	if (!counted && !unwanted)
		route->holder = NULL;
}

void pim_share_assign(struct pim_route *route, struct pim_sender sender)
{
	struct pim *pim = route->group->pim;

	if (route->holder)
		return;
	route->holder = holder_get(pim, ifindex_of(sender), sender.address);
	count(pim, route->holder, route->counted, route->unwanted);
}

static uint32_t left_in(const struct pim *pim, enum pim_table table)
{
	return table == PIM_TABLE_ROUTES ? pim_routes_left(pim)
					 : pim_unwanted_left(pim);
}

static bool has_share(const struct pim *pim, const struct pim_holder *holder,
		      enum pim_table table, enum pim_sender_role role)
{
	uint32_t own = holder ? holder->held[table] : 0;

	return own && own >= share_of(own + left_in(pim, table), 0,
				      holder->link ? leaves_one_in[role].sender
						   : leaves_one_in[role].link);
}

bool pim_route_may_count(const struct pim_route *sg)
{
	const struct pim *pim = sg->group->pim;

	if (sg->counted)
		return true;
	for (const struct pim_holder *holder = sg->holder; holder;
	     holder = holder->link)
		if (has_share(pim, holder, PIM_TABLE_ROUTES, PIM_SENDER_SOURCE))
			return false;
	return pim_routes_left(pim);
}

/* The sender or its link, if either has its share. */
static const struct pim_holder *sated(struct pim *pim, enum pim_table table,
				      struct pim_sender sender)
{
	const struct pim_holder *holder =
		holder_find(pim, ifindex_of(sender), sender.address)
			?: holder_find(pim, ifindex_of(sender), ADDR_ANY);

	while (holder && !has_share(pim, holder, table, sender.role))
		holder = holder->link;
	return holder;
}

bool pim_share_has_room(struct pim *pim, enum pim_table table,
			struct pim_sender sender)
{
	return left_in(pim, table) && !sated(pim, table, sender);
}

void pim_share_refuse(struct pim *pim, enum pim_table table,
		      struct pim_sender sender, struct addr source,
		      struct addr group)
{
	bool routes = table == PIM_TABLE_ROUTES;
	const char *what = routes ? "routes" : "unwanted flows";
	const char *link = sender.iface ? sender.iface->link->name
					: "the links without PIM";
	const struct pim_holder *holder = sated(pim, table, sender);
	struct pim_shortage shortage = { .time = pim_now(pim) };

	pim->counters.refused++;
	if (!holder || !left_in(pim, table)) {
		pim_warn(
			pim,
			"No PIM state for (%s,%s): the limit of %u %s is reached",
			addr_str(source), addr_str(group),
			routes ? pim->config.max_routes
			       : pim->config.max_unwanted_flows,
			what);
		return;
	}
	strlcpy(shortage.holder, holder->link ? addr_str(sender.address) : link,
		sizeof(shortage.holder));
	pim_warn(
		pim,
		"No PIM state for (%s,%s): the share of %s in the %s is reached",
		addr_str(source), addr_str(group), shortage.holder, what);
	if (routes)
		pim->shortage = shortage;
}
