/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The macros of RFC 7761 as pure functions, under the RFC's names. Where the
 * RFC has one for (*,G) and one for (S,G), the route says which is meant.
 *
 * A source sees its group through group->shared, which is up to date whenever
 * the (*,G) route is not dirty.
 */
#ifndef MCAST_PIM_MACROS_H
#define MCAST_PIM_MACROS_H

#include "pimd-ext/pim/state.h"

/* 4.1.5 */
struct ifset pim_joins(const struct pim_route *route);
struct ifset pim_prunes_sg_rpt(const struct pim_route *sg);
struct ifset pim_local_receivers(const struct pim_route *route);
struct ifset pim_include(const struct pim_route *route);
struct ifset pim_exclude(const struct pim_route *sg);
struct ifset pim_immediate_olist(const struct pim_route *route);
struct ifset pim_inherited_olist_sg_rpt(const struct pim_route *sg);
struct ifset pim_inherited_olist_sg(const struct pim_route *sg);
struct pim_neighbor *pim_rpf_prime(const struct pim_route *route);
struct pim_neighbor *pim_rpf_prime_sg_rpt(const struct pim_route *sg);

/* Beyond the RFC: where we still serve members for a new DR. */
struct ifset pim_covered(const struct pim_route *route);

/* The neighbour to whom we lost an Assert on the interface, or NULL. */
struct pim_neighbor *pim_lost_to(const struct pim_route *route, slot_t slot);

/* 4.2 */
slot_t pim_rpf_interface(const struct pim_route *route);
/* The same before boundaries and equal-cost paths have their say. */
slot_t pim_source_slot(const struct pim_route *route);
/* The source is a program on this router. */
bool pim_source_is_own(const struct pim_route *route);
/* The source is directly connected, and ours to make known. */
bool pim_i_am_first_hop(const struct pim_route *sg);
bool pim_directly_connected(const struct pim_route *sg);
bool pim_keepalive_running(const struct pim_route *sg);
bool pim_i_am_rp(const struct pim_group *group);

/* What a data packet would do: CheckSwitchToSpt() and Update_SPTbit() too. */
bool pim_packet_restarts_keepalive(const struct pim_route *sg, slot_t iif);
bool pim_should_set_spt_bit(const struct pim_route *sg, slot_t iif);

/* 4.4.1 */
bool pim_could_register(const struct pim_route *sg);

/* 4.5.4 to 4.5.7 */
bool pim_join_desired(const struct pim_route *route);
bool pim_prune_desired_sg_rpt(const struct pim_route *sg);
bool pim_prune_accompanies_join(const struct pim_route *sg);

/* 4.6 */
/* We are the RP, have someone to join, or get packets regardless. */
bool pim_shared_tree_is_fed(const struct pim_group *group);
bool pim_could_assert(const struct pim_route *route, slot_t slot);
bool pim_assert_tracking_desired(const struct pim_route *route, slot_t slot);
struct pim_metric pim_my_assert_metric(const struct pim_route *route,
				       slot_t slot);
struct ifset pim_lost_assert(const struct pim_route *route);
bool pim_metric_is_better(const struct pim_metric *a,
			  const struct pim_metric *b);
bool pim_metric_is_infinite(const struct pim_metric *metric);

extern const struct pim_metric pim_infinite_assert_metric;

/* Whether a boundary keeps the route's traffic from coming in there. */
bool pim_boundary_blocks_input(const struct pim_route *route, slot_t slot);
/* The policy that keeps a flow from leaving by the interface, or NULL. */
const struct policy *pim_boundary_on_output(const struct pim_iface *iface,
					    struct addr source,
					    struct addr group);
/* An interface with such a policy that a Register to @rpf may take, or NULL. */
const struct pim_iface *pim_boundary_towards(const struct pim_rpf *rpf,
					     struct addr source,
					     struct addr group);

#endif
