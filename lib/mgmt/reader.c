// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A refused line is taken to open a block if it is like a line that does, if
 * the next one is indented below it, or if it follows a `!` and nothing in the
 * current block begins as it does. The block's lines are the indented ones, or
 * in a file without indentation those that it would have had.
 */
#include <zebra.h>

#include "lib/mgmt/grammar.h"
#include "lib/mgmt/openers.h"
#include "lib/mgmt/reader.h"

#define TAB_WIDTH 8

struct line {
	const char *text;
	vector words;
	size_t indent;
	/* NULL if it is none. */
	const struct cmd_element *command;
	/* The block that has the command. */
	enum node_type node;
};

size_t reader_depth(enum node_type node)
{
	size_t depth = 0;

	for (; node > CONFIG_NODE; node = grammar_outer(node))
		depth++;
	assert(depth < READER_MAX_DEPTH);
	return depth;
}

static size_t indent_of(const char *text)
{
	size_t indent = 0;

	for (; *text == ' ' || *text == '\t'; text++)
		indent += *text == ' ' ? 1 : TAB_WIDTH - indent % TAB_WIDTH;
	return indent;
}

static bool is_command(const struct line *line, const char *syntax)
{
	return line->command && strmatch(line->command->string, syntax);
}

static bool is_exit(const struct line *line)
{
	return is_command(line, "exit") || is_command(line, "quit") ||
	       !strncmp(vector_slot(line->words, 0), "exit-", strlen("exit-"));
}

static void leave_to(struct reader *reader, enum node_type node, bool forced)
{
	for (size_t depth = reader_depth(reader->vty->node);
	     depth > reader_depth(node); depth--)
		reader->ops->leave(reader, forced);
}

/* The innermost block whose opening line is indented less. */
static enum node_type block_around(const struct reader *reader, size_t indent)
{
	enum node_type node = reader->vty->node;

	while (node != CONFIG_NODE &&
	       reader->indents[reader_depth(node)] >= indent)
		node = grammar_outer(node);
	return node;
}

static void begin_block(struct reader *reader, const struct opener *opener)
{
	reader->refused.state = BLOCK_BEGUN;
	reader->refused.opener = opener;
	leave_to(reader,
		 opener ? opener->outer
			: block_around(reader, reader->refused.indent),
		 true);
}

static const struct opener *opener_meant(const struct reader *reader,
					 const struct line *line)
{
	const struct opener *opener = opener_like(line->node, line->words);

	/* An indented `vrf forwarding NAME` is meant for its interface. */
	if (opener && vector_active(line->words) != opener->word_count &&
	    reader_depth(block_around(reader, line->indent)) >
		    reader_depth(opener->outer))
		return NULL;
	return opener;
}

static bool is_surely_no_opener(const struct line *line)
{
	/* Only those of vtysh's commands that have a body can open a block. */
	if (line->command)
		return !line->command->daemon || !line->command->func;
	each_enclosing (node, line->node)
		if (grammar_begins(node, line->words, 2))
			return true;
	/* Such as `configure terminal`, above a file that is all indented. */
	return grammar_command(ENABLE_NODE, line->words);
}

/* FRR puts `!` between the parts of `router bgp` as well. */
static bool may_follow_a_block(const struct reader *reader)
{
	each_enclosing (node, reader->vty->node)
		if (node == BGP_NODE)
			return false;
	return reader->after_separator;
}

static void note_refusal(struct reader *reader, const struct line *line)
{
	const struct opener *opener = opener_meant(reader, line);

	if (!opener && is_surely_no_opener(line))
		return;
	reader->refused = (struct refused_block){
		.state = BLOCK_SUSPECTED,
		.number = reader->number,
		.indent = line->indent,
	};
	if (opener || (may_follow_a_block(reader) &&
		       !grammar_begins(line->node, line->words, 1)))
		begin_block(reader, opener);
}

static bool flat_block_has(struct refused_block *block, const struct line *line)
{
	const struct opener *opener = block->opener;

	if (is_exit(line)) {
		if (!block->nested)
			block->state = BLOCK_NONE;
		block->nested = NULL;
		return true;
	}
	if (opener && grammar_command(opener->inner, line->words)) {
		const struct opener *other = opener_like(opener->inner,
							 line->words);

		if (other && other->outer != opener->inner)
			return false;
		block->nested = other ?: block->nested;
		return true;
	}
	if (block->nested && grammar_command(block->nested->inner, line->words))
		return true;
	/* Another wrong block is reported for itself. */
	return !line->command && !opener_like(line->node, line->words);
}

static bool indented_block_has(struct refused_block *block,
			       const struct line *line)
{
	if (line->indent <= block->indent) {
		block->state = BLOCK_NONE;
		return line->indent == block->indent && is_exit(line);
	}
	/* What is below a title may be a whole file. */
	return block->opener || !line->command ||
	       !opener_like(CONFIG_NODE, line->words);
}

/* Decides what the line after a refused one says of it. */
static void settle_block(struct reader *reader, const struct line *line)
{
	struct refused_block *block = &reader->refused;
	bool indented = line->indent > block->indent;

	if (block->state == BLOCK_SUSPECTED && indented)
		begin_block(reader, NULL);
	if (block->state == BLOCK_SUSPECTED)
		block->state = BLOCK_NONE;
	if (block->state == BLOCK_BEGUN)
		block->state = indented ? BLOCK_INDENTED : BLOCK_FLAT;
}

static bool refused_block_has(struct refused_block *block,
			      const struct line *line)
{
	if (block->state == BLOCK_NONE || is_command(line, "end") ||
	    line->indent < block->indent)
		return false;
	return block->state == BLOCK_FLAT ? flat_block_has(block, line)
					  : indented_block_has(block, line);
}

static int leave_out(struct reader *reader, const struct line *line)
{
	char cause[64];

	snprintf(cause, sizeof(cause), "Its block was refused at line %u",
		 reader->refused.number);
	if (!is_exit(line))
		reader->ops->left_out(reader, line->text, cause);
	return CMD_SUCCESS;
}

static bool would_end_file(const struct line *line)
{
	return is_command(line, "end") ||
	       (line->command && line->node == CONFIG_NODE && is_exit(line));
}

/* FRR's vtysh passes over `end`, so a block's own lines may go on after it. */
static void settle_end(struct reader *reader, const struct line *line)
{
	enum node_type node = reader->vty->node;

	if (reader->after_end && (grammar_command(CONFIG_NODE, line->words) ||
				  !grammar_find(&node, line->words)))
		leave_to(reader, CONFIG_NODE, true);
	reader->after_end = false;
}

/* To libfrr, `key` with a bad number is short for the last key's `key-string`.
 */
static bool is_mistaken_key(const struct line *line)
{
	return line->node == KEYCHAIN_KEY_NODE &&
	       strmatch(vector_slot(line->words, 0), "key") && line->command &&
	       strstr(line->command->string, "key-string");
}

static int take(struct reader *reader, struct line *line)
{
	struct vty *vty = reader->vty;
	int status;

	settle_end(reader, line);
	settle_block(reader, line);
	line->node = vty->node;
	line->command = grammar_find(&line->node, line->words);
	if (is_mistaken_key(line)) {
		line->node = KEYCHAIN_NODE;
		line->command = NULL;
	}
	if (refused_block_has(&reader->refused, line))
		return leave_out(reader, line);
	reader->refused.state = BLOCK_NONE;

	if (reader->is_file && would_end_file(line)) {
		reader->after_end = true;
		return CMD_SUCCESS;
	}
	leave_to(reader, line->node, !line->command);
	status = reader->ops->run(reader, line->text);
	if (status != CMD_SUCCESS && status != CMD_WARNING)
		note_refusal(reader, line);
	else if (reader_depth(vty->node) > reader_depth(line->node))
		reader->indents[reader_depth(vty->node)] = line->indent;
	return status;
}

/* In a session, `do` is no short form of the top level's `domainname`. */
static bool is_configuration(const struct reader *reader,
			     const struct line *line)
{
	return line->words && reader->vty->node >= CONFIG_NODE &&
	       (reader->is_file ||
		!strmatch(vector_slot(line->words, 0), "do"));
}

int reader_take(struct reader *reader, const char *text)
{
	struct line line = {
		.text = text,
		.words = cmd_make_strvec(text),
		.indent = indent_of(text),
	};
	int status;

	reader->number++;
	if (is_configuration(reader, &line))
		status = take(reader, &line);
	else
		status = reader->ops->run(reader, text);
	reader->after_separator = !line.words &&
				  (reader->after_separator || *text == '!');
	cmd_free_strvec(line.words);
	return status;
}
