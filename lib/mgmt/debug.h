/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * `debug` switches. As in FRR, one that is set in configuration mode is saved
 * with the configuration, and one set in enable mode is not.
 *
 * Register the flags in the daemon's init(), and define a command for both
 * ENABLE_NODE and CONFIG_NODE that calls debug_command(). `show debugging`,
 * `debug all` and the running configuration then follow.
 */
#ifndef MCAST_MGMT_DEBUG_H
#define MCAST_MGMT_DEBUG_H

#include <zebra.h>

#include <lib/command.h>

struct debug_flag {
	/* The words after "debug", such as "pim packets". */
	const char *name;
	bool on;
	bool saved;
};

/* @flags ends in a zeroed element. */
void debug_register(struct debug_flag *flags);

/*
 * The body of a command "[no] debug WORD...": switches each flag whose name
 * starts with those words.
 */
int debug_command(struct vty *vty, int argc, struct cmd_token *argv[]);

#endif
