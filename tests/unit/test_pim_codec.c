// SPDX-License-Identifier: GPL-2.0-or-later
/* PIM messages against bytes written out from the diagrams of RFC 7761 4.9. */
#include <zebra.h>

#include "lib/base/rng.h"
#include "pimd-ext/pim/codec.h"
#include "tests/unit/literals.h"

#define S4 "c0000201"
#define G4 "ef010101"
#define S6 "20010db8000000000000000000000001"
#define G6 "ff0e0000000000000000000000000001"
#define MAPPED "00000000000000000000ffffc0000201"

#define HELLO "20000000"
#define REGISTER "21000000 00000000"
#define NULL_REGISTER "21000000 40000000"
#define STOP "22000000"
#define ASSERT "25000000"
/* To 10.0.0.2, for 210 s, with one group set to follow. */
#define JOIN_PRUNE "23000000 0100 0a000002 00 01 00d2"
#define GROUP "0100 00 20" G4
#define DATA4 "4500 0018 0000 0000 4011 c8d1" S4 G4 "01020304"
#define DATA6 "60000000 0004 11 40" S6 G6 "01020304"

static const struct sample {
	int family;
	const char *hex;
} samples[] = {
	{ AF_INET, HELLO "0001 0002 0069  0002 0004 81f4 09c4"
			 "0013 0004 fffffffe  0014 0004 01020304"
			 "0018 000c 0100 0a000005 0100 0a000006" },
	{ AF_INET6, HELLO "0001 0002 ffff  0018 0012 0200" S6 },
	{ AF_INET, REGISTER DATA4 },
	{ AF_INET6, REGISTER DATA6 },
	{ AF_INET, NULL_REGISTER "4500 0014 0000 0000 4067 c87f" S4 G4 },
	{ AF_INET6, NULL_REGISTER "60000000 0004 67 40" S6 G6 "0000 d2ca" },
	{ AF_INET, STOP GROUP "0100" S4 },
	{ AF_INET6, STOP "0200 00 80" G6 "0200" S6 },
	{ AF_INET, ASSERT GROUP "0100" S4 "0000006e 00000014" },
	{ AF_INET, ASSERT GROUP "0100 00000000 ffffffff ffffffff" },
	{ AF_INET6, ASSERT "0200 00 80" G6 "0200" S6 "80000001 00000002" },
	{ AF_INET, "23000000 0100 0a000002 00 02 00d2" GROUP
		   "0001 0001  0100 07 20 0a090909  0100 05 20" S4
		   "0100 00 20 e8010101 0000 0001  0100 04 20" S4 },
	{ AF_INET6, "23000000 0200 fe800000000000000000000000000002 00 01 ffff"
		    "0200 00 80" G6 "0001 0000  0200 04 80" S6 },
};

static uint8_t buffer[UINT16_MAX];
static struct pim_message message;

/* Addresses the message as its type demands, and fills in the checksum. */
static struct pim_packet wrap(int family, struct wire_writer *out)
{
	int type = out->start[0] & 0xf;
	bool v4 = family == AF_INET;
	struct pim_packet packet = {
		.source = addr_of(v4 ? "10.0.0.1" : "fe80::1"),
		.destination = pim_all_routers(family),
		.bytes = out->start,
		.length = out->length,
	};

	if (type == PIM_REGISTER || type == PIM_REGISTER_STOP)
		packet.destination = addr_of(v4 ? "10.9.9.9" : "2001:db8::9");
	wire_patch16(out, 2, 0);
	wire_patch16(out, 2,
		     ip_checksum(family, packet.source, packet.destination,
				 IPPROTO_PIM, out->start, out->length));
	return packet;
}

static struct pim_packet packet_of(int family, const char *hex)
{
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	put_hex(&out, hex);
	return wrap(family, &out);
}

static enum pim_error decode(int family, const char *hex)
{
	struct pim_packet packet = packet_of(family, hex);

	return pim_decode(family, &packet, &message);
}

static void encode_hello_again(struct wire_writer *out)
{
	struct addr addresses[32];
	size_t count = 0;

	while (count < array_size(addresses) &&
	       pim_next_address(&message.addresses, &addresses[count]))
		count++;
	pim_encode_hello(out, &message.hello);
	pim_encode_address_list(out, addresses, count);
}

static void encode_join_prune_again(struct wire_writer *out)
{
	struct pim_join_prune_writer writer;
	struct pim_join_prune_entry entry;

	pim_join_prune_begin(&writer, *out, message.join_prune.upstream,
			     message.join_prune.holdtime);
	while (pim_next_entry(&message.join_prune.entries, &entry)) {
		assert_true(addr_is_routable_group(entry.group));
		pim_join_prune_add(&writer, &entry);
	}
	*out = writer.out;
}

/* Reads all of the decoded message in doing so. */
static struct wire_writer encode_again(void)
{
	static uint8_t again[512];
	struct wire_writer out = wire_writer(again, sizeof(again));
	const struct pim_register *registration = &message.registration;

	if (message.type == PIM_HELLO)
		encode_hello_again(&out);
	else if (message.type == PIM_JOIN_PRUNE)
		encode_join_prune_again(&out);
	else if (message.type == PIM_ASSERT)
		pim_encode_assert(&out, &message.assertion);
	else if (message.type == PIM_REGISTER_STOP)
		pim_encode_register_stop(&out, &message.register_stop);
	else if (registration->null)
		pim_encode_null_register(&out, registration->inner.source,
					 registration->inner.destination);
	else
		pim_encode_register(&out, registration->data,
				    registration->length);
	return out;
}

static void every_type_survives_a_round_trip(void **state)
{
	for (size_t i = 0; i < array_size(samples); i++) {
		int family = samples[i].family;
		struct pim_packet packet = packet_of(family, samples[i].hex);
		struct wire_writer out;

		assert_int_equal(pim_decode(family, &packet, &message), PIM_OK);
		out = encode_again();
		assert_written(&out, samples[i].hex);

		pim_seal(&out, packet.source, packet.destination);
		packet.bytes = out.start;
		assert_int_equal(pim_decode(family, &packet, &message), PIM_OK);
	}
}

static void hello_has_its_fields(void **state)
{
	assert_int_equal(decode(AF_INET, samples[0].hex), PIM_OK);
	assert_int_equal(message.hello.holdtime, 105);
	assert_true(message.hello.tracking_support);
	assert_int_equal(message.hello.propagation_delay, 500);
	assert_int_equal(message.hello.override_interval, 2500);
	assert_int_equal(message.hello.dr_priority, 0xfffffffe);
	assert_int_equal(message.hello.generation_id, 0x01020304);
}

static void hello_may_have_unknown_options_and_padding(void **state)
{
	struct wire_writer out;

	assert_int_equal(decode(AF_INET,
				HELLO "fde9 0003 010203  0018 0000"
				      "0018 0006 0100 0a000005"
				      "0001 0002 0069  0015 0000"
				      "0018 0006 0100 0a000006  0018 00"),
			 PIM_OK);
	out = encode_again();
	assert_written(&out, HELLO "0001 0002 0069"
				   "0018 000c 0100 0a000005 0100 0a000006");
}

static void trailing_bytes_are_ignored(void **state)
{
	for (size_t i = 0; i < array_size(samples); i++) {
		char hex[512];
		struct wire_writer out;

		snprintf(hex, sizeof(hex), "%s 000000", samples[i].hex);
		assert_int_equal(decode(samples[i].family, hex), PIM_OK);
		out = encode_again();
		assert_written(&out, samples[i].hex);
	}
}

static void entries_for_others_are_passed_over(void **state)
{
	static const char *const sets[] = {
		"0100 00 18 ef010100 0001 0000 0100 04 20" S4,
		"0100 80 20" G4 "0001 0000 0100 07 20" S4,
		"0100 00 20 e0000005 0001 0000 0100 04 20" S4,
		"0100 00 20 0a000001 0001 0000 0100 04 20" S4,
		"0200 00 80" G6 "0001 0000 0200 04 80" S6,
		GROUP "0001 0000 0200 04 80" S6,
		GROUP "0001 0000 0100 04 20" G4,
		GROUP "0001 0000 0100 07 20 00000000",
		GROUP "0000 0000",
	};

	for (size_t i = 0; i < array_size(sets); i++) {
		const char *ours = GROUP "0000 0001 0100 07 20 00000000";
		struct wire_writer out;
		char hex[512];

		snprintf(hex, sizeof(hex),
			 "23000000 0100 0a000002 00 02 00d2 %s %s", sets[i],
			 ours);
		assert_int_equal(decode(AF_INET, hex), PIM_OK);
		out = encode_again();
		snprintf(hex, sizeof(hex), JOIN_PRUNE "%s", ours);
		assert_written(&out, hex);
	}
}

static void foreign_rp_of_a_prune_is_none(void **state)
{
	struct pim_join_prune_entry entry;

	assert_int_equal(decode(AF_INET6, JOIN_PRUNE "0200 00 80" G6
						     "0000 0001 0100 07 20" S4),
			 PIM_OK);
	assert_true(pim_next_entry(&message.join_prune.entries, &entry));
	assert_int_equal(entry.tree, PIM_TREE_STAR_G);
	assert_true(addr_is_any(entry.source));
}

static void each_fault_has_its_name(void **state)
{
	static const struct {
		enum pim_error error;
		int family;
		const char *hex;
	} cases[] = {
		{ PIM_ERROR_TRUNCATED, AF_INET, "2000 00" },
		{ PIM_ERROR_TRUNCATED, AF_INET, HELLO "0001 0003 0069" },
		{ PIM_ERROR_TRUNCATED, AF_INET, HELLO "0018 0003 0100 0a" },
		{ PIM_ERROR_TRUNCATED, AF_INET, JOIN_PRUNE GROUP "ffff ffff" },
		{ PIM_ERROR_VERSION, AF_INET, "10000000" },
		{ PIM_ERROR_VERSION, AF_INET6, "30000000" },
		{ PIM_ERROR_CHECKSUM, AF_INET,
		  NULL_REGISTER "4500 0014 0000 0000 4067 0001" S4 G4 },
		{ PIM_ERROR_CHECKSUM, AF_INET6,
		  NULL_REGISTER "60000000 0004 67 40" S6 G6 "0000 0001" },
		{ PIM_OK, AF_INET,
		  NULL_REGISTER "4500 0014 0000 0000 4067 0000" S4 G4 },
		{ PIM_OK, AF_INET6, NULL_REGISTER "60000000 0000 3b 40" S6 G6 },
		{ PIM_ERROR_TYPE, AF_INET, "26000000" },
		{ PIM_ERROR_TYPE, AF_INET6, "2f000000" },
		{ PIM_ERROR_ENCODING, AF_INET, STOP "0300 00 20" G4 "0100" S4 },
		{ PIM_ERROR_ENCODING, AF_INET, STOP GROUP "0101" S4 },
		{ PIM_ERROR_ENCODING, AF_INET, HELLO "0018 0006 0000" S4 },
		{ PIM_ERROR_MASK, AF_INET, STOP "0100 00 18" G4 "0100" S4 },
		{ PIM_ERROR_MASK, AF_INET,
		  JOIN_PRUNE GROUP "0001 0000 0100 04 21" S4 },
		{ PIM_ERROR_FLAGS, AF_INET,
		  JOIN_PRUNE GROUP "0001 0000 0100 06 20" S4 },
		{ PIM_ERROR_OPTION, AF_INET, HELLO "0001 0004 00000069" },
		{ PIM_ERROR_OPTION, AF_INET, HELLO "0002 0002 01f4" },
		{ PIM_ERROR_OPTION, AF_INET, HELLO "0013 0000" },
		{ PIM_ERROR_OPTION, AF_INET, HELLO "0014 0005 0102030405" },
		{ PIM_ERROR_ADDRESS, AF_INET, STOP GROUP "0100" G4 },
		{ PIM_ERROR_ADDRESS, AF_INET, STOP "0100 00 20" S4 "0100" S4 },
		{ PIM_ERROR_ADDRESS, AF_INET, STOP GROUP "0200" MAPPED },
		{ PIM_ERROR_ADDRESS, AF_INET6, STOP GROUP "0100" S4 },
		{ PIM_ERROR_ADDRESS, AF_INET,
		  ASSERT GROUP "0100 00000000 00000001 00000001" },
		{ PIM_ERROR_ADDRESS, AF_INET, REGISTER DATA6 },
		{ PIM_ERROR_ADDRESS, AF_INET,
		  REGISTER "4500 0014 0000 0000 4011 0000" S4 S4 },
		{ PIM_ERROR_INNER_PACKET, AF_INET,
		  REGISTER "4400 0014 0000 0000 4011 0000" S4 G4 },
		{ PIM_ERROR_INNER_PACKET, AF_INET,
		  REGISTER "4500 0014 0000 0000 4011 0001" S4 G4 },
	};

	for (size_t i = 0; i < array_size(cases); i++) {
		enum pim_error error = decode(cases[i].family, cases[i].hex);

		if (error != cases[i].error)
			fail_msg("%s: %s", cases[i].hex, pim_error_text(error));
	}
	for (int error = 0; error <= PIM_ERROR_INNER_PACKET; error++)
		assert_non_null(pim_error_text(error));
	for (int type = 0; type < PIM_TYPE_COUNT; type++)
		assert_non_null(pim_type_name(type));
}

static void outer_header_must_suit_the_type(void **state)
{
	struct pim_packet packet;

	for (size_t i = 0; i < array_size(samples); i++) {
		if (samples[i].family != AF_INET)
			continue;
		packet = packet_of(AF_INET, samples[i].hex);
		packet.destination = addr_of(
			addr_is_multicast(packet.destination) ? "10.0.0.2"
							      : "224.0.0.13");
		assert_int_equal(pim_decode(AF_INET, &packet, &message),
				 PIM_ERROR_DESTINATION);
		packet.source = ADDR_ANY;
		assert_int_equal(pim_decode(AF_INET, &packet, &message),
				 PIM_ERROR_ADDRESS);
	}
	packet = packet_of(AF_INET6, HELLO);
	packet.source = addr_of("fe80::2");
	assert_int_equal(pim_decode(AF_INET6, &packet, &message),
			 PIM_ERROR_CHECKSUM);
}

static void any_flipped_bit_fails_the_checksum(void **state)
{
	for (size_t i = 0; i < array_size(samples); i++) {
		int family = samples[i].family;
		struct pim_packet packet = packet_of(family, samples[i].hex);

		/* A valid IPv4 header adds nothing to the sum around it. */
		if (family == AF_INET && buffer[4] == 0x40)
			continue;
		for (size_t bit = 8; bit < 8 * packet.length; bit++) {
			buffer[bit / 8] ^= 1 << bit % 8;
			assert_int_equal(pim_decode(family, &packet, &message),
					 PIM_ERROR_CHECKSUM);
			buffer[bit / 8] ^= 1 << bit % 8;
		}
	}
}

/* Hellos may end after any option, and Null-Registers after the IP header. */
static void every_cut_is_noticed(void **state)
{
	for (size_t i = 0; i < array_size(samples); i++) {
		int family = samples[i].family;
		struct wire_writer out = wire_writer(buffer, sizeof(buffer));

		put_hex(&out, samples[i].hex);
		if (buffer[0] == 0x20 || buffer[4] == 0x40)
			continue;
		while (out.length--) {
			struct pim_packet packet = wrap(family, &out);

			assert_int_equal(pim_decode(family, &packet, &message),
					 PIM_ERROR_TRUNCATED);
		}
	}
}

static void address_list_takes_what_fits(void **state)
{
	struct addr addresses[] = { addr_of("10.0.0.5"), addr_of("10.0.0.6") };
	struct wire_writer out = wire_writer(buffer, 15);

	pim_encode_address_list(&out, addresses, 2);
	assert_written(&out, "0018 0006 0100 0a000005");
	out = wire_writer(buffer, 9);
	pim_encode_address_list(&out, addresses, 2);
	assert_written(&out, "");
}

static unsigned int fill(size_t capacity, bool one_group)
{
	struct pim_join_prune_entry entry = { addr_of("239.1.0.0"),
					      addr_of("192.0.2.1"), PIM_TREE_SG,
					      true };
	struct pim_join_prune_writer writer;
	struct pim_packet packet;
	unsigned int count = 0, read = 0;

	pim_join_prune_begin(&writer, wire_writer(buffer, capacity),
			     addr_of("10.0.0.2"), 210);
	for (; pim_join_prune_room(&writer, entry.group); count++) {
		pim_join_prune_add(&writer, &entry);
		entry.group.bytes[15] += !one_group;
	}
	assert_false(writer.out.overrun);
	packet = wrap(AF_INET, &writer.out);
	assert_int_equal(pim_decode(AF_INET, &packet, &message), PIM_OK);
	while (pim_next_entry(&message.join_prune.entries, &entry))
		read++;
	assert_int_equal(read, count);
	return count;
}

static void join_prune_fills_its_room(void **state)
{
	for (size_t capacity = 26; capacity < 100; capacity++) {
		assert_int_equal(fill(capacity, true), (capacity - 26) / 8);
		assert_int_equal(fill(capacity, false), (capacity - 14) / 20);
	}
	assert_int_equal(fill(8980, true), 1119);
	assert_int_equal(fill(8980, false), 255);
}

/* The message is copied to a block of its own size, for the sanitizer. */
static enum pim_error decode_mutant(struct rng *rng)
{
	const struct sample *sample =
		&samples[rng_next(rng) % array_size(samples)];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	struct pim_packet packet;
	enum pim_error error;
	uint8_t *copy;

	put_hex(&out, sample->hex);
	if (rng_next(rng) % 4 == 0)
		out.length = rng_between(rng, 1, (int64_t)out.length + 16);
	for (int64_t n = rng_between(rng, 1, 4); n; n--)
		buffer[rng_next(rng) % out.length] = (uint8_t)rng_next(rng) >>
						     rng_between(rng, 0, 7);
	packet = wrap(sample->family, &out);
	copy = malloc(out.length);
	packet.bytes = memcpy(copy, buffer, out.length);

	error = pim_decode(sample->family, &packet, &message);
	assert_in_range(message.type, 0, PIM_TYPE_UNKNOWN);
	if (!error)
		assert_false(encode_again().overrun);
	free(copy);
	return error;
}

static void mutants_are_decoded_or_refused(void **state)
{
	unsigned int seen[PIM_ERROR_INNER_PACKET + 1] = {};
	struct rng rng = { 7761 };

	for (int i = 0; i < 50000; i++)
		seen[decode_mutant(&rng)]++;
	for (size_t error = 0; error < array_size(seen); error++)
		assert_true(seen[error] || error == PIM_ERROR_DESTINATION);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_type_survives_a_round_trip),
		cmocka_unit_test(hello_has_its_fields),
		cmocka_unit_test(hello_may_have_unknown_options_and_padding),
		cmocka_unit_test(trailing_bytes_are_ignored),
		cmocka_unit_test(entries_for_others_are_passed_over),
		cmocka_unit_test(foreign_rp_of_a_prune_is_none),
		cmocka_unit_test(each_fault_has_its_name),
		cmocka_unit_test(outer_header_must_suit_the_type),
		cmocka_unit_test(any_flipped_bit_fails_the_checksum),
		cmocka_unit_test(every_cut_is_noticed),
		cmocka_unit_test(address_list_takes_what_fits),
		cmocka_unit_test(join_prune_fills_its_room),
		cmocka_unit_test(mutants_are_decoded_or_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
