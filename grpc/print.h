/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Writes a tree as JSON (RFC 7951) or XML (RFC 7950). Unlike libyang's printer
 * it can pause, and it masks secrets.
 */
#ifndef MCAST_GRPC_PRINT_H
#define MCAST_GRPC_PRINT_H

#include "grpc/bytes.h"

#include <libyang/libyang.h>

struct printer {
	LYD_FORMAT format;
	/* Else configuration that has its default value is left out. */
	bool with_defaults;
	/* The caller's to clear. */
	struct bytes text;

	/* The open node, the last child of it written, and the next to try. */
	const struct lyd_node *parent;
	const struct lyd_node *last;
	const struct lyd_node *next;
};

/* The tree must stay as it is until print_some() returns false. */
void print_begin(struct printer *printer, const struct lyd_node *tree);
/* Returns whether there is more. */
bool print_some(struct printer *printer);

void print_all(struct printer *printer, const struct lyd_node *tree);

/* About how many bytes the tree would take. */
size_t print_estimate(const struct printer *printer,
		      const struct lyd_node *tree);

#endif
