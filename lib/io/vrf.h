/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The VRFs that exist: the default one, and Linux's VRF devices as zebra
 * reports them. zebra's VRFs of network namespaces are not among them. To hear
 * of changes, see struct zebra_listener.
 */
#ifndef MCAST_IO_VRF_H
#define MCAST_IO_VRF_H

#include <zebra.h>

#include <lib/typesafe.h>
#include <lib/vrf.h>

PREDECL_RBTREE_UNIQ(live_vrfs);

/* Nothing in it changes: a VRF that is renamed is removed, and then added. */
struct live_vrf {
	struct live_vrfs_item item;
	char name[VRF_NAMSIZ + 1];
	/* Also the index of its device, but for the default VRF. */
	vrf_id_t id;
	/* The kernel's routing table; 0 for the default VRF. */
	uint32_t table;
	/* Whether zebra has mentioned it on the present connection. */
	bool confirmed;
};

const struct live_vrf *live_vrf_default(void);
const struct live_vrf *live_vrf_named(const char *name);

/* The default VRF comes first, and then the others by name. */
const struct live_vrf *live_vrf_next(const struct live_vrf *vrf);
/* In the same order; there need be no VRF of that name. */
const struct live_vrf *live_vrf_after(const char *name);

#define live_vrf_each(vrf)                                                     \
	for (const struct live_vrf *(vrf) = live_vrf_default(); (vrf);         \
	     (vrf) = live_vrf_next(vrf))

static inline bool vrf_name_is_default(const char *name)
{
	return !strcmp(name, VRF_DEFAULT_NAME);
}

/* An interface that does not exist counts as the default VRF's. */
bool live_vrf_has_interface(const struct live_vrf *vrf, const char *name);

/* Confines a new socket to the VRF. Sets errno on failure. */
bool live_vrf_bind(const struct live_vrf *vrf, int fd);

#endif
