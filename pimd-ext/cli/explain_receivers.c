// SPDX-License-Identifier: GPL-2.0-or-later
/* Who wants the stream, and why they might not get it. */
#include "pimd-ext/cli/explain.h"

#include "pimd-ext/membership/state.h"

enum obstacle {
	NO_OBSTACLE,
	NOT_WANTED,
	EXCLUDED,
	/* From here on, someone on the link asks for it in vain. */
	NOT_DR,
	LOST_ASSERT,
	/* From here on, no other router makes up for it. */
	BOUNDARY,
	REFUSED,
};

struct demand {
	struct port *port;
	bool members;
	bool routers;
	enum obstacle obstacle;
	const struct pim_neighbor *winner;
	const struct policy *boundary;
	const struct membership_refused *refusal;
};

static const struct pim_branch *branch_at(const struct pim_route *route,
					  slot_t slot)
{
	static const struct pim_branch nothing;

	return (route ? pim_branch_find(route, slot) : NULL) ?: &nothing;
}

static enum obstacle obstacle_to(const struct inquiry *inquiry,
				 struct demand *demand)
{
	const struct pim_route *route = inquiry->sg ?: inquiry->star;
	const struct pim_iface *iface = demand->port->pim;

	demand->boundary = pim_boundary_on_output(iface, inquiry->source,
						  inquiry->group);
	if (demand->boundary)
		return BOUNDARY;
	if (ifset_has(pim_route_olist(route), iface->slot))
		return NO_OBSTACLE;
	demand->winner = pim_lost_to(route, iface->slot)
				 ?: pim_lost_to(&route->group->star,
						iface->slot);
	return demand->winner ? LOST_ASSERT : NOT_DR;
}

static struct demand demand_on(const struct inquiry *inquiry, struct port *port)
{
	struct membership_interface *hosts =
		membership_port_interface(port->membership);
	const struct pim_route *any = pim_is_ssm(inquiry->pim, inquiry->group)
					      ? NULL
					      : inquiry->star;
	const struct pim_branch *star = branch_at(any, port->pim->slot);
	const struct pim_branch *sg = branch_at(inquiry->sg, port->pim->slot);
	struct demand demand = {
		.port = port,
		.members = sg->local == INTEREST_INCLUDE ||
			   (star->local == INTEREST_INCLUDE &&
			    sg->local != INTEREST_EXCLUDE),
		.routers = sg->join != PIM_JOIN_NO_INFO ||
			   (star->join != PIM_JOIN_NO_INFO &&
			    sg->rpt != PIM_RPT_PRUNED),
	};

	if (hosts)
		demand.refusal = membership_recent_refusal(
			hosts, inquiry->source, inquiry->group);
	if (demand.members || demand.routers)
		demand.obstacle = obstacle_to(inquiry, &demand);
	else if (demand.refusal)
		demand.obstacle = REFUSED;
	else if (star->local == INTEREST_INCLUDE ||
		 star->join != PIM_JOIN_NO_INFO)
		demand.obstacle = EXCLUDED;
	else
		demand.obstacle = NOT_WANTED;
	return demand;
}

static bool blame_refusal(struct inquiry *inquiry, const struct demand *demand)
{
	const struct membership_interface_config *config =
		&membership_port_interface(demand->port->membership)->config;
	enum membership_refusal reason = demand->refusal->reason;
	const struct policy *policy = reason == REFUSED_GROUP_POLICY
					      ? config->group_policy
					      : config->source_policy;
	const char *name = demand->port->link.name;

	switch (reason) {
	case REFUSED_GROUP_POLICY:
	case REFUSED_SOURCE_POLICY:
		explain_problem(
			inquiry, "denied",
			"A host on %s asks for it, but the policy %s denies that.",
			name, policy_label(policy) ?: "that was in force");
		return explain_remedy(inquiry, "Permit it in that policy.");
	case REFUSED_SSM:
	case REFUSED_VERSION:
		explain_problem(inquiry, "report-ignored",
				"A host on %s asks for it in vain: %s.", name,
				membership_refusal_cause(demand->refusal));
		return explain_remedy(
			inquiry,
			"Have the hosts name their sources, by IGMPv3 or MLDv2 on both sides, or configure an ssm-map.");
	default:
		explain_problem(inquiry, "over-limit",
				"A host on %s asks for it, but %s.", name,
				membership_refusal_cause(demand->refusal));
		return explain_remedy(inquiry, "Raise that limit.");
	}
}

static bool blame(struct inquiry *inquiry, const struct demand *demand)
{
	const char *name = demand->port->link.name;

	switch (demand->obstacle) {
	case NOT_DR:
		explain_problem(
			inquiry, "not-dr",
			"Hosts on %s want it, but serving them is up to the DR there, %s.",
			name, addr_str(demand->port->pim->dr));
		return explain_becoming_dr(inquiry, demand->port->pim);
	case LOST_ASSERT:
		explain_problem(
			inquiry, "assert-lost",
			"It is wanted on %s, but %s has won the Assert there and forwards it instead.",
			name, addr_str(demand->winner->address));
		return explain_remedy(
			inquiry,
			"Look on that router. The better unicast route to the source or RP wins, and then the higher address.");
	case BOUNDARY:
		explain_problem(
			inquiry, "denied",
			"It is wanted on %s, but the boundary %s keeps it out.",
			name, demand->boundary->name);
		return explain_remedy(inquiry, "Permit it in that policy.");
	default:
		return blame_refusal(inquiry, demand);
	}
}

static void describe(struct inquiry *inquiry, const struct demand *demand)
{
	const char *name = demand->port->link.name;
	const char *who = !demand->routers  ? "Hosts"
			  : demand->members ? "Hosts and routers"
					    : "Routers";

	if (demand->obstacle == NO_OBSTACLE)
		explain_step(inquiry, "receivers",
			     "%s on %s want it from this router.", who, name);
	else if (demand->obstacle == EXCLUDED)
		explain_step(
			inquiry, "receivers",
			"Receivers on %s want the group, but not this source from this router.",
			name);
	else if (demand->obstacle == NOT_DR || demand->obstacle == LOST_ASSERT)
		explain_step(inquiry, "receivers",
			     "%s on %s want it, and %s serves them.", who, name,
			     addr_str(demand->winner ? demand->winner->address
						     : demand->port->pim->dr));
}

static bool blame_absence(struct inquiry *inquiry)
{
	const struct pim *pim = inquiry->pim;
	const struct port *port;

	frr_each (ports_const, &inquiry->router->ports, port)
		if (port->fault || membership_port_fault(port->membership))
			return explain_unusable(inquiry, port);
	frr_each (ports_const, &inquiry->router->ports, port)
		if (port_is_shown(port, NULL) && port_problem(port))
			explain_step(inquiry, "receivers",
				     "Receivers on %s cannot be heard: %s.",
				     port->link.name, port_problem(port));
	if (explain_routes_are_short(pim) && !inquiry->sg)
		return explain_route_limit(inquiry, "Joins for more");
	explain_problem(inquiry, "no-receiver",
			"No host and no router has asked this router for it.");
	return explain_remedy(
		inquiry,
		"If the receivers are on one of its links, check that they have joined and that the interface has \"%s\". Otherwise, look on their router.",
		pim->family == AF_INET ? "ip igmp" : "ipv6 mld");
}

/* That another router serves a link is wrong only if this one serves none. */
bool explain_receivers(struct inquiry *inquiry)
{
	struct demand worst = { .obstacle = NO_OBSTACLE };
	bool served = false;
	struct port *port;

	frr_each (ports, &inquiry->router->ports, port) {
		struct demand demand = demand_on(inquiry, port);

		describe(inquiry, &demand);
		served |= demand.obstacle == NO_OBSTACLE;
		if (demand.obstacle > worst.obstacle)
			worst = demand;
	}
	if (worst.obstacle >= BOUNDARY || (!served && worst.obstacle >= NOT_DR))
		return blame(inquiry, &worst);
	if (served ||
	    (inquiry->sg && inquiry->sg->register_state == PIM_REGISTER_JOIN))
		return true;
	return blame_absence(inquiry);
}
