/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * PIM messages on the wire (RFC 7761 4.9), for both families.
 *
 * pim_decode() checks the whole message. Lists stay in the packet and are read
 * through cursors, which cannot fail afterwards.
 */
#ifndef MCAST_PIM_CODEC_H
#define MCAST_PIM_CODEC_H

#include "lib/base/ip.h"
#include "pimd-ext/pim/bootstrap.h"

#define PIM_VERSION 2
#define PIM_HOLDTIME_FOREVER 0xffff
#define PIM_REGISTER_HEADER_SIZE 8
#define PIM_INFINITE_PREFERENCE 0x7fffffff
#define PIM_INFINITE_METRIC 0xffffffff

enum pim_type {
	PIM_HELLO,
	PIM_REGISTER,
	PIM_REGISTER_STOP,
	PIM_JOIN_PRUNE,
	PIM_BOOTSTRAP,
	PIM_ASSERT,
	PIM_GRAFT,
	PIM_GRAFT_ACK,
	PIM_CANDIDATE_RP,
	PIM_STATE_REFRESH,
	PIM_DF_ELECTION,
	/* Any other type or version, or too short to tell. */
	PIM_TYPE_UNKNOWN,
	PIM_TYPE_COUNT,
};

enum pim_error {
	PIM_OK,
	PIM_ERROR_TRUNCATED,
	PIM_ERROR_VERSION,
	PIM_ERROR_CHECKSUM,
	PIM_ERROR_TYPE,
	PIM_ERROR_DESTINATION,
	PIM_ERROR_ENCODING,
	PIM_ERROR_MASK,
	PIM_ERROR_FLAGS,
	PIM_ERROR_OPTION,
	PIM_ERROR_ADDRESS,
	PIM_ERROR_INNER_PACKET,
	PIM_ERROR_RP_COUNT,
};

/* A PIM message, with what matters of the IP header around it. */
struct pim_packet {
	struct addr source;
	struct addr destination;
	uint8_t traffic_class;
	/* In a message to be sent, zero is the usual one. */
	uint8_t ttl;
	const uint8_t *bytes;
	size_t length;
};

struct pim_hello {
	bool has_holdtime;
	bool has_lan_prune_delay;
	bool has_dr_priority;
	bool has_generation_id;
	/* The T bit. */
	bool tracking_support;
	uint16_t holdtime;
	/* Milliseconds. */
	uint16_t propagation_delay;
	uint16_t override_interval;
	uint32_t dr_priority;
	uint32_t generation_id;
};

/* Walks the addresses of all of a Hello's Address List options. */
struct pim_address_cursor {
	struct wire_reader options;
	struct wire_reader list;
};

struct pim_register {
	bool null;
	struct ip_header inner;
	/* The whole inner packet; not set for a Null-Register. */
	const uint8_t *data;
	size_t length;
};

struct pim_register_stop {
	struct addr group;
	/* ADDR_ANY stops every source. */
	struct addr source;
};

enum pim_tree {
	PIM_TREE_STAR_G,
	PIM_TREE_SG_RPT,
	PIM_TREE_SG,
};

struct pim_join_prune_entry {
	struct addr group;
	/* The RP for PIM_TREE_STAR_G. */
	struct addr source;
	enum pim_tree tree;
	bool join;
};

/* Copy it to walk the entries more than once. */
struct pim_join_prune_cursor {
	struct wire_reader in;
	int family;
	unsigned int groups_left;
	unsigned int joins_left;
	unsigned int prunes_left;
	/* ADDR_ANY in a group set that is not for us to act on. */
	struct addr group;
};

struct pim_join_prune {
	struct addr upstream;
	uint16_t holdtime;
	struct pim_join_prune_cursor entries;
};

/* RFC 7761 4.6.3. */
struct pim_metric {
	bool rpt;
	uint32_t preference;
	uint32_t metric;
	struct addr address;
};

struct pim_assert {
	struct addr group;
	struct addr source;
	struct pim_metric metric;
};

struct pim_message {
	/* Set even if decoding fails. */
	enum pim_type type;
	union {
		struct {
			struct pim_hello hello;
			struct pim_address_cursor addresses;
		};
		struct pim_register registration;
		struct pim_register_stop register_stop;
		struct pim_join_prune join_prune;
		struct pim_assert assertion;
		struct pim_bootstrap bootstrap;
		struct pim_advertisement advertisement;
	};
};

/* ALL-PIM-ROUTERS. */
struct addr pim_all_routers(int family);

const char *pim_type_name(enum pim_type type);
const char *pim_error_text(enum pim_error error);

/* The message points into the packet. */
enum pim_error pim_decode(int family, const struct pim_packet *packet,
			  struct pim_message *message);

bool pim_next_address(struct pim_address_cursor *cursor, struct addr *addr);

/*
 * Passes over entries that are well formed but mean nothing to PIM-SM in this
 * family: group ranges, bidirectional or link-local groups, foreign addresses.
 */
bool pim_next_entry(struct pim_join_prune_cursor *cursor,
		    struct pim_join_prune_entry *entry);

/* Encoders start at the beginning of @out. pim_seal() completes a message. */
void pim_encode_hello(struct wire_writer *out, const struct pim_hello *hello);
/* Follows pim_encode_hello(), with as many of the addresses as fit. */
void pim_encode_address_list(struct wire_writer *out,
			     const struct addr *addresses, size_t count);
void pim_encode_register(struct wire_writer *out, const uint8_t *data,
			 size_t length);
void pim_encode_null_register(struct wire_writer *out, struct addr source,
			      struct addr group);
void pim_encode_register_stop(struct wire_writer *out,
			      const struct pim_register_stop *stop);
void pim_encode_assert(struct wire_writer *out,
		       const struct pim_assert *assertion);

struct pim_join_prune_writer {
	struct wire_writer out;
	int family;
	unsigned int groups;
	/* The group set being written. */
	struct addr group;
	size_t counts_offset;
	uint16_t joins;
	uint16_t prunes;
};

void pim_join_prune_begin(struct pim_join_prune_writer *writer,
			  struct wire_writer out, struct addr upstream,
			  uint16_t holdtime);

/* How many more entries of @group the message can take. */
size_t pim_join_prune_room(const struct pim_join_prune_writer *writer,
			   struct addr group);

/* There must be room, and a group's joins must come before its prunes. */
void pim_join_prune_add(struct pim_join_prune_writer *writer,
			const struct pim_join_prune_entry *entry);

void pim_seal(struct wire_writer *out, struct addr source,
	      struct addr destination);

#endif
