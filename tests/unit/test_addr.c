// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "tests/unit/literals.h"

static void any_spelling_is_one_address(void **state)
{
	assert_addr(addr_of("2001:0DB8:0:0:0:0:0:01"), "2001:db8::1");
	assert_addr(addr_of("192.0.2.1"), "192.0.2.1");
	assert_true(addr_is_any(addr_of("0.0.0.0")));
	assert_true(addr_is_any(addr_of("::")));
	assert_true(addr_is_any(addr_of("*")));
	assert_addr(ADDR_ANY, "*");
	assert_string_equal(addr_str_in(AF_INET, ADDR_ANY), "0.0.0.0");
	assert_string_equal(addr_str_in(AF_INET6, ADDR_ANY), "::");
}

static void bad_text_leaves_the_address_alone(void **state)
{
	static const char *const texts[] = {
		"",	    "10.1",	  "10.0.0.256", "10.0.0.1/8",
		" 1.1.1.1", "fe80::1%lo", "1::2::3",	"**",
	};
	struct addr addr = addr_of("192.0.2.1");

	for (size_t i = 0; i < array_size(texts); i++)
		assert_false(addr_parse(texts[i], &addr));
	assert_addr(addr, "192.0.2.1");
}

static void conversions_keep_the_address(void **state)
{
	struct addr v4 = addr_of("192.0.2.1"), v6 = addr_of("2001:db8::1");
	struct prefix host4 = addr_to_host_prefix(v4);
	struct prefix host6 = addr_to_host_prefix(v6);

	assert_int_equal(addr_family(v4), AF_INET);
	assert_int_equal(addr_family(v6), AF_INET6);
	assert_int_equal(addr_family(ADDR_ANY), AF_UNSPEC);
	assert_int_equal(ntohl(addr_to_v4(v4).s_addr), 0xc0000201);
	assert_addr(addr_from_v4(addr_to_v4(v4)), "192.0.2.1");
	assert_addr(addr_from_v6(addr_to_v6(v6)), "2001:db8::1");
	assert_int_equal(host4.prefixlen, 32);
	assert_int_equal(host6.prefixlen, 128);
	assert_addr(addr_from_prefix(&host4), "192.0.2.1");
	assert_addr(addr_from_prefix(&host6), "2001:db8::1");
}

/* Read in the wrong byte order, most of these neighbours change places. */
static void order_is_numeric(void **state)
{
	static const char *const rising[] = {
		"*",
		"1.0.0.2",
		"2.0.0.1",
		"10.0.0.255",
		"10.0.1.0",
		"200.0.0.1",
		"2001:db8::2",
		"2001:db8::100",
		"2001:db8::1:0:0:0",
		"2001:db8:0:1::",
		"2100::",
		"fe80::1",
	};

	for (size_t i = 0; i < array_size(rising); i++)
		for (size_t j = 0; j < array_size(rising); j++) {
			struct addr a = addr_of(rising[i]);
			struct addr b = addr_of(rising[j]);

			assert_int_equal(addr_compare(a, b), (i > j) - (i < j));
			assert_int_equal(addr_equal(a, b), i == j);
			assert_int_equal(addr_hash(a, 1) == addr_hash(b, 1),
					 i == j);
		}
}

static void prefix_ends_at_its_length(void **state)
{
	static const char *const bases[] = { "170.85.170.85",
					     "2001:db8:aa55::55aa" };

	for (size_t i = 0; i < array_size(bases); i++) {
		struct addr base = addr_of(bases[i]);
		struct prefix prefix = addr_to_host_prefix(base);
		unsigned int bits = prefix.prefixlen;

		for (unsigned int bit = 0; bit < bits; bit++) {
			struct addr other = base;

			other.bytes[16 - bits / 8 + bit / 8] ^= 0x80 >> bit % 8;
			for (unsigned int length = 0; length <= bits;
			     length++) {
				prefix.prefixlen = length;
				assert_int_equal(addr_in_prefix(other, &prefix),
						 length <= bit);
			}
		}
		prefix.prefixlen = 0;
		assert_false(addr_in_prefix(addr_of(bases[1 - i]), &prefix));
		assert_false(addr_in_prefix(ADDR_ANY, &prefix));
	}
}

enum kind {
	UNICAST = 1,
	LINK_LOCAL = 2,
	LOCAL_GROUP = 4,
	ROUTABLE_GROUP = 8,
	SSM = 16,
};

static void ranges_have_their_edges(void **state)
{
	static const struct {
		const char *text;
		int kind;
	} cases[] = {
		{ "*", 0 },
		{ "0.255.255.255", 0 },
		{ "1.0.0.0", UNICAST },
		{ "127.0.0.1", 0 },
		{ "169.254.0.1", UNICAST | LINK_LOCAL },
		{ "169.255.0.1", UNICAST },
		{ "223.255.255.255", UNICAST },
		{ "224.0.0.255", LOCAL_GROUP },
		{ "224.0.1.0", ROUTABLE_GROUP },
		{ "231.255.255.255", ROUTABLE_GROUP },
		{ "232.0.0.0", ROUTABLE_GROUP | SSM },
		{ "232.255.255.255", ROUTABLE_GROUP | SSM },
		{ "239.255.255.255", ROUTABLE_GROUP },
		{ "255.255.255.255", 0 },
		{ "::1", 0 },
		{ "2001:db8::e000:1", UNICAST },
		{ "febf::1", UNICAST | LINK_LOCAL },
		{ "fec0::1", UNICAST },
		{ "ff01::1", LOCAL_GROUP },
		{ "ff12::1", LOCAL_GROUP },
		{ "ff03::1", ROUTABLE_GROUP },
		{ "ff35::1", ROUTABLE_GROUP | SSM },
		{ "ff3e:0:1::1", ROUTABLE_GROUP | SSM },
		{ "ff3e:30:2001:db8::1", ROUTABLE_GROUP },
	};

	for (size_t i = 0; i < array_size(cases); i++) {
		struct addr addr = addr_of(cases[i].text);
		int kind = addr_is_unicast(addr) * UNICAST +
			   addr_is_link_local(addr) * LINK_LOCAL +
			   addr_is_link_local_group(addr) * LOCAL_GROUP +
			   addr_is_routable_group(addr) * ROUTABLE_GROUP +
			   addr_is_default_ssm_group(addr) * SSM;

		if (kind != cases[i].kind)
			fail_msg("%s is of kind %d", cases[i].text, kind);
		assert_int_equal(addr_is_multicast(addr),
				 !!(kind & (LOCAL_GROUP | ROUTABLE_GROUP)));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_spelling_is_one_address),
		cmocka_unit_test(bad_text_leaves_the_address_alone),
		cmocka_unit_test(conversions_keep_the_address),
		cmocka_unit_test(order_is_numeric),
		cmocka_unit_test(prefix_ends_at_its_length),
		cmocka_unit_test(ranges_have_their_edges),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
