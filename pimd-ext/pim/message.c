// SPDX-License-Identifier: GPL-2.0-or-later
/* Messages in and out: checks on the sender, dispatch and counting. */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

/* Below this MTU, IPv4 fragments our messages rather than we split them. */
#define MIN_MESSAGE_SIZE 256

struct wire_writer pim_link_writer(const struct pim_iface *iface,
				   uint8_t buffer[MAX_MESSAGE_SIZE])
{
	size_t header = ip_header_size(iface->pim->family);
	size_t mtu = iface->link->mtu;

	if (mtu > UINT16_MAX)
		mtu = UINT16_MAX;
	if (mtu < header + MIN_MESSAGE_SIZE)
		return wire_writer(buffer, MIN_MESSAGE_SIZE);
	return wire_writer(buffer, mtu - header);
}

static enum pim_type type_of(const struct wire_writer *out)
{
	return out->start[0] & 0xf;
}

static void send_packet(struct pim *pim, struct pim_iface *iface,
			const struct link *link, struct wire_writer *out,
			struct pim_packet packet)
{
	packet.bytes = out->start;
	packet.length = out->length;
	pim_seal(out, packet.source, packet.destination);
	pim_count(pim, iface, sent[type_of(out)]);
	pim->ops->send(pim->host, link, &packet);
}

void pim_send_unicast(struct pim *pim, struct pim_iface *iface,
		      struct wire_writer *out, struct pim_packet envelope)
{
	send_packet(pim, iface, NULL, out, envelope);
}

void pim_send_to_neighbor(struct pim_iface *iface, struct wire_writer *out,
			  struct addr destination)
{
	struct pim_packet envelope = {
		.source = iface->address,
		.destination = destination,
		.traffic_class = IPTOS_PREC_INTERNETCONTROL,
		.ttl = 1,
	};

	if (addr_is_any(iface->address))
		return;
	/* 4.3.1: a router that does not know us would drop the message. */
	if (iface->hello_owed && type_of(out) != PIM_HELLO)
		pim_hello_send(iface);
	send_packet(iface->pim, iface, iface->link, out, envelope);
}

void pim_send_on(struct pim_iface *iface, struct wire_writer *out)
{
	pim_send_to_neighbor(iface, out, pim_all_routers(iface->pim->family));
}

static const char *receive_on_link(struct pim_iface *iface,
				   const struct pim_packet *packet,
				   struct pim_message *message)
{
	struct pim_neighbor *sender;

	if (message->type == PIM_HELLO)
		return pim_hello_receive(iface, packet->source, message);

	sender = iface ? pim_neighbor_find(iface, packet->source) : NULL;
	if (!sender)
		return "the sender is not a neighbor";
	if (message->type == PIM_BOOTSTRAP)
		return pim_bootstrap_receive(sender, packet,
					     &message->bootstrap);
	if (message->type == PIM_JOIN_PRUNE)
		pim_join_prune_receive(iface, packet->source,
				       &message->join_prune);
	else
		pim_assert_receive(sender, &message->assertion);
	return NULL;
}

static const char *dispatch(struct pim *pim, struct pim_iface *iface,
			    const struct pim_packet *packet,
			    struct pim_message *message)
{
	if (message->type == PIM_REGISTER)
		return pim_register_receive(pim, iface, packet,
					    &message->registration);
	if (message->type == PIM_REGISTER_STOP)
		return pim_register_stop_receive(pim, packet->source,
						 &message->register_stop);
	if (message->type == PIM_CANDIDATE_RP)
		return pim_advertisement_receive(pim, iface,
						 &message->advertisement);
	return receive_on_link(iface, packet, message);
}

/* Multicast on a link where we do not speak, or our own looped back. */
static bool is_for_others(const struct pim_iface *iface,
			  const struct pim_packet *packet)
{
	if (!addr_is_multicast(packet->destination))
		return false;
	return !iface || addr_is_any(iface->address) ||
	       link_has_address(iface->link, packet->source);
}

static void overhear(struct pim_iface *iface, const struct pim_packet *packet)
{
	struct pim_message message;

	if (iface && iface->config.stand_in && iface->slot != SLOT_NONE &&
	    !link_has_address(iface->link, packet->source) &&
	    !pim_decode(iface->pim->family, packet, &message))
		pim_dr_overhear(iface, packet->source, &message);
}

void pim_receive(struct pim *pim, struct pim_iface *iface,
		 const struct pim_packet *packet)
{
	struct pim_message message;
	enum pim_error error;
	const char *fault;

	if (is_for_others(iface, packet)) {
		overhear(iface, packet);
		return;
	}

	error = pim_decode(pim->family, packet, &message);
	pim_count(pim, iface, received[message.type]);
	if (error == PIM_ERROR_CHECKSUM)
		pim_count(pim, iface, checksum_errors);
	else if (error && error != PIM_ERROR_TYPE)
		pim_count(pim, iface, format_errors);

	fault = error ? pim_error_text(error)
		      : dispatch(pim, iface, packet, &message);
	if (!fault)
		return;
	pim_count(pim, iface, errors[message.type]);
	pim_warn(pim, "Dropped a PIM %s from %s%s%s: %s",
		 pim_type_name(message.type), addr_str(packet->source),
		 iface ? " on " : "", iface ? iface->link->name : "", fault);
}
