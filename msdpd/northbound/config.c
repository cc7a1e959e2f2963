// SPDX-License-Identifier: GPL-2.0-or-later
/* Reads the configuration tree into a speaker's settings. */
#include <zebra.h>

#include "lib/policy/lookup.h"
#include "msdpd/northbound/northbound.h"

/* Zeroed, with room for one more so that it is never empty. */
#define ARRAY_FOR(pointer, count)                                              \
	XCALLOC(MTYPE_MSDP_SETTINGS, ((count) + 1) * sizeof(*(pointer)))

const struct lyd_node *msdp_nb_container(const struct lyd_node *root,
					 const char *vrf)
{
	return tree_find(mgmt_protocol(root, MSDP_TYPE, vrf), "ietf-msdp:msdp");
}

bool leaf_is_set(const struct lyd_node *leaf)
{
	return leaf && !(leaf->flags & LYD_DEFAULT);
}

static bool is_listed(const char *name, const char *const *names)
{
	while (*names && strcmp(*names, name) != 0)
		names++;
	return *names;
}

/* A flag that is at its default has no line, so it is no setting. */
static bool is_setting(const struct lyd_node *node)
{
	const struct lysc_node_leaf *leaf = (const void *)node->schema;

	if (leaf->nodetype != LYS_LEAF || lysc_is_key(node->schema) ||
	    leaf->type->basetype == LY_TYPE_EMPTY)
		return false;
	return leaf->type->basetype == LY_TYPE_BOOL ? !lyd_is_default(node)
						    : leaf_is_set(node);
}

bool peer_has_leaves(const struct lyd_node *peer, const char *const *except)
{
	const struct lyd_node *node;

	LYD_TREE_DFS_BEGIN (peer, node) {
		if (is_setting(node) && !is_listed(node->schema->name, except))
			return true;
		LYD_TREE_DFS_END(peer, node);
	}
	return false;
}

size_t peer_rp_policy_count(const struct lyd_node *peer)
{
	size_t count = 0;

	tree_each (entry, peer, "../../global/default-peer")
		count += !strcmp(tree_str(entry, "peer-addr"),
				 tree_str(peer, "address"));
	return count;
}

static char *copy_text(const struct lyd_node *node, const char *path)
{
	const char *text = tree_str(node, path);

	return text ? XSTRDUP(MTYPE_MSDP_SETTINGS, text) : NULL;
}

static const struct policy *policy(const struct lyd_node *node,
				   const char *path)
{
	return policy_lookup(tree_str(node, path), AF_INET);
}

static struct address_setting read_source(const struct lyd_node *peer,
					  const struct lyd_node *global)
{
	const char *group = tree_str(peer, "mesh-group");
	struct address_setting source = {
		.address = tree_addr(peer, "source"),
		.interface = copy_text(peer, "tcp-connection-source"),
	};

	if (source.interface || !addr_is_any(source.address))
		return source;
	if (group)
		source.address = tree_addr(
			tree_find(global, "mesh-group[%s]", group), "source");
	if (addr_is_any(source.address))
		source.interface = copy_text(global, "tcp-connection-source");
	return source;
}

static void read_timers(struct msdp_peer_config *config,
			const struct lyd_node *own,
			const struct lyd_node *global)
{
	bool own_pair = leaf_is_set(tree_find(own, "keepalive-interval")) ||
			leaf_is_set(tree_find(own, "holdtime-interval"));
	bool own_retry = leaf_is_set(tree_find(own, "connect-retry-interval"));

	config->keepalive = tree_uint(own_pair ? own : global,
				      "keepalive-interval",
				      MSDP_KEEPALIVE_DEFAULT);
	config->hold_time = tree_uint(own_pair ? own : global,
				      "holdtime-interval",
				      MSDP_HOLD_TIME_DEFAULT);
	config->connect_retry = tree_uint(own_retry ? own : global,
					  "connect-retry-interval",
					  MSDP_CONNECT_RETRY_DEFAULT);
}

static void read_authentication(struct peer_settings *peer,
				const struct lyd_node *node)
{
	const char *name = tree_str(node, "key-chain");
	const char *password = tree_str(node, "key");
	const struct lyd_node *chain;

	peer->authenticated = name || password;
	if (name) {
		chain = tree_find(node, KEY_CHAIN_PATH "[%s]", name);
		peer->keys = key_chain_read(chain);
		if (!chain && !peer->config.obstacle)
			peer->config.obstacle = "the key chain does not exist";
	} else if (password) {
		peer->keys = keyring_from_password(password);
	}
}

static void read_peer(struct peer_settings *peer, const struct lyd_node *node,
		      const struct lyd_node *global)
{
	peer->config = (struct msdp_peer_config){
		.address = tree_addr(node, "address"),
		.shutdown = !tree_bool(node, "enabled", true) ||
			    !tree_bool(global, "enabled", true),
		.as = tree_uint(node, "peer-as", 0),
		.filter_in = policy(node, "sa-filter/in"),
		.filter_out = policy(node, "sa-filter/out"),
		.sa_limit = tree_uint(node, "sa-limit", 0),
		.ttl_threshold = tree_uint(node, "ttl-threshold", 0),
	};
	if (tree_bool(node, "incomplete", false))
		peer->config.obstacle = "no source or mesh group is configured";
	peer->mesh_group = copy_text(node, "mesh-group");
	peer->source = read_source(node, global);
	read_timers(&peer->config, tree_find(node, "timer"),
		    tree_find(global, "timer"));
	read_authentication(peer, tree_find(node, "authentication"));
}

static void read_peers(struct settings *settings, const struct lyd_node *msdp)
{
	const struct lyd_node *global = tree_find(msdp, "global");

	settings->peers = ARRAY_FOR(settings->peers,
				    tree_count(msdp, "peers/peer"));
	tree_each (node, msdp, "peers/peer")
		read_peer(&settings->peers[settings->peer_count++], node,
			  global);
}

static void add_default_peer(struct settings *settings, struct addr address,
			     const char *rp_policy)
{
	settings->default_peers[settings->default_peer_count++] =
		(struct msdp_default_peer){
			.address = address,
			.rp_policy = policy_lookup(rp_policy, AF_INET),
		};
}

static void read_default_peers(struct settings *settings,
			       const struct lyd_node *msdp)
{
	settings->default_peers = ARRAY_FOR(
		settings->default_peers,
		settings->peer_count + tree_count(msdp, "global/default-peer"));
	tree_each (entry, msdp, "global/default-peer")
		add_default_peer(settings, tree_addr(entry, "peer-addr"),
				 tree_str(entry, "prefix-policy"));
	tree_each (peer, msdp, "peers/peer")
		if (tree_bool(peer, "default-peer", false))
			add_default_peer(settings, tree_addr(peer, "address"),
					 NULL);
}

static void read_boundaries(struct settings *settings,
			    const struct lyd_node *global)
{
	settings->boundaries = ARRAY_FOR(settings->boundaries,
					 tree_count(global, "boundary"));
	tree_each (entry, global, "boundary")
		settings->boundaries[settings->boundary_count++] =
			(struct boundary_setting){
				.interface = copy_text(entry, "interface"),
				.both_ways = policy(entry, "policy"),
				.outgoing = policy_lookup_prefix_list(
					tree_str(entry, "outgoing-policy"),
					AF_INET),
			};
}

/*
 * Anycast RPs must not name their shared address (RFC 3446 3.1.3). As in FRR, a
 * mesh group's source stands in: the lowest, if there are several.
 */
static struct address_setting read_originator(const struct lyd_node *global)
{
	struct address_setting originator = {
		.address = tree_addr(global, "originating-rp/address"),
		.interface = copy_text(global, "originating-rp/interface"),
	};

	if (originator.interface || !addr_is_any(originator.address))
		return originator;
	tree_each (group, global, "mesh-group") {
		struct addr source = tree_addr(group, "source");

		if (addr_is_any(originator.address) ||
		    addr_compare(source, originator.address) < 0)
			originator.address = source;
	}
	return originator;
}

static void apply_vrf(const struct lyd_node *root, const char *vrf)
{
	const struct lyd_node *msdp = msdp_nb_container(root, vrf);
	const struct lyd_node *global = tree_find(msdp, "global");
	struct settings settings = {
		.config.filter_in = policy(global, "sa-filter/in"),
		.config.filter_out = policy(global, "sa-filter/out"),
		.config.ssm_range = policy_lookup_prefix_list(
			tree_str(global, "ssm-range"), AF_INET),
		.config.sa_limit = tree_uint(global, "sa-limit", 0),
		.config.source_limit = tree_uint(global, "source-sa-limit", 0),
		.config.ttl_threshold = tree_uint(global, "ttl-threshold", 0),
		.originator = read_originator(global),
	};

	read_peers(&settings, msdp);
	read_default_peers(&settings, msdp);
	read_boundaries(&settings,
			tree_find(msdp_nb_container(root, VRF_DEFAULT_NAME),
				  "global"));
	speaker_configure(speaker_get(vrf), &settings);
}

void msdp_nb_apply(const struct lyd_node *root)
{
	live_vrf_each (vrf)
		apply_vrf(root, vrf->name);
}
