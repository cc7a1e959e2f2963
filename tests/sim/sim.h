/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A multicast network in one process, on a virtual clock, for one family.
 *
 * Routers run the real engines over a model of Linux's forwarding and of zebra.
 * Hosts send numbered packets, join groups by IGMP or MLD and count what they
 * get; bench.h makes them play PIM neighbours too. Everything starts as soon
 * as it is made, and the same seed gives the same run.
 *
 * Tests may read any field, and set those that are marked as settings. With
 * SIM_TRACE=1 in the environment, messages and forwarding changes are printed;
 * SIM_TRACE=2 adds the data packets.
 */
#ifndef MCAST_SIM_SIM_H
#define MCAST_SIM_SIM_H

#include "lib/base/rng.h"
#include "pimd-ext/membership/membership.h"
#include "pimd-ext/pim/state.h"

#define SIM_MAX_ROUTERS 32
#define SIM_MAX_FLOWS 16
#define SIM_MAX_ADDRESSES 8
#define SIM_MAX_RPS 8
#define SIM_MAX_FILTER_SOURCES 8
#define SIM_NAME_SIZE 16

/* The preference of routes that the simulator computes. */
#define SIM_IGP_PREFERENCE 110

PREDECL_DLIST(sim_events);
PREDECL_RBTREE_UNIQ(sim_entries);

struct sim {
	int family;
	struct virtual_clock clock;
	struct rng rng;
	int trace;

	struct sim_router *routers[SIM_MAX_ROUTERS];
	size_t router_count;
	struct sim_flow *flows[SIM_MAX_FLOWS];
	size_t flow_count;
	struct sim_link *links;
	struct sim_host *hosts;
	unsigned int link_count;
	/* Routers and hosts: the later one is made, the higher its address. */
	unsigned int node_count;

	/* Setting: keep no log, as a long run would rather not. */
	bool forgetful;
	/* The PIM messages that routers have sent, oldest first. */
	struct sim_message *log;
	struct sim_message **log_end;
	char *transcript;

	struct sim_alias *aliases;
	struct sim_events_head events;
};

/* A LAN. With two ports it serves as a point-to-point link. */
struct sim_link {
	struct sim_link *next;
	struct sim *sim;
	char name[SIM_NAME_SIZE];
	unsigned int number;
	unsigned int cost;
	unsigned int mtu;
	struct sim_port *ports;

	/* Settings. Each port loses packets on its own. */
	msec_t delay;
	unsigned int loss_percent;

	/* Each flow's packets in the window of sim_measure(). */
	unsigned int carried[SIM_MAX_FLOWS];
	/* All data packets, and the header of the last. */
	unsigned int data_count;
	struct ip_header last_data;
};

/* A router's or a host's interface. */
struct sim_port {
	struct sim_port *next_on_link;
	struct sim_port *next_on_router;
	struct sim_link *link;
	struct sim_router *router;
	struct sim_host *host;
	bool up;
	/* Settings: it stays up, but packets pass one way only. */
	bool deaf;
	bool mute;

	/* Routable; system.primary is the same for IPv4, else link-local. */
	struct addr address;
	struct link system;
	struct link_address addresses[SIM_MAX_ADDRESSES];

	/* Settings, which sim_router_configure() applies. */
	bool pim_enabled;
	struct pim_iface_config pim_config;
	struct membership_interface_config membership_config;

	struct pim_iface *iface;
	struct membership_interface *members;
	/* Data packets sent; and those, or Registers, that its boundary denies.
	 */
	unsigned int data_count;
	unsigned int leaks;
};

struct sim_router {
	struct sim *sim;
	char name[SIM_NAME_SIZE];
	unsigned int index;
	unsigned int number;
	/* On a loopback interface without PIM. */
	struct addr address;
	struct sim_port *ports;

	/* Settings, which sim_router_configure() applies. */
	struct pim_config config;
	struct pim_static_rp rps[SIM_MAX_RPS];
	/* Settings: how long news takes from the kernel, and from zebra. */
	msec_t latency;
	msec_t route_delay;
	/* Setting: the kernel refuses to add or change entries. */
	bool kernel_full;

	/* NULL while the router is stopped. */
	struct pim *pim;
	struct membership *membership;
	struct sim_msdp *msdp;
	/* Counts starts and stops, so that a daemon gets only its own mail. */
	unsigned int life;
	bool crashing;
	/* The kernel's table has outlived the daemons. */
	bool kept;

	struct sim_entries_head entries;
	struct sim_tracked *tracked;
	struct sim_static_route *static_routes;

	unsigned int upcalls;
	/* Messages sent, and entries installed or removed. */
	unsigned int actions;
	unsigned int events[PIM_EVENT_INVALID_REGISTER + 1];
	/* Its pointers are not to be followed. */
	struct pim_event last_event;
	/* What MSDP has been told. */
	int local_sources;
	int wanted_groups;
};

/* What a host wants of one group. */
struct sim_filter {
	struct sim_filter *next;
	struct addr group;
	bool exclude;
	struct addr sources[SIM_MAX_FILTER_SOURCES];
	size_t source_count;
	/* Tells a repeated report whether it is still true. */
	unsigned int changes;
};

struct sim_host {
	struct sim_host *next;
	struct sim *sim;
	char name[SIM_NAME_SIZE];
	struct sim_port *port;
	struct addr address;
	/* Setting: speak IGMPv2 or MLDv1. */
	bool old_version;
	/* Setting: its Hello, when it plays a router. */
	struct pim_hello hello;

	struct sim_filter *filters;
	/* By flow and sequence number. */
	uint8_t *copies[SIM_MAX_FLOWS];
	size_t copies_size[SIM_MAX_FLOWS];
};

/* Numbered UDP packets from a host to a group. */
struct sim_flow {
	struct sim_host *host;
	unsigned int index;
	/* Settings. The size includes the IP header. */
	struct addr source;
	struct addr group;
	size_t size;
	uint8_t ttl;
	uint8_t traffic_class;

	msec_t interval;
	struct timer timer;
	uint32_t sent;
	/* The sequence numbers that count: all, until sim_measure(). */
	uint32_t window_start;
	uint32_t window_end;
};

struct sim_tally {
	unsigned int sent;
	unsigned int received;
	unsigned int lost;
	unsigned int duplicated;
};

struct sim_message {
	struct sim_message *next;
	msec_t time;
	struct sim_router *sender;
	/* NULL for a unicast message. */
	struct sim_link *link;
	struct pim_packet packet;
	struct pim_message pim;
	bool transcribed;
	uint8_t bytes[];
};

/* The network. */
struct sim *sim_new(int family, uint64_t seed);
/* Fails the test if an engine leaves a timer, entry or tracked route. */
void sim_free(struct sim *sim);
void sim_run(struct sim *sim, msec_t duration);

static inline msec_t sim_now(const struct sim *sim)
{
	return sim->clock.now;
}

/* Address @host of network @network, which is a link's if it has the number. */
struct addr sim_address(struct sim *sim, unsigned int network,
			unsigned int host);
struct addr sim_group(struct sim *sim, unsigned int number);
struct addr sim_ssm_group(struct sim *sim, unsigned int number);
/* The prefix of @addr that leaves @host_bits free. */
struct prefix sim_prefix(struct addr addr, unsigned int host_bits);

/* Links begin with a cost of 10, a delay of 1 ms and an MTU of 1500. */
struct sim_link *sim_lan(struct sim *sim, const char *name);
struct sim_link *sim_connect(struct sim_router *a, struct sim_router *b);
/* A new LAN with one router on it. */
struct sim_link *sim_stub(struct sim_router *router);
void sim_link_set_up(struct sim_link *link, bool up);
void sim_link_set_cost(struct sim_link *link, unsigned int cost);
void sim_link_set_mtu(struct sim_link *link, unsigned int mtu);

struct sim_port *sim_attach(struct sim_router *router, struct sim_link *link);
struct sim_port *sim_port(struct sim_router *router, struct sim_link *link);
void sim_port_set_up(struct sim_port *port, bool up);
void sim_port_add_address(struct sim_port *port, struct addr local,
			  struct prefix subnet);
/* To follow any change that a test makes to port->system. */
void sim_port_changed(struct sim_port *port);

/* Routers. */
struct sim_router *sim_router(struct sim *sim, const char *name);
void sim_router_configure(struct sim_router *router);
/* One RP for all groups; ADDR_ANY for none. */
void sim_router_set_rp(struct sim_router *router, struct addr rp);
void sim_set_rp(struct sim *sim, struct addr rp);
/* These end and begin the daemons. Links and unicast routes stay. */
void sim_router_stop(struct sim_router *router);
void sim_router_crash(struct sim_router *router);
void sim_router_start(struct sim_router *router);
/* A crash that leaves the kernel forwarding, and a prepared stop that does. */
void sim_router_kill(struct sim_router *router);
void sim_router_stop_prepared(struct sim_router *router);
/* A start without the configuration, which sim_router_configure() brings. */
void sim_router_launch(struct sim_router *router);

/* The forwarding entry, or NULL. */
const struct pim_entry *sim_entry(struct sim_router *router, struct addr source,
				  struct addr group);
size_t sim_entry_count(struct sim_router *router);
bool sim_forwards(struct sim_router *router, struct addr source,
		  struct addr group, struct sim_link *link);
/* No route, entry or announced source is left. */
bool sim_router_is_idle(struct sim_router *router);

/* Overrides the shortest path to one address. A NULL @link is unreachable. */
void sim_route(struct sim_router *router, struct addr destination,
	       struct sim_link *link, struct addr gateway, uint32_t preference,
	       uint32_t metric);

/* Undoes every sim_route(). */
void sim_routes_reset(struct sim_router *router);

/* Starts msdpd on both, as peers between their loopback addresses. IPv4. */
void sim_msdp_peer(struct sim_router *a, struct sim_router *b);
void sim_msdp_filter(struct sim_router *router, const struct policy *in,
		     const struct policy *out);
/* NULL unless it runs. */
struct msdp *sim_msdp_engine(struct sim_router *router);

/* Hosts. */
struct sim_host *sim_host(struct sim_link *link, const char *name);
void sim_set_filter(struct sim_host *host, struct addr group, bool exclude,
		    const struct addr *sources, size_t count);
void sim_join(struct sim_host *host, struct addr group);
void sim_join_source(struct sim_host *host, struct addr source,
		     struct addr group);
void sim_leave(struct sim_host *host, struct addr group);
bool sim_host_wants(const struct sim_host *host, struct addr source,
		    struct addr group);

/* Traffic. */
struct sim_flow *sim_flow(struct sim_host *host, struct addr group);
void sim_flow_send(struct sim_flow *flow);
/* Sends one packet now, and one after each interval. */
void sim_flow_start(struct sim_flow *flow, msec_t interval);
void sim_flow_stop(struct sim_flow *flow);
/* One packet that belongs to no flow, from any source address. */
void sim_inject(struct sim_host *host, struct addr source, struct addr group);
/* Counts only the packets of the next @duration, and lets them arrive. */
void sim_measure(struct sim *sim, msec_t duration);
struct sim_tally sim_tally(const struct sim_host *host,
			   const struct sim_flow *flow);

/* The log. */
#define sim_log_each(sim, message)                                             \
	for (struct sim_message * (message) = (sim)->log; message;             \
	     (message) = (message)->next)

void sim_log_clear(struct sim *sim);
/* A NULL @sender or @link matches all. */
unsigned int sim_log_count(struct sim *sim, struct sim_router *sender,
			   struct sim_link *link, enum pim_type type);
struct sim_message *sim_log_last(struct sim *sim, struct sim_router *sender,
				 struct sim_link *link, enum pim_type type);

/*
 * What the router has sent on the link since the last call, but for Hellos,
 * such as "Join(*,G) Prune(S,G,rpt) to A + Assert(S,G) 110/20", or "nothing".
 * A NULL @link gives its unicast messages. Addresses go by the name of their
 * router or host, or by one from sim_alias().
 */
const char *sim_transcript(struct sim_router *router, struct sim_link *link);
/* The first message that the transcript would have, or NULL. */
struct sim_message *sim_unread(struct sim_router *router,
			       struct sim_link *link);
void sim_alias(struct sim *sim, struct addr addr, const char *name);

/* Prints the links and every router's state. */
void sim_dump(struct sim *sim);

#endif
