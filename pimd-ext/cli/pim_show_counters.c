// SPDX-License-Identifier: GPL-2.0-or-later
/* Showing how many PIM messages have come and gone. */
#include "pimd-ext/cli/pim_show.h"

#include <lib/json.h>

#include "pimd-ext/cli/pim_show_counters_clippy.c"

struct counters_row {
	struct link_row link;
	struct pim_counters counters;
	msec_t counted_for;
};

#define COUNTER(member, ...)                                                   \
	SHOW_COLUMN(struct counters_row, counters.member, __VA_ARGS__)
#define BOTH_WAYS(type, heading, key)                                          \
	COUNTER(received[type], heading " Rx", key "Rx"),                      \
		COUNTER(sent[type], heading " Tx", key "Tx")
#define WITH_DROPS(type, heading, key)                                         \
	BOTH_WAYS(type, heading, key),                                         \
		COUNTER(errors[type], heading " dropped", key "Dropped")

#define BOOTSTRAPS_KEPT_OUT                                                    \
	COUNTER(bootstraps_at_border, "Bootstrap at a border",                 \
		"bsmDroppedConfig"),                                           \
		COUNTER(bootstraps_by_unicast,                                 \
			"Bootstrap by unicast, refused", "bsmDroppedUnicast"), \
		COUNTER(bootstraps_out_of_scope, "Bootstrap out of scope",     \
			"bsmDroppedInvalidScopeZone")

static const struct show_column traffic_columns[] = {
	LINK_COLUMNS(struct counters_row, NULL, NULL),
	BOTH_WAYS(PIM_HELLO, "Hello", "hello"),
	COUNTER(joins_received, "Join Rx", "joinRx"),
	COUNTER(joins_sent, "Join Tx", "joinTx"),
	COUNTER(prunes_received, "Prune Rx", "pruneRx"),
	COUNTER(prunes_sent, "Prune Tx", "pruneTx"),
	BOTH_WAYS(PIM_REGISTER, "Reg", "register"),
	BOTH_WAYS(PIM_REGISTER_STOP, "Stop", "registerStop"),
	BOTH_WAYS(PIM_ASSERT, "Assert", "assert"),
	COUNTER(received[PIM_BOOTSTRAP], NULL, "bsmRx"),
	COUNTER(sent[PIM_BOOTSTRAP], NULL, "bsmTx"),
	{},
};

static const struct show_column statistics_columns[] = {
	SHOW_COLUMN(struct counters_row, counted_for, "Counting for", "upTime"),
	WITH_DROPS(PIM_HELLO, "Hello", "hello"),
	WITH_DROPS(PIM_JOIN_PRUNE, "Join/Prune", "joinPrune"),
	WITH_DROPS(PIM_REGISTER, "Register", "register"),
	WITH_DROPS(PIM_REGISTER_STOP, "Register-Stop", "registerStop"),
	WITH_DROPS(PIM_ASSERT, "Assert", "assert"),
	WITH_DROPS(PIM_BOOTSTRAP, "Bootstrap", "bsm"),
	BOOTSTRAPS_KEPT_OUT,
	COUNTER(errors[PIM_TYPE_UNKNOWN], "Unknown type dropped",
		"unknownDropped"),
	COUNTER(checksum_errors, "Wrong checksum", "checksumErrors"),
	COUNTER(format_errors, "Malformed", "formatErrors"),
	COUNTER(refused, "Refused by a limit", "refused"),
	{},
};

static const struct show_column bootstrap_columns[] = {
	SHOW_COLUMN(struct counters_row, link.name, NULL, "If Name",
		    .nest = SHOW_OBJECT),
	BOOTSTRAPS_KEPT_OUT,
	{},
};

static void add_bootstrap_counters(struct show *show, struct router *router,
				   const char *name)
{
	struct port *port;

	frr_each (ports, &router->ports, port) {
		struct counters_row row = { .link.name = port->link.name,
					    .counters = port->pim->counters };

		if (port_is_shown(port, name))
			show_json_row(show, bootstrap_columns, &row);
	}
}

DEFPY(show_pim_traffic, show_pim_traffic_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] interface traffic [IFNAME$name] [json$json]",
      SHOW_PIM_STR
      "Interfaces\n"
      "The messages that they have received and sent\n"
      "Only this interface\n" JSON_STR)
{
	struct router *router = pim_router_named(af);
	struct show *show;
	struct port *port;

	if (port_is_unknown(router, name, json))
		return show_no_such_interface(vty, name);
	show = show_begin(vty, traffic_columns, vrf, show_style(json, false));
	frr_each (ports, &router->ports, port) {
		struct counters_row row = { .counters = port->pim->counters };

		link_row_fill(&row.link, port);
		if (port_is_shown(port, name))
			show_row(show, &row);
	}
	return show_end(show);
}

DEFPY(show_pim_statistics, show_pim_statistics_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] statistics [interface IFNAME$name] [json$json]",
      SHOW_PIM_STR
      "Messages received, sent and dropped\n"
      "On one interface\n"
      "Its name\n" JSON_STR)
{
	struct router *router = pim_router_named(af);
	struct port *port = name ? port_find(router, name) : NULL;
	struct counters_row row = {
		.counters = port ? port->pim->counters : router->pim->counters,
	};
	struct show *show;

	if (port_is_unknown(router, name, json))
		return show_no_such_interface(vty, name);
	row.counted_for = pim_age(router->pim, row.counters.since);
	show = show_begin(vty, statistics_columns, vrf, show_style(json, true));
	if (port || !name)
		show_row(show, &row);
	add_bootstrap_counters(show, router, name);
	return show_end(show);
}

void pim_show_counters_init(void)
{
	install_element(VIEW_NODE, &show_pim_traffic_cmd);
	install_element(VIEW_NODE, &show_pim_statistics_cmd);
}
