// SPDX-License-Identifier: GPL-2.0-or-later
/* Showing RPs, and the bootstrap router mechanism that finds them. */
#include "pimd-ext/cli/pim_show.h"

#include <lib/json.h>

#include "pimd-ext/cli/pim_show_rp_clippy.c"

#define ZONES_STR "For every scope zone\n"
#define RP_SET_STR                                                             \
	"The RPs that BSRs have announced\n"                                   \
	"The last message of each BSR\n"

#define prefix_str(prefix)                                                     \
	prefix2str(prefix, (char[PREFIX_STRLEN]){}, PREFIX_STRLEN)

struct rp_row {
	struct addr address;
	const char *groups;
	/* One of these two is that. */
	const char *range;
	const char *policy;
	const char *interface;
	bool i_am_rp;
	const char *origin;
	const char *group_type;
	uint8_t priority;
	bool override;
	bool reachable;
	msec_t expires;
};

#define RP(...) SHOW_COLUMN(struct rp_row, __VA_ARGS__)

static const struct show_column rp_columns[] = {
	RP(address, "RP address", "rpAddress", .nest = SHOW_ARRAY),
	RP(groups, "group/prefix-list", NULL),
	RP(range, NULL, "group"),
	RP(policy, NULL, "prefixList"),
	RP(interface, "OIF", "outboundInterface"),
	RP(i_am_rp, "I am RP", "iAmRP"),
	RP(origin, "Source", "source"),
	RP(group_type, "Group-Type", "groupType"),
	RP(priority, "Priority", "priority"),
	RP(override, NULL, "override", .optional = true),
	RP(reachable, NULL, "reachable"),
	RP(expires, "Expires", "expires", .optional = true),
	{},
};

static const char *const origin_names[PIM_ORIGIN_COUNT] = {
	[PIM_ORIGIN_STATIC] = "Static",
	[PIM_ORIGIN_BSR] = "BSR",
	[PIM_ORIGIN_EMBEDDED] = "Embedded",
};

static const char *group_type(const struct pim *pim, struct addr group)
{
	return pim_is_ssm(pim, group) ? "SSM" : "ASM";
}

/* The way to an RP, or the interface that has its address. */
static const char *rp_interface(const struct pim *pim,
				const struct pim_rpf *rpf)
{
	const char *name = pim_slot_name(pim, rpf->slot);
	const struct pim_iface *iface;

	frr_each (pim_ifaces_const, &pim->ifaces, iface)
		if (link_has_address(iface->link, rpf->address))
			return iface->link->name;
	return name ? name : "Unknown";
}

static void add_mapping(struct show *show, const struct pim *pim,
			const struct pim_mapping *mapping)
{
	const struct pim_static_rp *rp = &mapping->config;
	char range[PREFIX_STRLEN];
	struct rp_row row = {
		.address = rp->address,
		.policy = policy_label(rp->policy),
		.interface = rp_interface(pim, mapping->rpf),
		.i_am_rp = mapping->rpf->route.local,
		.origin = origin_names[mapping->origin],
		.group_type = "ASM",
		.priority = rp->priority,
		.override = rp->override,
		.reachable = pim_rpf_is_reachable(mapping->rpf),
		.expires = pim_time_left(pim, mapping->expiry),
	};

	if (!rp->policy) {
		row.range = prefix2str(&rp->range, range, sizeof(range));
		row.group_type = group_type(pim, addr_from_prefix(&rp->range));
	}
	if (mapping->bidirectional)
		row.group_type = "BIDIR";
	row.groups = rp->policy ? row.policy : row.range;
	show_row(show, &row);
}

static bool mapping_covers(const struct pim_static_rp *rp,
			   const struct prefix *groups)
{
	if (rp->policy)
		return policy_permits_range(rp->policy, groups);
	return prefix_match(&rp->range, groups);
}

DEFPY(show_pim_rp_info, show_pim_rp_info_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] rp-info [<A.B.C.D/M|X:X::X:X/M>$groups] [json$json]",
      SHOW_PIM_STR
      "Rendezvous points and their groups\n"
      "Only those that cover these IPv4 groups\n"
      "Only those that cover these IPv6 groups\n" JSON_STR)
{
	const struct pim *pim = pim_router_named(af)->pim;
	const struct pim_mapping *mapping;
	struct show *show;

	if (groups_str && groups->family != pim->family) {
		vty_out(vty, "%% %s is not an %s prefix\n", groups_str,
			pim_family_named(af)->name);
		return CMD_WARNING;
	}
	show = show_begin(vty, rp_columns, vrf, show_style(json, false));
	frr_each (pim_mappings_const, &pim->mappings, mapping)
		if (!groups_str || mapping_covers(&mapping->config, groups))
			add_mapping(show, pim, mapping);
	return show_end(show);
}

struct group_row {
	const char *ssm_groups;
	const char *type;
	struct addr rp;
};

static const struct show_column ssm_range_columns[] = {
	SHOW_COLUMN(struct group_row, ssm_groups, "SSM group range",
		    "ssmGroups"),
	{},
};

static const struct show_column group_type_columns[] = {
	SHOW_COLUMN(struct group_row, type, "Group type", "groupType"),
	SHOW_COLUMN(struct group_row, rp, "RP", "rpAddress", .optional = true),
	{},
};

DEFPY(show_pim_group_type, show_pim_group_type_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] group-type [<A.B.C.D|X:X::X:X>$group] [json$json]",
      SHOW_PIM_STR
      "Which groups are source-specific\n"
      "The type and RP of this IPv4 group\n"
      "The type and RP of this IPv6 group\n" JSON_STR)
{
	const struct pim *pim = pim_router_named(af)->pim;
	struct group_row row = { .ssm_groups = ssm_groups(pim) };
	struct route_filter filter;
	struct show *show;

	if (!route_filter_parse(&filter, vty, af, NULL, group_str))
		return CMD_WARNING;
	if (group_str) {
		row.type = group_type(pim, filter.group);
		row.rp = pim_rp_for(pim, filter.group);
	}
	show = show_begin(vty,
			  group_str ? group_type_columns : ssm_range_columns,
			  vrf, show_style(json, true));
	show_row(show, &row);
	return show_end(show);
}

struct zone_row {
	const char *scope;
	const char *bsr;
	struct pim_bootstrap_header header;
	const char *state;
	msec_t uptime;
	msec_t last_seen;
	msec_t timer;
	struct pim_candidate_bsr candidacy;
	bool lacks_address;
};

#define ZONE(...) SHOW_COLUMN(struct zone_row, __VA_ARGS__)
#define ZONE_COLUMNS                                                           \
	ZONE(bsr, "BSR", "bsr"),                                               \
		ZONE(header.priority, "Priority", "priority"),                 \
		ZONE(header.hash_mask_length, "Hash mask", "hashMaskLength"),  \
		ZONE(header.fragment_tag, NULL, "fragmentTag"),                \
		ZONE(state, "State", "state"),                                 \
		ZONE(uptime, "Uptime", "upTime"),                              \
		ZONE(last_seen, "Last BSM", "lastBsmSeen"),                    \
		ZONE(timer, "Timer", "timer"),                                 \
		ZONE(candidacy.address, "Our candidate", "candidate",          \
		     .optional = true),                                        \
		ZONE(lacks_address, "Not our address", "candidateIgnored",     \
		     .optional = true)

static const struct show_column bsr_columns[] = {
	ZONE_COLUMNS,
	{},
};

static const struct show_column zone_columns[] = {
	ZONE(scope, "Scope", NULL, .nest = SHOW_OBJECT),
	ZONE_COLUMNS,
	{},
};

static const char *const zone_states[] = {
	[PIM_ZONE_ACCEPT_ANY] = "ACCEPT_ANY",
	[PIM_ZONE_ACCEPT_PREFERRED] = "ACCEPT_PREFERRED",
	[PIM_ZONE_CANDIDATE] = "BSR_CANDIDATE",
	[PIM_ZONE_PENDING] = "BSR_PENDING",
	[PIM_ZONE_ELECTED] = "BSR_ELECTED",
};

static const char *zone_label(const struct pim_zone *zone,
			      char text[PREFIX_STRLEN])
{
	if (!pim_zone_is_scoped(zone))
		return "global";
	return prefix2str(&zone->scope, text, PREFIX_STRLEN);
}

static void add_zone(struct show *show, struct pim_zone *zone)
{
	const struct pim_fragment *last = pim_fragments_last(&zone->fragments);
	const struct pim *pim = zone->pim;
	char scope[PREFIX_STRLEN];
	struct zone_row row = {
		.scope = zone_label(zone, scope),
		.bsr = addr_str_in(pim->family, zone->current.bsr),
		.header = last ? last->message.header : zone->current,
		.state = zone_states[zone->state],
		.uptime = addr_is_any(zone->current.bsr)
				  ? MSEC_NEVER
				  : pim_age(pim, zone->since),
		.last_seen = last ? pim_age(pim, last->received) : MSEC_NEVER,
		.timer = timer_remaining(pim->timers, &zone->timer),
		.candidacy = zone->candidacy,
		.lacks_address = zone->candidacy_rpf &&
				 !zone->candidacy_rpf->route.local,
	};

	show_row(show, &row);
}

/* Without a form of its own, "bsr vrf NAME" would be short for bsrp-info. */
DEFPY(show_pim_bsr, show_pim_bsr_cmd,
      "show <ip|ipv6>$af pim <vrf NAME$vrf bsr [zones$zones]|bsr [zones$zones] [vrf NAME$vrf]> [json$json]",
      SHOW_PIM_STR BSR_STR ZONES_STR BSR_STR ZONES_STR PIM_VRF_STR JSON_STR)
{
	struct pim *pim = pim_router_named(af)->pim;
	struct show *show = show_begin(vty, zones ? zone_columns : bsr_columns,
				       vrf, show_style(json, !zones));
	struct pim_zone *zone;

	frr_each (pim_zones, &pim->bsr.zones, zone)
		if (zones || !pim_zone_is_scoped(zone))
			add_zone(show, zone);
	return show_end(show);
}

/* An RP for a range, wherever in the mechanism it is found. */
struct offer_row {
	const char *zone;
	const char *range;
	/* NULL for a range that is announced without RPs. */
	const char *address;
	uint8_t priority;
	uint16_t holdtime;
	uint32_t hash;
	msec_t expires;
	bool active;
	uint32_t pending;
	struct pim_bootstrap_record record;
};

#define OFFER(...) SHOW_COLUMN(struct offer_row, __VA_ARGS__)

static const struct show_column rp_set_columns[] = {
	OFFER(range, "Groups", NULL, .nest = SHOW_OBJECT),
	OFFER(pending, NULL, "Pending RP count"),
	OFFER(address, "RP", "Rp Address", .nest = SHOW_OBJECT),
	OFFER(priority, "Priority", "Rp Priority"),
	OFFER(holdtime, "Holdtime", "Rp HoldTime"),
	OFFER(hash, "Hash", "Hash Val"),
	OFFER(expires, "Expires", "expires"),
	OFFER(zone, "Scope", "scope"),
	{},
};

static const struct show_column message_columns[] = {
	OFFER(range, "Groups", NULL, .nest = SHOW_OBJECT),
	OFFER(record.rp_count, "RPs", "Rp Count"),
	OFFER(record.fragment_rp_count, "In fragment", "Fragment Rp count"),
	OFFER(address, "RP", "Rp Address", .nest = SHOW_OBJECT),
	OFFER(priority, "Priority", "Rp Priority"),
	OFFER(holdtime, "Holdtime", "Rp HoldTime"),
	OFFER(zone, "Scope", "scope"),
	{},
};

static const struct show_column candidacy_columns[] = {
	OFFER(address, "RP", NULL, .nest = SHOW_OBJECT),
	OFFER(range, "Groups", NULL, .nest = SHOW_OBJECT),
	OFFER(priority, "Priority", "priority"),
	OFFER(active, "Address is ours", "active"),
	OFFER(expires, "Next advertisement", "nextAdvertisement"),
	{},
};

static const struct show_column collected_columns[] = {
	OFFER(address, "RP", NULL, .nest = SHOW_OBJECT),
	OFFER(range, "Groups", NULL, .nest = SHOW_OBJECT),
	OFFER(priority, "Priority", "priority"),
	OFFER(holdtime, "Holdtime", "holdTime"),
	OFFER(expires, "Expires", "expires"),
	OFFER(zone, "Scope", "scope"),
	{},
};

static void add_learnt(struct show *show, const struct pim_mapping *mapping)
{
	const struct pim_static_rp *rp = &mapping->config;
	char scope[PREFIX_STRLEN];
	struct offer_row row = {
		.zone = zone_label(mapping->zone, scope),
		.range = prefix_str(&rp->range),
		.address = addr_str(rp->address),
		.priority = rp->priority,
		.holdtime = mapping->holdtime,
		.hash = pim_rp_hash(addr_from_prefix(&rp->range),
				    mapping->hash_mask_length, rp->address),
		.expires = pim_time_left(mapping->zone->pim, mapping->expiry),
	};

	show_row(show, &row);
}

static uint32_t rps_received(struct pim_zone *zone, const struct prefix *range)
{
	struct pim_bootstrap_record record;
	struct pim_fragment *fragment;
	uint32_t count = 0;

	frr_each (pim_fragments, &zone->fragments, fragment)
		for (struct pim_list_cursor records = fragment->message.records;
		     pim_next_record(&records, &record);)
			if (prefix_same(&record.range.prefix, range))
				count += record.fragment_rp_count;
	return count;
}

/* The RPs of a split range, while other fragments of it are still missing. */
static void add_pending(struct show *show, struct pim_zone *zone,
			const struct pim_fragment *fragment)
{
	struct pim_list_cursor records = fragment->message.records;
	struct pim_bootstrap_record record;

	while (pim_next_record(&records, &record)) {
		struct offer_row row = { .range = prefix_str(
						 &record.range.prefix) };

		if (record.fragment_rp_count < record.rp_count)
			row.pending = rps_received(zone, &record.range.prefix);
		if (row.pending && row.pending < record.rp_count)
			show_json_row(show, rp_set_columns, &row);
	}
}

static void add_rp_set(struct show *show, struct pim *pim)
{
	struct addr bsr = pim_zones_first(&pim->bsr.zones)->current.bsr;
	struct pim_fragment *fragment;
	struct pim_mapping *mapping;
	struct pim_zone *zone;

	if (show_json(show))
		json_object_string_add(show_json(show), "BSR Address",
				       addr_str_in(pim->family, bsr));
	frr_each (pim_mappings, &pim->mappings, mapping)
		if (mapping->origin == PIM_ORIGIN_BSR)
			add_learnt(show, mapping);
	frr_each (pim_zones, &pim->bsr.zones, zone)
		frr_each (pim_fragments, &zone->fragments, fragment)
			add_pending(show, zone, fragment);
}

static void add_fragment(struct show *show, const struct pim_zone *zone,
			 const struct pim_fragment *fragment)
{
	struct pim_list_cursor records = fragment->message.records;
	char scope[PREFIX_STRLEN];
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rp;

	while (pim_next_record(&records, &record)) {
		struct offer_row row = {
			.zone = zone_label(zone, scope),
			.range = prefix_str(&record.range.prefix),
			.record = record,
		};

		if (!record.fragment_rp_count)
			show_row(show, &row);
		while (pim_next_rp(&record.rps, &rp)) {
			row.address = addr_str(rp.address);
			row.priority = rp.priority;
			row.holdtime = rp.holdtime;
			show_row(show, &row);
		}
	}
}

static void add_header(struct json_object *json, struct pim_zone *zone)
{
	const struct pim_fragment *last = pim_fragments_last(&zone->fragments);
	const struct pim_bootstrap_header *header;

	json_object_int_add(json, "Number of the fragments",
			    pim_fragments_count(&zone->fragments));
	if (!last)
		return;
	header = &last->message.header;
	json_object_string_add(json, "BSR address", addr_str(header->bsr));
	json_object_int_add(json, "BSR priority", header->priority);
	json_object_int_add(json, "Hashmask Length", header->hash_mask_length);
	json_object_int_add(json, "Fragment Tag", header->fragment_tag);
}

static void add_messages(struct show *show, struct pim *pim)
{
	struct pim_fragment *fragment;
	struct pim_zone *zone;

	if (show_json(show))
		add_header(show_json(show), pim_zones_first(&pim->bsr.zones));
	frr_each (pim_zones, &pim->bsr.zones, zone)
		frr_each (pim_fragments, &zone->fragments, fragment)
			add_fragment(show, zone, fragment);
}

DEFPY(show_pim_rp_set, show_pim_rp_set_cmd,
      "show <ip|ipv6>$af pim <<bsrp-info$learnt|bsm-database> [vrf NAME$vrf]|vrf NAME$vrf <bsrp-info$learnt|bsm-database>> [json$json]",
      SHOW_STR AF_STR PIM_STR RP_SET_STR PIM_VRF_STR PIM_VRF_STR RP_SET_STR
      JSON_STR)
{
	struct show *show =
		show_begin(vty, learnt ? rp_set_columns : message_columns, vrf,
			   show_style(json, false));

	(learnt ? add_rp_set : add_messages)(show, pim_router_named(af)->pim);
	return show_end(show);
}

static void add_candidacies(struct show *show, struct pim *pim)
{
	for (size_t i = 0; i < pim->bsr.candidacy_count; i++) {
		const struct pim_rp_candidacy *candidacy =
			&pim->bsr.candidacies[i];
		struct offer_row row = {
			.range = prefix_str(&candidacy->config.range),
			.address = addr_str(candidacy->config.address),
			.priority = candidacy->config.priority,
			.active = candidacy->active,
			.expires =
				candidacy->active
					? timer_remaining(
						  pim->timers,
						  &pim->bsr.advertisement_timer)
					: MSEC_NEVER,
		};

		show_row(show, &row);
	}
}

static void add_offer(struct show *show, const struct pim_zone *zone,
		      const struct pim_offer *offer)
{
	char scope[PREFIX_STRLEN];
	struct offer_row row = {
		.zone = zone_label(zone, scope),
		.range = prefix_str(&offer->range.prefix),
		.address = addr_str(offer->rp.address),
		.priority = offer->rp.priority,
		.holdtime = offer->rp.holdtime,
		.expires = pim_time_left(zone->pim, offer->expiry),
	};

	show_row(show, &row);
}

static void add_offers(struct show *show, struct pim *pim)
{
	struct pim_offer *offer;
	struct pim_zone *zone;

	frr_each (pim_zones, &pim->bsr.zones, zone)
		frr_each (pim_offers, &zone->offers, offer)
			if (offer->rp.holdtime)
				add_offer(show, zone, offer);
}

DEFPY(show_pim_candidates, show_pim_candidates_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] bsr <candidate-rp$own|candidate-rp-database> [json$json]",
      SHOW_PIM_STR BSR_STR
      "What this router offers as an RP\n"
      "The offers that it has collected as the BSR\n" JSON_STR)
{
	struct show *show =
		show_begin(vty, own ? candidacy_columns : collected_columns,
			   vrf, show_style(json, false));

	(own ? add_candidacies : add_offers)(show, pim_router_named(af)->pim);
	return show_end(show);
}

struct member_row {
	struct addr anycast;
	struct addr member;
	bool local;
	bool reachable;
};

#define MEMBER(...) SHOW_COLUMN(struct member_row, __VA_ARGS__)

static const struct show_column member_columns[] = {
	MEMBER(anycast, "RP", NULL, .nest = SHOW_OBJECT),
	MEMBER(member, "Member", NULL, .nest = SHOW_OBJECT),
	MEMBER(local, "This router", "local"),
	MEMBER(reachable, "Has a route", "reachable"),
	{},
};

DEFPY(show_pim_anycast, show_pim_anycast_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] anycast-rp [json$json]",
      SHOW_PIM_STR "RPs that share an address\n" JSON_STR)
{
	const struct pim *pim = pim_router_named(af)->pim;
	struct show *show = show_begin(vty, member_columns, vrf,
				       show_style(json, false));

	for (size_t i = 0; i < pim->anycast_member_count; i++) {
		const struct pim_anycast_member *member =
			&pim->anycast_members[i];
		struct member_row row = {
			.anycast = member->anycast,
			.member = member->rpf->address,
			.local = member->rpf->route.local,
			.reachable = pim_rpf_is_routable(member->rpf),
		};

		show_row(show, &row);
	}
	return show_end(show);
}

void pim_show_rp_init(void)
{
	install_element(VIEW_NODE, &show_pim_rp_info_cmd);
	install_element(VIEW_NODE, &show_pim_group_type_cmd);
	install_element(VIEW_NODE, &show_pim_bsr_cmd);
	install_element(VIEW_NODE, &show_pim_rp_set_cmd);
	install_element(VIEW_NODE, &show_pim_candidates_cmd);
	install_element(VIEW_NODE, &show_pim_anycast_cmd);
}
