/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * frr-reload.py runs vtysh once for each line that it undoes, and then for a
 * file of new lines. Our daemons commit all that together, so they must tell
 * those sessions from an operator's. The script gives no sign but its name.
 * Under any other parent, these do nothing.
 */
#ifndef MCAST_VTYSH_RELOAD_H
#define MCAST_VTYSH_RELOAD_H

#include <stdbool.h>

enum reload_kind {
	RELOAD_NONE,
	/* With --daemon, the file says nothing of the others. */
	RELOAD_OF_ONE,
	RELOAD_OF_ALL,
};

enum reload_kind reload_kind(void);

/* On entering configuration mode. */
void reload_join(void);
/*
 * After a file, and when the script reads the configuration, as there may have
 * been none. Both daemons commit, or neither. A refusal is returned once.
 */
bool reload_commit(void);

#endif
