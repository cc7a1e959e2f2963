// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/command.h>
#include <lib/command_match.h>

#include "lib/mgmt/grammar.h"
#include "lib/mgmt/lines.h"

static struct graph *graph_of(enum node_type type)
{
	struct cmd_node *node = vector_lookup(cmdvec, type);

	if (!node)
		return NULL;
	/* vtysh builds each graph when it is first needed. */
	cmd_finalize_node(node);
	return node->cmdgraph;
}

static enum matcher_rv match(enum node_type node, vector words,
			     const struct cmd_element **command)
{
	struct list *arguments = NULL;
	enum matcher_rv result = MATCHER_NO_MATCH;

	*command = NULL;
	if (graph_of(node))
		result = command_match(graph_of(node), words, &arguments,
				       command);
	if (arguments)
		list_delete(&arguments);
	return result;
}

const struct cmd_element *grammar_command(enum node_type node, vector words)
{
	const struct cmd_element *command;

	match(node, words, &command);
	return command;
}

const struct cmd_element *grammar_find(enum node_type *node, vector words)
{
	const struct cmd_element *command = NULL;

	each_enclosing (outer, *node) {
		if (match(outer, words, &command) == MATCHER_NO_MATCH)
			continue;
		if (command)
			*node = outer;
		break;
	}
	return command;
}

/* It shares their text. */
static vector first_words(vector words, unsigned int count)
{
	vector first = vector_init(count + 1);

	for (unsigned int i = 0; i < count && i < vector_active(words); i++)
		vector_set_index(first, i, vector_slot(words, i));
	return first;
}

bool grammar_begins(enum node_type node, vector words, unsigned int count)
{
	vector first = first_words(words, count);
	const struct cmd_element *command;
	bool begins = match(node, first, &command) != MATCHER_NO_MATCH;

	vector_free(first);
	return begins;
}

static bool takes_after(enum node_type node, vector words, unsigned int count,
			long long number)
{
	char text[sizeof("-9223372036854775808")];
	vector trial = first_words(words, count);
	bool takes;

	snprintf(text, sizeof(text), "%lld", number);
	vector_set_index(trial, count, text);
	takes = grammar_begins(node, trial, count + 1);
	vector_free(trial);
	return takes;
}

/*
 * Finds the numbers that may follow the first @count words, by trying the ends
 * of every range. Completion would pass over words that a hidden command has.
 */
static bool range_after(enum node_type node, vector words, unsigned int count,
			long long *least, long long *most)
{
	vector vertices = graph_of(node)->nodes;

	*least = LLONG_MAX;
	*most = LLONG_MIN;
	for (unsigned int i = 0; i < vector_active(vertices); i++) {
		const struct graph_node *vertex = vector_slot(vertices, i);
		const struct cmd_token *token;

		/* A leaf holds a command instead. */
		if (!vertex || !vector_active(vertex->to))
			continue;
		token = vertex->data;
		if (token->type != RANGE_TKN)
			continue;
		if (token->min < *least &&
		    takes_after(node, words, count, token->min))
			*least = token->min;
		if (token->max > *most &&
		    takes_after(node, words, count, token->max))
			*most = token->max;
	}
	return *least <= *most;
}

static const char *number_hint(enum node_type node, vector words)
{
	static char hint[128];
	unsigned int good = 0;
	long long least, most;
	const char *word;
	size_t digits;

	while (good < vector_active(words) &&
	       grammar_begins(node, words, good + 1))
		good++;
	if (!good || good == vector_active(words))
		return NULL;

	word = vector_slot(words, good);
	digits = strspn(word, "-0123456789");
	/* It may have been meant for a keyword, or an address. */
	if (!digits || strchr(word, '.') != strrchr(word, '.') ||
	    strchr(word, ':') || !range_after(node, words, good, &least, &most))
		return NULL;
	snprintf(hint, sizeof(hint), "%.32s is %s (%lld-%lld)", word,
		 word[digits] ? "not a whole number in the range"
			      : "out of range",
		 least, most);
	return hint;
}

const char *grammar_hint(enum node_type node, const char *line)
{
	const char *hint = NULL;
	vector words;

	if (text_has_odd_space(line))
		return "The line has no-break spaces; use plain ones";
	words = cmd_make_strvec(line_without_secret(line));
	each_enclosing (outer, node)
		if (words && !hint)
			hint = number_hint(outer, words);
	cmd_free_strvec(words);
	return hint;
}
