/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parts of the simulator need of each other. */
#ifndef MCAST_SIM_INTERNAL_H
#define MCAST_SIM_INTERNAL_H

#include "tests/sim/testing.h"

#define SIM_MAX_PACKET 65535
#define SIM_MAX_NEXT_HOPS 8

/* Something that happens later, with the bytes that it carries. */
struct sim_event {
	struct timer timer;
	struct sim_events_item in_sim;
	struct sim *sim;
	void (*happen)(struct sim_event *event);

	/* If set, the event lapses when this router stops or starts. */
	struct sim_router *router;
	unsigned int life;

	/* For the use of @happen. */
	struct sim_port *port;
	void *subject;
	unsigned int number;
	struct addr source;
	struct addr destination;
	size_t length;
	uint8_t bytes[];
};

/* The IP header is decoded once for each link that a packet crosses. */
struct sim_packet {
	struct ip_header ip;
	const uint8_t *bytes;
	size_t length;
};

struct sim_path {
	struct pim_unicast_route route;
	struct pim_next_hop next_hops[SIM_MAX_NEXT_HOPS];
	/* The first next hop's two ends; no @far end on a connected route. */
	struct sim_port *near;
	struct sim_port *far;
};

/* network.c */
void *sim_alloc(size_t size);
struct sim_event *sim_later(struct sim *sim, msec_t delay,
			    void (*happen)(struct sim_event *event),
			    const void *bytes, size_t length);
struct sim_event *sim_for_daemon(struct sim_router *router, msec_t delay,
				 void (*happen)(struct sim_event *event),
				 const void *bytes, size_t length);
struct sim_port *sim_port_new(struct sim_link *link, unsigned int node);
bool sim_link_loses(struct sim_link *link);
struct sim_packet sim_packet(const uint8_t *bytes, size_t length);
void sim_transmit(struct sim_port *port, const uint8_t *bytes, size_t length);
/* Puts a header before the payload. A NULL @port sends by unicast routing. */
void sim_send_ip(struct sim_router *router, struct sim_port *port,
		 struct ip_header header, const uint8_t *payload);

/* routing.c */
void sim_find_path(struct sim_router *router, struct addr destination,
		   struct sim_path *path);
void sim_routes_changed(struct sim *sim);
void sim_track(void *host, struct addr addr);
void sim_untrack(void *host, struct addr addr);
void sim_forward_unicast(struct sim_router *router, const uint8_t *bytes,
			 size_t length);
void sim_static_routes_free(struct sim_router *router);

/* kernel.c */
void sim_kernel_init(struct sim_router *router);
void sim_kernel_input(struct sim_router *router, struct sim_port *port,
		      const struct sim_packet *packet);
bool sim_kernel_install(void *host, struct addr source, struct addr group,
			const struct pim_entry *entry);
void sim_kernel_remove(void *host, struct addr source, struct addr group);
bool sim_kernel_usage(void *host, struct addr source, struct addr group,
		      struct pim_usage *usage);
msec_t sim_kernel_idle_time(void *host, struct addr source, struct addr group);
void sim_kernel_flush(struct sim_router *router);
/* Before the daemon ends, and after the next has begun. */
void sim_kernel_keep(struct sim_router *router);
void sim_kernel_hand_over(struct sim_router *router);

/* router.c */
void sim_router_input(struct sim_router *router, struct sim_port *port,
		      const struct sim_packet *packet);
void sim_router_free(struct sim_router *router);

/* peering.c */
struct channel *sim_pimd_channel(struct sim_router *router);
void sim_msdp_start(struct sim_router *router);
void sim_msdp_stop(struct sim_router *router);

/* host.c */
void sim_host_input(struct sim_host *host, const struct sim_packet *packet);
void sim_host_free(struct sim_host *host);

/* traffic.c */
/* Whether a boundary is to keep the flow from leaving by the port. */
bool sim_port_bars(const struct sim_port *port, struct addr source,
		   struct addr group);
void sim_count_register(struct sim_router *router,
			const struct pim_packet *packet);
void sim_count_on_link(struct sim_port *port, const struct sim_packet *packet);
void sim_count_at_host(struct sim_host *host, const struct sim_packet *packet);

/* log.c */
void sim_log_add(struct sim_router *router, struct sim_link *link,
		 const struct pim_packet *packet);
void sim_log_free(struct sim *sim);
const char *sim_name_of(struct sim *sim, struct addr addr,
			char text[INET6_ADDRSTRLEN]);
void sim_trace_line(struct sim *sim, const char *who, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
void sim_trace_entry(struct sim_router *router, struct addr source,
		     struct addr group, const struct pim_entry *entry);

#define sim_name(sim, addr) sim_name_of(sim, addr, (char[INET6_ADDRSTRLEN]){})

#define sim_trace(sim, level, ...)                                             \
	do {                                                                   \
		if ((sim)->trace >= (level))                                   \
			sim_trace_line(sim, __VA_ARGS__);                      \
	} while (0)

#define sim_router_port_each(router, port)                                     \
	for (struct sim_port * (port) = (router)->ports; port;                 \
	     (port) = (port)->next_on_router)

#define sim_link_port_each(link, port)                                         \
	for (struct sim_port * (port) = (link)->ports; port;                   \
	     (port) = (port)->next_on_link)

/* The port that an engine's link belongs to. */
static inline struct sim_port *sim_port_of(const struct link *link)
{
	return container_of((struct link *)link, struct sim_port, system);
}

static inline uint8_t sim_membership_protocol(int family)
{
	return family == AF_INET ? IPPROTO_IGMP : IPPROTO_ICMPV6;
}

#endif
