// SPDX-License-Identifier: GPL-2.0-or-later
/* Wire cursors, and the IP headers and checksums built on them. */
#include <zebra.h>

#include "lib/base/ip.h"
#include "tests/unit/literals.h"

#define V6_HEADER                                                              \
	"6b900000 0004 11 40 20010db8000000000000000000000001"                 \
	"ff0e0000000000000000000000000001"

static uint8_t buffer[128];

static struct wire_writer from_hex(const char *hex)
{
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	put_hex(&out, hex);
	return out;
}

static void fields_are_in_network_order(void **state)
{
	struct wire_writer out = wire_writer(buffer, 11);
	struct wire_reader in = wire_reader(buffer, 11);

	wire_put8(&out, 0x81);
	wire_put16(&out, 0);
	wire_put32(&out, 0x84858687);
	wire_put_addr(&out, AF_INET, addr_of("192.0.2.1"));
	wire_patch16(&out, 1, 0x8283);
	assert_written(&out, "81 8283 84858687 c0000201");

	assert_int_equal(wire_get8(&in), 0x81);
	assert_int_equal(wire_get16(&in), 0x8283);
	assert_int_equal(wire_get32(&in), 0x84858687);
	assert_addr(wire_get_addr(&in, AF_INET), "192.0.2.1");
	assert_false(in.overrun || out.overrun);
}

static void reading_too_far_sticks(void **state)
{
	struct wire_reader in = wire_reader(buffer, from_hex("010203").length);

	assert_addr(wire_get_addr(&in, AF_INET), "*");
	assert_true(in.overrun);
	assert_int_equal(wire_get8(&in), 0);
	assert_null(wire_take(&in, 0));
	assert_true(wire_slice(&in, 0).overrun);

	in = wire_reader(buffer, 3);
	assert_null(wire_take(&in, SIZE_MAX));
}

static void slice_has_its_own_end(void **state)
{
	struct wire_reader in = wire_reader(buffer, from_hex("010203").length);
	struct wire_reader slice = wire_slice(&in, 1);

	assert_int_equal(wire_get16(&slice), 0);
	assert_true(slice.overrun);
	assert_int_equal(wire_get16(&in), 0x0203);
	assert_false(in.overrun);
}

static void writing_too_far_sticks(void **state)
{
	struct wire_writer all = from_hex("eeeeeeee");
	struct wire_writer out = wire_writer(buffer, 3);

	wire_put16(&out, 0x0102);
	wire_put16(&out, 0x0304);
	wire_put8(&out, 5);
	wire_patch16(&out, 2, 0x0607);
	assert_true(out.overrun);
	assert_int_equal(out.length, 2);
	assert_written(&all, "0102eeee");
}

static void check_header(const char *hex, const char *source, const char *group)
{
	struct wire_writer out = from_hex(hex);
	struct ip_header header;

	assert_true(ip_header_decode(buffer, out.length, &header));
	assert_addr(header.source, source);
	assert_addr(header.destination, group);
	assert_int_equal(header.protocol, IPPROTO_UDP);
	assert_int_equal(header.ttl, 64);
	assert_int_equal(header.traffic_class, 0xb9);
	assert_int_equal(header.header_length, out.length);
	assert_int_equal(header.payload_length, 4);
	for (size_t length = 0; length < out.length; length++)
		assert_false(ip_header_decode(buffer, length,
					      &(struct ip_header){}));

	memset(buffer, 0, sizeof(buffer));
	out.length = 0;
	ip_header_encode(&out, &header);
	assert_written(&out, hex);

	ip_set_ttl(buffer, &header, 7);
	assert_true(ip_header_decode(buffer, out.length, &header));
	assert_int_equal(header.ttl, 7);
}

static void ipv4_header_round_trip(void **state)
{
	check_header("45b9 0018 0000 0000 4011 c818 c0000201 ef010101",
		     "192.0.2.1", "239.1.1.1");
	assert_int_equal(
		ip_checksum(AF_INET, ADDR_ANY, ADDR_ANY, 0, buffer, 20), 0);
}

static void ipv6_header_round_trip(void **state)
{
	check_header(V6_HEADER, "2001:db8::1", "ff0e::1");
}

static void ipv4_options_are_part_of_the_header(void **state)
{
	struct wire_writer out = from_hex(
		"4600 0020 0000 0000 0202 0000 c0000201 ef010101 94040000");
	struct ip_header header;

	assert_true(ip_header_decode(buffer, out.length, &header));
	assert_int_equal(header.header_length, 24);
	assert_int_equal(header.payload_length, 8);
	ip_set_ttl(buffer, &header, 1);
	assert_int_equal(
		ip_checksum(AF_INET, ADDR_ANY, ADDR_ANY, 0, buffer, 24), 0);
	assert_false(ip_header_decode(buffer, 23, &header));
}

static void inconsistent_headers_are_refused(void **state)
{
	static const char *const headers[] = {
		"5500 0014 0000 0000 4011 0000 c0000201 ef010101",
		"4400 0014 0000 0000 4011 0000 c0000201 ef010101",
		"4500 0013 0000 0000 4011 0000 c0000201 ef010101",
		("60000000 0000 11 40 00000000000000000000ffffc0000201"
		 "ff0e0000000000000000000000000001"),
	};
	struct ip_header header;

	for (size_t i = 0; i < array_size(headers); i++)
		assert_false(ip_header_decode(
			buffer, from_hex(headers[i]).length, &header));
}

static void checksum_has_a_pseudo_header_in_ipv6_only(void **state)
{
	struct addr source = addr_of("fe80::1"), group = addr_of("ff02::d");
	size_t length = from_hex("2000 0000 01").length;

	assert_int_equal(ip_checksum(AF_INET, addr_of("192.0.2.1"),
				     addr_of("224.0.0.13"), IPPROTO_PIM, buffer,
				     length),
			 0xdeff);
	/* fe80 + 1 + ff02 + d + 5 + 67 + 2000 + 100 is 21efc. */
	assert_int_equal(ip_checksum(AF_INET6, source, group, IPPROTO_PIM,
				     buffer, length),
			 0xe101);
}

static struct ip_header packet_from_hex(struct wire_writer *out,
					const char *hex)
{
	struct ip_header header;

	*out = from_hex(hex);
	assert_false(ip_packet_decode(buffer, out->length - 1, &header));
	assert_true(ip_packet_decode(buffer, out->length, &header));
	return header;
}

static void congestion_mark_needs_a_sender_with_ecn(void **state)
{
	static const char *const packets[] = {
		"4500 0014 0000 0000 4011 c8d5 c0000201 ef010101",
		V6_HEADER "00000000",
	};

	for (int i = 0; i < 32; i++) {
		int inner = i & 3, outer = i >> 2 & 3;
		struct wire_writer out;
		struct ip_header header = packet_from_hex(&out,
							  packets[i / 16]);

		header.traffic_class = IPTOS_DSCP_EF | inner;
		out.length = 0;
		ip_header_encode(&out, &header);
		ip_inherit_congestion(buffer, &header, IPTOS_CLASS_CS6 | outer);
		assert_true(ip_header_decode(buffer, out.length, &header));
		assert_int_equal(header.traffic_class,
				 IPTOS_DSCP_EF |
					 (inner && outer == 3 ? 3 : inner));
		assert_true(header.family == AF_INET6 ||
			    !ip_checksum(AF_INET, ADDR_ANY, ADDR_ANY, 0, buffer,
					 20));
	}
}

static void fragments_keep_their_place(void **state)
{
	struct wire_writer out, piece = wire_writer((uint8_t[64]){}, 64);
	struct ip_header header = packet_from_hex(
		&out,
		"4500 001e 0007 0002 4011 0000 c0000201 ef010101 00010203040506070809");

	assert_true(ip_may_fragment(buffer, &header));
	piece.length = ip_fragment(piece.start, buffer, &header, 0, 8);
	assert_written(
		&piece,
		"4500 001c 0007 2002 4011 a8c4 c0000201 ef010101 0001020304050607");
	piece.length = ip_fragment(piece.start, buffer, &header, 8, 8);
	assert_written(&piece,
		       "4500 0016 0007 0003 4011 c8c9 c0000201 ef010101 0809");

	/* The last piece of a fragment is not the last of its packet. */
	buffer[6] = IP_MF >> 8;
	ip_fragment(piece.start, buffer, &header, 8, 8);
	assert_int_equal(piece.start[6], IP_MF >> 8);
	buffer[6] = IP_DF >> 8;
	assert_false(ip_may_fragment(buffer, &header));
	header = packet_from_hex(&out, V6_HEADER "00000000");
	assert_false(ip_may_fragment(buffer, &header));
}

static uint16_t finished(const char *header, uint16_t checksum)
{
	struct wire_writer out = from_hex(header);

	put_hex(&out, "0001 0002 0008");
	wire_put16(&out, checksum);
	ip_finish_udp_checksum(buffer, out.length);
	return buffer[out.length - 2] << 8 | buffer[out.length - 1];
}

static void only_a_partial_udp_checksum_is_finished(void **state)
{
	const char *v4 = "4500 001c 0000 0000 4011 0000 c0000201 ef010101";
	const char *fragment =
		"4500 001c 0000 2000 4011 0000 c0000201 ef010101";
	const char *v6 = "60000000 0008 11 40 20010db8000000000000000000000001"
			 "ff0e0000000000000000000000000001";

	assert_int_equal(finished(v4, 0xb21d), 0x4dd7);
	assert_int_equal(finished(v4, 0x4dd7), 0x4dd7);
	assert_int_equal(finished(v4, 0), 0);
	assert_int_equal(finished(fragment, 0xb21d), 0xb21d);
	assert_int_equal(finished(v6, 0x2ce3), 0xd311);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fields_are_in_network_order),
		cmocka_unit_test(reading_too_far_sticks),
		cmocka_unit_test(slice_has_its_own_end),
		cmocka_unit_test(writing_too_far_sticks),
		cmocka_unit_test(ipv4_header_round_trip),
		cmocka_unit_test(ipv6_header_round_trip),
		cmocka_unit_test(ipv4_options_are_part_of_the_header),
		cmocka_unit_test(inconsistent_headers_are_refused),
		cmocka_unit_test(checksum_has_a_pseudo_header_in_ipv6_only),
		cmocka_unit_test(congestion_mark_needs_a_sender_with_ecn),
		cmocka_unit_test(fragments_keep_their_place),
		cmocka_unit_test(only_a_partial_udp_checksum_is_finished),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
