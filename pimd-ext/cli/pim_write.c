// SPDX-License-Identifier: GPL-2.0-or-later
/* PIM's lines in the running configuration. */
#include "pimd-ext/cli/pim.h"

/* A command that is some words and then the value of one leaf. */
struct setting {
	const char *words;
	const char *path;
};

static const struct setting instance_settings[] = {
	{ "pim join-prune-interval", "jp-interval" },
	{ "pim keep-alive-timer", "keepalive-period" },
	{ "pim rp keep-alive-timer", "rp-keepalive-period" },
	{ "pim register-source", "register/source-address" },
	{ "pim register-rate-limit", "register/rate-limit" },
	{ "pim register-accept-list", "register/accept-policy" },
	{ "pim bsr interval", "rp/bsr/bootstrap-interval" },
	{ "pim bsr candidate-rp interval", "rp/bsr/advertisement-interval" },
	{ "pim bsr rp-accept-list", "rp/bsr/rp-accept-policy" },
	{ "pim bsr mapping-limit", "rp/bsr/mapping-limit" },
	{ "pim embedded-rp group-list", "rp/embedded-rp/policy-name" },
	{ "pim embedded-rp limit", "rp/embedded-rp/limit" },
	{ "pim graceful-restart duration", "graceful-restart/duration" },
	{ "pim packets", "read-batch" },
	{ "pim route-limit", "route-limit" },
	{ "pim unwanted-flow-limit", "unwanted-flow-limit" },
	{},
};

/* These have no value: the node is there or not. */
static const struct setting instance_switches[] = {
	{ "pim rp failover", "rp/failover" },
	{ "pim embedded-rp", "rp/embedded-rp/enabled" },
	{ "pim ecmp", "ecmp" },
	{ "pim ecmp rebalance", "ecmp/rebalance" },
	{},
};

static const struct setting port_settings[] = {
	{ "pim drpriority", "dr-priority" },
	{ "pim use-source", "primary-address" },
	{ "pim propagation-delay", "propagation-delay" },
	{ "pim override-interval", "override-interval" },
	{ "pim allowed-neighbors prefix-list", "neighbor-policy" },
	{ "pim neighbor-limit", "neighbor-limit" },
	{ "multicast boundary", "boundary-policy" },
	{ "multicast boundary oil", "outgoing-boundary-policy" },
	{ "multicast router-discovery-interval", "router-discovery/interval" },
	{},
};

/* The words of a line: a keyword with each value. NULL values drop out. */
struct clause {
	const char *words;
	const char *value;
};

/* Where lines go, and how they begin. */
struct writer {
	struct vty *vty;
	const char *indent;
	const char *af;
};

#define write_line(out, words, ...)                                            \
	write_clauses(out, words,                                              \
		      (const struct clause[]){ __VA_ARGS__ __VA_OPT__(, ){} })

static void write_clauses(const struct writer *out, const char *words,
			  const struct clause *clause)
{
	vty_out(out->vty, "%s%s %s", out->indent, out->af, words);
	for (; clause->words; clause++)
		if (clause->value)
			vty_out(out->vty, "%s%s %s", *clause->words ? " " : "",
				clause->words, as_word(clause->value));
	vty_out(out->vty, "\n");
}

static void write_settings(const struct writer *out,
			   const struct lyd_node *node,
			   const struct setting *setting)
{
	for (; setting->words; setting++) {
		const char *value = tree_changed(node, setting->path);

		if (value)
			write_line(out, setting->words, { "", value });
	}
}

static void write_rp(const struct writer *out, const struct lyd_node *rp)
{
	const struct clause address = { "", tree_str(rp, "rp-address") };
	const struct clause override = { "", tree_changed(rp, "sm/override")
						     ? "override"
						     : NULL };
	const struct clause priority = { "priority",
					 tree_changed(rp, "sm/priority") };
	const char *policy = tree_str(rp, "sm/policy-name");

	tree_each (range, rp, "sm/group-range")
		write_line(out, "pim rp", address, { "", tree_str(range, ".") },
			   override, priority);
	if (policy || pim_rp_serves_all(tree_find(rp, "sm")))
		write_line(out, "pim rp", address, { "prefix-list", policy },
			   override, priority);
}

static void write_candidate_bsr(const struct writer *out,
				const struct lyd_node *node, const char *scope,
				int af)
{
	const char *bits = tree_str(node, "hash-mask-length");

	if (!strcmp(bits, pim_family(af)->hash_mask_length))
		bits = NULL;
	write_line(out, "pim bsr candidate-bsr", { "scope", scope },
		   { "priority", tree_changed(node, "priority") },
		   { "hash-mask-length", bits },
		   { "source address",
		     tree_str(node, PIM_PATH(af, "", "-address")) },
		   { "source interface", tree_str(node, "interface") });
}

static void write_candidate_rp(const struct writer *out,
			       const struct lyd_node *node,
			       struct clause source)
{
	const struct clause priority = { "priority",
					 tree_changed(node, "priority") };
	const struct clause mode = { "", tree_find(node, "mode") ? "sparse-mode"
								 : NULL };
	const char *policy = tree_str(node, "policy-name");

	tree_each (range, node, "group-range")
		write_line(out, "pim bsr candidate-rp", priority, source,
			   { "group", tree_str(range, ".") }, mode);
	if (policy || !tree_count(node, "group-range"))
		write_line(out, "pim bsr candidate-rp", priority, source,
			   { "prefix-list", policy }, mode);
}

static void write_candidates(const struct writer *out,
			     const struct lyd_node *bsr, int af)
{
	const struct lyd_node *unscoped = tree_find(bsr, "bsr-candidate");

	if (unscoped)
		write_candidate_bsr(out, unscoped, NULL, af);
	tree_each (entry, bsr, "scoped-candidate")
		write_candidate_bsr(out, entry, tree_str(entry, "scope"), af);
	tree_each (entry, bsr, "rp-candidate/interface")
		write_candidate_rp(out, entry,
				   (struct clause){ "source interface",
						    tree_str(entry, "name") });
	tree_each (entry, bsr, PIM_PATH(af, "rp-candidate/", "-address"))
		write_candidate_rp(
			out, entry,
			(struct clause){ "source address",
					 tree_str(entry, "address") });
}

static void write_modes(const struct writer *out, const struct lyd_node *sm)
{
	const char *range = tree_str(sm, "ssm/range-policy");
	const struct lyd_node *never = tree_find(sm, "asm/spt-switch/infinity");

	if (range)
		write_line(out, "pim ssm", { "prefix-list", range });
	else if (tree_find(sm, "ssm"))
		write_line(out, "pim ssm default-range");
	if (never)
		write_line(out, "pim spt-switchover infinity-and-beyond",
			   { "prefix-list", tree_str(never, "policy-name") });
}

static void write_instance(const struct writer *out,
			   const struct lyd_node *instance, int af)
{
	const char *suppression = tree_str(instance,
					   "register/suppression-time");
	const char *probe = tree_str(instance, "register/probe-time");
	const char *margin = tree_changed(instance, "assert/override-interval");

	tree_each (rp, instance, PIM_STATIC_RP(af, ""))
		write_rp(out, rp);
	tree_each (member, instance, PIM_ANYCAST_RPS(af, ""))
		write_line(out, "pim anycast-rp",
			   { "", tree_str(member, "anycast-address") },
			   { "", tree_str(member, "rp-address") });
	write_candidates(out, tree_find(instance, "rp/bsr"), af);
	for (const struct setting *at = instance_switches; at->words; at++)
		if (tree_count(instance, at->path))
			write_line(out, at->words);
	write_modes(out, tree_find(instance, "sm"));
	write_settings(out, instance, instance_settings);
	if (!tree_bool(instance, "send-v6-secondary", true))
		vty_out(out->vty, "no ip pim send-v6-secondary\n");
	if (tree_find(instance, "graceful-restart/enabled"))
		write_line(out,
			   tree_bool(instance, "graceful-restart/enabled", true)
				   ? "pim graceful-restart enable"
				   : "pim graceful-restart disable");
	if (suppression)
		write_line(out, "pim register-suppress-time",
			   { "", suppression }, { "probe-time", probe });
	if (margin || tree_changed(instance, "assert/time"))
		write_line(out, "pim assert-time",
			   { "", tree_str(instance, "assert/time") },
			   { "override-interval", margin });
}

static void write_restart(struct vty *vty, const struct lyd_node *restart)
{
	const char *duration = tree_changed(restart, "duration");

	if (!tree_bool(restart, "enabled", true))
		vty_out(vty, "graceful-restart pim disable\n");
	if (duration)
		vty_out(vty, "graceful-restart pim duration %s\n", duration);
}

void pim_write(struct vty *vty, const struct lyd_node *root, const char *vrf)
{
	if (vrf_name_is_default(vrf))
		write_restart(vty,
			      tree_find(root, PIM_ROOT "/graceful-restart"));
	pim_family_each (family)
		write_instance(&(struct writer){ vty, "", family->keyword },
			       pim_instance(root, vrf, family), family->af);
}

/* Ends a line that would otherwise turn PIM on when it is read back. */
static struct clause inactive(const struct lyd_node *port)
{
	return (struct clause){ "", tree_find(port, "sm") ? NULL : "inactive" };
}

static void write_periods(const struct writer *out, const struct lyd_node *port)
{
	const char *holdtime = tree_str(port, "hello-holdtime");
	const char *multiplier = tree_str(port, "hello-multiplier");
	const char *interval = tree_str(port, "jp-interval");

	if (holdtime || multiplier || tree_changed(port, "hello-interval"))
		write_line(out, "pim hello",
			   { "", tree_str(port, "hello-interval") },
			   { "", holdtime }, { "multiplier", multiplier },
			   inactive(port));

	holdtime = tree_str(port, "jp-holdtime");
	multiplier = tree_str(port, "jp-multiplier");
	if (interval || holdtime || multiplier)
		write_line(out, "pim join-prune", { "interval", interval },
			   { "holdtime", holdtime },
			   { "multiplier", multiplier });
}

static void write_static_route(const struct writer *out,
			       const struct lyd_node *route)
{
	const char *source = tree_str(route, "source");

	write_line(out, "mroute", { "", tree_str(route, "outgoing-interface") },
		   { "", tree_str(route, "group") },
		   { "", strcmp(source, "*") ? source : NULL });
}

static void write_port(const struct writer *out, const struct lyd_node *port)
{
	const char *profile = tree_str(port, "bfd/profile");

	if (tree_find(port, "sm"))
		write_line(out, "pim");
	if (tree_find(port, "sm/passive"))
		write_line(out, "pim passive");
	write_periods(out, port);
	if (tree_bool(port, "tracking-support", false))
		write_line(out, "pim tracking-support");
	if (!tree_bool(port, "bootstrap", true))
		vty_out(out->vty, " no %s pim bsm\n", out->af);
	if (!tree_bool(port, "unicast-bootstrap", true))
		vty_out(out->vty, " no %s pim unicast-bsm\n", out->af);
	if (!tree_bool(port, "router-discovery/enabled", true))
		vty_out(out->vty, " no %s multicast router-discovery\n",
			out->af);
	if (tree_bool(port, "bfd/enabled", false))
		write_line(out, "pim bfd", inactive(port));
	if (profile)
		write_line(out, "pim bfd profile", { "", profile },
			   inactive(port));
	write_settings(out, port, port_settings);
	tree_each (route, port, "static-route")
		write_static_route(out, route);
}

void pim_write_interface(struct vty *vty, const struct lyd_node *root,
			 const char *name)
{
	const struct lyd_node *interface = tree_find(root, PIM_INTERFACE "[%s]",
						     name);

	pim_family_each (family)
		write_port(&(struct writer){ vty, " ", family->keyword },
			   tree_find(interface, "address-family[%s]",
				     family->identity));
}
