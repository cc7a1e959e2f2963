// SPDX-License-Identifier: GPL-2.0-or-later
/* Show tables that are printed a slice at a time, one VRF after another. */
#include <zebra.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/internal.h"
#include "lib/mgmt/reply.h"
#include "lib/mgmt/show_internal.h"
#include "lib/mgmt/splice.h"

DEFINE_MTYPE_STATIC(MCAST, SHOW_WALK, "Show table in progress");

/* A slice of a walk ends at whichever comes first. */
#define SLICE_ROWS 256
#define SLICE_STEPS 4096
/* A walk aligns this much text at a time. Columns then only grow wider. */
#define ALIGNED_BYTES 65536

struct walker {
	struct vty *vty;
	struct show_walk walk;
	enum show_style style;
	bool all_vrfs;
	/* A copy, since the VRF may vanish between slices. */
	struct live_vrf vrf;
	/* NULL until the VRF's table has begun. */
	struct show *show;
	struct splice splice;
	void *cursor;
	max_align_t first_cursor[];
};

static bool json_can_be_split(const struct show_column *columns)
{
	return columns->type == SHOW_ADDR && columns->nest == SHOW_OBJECT;
}

/* Returns whether the table goes on. */
static bool take_steps(struct walker *walker)
{
	size_t enough = walker->show->row_count + SLICE_ROWS;

	for (int i = 0; i < SLICE_STEPS && walker->show->row_count < enough;
	     i++)
		if (!walker->walk.step(walker->show, walker->cursor))
			return false;
	return true;
}

static void flush_json(struct walker *walker, bool last)
{
	struct show *show = walker->show;
	bool due = json_object_object_length(show->json)
			   ? last || json_can_be_split(show->columns)
			   : last && !show->row_count;

	if (!due)
		return;
	splice_add(&walker->splice, show_whole_json(show, walker->vrf.name));
	show->json = json_object_new_object();
}

static void flush(struct walker *walker, bool last)
{
	struct show *show = walker->show;

	if (show->style == SHOW_JSON) {
		flush_json(walker, last);
	} else if (last || show->cells_length >= ALIGNED_BYTES) {
		show_print_table(show);
		show->cells_length = 0;
	}
}

static void end_table(struct walker *walker)
{
	if (!walker->show)
		return;
	json_object_put(walker->show->json);
	show_free(walker->show);
	walker->show = NULL;
}

/* Returns whether the VRF's table goes on. */
static bool walk_vrf(struct walker *walker, const struct live_vrf *vrf)
{
	bool more;

	command_enter_vrf(vrf);
	if (!walker->show) {
		walker->show = show_begin(walker->vty, walker->walk.columns,
					  walker->all_vrfs ? "all" : NULL,
					  walker->style);
		memcpy(walker->cursor, walker->first_cursor,
		       walker->walk.cursor_size);
	}
	more = take_steps(walker);
	command_enter_vrf(NULL);
	return more;
}

static bool print_slice(void *job)
{
	struct walker *walker = job;
	const struct live_vrf *vrf = live_vrf_named(walker->vrf.name);
	bool more = vrf && walk_vrf(walker, vrf);

	if (walker->show)
		flush(walker, !more);
	if (more)
		return true;
	end_table(walker);
	vrf = walker->all_vrfs ? live_vrf_after(walker->vrf.name) : NULL;
	if (vrf)
		walker->vrf = *vrf;
	else if (walker->style == SHOW_JSON)
		splice_close(&walker->splice);
	return vrf != NULL;
}

static void walker_free(void *job)
{
	struct walker *walker = job;

	end_table(walker);
	splice_free(&walker->splice);
	XFREE(MTYPE_SHOW_WALK, walker->cursor);
	XFREE(MTYPE_SHOW_WALK, walker);
}

int show_walk(struct vty *vty, const struct show_walk *walk, const char *vrf,
	      enum show_style style)
{
	static const struct reply_ops ops = { print_slice, walker_free };
	struct walker *walker = XMALLOC(MTYPE_SHOW_WALK,
					sizeof(*walker) + walk->cursor_size);

	*walker = (struct walker){
		.vty = vty,
		.walk = *walk,
		.style = style,
		.all_vrfs = vrf_word_is_all(vrf),
		.vrf = *command_vrf(),
		.splice.vty = vty,
		.splice.levels = vrf_word_is_all(vrf) +
				 json_can_be_split(walk->columns),
		.cursor = XMALLOC(MTYPE_SHOW_WALK, walk->cursor_size),
	};
	memcpy(walker->first_cursor, walk->cursor, walk->cursor_size);
	command_covers_all_vrfs();
	return reply_in_slices(vty, &ops, walker);
}
