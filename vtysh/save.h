/* SPDX-License-Identifier: GPL-2.0-or-later */
/* `write memory` in vtysh: it saves all, or says what it did not. */
#ifndef MCAST_VTYSH_SAVE_H
#define MCAST_VTYSH_SAVE_H

#include <stdbool.h>
#include <stddef.h>

struct vty;

/* What became of asking the daemons for their lines. */
struct save_sources {
	/* A daemon that was there and has gone; or NULL. */
	const char *lost;
	bool has_pimd;
	bool has_msdpd;
};

/* Saves what @dump prints to @vty. Returns a command's status. */
int save_integrated(struct vty *vty, const char *path, void (*dump)(void),
		    const struct save_sources *sources);

/* Takes a line that a daemon would save, and adds to the size_t at @total. */
void save_measure(void *total, const char *line);

/*
 * FRR's daemons save their own files beside @sibling, and cut them short in
 * silence on a full disk. Tells @vty if @size bytes would not fit.
 */
bool save_has_room(struct vty *vty, const char *sibling, const char *daemon,
		   size_t size);

#endif
