/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The PIM engine's state (RFC 7761 4.1). Hosts may read it, and macros.h
 * derives the rest; only the engine writes.
 *
 * A route has one real timer. The RFC's timers are deadlines on the instance's
 * clock, MSEC_NEVER while they do not run.
 */
#ifndef MCAST_PIM_STATE_H
#define MCAST_PIM_STATE_H

#include "lib/base/ratelimit.h"
#include "lib/base/rng.h"
#include "pimd-ext/pim/bsr.h"

PREDECL_DLIST(pim_ifaces);
PREDECL_RBTREE_UNIQ(pim_neighbors);
PREDECL_RBTREE_UNIQ(pim_rpfs);
PREDECL_RBTREE_UNIQ(pim_groups);
PREDECL_RBTREE_UNIQ(pim_sources);
PREDECL_DLIST(pim_mappings);
PREDECL_DLIST(pim_rpf_users);
PREDECL_LIST(pim_dirty);
PREDECL_RBTREE_UNIQ(pim_holders);

struct pim_counters {
	uint64_t received[PIM_TYPE_COUNT];
	uint64_t sent[PIM_TYPE_COUNT];
	/* Received and dropped: malformed, unsupported, or not permitted. */
	uint64_t errors[PIM_TYPE_COUNT];
	/* Of those, the ones with a wrong checksum and the other malformed. */
	uint64_t checksum_errors;
	uint64_t format_errors;
	/* The entries of Join/Prune messages, to us and from us. */
	uint64_t joins_received;
	uint64_t prunes_received;
	uint64_t joins_sent;
	uint64_t prunes_sent;
	/* Bootstrap messages kept out by a border, as unicast, and by scope. */
	uint64_t bootstraps_at_border;
	uint64_t bootstraps_by_unicast;
	uint64_t bootstraps_out_of_scope;
	/* Counted by the host, which alone learns of it. */
	uint64_t hellos_unsent;
	/* Neighbours, routes and flows that a limit kept out. */
	uint64_t refused;
	msec_t since;
};

struct pim_neighbor {
	struct pim_neighbors_item in_iface;
	/* NULL once it is gone; routes let go of it in their own time. */
	struct pim_iface *iface;
	unsigned int references;
	/* Counts changes of the generation ID. */
	uint8_t restarts;
	/* It is in none of the link's subnets, and so cannot be the DR. */
	bool stranger;

	struct addr address;
	struct addr *secondaries;
	size_t secondary_count;
	struct pim_hello hello;
	struct timer liveness;
	msec_t since;
};

struct pim_iface {
	struct pim_ifaces_item in_instance;
	struct pim *pim;
	const struct link *link;
	struct pim_iface_config config;

	/* SLOT_NONE unless it is running. */
	slot_t slot;
	msec_t since;
	/* The source of our Hellos; ADDR_ANY while we send none. */
	struct addr address;
	uint32_t generation_id;
	struct timer hello_timer;
	struct timer triggered_hello;
	/* Some neighbour may not know us yet. */
	bool hello_owed;
	/* A graceful restart has given its neighbours the time to speak. */
	bool listened_to;
	/* Sums up our last Hello, so that a change is noticed. */
	uint32_t hello_digest;
	/* On sending the stored Bootstrap messages to new neighbours. */
	struct ratelimit primer_limit;

	struct pim_neighbors_head neighbors;
	struct addr dr;
	bool i_am_dr;
	/* Or need not wait to, as after a graceful restart. */
	bool knows_members;
	msec_t dr_since;
	uint32_t dr_elections;
	uint32_t dr_changes;
	/* While @learning runs, we offer a DR priority of 0. */
	msec_t learning_time;
	struct timer learning;
	/* While this runs, the interface is in pim->covered. */
	struct timer cover_end;
	/* As a stand-in: a router that has PIM here, while its timer runs. */
	struct addr overheard;
	struct timer overheard_expiry;
	/* The effective values of 4.3.3. */
	msec_t propagation_delay;
	msec_t override_interval;
	bool suppression_enabled;

	struct pim_counters counters;
};

/* The way towards one source or RP, shared by all routes that lead there. */
struct pim_rpf {
	struct pim_rpfs_item in_instance;
	struct pim *pim;
	struct addr address;
	struct pim_rpf_users_head users;
	unsigned int references;

	/* What the host said. Until it has, the links' subnets stand in. */
	bool answered;
	struct pim_unicast_route route;

	/* RPF_interface(), MRIB.next_hop() and NBR() of that. */
	slot_t slot;
	struct addr next_hop;
	struct pim_neighbor *neighbor;
	bool connected;
	/* The interface has neighbours, be the next hop one of them or not. */
	bool among_routers;
	/* All next hops that are neighbours, @neighbor being the first. */
	struct pim_neighbor **choices;
	size_t choice_count;
};

enum pim_origin {
	PIM_ORIGIN_STATIC,
	PIM_ORIGIN_BSR,
	PIM_ORIGIN_EMBEDDED,
	PIM_ORIGIN_COUNT,
};

struct pim_mapping {
	struct pim_mappings_item in_instance;
	enum pim_origin origin;
	struct pim_static_rp config;
	struct pim_rpf *rpf;
	msec_t since;
	msec_t expiry;
	/* The groups that embed it, or 1 while it is configured. */
	unsigned int users;

	/* Only if it is from a BSR. A bidirectional range is left without an
	 * RP. */
	struct pim_zone *zone;
	struct addr bsr;
	uint16_t holdtime;
	uint8_t hash_mask_length;
	bool bidirectional;
};

struct pim_anycast_member {
	struct addr anycast;
	struct pim_rpf *rpf;
};

enum pim_join_state {
	PIM_JOIN_NO_INFO,
	PIM_JOIN_JOINED,
	PIM_JOIN_PRUNE_PENDING,
};

enum pim_rpt_state {
	PIM_RPT_NO_INFO,
	PIM_RPT_PRUNED,
	PIM_RPT_PRUNE_PENDING,
	PIM_RPT_PRUNED_TMP,
	PIM_RPT_PRUNE_PENDING_TMP,
};

enum pim_register_state {
	PIM_REGISTER_NO_INFO,
	PIM_REGISTER_JOIN,
	PIM_REGISTER_JOIN_PENDING,
	PIM_REGISTER_PRUNE,
};

/* What has come to deny a source that the RP had accepted. */
enum pim_revocation {
	PIM_NOT_REVOKED,
	PIM_REVOKED_BY_ACCEPT_LIST,
	PIM_REVOKED_BY_MSDP,
};

/* Assert state other than NoInfo. */
struct pim_contest {
	/* NULL if we won. */
	struct pim_neighbor *winner;
	struct pim_metric metric;
	msec_t expiry;
	msec_t since;
	uint8_t winner_restarts;
	bool on_rpf_interface;
};

/* What a route knows about one interface. */
struct pim_branch {
	struct pim_branch *next;
	slot_t slot;
	enum interest local : 8;
	enum pim_join_state join : 8;
	enum pim_rpt_state rpt : 8;
	msec_t since;
	/* ET and PPT. Only read in a state that runs them. */
	msec_t join_expiry;
	msec_t join_prune_pending;
	msec_t rpt_expiry;
	msec_t rpt_prune_pending;
	struct pim_contest *contest;
};

/* The last report of a packet on the wrong interface, for diagnosis. */
struct pim_stray {
	uint32_t second;
	/* The entry's counter then, and whether it had moved since the last. */
	uint32_t packets;
	bool alone;
	slot_t slot;
};

enum pim_table {
	PIM_TABLE_ROUTES,
	PIM_TABLE_UNWANTED,
	PIM_TABLE_COUNT,
};

/* A sender, or with ADDR_ANY a link. It exists while it holds anything. */
struct pim_holder {
	struct pim_holders_item in_instance;
	int ifindex;
	struct addr address;
	struct pim_holder *link;
	uint32_t held[PIM_TABLE_COUNT];
};

/* The last route that was refused for a share, for diagnosis. */
struct pim_shortage {
	/* An address or an interface's name; empty if there has been none. */
	char holder[INET6_ADDRSTRLEN];
	msec_t time;
};

/* (*,G) state, or a source's (S,G) and (S,G,rpt) state together. */
struct pim_route {
	struct pim_sources_item in_group;
	struct pim_rpf_users_item in_rpf;
	struct pim_dirty_item in_dirty;
	struct pim_group *group;
	/* ADDR_ANY for (*,G). */
	struct addr source;
	/* Towards the source or RP; NULL for a group without an RP. */
	struct pim_rpf *rpf;
	/* With ECMP, which of its next hops this route takes. */
	struct pim_neighbor *next_hop;
	struct pim_branch *branches;
	/* Whose share it counts for; NULL if no packet has asked for it. */
	struct pim_holder *holder;
	struct timer timer;
	msec_t since;

	/* The RPF' that we have joined, if any. */
	struct pim_neighbor *upstream;
	/* JT, OT, KAT and RST. */
	msec_t join_due;
	msec_t override_due;
	msec_t keepalive_expiry;
	msec_t register_stop_expiry;
	/* As RP: how long the last Register counts, or the revocation. */
	msec_t registered_expiry;
	/* RPF' is lost, and until then packets may still be its last. */
	msec_t doubt_expiry;
	/* How long the last packet keeps the forwarding entry. */
	msec_t flow_expiry;

	/* Where members get the flow from us, as the DR or in its stead. */
	struct ifset served;

	/* What the host has, while @installed, and its last counters. */
	struct pim_entry entry;
	uint32_t packets;
	uint32_t strays;
	/* While tapped: the packet counter, less the copies yet to come. */
	uint32_t packets_copied;
	struct pim_handover *handover;
	/* While the entry is the last daemon's, and not yet accounted for. */
	struct pim_adopted *adopted;
	struct pim_stray last_stray;
	/* Where the flow was first seen. */
	slot_t arrival;

	uint16_t register_window;
	uint32_t registers_sent;
	uint8_t upstream_restarts;
	enum pim_register_state register_state : 8;
	enum pim_revocation revoked : 2;
	bool dirty : 1;
	bool counted : 1;
	bool joined : 1;
	bool upstream_won_assert : 1;
	bool spt_bit : 1;
	/* The source's packets have come by other ways than its tree. */
	bool spt_refuted : 1;
	/* The rate limit has cost packets since the last Register-Stop. */
	bool registers_paused : 1;
	bool rpt_pruned : 1;
	/* RPF'(S,G,rpt) is not RPF'(*,G); and it has been so before. */
	bool rpt_diverted : 1;
	bool diversion_ended : 1;
	bool installed : 1;
	bool unwanted : 1;
	bool handover_spent : 1;
	/* MSDP has told us of the source, or been told of it by us. */
	bool remote : 1;
	bool announced : 1;
	bool first_packet_owed : 1;
};

/* All that sources take from their group. A change re-evaluates them. */
struct pim_inheritance {
	struct ifset joins;
	struct ifset include;
	struct ifset lost_assert;
	/* Where there are members, whoever serves them. */
	struct ifset members;
	/* RPF'(*,G). */
	struct pim_neighbor *rpf_prime;
	slot_t rp_slot;
	bool i_am_rp;
	/* Registers have somewhere to go: the RP, or its anycast peers. */
	bool has_tunnel;
	bool join_desired;
	bool fed;
};

struct pim_group {
	struct pim_groups_item in_instance;
	struct pim *pim;
	struct addr address;
	bool ssm;
	bool switch_to_spt;
	/* MSDP has been told that we are the RP and have receivers. */
	bool announced;
	/* Where the shared tree has brought packets, with nobody to join. */
	slot_t fed_by;
	uint32_t adopted_count;
	/* Sources whose @served is not empty. */
	uint32_t serving_count;
	struct pim_mapping *embedded;
	/* Always there; pim_route_exists() says whether it holds anything. */
	struct pim_route star;
	struct pim_inheritance shared;
	struct pim_sources_head sources;
};

/* Join/Prune entries that wait to be packed. */
struct pim_outbox {
	struct pim_outbox_item *items;
	size_t count;
	size_t capacity;
};

struct pim_restart {
	/* Neighbours may have yet to speak, so no state machine runs. */
	bool listening;
	struct timer listening_end;
	/* The start, and then that of the first interface. */
	msec_t since;
	struct timer end;
	/* Entries: all, those not yet accounted for, and those never. */
	uint32_t adopted;
	uint32_t waiting;
	uint32_t stale;
};

struct pim {
	int family;
	struct timer_queue *timers;
	const struct pim_ops *ops;
	void *host;
	struct rng rng;
	/* Its arrays are not to be followed: the engine has its own forms. */
	struct pim_config config;
	struct pim_mappings_head mappings;
	uint32_t mapping_counts[PIM_ORIGIN_COUNT];
	struct pim_bsr bsr;
	struct pim_rpf *register_source;
	struct pim_anycast_member *anycast_members;
	size_t anycast_member_count;
	/* By group, source and input. */
	struct pim_static_route *static_routes;
	size_t static_route_count;

	struct pim_ifaces_head ifaces;
	struct pim_iface *slots[SLOT_COUNT];
	/* Stopped, but not free until no route can mention them. */
	struct ifset retired;
	/* Running, with a boundary. */
	struct ifset bounded;
	/* Where we were the DR until lately. */
	struct ifset covered;

	struct pim_rpfs_head rpfs;
	/* A walk over them: whether one is due, and how far one got. */
	bool rpfs_stale;
	bool resolving;
	struct addr resolve_from;

	struct pim_groups_head groups;
	uint32_t route_count;
	/* Those among them that MSDP has told of. */
	uint32_t remote_count;
	uint32_t unwanted_count;
	uint32_t handover_count;
	struct pim_holders_head holders;
	struct pim_shortage shortage;

	struct pim_dirty_head dirty;
	struct timer settle_timer;
	struct timer retry_timer;
	/* A walk over all groups: whether one is due, and how far one got. */
	bool sweep_due;
	bool sweeping;
	struct addr sweep_from;

	struct pim_restart restart;

	struct pim_outbox outbox;
	/* Keeps our periodic Joins out of step with other routers'. */
	msec_t join_phase;

	struct pim_counters counters;
	struct ratelimit log_limit;
	struct ratelimit event_limit;
};

static inline int pim_neighbor_compare(const struct pim_neighbor *a,
				       const struct pim_neighbor *b)
{
	return addr_compare(a->address, b->address);
}

static inline int pim_rpf_compare(const struct pim_rpf *a,
				  const struct pim_rpf *b)
{
	return addr_compare(a->address, b->address);
}

static inline int pim_group_compare(const struct pim_group *a,
				    const struct pim_group *b)
{
	return addr_compare(a->address, b->address);
}

static inline int pim_route_compare(const struct pim_route *a,
				    const struct pim_route *b)
{
	return addr_compare(a->source, b->source);
}

DECLARE_DLIST(pim_ifaces, struct pim_iface, in_instance);
DECLARE_RBTREE_UNIQ(pim_neighbors, struct pim_neighbor, in_iface,
		    pim_neighbor_compare);
DECLARE_RBTREE_UNIQ(pim_rpfs, struct pim_rpf, in_instance, pim_rpf_compare);
DECLARE_RBTREE_UNIQ(pim_groups, struct pim_group, in_instance,
		    pim_group_compare);
DECLARE_RBTREE_UNIQ(pim_sources, struct pim_route, in_group, pim_route_compare);
DECLARE_DLIST(pim_mappings, struct pim_mapping, in_instance);
DECLARE_DLIST(pim_rpf_users, struct pim_route, in_rpf);
DECLARE_LIST(pim_dirty, struct pim_route, in_dirty);

/* Walks the interfaces that a route has state for. */
#define pim_branch_each(route, branch)                                         \
	for (struct pim_branch * (branch) = (route)->branches; branch;         \
	     (branch) = (branch)->next)

/* NULL for SLOT_NONE, SLOT_REGISTER and interfaces that have stopped. */
static inline struct pim_iface *pim_iface_at(const struct pim *pim, slot_t slot)
{
	return slot < SLOT_COUNT ? pim->slots[slot] : NULL;
}

static inline bool pim_route_is_star(const struct pim_route *route)
{
	return route == &route->group->star;
}

static inline bool pim_route_exists(const struct pim_route *route)
{
	return !pim_route_is_star(route) || route->branches;
}

/* MSDP has its own limits, and another domain must not crowd out ours. */
static inline uint32_t pim_routes_left(const struct pim *pim)
{
	uint32_t limit = pim->config.max_routes;

	return limit - MIN(limit, pim->route_count - pim->remote_count);
}

static inline uint32_t pim_unwanted_left(const struct pim *pim)
{
	uint32_t limit = pim->config.max_unwanted_flows;

	return limit - MIN(limit, pim->unwanted_count);
}

static inline const char *pim_restart_state(const struct pim *pim)
{
	if (pim->restart.listening)
		return "listening";
	return pim->restart.waiting ? "relearning" : "idle";
}

/* RP(G), or ADDR_ANY. */
static inline struct addr pim_group_rp(const struct pim_group *group)
{
	return group->star.rpf ? group->star.rpf->address : ADDR_ANY;
}

struct pim_group *pim_group_find(struct pim *pim, struct addr group);

/* @source is ADDR_ANY for (*,G). */
struct pim_route *pim_route_find(struct pim *pim, struct addr source,
				 struct addr group);

/*
 * The next route that exists, by group and then source, with (*,G) first. A
 * @group of ADDR_ANY starts the walk. The named route need not exist, so a
 * walk may pause while the table changes.
 */
struct pim_route *pim_route_after(struct pim *pim, struct addr source,
				  struct addr group);

#define pim_route_each(pim, route)                                             \
	for (struct pim_route * (route) =                                      \
		     pim_route_after(pim, ADDR_ANY, ADDR_ANY);                 \
	     route; (route) = pim_route_after(pim, (route)->source,            \
					      (route)->group->address))

struct pim_branch *pim_branch_find(const struct pim_route *route, slot_t slot);

struct pim_neighbor *pim_neighbor_find(struct pim_iface *iface,
				       struct addr primary);

/* It is a route, or is an unwanted flow whose source has room for one more. */
bool pim_route_may_count(const struct pim_route *sg);

/* What our Hellos offer. */
uint32_t pim_offered_priority(const struct pim_iface *iface);

/* Whether one names just this source, which may be ADDR_ANY. */
bool pim_has_static_route(const struct pim *pim, struct addr source,
			  struct addr group);

/* Where static routes send the flow, if it arrives by @iif. */
struct ifset pim_static_olist(const struct pim_route *sg, slot_t iif);

/* The mapping that serves a group (4.7.1), or NULL. */
const struct pim_mapping *pim_mapping_for(const struct pim *pim,
					  struct addr group);

/* RP(G) by the present mappings, which a group follows shortly, or ADDR_ANY. */
struct addr pim_rp_for(const struct pim *pim, struct addr group);

/* RFC 3956 4. ADDR_ANY if the group embeds no valid RP. */
struct addr pim_rp_embedded_in(struct addr group);

/* 4.7.2 */
uint32_t pim_rp_hash(struct addr group, uint8_t mask_length, struct addr rp);

/* The hop's interface, or its twin on the LAN; NULL if neither runs. */
struct pim_iface *pim_iface_of_hop(const struct pim_rpf *rpf,
				   const struct pim_next_hop *hop);

/* It is taken to be until the host has answered. */
static inline bool pim_rpf_is_reachable(const struct pim_rpf *rpf)
{
	return !rpf->answered || rpf->route.local || rpf->route.next_hop_count;
}

static inline bool pim_rpf_is_routable(const struct pim_rpf *rpf)
{
	return !rpf->answered || rpf->route.local || rpf->route.routable;
}

/* Whether it is that of an RP, a BSR or the like, and not only of a source. */
static inline bool pim_rpf_is_held(const struct pim_rpf *rpf)
{
	return rpf->references > pim_rpf_users_count(&rpf->users);
}

/* The holdtime in seconds that a configured one and its interval come to. */
uint16_t pim_holdtime(uint16_t configured, msec_t interval);

/* RP_Keepalive_Period, configured or derived. */
msec_t pim_rp_keepalive_period(const struct pim_config *config);

/* Zeroes the counters of the instance and its interfaces. */
void pim_clear_counters(struct pim *pim);

#endif
