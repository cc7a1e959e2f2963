// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/jhash.h>

#include "lib/base/addr.h"

#define V4_OFFSET 12
#define V6_SCOPE_LINK 2

static uint32_t v4_number(struct addr addr)
{
	return ntohl(addr.words[3]);
}

struct addr addr_from_bytes(int family, const void *bytes)
{
	struct in_addr in;
	struct addr addr;

	if (family == AF_INET) {
		memcpy(&in, bytes, sizeof(in));
		return addr_from_v4(in);
	}
	memcpy(addr.bytes, bytes, sizeof(addr.bytes));
	return addr;
}

void addr_to_bytes(int family, struct addr addr, void *bytes)
{
	size_t size = addr_size(family);

	memcpy(bytes, addr.bytes + sizeof(addr.bytes) - size, size);
}

struct addr addr_from_prefix(const struct prefix *prefix)
{
	return addr_from_bytes(prefix->family, prefix->u.val);
}

struct prefix addr_to_host_prefix(struct addr addr)
{
	struct prefix prefix = {};

	prefix.family = addr_is_v4(addr) ? AF_INET : AF_INET6;
	prefix.prefixlen = 8 * addr_size(prefix.family);
	addr_to_bytes(prefix.family, addr, prefix.u.val);
	return prefix;
}

bool addr_in_prefix(struct addr addr, const struct prefix *prefix)
{
	const uint8_t *bytes = addr.bytes + (addr_is_v4(addr) ? V4_OFFSET : 0);
	unsigned int whole = prefix->prefixlen / 8;
	unsigned int rest = prefix->prefixlen % 8;

	if (addr_family(addr) != prefix->family ||
	    memcmp(bytes, prefix->u.val, whole) != 0)
		return false;
	return !rest || !((bytes[whole] ^ prefix->u.val[whole]) >> (8 - rest));
}

bool addr_is_multicast(struct addr addr)
{
	if (addr_is_v4(addr))
		return v4_number(addr) >> 28 == 0xe;
	return addr.bytes[0] == 0xff;
}

bool addr_is_link_local_group(struct addr addr)
{
	if (addr_is_v4(addr))
		return v4_number(addr) >> 8 == 0xe00000;
	return addr.bytes[0] == 0xff && (addr.bytes[1] & 0xf) <= V6_SCOPE_LINK;
}

bool addr_is_routable_group(struct addr addr)
{
	return addr_is_multicast(addr) && !addr_is_link_local_group(addr);
}

bool addr_is_default_ssm_group(struct addr addr)
{
	if (addr_is_v4(addr))
		return v4_number(addr) >> 24 == 232;
	return (ntohl(addr.words[0]) & 0xfff0ffff) == 0xff300000;
}

bool addr_is_loopback(struct addr addr)
{
	if (addr_is_v4(addr))
		return v4_number(addr) >> 24 == IN_LOOPBACKNET;
	return addr_equal(addr, addr_from_v6(in6addr_loopback));
}

bool addr_is_unicast(struct addr addr)
{
	if (addr_is_any(addr) || addr_is_multicast(addr) ||
	    addr_is_loopback(addr))
		return false;
	return !addr_is_v4(addr) || (v4_number(addr) >> 24 != 0 &&
				     v4_number(addr) != INADDR_BROADCAST);
}

bool addr_is_link_local(struct addr addr)
{
	if (addr_is_v4(addr))
		return v4_number(addr) >> 16 == 0xa9fe;
	return addr.bytes[0] == 0xfe && (addr.bytes[1] & 0xc0) == 0x80;
}

uint32_t addr_hash(struct addr addr, uint32_t seed)
{
	return jhash2(addr.words, array_size(addr.words), seed);
}

bool addr_parse(const char *text, struct addr *addr)
{
	int family = strchr(text, ':') ? AF_INET6 : AF_INET;
	uint8_t bytes[16] = {};

	if (strcmp(text, "*") != 0 && inet_pton(family, text, bytes) != 1)
		return false;
	*addr = addr_from_bytes(family, bytes);
	return true;
}

const char *addr_format_in(int family, struct addr addr,
			   char text[INET6_ADDRSTRLEN])
{
	uint8_t bytes[16];

	if (!addr_is_any(addr))
		family = addr_family(addr);
	addr_to_bytes(family, addr, bytes);
	return inet_ntop(family, bytes, text, INET6_ADDRSTRLEN);
}

const char *addr_format(struct addr addr, char text[INET6_ADDRSTRLEN])
{
	if (addr_is_any(addr))
		return "*";
	return addr_format_in(addr_family(addr), addr, text);
}
