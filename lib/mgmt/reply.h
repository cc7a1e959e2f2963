/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A command's reply that is too long for one turn of the event loop. */
#ifndef MCAST_MGMT_REPLY_H
#define MCAST_MGMT_REPLY_H

#include <zebra.h>

#include <lib/command.h>

struct reply_ops {
	/* Prints whole lines, and returns whether more are to come. */
	bool (*print_slice)(void *job);
	void (*free)(void *job);
};

/*
 * Returns the command's result, after which nothing more may be printed. Only
 * vtysh can be kept waiting; any other vty gets all slices at once.
 */
int reply_in_slices(struct vty *vty, const struct reply_ops *ops, void *job);

/* Hangs up on those who are still being answered. */
void replies_abandon(void);

#endif
