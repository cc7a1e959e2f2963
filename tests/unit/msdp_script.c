// SPDX-License-Identifier: GPL-2.0-or-later
/* What the rig's scripts send, and what tests ask of its engines. */
#include "tests/unit/msdp_rig.h"

#include "lib/base/wire.h"

#define SA_SIZE_MAX (8 + 12 * 255)

void rig_feed(int script, int node, const void *bytes, size_t length)
{
	msdp_receive(nodes[node].msdp, rig_addr(PEER(script)), bytes, length);
}

size_t rig_make_sa(uint8_t *bytes, uint32_t rp, uint32_t source, uint32_t group,
		   size_t count)
{
	struct wire_writer out = wire_writer(bytes, 8 + 12 * count);

	wire_put8(&out, 1);
	wire_put16(&out, out.capacity);
	wire_put8(&out, count);
	wire_put32(&out, rp);
	for (size_t i = 0; i < count; i++) {
		wire_put32(&out, 32);
		wire_put32(&out, group + i);
		wire_put32(&out, source);
	}
	return out.length;
}

void rig_make_packet(uint8_t *bytes, uint32_t source, uint32_t group,
		     uint8_t ttl)
{
	struct wire_writer out = wire_writer(bytes, RIG_PACKET_SIZE);

	memset(bytes, 0, RIG_PACKET_SIZE);
	wire_put32(&out, IP(0x45, 0, 0, RIG_PACKET_SIZE));
	wire_put32(&out, 0);
	wire_put32(&out, IP(ttl, IPPROTO_UDP, 0, 0));
	wire_put32(&out, source);
	wire_put32(&out, group);
}

void rig_send_sa(int script, int node, uint32_t rp, uint32_t source,
		 uint32_t group, size_t count)
{
	uint8_t bytes[SA_SIZE_MAX];

	for (size_t done = 0; done < count; done += 255)
		rig_feed(script, node, bytes,
			 rig_make_sa(bytes, rp, source, group + done,
				     MIN(count - done, 255U)));
	rig_settle();
}

void rig_send_data(int script, int node, uint32_t rp, uint32_t source,
		   uint32_t group, uint8_t ttl)
{
	uint8_t bytes[20 + RIG_PACKET_SIZE];

	rig_make_packet(bytes + rig_make_sa(bytes, rp, source, group, 1),
			source, group, ttl);
	bytes[2] = sizeof(bytes);
	rig_feed(script, node, bytes, sizeof(bytes));
	rig_settle();
}

struct msdp_peer_state rig_state(int node, int peer)
{
	struct msdp_peer_state state;

	assert_true(msdp_peer_state(nodes[node].msdp, rig_addr(PEER(peer)),
				    &state));
	return state;
}

size_t rig_cached(int node)
{
	struct msdp_summary summary = msdp_summary(nodes[node].msdp);

	return summary.local_sas + summary.learned_sas;
}

struct msdp_sa_state rig_first_sa(int node)
{
	struct msdp_sa_state state;

	assert_true(msdp_next_sa(nodes[node].msdp, &(struct msdp_sa_key){},
				 &state));
	return state;
}

/* Peer 0 stands for local sources. */
struct msdp_rejection rig_last_rejection(int node, int peer)
{
	struct msdp_rejection all[MSDP_REJECTIONS_KEPT];

	assert_true(msdp_rejections(
		nodes[node].msdp, peer ? rig_addr(PEER(peer)) : ADDR_ANY, all));
	return all[0];
}

size_t rig_entries(int from, int to)
{
	const struct stream_end *end = &nodes[from].to[to];
	size_t count = 0;

	for (size_t i = 0; i < end->seen_count; i++)
		count += end->seen[i].type == 1 && !end->seen[i].data_length;
	return count;
}

size_t rig_packets(int from, int to)
{
	const struct stream_end *end = &nodes[from].to[to];
	size_t count = 0;

	for (size_t i = 0; i < end->seen_count; i++)
		count += end->seen[i].data_length != 0;
	return count;
}
