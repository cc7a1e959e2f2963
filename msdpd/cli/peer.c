// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Commands that configure peers and mesh groups.
 *
 * A `source` or `member` line makes an address a peer. Other lines may come
 * before it and outlast it, and the entry is marked incomplete meanwhile. So
 * the order of lines does not matter, and taking away all of a peer's lines in
 * any order takes away the peer.
 */
#include <zebra.h>

#include "msdpd/cli/cli.h"

#ifndef VTYSH_EXTRACT_PL
#include "msdpd/cli/peer_clippy.c"
#endif

#define PEER_HELP                                                              \
	NO_STR IP_MSDP_HELP "Configure a peer\n"                               \
			    "The peer's address\n"
#define MESH_HELP                                                              \
	NO_STR IP_MSDP_HELP "Configure a mesh group\n"                         \
			    "Its name\n"

static const struct lyd_node *find_peer(struct edit *edit, const char *address)
{
	return edit_find(edit, "peers/peer[%s]", address);
}

/* Begins a line that sets something. Paths then start at the peer. */
static struct edit *begin_setting(struct vty *vty, const char *address)
{
	struct edit *edit = msdp_edit_begin(vty);

	if (!find_peer(edit, address))
		edit_create(edit, "peers/peer[%s]/incomplete", address);
	edit_at(edit, "peers/peer[%s]", address);
	return edit;
}

/* Begins a line that sets or removes the leaves of these names. */
static struct edit *begin(struct vty *vty, bool no, const char *address,
			  const char *const *leaves)
{
	const struct lyd_node *peer;
	struct edit *edit;

	if (!no)
		return begin_setting(vty, address);

	edit = msdp_edit_begin(vty);
	peer = find_peer(edit, address);
	if (tree_bool(peer, "incomplete", false) &&
	    !peer_has_leaves(peer, leaves) && !peer_rp_policy_count(peer))
		edit_delete(edit, "peers/peer[%s]", address);
	edit_at(edit, "peers/peer[%s]", address);
	return edit;
}

static int set_leaf(struct vty *vty, bool no, const char *address,
		    const char *value, const char *path)
{
	const char *slash = strrchr(path, '/');
	struct edit *edit = begin(vty, no, address,
				  MGMT_LIST(slash ? slash + 1 : path));

	edit_set(edit, no ? NULL : value, path, NULL);
	return edit_commit(edit);
}

/* The last line that made it a peer goes, and with it these leaves. */
static void retire(struct edit *edit, const char *address,
		   const char *const *leaves)
{
	const struct lyd_node *peer = find_peer(edit, address);

	if (peer_has_leaves(peer, leaves) || peer_rp_policy_count(peer))
		edit_create(edit, "peers/peer[%s]/incomplete", address);
	else
		edit_delete(edit, "peers/peer[%s]", address);
}

static void set_source(struct edit *edit, const char *address,
		       const char *source, const char *interface)
{
	edit_set(edit, source, "peers/peer[%s]/source", address);
	edit_set(edit, interface, "peers/peer[%s]/tcp-connection-source",
		 address);
}

DEFPY_YANG(ip_msdp_peer_source, ip_msdp_peer_source_cmd,
	   "[no] ip msdp peer A.B.C.D$peer source ![<A.B.C.D$source|interface IFNAME$name|auto>]",
	   PEER_HELP
	   "Make it a peer, with this local address\n"
	   "The address\n"
	   "Take it from an interface\n"
	   "The interface's name\n"
	   "That of `ip msdp source`, or else of the interface towards the peer\n")
{
	struct edit *edit = msdp_edit_begin(vty);
	const struct lyd_node *node = find_peer(edit, peer_str);

	if (no) {
		if (node && !tree_str(node, "mesh-group"))
			retire(edit, peer_str,
			       MGMT_LIST("source", "tcp-connection-source"));
		set_source(edit, peer_str, NULL, NULL);
	} else {
		edit_create(edit, "peers/peer[%s]", peer_str);
		edit_delete(edit, "peers/peer[%s]/incomplete", peer_str);
		set_source(edit, peer_str, source_str, name);
	}
	return edit_commit(edit);
}

DEFPY_YANG(no_ip_msdp_peer, no_ip_msdp_peer_cmd,
	   "no ip msdp peer A.B.C.D$peer", PEER_HELP)
{
	struct edit *edit = msdp_edit_begin(vty);

	tree_each (entry, edit_find(edit, "global"), "default-peer")
		if (!strcmp(tree_str(entry, "peer-addr"), peer_str))
			edit_delete(edit, "global/default-peer[%s][%s]",
				    peer_str, tree_str(entry, "prefix-policy"));
	edit_delete(edit, "peers/peer[%s]", peer_str);
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_peer_description, ip_msdp_peer_description_cmd,
	   "[no] ip msdp peer A.B.C.D$peer description LINE...",
	   PEER_HELP "Describe the peer\n" "The text\n")
{
	char *text = no ? NULL : word_decode(argv_concat(argv, argc, 5));
	int result = set_leaf(vty, no, peer_str, text, "description");

	XFREE(MTYPE_TMP, text);
	return result;
}

DEFPY_YANG(no_ip_msdp_peer_description, no_ip_msdp_peer_description_cmd,
	   "no ip msdp peer A.B.C.D$peer description",
	   PEER_HELP "Describe the peer\n")
{
	return set_leaf(vty, true, peer_str, NULL, "description");
}

DEFPY_YANG(ip_msdp_peer_shutdown, ip_msdp_peer_shutdown_cmd,
	   "[no] ip msdp peer A.B.C.D$peer shutdown",
	   PEER_HELP "Disable the peer\n")
{
	return set_leaf(vty, no, peer_str, "false", "enabled");
}

DEFPY_YANG(ip_msdp_peer_remote_as, ip_msdp_peer_remote_as_cmd,
	   "[no] ip msdp peer A.B.C.D$peer remote-as ![(0-4294967295)$as]",
	   PEER_HELP
	   "The peer's AS, for peer-RPF and to check against BGP's\n"
	   "AS number, or 0 for unknown\n")
{
	return set_leaf(vty, no, peer_str, as_str, "peer-as");
}

/* A NULL @key removes it. */
static int set_password(struct vty *vty, const char *address, const char *key)
{
	struct edit *edit = begin(vty, !key, address,
				  MGMT_LIST("key", "crypto-algorithm"));

	if (key)
		edit_delete(edit, "authentication/key-chain");
	edit_set(edit, key, "authentication/key");
	edit_set(edit, key ? KEY_MD5 : NULL, "authentication/crypto-algorithm");
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_peer_password, ip_msdp_peer_password_cmd,
	   "[no] ip msdp peer A.B.C.D$peer password LINE...",
	   PEER_HELP "Sign the session with TCP MD5\n" "The key\n")
{
	char *key = no ? NULL : argv_concat(argv, argc, 5);
	int result = set_password(vty, peer_str, key);

	XFREE(MTYPE_TMP, key);
	return result;
}

DEFPY_YANG(no_ip_msdp_peer_password, no_ip_msdp_peer_password_cmd,
	   "no ip msdp peer A.B.C.D$peer password",
	   PEER_HELP "Sign the session with TCP MD5\n")
{
	return set_password(vty, peer_str, NULL);
}

DEFPY_YANG(ip_msdp_peer_key_chain, ip_msdp_peer_key_chain_cmd,
	   "[no] ip msdp peer A.B.C.D$peer key-chain ![WORD$name]",
	   PEER_HELP
	   "Sign the session with TCP MD5, by the keys of a chain\n"
	   "The chain's name\n")
{
	struct edit *edit = begin(vty, no, peer_str, MGMT_LIST("key-chain"));

	if (!no) {
		edit_delete(edit, "authentication/key");
		edit_delete(edit, "authentication/crypto-algorithm");
	}
	edit_set(edit, no ? NULL : name, "authentication/key-chain");
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_peer_timers, ip_msdp_peer_timers_cmd,
	   "[no] ip msdp peer A.B.C.D$peer timers ![(1-65535)$keepalive (3-65535)$hold]",
	   PEER_HELP TIMERS_HELP)
{
	struct edit *edit =
		begin(vty, no, peer_str,
		      MGMT_LIST("keepalive-interval", "holdtime-interval"));

	edit_set(edit, no ? NULL : keepalive_str, "timer/keepalive-interval");
	edit_set(edit, no ? NULL : hold_str, "timer/holdtime-interval");
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_peer_connect_retry, ip_msdp_peer_connect_retry_cmd,
	   "[no] ip msdp peer A.B.C.D$peer connect-retry ![(0-65535)$retry]",
	   PEER_HELP "The time between attempts to connect\n" "Seconds\n")
{
	return set_leaf(vty, no, peer_str, retry_str,
			"timer/connect-retry-interval");
}

DEFPY_YANG(ip_msdp_peer_sa_filter, ip_msdp_peer_sa_filter_cmd,
	   "[no] ip msdp peer A.B.C.D$peer sa-filter WORD$name <in$in|out>",
	   PEER_HELP FILTER_HELP)
{
	return set_leaf(vty, no, peer_str, name,
			in ? "sa-filter/in" : "sa-filter/out");
}

DEFPY_YANG(ip_msdp_peer_sa_limit, ip_msdp_peer_sa_limit_cmd,
	   "[no] ip msdp peer A.B.C.D$peer sa-limit ![(0-4294967295)$limit]",
	   PEER_HELP
	   "Limit the SA entries that are learned from the peer\n"
	   "Entries, or 0 for no limit\n")
{
	return set_leaf(vty, no, peer_str, limit_str, "sa-limit");
}

DEFPY_YANG(ip_msdp_peer_ttl_threshold, ip_msdp_peer_ttl_threshold_cmd,
	   "[no] ip msdp peer A.B.C.D$peer ttl-threshold ![(1-255)$ttl]",
	   PEER_HELP TTL_THRESHOLD_HELP)
{
	return set_leaf(vty, no, peer_str, ttl_str, "ttl-threshold");
}

static int remove_rp_policy(struct vty *vty, const char *address,
			    const char *name)
{
	struct edit *edit = msdp_edit_begin(vty);
	const struct lyd_node *peer = find_peer(edit, address);

	if (edit_find(edit, "global/default-peer[%s][%s]", address, name) &&
	    tree_bool(peer, "incomplete", false) &&
	    !peer_has_leaves(peer, MGMT_LIST(NULL)) &&
	    peer_rp_policy_count(peer) == 1)
		edit_delete(edit, "peers/peer[%s]", address);
	edit_delete(edit, "global/default-peer[%s][%s]", address, name);
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_peer_default_peer, ip_msdp_peer_default_peer_cmd,
	   "[no] ip msdp peer A.B.C.D$peer default-peer [rp-policy WORD$name]",
	   PEER_HELP
	   "Accept its SAs when no other peer-RPF rule names a peer\n"
	   "Only for some RPs\n"
	   "An ACL, access-list or prefix-list that permits them\n")
{
	struct edit *edit;

	if (!name)
		return set_leaf(vty, no, peer_str, "true", "default-peer");
	if (no)
		return remove_rp_policy(vty, peer_str, name);

	edit = begin_setting(vty, peer_str);
	edit_create(edit, "../../global/default-peer[%s][%s]", peer_str, name);
	return edit_commit(edit);
}

/* Mesh groups */

static bool is_member(const struct lyd_node *peer, const char *group)
{
	const char *name = tree_str(peer, "mesh-group");

	return name && !strcmp(name, group);
}

static void leave_group(struct edit *edit, const struct lyd_node *peer)
{
	const char *address = tree_str(peer, "address");

	if (!tree_str(peer, "source") &&
	    !tree_str(peer, "tcp-connection-source"))
		retire(edit, address, MGMT_LIST("mesh-group"));
	edit_delete(edit, "peers/peer[%s]/mesh-group", address);
}

DEFPY_YANG(ip_msdp_mesh_group_member, ip_msdp_mesh_group_member_cmd,
	   "[no] ip msdp mesh-group WORD$name member A.B.C.D$peer",
	   MESH_HELP "Make an address a peer in the group\n" "The address\n")
{
	struct edit *edit = msdp_edit_begin(vty);

	if (!no) {
		edit_set(edit, name, "peers/peer[%s]/mesh-group", peer_str);
		edit_delete(edit, "peers/peer[%s]/incomplete", peer_str);
	} else if (is_member(find_peer(edit, peer_str), name)) {
		leave_group(edit, find_peer(edit, peer_str));
	}
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_mesh_group_source, ip_msdp_mesh_group_source_cmd,
	   "[no] ip msdp mesh-group WORD$name source ![A.B.C.D$source]",
	   MESH_HELP "The local address for its members\n" "The address\n")
{
	struct edit *edit = msdp_edit_begin(vty);

	if (no)
		edit_delete(edit, "global/mesh-group[%s]", name);
	else
		edit_set(edit, source_str, "global/mesh-group[%s]/source",
			 name);
	return edit_commit(edit);
}

DEFPY_YANG(no_ip_msdp_mesh_group, no_ip_msdp_mesh_group_cmd,
	   "no ip msdp mesh-group WORD$name", MESH_HELP)
{
	struct edit *edit = msdp_edit_begin(vty);

	tree_each (peer, edit_find(edit, "peers"), "peer")
		if (is_member(peer, name))
			leave_group(edit, peer);
	edit_delete(edit, "global/mesh-group[%s]", name);
	return edit_commit(edit);
}

void msdp_cli_peer_init(void)
{
	edit_install(&ip_msdp_peer_source_cmd);
	edit_install(&no_ip_msdp_peer_cmd);
	edit_install(&ip_msdp_peer_description_cmd);
	edit_install(&no_ip_msdp_peer_description_cmd);
	edit_install(&ip_msdp_peer_shutdown_cmd);
	edit_install(&ip_msdp_peer_remote_as_cmd);
	edit_install(&ip_msdp_peer_password_cmd);
	edit_install(&no_ip_msdp_peer_password_cmd);
	edit_install(&ip_msdp_peer_key_chain_cmd);
	edit_install(&ip_msdp_peer_timers_cmd);
	edit_install(&ip_msdp_peer_connect_retry_cmd);
	edit_install(&ip_msdp_peer_sa_filter_cmd);
	edit_install(&ip_msdp_peer_sa_limit_cmd);
	edit_install(&ip_msdp_peer_ttl_threshold_cmd);
	edit_install(&ip_msdp_peer_default_peer_cmd);
	edit_install(&ip_msdp_mesh_group_member_cmd);
	edit_install(&ip_msdp_mesh_group_source_cmd);
	edit_install(&no_ip_msdp_mesh_group_cmd);
}
