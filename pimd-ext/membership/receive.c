/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The checks that a packet passes, whole, before it may change anything. */
#include "pimd-ext/membership/internal.h"

static bool is_on_link(const struct membership_interface *iface,
		       struct addr source)
{
	return addr_is_unicast(source) &&
	       link_has_subnet_of(iface->link, source);
}

static bool source_is_acceptable(const struct membership_interface *iface,
				 const struct membership_message *message,
				 struct addr source)
{
	bool verify = iface->config.verify_source_subnet;

	/* RFC 3810 5.1.14 and 5.2.13, which rule out the unspecified address.
	 */
	if (message->family == AF_INET6)
		return addr_family(source) == AF_INET6 &&
		       addr_is_link_local(source) &&
		       (!verify || is_on_link(iface, source));

	/* No stranger, nor a switch that queries from 0.0.0.0, is elected. */
	if (membership_is_query(message->kind))
		return is_on_link(iface, source);

	/* RFC 3376 4.2.13 and 9.2 */
	if (addr_is_any(source))
		return true;
	return verify ? is_on_link(iface, source) : addr_is_unicast(source);
}

static enum membership_fault
check_envelope(const struct membership_interface *iface,
	       const struct membership_packet *packet,
	       const struct membership_message *message)
{
	if (packet->hop_limit != 1)
		return FAULT_HOP_LIMIT;
	if (iface->config.require_router_alert && !packet->router_alert)
		return FAULT_ROUTER_ALERT;
	if (!source_is_acceptable(iface, message, packet->source))
		return FAULT_SOURCE;
	if (!addr_is_multicast(packet->destination) &&
	    !link_has_address(iface->link, packet->destination))
		return FAULT_DESTINATION;
	return FAULT_NONE;
}

void membership_receive(struct membership_interface *iface,
			const struct membership_packet *packet)
{
	struct membership_message message;
	enum membership_fault fault;
	bool own = link_has_address(iface->link, packet->source);

	if (!membership_interface_active(iface))
		return;
	fault = membership_decode(iface->membership->family, packet, &message);
	if (!fault && message.kind != KIND_UNKNOWN)
		fault = check_envelope(iface, packet, &message);
	if (fault) {
		COUNT(iface, dropped[message.kind][fault]);
		return;
	}
	if (own && membership_is_query(message.kind))
		return;

	if (own)
		COUNT(iface, sent[message.kind][message.dialect]);
	else
		COUNT(iface, received[message.kind][message.dialect]);

	if (membership_is_query(message.kind))
		querier_receive(iface, packet->source, &message);
	else if (message.kind != KIND_UNKNOWN)
		report_receive(iface, packet->source, &message);
}

void membership_receive_ip(struct membership_interface *iface,
			   const uint8_t *bytes, size_t length)
{
	struct membership_packet packet;
	enum membership_fault fault = membership_unwrap(
		iface->membership->family, bytes, length, &packet);

	if (fault)
		COUNT(iface, dropped[KIND_UNKNOWN][fault]);
	else
		membership_receive(iface, &packet);
}

void membership_count_overflows(struct membership_interface *iface,
				unsigned int messages)
{
	iface->statistics.overflows += messages;
	iface->membership->statistics.overflows += messages;
}
