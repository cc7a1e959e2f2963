/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The life of a router's ports. router.h has what others may read of them. */
#ifndef MCAST_IO_PORT_H
#define MCAST_IO_PORT_H

#include "pimd-ext/io/router.h"

/* Opens the kernel's table and the sockets. Returns why not, or NULL. */
const char *router_open(struct router *router);

/* Logs why the last call failed, at a bounded rate. */
#define router_log_failure(router, format, ...)                                \
	do {                                                                   \
		const char *cause = safe_strerror(errno);                      \
		if (ratelimit_allows(&(router)->log_limit,                     \
				     timer_now(loop_timers())))                \
			zlog_warn(format ": %s", __VA_ARGS__, cause);          \
	} while (0)

/* No entry of the last pimd is left as it was. */
void router_restarted(struct router *router);

/*
 * Finds or makes one, which does nothing until ports_refresh(). NULL if the
 * name is too long for any interface to have.
 */
struct port *port_get(struct router *router, const char *name);
void port_free(struct port *port);

static inline bool port_is_in_use(const struct port *port)
{
	return port->pim_enabled || port->membership_enabled ||
	       port->in_static_route;
}

/* NULL leaves only what local members need. */
void port_configure_pim(struct port *port,
			const struct port_pim_config *config);
void port_configure_membership(struct port *port,
			       const struct membership_port_config *config);

/* Follows the system's interface, which is NULL if there is none. */
void port_refresh(struct port *port, const struct interface *ifp);

/* Frees the ports that have no configuration, and refreshes the others. */
void ports_refresh(struct router *router);

struct port *port_by_ifindex(struct router *router, int ifindex);

/* Unnumbered links and use-source take the addresses of other interfaces. */
void ports_borrow_again(struct router *router, const struct interface *lender);

#endif
