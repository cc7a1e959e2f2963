// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A command takes a name as one word, and FRR's parser knows no quoting. So in
 * a name, three codes stand for what a word cannot hold. Any other percent sign
 * is itself, which leaves the names of FRR's lists as they are. A description
 * has the same codes, but a single space between its words needs none.
 */
#include <zebra.h>

#include "lib/mgmt/internal.h"
#include "lib/mgmt/lines.h"

#define CODE_SIZE 3

static const struct code {
	char character;
	char text[CODE_SIZE + 1];
} codes[] = { { ' ', "%20" }, { '%', "%25" }, { '|', "%7C" } };

static const struct code *code_at(const char *text)
{
	for (size_t i = 0; i < array_size(codes); i++)
		if (!strncmp(text, codes[i].text, CODE_SIZE))
			return &codes[i];
	return NULL;
}

static bool needs_code(const char *at, bool may_part)
{
	if (*at == ' ')
		return !may_part || !at[1] || at[1] == ' ';
	/* To the command line, "| " begins a filter. */
	if (*at == '|')
		return !at[1] || at[1] == ' ';
	return code_at(at);
}

const char *word_spell(struct word *word, const char *text, bool as_several)
{
	char *out = word->text;

	assert(strlen(text) <= MAX_TEXT_SIZE);
	for (const char *at = text; *at; at++)
		if (needs_code(at, as_several && at != text))
			out += snprintf(out, CODE_SIZE + 1, "%%%02X", *at);
		else
			*out++ = *at;
	*out = '\0';
	return word->text;
}

char *word_decode(char *text)
{
	char *out = text;

	for (const char *at = text; *at;) {
		const struct code *code = code_at(at);

		*out++ = *(code ? &code->character : at);
		at += code ? CODE_SIZE : 1;
	}
	*out = '\0';
	return text;
}

/* Refusing them would lose lines of a saved configuration. */
void words_advise(const struct lyd_node *root)
{
	for (const struct lyd_node *node = root; node;
	     node = tree_walk(node, true)) {
		const char *text = lyd_get_value(node);
		const char *name = node->schema->name;

		if (!text || !text_has_odd_space(text) ||
		    strmatch(name, "description") || strmatch(name, "remark"))
			continue;
		if (mgmt_is_secret(node->schema))
			mgmt_warn(
				node,
				"A password or key has a no-break space, which counts as part of it");
		else
			mgmt_warn(
				node,
				"\"%s\" has a no-break space, which counts as part of the name",
				text);
	}
}

static int run_decoded(const struct cmd_element *self, struct vty *vty,
		       int argc, struct cmd_token *argv[])
{
	for (int i = 0; i < argc; i++)
		if (argv[i]->type == VARIABLE_TKN &&
		    !strmatch(argv[i]->text, "LINE"))
			word_decode(argv[i]->arg);
	return command_original(self)(self, vty, argc, argv);
}

static bool takes_names(const struct cmd_element *command)
{
	/* The `yang` command has an encoding of its own. */
	if (command->attr != CMD_ATTR_YANG ||
	    strmatch(command->name, "yang_stored_cmd"))
		return false;
	each_string (variable,
		     MGMT_LIST("WORD", "NAME", "INTERFACE", "BFDPROF"))
		if (strstr(command->string, variable))
			return true;
	return false;
}

static void decode_in(enum node_type node)
{
	vector commands = command_node(node)->cmd_vector;

	for (unsigned int i = 0; i < vector_active(commands); i++) {
		const struct cmd_element *command = vector_slot(commands, i);

		if (command && takes_names(command))
			command_replace(node, command->name, run_decoded);
	}
}

void words_init(void)
{
	static const enum node_type nodes[] = { CONFIG_NODE, VRF_NODE,
						INTERFACE_NODE, KEYCHAIN_NODE,
						KEYCHAIN_KEY_NODE };

	for (size_t i = 0; i < array_size(nodes); i++)
		if (vector_lookup(cmdvec, nodes[i]))
			decode_in(nodes[i]);
}
