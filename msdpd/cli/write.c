// SPDX-License-Identifier: GPL-2.0-or-later
/* The `ip msdp` lines of the running configuration. */
#include <zebra.h>

#include "msdpd/cli/cli.h"

/* A line that is printed, around the value, where the leaf is set. */
struct line {
	const char *path;
	const char *before;
	const char *after;
};

static const struct line global_lines[] = {
	{ "tcp-connection-source", "source interface", "" },
	{ "originating-rp/address", "originator-id", "" },
	{ "originating-rp/interface", "originator-id interface", "" },
	{ "sa-filter/in", "sa-filter", " in" },
	{ "sa-filter/out", "sa-filter", " out" },
	{ "sa-limit", "sa-limit", "" },
	{ "source-sa-limit", "source-sa-limit", "" },
	{ "ttl-threshold", "ttl-threshold", "" },
	{},
};

static const struct line peer_lines[] = {
	{ "peer-as", "remote-as", "" },
	{ "authentication/key-chain", "key-chain", "" },
	{ "timer/connect-retry-interval", "connect-retry", "" },
	{ "sa-filter/in", "sa-filter", " in" },
	{ "sa-filter/out", "sa-filter", " out" },
	{ "sa-limit", "sa-limit", "" },
	{ "ttl-threshold", "ttl-threshold", "" },
	{},
};

static void write_lines(struct vty *vty, const char *prefix,
			const struct lyd_node *node, const struct line *line)
{
	for (; line->path; line++) {
		const struct lyd_node *leaf = tree_find(node, line->path, NULL);

		if (leaf_is_set(leaf))
			vty_out(vty, "%s %s %s%s\n", prefix, line->before,
				as_word(lyd_get_value(leaf)), line->after);
	}
}

static void write_global_timers(struct vty *vty, const struct lyd_node *timer)
{
	const char *retry = tree_changed(timer, "connect-retry-interval");

	if (!retry && !tree_changed(timer, "keepalive-interval") &&
	    !tree_changed(timer, "holdtime-interval"))
		return;
	vty_out(vty, "ip msdp timers %s %s%s%s\n",
		tree_str(timer, "keepalive-interval"),
		tree_str(timer, "holdtime-interval"), retry ? " " : "",
		retry ? retry : "");
}

static void write_global(struct vty *vty, const struct lyd_node *global)
{
	if (!tree_bool(global, "enabled", true))
		vty_out(vty, "ip msdp shutdown\n");
	write_global_timers(vty, tree_find(global, "timer"));
	write_lines(vty, "ip msdp", global, global_lines);
	tree_each (group, global, "mesh-group")
		vty_out(vty, "ip msdp mesh-group %s source %s\n",
			as_word(tree_str(group, "name")),
			tree_str(group, "source"));
}

static void write_peer_settings(struct vty *vty, const char *prefix,
				const struct lyd_node *peer)
{
	const struct lyd_node *timer = tree_find(peer, "timer");

	if (!tree_bool(peer, "enabled", true))
		vty_out(vty, "%s shutdown\n", prefix);
	if (tree_str(peer, "authentication/crypto-algorithm"))
		vty_out(vty, "%s password %s\n", prefix,
			tree_str(peer, "authentication/key"));
	if (leaf_is_set(tree_find(timer, "keepalive-interval")) ||
	    leaf_is_set(tree_find(timer, "holdtime-interval")))
		vty_out(vty, "%s timers %s %s\n", prefix,
			tree_str(timer, "keepalive-interval"),
			tree_str(timer, "holdtime-interval"));
	if (tree_str(peer, "description"))
		vty_out(vty, "%s description %s\n", prefix,
			as_words(tree_str(peer, "description")));
	write_lines(vty, prefix, peer, peer_lines);

	if (tree_bool(peer, "default-peer", false))
		vty_out(vty, "%s default-peer\n", prefix);
}

/* What makes it a peer comes last, so that no session starts without its key.
 */
static void write_peer(struct vty *vty, const struct lyd_node *peer)
{
	const char *interface = tree_str(peer, "tcp-connection-source");
	const char *group = tree_str(peer, "mesh-group");
	const char *source = tree_str(peer, "source");
	char prefix[32];

	snprintf(prefix, sizeof(prefix), "ip msdp peer %s",
		 tree_str(peer, "address"));
	write_peer_settings(vty, prefix, peer);

	if (source)
		vty_out(vty, "%s source %s\n", prefix, source);
	else if (interface)
		vty_out(vty, "%s source interface %s\n", prefix,
			as_word(interface));
	else if (!group && !tree_bool(peer, "incomplete", false))
		vty_out(vty, "%s source auto\n", prefix);
	if (group)
		vty_out(vty, "ip msdp mesh-group %s member %s\n",
			as_word(group), tree_str(peer, "address"));
}

void msdp_cli_write(struct vty *vty, const struct lyd_node *root,
		    const char *vrf)
{
	const struct lyd_node *msdp = msdp_nb_container(root, vrf);
	const char *ssm_range = tree_str(msdp, "global/ssm-range");

	if (ssm_range)
		vty_out(vty, "ip pim ssm prefix-list %s\n", as_word(ssm_range));
	write_global(vty, tree_find(msdp, "global"));
	tree_each (peer, msdp, "peers/peer")
		write_peer(vty, peer);
	tree_each (entry, msdp, "global/default-peer")
		vty_out(vty, "ip msdp peer %s default-peer rp-policy %s\n",
			tree_str(entry, "peer-addr"),
			as_word(tree_str(entry, "prefix-policy")));
}

void msdp_cli_write_interface(struct vty *vty, const struct lyd_node *root,
			      const char *name)
{
	const struct lyd_node *boundary =
		tree_find(msdp_nb_container(root, VRF_DEFAULT_NAME),
			  "global/boundary[%s]", name);
	const char *both_ways = tree_str(boundary, "policy");
	const char *outgoing = tree_str(boundary, "outgoing-policy");

	if (both_ways)
		vty_out(vty, " ip multicast boundary %s\n", as_word(both_ways));
	if (outgoing)
		vty_out(vty, " ip multicast boundary oil %s\n",
			as_word(outgoing));
}
