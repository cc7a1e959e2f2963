// SPDX-License-Identifier: GPL-2.0-or-later
/* The RP's work: taking Registers (4.4.2), and trading sources with MSDP. */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

#define ANYCAST_JOIN_TIME SECONDS(1)
/* For a Prune to come up the tree, with an override on each LAN. */
#define PRUNING_TIME SECONDS(15)

static void send_register_stop(struct pim *pim, struct pim_iface *iface,
			       const struct pim_packet *packet,
			       const struct ip_header *inner)
{
	struct pim_register_stop stop = { inner->destination, inner->source };
	uint8_t buffer[64];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	pim_encode_register_stop(&out, &stop);
	pim_send_unicast(pim, iface, &out,
			 (struct pim_packet){
				 .source = packet->destination,
				 .destination = packet->source,
				 .traffic_class = IPTOS_PREC_INTERNETCONTROL,
			 });
}

/* With erratum 5342. */
static msec_t keepalive_after_stop(const struct pim_config *config)
{
	msec_t period = pim_rp_keepalive_period(config);

	return period > config->keepalive_period ? period
						 : config->keepalive_period;
}

/* SwitchToSptDesired() always holds at the RP. Returns whether to stop. */
static bool accept_register(struct pim_route *sg, uint8_t traffic_class,
			    const struct pim_register *registration)
{
	struct pim *pim = sg->group->pim;
	const struct ip_header *inner = &registration->inner;
	const uint8_t *data = registration->data;
	bool arrives, stop;

	sg->revoked = PIM_NOT_REVOKED;
	sg->keepalive_expiry = pim_now(pim) + pim->config.keepalive_period;
	/* If the link has brought this packet too, an entry will count it. */
	if (pim_directly_connected(sg))
		pim_evaluate(sg);
	/* A Prune that came just before it holds already. */
	pim_downstream_expire(sg, pim_now(pim));
	pim_data_catch_up(sg);
	arrives = pim_adopted_is_flowing(sg);
	if (data && !arrives && pim_handover_registered(sg, data, inner)) {
		pim_data_decapsulated(sg);
		pim_relay(sg, pim_inherited_olist_sg_rpt(sg), data, inner,
			  traffic_class);
	}

	stop = arrives || (sg->spt_bit && !sg->handover) ||
	       ifset_is_empty(pim_inherited_olist_sg(sg));
	if (stop)
		sg->keepalive_expiry = pim_now(pim) +
				       keepalive_after_stop(&pim->config);
	sg->registered_expiry = sg->keepalive_expiry;

	pim_evaluate(sg);
	pim_announce_data(sg, data, registration->length);
	return stop;
}

/* A restart forgets that a source was registered, but may recall its KAT. */
static void abandon(struct pim *pim, const struct ip_header *inner)
{
	struct pim_route *sg = pim_route_find(pim, inner->source,
					      inner->destination);

	if (sg && !sg->remote && pim_keepalive_running(sg)) {
		pim_keepalive_abandon(sg);
		pim_touch(sg);
	}
}

static const char *refusal(struct pim *pim, const struct pim_iface *iface,
			   const struct ip_header *inner)
{
	if (addr_is_link_local(inner->source))
		return "the source is link-local";
	if (!policy_permits_source(pim->config.register_accept, inner->source,
				   inner->destination))
		return "the register accept list denies the source";
	if (iface && !policy_permits_group(iface->config.boundary,
					   inner->source, inner->destination))
		return "the interface is a boundary for the group";
	return NULL;
}

/*
 * A member that lacks the shared address is no RP. As a source's DR, it would
 * otherwise keep the source alive with copies of its own Registers.
 */
static bool is_for_us(const struct pim *pim, struct addr group, struct addr rp,
		      const struct pim_packet *packet)
{
	const struct pim_mapping *mapping;

	if (addr_equal(packet->destination, rp))
		return true;
	mapping = pim_mapping_for(pim, group);
	return mapping && mapping->rpf->route.local &&
	       pim_anycast_has_member(pim, rp, packet->destination) &&
	       pim_anycast_has_member(pim, rp, packet->source);
}

/* RFC 4610 4: the copies keep the TTL, in case the members' sets disagree. */
static void copy_to_peers(struct pim *pim, struct addr rp,
			  const struct pim_packet *packet,
			  const struct ip_header *inner)
{
	uint8_t buffer[MAX_MESSAGE_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	if (!pim_anycast_has_peers(pim, rp) ||
	    pim_anycast_has_member(pim, rp, packet->source))
		return;
	wire_put(&out, packet->bytes, packet->length);
	if (!out.overrun)
		pim_anycast_send(pim, inner->source, inner->destination, &out,
				 *packet);
}

/* A stop from us would cut off the peers before their Joins have got through.
 */
static bool peers_need_registers(const struct pim_route *sg, struct addr rp,
				 const struct pim_register *registration)
{
	const struct pim *pim = sg->group->pim;

	return !registration->null &&
	       pim_now(pim) < sg->since + ANYCAST_JOIN_TIME &&
	       pim_anycast_has_peers(pim, rp);
}

const char *pim_register_receive(struct pim *pim, struct pim_iface *iface,
				 const struct pim_packet *packet,
				 const struct pim_register *registration)
{
	const struct ip_header *inner = &registration->inner;
	struct addr rp = pim_rp_for(pim, inner->destination);
	const char *fault = refusal(pim, iface, inner);
	struct pim_route *sg = NULL;

	if (!is_for_us(pim, inner->destination, rp, packet)) {
		fault = "it is not addressed to the group's RP";
		pim_notify_limited(pim,
				   (struct pim_event){
					   .type = PIM_EVENT_INVALID_REGISTER,
					   .iface = iface,
					   .group = inner->destination,
					   .rp = packet->destination,
					   .sender = packet->source,
				   });
	} else if (fault) {
		abandon(pim, inner);
	} else {
		copy_to_peers(pim, rp, packet, inner);
		sg = pim_route_admit(pim, pim_router_at(iface, packet->source),
				     inner->source, inner->destination);
	}
	if (!sg || (accept_register(sg, packet->traffic_class, registration) &&
		    !peers_need_registers(sg, rp, registration)))
		send_register_stop(pim, iface, packet, inner);
	return fault;
}

static bool is_in_our_domain(const struct pim_route *sg)
{
	return sg->registered_expiry != MSEC_NEVER ||
	       pim_directly_connected(sg);
}

void pim_keepalive_abandon(struct pim_route *sg)
{
	if (!is_in_our_domain(sg))
		sg->keepalive_expiry = MSEC_NEVER;
}

/*
 * Last hops that have learnt of the source would keep it coming by their own
 * Joins. So those get nothing until their keepalive timers have run out.
 */
static void revoke_source(struct pim_route *sg, enum pim_revocation cause)
{
	struct pim *pim = sg->group->pim;

	sg->revoked = cause;
	sg->keepalive_expiry = MSEC_NEVER;
	sg->registered_expiry = pim_now(pim) + pim->config.keepalive_period +
				PRUNING_TIME;
}

void pim_revocation_update(struct pim_route *sg)
{
	const struct policy *accept = sg->group->pim->config.register_accept;
	bool permitted;

	if (sg->registered_expiry == MSEC_NEVER) {
		sg->revoked = PIM_NOT_REVOKED;
		return;
	}
	permitted = policy_permits_source(accept, sg->source,
					  sg->group->address);
	if (!permitted && !sg->revoked) {
		revoke_source(sg, PIM_REVOKED_BY_ACCEPT_LIST);
	} else if (permitted && sg->revoked == PIM_REVOKED_BY_ACCEPT_LIST) {
		/* The DR's next Null-Register may be 90 seconds away. */
		sg->revoked = PIM_NOT_REVOKED;
		sg->keepalive_expiry = sg->registered_expiry;
	}
}

static void announce(struct pim_route *route, bool active)
{
	struct pim_group *group = route->group;
	struct pim *pim = group->pim;

	if (pim_route_is_star(route)) {
		if (active != group->announced)
			pim->ops->group_wanted(pim->host, group->address,
					       active);
		group->announced = active;
	} else if (active != route->announced) {
		route->announced = active;
		route->first_packet_owed = active;
		pim->ops->local_source(pim->host, route->source, group->address,
				       pim_group_rp(group), active);
	}
}

/* RFC 3618 3: on a link where another router is the DR, wait for its word. */
static bool is_ours_to_announce(const struct pim_route *sg)
{
	if (!pim_keepalive_running(sg))
		return false;
	return sg->registered_expiry != MSEC_NEVER || pim_i_am_first_hop(sg);
}

void pim_announce_update(struct pim_route *route)
{
	if (!route->group->shared.i_am_rp)
		announce(route, false);
	else if (pim_route_is_star(route))
		announce(route, route->joined);
	else
		announce(route, is_ours_to_announce(route));
}

void pim_announce_withdraw(struct pim_route *route)
{
	announce(route, false);
}

void pim_announce_data(struct pim_route *sg, const uint8_t *data, size_t length)
{
	struct pim *pim = sg->group->pim;

	if (!sg->first_packet_owed)
		return;
	sg->first_packet_owed = false;
	pim_touch(sg);
	if (data)
		pim->ops->local_source_data(pim->host, sg->source,
					    sg->group->address, data, length);
}

void pim_set_remote_source(struct pim *pim, struct addr source,
			   struct addr group, bool active)
{
	struct pim_route *sg = active ? pim_route_get(pim, source, group)
				      : pim_route_find(pim, source, group);

	if (!sg || sg->remote == active)
		return;
	sg->remote = active;
	pim->remote_count += active ? 1 : -1;
	if (active && sg->revoked == PIM_REVOKED_BY_MSDP)
		sg->registered_expiry = MSEC_NEVER;
	pim_touch(sg);
}

void pim_deny_remote_source(struct pim *pim, struct addr source,
			    struct addr group)
{
	struct pim_route *sg = pim_route_find(pim, source, group);

	if (!sg || !pim_keepalive_running(sg) || is_in_our_domain(sg))
		return;
	revoke_source(sg, PIM_REVOKED_BY_MSDP);
	pim_touch(sg);
}

void pim_remote_source_data(struct pim *pim, const uint8_t *data, size_t length)
{
	struct ip_header header;
	struct pim_route *sg;

	if (!ip_packet_decode(data, length, &header))
		return;
	sg = pim_route_find(pim, header.source, header.destination);
	if (!sg || !sg->remote || pim_adopted_is_flowing(sg))
		return;
	pim_data_catch_up(sg);
	if (sg->group->shared.i_am_rp && !sg->spt_bit && !is_in_our_domain(sg))
		pim_relay(sg, pim_inherited_olist_sg_rpt(sg), data, &header, 0);
}
