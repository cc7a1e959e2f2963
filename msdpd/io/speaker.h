/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An engine joined to the system: TCP, zebra, bgpd, pimd and the calendar. */
#ifndef MCAST_MSDPD_IO_SPEAKER_H
#define MCAST_MSDPD_IO_SPEAKER_H

#include "lib/mgmt/debug.h"
#include "msdpd/io/settings.h"
#include "msdpd/msdp/state.h"

/* Indexed by enum msdp_debug. */
extern struct debug_flag speaker_debug_flags[];

void speakers_start(void);
void speakers_stop(void);

/* Each VRF has one. NULL if there is no such VRF, and in a dry run. */
struct speaker *speaker_get(const char *vrf);

/* Takes over what @settings owns. */
void speaker_configure(struct speaker *speaker,
		       const struct settings *settings);

struct msdp *speaker_engine(const struct speaker *speaker);
struct channel_status speaker_channel_status(const struct speaker *speaker);

/* The RP address for our SAs, or ADDR_ANY if pimd's is used. */
struct addr speaker_originator(const struct speaker *speaker);

/* What the engine does not know about a peer. Strings may be NULL. */
struct peer_details {
	/* What keeps the session from starting. */
	const char *problem;
	bool signed_with_md5;
	/* The interface whose boundaries apply. */
	const char *boundary;
	/* A filter or boundary whose name means nothing, and so denies all. */
	const char *missing_policy;
};

struct peer_details speaker_peer_details(struct speaker *speaker,
					 const struct msdp_peer_state *peer);

#endif
