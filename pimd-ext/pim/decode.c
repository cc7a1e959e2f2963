// SPDX-License-Identifier: GPL-2.0-or-later
/* From bytes to a checked message or a named error. */
#include <zebra.h>

#include "pimd-ext/pim/codec.h"
#include "pimd-ext/pim/format.h"

struct addr pim_all_routers(int family)
{
	static const uint8_t v4[] = { 224, 0, 0, 13 };
	static const uint8_t v6[] = { 0xff, 0x02, [15] = 0x0d };

	return addr_from_bytes(family, family == AF_INET ? v4 : v6);
}

const char *pim_type_name(enum pim_type type)
{
	static const char *const names[PIM_TYPE_COUNT] = {
		[PIM_HELLO] = "Hello",
		[PIM_REGISTER] = "Register",
		[PIM_REGISTER_STOP] = "Register-Stop",
		[PIM_JOIN_PRUNE] = "Join/Prune",
		[PIM_BOOTSTRAP] = "Bootstrap",
		[PIM_ASSERT] = "Assert",
		[PIM_GRAFT] = "Graft",
		[PIM_GRAFT_ACK] = "Graft-Ack",
		[PIM_CANDIDATE_RP] = "Candidate-RP-Advertisement",
		[PIM_STATE_REFRESH] = "State Refresh",
		[PIM_DF_ELECTION] = "DF Election",
		[PIM_TYPE_UNKNOWN] = "message",
	};

	return names[type];
}

const char *pim_error_text(enum pim_error error)
{
	static const char *const texts[] = {
		[PIM_OK] = "no error",
		[PIM_ERROR_TRUNCATED] = "truncated",
		[PIM_ERROR_VERSION] = "not PIM version 2",
		[PIM_ERROR_CHECKSUM] = "wrong checksum",
		[PIM_ERROR_TYPE] = "unsupported type",
		[PIM_ERROR_DESTINATION] = "wrong destination for its type",
		[PIM_ERROR_ENCODING] = "unknown address family or encoding",
		[PIM_ERROR_MASK] = "mask of the wrong length",
		[PIM_ERROR_FLAGS] = "WC bit without the RPT bit",
		[PIM_ERROR_OPTION] = "option of the wrong length",
		[PIM_ERROR_ADDRESS] = "unusable source or group address",
		[PIM_ERROR_INNER_PACKET] = "malformed inner packet",
		[PIM_ERROR_RP_COUNT] = "more RPs in a fragment than in all",
	};

	return texts[error];
}

enum pim_error pim_get_encoded(struct wire_reader *in, bool masked,
			       struct pim_encoded *encoded)
{
	uint8_t family = wire_get8(in);
	uint8_t encoding = wire_get8(in);

	*encoded = (struct pim_encoded){
		.family = family == ENCODED_FAMILY_IPV4 ? AF_INET : AF_INET6,
	};
	if (in->overrun)
		return PIM_ERROR_TRUNCATED;
	if (encoding != ENCODING_NATIVE ||
	    (family != ENCODED_FAMILY_IPV4 && family != ENCODED_FAMILY_IPV6))
		return PIM_ERROR_ENCODING;

	if (masked) {
		encoded->flags = wire_get8(in);
		encoded->mask_length = wire_get8(in);
		encoded->whole = encoded->mask_length ==
				 8 * addr_size(encoded->family);
	}
	encoded->addr = wire_get_addr(in, encoded->family);
	if (in->overrun)
		return PIM_ERROR_TRUNCATED;
	if (encoded->family == AF_INET6 && addr_is_v4(encoded->addr))
		return PIM_ERROR_ADDRESS;
	return PIM_OK;
}

static bool is_source(int family, struct addr addr)
{
	return addr_family(addr) == family && addr_is_unicast(addr);
}

static bool is_group(int family, struct addr addr)
{
	return addr_family(addr) == family && addr_is_routable_group(addr);
}

/* How Asserts and Register-Stops begin. */
static enum pim_error get_group_and_source(struct wire_reader *in, int family,
					   struct addr *group,
					   struct addr *source)
{
	struct pim_encoded first, second;
	enum pim_error error = pim_get_encoded(in, true, &first);

	if (error)
		return error;
	error = pim_get_encoded(in, false, &second);
	if (error)
		return error;
	if (!first.whole)
		return PIM_ERROR_MASK;

	*group = first.addr;
	*source = second.addr;
	if (!is_group(family, *group) ||
	    !(addr_is_any(*source) || is_source(family, *source)))
		return PIM_ERROR_ADDRESS;
	return PIM_OK;
}

static uint16_t get_option(struct wire_reader *in, struct wire_reader *value)
{
	uint16_t type = wire_get16(in);

	*value = wire_slice(in, wire_get16(in));
	return type;
}

static enum pim_error decode_option(uint16_t type, struct wire_reader *value,
				    struct pim_hello *hello)
{
	enum pim_error error = PIM_OK;
	struct pim_encoded address;
	uint16_t delay;

	switch (type) {
	case OPTION_HOLDTIME:
		hello->has_holdtime = true;
		hello->holdtime = wire_get16(value);
		break;
	case OPTION_LAN_PRUNE_DELAY:
		delay = wire_get16(value);
		hello->has_lan_prune_delay = true;
		hello->tracking_support = delay & LAN_PRUNE_DELAY_T;
		hello->propagation_delay = delay & ~LAN_PRUNE_DELAY_T;
		hello->override_interval = wire_get16(value);
		break;
	case OPTION_DR_PRIORITY:
		hello->has_dr_priority = true;
		hello->dr_priority = wire_get32(value);
		break;
	case OPTION_GENERATION_ID:
		hello->has_generation_id = true;
		hello->generation_id = wire_get32(value);
		break;
	case OPTION_ADDRESS_LIST:
		while (value->left && !error)
			error = pim_get_encoded(value, false, &address);
		return error;
	default:
		return PIM_OK;
	}
	return value->overrun || value->left ? PIM_ERROR_OPTION : PIM_OK;
}

static enum pim_error decode_hello(struct wire_reader *in,
				   struct pim_message *message)
{
	enum pim_error error = PIM_OK;

	message->addresses.options = *in;
	/* Less than an option header at the end is padding. */
	while (in->left >= 4 && !error) {
		struct wire_reader value;
		uint16_t type = get_option(in, &value);

		if (in->overrun)
			return PIM_ERROR_TRUNCATED;
		error = decode_option(type, &value, &message->hello);
	}
	return error;
}

bool pim_next_address(struct pim_address_cursor *cursor, struct addr *addr)
{
	struct pim_encoded encoded;

	while (!cursor->list.left) {
		struct wire_reader value;

		if (!cursor->options.left)
			return false;
		if (get_option(&cursor->options, &value) == OPTION_ADDRESS_LIST)
			cursor->list = value;
	}
	if (pim_get_encoded(&cursor->list, false, &encoded) != PIM_OK)
		return false;
	*addr = encoded.addr;
	return true;
}

/* 4.9.3: the dummy header's checksum counts only where there is one. */
static bool dummy_header_is_intact(const struct wire_reader *in,
				   const struct ip_header *inner)
{
	const uint8_t *bytes = in->at;
	size_t length = inner->header_length;

	if (inner->family == AF_INET && !(bytes[10] | bytes[11]))
		return true;
	if (inner->family == AF_INET6) {
		if (inner->protocol != IPPROTO_PIM ||
		    inner->payload_length != HEADER_SIZE ||
		    in->left < length + HEADER_SIZE)
			return true;
		bytes += length;
		length = HEADER_SIZE;
	}
	return !ip_checksum(inner->family, inner->source, inner->destination,
			    IPPROTO_PIM, bytes, length);
}

static enum pim_error decode_register(struct wire_reader *in, int family,
				      struct pim_register *registration)
{
	struct ip_header *inner = &registration->inner;

	registration->null = wire_get32(in) & REGISTER_NULL;
	if (in->left < ip_header_size(family))
		return PIM_ERROR_TRUNCATED;
	if (!ip_header_decode(in->at, in->left, inner))
		return PIM_ERROR_INNER_PACKET;
	if (!is_source(family, inner->source) ||
	    !is_group(family, inner->destination))
		return PIM_ERROR_ADDRESS;
	if (registration->null)
		return dummy_header_is_intact(in, inner) ? PIM_OK
							 : PIM_ERROR_CHECKSUM;

	registration->length = inner->header_length + inner->payload_length;
	registration->data = wire_take(in, registration->length);
	if (!registration->data)
		return PIM_ERROR_TRUNCATED;
	if (family == AF_INET &&
	    ip_checksum(family, ADDR_ANY, ADDR_ANY, 0, registration->data,
			inner->header_length))
		return PIM_ERROR_INNER_PACKET;
	return PIM_OK;
}

static enum pim_error get_group_set(struct pim_join_prune_cursor *cursor)
{
	struct pim_encoded group;
	enum pim_error error = pim_get_encoded(&cursor->in, true, &group);
	bool ours = group.whole && !(group.flags & GROUP_BIDIRECTIONAL) &&
		    is_group(cursor->family, group.addr);

	if (error)
		return error;
	cursor->group = ours ? group.addr : ADDR_ANY;
	cursor->groups_left--;
	cursor->joins_left = wire_get16(&cursor->in);
	cursor->prunes_left = wire_get16(&cursor->in);
	return cursor->in.overrun ? PIM_ERROR_TRUNCATED : PIM_OK;
}

static enum pim_error get_source_entry(struct pim_join_prune_cursor *cursor,
				       struct pim_join_prune_entry *entry)
{
	struct pim_encoded source;
	enum pim_error error = pim_get_encoded(&cursor->in, true, &source);
	bool wildcard = source.flags & SOURCE_WILDCARD;
	bool rpt = source.flags & SOURCE_RPT;

	if (error)
		return error;
	if (!source.whole)
		return PIM_ERROR_MASK;
	if (wildcard && !rpt)
		return PIM_ERROR_FLAGS;

	entry->join = cursor->joins_left > 0;
	if (entry->join)
		cursor->joins_left--;
	else
		cursor->prunes_left--;

	entry->source = source.addr;
	entry->tree = rpt ? PIM_TREE_SG_RPT : PIM_TREE_SG;
	if (wildcard)
		entry->tree = PIM_TREE_STAR_G;

	/* 4.5.4: a Prune(*,G) need not name an RP. */
	if (!is_source(cursor->family, source.addr))
		entry->source = ADDR_ANY;
	if (!addr_is_any(entry->source) || (wildcard && !entry->join))
		entry->group = cursor->group;
	return PIM_OK;
}

static bool entries_remain(const struct pim_join_prune_cursor *cursor)
{
	return cursor->groups_left || cursor->joins_left || cursor->prunes_left;
}

/* Reads one item. The entry's group is set only if it is one to act on. */
static enum pim_error step(struct pim_join_prune_cursor *cursor,
			   struct pim_join_prune_entry *entry)
{
	entry->group = ADDR_ANY;
	if (cursor->joins_left || cursor->prunes_left)
		return get_source_entry(cursor, entry);
	return get_group_set(cursor);
}

bool pim_next_entry(struct pim_join_prune_cursor *cursor,
		    struct pim_join_prune_entry *entry)
{
	while (entries_remain(cursor) && step(cursor, entry) == PIM_OK)
		if (!addr_is_any(entry->group))
			return true;
	return false;
}

static enum pim_error decode_join_prune(struct wire_reader *in, int family,
					struct pim_join_prune *join_prune)
{
	struct pim_join_prune_cursor cursor = { .family = family };
	struct pim_join_prune_entry entry;
	struct pim_encoded upstream;
	enum pim_error error = pim_get_encoded(in, false, &upstream);

	if (error)
		return error;
	wire_take(in, 1); /* reserved */
	cursor.groups_left = wire_get8(in);
	join_prune->holdtime = wire_get16(in);
	if (in->overrun)
		return PIM_ERROR_TRUNCATED;

	cursor.in = *in;
	join_prune->upstream = upstream.addr;
	join_prune->entries = cursor;
	while (entries_remain(&cursor) && !error)
		error = step(&cursor, &entry);
	return error;
}

static enum pim_error decode_assert(struct wire_reader *in, int family,
				    struct addr sender,
				    struct pim_assert *assertion)
{
	enum pim_error error = get_group_and_source(
		in, family, &assertion->group, &assertion->source);
	uint32_t preference = wire_get32(in);

	if (error)
		return error;
	assertion->metric = (struct pim_metric){
		.rpt = preference & ASSERT_RPT,
		.preference = preference & ~ASSERT_RPT,
		.metric = wire_get32(in),
		.address = sender,
	};
	if (in->overrun)
		return PIM_ERROR_TRUNCATED;
	if (!assertion->metric.rpt && addr_is_any(assertion->source))
		return PIM_ERROR_ADDRESS;
	return PIM_OK;
}

static bool checksum_holds(int family, const struct pim_packet *packet,
			   size_t length)
{
	return length <= packet->length &&
	       !ip_checksum(family, packet->source, packet->destination,
			    IPPROTO_PIM, packet->bytes, length);
}

static enum pim_error check_header(int family, const struct pim_packet *packet,
				   enum pim_type *type)
{
	*type = PIM_TYPE_UNKNOWN;
	if (packet->length < HEADER_SIZE)
		return PIM_ERROR_TRUNCATED;
	if (packet->bytes[0] >> 4 != PIM_VERSION)
		return PIM_ERROR_VERSION;
	if ((packet->bytes[0] & 0xf) < PIM_TYPE_UNKNOWN)
		*type = packet->bytes[0] & 0xf;

	/* 4.9.3: a Register's checksum may or may not cover its data. */
	if (!(*type == PIM_REGISTER &&
	      checksum_holds(family, packet, PIM_REGISTER_HEADER_SIZE)) &&
	    !checksum_holds(family, packet, packet->length))
		return PIM_ERROR_CHECKSUM;
	return is_source(family, packet->source) ? PIM_OK : PIM_ERROR_ADDRESS;
}

enum pim_error pim_decode(int family, const struct pim_packet *packet,
			  struct pim_message *message)
{
	struct wire_reader in = wire_reader(packet->bytes, packet->length);
	struct pim_register_stop *stop = &message->register_stop;
	bool to_all = addr_equal(packet->destination, pim_all_routers(family));
	bool to_one = addr_is_unicast(packet->destination);
	enum pim_error error;

	memset(message, 0, sizeof(*message));
	error = check_header(family, packet, &message->type);
	if (error)
		return error;
	wire_take(&in, HEADER_SIZE);

	switch (message->type) {
	case PIM_HELLO:
		if (to_all)
			return decode_hello(&in, message);
		break;
	case PIM_REGISTER:
		if (to_one)
			return decode_register(&in, family,
					       &message->registration);
		break;
	case PIM_REGISTER_STOP:
		if (to_one)
			return get_group_and_source(&in, family, &stop->group,
						    &stop->source);
		break;
	case PIM_JOIN_PRUNE:
		if (to_all)
			return decode_join_prune(&in, family,
						 &message->join_prune);
		break;
	case PIM_ASSERT:
		if (to_all)
			return decode_assert(&in, family, packet->source,
					     &message->assertion);
		break;
	case PIM_BOOTSTRAP:
		if (to_all || to_one)
			return pim_decode_bootstrap(packet, family,
						    &message->bootstrap);
		break;
	case PIM_CANDIDATE_RP:
		if (to_one)
			return pim_decode_advertisement(
				in, family, &message->advertisement);
		break;
	default:
		return PIM_ERROR_TYPE;
	}
	return PIM_ERROR_DESTINATION;
}
