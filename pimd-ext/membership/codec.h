/* SPDX-License-Identifier: GPL-2.0-or-later */
/* IGMP and MLD messages, in one form for both. */
#ifndef MCAST_MEMBERSHIP_CODEC_H
#define MCAST_MEMBERSHIP_CODEC_H

#include "lib/base/wire.h"
#include "pimd-ext/membership/membership.h"

/* Each version of MLD is a translation of the next version of IGMP. */
enum membership_dialect {
	DIALECT_IGMP1,
	DIALECT_IGMP2_MLD1,
	DIALECT_IGMP3_MLD2,
	DIALECT_COUNT,
};

enum membership_kind {
	KIND_UNKNOWN,
	KIND_GENERAL_QUERY,
	KIND_GROUP_QUERY,
	KIND_SOURCE_QUERY,
	KIND_REPORT,
	KIND_LEAVE,
	KIND_COUNT,
};

/* Why a whole packet is dropped. */
enum membership_fault {
	FAULT_NONE,
	FAULT_TOO_SHORT,
	FAULT_CHECKSUM,
	FAULT_MALFORMED,
	FAULT_HOP_LIMIT,
	FAULT_ROUTER_ALERT,
	FAULT_SOURCE,
	FAULT_DESTINATION,
	FAULT_COUNT,
};

/* RFC 3376 4.2.12, with the values of the wire. */
enum membership_record_type {
	RECORD_IS_IN = 1,
	RECORD_IS_EX,
	RECORD_TO_IN,
	RECORD_TO_EX,
	RECORD_ALLOW,
	RECORD_BLOCK,
};

struct membership_message {
	int family;
	enum membership_kind kind;
	enum membership_dialect dialect;
	/* Not for reports of the newest dialect, which have records. */
	struct addr group;

	/* Queries. The last three are zero in the older dialects. */
	msec_t max_response_time;
	msec_t query_interval;
	uint8_t robustness;
	bool suppress;

	/* A query's sources or a report's records, known to be whole. */
	struct wire_reader body;
};

struct membership_wire_record {
	uint8_t type;
	struct addr group;
	struct wire_reader sources;
};

static inline enum membership_dialect membership_dialect_of(int family,
							    uint8_t version)
{
	return family == AF_INET ? version - 1 : version;
}

static inline uint8_t membership_version_of(int family,
					    enum membership_dialect dialect)
{
	return family == AF_INET ? dialect + 1 : dialect;
}

static inline const char *membership_protocol_name(int family)
{
	return family == AF_INET ? "IGMP" : "MLD";
}

static inline bool membership_is_query(enum membership_kind kind)
{
	return kind >= KIND_GENERAL_QUERY && kind <= KIND_SOURCE_QUERY;
}

#define MEMBERSHIP_CHECKSUM_OFFSET 2

/* Zero for a message whose checksum is right. */
uint16_t membership_checksum(int family,
			     const struct membership_packet *packet);

/* Finds the IGMP or ICMPv6 message in an IP packet. */
enum membership_fault membership_unwrap(int family, const uint8_t *bytes,
					size_t length,
					struct membership_packet *packet);

/* After a fault, only the message's kind and dialect may be used. */
enum membership_fault membership_decode(int family,
					const struct membership_packet *packet,
					struct membership_message *message);

/* Takes the next record off a copy of a decoded report's body. */
bool membership_next_record(int family, struct wire_reader *body,
			    struct membership_wire_record *record);

#define IGMP1_RESPONSE_TIME SECONDS(10)

#define MEMBERSHIP_QUERY_MAX 9216

/* How many sources fit in one query. */
size_t membership_query_capacity(int family, unsigned int mtu);

/* Builds in @buffer the packet that carries @query, with its body. */
struct membership_packet
membership_encode_query(const struct membership_message *query,
			struct addr source,
			uint8_t buffer[MEMBERSHIP_QUERY_MAX]);

#endif
