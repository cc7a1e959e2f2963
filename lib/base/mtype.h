/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The group under which `show memory` lists all of our memory types. */
#ifndef MCAST_BASE_MTYPE_H
#define MCAST_BASE_MTYPE_H

#include <zebra.h>

#include <lib/memory.h>

DECLARE_MGROUP(MCAST);

#endif
