/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tables of IGMP and MLD share. Their JSON has FRR 8.4's shape. */
#ifndef MCAST_CLI_MEMBERSHIP_SHOW_H
#define MCAST_CLI_MEMBERSHIP_SHOW_H

#include "lib/mgmt/show.h"
#include "pimd-ext/cli/membership.h"

#define SHOW_BOTH_HELP SHOW_STR IGMP_HELP MLD_HELP VRF_FULL_CMD_HELP_STR

/* The member `link` of a row. */
struct link_row {
	const char *vrf;
	const char *name;
	const char *state;
	const char *problem;
	const char *address;
	int index;
	bool multicast;
	bool broadcast;
	bool all_multicast;
	bool promiscuous;
	bool lan_delay;
	char address_text[INET6_ADDRSTRLEN];
};

void membership_link_row(struct link_row *row,
			 const struct membership_interface *iface);

/* Each user defines COLUMN() for its row. */
#define NAME_COLUMN COLUMN(link.name, "Interface", "name", .nest = SHOW_OBJECT)
#define FLAG_COLUMNS                                                           \
	COLUMN(link.index, NULL, "index"),                                     \
		COLUMN(link.multicast, NULL, "flagMulticast",                  \
		       .optional = true),                                      \
		COLUMN(link.broadcast, NULL, "flagBroadcast",                  \
		       .optional = true),                                      \
		COLUMN(link.all_multicast, NULL, "flagAllMulticast",           \
		       .optional = true),                                      \
		COLUMN(link.promiscuous, NULL, "flagPromiscuous",              \
		       .optional = true),                                      \
		COLUMN(link.lan_delay, NULL, "lanDelayEnabled",                \
		       .optional = true)

/* Most of FRR's MLD output has a level for the VRF even without "vrf all". */
#define VRF_COLUMN COLUMN(link.vrf, NULL, NULL, .nest = SHOW_OBJECT)

static inline const char *vrf_unless_all(const char *vrf)
{
	return vrf && strmatch(vrf, "all") ? NULL : vrf;
}

static inline msec_t
membership_time_left(const struct membership_interface *iface, msec_t deadline)
{
	if (deadline == MSEC_NEVER)
		return MSEC_NEVER;
	return MAX(deadline - membership_now(iface), 0);
}

#endif
