/* SPDX-License-Identifier: GPL-2.0-or-later */
/* cmocka, and addresses and bytes written as text. */
#ifndef MCAST_UNIT_LITERALS_H
#define MCAST_UNIT_LITERALS_H

#include "lib/base/wire.h"

#include <setjmp.h>

#include <cmocka.h>

#define assert_addr(addr, text) assert_string_equal(addr_str(addr), text)

static inline struct addr addr_of(const char *text)
{
	struct addr addr = ADDR_ANY;

	assert_true(addr_parse(text, &addr));
	return addr;
}

/* Pairs of hexadecimal digits, with spaces anywhere between them. */
static inline void put_hex(struct wire_writer *out, const char *hex)
{
	while (*(hex += strspn(hex, " "))) {
		char pair[] = { hex[0], hex[1], '\0' };

		assert_int_equal(strspn(pair, "0123456789abcdef"), 2);
		wire_put8(out, strtoul(pair, NULL, 16));
		hex += 2;
	}
	assert_false(out->overrun);
}

static inline void assert_written(const struct wire_writer *out,
				  const char *hex)
{
	uint8_t buffer[256];
	struct wire_writer expected = wire_writer(buffer, sizeof(buffer));

	put_hex(&expected, hex);
	assert_int_equal(out->length, expected.length);
	assert_memory_equal(out->start, buffer, expected.length);
}

#endif
