/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Cursors over packet bytes, in network byte order.
 *
 * Running off the end never touches memory outside the buffer: it sets a flag
 * that stays set, and reads give zeroes. A codec can therefore take a whole
 * structure and test the flag once.
 */
#ifndef MCAST_BASE_WIRE_H
#define MCAST_BASE_WIRE_H

#include "lib/base/addr.h"

struct wire_reader {
	const uint8_t *at;
	size_t left;
	bool overrun;
};

struct wire_writer {
	uint8_t *start;
	size_t length;
	size_t capacity;
	bool overrun;
};

static inline struct wire_reader wire_reader(const void *bytes, size_t length)
{
	return (struct wire_reader){ .at = bytes, .left = length };
}

/* Steps over @length bytes and returns them, or NULL if they are not there. */
static inline const uint8_t *wire_take(struct wire_reader *in, size_t length)
{
	const uint8_t *bytes = in->at;

	if (in->overrun || length > in->left) {
		in->overrun = true;
		in->left = 0;
		return NULL;
	}
	in->at += length;
	in->left -= length;
	return bytes;
}

/* Splits off the next @length bytes as a reader of their own. */
static inline struct wire_reader wire_slice(struct wire_reader *in,
					    size_t length)
{
	const uint8_t *bytes = wire_take(in, length);

	if (!bytes)
		return (struct wire_reader){ .overrun = true };
	return wire_reader(bytes, length);
}

static inline uint8_t wire_get8(struct wire_reader *in)
{
	const uint8_t *bytes = wire_take(in, 1);

	return bytes ? bytes[0] : 0;
}

static inline uint16_t wire_get16(struct wire_reader *in)
{
	const uint8_t *bytes = wire_take(in, 2);

	return bytes ? bytes[0] << 8 | bytes[1] : 0;
}

static inline uint32_t wire_get32(struct wire_reader *in)
{
	uint32_t high = wire_get16(in);

	return high << 16 | wire_get16(in);
}

/* The caller checks addr_family(): 16 bytes may spell an IPv4 address. */
static inline struct addr wire_get_addr(struct wire_reader *in, int family)
{
	const uint8_t *bytes = wire_take(in, addr_size(family));

	return bytes ? addr_from_bytes(family, bytes) : ADDR_ANY;
}

static inline struct wire_writer wire_writer(void *buffer, size_t capacity)
{
	return (struct wire_writer){ .start = buffer, .capacity = capacity };
}

static inline size_t wire_room(const struct wire_writer *out)
{
	return out->capacity - out->length;
}

static inline void wire_put(struct wire_writer *out, const void *bytes,
			    size_t length)
{
	if (out->overrun || length > wire_room(out)) {
		out->overrun = true;
		return;
	}
	if (length)
		memcpy(out->start + out->length, bytes, length);
	out->length += length;
}

static inline void wire_put8(struct wire_writer *out, uint8_t value)
{
	wire_put(out, &value, sizeof(value));
}

static inline void wire_put16(struct wire_writer *out, uint16_t value)
{
	value = htons(value);
	wire_put(out, &value, sizeof(value));
}

static inline void wire_put32(struct wire_writer *out, uint32_t value)
{
	value = htonl(value);
	wire_put(out, &value, sizeof(value));
}

static inline void wire_put_addr(struct wire_writer *out, int family,
				 struct addr addr)
{
	uint8_t bytes[16];

	addr_to_bytes(family, addr, bytes);
	wire_put(out, bytes, addr_size(family));
}

/* Fills in a count, length or checksum that was written as a placeholder. */
static inline void wire_patch8(struct wire_writer *out, size_t offset,
			       uint8_t value)
{
	if (offset < out->length)
		out->start[offset] = value;
}

static inline void wire_patch16(struct wire_writer *out, size_t offset,
				uint16_t value)
{
	wire_patch8(out, offset, value >> 8);
	wire_patch8(out, offset + 1, value & 0xff);
}

#endif
