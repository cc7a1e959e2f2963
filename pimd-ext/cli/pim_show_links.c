// SPDX-License-Identifier: GPL-2.0-or-later
/* Showing PIM's interfaces and neighbours. */
#include "pimd-ext/cli/pim_show.h"

#include <lib/json.h>

#include "pimd-ext/io/bfd.h"

#include "pimd-ext/cli/pim_show_links_clippy.c"

/* RFC 7761 4.11, for a Hello that gives none. */
#define DEFAULT_HOLDTIME 105

struct neighbor_row {
	struct link_row link;
	/* NULL in the row of an interface that has no neighbour. */
	const char *address;
	const char *secondary;
	msec_t uptime;
	msec_t expires;
	struct pim_hello hello;
	bool has_address_list;
	struct bfd_report bfd;
	const char *bfd_type;
	const char *bfd_age;
	char address_text[INET6_ADDRSTRLEN];
	char bfd_age_text[32];
};

#define NEIGHBOR(...) SHOW_COLUMN(struct neighbor_row, __VA_ARGS__)
#define BFD(...)                                                               \
	NEIGHBOR(__VA_ARGS__, .within = "peerBfdInfo", .optional = true)
#define OPTION(...) SHOW_FLAG(struct neighbor_row, __VA_ARGS__)

static const struct show_column neighbor_columns[] = {
	NEIGHBOR(link.name, "Interface", NULL, .nest = SHOW_OBJECT),
	NEIGHBOR(address, "Neighbor", "neighbor", .nest = SHOW_OBJECT),
	NEIGHBOR(link.name, NULL, "interface"),
	NEIGHBOR(uptime, "Uptime", "upTime"),
	NEIGHBOR(expires, "Holdtime", "holdTime"),
	NEIGHBOR(hello.holdtime, NULL, "holdTimeMax"),
	NEIGHBOR(hello.dr_priority, "DR Pri", "drPriority"),
	{},
};

static const struct show_column neighbor_detail_columns[] = {
	LINK_COLUMNS(struct neighbor_row, NULL, NULL),
	NEIGHBOR(address, "Neighbor", "address", .nest = SHOW_OBJECT),
	NEIGHBOR(link.name, NULL, "interface"),
	NEIGHBOR(uptime, "Uptime", "upTime"),
	NEIGHBOR(expires, "Holdtime", "holdtime"),
	NEIGHBOR(hello.dr_priority, "DR priority", "drPriority"),
	NEIGHBOR(hello.generation_id, "Generation ID", "generationId"),
	NEIGHBOR(hello.propagation_delay, "Propagation delay (ms)",
		 "propagationDelay"),
	NEIGHBOR(hello.override_interval, "Override interval (ms)",
		 "overrideInterval"),
	BFD(bfd.status, "BFD", "status"),
	BFD(bfd_age, "BFD changed", "lastUpdate"),
	BFD(bfd_type, NULL, "type"),
	BFD(bfd.multiplier, NULL, "detectMultiplier"),
	BFD(bfd.min_rx, NULL, "rxMinInterval"),
	BFD(bfd.min_tx, NULL, "txMinInterval"),
	OPTION(has_address_list, "Sends Address List",
	       "helloOptionAddressList"),
	OPTION(hello.has_dr_priority, "Sends DR Priority",
	       "helloOptionDrPriority"),
	OPTION(hello.has_generation_id, "Sends Generation ID",
	       "helloOptionGenerationId"),
	OPTION(hello.has_holdtime, "Sends Holdtime", "helloOptionHoldtime"),
	OPTION(hello.has_lan_prune_delay, "Sends LAN Prune Delay",
	       "helloOptionLanPruneDelay"),
	OPTION(hello.tracking_support, "Sets the T bit", "helloOptionTBit"),
	{},
};

static const struct show_column secondary_columns[] = {
	LINK_COLUMNS(struct neighbor_row, NULL, "Address"),
	NEIGHBOR(address, "Neighbor", "neighbor", .nest = SHOW_OBJECT),
	NEIGHBOR(secondary, "Secondary", "address", .nest = SHOW_ITEM,
		 .within = "secondaries"),
	{},
};

static void describe_bfd(struct neighbor_row *row,
			 const struct pim_neighbor *neighbor)
{
	long long seconds;

	row->bfd = bfd_report(neighbor);
	row->bfd_type = row->bfd.status ? "single hop" : NULL;
	row->bfd_age = row->bfd.status ? "never" : NULL;
	if (row->bfd.age == MSEC_NEVER)
		return;
	seconds = row->bfd.age / SECONDS(1);
	snprintf(row->bfd_age_text, sizeof(row->bfd_age_text),
		 "%lld:%02lld:%02lld:%02lld", seconds / 86400,
		 seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
	row->bfd_age = row->bfd_age_text;
}

static void describe_neighbor(struct neighbor_row *row,
			      const struct pim_neighbor *neighbor)
{
	const struct pim *pim = neighbor->iface->pim;

	row->address = addr_format(neighbor->address, row->address_text);
	row->uptime = pim_age(pim, neighbor->since);
	row->expires = timer_remaining(pim->timers, &neighbor->liveness);
	row->has_address_list = neighbor->secondary_count > 0;
	describe_bfd(row, neighbor);
	row->hello = neighbor->hello;
	if (!row->hello.has_holdtime)
		row->hello.holdtime = DEFAULT_HOLDTIME;
}

/* @word is NULL, an interface's name, or a neighbour's address. */
static bool neighbor_matches(const struct pim_neighbor *neighbor,
			     const char *word)
{
	struct addr address;

	return !word || !strcmp(word, neighbor->iface->link->name) ||
	       (addr_parse(word, &address) &&
		addr_equal(address, neighbor->address));
}

static bool names_something(struct router *router, const char *word)
{
	struct port *port;
	struct pim_neighbor *neighbor;

	frr_each (ports, &router->ports, port) {
		if (port_is_shown(port, word))
			return true;
		frr_each (pim_neighbors, &port->pim->neighbors, neighbor)
			if (neighbor_matches(neighbor, word))
				return true;
	}
	return false;
}

DEFPY(show_pim_neighbor, show_pim_neighbor_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] neighbor [<detail$detail|WORD$word>] [json$json]",
      SHOW_PIM_STR
      "Neighboring routers\n"
      "With all that their Hellos say\n"
      "One interface or one neighbor's address, in detail\n" JSON_STR)
{
	struct router *router = pim_router_named(af);
	bool brief = !detail && !word;
	struct show *show;
	struct port *port;
	struct pim_neighbor *neighbor;

	if (word && !json && !names_something(router, word)) {
		vty_out(vty, "%% No such interface or neighbor: %s\n", word);
		return CMD_WARNING;
	}
	show = show_begin(vty,
			  brief ? neighbor_columns : neighbor_detail_columns,
			  vrf, show_style(json, !brief));
	frr_each (ports, &router->ports, port) {
		struct neighbor_row row = {};

		link_row_fill(&row.link, port);
		if (json && brief && !pim_down_reason(port))
			show_row(show, &row);
		frr_each (pim_neighbors, &port->pim->neighbors, neighbor) {
			describe_neighbor(&row, neighbor);
			if (neighbor_matches(neighbor, word))
				show_row(show, &row);
		}
	}
	return show_end(show);
}

static void add_secondaries(struct show *show, struct neighbor_row *row,
			    const struct pim_neighbor *neighbor)
{
	describe_neighbor(row, neighbor);
	for (size_t i = 0; i < neighbor->secondary_count; i++) {
		row->secondary = addr_str(neighbor->secondaries[i]);
		show_row(show, row);
	}
}

DEFPY(show_pim_secondary, show_pim_secondary_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] secondary [json$json]",
      SHOW_PIM_STR "The other addresses of neighbors\n" JSON_STR)
{
	struct router *router = pim_router_named(af);
	struct show *show = show_begin(vty, secondary_columns, vrf,
				       show_style(json, false));
	struct port *port;
	struct pim_neighbor *neighbor;

	frr_each (ports, &router->ports, port) {
		struct neighbor_row row = {};

		link_row_fill(&row.link, port);
		frr_each (pim_neighbors, &port->pim->neighbors, neighbor)
			add_secondaries(show, &row, neighbor);
	}
	return show_end(show);
}

/* How many routes have to do with an interface. */
struct route_tally {
	uint32_t first_hop;
	uint32_t branches;
};

struct interface_row {
	struct link_row link;
	const char *mode;
	const char *down_reason;
	struct route_tally routes;
	uint64_t neighbor_count;

	struct addr dr;
	const char *dr_text;
	bool i_am_dr;
	msec_t dr_uptime;
	uint32_t dr_elections;
	uint32_t dr_changes;
	uint32_t offered_priority;
	struct addr use_source;
	bool lacks_use_source;

	struct pim_iface_config config;
	/* Seconds; zero if there are no periodic messages. */
	uint32_t hello_period;
	uint32_t join_prune_period;
	msec_t next_hello;
	uint32_t generation_id;
	/* Milliseconds. */
	uint32_t propagation_delay;
	uint32_t override_interval;
	uint32_t prune_delay;
	struct pim_hello highest;
	bool suppression;
	bool bootstrap;
	const char *neighbor_filter;
	const char *boundary;
	const char *boundary_out;

	struct pim_counters counters;
	msec_t counted_for;
	struct neighbor_row neighbor;
};

#define INTERFACE(...) SHOW_COLUMN(struct interface_row, __VA_ARGS__)

static const struct show_column interface_columns[] = {
	LINK_COLUMNS(struct interface_row, "State", "Address"),
	INTERFACE(neighbor_count, "PIM Nbrs", "pimNeighbors"),
	INTERFACE(dr_text, "PIM DR", NULL),
	INTERFACE(dr, NULL, "pimDesignatedRouter"),
	INTERFACE(i_am_dr, NULL, "pimDesignatedRouterLocal", .optional = true),
	INTERFACE(routes.first_hop, "FHR", "firstHopRouterCount"),
	INTERFACE(routes.branches, "IfChannels", "pimIfChannels"),
	INTERFACE(mode, "Mode", "mode"),
	INTERFACE(down_reason, "Problem", "downReason"),
	{},
};

static const struct show_column interface_detail_columns[] = {
	LINK_COLUMNS(struct interface_row, "State", "Address"),
	INTERFACE(down_reason, "Problem", "downReason"),
	INTERFACE(use_source, "Use source", "useSource", .optional = true),
	INTERFACE(lacks_use_source, "Use source is not ours",
		  "useSourceIgnored", .optional = true),
	INTERFACE(mode, "Mode", "mode"),
	INTERFACE(config.passive, NULL, "passive", .optional = true),
	INTERFACE(neighbor_count, "Neighbors", "pimNeighbors"),
	INTERFACE(config.max_neighbors, "Neighbor limit", "neighborLimit"),
	INTERFACE(neighbor_filter, "Allowed neighbors", "allowedNeighbors"),
	INTERFACE(dr, "DR", "drAddress"),
	INTERFACE(dr_uptime, "DR uptime", "drUptime"),
	INTERFACE(dr_elections, "DR elections", "drElections"),
	INTERFACE(dr_changes, "DR changes", "drChanges"),
	INTERFACE(config.dr_priority, "Our DR priority", "drPriority"),
	INTERFACE(offered_priority, "DR priority on offer",
		  "drPriorityOffered"),
	INTERFACE(hello_period, "Hello period (s)", "helloPeriod"),
	INTERFACE(config.hello_holdtime, "Hello holdtime (s)", "holdTime"),
	INTERFACE(next_hello, "Next Hello", "helloTimer"),
	INTERFACE(generation_id, "Generation ID", "helloGenerationId"),
	INTERFACE(counted_for, "Counting for", "helloStatStart"),
	INTERFACE(counters.sent[PIM_HELLO], "Hellos sent", "helloSend"),
	INTERFACE(counters.hellos_unsent, "Hellos that failed",
		  "hellosendFailed"),
	INTERFACE(counters.received[PIM_HELLO], "Hellos received",
		  "helloReceived"),
	INTERFACE(counters.errors[PIM_HELLO], "Hellos dropped",
		  "helloReceivedFailed"),
	INTERFACE(join_prune_period, "Join/Prune period (s)",
		  "joinPrunePeriod"),
	INTERFACE(config.join_prune_holdtime, "Join/Prune holdtime (s)",
		  "joinPruneHoldTime"),
	INTERFACE(config.propagation_delay, "Our propagation delay (ms)",
		  "propagationDelay"),
	INTERFACE(config.override_interval, "Our override interval (ms)",
		  "overrideInterval"),
	INTERFACE(propagation_delay, "Effective propagation delay (ms)",
		  "effectivePropagationDelay"),
	INTERFACE(override_interval, "Effective override interval (ms)",
		  "effectiveOverrideInterval"),
	INTERFACE(highest.propagation_delay, NULL, "propagationDelayHighest"),
	INTERFACE(highest.override_interval, NULL, "overrideIntervalHighest"),
	INTERFACE(prune_delay, "Wait after a Prune (ms)",
		  "joinPruneOverrideInterval"),
	INTERFACE(config.tracking_support, "Our T bit", "trackingSupport"),
	INTERFACE(suppression, "Join suppression", "joinSuppression"),
	INTERFACE(bootstrap, "Bootstrap messages", "bsmEnabled",
		  .optional = true),
	INTERFACE(config.unicast_bootstrap, "Unicast Bootstrap messages",
		  "ucastBsmEnabled", .optional = true),
	INTERFACE(boundary, "Boundary", "boundary"),
	INTERFACE(boundary_out, "Outgoing boundary", "boundaryOil"),
	INTERFACE(neighbor.address, NULL, "address", .nest = SHOW_OBJECT,
		  .within = "neighbors"),
	INTERFACE(neighbor.uptime, NULL, "upTime"),
	INTERFACE(neighbor.expires, NULL, "holdtime"),
	{},
};

static uint32_t period_seconds(msec_t interval)
{
	return interval == MSEC_NEVER ? 0 : interval / 1000;
}

static const char *port_mode(const struct port *port)
{
	if (!port->pim_enabled)
		return "hosts-only";
	return port->pim->config.passive ? "passive" : "sparse";
}

static void describe_settings(struct interface_row *row,
			      const struct pim_iface_config *config)
{
	row->config = *config;
	row->config.hello_holdtime = pim_holdtime(config->hello_holdtime,
						  config->hello_interval);
	row->config.join_prune_holdtime = pim_holdtime(
		config->join_prune_holdtime, config->join_prune_interval);
	row->hello_period = period_seconds(config->hello_interval);
	row->join_prune_period = period_seconds(config->join_prune_interval);
	row->bootstrap = !config->bsr_border;
	row->neighbor_filter = policy_label(config->neighbor_filter);
	row->boundary = policy_label(config->boundary);
	row->boundary_out = policy_label(config->boundary_out);
}

static void describe_interface(struct interface_row *row, struct port *port)
{
	struct pim_iface *iface = port->pim;
	const struct pim *pim = iface->pim;
	bool running = iface->slot != SLOT_NONE;
	struct pim_neighbor *neighbor;

	*row = (struct interface_row){
		.mode = port_mode(port),
		.down_reason = port_problem(port),
		.neighbor_count = pim_neighbors_count(&iface->neighbors),
		.dr = running ? iface->dr : ADDR_ANY,
		.i_am_dr = running && iface->i_am_dr,
		.dr_uptime = running ? pim_age(pim, iface->dr_since)
				     : MSEC_NEVER,
		.use_source = port->use_source,
		.lacks_use_source = port->lacks_use_source,
		.dr_elections = iface->dr_elections,
		.dr_changes = iface->dr_changes,
		.offered_priority = pim_offered_priority(iface),
		.next_hello = timer_remaining(pim->timers, &iface->hello_timer),
		.generation_id = iface->generation_id,
		.propagation_delay = iface->propagation_delay,
		.override_interval = iface->override_interval,
		.prune_delay = iface->propagation_delay +
			       iface->override_interval,
		.suppression = iface->suppression_enabled,
		.counters = iface->counters,
		.counted_for = pim_age(pim, iface->counters.since),
	};
	link_row_fill(&row->link, port);
	describe_settings(row, &iface->config);
	frr_each (pim_neighbors, &iface->neighbors, neighbor) {
		const struct pim_hello *hello = &neighbor->hello;
		struct pim_hello *most = &row->highest;

		most->propagation_delay = MAX(most->propagation_delay,
					      hello->propagation_delay);
		most->override_interval = MAX(most->override_interval,
					      hello->override_interval);
	}
}

static void tally_routes(struct pim *pim, struct route_tally *by_slot)
{
	pim_route_each (pim, route) {
		if (route_is_first_hop(route))
			by_slot[pim_rpf_interface(route)].first_hop++;
		pim_branch_each (route, branch)
			by_slot[branch->slot].branches++;
	}
}

static int show_interfaces(struct vty *vty, struct router *router,
			   const char *vrf, bool json)
{
	struct route_tally by_slot[SLOT_NONE + 1] = {};
	struct show *show = show_begin(vty, interface_columns, vrf,
				       show_style(json, false));
	struct port *port;

	tally_routes(router->pim, by_slot);
	frr_each (ports, &router->ports, port) {
		char dr[INET6_ADDRSTRLEN];
		struct interface_row row;

		if (!port_is_shown(port, NULL))
			continue;
		describe_interface(&row, port);
		row.routes = by_slot[port->pim->slot];
		if (!addr_is_any(row.dr))
			row.dr_text = row.i_am_dr ? "local"
						  : addr_format(row.dr, dr);
		show_row(show, &row);
	}
	return show_end(show);
}

static void add_own_secondaries(struct json_object *interface,
				const struct link *link)
{
	struct json_object *list = json_object_new_array();

	for (size_t i = 0; i < link->address_count; i++) {
		struct addr address = link->addresses[i].local;

		if (!addr_equal(address, link->primary))
			json_array_string_add(list, addr_str(address));
	}
	for (size_t i = 0; i < link->ipv6_address_count; i++)
		json_array_string_add(list, addr_str(link->ipv6_addresses[i]));
	json_object_object_add(interface, "secondaryAddressList", list);
}

struct first_hop_row {
	const char *interface;
	struct addr source;
	struct addr group;
	msec_t uptime;
};

#define FIRST_HOP(...) SHOW_COLUMN(struct first_hop_row, __VA_ARGS__)

static const struct show_column first_hop_columns[] = {
	SHOW_LEVEL(struct first_hop_row, interface),
	FIRST_HOP(group, NULL, NULL, .nest = SHOW_OBJECT,
		  .within = "firstHopRouter"),
	FIRST_HOP(source, NULL, "source", .nest = SHOW_OBJECT),
	FIRST_HOP(group, NULL, "group"),
	FIRST_HOP(uptime, NULL, "upTime"),
	{},
};

static void add_first_hops(struct show *show, struct pim *pim, const char *name)
{
	pim_route_each (pim, route) {
		struct first_hop_row row = {
			.interface = pim_slot_name(pim,
						   pim_rpf_interface(route)),
			.source = route->source,
			.group = route->group->address,
			.uptime = pim_age(pim, route->since),
		};

		if (route_is_first_hop(route) &&
		    port_is_shown(port_of(pim_iface_at(
					  pim, pim_rpf_interface(route))),
				  name))
			show_json_row(show, first_hop_columns, &row);
	}
}

static void add_detail(struct show *show, struct port *port)
{
	struct json_object *json = show_json(show);
	struct interface_row row;
	struct pim_neighbor *neighbor;

	describe_interface(&row, port);
	show_row(show, &row);
	if (!json)
		return;
	add_own_secondaries(json_object_object_get(json, port->link.name),
			    &port->link);
	frr_each (pim_neighbors, &port->pim->neighbors, neighbor) {
		describe_neighbor(&row.neighbor, neighbor);
		show_row(show, &row);
	}
}

DEFPY(show_pim_interface, show_pim_interface_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] interface [<detail$detail|IFNAME$name>] [json$json]",
      SHOW_PIM_STR
      "Interfaces\n"
      "With their timers and settings\n"
      "One interface, in detail\n" JSON_STR)
{
	struct router *router = pim_router_named(af);
	struct show *show;
	struct port *port;

	if (!detail && !name)
		return show_interfaces(vty, router, vrf, json);
	if (port_is_unknown(router, name, json))
		return show_no_such_interface(vty, name);
	show = show_begin(vty, interface_detail_columns, vrf,
			  show_style(json, true));
	frr_each (ports, &router->ports, port)
		if (port_is_shown(port, name))
			add_detail(show, port);
	if (json)
		add_first_hops(show, router->pim, name);
	return show_end(show);
}

void pim_show_links_init(void)
{
	install_element(VIEW_NODE, &show_pim_neighbor_cmd);
	install_element(VIEW_NODE, &show_pim_secondary_cmd);
	install_element(VIEW_NODE, &show_pim_interface_cmd);
}
