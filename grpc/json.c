// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * JSON (RFC 8259), as far as RFC 7951 uses it. json-c would drop a repeated
 * member in silence, and spends most of a kilobyte on each object.
 */
#include <zebra.h>

#include "grpc/outline.h"

#define AFTER_A_VALUE BLANKS ",:[]{}\""

struct reader {
	struct outline *outline;
	const char *at;
	/* The last string or bare value. */
	struct bytes token;
};

static bool read_members(struct reader *reader);

static char peek(struct reader *reader)
{
	for (; *reader->at && strchr(BLANKS, *reader->at); reader->at++)
		if (*reader->at == '\n' ||
		    (*reader->at == '\r' && reader->at[1] != '\n'))
			reader->outline->line++;
	return *reader->at;
}

static bool take(struct reader *reader, char wanted)
{
	if (peek(reader) != wanted)
		return false;
	reader->at++;
	return true;
}

/* What follows is not quoted, since it may be a secret. */
static bool expected(struct reader *reader, const char *what)
{
	return outline_refuse(reader->outline, "Expected %s%s", what,
			      peek(reader) ? "" : ", but the text ends");
}

/* The value of \uXXXX, or 0. */
static uint32_t take_code_unit(struct reader *reader)
{
	char digits[5] = "";

	if (strncmp(reader->at, "\\u", 2) != 0)
		return 0;
	for (int i = 0; i < 4; i++) {
		digits[i] = reader->at[2 + i];
		if (!isxdigit((uint8_t)digits[i]))
			return 0;
	}
	reader->at += strlen("\\uXXXX");
	return strtoul(digits, NULL, 16);
}

static void add_utf8(struct bytes *text, uint32_t code)
{
	static const uint8_t leads[] = { 0, 0xc0, 0xe0, 0xf0 };
	int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
	uint8_t *out = bytes_extend(text, 1 + more);

	*out++ = leads[more] | code >> 6 * more;
	while (more--)
		*out++ = 0x80 | (code >> 6 * more & 0x3f);
}

static bool read_escape(struct reader *reader)
{
	static const char letters[] = "\"\\/bfnrt";
	const char *letter = strchr(letters, reader->at[1]);
	uint32_t code;

	if (letter && *letter) {
		bytes_add(&reader->token, &"\"\\/\b\f\n\r\t"[letter - letters],
			  1);
		reader->at += 2;
		return true;
	}
	code = take_code_unit(reader);
	if (code >> 10 == 0xd800 >> 10) {
		uint32_t low = take_code_unit(reader);

		if (low >> 10 == 0xdc00 >> 10)
			code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
	}
	if (!code || code >> 11 == 0xd800 >> 11)
		return outline_refuse(
			reader->outline,
			"A backslash begins an unknown escape, a zero or half a character");
	add_utf8(&reader->token, code);
	return true;
}

/* After the opening quote. */
static bool read_string(struct reader *reader)
{
	reader->token.length = 0;
	for (;;) {
		size_t plain = strcspn(reader->at, "\"\\\r\n");

		bytes_add(&reader->token, reader->at, plain);
		reader->at += plain;
		if (*reader->at != '\\')
			break;
		if (!read_escape(reader))
			return false;
	}
	if (*reader->at != '"')
		return outline_refuse(reader->outline,
				      "A string lacks its closing quote");
	reader->at++;
	return true;
}

/* The models have only whole numbers, which some programs write as 12.0. */
static void respell_number(struct bytes *token)
{
	char digits[sizeof("-4294967295")];
	double number;
	char *end;

	if (strspn(token->data, "0123456789+-.eE") != token->length)
		return;
	number = strtod(token->data, &end);
	if (*end || number < INT32_MIN || number > UINT32_MAX ||
	    number != (double)(int64_t)number)
		return;
	snprintfrr(digits, sizeof(digits), "%" PRId64, (int64_t)number);
	token->length = 0;
	bytes_add(token, digits, strlen(digits));
}

/* Whether it is a number, true or false is for its leaf to say. */
static bool read_bare(struct reader *reader, const char *name)
{
	size_t length = strcspn(reader->at, AFTER_A_VALUE);

	if (!length)
		return expected(reader, "a value");
	reader->token.length = 0;
	bytes_add(&reader->token, reader->at, length);
	reader->at += length;
	if (!strcmp(reader->token.data, "null"))
		return outline_refuse(reader->outline,
				      "%s cannot be null; leave it out", name);
	respell_number(&reader->token);
	return true;
}

static bool close_as(struct reader *reader, enum form form, const char *value)
{
	outline_close(reader->outline, form, value, value);
	return true;
}

static bool read_value(struct reader *reader, const char *name, bool in_array)
{
	peek(reader);
	if (!outline_open(reader->outline, name, in_array))
		return false;
	if (take(reader, '{'))
		return read_members(reader) &&
		       close_as(reader, FORM_OBJECT, "");
	if (take(reader, '"'))
		return read_string(reader) &&
		       close_as(reader, FORM_STRING, reader->token.data);
	return read_bare(reader, name) &&
	       close_as(reader, FORM_BARE, reader->token.data);
}

/* After the opening bracket. */
static bool read_array(struct reader *reader, const char *name)
{
	if (take(reader, ']'))
		return outline_open(reader->outline, name, true) &&
		       close_as(reader, FORM_NO_ENTRIES, "");
	if (!strncmp(reader->at, "null", strlen("null"))) {
		reader->at += strlen("null");
		return (take(reader, ']') || expected(reader, "]")) &&
		       outline_open(reader->outline, name, false) &&
		       close_as(reader, FORM_EMPTY, "");
	}
	do {
		if (!read_value(reader, name, true))
			return false;
	} while (take(reader, ','));
	return take(reader, ']') || expected(reader, "a comma or ]");
}

static bool read_member(struct reader *reader)
{
	char name[MAX_NAME_SIZE + 1];

	if (peek(reader) == '}')
		return outline_refuse(reader->outline,
				      "No comma may stand before }");
	if (!take(reader, '"'))
		return expected(reader, "a name in double quotes");
	if (!read_string(reader))
		return false;
	strlcpy(name, reader->token.data, sizeof(name));
	if (*name == '@')
		return outline_refuse(reader->outline,
				      "The attribute %s is not supported",
				      name);
	if (!take(reader, ':'))
		return expected(reader, "a colon");
	return take(reader, '[') ? read_array(reader, name)
				 : read_value(reader, name, false);
}

/* After the opening brace. */
static bool read_members(struct reader *reader)
{
	if (take(reader, '}'))
		return true;
	do {
		if (!read_member(reader))
			return false;
	} while (take(reader, ','));
	return take(reader, '}') || expected(reader, "a comma or }");
}

bool json_read(struct outline *outline, const char *text)
{
	struct reader reader = { .outline = outline, .at = text };
	bool whole;

	outline->line = 1;
	if (!take(&reader, '{'))
		return outline_refuse(
			outline, "The document is %s",
			peek(&reader) ? "no JSON object, which begins with {"
				      : "empty");
	whole = read_members(&reader) &&
		(!peek(&reader) ||
		 outline_refuse(outline, "Text follows the document"));
	bytes_clear(&reader.token);
	return whole;
}
