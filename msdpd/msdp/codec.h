/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Between a TCP stream and checked MSDP messages (RFC 3618 12). */
#ifndef MCAST_MSDP_CODEC_H
#define MCAST_MSDP_CODEC_H

#include "lib/base/wire.h"

#define MSDP_HEADER_SIZE 3
#define MSDP_MESSAGE_MAX 9192
#define MSDP_SA_HEADER_SIZE 8
#define MSDP_SA_ENTRY_SIZE 12
#define MSDP_SA_ENTRIES_MAX 255
#define MSDP_SA_DATA_MAX                                                       \
	(MSDP_MESSAGE_MAX - MSDP_SA_HEADER_SIZE - MSDP_SA_ENTRY_SIZE)

enum msdp_type {
	MSDP_SOURCE_ACTIVE = 1,
	MSDP_SA_REQUEST = 2,
	MSDP_SA_RESPONSE = 3,
	MSDP_KEEPALIVE = 4,
	MSDP_NOTIFICATION = 5,
};

enum msdp_decode_result {
	MSDP_DECODED,
	MSDP_INCOMPLETE,
	/* The TLV format errors of section 13. */
	MSDP_LENGTH_TOO_SMALL,
	MSDP_KEEPALIVE_TOO_LONG,
	MSDP_SA_TRUNCATED,
};

struct msdp_entry {
	uint32_t group;
	uint32_t source;
	uint8_t prefix_length;
};

struct msdp_message {
	uint8_t type;
	/* Longer than MSDP_MESSAGE_MAX: only its entries count. */
	bool oversized;

	/* The rest is for Source-Active. */
	uint32_t rp;
	size_t entry_count;
	/* The entries, and then the packet of the last one. */
	const uint8_t *body;
	size_t data_length;
	/* Something followed the entries, but not a packet of the last one. */
	bool bad_data;
};

/* A message in the making. All zeroes is the start of a stream. */
struct msdp_stream {
	size_t received;
	uint8_t bytes[MSDP_MESSAGE_MAX];
};

/*
 * Consumes @in as far as the end of the next message, which then points into
 * @stream until the next call. After an error the stream is of no further use.
 */
enum msdp_decode_result msdp_decode(struct msdp_stream *stream,
				    struct wire_reader *in,
				    struct msdp_message *message);
const char *msdp_decode_error(enum msdp_decode_result result);

struct msdp_entry msdp_message_entry(const struct msdp_message *message,
				     size_t index);

static inline const uint8_t *
msdp_message_data(const struct msdp_message *message)
{
	return message->body + message->entry_count * MSDP_SA_ENTRY_SIZE;
}

/* The length that the header at @bytes claims. */
static inline size_t msdp_message_length(const uint8_t *bytes)
{
	return bytes[1] << 8 | bytes[2];
}

void msdp_encode_keepalive(struct wire_writer *out);

/* To be followed by as many entries, and then by the data. */
void msdp_encode_sa_header(struct wire_writer *out, uint32_t rp,
			   size_t entry_count, size_t data_length);
void msdp_encode_sa_entry(struct wire_writer *out, uint32_t group,
			  uint32_t source);

#endif
