/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * IPv4 addresses as numbers, with 0 for ADDR_ANY. MSDP knows no other family,
 * and its tables are large enough for twelve bytes an address to matter.
 */
#ifndef MCAST_CHANNEL_NUMBER_H
#define MCAST_CHANNEL_NUMBER_H

#include "lib/base/addr.h"

static inline uint32_t addr_to_number(struct addr addr)
{
	return ntohl(addr_to_v4(addr).s_addr);
}

static inline struct addr addr_from_number(uint32_t number)
{
	return addr_from_v4((struct in_addr){ htonl(number) });
}

#endif
