// SPDX-License-Identifier: GPL-2.0-or-later
/* json-c gives each brace a line, so pieces can be cut and joined by lines. */
#include <zebra.h>

#include "lib/mgmt/splice.h"

#define AS_VTY_JSON (JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_NOSLASHESCAPE)

static struct lh_entry *first_member(struct json_object *object)
{
	return json_object_get_object(object)->head;
}

static struct lh_entry *last_member(struct json_object *object)
{
	return json_object_get_object(object)->tail;
}

/* The objects that are open both at the end of one and the start of next. */
static size_t shared_depth(struct json_object *one, struct json_object *next,
			   size_t levels)
{
	const struct lh_entry *end = last_member(one);
	const struct lh_entry *start = first_member(next);

	if (!levels || strcmp(lh_entry_k(end), lh_entry_k(start)) != 0)
		return 1;
	return 1 + shared_depth(lh_entry_v(end), lh_entry_v(start), levels - 1);
}

static size_t closing_depth(struct json_object *object, size_t levels)
{
	const struct lh_entry *end = last_member(object);

	if (!end)
		return 1;
	return 1 + (levels ? closing_depth(lh_entry_v(end), levels - 1) : 1);
}

static const char *skip_lines(const char *text, size_t count)
{
	while (count--)
		text = strchr(text, '\n') + 1;
	return text;
}

/* The newline before the last @count lines. */
static const char *before_last_lines(const char *text, size_t count)
{
	const char *end = text + strlen(text);

	while (count--)
		end = memrchr(text, '\n', end - text);
	return end;
}

static void print_span(struct vty *vty, const char *from, const char *to,
		       const char *ending)
{
	vty_out(vty, "%.*s%s", (int)(to - from), from, ending);
}

void splice_add(struct splice *splice, struct json_object *piece)
{
	const char *text, *end;

	if (!first_member(piece)) {
		json_object_put(piece);
		return;
	}
	text = json_object_to_json_string_ext(piece, AS_VTY_JSON);
	end = before_last_lines(text, closing_depth(piece, splice->levels));
	if (splice->last) {
		size_t shared = shared_depth(splice->last, piece,
					     splice->levels);

		print_span(splice->vty, splice->tail,
			   before_last_lines(splice->tail, shared), ",\n");
		text = skip_lines(text, shared);
		json_object_put(splice->last);
	}
	print_span(splice->vty, text, end, "\n");
	splice->last = piece;
	splice->tail = end + 1;
}

void splice_close(struct splice *splice)
{
	vty_out(splice->vty, "%s\n", splice->last ? splice->tail : "{\n}");
}
