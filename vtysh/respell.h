/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * `vtysh -m` prepares a file for frr-reload.py, which compares it with the
 * running configuration as text. The lines that are only for our daemons are
 * replaced by what those would print, so that no other spelling, no default
 * value and no line that implies another counts as a difference.
 */
#ifndef MCAST_VTYSH_RESPELL_H
#define MCAST_VTYSH_RESPELL_H

#include <stdbool.h>

struct vty;

/* @pimd and @msdpd are their bits in a command's set of daemons. */
void respell_begin(const char *socket_folder, int pimd, int msdpd);
/* For each line, in vty->buf. If it is taken, the caller must not print it. */
bool respell_take(const struct vty *vty, int daemons);
/* Prints what stands for the lines that were taken. */
void respell_end(struct vty *vty);

#endif
