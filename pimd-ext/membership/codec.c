/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The wire formats of RFC 3376 4 and RFC 3810 5, and of the older versions.
 *
 * The families differ in their type numbers, in the size of an address, and in
 * where the response time is and how it is scaled. The rest is shared.
 */
#include "pimd-ext/membership/codec.h"

#include "lib/base/ip.h"

#include <lib/checksum.h>
#include <netinet/ip6.h>

#define IGMP_TYPE_QUERY 0x11
#define MLD_TYPE_QUERY 130

#define QUERY_SUPPRESS 0x08
#define QUERY_ROBUSTNESS 0x07

/* The mantissa's width in the one-byte and the two-byte time codes. */
#define CODE8_MANTISSA 4
#define CODE16_MANTISSA 12

#define IGMP_TIME_UNIT 100

#define IPV4_FRAGMENT_OFFSET 6
#define IPV4_FRAGMENT_MASK 0x3fff

static const struct message_type {
	int family;
	uint8_t number;
	enum membership_kind kind;
	enum membership_dialect dialect;
} message_types[] = {
	{ AF_INET, IGMP_TYPE_QUERY, KIND_GENERAL_QUERY, DIALECT_IGMP2_MLD1 },
	{ AF_INET, 0x12, KIND_REPORT, DIALECT_IGMP1 },
	{ AF_INET, 0x16, KIND_REPORT, DIALECT_IGMP2_MLD1 },
	{ AF_INET, 0x17, KIND_LEAVE, DIALECT_IGMP2_MLD1 },
	{ AF_INET, 0x22, KIND_REPORT, DIALECT_IGMP3_MLD2 },
	{ AF_INET6, MLD_TYPE_QUERY, KIND_GENERAL_QUERY, DIALECT_IGMP2_MLD1 },
	{ AF_INET6, 131, KIND_REPORT, DIALECT_IGMP2_MLD1 },
	{ AF_INET6, 132, KIND_LEAVE, DIALECT_IGMP2_MLD1 },
	{ AF_INET6, 143, KIND_REPORT, DIALECT_IGMP3_MLD2 },
};

/* RFC 3376 4.1.1: a flag bit, three bits of exponent and a mantissa. */
static uint32_t code_to_value(uint32_t code, unsigned int mantissa_bits)
{
	uint32_t hidden_bit = 1U << mantissa_bits;
	uint32_t exponent = code >> mantissa_bits & 7;

	if (code < hidden_bit << 3)
		return code;
	return (hidden_bit | (code & (hidden_bit - 1))) << (exponent + 3);
}

/* Rounds down, and saturates. */
static uint32_t value_to_code(uint32_t value, unsigned int mantissa_bits)
{
	uint32_t hidden_bit = 1U << mantissa_bits;
	uint32_t flag = hidden_bit << 3;

	if (value < flag)
		return value;
	for (uint32_t exponent = 0; exponent < 8; exponent++) {
		uint32_t mantissa = value >> (exponent + 3);

		if (mantissa < 2 * hidden_bit)
			return flag | exponent << mantissa_bits |
			       (mantissa - hidden_bit);
	}
	return 2 * flag - 1;
}

uint16_t membership_checksum(int family, const struct membership_packet *packet)
{
	return ip_checksum(family, packet->source, packet->destination,
			   family == AF_INET ? IPPROTO_IGMP : IPPROTO_ICMPV6,
			   packet->data, packet->length);
}

static enum membership_fault unwrap_ipv4(const uint8_t *bytes,
					 const struct ip_header *header,
					 struct membership_packet *packet)
{
	size_t fixed = ip_header_size(AF_INET);
	struct wire_reader options = wire_reader(bytes + fixed,
						 header->header_length - fixed);
	struct wire_reader fragment = wire_reader(bytes + IPV4_FRAGMENT_OFFSET,
						  2);

	if (in_cksum(bytes, header->header_length))
		return FAULT_CHECKSUM;
	if (header->protocol != IPPROTO_IGMP ||
	    wire_get16(&fragment) & IPV4_FRAGMENT_MASK)
		return FAULT_MALFORMED;

	while (options.left) {
		uint8_t type = wire_get8(&options);
		uint8_t length;

		if (type == IPOPT_END)
			break;
		if (type == IPOPT_NOOP)
			continue;
		length = wire_get8(&options);
		if (length < 2 || !wire_take(&options, length - 2))
			return FAULT_MALFORMED;
		if (type == IPOPT_RA && length == 4)
			packet->router_alert = true;
	}
	return FAULT_NONE;
}

static enum membership_fault unwrap_ipv6(const struct ip_header *header,
					 struct membership_packet *packet)
{
	struct wire_reader in = wire_reader(packet->data, packet->length);
	struct wire_reader options = {};
	uint8_t protocol = header->protocol;

	if (protocol == IPPROTO_HOPOPTS) {
		protocol = wire_get8(&in);
		options = wire_slice(&in, (size_t)wire_get8(&in) * 8 + 6);
	}
	while (options.left) {
		uint8_t type = wire_get8(&options);
		struct wire_reader value;

		if (type == IP6OPT_PAD1)
			continue;
		value = wire_slice(&options, wire_get8(&options));
		/* RFC 2711: the value 0 announces MLD. */
		if (type == IP6OPT_ROUTER_ALERT && value.left == 2 &&
		    wire_get16(&value) == 0)
			packet->router_alert = true;
	}
	if (options.overrun || protocol != IPPROTO_ICMPV6)
		return FAULT_MALFORMED;
	packet->data = in.at;
	packet->length = in.left;
	return FAULT_NONE;
}

enum membership_fault membership_unwrap(int family, const uint8_t *bytes,
					size_t length,
					struct membership_packet *packet)
{
	struct ip_header header;

	if (!ip_header_decode(bytes, length, &header) ||
	    header.family != family)
		return FAULT_MALFORMED;
	if (header.payload_length > length - header.header_length)
		return FAULT_TOO_SHORT;

	*packet = (struct membership_packet){
		.source = header.source,
		.destination = header.destination,
		.hop_limit = header.ttl,
		.data = bytes + header.header_length,
		.length = header.payload_length,
	};
	return family == AF_INET ? unwrap_ipv4(bytes, &header, packet)
				 : unwrap_ipv6(&header, packet);
}

bool membership_next_record(int family, struct wire_reader *body,
			    struct membership_wire_record *record)
{
	size_t auxiliary_words;
	size_t source_count;

	record->type = wire_get8(body);
	auxiliary_words = wire_get8(body);
	source_count = wire_get16(body);
	record->group = wire_get_addr(body, family);
	record->sources = wire_slice(body, source_count * addr_size(family));
	wire_take(body, auxiliary_words * 4);
	return !body->overrun;
}

static enum membership_fault decode_records(struct wire_reader *in,
					    struct membership_message *report)
{
	struct membership_wire_record record;
	unsigned int count;

	wire_get16(in);
	count = wire_get16(in);
	report->body = *in;
	while (count && membership_next_record(report->family, in, &record))
		count--;
	/* RFC 3376 4.2.11: whatever follows the last record is ignored. */
	report->body.left -= in->left;
	return in->overrun ? FAULT_TOO_SHORT : FAULT_NONE;
}

static msec_t decode_response_time(const struct membership_message *query,
				   uint32_t code)
{
	bool linear = query->dialect != DIALECT_IGMP3_MLD2;

	if (query->dialect == DIALECT_IGMP1)
		return IGMP1_RESPONSE_TIME;
	if (query->family == AF_INET6)
		return linear ? code : code_to_value(code, CODE16_MANTISSA);
	return (msec_t)IGMP_TIME_UNIT *
	       (linear ? code : code_to_value(code, CODE8_MANTISSA));
}

/* RFC 3376 7.1, RFC 3810 8.1: the length tells the version. */
static enum membership_fault decode_query(struct wire_reader *in,
					  uint32_t response_code,
					  struct membership_message *query)
{
	if (in->left) {
		uint8_t flags = wire_get8(in);

		query->dialect = DIALECT_IGMP3_MLD2;
		query->suppress = flags & QUERY_SUPPRESS;
		query->robustness = flags & QUERY_ROBUSTNESS;
		query->query_interval =
			SECONDS(code_to_value(wire_get8(in), CODE8_MANTISSA));
		query->body = wire_slice(in, wire_get16(in) *
						     addr_size(query->family));
	} else if (query->family == AF_INET && !response_code) {
		query->dialect = DIALECT_IGMP1;
		query->group = ADDR_ANY;
	}
	if (in->overrun)
		return FAULT_TOO_SHORT;
	query->max_response_time = decode_response_time(query, response_code);

	if (addr_is_any(query->group))
		return query->body.left ? FAULT_MALFORMED : FAULT_NONE;
	query->kind = query->body.left ? KIND_SOURCE_QUERY : KIND_GROUP_QUERY;
	return addr_is_multicast(query->group) ? FAULT_NONE : FAULT_MALFORMED;
}

static void classify(uint8_t number, struct membership_message *message)
{
	for (size_t i = 0; i < array_size(message_types); i++) {
		const struct message_type *type = &message_types[i];

		if (type->family == message->family && type->number == number) {
			message->kind = type->kind;
			message->dialect = type->dialect;
		}
	}
}

enum membership_fault membership_decode(int family,
					const struct membership_packet *packet,
					struct membership_message *message)
{
	struct wire_reader in = wire_reader(packet->data, packet->length);
	uint32_t response_code;

	*message = (struct membership_message){ .family = family };
	classify(wire_get8(&in), message);
	response_code = wire_get8(&in);
	wire_get16(&in);
	if (in.left < 4)
		return FAULT_TOO_SHORT;
	if (membership_checksum(family, packet))
		return FAULT_CHECKSUM;
	if (message->kind == KIND_UNKNOWN)
		return FAULT_NONE;
	if (message->dialect == DIALECT_IGMP3_MLD2)
		return decode_records(&in, message);

	if (family == AF_INET6) {
		response_code = wire_get16(&in);
		wire_get16(&in);
	}
	message->group = wire_get_addr(&in, family);
	if (in.overrun)
		return FAULT_TOO_SHORT;
	if (membership_is_query(message->kind))
		return decode_query(&in, response_code, message);
	return addr_is_multicast(message->group) ? FAULT_NONE : FAULT_MALFORMED;
}

size_t membership_query_capacity(int family, unsigned int mtu)
{
	/* The IP header, its Router Alert, and a query without sources. */
	size_t overhead = family == AF_INET ? 20 + 4 + 12 : 40 + 8 + 28;
	size_t least_mtu = family == AF_INET ? 68 : 1280;
	size_t size = MAX(mtu, least_mtu);

	return (MIN(size, (size_t)MEMBERSHIP_QUERY_MAX) - overhead) /
	       addr_size(family);
}

/* RFC 3376 8.8: never promise hosts more time than they really have. */
static uint32_t encode_response_time(const struct membership_message *query)
{
	bool linear = query->dialect != DIALECT_IGMP3_MLD2;
	msec_t time = query->max_response_time;

	if (query->dialect == DIALECT_IGMP1)
		return 0;
	if (query->family == AF_INET6)
		return linear ? MIN(time, UINT16_MAX)
			      : value_to_code(time, CODE16_MANTISSA);
	/* Zero would make it an IGMPv1 query. */
	time = MAX(time / IGMP_TIME_UNIT, 1);
	return linear ? MIN(time, UINT8_MAX)
		      : value_to_code(time, CODE8_MANTISSA);
}

/* Rounds up, since other routers time out their state by it. */
static uint8_t encode_query_interval(msec_t interval)
{
	uint32_t code = value_to_code(interval / SECONDS(1), CODE8_MANTISSA);

	if (code < UINT8_MAX &&
	    SECONDS(code_to_value(code, CODE8_MANTISSA)) < interval)
		code++;
	return code;
}

static struct addr all_hosts(int family)
{
	static const uint8_t ipv4[4] = { 224, 0, 0, 1 };
	static const uint8_t ipv6[16] = { 0xff, 0x02, [15] = 1 };

	return addr_from_bytes(family, family == AF_INET ? ipv4 : ipv6);
}

struct membership_packet
membership_encode_query(const struct membership_message *query,
			struct addr source,
			uint8_t buffer[MEMBERSHIP_QUERY_MAX])
{
	struct wire_writer out = wire_writer(buffer, MEMBERSHIP_QUERY_MAX);
	int family = query->family;
	struct membership_packet packet = {
		.source = source,
		.destination = addr_is_any(query->group) ? all_hosts(family)
							 : query->group,
		.hop_limit = 1,
		.router_alert = true,
		.data = buffer,
	};

	if (family == AF_INET) {
		wire_put8(&out, IGMP_TYPE_QUERY);
		wire_put8(&out, encode_response_time(query));
		wire_put16(&out, 0);
	} else {
		wire_put8(&out, MLD_TYPE_QUERY);
		wire_put8(&out, 0);
		wire_put16(&out, 0);
		wire_put16(&out, encode_response_time(query));
		wire_put16(&out, 0);
	}
	wire_put_addr(&out, family, query->group);
	if (query->dialect == DIALECT_IGMP3_MLD2) {
		wire_put8(&out, (query->suppress ? QUERY_SUPPRESS : 0) |
					query->robustness);
		wire_put8(&out, encode_query_interval(query->query_interval));
		wire_put16(&out, query->body.left / addr_size(family));
		wire_put(&out, query->body.at, query->body.left);
	}
	packet.length = out.length;
	wire_patch16(&out, MEMBERSHIP_CHECKSUM_OFFSET,
		     membership_checksum(family, &packet));
	return packet;
}
