/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ietf-igmp-mld (RFC 8652): its two trees have one shape, and one reader. */
#ifndef MCAST_NORTHBOUND_MEMBERSHIP_H
#define MCAST_NORTHBOUND_MEMBERSHIP_H

#include "lib/mgmt/mgmt.h"
#include "pimd-ext/membership/state.h"

#define IGMP_PATH MGMT_PROTOCOL "/ietf-igmp-mld:igmp"
#define MLD_PATH MGMT_PROTOCOL "/ietf-igmp-mld:mld"

/* The unit of FRR's response times. */
#define DECISECOND 100

void membership_northbound_init(void);

static inline const char *membership_protocol_type(int family)
{
	return family == AF_INET ? "ietf-igmp-mld:igmp" : "ietf-igmp-mld:mld";
}

/* A VRF's igmp or mld container, or NULL. The default's has the interfaces. */
const struct lyd_node *membership_tree(const struct lyd_node *root,
				       const char *vrf, int family);

/* The family of a node that is in one of those containers. */
int membership_tree_family(const struct lyd_node *node);

/* An interface's numbers and flags, with those that it inherits in @vrf. */
struct membership_interface_config
membership_tree_settings(const struct lyd_node *interface, const char *vrf);

/* These two give NULL unless the router runs and the interface is known. */
struct membership *membership_running(const char *vrf, int family);
struct membership_interface *membership_running_on(int family,
						   const char *name);

extern const struct state_source membership_state_sources[];

/* What commands give a new IGMP instance, in place of the model's defaults. */
#define FRR_IGMP_VERSION "3"
#define FRR_IGMP_ALERT "false"

/* Whether the model's own leaves, of 1023 seconds at most, can hold a time. */
static inline bool membership_is_whole_seconds(long tenths)
{
	return tenths % 10 == 0 && tenths / 10 <= 1023;
}

#endif
