// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/json.h>
#include <lib/vrf.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/internal.h"
#include "lib/mgmt/show_internal.h"

DEFINE_MTYPE_STATIC(MCAST, SHOW, "Show table");

#define COLUMN_GAP 2

/* Room for the text of any value but a string. */
struct scratch {
	char text[INET6_ADDRSTRLEN];
};

#define each_column(column, show)                                              \
	for (const struct show_column *(column) = (show)->columns;             \
	     (column)->type; (column)++)

#define VALUE(type, column, row)                                               \
	(*(type const *)((const char *)(row) + (column)->offset))

static const char *format_duration(msec_t duration, struct scratch *scratch)
{
	long long seconds = MAX(duration, 0) / 1000;

	if (duration == MSEC_NEVER)
		return "--:--:--";
	snprintfrr(scratch->text, sizeof(scratch->text), "%02lld:%02lld:%02lld",
		   seconds / 3600, seconds / 60 % 60, seconds % 60);
	return scratch->text;
}

/* NULL only for a string that is. */
static const char *value_text(const struct show_column *column, const void *row,
			      struct scratch *scratch)
{
	switch (column->type) {
	case SHOW_STRING:
		return VALUE(const char *, column, row);
	case SHOW_ADDR:
		return addr_format(VALUE(struct addr, column, row),
				   scratch->text);
	case SHOW_BOOL:
		return VALUE(bool, column, row) ? "yes" : "no";
	case SHOW_DURATION:
		return format_duration(VALUE(msec_t, column, row), scratch);
	case SHOW_INT:
		snprintfrr(scratch->text, sizeof(scratch->text), "%d",
			   VALUE(int, column, row));
		return scratch->text;
	default:
		snprintfrr(scratch->text, sizeof(scratch->text), "%" PRIu64,
			   member_uint(row, column->offset, column->size));
		return scratch->text;
	}
}

static const char *cell_text(const struct show_column *column, const void *row,
			     struct scratch *scratch)
{
	const char *text = value_text(column, row, scratch);

	return text && *text ? text : "-";
}

/* JSON */

static bool is_left_out(const struct show_column *column, const void *row)
{
	switch (column->type) {
	case SHOW_STRING:
		return !VALUE(const char *, column, row);
	case SHOW_ADDR:
		return column->optional &&
		       addr_is_any(VALUE(struct addr, column, row));
	case SHOW_DURATION:
		return column->optional &&
		       VALUE(msec_t, column, row) == MSEC_NEVER;
	default:
		return column->optional &&
		       !member_uint(row, column->offset, column->size);
	}
}

static struct json_object *value_json(const struct show_column *column,
				      const void *row)
{
	struct scratch scratch;

	switch (column->type) {
	case SHOW_BOOL:
		return json_object_new_boolean(VALUE(bool, column, row));
	case SHOW_INT:
		return json_object_new_int(VALUE(int, column, row));
	case SHOW_UINT:
		return json_object_new_uint64(
			member_uint(row, column->offset, column->size));
	default:
		return json_object_new_string(
			value_text(column, row, &scratch));
	}
}

static struct json_object *member(struct json_object *object, const char *name,
				  struct json_object *(*create)(void))
{
	struct json_object *found = json_object_object_get(object, name);

	if (!found) {
		found = create();
		json_object_object_add(object, name, found);
	}
	return found;
}

static struct json_object *within(struct json_object *object,
				  const struct show_column *column)
{
	if (!column->within)
		return object;
	return member(object, column->within, json_object_new_object);
}

static struct json_object *new_item(struct json_object *object,
				    const char *array)
{
	struct json_object *item = json_object_new_object();

	json_object_array_add(member(object, array, json_object_new_array),
			      item);
	return item;
}

/* Returns NULL where the row ends. */
static struct json_object *descend(struct json_object *object,
				   const struct show_column *column,
				   const void *row)
{
	struct scratch scratch;
	const char *name = value_text(column, row, &scratch);

	if (!name)
		return NULL;
	if (column->nest == SHOW_ITEM)
		return new_item(object, column->within);
	if (column->nest == SHOW_ARRAY)
		return new_item(within(object, column), name);
	return member(within(object, column), name, json_object_new_object);
}

void show_json_row(struct show *show, const struct show_column *columns,
		   const void *row)
{
	struct json_object *object = show->json;

	for (const struct show_column *column = columns; object && column->type;
	     column++) {
		bool flat = column->nest == SHOW_FLAT;

		if (!flat)
			object = descend(object, column, row);
		if (object && column->key && !is_left_out(column, row))
			json_object_object_add(
				flat ? within(object, column) : object,
				column->key, value_json(column, row));
	}
}

/* Text */

static bool is_in_table(const struct show_column *column)
{
	return column->heading && !column->detail;
}

/* In characters, taking each to fill one place. */
static size_t text_width(const char *text)
{
	size_t width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

static void add_cell(struct show *show, const struct show_column *column,
		     const char *text)
{
	size_t *width = &show->widths[column - show->columns];
	size_t size = strlen(text) + 1;

	if (show->cells_length + size > show->cells_capacity) {
		show->cells_capacity = 2 * (show->cells_length + size);
		show->cells = XREALLOC(MTYPE_SHOW, show->cells,
				       show->cells_capacity);
	}
	memcpy(show->cells + show->cells_length, text, size);
	show->cells_length += size;
	*width = MAX(*width, text_width(text));
}

static void add_table_row(struct show *show, const void *row)
{
	struct scratch scratch;

	each_column (column, show)
		if (is_in_table(column))
			add_cell(show, column,
				 cell_text(column, row, &scratch));
}

void show_print_table(const struct show *show)
{
	for (size_t at = 0; at < show->cells_length;) {
		size_t padding = 0;

		each_column (column, show) {
			const char *text = show->cells + at;

			if (!is_in_table(column))
				continue;
			vty_out(show->vty, "%*s%s", (int)padding, "", text);
			padding = show->widths[column - show->columns] -
				  text_width(text) + COLUMN_GAP;
			at += strlen(text) + 1;
		}
		vty_out(show->vty, "\n");
	}
}

static void print_paragraph(const struct show *show, const void *row)
{
	struct scratch scratch;
	size_t width = 0;

	each_column (column, show)
		if (column->heading)
			width = MAX(width, strlen(column->heading));

	if (show->row_count)
		vty_out(show->vty, "\n");
	each_column (column, show)
		if (column->heading)
			vty_out(show->vty, "%-*s : %s\n", (int)width,
				column->heading,
				cell_text(column, row, &scratch));
}

struct show *show_begin(struct vty *vty, const struct show_column *columns,
			const char *vrf, enum show_style style)
{
	struct show *show = XCALLOC(MTYPE_SHOW, sizeof(*show));

	show->vty = vty;
	show->columns = columns;
	show->vrf = vrf;
	show->style = style;

	if (style == SHOW_JSON)
		show->json = json_object_new_object();
	else if (vrf_word_is_all(vrf))
		vty_out(vty, "VRF: %s\n", command_vrf()->name);

	each_column (column, show) {
		assert(column - columns < MAX_COLUMNS);
		if (style == SHOW_TABLE && is_in_table(column))
			add_cell(show, column, column->heading);
	}
	return show;
}

void show_row(struct show *show, const void *row)
{
	if (show->style == SHOW_JSON)
		show_json_row(show, show->columns, row);
	else if (show->style == SHOW_DETAIL)
		print_paragraph(show, row);
	else
		add_table_row(show, row);
	show->row_count++;
}

struct json_object *show_json(struct show *show)
{
	return show->json;
}

struct json_object *show_whole_json(const struct show *show, const char *vrf)
{
	struct json_object *whole;

	if (!vrf_word_is_all(show->vrf))
		return show->json;
	whole = json_object_new_object();
	json_object_object_add(whole, vrf, show->json);
	return whole;
}

void show_free(struct show *show)
{
	XFREE(MTYPE_SHOW, show->cells);
	XFREE(MTYPE_SHOW, show);
}

int show_end(struct show *show)
{
	if (show->style == SHOW_JSON)
		command_print_json(show->vty,
				   show_whole_json(show, command_vrf()->name));
	else
		show_print_table(show);
	show_free(show);
	return CMD_SUCCESS;
}
