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
	{ "pim register-accept-list", "register/accept-policy" },
	{ "pim route-limit", "route-limit" },
	{ "pim unwanted-flow-limit", "unwanted-flow-limit" },
	{},
};

static const struct setting port_settings[] = {
	{ "pim drpriority", "dr-priority" },
	{ "pim propagation-delay", "propagation-delay" },
	{ "pim override-interval", "override-interval" },
	{ "pim allowed-neighbors prefix-list", "neighbor-policy" },
	{ "pim neighbor-limit", "neighbor-limit" },
	{ "multicast boundary", "boundary-policy" },
	{ "multicast boundary oil", "outgoing-boundary-policy" },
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
				clause->words, clause->value);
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
	const char *policy = tree_str(rp, "sm/policy-name");

	tree_each (range, rp, "sm/group-range")
		write_line(out, "pim rp", address,
			   { "", tree_str(range, ".") });
	if (policy || pim_rp_serves_all(tree_find(rp, "sm")))
		write_line(out, "pim rp", address, { "prefix-list", policy });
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
	const char *probe = tree_str(instance, "register/probe-time");
	const char *margin = tree_changed(instance, "assert/override-interval");

	tree_each (rp, instance, PIM_STATIC_RP(af, ""))
		write_rp(out, rp);
	write_modes(out, tree_find(instance, "sm"));
	write_settings(out, instance, instance_settings);
	if (probe || tree_changed(instance, "register/suppression-time"))
		write_line(out, "pim register-suppress-time",
			   { "",
			     tree_str(instance, "register/suppression-time") },
			   { "probe-time", probe });
	if (margin || tree_changed(instance, "assert/time"))
		write_line(out, "pim assert-time",
			   { "", tree_str(instance, "assert/time") },
			   { "override-interval", margin });
}

void pim_write(struct vty *vty, const struct lyd_node *root, const char *vrf)
{
	pim_family_each (family)
		write_instance(&(struct writer){ vty, "", family->keyword },
			       pim_instance(root, vrf, family), family->af);
}

static void write_periods(const struct writer *out, const struct lyd_node *port)
{
	const char *holdtime = tree_str(port, "hello-holdtime");
	const char *multiplier = tree_str(port, "hello-multiplier");
	const char *interval = tree_str(port, "jp-interval");

	if (holdtime || multiplier || tree_changed(port, "hello-interval"))
		write_line(out, "pim hello",
			   { "", tree_str(port, "hello-interval") },
			   { "", holdtime }, { "multiplier", multiplier });

	holdtime = tree_str(port, "jp-holdtime");
	multiplier = tree_str(port, "jp-multiplier");
	if (interval || holdtime || multiplier)
		write_line(out, "pim join-prune", { "interval", interval },
			   { "holdtime", holdtime },
			   { "multiplier", multiplier });
}

static void write_port(const struct writer *out, const struct lyd_node *port)
{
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
	write_settings(out, port, port_settings);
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
