/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Configuration as clients send it. An empty tree is NULL. */
#ifndef MCAST_GRPC_DOCUMENT_H
#define MCAST_GRPC_DOCUMENT_H

#include "lib/mgmt/frontend.h"

/* Checks names and values. What depends on other nodes waits for Commit. */
bool document_parse(const char *text, LYD_FORMAT format, struct lyd_node **tree,
		    struct mgmt_error *error);

struct lyd_node *document_copy(const struct lyd_node *tree);

/* The sibling that stands for @node, of any tree, whatever a leaf's value. */
struct lyd_node *document_match(const struct lyd_node *siblings,
				const struct lyd_node *node);

/* Frees a node, which may be the first of *@tree. */
void document_remove(struct lyd_node **tree, struct lyd_node *node);

/*
 * Makes in *@tree the changes that lead from @before to @after. They win where
 * the tree differs from @before too. With no @before, this is a plain merge.
 */
void document_merge(struct lyd_node **tree, const struct lyd_node *before,
		    const struct lyd_node *after);

#endif
