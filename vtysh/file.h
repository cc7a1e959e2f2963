/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reading a configuration file: to load it, to check it or to mark it. */
#ifndef MCAST_VTYSH_FILE_H
#define MCAST_VTYSH_FILE_H

#include "lib/mgmt/reader.h"

/* What is done with a file's lines. */
struct file_sink {
	/*
	 * Takes the line in vty->buf, before the vty enters any block that it
	 * opens. @command is NULL for a comment. Returns the line's status.
	 */
	int (*take)(const struct reader *reader,
		    const struct cmd_element *command);
	/* Before the vty leaves a block that has no `exit`. May be NULL. */
	void (*leave)(struct vty *vty, bool forced);
};

/* Names each line that is refused, and returns the last such status. */
int file_read(struct vty *vty, FILE *stream, const struct file_sink *sink);

/* Whether it sets more in one of our @daemons than every daemon has. */
bool file_command_concerns(const struct cmd_element *command, int daemons);

/* For a reader's left_out(). */
void file_left_out(struct reader *reader, const char *line, const char *cause);

/* These stand in for FRR's readers, and return vtysh's exit status. */

/* load.c: `vtysh -b` and `vtysh -f`. */
int file_load(struct vty *vty, FILE *stream);
/* check.c: `vtysh -C`. */
int file_check(struct vty *vty, FILE *stream);
/* mark.c: `vtysh -m`. The path "-" is standard input. */
int file_mark(const char *path, const char *socket_folder);

#endif
