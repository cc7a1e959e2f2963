// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/ip.h"
#include "lib/channel/number.h"
#include "msdpd/msdp/codec.h"

/* Reads up to offset @end of the message, keeping what the buffer can hold. */
static bool gather(struct msdp_stream *stream, struct wire_reader *in,
		   size_t end)
{
	size_t at = stream->received;
	const uint8_t *bytes;
	size_t count;

	if (at >= end)
		return true;
	count = MIN(end - at, in->left);
	bytes = wire_take(in, count);
	if (count && at < MSDP_MESSAGE_MAX)
		memcpy(stream->bytes + at, bytes,
		       MIN(count, MSDP_MESSAGE_MAX - at));
	stream->received += count;
	return stream->received == end;
}

/* Section 12.2.1: a whole IPv4 packet, from and to the last entry. */
static size_t data_length(const struct msdp_message *message,
			  const struct wire_reader *rest)
{
	struct ip_header header;
	struct msdp_entry last;
	size_t length;

	if (!message->entry_count ||
	    !ip_header_decode(rest->at, rest->left, &header) ||
	    header.family != AF_INET)
		return 0;

	last = msdp_message_entry(message, message->entry_count - 1);
	length = header.header_length + header.payload_length;
	if (length > rest->left ||
	    addr_to_number(header.source) != last.source ||
	    addr_to_number(header.destination) != last.group)
		return 0;
	return length;
}

static enum msdp_decode_result decode_sa(struct wire_reader *in,
					 struct msdp_message *message)
{
	message->entry_count = wire_get8(in);
	message->rp = wire_get32(in);
	message->body = wire_take(in,
				  message->entry_count * MSDP_SA_ENTRY_SIZE);
	if (in->overrun)
		return MSDP_SA_TRUNCATED;

	if (in->left && !message->oversized) {
		message->data_length = data_length(message, in);
		message->bad_data = !message->data_length;
	}
	return MSDP_DECODED;
}

enum msdp_decode_result msdp_decode(struct msdp_stream *stream,
				    struct wire_reader *in,
				    struct msdp_message *message)
{
	struct wire_reader value;
	size_t length;

	if (!gather(stream, in, MSDP_HEADER_SIZE))
		return MSDP_INCOMPLETE;
	length = msdp_message_length(stream->bytes);
	if (length < MSDP_HEADER_SIZE)
		return MSDP_LENGTH_TOO_SMALL;
	if (!gather(stream, in, length))
		return MSDP_INCOMPLETE;

	stream->received = 0;
	*message = (struct msdp_message){
		.type = stream->bytes[0],
		.oversized = length > MSDP_MESSAGE_MAX,
	};
	value = wire_reader(stream->bytes + MSDP_HEADER_SIZE,
			    MIN(length, MSDP_MESSAGE_MAX) - MSDP_HEADER_SIZE);

	if (message->type == MSDP_SOURCE_ACTIVE)
		return decode_sa(&value, message);
	if (message->type == MSDP_KEEPALIVE && value.left &&
	    !message->oversized)
		return MSDP_KEEPALIVE_TOO_LONG;
	return MSDP_DECODED;
}

const char *msdp_decode_error(enum msdp_decode_result result)
{
	switch (result) {
	case MSDP_LENGTH_TOO_SMALL:
		return "format error: message length below 3";
	case MSDP_KEEPALIVE_TOO_LONG:
		return "format error: KeepAlive length is not 3";
	case MSDP_SA_TRUNCATED:
		return "format error: Source-Active shorter than its entry count";
	case MSDP_DECODED:
	case MSDP_INCOMPLETE:
		break;
	}
	return NULL;
}

struct msdp_entry msdp_message_entry(const struct msdp_message *message,
				     size_t index)
{
	struct wire_reader in = wire_reader(
		message->body + index * MSDP_SA_ENTRY_SIZE, MSDP_SA_ENTRY_SIZE);
	struct msdp_entry entry;

	wire_take(&in, 3); /* reserved */
	entry.prefix_length = wire_get8(&in);
	entry.group = wire_get32(&in);
	entry.source = wire_get32(&in);
	return entry;
}

void msdp_encode_keepalive(struct wire_writer *out)
{
	wire_put8(out, MSDP_KEEPALIVE);
	wire_put16(out, MSDP_HEADER_SIZE);
}

void msdp_encode_sa_header(struct wire_writer *out, uint32_t rp,
			   size_t entry_count, size_t data_length)
{
	wire_put8(out, MSDP_SOURCE_ACTIVE);
	wire_put16(out, MSDP_SA_HEADER_SIZE + entry_count * MSDP_SA_ENTRY_SIZE +
				data_length);
	wire_put8(out, entry_count);
	wire_put32(out, rp);
}

void msdp_encode_sa_entry(struct wire_writer *out, uint32_t group,
			  uint32_t source)
{
	wire_put32(out, IPV4_MAX_BITLEN); /* after three reserved bytes */
	wire_put32(out, group);
	wire_put32(out, source);
}
