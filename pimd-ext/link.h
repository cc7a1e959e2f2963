/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the PIM and membership engines have in common: links and listeners. */
#ifndef MCAST_PIMD_LINK_H
#define MCAST_PIMD_LINK_H

#include "lib/base/addr.h"

#define LINK_IPV6_ADDRESSES 8

struct link_address {
	struct addr local;
	/* The peer's prefix where the address has one. */
	struct prefix subnet;
};

/*
 * One interface as the system has it, for one family. The host owns it, keeps
 * it in place while an engine refers to it, and tells the engine of changes.
 */
struct link {
	char name[IFNAMSIZ];
	/* Zero while the interface does not exist. */
	int ifindex;
	bool up;
	bool loopback;
	unsigned int mtu;
	/*
	 * The source of our messages: the first IPv4 address, or a link-local
	 * IPv6 one. ADDR_ANY while there is none.
	 */
	struct addr primary;
	/* All of the interface's own. The primary may be borrowed instead. */
	struct link_address *addresses;
	size_t address_count;

	/* The rest is for IPv4 over IPv6 next hops. */
	/* The link has no IPv4 address, so its only one is the loopback's. */
	bool unnumbered;
	struct addr ipv6_addresses[LINK_IPV6_ADDRESSES];
	size_t ipv6_address_count;
};

/*
 * What the hosts on a link want of one (S,G), or of (*,G). These are the
 * local_receiver_include() and local_receiver_exclude() of RFC 7761 4.1.5.
 */
enum interest {
	INTEREST_NONE,
	INTEREST_INCLUDE,
	/* Only for a source, and only beside INTEREST_INCLUDE for (*,G). */
	INTEREST_EXCLUDE,
};

/* Whether a protocol can speak on the link. */
static inline bool link_is_usable(const struct link *link)
{
	return link->ifindex && link->up && !addr_is_any(link->primary);
}

static inline bool link_has_address(const struct link *link, struct addr addr)
{
	for (size_t i = 0; i < link->address_count; i++)
		if (addr_equal(link->addresses[i].local, addr))
			return true;
	return !addr_is_any(addr) && addr_equal(link->primary, addr);
}

static inline bool link_has_subnet_of(const struct link *link, struct addr addr)
{
	for (size_t i = 0; i < link->address_count; i++)
		if (addr_in_prefix(addr, &link->addresses[i].subnet))
			return true;
	return false;
}

/* Whether its hosts can have addresses without a route for each. */
static inline bool link_is_numbered(const struct link *link)
{
	for (size_t i = 0; i < link->address_count; i++)
		if (!is_host_route(&link->addresses[i].subnet) &&
		    !addr_is_link_local(link->addresses[i].local))
			return true;
	return false;
}

#endif
