// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/ratelimit.h"
#include "lib/io/loop.h"
#include "lib/mgmt/internal.h"

static bool may_log(struct ratelimit *limit)
{
	return ratelimit_allows(limit, timer_now(loop_timers()));
}

static struct lyd_node *make(struct lyd_node *node, const char *text,
			     va_list *args, const char *value)
{
	static struct ratelimit limit;
	struct lyd_node *made;
	struct mgmt_error error;
	struct path path;

	if (!node)
		return NULL;
	path_parse(&path, node->schema, text, args);
	made = path_make(node, &path, value);
	if (!made && may_log(&limit)) {
		mgmt_refuse_as_libyang(&error);
		zlog_warn("State %s of %s is left out: %s", text,
			  node->schema->name, error.text);
	}
	return made;
}

struct lyd_node *state_node(struct lyd_node *node, const char *path, ...)
{
	va_list args;

	va_start(args, path);
	node = make(node, path, &args, NULL);
	va_end(args);
	return node;
}

void state_str(struct lyd_node *node, const char *path, const char *value)
{
	if (value)
		make(node, path, NULL, value);
}

void state_addr(struct lyd_node *node, const char *path, struct addr value)
{
	if (!addr_is_any(value))
		state_str(node, path, addr_str(value));
}

void state_uint(struct lyd_node *node, const char *path, uint64_t value)
{
	char text[sizeof("18446744073709551615")];

	snprintfrr(text, sizeof(text), "%" PRIu64, value);
	state_str(node, path, text);
}

void state_bool(struct lyd_node *node, const char *path, bool value)
{
	state_str(node, path, value ? "true" : "false");
}

void state_date(struct lyd_node *node, const char *path, msec_t ago)
{
	char text[sizeof("2000-01-01T00:00:00Z")];
	struct timespec now;
	struct tm parts;
	time_t then;

	/* Rounding once keeps the date still from one request to the next. */
	clock_gettime(CLOCK_REALTIME, &now);
	then = (SECONDS(now.tv_sec) + now.tv_nsec / 1000000 - ago) / 1000;
	if (gmtime_r(&then, &parts) &&
	    strftime(text, sizeof(text), "%FT%TZ", &parts))
		state_str(node, path, text);
}

static void add_field(struct lyd_node *node, const struct state_field *field,
		      uint64_t value)
{
	const struct lysc_node_leaf *leaf =
		(const void *)path_schema(node->schema, field->path);

	if (leaf->type->basetype == LY_TYPE_BOOL)
		state_bool(node, field->path, value);
	else if (leaf->type->basetype == LY_TYPE_EMPTY)
		state_str(node, field->path, value ? "" : NULL);
	else
		state_uint(node, field->path, value);
}

void state_fields(struct lyd_node *node, const struct state_field *fields,
		  const void *object)
{
	for (; node && fields->path; fields++)
		add_field(node, fields,
			  member_uint(object, fields->offset, fields->size));
}

struct lyd_node *notification_begin(const char *path)
{
	struct path parsed;

	path_parse(&parsed, NULL, path, NULL);
	return path_make(NULL, &parsed, NULL);
}

static void log_notification(const struct lyd_node *notification)
{
	static struct ratelimit limit;
	char *json = NULL;

	if (may_log(&limit) &&
	    !lyd_print_mem(&json, notification, LYD_JSON, LYD_PRINT_SHRINK))
		zlog_info("Notification %s", json);
	free(json);
}

void notification_send(struct lyd_node *notification)
{
	struct list *leaves;
	char xpath[XPATH_MAXLEN];
	struct lyd_node *node;

	if (!notification)
		return;
	log_notification(notification);

	leaves = yang_data_list_new();
	LYD_TREE_DFS_BEGIN (notification, node) {
		if (node->schema->nodetype & LYD_NODE_TERM) {
			yang_dnode_get_path(node, xpath, sizeof(xpath));
			listnode_add(leaves,
				     yang_data_new(xpath, lyd_get_value(node)));
		}
		LYD_TREE_DFS_END(notification, node);
	}
	yang_dnode_get_path(notification, xpath, sizeof(xpath));
	nb_notification_send(xpath, leaves);
	lyd_free_all(notification);
}
