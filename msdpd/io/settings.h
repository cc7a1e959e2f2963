/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The configuration of one speaker, before interfaces, routes and the time of
 * day have turned it into the engine's. It owns its arrays and strings.
 */
#ifndef MCAST_MSDPD_IO_SETTINGS_H
#define MCAST_MSDPD_IO_SETTINGS_H

#include "lib/base/mtype.h"
#include "msdpd/io/keys.h"
#include "msdpd/msdp/msdp.h"

DECLARE_MTYPE(MSDP_SETTINGS);

/* An address, or the interface to take one from, or neither. */
struct address_setting {
	struct addr address;
	char *interface;
};

struct peer_settings {
	/* But for its local address, mesh group and boundaries. */
	struct msdp_peer_config config;
	char *mesh_group;
	/* With neither, the route to the peer decides. */
	struct address_setting source;
	bool authenticated;
	struct keyring keys;
};

struct boundary_setting {
	char *interface;
	const struct policy *both_ways;
	const struct policy *outgoing;
};

struct settings {
	/* But for its arrays and its originator. */
	struct msdp_config config;
	struct address_setting originator;
	struct peer_settings *peers;
	size_t peer_count;
	struct msdp_default_peer *default_peers;
	size_t default_peer_count;
	struct boundary_setting *boundaries;
	size_t boundary_count;
};

void settings_free(struct settings *settings);

#endif
