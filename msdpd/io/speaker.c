// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The engine's configuration is computed from the settings and from the state
 * of the system. Whenever either may have changed, it is computed afresh, and
 * the engine finds the differences.
 */
#include <zebra.h>

#include "lib/channel/transport.h"
#include "lib/io/loop.h"
#include "lib/io/route.h"
#include "lib/io/zebra.h"
#include "lib/mgmt/mgmt.h"
#include "lib/policy/lookup.h"
#include "msdpd/io/bgp.h"
#include "msdpd/io/mrib.h"
#include "msdpd/io/speaker.h"
#include "msdpd/io/tcp.h"

DEFINE_MTYPE_STATIC(MCAST, MSDP_SPEAKER, "MSDP speaker");

#define ADDRESSES_CONSIDERED 64

/* While a key is due to change, how often to see if the clock has been set. */
#define CALENDAR_CHECK_SECONDS 10

PREDECL_RBTREE_UNIQ(neighbors);
PREDECL_RBTREE_UNIQ(speakers);

/* What the system says of a configured peer. */
struct neighbor {
	struct neighbors_item item;
	struct speaker *speaker;
	struct route_watch route;
	struct bgp_watch bgp;
	bool listed;
	bool signed_with_md5;
	/* The name of the interface, if a boundary lies towards it. */
	const char *boundary;
	const char *missing_policy;
};

struct speaker {
	struct speakers_item item;
	const struct live_vrf *vrf;
	struct settings settings;
	struct neighbors_head neighbors;
	struct addr originator;
	struct timer refresh;

	struct msdp *msdp;
	struct channel *channel;
	struct tcp *tcp;
	struct mrib *mrib;
};

struct debug_flag speaker_debug_flags[] = {
	[MSDP_DEBUG_EVENTS] = { .name = "msdp events" },
	[MSDP_DEBUG_PACKETS] = { .name = "msdp packets" },
	[MSDP_DEBUG_INTERNAL] = { .name = "msdp internal" },
	{},
};

static int speaker_compare(const struct speaker *a, const struct speaker *b)
{
	return strcmp(a->vrf->name, b->vrf->name);
}

DECLARE_RBTREE_UNIQ(speakers, struct speaker, item, speaker_compare);

static struct speakers_head speakers = INIT_RBTREE_UNIQ(speakers);

static int neighbor_compare(const struct neighbor *a, const struct neighbor *b)
{
	return addr_compare(a->bgp.address, b->bgp.address);
}

DECLARE_RBTREE_UNIQ(neighbors, struct neighbor, item, neighbor_compare);

static void refresh(struct timer *timer);

static void refresh_soon(struct speaker *speaker)
{
	timer_start_by(loop_timers(), &speaker->refresh,
		       timer_now(loop_timers()), refresh);
}

/* Neighbours */

static struct neighbor *neighbor_find(struct speaker *speaker,
				      struct addr address)
{
	return neighbors_find(&speaker->neighbors,
			      &(struct neighbor){ .bgp.address = address });
}

static void neighbor_route_changed(struct route_watch *watch)
{
	struct neighbor *neighbor = container_of(watch, struct neighbor, route);

	bgp_watch_ask(&neighbor->bgp);
	refresh_soon(neighbor->speaker);
}

static void neighbor_bgp_answered(struct bgp_watch *watch)
{
	struct neighbor *neighbor = container_of(watch, struct neighbor, bgp);
	const struct bgp_answer *answer = &watch->answer;
	const struct bgp_path *path = answer->multicast.route.bgp
					      ? &answer->multicast
					      : &answer->unicast;

	msdp_set_peer_as(neighbor->speaker->msdp, watch->address,
			 answer->neighbor_as, path->origin_as);
}

static struct neighbor *neighbor_get(struct speaker *speaker,
				     struct addr address)
{
	struct neighbor *neighbor = neighbor_find(speaker, address);

	if (neighbor)
		return neighbor;
	neighbor = XCALLOC(MTYPE_MSDP_SPEAKER, sizeof(*neighbor));
	neighbor->speaker = speaker;
	neighbor->bgp.vrf = speaker->vrf;
	neighbor->bgp.address = address;
	neighbor->bgp.ask_neighbor = true;
	neighbor->bgp.answered = neighbor_bgp_answered;
	neighbors_add(&speaker->neighbors, neighbor);
	route_watch_start(&neighbor->route, speaker->vrf->id, address,
			  neighbor_route_changed);
	return neighbor;
}

static void neighbor_delete(struct neighbor *neighbor)
{
	struct speaker *speaker = neighbor->speaker;

	tcp_forget(speaker->tcp, neighbor->bgp.address);
	route_watch_stop(&neighbor->route);
	bgp_watch_stop(&neighbor->bgp);
	neighbors_del(&speaker->neighbors, neighbor);
	XFREE(MTYPE_MSDP_SPEAKER, neighbor);
}

/* From settings to the engine's configuration */

/* The first address on the subnet of @toward, or else the first of all. */
static struct addr interface_address(const struct interface *ifp,
				     struct addr toward)
{
	struct zebra_address addresses[ADDRESSES_CONSIDERED];
	struct addr first = ADDR_ANY;
	size_t count = 0;

	if (ifp)
		count = zebra_addresses(ifp, AF_INET, addresses,
					array_size(addresses));
	for (size_t i = 0; i < MIN(count, array_size(addresses)); i++) {
		if (!addr_is_unicast(addresses[i].local))
			continue;
		if (addr_in_prefix(toward, &addresses[i].subnet))
			return addresses[i].local;
		if (addr_is_any(first))
			first = addresses[i].local;
	}
	return first;
}

static struct addr resolve(const struct speaker *speaker,
			   const struct address_setting *setting,
			   struct addr toward)
{
	if (!setting->interface)
		return setting->address;
	return interface_address(if_lookup_by_name(setting->interface,
						   speaker->vrf->id),
				 toward);
}

static struct addr local_address(const struct neighbor *neighbor,
				 const struct address_setting *source)
{
	const struct route *route = route_watch_get(&neighbor->route);
	struct addr peer = neighbor->bgp.address;
	const struct route_hop *hop;

	if (source->interface || !addr_is_any(source->address))
		return resolve(neighbor->speaker, source, peer);
	if (!route || !route->hop_count)
		return ADDR_ANY;
	hop = &route->hops[0];
	return interface_address(
		if_lookup_by_index(hop->ifindex, neighbor->speaker->vrf->id),
		addr_is_any(hop->gateway) ? peer : hop->gateway);
}

static struct boundary_setting boundary_toward(const struct speaker *speaker,
					       const struct route *route)
{
	const struct settings *settings = &speaker->settings;

	for (size_t i = 0; route && i < route->hop_count; i++) {
		const struct interface *ifp = if_lookup_by_index(
			route->hops[i].ifindex, speaker->vrf->id);

		for (size_t j = 0; ifp && j < settings->boundary_count; j++)
			if (!strcmp(settings->boundaries[j].interface,
				    ifp->name))
				return settings->boundaries[j];
	}
	return (struct boundary_setting){};
}

/* Without a valid key the session stays down: it never goes on unsigned. */
static const char *choose_key(struct neighbor *neighbor,
			      const struct peer_settings *peer, time_t now)
{
	const struct timed_key *key = keyring_current(&peer->keys, now);

	neighbor->signed_with_md5 = key != NULL;
	if (peer->authenticated && !key)
		return "no valid MD5 key";
	tcp_set_key(neighbor->speaker->tcp, peer->config.address,
		    key ? &key->secret : NULL);
	return NULL;
}

static const char *missing_policy(const struct msdp_config *global,
				  const struct msdp_peer_config *peer)
{
	const struct policy *policies[] = {
		peer->filter_in,    peer->filter_out,  peer->boundary,
		peer->boundary_out, global->filter_in, global->filter_out,
	};

	for (size_t i = 0; i < array_size(policies); i++)
		if (policies[i] && policy_is_missing(policies[i]))
			return policies[i]->name;
	return NULL;
}

static struct msdp_peer_config configure_peer(struct speaker *speaker,
					      const struct peer_settings *peer,
					      time_t now)
{
	struct neighbor *neighbor = neighbor_get(speaker, peer->config.address);
	const struct route *route = route_watch_get(&neighbor->route);
	struct boundary_setting boundary = boundary_toward(speaker, route);
	const char *key_problem = choose_key(neighbor, peer, now);
	struct msdp_peer_config config = peer->config;

	neighbor->listed = true;
	neighbor->boundary = boundary.interface;
	config.boundary = boundary.both_ways;
	config.boundary_out = boundary.outgoing;
	neighbor->missing_policy = missing_policy(&speaker->settings.config,
						  &config);
	config.mesh_group = peer->mesh_group;
	config.local = local_address(neighbor, &peer->source);
	if (!config.obstacle)
		config.obstacle = key_problem;

	/* Without the route, there is no telling which boundary lies between.
	 */
	if (!config.obstacle && speaker->settings.boundary_count &&
	    (!route || !route->hop_count))
		config.obstacle = "no route to the peer";
	return config;
}

static void await_key_change(struct speaker *speaker, struct timespec now)
{
	const struct settings *settings = &speaker->settings;
	int64_t next = INT64_MAX;

	for (size_t i = 0; i < settings->peer_count; i++)
		next = MIN(next, keyring_next_change(&settings->peers[i].keys,
						     now.tv_sec));
	if (next == INT64_MAX)
		timer_stop(loop_timers(), &speaker->refresh);
	else
		timer_start(loop_timers(), &speaker->refresh,
			    SECONDS(MIN(next - now.tv_sec,
					CALENDAR_CHECK_SECONDS)) -
				    now.tv_nsec / 1000000,
			    refresh);
}

static void refresh(struct timer *timer)
{
	struct speaker *speaker = container_of(timer, struct speaker, refresh);
	const struct settings *settings = &speaker->settings;
	struct msdp_config config = settings->config;
	struct msdp_peer_config *peers =
		XCALLOC(MTYPE_TMP, (settings->peer_count + 1) * sizeof(*peers));
	struct neighbor *neighbor;
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	frr_each (neighbors, &speaker->neighbors, neighbor)
		neighbor->listed = false;
	for (size_t i = 0; i < settings->peer_count; i++)
		peers[i] = configure_peer(speaker, &settings->peers[i],
					  now.tv_sec);
	speaker->originator = resolve(speaker, &settings->originator, ADDR_ANY);

	config.peers = peers;
	config.peer_count = settings->peer_count;
	config.default_peers = settings->default_peers;
	config.default_peer_count = settings->default_peer_count;
	config.originator = speaker->originator;
	msdp_configure(speaker->msdp, &config);
	XFREE(MTYPE_TMP, peers);

	frr_each_safe (neighbors, &speaker->neighbors, neighbor)
		if (!neighbor->listed)
			neighbor_delete(neighbor);
		else if (tcp_is_worth_retrying(speaker->tcp,
					       neighbor->bgp.address))
			msdp_retry(speaker->msdp, neighbor->bgp.address);
	await_key_change(speaker, now);
}

void speaker_configure(struct speaker *speaker, const struct settings *settings)
{
	struct neighbor *neighbor;

	settings_free(&speaker->settings);
	speaker->settings = *settings;
	refresh(&speaker->refresh);
	frr_each (neighbors, &speaker->neighbors, neighbor)
		bgp_watch_ask(&neighbor->bgp);
}

/* What the engine asks for */

static void op_connect(void *context, struct addr peer, struct addr local)
{
	tcp_connect(((struct speaker *)context)->tcp, peer, local);
}

static void op_listen(void *context, struct addr peer, struct addr local)
{
	tcp_listen(((struct speaker *)context)->tcp, peer);
}

static void op_close(void *context, struct addr peer)
{
	tcp_close(((struct speaker *)context)->tcp, peer);
}

static size_t op_write(void *context, struct addr peer, const uint8_t *bytes,
		       size_t length)
{
	return tcp_write(((struct speaker *)context)->tcp, peer, bytes, length);
}

static void op_track_route(void *context, struct addr rp, bool track)
{
	mrib_track(((struct speaker *)context)->mrib, rp, track);
}

static bool op_debugging(enum msdp_debug topic)
{
	return speaker_debug_flags[topic].on;
}

static const struct msdp_ops engine_ops = {
	.connect = op_connect,
	.listen = op_listen,
	.close = op_close,
	.write = op_write,
	.track_route = op_track_route,
	.debugging = op_debugging,
};

/* Life */

static void speaker_new(const struct live_vrf *vrf)
{
	struct speaker *speaker = XCALLOC(MTYPE_MSDP_SPEAKER, sizeof(*speaker));

	speaker->vrf = vrf;
	neighbors_init(&speaker->neighbors);
	speaker->msdp = msdp_new(vrf->name, loop_timers(), &engine_ops,
				 speaker);
	speaker->tcp = tcp_new(speaker->msdp, vrf);
	speaker->mrib = mrib_new(speaker->msdp, vrf);
	speaker->channel = channel_zebra_open(CHANNEL_MSDPD, vrf->id,
					      &msdp_channel_ops, speaker->msdp);
	msdp_set_channel(speaker->msdp, speaker->channel);
	speakers_add(&speakers, speaker);
}

static void speaker_free(struct speaker *speaker)
{
	struct neighbor *neighbor;

	msdp_free(speaker->msdp);
	channel_goodbye(speaker->channel);
	channel_zebra_close(speaker->channel);
	frr_each_safe (neighbors, &speaker->neighbors, neighbor)
		neighbor_delete(neighbor);
	tcp_free(speaker->tcp);
	mrib_free(speaker->mrib);
	timer_stop(loop_timers(), &speaker->refresh);
	settings_free(&speaker->settings);
	speakers_del(&speakers, speaker);
	XFREE(MTYPE_MSDP_SPEAKER, speaker);
}

struct speaker *speaker_get(const char *vrf)
{
	struct speaker key = { .vrf = live_vrf_named(vrf) };

	return key.vrf ? speakers_find(&speakers, &key) : NULL;
}

static void interface_changed(struct interface *ifp)
{
	struct speaker *speaker = speaker_get(ifp->vrf->name);

	if (speaker)
		refresh_soon(speaker);
}

static void vrf_added(const struct live_vrf *vrf)
{
	speaker_new(vrf);
	mgmt_apply_soon();
}

static void vrf_removed(const struct live_vrf *vrf)
{
	speaker_free(speaker_get(vrf->name));
}

void speakers_start(void)
{
	static const struct zebra_listener listener = {
		.interface_changed = interface_changed,
		.interface_removed = interface_changed,
		.vrf_added = vrf_added,
		.vrf_removed = vrf_removed,
	};

	speaker_new(live_vrf_default());
	zebra_listen(&listener);
	zebra_connect(ZEBRA_INSTANCE_MSDPD);
}

void speakers_stop(void)
{
	while (speakers_count(&speakers))
		speaker_free(speakers_first(&speakers));
	bgp_finish();
}

struct msdp *speaker_engine(const struct speaker *speaker)
{
	return speaker->msdp;
}

struct channel_status speaker_channel_status(const struct speaker *speaker)
{
	return channel_status(speaker->channel);
}

struct addr speaker_originator(const struct speaker *speaker)
{
	return speaker->originator;
}

struct peer_details speaker_peer_details(struct speaker *speaker,
					 const struct msdp_peer_state *peer)
{
	const struct neighbor *neighbor = neighbor_find(speaker, peer->address);

	return (struct peer_details){
		.problem = peer->obstacle ? peer->obstacle
					  : tcp_listen_problem(speaker->tcp,
							       peer->address),
		.signed_with_md5 = neighbor->signed_with_md5,
		.boundary = neighbor->boundary,
		.missing_policy = neighbor->missing_policy,
	};
}
