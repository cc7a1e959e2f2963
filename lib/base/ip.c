// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/checksum.h>

#include "lib/base/ip.h"

#define V4_LENGTH_OFFSET 2
#define V4_FRAGMENT_OFFSET 6
#define V4_TTL_OFFSET 8
#define V4_CHECKSUM_OFFSET 10
#define V6_HOP_LIMIT_OFFSET 7
#define UDP_CHECKSUM_OFFSET 6
#define UDP_HEADER_SIZE 8

static bool decode_v4(struct wire_reader *in, struct ip_header *header)
{
	size_t total_length;

	header->family = AF_INET;
	header->header_length = (size_t)(wire_get8(in) & 0xf) * 4;
	header->traffic_class = wire_get8(in);
	total_length = wire_get16(in);
	wire_take(in, 4); /* identification, flags, fragment offset */
	header->ttl = wire_get8(in);
	header->protocol = wire_get8(in);
	wire_take(in, 2); /* checksum */
	header->source = wire_get_addr(in, AF_INET);
	header->destination = wire_get_addr(in, AF_INET);
	header->payload_length = total_length - header->header_length;

	return header->header_length >= ip_header_size(AF_INET) &&
	       header->header_length <= total_length;
}

static bool decode_v6(struct wire_reader *in, struct ip_header *header)
{
	header->family = AF_INET6;
	header->header_length = ip_header_size(AF_INET6);
	header->traffic_class = (wire_get32(in) >> 20) & 0xff;
	header->payload_length = wire_get16(in);
	header->protocol = wire_get8(in);
	header->ttl = wire_get8(in);
	header->source = wire_get_addr(in, AF_INET6);
	header->destination = wire_get_addr(in, AF_INET6);

	return !addr_is_v4(header->source) && !addr_is_v4(header->destination);
}

bool ip_header_decode(const uint8_t *packet, size_t length,
		      struct ip_header *header)
{
	struct wire_reader in = wire_reader(packet, length);
	int version = length ? packet[0] >> 4 : 0;

	if (version == 4)
		return decode_v4(&in, header) &&
		       header->header_length <= length;
	return version == 6 && decode_v6(&in, header) && !in.overrun;
}

bool ip_packet_decode(const uint8_t *packet, size_t length,
		      struct ip_header *header)
{
	return ip_header_decode(packet, length, header) &&
	       header->header_length + header->payload_length <= length;
}

static void seal_v4(uint8_t *packet, size_t header_length)
{
	uint16_t sum = 0;

	memcpy(packet + V4_CHECKSUM_OFFSET, &sum, sizeof(sum));
	sum = in_cksum(packet, header_length);
	memcpy(packet + V4_CHECKSUM_OFFSET, &sum, sizeof(sum));
}

void ip_header_encode(struct wire_writer *out, const struct ip_header *header)
{
	size_t size = ip_header_size(header->family);
	size_t start = out->length;

	if (header->family == AF_INET) {
		wire_put8(out, 4 << 4 | size / 4);
		wire_put8(out, header->traffic_class);
		wire_put16(out, size + header->payload_length);
		wire_put32(out, 0);
		wire_put8(out, header->ttl);
		wire_put8(out, header->protocol);
		wire_put16(out, 0);
	} else {
		wire_put32(out, 6 << 28 | header->traffic_class << 20);
		wire_put16(out, header->payload_length);
		wire_put8(out, header->protocol);
		wire_put8(out, header->ttl);
	}
	wire_put_addr(out, header->family, header->source);
	wire_put_addr(out, header->family, header->destination);

	if (header->family == AF_INET && !out->overrun)
		seal_v4(out->start + start, size);
}

void ip_set_ttl(uint8_t *packet, const struct ip_header *header, uint8_t ttl)
{
	if (header->family == AF_INET6) {
		packet[V6_HOP_LIMIT_OFFSET] = ttl;
		return;
	}
	packet[V4_TTL_OFFSET] = ttl;
	seal_v4(packet, header->header_length);
}

void ip_inherit_congestion(uint8_t *packet, const struct ip_header *header,
			   uint8_t outer_traffic_class)
{
	if (IPTOS_ECN(outer_traffic_class) != IPTOS_ECN_CE ||
	    IPTOS_ECN(header->traffic_class) == IPTOS_ECN_NOT_ECT)
		return;
	if (header->family == AF_INET6) {
		packet[1] |= IPTOS_ECN_CE << 4;
		return;
	}
	packet[1] |= IPTOS_ECN_CE;
	seal_v4(packet, header->header_length);
}

static uint16_t get16_at(const uint8_t *bytes, size_t offset)
{
	return bytes[offset] << 8 | bytes[offset + 1];
}

bool ip_may_fragment(const uint8_t *packet, const struct ip_header *header)
{
	return header->family == AF_INET &&
	       !(get16_at(packet, V4_FRAGMENT_OFFSET) & IP_DF);
}

size_t ip_fragment(uint8_t *fragment, const uint8_t *packet,
		   const struct ip_header *header, size_t offset, size_t limit)
{
	size_t left = header->payload_length - offset;
	size_t length = left < limit ? left : limit;
	uint16_t position = get16_at(packet, V4_FRAGMENT_OFFSET) + offset / 8;
	struct wire_writer out = wire_writer(fragment,
					     header->header_length + length);

	wire_put(&out, packet, header->header_length);
	wire_put(&out, packet + header->header_length + offset, length);
	wire_patch16(&out, V4_LENGTH_OFFSET, out.length);
	wire_patch16(&out, V4_FRAGMENT_OFFSET,
		     position | (length < left ? IP_MF : 0));
	seal_v4(fragment, header->header_length);
	return out.length;
}

static uint16_t pseudo_header_sum(const struct ip_header *header)
{
	uint8_t bytes[2 * sizeof(struct addr) + 4];
	struct wire_writer out = wire_writer(bytes, sizeof(bytes));

	wire_put_addr(&out, header->family, header->source);
	wire_put_addr(&out, header->family, header->destination);
	wire_put16(&out, header->protocol);
	wire_put16(&out, header->payload_length);
	return ~ntohs(in_cksum(bytes, out.length));
}

void ip_finish_udp_checksum(uint8_t *packet, size_t length)
{
	struct ip_header header;
	uint16_t sum;
	uint8_t *udp;

	if (!ip_packet_decode(packet, length, &header) ||
	    header.protocol != IPPROTO_UDP ||
	    header.payload_length < UDP_HEADER_SIZE)
		return;
	if (header.family == AF_INET &&
	    get16_at(packet, V4_FRAGMENT_OFFSET) & (IP_MF | IP_OFFMASK))
		return;
	udp = packet + header.header_length;
	if (get16_at(udp, UDP_CHECKSUM_OFFSET) != pseudo_header_sum(&header))
		return;
	/* Zero would mean that there is no checksum. */
	sum = in_cksum(udp, header.payload_length) ?: UINT16_MAX;
	memcpy(udp + UDP_CHECKSUM_OFFSET, &sum, sizeof(sum));
}

uint16_t ip_checksum(int family, struct addr source, struct addr destination,
		     uint8_t protocol, const uint8_t *message, size_t length)
{
	struct ipv6_ph pseudo_header = {
		.src = addr_to_v6(source),
		.dst = addr_to_v6(destination),
		.ulpl = htonl(length),
		.next_hdr = protocol,
	};

	if (family == AF_INET)
		return ntohs(in_cksum(message, length));
	return ntohs(in_cksum_with_ph6(&pseudo_header, message, length));
}
