// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <regex.h>

#include <lib/memory.h>
#include <lib/printfrr.h>
#include <lib/vty.h>

#include "lib/mgmt/lines.h"

#define MAX_INDENT 64U
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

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

bool text_has_odd_space(const char *text)
{
	static const char *const spaces[] = { "\u00a0", "\u2007", "\u200b",
					      "\u202f", "\u2060", "\ufeff" };

	while (*text && isascii(*text))
		text++;
	for (size_t i = 0; *text && i < array_size(spaces); i++)
		if (strstr(text, spaces[i]))
			return true;
	return false;
}

/* The indentation stays, since it tells which block the line is in. */
static void describe(char *line, size_t length, const char *what)
{
	size_t indent = 0;

	while (indent < MIN(length, MAX_INDENT) &&
	       isblank((uint8_t)line[indent]))
		indent++;
	snprintf(line + indent, VTY_BUFSIZ - indent, "(%s)\n", what);
}

char *config_line(char line[VTY_BUFSIZ], FILE *file)
{
	/* vtysh sends the LF and a NUL, and a daemon wants one byte more. */
	size_t limit = VTY_BUFSIZ - 3;
	char too_long[sizeof("a line of more than 65535 bytes")];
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
		describe(line, length, "UTF-16; save the file as UTF-8");
	} else if (length > limit) {
		snprintf(too_long, sizeof(too_long),
			 "a line of more than %zu bytes", limit);
		describe(line, length, too_long);
	} else if (memchr(line, '\0', length)) {
		describe(line, length, "a line with a zero byte");
	} else if (length >= 2 && !memcmp(line, "\033[", 2)) {
		describe(line, length, "a line with a terminal's colour codes");
	} else {
		memcpy(line + length, "\n", 2);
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
