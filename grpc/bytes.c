// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/bytes.h"

DEFINE_MTYPE(MCAST, GRPC, "gRPC server");

void *bytes_extend(struct bytes *bytes, size_t count)
{
	size_t start = bytes->length;

	bytes->length += count;
	if (bytes->length >= bytes->capacity) {
		bytes->capacity = MAX(2 * bytes->capacity, bytes->length + 1);
		bytes->data = XREALLOC(MTYPE_GRPC, bytes->data,
				       bytes->capacity);
	}
	bytes->data[bytes->length] = '\0';
	return bytes->data + start;
}

void bytes_add(struct bytes *bytes, const void *data, size_t count)
{
	memcpy(bytes_extend(bytes, count), data, count);
}

void bytes_clear(struct bytes *bytes)
{
	XFREE(MTYPE_GRPC, bytes->data);
	*bytes = (struct bytes){};
}
