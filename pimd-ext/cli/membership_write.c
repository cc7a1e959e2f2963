// SPDX-License-Identifier: GPL-2.0-or-later
/* The lines of the running configuration, which membership_config.c reads. */
#include "pimd-ext/cli/membership.h"

struct writer {
	struct vty *vty;
	/* What each line begins with. */
	const char *start;
};

/* These commands are named after their leaves. */
static void write_values(const struct writer *out, const struct lyd_node *node,
			 const char *const *leaves)
{
	for (; *leaves; leaves++) {
		const char *value = tree_changed(node, *leaves);

		if (value)
			vty_out(out->vty, "%s %s %s\n", out->start, *leaves,
				as_word(value));
	}
}

static void write_if(const struct writer *out, bool condition,
		     const char *words)
{
	if (condition)
		vty_out(out->vty, "%s %s\n", out->start, words);
}

static void write_tenths(const struct writer *out, const struct lyd_node *level,
			 const char *in_seconds, const char *in_tenths)
{
	unsigned int tenths = tree_uint(level, in_tenths, 0);

	if (!tenths && tree_changed(level, in_seconds))
		tenths = 10 * tree_uint(level, in_seconds, 0);
	if (tenths)
		vty_out(out->vty, "%s %s %u\n", out->start, in_seconds, tenths);
}

static void write_timers(const struct writer *out, const struct lyd_node *level)
{
	write_tenths(out, level, "query-max-response-time",
		     "query-max-response-time-deciseconds");
	write_values(out, level,
		     MGMT_LIST("query-interval", "robustness-variable",
			       "last-member-query-count"));
	write_tenths(out, level, "last-member-query-interval",
		     "last-member-query-interval-deciseconds");
}

static void write_instance(struct vty *vty, const struct lyd_node *root,
			   const char *vrf, int family)
{
	const struct writer out = { vty, family == AF_INET ? "ip igmp"
							   : "ipv6 mld" };
	const struct writer as_global = { vty, family == AF_INET
						       ? "ip igmp global"
						       : "ipv6 mld global" };
	const struct lyd_node *tree = membership_tree(root, vrf, family);
	const struct lyd_node *global = tree_find(tree, "global");
	const struct lyd_node *all = tree_find(tree, "interfaces");
	unsigned int newest = membership_version_of(family, DIALECT_IGMP3_MLD2);
	unsigned int version = tree_uint(all, "version", newest);
	bool alert = tree_bool(all, "require-router-alert", true);

	if (!tree)
		return;
	write_if(&as_global, !tree_bool(global, "enabled", true), "shutdown");
	write_values(&out, global, MGMT_LIST("max-entries", "watermark-warn"));
	write_values(&as_global, global, MGMT_LIST("max-groups"));
	write_values(&out, all, MGMT_LIST("max-groups-per-interface"));

	/* These two have the commands' defaults, not the model's. */
	if (version != newest)
		vty_out(vty, "%s version %u\n", as_global.start, version);
	write_if(&as_global, alert && family == AF_INET,
		 tree_find(all, "require-router-alert")
			 ? "require-router-alert"
			 : "require-router-alert auto");
	write_if(&as_global, !alert && family == AF_INET6,
		 "require-router-alert disable");
	write_timers(&as_global, all);
}

void membership_write(struct vty *vty, const struct lyd_node *root,
		      const char *vrf)
{
	write_instance(vty, root, vrf, AF_INET);
	write_instance(vty, root, vrf, AF_INET6);
}

/* Also spells out the model's exception for IGMPv1, which commands lack. */
static void write_alert(const struct writer *out,
			const struct lyd_node *interface)
{
	bool required = membership_tree_settings(interface, VRF_DEFAULT_NAME)
				.require_router_alert;

	write_if(out,
		 tree_find(interface, "require-router-alert") ||
			 required != tree_bool(interface,
					       "../require-router-alert", true),
		 required ? "require-router-alert"
			  : "require-router-alert disable");
}

/* The source is left out where the model has a word for it. */
static void write_entry(const struct writer *out, const char *command,
			const char *subject, const char *source)
{
	vty_out(out->vty, "%s %s %s", out->start, command, as_word(subject));
	if (!strmatch(source, "*") && !strmatch(source, "policy"))
		vty_out(out->vty, " %s", source);
	vty_out(out->vty, "\n");
}

static void write_lists(const struct writer *out,
			const struct lyd_node *interface)
{
	tree_each (entry, interface, "ssm-map")
		write_entry(out, "ssm-map",
			    tree_str(entry, "ssm-map-group-policy"),
			    tree_str(entry, "ssm-map-source-addr"));
	tree_each (entry, interface, "join-group")
		write_entry(out, "join", tree_str(entry, "."), "*");
	tree_each (entry, interface, "join-source-group")
		write_entry(out, "join", tree_str(entry, "group-addr"),
			    tree_str(entry, "source-addr"));
	tree_each (entry, interface, "static-group")
		write_entry(out, "static-group", tree_str(entry, "group-addr"),
			    tree_str(entry, "source-addr"));
}

static void write_interface(struct vty *vty, const struct lyd_node *root,
			    int family, const char *name)
{
	static const char *const modes[] = {
		"immediate-leave",
		"explicit-tracking",
		"lite-exclude-filter",
		"verify-source-subnet",
	};
	const struct writer out = { vty, family == AF_INET ? " ip igmp"
							   : " ipv6 mld" };
	const struct lyd_node *interface =
		tree_find(membership_tree(root, VRF_DEFAULT_NAME, family),
			  "interfaces/interface[%s]", name);

	if (!interface)
		return;
	vty_out(vty, "%s\n", out.start);
	write_if(&out, !tree_bool(interface, "enabled", true), "shutdown");
	write_values(&out, interface, MGMT_LIST("version"));
	write_timers(&out, interface);
	write_alert(&out, interface);
	write_values(&out, interface,
		     MGMT_LIST("max-groups", "max-group-sources",
			       "group-policy", "source-policy"));
	for (size_t i = 0; i < array_size(modes); i++)
		write_if(&out, tree_bool(interface, modes[i], false), modes[i]);
	write_lists(&out, interface);
}

void membership_write_interface(struct vty *vty, const struct lyd_node *root,
				const char *name)
{
	write_interface(vty, root, AF_INET, name);
	write_interface(vty, root, AF_INET6, name);
}
