/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A buffer that grows. */
#ifndef MCAST_GRPC_BYTES_H
#define MCAST_GRPC_BYTES_H

#include "lib/base/mtype.h"

DECLARE_MTYPE(GRPC);

/* All zeroes is empty. Once there is data, a zero byte follows it. */
struct bytes {
	char *data;
	size_t length;
	size_t capacity;
};

/* Returns where the caller is to write @count more bytes. */
void *bytes_extend(struct bytes *bytes, size_t count);
void bytes_add(struct bytes *bytes, const void *data, size_t count);
void bytes_clear(struct bytes *bytes);

static inline void bytes_add_text(struct bytes *bytes, const char *text)
{
	bytes_add(bytes, text, strlen(text));
}

#endif
