// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that configure PIM for a whole VRF. */
#include "pimd-ext/cli/pim.h"

#include "pimd-ext/cli/pim_instance_clippy.c"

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

DEFPY_YANG(pim_register_rate, pim_register_rate_cmd,
	   "[no] <ip|ipv6>$af pim register-rate-limit ![(0-1000000)$rate]",
	   NO_STR AF_STR PIM_STR
	   "Limit the Registers of each flow that the RP does not stop\n"
	   "Packets a second, or 0 for no limit\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : rate_str, "register/rate-limit");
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

DEFPY_YANG(pim_ecmp, pim_ecmp_cmd,
	   "[no] <ip|ipv6>$af pim ecmp [rebalance$rebalance]",
	   NO_STR AF_STR PIM_STR
	   "Spread routes over paths of equal cost\n"
	   "Move a share of the existing routes to a path that is added\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_toggle(edit, !no, rebalance ? "ecmp/rebalance" : "ecmp");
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

DEFPY_YANG(pim_read_batch, pim_read_batch_cmd,
	   "[no] <ip|ipv6>$af pim packets ![(1-255)$most]",
	   NO_STR AF_STR PIM_STR
	   "Limit the messages that are read before other work has a turn\n"
	   "Messages\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_set(edit, no ? NULL : most_str, "read-batch");
	return edit_commit(edit);
}

void pim_instance_commands_init(void)
{
	edit_install(&pim_read_batch_cmd);
	edit_install(&pim_ssm_policy_cmd);
	edit_install(&pim_spt_switchover_cmd);
	edit_install(&pim_join_prune_interval_cmd);
	edit_install(&pim_keepalive_cmd);
	edit_install(&pim_register_times_cmd);
	edit_install(&pim_register_source_cmd);
	edit_install(&pim_register_rate_cmd);
	edit_install(&pim_register_accept_cmd);
	edit_install(&pim_assert_times_cmd);
	edit_install(&pim_ecmp_cmd);
	edit_install(&pim_limit_cmd);
}
