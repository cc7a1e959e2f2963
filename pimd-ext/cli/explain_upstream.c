// SPDX-License-Identifier: GPL-2.0-or-later
/* Where the stream should come from: the RP, the path there, and registering.
 */
#include "pimd-ext/cli/explain.h"

static bool is_ssm(const struct inquiry *inquiry)
{
	return pim_is_ssm(inquiry->pim, inquiry->group);
}

static bool is_joined(const struct pim_route *route)
{
	return route && route->joined;
}

static bool blame_embedding(struct inquiry *inquiry)
{
	const struct pim_config *config = &inquiry->pim->config;
	const struct policy *policy = config->embedded_rp_policy;
	struct addr rp = pim_rp_embedded_in(inquiry->group);

	if (!config->embedded_rp) {
		explain_problem(
			inquiry, "no-rp",
			"%s embeds the RP %s, but such RPs are not in use.",
			addr_str(inquiry->group), addr_str(rp));
		return explain_remedy(
			inquiry,
			"Configure \"ipv6 pim embedded-rp\" on every router.");
	}
	if (!policy_permits_group(policy, ADDR_ANY, inquiry->group)) {
		explain_problem(
			inquiry, "denied",
			"The policy %s denies the group its embedded RP, %s.",
			policy->name, addr_str(rp));
		return explain_remedy(inquiry, "Permit it in that policy.");
	}
	explain_problem(
		inquiry, "over-limit",
		"The router has its limit of %u embedded RPs, and refuses %s.",
		config->max_embedded_rps, addr_str(rp));
	return explain_remedy(inquiry,
			      "Raise it with \"ipv6 pim embedded-rp limit\".");
}

static bool blame_mappings(struct inquiry *inquiry,
			   const struct pim_mapping *mapping)
{
	const struct pim *pim = inquiry->pim;
	uint32_t limit = pim->config.max_bsr_mappings;

	if (!mapping && pim->mapping_counts[PIM_ORIGIN_BSR] >= limit) {
		explain_problem(
			inquiry, "over-limit",
			"%s has no RP, and the router has its limit of %u mappings from BSRs.",
			addr_str(inquiry->group), limit);
		return explain_remedy(
			inquiry, "Raise it with \"%s pim bsr mapping-limit\".",
			inquiry->af);
	}
	explain_problem(inquiry, "no-rp", "%s has no RP%s.",
			addr_str(inquiry->group),
			mapping && mapping->bidirectional
				? ": the BSR says that it is a BIDIR group"
				: "");
	return explain_remedy(
		inquiry,
		"Give every router the same one, with \"%s pim rp ADDRESS\" or through a BSR.",
		inquiry->af);
}

bool explain_rp(struct inquiry *inquiry)
{
	static const char *const origins[PIM_ORIGIN_COUNT] = {
		[PIM_ORIGIN_STATIC] = "configured",
		[PIM_ORIGIN_BSR] = "learnt from the BSR",
		[PIM_ORIGIN_EMBEDDED] = "embedded in its address",
	};
	const struct pim_mapping *mapping = pim_mapping_for(inquiry->pim,
							    inquiry->group);
	struct addr rp = pim_rp_for(inquiry->pim, inquiry->group);

	/* The group may not have caught up with a new mapping yet. */
	if (inquiry->star && !inquiry->star->rpf)
		rp = ADDR_ANY;
	if (is_ssm(inquiry))
		return explain_step(
			inquiry, "rp",
			"%s is a source-specific group, and needs no RP.",
			addr_str(inquiry->group));
	if (!addr_is_any(rp))
		return explain_step(inquiry, "rp", "The RP of %s is %s (%s)%s.",
				    addr_str(inquiry->group), addr_str(rp),
				    origins[mapping ? mapping->origin
						    : PIM_ORIGIN_EMBEDDED],
				    mapping && mapping->rpf->route.local
					    ? ", which is this router"
					    : "");
	if (is_joined(inquiry->sg))
		return explain_step(
			inquiry, "rp",
			"%s has no RP, but this source is known without one.",
			addr_str(inquiry->group));
	if (!addr_is_any(pim_rp_embedded_in(inquiry->group)))
		return blame_embedding(inquiry);
	return blame_mappings(inquiry, mapping);
}

const struct pim_route *explain_tree(const struct inquiry *inquiry)
{
	const struct pim_route *sg = inquiry->sg, *star = inquiry->star;

	if (!is_joined(star) || !star->rpf)
		return sg ?: star;
	if (!is_joined(sg))
		return star;
	return sg->spt_bit || ifset_is_empty(pim_inherited_olist_sg_rpt(sg)) ||
			       (pim_i_am_rp(star->group) &&
				sg->registered_expiry == MSEC_NEVER)
		       ? sg
		       : star;
}

static bool blame_no_route(struct inquiry *inquiry, const struct pim_rpf *rpf,
			   const char *role)
{
	if (!rpf->answered) {
		explain_problem(inquiry, "no-route",
				"zebra has not said how to reach the %s, %s.",
				role, addr_str(rpf->address));
		return explain_remedy(inquiry, "Check that zebra is running.");
	}
	if (rpf->route.routable) {
		explain_problem(
			inquiry, "no-route",
			"There is no multicast route to the %s, %s, and the lookup mode takes no other.",
			role, addr_str(rpf->address));
		return explain_remedy(
			inquiry, "Add one, or change \"rpf-lookup-mode\".");
	}
	explain_problem(inquiry, "no-route",
			"There is no unicast route to the %s, %s.", role,
			addr_str(rpf->address));
	return explain_remedy(inquiry,
			      "Add one, or repair the routing protocol.");
}

static bool blame_interface(struct inquiry *inquiry, const struct pim_rpf *rpf,
			    const char *role)
{
	const char *name = ifindex2ifname(rpf->route.next_hops[0].ifindex,
					  inquiry->router->vrf->id);
	const struct port *port = port_find(inquiry->router, name);

	if (port && port->pim_enabled && port_problem(port))
		return explain_unusable(inquiry, port);
	explain_problem(
		inquiry, "no-pim-interface",
		"The route to the %s, %s, leaves by %s, which does not run PIM.",
		role, addr_str(rpf->address), name);
	return explain_remedy(inquiry, "Configure \"%s pim\" on %s.",
			      inquiry->af, name);
}

static bool blame_neighbor(struct inquiry *inquiry, struct pim_iface *iface,
			   const struct pim_rpf *rpf, const char *role)
{
	const struct pim_iface_config *config = &iface->config;
	const char *name = iface->link->name;
	struct addr hop = rpf->next_hop;

	if (!policy_permits_source(config->neighbor_filter, hop, ADDR_ANY)) {
		explain_problem(
			inquiry, "denied",
			"The next hop to the %s is %s on %s, which the policy %s denies as a neighbor.",
			role, addr_str(hop), name,
			config->neighbor_filter->name);
		return explain_remedy(inquiry, "Permit it in that policy.");
	}
	if (pim_neighbors_count(&iface->neighbors) >= config->max_neighbors) {
		explain_problem(
			inquiry, "over-limit",
			"The next hop to the %s is %s, but %s has its limit of %u neighbors.",
			role, addr_str(hop), name, config->max_neighbors);
		return explain_remedy(
			inquiry, "Raise it with \"%s pim neighbor-limit\".",
			inquiry->af);
	}
	if (pim_neighbors_count(&iface->neighbors) > 1 &&
	    addr_equal(hop, rpf->address) &&
	    !link_has_subnet_of(iface->link, hop)) {
		explain_problem(
			inquiry, "no-pim-neighbor",
			"The route to the %s names only %s, which has several PIM neighbors.",
			role, name);
		return explain_remedy(inquiry,
				      "Give the route one as its gateway.");
	}
	explain_problem(inquiry, "no-pim-neighbor",
			"The next hop to the %s is %s on %s, which %s.", role,
			addr_str(hop), name,
			config->passive ? "is passive" : "sends no PIM Hellos");
	if (config->passive)
		return explain_remedy(inquiry,
				      "Configure \"no %s pim passive\" on %s.",
				      inquiry->af, name);
	return explain_remedy(
		inquiry,
		"Enable PIM on that router's interface, and let IP protocol 103 through.");
}

static bool explain_join(struct inquiry *inquiry, const struct pim_route *route)
{
	const char *role = pim_route_is_star(route) ? "RP" : "source";
	const struct pim_rpf *rpf = route->rpf;
	struct pim_iface *iface = pim_iface_at(inquiry->pim, rpf->slot);

	if (route->upstream && route->upstream->iface)
		return explain_step(
			inquiry, "path",
			"This router has joined the %s tree at %s on %s, %s.",
			pim_route_is_star(route) ? "shared" : "source's",
			addr_str(route->upstream->address),
			route->upstream->iface->link->name,
			route->upstream_won_assert
				? "which won the Assert there"
				: "the next hop");
	if (!rpf->route.next_hop_count)
		return blame_no_route(inquiry, rpf, role);
	if (!iface || !port_of(iface)->pim_enabled)
		return blame_interface(inquiry, rpf, role);
	if (!pim_boundary_blocks_input(route, rpf->slot))
		return blame_neighbor(inquiry, iface, rpf, role);
	explain_problem(
		inquiry, "denied",
		"The %s lies beyond %s, where the boundary %s keeps the group out.",
		role, iface->link->name, iface->config.boundary->name);
	return explain_remedy(inquiry, "Permit it in that policy.");
}

static bool explain_discovery(struct inquiry *inquiry)
{
	const struct policy *accept = inquiry->pim->config.register_accept;

	if (inquiry->sg && inquiry->sg->registered_expiry != MSEC_NEVER)
		return explain_step(
			inquiry, "path",
			"The source's DR has registered it with this router.");
	if (!addr_is_any(inquiry->source) &&
	    !policy_permits_source(accept, inquiry->source, inquiry->group)) {
		explain_problem(
			inquiry, "denied",
			"The register accept list %s denies the source.",
			accept->name);
		return explain_remedy(inquiry, "Permit it in that policy.");
	}
	explain_problem(
		inquiry, "nothing-arriving",
		"No DR has registered %s with this RP, and MSDP has told of none.",
		addr_is_any(inquiry->source) ? "a source" : "the source");
	return explain_remedy(inquiry,
			      "Look on the router next to the source.");
}

static bool blame_revocation(struct inquiry *inquiry)
{
	explain_problem(
		inquiry, "denied",
		"The %s has come to deny the source while it was active, so this RP serves no Join for it for now.",
		inquiry->sg->revoked == PIM_REVOKED_BY_MSDP
			? "MSDP SA filter"
			: "register accept list");
	return explain_remedy(inquiry, "Permit it in that policy.");
}

bool explain_path(struct inquiry *inquiry)
{
	const struct pim_route *route = explain_tree(inquiry),
			       *sg = inquiry->sg;

	if (sg && sg->revoked)
		return blame_revocation(inquiry);
	if (pim_route_is_star(route) && pim_i_am_rp(route->group))
		return explain_discovery(inquiry);
	if (route == sg && sg->remote)
		explain_step(inquiry, "path", "MSDP has told of the source.");
	if (!explain_join(inquiry, route))
		return false;
	if (sg && route != sg && sg->joined)
		explain_step(
			inquiry, "path",
			sg->upstream
				? "It has joined the source's tree too, which has brought nothing yet."
				: "It stays there, as no PIM neighbor leads to the source.");
	return true;
}

/* Receivers on this side of a boundary may have it all the same. */
static bool explain_register_boundary(struct inquiry *inquiry,
				      const struct pim_iface *uplink)
{
	const char *boundary = pim_boundary_on_output(uplink, inquiry->source,
						      inquiry->group)
				       ->name;

	if (inquiry->sg->joined)
		return explain_step(
			inquiry, "register",
			"It is not registered, as the RP lies beyond the boundary %s on %s.",
			boundary, uplink->link->name);
	explain_problem(
		inquiry, "denied",
		"The RP lies beyond %s, where the boundary %s keeps the Registers in.",
		uplink->link->name, boundary);
	return explain_remedy(inquiry, "Permit it in that policy.");
}

static bool blame_register_rate(struct inquiry *inquiry)
{
	explain_problem(
		inquiry, "over-limit",
		"The RP does not stop the Registers, which pause whenever they pass %u a second.",
		inquiry->pim->config.max_register_rate);
	return explain_remedy(
		inquiry,
		"Find out why the RP cannot join the source, or raise \"%s pim register-rate-limit\".",
		inquiry->af);
}

bool explain_first_hop(struct inquiry *inquiry)
{
	const struct pim_route *sg = inquiry->sg;
	const struct pim_iface *iface = inquiry->source_port->pim;
	const struct pim_rpf *rp = sg->group->star.rpf;
	const struct pim_iface *uplink;

	if (!rp ||
	    (rp->route.local && sg->register_state == PIM_REGISTER_NO_INFO))
		return true;
	if (!pim_i_am_first_hop(sg) && sg->joined)
		return explain_step(inquiry, "register",
				    "The DR, %s, registers it.",
				    addr_str(iface->dr));
	if (!pim_i_am_first_hop(sg)) {
		explain_problem(
			inquiry, "not-dr",
			"Registering the source is up to the DR of %s, %s.",
			iface->link->name, addr_str(iface->dr));
		return explain_becoming_dr(inquiry, iface);
	}
	if (!pim_rpf_is_routable(rp))
		return blame_no_route(inquiry, rp, "RP");
	uplink = pim_boundary_towards(rp, inquiry->source, inquiry->group);
	if (uplink)
		return explain_register_boundary(inquiry, uplink);
	if (sg->registers_paused)
		return blame_register_rate(inquiry);
	if (sg->register_state == PIM_REGISTER_NO_INFO)
		return true;
	return explain_step(
		inquiry, "register",
		sg->register_state == PIM_REGISTER_JOIN
			? "This router sends each packet to the RP in a Register. If that lasts, the RP is not answering or cannot join the source."
			: "The RP knows of the source, and has stopped its Registers.");
}
