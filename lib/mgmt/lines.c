// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "lib/mgmt/lines.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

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

static char *give_up(char *line, int size, FILE *file)
{
	while (!ferror(file) && getc(file) != EOF)
		continue;
	snprintf(line, size,
		 "(a zero byte, as in UTF-16; save the file as UTF-8)\n");
	return line;
}

char *config_line(char *line, int size, FILE *file)
{
	/* vtysh sends the LF and a NUL, and a daemon wants one byte more. */
	size_t limit = size - 3;
	size_t length = 0;
	int byte;

	while ((byte = next_byte(file)) != EOF && byte != '\n') {
		if (!byte)
			return give_up(line, size, file);
		if (length < limit)
			line[length] = (char)byte;
		if (++length == 3 && !memcmp(line, BYTE_ORDER_MARK, 3))
			length = 0;
	}
	if (byte == EOF && !length)
		return NULL;

	if (length > limit)
		snprintf(line, size, "(a line of more than %zu bytes)\n",
			 limit);
	else
		memcpy(line + length, "\n", 2);
	return line;
}
