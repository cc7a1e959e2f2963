/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What `debug` commands can switch on. cli/ registers the flags. */
#ifndef MCAST_IO_DEBUG_H
#define MCAST_IO_DEBUG_H

#include "lib/mgmt/debug.h"
#include "pimd-ext/pim/pim.h"

enum debug_topic {
	DEBUG_HELLOS,
	DEBUG_JOINS,
	DEBUG_REGISTERS,
	DEBUG_ASSERTS,
	DEBUG_BOOTSTRAPS,
	DEBUG_EVENTS,
	DEBUG_ROUTES,
	DEBUG_KERNEL,
	DEBUG_TOPIC_COUNT,
};

/* IPv4's topics, then IPv6's, then the zeroed end. */
extern struct debug_flag pim_debug_flags[2 * DEBUG_TOPIC_COUNT + 1];

static inline bool debugging(int family, enum debug_topic topic)
{
	return pim_debug_flags[(family == AF_INET6) * DEBUG_TOPIC_COUNT + topic]
		.on;
}

/* These log only if their topic is on. @link and @entry may be NULL. */
void debug_message(int family, const char *verb, const struct link *link,
		   const struct pim_packet *packet);
void debug_entry(const struct pim *pim, struct addr source, struct addr group,
		 const struct pim_entry *entry);

#endif
