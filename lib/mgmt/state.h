/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Operational state and notifications.
 *
 * State is never stored. On each request, a source is handed an empty copy of
 * each configured instance of its parent node, with the keys of that node and
 * of its ancestors, and adds what the engine says now:
 *
 *   static void fill_peer(struct lyd_node *node)
 *   {
 *           const struct peer *peer = find(tree_addr(node, "address"));
 *
 *           state_str(node, "session-state", state_name(peer));
 *           state_fields(node, counter_fields, &peer->counters);
 *   }
 *
 * Paths are as in tree.h, and nodes on the way are created. A value that the
 * model does not allow is logged and left out. A NULL node takes nothing.
 */
#ifndef MCAST_MGMT_STATE_H
#define MCAST_MGMT_STATE_H

#include "lib/base/timer.h"
#include "lib/mgmt/tree.h"

#define STATE_SLICE_ENTRIES 256
#define STATE_POSITION_SIZE 128

struct state_source {
	/* A configuration node, as a path without keys. */
	const char *parent;
	/* Optional, below @parent: lets requests for other nodes skip this. */
	const char *subtree;

	/* One of these two. */
	void (*fill)(struct lyd_node *parent);
	/*
	 * For a list that may be long: adds about STATE_SLICE_ENTRIES entries
	 * and returns whether more are to come. @position has
	 * STATE_POSITION_SIZE aligned bytes, zero at first, in which to keep
	 * the last key. Anything may change between calls: keep no pointer.
	 */
	bool (*fill_slice)(struct lyd_node *parent, void *position);
};

/* Finds or creates a container, list entry, leaf-list entry or empty leaf. */
struct lyd_node *state_node(struct lyd_node *node, const char *path, ...)
	TREE_PATH(2);

/* A NULL @value, or ADDR_ANY, leaves the leaf out. */
void state_str(struct lyd_node *node, const char *path, const char *value);
void state_addr(struct lyd_node *node, const char *path, struct addr value);
void state_uint(struct lyd_node *node, const char *path, uint64_t value);
void state_bool(struct lyd_node *node, const char *path, bool value);
/* The date-and-time that was @ago before now. */
void state_date(struct lyd_node *node, const char *path, msec_t ago);

/* A leaf that mirrors an unsigned or bool member of a struct. */
struct state_field {
	const char *path;
	size_t offset;
	size_t size;
};

#define STATE_FIELD(path, type, member)                                        \
	{                                                                      \
		path, offsetof(type, member), sizeof(((type *)0)->member)      \
	}

/* @fields ends in a zeroed element. */
void state_fields(struct lyd_node *node, const struct state_field *fields,
		  const void *object);

/*
 * Begin with a path like "/ietf-pim-base:pim-neighbor-event", add leaves as
 * above, and send: to libfrr's hook, and at a bounded rate to the log.
 */
struct lyd_node *notification_begin(const char *path);
void notification_send(struct lyd_node *notification);

/*
 * For front ends: the state that an XPath selects, a slice at a time, so that
 * the event loop may run in between. Each slice is a tree from the root down
 * for the caller to merge or print, and then free.
 */
struct mgmt_error;

struct state_walk *state_walk_begin(const char *xpath,
				    struct mgmt_error *error);
/* False at the end. A slice may be NULL before that. */
bool state_walk_next(struct state_walk *walk, struct lyd_node **slice);
void state_walk_end(struct state_walk *walk);

#endif
