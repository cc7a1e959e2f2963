// SPDX-License-Identifier: GPL-2.0-or-later
/* Collects Join/Prune entries and packs them into messages (4.9.5.2). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_OUTBOX, "PIM Join/Prune queue");

struct pim_outbox_item {
	struct addr upstream;
	struct pim_join_prune_entry entry;
	uint32_t sequence;
	slot_t slot;
};

/* The messages to one neighbour. */
struct packer {
	struct pim_iface *iface;
	struct addr upstream;
	struct pim_join_prune_writer writer;
	uint8_t buffer[MAX_MESSAGE_SIZE];
};

void pim_outbox_add(struct pim_iface *iface, struct addr upstream,
		    const struct pim_route *route, enum pim_tree tree,
		    bool join)
{
	struct pim_outbox *outbox = &iface->pim->outbox;
	const struct pim_group *group = route->group;

	if (outbox->count == outbox->capacity) {
		outbox->capacity = 2 * outbox->capacity + 16;
		outbox->items =
			XREALLOC(MTYPE_PIM_OUTBOX, outbox->items,
				 outbox->capacity * sizeof(*outbox->items));
	}
	outbox->items[outbox->count] = (struct pim_outbox_item){
		.upstream = upstream,
		.entry.group = group->address,
		.entry.source = tree == PIM_TREE_STAR_G ? pim_group_rp(group)
							: route->source,
		.entry.tree = tree,
		.entry.join = join,
		.sequence = outbox->count,
		.slot = iface->slot,
	};
	outbox->count++;
	pim_settle_soon(iface->pim);
}

static int compare_neighbors(const struct pim_outbox_item *a,
			     const struct pim_outbox_item *b)
{
	return numcmp(a->slot, b->slot)
		       ?: addr_compare(a->upstream, b->upstream);
}

static inline int compare_groups(const struct pim_outbox_item *a,
				 const struct pim_outbox_item *b)
{
	return compare_neighbors(a, b)
		       ?: addr_compare(a->entry.group, b->entry.group);
}

/* Equal if one makes the other obsolete. A group's (*,G) sorts first. */
static int compare_subjects(const struct pim_outbox_item *a,
			    const struct pim_outbox_item *b)
{
	int order = compare_groups(a, b)
			    ?: numcmp(a->entry.tree, b->entry.tree);

	if (order || a->entry.tree == PIM_TREE_STAR_G)
		return order;
	return addr_compare(a->entry.source, b->entry.source);
}

static int compare_items(const void *left, const void *right)
{
	const struct pim_outbox_item *a = left, *b = right;

	return compare_subjects(a, b) ?: numcmp(a->sequence, b->sequence);
}

/* Sorts, and keeps the last word on each subject. */
static void condense(struct pim_outbox *outbox)
{
	struct pim_outbox_item *items = outbox->items;
	size_t kept = 0;

	qsort(items, outbox->count, sizeof(*items), compare_items);
	for (size_t i = 0; i < outbox->count; i++)
		if (i + 1 == outbox->count ||
		    compare_subjects(&items[i], &items[i + 1]))
			items[kept++] = items[i];
	outbox->count = kept;
}

static void begin_message(struct packer *packer)
{
	const struct pim_iface_config *config = &packer->iface->config;

	pim_join_prune_begin(&packer->writer,
			     pim_link_writer(packer->iface, packer->buffer),
			     packer->upstream,
			     pim_holdtime(config->join_prune_holdtime,
					  config->join_prune_interval));
}

static void send_message(struct packer *packer)
{
	if (packer->writer.groups)
		pim_send_on(packer->iface, &packer->writer.out);
}

static void make_room(struct packer *packer, struct addr group, size_t entries)
{
	if (pim_join_prune_room(&packer->writer, group) >= entries)
		return;
	send_message(packer);
	begin_message(packer);
}

static void add_entry(struct packer *packer,
		      const struct pim_join_prune_entry *entry)
{
	if (entry->join)
		pim_count(packer->iface->pim, packer->iface, joins_sent);
	else
		pim_count(packer->iface->pim, packer->iface, prunes_sent);
	pim_join_prune_add(&packer->writer, entry);
}

/* A Join(*,G) cancels every (S,G,rpt) Prune that is not in its message. */
static void pack_star_join(struct packer *packer,
			   const struct pim_join_prune_entry *join)
{
	struct pim_group *group = pim_group_find(packer->iface->pim,
						 join->group);
	struct pim_join_prune_entry prune = { .group = join->group,
					      .tree = PIM_TREE_SG_RPT };
	struct pim_route *sg;
	size_t entries = 1;

	if (!group)
		return;
	frr_each (pim_sources, &group->sources, sg)
		entries += pim_prune_accompanies_join(sg);
	make_room(packer, join->group, entries);
	add_entry(packer, join);

	frr_each (pim_sources, &group->sources, sg) {
		if (!pim_join_prune_room(&packer->writer, join->group))
			break;
		prune.source = sg->source;
		if (pim_prune_accompanies_join(sg))
			add_entry(packer, &prune);
	}
}

static void pack_entries(struct packer *packer,
			 const struct pim_outbox_item *items, size_t count,
			 bool joins)
{
	bool has_star = items->entry.tree == PIM_TREE_STAR_G;

	for (size_t i = 0; i < count; i++) {
		const struct pim_join_prune_entry *entry = &items[i].entry;

		/* The (*,G) entry says all there is to say of the shared tree.
		 */
		if (entry->join != joins ||
		    (has_star && entry->tree == PIM_TREE_SG_RPT) ||
		    (joins && entry->tree == PIM_TREE_STAR_G))
			continue;
		make_room(packer, entry->group, 1);
		add_entry(packer, entry);
	}
}

static void pack_group(struct packer *packer,
		       const struct pim_outbox_item *items, size_t count)
{
	pack_entries(packer, items, count, true);
	if (items->entry.tree == PIM_TREE_STAR_G && items->entry.join)
		pack_star_join(packer, &items->entry);
	pack_entries(packer, items, count, false);
}

/* How many items, from the first on, compare equal. */
static size_t run_length(const struct pim_outbox_item *items, size_t count,
			 int (*compare)(const struct pim_outbox_item *,
					const struct pim_outbox_item *))
{
	size_t length = 1;

	while (length < count && !compare(items, &items[length]))
		length++;
	return length;
}

static void pack_neighbor(struct pim *pim, const struct pim_outbox_item *items,
			  size_t count)
{
	struct packer packer;

	packer.iface = pim_iface_at(pim, items->slot);
	packer.upstream = items->upstream;
	if (!packer.iface)
		return;

	begin_message(&packer);
	for (size_t at = 0, length; at < count; at += length) {
		length = run_length(&items[at], count - at, compare_groups);
		pack_group(&packer, &items[at], length);
	}
	send_message(&packer);
}

void pim_outbox_flush(struct pim *pim)
{
	struct pim_outbox *outbox = &pim->outbox;

	if (!outbox->count)
		return;
	condense(outbox);
	for (size_t at = 0, length; at < outbox->count; at += length) {
		length = run_length(&outbox->items[at], outbox->count - at,
				    compare_neighbors);
		pack_neighbor(pim, &outbox->items[at], length);
	}
	XFREE(MTYPE_PIM_OUTBOX, outbox->items);
	*outbox = (struct pim_outbox){};
}
