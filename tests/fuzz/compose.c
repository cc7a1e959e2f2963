// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/fuzz/compose.h"

#include "msdpd/msdp/codec.h"
#include "tests/unit/msdp_rig.h"

typedef void composer(struct wire_reader *in, const struct cast *cast,
		      struct wire_writer *out);

static const uint16_t holdtimes[] = { 210, 210, 105, 30,
				      3,   1,	0,   PIM_HOLDTIME_FOREVER };

static void parse_all(struct addr *addresses, const char *text)
{
	char word[INET6_ADDRSTRLEN];

	for (int length; sscanf(text, "%45s%n", word, &length) == 1;
	     text += length)
		assert_true(addr_parse(word, addresses++));
}

const struct cast *cast_of(int family)
{
	static struct cast v4, v6;

	if (!v4.family) {
		v4.family = AF_INET;
		parse_all(v4.unicast,
			  "10.255.0.1 10.255.0.2 10.1.0.3 10.2.0.5 "
			  "10.3.0.7 10.200.0.1 10.200.0.2 10.9.0.1");
		parse_all(v4.groups, "239.1.0.1 239.1.0.2 239.1.1.1 225.0.0.1 "
				     "239.255.0.1 232.1.0.1");
		parse_all(v4.neighbors, "10.1.0.1 10.1.0.2 10.1.0.3 10.1.0.4");
		v6.family = AF_INET6;
		parse_all(v6.unicast,
			  "2001:db8:ff::1 2001:db8:ff::2 2001:db8:1::3 "
			  "2001:db8:2::5 2001:db8:3::7 2001:db8:c8::1 "
			  "2001:db8:c8::2 2001:db8:9::1");
		parse_all(v6.groups, "ff0e::1:1 ff0e::1:2 ff05::1:101 "
				     "ff7e:130:2001:db8:ff::1 "
				     "ff7e:130:2001:db8:c8::1 ff3e::8000:1");
		parse_all(v6.neighbors, "fe80::1 fe80::2 fe80::3 fe80::4");
	}
	return family == AF_INET ? &v4 : &v6;
}

/* PIM */

static void hello(struct wire_reader *in, const struct cast *cast,
		  struct wire_writer *out)
{
	uint8_t absent = rarely(in, 4) ? wire_get8(in) : 0;
	struct pim_hello hello = {
		.has_holdtime = !(absent & 1),
		.has_lan_prune_delay = !(absent & 2),
		.has_dr_priority = !(absent & 4),
		.has_generation_id = !(absent & 8),
	};
	size_t first = choose(in, UNICAST_COUNT);

	hello.holdtime = pick(in, holdtimes);
	hello.tracking_support = choose(in, 2);
	hello.propagation_delay = 100 * wire_get8(in);
	hello.override_interval = 100 * wire_get8(in);
	hello.dr_priority = choose(in, 3);
	hello.generation_id = choose(in, 2);
	pim_encode_hello(out, &hello);
	pim_encode_address_list(out, &cast->unicast[first],
				choose(in, UNICAST_COUNT - first));
}

static void join_prune(struct wire_reader *in, const struct cast *cast,
		       struct wire_writer *out)
{
	struct addr upstream = rarely(in, 3) ? pick(in, cast->neighbors)
					     : cast->neighbors[0];
	struct pim_join_prune_entry entry = {};
	struct pim_join_prune_writer writer;

	pim_join_prune_begin(&writer, *out, upstream, pick(in, holdtimes));
	for (unsigned int left = 1 + choose(in, 4); left; left--) {
		entry.group = pick(in, cast->groups);
		entry.source = pick(in, cast->unicast);
		entry.tree = choose(in, PIM_TREE_SG + 1);
		entry.join = !rarely(in, 3);
		if (addr_equal(entry.group, writer.group) && writer.prunes)
			entry.join = false;
		pim_join_prune_add(&writer, &entry);
	}
	*out = writer.out;
}

static void assertion(struct wire_reader *in, const struct cast *cast,
		      struct wire_writer *out)
{
	static const uint32_t preferences[] = { 0, 110, 120,
						PIM_INFINITE_PREFERENCE };
	static const uint32_t metrics[] = { 0, 10, 20, PIM_INFINITE_METRIC };
	struct pim_assert message = { .group = pick(in, cast->groups) };

	message.metric.rpt = choose(in, 2);
	if (!message.metric.rpt || choose(in, 2))
		message.source = pick(in, cast->unicast);
	message.metric.preference = pick(in, preferences);
	message.metric.metric = pick(in, metrics);
	pim_encode_assert(out, &message);
}

void compose_data(struct wire_reader *in, const struct cast *cast,
		  struct wire_writer *out)
{
	static const uint8_t ttls[] = { 64, 64, 2, 1 };
	struct ip_header header = {
		.family = cast->family,
		.protocol = IPPROTO_UDP,
		.payload_length = 12,
	};

	header.source = pick(in, cast->unicast);
	header.destination = pick(in, cast->groups);
	header.ttl = pick(in, ttls);
	header.traffic_class = choose(in, 4);
	ip_header_encode(out, &header);
	wire_put32(out, 0);
	wire_put32(out, (uint32_t)header.payload_length << 16);
	wire_put32(out, choose(in, 4));
}

static void registration(struct wire_reader *in, const struct cast *cast,
			 struct wire_writer *out)
{
	if (rarely(in, 4)) {
		struct addr source = pick(in, cast->unicast);

		pim_encode_null_register(out, source, pick(in, cast->groups));
		return;
	}
	pim_encode_register(out, NULL, 0);
	compose_data(in, cast, out);
}

static void register_stop(struct wire_reader *in, const struct cast *cast,
			  struct wire_writer *out)
{
	struct pim_register_stop stop = { .group = pick(in, cast->groups) };

	if (!rarely(in, 4))
		stop.source = pick(in, cast->unicast);
	pim_encode_register_stop(out, &stop);
}

static struct pim_group_range choose_range(struct wire_reader *in,
					   const struct cast *cast)
{
	static const uint8_t lengths[] = { 0, 8, 16, 24, 32 };
	struct pim_group_range range = {
		.prefix = addr_to_host_prefix(pick(in, cast->groups)),
	};
	uint8_t flags = choose(in, 16);

	range.prefix.prefixlen =
		pick(in, lengths) ?: pim_all_groups(cast->family).prefixlen;
	apply_mask(&range.prefix);
	range.bidirectional = flags == 15;
	range.admin_scope = flags >= 12 && range.prefix.prefixlen >= 16;
	return range;
}

static struct pim_bootstrap_rp choose_rp(struct wire_reader *in,
					 const struct cast *cast)
{
	uint8_t bits = wire_get8(in);

	return (struct pim_bootstrap_rp){
		.address = cast->unicast[bits % UNICAST_COUNT],
		.holdtime = holdtimes[(bits >> 3) % array_size(holdtimes)],
		.priority = bits >> 7,
	};
}

static void bootstrap(struct wire_reader *in, const struct cast *cast,
		      struct wire_writer *out)
{
	struct pim_bootstrap_header header = { .no_forward = rarely(in, 8) };

	header.bsr = rarely(in, 4) ? pick(in, cast->unicast)
				   : cast->unicast[BEYOND_A + choose(in, 2)];
	header.fragment_tag = choose(in, 3);
	header.hash_mask_length = choose(in, 33);
	header.priority = 64 * choose(in, 3);
	pim_encode_bootstrap(out, &header);
	for (unsigned int left = choose(in, 3); left; left--) {
		struct pim_bootstrap_record record = {
			.range = choose_range(in, cast),
		};

		record.fragment_rp_count = choose(in, 4);
		record.rp_count = record.fragment_rp_count + rarely(in, 4);
		pim_encode_record(out, &record);
		for (int i = 0; i < record.fragment_rp_count; i++) {
			struct pim_bootstrap_rp rp = choose_rp(in, cast);

			pim_encode_rp(out, &rp);
		}
	}
}

static void advertisement(struct wire_reader *in, const struct cast *cast,
			  struct wire_writer *out)
{
	struct pim_bootstrap_rp rp = choose_rp(in, cast);
	struct pim_group_range ranges[3];
	uint8_t count = choose(in, array_size(ranges) + 1);

	for (size_t i = 0; i < count; i++)
		ranges[i] = choose_range(in, cast);
	pim_encode_advertisement(out, &rp, ranges, count);
}

bool compose_pim(struct wire_reader *in, const struct cast *cast,
		 struct wire_writer *out)
{
	static composer *const composers[] = {
		join_prune,    join_prune,    join_prune, hello,
		assertion,     assertion,     bootstrap,  registration,
		register_stop, advertisement,
	};
	composer *compose = pick(in, composers);

	compose(in, cast, out);
	if (compose == bootstrap)
		return !rarely(in, 8);
	return compose == join_prune || compose == hello ||
	       compose == assertion;
}

/* IGMP and MLD */

static void put_sources(struct wire_writer *out, const struct cast *cast,
			uint8_t set)
{
	for (int i = 0; i < UNICAST_COUNT; i++)
		if (set >> i & 1)
			wire_put_addr(out, cast->family, cast->unicast[i]);
}

static uint8_t choose_sources(struct wire_reader *in)
{
	uint8_t set = wire_get8(in);

	return set & wire_get8(in);
}

static void report(struct wire_reader *in, const struct cast *cast,
		   struct wire_writer *out)
{
	unsigned int count = 1 + choose(in, 3);

	wire_put32(out, (cast->family == AF_INET ? 0x22U : 143U) << 24);
	wire_put32(out, count);
	while (count--) {
		uint8_t sources = choose_sources(in);

		wire_put8(out, RECORD_IS_IN + choose(in, RECORD_BLOCK));
		wire_put8(out, 0);
		wire_put16(out, __builtin_popcount(sources));
		wire_put_addr(out, cast->family, pick(in, cast->groups));
		put_sources(out, cast, sources);
	}
}

static void old_report(struct wire_reader *in, const struct cast *cast,
		       struct wire_writer *out)
{
	static const uint32_t igmp[] = { 0x16, 0x17, 0x12 };
	static const uint32_t mld[] = { 131, 132 };

	wire_put32(out,
		   (cast->family == AF_INET ? pick(in, igmp) : pick(in, mld))
			   << 24);
	if (cast->family == AF_INET6)
		wire_put32(out, 0);
	wire_put_addr(out, cast->family, pick(in, cast->groups));
}

static void query(struct wire_reader *in, const struct cast *cast,
		  struct wire_writer *out)
{
	uint8_t list[UNICAST_COUNT * sizeof(struct addr)];
	struct wire_writer sources = wire_writer(list, sizeof(list));
	struct membership_message message = { .family = cast->family };
	uint8_t buffer[MEMBERSHIP_QUERY_MAX];
	struct membership_packet packet;

	message.dialect = DIALECT_IGMP3_MLD2 -
			  rarely(in, 4) * choose(in, DIALECT_COUNT);
	message.max_response_time = choose_delay(in);
	message.query_interval = choose_delay(in);
	message.robustness = choose(in, 8);
	message.suppress = rarely(in, 4);
	if (choose(in, 2)) {
		message.group = pick(in, cast->groups);
		put_sources(&sources, cast, choose_sources(in));
	}
	message.body = wire_reader(list, sources.length);
	packet = membership_encode_query(&message, cast->neighbors[0], buffer);
	wire_put(out, packet.data, packet.length);
}

void compose_membership(struct wire_reader *in, const struct cast *cast,
			struct wire_writer *out)
{
	static composer *const composers[] = { report, report,	   report,
					       report, old_report, query };

	pick(in, composers)(in, cast, out);
}

void seal_membership(int family, const struct membership_packet *packet)
{
	struct wire_writer out = { .start = (uint8_t *)packet->data,
				   .length = packet->length };

	wire_patch16(&out, 2, 0);
	wire_patch16(&out, 2,
		     ip_checksum(family, packet->source, packet->destination,
				 IPPROTO_ICMPV6, out.start, out.length));
}

/* MSDP */

uint32_t choose_msdp_source(struct wire_reader *in)
{
	return SOURCE + choose(in, 3);
}

uint32_t choose_msdp_group(struct wire_reader *in)
{
	return rarely(in, 16) ? IP(232, 1, 0, 0) : GROUP + choose(in, 4);
}

void compose_msdp(struct wire_reader *in, struct wire_writer *out)
{
	uint8_t packet[RIG_PACKET_SIZE];
	size_t data_length = rarely(in, 3) ? sizeof(packet) : 0;
	size_t count = choose(in, 5);
	uint32_t rp = choose(in, 8);

	if (!count) {
		msdp_encode_keepalive(out);
		return;
	}
	msdp_encode_sa_header(out, rarely(in, 4) ? PEER(rp) : RP(rp), count,
			      data_length);
	while (count--) {
		uint32_t source = choose_msdp_source(in);
		uint32_t group = choose_msdp_group(in);

		msdp_encode_sa_entry(out, group, source);
		rig_make_packet(packet, source, group, 1 + choose(in, 4));
	}
	wire_put(out, packet, data_length);
}
