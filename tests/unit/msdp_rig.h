/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MSDP speakers on a virtual clock, joined by lossless streams.
 *
 * Node N peers from 10.0.0.N and is the RP 10.255.0.N. It is either an engine,
 * with a stand-in for pimd behind a real channel, or a script: the test itself,
 * which sends any bytes. All that engines write is recorded, by a parser that
 * owes nothing to theirs.
 */
#ifndef MCAST_TESTS_MSDP_RIG_H
#define MCAST_TESTS_MSDP_RIG_H

#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "msdpd/msdp/state.h"

#define RIG_NODES 16

/* Each stream, each answer about a route and each channel takes this long. */
#define RIG_DELAY 1

#define IP(a, b, c, d) ((uint32_t)(a) << 24 | (b) << 16 | (c) << 8 | (d))
#define RP(node) IP(10, 255, 0, node)
#define PEER(node) IP(10, 0, 0, node)
#define SOURCE IP(192, 0, 2, 1)
#define GROUP IP(239, 1, 0, 0)

#define RIG_TEST(name)                                                         \
	cmocka_unit_test_setup_teardown(name, rig_setup, rig_teardown)

/* A message, or for a Source-Active one of its entries. */
struct sighting {
	msec_t time;
	uint8_t type;
	uint8_t entry_count;
	uint32_t rp, group, source;
	size_t data_length;
	uint8_t ttl;
};

/* One direction between two nodes. */
struct stream_end {
	/* The reader takes nothing, so the writer is soon refused. */
	bool stalled;
	/* Everything written vanishes, and so do connects and closes. */
	bool cut;
	bool listening;
	bool open;
	unsigned int connects;
	struct sighting *seen;
	size_t seen_count;
};

struct node {
	struct msdp *msdp;
	/* Edit these, then call rig_apply(). */
	struct msdp_config config;
	struct msdp_peer_config peers[RIG_NODES];
	struct msdp_default_peer default_peers[RIG_NODES];
	/* By the RP's node. */
	struct msdp_route routes[RIG_NODES];
	bool tracked[RIG_NODES];
	bool routes_withheld;

	struct channel *pimd;
	/* What pimd has been told. */
	int remote_sources;
	int remote_packets;
	struct stream_end to[RIG_NODES];
};

extern struct node nodes[RIG_NODES];

int rig_setup(void **state);
int rig_teardown(void **state);

struct addr rig_addr(uint32_t number);
msec_t rig_now(void);
void rig_run(msec_t duration);
/* Long enough for anything that waits on no protocol timer. */
void rig_settle(void);

/* Makes the node an engine, or starts it again with nothing remembered. */
void rig_start(int index);
/* Adds a peer to the configuration, or finds it. Call rig_apply() after. */
struct msdp_peer_config *rig_peer(int index, int peer);
void rig_unpeer(int index, int peer);
void rig_apply(int index);
/* Starts an engine whose peers are scripts, and lets the sessions come up. */
void rig_star(int node, const int *scripts, size_t count);
#define STAR(node, ...)                                                        \
	rig_star(node, (int[]){ __VA_ARGS__ },                                 \
		 array_size(((int[]){ __VA_ARGS__ })))
/* Gives the engine nodes[node].routes, as far as it tracks them. */
void rig_reroute(int node);
void rig_route_via(int node, int rp_node, int next_hop);

/* Scripts always listen. These connect, or close from their side. */
bool rig_dial(int from, int to);
void rig_hang_up(int from, int to);
void rig_resume(int node, int reader);

void rig_feed(int script, int node, const void *bytes, size_t length);
/* For @count groups from @group upwards. */
void rig_send_sa(int script, int node, uint32_t rp, uint32_t source,
		 uint32_t group, size_t count);
void rig_send_data(int script, int node, uint32_t rp, uint32_t source,
		   uint32_t group, uint8_t ttl);
size_t rig_make_sa(uint8_t *bytes, uint32_t rp, uint32_t source, uint32_t group,
		   size_t count);
#define RIG_PACKET_SIZE 28
void rig_make_packet(uint8_t *bytes, uint32_t source, uint32_t group,
		     uint8_t ttl);

/* What the node's pimd says. */
void rig_source(int node, uint32_t source, uint32_t group, bool active);
void rig_want(int node, uint32_t group, bool wanted);
void rig_local_data(int node, uint32_t source, uint32_t group, uint8_t ttl);

struct msdp_peer_state rig_state(int node, int peer);
size_t rig_cached(int node);
struct msdp_sa_state rig_first_sa(int node);
struct msdp_rejection rig_last_rejection(int node, int peer);
/* SA entries, and data packets, that have been written to @to. */
size_t rig_entries(int from, int to);
size_t rig_packets(int from, int to);
void rig_forget_sightings(void);

/* Denies the addresses of one prefix and permits the rest, or the reverse. */
const struct policy *rig_policy(const char *text, bool permit);

#endif
