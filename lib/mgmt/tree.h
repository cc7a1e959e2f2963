/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reading YANG data trees.
 *
 * A path here is not XPath. It is node names between slashes, with the keys of
 * a list entry, or the value of a leaf-list entry, in brackets and in order:
 *
 *   tree_find(pim, "interfaces/interface[%s]/address-family[%s]", name, af)
 *
 * A key is either literal or "%s", which takes the next argument as a value.
 * It is never pasted into the path, so no text can change what a path means.
 * A path is relative to the node given, unless it starts with "/module:name".
 * "." and ".." work. Further down, "module:" is needed only to tell two nodes
 * of one name apart. A list without keys means its first entry. A path that is
 * not in the schema is a bug, and aborts.
 *
 * Every function takes a NULL node and finds nothing below it.
 */
#ifndef MCAST_MGMT_TREE_H
#define MCAST_MGMT_TREE_H

#include "lib/base/addr.h"

#include <libyang/libyang.h>

#define TREE_PATH(index) __attribute__((format(printf, index, (index) + 1)))

const struct lyd_node *tree_find(const struct lyd_node *node, const char *path,
				 ...) TREE_PATH(2);

/* The next entry of the same list or leaf-list, or NULL. */
const struct lyd_node *tree_next(const struct lyd_node *entry);

/* Declares @entry and runs it over a list or leaf-list. */
#define tree_each(entry, node, ...)                                            \
	for (const struct lyd_node *entry = tree_find(node, __VA_ARGS__);      \
	     entry; entry = tree_next(entry))

size_t tree_count(const struct lyd_node *node, const char *path);

/* Values of leaves. In a validated tree, the model's defaults are present. */

/* The canonical text, or NULL. */
const char *tree_str(const struct lyd_node *node, const char *path);
uint64_t tree_uint(const struct lyd_node *node, const char *path,
		   uint64_t absent);
/* A leaf of type empty is true where present. */
bool tree_bool(const struct lyd_node *node, const char *path, bool absent);
/* ADDR_ANY if absent or "*". */
struct addr tree_addr(const struct lyd_node *node, const char *path);
bool tree_prefix(const struct lyd_node *node, const char *path,
		 struct prefix *prefix);

/* As tree_str(), but NULL at the default value too: what write() prints. */
const char *tree_changed(const struct lyd_node *node, const char *path);

/* Whether nothing is below the node but its keys and default values. */
bool tree_is_empty(const struct lyd_node *node);

#endif
