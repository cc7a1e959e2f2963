/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What PIM's show commands share. Their JSON keys and nesting are FRR's. */
#ifndef MCAST_CLI_PIM_SHOW_H
#define MCAST_CLI_PIM_SHOW_H

#include "lib/mgmt/show.h"
#include "pimd-ext/cli/pim.h"
#include "pimd-ext/northbound/pim_view.h"

#define SHOW_PIM_STR SHOW_STR AF_STR PIM_STR PIM_VRF_STR
#define ROUTE_FILTER_STR                                                       \
	"Only this IPv4 group or source\n"                                     \
	"Only this IPv6 group or source\n"                                     \
	"And, after a source, only this IPv4 group\n"                          \
	"And, after a source, only this IPv6 group\n"

/* The interface that a row is about. It points into itself. */
struct link_row {
	const char *name;
	const char *state;
	const char *address;
	int index;
	bool multicast;
	bool broadcast;
	bool all_multicast;
	bool promiscuous;
	bool lan_delay;
	char address_text[INET6_ADDRSTRLEN];
};

/* Opens the interface's level, for a row that has a member "link". */
#define LINK_COLUMNS(row, state_heading, address_heading)                      \
	SHOW_COLUMN(row, link.name, "Interface", "name", .nest = SHOW_OBJECT), \
		SHOW_COLUMN(row, link.state, state_heading, "state"),          \
		SHOW_COLUMN(row, link.address, address_heading, "address"),    \
		SHOW_COLUMN(row, link.index, NULL, "index"),                   \
		SHOW_FLAG(row, link.multicast, NULL, "flagMulticast"),         \
		SHOW_FLAG(row, link.broadcast, NULL, "flagBroadcast"),         \
		SHOW_FLAG(row, link.all_multicast, NULL, "flagAllMulticast"),  \
		SHOW_FLAG(row, link.promiscuous, NULL, "flagPromiscuous"),     \
		SHOW_FLAG(row, link.lan_delay, NULL, "lanDelayEnabled")

/* A value that JSON has only when it is set. */
#define SHOW_FLAG(row, member, heading, key)                                   \
	SHOW_COLUMN(row, member, heading, key, .optional = true)

/* A level of JSON that is named by a member, and nothing in text. */
#define SHOW_LEVEL(row, member)                                                \
	SHOW_COLUMN(row, member, NULL, NULL, .nest = SHOW_OBJECT)

void link_row_fill(struct link_row *row, struct port *port);

/* Whether PIM or membership is enabled, and the name is NULL or the port's. */
bool port_is_shown(const struct port *port, const char *name);

/* JSON stays JSON: there, an unknown name gives an empty object. */
bool port_is_unknown(struct router *router, const char *name, bool json);

/* Returns the command's result. */
int show_no_such_interface(struct vty *vty, const char *name);

/* ADDR_ANY lets everything through. */
struct route_filter {
	struct addr source;
	struct addr group;
};

/* From "[GROUP|SOURCE [GROUP]]". If it returns false, it has said why. */
bool route_filter_parse(struct route_filter *filter, struct vty *vty,
			const char *af, const char *first, const char *second);

/* A table with any number of rows for each route. */
struct route_view {
	const char *name;
	const struct show_column *columns;
	void (*add_rows)(struct show *show, const struct pim_route *route);
};

/* @views must have one of that name. */
int route_view_show(struct vty *vty, const struct route_view *views,
		    const char *name, struct pim *pim, const char *vrf,
		    const struct route_filter *filter, bool json);

/* As FRR names them, the register tunnel included; @none for no interface. */
const char *slot_label(const struct pim *pim, slot_t slot, const char *none);

/* The RPF interface; for (*,G) at the RP, the one with the RP's address. */
slot_t route_input(const struct pim_route *route);

/* Whether this router is the DR of the route's source, which is in use. */
bool route_is_first_hop(const struct pim_route *route);

/* Whether local members want the route's packets, by name or by (*,G). */
bool route_has_members(const struct pim_route *route);

static inline const char *policy_label(const struct policy *policy)
{
	return policy ? policy->name : NULL;
}

static inline const char *ssm_groups(const struct pim *pim)
{
	if (pim->config.ssm_range)
		return policy_label(pim->config.ssm_range);
	return pim->family == AF_INET ? "232.0.0.0/8" : "ff3x::/32";
}

#endif
