/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The keeper's side, and the handover. A pimd connects to an abstract socket,
 * which like the kernel's tables belongs to the network namespace. It gets one
 * message for each held socket, with its note, and last one of a single byte
 * with the listening socket. When it has a keeper of its own it sends a byte,
 * and the old one exits.
 */
#ifndef MCAST_IO_KEEPER_PROCESS_H
#define MCAST_IO_KEEPER_PROCESS_H

#include <zebra.h>

#include <lib/typesafe.h>

#include "pimd-ext/io/keeper.h"

#define KEEPER_NAME "mroute-keeper"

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
	int listener;
	/* Nothing is sent on it: each end learns of the other's death. */
	int lifeline;
	char pid_file[PATH_MAX];
};

/* Whether the peer runs as our user. Bounds the time that it can hold us up. */
bool keeper_may_talk_to(int connection);

/* In the child of a process with threads, so it makes only system calls. */
_Noreturn void keeper_run(struct keeper_setup *setup);

#endif
