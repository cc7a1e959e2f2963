/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Replacing a configuration file, for the daemons and for our vtysh. */
#ifndef MCAST_MGMT_SAFE_WRITE_H
#define MCAST_MGMT_SAFE_WRITE_H

struct vty;

/*
 * Gives the file at @path this text, and PATH.sav the former one. It keeps its
 * owner and permissions, and links to it stay links. On failure it is as it
 * was, and @vty is told why. Returns a command's status.
 */
int safe_write(struct vty *vty, const char *path, const char *text);

#endif
