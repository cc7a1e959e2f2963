// SPDX-License-Identifier: GPL-2.0-or-later
/* Interfaces: starting and stopping, and LAN delays (4.3.3). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_IFACE, "PIM interface");

static void negotiate_delays(struct pim_iface *iface)
{
	struct pim_neighbor *neighbor;

	iface->propagation_delay = iface->config.propagation_delay;
	iface->override_interval = iface->config.override_interval;
	iface->suppression_enabled = !iface->config.tracking_support;

	frr_each (pim_neighbors, &iface->neighbors, neighbor) {
		const struct pim_hello *hello = &neighbor->hello;

		if (!hello->has_lan_prune_delay) {
			iface->propagation_delay = DEFAULT_PROPAGATION_DELAY;
			iface->override_interval = DEFAULT_OVERRIDE_INTERVAL;
			iface->suppression_enabled = true;
			return;
		}
		if (hello->propagation_delay > iface->propagation_delay)
			iface->propagation_delay = hello->propagation_delay;
		if (hello->override_interval > iface->override_interval)
			iface->override_interval = hello->override_interval;
		iface->suppression_enabled |= !hello->tracking_support;
	}
}

void pim_iface_review(struct pim_iface *iface)
{
	negotiate_delays(iface);
	pim_dr_update(iface);
}

static slot_t free_slot(const struct pim *pim)
{
	for (slot_t slot = SLOT_REGISTER + 1; slot < SLOT_COUNT; slot++)
		if (!pim->slots[slot] && !ifset_has(pim->retired, slot))
			return slot;
	return SLOT_NONE;
}

static void start(struct pim_iface *iface)
{
	struct pim *pim = iface->pim;

	if (free_slot(pim) == SLOT_NONE)
		pim_settle_now(pim);
	iface->slot = free_slot(pim);
	if (iface->slot == SLOT_NONE) {
		zlog_warn("PIM cannot run on %s: %d interfaces is the limit",
			  iface->link->name, SLOT_COUNT - 1);
		return;
	}
	pim->slots[iface->slot] = iface;
	pim_restart_iface_started(iface);
	/* Adopted entries serve them meanwhile. */
	iface->knows_members = pim->restart.listening;
	iface->since = pim_now(pim);
	pim_notify(pim, (struct pim_event){ .type = PIM_EVENT_INTERFACE_UP,
					    .iface = iface });
}

static void stop(struct pim_iface *iface)
{
	struct pim *pim = iface->pim;

	pim_dr_stop(iface);
	pim->slots[iface->slot] = NULL;
	ifset_add(&pim->retired, iface->slot);
	ifset_remove(&pim->bounded, iface->slot);
	iface->slot = SLOT_NONE;
	iface->since = pim_now(pim);
	pim_sweep(pim);
	pim_notify(pim, (struct pim_event){ .type = PIM_EVENT_INTERFACE_DOWN,
					    .iface = iface });
}

static void speak_as(struct pim_iface *iface, struct addr address)
{
	if (addr_equal(address, iface->address)) {
		pim_hello_update(iface);
		return;
	}
	/* Upstream routers would go on forwarding until our Joins expire. */
	if (addr_is_any(address) && iface->link->up)
		pim_upstream_leave_all(iface->pim, iface);
	pim_hello_stop(iface);
	if (!addr_is_any(address))
		pim_hello_start(iface, address);
}

static void reconcile(struct pim_iface *iface, bool usable)
{
	const struct pim_iface_config *config = &iface->config;
	const struct link *link = iface->link;
	struct pim *pim = iface->pim;
	slot_t old_slot = iface->slot;
	bool speaks;

	if (usable && iface->slot == SLOT_NONE)
		start(iface);
	pim_dr_configure(iface);
	speaks = usable && iface->slot != SLOT_NONE && !config->passive &&
		 !link->loopback;
	speak_as(iface, speaks ? link->primary : ADDR_ANY);
	pim_neighbors_review(iface);
	if (!usable && iface->slot != SLOT_NONE)
		stop(iface);

	ifset_remove(&pim->bounded, iface->slot);
	if (config->boundary || config->boundary_out)
		ifset_add(&pim->bounded, iface->slot);
	pim_iface_review(iface);
	if (iface->slot != old_slot)
		pim_rpfs_resolve(pim);
	else
		pim_rpfs_resolve_soon(pim);
}

struct pim_iface *pim_iface_new(struct pim *pim, const struct link *link,
				const struct pim_iface_config *config)
{
	struct pim_iface *iface = XCALLOC(MTYPE_PIM_IFACE, sizeof(*iface));

	iface->pim = pim;
	iface->link = link;
	iface->slot = SLOT_NONE;
	iface->since = pim_now(pim);
	iface->counters.since = iface->since;
	pim_neighbors_init(&iface->neighbors);
	pim_ifaces_add_tail(&pim->ifaces, iface);
	pim_iface_configure(iface, config);
	return iface;
}

void pim_iface_configure(struct pim_iface *iface,
			 const struct pim_iface_config *config)
{
	iface->config = *config;
	pim_iface_link_changed(iface);
	pim_sweep(iface->pim);
}

void pim_iface_set_learning_time(struct pim_iface *iface, msec_t time)
{
	if (time == iface->learning_time)
		return;
	iface->learning_time = time;
	pim_iface_link_changed(iface);
}

void pim_iface_link_changed(struct pim_iface *iface)
{
	reconcile(iface, link_is_usable(iface->link));
}

void pim_iface_free(struct pim_iface *iface)
{
	reconcile(iface, false);
	pim_ifaces_del(&iface->pim->ifaces, iface);
	XFREE(MTYPE_PIM_IFACE, iface);
}
