// SPDX-License-Identifier: GPL-2.0-or-later
/* The actions of ietf-msdp. */
#include <zebra.h>

#include "msdpd/northbound/northbound.h"

static bool has_engine(const struct lyd_node *action, struct mgmt_error *error)
{
	return msdp_nb_engine(action) ||
	       mgmt_refuse(error, NULL, "VRF %s does not exist",
			   mgmt_running_vrf_of(action));
}

static bool clear_peer(const struct lyd_node *action, struct mgmt_error *error)
{
	struct addr peer = tree_addr(action, "../address");

	if (!has_engine(action, error))
		return false;
	return (!addr_is_any(peer) &&
		msdp_clear_peer(msdp_nb_engine(action), peer)) ||
	       mgmt_refuse(error, NULL, "%s is not an MSDP peer",
			   tree_str(action, "../address"));
}

static bool clear_all_peers(const struct lyd_node *action,
			    struct mgmt_error *error)
{
	return has_engine(action, error) &&
	       msdp_clear_peer(msdp_nb_engine(action), ADDR_ANY);
}

/* To the engine zero means everything, which was not what was asked for. */
static bool is_zero(const struct lyd_node *action, const char *path)
{
	const char *text = tree_str(action, path);

	return text && strcmp(text, "*") != 0 &&
	       addr_is_any(tree_addr(action, path));
}

static bool clear_cache(const struct lyd_node *action, struct mgmt_error *error)
{
	struct msdp_sa_selector selector = {
		.group = tree_addr(action, "entry/group"),
		.source = tree_addr(action, "entry/source-addr"),
		.peer = tree_addr(action, "peer-address"),
		.as = tree_uint(action, "peer-as", 0),
	};

	if (is_zero(action, "entry/group") ||
	    is_zero(action, "entry/source-addr") ||
	    is_zero(action, "peer-address") || !tree_uint(action, "peer-as", 1))
		return mgmt_refuse(
			error, NULL,
			"No SA has a zero address, an address with a zone, or AS 0");
	if (!has_engine(action, error))
		return false;
	msdp_clear_cache(msdp_nb_engine(action), &selector);
	return true;
}

const struct mgmt_action msdp_nb_actions[] = {
	{ MSDP_PEER_PATH "/clear-peer", clear_peer },
	{ MSDP_PATH "/clear-all-peers", clear_all_peers },
	{ MSDP_PATH "/sa-cache/clear", clear_cache },
	{},
};
