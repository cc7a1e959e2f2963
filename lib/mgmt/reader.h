/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Takes a script through its blocks, for the daemons and for our vtysh. When
 * the line that opens a block is refused, libfrr would give the block's lines
 * to the one before it, and its `exit` would end configuration mode. Here they
 * are left out with it.
 */
#ifndef MCAST_MGMT_READER_H
#define MCAST_MGMT_READER_H

#include <lib/command.h>

#define READER_MAX_DEPTH 8

struct reader;

struct reader_ops {
	/* Runs a line or a comment in the vty's node. Returns its status. */
	int (*run)(struct reader *reader, const char *line);
	/*
	 * Leaves a block that has no `exit`. Unless @forced, the next line is
	 * not one of the block's commands.
	 */
	void (*leave)(struct reader *reader, bool forced);
	/* Tells that the line is not run. */
	void (*left_out)(struct reader *reader, const char *line,
			 const char *cause);
};

struct reader {
	const struct reader_ops *ops;
	struct vty *vty;
	/* A file is all configuration: `end` and `exit` do not leave that. */
	bool is_file;
	/* Of the latest line. */
	unsigned int number;

	/* The rest is private, and starts as zeroes. */

	/* The indentation of each line that opened one of the vty's blocks. */
	size_t indents[READER_MAX_DEPTH];
	bool after_separator;
	bool after_end;
	struct refused_block {
		enum {
			BLOCK_NONE,
			/* It is a block if the next line is indented. */
			BLOCK_SUSPECTED,
			BLOCK_BEGUN,
			BLOCK_INDENTED,
			BLOCK_FLAT,
		} state;
		unsigned int number;
		size_t indent;
		/* NULL if its kind is not known. */
		const struct opener *opener;
		/* A block within it, which has an `exit` of its own. */
		const struct opener *nested;
	} refused;
};

/* Returns the line's status. */
int reader_take(struct reader *reader, const char *text);

/* How many blocks a session in @node is in. */
size_t reader_depth(enum node_type node);

#endif
