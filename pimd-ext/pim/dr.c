// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The Designated Router (4.3.2), and changing it without a gap.
 *
 * A router that comes onto a link knows none of its members, so it offers a
 * priority of 0 until they have had the time to report. A router that loses
 * the role covers for its successor: see cover.c.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

/* A successor may have to wait for the next General Query, and its answers. */
#define COVER_TIME SECONDS(140)

uint32_t pim_offered_priority(const struct pim_iface *iface)
{
	return timer_running(&iface->learning) ? 0 : iface->config.dr_priority;
}

/* An IPv6 link-local address is on every link, and so says nothing. */
static bool names_a_subnet(struct addr address)
{
	return addr_is_v4(address) || !addr_is_link_local(address);
}

/* What the addresses of a router have shown so far. */
struct whereabouts {
	bool here;
	bool elsewhere;
};

static void locate(struct whereabouts *router, const struct pim_iface *iface,
		   struct addr address)
{
	if (addr_family(address) != iface->pim->family ||
	    !names_a_subnet(address))
		return;
	if (link_has_subnet_of(iface->link, address))
		router->here = true;
	else
		router->elsewhere = link_is_numbered(iface->link);
}

bool pim_neighbor_is_stranger(const struct pim_neighbor *neighbor)
{
	struct whereabouts router = {};

	locate(&router, neighbor->iface, neighbor->address);
	for (size_t i = 0; i < neighbor->secondary_count; i++)
		locate(&router, neighbor->iface, neighbor->secondaries[i]);
	return router.elsewhere && !router.here;
}

static bool is_from_stranger(const struct pim_iface *iface, struct addr sender,
			     struct pim_address_cursor secondaries)
{
	struct whereabouts router = {};
	struct addr address = sender;

	do
		locate(&router, iface, address);
	while (pim_next_address(&secondaries, &address));
	return router.elsewhere && !router.here;
}

static bool stands(const struct pim_neighbor *neighbor,
		   const struct pim_neighbor *excluded)
{
	return neighbor != excluded && !neighbor->stranger;
}

struct addr pim_elect_dr(struct pim_iface *iface,
			 const struct pim_neighbor *excluded)
{
	struct addr best = iface->link->primary;
	uint32_t best_priority = pim_offered_priority(iface);
	struct pim_neighbor *neighbor;
	bool by_priority = true;

	if (timer_running(&iface->overheard_expiry))
		return iface->overheard;

	frr_each (pim_neighbors, &iface->neighbors, neighbor)
		by_priority &= neighbor->hello.has_dr_priority ||
			       !stands(neighbor, excluded);

	frr_each (pim_neighbors, &iface->neighbors, neighbor) {
		uint32_t priority = neighbor->hello.dr_priority;

		if (!stands(neighbor, excluded))
			continue;
		if (by_priority && priority != best_priority
			    ? priority > best_priority
			    : addr_compare(neighbor->address, best) > 0) {
			best = neighbor->address;
			best_priority = priority;
		}
	}
	return best;
}

static void stop_covering(struct pim_iface *iface)
{
	timer_stop(iface->pim->timers, &iface->cover_end);
	ifset_remove(&iface->pim->covered, iface->slot);
}

static void cover_ended(struct timer *timer)
{
	struct pim_iface *iface = container_of(timer, struct pim_iface,
					       cover_end);

	stop_covering(iface);
	pim_sweep(iface->pim);
}

static void change_role(struct pim_iface *iface, bool i_am_dr)
{
	struct pim *pim = iface->pim;

	iface->i_am_dr = i_am_dr;
	stop_covering(iface);
	if (!i_am_dr && iface->slot != SLOT_NONE) {
		ifset_add(&pim->covered, iface->slot);
		timer_start(pim->timers, &iface->cover_end, COVER_TIME,
			    cover_ended);
	}
	pim_sweep(pim);
}

static void stop_learning(struct pim_iface *iface)
{
	timer_stop(iface->pim->timers, &iface->learning);
	iface->knows_members = true;
	pim_hello_update(iface);
}

/* As when all have just started, and none knows more than we do. */
static bool rivals_all_offer_zero(struct pim_iface *iface)
{
	struct pim_neighbor *neighbor;
	bool any = false;

	frr_each (pim_neighbors, &iface->neighbors, neighbor) {
		if (neighbor->stranger)
			continue;
		if (neighbor->hello.dr_priority)
			return false;
		any = true;
	}
	return any;
}

void pim_dr_update(struct pim_iface *iface)
{
	bool running = iface->slot != SLOT_NONE;
	struct pim *pim = iface->pim;
	struct addr dr;
	bool i_am_dr;

	if (timer_running(&iface->learning) && rivals_all_offer_zero(iface)) {
		/* They are to see our 0 too, and stop waiting. */
		if (iface->hello_owed)
			pim_hello_send(iface);
		stop_learning(iface);
	}

	dr = running ? pim_elect_dr(iface, NULL) : ADDR_ANY;
	i_am_dr = running && addr_equal(dr, iface->link->primary);
	iface->dr_elections += running;
	if (i_am_dr != iface->i_am_dr)
		change_role(iface, i_am_dr);
	if (addr_equal(dr, iface->dr))
		return;

	iface->dr = dr;
	iface->dr_since = pim_now(pim);
	if (running) {
		iface->dr_changes++;
		pim_notify(pim, (struct pim_event){ .type = PIM_EVENT_NEW_DR,
						    .iface = iface });
	}
}

static void learning_ended(struct timer *timer)
{
	struct pim_iface *iface = container_of(timer, struct pim_iface,
					       learning);

	stop_learning(iface);
	pim_dr_update(iface);
}

void pim_dr_configure(struct pim_iface *iface)
{
	msec_t end = iface->since + iface->learning_time;
	struct pim *pim = iface->pim;
	struct pim_neighbor *neighbor;

	if (iface->slot != SLOT_NONE && !iface->knows_members &&
	    pim_now(pim) < end)
		timer_start_at(pim->timers, &iface->learning, end,
			       learning_ended);
	else
		timer_stop(pim->timers, &iface->learning);
	if (!iface->config.stand_in)
		timer_stop(pim->timers, &iface->overheard_expiry);
	frr_each (pim_neighbors, &iface->neighbors, neighbor)
		neighbor->stranger = pim_neighbor_is_stranger(neighbor);
}

void pim_dr_stop(struct pim_iface *iface)
{
	stop_covering(iface);
	timer_stop(iface->pim->timers, &iface->learning);
	timer_stop(iface->pim->timers, &iface->overheard_expiry);
}

static void overheard_expired(struct timer *timer)
{
	pim_dr_update(container_of(timer, struct pim_iface, overheard_expiry));
}

/*
 * One router is enough to remember. If another is left when that one goes, or
 * has yet to say Hello, our first packet draws an Assert from it. That
 * counts even from a stranger, who evidently serves the link.
 */
void pim_dr_overhear(struct pim_iface *iface, struct addr sender,
		     const struct pim_message *message)
{
	struct timer *expiry = &iface->overheard_expiry;
	bool hello = message->type == PIM_HELLO;
	bool known = timer_running(expiry) &&
		     addr_equal(sender, iface->overheard);
	struct pim *pim = iface->pim;
	uint16_t holdtime = hello && message->hello.has_holdtime
				    ? message->hello.holdtime
				    : DEFAULT_HELLO_HOLDTIME;
	msec_t until = pim_now(pim) + SECONDS(holdtime);

	if (!pim_neighbor_filter_permits(iface, sender))
		return;
	if (hello ? is_from_stranger(iface, sender, message->addresses)
		  : message->type != PIM_ASSERT || timer_running(expiry))
		return;
	if (!known && until <= (timer_running(expiry) ? timer_deadline(expiry)
						      : pim_now(pim)))
		return;
	iface->overheard = sender;
	timer_start_at(pim->timers, expiry, until, overheard_expired);
	pim_dr_update(iface);
}
