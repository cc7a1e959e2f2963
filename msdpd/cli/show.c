// SPDX-License-Identifier: GPL-2.0-or-later
/* `show ip msdp`. Where FRR has a JSON key, its name and type are kept. */
#include <zebra.h>

#include <lib/json.h>

#include "lib/io/loop.h"
#include "lib/mgmt/show.h"
#include "msdpd/cli/cli.h"

#ifndef VTYSH_EXTRACT_PL
#include "msdpd/cli/show_clippy.c"
#endif

#define SHOW_HELP SHOW_STR IP_MSDP_HELP MSDP_VRF_HELP

static const struct msdp *engine(void)
{
	return speaker_engine(speaker_get(command_vrf()->name));
}

static const struct lyd_node *configuration(void)
{
	return msdp_nb_container(mgmt_running(), command_vrf()->name);
}

static const char *yes_or_no(bool value)
{
	return value ? "yes" : "no";
}

/* The text of an address that may be absent, until the end of the block. */
#define addr_or_null(addr) (addr_is_any(addr) ? NULL : addr_str(addr))

static const char *rule_or_null(enum msdp_rpf_rule rule)
{
	return rule == MSDP_RPF_NONE ? NULL : msdp_rpf_rule_name(rule);
}

/* The speaker */

struct summary_row {
	struct msdp_summary is;
	const char *originator;
	struct channel_status pimd;
};

#define COLUMN(...) SHOW_COLUMN(struct summary_row, __VA_ARGS__)
static const struct show_column summary_columns[] = {
	COLUMN(is.peers, "Peers", "peers"),
	COLUMN(is.established, "Established", "established"),
	COLUMN(is.connections_refused, "Connections refused",
	       "connectionsRefused"),
	COLUMN(is.local_sas, "Local SAs", "localSaCount"),
	COLUMN(is.learned_sas, "Learned SAs", "learnedSaCount"),
	COLUMN(originator, "Originator ID", "originatorId"),
	COLUMN(pimd.connected, "pimd is heard", "pimdConnected"),
	COLUMN(pimd.facts_stated, "Sources told to pimd", "sourcesToPimd"),
	COLUMN(pimd.messages_refused, "pimd messages refused",
	       "pimdMessagesRefused"),
	COLUMN(pimd.packets_dropped, "Data for pimd dropped",
	       "pimdDataDropped"),
	{},
};
#undef COLUMN

DEFPY(show_ip_msdp_summary, show_ip_msdp_summary_cmd,
      "show ip msdp [vrf NAME$vrf] summary [json$json]",
      SHOW_HELP "Totals, and the link to pimd\n" JSON_STR)
{
	struct show *show = show_begin(vty, summary_columns, vrf,
				       show_style(json, true));
	struct addr originator =
		speaker_originator(speaker_get(command_vrf()->name));
	struct summary_row row = {
		.is = msdp_summary(engine()),
		.originator = addr_or_null(originator),
		.pimd = speaker_channel_status(
			speaker_get(command_vrf()->name)),
	};

	show_row(show, &row);
	return show_end(show);
}

/* Peers */

struct peer_row {
	struct msdp_peer_state is;
	struct peer_details details;
	const char *local;
	const char *state;
	const char *uptime;
	const char *description;
	const char *last_reset;
	const char *authentication;
};

#define COLUMN(...) SHOW_COLUMN(struct peer_row, __VA_ARGS__)
#define PEER_COLUMNS                                                           \
	COLUMN(is.address, "Peer", "peer", .nest = SHOW_OBJECT),               \
		COLUMN(local, "Local", "local"),                               \
		COLUMN(state, "State", "state"),                               \
		COLUMN(uptime, "Uptime", "upTime"),                            \
		COLUMN(is.sa_count, "SaCnt", "saCount")

static const struct show_column peer_columns[] = { PEER_COLUMNS, {} };

static const struct show_column peer_detail_columns[] = {
	PEER_COLUMNS,
	COLUMN(details.problem, "Held back by", "inactiveReason"),
	COLUMN(description, "Description", "description"),
	COLUMN(is.mesh_group, "Mesh group", "meshGroupName"),
	COLUMN(is.is_default, "Default peer", "defaultPeer"),
	COLUMN(is.as, "AS", "remoteAs", .optional = true),
	COLUMN(authentication, "Authentication", "authentication"),
	COLUMN(details.boundary, "Boundary on", "boundaryInterface"),
	COLUMN(details.missing_policy, "Missing policy", "missingPolicy"),
	COLUMN(is.keepalive_in, "Keepalive timer", "keepAliveTimer"),
	COLUMN(is.connect_retry_in, "Connect retry timer", "connRetryTimer"),
	COLUMN(is.hold_expires_in, "Hold timer", "holdTimer"),
	COLUMN(last_reset, "Last reset", "lastReset"),
	COLUMN(is.counters.connect_attempts, "Attempts to connect",
	       "connAttempts"),
	COLUMN(is.counters.establishments, "Times established",
	       "establishedChanges"),
	COLUMN(is.counters.resets, "Resets", "resetCount"),
	COLUMN(is.counters.sent.keepalive, "Keepalives sent", "kaSent"),
	COLUMN(is.counters.received.keepalive, "Keepalives received", "kaRcvd"),
	COLUMN(is.counters.sent.sa, "SAs sent", "saSent"),
	COLUMN(is.counters.received.sa, "SAs received", "saRcvd"),
	COLUMN(is.counters.sent.sa_entries, "SA entries sent", "saEntriesSent"),
	COLUMN(is.counters.received.sa_entries, "SA entries received",
	       "saEntriesRcvd"),
	COLUMN(is.counters.rejected, "SA entries rejected",
	       "saEntriesRejected"),
	COLUMN(is.counters.rpf_failures, "RPF failures", "rpfFailures"),
	COLUMN(is.counters.sent.data_packets, "Data packets sent", "dataSent"),
	COLUMN(is.counters.received.data_packets, "Data packets received",
	       "dataRcvd"),
	COLUMN(is.counters.data_dropped, "Data packets dropped", "dataDropped"),
	COLUMN(is.counters.received.sa_request, "SA-Requests received",
	       "saRequestsRcvd"),
	COLUMN(is.counters.received.sa_response, "SA-Responses received",
	       "saResponsesRcvd"),
	COLUMN(is.counters.received.notification, "Notifications received",
	       "notificationsRcvd"),
	COLUMN(is.counters.received.unknown, "Unknown types received",
	       "unknownRcvd"),
	COLUMN(is.counters.oversized, "Oversized messages", "oversizedRcvd"),
	COLUMN(is.counters.format_errors, "Format errors", "formatErrors"),
	COLUMN(is.queued_in, "Messages awaiting a route", "queuedIn"),
	COLUMN(is.queued_out, "Messages queued to send", "queuedOut"),
	{},
};
#undef COLUMN

static void show_peer(struct show *show, const struct msdp_peer_state *peer)
{
	const struct lyd_node *node = tree_find(
		configuration(), "peers/peer[%s]", addr_str(peer->address));
	long long seconds = peer->elapsed / SECONDS(1);
	char uptime[32] = "-";
	struct peer_row row = {
		.is = *peer,
		.details = speaker_peer_details(
			speaker_get(command_vrf()->name), peer),
		.local = addr_str_in(AF_INET, peer->local),
		.state = msdp_session_state_name(peer->state),
		.uptime = uptime,
		.description = tree_str(node, "description"),
		.last_reset = peer->last_reset ? peer->last_reset : "-",
	};

	row.authentication = row.details.signed_with_md5 ? "md5" : "none";
	if (peer->state == MSDP_ESTABLISHED)
		snprintf(uptime, sizeof(uptime), "%02lld:%02lld:%02lld",
			 seconds / 3600, seconds / 60 % 60, seconds % 60);
	show_row(show, &row);
}

static bool is_peer(struct addr address)
{
	struct msdp_peer_state peer = {};

	while (msdp_next_peer(engine(), &peer))
		if (addr_equal(peer.address, address))
			return true;
	return false;
}

DEFPY(show_ip_msdp_peer, show_ip_msdp_peer_cmd,
      "show ip msdp [vrf NAME$vrf] peer [<detail$detail|A.B.C.D$address>] [json$json]",
      SHOW_HELP "Peers\n" "In detail\n" "One peer, in detail\n" JSON_STR)
{
	bool detailed = detail || address_str;
	struct msdp_peer_state peer = {};
	struct show *show;

	if (address_str && !json && !is_peer(addr_from_v4(address))) {
		vty_out(vty, "%% %s is not an MSDP peer\n", address_str);
		return CMD_WARNING;
	}
	show = show_begin(vty, detailed ? peer_detail_columns : peer_columns,
			  vrf, show_style(json, detailed));
	while (msdp_next_peer(engine(), &peer))
		if (!address_str ||
		    addr_equal(peer.address, addr_from_v4(address)))
			show_peer(show, &peer);
	return show_end(show);
}

/* Mesh groups */

struct member_row {
	const char *name;
	const char *source;
	const char *member;
	const char *state;
};

#define COLUMN(...) SHOW_COLUMN(struct member_row, __VA_ARGS__)
static const struct show_column member_columns[] = {
	COLUMN(name, "Mesh group", "name", .nest = SHOW_OBJECT),
	COLUMN(source, "Source", "source"),
	COLUMN(member, "Member", "member", .nest = SHOW_OBJECT,
	       .within = "members"),
	COLUMN(state, "State", "state"),
	{},
};
#undef COLUMN

static bool has_members(const char *group)
{
	struct msdp_peer_state peer = {};

	while (msdp_next_peer(engine(), &peer))
		if (peer.mesh_group && !strcmp(peer.mesh_group, group))
			return true;
	return false;
}

static void show_member(struct show *show, const struct msdp_peer_state *peer)
{
	struct member_row row = {
		.name = peer->mesh_group,
		.source = addr_str_in(AF_INET, peer->local),
		.member = addr_str(peer->address),
		.state = msdp_session_state_name(peer->state),
	};

	show_row(show, &row);
}

DEFPY(show_ip_msdp_mesh_group, show_ip_msdp_mesh_group_cmd,
      "show ip msdp [vrf NAME$vrf] mesh-group [json$json]",
      SHOW_HELP "Mesh groups and their members\n" JSON_STR)
{
	struct show *show = show_begin(vty, member_columns, vrf,
				       show_style(json, false));
	struct msdp_peer_state peer = {};

	while (msdp_next_peer(engine(), &peer))
		if (peer.mesh_group)
			show_member(show, &peer);
	tree_each (group, configuration(), "global/mesh-group") {
		struct member_row row = { .name = tree_str(group, "name"),
					  .source = tree_str(group, "source") };

		if (!has_members(row.name))
			show_row(show, &row);
	}
	return show_end(show);
}

/* The SA cache */

struct sa_row {
	struct msdp_sa_state is;
	const char *rp;
	const char *local;
	const char *spt;
	const char *peer;
	const char *rpf_peer;
	const char *rpf_rule;
};

#define COLUMN(...) SHOW_COLUMN(struct sa_row, __VA_ARGS__)
#define SA_COLUMNS                                                             \
	COLUMN(is.group, NULL, NULL, .nest = SHOW_OBJECT),                     \
		COLUMN(is.source, "Source", "source", .nest = SHOW_OBJECT),    \
		COLUMN(is.group, "Group", "group"), COLUMN(rp, "RP", "rp"),    \
		COLUMN(local, "Local", "local"),                               \
		COLUMN(spt, "SPT", "sptSetup"),                                \
		COLUMN(is.uptime, "Uptime", "upTime")

static const struct show_column sa_columns[] = { SA_COLUMNS, {} };

static const struct show_column sa_detail_columns[] = {
	SA_COLUMNS,
	COLUMN(is.rp, "Sent with RP", "originRp"),
	COLUMN(peer, "Learned from", "peer"),
	COLUMN(rpf_peer, "RPF peer", "rpfPeer"),
	COLUMN(rpf_rule, "RPF rule", "rpfRule"),
	COLUMN(is.expires_in, "State timer", "stateTimer"),
	COLUMN(is.hold_down_left, "Hold-down timer", "holdDownTimer"),
	COLUMN(is.advertised_in, "Advertisement timer", "advertisementTimer"),
	{},
};
#undef COLUMN

static void show_sa(struct show *show, const struct msdp_sa_state *sa,
		    bool local)
{
	struct sa_row row = {
		.is = *sa,
		.rp = sa->local ? "-" : addr_str(sa->rp),
		.local = yes_or_no(local),
		.spt = sa->local ? "-" : yes_or_no(sa->wanted),
		.peer = addr_or_null(sa->peer),
		.rpf_peer = addr_or_null(sa->rpf_peer),
		.rpf_rule = rule_or_null(sa->rpf_rule),
	};

	show_row(show, &row);
}

struct sa_cursor {
	bool one_source;
	bool one_group;
	uint32_t source;
	uint32_t group;
	struct msdp_sa_key at;
};

/* A row for each RP. As in FRR, `local` is of the source, not of the row. */
static bool show_next_source(struct show *show, void *position)
{
	struct sa_cursor *cursor = position;
	struct msdp_sa_key *at = &cursor->at;
	const struct msdp *msdp = engine();
	struct msdp_sa_state sa;

	if (!msdp_next_sa(msdp, at, &sa) ||
	    (cursor->one_group && at->group != cursor->group))
		return false;
	if (!cursor->one_source || at->source == cursor->source) {
		bool local = sa.local;

		do
			show_sa(show, &sa, local);
		while (msdp_next_rp(msdp, at, &sa));
	}
	at->rp = UINT32_MAX;
	return true;
}

DEFPY(show_ip_msdp_sa, show_ip_msdp_sa_cmd,
      "show ip msdp [vrf NAME$vrf] sa [<detail$detail|A.B.C.D$first [A.B.C.D$second]>] [json$json]",
      SHOW_HELP "The SA cache\n" "In detail\n"
      "The entries of a source or of a group, in detail\n"
      "The group, after a source\n" JSON_STR)
{
	bool detailed = detail || first_str;
	bool by_group = !second_str && addr_is_multicast(addr_from_v4(first));
	uint32_t group = ntohl(by_group ? first.s_addr : second.s_addr);
	struct sa_cursor cursor = {
		.one_source = first_str && !by_group,
		.one_group = second_str || by_group,
		.source = ntohl(first.s_addr),
		.group = group,
		.at.group = group,
	};
	struct show_walk walk = { detailed ? sa_detail_columns : sa_columns,
				  show_next_source, &cursor, sizeof(cursor) };

	return show_walk(vty, &walk, vrf, show_style(json, detailed));
}

/* Rejected SAs */

struct rejection_row {
	struct msdp_rejection is;
	const char *sender;
	const char *reason;
	const char *rpf_peer;
	const char *rpf_rule;
	msec_t age;
};

#define COLUMN(...) SHOW_COLUMN(struct rejection_row, __VA_ARGS__)
static const struct show_column rejection_columns[] = {
	COLUMN(sender, "From", NULL, .nest = SHOW_ARRAY),
	COLUMN(is.source, "Source", "source"),
	COLUMN(is.group, "Group", "group"),
	COLUMN(is.rp, "RP", "rp"),
	COLUMN(reason, "Reason", "reason"),
	COLUMN(rpf_peer, "RPF peer", "rpfPeer"),
	COLUMN(rpf_rule, "RPF rule", "rpfRule"),
	COLUMN(is.count, "Count", "count"),
	COLUMN(age, "Ago", "age"),
	{},
};
#undef COLUMN

static void show_rejections(struct show *show, struct addr peer)
{
	struct msdp_rejection rejections[MSDP_REJECTIONS_KEPT];
	size_t count = msdp_rejections(engine(), peer, rejections);

	for (size_t i = 0; i < count; i++) {
		struct rejection_row row = {
			.is = rejections[i],
			.sender = addr_is_any(peer) ? "local" : addr_str(peer),
			.reason = msdp_verdict_name(rejections[i].reason),
			.rpf_peer = addr_or_null(rejections[i].rpf_peer),
			.rpf_rule = rule_or_null(rejections[i].rpf_rule),
			.age = timer_now(loop_timers()) - rejections[i].time,
		};

		show_row(show, &row);
	}
}

DEFPY(show_ip_msdp_rejected_sa, show_ip_msdp_rejected_sa_cmd,
      "show ip msdp [vrf NAME$vrf] rejected-sa [peer A.B.C.D$address] [json$json]",
      SHOW_HELP "The SA entries that were last rejected, and why\n"
      "Only those of one peer\n" "The peer's address\n" JSON_STR)
{
	struct show *show = show_begin(vty, rejection_columns, vrf,
				       show_style(json, false));
	struct msdp_peer_state peer = {};

	if (!address_str)
		show_rejections(show, ADDR_ANY);
	while (msdp_next_peer(engine(), &peer))
		if (!address_str ||
		    addr_equal(peer.address, addr_from_v4(address)))
			show_rejections(show, peer.address);
	return show_end(show);
}

void msdp_cli_show_init(void)
{
	install_element(VIEW_NODE, &show_ip_msdp_summary_cmd);
	install_element(VIEW_NODE, &show_ip_msdp_peer_cmd);
	install_element(VIEW_NODE, &show_ip_msdp_mesh_group_cmd);
	install_element(VIEW_NODE, &show_ip_msdp_sa_cmd);
	install_element(VIEW_NODE, &show_ip_msdp_rejected_sa_cmd);
}
