// SPDX-License-Identifier: GPL-2.0-or-later
/* Static multicast routes, from the configuration tree to the engine. */
#include "pimd-ext/northbound/pim.h"

static const struct lyd_node *port_in(const struct lyd_node *interface,
				      const struct router *router)
{
	if (!live_vrf_has_interface(router->vrf, tree_str(interface, "name")))
		return NULL;
	return tree_find(interface, "address-family[%s]",
			 pim_family(router->family)->identity);
}

static struct pim_static_route read_route(const struct lyd_node *node)
{
	struct pim_static_route route = {
		.source = tree_addr(node, "source"),
		.group = tree_addr(node, "group"),
	};

	strlcpy(route.input, tree_str(node, "../../name"), IFNAMSIZ);
	strlcpy(route.output, tree_str(node, "outgoing-interface"), IFNAMSIZ);
	return route;
}

struct pim_static_route *pim_read_static_routes(const struct lyd_node *pim,
						const struct router *router,
						size_t *count)
{
	struct pim_static_route *routes;
	size_t most = 1;

	tree_each (interface, pim, "interfaces/interface")
		most += tree_count(port_in(interface, router), "static-route");
	routes = XCALLOC(MTYPE_TMP, most * sizeof(*routes));
	*count = 0;
	tree_each (interface, pim, "interfaces/interface")
		tree_each (node, port_in(interface, router), "static-route")
			routes[(*count)++] = read_route(node);
	return routes;
}

bool pim_check_static_route(const struct lyd_node *node,
			    struct mgmt_error *error)
{
	const struct pim_family *family = pim_family_of(lyd_parent(node));
	const char *output = tree_str(node, "outgoing-interface");
	struct pim_static_route route = read_route(node);

	if (addr_family(route.group) != family->af ||
	    !addr_is_routable_group(route.group))
		return mgmt_refuse(error, node,
				   "%s is not a routable %s multicast group",
				   tree_str(node, "group"), family->name);
	if (strlen(output) >= IFNAMSIZ || !*output || strchr(output, ' '))
		return mgmt_refuse(
			error, node,
			"An interface's name is one word of at most %d bytes",
			IFNAMSIZ - 1);
	if (!strcmp(route.input, output))
		return mgmt_refuse(
			error, node,
			"A static route cannot leave by %s, where it arrives",
			output);
	return !strcmp(tree_str(node, "source"), "*") ||
	       pim_check_address(tree_find(node, "source"), family, "A source",
				 error);
}
