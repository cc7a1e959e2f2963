/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The keeper's side, and the handover. A pimd that connects gets one message
 * for each held socket, with its note, and last one of a single byte with the
 * socket that it connected to. When it has a keeper of its own it sends a byte,
 * and the old one exits.
 *
 * The private name is a file beside pimd's pid file, which no other user can
 * take or connect to. The public name is abstract, so anybody may have taken
 * it. It serves a pimd of another pathspace, and releases that know no other.
 */
#ifndef MCAST_IO_KEEPER_PROCESS_H
#define MCAST_IO_KEEPER_PROCESS_H

#include <zebra.h>

#include <lib/typesafe.h>

#include "pimd-ext/io/keeper.h"

#define KEEPER_NAME "mroute-keeper"
#define KEEPER_PUBLIC_NAME "@frr-mcast-keeper"

PREDECL_DLIST(held_sockets);

struct held_socket {
	struct held_sockets_item item;
	int fd;
	/* NULL for group memberships. */
	struct keeper_note *note;
	/* From the last pimd, and not claimed. */
	bool inherited;
};

DECLARE_DLIST(held_sockets, struct held_socket, item);

struct keeper_setup {
	struct held_sockets_head sockets;
	/* On the private name; or -1. */
	int listener;
	/* Nothing is sent on it: each end learns of the other's death. */
	int lifeline;
	char pid_file[PATH_MAX];
	char private_name[PATH_MAX];
};

/* These return a socket or -1. A name that starts with @ is abstract. */
int keeper_listen(const char *name);
int keeper_connect(const char *name);

/* In the child of a process with threads, so it makes only system calls. */
_Noreturn void keeper_run(struct keeper_setup *setup);

#endif
