/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Show tables: one description gives aligned text, text in detail, and JSON.
 *
 * A row is a plain struct, and each column names one of its members:
 *
 *   struct row { const char *name; struct addr peer; msec_t uptime; };
 *
 *   #define COLUMN(...) SHOW_COLUMN(struct row, __VA_ARGS__)
 *   static const struct show_column columns[] = {
 *           COLUMN(name, "Interface", NULL, .nest = SHOW_OBJECT),
 *           COLUMN(peer, "Neighbor", "neighbor", .nest = SHOW_OBJECT),
 *           COLUMN(uptime, "Uptime", "upTime"),
 *           {},
 *   };
 *
 * gives {"eth0": {"10.0.0.2": {"neighbor": "10.0.0.2", "upTime": "00:01:05"}}}.
 * The member's type decides the form of a value:
 *
 *   const char *    a string; NULL is "-" in text and left out of JSON
 *   struct addr     a string, "*" for ADDR_ANY
 *   bool            yes or no; true or false
 *   unsigned types  a number, as is int
 *   msec_t          "HH:MM:SS"; "--:--:--" for MSEC_NEVER
 */
#ifndef MCAST_MGMT_SHOW_H
#define MCAST_MGMT_SHOW_H

#include "lib/base/addr.h"
#include "lib/base/timer.h"
#include "lib/io/vrf.h"

#include <lib/command.h>

enum show_type {
	SHOW_END,
	SHOW_STRING,
	SHOW_ADDR,
	SHOW_BOOL,
	SHOW_INT,
	SHOW_UINT,
	SHOW_DURATION,
};

/* What a column does to the JSON object that it and later columns go in. */
enum show_nest {
	SHOW_FLAT,
	/* Descends to the object named by the value. NULL ends the row. */
	SHOW_OBJECT,
	/* Descends to a new object in the array named by the value. */
	SHOW_ARRAY,
	/* Descends to a new object in the array named by .within. */
	SHOW_ITEM,
};

struct show_column {
	size_t offset;
	size_t size;
	enum show_type type;
	enum show_nest nest;
	/* NULL keeps the column out of text. */
	const char *heading;
	/* NULL keeps the value out of JSON, except as the name of a level. */
	const char *key;
	/* An object of this name holds the value, or the level it opens. */
	const char *within;
	/* In text, only with SHOW_DETAIL. */
	bool detail;
	/* Left out of JSON when false, zero, ADDR_ANY or MSEC_NEVER. */
	bool optional;
};

/* clang-format off */
#define SHOW_TYPE_OF(value)                                                    \
	_Generic(value,                                                        \
		 const char *: SHOW_STRING,                                    \
		 struct addr: SHOW_ADDR,                                       \
		 bool: SHOW_BOOL,                                              \
		 int: SHOW_INT,                                                \
		 uint8_t: SHOW_UINT,                                           \
		 uint16_t: SHOW_UINT,                                          \
		 uint32_t: SHOW_UINT,                                          \
		 uint64_t: SHOW_UINT,                                          \
		 msec_t: SHOW_DURATION)

#define SHOW_COLUMN(row, member, text_heading, json_key, ...)                  \
	{ .offset = offsetof(row, member),                                     \
	  .size = sizeof(((row *)0)->member),                                  \
	  .type = SHOW_TYPE_OF(((row *)0)->member),                            \
	  .heading = text_heading, .key = json_key, __VA_ARGS__ }
/* clang-format on */

enum show_style {
	SHOW_TABLE,
	/* A paragraph for each row, with a line for each column. */
	SHOW_DETAIL,
	SHOW_JSON,
};

static inline enum show_style show_style(bool json, bool detail)
{
	if (json)
		return SHOW_JSON;
	return detail ? SHOW_DETAIL : SHOW_TABLE;
}

/*
 * A show or clear command whose syntax has "vrf NAME$vrf" is run in that VRF,
 * and for "all" once in each. It never runs for a VRF that does not exist.
 */
const struct live_vrf *command_vrf(void);

/* @vrf is the word after "vrf", or NULL; "all" adds FRR's outer level. */
struct show *show_begin(struct vty *vty, const struct show_column *columns,
			const char *vrf, enum show_style style);
void show_row(struct show *show, const void *row);
/* A row of another kind, which FRR's JSON nests in the table. Not in text. */
void show_json_row(struct show *show, const struct show_column *columns,
		   const void *row);

/*
 * The JSON object that rows go in, for totals and for levels that have no row.
 * NULL unless the style is SHOW_JSON.
 */
struct json_object *show_json(struct show *show);

/* Prints, frees, and returns the command's result. */
int show_end(struct show *show);

/* A table that can be too long for one turn of the event loop. */
struct show_walk {
	const struct show_column *columns;
	/*
	 * Adds the rows of command_vrf()'s next entry and moves the cursor past
	 * it, or returns false. Anything may change between two calls.
	 */
	bool (*step)(struct show *show, void *cursor);
	/* Is copied, anew for each VRF. */
	const void *cursor;
	size_t cursor_size;
};

/*
 * Prints it as the reader takes it, and returns the command's result. If the
 * JSON's first level is an address, the walk must be in that order and an entry
 * must be a whole member of the second level. Other JSON is printed at the end.
 */
int show_walk(struct vty *vty, const struct show_walk *walk, const char *vrf,
	      enum show_style style);

#endif
