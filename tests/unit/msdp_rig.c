// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/unit/msdp_rig.h"

#include "lib/channel/number.h"

#define POLICIES_MAX 8
#define STALLED_BYTES 5000

enum event_kind {
	CONNECT,
	BYTES,
	CLOSED,
	ROUTE,
	TO_MSDPD,
	TO_PIMD
};

PREDECL_DLIST(events);

struct event {
	struct events_item item;
	struct timer timer;
	enum event_kind kind;
	int from, to;
	size_t length;
	uint8_t bytes[];
};

DECLARE_DLIST(events, struct event, item);

/* The bytes of one direction that the recorder has yet to parse. */
struct tap {
	uint8_t *bytes;
	size_t length;
	size_t taken_while_stalled;
	size_t seen_capacity;
};

struct node nodes[RIG_NODES];

static struct {
	struct virtual_clock clock;
	struct events_head events;
	struct channel *msdpd[RIG_NODES];
	struct tap taps[RIG_NODES][RIG_NODES];
	struct policy policies[POLICIES_MAX];
	struct policy_rule rules[POLICIES_MAX][2];
	size_t policy_count;
} rig;

struct addr rig_addr(uint32_t number)
{
	return addr_from_number(number);
}

static struct addr address_of(int node)
{
	return rig_addr(PEER(node));
}

static int node_of(struct addr address)
{
	return addr_to_number(address) % RIG_NODES;
}

static int index_of(const void *context)
{
	return (const struct node *)context - nodes;
}

/* Recording */

static uint32_t word_at(const uint8_t *bytes)
{
	return IP(bytes[0], bytes[1], bytes[2], bytes[3]);
}

static void note(int from, int to, struct sighting sighting)
{
	struct stream_end *end = &nodes[from].to[to];
	struct tap *tap = &rig.taps[from][to];

	if (end->seen_count == tap->seen_capacity) {
		tap->seen_capacity = 2 * tap->seen_capacity + 16;
		end->seen = XREALLOC(MTYPE_TMP, end->seen,
				     tap->seen_capacity * sizeof(sighting));
	}
	end->seen[end->seen_count++] = sighting;
}

static void note_message(int from, int to, const uint8_t *bytes, size_t length)
{
	struct sighting sighting = { .time = rig_now(), .type = bytes[0] };
	size_t control_length;

	if (sighting.type != 1) {
		assert_int_equal(sighting.type, 4);
		assert_int_equal(length, 3);
		note(from, to, sighting);
		return;
	}
	sighting.entry_count = bytes[3];
	sighting.rp = word_at(bytes + 4);
	control_length = 8 + 12 * sighting.entry_count;
	assert_in_range(length, MAX(control_length, 20U), 9192);
	sighting.data_length = length - control_length;
	if (sighting.data_length)
		sighting.ttl = bytes[control_length + 8];
	for (size_t at = 8; at < control_length; at += 12) {
		assert_int_equal(word_at(bytes + at), 32);
		sighting.group = word_at(bytes + at + 4);
		sighting.source = word_at(bytes + at + 8);
		note(from, to, sighting);
	}
}

static void record(int from, int to, const uint8_t *bytes, size_t length)
{
	struct tap *tap = &rig.taps[from][to];
	size_t at = 0;

	tap->bytes = XREALLOC(MTYPE_TMP, tap->bytes, tap->length + length + 1);
	memcpy(tap->bytes + tap->length, bytes, length);
	tap->length += length;
	while (tap->length - at >= 3) {
		size_t size = tap->bytes[at + 1] << 8 | tap->bytes[at + 2];

		if (size > tap->length - at)
			break;
		note_message(from, to, tap->bytes + at, size);
		at += size;
	}
	tap->length -= at;
	memmove(tap->bytes, tap->bytes + at, tap->length);
}

/* Events */

static void event_free(struct event *event)
{
	timer_stop(&rig.clock.timers, &event->timer);
	events_del(&rig.events, event);
	XFREE(MTYPE_TMP, event);
}

static void cancel(enum event_kind kind, int from, int to)
{
	struct event *event;

	frr_each_safe (events, &rig.events, event)
		if (event->kind == kind && event->from == from &&
		    event->to == to)
			event_free(event);
}

static void open_streams(int a, int b)
{
	cancel(BYTES, a, b);
	cancel(BYTES, b, a);
	cancel(CLOSED, a, b);
	cancel(CLOSED, b, a);
	nodes[a].to[b].open = nodes[b].to[a].open = true;
	rig.taps[a][b].length = rig.taps[b][a].length = 0;
}

bool rig_dial(int from, int to)
{
	if (nodes[to].msdp &&
	    !msdp_accept(nodes[to].msdp, address_of(from), address_of(to)))
		return false;
	open_streams(from, to);
	return true;
}

static void complete_connect(int from, int to)
{
	if ((!nodes[to].msdp || nodes[to].to[from].listening) &&
	    rig_dial(from, to))
		msdp_connected(nodes[from].msdp, address_of(to));
	else
		msdp_disconnected(nodes[from].msdp, address_of(to), "refused");
}

static void happen(const struct event *event)
{
	struct node *node = &nodes[event->to];
	struct addr from = address_of(event->from);
	bool reading = node->msdp && node->to[event->from].open;

	if (event->kind == CONNECT)
		complete_connect(event->from, event->to);
	else if (event->kind == BYTES && reading)
		msdp_receive(node->msdp, from, event->bytes, event->length);
	else if (event->kind == CLOSED && reading)
		msdp_disconnected(node->msdp, from, "closed");
	else if (event->kind == ROUTE && !node->routes_withheld)
		msdp_set_route(node->msdp, rig_addr(word_at(event->bytes)),
			       &node->routes[event->from]);
	else if (event->kind == TO_MSDPD)
		channel_receive(rig.msdpd[event->to], event->bytes,
				event->length);
	else if (event->kind == TO_PIMD)
		channel_receive(node->pimd, event->bytes, event->length);
}

static void fire(struct timer *timer)
{
	struct event *event = container_of(timer, struct event, timer);

	events_del(&rig.events, event);
	happen(event);
	XFREE(MTYPE_TMP, event);
}

static void post(enum event_kind kind, int from, int to, const void *bytes,
		 size_t length)
{
	struct event *event;

	if (kind <= CLOSED && nodes[from].to[to].cut)
		return;
	event = XCALLOC(MTYPE_TMP, sizeof(*event) + length);
	*event = (struct event){
		.kind = kind, .from = from, .to = to, .length = length
	};
	if (length)
		memcpy(event->bytes, bytes, length);
	events_add_tail(&rig.events, event);
	timer_start(&rig.clock.timers, &event->timer, RIG_DELAY, fire);
}

/* The engine's ops */

static void op_connect(void *context, struct addr peer, struct addr local)
{
	nodes[index_of(context)].to[node_of(peer)].connects++;
	post(CONNECT, index_of(context), node_of(peer), NULL, 0);
}

static void op_listen(void *context, struct addr peer, struct addr local)
{
	nodes[index_of(context)].to[node_of(peer)].listening = true;
}

void rig_hang_up(int from, int to)
{
	struct stream_end *end = &nodes[from].to[to];

	cancel(CONNECT, from, to);
	if (end->open)
		post(CLOSED, from, to, NULL, 0);
	end->open = end->listening = false;
}

static void op_close(void *context, struct addr peer)
{
	rig_hang_up(index_of(context), node_of(peer));
}

static size_t op_write(void *context, struct addr peer, const uint8_t *bytes,
		       size_t length)
{
	int from = index_of(context), to = node_of(peer);
	struct tap *tap = &rig.taps[from][to];

	assert_true(nodes[from].to[to].open);
	if (nodes[from].to[to].stalled) {
		length = MIN(length, STALLED_BYTES - tap->taken_while_stalled);
		tap->taken_while_stalled += length;
	}
	record(from, to, bytes, length);
	post(BYTES, from, to, bytes, length);
	return length;
}

static void op_track_route(void *context, struct addr rp, bool track)
{
	nodes[index_of(context)].tracked[node_of(rp)] = track;
	if (track)
		post(ROUTE, node_of(rp), index_of(context), &rp.words[3], 4);
}

static const struct msdp_ops engine_ops = {
	.connect = op_connect,
	.listen = op_listen,
	.close = op_close,
	.write = op_write,
	.track_route = op_track_route,
};

/* The stand-in for pimd */

static void remote_source(void *context, struct addr source, struct addr group,
			  bool present)
{
	nodes[index_of(context)].remote_sources += present ? 1 : -1;
}

static void remote_data(void *context, const uint8_t *packet, size_t length)
{
	assert_int_equal(length, word_at(packet) & UINT16_MAX);
	nodes[index_of(context)].remote_packets++;
}

static const struct channel_ops pimd_ops = { .remote_source = remote_source,
					     .remote_data = remote_data };

static void to_msdpd(void *node, const uint8_t *message, size_t length)
{
	post(TO_MSDPD, 0, index_of(node), message, length);
}

static void to_pimd(void *node, const uint8_t *message, size_t length)
{
	post(TO_PIMD, 0, index_of(node), message, length);
}

void rig_source(int node, uint32_t source, uint32_t group, bool active)
{
	channel_local_source(nodes[node].pimd, rig_addr(source),
			     rig_addr(group), rig_addr(RP(node)), active);
}

void rig_want(int node, uint32_t group, bool wanted)
{
	channel_group_wanted(nodes[node].pimd, rig_addr(group), wanted);
}

void rig_local_data(int node, uint32_t source, uint32_t group, uint8_t ttl)
{
	uint8_t packet[RIG_PACKET_SIZE];

	rig_make_packet(packet, source, group, ttl);
	channel_local_data(nodes[node].pimd, packet, sizeof(packet));
}

/* Nodes */

static void stop_engine(int index)
{
	if (!nodes[index].msdp)
		return;
	msdp_free(nodes[index].msdp);
	channel_free(rig.msdpd[index]);
}

void rig_start(int index)
{
	struct node *node = &nodes[index];
	struct channel_setup setup = { .end = CHANNEL_PIMD,
				       .timers = &rig.clock.timers,
				       .ops = &pimd_ops,
				       .context = node,
				       .send = to_msdpd,
				       .transport = node };

	stop_engine(index);
	if (!node->pimd)
		node->pimd = channel_new(&setup);
	node->msdp = msdp_new("default", &rig.clock.timers, &engine_ops, node);
	setup.end = CHANNEL_MSDPD;
	setup.seed = 1;
	setup.ops = &msdp_channel_ops;
	setup.context = node->msdp;
	setup.send = to_pimd;
	rig.msdpd[index] = channel_new(&setup);
	msdp_set_channel(node->msdp, rig.msdpd[index]);
	rig_apply(index);
}

struct msdp_peer_config *rig_peer(int index, int peer)
{
	struct node *node = &nodes[index];

	for (size_t i = 0; i < node->config.peer_count; i++)
		if (node_of(node->peers[i].address) == peer)
			return &node->peers[i];
	node->peers[node->config.peer_count] =
		MSDP_PEER_CONFIG(address_of(peer), address_of(index));
	return &node->peers[node->config.peer_count++];
}

void rig_unpeer(int index, int peer)
{
	struct msdp_peer_config *config = rig_peer(index, peer);

	*config = nodes[index].peers[--nodes[index].config.peer_count];
}

void rig_apply(int index)
{
	struct node *node = &nodes[index];

	node->config.peers = node->peers;
	node->config.default_peers = node->default_peers;
	msdp_configure(node->msdp, &node->config);
}

/* Scripts send no KeepAlives, so their sessions get the longest hold time. */
void rig_star(int node, const int *scripts, size_t count)
{
	for (size_t i = 0; i < count; i++)
		rig_peer(node, scripts[i])->hold_time = UINT16_MAX;
	rig_start(node);
	for (size_t i = 0; i < count; i++)
		if (scripts[i] < node)
			assert_true(rig_dial(scripts[i], node));
	rig_settle();
}

void rig_reroute(int node)
{
	for (int rp = 0; rp < RIG_NODES; rp++)
		if (nodes[node].tracked[rp])
			msdp_set_route(nodes[node].msdp, rig_addr(RP(rp)),
				       &nodes[node].routes[rp]);
}

void rig_route_via(int node, int rp_node, int next_hop)
{
	nodes[node].routes[rp_node] = (struct msdp_route){
		.next_hops = { address_of(next_hop) },
		.next_hop_count = 1,
	};
}

void rig_resume(int node, int reader)
{
	nodes[node].to[reader].stalled = false;
	msdp_writable(nodes[node].msdp, address_of(reader));
}

msec_t rig_now(void)
{
	return rig.clock.now;
}

void rig_run(msec_t duration)
{
	virtual_clock_advance(&rig.clock, duration);
}

void rig_settle(void)
{
	rig_run(100);
}

int rig_setup(void **state)
{
	memset(&rig, 0, sizeof(rig));
	memset(nodes, 0, sizeof(nodes));
	virtual_clock_init(&rig.clock);
	events_init(&rig.events);
	return 0;
}

void rig_forget_sightings(void)
{
	for (int a = 0; a < RIG_NODES; a++)
		for (int b = 0; b < RIG_NODES; b++)
			nodes[a].to[b].seen_count = 0;
}

int rig_teardown(void **state)
{
	struct event *event;

	for (int a = 0; a < RIG_NODES; a++) {
		stop_engine(a);
		if (nodes[a].pimd)
			channel_free(nodes[a].pimd);
		for (int b = 0; b < RIG_NODES; b++) {
			XFREE(MTYPE_TMP, nodes[a].to[b].seen);
			XFREE(MTYPE_TMP, rig.taps[a][b].bytes);
		}
	}
	frr_each_safe (events, &rig.events, event)
		event_free(event);
	/* A timer that is left belongs to something that has been freed. */
	return timer_queue_next(&rig.clock.timers) != MSEC_NEVER;
}

const struct policy *rig_policy(const char *text, bool permit)
{
	struct policy_rule *rules = rig.rules[rig.policy_count];
	struct prefix prefix;

	assert_true(rig.policy_count < POLICIES_MAX &&
		    str2prefix(text, &prefix));
	rules[0] = (struct policy_rule){
		.permit = permit,
		.single = true,
		.group = policy_pattern_from_prefix(&prefix),
	};
	rules[1] = (struct policy_rule){ .permit = !permit };
	rig.policies[rig.policy_count] = (struct policy){ text, rules, 2 };
	return &rig.policies[rig.policy_count++];
}
