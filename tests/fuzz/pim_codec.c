// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A PIM message, after a byte of flags. Whatever decodes names only usable
 * addresses, and means the same once it is encoded and decoded again.
 */
#include "tests/fuzz/compose.h"

enum {
	IS_IPV6 = 1,
	IS_UNICAST = 2,
	KEEPS_CHECKSUM = 4,
};

/* A new group set may come to hold a single entry. */
#define OUTPUT_SIZE (4 * INPUT_MAX)

/* The original message, its copy, and the envelope of both. */
struct trip {
	int family;
	struct pim_packet packet;
	struct pim_message before, after;
	struct wire_writer out;
};

static void decode_again(struct trip *trip)
{
	struct pim_packet copy = trip->packet;

	assert_false(trip->out.overrun);
	pim_seal(&trip->out, copy.source, copy.destination);
	copy.bytes = trip->out.start;
	copy.length = trip->out.length;
	assert_int_equal(pim_decode(trip->family, &copy, &trip->after), PIM_OK);
	assert_int_equal(trip->after.type, trip->before.type);
}

static void check_source(const struct trip *trip, struct addr source)
{
	assert_int_equal(addr_family(source), trip->family);
	assert_true(addr_is_unicast(source));
}

static void check_group(const struct trip *trip, struct addr group)
{
	assert_int_equal(addr_family(group), trip->family);
	assert_true(addr_is_routable_group(group));
}

static void hello(struct trip *trip)
{
	struct addr list[INPUT_MAX / 6], address;
	size_t count = 0;

	while (pim_next_address(&trip->before.addresses, &address))
		if (addr_family(address) == trip->family)
			list[count++] = address;
	pim_encode_hello(&trip->out, &trip->before.hello);
	pim_encode_address_list(&trip->out, list, count);
	decode_again(trip);
	assert_memory_equal(&trip->before.hello, &trip->after.hello,
			    sizeof(struct pim_hello));
	for (size_t i = 0; i < count; i++) {
		assert_true(pim_next_address(&trip->after.addresses, &address));
		assert_same(address, list[i]);
	}
	assert_false(pim_next_address(&trip->after.addresses, &address));
}

/* What the RP may do to a packet before it forwards it. */
static void check_inner_packet(const struct pim_register *registration)
{
	uint8_t *packet = exact_copy(registration->data, registration->length);
	const struct ip_header *inner = &registration->inner;
	uint8_t fragment[INPUT_MAX];
	struct ip_header header;

	ip_set_ttl(packet, inner, 7);
	ip_inherit_congestion(packet, inner, IPTOS_ECN_CE);
	ip_finish_udp_checksum(packet, registration->length);
	assert_true(ip_packet_decode(packet, registration->length, &header));
	assert_int_equal(header.ttl, 7);
	if (ip_may_fragment(packet, inner) && inner->payload_length > 8) {
		size_t length = ip_fragment(fragment, packet, inner, 8, 16);

		assert_true(ip_packet_decode(fragment, length, &header));
		assert_int_equal(header.payload_length,
				 MIN(inner->payload_length - 8, 16U));
	}
	free(packet);
}

static void registration(struct trip *trip)
{
	const struct pim_register *before = &trip->before.registration;
	const struct pim_register *after = &trip->after.registration;

	check_source(trip, before->inner.source);
	check_group(trip, before->inner.destination);
	if (before->null) {
		pim_encode_null_register(&trip->out, before->inner.source,
					 before->inner.destination);
	} else {
		check_inner_packet(before);
		pim_encode_register(&trip->out, before->data, before->length);
	}
	decode_again(trip);
	assert_int_equal(before->null, after->null);
	assert_int_equal(before->length, after->length);
	assert_same(before->inner.source, after->inner.source);
	assert_same(before->inner.destination, after->inner.destination);
}

static void register_stop(struct trip *trip)
{
	const struct pim_register_stop *before = &trip->before.register_stop;

	check_group(trip, before->group);
	pim_encode_register_stop(&trip->out, before);
	decode_again(trip);
	assert_memory_equal(before, &trip->after.register_stop,
			    sizeof(*before));
}

static void assertion(struct trip *trip)
{
	const struct pim_assert *before = &trip->before.assertion;
	const struct pim_assert *after = &trip->after.assertion;

	check_group(trip, before->group);
	if (!before->metric.rpt)
		check_source(trip, before->source);
	pim_encode_assert(&trip->out, before);
	decode_again(trip);
	assert_same(before->group, after->group);
	assert_same(before->source, after->source);
	assert_int_equal(before->metric.rpt, after->metric.rpt);
	assert_int_equal(before->metric.preference, after->metric.preference);
	assert_int_equal(before->metric.metric, after->metric.metric);
}

static void join_prune(struct trip *trip)
{
	struct pim_join_prune *before = &trip->before.join_prune;
	struct pim_join_prune *after = &trip->after.join_prune;
	struct pim_join_prune_cursor cursor = before->entries;
	struct pim_join_prune_entry entry, copy;
	struct pim_join_prune_writer writer;

	pim_join_prune_begin(&writer, trip->out, trip->packet.source,
			     before->holdtime);
	while (pim_next_entry(&cursor, &entry)) {
		check_group(trip, entry.group);
		if (entry.join || entry.tree != PIM_TREE_STAR_G)
			check_source(trip, entry.source);
		/* A group may have had several sets. */
		if (entry.join && writer.prunes)
			writer.group = ADDR_ANY;
		pim_join_prune_add(&writer, &entry);
	}
	trip->out = writer.out;
	decode_again(trip);
	assert_int_equal(before->holdtime, after->holdtime);
	while (pim_next_entry(&before->entries, &entry)) {
		assert_true(pim_next_entry(&after->entries, &copy));
		assert_same(entry.group, copy.group);
		assert_int_equal(entry.tree, copy.tree);
		assert_int_equal(entry.join, copy.join);
		if (addr_family(entry.source) == trip->family)
			assert_same(entry.source, copy.source);
	}
	assert_false(pim_next_entry(&after->entries, &copy));
}

static void check_range(const struct trip *trip,
			const struct pim_group_range *range)
{
	struct prefix all = pim_all_groups(trip->family);
	struct prefix masked = range->prefix;

	apply_mask(&masked);
	assert_true(prefix_same(&masked, &range->prefix));
	assert_true(prefix_match(&all, &range->prefix));
}

static void encode_bootstrap(const struct trip *trip,
			     struct pim_bootstrap message,
			     struct wire_writer *out)
{
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rp;

	check_source(trip, message.header.bsr);
	pim_encode_bootstrap(out, &message.header);
	while (pim_next_record(&message.records, &record)) {
		check_range(trip, &record.range);
		assert_at_most(record.fragment_rp_count, record.rp_count);
		pim_encode_record(out, &record);
		while (pim_next_rp(&record.rps, &rp)) {
			check_source(trip, rp.address);
			pim_encode_rp(out, &rp);
		}
	}
}

static void encode_advertisement(const struct trip *trip,
				 struct pim_advertisement message,
				 struct wire_writer *out)
{
	struct pim_group_range ranges[UINT8_MAX + 1];
	size_t count = 0;

	check_source(trip, message.rp.address);
	while (pim_next_range(&message.ranges, &ranges[count]))
		check_range(trip, &ranges[count++]);
	pim_encode_advertisement(out, &message.rp, ranges, count);
}

static void encode_lists(const struct trip *trip,
			 const struct pim_message *message,
			 struct wire_writer *out)
{
	if (message->type == PIM_BOOTSTRAP)
		encode_bootstrap(trip, message->bootstrap, out);
	else
		encode_advertisement(trip, message->advertisement, out);
}

/* These two are compared in their encoded form. */
static void bootstrap_or_advertisement(struct trip *trip)
{
	uint8_t buffer[OUTPUT_SIZE];
	struct wire_writer again = wire_writer(buffer, sizeof(buffer));

	encode_lists(trip, &trip->before, &trip->out);
	decode_again(trip);
	encode_lists(trip, &trip->after, &again);
	pim_seal(&again, trip->packet.source, trip->packet.destination);
	assert_int_equal(again.length, trip->out.length);
	assert_memory_equal(again.start, trip->out.start, again.length);
}

static void run(struct wire_reader in)
{
	static void (*const checks[PIM_TYPE_COUNT])(struct trip *) = {
		[PIM_HELLO] = hello,
		[PIM_REGISTER] = registration,
		[PIM_REGISTER_STOP] = register_stop,
		[PIM_JOIN_PRUNE] = join_prune,
		[PIM_BOOTSTRAP] = bootstrap_or_advertisement,
		[PIM_ASSERT] = assertion,
		[PIM_CANDIDATE_RP] = bootstrap_or_advertisement,
	};
	uint8_t flags = wire_get8(&in), buffer[OUTPUT_SIZE];
	const struct cast *cast = cast_of(flags & IS_IPV6 ? AF_INET6 : AF_INET);
	struct wire_writer message = { .start = exact_copy(in.at, in.left),
				       .length = in.left };
	struct trip trip = {
		.family = cast->family,
		.packet.source = cast->neighbors[1],
		.packet.destination = flags & IS_UNICAST
					      ? cast->unicast[ROUTER_R]
					      : pim_all_routers(cast->family),
		.packet.bytes = message.start,
		.packet.length = message.length,
		.out = wire_writer(buffer, sizeof(buffer)),
	};
	enum pim_error error;

	if (!(flags & KEEPS_CHECKSUM) && in.left >= PIM_REGISTER_HEADER_SIZE)
		pim_seal(&message, trip.packet.source, trip.packet.destination);
	error = pim_decode(trip.family, &trip.packet, &trip.before);
	assert_non_null(pim_error_text(error));
	assert_non_null(pim_type_name(trip.before.type));
	if (!error)
		checks[trip.before.type](&trip);
	free(message.start);
}

static void seed(struct wire_writer *out, struct rng *rng)
{
	struct wire_reader choices = random_choices(rng);
	int family = choose_family(&choices);
	uint8_t buffer[MESSAGE_MAX];
	struct wire_writer message = wire_writer(buffer, sizeof(buffer));
	bool multicast = compose_pim(&choices, cast_of(family), &message);

	wire_put8(out, (family == AF_INET6 ? IS_IPV6 : 0) |
			       (multicast ? 0 : IS_UNICAST));
	wire_put(out, buffer, message.length);
}

const struct fuzz_target pim_codec_target = {
	.name = "pim-codec", .seed = seed, .seed_count = 100, .run = run
};
