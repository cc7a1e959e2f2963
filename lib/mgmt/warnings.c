// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Warnings of settings that are valid but will not do what they seem to.
 *
 * Modules say all of theirs in each round, which is one look at the running
 * configuration. Only what the last round lacked is news. A text is told once
 * in a round, however many nodes it is news of.
 */
#include <zebra.h>

#include <lib/buffer.h>

#include "lib/base/mtype.h"
#include "lib/mgmt/internal.h"

DEFINE_MTYPE_STATIC(MCAST, WARNING, "Configuration warning");

PREDECL_RBTREE_UNIQ(warnings);

struct warning {
	struct warnings_item item;
	bool current;
	const char *text;
	/* A node's path, or empty. */
	const char *place;
};

static int warning_compare(const struct warning *a, const struct warning *b)
{
	return strcmp(a->text, b->text) ?: strcmp(a->place, b->place);
}

DECLARE_RBTREE_UNIQ(warnings, struct warning, item, warning_compare);

static struct warnings_head standing = INIT_RBTREE_UNIQ(standing);
static struct warnings_head told = INIT_RBTREE_UNIQ(told);
static struct buffer *echo;

/* Returns whether the set lacked it. */
static bool note(struct warnings_head *set, const char *text, const char *place)
{
	struct warning key = { .current = true, .text = text, .place = place };
	struct warning *warning = warnings_find(set, &key);

	if (warning) {
		warning->current = true;
		return false;
	}
	warning = XMALLOC(MTYPE_WARNING, sizeof(*warning));
	*warning = key;
	warning->text = XSTRDUP(MTYPE_WARNING, text);
	warning->place = XSTRDUP(MTYPE_WARNING, place);
	warnings_add(set, warning);
	return true;
}

/* Drops those that have not been noted since the last call. */
static void age(struct warnings_head *set)
{
	struct warning *warning;

	frr_each_safe (warnings, set, warning) {
		if (warning->current) {
			warning->current = false;
			continue;
		}
		warnings_del(set, warning);
		qfree(MTYPE_WARNING, (char *)warning->text);
		qfree(MTYPE_WARNING, (char *)warning->place);
		XFREE(MTYPE_WARNING, warning);
	}
}

static void empty(struct warnings_head *set)
{
	while (warnings_count(set))
		age(set);
}

void mgmt_warn(const struct lyd_node *node, const char *format, ...)
{
	char *path = node ? lyd_path(node, LYD_PATH_STD, NULL, 0) : NULL;
	va_list args;
	char *text;

	va_start(args, format);
	text = vasprintfrr(MTYPE_TMP, format, args);
	va_end(args);

	if (note(&standing, text, path ?: "") && note(&told, text, "")) {
		if (path)
			zlog_warn("%s (%s)", text, path);
		else
			zlog_warn("%s", text);
		if (echo) {
			buffer_putstr(echo, "% Warning: ");
			buffer_putstr(echo, text);
			buffer_putstr(echo, "\n");
		}
	}
	XFREE(MTYPE_TMP, text);
	free(path);
}

void warnings_echo_to(struct buffer *buffer)
{
	echo = buffer;
}

void warnings_end_round(void)
{
	age(&standing);
	empty(&told);
}

void warnings_finish(void)
{
	empty(&standing);
	empty(&told);
}
