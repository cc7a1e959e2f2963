/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands under `ip igmp` and `ipv6 mld`. Most serve both. */
#ifndef MCAST_CLI_MEMBERSHIP_H
#define MCAST_CLI_MEMBERSHIP_H

#include "lib/mgmt/show.h"
#include "pimd-ext/northbound/membership.h"

#include <lib/command.h>
#include <lib/json.h>
#include <lib/vrf.h>

void membership_cli_init(void);

/* The rest is shared among the cli/membership files. */

#define IGMP_HELP IP_STR "Internet Group Management Protocol\n"
#define MLD_HELP IPV6_STR "Multicast Listener Discovery\n"

/* A command has $mld set if it was typed for IPv6. */
static inline int membership_cli_family(const char *mld)
{
	return mld ? AF_INET6 : AF_INET;
}

void membership_config_init(void);
void membership_show_groups_init(void);
void membership_show_interfaces_init(void);

void membership_write(struct vty *vty, const struct lyd_node *root,
		      const char *vrf);
void membership_write_interface(struct vty *vty, const struct lyd_node *root,
				const char *name);

/* Whether @name is NULL or has the protocol configured; if not, says so. */
bool membership_cli_check_interface(struct vty *vty, int family,
				    const char *name);

/* Likewise for a group. A NULL @text leaves @group alone. */
bool membership_cli_parse_group(struct vty *vty, int family, const char *text,
				struct addr *group);

/* The VRF's interface after @previous by name; with a @name, that one alone. */
struct membership_interface *
membership_cli_next(int family, const char *name,
		    const struct membership_interface *previous);

#define membership_each_interface(iface, family, name)                         \
	for (struct membership_interface * (iface) =                           \
		     membership_cli_next(family, name, NULL);                  \
	     (iface); (iface) = membership_cli_next(family, name, iface))

#endif
