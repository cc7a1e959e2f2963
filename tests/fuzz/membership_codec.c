// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An IP packet of IGMP or MLD, after a byte of flags. The lists of whatever
 * decodes are whole, and a query is the same once encoded and decoded again.
 */
#include "tests/fuzz/compose.h"

enum {
	IS_IPV6 = 1,
	KEEPS_CHECKSUMS = 2,
};

#define IPV4_CHECKSUM_OFFSET 10

static void check_query(const struct membership_message *query,
			struct addr source)
{
	uint8_t buffer[MEMBERSHIP_QUERY_MAX];
	struct membership_packet packet = membership_encode_query(query, source,
								  buffer);
	struct membership_message copy;

	assert_int_equal(membership_decode(query->family, &packet, &copy),
			 FAULT_NONE);
	assert_int_equal(copy.kind, query->kind);
	assert_int_equal(copy.dialect, query->dialect);
	assert_same(copy.group, query->group);
	/* We never send an IGMP response time of zero. */
	if (query->max_response_time)
		assert_int_equal(copy.max_response_time,
				 query->max_response_time);
	assert_int_equal(copy.query_interval, query->query_interval);
	assert_int_equal(copy.robustness, query->robustness);
	assert_int_equal(copy.suppress, query->suppress);
	assert_int_equal(copy.body.left, query->body.left);
	assert_memory_equal(copy.body.at, query->body.at, copy.body.left);
}

static void check_records(const struct membership_message *report,
			  const struct membership_packet *packet)
{
	unsigned int count = packet->data[6] << 8 | packet->data[7];
	struct wire_reader body = report->body;
	struct membership_wire_record record;

	while (count--) {
		assert_true(
			membership_next_record(report->family, &body, &record));
		while (record.sources.left)
			wire_get_addr(&record.sources, report->family);
		assert_false(record.sources.overrun);
	}
	assert_int_equal(body.left, 0);
}

static void check_message(int family, const struct membership_packet *packet)
{
	struct membership_message message;
	enum membership_fault fault = membership_decode(family, packet,
							&message);

	assert_at_most(message.kind, KIND_COUNT - 1);
	assert_at_most(message.dialect, DIALECT_COUNT - 1);
	if (fault || message.kind == KIND_UNKNOWN)
		return;
	if (membership_is_query(message.kind))
		check_query(&message, packet->source);
	else if (message.dialect == DIALECT_IGMP3_MLD2)
		check_records(&message, packet);
	else
		assert_true(addr_is_multicast(message.group));
}

static void seal_header(uint8_t *bytes, size_t length)
{
	struct wire_writer out = { .start = bytes, .length = length };
	struct ip_header header;

	if (!ip_header_decode(bytes, length, &header) ||
	    header.family != AF_INET)
		return;
	wire_patch16(&out, IPV4_CHECKSUM_OFFSET, 0);
	wire_patch16(&out, IPV4_CHECKSUM_OFFSET,
		     ip_checksum(AF_INET, ADDR_ANY, ADDR_ANY, 0, bytes,
				 header.header_length));
}

static void run(struct wire_reader in)
{
	uint8_t flags = wire_get8(&in);
	int family = flags & IS_IPV6 ? AF_INET6 : AF_INET;
	uint8_t *bytes = exact_copy(in.at, in.left);
	struct membership_packet packet;

	if (!(flags & KEEPS_CHECKSUMS))
		seal_header(bytes, in.left);
	if (!membership_unwrap(family, bytes, in.left, &packet)) {
		assert_true(packet.data + packet.length <= bytes + in.left);
		if (!(flags & KEEPS_CHECKSUMS))
			seal_membership(family, &packet);
		check_message(family, &packet);
	}
	free(bytes);
}

static void seed(struct wire_writer *out, struct rng *rng)
{
	static const uint8_t option[] = { IPOPT_RA, 4, 0, 0 };
	static const uint8_t hop_by_hop[] = {
		IPPROTO_ICMPV6, 0, 5, 2, 0, 0, 1, 0
	};
	struct wire_reader choices = random_choices(rng);
	const struct cast *cast = cast_of(choose_family(&choices));
	bool v6 = cast->family == AF_INET6;
	uint8_t buffer[MESSAGE_MAX];
	struct wire_writer payload = wire_writer(buffer, sizeof(buffer));
	struct ip_header header = {
		.family = cast->family,
		.source = cast->neighbors[1],
		.destination = cast->groups[0],
		.protocol = v6 ? IPPROTO_HOPOPTS : IPPROTO_IGMP,
		.ttl = 1,
	};

	wire_put(&payload, v6 ? hop_by_hop : option,
		 v6 ? sizeof(hop_by_hop) : sizeof(option));
	compose_membership(&choices, cast, &payload);
	header.payload_length = payload.length;
	wire_put8(out, v6 ? IS_IPV6 : 0);
	ip_header_encode(out, &header);
	/* The option is one more word of the header. */
	out->start[1] += !v6;
	wire_put(out, buffer, payload.length);
}

const struct fuzz_target membership_codec_target = {
	.name = "membership-codec", .seed = seed, .seed_count = 60, .run = run
};
