/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The lines that open FRR's blocks, known even when they are wrong. */
#ifndef MCAST_MGMT_OPENERS_H
#define MCAST_MGMT_OPENERS_H

#include <lib/command.h>

struct opener {
	const char *keywords[2];
	/* Of its shortest usual form. */
	unsigned int word_count;
	/* Where it stands, and the block that it opens. */
	enum node_type outer;
	enum node_type inner;
};

/* What the words, read in @node, seem to be meant for; or NULL. */
const struct opener *opener_like(enum node_type node, vector words);

#endif
