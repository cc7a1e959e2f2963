/* SPDX-License-Identifier: GPL-2.0-or-later */
/* IPv4 and IPv6 headers and checksums, for packets that we carry or build. */
#ifndef MCAST_BASE_IP_H
#define MCAST_BASE_IP_H

#include "lib/base/wire.h"

struct ip_header {
	int family;
	struct addr source;
	struct addr destination;
	/* For IPv6 the first next header; extension headers are payload. */
	uint8_t protocol;
	uint8_t ttl;
	/* DSCP and ECN. */
	uint8_t traffic_class;
	size_t header_length;
	/* As the header claims it; the bytes at hand may be fewer or more. */
	size_t payload_length;
};

/* The length of a header without options. */
static inline size_t ip_header_size(int family)
{
	return family == AF_INET ? 20 : 40;
}

/* False unless a whole, consistent header is there. Ignores the checksum. */
bool ip_header_decode(const uint8_t *packet, size_t length,
		      struct ip_header *header);

/* As ip_header_decode(), but the payload must be there too. */
bool ip_packet_decode(const uint8_t *packet, size_t length,
		      struct ip_header *header);

/* Writes a header without options; header_length is not read. */
void ip_header_encode(struct wire_writer *out, const struct ip_header *header);

/* Rewrites the TTL or hop limit of a packet that has been decoded. */
void ip_set_ttl(uint8_t *packet, const struct ip_header *header, uint8_t ttl);

/* Passes on a tunnel's congestion mark, if the packet's sender supports ECN. */
void ip_inherit_congestion(uint8_t *packet, const struct ip_header *header,
			   uint8_t outer_traffic_class);

/* Only IPv4 without the DF bit. */
bool ip_may_fragment(const uint8_t *packet, const struct ip_header *header);

/*
 * Writes the fragment that has up to @limit bytes of the payload from @offset
 * on, both multiples of 8, and returns its length.
 */
size_t ip_fragment(uint8_t *fragment, const uint8_t *packet,
		   const struct ip_header *header, size_t offset, size_t limit);

/*
 * A packet from a virtual interface may hold only the sum of UDP's
 * pseudo-header, which a device was to complete. This does that, and leaves all
 * others alone.
 */
void ip_finish_udp_checksum(uint8_t *packet, size_t length);

/*
 * The checksum of a PIM, IGMP or ICMPv6 message, in host byte order: over the
 * message alone for IPv4, with the pseudo-header for IPv6. It is zero over a
 * message that holds its right checksum.
 */
uint16_t ip_checksum(int family, struct addr source, struct addr destination,
		     uint8_t protocol, const uint8_t *message, size_t length);

#endif
