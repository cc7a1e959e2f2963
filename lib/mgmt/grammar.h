/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Questions to the command parser that run no command. For vtysh too. */
#ifndef MCAST_MGMT_GRAMMAR_H
#define MCAST_MGMT_GRAMMAR_H

#include <lib/command.h>

/* The block that holds @node; AUTH_NODE above the top level. */
static inline enum node_type grammar_outer(enum node_type node)
{
	return node > CONFIG_NODE ? node_parent(node) : AUTH_NODE;
}

/* From @inner out to the top level of configuration mode. */
#define each_enclosing(node, inner)                                            \
	for (enum node_type node = (inner); (node) != AUTH_NODE;               \
	     (node) = grammar_outer(node))

/* The command that the words make in @node, which may be absent; or NULL. */
const struct cmd_element *grammar_command(enum node_type node, vector words);

/*
 * The same for the innermost block that knows the words, from *@node outwards,
 * as libfrr reads a file. If there is a command, *@node becomes its block.
 */
const struct cmd_element *grammar_find(enum node_type *node, vector words);

/* Whether some command of @node begins with the first @count words. */
bool grammar_begins(enum node_type node, vector words, unsigned int count);

/*
 * What makes a line an unknown command in @node, where that can be told; or
 * NULL. It lasts until the next call.
 */
const char *grammar_hint(enum node_type node, const char *line);

#endif
