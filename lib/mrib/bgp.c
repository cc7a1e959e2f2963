// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Copies BGP's multicast families. bgpd tells of no change, so each round asks
 * for a summary of its tables, and reads those that seem to have changed.
 *
 * Under `log commands`, each question is a line in bgpd's log. So a family
 * without neighbours is asked about less and less often.
 */
#include <zebra.h>

#include "jhash.h"

#include "lib/base/mtype.h"
#include "lib/io/bgpd.h"
#include "lib/mrib/internal.h"

#define ROUND_INTERVAL SECONDS(1)
#define UNUSED_INTERVAL_MAX SECONDS(30)
#define AUDIT_INTERVAL SECONDS(60)
#define REPLY_MAX (16 << 20)

#define EXTERNAL_DISTANCE 20
#define INTERNAL_DISTANCE 200

static struct family {
	int af;
	const char *word;
	/* bgpd's summary of each VRF: the last two acted on, and the latest. */
	struct json_object *older;
	struct json_object *known;
	struct json_object *latest;
	/* From the last question to the next. */
	msec_t interval;
	msec_t next_question;
	msec_t next_audit;
} families[] = { { .af = AF_INET, .word = "ipv4" },
		 { .af = AF_INET6, .word = "ipv6" } };

static void answered(const char *reply);

static struct bgpd_link bgpd = { .reply_max = REPLY_MAX, .answered = answered };
static struct timer next_round;
static const struct mrib_needs *daemon_needs;

/* What the question is about. Without a VRF, it is for the summary. */
static struct family *family;
static char vrf_name[VRF_NAMSIZ + 1];

static bool is_set(const struct json_object *object, const char *key)
{
	return json_object_get_boolean(reply_member(object, key));
}

/*
 * An IPv6 path may have a global next hop and then a link-local one. That means
 * something only on its link, which bgpd tells for a `neighbor IFNAME`.
 */
static void read_next_hop(const struct json_object *entry,
			  struct mrib_path *path)
{
	const char *link = reply_text(reply_member(entry, "peer"), "interface");
	struct json_object *hops = reply_member(entry, "nexthops");
	struct addr second = reply_address(reply_element(hops, 1), "ip");

	path->gateway = reply_address(reply_element(hops, 0), "ip");
	if (addr_is_any(path->gateway) || (*link && addr_is_link_local(second)))
		path->gateway = second;
	if (addr_is_link_local(path->gateway))
		strlcpy(path->interface, link, sizeof(path->interface));
}

/* Returns whether it is a path that a neighbour sent and BGP chose. */
static bool read_path(const char *prefix, const struct json_object *entry,
		      struct mrib_path *path)
{
	struct json_object *peer = reply_member(entry, "peer");

	*path = (struct mrib_path){
		.type = ZEBRA_ROUTE_BGP,
		.distance = strcmp(reply_text(peer, "type"), "external")
				    ? INTERNAL_DISTANCE
				    : EXTERNAL_DISTANCE,
		.metric = json_object_get_int64(reply_member(entry, "metric")),
	};
	read_next_hop(entry, path);
	return (is_set(reply_member(entry, "bestpath"), "overall") ||
		is_set(entry, "multipath")) &&
	       !addr_is_any(reply_address(peer, "peerId")) &&
	       addr_is_unicast(path->gateway) &&
	       str2prefix(prefix, &path->prefix) &&
	       path->prefix.family == family->af;
}

static void read_table(const struct live_vrf *vrf, const char *reply)
{
	struct json_object *root = json_tokener_parse(reply), *entry;
	struct json_object *routes = reply_member(root, "routes");
	struct mrib_path *paths = NULL;
	size_t count = 0, capacity = 0;

	if (json_object_is_type(routes, json_type_object)) {
		json_object_object_foreach (routes, prefix, entries) {
			for (size_t i = 0; (entry = reply_element(entries, i));
			     i++) {
				if (count == capacity) {
					capacity = 2 * capacity + 1;
					paths = XREALLOC(
						MTYPE_TMP, paths,
						capacity * sizeof(*paths));
				}
				count += read_path(prefix, entry,
						   &paths[count]);
			}
		}
	}
	mrib_replace(vrf, family->af, ZEBRA_ROUTE_BGP, paths, count);
	XFREE(MTYPE_TMP, paths);
	json_object_put(root);
}

/* -1 where the VRF has no neighbour in the family. */
static int64_t version_in(const struct json_object *summary,
			  const struct live_vrf *vrf)
{
	struct json_object *version =
		reply_member(reply_member(summary, vrf->name), "tableVersion");

	return version ? json_object_get_int64(version) : -1;
}

static struct json_object *peers_in(const struct json_object *summary,
				    const struct live_vrf *vrf)
{
	struct json_object *peers =
		reply_member(reply_member(summary, vrf->name), "peers");

	return json_object_is_type(peers, json_type_object) ? peers : NULL;
}

/* Changes with the number of a neighbour's paths, and with its session. */
static uint32_t digest_of(struct json_object *peers)
{
	uint32_t digest = 0;

	if (!peers)
		return 0;
	json_object_object_foreach (peers, name, peer)
		digest += jhash_2words(
			json_object_get_int(reply_member(peer, "pfxRcd")),
			json_object_get_int(
				reply_member(peer, "connectionsDropped")),
			jhash(name, strlen(name), 0));
	return digest;
}

/*
 * The version follows only the best paths. Others show in the neighbours'
 * counts, but before bgpd has chosen among them, so we look again a round
 * later. One that changes in place shows nowhere, and is left to an audit.
 */
static bool may_have_changed(const struct live_vrf *vrf)
{
	struct json_object *peers = peers_in(family->latest, vrf);

	if (version_in(family->known, vrf) != version_in(family->latest, vrf))
		return true;
	return digest_of(peers) != digest_of(peers_in(family->known, vrf)) ||
	       digest_of(peers) != digest_of(peers_in(family->older, vrf)) ||
	       (family->next_audit <= family->next_question && peers &&
		json_object_object_length(peers) > 1);
}

/* The next VRF, after the one last asked about, whose table is to be read. */
static const struct live_vrf *next_changed(void)
{
	const struct live_vrf *last = *vrf_name ? live_vrf_named(vrf_name)
						: NULL;
	const struct live_vrf *vrf = last ? live_vrf_next(last)
					  : live_vrf_default();

	while (vrf && !may_have_changed(vrf))
		vrf = live_vrf_next(vrf);
	return vrf;
}

static void begin_round(struct timer *timer);

static bool is_due(const struct family *candidate)
{
	return (candidate->af == AF_INET || daemon_needs->ipv6) &&
	       candidate->next_question <= timer_now(loop_timers());
}

/* About the first family that is due. With none, the round is over. */
static void ask_for_summary(void)
{
	*vrf_name = '\0';
	for (; family < families + array_size(families); family++) {
		if (is_due(family)) {
			bgpd_ask(&bgpd,
				 "show bgp vrf all %s multicast summary json",
				 family->word);
			return;
		}
	}
	timer_start(loop_timers(), &next_round, ROUND_INTERVAL, begin_round);
}

static void begin_round(struct timer *timer)
{
	family = families;
	ask_for_summary();
}

static bool is_in_use(void)
{
	live_vrf_each (vrf)
		if (version_in(family->latest, vrf) >= 0)
			return true;
	return false;
}

static void schedule_family(void)
{
	msec_t now = timer_now(loop_timers());

	if (family->next_audit <= family->next_question)
		family->next_audit = now + AUDIT_INTERVAL;
	if (is_in_use() || !family->interval)
		family->interval = daemon_needs->bgp_interval;
	else
		family->interval = MIN(2 * family->interval,
				       UNUSED_INTERVAL_MAX);
	family->next_question = now + family->interval;
}

static void proceed(void)
{
	const struct live_vrf *vrf = next_changed();

	if (vrf) {
		strlcpy(vrf_name, vrf->name, sizeof(vrf_name));
		bgpd_ask(&bgpd, "show bgp vrf %s %s multicast json detail",
			 vrf_name, family->word);
		return;
	}
	schedule_family();
	json_object_put(family->older);
	family->older = family->known;
	family->known = family->latest;
	family->latest = NULL;
	family++;
	ask_for_summary();
}

static void forget_all(void)
{
	for (family = families; family < families + array_size(families);
	     family++) {
		live_vrf_each (vrf)
			if (family->known || family->latest)
				mrib_replace(vrf, family->af, ZEBRA_ROUTE_BGP,
					     NULL, 0);
		json_object_put(family->older);
		json_object_put(family->known);
		json_object_put(family->latest);
		family->older = family->known = family->latest = NULL;
		family->interval = family->next_question = 0;
	}
}

static void answered(const char *reply)
{
	/* A table that is too large counts as empty until it is next read. */
	if (!reply && bgpd.overflowed && *vrf_name)
		reply = "{}";
	if (!reply) {
		forget_all();
		timer_start(loop_timers(), &next_round, ROUND_INTERVAL,
			    begin_round);
		return;
	}
	if (!*vrf_name)
		family->latest = json_tokener_parse(reply);
	else if (live_vrf_named(vrf_name))
		read_table(live_vrf_named(vrf_name), reply);
	proceed();
}

void mrib_bgp_reread(const struct live_vrf *vrf)
{
	for (size_t i = 0; i < array_size(families); i++) {
		if (reply_member(families[i].known, vrf->name))
			json_object_object_del(families[i].known, vrf->name);
		if (reply_member(families[i].latest, vrf->name))
			json_object_object_del(families[i].latest, vrf->name);
		families[i].interval = families[i].next_question = 0;
	}
}

void mrib_bgp_start(const struct mrib_needs *needs)
{
	daemon_needs = needs;
	timer_start(loop_timers(), &next_round, 0, begin_round);
}

void mrib_bgp_stop(void)
{
	timer_stop(loop_timers(), &next_round);
	bgpd_close(&bgpd);
	forget_all();
}
