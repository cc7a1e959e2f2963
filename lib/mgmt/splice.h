/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Prints a series of JSON objects as the one that merging them would give,
 * without ever holding it whole.
 */
#ifndef MCAST_MGMT_SPLICE_H
#define MCAST_MGMT_SPLICE_H

#include <zebra.h>

#include <lib/json.h>
#include <lib/vty.h>

/* Zero all but the first two members. */
struct splice {
	struct vty *vty;
	/* How many levels of members may go on in the next piece. */
	size_t levels;
	struct json_object *last;
	/* The closing braces of @last, one a line, which are held back. */
	const char *tail;
};

/*
 * Takes over @piece. Down to one below those levels, its members must be
 * objects; only the first of each level may have been in a piece before.
 */
void splice_add(struct splice *splice, struct json_object *piece);

/* Prints the end of the object. */
void splice_close(struct splice *splice);

static inline void splice_free(struct splice *splice)
{
	json_object_put(splice->last);
}

#endif
