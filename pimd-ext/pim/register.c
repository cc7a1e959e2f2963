// SPDX-License-Identifier: GPL-2.0-or-later
/* The DR's side of registering (4.4.1). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

/* The rate of a flow's Registers is averaged over this time. */
#define REGISTER_WINDOW SECONDS(5)

static void enter(struct pim_route *sg, enum pim_register_state state);

/* An address that the RP can answer, in the source's subnet if there is one. */
static struct addr routable_address(const struct link *link, struct addr source)
{
	struct addr found = ADDR_ANY;

	for (size_t i = 0; i < link->address_count; i++) {
		const struct link_address *address = &link->addresses[i];

		if (!addr_is_unicast(address->local) ||
		    addr_is_link_local(address->local))
			continue;
		if (addr_in_prefix(source, &address->subnet))
			return address->local;
		if (addr_is_any(found))
			found = address->local;
	}
	return found;
}

struct addr pim_routable_address(struct pim *pim, struct addr near)
{
	struct addr address = ADDR_ANY;
	struct pim_iface *iface;

	frr_each (pim_ifaces, &pim->ifaces, iface)
		if (addr_is_any(address) && iface->slot != SLOT_NONE)
			address = routable_address(iface->link, near);
	return address;
}

static struct addr register_source(struct pim_iface *facing, struct addr source)
{
	struct pim *pim = facing->pim;
	struct addr address = routable_address(facing->link, source);
	const struct pim_rpf *configured = pim->register_source;

	if (configured && (configured->route.local || !configured->answered))
		return configured->address;
	if (configured)
		pim_warn(
			pim,
			"Not registering from %s, which is not an address of ours",
			addr_str(configured->address));
	return addr_is_any(address) ? pim_routable_address(pim, source)
				    : address;
}

static void send_to_rp(const struct pim_route *sg, struct wire_writer *out,
		       uint8_t traffic_class)
{
	struct pim *pim = sg->group->pim;
	struct pim_iface *iface = pim_iface_at(pim, pim_source_slot(sg));
	struct pim_packet envelope = {
		.source = register_source(iface, sg->source),
		.destination = pim_group_rp(sg->group),
		.traffic_class = traffic_class,
	};

	if (sg->group->shared.i_am_rp) {
		pim_anycast_send(pim, sg->source, sg->group->address, out,
				 envelope);
		return;
	}
	if (addr_is_any(envelope.source)) {
		pim_warn(
			pim,
			"Cannot register (%s,%s): no PIM interface has a routable address",
			addr_str(sg->source), addr_str(sg->group->address));
		return;
	}
	pim_send_unicast(pim, iface, out, envelope);
}

/* An RP that never says stop would have every packet pass through the daemon.
 */
static void spend_budget(struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;
	uint16_t window = pim_now(pim) / REGISTER_WINDOW;
	uint32_t rate = pim->config.max_register_rate;

	if (window != sg->register_window)
		sg->registers_sent = 0;
	sg->register_window = window;
	/* One more, for the packet on the window's edge. */
	if (!rate || sg->registers_sent++ <=
			     (uint64_t)rate * REGISTER_WINDOW / SECONDS(1))
		return;
	pim_warn(
		pim,
		"Pausing the Registers of (%s,%s): they pass the register-rate-limit of %u a second, and the RP %s has not stopped them",
		addr_str(sg->source), addr_str(sg->group->address), rate,
		addr_str(pim_group_rp(sg->group)));
	sg->registers_sent = 0;
	sg->registers_paused = true;
	enter(sg, PIM_REGISTER_JOIN_PENDING);
	pim_touch(sg);
}

void pim_register_data(struct pim_route *sg, const uint8_t *data,
		       const struct ip_header *header)
{
	uint8_t buffer[MAX_MESSAGE_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	if (sg->register_state != PIM_REGISTER_JOIN || header->ttl <= 1 ||
	    sg->entry.iif != pim_rpf_interface(sg))
		return;
	pim_encode_register(&out, data,
			    header->header_length + header->payload_length);
	if (out.overrun)
		return;
	ip_set_ttl(buffer + PIM_REGISTER_HEADER_SIZE, header, header->ttl - 1);
	/* Prune first: the shared tree's copy would pass for the program's. */
	if (pim_source_is_own(sg))
		pim_outbox_flush(sg->group->pim);
	send_to_rp(sg, &out, header->traffic_class);
	spend_budget(sg);
}

static void send_null_register(const struct pim_route *sg)
{
	uint8_t buffer[64];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	pim_encode_null_register(&out, sg->source, sg->group->address);
	send_to_rp(sg, &out, IPTOS_PREC_INTERNETCONTROL);
}

static void enter(struct pim_route *sg, enum pim_register_state state)
{
	struct pim *pim = sg->group->pim;
	msec_t suppression = pim->config.register_suppression_time;
	msec_t probe = pim->config.register_probe_time;

	sg->register_state = state;
	sg->register_stop_expiry = MSEC_NEVER;
	if (state == PIM_REGISTER_PRUNE || state == PIM_REGISTER_NO_INFO)
		sg->registers_paused = false;
	if (state == PIM_REGISTER_PRUNE) {
		sg->register_stop_expiry = pim_now(pim) - probe +
					   rng_between(&pim->rng,
						       suppression / 2,
						       suppression * 3 / 2);
	} else if (state == PIM_REGISTER_JOIN_PENDING) {
		sg->register_stop_expiry = pim_now(pim) + probe;
		send_null_register(sg);
	}
}

/* Figure 1. */
void pim_register_update(struct pim_route *sg, msec_t now)
{
	if (!pim_could_register(sg))
		enter(sg, PIM_REGISTER_NO_INFO);
	else if (sg->register_state == PIM_REGISTER_NO_INFO)
		enter(sg, PIM_REGISTER_JOIN);
	else if (now >= sg->register_stop_expiry)
		enter(sg, sg->register_state == PIM_REGISTER_PRUNE
				  ? PIM_REGISTER_JOIN_PENDING
				  : PIM_REGISTER_JOIN);
}

void pim_register_rp_changed(struct pim_route *sg)
{
	sg->registered_expiry = MSEC_NEVER;
	if (sg->register_state != PIM_REGISTER_NO_INFO)
		enter(sg, PIM_REGISTER_JOIN);
}

static void stop_registering(struct pim_route *sg)
{
	if (sg->register_state != PIM_REGISTER_JOIN &&
	    sg->register_state != PIM_REGISTER_JOIN_PENDING)
		return;
	enter(sg, PIM_REGISTER_PRUNE);
	pim_touch(sg);
}

const char *pim_register_stop_receive(struct pim *pim, struct addr sender,
				      const struct pim_register_stop *stop)
{
	struct pim_group *group = pim_group_find(pim, stop->group);
	struct pim_route *sg;

	if (!group)
		return NULL;
	/* 6.2 */
	if (!addr_equal(sender, pim_group_rp(group)) &&
	    !pim_anycast_has_member(pim, pim_group_rp(group), sender))
		return "the sender is not the group's RP";

	if (addr_is_any(stop->source)) {
		frr_each (pim_sources, &group->sources, sg)
			stop_registering(sg);
		return NULL;
	}
	sg = pim_route_find(pim, stop->source, stop->group);
	if (sg)
		stop_registering(sg);
	return NULL;
}
