// SPDX-License-Identifier: GPL-2.0-or-later
/* Packets that are spoilt, unusual, or captured from other systems. */
#include "lib/base/rng.h"
#include "tests/unit/membership_lan.h"

#define PCAP_HEADER_SIZE 24
#define ETHERNET_HEADER_SIZE 14

#define assert_dropped(lan, fault, count)                                      \
	assert_int_equal(                                                      \
		membership_drops_for(&(lan)->iface->statistics, fault), count)

static void begin_join(struct lan *lan, struct lan_packet *packet)
{
	lan_begin_report(lan, packet, 1);
	lan_add_record(lan, packet, RECORD_ALLOW, "a");
}

static void bad_envelopes_change_nothing(void **state)
{
	struct lan *lan = *state;
	struct lan_packet packet;

	begin_join(lan, &packet);
	lan_seal(lan, &packet);
	packet.bytes[2] ^= 1;
	membership_receive(lan->iface, &packet.packet);
	assert_dropped(lan, FAULT_CHECKSUM, 1);

	begin_join(lan, &packet);
	packet.packet.hop_limit = 2;
	lan_deliver(lan, &packet);
	assert_dropped(lan, FAULT_HOP_LIMIT, 1);

	begin_join(lan, &packet);
	packet.packet.source = lan->group;
	lan_deliver(lan, &packet);
	assert_dropped(lan, FAULT_SOURCE, 1);

	begin_join(lan, &packet);
	packet.packet.destination = lan_node(lan, 7);
	lan_deliver(lan, &packet);
	assert_dropped(lan, FAULT_DESTINATION, 1);
	assert_state(lan, "none");

	packet.packet.destination = lan->link.primary;
	lan_deliver(lan, &packet);
	assert_forwarded(lan, "a");
}

static void truncated_report_loses_its_whole_records_too(void **state)
{
	struct lan *lan = *state;
	struct lan_packet packet;
	size_t whole;

	begin_join(lan, &packet);
	lan_add_record(lan, &packet, RECORD_ALLOW, "bc");
	whole = packet.out.length;
	while (packet.out.length) {
		packet.out.length--;
		lan_deliver(lan, &packet);
	}
	assert_state(lan, "none");
	assert_dropped(lan, FAULT_TOO_SHORT, whole);
}

/* RFC 3376 7.1, RFC 3810 8.1 */
static void query_of_no_versions_length_is_ignored(void **state)
{
	struct lan *lan = *state;
	struct lan_packet packet;

	for (int missing = 1; missing < 4; missing++) {
		lan_begin_query(
			lan, &packet, 1,
			&(struct lan_query){ .dialect = DIALECT_IGMP3_MLD2 });
		packet.out.length -= missing;
		lan_deliver(lan, &packet);
	}
	assert_true(membership_is_querier(lan->iface));
}

static void odd_records_do_not_hide_good_ones(void **state)
{
	static const char *const groups[][3] = {
		{ "224.0.0.251", "10.1.1.1", "0.0.0.0" },
		{ "ff02::fb", "ff01::5", "::ffff:239.1.1.1" },
	};
	struct lan *lan = *state;
	struct lan_packet packet;

	lan_begin_report(lan, &packet, 1);
	for (int i = 0; i < 3; i++) {
		lan->group = addr_of(groups[lan->family == AF_INET6][i]);
		lan_add_record(lan, &packet, RECORD_TO_EX, "");
		lan_old_report(lan, 1, DIALECT_IGMP2_MLD1);
	}
	lan->group = lan_group(lan, 1);
	lan_add_record(lan, &packet, 7, "b");
	/* One word of auxiliary data. */
	packet.bytes[packet.record + 1] = 1;
	wire_put32(&packet.out, UINT32_MAX);
	lan_add_record(lan, &packet, RECORD_ALLOW, "aa");
	lan_add_source(lan, &packet, ADDR_ANY);
	lan_add_source(lan, &packet, lan->group);
	wire_put8(&packet.out, 1);
	lan_deliver(lan, &packet);

	assert_state(lan, "IN a:270");
	assert_int_equal(lan->interest_count, 1);
}

static void router_alert_is_optional_on_request(void **state)
{
	struct lan *lan = *state;
	struct lan_packet packet;

	begin_join(lan, &packet);
	packet.packet.router_alert = false;
	lan_deliver(lan, &packet);
	assert_dropped(lan, FAULT_ROUTER_ALERT, 1);
	assert_forwarded(lan, "");

	lan->config.require_router_alert = false;
	lan_configure(lan);
	lan_deliver(lan, &packet);
	assert_forwarded(lan, "a");
}

static bool is_served_from(struct lan *lan, const char *address)
{
	struct lan_packet packet;

	membership_clear(lan->iface, ADDR_ANY, ADDR_ANY);
	begin_join(lan, &packet);
	packet.packet.source = addr_of(address);
	lan_deliver(lan, &packet);
	return lan->interest_count;
}

static void verify_subnets(struct lan *lan)
{
	lan->config.verify_source_subnet = true;
	lan_configure(lan);
}

static void igmp_reporters(void **state)
{
	assert_true(is_served_from(*state, "192.0.2.1"));
	assert_true(is_served_from(*state, "0.0.0.0"));
	verify_subnets(*state);
	assert_false(is_served_from(*state, "192.0.2.1"));
	assert_true(is_served_from(*state, "0.0.0.0"));
	assert_true(is_served_from(*state, "10.0.0.1"));
}

/* RFC 3810 5.2.13 has routers discard what hosts send before they have one. */
static void mld_reporters(void **state)
{
	assert_false(is_served_from(*state, "::"));
	assert_false(is_served_from(*state, "2001:db8::1"));
	assert_true(is_served_from(*state, "fe80:1::1"));
	verify_subnets(*state);
	assert_false(is_served_from(*state, "fe80:1::1"));
	assert_true(is_served_from(*state, "fe80::1"));
}

/* The checksum is mended, so that the damage reaches the parser. */
static void damaged_messages_do_no_harm(void **state)
{
	struct lan *lan = *state;
	struct rng rng = { 1 };
	struct lan_packet packet;

	lan->config.explicit_tracking = true;
	lan->config.max_groups = 20;
	lan->config.max_group_sources = 10;
	lan_configure(lan);
	for (int round = 0; round < 10000; round++) {
		lan_begin_report(lan, &packet, rng_between(&rng, 1, 3));
		lan_add_record(lan, &packet, rng_between(&rng, 1, 6), "ab");
		lan_add_record(lan, &packet, rng_between(&rng, 1, 6), "bc");
		packet.bytes[rng_between(&rng, 0, packet.out.length - 1)] =
			rng_next(&rng);
		lan_deliver(lan, &packet);
		lan_wait(lan, rng_between(&rng, 0, 500));
	}
	assert_in_range(lan->membership->held[TABLE_ENTRIES], 1, 20 * 11);
	lan_wait(lan, SECONDS(31744 * 8));
	assert_int_equal(lan->interest_count, 0);
}

/* Each prefix of a packet is tried on the side, for the sanitizers to watch. */
static void receive_frame(struct lan *lan, const uint8_t *bytes, size_t length)
{
	struct membership_packet ignored;

	for (size_t cut = 1; cut < length; cut++) {
		uint8_t *copy = malloc(cut);

		if (copy)
			membership_unwrap(lan->family, memcpy(copy, bytes, cut),
					  cut, &ignored);
		free(copy);
	}
	membership_receive_ip(lan->iface, bytes, length);
}

/* Plays a capture to a router that has @address and a prefix of length 0. */
static void replay(struct lan *lan, const char *name, const char *address)
{
	const char *top = getenv("top_srcdir");
	char path[PATH_MAX];
	uint8_t frame[2048];
	uint32_t header[4];
	msec_t last = 0;
	FILE *file;

	snprintf(path, sizeof(path), "%s/../shared/captures/%s",
		 top ? top : ".", name);
	file = fopen(path, "rb");
	if (!file) {
		skip();
		return;
	}
	lan->link.primary = lan->addresses[0].local = addr_of(address);
	lan->addresses[0].subnet.prefixlen = 0;
	lan->config.require_router_alert = false;
	lan_configure(lan);

	assert_int_equal(fseek(file, PCAP_HEADER_SIZE, SEEK_SET), 0);
	while (fread(header, sizeof(header), 1, file) == 1) {
		msec_t time = SECONDS(le32toh(header[0])) +
			      le32toh(header[1]) / 1000;
		size_t length = le32toh(header[2]);

		assert_in_range(length, ETHERNET_HEADER_SIZE, sizeof(frame));
		assert_int_equal(fread(frame, length, 1, file), 1);
		lan_wait(lan, last ? MIN(time - last, SECONDS(1000)) : 0);
		last = time;
		receive_frame(lan, frame + ETHERNET_HEADER_SIZE,
			      length - ETHERNET_HEADER_SIZE);
	}
	assert_int_equal(fclose(file), 0);
	assert_int_equal(membership_drops(&lan->iface->statistics).all, 0);
}

/* Each as "GROUP vVERSION LAST-REPORTER;". */
static void assert_groups(struct lan *lan, const char *expected)
{
	struct membership_group *group;
	char text[512] = "";

	frr_each (membership_groups, &lan->iface->groups, group)
		snprintf(text + strlen(text), sizeof(text) - strlen(text),
			 "%s v%u %s;", addr_str(group->address),
			 membership_group_version(group),
			 addr_str(group->last_reporter));
	assert_string_equal(text, expected);
}

static void capture_of_igmp_1(void **state)
{
	struct lan *lan = *state;

	replay(lan, "tcpdump/IGMP_V1.pcap", "10.0.200.254");
	assert_addr(lan->iface->querier, "10.0.200.151");
	assert_groups(lan, "224.0.1.24 v1 10.0.200.108;"
			   "224.0.1.60 v1 10.0.200.100;"
			   "239.255.255.250 v1 10.0.200.163;"
			   "239.255.255.254 v1 10.0.200.108;");
}

/* 225.1.1.3 and 225.1.1.4 were left, and only the other router asked. */
static void capture_of_igmp_2(void **state)
{
	struct lan *lan = *state;

	replay(lan, "tcpdump/IGMP_V2.pcap", "192.168.1.254");
	assert_addr(lan->iface->querier, "192.168.1.2");
	assert_groups(lan, "225.1.1.5 v2 192.168.11.201;"
			   "225.10.10.10 v2 192.168.11.201;"
			   "239.255.255.250 v2 192.168.1.64;");
}

static void capture_of_igmp_3_queries(void **state)
{
	struct lan *lan = *state;

	replay(lan, "tcpdump/igmpv3-queries.pcap", "192.2.0.9");
	assert_addr(lan->iface->querier, "192.2.0.2");
	assert_int_equal(lan->iface->statistics.received[KIND_GENERAL_QUERY]
							[DIALECT_IGMP3_MLD2],
			 6);
}

static void capture_of_igmp_3_reports(void **state)
{
	replay(*state, "zeek/igmp.pcap", "192.168.1.1");
	assert_groups(*state, "239.255.255.250 v3 192.168.1.150;");
}

static void capture_of_other_igmp_types(void **state)
{
	struct lan *lan = *state;

	replay(lan, "tcpdump/mtrace.pcap", "10.0.0.9");
	replay(lan, "tcpdump/mrinfo_query.pcap", "10.0.0.9");
	assert_int_equal(lan->iface->statistics.received[KIND_UNKNOWN][0], 4);
	assert_groups(lan, "");
}

/* All of its groups have link scope. */
static void capture_of_mld_2(void **state)
{
	struct lan *lan = *state;

	replay(lan, "tcpdump/icmpv6.pcap", "fe80::ffff:0:0:1");
	assert_addr(lan->iface->querier, "fe80::b2a8:6eff:fe0c:d4e8");
	assert_int_equal(lan->iface->query_interval, SECONDS(60));
	assert_int_equal(
		membership_messages(lan->iface->statistics.received).reports,
		3);
	assert_groups(lan, "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOTH_TESTS(bad_envelopes_change_nothing),
		BOTH_TESTS(truncated_report_loses_its_whole_records_too),
		BOTH_TESTS(query_of_no_versions_length_is_ignored),
		BOTH_TESTS(odd_records_do_not_hide_good_ones),
		BOTH_TESTS(router_alert_is_optional_on_request),
		IGMP_TEST(igmp_reporters),
		MLD_TEST(mld_reporters),
		BOTH_TESTS(damaged_messages_do_no_harm),
		IGMP_TEST(capture_of_igmp_1),
		IGMP_TEST(capture_of_igmp_2),
		IGMP_TEST(capture_of_igmp_3_queries),
		IGMP_TEST(capture_of_igmp_3_reports),
		IGMP_TEST(capture_of_other_igmp_types),
		MLD_TEST(capture_of_mld_2),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
