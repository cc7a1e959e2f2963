/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Commands on standard input. From a pipe or a file, nobody sees a refusal. */
#ifndef MCAST_VTYSH_PIPED_H
#define MCAST_VTYSH_PIPED_H

#include <stdbool.h>

struct vty;

/* After readline's keys have been bound. */
void piped_init(void);
/* Runs a line that was read for the prompt of @vty, unless from a terminal. */
bool piped_take(struct vty *vty, char *line);
/* vtysh's exit status: 1 if piped configuration was refused, or not saved. */
int piped_status(void);

#endif
