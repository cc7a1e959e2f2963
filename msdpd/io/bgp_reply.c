// SPDX-License-Identifier: GPL-2.0-or-later
/* Reads the JSON of bgpd's show commands. */
#include <zebra.h>

#include "lib/io/bgpd.h"
#include "msdpd/io/bgp.h"

/* Prepending repeats an AS, which says nothing more about who is closest. */
static void append_as(struct bgp_path *path, uint32_t as)
{
	struct msdp_route *route = &path->route;

	if (as != path->origin_as && route->as_path_length < MSDP_AS_PATH_MAX)
		route->as_path[route->as_path_length++] = as;
	path->origin_as = as;
}

static void read_as_path(struct bgp_path *path,
			 const struct json_object *segments)
{
	struct json_object *segment, *as;

	for (size_t i = 0; (segment = reply_element(segments, i)); i++)
		for (size_t j = 0;
		     (as = reply_element(reply_member(segment, "list"), j));
		     j++)
			append_as(path, json_object_get_int64(as));
}

static void read_best_path(struct bgp_path *path,
			   const struct json_object *best)
{
	struct json_object *peer = reply_member(best, "peer");
	struct msdp_route *route = &path->route;

	/* A route that this router itself announces has the peer 0.0.0.0. */
	route->advertiser = reply_address(peer, "peerId");
	if (addr_is_any(route->advertiser))
		return;
	route->bgp = true;
	route->external = strstr(reply_text(peer, "type"), "external");
	route->bgp_next_hop = reply_address(
		reply_element(reply_member(best, "nexthops"), 0), "ip");
	read_as_path(path,
		     reply_member(reply_member(best, "aspath"), "segments"));
}

struct bgp_path bgp_read_path(const char *reply)
{
	struct json_object *root = json_tokener_parse(reply), *entry;
	struct bgp_path path = {};

	for (size_t i = 0;
	     (entry = reply_element(reply_member(root, "paths"), i)); i++)
		if (json_object_get_boolean(reply_member(
			    reply_member(entry, "bestpath"), "overall"))) {
			read_best_path(&path, entry);
			break;
		}
	json_object_put(root);
	return path;
}

uint32_t bgp_read_neighbor_as(const char *reply, struct addr neighbor)
{
	struct json_object *root = json_tokener_parse(reply);
	uint32_t as = json_object_get_int64(reply_member(
		reply_member(root, addr_str(neighbor)), "remoteAs"));

	json_object_put(root);
	return as;
}
