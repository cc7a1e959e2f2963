/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Linux forwards multicast only while the routing socket is open, whatever
 * entries it has. So a child process, the keeper, holds copies of our sockets.
 * It outlives a crash, and passes them to the next pimd.
 */
#ifndef MCAST_IO_KEEPER_H
#define MCAST_IO_KEEPER_H

#include <stdbool.h>
#include <stdint.h>

#define KEEPER_VIF_COUNT 32

/*
 * What the next pimd is told about a socket. The keeper shares the memory, so
 * it needs no news of a change. Other releases read it: only add at the end.
 */
struct keeper_note {
	/* AF_UNSPEC for a socket that only holds group memberships. */
	uint32_t family;
	uint32_t table;
	/* How long it is to outlive pimd. */
	uint32_t seconds;
	/* By vif. The kernel does not tell these for every table. */
	int32_t ifindexes[KEEPER_VIF_COUNT];
};

/* Inherits what an earlier keeper holds, and replaces that keeper. */
void keeper_start(void);

/* Ends the keeper, and closes what was inherited and never claimed. */
void keeper_stop(void);

/* Has the keeper catch up now. Returns whether there is one. */
bool keeper_flush(void);

bool keeper_has_inherited(int family, uint32_t table);

/* Takes an inherited routing socket, which stays held. NULL if none. */
struct keeper_note *keeper_claim(int family, uint32_t table, int *fd);

/* The note lasts until keeper_drop(). NULL if there is no memory for it. */
struct keeper_note *keeper_hold_table(int fd, int family, uint32_t table);

/* Closing it would tell the link's other routers that we have left. */
void keeper_hold_memberships(int fd);

/* The keeper's copy stays open a moment longer. */
void keeper_drop(int fd);

#endif
