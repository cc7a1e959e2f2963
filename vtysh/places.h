/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where the lines of a file stand. Our daemons judge a file as a whole, at its
 * end, and quote the lines that they leave out; only vtysh has their numbers.
 */
#ifndef MCAST_VTYSH_PLACES_H
#define MCAST_VTYSH_PLACES_H

struct cmd_element;
struct vty;

/* For each line that goes to one of our daemons, in vty->buf. */
void place_note(const struct vty *vty, const struct cmd_element *command,
		unsigned int number);
/* Prints a line of a daemon's reply to the end of the file. */
void place_report(void *unused, const char *reply);
void places_forget(void);

#endif
