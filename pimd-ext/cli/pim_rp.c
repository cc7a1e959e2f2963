// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that say how groups find their RPs. */
#include "pimd-ext/cli/pim.h"

#include "pimd-ext/cli/pim_rp_clippy.c"

#define RP_STR                                                                 \
	"Rendezvous point\n"                                                   \
	"Its IPv4 address\n"                                                   \
	"Its IPv6 address\n"
#define RANK_STR                                                               \
	"Win over any RP that a BSR announces\n"                               \
	"Rank among static RPs with equally long prefixes\n"                   \
	"The lowest wins\n"
#define SOURCE_STR                                                             \
	"The candidate's address\n"                                            \
	"Give it\n"                                                            \
	"An IPv4 address of this router\n"                                     \
	"An IPv6 address of this router\n"                                     \
	"Take the first routable one of an interface\n"                        \
	"The interface's name\n"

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

/* The model would clear them without a word. @prefix may be all zeroes. */
static void check_host_bits(struct edit *edit, const struct prefix *prefix)
{
	struct prefix masked = *prefix;

	if (prefix->family == AF_UNSPEC)
		return;
	apply_mask(&masked);
	if (!addr_equal(addr_from_prefix(&masked), addr_from_prefix(prefix)))
		edit_refuse(edit, "%s/%u has bits set beyond its length",
			    addr_str(addr_from_prefix(prefix)),
			    prefix->prefixlen);
}

/* These belong to the RP, and so to all of its lines. */
static void set_rank(struct edit *edit, bool override, const char *priority)
{
	edit_set(edit, override ? "true" : NULL, "sm/override");
	edit_set(edit, priority, "sm/priority");
}

DEFPY_YANG(pim_rp, pim_rp_cmd,
	   "[no] <ip|ipv6>$af pim rp <A.B.C.D|X:X::X:X>$rp [<A.B.C.D/M|X:X::X:X/M>$range] [{override$override|priority (0-255)$priority}]",
	   NO_STR AF_STR PIM_STR RP_STR
	   "The IPv4 groups that it serves; all if left out\n"
	   "The IPv6 groups that it serves; all if left out\n"
	   RANK_STR)
{
	struct edit *edit = edit_instance(vty, af);

	if (!edit_at_rp(edit, af, rp_str) || !check_family(edit, af, range_str))
		return edit_commit(edit);
	check_host_bits(edit, range);
	if (no) {
		remove_range(edit, range, pim_family_named(af)->all_groups);
	} else {
		add_range(edit, af, range_str);
		set_rank(edit, override, priority_str);
	}
	return edit_commit(edit);
}

DEFPY_YANG(pim_rp_policy, pim_rp_policy_cmd,
	   "[no] <ip|ipv6>$af pim rp <A.B.C.D|X:X::X:X>$rp prefix-list WORD$name [{override$override|priority (0-255)$priority}]",
	   NO_STR AF_STR PIM_STR RP_STR
	   "Serve the groups that a list permits\n" PIM_POLICY_STR RANK_STR)
{
	struct edit *edit = edit_instance(vty, af);
	const char *current;

	if (!edit_at_rp(edit, af, rp_str))
		return edit_commit(edit);
	current = tree_str(edit_find(edit, "sm"), "policy-name");
	if (!no) {
		spell_out_all_groups(edit, af);
		edit_set(edit, name, "sm/policy-name");
		set_rank(edit, override, priority_str);
	} else if (current && !strcmp(current, name)) {
		edit_delete(edit,
			    has_one_mapping(edit) ? "." : "sm/policy-name");
	}
	return edit_commit(edit);
}

DEFPY_YANG(pim_rp_failover, pim_rp_failover_cmd,
	   "[no] <ip|ipv6>$af pim rp failover",
	   NO_STR AF_STR PIM_STR
	   "Rendezvous point\n"
	   "Pass over a static RP that has no route; set it on all routers\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_toggle(edit, !no, "rp/failover");
	return edit_commit(edit);
}

DEFPY_YANG(pim_anycast_rp, pim_anycast_rp_cmd,
	   "[no] <ip|ipv6>$af pim anycast-rp <A.B.C.D|X:X::X:X>$rp <A.B.C.D|X:X::X:X>$member",
	   NO_STR AF_STR PIM_STR
	   "RPs that share an address, and copy Registers to each other\n"
	   "The shared IPv4 address\n"
	   "The shared IPv6 address\n"
	   "The IPv4 address of one member; list this router too\n"
	   "The IPv6 address of one member; list this router too\n")
{
	struct edit *edit = edit_instance(vty, af);

	if (check_family(edit, af, rp_str) &&
	    check_family(edit, af, member_str))
		edit_toggle(edit, !no,
			    PIM_ANYCAST_RPS(pim_family_named(af)->af,
					    "[%s][%s]"),
			    rp_str, member_str);
	return edit_commit(edit);
}

DEFPY_YANG(pim_embedded_rp, pim_embedded_rp_cmd,
	   "[no] ipv6 pim embedded-rp [<group-list$list ![WORD$name]|limit$limit ![(1-4294967295)$most]>]",
	   NO_STR IPV6_STR PIM_STR
	   "Use the RP that a group's address names\n"
	   "Only for the groups that a list permits\n" PIM_POLICY_STR
	   "Limit the number of such RPs\n"
	   "The most that there may be\n")
{
	struct edit *edit = edit_instance(vty, "ipv6");

	edit_at(edit, "rp/embedded-rp");
	if (list)
		edit_set(edit, no ? NULL : name, "policy-name");
	else if (limit)
		edit_set(edit, no ? NULL : most_str, "limit");
	else
		edit_toggle(edit, !no, "enabled");
	return edit_commit(edit);
}

DEFPY_YANG(pim_candidate_bsr, pim_candidate_bsr_cmd,
	   "[no] <ip|ipv6>$af pim bsr candidate-bsr [{scope <A.B.C.D/M|X:X::X:X/M>$scope|priority (0-255)$priority|hash-mask-length (0-128)$bits|source <address <A.B.C.D|X:X::X:X>$address|interface IFNAME$name>}]",
	   NO_STR AF_STR PIM_STR BSR_STR
	   "Stand for election as the BSR\n"
	   "Of an administrative scope zone\n"
	   "The zone's IPv4 groups\n"
	   "The zone's IPv6 scope S, as ff0S::/16\n"
	   "Priority in the election\n"
	   "The highest wins\n"
	   "Groups that agree in this many bits get the same RP\n"
	   "Bits\n" SOURCE_STR)
{
	const struct pim_family *family = pim_family_named(af);
	struct edit *edit = edit_instance(vty, af);

	check_host_bits(edit, scope);
	if (scope_str)
		edit_at(edit, "rp/bsr/scoped-candidate[%s]", scope_str);
	else
		edit_at(edit, "rp/bsr/bsr-candidate");
	edit_delete(edit, ".");
	if (no || !check_family(edit, af, address_str))
		return edit_commit(edit);

	if (!address_str && !name)
		edit_refuse(edit, "Add 'source address' or 'source interface'");
	edit_set(edit, name, "interface");
	edit_set(edit, address_str, PIM_PATH(family->af, "", "-address"));
	edit_set(edit, bits_str ? bits_str : family->hash_mask_length,
		 "hash-mask-length");
	edit_set(edit, priority_str, "priority");
	return edit_commit(edit);
}

static size_t count_offers(struct edit *edit)
{
	const struct lyd_node *candidate = edit_find(edit, ".");

	return tree_count(candidate, "group-range") +
	       !!tree_find(candidate, "policy-name");
}

/* As with a static RP, a line adds groups and takes none away. */
static void add_offer(struct edit *edit, const char *af, const char *range,
		      const char *policy)
{
	bool offered_all = edit_find(edit, ".") && !count_offers(edit);

	if (range || policy ? offered_all : count_offers(edit) > 0)
		edit_create(edit, "group-range[%s]",
			    pim_family_named(af)->all_groups);
	edit_create(edit, ".");
	if (range)
		edit_create(edit, "group-range[%s]", range);
	if (policy)
		edit_set(edit, policy, "policy-name");
}

/* With its last offer goes the candidacy, or it would be for all groups. */
static void remove_offer(struct edit *edit, const char *range,
			 const char *policy)
{
	const char *current = tree_str(edit_find(edit, "."), "policy-name");
	bool has_range = range && edit_find(edit, "group-range[%s]", range);
	bool has_policy = policy && current && !strcmp(policy, current);
	size_t named = has_range + has_policy;

	if ((!range && !policy) || (named && named == count_offers(edit))) {
		edit_delete(edit, ".");
		return;
	}
	if (has_range)
		edit_delete(edit, "group-range[%s]", range);
	if (has_policy)
		edit_delete(edit, "policy-name");
}

DEFPY_YANG(pim_candidate_rp, pim_candidate_rp_cmd,
	   "[no] <ip|ipv6>$af pim bsr candidate-rp {priority (0-255)$priority|group <A.B.C.D/M|X:X::X:X/M>$range|prefix-list WORD$policy|sparse-mode$sparse|source <address <A.B.C.D|X:X::X:X>$address|interface IFNAME$name>}",
	   NO_STR AF_STR PIM_STR BSR_STR
	   "Offer the BSR to be an RP\n"
	   "Rank among the RPs of a range\n"
	   "The lowest wins\n"
	   "For these groups, instead of all\n"
	   "IPv4 groups\n"
	   "IPv6 groups\n"
	   "For the prefixes that a list permits, instead of all\n"
	   PIM_POLICY_STR
	   "In sparse mode, which is the only one\n" SOURCE_STR)
{
	struct edit *edit = edit_instance(vty, af);

	if (!address_str && !name)
		edit_refuse(edit, "Add 'source address' or 'source interface'");
	if ((!address_str && !name) || !check_family(edit, af, address_str))
		return edit_commit(edit);

	check_host_bits(edit, range);
	if (name)
		edit_at(edit, PIM_CANDIDATE_RPS "interface[%s]", name);
	else
		edit_at(edit,
			PIM_PATH(pim_family_named(af)->af, PIM_CANDIDATE_RPS,
				 "-address[%s]"),
			address_str);
	if (no) {
		remove_offer(edit, range_str, policy);
	} else {
		add_offer(edit, af, range_str, policy);
		edit_set(edit, priority_str, "priority");
		edit_set(edit, sparse ? "ietf-pim-sm:rp-sm" : NULL, "mode");
	}
	return edit_commit(edit);
}

DEFPY_YANG(pim_bsr_interval, pim_bsr_interval_cmd,
	   "[no] <ip|ipv6>$af pim bsr [candidate-rp$candidate] interval ![(1-65535)$seconds]",
	   NO_STR AF_STR PIM_STR BSR_STR
	   "Offer the BSR to be an RP\n"
	   "Time between messages\n"
	   "Seconds\n")
{
	struct edit *edit = edit_instance(vty, af);

	edit_at(edit, "rp/bsr");
	edit_set(edit, no ? NULL : seconds_str,
		 candidate ? "advertisement-interval" : "bootstrap-interval");
	return edit_commit(edit);
}

DEFPY_YANG(pim_bsr_guard, pim_bsr_guard_cmd,
	   "[no] <ip|ipv6>$af pim bsr <rp-accept-list$list ![WORD$name]|mapping-limit ![(1-4294967295)$most]>",
	   NO_STR AF_STR PIM_STR BSR_STR
	   "As BSR, take on only the candidate RPs that a list permits\n"
	   PIM_POLICY_STR
	   "Limit the mappings that are learnt, or collected as BSR\n"
	   "The most that there may be\n")
{
	struct edit *edit = edit_instance(vty, af);

	if (list)
		edit_set(edit, no ? NULL : name, "rp/bsr/rp-accept-policy");
	else
		edit_set(edit, no ? NULL : most_str, "rp/bsr/mapping-limit");
	return edit_commit(edit);
}

void pim_rp_commands_init(void)
{
	edit_install(&pim_rp_cmd);
	edit_install(&pim_rp_policy_cmd);
	edit_install(&pim_rp_failover_cmd);
	edit_install(&pim_anycast_rp_cmd);
	edit_install(&pim_embedded_rp_cmd);
	edit_install(&pim_candidate_bsr_cmd);
	edit_install(&pim_candidate_rp_cmd);
	edit_install(&pim_bsr_interval_cmd);
	edit_install(&pim_bsr_guard_cmd);
}
