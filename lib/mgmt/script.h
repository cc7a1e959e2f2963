/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Configuration lines that are judged together. If they make no valid whole,
 * they are run again in subsets, always in their order, and bisection finds
 * those that must be left out.
 */
#ifndef MCAST_MGMT_SCRIPT_H
#define MCAST_MGMT_SCRIPT_H

#include "lib/mgmt/internal.h"

struct script_line {
	char *text;
	enum node_type node;
	char *block;
	/* 0 if vtysh is reading the file, and has kept that to itself. */
	unsigned int number;
	/* It is run once more, after all the others. */
	bool repeated;
	/* In a draft: FRR's daemons have it too, so it is not respelt. */
	bool shared;
	bool included;
	/* Why it was last left out. */
	char *refusal;
};

struct script {
	/* What the lines edit, and what that was before them. */
	struct nb_config *candidate;
	struct nb_config *base;

	struct script_line *lines;
	size_t count;
	size_t capacity;
};

/* Notes the command that the session is running. It starts as included. */
struct script_line *script_add(struct script *script, const struct vty *vty);
void script_clear(struct script *script);

/* Takes the candidate back to the base. */
void script_rewind(const struct script *script);
/* Rebuilds the candidate from the lines that are included. */
bool script_replay(const struct script *script, struct mgmt_error *error);
bool script_is_valid(const struct script *script, struct mgmt_error *error);
/* Decides which lines are included. The candidate then needs a replay. */
void script_choose(struct script *script);

/* During a replay, where a command's refusal goes; otherwise NULL. */
struct mgmt_error *script_replay_error(void);

#endif
