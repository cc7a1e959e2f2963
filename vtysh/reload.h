/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * frr-reload.py runs vtysh once for each line that it undoes, and then for a
 * file of new lines. Our daemons commit all that together, so they must tell
 * those sessions from an operator's. The script gives no sign but its name.
 */
#ifndef MCAST_VTYSH_RELOAD_H
#define MCAST_VTYSH_RELOAD_H

#include <stdbool.h>

/* On entering configuration mode. */
#define RELOAD_JOIN "do XMCAST_reload join"
/* When the script reads the configuration, as there may have been no file. */
#define RELOAD_COMMIT "do XMCAST_reload commit"

/* Whether our parent is the script. */
bool run_by_reload(void);
/* For each line of a daemon's reply to those commands. */
void reload_report(void *unused, const char *reply);

#endif
