// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Who holds how much of each table, so that nobody takes the last of one.
 *
 * A link leaves a quarter of the room that it finds to the other links, and a
 * host leaves an eighth of its link's to the other hosts. A record counts for
 * the host that caused it, whoever keeps it alive afterwards. A host is only
 * an address, so one that forges many is held by its link's share alone.
 */
#include "lib/base/mtype.h"
#include "lib/base/share.h"
#include "pimd-ext/membership/internal.h"

DEFINE_MTYPE_STATIC(MCAST, MEMBER_HOST, "IGMP/MLD host");

#define LINK_LEAVES_ONE_IN 4
#define HOST_LEAVES_ONE_IN 8

/* It exists while it holds anything. */
struct membership_host {
	struct membership_hosts_item by_address;
	struct addr address;
	uint32_t held[TABLE_COUNT];
};

static int host_order(const struct membership_host *a,
		      const struct membership_host *b)
{
	return addr_compare(a->address, b->address);
}

DECLARE_RBTREE_UNIQ(membership_hosts, struct membership_host, by_address,
		    host_order);

static struct membership_host *host_find(struct membership_interface *iface,
					 struct addr address)
{
	struct membership_host key;

	key.address = address;
	return membership_hosts_find(&iface->hosts, &key);
}

void share_init(struct membership_interface *iface)
{
	membership_hosts_init(&iface->hosts);
}

struct membership_host *share_holder(struct membership_interface *iface,
				     struct addr address)
{
	struct membership_host *host = host_find(iface, address);

	if (!host) {
		host = XCALLOC(MTYPE_MEMBER_HOST, sizeof(*host));
		host->address = address;
		membership_hosts_add(&iface->hosts, host);
	}
	return host;
}

void share_count(struct membership_interface *iface,
		 struct membership_host *host, enum membership_table table,
		 int change)
{
	static const uint32_t nothing[TABLE_COUNT];

	iface->membership->held[table] += change;
	iface->held[table] += change;
	if (!host)
		return;
	host->held[table] += change;
	if (!memcmp(host->held, nothing, sizeof(nothing))) {
		membership_hosts_del(&iface->hosts, host);
		XFREE(MTYPE_MEMBER_HOST, host);
	}
}

static uint32_t link_share(const struct membership_interface *iface,
			   enum membership_table table, uint32_t limit)
{
	return share_of(limit,
			iface->membership->held[table] - iface->held[table],
			LINK_LEAVES_ONE_IN);
}

/* Each entry needs a route, though those of several links may be one. */
static uint32_t link_share_of_routes(const struct membership_interface *iface)
{
	const struct membership *membership = iface->membership;
	uint64_t room = (uint64_t)iface->held[TABLE_ENTRIES] +
			membership->ops->routes_left(membership->host);

	return share_of(MIN(room, UINT32_MAX), 0, LINK_LEAVES_ONE_IN);
}

static uint32_t held_by(struct membership_interface *iface, struct addr address,
			enum membership_table table)
{
	const struct membership_host *host = host_find(iface, address);

	return host ? host->held[table] : 0;
}

static bool host_has_share(uint32_t own, uint32_t all, uint32_t limit)
{
	return own >= share_of(limit, all - own, HOST_LEAVES_ONE_IN);
}

enum membership_bound share_bound(struct membership_interface *iface,
				  struct addr host, enum membership_table table)
{
	const struct membership *membership = iface->membership;
	const struct membership_config *config = &membership->config;
	bool groups = table == TABLE_GROUPS;
	uint32_t limit = groups ? config->max_groups : config->max_entries;
	uint32_t link_limit = groups ? iface->config.max_groups : UINT32_MAX;
	uint32_t share = link_share(iface, table, limit);

	if (membership->held[table] >= limit ||
	    iface->held[table] >= link_limit)
		return BOUND_LIMIT;
	if (table == TABLE_ENTRIES)
		share = MIN(share, link_share_of_routes(iface));
	if (iface->held[table] >= share)
		return BOUND_LINK_SHARE;
	return host_has_share(held_by(iface, host, table), iface->held[table],
			      MIN(share, link_limit))
		       ? BOUND_HOST_SHARE
		       : BOUND_NONE;
}

/* Hosts are not counted for each group, so all of its entries may be here. */
enum membership_bound share_bound_on_sources(struct membership_group *group,
					     struct addr host)
{
	uint32_t limit = group->iface->config.max_group_sources;
	uint32_t all = membership_sources_count(&group->sources);
	uint32_t own = held_by(group->iface, host, TABLE_ENTRIES);

	if (all >= limit)
		return BOUND_LIMIT;
	return host_has_share(MIN(own, all), all, limit) ? BOUND_HOST_SHARE
							 : BOUND_NONE;
}
