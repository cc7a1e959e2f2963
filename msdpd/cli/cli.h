/* SPDX-License-Identifier: GPL-2.0-or-later */
/* msdpd's commands, and its part of the running configuration. */
#ifndef MCAST_MSDPD_CLI_CLI_H
#define MCAST_MSDPD_CLI_CLI_H

#include "lib/mgmt/edit.h"
#include "msdpd/northbound/northbound.h"

#define MSDP_HELP "Multicast Source Discovery Protocol\n"
#define IP_MSDP_HELP IP_STR MSDP_HELP
#define MSDP_VRF_HELP "Choose the VRF\nIts name, or all\n"
#define FILTER_HELP                                                            \
	"Filter SAs\n"                                                         \
	"An ACL, access-list or prefix-list\n"                                 \
	"Received SAs\n"                                                       \
	"Sent SAs\n"
#define TTL_THRESHOLD_HELP                                                     \
	"Send a data packet in an SA only if its TTL is at least this\n"       \
	"TTL\n"
#define TIMERS_HELP                                                            \
	"Session timers\n"                                                     \
	"KeepAlive period in seconds\n"                                        \
	"Hold time in seconds\n"

/* An edit whose paths start at the msdp container. */
struct edit *msdp_edit_begin(struct vty *vty);

void msdp_cli_global_init(void);
void msdp_cli_peer_init(void);
void msdp_cli_shared_init(void);
void msdp_cli_show_init(void);
void msdp_cli_clear_init(void);
void key_chain_cli_init(void);

void msdp_cli_write(struct vty *vty, const struct lyd_node *root,
		    const char *vrf);
void msdp_cli_write_interface(struct vty *vty, const struct lyd_node *root,
			      const char *name);
void key_chain_cli_write(struct vty *vty, const struct lyd_node *root);

#endif
