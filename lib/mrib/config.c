// SPDX-License-Identifier: GPL-2.0-or-later
/* Static multicast routes and the lookup mode: the model and its commands. */
#include <zebra.h>

#include "lib/mgmt/edit.h"
#include "lib/mgmt/mgmt.h"
#include "lib/mrib/internal.h"

#include "lib/mrib/config_clippy.c"

#define MRIB "/ietf-routing:routing/frr-mcast-mrib:mrib"

static const char *const mode_names[] = {
	[MRIB_THEN_URIB] = "mrib-then-urib",
	[MRIB_ONLY] = "mrib-only",
	[URIB_ONLY] = "urib-only",
	[LOWER_DISTANCE] = "lower-distance",
	[LONGER_PREFIX] = "longer-prefix",
};

/* The parent of a VRF's static routes. */
static const struct lyd_node *routes_of(const struct lyd_node *root,
					const char *vrf)
{
	return vrf_name_is_default(vrf) ? tree_find(root, MRIB)
					: tree_find(root, MRIB "/vrf[%s]", vrf);
}

static struct mrib_path read_path(const struct lyd_node *route)
{
	const char *next_hop = tree_str(route, "next-hop");
	const char *interface = tree_str(route, "interface");
	struct mrib_path path = { .type = ZEBRA_ROUTE_STATIC,
				  .distance = tree_uint(route, "distance", 1) };

	tree_prefix(route, "prefix", &path.prefix);
	if (!addr_parse(next_hop, &path.gateway)) {
		path.gateway = ADDR_ANY;
		interface = next_hop;
	}
	strlcpy(path.interface, interface ? interface : "",
		sizeof(path.interface));
	return path;
}

static void apply_routes(const struct lyd_node *parent,
			 const struct live_vrf *vrf, int family)
{
	size_t most = tree_count(parent, "static-route") + 1, count = 0;
	struct mrib_path *paths = XCALLOC(MTYPE_TMP, most * sizeof(*paths));

	tree_each (route, parent, "static-route") {
		paths[count] = read_path(route);
		count += paths[count].prefix.family == family;
	}
	mrib_replace(vrf, family, ZEBRA_ROUTE_STATIC, paths, count);
	XFREE(MTYPE_TMP, paths);
}

static void apply(const struct lyd_node *root)
{
	const char *name = tree_str(root, MRIB "/lookup-mode");
	enum lookup_mode mode = MRIB_THEN_URIB;

	while (name && strcmp(name, mode_names[mode]) != 0)
		mode++;
	mrib_set_mode(mode);
	live_vrf_each (vrf) {
		apply_routes(routes_of(root, vrf->name), vrf, AF_INET);
		apply_routes(routes_of(root, vrf->name), vrf, AF_INET6);
	}
}

static bool check_route(const struct lyd_node *route, struct mgmt_error *error)
{
	struct mrib_path path = read_path(route);
	bool link_local = path.prefix.family == AF_INET6 &&
			  addr_is_link_local(path.gateway);
	bool by_interface = *path.interface && addr_is_any(path.gateway);

	if (!by_interface && (addr_family(path.gateway) != path.prefix.family ||
			      !addr_is_unicast(path.gateway)))
		return mgmt_refuse(
			error, route,
			"The next hop must be an interface, or a unicast address of the prefix's family");
	if (link_local != (tree_str(route, "interface") != NULL))
		return mgmt_refuse(
			error, route,
			"A link-local IPv6 next hop needs an interface, and no other takes one");
	return true;
}

static bool validate(const struct lyd_node *root, struct mgmt_error *error)
{
	tree_each (route, root, MRIB "/static-route")
		if (!check_route(route, error))
			return false;
	tree_each (vrf, root, MRIB "/vrf")
		tree_each (route, vrf, "static-route")
			if (!check_route(route, error))
				return false;
	return true;
}

/* To the letter as zebra and staticd print them, so that vtysh merges them. */
static void write_mode(struct vty *vty, const struct lyd_node *root)
{
	const char *mode = tree_str(root, MRIB "/lookup-mode");

	if (mode)
		vty_out(vty, "ip multicast rpf-lookup-mode %s\n", mode);
}

static void write_routes(struct vty *vty, const struct lyd_node *root,
			 const char *vrf)
{
	tree_each (route, routes_of(root, vrf), "static-route") {
		const char *prefix = tree_str(route, "prefix");

		vty_out(vty, "%s mroute %s %s",
			strchr(prefix, ':') ? "ipv6" : "ip", prefix,
			tree_str(route, "next-hop"));
		if (tree_str(route, "interface"))
			vty_out(vty, " %s", tree_str(route, "interface"));
		if (tree_changed(route, "distance"))
			vty_out(vty, " %s", tree_str(route, "distance"));
		vty_out(vty, "\n");
	}
}

static int set_route(struct vty *vty, const char *no, const char *prefix,
		     const char *next_hop, const char *interface,
		     const char *distance)
{
	struct edit *edit = edit_begin(vty);
	const char *vrf = edit_vrf(edit);

	edit_at(edit, MRIB);
	if (!vrf_name_is_default(vrf))
		edit_at(edit, "vrf[%s]", vrf);
	edit_at(edit, "static-route[%s][%s]", prefix, next_hop);
	edit_toggle(edit, !no, ".");
	if (!no) {
		edit_set(edit, interface, "interface");
		edit_set(edit, distance, "distance");
	}
	return edit_commit(edit);
}

#define MROUTE_HELP                                                            \
	"A static route for RPF alone\n"                                       \
	"The prefix of sources and RPs\n"                                      \
	"The next hop\n"
#define DISTANCE_HELP "Distance\n"

/* vtysh has staticd's entry for the top level, and zebra's for the mode. */
DEFPY_YANG_NOSH(ip_mroute, ip_mroute_cmd,
	   "[no] ip mroute A.B.C.D/M$prefix <A.B.C.D$gate|INTERFACE$name> [(1-255)$distance]",
	   NO_STR IP_STR MROUTE_HELP "The interface\n" DISTANCE_HELP)
{
	return set_route(vty, no, prefix_str, gate_str ? gate_str : name, NULL,
			 distance_str);
}

ALIAS_YANG(
	ip_mroute, vrf_ip_mroute_cmd,
	"[no] ip mroute A.B.C.D/M$prefix <A.B.C.D$gate|INTERFACE$name> [(1-255)$distance]",
	NO_STR IP_STR MROUTE_HELP "The interface\n" DISTANCE_HELP)

DEFPY_YANG(ipv6_mroute, ipv6_mroute_cmd,
	   "[no] ipv6 mroute X:X::X:X/M$prefix <X:X::X:X$gate [INTERFACE$link]|INTERFACE$name> [(1-255)$distance]",
	   NO_STR IPV6_STR MROUTE_HELP
	   "The interface of a link-local next hop\n"
	   "The interface\n" DISTANCE_HELP)
{
	return set_route(vty, no, prefix_str, gate_str ? gate_str : name, link,
			 distance_str);
}

DEFPY_YANG_NOSH(lookup_mode, lookup_mode_cmd,
	   "[no] ip multicast rpf-lookup-mode ![<urib-only|mrib-only|mrib-then-urib|lower-distance|longer-prefix>$mode]",
	   NO_STR IP_STR
	   "Multicast forwarding\n"
	   "Which routes RPF uses\n"
	   "Unicast routes only\n"
	   "Multicast routes only\n"
	   "A multicast route, or else a unicast one\n"
	   "The one with the lower distance\n"
	   "The one with the longer prefix\n")
{
	struct edit *edit = edit_begin(vty);

	edit_set(edit, no ? NULL : mode, MRIB "/lookup-mode");
	return edit_commit(edit);
}

static const struct mgmt_module module = {
	.models = (const struct mgmt_model[]){ { "frr-mcast-mrib", NULL }, {} },
	.subtrees = MGMT_LIST(MRIB),
	.scaffolding = MGMT_LIST(MRIB "/vrf"),
	.validate = validate,
	.apply = apply,
	.write = write_mode,
	.write_vrf = write_routes,
};

void mrib_init(void)
{
	mgmt_register(&module);
	install_element(CONFIG_NODE, &ip_mroute_cmd);
	install_element(VRF_NODE, &vrf_ip_mroute_cmd);
	edit_install(&ipv6_mroute_cmd);
	install_element(CONFIG_NODE, &lookup_mode_cmd);
}
