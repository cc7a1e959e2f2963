// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * vtysh sends libfrr's shared commands to every daemon, so their syntax must
 * stay libfrr's. Some of their bodies assume FRR's own models, or commit behind
 * our back; those are swapped at the leaves of the parser's graph.
 */
#include <zebra.h>

#include <lib/graph.h>

#include "lib/mgmt/internal.h"

#define MAX_REPLACEMENTS 512

static struct replacement {
	struct cmd_element element;
	command_body *original;
} replacements[MAX_REPLACEMENTS];

static size_t replacement_count;

struct cmd_node *command_node(enum node_type type)
{
	return vector_slot(cmdvec, type);
}

static const struct cmd_element *find_command(const struct cmd_node *node,
					      const char *name)
{
	for (unsigned int i = 0; i < vector_active(node->cmd_vector); i++) {
		const struct cmd_element *command =
			vector_slot(node->cmd_vector, i);

		if (command && !strcmp(command->name, name))
			return command;
	}
	return NULL;
}

static void replace(enum node_type node, const struct cmd_element *old,
		    command_body *body)
{
	vector vertices = command_node(node)->cmdgraph->nodes;
	struct replacement *replacement;

	assert(replacement_count < MAX_REPLACEMENTS);
	replacement = &replacements[replacement_count++];
	*replacement = (struct replacement){ *old, old->func };
	replacement->element.func = body;

	for (unsigned int i = 0; i < vector_active(vertices); i++) {
		struct graph_node *vertex = vector_slot(vertices, i);

		if (vertex && vertex->data == old)
			vertex->data = &replacement->element;
	}
}

void command_replace(enum node_type node, const char *name, command_body *body)
{
	const struct cmd_element *old = find_command(command_node(node), name);

	assertf(old, "libfrr has no command %s", name);
	replace(node, old, body);
}

void command_replace_all(enum node_type node, const char *text,
			 command_body *body)
{
	vector commands = command_node(node)->cmd_vector;

	for (unsigned int i = 0; i < vector_active(commands); i++) {
		const struct cmd_element *command = vector_slot(commands, i);

		if (command && strstr(command->string, text))
			replace(node, command, body);
	}
}

command_body *command_original(const struct cmd_element *self)
{
	return container_of(self, struct replacement, element)->original;
}

const char *command_argument(int argc, struct cmd_token *argv[],
			     const char *name)
{
	for (int i = 0; i < argc; i++)
		if (argv[i]->varname && !strcmp(argv[i]->varname, name))
			return argv[i]->type == WORD_TKN ? argv[i]->text
							 : argv[i]->arg;
	return NULL;
}
