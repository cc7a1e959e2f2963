/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where the lines of a file stand. Our daemons judge a file as a whole, at its
 * end, and quote the lines that they leave out; only vtysh has their numbers.
 */
#ifndef MCAST_VTYSH_PLACES_H
#define MCAST_VTYSH_PLACES_H

struct vty;

/*
 * For each line that goes to a daemon, in vty->buf. Returns the block that it
 * is in, as "interface NAME" or "vrf NAME", or else NULL.
 */
const char *place_block(const struct vty *vty);

/* Instead of place_block(), for a file that is being loaded. */
void place_note(const struct vty *vty, int number);
/* Prints a line of a daemon's reply to the end of the file. */
void place_report(void *unused, const char *reply);
void places_forget(void);

#endif
