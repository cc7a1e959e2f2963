// SPDX-License-Identifier: GPL-2.0-or-later
/* Neighbours, as their Hellos describe them (4.3.2, 4.3.4). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_NEIGHBOR, "PIM neighbor");
DEFINE_MTYPE_STATIC(MCAST, PIM_SECONDARIES, "PIM secondary addresses");

#define MAX_SECONDARIES 64

struct pim_neighbor *pim_neighbor_find(struct pim_iface *iface,
				       struct addr primary)
{
	struct pim_neighbor key;

	key.address = primary;
	return pim_neighbors_find(&iface->neighbors, &key);
}

static struct addr *find_secondary(const struct pim_neighbor *neighbor,
				   struct addr address)
{
	for (size_t i = 0; i < neighbor->secondary_count; i++)
		if (addr_equal(neighbor->secondaries[i], address))
			return &neighbor->secondaries[i];
	return NULL;
}

struct pim_neighbor *pim_neighbor_owning(struct pim_iface *iface,
					 struct addr address)
{
	struct pim_neighbor *neighbor = pim_neighbor_find(iface, address);

	if (neighbor)
		return neighbor;
	frr_each (pim_neighbors, &iface->neighbors, neighbor)
		if (find_secondary(neighbor, address))
			return neighbor;
	return NULL;
}

void pim_neighbor_assign(struct pim_neighbor **reference,
			 struct pim_neighbor *neighbor)
{
	struct pim_neighbor *old = *reference;

	if (neighbor)
		neighbor->references++;
	*reference = neighbor;
	if (old && !--old->references) {
		XFREE(MTYPE_PIM_SECONDARIES, old->secondaries);
		XFREE(MTYPE_PIM_NEIGHBOR, old);
	}
}

static void notify(struct pim_neighbor *neighbor, enum pim_event_type type)
{
	pim_notify(neighbor->iface->pim,
		   (struct pim_event){ .type = type,
				       .iface = neighbor->iface,
				       .neighbor = neighbor });
}

static struct pim_neighbor *neighbor_new(struct pim_iface *iface,
					 struct addr address)
{
	struct pim_neighbor *neighbor = XCALLOC(MTYPE_PIM_NEIGHBOR,
						sizeof(*neighbor));

	neighbor->iface = iface;
	neighbor->address = address;
	neighbor->references = 1;
	neighbor->since = pim_now(iface->pim);
	pim_neighbors_add(&iface->neighbors, neighbor);
	pim_rpfs_resolve_soon(iface->pim);
	return neighbor;
}

/* Most neighbours are nothing to any route, and their churn should be cheap. */
static void sweep_if_in_use(const struct pim_neighbor *neighbor)
{
	if (neighbor->references > 1)
		pim_sweep(neighbor->iface->pim);
}

static void neighbor_drop(struct pim_neighbor *neighbor)
{
	struct pim_iface *iface = neighbor->iface;
	struct pim *pim = iface->pim;

	notify(neighbor, PIM_EVENT_NEIGHBOR_DOWN);
	sweep_if_in_use(neighbor);
	timer_stop(pim->timers, &neighbor->liveness);
	pim_neighbors_del(&iface->neighbors, neighbor);
	neighbor->iface = NULL;
	pim_neighbor_assign(&neighbor, NULL);
	pim_rpfs_resolve_soon(pim);
}

void pim_neighbor_fail(struct pim_neighbor *neighbor)
{
	struct pim_iface *iface = neighbor->iface;

	neighbor_drop(neighbor);
	pim_iface_review(iface);
}

static void liveness_expire(struct timer *timer)
{
	pim_neighbor_fail(container_of(timer, struct pim_neighbor, liveness));
}

bool pim_neighbor_filter_permits(const struct pim_iface *iface,
				 struct addr address)
{
	return policy_permits_source(iface->config.neighbor_filter, address,
				     ADDR_ANY);
}

void pim_neighbors_review(struct pim_iface *iface)
{
	struct pim_neighbor *neighbor;

	frr_each_safe (pim_neighbors, &iface->neighbors, neighbor)
		if (addr_is_any(iface->address) ||
		    !pim_neighbor_filter_permits(iface, neighbor->address))
			neighbor_drop(neighbor);
}

/* 4.3.4: the last neighbour to list an address has it. */
static void claim_secondary(struct pim_neighbor *claimant, struct addr address)
{
	struct pim_iface *iface = claimant->iface;
	struct pim_neighbor *other;

	frr_each (pim_neighbors, &iface->neighbors, other) {
		struct addr *place = find_secondary(other, address);

		if (other == claimant || !place)
			continue;
		*place = other->secondaries[--other->secondary_count];
		pim_warn(
			iface->pim,
			"PIM neighbors %s and %s on %s both claim the address %s",
			addr_str(other->address), addr_str(claimant->address),
			iface->link->name, addr_str(address));
	}
}

static void set_secondaries(struct pim_neighbor *neighbor,
			    struct pim_address_cursor *cursor)
{
	struct addr list[MAX_SECONDARIES], excess;
	size_t count = 0, size;

	while (count < MAX_SECONDARIES &&
	       pim_next_address(cursor, &list[count]))
		if (addr_is_unicast(list[count]) &&
		    !addr_equal(list[count], neighbor->address))
			count++;

	if (pim_next_address(cursor, &excess)) {
		pim_count(neighbor->iface->pim, neighbor->iface, refused);
		pim_warn(
			neighbor->iface->pim,
			"PIM neighbor %s lists more than %d addresses; the rest cannot be next hops",
			addr_str(neighbor->address), MAX_SECONDARIES);
	}

	size = count * sizeof(*list);
	if (count == neighbor->secondary_count &&
	    (!count || !memcmp(list, neighbor->secondaries, size)))
		return;

	XFREE(MTYPE_PIM_SECONDARIES, neighbor->secondaries);
	neighbor->secondary_count = count;
	if (count)
		neighbor->secondaries = memcpy(
			XMALLOC(MTYPE_PIM_SECONDARIES, size), list, size);
	for (size_t i = 0; i < count; i++)
		claim_secondary(neighbor, list[i]);
	pim_rpfs_resolve_soon(neighbor->iface->pim);
}

static void neighbor_update(struct pim_neighbor *neighbor,
			    struct pim_message *message, bool is_new)
{
	const struct pim_hello *hello = &message->hello;
	struct pim_iface *iface = neighbor->iface;
	struct pim *pim = iface->pim;
	bool restarted = !is_new && hello->has_generation_id &&
			 hello->generation_id != neighbor->hello.generation_id;

	if (restarted) {
		neighbor->restarts++;
		neighbor->since = pim_now(pim);
		sweep_if_in_use(neighbor);
	}
	if (is_new || restarted)
		pim_hello_trigger(iface);

	neighbor->hello = *hello;
	set_secondaries(neighbor, &message->addresses);
	neighbor->stranger = pim_neighbor_is_stranger(neighbor);
	timer_start_at(pim->timers, &neighbor->liveness,
		       pim_holdtime_end(pim, hello->holdtime), liveness_expire);
	if (is_new)
		notify(neighbor, PIM_EVENT_NEIGHBOR_UP);
	pim_iface_review(iface);
	if (is_new || restarted)
		pim_bootstrap_prime(neighbor);
}

const char *pim_hello_receive(struct pim_iface *iface, struct addr sender,
			      struct pim_message *message)
{
	struct pim_neighbor *neighbor = pim_neighbor_find(iface, sender);

	if (!pim_neighbor_filter_permits(iface, sender))
		return "the neighbor filter denies the sender";
	if (!message->hello.has_holdtime)
		message->hello.holdtime = DEFAULT_HELLO_HOLDTIME;

	if (!message->hello.holdtime) {
		if (neighbor)
			pim_neighbor_fail(neighbor);
	} else if (neighbor) {
		neighbor_update(neighbor, message, false);
	} else if (pim_neighbors_count(&iface->neighbors) <
		   iface->config.max_neighbors) {
		neighbor_update(neighbor_new(iface, sender), message, true);
	} else {
		pim_count(iface->pim, iface, refused);
		return "the interface has reached its limit on neighbors";
	}
	return NULL;
}
