/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Questions for a running bgpd, put as vtysh would put them but without
 * blocking. It knows things that zebra does not pass on.
 */
#ifndef MCAST_IO_BGPD_H
#define MCAST_IO_BGPD_H

#include "lib/base/addr.h"
#include "lib/io/loop.h"

#include <json-c/json.h>

/* Set the first two members, and zero the rest. */
struct bgpd_link {
	size_t reply_max;
	/*
	 * @reply is NULL if bgpd does not run, has hung up or has said too
	 * much. That may be found within bgpd_ask(), or between questions.
	 */
	void (*answered)(const char *reply);

	/* When the reply is NULL: whether bgpd has said too much. */
	bool overflowed;
	msec_t next_warning;
	bool connected;
	bool awaiting_reply;
	struct watch reader;
	char *reply;
	size_t length;
	size_t capacity;
};

/* One question at a time. A bgpd that stalls never answers. */
void bgpd_ask(struct bgpd_link *link, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
void bgpd_close(struct bgpd_link *link);

/* For replies. Whatever is absent or of another type gives nothing. */

static inline struct json_object *reply_member(const struct json_object *object,
					       const char *key)
{
	struct json_object *value = NULL;

	json_object_object_get_ex(object, key, &value);
	return value;
}

static inline struct json_object *reply_element(const struct json_object *array,
						size_t index)
{
	if (!json_object_is_type(array, json_type_array))
		return NULL;
	return json_object_array_get_idx(array, index);
}

static inline const char *reply_text(const struct json_object *object,
				     const char *key)
{
	const char *value = json_object_get_string(reply_member(object, key));

	return value ? value : "";
}

static inline struct addr reply_address(const struct json_object *object,
					const char *key)
{
	struct addr value;

	return addr_parse(reply_text(object, key), &value) ? value : ADDR_ANY;
}

#endif
