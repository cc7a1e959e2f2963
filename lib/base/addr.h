/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One address type for both families, small enough to pass by value.
 *
 * IPv4 is held in its IPv4-mapped form. The unspecified address of either
 * family is ADDR_ANY, which is all zeroes and has no family; it also stands
 * for "none" and for the * of (*,G).
 */
#ifndef MCAST_BASE_ADDR_H
#define MCAST_BASE_ADDR_H

#include <zebra.h>

#include <endian.h>
#include <lib/prefix.h>

struct addr {
	union {
		uint8_t bytes[16];
		uint32_t words[4];
		uint64_t halves[2];
	};
};

#define ADDR_ANY ((struct addr){})

/* The address as text, valid until the end of the enclosing block. */
#define addr_str(addr) addr_format(addr, (char[INET6_ADDRSTRLEN]){})

/* As addr_str(), with ADDR_ANY spelt 0.0.0.0 or :: instead of "*". */
#define addr_str_in(family, addr)                                              \
	addr_format_in(family, addr, (char[INET6_ADDRSTRLEN]){})

static inline bool addr_is_any(struct addr addr)
{
	return !(addr.halves[0] | addr.halves[1]);
}

static inline bool addr_equal(struct addr a, struct addr b)
{
	return a.halves[0] == b.halves[0] && a.halves[1] == b.halves[1];
}

/* Numeric order, as every election and tie-break in the RFCs wants. */
static inline int addr_compare(struct addr a, struct addr b)
{
	if (a.halves[0] != b.halves[0])
		return be64toh(a.halves[0]) < be64toh(b.halves[0]) ? -1 : 1;
	if (a.halves[1] != b.halves[1])
		return be64toh(a.halves[1]) < be64toh(b.halves[1]) ? -1 : 1;
	return 0;
}

static inline bool addr_is_v4(struct addr addr)
{
	return !addr.halves[0] && addr.words[2] == htonl(0xffff);
}

/* AF_INET, AF_INET6, or AF_UNSPEC for ADDR_ANY. */
static inline int addr_family(struct addr addr)
{
	if (addr_is_v4(addr))
		return AF_INET;
	return addr_is_any(addr) ? AF_UNSPEC : AF_INET6;
}

/* The length of an address on the wire. */
static inline size_t addr_size(int family)
{
	return family == AF_INET ? 4 : 16;
}

static inline struct addr addr_from_v4(struct in_addr in)
{
	if (!in.s_addr)
		return ADDR_ANY;
	return (struct addr){ .words = { 0, 0, htonl(0xffff), in.s_addr } };
}

static inline struct in_addr addr_to_v4(struct addr addr)
{
	return (struct in_addr){ addr.words[3] };
}

static inline struct addr addr_from_v6(struct in6_addr in)
{
	struct addr addr;

	memcpy(addr.bytes, &in, sizeof(in));
	return addr;
}

static inline struct in6_addr addr_to_v6(struct addr addr)
{
	struct in6_addr in;

	memcpy(&in, addr.bytes, sizeof(in));
	return in;
}

struct addr addr_from_bytes(int family, const void *bytes);
void addr_to_bytes(int family, struct addr addr, void *bytes);

/* The prefix's address, host bits included. */
struct addr addr_from_prefix(const struct prefix *prefix);
struct prefix addr_to_host_prefix(struct addr addr);
bool addr_in_prefix(struct addr addr, const struct prefix *prefix);

bool addr_is_multicast(struct addr addr);

/* 224.0.0.0/24, or an IPv6 group of link scope or less: never routed. */
bool addr_is_link_local_group(struct addr addr);

/* A multicast address that routers may forward. */
bool addr_is_routable_group(struct addr addr);

/* 232.0.0.0/8 or FF3x::/32 (RFC 4607 1). */
bool addr_is_default_ssm_group(struct addr addr);

/* 127.0.0.0/8 or ::1. */
bool addr_is_loopback(struct addr addr);

/* Could belong to an interface: not any, loopback, multicast or broadcast. */
bool addr_is_unicast(struct addr addr);

/* 169.254.0.0/16 or fe80::/10. */
bool addr_is_link_local(struct addr addr);

uint32_t addr_hash(struct addr addr, uint32_t seed);

/* Takes either family in any spelling, and "*" for ADDR_ANY. */
bool addr_parse(const char *text, struct addr *addr);

const char *addr_format(struct addr addr, char text[INET6_ADDRSTRLEN]);
const char *addr_format_in(int family, struct addr addr,
			   char text[INET6_ADDRSTRLEN]);

#endif
