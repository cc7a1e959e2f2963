// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An MSDP stream, after the size of its segments and a number of zeroes to
 * append. It decodes the same in segments as whole, and each Source-Active
 * message is the same once encoded and decoded again.
 */
#include "lib/channel/number.h"
#include "msdpd/msdp/codec.h"
#include "tests/fuzz/compose.h"

/* Lets a short input complete an oversized message. */
#define PADDING_UNIT 64

struct decoder {
	struct msdp_stream stream;
	struct wire_reader rest;
	struct wire_reader segment;
	size_t segment_size;
	struct msdp_message message;
};

static struct decoder *decoder_new(const uint8_t *bytes, size_t length,
				   size_t segment_size)
{
	struct decoder *decoder = malloc(sizeof(*decoder));

	assert_non_null(decoder);
	decoder->stream.received = 0;
	decoder->rest = wire_reader(bytes, length);
	decoder->segment = wire_slice(&decoder->rest, 0);
	decoder->segment_size = segment_size;
	return decoder;
}

static enum msdp_decode_result decode(struct decoder *decoder)
{
	enum msdp_decode_result result;

	while ((result = msdp_decode(&decoder->stream, &decoder->segment,
				     &decoder->message)) == MSDP_INCOMPLETE) {
		assert_int_equal(decoder->segment.left, 0);
		if (!decoder->rest.left)
			break;
		decoder->segment = wire_slice(&decoder->rest,
					      MIN(decoder->segment_size,
						  decoder->rest.left));
	}
	return result;
}

static void check_same_sa(const struct msdp_message *a,
			  const struct msdp_message *b)
{
	assert_int_equal(a->rp, b->rp);
	assert_int_equal(a->entry_count, b->entry_count);
	assert_int_equal(a->data_length, b->data_length);
	for (size_t i = 0; i < a->entry_count; i++) {
		assert_int_equal(msdp_message_entry(a, i).group,
				 msdp_message_entry(b, i).group);
		assert_int_equal(msdp_message_entry(a, i).source,
				 msdp_message_entry(b, i).source);
	}
	assert_memory_equal(msdp_message_data(a), msdp_message_data(b),
			    a->data_length);
}

static void check_round_trip(const struct msdp_message *sa)
{
	uint8_t buffer[MSDP_MESSAGE_MAX];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	struct msdp_entry entry = {};
	struct ip_header header;
	struct decoder *again;

	msdp_encode_sa_header(&out, sa->rp, sa->entry_count, sa->data_length);
	for (size_t i = 0; i < sa->entry_count; i++) {
		entry = msdp_message_entry(sa, i);
		msdp_encode_sa_entry(&out, entry.group, entry.source);
	}
	wire_put(&out, msdp_message_data(sa), sa->data_length);
	assert_false(out.overrun);
	again = decoder_new(buffer, out.length, out.length);
	assert_int_equal(decode(again), MSDP_DECODED);
	assert_false(again->message.bad_data);
	check_same_sa(sa, &again->message);
	free(again);

	if (!sa->data_length)
		return;
	assert_true(ip_packet_decode(msdp_message_data(sa), sa->data_length,
				     &header));
	assert_int_equal(addr_to_number(header.source), entry.source);
	assert_int_equal(addr_to_number(header.destination), entry.group);
}

static void compare(struct decoder *whole, struct decoder *split)
{
	enum msdp_decode_result result;

	while ((result = decode(whole)) == MSDP_DECODED) {
		assert_int_equal(decode(split), MSDP_DECODED);
		assert_int_equal(whole->message.type, split->message.type);
		assert_int_equal(whole->message.oversized,
				 split->message.oversized);
		if (whole->message.type != MSDP_SOURCE_ACTIVE)
			continue;
		check_same_sa(&whole->message, &split->message);
		check_round_trip(&whole->message);
	}
	assert_int_equal(decode(split), result);
	assert_true(result == MSDP_INCOMPLETE || msdp_decode_error(result));
}

static void run(struct wire_reader in)
{
	size_t segment_size = 1 + wire_get8(&in);
	size_t padding = (size_t)PADDING_UNIT * wire_get8(&in);
	size_t length = in.left + padding;
	uint8_t *bytes = calloc(1, length);
	struct decoder *whole = decoder_new(bytes, length, length);
	struct decoder *split = decoder_new(bytes, length, segment_size);

	if (in.left)
		memcpy(bytes, in.at, in.left);
	compare(whole, split);
	free(whole);
	free(split);
	free(bytes);
}

static void seed(struct wire_writer *out, struct rng *rng)
{
	wire_put8(out, rng_between(rng, 0, 40));
	wire_put8(out, 0);
	for (int left = (int)rng_between(rng, 1, 3); left; left--) {
		struct wire_reader choices = random_choices(rng);

		compose_msdp(&choices, out);
	}
}

const struct fuzz_target msdp_codec_target = {
	.name = "msdp-codec", .seed = seed, .seed_count = 30, .run = run
};
