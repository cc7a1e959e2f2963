// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "msdpd/io/settings.h"

DEFINE_MTYPE(MCAST, MSDP_SETTINGS, "MSDP settings");

void settings_free(struct settings *settings)
{
	for (size_t i = 0; i < settings->peer_count; i++) {
		struct peer_settings *peer = &settings->peers[i];

		XFREE(MTYPE_MSDP_SETTINGS, peer->mesh_group);
		XFREE(MTYPE_MSDP_SETTINGS, peer->source.interface);
		XFREE(MTYPE_MSDP_SETTINGS, peer->keys.keys);
	}
	for (size_t i = 0; i < settings->boundary_count; i++)
		XFREE(MTYPE_MSDP_SETTINGS, settings->boundaries[i].interface);
	XFREE(MTYPE_MSDP_SETTINGS, settings->originator.interface);
	XFREE(MTYPE_MSDP_SETTINGS, settings->peers);
	XFREE(MTYPE_MSDP_SETTINGS, settings->default_peers);
	XFREE(MTYPE_MSDP_SETTINGS, settings->boundaries);
}
