/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What show.c shares with show_walk.c. */
#ifndef MCAST_MGMT_SHOW_INTERNAL_H
#define MCAST_MGMT_SHOW_INTERNAL_H

#include "lib/mgmt/show.h"

#define MAX_COLUMNS 128

struct show {
	struct vty *vty;
	const struct show_column *columns;
	enum show_style style;
	const char *vrf;
	size_t row_count;

	struct json_object *json;

	/* A table's cells, each ending in a NUL, until the widths are known. */
	char *cells;
	size_t cells_length;
	size_t cells_capacity;
	size_t widths[MAX_COLUMNS];
};

static inline bool vrf_word_is_all(const char *vrf)
{
	return vrf && !strcmp(vrf, "all");
}

void show_print_table(const struct show *show);

/* Hands over the JSON so far, within the level of @vrf if all are shown. */
struct json_object *show_whole_json(const struct show *show, const char *vrf);

/* All but the JSON. */
void show_free(struct show *show);

#endif
