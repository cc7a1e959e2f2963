/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * PIM's commands. Each is defined once for both families, and takes the family
 * from its word "ip" or "ipv6".
 */
#ifndef MCAST_CLI_PIM_H
#define MCAST_CLI_PIM_H

#include "lib/mgmt/edit.h"
#include "lib/mgmt/show.h"
#include "pimd-ext/northbound/pim.h"

#include <lib/command.h>

#define AF_STR IP_STR IPV6_STR
#define PIM_STR "Protocol Independent Multicast\n"
#define PIM_VRF_STR "Choose the VRF\nIts name, or all\n"
#define PIM_POLICY_STR "Name of a prefix-list, access-list or ACL\n"
#define INACTIVE_STR                                                           \
	"Only keep the setting, instead of turning PIM on with it\n"
#define BSR_STR "Bootstrap router mechanism\n"
#define MROUTE_STR "Multicast routes\n"

static inline const struct pim_family *pim_family_named(const char *keyword)
{
	return pim_family(strcmp(keyword, "ip") ? AF_INET6 : AF_INET);
}

static inline struct router *pim_router_named(const char *keyword)
{
	return router_get(command_vrf()->name, pim_family_named(keyword)->af);
}

/* An edit whose paths start at the instance of the enclosing VRF. */
struct edit *edit_instance(struct vty *vty, const char *af);
/* The same for the port of the enclosing interface. */
struct edit *edit_port(struct vty *vty, const char *af);
/* As in FRR, a few of a port's settings turn PIM on, unless IGMP or MLD is. */
void edit_imply_pim(const struct vty *vty, struct edit *edit, const char *af);

void pim_cli_init(void);

/* The parts of that. */
void pim_explain_init(void);
void pim_instance_commands_init(void);
void pim_interface_commands_init(void);
void pim_missing_commands_init(void);
void pim_restart_commands_init(void);
void pim_rp_commands_init(void);
void pim_show_rp_init(void);
void pim_routing_commands_init(void);
void pim_show_links_init(void);
void pim_show_counters_init(void);
void pim_show_routes_init(void);
void pim_show_mroute_init(void);
void pim_show_instance_init(void);

/* The running configuration. */
void pim_write(struct vty *vty, const struct lyd_node *root, const char *vrf);
void pim_write_interface(struct vty *vty, const struct lyd_node *root,
			 const char *name);

#endif
