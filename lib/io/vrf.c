// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * libfrr has a list of VRFs too, but renames its entries without telling, and
 * keeps those that went while zebra was away.
 */
#include <zebra.h>

#include <lib/stream.h>

#include "lib/base/mtype.h"
#include "lib/io/internal.h"

DEFINE_MTYPE_STATIC(MCAST, LIVE_VRF, "Multicast VRF");

static int live_vrf_compare(const struct live_vrf *a, const struct live_vrf *b)
{
	return strcmp(a->name, b->name);
}

DECLARE_RBTREE_UNIQ(live_vrfs, struct live_vrf, item, live_vrf_compare);

static const struct live_vrf default_vrf = { .name = "default" };
static struct live_vrfs_head others = INIT_RBTREE_UNIQ(others);

const struct live_vrf *live_vrf_default(void)
{
	return &default_vrf;
}

static struct live_vrf *find_other(const char *name)
{
	struct live_vrf key;

	if (strlcpy(key.name, name, sizeof(key.name)) >= sizeof(key.name))
		return NULL;
	return live_vrfs_find(&others, &key);
}

const struct live_vrf *live_vrf_named(const char *name)
{
	return vrf_name_is_default(name) ? &default_vrf : find_other(name);
}

const struct live_vrf *live_vrf_next(const struct live_vrf *vrf)
{
	return vrf == &default_vrf ? live_vrfs_const_first(&others)
				   : live_vrfs_const_next(&others, vrf);
}

const struct live_vrf *live_vrf_after(const char *name)
{
	const struct live_vrf *vrf = live_vrf_named(name);
	struct live_vrf key;

	if (vrf)
		return live_vrf_next(vrf);
	strlcpy(key.name, name, sizeof(key.name));
	return live_vrfs_find_gteq(&others, &key);
}

bool live_vrf_has_interface(const struct live_vrf *vrf, const char *name)
{
	const struct live_vrf *other;

	if (if_lookup_by_name(name, vrf->id))
		return true;
	if (vrf != &default_vrf)
		return false;
	frr_each (live_vrfs_const, &others, other)
		if (if_lookup_by_name(name, other->id))
			return false;
	return true;
}

bool live_vrf_bind(const struct live_vrf *vrf, int fd)
{
	return vrf == &default_vrf ||
	       !setsockopt(fd, SOL_SOCKET, SO_BINDTOIFINDEX, &vrf->id,
			   sizeof(vrf->id));
}

static void forget(struct live_vrf *vrf)
{
	zebra_report_vrf(vrf, false);
	live_vrfs_del(&others, vrf);
	XFREE(MTYPE_LIVE_VRF, vrf);
}

/* zebra reports the end of a VRF before that of its device. */
static int disabled(struct vrf *gone)
{
	struct interface *ifp, *next;
	struct live_vrf *vrf;

	if (gone->vrf_id == VRF_DEFAULT)
		return 0;
	RB_FOREACH_SAFE (ifp, if_name_head, &gone->ifaces_by_name, next)
		if_destroy_via_zapi(ifp);
	frr_each_safe (live_vrfs, &others, vrf)
		if (vrf->id == gone->vrf_id)
			forget(vrf);
	return 0;
}

void vrfs_init(void)
{
	vrf_init(NULL, NULL, disabled, NULL);
}

static void update(const struct live_vrf *news)
{
	struct vrf *namesake = vrf_lookup_by_name(news->name);
	struct live_vrf *vrf;

	if (namesake && namesake->vrf_id != news->id)
		vrf_delete(namesake);
	vrf_enable(vrf_get(news->id, news->name));

	frr_each_safe (live_vrfs, &others, vrf)
		if (vrf->id == news->id &&
		    (vrf->table != news->table || live_vrf_compare(vrf, news)))
			forget(vrf);
	vrf = find_other(news->name);
	if (!vrf) {
		vrf = XMALLOC(MTYPE_LIVE_VRF, sizeof(*vrf));
		*vrf = *news;
		live_vrfs_add(&others, vrf);
		zebra_report_vrf(vrf, true);
	}
	vrf->confirmed = true;
}

void vrf_read_added(struct stream *body, vrf_id_t id)
{
	struct live_vrf news = { .id = id };
	struct vrf_data data;

	STREAM_GET(&data, body, sizeof(data));
	STREAM_GET(news.name, body, VRF_NAMSIZ);
	news.table = data.l.table_id;
	if (id != VRF_DEFAULT && *news.name &&
	    !vrf_name_is_default(news.name) && !vrf_is_backend_netns())
		update(&news);
stream_failure:
	return;
}

void vrfs_mark_stale(void)
{
	struct live_vrf *vrf;

	frr_each (live_vrfs, &others, vrf)
		vrf->confirmed = false;
}

void vrfs_sweep(void)
{
	struct live_vrf *vrf;

	frr_each_safe (live_vrfs, &others, vrf)
		if (!vrf->confirmed)
			vrf_delete(vrf_lookup_by_id(vrf->id));
}
