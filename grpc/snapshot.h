/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads the configuration a slice at a time, as it was when the reading began.
 * Nothing is copied for that: a tree that is being read outlives its commit.
 */
#ifndef MCAST_GRPC_SNAPSHOT_H
#define MCAST_GRPC_SNAPSHOT_H

#include "grpc/xpath.h"

/* All zeroes is a reading that has ended. */
struct reading {
	struct snapshot *snapshot;
	const char *xpath;
	const struct lyd_node *next;
	const struct lyd_node *end;
};

/* The text of @xpath must last until the end. */
void reading_begin(struct reading *reading, const struct xpath *xpath);
/* Whether too many commits have passed for it to go on. */
bool reading_is_lost(const struct reading *reading);
/* A tree from the root down, or NULL. The last slice ends the reading. */
struct lyd_node *reading_next(struct reading *reading);
void reading_end(struct reading *reading);

/* For the hook mgmt_retired. */
int snapshot_keep(struct lyd_node **tree);

#endif
