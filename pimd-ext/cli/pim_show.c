// SPDX-License-Identifier: GPL-2.0-or-later
/* What PIM's show commands share. */
#include "pimd-ext/cli/pim_show.h"

void link_row_fill(struct link_row *row, struct port *port)
{
	const struct link *link = &port->link;
	const struct interface *ifp = port_interface(port);
	uint64_t flags = ifp ? ifp->flags : 0;

	*row = (struct link_row){
		.name = link->name,
		.state = port->pim->slot == SLOT_NONE ? "down" : "up",
		.index = link->ifindex,
		.multicast = flags & IFF_MULTICAST,
		.broadcast = flags & IFF_BROADCAST,
		.all_multicast = flags & IFF_ALLMULTI,
		.promiscuous = flags & IFF_PROMISC,
		.lan_delay = pim_lan_delay_enabled(port->pim),
	};
	row->address = addr_format_in(port->router->family, link->primary,
				      row->address_text);
}

bool port_is_shown(const struct port *port, const char *name)
{
	return (port->pim_enabled || port->membership_enabled) &&
	       (!name || !strcmp(name, port->link.name));
}

bool port_is_unknown(struct router *router, const char *name, bool json)
{
	const struct port *port = name ? port_find(router, name) : NULL;

	return name && !json && !(port && port_is_shown(port, NULL));
}

int show_no_such_interface(struct vty *vty, const char *name)
{
	vty_out(vty, "%% No such interface: multicast is not enabled on %s\n",
		name);
	return CMD_WARNING;
}

static bool parse_address(struct vty *vty, const struct pim_family *family,
			  const char *text, struct addr *addr)
{
	*addr = ADDR_ANY;
	if (!text || (addr_parse(text, addr) &&
		      (addr_is_any(*addr) || addr_family(*addr) == family->af)))
		return true;
	vty_out(vty, "%% %s is not an %s address\n", text, family->name);
	return false;
}

bool route_filter_parse(struct route_filter *filter, struct vty *vty,
			const char *af, const char *first, const char *second)
{
	const struct pim_family *family = pim_family_named(af);

	if (!parse_address(vty, family, first, &filter->source) ||
	    !parse_address(vty, family, second, &filter->group))
		return false;
	if (!second && addr_is_multicast(filter->source))
		*filter = (struct route_filter){ .group = filter->source };
	if (second && !addr_is_multicast(filter->group)) {
		vty_out(vty, "%% %s is not a group%s\n", second,
			first ? "; the source comes first" : "");
		return false;
	}
	return true;
}

struct route_cursor {
	int family;
	const struct route_view *view;
	struct route_filter filter;
	/* The last route seen; at first, the filter's group. */
	struct route_filter at;
	bool started;
};

static const struct pim_route *next_route(struct route_cursor *cursor)
{
	struct pim *pim = router_get(command_vrf()->name, cursor->family)->pim;
	const struct pim_route *star =
		cursor->started
			? NULL
			: pim_route_find(pim, ADDR_ANY, cursor->at.group);

	cursor->started = true;
	return star
		       ?: pim_route_after(pim, cursor->at.source,
					  cursor->at.group);
}

static bool lets_through(struct addr filter, struct addr address)
{
	return addr_is_any(filter) || addr_equal(filter, address);
}

static bool add_next_route(struct show *show, void *position)
{
	struct route_cursor *cursor = position;
	const struct pim_route *route = next_route(cursor);

	if (!route ||
	    !lets_through(cursor->filter.group, route->group->address))
		return false;
	cursor->at = (struct route_filter){ route->source,
					    route->group->address };
	if (lets_through(cursor->filter.source, route->source))
		cursor->view->add_rows(show, route);
	return true;
}

int route_view_show(struct vty *vty, const struct route_view *views,
		    const char *name, struct pim *pim, const char *vrf,
		    const struct route_filter *filter, bool json)
{
	struct route_cursor cursor = {
		.family = pim->family,
		.view = views,
		.filter = *filter,
		.at.group = filter->group,
	};

	while (strcmp(cursor.view->name, name) != 0)
		cursor.view++;
	return show_walk(vty,
			 &(struct show_walk){ cursor.view->columns,
					      add_next_route, &cursor,
					      sizeof(cursor) },
			 vrf, show_style(json, false));
}

const char *slot_label(const struct pim *pim, slot_t slot, const char *none)
{
	const char *name = pim_slot_name(pim, slot);

	if (slot == SLOT_REGISTER)
		return pim->family == AF_INET ? "pimreg" : "pim6reg";
	return name ? name : none;
}

slot_t route_input(const struct pim_route *route)
{
	const struct pim_group *group = route->group;
	const struct pim_iface *iface;

	if (pim_route_is_star(route) && pim_i_am_rp(group))
		frr_each (pim_ifaces_const, &group->pim->ifaces, iface)
			if (iface->slot != SLOT_NONE &&
			    link_has_address(iface->link, pim_group_rp(group)))
				return iface->slot;
	return pim_rpf_interface(route);
}

bool route_is_first_hop(const struct pim_route *route)
{
	const struct pim_iface *iface = pim_iface_at(route->group->pim,
						     pim_rpf_interface(route));

	return !pim_route_is_star(route) && iface && iface->i_am_dr &&
	       pim_directly_connected(route) &&
	       (route->joined || pim_keepalive_running(route));
}

bool route_has_members(const struct pim_route *route)
{
	struct ifset members = pim_include(&route->group->star);

	if (!pim_route_is_star(route))
		members = ifset_plus(ifset_minus(members, pim_exclude(route)),
				     pim_include(route));
	return !ifset_is_empty(members);
}
