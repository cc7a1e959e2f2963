// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Keeps libfrr's interfaces and their addresses equal to zebra's.
 *
 * Two of zebra's own flags serve to mark what the present connection has
 * confirmed: ZEBRA_INTERFACE_ACTIVE, and ZEBRA_IFC_REAL on an address.
 */
#include <zebra.h>

#include <lib/linklist.h>
#include <lib/stream.h>
#include <lib/zclient.h>

#include "lib/io/internal.h"

static int changed(struct interface *ifp)
{
	zebra_report_changed(ifp);
	return 0;
}

static int removed(struct interface *ifp)
{
	/* A listener may yet find it by name, and must not use it. */
	ifp->flags &= ~(uint64_t)(IFF_UP | IFF_RUNNING);
	list_delete_all_node(ifp->connected);
	zebra_report_removed(ifp);
	return 0;
}

void interfaces_init(void)
{
	if_zapi_callbacks(NULL, changed, changed, removed);
}

/*
 * libfrr has made the interface by now, but without its index if another
 * still holds that, as after a rename that zebra was not there to see.
 */
void interface_read_added(struct stream *body, vrf_id_t vrf)
{
	char name[INTERFACE_NAMSIZ + 1] = "";
	struct interface *holder;
	struct interface *ifp;
	ifindex_t ifindex;

	STREAM_GET(name, body, INTERFACE_NAMSIZ);
	STREAM_GETL(body, ifindex);
	ifp = if_lookup_by_name(name, vrf);
	if (!ifp)
		return;

	holder = if_lookup_by_index(ifindex, vrf);
	if (holder && holder != ifp)
		if_destroy_via_zapi(holder);
	if_set_index(ifp, ifindex);
	SET_FLAG(ifp->status, ZEBRA_INTERFACE_ACTIVE);
	zebra_report_changed(ifp);
stream_failure:
	return;
}

static struct connected *find_address(const struct interface *ifp,
				      const struct prefix *local,
				      const struct prefix *peer)
{
	struct connected *address;
	struct listnode *node;

	for (ALL_LIST_ELEMENTS_RO(ifp->connected, node, address))
		if (prefix_same(address->address, local) &&
		    (peer ? prefix_same(address->destination, peer)
			  : !address->destination))
			return address;
	return NULL;
}

static void delete_address(struct interface *ifp, struct connected *address)
{
	listnode_delete(ifp->connected, address);
	connected_free(&address);
}

static void update_address(struct interface *ifp, struct prefix *local,
			   struct prefix *peer, uint8_t flags, bool present)
{
	struct connected *address = find_address(ifp, local, peer);

	if (present) {
		if (!address)
			address = connected_add_by_prefix(ifp, local, peer);
		address->flags = flags;
		address->conf = ZEBRA_IFC_REAL;
	} else if (address) {
		delete_address(ifp, address);
	}
	zebra_report_changed(ifp);
}

/*
 * libfrr's reader ignores the length and the peer. It would lose an address
 * that is given a new length before the old one is deleted.
 */
void interface_read_address(struct stream *body, vrf_id_t vrf, bool present)
{
	struct prefix local = {};
	struct interface *ifp;
	struct prefix peer;
	ifindex_t ifindex;
	uint8_t flags;

	STREAM_GETL(body, ifindex);
	STREAM_GETC(body, flags);
	STREAM_GETC(body, local.family);
	if (local.family != AF_INET && local.family != AF_INET6)
		return;
	STREAM_GET(&local.u.prefix, body, addr_size(local.family));
	STREAM_GETC(body, local.prefixlen);
	peer = local;
	STREAM_GET(&peer.u.prefix, body, addr_size(local.family));

	ifp = if_lookup_by_index(ifindex, vrf);
	if (ifp)
		update_address(ifp, &local,
			       flags & ZEBRA_IFA_PEER ? &peer : NULL, flags,
			       present);
stream_failure:
	return;
}

static void for_each_interface(void (*visit)(struct interface *ifp))
{
	struct interface *next;
	struct interface *ifp;
	struct vrf *vrf;

	RB_FOREACH (vrf, vrf_name_head, &vrfs_by_name)
		RB_FOREACH_SAFE (ifp, if_name_head, &vrf->ifaces_by_name, next)
			visit(ifp);
}

static void mark_stale(struct interface *ifp)
{
	struct connected *address;
	struct listnode *node;

	UNSET_FLAG(ifp->status, ZEBRA_INTERFACE_ACTIVE);
	for (ALL_LIST_ELEMENTS_RO(ifp->connected, node, address))
		address->conf = 0;
}

static void sweep(struct interface *ifp)
{
	struct connected *address;
	struct listnode *node;
	struct listnode *next;

	for (ALL_LIST_ELEMENTS(ifp->connected, node, next, address))
		if (!address->conf)
			delete_address(ifp, address);
	if (!CHECK_FLAG(ifp->status, ZEBRA_INTERFACE_ACTIVE))
		if_destroy_via_zapi(ifp);
}

void interfaces_mark_stale(void)
{
	for_each_interface(mark_stale);
}

void interfaces_sweep(void)
{
	for_each_interface(sweep);
	for_each_interface(zebra_report_changed);
}

static struct zebra_address describe(const struct connected *address)
{
	struct zebra_address result = {
		.local = addr_from_prefix(address->address),
		.subnet = *CONNECTED_PREFIX(address),
	};

	apply_mask(&result.subnet);
	return result;
}

size_t zebra_addresses(const struct interface *ifp, int family,
		       struct zebra_address *addresses, size_t capacity)
{
	static const uint8_t ranks[] = { 0, ZEBRA_IFA_SECONDARY };
	struct connected *address;
	struct listnode *node;
	size_t count = 0;

	for (size_t i = 0; i < array_size(ranks); i++) {
		for (ALL_LIST_ELEMENTS_RO(ifp->connected, node, address)) {
			if (address->address->family != family ||
			    (address->flags & ZEBRA_IFA_SECONDARY) != ranks[i])
				continue;
			if (count < capacity)
				addresses[count] = describe(address);
			count++;
		}
	}
	return count;
}
