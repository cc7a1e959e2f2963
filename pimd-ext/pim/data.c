// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What data packets do to state (4.2). The host reports only the few that
 * matter; the rest show in an entry's counters when a timer would run out.
 */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

/* A slow flow's counters take several reports to say anything. */
#define ENOUGH_TO_COMPARE 8

static void extend(msec_t *expiry, msec_t until)
{
	if (*expiry == MSEC_NEVER || until > *expiry)
		*expiry = until;
}

static void set_fed_by(struct pim_group *group, slot_t slot)
{
	if (slot != group->fed_by)
		pim_touch(&group->star);
	group->fed_by = slot;
}

/* A source in a subnet of ours comes by the shared tree until seen there. */
static bool shows_the_way_in(const struct pim_route *sg, slot_t iif)
{
	slot_t link = pim_rpf_interface(sg);

	return pim_directly_connected(sg) && sg->arrival != link &&
	       (iif == link || iif == sg->group->shared.rp_slot);
}

static void note_packet(struct pim_route *sg, slot_t iif)
{
	struct pim *pim = sg->group->pim;
	msec_t until = pim_now(pim) + pim->config.keepalive_period;

	sg->flow_expiry = until;
	if (!pim_iface_at(pim, sg->arrival) || shows_the_way_in(sg, iif))
		sg->arrival = iif;
	if (iif == sg->group->shared.rp_slot && !sg->group->shared.fed)
		set_fed_by(sg->group, iif);
	if (pim_packet_restarts_keepalive(sg, iif))
		extend(&sg->keepalive_expiry, until);
	pim_touch(sg);
}

static void packet_arrived(struct pim_route *sg, slot_t iif)
{
	slot_t accepted;

	note_packet(sg, iif);
	if (pim_should_set_spt_bit(sg, iif))
		sg->spt_bit = true;
	accepted = sg->spt_bit ? pim_rpf_interface(sg)
			       : sg->group->shared.rp_slot;
	if (iif != accepted)
		pim_assert_on_data(sg, iif);
}

void pim_data_asserted(struct pim_route *sg)
{
	struct pim *pim = sg->group->pim;

	sg->spt_bit = true;
	if (sg->flow_expiry == MSEC_NEVER)
		sg->flow_expiry = pim_now(pim) + pim->config.keepalive_period;
}

/* Packets that have yet to be credited. */
struct traffic {
	uint32_t packets;
	uint32_t strays;
};

static struct traffic read_traffic(const struct pim_route *sg)
{
	struct pim_usage usage = pim_entry_usage(sg);

	return (struct traffic){ (uint32_t)usage.packets - sg->packets,
				 (uint32_t)usage.strays - sg->strays };
}

/* The host counts no Registers, and strays are weighed against the count. */
void pim_data_decapsulated(struct pim_route *sg)
{
	if (sg->installed && sg->entry.iif == SLOT_REGISTER)
		sg->packets--;
}

static void credit_traffic(struct pim_route *sg, struct traffic traffic,
			   msec_t last_packet)
{
	msec_t until = last_packet + sg->group->pim->config.keepalive_period;

	sg->packets += traffic.packets;
	sg->strays += traffic.strays;
	extend(&sg->flow_expiry, until);
	if (traffic.packets && pim_keepalive_running(sg) &&
	    pim_packet_restarts_keepalive(sg, sg->entry.iif))
		extend(&sg->keepalive_expiry, until);
}

static void poll_traffic(struct pim_route *sg, msec_t now)
{
	struct traffic traffic = read_traffic(sg);
	struct pim *pim = sg->group->pim;

	if (traffic.packets || traffic.strays)
		credit_traffic(sg, traffic,
			       now - pim->ops->idle_time(pim->host, sg->source,
							 sg->group->address));
}

/*
 * Linux counts our own IPv4 packets whichever link they are sent on, and
 * reports none as a stray. So only a copy shows that the entry still takes
 * them.
 */
msec_t pim_data_proof_due(const struct pim_route *sg)
{
	if (!pim_source_is_own(sg) || sg->flow_expiry == MSEC_NEVER)
		return MSEC_NEVER;
	return sg->flow_expiry - sg->group->pim->config.keepalive_period / 2;
}

void pim_data_expire(struct pim_route *sg, msec_t now)
{
	if (sg->installed && !pim_source_is_own(sg) &&
	    (now >= sg->keepalive_expiry || now >= sg->flow_expiry))
		poll_traffic(sg, now);
	if (now >= sg->keepalive_expiry || sg->group->ssm)
		sg->keepalive_expiry = MSEC_NEVER;
	if (now >= sg->registered_expiry)
		sg->registered_expiry = MSEC_NEVER;
	if (now >= sg->flow_expiry) {
		sg->flow_expiry = MSEC_NEVER;
		/* Another source's next packet will say if it still is. */
		set_fed_by(sg->group, SLOT_NONE);
	}
	if (sg->flow_expiry == MSEC_NEVER ||
	    !pim_iface_at(sg->group->pim, sg->arrival))
		sg->arrival = SLOT_NONE;
}

void pim_data_catch_up(struct pim_route *sg)
{
	struct pim_usage usage;

	pim_group_refresh(sg->group);
	if (sg->spt_bit || !pim_entry_is_tapped(sg) ||
	    sg->entry.iif != pim_rpf_interface(sg))
		return;
	usage = pim_entry_usage(sg);
	if (pim_entry_copies_due(sg, &usage))
		packet_arrived(sg, sg->entry.iif);
}

void pim_relay(struct pim_route *sg, struct ifset oifs, const uint8_t *data,
	       const struct ip_header *header, uint8_t outer_traffic_class)
{
	size_t length = header->header_length + header->payload_length;
	struct pim *pim = sg->group->pim;
	uint8_t copy[UINT16_MAX];

	if (header->ttl <= 1 || length > sizeof(copy))
		return;
	memcpy(copy, data, length);
	ip_set_ttl(copy, header, header->ttl - 1);
	ip_inherit_congestion(copy, header, outer_traffic_class);
	ifset_each (oifs, slot) {
		const struct pim_iface *iface = pim_iface_at(pim, slot);

		if (iface)
			pim->ops->relay(pim->host, iface->link, copy, length);
	}
}

static struct pim_route *admit_flow(struct pim_iface *iface, struct addr source,
				    struct addr group)
{
	struct pim_sender sender = { PIM_SENDER_SOURCE, iface, source };
	struct pim *pim = iface->pim;

	if (pim_route_find(pim, ADDR_ANY, group) ||
	    pim_has_static_route(pim, ADDR_ANY, group) ||
	    (link_has_subnet_of(iface->link, source) &&
	     !pim_is_ssm(pim, group)))
		return pim_route_admit(pim, sender, source, group);
	return pim_route_admit_unwanted(pim, sender, source, group);
}

static bool is_flow(struct addr source, struct addr group)
{
	return addr_is_unicast(source) && !addr_is_link_local(source) &&
	       addr_is_routable_group(group);
}

void pim_data_unresolved(struct pim_iface *iface, struct addr source,
			 struct addr group)
{
	struct pim *pim = iface->pim;
	struct pim_usage usage;
	struct pim_route *sg;

	if (iface->slot == SLOT_NONE || !is_flow(source, group))
		return;
	sg = pim_route_find(pim, source, group)
		     ?: admit_flow(iface, source, group);
	if (!sg)
		return;

	/* Either the report is older than the entry, or the entry was lost. */
	if (sg->installed && !pim->ops->usage(pim->host, source, group, &usage))
		sg->installed = false;
	pim_group_refresh(sg->group);
	note_packet(sg, iface->slot);
	/* The host holds few packets, so the entry should not wait its turn. */
	pim_evaluate(sg);
}

/* The first packet of the source tree, while the entry takes the shared one. */
static void switch_trees(struct pim_route *sg, slot_t slot, const uint8_t *data,
			 const struct ip_header *header)
{
	bool silent = pim_old_tree_is_silent(sg);

	note_packet(sg, slot);
	if (data && !silent && pim_handover_stray(sg, data, header))
		return;
	packet_arrived(sg, slot);
	pim_evaluate(sg);
	if (data && silent)
		pim_relay(sg,
			  ifset_minus(pim_inherited_olist_sg(sg),
				      ifset_of(slot)),
			  data, header, 0);
}

static bool has_won(const struct pim_route *sg, slot_t slot)
{
	const struct pim_branch *branch =
		pim_branch_find(sg->spt_bit ? sg : &sg->group->star, slot);

	return branch && branch->contest && !branch->contest->winner;
}

/*
 * The host names one wrong interface in each interval, and it may be the same
 * one every time. If the counters show a second stray stream, assume it on
 * every interface where it would matter.
 */
static void unmask_strays(struct pim_route *sg, slot_t reported)
{
	struct pim *pim = sg->group->pim;
	struct traffic traffic = read_traffic(sg);
	bool masked = traffic.strays > traffic.packets * 3 / 2 + 2;
	slot_t spt = pim_rpf_interface(sg);

	if (masked || traffic.packets >= ENOUGH_TO_COMPARE)
		credit_traffic(sg, traffic, pim_now(pim));
	if (!masked)
		return;
	if (sg->upstream && !sg->spt_bit && !sg->spt_refuted &&
	    sg->entry.iif != spt)
		packet_arrived(sg, spt);
	if (!traffic.packets)
		return;
	ifset_each (sg->entry.oifs, slot) {
		const struct pim_iface *iface = pim_iface_at(pim, slot);

		if (iface && slot != reported &&
		    pim_neighbors_count(&iface->neighbors) &&
		    !has_won(sg, slot))
			pim_assert_on_data(sg, slot);
	}
}

/*
 * A static route without a source applies where a flow arrives. The flow has
 * moved if the entry's input is silent, and may as well if it leads nowhere.
 */
static void follow_flow(struct pim_route *sg, slot_t slot)
{
	struct traffic traffic = read_traffic(sg);
	bool in_use = traffic.packets && !ifset_is_empty(sg->entry.oifs);

	sg->arrival = in_use ? sg->entry.iif : slot;
	credit_traffic(sg, traffic, pim_now(sg->group->pim));
}

/* Three reports with no packet between them show that the input is dead. */
static void note_stray(struct pim_route *sg, slot_t slot)
{
	uint32_t packets = pim_entry_usage(sg).packets;
	bool was_alone = sg->last_stray.alone;

	sg->last_stray = (struct pim_stray){
		.second = pim_now(sg->group->pim) / SECONDS(1),
		.packets = packets,
		.alone = packets == sg->last_stray.packets,
		.slot = slot,
	};
	if (!was_alone || !sg->last_stray.alone)
		return;
	if (pim_source_is_own(sg)) {
		sg->arrival = slot;
	} else if (sg->spt_bit && slot != pim_rpf_interface(sg)) {
		sg->spt_bit = false;
		sg->spt_refuted = true;
	}
}

void pim_data_stray(struct pim_iface *iface, struct addr source,
		    struct addr group, const uint8_t *data, size_t length)
{
	struct pim_route *sg = pim_route_find(iface->pim, source, group);
	slot_t slot = iface->slot;
	struct ip_header header;

	if (!sg || !sg->installed || slot == SLOT_NONE)
		return;
	if (sg->adopted) {
		pim_adopted_stray(sg, slot);
		return;
	}
	if (data && !ip_packet_decode(data, length, &header))
		data = NULL;
	if (pim_has_static_route(iface->pim, ADDR_ANY, group))
		follow_flow(sg, slot);
	pim_data_catch_up(sg);
	if (data && slot == sg->group->shared.rp_slot &&
	    pim_handover_straggler(sg, data, &header))
		return;
	if (!sg->spt_bit && slot != sg->entry.iif &&
	    pim_should_set_spt_bit(sg, slot)) {
		switch_trees(sg, slot, data, &header);
		return;
	}
	note_stray(sg, slot);
	packet_arrived(sg, slot);
	if (sg->counted)
		unmask_strays(sg, slot);
}

void pim_data_tapped(struct pim *pim, const uint8_t *data, size_t length)
{
	struct ip_header header;
	struct pim_route *sg;

	if (!ip_packet_decode(data, length, &header))
		return;
	sg = pim_route_find(pim, header.source, header.destination);
	if (!sg || !sg->installed)
		return;

	pim_group_refresh(sg->group);
	/* The copy may be older than the entry. */
	if (pim_entry_is_tapped(sg)) {
		sg->packets_copied++;
		packet_arrived(sg, sg->entry.iif);
	}
	pim_evaluate(sg);
	pim_register_data(sg, data, &header);
	pim_announce_data(sg, data,
			  header.header_length + header.payload_length);
	pim_handover_tapped(sg, data, &header);
}
