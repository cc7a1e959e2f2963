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

void pim_send_to(struct pim *pim, struct pim_iface *iface,
		 struct wire_writer *out, struct addr source,
		 struct addr destination, uint8_t traffic_class)
{
	struct pim_packet packet = {
		.source = source,
		.destination = destination,
		.traffic_class = traffic_class,
		.bytes = out->start,
		.length = out->length,
	};
	bool on_link = iface && addr_is_multicast(destination);

	pim_seal(out, source, destination);
	pim_count(pim, iface, sent[type_of(out)]);
	pim->ops->send(pim->host, on_link ? iface->link : NULL, &packet);
}

void pim_send_on(struct pim_iface *iface, struct wire_writer *out)
{
	struct pim *pim = iface->pim;

	if (addr_is_any(iface->address))
		return;
	/* 4.3.1: a router that does not know us would drop the message. */
	if (iface->hello_owed && type_of(out) != PIM_HELLO)
		pim_hello_send(iface);
	pim_send_to(pim, iface, out, iface->address,
		    pim_all_routers(pim->family), IPTOS_PREC_INTERNETCONTROL);
}

static const char *receive_on_link(struct pim_iface *iface, struct addr source,
				   struct pim_message *message)
{
	struct pim_neighbor *sender;

	if (message->type == PIM_HELLO)
		return pim_hello_receive(iface, source, message);

	sender = pim_neighbor_find(iface, source);
	if (!sender)
		return "the sender is not a neighbor";
	if (message->type == PIM_JOIN_PRUNE)
		pim_join_prune_receive(iface, source, &message->join_prune);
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
	return receive_on_link(iface, packet->source, message);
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

void pim_receive(struct pim *pim, struct pim_iface *iface,
		 const struct pim_packet *packet)
{
	struct pim_message message;
	enum pim_error error;
	const char *fault;

	if (is_for_others(iface, packet))
		return;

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
