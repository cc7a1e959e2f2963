// SPDX-License-Identifier: GPL-2.0-or-later
/* From messages to bytes. */
#include <zebra.h>

#include "pimd-ext/pim/codec.h"
#include "pimd-ext/pim/format.h"

#define MAX_GROUP_SETS 255

static size_t unicast_size(int family)
{
	return 2 + addr_size(family);
}

static size_t masked_size(int family)
{
	return 4 + addr_size(family);
}

void pim_put_header(struct wire_writer *out, enum pim_type type)
{
	wire_put8(out, PIM_VERSION << 4 | type);
	wire_put8(out, 0);
	wire_put16(out, 0);
}

static void put_family(struct wire_writer *out, int family)
{
	wire_put8(out, family == AF_INET ? ENCODED_FAMILY_IPV4
					 : ENCODED_FAMILY_IPV6);
	wire_put8(out, ENCODING_NATIVE);
}

void pim_put_unicast(struct wire_writer *out, int family, struct addr addr)
{
	put_family(out, family);
	wire_put_addr(out, family, addr);
}

void pim_put_prefix(struct wire_writer *out, uint8_t flags,
		    const struct prefix *prefix)
{
	put_family(out, prefix->family);
	wire_put8(out, flags);
	wire_put8(out, prefix->prefixlen);
	wire_put(out, prefix->u.val, addr_size(prefix->family));
}

static void put_masked(struct wire_writer *out, int family, uint8_t flags,
		       struct addr addr)
{
	struct prefix host = { .family = family,
			       .prefixlen = 8 * addr_size(family) };

	addr_to_bytes(family, addr, host.u.val);
	pim_put_prefix(out, flags, &host);
}

static void put_group_and_source(struct wire_writer *out, struct addr group,
				 struct addr source)
{
	put_masked(out, addr_family(group), 0, group);
	pim_put_unicast(out, addr_family(group), source);
}

static void put_option(struct wire_writer *out, uint16_t type, size_t length)
{
	wire_put16(out, type);
	wire_put16(out, length);
}

void pim_encode_hello(struct wire_writer *out, const struct pim_hello *hello)
{
	uint16_t t_bit = hello->tracking_support ? LAN_PRUNE_DELAY_T : 0;

	pim_put_header(out, PIM_HELLO);
	if (hello->has_holdtime) {
		put_option(out, OPTION_HOLDTIME, 2);
		wire_put16(out, hello->holdtime);
	}
	if (hello->has_lan_prune_delay) {
		put_option(out, OPTION_LAN_PRUNE_DELAY, 4);
		wire_put16(out, t_bit | hello->propagation_delay);
		wire_put16(out, hello->override_interval);
	}
	if (hello->has_dr_priority) {
		put_option(out, OPTION_DR_PRIORITY, 4);
		wire_put32(out, hello->dr_priority);
	}
	if (hello->has_generation_id) {
		put_option(out, OPTION_GENERATION_ID, 4);
		wire_put32(out, hello->generation_id);
	}
}

void pim_encode_address_list(struct wire_writer *out,
			     const struct addr *addresses, size_t count)
{
	size_t size, fitting;
	int family;

	if (!count)
		return;
	family = addr_family(addresses[0]);
	size = unicast_size(family);
	if (wire_room(out) < 4 + size)
		return;

	fitting = (wire_room(out) - 4) / size;
	if (count > fitting)
		count = fitting;
	put_option(out, OPTION_ADDRESS_LIST, count * size);
	for (size_t i = 0; i < count; i++)
		pim_put_unicast(out, family, addresses[i]);
}

void pim_encode_register(struct wire_writer *out, const uint8_t *data,
			 size_t length)
{
	pim_put_header(out, PIM_REGISTER);
	wire_put32(out, 0);
	wire_put(out, data, length);
}

void pim_encode_null_register(struct wire_writer *out, struct addr source,
			      struct addr group)
{
	static const uint8_t dummy[HEADER_SIZE];
	int family = addr_family(group);
	struct ip_header inner = {
		.family = family,
		.source = source,
		.destination = group,
		.protocol = IPPROTO_PIM,
		.ttl = IPDEFTTL,
		.payload_length = family == AF_INET ? 0 : sizeof(dummy),
	};

	pim_put_header(out, PIM_REGISTER);
	wire_put32(out, REGISTER_NULL);
	ip_header_encode(out, &inner);
	if (family == AF_INET6) {
		wire_put16(out, 0);
		wire_put16(out, ip_checksum(family, source, group, IPPROTO_PIM,
					    dummy, sizeof(dummy)));
	}
}

void pim_encode_register_stop(struct wire_writer *out,
			      const struct pim_register_stop *stop)
{
	pim_put_header(out, PIM_REGISTER_STOP);
	put_group_and_source(out, stop->group, stop->source);
}

void pim_encode_assert(struct wire_writer *out,
		       const struct pim_assert *assertion)
{
	const struct pim_metric *metric = &assertion->metric;

	pim_put_header(out, PIM_ASSERT);
	put_group_and_source(out, assertion->group, assertion->source);
	wire_put32(out, (metric->rpt ? ASSERT_RPT : 0) | metric->preference);
	wire_put32(out, metric->metric);
}

void pim_join_prune_begin(struct pim_join_prune_writer *writer,
			  struct wire_writer out, struct addr upstream,
			  uint16_t holdtime)
{
	*writer = (struct pim_join_prune_writer){
		.out = out,
		.family = addr_family(upstream),
	};
	pim_put_header(&writer->out, PIM_JOIN_PRUNE);
	pim_put_unicast(&writer->out, writer->family, upstream);
	wire_put16(&writer->out, 0); /* reserved, number of groups */
	wire_put16(&writer->out, holdtime);
}

size_t pim_join_prune_room(const struct pim_join_prune_writer *writer,
			   struct addr group)
{
	size_t room = wire_room(&writer->out);
	size_t set_header = masked_size(writer->family) + 4;

	if (!addr_equal(group, writer->group)) {
		if (writer->groups == MAX_GROUP_SETS || room < set_header)
			return 0;
		room -= set_header;
	}
	return room / masked_size(writer->family);
}

static void begin_group_set(struct pim_join_prune_writer *writer,
			    struct addr group)
{
	wire_patch8(&writer->out,
		    HEADER_SIZE + unicast_size(writer->family) + 1,
		    ++writer->groups);
	put_masked(&writer->out, writer->family, 0, group);
	writer->group = group;
	writer->counts_offset = writer->out.length;
	writer->joins = 0;
	writer->prunes = 0;
	wire_put32(&writer->out, 0);
}

void pim_join_prune_add(struct pim_join_prune_writer *writer,
			const struct pim_join_prune_entry *entry)
{
	static const uint8_t flags[] = {
		[PIM_TREE_STAR_G] = SOURCE_SPARSE | SOURCE_WILDCARD |
				    SOURCE_RPT,
		[PIM_TREE_SG_RPT] = SOURCE_SPARSE | SOURCE_RPT,
		[PIM_TREE_SG] = SOURCE_SPARSE,
	};
	struct wire_writer *out = &writer->out;

	if (!addr_equal(entry->group, writer->group))
		begin_group_set(writer, entry->group);
	put_masked(out, writer->family, flags[entry->tree], entry->source);
	if (entry->join)
		wire_patch16(out, writer->counts_offset, ++writer->joins);
	else
		wire_patch16(out, writer->counts_offset + 2, ++writer->prunes);
}

void pim_seal(struct wire_writer *out, struct addr source,
	      struct addr destination)
{
	bool is_register = (out->start[0] & 0xf) == PIM_REGISTER;

	wire_patch16(out, CHECKSUM_OFFSET, 0);
	wire_patch16(out, CHECKSUM_OFFSET,
		     ip_checksum(addr_family(destination), source, destination,
				 IPPROTO_PIM, out->start,
				 is_register ? PIM_REGISTER_HEADER_SIZE
					     : out->length));
}
