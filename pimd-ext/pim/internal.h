/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of the PIM engine offer each other. */
#ifndef MCAST_PIM_INTERNAL_H
#define MCAST_PIM_INTERNAL_H

#include <lib/log.h>

#include "lib/base/mtype.h"
#include "pimd-ext/pim/macros.h"

/* The defaults of 4.11 that apply when a neighbour does not state its own. */
#define DEFAULT_HELLO_HOLDTIME 105
#define DEFAULT_PROPAGATION_DELAY 500
#define DEFAULT_OVERRIDE_INTERVAL 2500

/* The most that an IP packet can carry, in either family. */
#define MAX_MESSAGE_SIZE (UINT16_MAX - 20)

/* For what the network can provoke. */
#define pim_warn(pim, ...)                                                     \
	do {                                                                   \
		if (ratelimit_allows(&(pim)->log_limit, pim_now(pim)))         \
			zlog_warn(__VA_ARGS__);                                \
	} while (0)

/* Counts on the instance, and on the interface if there is one. */
#define pim_count(pim, iface, counter)                                         \
	do {                                                                   \
		struct pim_iface *counted_on = (iface);                        \
		(pim)->counters.counter++;                                     \
		if (counted_on)                                                \
			counted_on->counters.counter++;                        \
	} while (0)

static inline msec_t pim_now(const struct pim *pim)
{
	return timer_now(pim->timers);
}

/* When the holdtime of a message that has just arrived runs out. */
static inline msec_t pim_holdtime_end(const struct pim *pim, uint16_t holdtime)
{
	if (holdtime == PIM_HOLDTIME_FOREVER)
		return MSEC_NEVER;
	return pim_now(pim) + SECONDS(holdtime);
}

static inline void pim_notify(struct pim *pim, struct pim_event event)
{
	pim->ops->event(pim->host, &event);
}

/* For events that the network can provoke. */
static inline void pim_notify_limited(struct pim *pim, struct pim_event event)
{
	if (ratelimit_allows(&pim->event_limit, pim_now(pim)))
		pim_notify(pim, event);
}

/*
 * message.c. The functions below that take a message return why they dropped
 * it, or NULL.
 */
struct wire_writer pim_link_writer(const struct pim_iface *iface,
				   uint8_t buffer[MAX_MESSAGE_SIZE]);
void pim_send_on(struct pim_iface *iface, struct wire_writer *out);
void pim_send_to_neighbor(struct pim_iface *iface, struct wire_writer *out,
			  struct addr destination);
/* @iface is only for the counters, and may be NULL. */
void pim_send_unicast(struct pim *pim, struct pim_iface *iface,
		      struct wire_writer *out, struct pim_packet envelope);

/* iface.c. Elects the DR and negotiates the delays again. */
void pim_iface_review(struct pim_iface *iface);

/* dr.c */
struct addr pim_elect_dr(struct pim_iface *iface,
			 const struct pim_neighbor *excluded);
bool pim_neighbor_is_stranger(const struct pim_neighbor *neighbor);
/* To follow a change of configuration or addresses, before the election. */
void pim_dr_configure(struct pim_iface *iface);
void pim_dr_update(struct pim_iface *iface);
void pim_dr_stop(struct pim_iface *iface);
/* A message to all routers, on an interface where we are a stand-in. */
void pim_dr_overhear(struct pim_iface *iface, struct addr sender,
		     const struct pim_message *message);

/* cover.c */
/* Another router forwards the source onto the link. */
void pim_cover_relieve(struct pim_route *sg, slot_t slot);
void pim_cover_update(struct pim_route *sg);
void pim_cover_end(struct pim_route *sg);

/* hello.c */
void pim_hello_start(struct pim_iface *iface, struct addr address);
void pim_hello_stop(struct pim_iface *iface);
/* To follow a change of configuration or addresses. */
void pim_hello_update(struct pim_iface *iface);
void pim_hello_send(struct pim_iface *iface);

/* neighbor.c */
const char *pim_hello_receive(struct pim_iface *iface, struct addr sender,
			      struct pim_message *message);
bool pim_neighbor_filter_permits(const struct pim_iface *iface,
				 struct addr address);
/* NBR(): by any of its addresses. */
struct pim_neighbor *pim_neighbor_owning(struct pim_iface *iface,
					 struct addr address);
/* Drops those that the interface can no longer have. */
void pim_neighbors_review(struct pim_iface *iface);
/* Points a counted reference at another neighbour, or at NULL. */
void pim_neighbor_assign(struct pim_neighbor **reference,
			 struct pim_neighbor *neighbor);

/* rpf.c */
struct pim_rpf *pim_rpf_get(struct pim *pim, struct addr address);
void pim_rpf_put(struct pim_rpf *rpf);
/* Points a counted reference at another address, or at none for ADDR_ANY. */
void pim_rpf_hold(struct pim *pim, struct pim_rpf **reference,
		  struct addr address);
/* Hands the route a reference from pim_rpf_get(), or NULL. */
void pim_rpf_attach(struct pim_route *route, struct pim_rpf *rpf);
void pim_rpfs_resolve(struct pim *pim);
void pim_rpfs_resolve_soon(struct pim *pim);
void pim_rpfs_resolve_some(struct pim *pim);
/* Ahead of a walk that is due or under way. @rpf may be NULL. */
void pim_rpf_refresh(struct pim_rpf *rpf);

static inline bool pim_rpfs_are_stale(const struct pim *pim)
{
	return pim->rpfs_stale || pim->resolving;
}

/* ecmp.c */
void pim_ecmp_update(struct pim_route *route);

/* mapping.c */
struct pim_mapping *pim_mapping_new(struct pim *pim, enum pim_origin origin,
				    const struct pim_static_rp *config);
void pim_mapping_free(struct pim *pim, struct pim_mapping *mapping);
void pim_static_rps_set(struct pim *pim, const struct pim_static_rp *rps,
			size_t count);
void pim_embedded_rp_update(struct pim_group *group);
void pim_embedded_rp_release(struct pim_group *group);

/* bsr_*.c */
void pim_bsr_init(struct pim *pim);
void pim_bsr_configure(struct pim *pim, const struct pim_config *config);
void pim_bsr_finish(struct pim *pim);
/* The route to a BSR is known, or a candidate's address has come or gone. */
void pim_bsr_review_soon(struct pim *pim);
void pim_bootstrap_prime(struct pim_neighbor *newcomer);
const char *pim_bootstrap_receive(struct pim_neighbor *sender,
				  const struct pim_packet *packet,
				  const struct pim_bootstrap *message);
const char *pim_advertisement_receive(struct pim *pim, struct pim_iface *iface,
				      const struct pim_advertisement *message);

/* anycast.c. Each @rp is a shared address, or else has no members. */
void pim_anycast_set(struct pim *pim, const struct pim_anycast_rp *rps,
		     size_t count);
bool pim_anycast_has_member(const struct pim *pim, struct addr rp,
			    struct addr address);
struct addr pim_anycast_own_address(const struct pim *pim, struct addr rp);
/* Whether we are a member, and another is reachable. */
bool pim_anycast_has_peers(const struct pim *pim, struct addr rp);
/* Sends a Register that is addressed to the RP to each of those instead. */
void pim_anycast_send(struct pim *pim, struct addr source, struct addr group,
		      struct wire_writer *out, struct pim_packet envelope);

/* rp.c */
/* Applies the configuration to a group: its RP, SSM and the SPT policy. */
void pim_group_map(struct pim_group *group);

/* share.c */
enum pim_sender_role {
	PIM_SENDER_SOURCE,
	PIM_SENDER_ROUTER,
};

/* Whose packet asks for state. @iface may be NULL. */
struct pim_sender {
	enum pim_sender_role role;
	const struct pim_iface *iface;
	struct addr address;
};

static inline struct pim_sender pim_router_at(const struct pim_iface *iface,
					      struct addr address)
{
	return (struct pim_sender){ PIM_SENDER_ROUTER, iface, address };
}

void pim_shares_init(struct pim *pim);
bool pim_share_has_room(struct pim *pim, enum pim_table table,
			struct pim_sender sender);
/* Counts and logs that there is none. */
void pim_share_refuse(struct pim *pim, enum pim_table table,
		      struct pim_sender sender, struct addr source,
		      struct addr group);
/* Moves the route between the tables, or out of both. */
void pim_share_charge(struct pim_route *route, bool counted, bool unwanted);
/* For a route that is in a table. It keeps any holder that it has. */
void pim_share_assign(struct pim_route *route, struct pim_sender sender);

/* tib.c. What these make is dirty, and is freed again if it stays empty. */
struct pim_route *pim_route_get(struct pim *pim, struct addr source,
				struct addr group);
/* As pim_route_get(), but NULL at the limit on routes or the sender's share. */
struct pim_route *pim_route_admit(struct pim *pim, struct pim_sender sender,
				  struct addr source, struct addr group);
/* For a flow that nobody seems to want, which has a limit of its own. */
struct pim_route *pim_route_admit_unwanted(struct pim *pim,
					   struct pim_sender sender,
					   struct addr source,
					   struct addr group);
struct pim_branch *pim_branch_get(struct pim_route *route, slot_t slot);
/* Frees empty branches, and charges the route to the right limit. */
void pim_route_tidy(struct pim_route *route);
/* Frees the route, and then its group, if they hold nothing. */
void pim_route_reap(struct pim_route *route);
void pim_groups_free(struct pim *pim);

/* settle.c */
void pim_touch(struct pim_route *route);
/* Has every route evaluated again, and every group mapped. */
void pim_sweep(struct pim *pim);
void pim_settle_soon(struct pim *pim);
void pim_settle_now(struct pim *pim);
/* Brings one route up to date at once. It frees none. */
void pim_evaluate(struct pim_route *route);
/* Makes group->shared current. */
void pim_group_refresh(struct pim_group *group);

/* downstream.c */
void pim_join_prune_receive(struct pim_iface *iface, struct addr sender,
			    const struct pim_join_prune *message);
/* Drops all but what local members want. */
void pim_branch_forget_neighbors(struct pim_branch *branch);
void pim_downstream_expire(struct pim_route *route, msec_t now);

/* upstream.c */
void pim_upstream_update(struct pim_route *route, msec_t now);
void pim_upstream_overhear(struct addr sender, struct pim_neighbor *target,
			   const struct pim_join_prune_entry *entry,
			   uint16_t holdtime);
/* Prunes the route from its upstream neighbour, until it is evaluated. */
void pim_upstream_leave(struct pim_route *route);
/* The same for all routes that are joined through @iface, or any if NULL. */
void pim_upstream_leave_all(struct pim *pim, const struct pim_iface *iface);

/* outbox.c */
void pim_outbox_add(struct pim_iface *iface, struct addr upstream,
		    const struct pim_route *route, enum pim_tree tree,
		    bool join);
void pim_outbox_flush(struct pim *pim);

/* asserts.c */
void pim_assert_receive(struct pim_neighbor *sender,
			const struct pim_assert *assertion);
/* Data from the route's source has come in by an outgoing interface. */
void pim_assert_on_data(struct pim_route *sg, slot_t slot);
/* Returns whether any state changed. */
bool pim_asserts_update(struct pim_route *route, msec_t now);
void pim_assert_forget(struct pim_branch *branch);

/* register.c */
/* The first that a running interface has, or ADDR_ANY. */
struct addr pim_routable_address(struct pim *pim, struct addr near);
void pim_register_update(struct pim_route *sg, msec_t now);
void pim_register_rp_changed(struct pim_route *sg);
void pim_register_data(struct pim_route *sg, const uint8_t *data,
		       const struct ip_header *header);
const char *pim_register_stop_receive(struct pim *pim, struct addr sender,
				      const struct pim_register_stop *stop);

/* rendezvous.c */
const char *pim_register_receive(struct pim *pim, struct pim_iface *iface,
				 const struct pim_packet *packet,
				 const struct pim_register *registration);
/* Follows edits of the register accept list. */
void pim_revocation_update(struct pim_route *sg);
/* Tells MSDP what has changed. */
void pim_announce_update(struct pim_route *route);
void pim_announce_withdraw(struct pim_route *route);
void pim_announce_data(struct pim_route *sg, const uint8_t *data,
		       size_t length);
/* Stops KAT, unless the source is connected or registered with us. */
void pim_keepalive_abandon(struct pim_route *sg);

/* static.c */
void pim_static_routes_set(struct pim *pim,
			   const struct pim_static_route *routes, size_t count);
/* Adds static routes to the entry that PIM wants. */
void pim_static_apply(const struct pim_route *sg, struct pim_entry *entry);

static inline bool pim_route_is_static(const struct pim_route *route)
{
	return !pim_route_is_star(route) &&
	       pim_has_static_route(route->group->pim, route->source,
				    route->group->address);
}

/* restart.c */
void pim_restart_configure(struct pim *pim);
void pim_restart_iface_started(struct pim_iface *iface);
/* Adds what is adopted to the entry that PIM wants; false to change nothing. */
bool pim_restart_apply(struct pim_route *sg, struct pim_entry *entry);
/* Restores what the entry implies, and gives it up when its time is over. */
void pim_adopted_update(struct pim_route *sg);
void pim_adopted_stray(struct pim_route *sg, slot_t slot);
void pim_adopted_assert(struct pim_iface *iface,
			const struct pim_assert *assertion);
void pim_adopted_overhear_prune(struct pim_neighbor *target,
				struct pim_group *group,
				const struct pim_join_prune_entry *prune);
/* The entry delivers the source's packets, so we must relay none. */
bool pim_adopted_is_flowing(const struct pim_route *sg);
void pim_adopted_forget(struct pim_route *route);
void pim_adopted_free(struct pim_route *route);
/* Whether the route's traffic came in by @iface before the restart. */
bool pim_was_input(const struct pim_route *route,
		   const struct pim_iface *iface);

/* We may not know of all who want it, so it is not to be pruned. */
static inline bool pim_route_is_relearning(const struct pim_route *route)
{
	return route->adopted ||
	       (pim_route_is_star(route) && route->group->adopted_count);
}

/* entry.c */
void pim_entry_update(struct pim_route *sg);
/* Zeroes the counters, and has the host report the next stray however soon. */
void pim_entry_renew(struct pim_route *sg);
void pim_entry_remove(struct pim_route *sg);
/* All zeroes if there is no entry. */
struct pim_usage pim_entry_usage(const struct pim_route *sg);
/* Copies that the host has made and we have yet to see. */
uint32_t pim_entry_copies_due(const struct pim_route *sg,
			      const struct pim_usage *usage);

static inline bool pim_entry_is_tapped(const struct pim_route *sg)
{
	return sg->installed && ifset_has(sg->entry.oifs, SLOT_REGISTER);
}

/* data.c */
void pim_data_expire(struct pim_route *sg, msec_t now);
/* From when the entry has to copy a packet to us, or MSEC_NEVER. */
msec_t pim_data_proof_due(const struct pim_route *sg);
/* A Register has brought a packet, as if by the entry's input. */
void pim_data_decapsulated(struct pim_route *sg);
/* An upstream router says that it forwards the source's tree. */
void pim_data_asserted(struct pim_route *sg);
/* Acts on packets of the source tree whose copies are still on their way. */
void pim_data_catch_up(struct pim_route *sg);
/* Forwards a packet that the host's entry did not. */
void pim_relay(struct pim_route *sg, struct ifset oifs, const uint8_t *data,
	       const struct ip_header *header, uint8_t outer_traffic_class);

/* handover.c */
void pim_handover_update(struct pim_route *sg);
void pim_handover_end(struct pim_route *sg);
bool pim_handover_wants_tap(const struct pim_route *sg);
/* The entry is to forward nothing for now. */
bool pim_handover_mutes(const struct pim_route *sg);
bool pim_old_tree_is_silent(const struct pim_route *sg);
/* These four take a packet of the tree that is being left, or of the new. */
void pim_handover_tapped(struct pim_route *sg, const uint8_t *data,
			 const struct ip_header *header);
/* Returns whether the RP is to forward the packet. */
bool pim_handover_registered(struct pim_route *sg, const uint8_t *data,
			     const struct ip_header *header);
/* Returns whether the packet, dropped by the new entry, was still owed. */
bool pim_handover_straggler(struct pim_route *sg, const uint8_t *data,
			    const struct ip_header *header);
/* Returns whether the handover will set the SPT bit itself. */
bool pim_handover_stray(struct pim_route *sg, const uint8_t *data,
			const struct ip_header *header);

#endif
