// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that configure PIM for a whole VRF. */
#include "pimd-ext/cli/pim.h"

#include "lib/mgmt/edit.h"

#include "pimd-ext/cli/pim_instance_clippy.c"

#define RP_STR                                                                 \
	"Rendezvous point\n"                                                   \
	"Its IPv4 address\n"                                                   \
	"Its IPv6 address\n"

struct edit *edit_instance(struct vty *vty, const char *af)
{
	struct edit *edit = edit_begin(vty);
	const char *vrf = edit_vrf(edit);

	edit_at(edit, PIM_ROOT);
	if (!vrf_name_is_default(vrf))
		edit_at(edit, "vrf[%s]", vrf);
	edit_at(edit, "address-family[%s]", pim_family_named(af)->identity);
	return edit;
}

/* @text is an address or a prefix that the parser has let through. */
static bool check_family(struct edit *edit, const char *af, const char *text)
{
	const struct pim_family *family = pim_family_named(af);

	if (!text || (strchr(text, ':') ? AF_INET6 : AF_INET) == family->af)
		return true;
	edit_refuse(edit, "'%s pim' is for %s, which %s is not", af,
		    family->name, text);
	return false;
}

static bool edit_at_rp(struct edit *edit, const char *af, const char *address)
{
	if (!check_family(edit, af, address))
		return false;
	edit_at(edit, PIM_STATIC_RP(pim_family_named(af)->af, "[%s]"), address);
	return true;
}

/* An RP that served all groups for want of any range goes on doing so. */
static void spell_out_all_groups(struct edit *edit, const char *af)
{
	if (pim_rp_serves_all(edit_find(edit, "sm")))
		edit_create(edit, "sm/group-range[%s]",
			    pim_family_named(af)->all_groups);
}

/* With its last range or policy goes the RP, or it would serve all groups. */
static bool has_one_mapping(struct edit *edit)
{
	const struct lyd_node *sm = edit_find(edit, "sm");

	return tree_count(sm, "group-range") + !!tree_find(sm, "policy-name") ==
	       1;
}

static void add_range(struct edit *edit, const char *af, const char *range)
{
	const struct lyd_node *sm = edit_find(edit, "sm");

	if (range) {
		spell_out_all_groups(edit, af);
		edit_create(edit, "sm/group-range[%s]", range);
	} else if (!sm) {
		edit_create(edit, "sm");
	} else if (!pim_rp_serves_all(sm)) {
		edit_create(edit, "sm/group-range[%s]",
			    pim_family_named(af)->all_groups);
	}
}

static void remove_range(struct edit *edit, const struct prefix *range,
			 const char *all_groups)
{
	char text[PREFIX_STRLEN];

	if (range->family == AF_UNSPEC)
		strlcpy(text, all_groups, sizeof(text));
	else
		prefix2str(range, text, sizeof(text));

	if (pim_rp_serves_all(edit_find(edit, "sm"))) {
		if (!strcmp(text, all_groups))
			edit_delete(edit, ".");
	} else if (edit_find(edit, "sm/group-range[%s]", text) &&
		   has_one_mapping(edit)) {
		edit_delete(edit, ".");
	} else {
		edit_delete(edit, "sm/group-range[%s]", text);
	}
}

static bool has_host_bits(const struct prefix *prefix)
{
	struct prefix masked = *prefix;

	apply_mask(&masked);
	return !addr_equal(addr_from_prefix(&masked), addr_from_prefix(prefix));
}

DEFPY_YANG(pim_rp, pim_rp_cmd,
	   "[no] <ip|ipv6>$af pim rp <A.B.C.D|X:X::X:X>$rp [<A.B.C.D/M|X:X::X:X/M>$range]",
	   NO_STR AF_STR PIM_STR RP_STR
	   "The IPv4 groups that it serves; all if left out\n"
	   "The IPv6 groups that it serves; all if left out\n")
{
	struct edit *edit = edit_instance(vty, af);

	if (!edit_at_rp(edit, af, rp_str) || !check_family(edit, af, range_str))
		return edit_commit(edit);
	if (range_str && has_host_bits(range))
		edit_refuse(edit, "%s has bits set beyond its length",
			    range_str);
	else if (no)
		remove_range(edit, range, pim_family_named(af)->all_groups);
	else
		add_range(edit, af, range_str);
	return edit_commit(edit);
}

DEFPY_YANG(pim_rp_policy, pim_rp_policy_cmd,
	   "[no] <ip|ipv6>$af pim rp <A.B.C.D|X:X::X:X>$rp prefix-list WORD$name",
	   NO_STR AF_STR PIM_STR RP_STR
	   "Serve the groups that a list permits\n" PIM_POLICY_STR)
{
	struct edit *edit = edit_instance(vty, af);
	const char *current;

	if (!edit_at_rp(edit, af, rp_str))
		return edit_commit(edit);
	current = tree_str(edit_find(edit, "sm"), "policy-name");
	if (!no) {
		spell_out_all_groups(edit, af);
		edit_set(edit, name, "sm/policy-name");
	} else if (current && !strcmp(current, name)) {
		edit_delete(edit,
			    has_one_mapping(edit) ? "." : "sm/policy-name");
	}
	return edit_commit(edit);
}

DEFPY_YANG(pim_ssm_policy, pim_ssm_policy_cmd,
	   "[no] <ip|ipv6>$af pim ssm <prefix-list ![WORD$name]|default-range>",
	   NO_STR AF_STR PIM_STR
	   "Source-specific multicast\n"
	   "For the groups that a list permits\n" PIM_POLICY_STR
	   "For 232.0.0.0/8 or FF3x::/32, as without this command\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_toggle(edit, !no, "sm/ssm");
	if (!no)
		edit_set(edit, name, "sm/ssm/range-policy");
	return edit_commit(edit);
}

DEFPY_YANG(pim_spt_switchover, pim_spt_switchover_cmd,
	   "[no] <ip|ipv6>$af pim spt-switchover infinity-and-beyond [prefix-list WORD$name]",
	   NO_STR AF_STR PIM_STR
	   "When a last hop switches to the source tree\n"
	   "Never\n"
	   "Only for the groups that a list permits\n" PIM_POLICY_STR)
{
	struct edit *edit = edit_instance(vty, af);

	edit_at(edit, "sm/asm/spt-switch");
	edit_toggle(edit, !no, "infinity");
	if (!no)
		edit_set(edit, name, "infinity/policy-name");
	return edit_commit(edit);
}

DEFPY_YANG(pim_join_prune_interval, pim_join_prune_interval_cmd,
	   "[no] <ip|ipv6>$af pim join-prune-interval ![(1-65535)$seconds]",
	   NO_STR AF_STR PIM_STR
	   "Time between Join/Prune messages\n"
	   "Seconds\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : seconds_str, "jp-interval");
	return edit_commit(edit);
}

DEFPY_YANG(pim_keepalive, pim_keepalive_cmd,
	   "[no] <ip|ipv6>$af pim [rp$rp] keep-alive-timer ![(1-65535)$seconds]",
	   NO_STR AF_STR PIM_STR
	   "Rendezvous point\n"
	   "How long a silent source is remembered\n"
	   "Seconds\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : seconds_str,
		 rp ? "rp-keepalive-period" : "keepalive-period");
	return edit_commit(edit);
}

DEFPY_YANG(pim_register_times, pim_register_times_cmd,
	   "[no] <ip|ipv6>$af pim register-suppress-time ![(1-65535)$seconds [probe-time (1-32767)$probe]]",
	   NO_STR AF_STR PIM_STR
	   "How long a Register-Stop holds\n"
	   "Seconds\n"
	   "How long a Null-Register waits for the next Register-Stop\n"
	   "Seconds, less than half of the suppression time\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : seconds_str, "register/suppression-time");
	edit_set(edit, no ? NULL : probe_str, "register/probe-time");
	return edit_commit(edit);
}

DEFPY_YANG(pim_register_source, pim_register_source_cmd,
	   "[no] <ip|ipv6>$af pim register-source ![<A.B.C.D|X:X::X:X>$source]",
	   NO_STR AF_STR PIM_STR
	   "Send Registers from this address\n"
	   "An IPv4 address of this router\n"
	   "An IPv6 address of this router\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : source_str, "register/source-address");
	return edit_commit(edit);
}

DEFPY_YANG(pim_register_accept, pim_register_accept_cmd,
	   "[no] <ip|ipv6>$af pim register-accept-list ![WORD$name]",
	   NO_STR AF_STR PIM_STR
	   "As RP, take Registers only for the sources that a list permits\n"
	   PIM_POLICY_STR)
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : name, "register/accept-policy");
	return edit_commit(edit);
}

DEFPY_YANG(pim_assert_times, pim_assert_times_cmd,
	   "[no] <ip|ipv6>$af pim assert-time ![(2-65535)$seconds [override-interval (1-65534)$margin]]",
	   NO_STR AF_STR PIM_STR
	   "How long the loser of an Assert stays silent\n"
	   "Seconds\n"
	   "How much sooner the winner repeats its Assert\n"
	   "Seconds, less than the assert time\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : seconds_str, "assert/time");
	edit_set(edit, no ? NULL : margin_str, "assert/override-interval");
	return edit_commit(edit);
}

DEFPY_YANG(pim_limit, pim_limit_cmd,
	   "[no] <ip|ipv6>$af pim <route-limit$routes|unwanted-flow-limit> ![(1-4294967295)$most]",
	   NO_STR AF_STR PIM_STR
	   "Limit the routes that other routers and data packets can create\n"
	   "Limit the kernel entries that only discard unwanted flows\n"
	   "The most that there may be\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : most_str,
		 routes ? "route-limit" : "unwanted-flow-limit");
	return edit_commit(edit);
}

void pim_instance_commands_init(void)
{
	edit_install(&pim_rp_cmd);
	edit_install(&pim_rp_policy_cmd);
	edit_install(&pim_ssm_policy_cmd);
	edit_install(&pim_spt_switchover_cmd);
	edit_install(&pim_join_prune_interval_cmd);
	edit_install(&pim_keepalive_cmd);
	edit_install(&pim_register_times_cmd);
	edit_install(&pim_register_source_cmd);
	edit_install(&pim_register_accept_cmd);
	edit_install(&pim_assert_times_cmd);
	edit_install(&pim_limit_cmd);
}
