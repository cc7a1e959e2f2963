// SPDX-License-Identifier: GPL-2.0-or-later
#include "lib/base/mtype.h"
#include "tests/sim/memory.h"

struct memory_use memory_in_use(void)
{
	struct memory_use use = {};

	for (struct memtype *type = _mg_MCAST.types; type; type = type->next) {
		use.blocks += type->n_alloc;
		use.bytes += type->total;
	}
	return use;
}
