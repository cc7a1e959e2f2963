// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands that configure the speaker as a whole. */
#include <zebra.h>

#include "msdpd/cli/cli.h"

#ifndef VTYSH_EXTRACT_PL
#include "msdpd/cli/global_clippy.c"
#endif

struct edit *msdp_edit_begin(struct vty *vty)
{
	struct edit *edit = edit_begin(vty);

	edit_at_protocol(edit, MSDP_TYPE);
	edit_at(edit, "ietf-msdp:msdp");
	return edit;
}

static struct edit *global_edit_begin(struct vty *vty)
{
	struct edit *edit = msdp_edit_begin(vty);

	edit_at(edit, "global");
	return edit;
}

static int set_global(struct vty *vty, bool no, const char *value,
		      const char *leaf)
{
	struct edit *edit = global_edit_begin(vty);

	edit_set(edit, no ? NULL : value, leaf, NULL);
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_timers, ip_msdp_timers_cmd,
	   "[no] ip msdp timers ![(1-65535)$keepalive (1-65535)$hold [(0-65535)$retry]]",
	   NO_STR IP_MSDP_HELP TIMERS_HELP
	   "Seconds between attempts to connect\n")
{
	struct edit *edit = global_edit_begin(vty);

	edit_set(edit, no ? NULL : keepalive_str, "timer/keepalive-interval");
	edit_set(edit, no ? NULL : hold_str, "timer/holdtime-interval");
	edit_set(edit, no ? NULL : retry_str, "timer/connect-retry-interval");
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_shutdown, ip_msdp_shutdown_cmd,
	   "[no] ip msdp shutdown",
	   NO_STR IP_MSDP_HELP "Disable every peer\n")
{
	return set_global(vty, no, "false", "enabled");
}

DEFPY_YANG(ip_msdp_source, ip_msdp_source_cmd,
	   "[no] ip msdp source ![interface IFNAME$name]",
	   NO_STR IP_MSDP_HELP
	   "The local address for peers that have no source of their own\n"
	   "Take it from an interface\n"
	   "The interface's name\n")
{
	return set_global(vty, no, name, "tcp-connection-source");
}

DEFPY_YANG(ip_msdp_originator_id, ip_msdp_originator_id_cmd,
	   "[no] ip msdp originator-id ![<A.B.C.D$address|interface IFNAME$name>]",
	   NO_STR IP_MSDP_HELP
	   "The RP address in the SAs that this router originates\n"
	   "The address\n"
	   "Take it from an interface\n"
	   "The interface's name\n")
{
	struct edit *edit = global_edit_begin(vty);

	edit_set(edit, no ? NULL : address_str, "originating-rp/address");
	edit_set(edit, no ? NULL : name, "originating-rp/interface");
	return edit_commit(edit);
}

DEFPY_YANG(ip_msdp_sa_filter, ip_msdp_sa_filter_cmd,
	   "[no] ip msdp sa-filter WORD$name <in$in|out>",
	   NO_STR IP_MSDP_HELP FILTER_HELP)
{
	return set_global(vty, no, name, in ? "sa-filter/in" : "sa-filter/out");
}

DEFPY_YANG(ip_msdp_sa_limit, ip_msdp_sa_limit_cmd,
	   "[no] ip msdp sa-limit ![(0-4294967295)$limit]",
	   NO_STR IP_MSDP_HELP
	   "Limit the SA entries that are learned from all peers\n"
	   "Entries, or 0 for no limit\n")
{
	return set_global(vty, no, limit_str, "sa-limit");
}

DEFPY_YANG(ip_msdp_source_sa_limit, ip_msdp_source_sa_limit_cmd,
	   "[no] ip msdp source-sa-limit ![(0-4294967295)$limit]",
	   NO_STR IP_MSDP_HELP
	   "Limit the SA entries of any one source, local or learned\n"
	   "Entries, or 0 for no limit\n")
{
	return set_global(vty, no, limit_str, "source-sa-limit");
}

DEFPY_YANG(ip_msdp_ttl_threshold, ip_msdp_ttl_threshold_cmd,
	   "[no] ip msdp ttl-threshold ![(1-255)$ttl]",
	   NO_STR IP_MSDP_HELP TTL_THRESHOLD_HELP)
{
	return set_global(vty, no, ttl_str, "ttl-threshold");
}

void msdp_cli_global_init(void)
{
	edit_install(&ip_msdp_timers_cmd);
	edit_install(&ip_msdp_shutdown_cmd);
	edit_install(&ip_msdp_source_cmd);
	edit_install(&ip_msdp_originator_id_cmd);
	edit_install(&ip_msdp_sa_filter_cmd);
	edit_install(&ip_msdp_sa_limit_cmd);
	edit_install(&ip_msdp_source_sa_limit_cmd);
	edit_install(&ip_msdp_ttl_threshold_cmd);
}
