// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Showing how packets are forwarded.
 *
 * The kernel has (S,G) entries alone. A (*,G) route is shown beside them as
 * what a new source of the group would get, and counts as installed when it has
 * a way to its RP.
 */
#include "pimd-ext/cli/pim_show.h"

#include "lib/base/mtype.h"
#include "pimd-ext/io/kernel.h"

#include <lib/json.h>
#include <lib/libfrr.h>

#include "pimd-ext/cli/pim_show_mroute_clippy.c"

DEFINE_MTYPE_STATIC(MCAST, PIM_BASELINE, "Cleared mroute counts");

/* The kernel's counters cannot be zeroed, so `clear` notes where they were. */
struct baseline {
	/* Only compared: the instance may be gone. */
	uintptr_t instance;
	struct addr group;
	struct addr source;
	msec_t route_since;
	struct pim_usage usage;
};

/* Sorted. */
static struct baseline *baselines;
static size_t baseline_count;

static int compare_baselines(const void *left, const void *right)
{
	const struct baseline *a = left, *b = right;

	return numcmp(a->instance, b->instance) ?: addr_compare(a->group, b->group) ?: addr_compare(a->source, b->source);
}

static struct baseline read_counters(const struct pim_route *route)
{
	const struct pim *pim = route->group->pim;
	struct baseline now = {
		.instance = (uintptr_t)pim,
		.group = route->group->address,
		.source = route->source,
		.route_since = route->since,
	};

	if (route->installed &&
	    !pim->ops->usage(pim->host, now.source, now.group, &now.usage))
		now.usage = (struct pim_usage){};
	return now;
}

static struct pim_usage usage_since_clear(const struct pim_route *route)
{
	struct baseline now = read_counters(route);
	const struct baseline *then =
		baseline_count ? bsearch(&now, baselines, baseline_count,
					 sizeof(now), compare_baselines)
			       : NULL;

	if (then && then->route_since == now.route_since &&
	    then->usage.packets <= now.usage.packets &&
	    then->usage.strays <= now.usage.strays &&
	    then->usage.bytes <= now.usage.bytes) {
		now.usage.packets -= then->usage.packets;
		now.usage.strays -= then->usage.strays;
		now.usage.bytes -= then->usage.bytes;
	}
	return now.usage;
}

static int forget_baselines(void)
{
	XFREE(MTYPE_PIM_BASELINE, baselines);
	return 0;
}

DEFPY(clear_mroute_count, clear_mroute_count_cmd,
      "clear <ip|ipv6>$af mroute [vrf NAME$vrf] count",
      CLEAR_STR AF_STR MROUTE_STR PIM_VRF_STR
      "Only their packet and byte counts\n")
{
	struct pim *pim = pim_router_named(af)->pim;
	struct pim_group *group;
	size_t kept = 0, most = 1;

	for (size_t i = 0; i < baseline_count; i++)
		if (baselines[i].instance != (uintptr_t)pim)
			baselines[kept++] = baselines[i];
	frr_each (pim_groups, &pim->groups, group)
		most += pim_sources_count(&group->sources);
	baselines = XREALLOC(MTYPE_PIM_BASELINE, baselines,
			     (kept + most) * sizeof(*baselines));

	baseline_count = kept;
	pim_route_each (pim, route)
		if (route->installed)
			baselines[baseline_count++] = read_counters(route);
	qsort(baselines, baseline_count, sizeof(*baselines), compare_baselines);
	return CMD_SUCCESS;
}

struct mroute_row {
	struct addr source;
	struct addr group;
	const char *flags;
	int installed;
	bool shared_tree;
	msec_t uptime;
	const char *incoming;
	int incoming_vif;
	int outgoing_count;

	/* NULL in the one row of a route that forwards nothing. */
	const char *outgoing;
	const char *outgoing_text;
	int outgoing_vif;
	int ttl;
	const char *protocol;
	bool by_pim;
	bool by_igmp;
	bool by_mld;
	bool by_static;
	bool inherited;

	struct pim_usage usage;
	uint64_t idle_seconds;
	uint64_t idle_ticks;
	char flags_text[sizeof("SCRFTP")];
};

#define MROUTE(...) SHOW_COLUMN(struct mroute_row, __VA_ARGS__)
#define MROUTE_FLAG(member, key) SHOW_FLAG(struct mroute_row, member, NULL, key)
#define MROUTE_LEVEL(member) SHOW_LEVEL(struct mroute_row, member)
/* FRR 8.4 has these under two spellings. */
#define TWICE(member, key, old_key)                                            \
	MROUTE(member, NULL, key), MROUTE(member, NULL, old_key)

static const struct show_column mroute_columns[] = {
	MROUTE_LEVEL(group),
	MROUTE_LEVEL(source),
	MROUTE(source, "Source", "source"),
	MROUTE(group, "Group", "group"),
	MROUTE(flags, "Flags", "flags"),
	MROUTE(protocol, "Proto", NULL),
	MROUTE(installed, NULL, "installed"),
	MROUTE(outgoing_count, NULL, "oilSize"),
	MROUTE(incoming, "Input", "iif"),
	MROUTE(uptime, NULL, "upTime"),
	MROUTE(outgoing_text, "Output", NULL),
	MROUTE(outgoing, NULL, "outboundInterface", .nest = SHOW_OBJECT,
	       .within = "oil"),
	MROUTE(source, NULL, "source"),
	MROUTE(group, NULL, "group"),
	MROUTE_FLAG(by_pim, "protocolPim"),
	MROUTE_FLAG(by_igmp, "protocolIgmp"),
	MROUTE_FLAG(by_mld, "protocolMld"),
	MROUTE_FLAG(by_static, "protocolStatic"),
	MROUTE_FLAG(inherited, "protocolInherited"),
	MROUTE(incoming, NULL, "inboundInterface"),
	MROUTE(incoming_vif, NULL, "iVifI"),
	MROUTE(outgoing_vif, NULL, "oVifI"),
	MROUTE(ttl, "TTL", "ttl"),
	MROUTE(uptime, "Uptime", "upTime"),
	{},
};

static const struct show_column state_columns[] = {
	MROUTE_LEVEL(group),
	MROUTE_LEVEL(source),
	MROUTE(installed, "Active", NULL),
	MROUTE(source, "Source", NULL),
	MROUTE(group, "Group", NULL),
	MROUTE(shared_tree, "RPT", "isRpt"),
	TWICE(installed, "installed", "Installed"),
	TWICE(outgoing_count, "oilListSize", "OilListSize"),
	TWICE(idle_ticks, "lastUsed", "LastUsed"),
	TWICE(usage.packets, "packetCount", "PacketCount"),
	TWICE(usage.bytes, "byteCount", "ByteCount"),
	TWICE(usage.strays, "wrongInterface", "WrongInterface"),
	MROUTE(incoming, "IIF", NULL, .nest = SHOW_OBJECT),
	MROUTE(outgoing_text, "OIL", NULL),
	MROUTE(protocol, "Proto", NULL),
	MROUTE(outgoing, NULL, "outboundInterface", .nest = SHOW_OBJECT),
	MROUTE(source, NULL, "source"),
	MROUTE(group, NULL, "group"),
	MROUTE(incoming, NULL, "inboundInterface"),
	MROUTE(installed, NULL, "installed"),
	{},
};

static const struct show_column count_columns[] = {
	MROUTE_LEVEL(group),
	MROUTE_LEVEL(source),
	MROUTE(source, "Source", NULL),
	MROUTE(group, "Group", NULL),
	MROUTE(idle_seconds, "LastUsed", "lastUsed"),
	MROUTE(usage.packets, "Packets", "packets"),
	MROUTE(usage.bytes, "Bytes", "bytes"),
	MROUTE(usage.strays, "WrongIf", "wrongIf"),
	{},
};

static bool is_installed(const struct pim_route *route)
{
	if (!pim_route_is_star(route))
		return route->installed;
	return pim_i_am_rp(route->group) ||
	       pim_rpf_interface(route) != SLOT_NONE;
}

/* What the kernel has, or else what the route would give it. */
static struct pim_entry entry_of(const struct pim_route *route)
{
	slot_t iif = pim_rpf_interface(route);

	if (route->installed)
		return route->entry;
	return (struct pim_entry){
		.iif = route_input(route),
		.oifs = ifset_minus(pim_route_olist(route), ifset_of(iif)),
	};
}

static int vif_of(const struct pim *pim, slot_t slot)
{
	const struct pim_iface *iface = pim_iface_at(pim, slot);

	if (iface)
		return port_of(iface)->vif;
	return slot == SLOT_REGISTER ? VIF_REGISTER : VIF_NONE;
}

static void describe_route(struct mroute_row *row,
			   const struct pim_route *route,
			   const struct pim_entry *entry)
{
	const struct pim *pim = route->group->pim;

	*row = (struct mroute_row){
		.source = route->source,
		.group = route->group->address,
		.flags = row->flags_text,
		.installed = is_installed(route),
		.shared_tree = pim_route_is_star(route) ||
			       (!route->spt_bit && !route->joined &&
				!route->group->ssm &&
				!pim_directly_connected(route)),
		.uptime = pim_age(pim, route->since),
		.incoming = slot_label(pim, entry->iif, "none"),
		.incoming_vif = vif_of(pim, entry->iif),
		.outgoing_text = "none",
		.protocol = "none",
	};
	ifset_each (entry->oifs, slot)
		row->outgoing_count++;
	snprintf(row->flags_text, sizeof(row->flags_text), "S%s%s%s%s%s",
		 route_has_members(route) ? "C" : "",
		 route->rpt_pruned ? "R" : "",
		 route_is_first_hop(route) ? "F" : "",
		 route->spt_bit ? "T" : "", row->outgoing_count ? "" : "P");
}

static void describe_usage(struct mroute_row *row,
			   const struct pim_route *route)
{
	const struct pim *pim = route->group->pim;
	msec_t idle = 0;

	if (route->installed)
		idle = pim->ops->idle_time(pim->host, row->source, row->group);
	row->usage = usage_since_clear(route);
	row->idle_seconds = idle / 1000;
	row->idle_ticks = idle / 10;
}

static void describe_output(struct mroute_row *row,
			    const struct pim_route *route, slot_t slot)
{
	const struct pim *pim = route->group->pim;
	bool members = ifset_has(pim_include(route), slot);

	row->outgoing = row->outgoing_text = slot_label(pim, slot, "none");
	row->outgoing_vif = vif_of(pim, slot);
	row->ttl = 1;
	row->by_pim = slot == SLOT_REGISTER ||
		      ifset_has(pim_joins(route), slot);
	row->by_igmp = members && pim->family == AF_INET;
	row->by_mld = members && pim->family == AF_INET6;
	row->by_static = route->installed &&
			 ifset_has(pim_static_olist(route, route->entry.iif),
				   slot);
	row->inherited = !members && !row->by_pim && !row->by_static;
	if (row->by_static)
		row->protocol = "STATIC";
	else if (members)
		row->protocol = row->by_igmp ? "IGMP" : "MLD";
	else
		row->protocol = row->inherited ? "STAR" : "PIM";
}

static void add_outputs(struct show *show, const struct pim_route *route,
			bool with_usage)
{
	struct pim_entry entry = entry_of(route);
	struct mroute_row row;

	describe_route(&row, route, &entry);
	if (with_usage)
		describe_usage(&row, route);
	if (!row.outgoing_count)
		show_row(show, &row);
	ifset_each (entry.oifs, slot) {
		describe_output(&row, route, slot);
		show_row(show, &row);
	}
}

static void add_mroute(struct show *show, const struct pim_route *route)
{
	if (is_installed(route))
		add_outputs(show, route, false);
}

static void add_state(struct show *show, const struct pim_route *route)
{
	add_outputs(show, route, show_json(show) != NULL);
}

static void add_count(struct show *show, const struct pim_route *route)
{
	struct mroute_row row = {
		.source = route->source,
		.group = route->group->address,
	};

	if (!is_installed(route))
		return;
	describe_usage(&row, route);
	show_row(show, &row);
}

static const struct route_view views[] = {
	{ "mroute", mroute_columns, add_mroute },
	{ "count", count_columns, add_count },
	{ "state", state_columns, add_state },
};

DEFPY(show_mroute, show_mroute_cmd,
      "show <ip|ipv6>$af mroute [vrf NAME$vrf] [<A.B.C.D|X:X::X:X>$first [<A.B.C.D|X:X::X:X>$second]] [<fill|count$count>] [json$json]",
      SHOW_STR AF_STR MROUTE_STR PIM_VRF_STR ROUTE_FILTER_STR
      "Name the route on every line, as is done anyway\n"
      "The packets that the kernel has counted\n" JSON_STR)
{
	struct route_filter filter;

	if (!route_filter_parse(&filter, vty, af, first_str, second_str))
		return CMD_WARNING;
	if (!json && !count)
		vty_out(vty,
			"Flags: S sparse, C local members, R pruned off the shared tree,\n"
			"       F first hop, T on the source tree, P no output\n\n");
	return route_view_show(vty, views, count ? "count" : "mroute",
			       pim_router_named(af)->pim, vrf, &filter, json);
}

DEFPY(show_pim_state, show_pim_state_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] state [<A.B.C.D|X:X::X:X>$first [<A.B.C.D|X:X::X:X>$second]] [json$json]",
      SHOW_PIM_STR
      "The inputs and outputs of all routes, installed or not\n"
      ROUTE_FILTER_STR JSON_STR)
{
	struct route_filter filter;

	if (!route_filter_parse(&filter, vty, af, first_str, second_str))
		return CMD_WARNING;
	return route_view_show(vty, views, "state", pim_router_named(af)->pim,
			       vrf, &filter, json);
}

struct summary_row {
	const char *label;
	/* NULL for the totals, which JSON has at the top. */
	const char *key;
	uint32_t installed;
	uint32_t total;
};

#define SUMMARY(...) SHOW_COLUMN(struct summary_row, __VA_ARGS__)

static const struct show_column summary_columns[] = {
	SUMMARY(label, "Mroute Type", NULL),
	SHOW_LEVEL(struct summary_row, key),
	SUMMARY(installed, "Installed", "installed"),
	SUMMARY(total, "Total", "total"),
	{},
};

DEFPY(show_mroute_summary, show_mroute_summary_cmd,
      "show <ip|ipv6>$af mroute [vrf NAME$vrf] summary [json$json]",
      SHOW_STR AF_STR MROUTE_STR PIM_VRF_STR
      "How many there are\n" JSON_STR)
{
	struct pim *pim = pim_router_named(af)->pim;
	struct summary_row stars = { .label = "(*, G)",
				     .key = "wildcardGroup" };
	struct summary_row sources = { .label = "(S, G)",
				       .key = "sourceGroup" };
	struct summary_row all = { .label = "Total" };
	struct show *show = show_begin(vty, summary_columns, vrf,
				       show_style(json, false));
	struct json_object *top = show_json(show);

	pim_route_each (pim, route) {
		struct summary_row *row = pim_route_is_star(route) ? &stars
								   : &sources;

		row->installed += is_installed(route);
		row->total++;
	}
	all.installed = stars.installed + sources.installed;
	all.total = stars.total + sources.total;
	show_row(show, &stars);
	show_row(show, &sources);
	show_row(show, &all);
	if (top) {
		json_object_int_add(top, "totalNumOfInstalledMroutes",
				    all.installed);
		json_object_int_add(top, "totalNumOfMroutes", all.total);
	}
	return show_end(show);
}

void pim_show_mroute_init(void)
{
	install_element(VIEW_NODE, &show_mroute_cmd);
	install_element(VIEW_NODE, &show_mroute_summary_cmd);
	install_element(VIEW_NODE, &show_pim_state_cmd);
	install_element(ENABLE_NODE, &clear_mroute_count_cmd);
	hook_register(frr_fini, forget_baselines);
}
