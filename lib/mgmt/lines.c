// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <regex.h>

#include <lib/memory.h>
#include <lib/printfrr.h>
#include <lib/vty.h>

#include "lib/mgmt/lines.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"

/*
 * What stands before a secret, in any daemon's commands. A refused line may
 * have it shortened or misspelt. service/frrcommon.sh has the same pattern.
 */
#define BEFORE_SECRET                                                                \
	"(^|[^a-z0-9])(pas+w[a-z]*|pass?|peer[[:blank:]]+[0-9.]+[[:blank:]]+p[a-z]*" \
	"|key-(s[a-z]*)?|keystring|md5|authentication(.key)?)[^a-z0-9/-]"

static int next_byte(FILE *file)
{
	int byte = getc(file);

	if (byte != '\r')
		return byte;
	byte = getc(file);
	if (byte != '\n')
		ungetc(byte, file);
	return '\n';
}

static bool starts_as_utf16(const char *line, size_t length)
{
	return length >= 2 &&
	       (!memcmp(line, "\xff\xfe", 2) || !memcmp(line, "\xfe\xff", 2));
}

/* Text that is copied from a web page has these. Later words may be free text.
 */
static bool first_word_has_no_break_space(const char *line)
{
	const char *word = line + strspn(line, " \t");
	const char *found = strstr(word, NO_BREAK_SPACE);

	return found && *word != '!' && *word != '#' &&
	       found < word + strcspn(word, " \t");
}

char *config_line(char *line, int size, FILE *file)
{
	/* vtysh sends the LF and a NUL, and a daemon wants one byte more. */
	size_t limit = size - 3;
	size_t length = 0;
	int byte;

	while ((byte = next_byte(file)) != EOF && byte != '\n') {
		if (length < limit)
			line[length] = (char)byte;
		if (++length == 3 && !memcmp(line, BYTE_ORDER_MARK, 3))
			length = 0;
	}
	if (byte == EOF && !length)
		return NULL;

	if (starts_as_utf16(line, length)) {
		while (getc(file) != EOF)
			continue;
		snprintf(line, size, "(UTF-16; save the file as UTF-8)\n");
	} else if (length > limit) {
		snprintf(line, size, "(a line of more than %zu bytes)\n",
			 limit);
	} else if (memchr(line, '\0', length)) {
		snprintf(line, size, "(a line with a zero byte)\n");
	} else if (length >= 2 && !memcmp(line, "\033[", 2)) {
		snprintf(line, size,
			 "(a line with a terminal's colour codes)\n");
	} else {
		memcpy(line + length, "\n", 2);
		if (first_word_has_no_break_space(line))
			snprintf(line, size,
				 "(no-break spaces; use plain ones)\n");
	}
	return line;
}

void line_cut_secret(char *line)
{
	static regex_t pattern;
	static bool compiled;
	regmatch_t match;

	if (!compiled)
		compiled = !regcomp(&pattern, BEFORE_SECRET,
				    REG_EXTENDED | REG_ICASE);
	assert(compiled);
	if (!regexec(&pattern, line, 1, &match, 0) && line[match.rm_eo])
		line[match.rm_eo - 1] = '\0';
}

const char *line_without_secret(const char *line)
{
	static char shown[VTY_BUFSIZ];

	strlcpy(shown, line, sizeof(shown));
	line_cut_secret(shown);
	if (strchr(line + strlen(shown), '\n'))
		strlcat(shown, "\n", sizeof(shown));
	return shown;
}

char *line_quote(const char *line, const char *block)
{
	char *text = XSTRDUP(MTYPE_TMP, line + strspn(line, " \t"));
	size_t length;
	char *quote;

	for (char *tab = text; (tab = strchr(tab, '\t'));)
		*tab = ' ';
	line_cut_secret(text);
	length = strlen(text);
	while (length && isspace((uint8_t)text[length - 1]))
		text[--length] = '\0';

	quote = asprintfrr(MTYPE_TMP, "\"%s\"%s%s", text, block ? " of " : "",
			   block ? block : "");
	XFREE(MTYPE_TMP, text);
	return quote;
}
