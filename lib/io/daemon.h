/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The life of a daemon: FRR's usual flags, privileges, signals and shutdown.
 * main() describes the daemon and hands over to daemon_main().
 */
#ifndef MCAST_IO_DAEMON_H
#define MCAST_IO_DAEMON_H

#include <zebra.h>

#include <lib/privs.h>

#include "lib/mrib/mrib.h"

struct daemon {
	/* Names the vty socket, the pid file and the configuration file. */
	const char *name;
	/* The prefix of log lines, such as "PIM". */
	const char *log_name;
	const char *help;
	int vty_port;
	/* All that is kept after the change to user frr. */
	zebra_capabilities_t *capabilities;
	size_t capability_count;
	struct mrib_needs mrib;

	/* Before the fork, also in a dry run: mgmt_register(), commands. */
	void (*init)(void);
	/*
	 * After the fork and before any configuration is applied: sockets,
	 * engines, zebra_connect(). Failures go to daemon_fail().
	 */
	void (*start)(void);
	/* On SIGTERM or SIGINT: say goodbye, free what start() made. */
	void (*stop)(void);

	/* Optional: why `graceful-restart prepare` is refused, or NULL. */
	const char *(*restart_obstacle)(void);
	/* Optional: after that command, the last words in place of stop(). */
	void (*leave)(void);
};

/* Capabilities are in effect only inside frr_with_privs (&daemon_privs) {}. */
extern struct zebra_privs_t daemon_privs;

_Noreturn void daemon_main(const struct daemon *daemon, int argc, char **argv);

/* Ends start-up with one line, which should name the cause and the remedy. */
_Noreturn void daemon_fail(const char *format, ...)
	__attribute__((format(printf, 1, 2)));

#endif
