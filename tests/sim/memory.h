/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What our own code has allocated, by libfrr's accounts. */
#ifndef MCAST_SIM_MEMORY_H
#define MCAST_SIM_MEMORY_H

#include <stddef.h>

struct memory_use {
	size_t blocks;
	size_t bytes;
};

struct memory_use memory_in_use(void);

#endif
