// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/base/mtype.h"

DEFINE_MGROUP(MCAST, "frr-mcast");
