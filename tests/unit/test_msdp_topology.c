// SPDX-License-Identifier: GPL-2.0-or-later
/* Networks of engines: SAs reach everyone, never loop, and age out. */
#include "tests/unit/msdp_rig.h"

#include "lib/base/rng.h"

/* Nodes 1 to @size, each an RP whose address is not its peering address. */
static int size;
static bool linked[RIG_NODES][RIG_NODES];

#define each_node(node) for (int(node) = 1; (node) <= size; (node)++)

static void begin(int count)
{
	size = count;
	memset(linked, 0, sizeof(linked));
}

static void join(int a, int b, const char *mesh_group)
{
	linked[a][b] = linked[b][a] = true;
	rig_peer(a, b)->mesh_group = rig_peer(b, a)->mesh_group = mesh_group;
}

static void join_ring(void)
{
	each_node (node)
		join(node, node % size + 1, NULL);
}

static void route_to(int rp)
{
	int queue[RIG_NODES] = { rp }, count = 1;
	bool reached[RIG_NODES] = {};

	reached[rp] = true;
	for (int i = 0; i < count; i++)
		each_node (node)
			if (linked[queue[i]][node] && !reached[node]) {
				reached[node] = true;
				rig_route_via(node, rp, queue[i]);
				queue[count++] = node;
			}
}

/* An IGP of fewest hops. */
static void route_all(void)
{
	each_node (rp)
		route_to(rp);
	each_node (node)
		rig_reroute(node);
}

/* From the top down, so that each listens before its peers connect. */
static void start_all(void)
{
	for (int node = size; node; node--)
		rig_start(node);
	route_all();
	each_node (node)
		rig_want(node, GROUP, true);
	rig_settle();
}

static void set_sources(bool active)
{
	each_node (node) {
		rig_source(node, SOURCE + node, GROUP, active);
		rig_local_data(node, SOURCE + node, GROUP, 64);
	}
	rig_settle();
}

static void assert_all_know_all(void)
{
	each_node (node) {
		assert_int_equal(rig_cached(node), size);
		assert_int_equal(nodes[node].remote_sources, size - 1);
	}
}

/* A loop would repeat entries on some link, or keep them alive. */
static void assert_steady_then_gone(void)
{
	rig_forget_sightings();
	rig_run(SECONDS(600));
	assert_all_know_all();
	each_node (from)
		each_node (to)
			assert_in_range(rig_entries(from, to), 0, 10 * size);

	set_sources(false);
	rig_run(SECONDS(MSDP_SG_STATE_PERIOD + 1));
	each_node (node) {
		assert_int_equal(rig_cached(node), 0);
		assert_int_equal(nodes[node].remote_sources, 0);
	}
}

static void assert_converges(void)
{
	start_all();
	set_sources(true);
	assert_all_know_all();
	each_node (node)
		assert_int_equal(nodes[node].remote_packets, size - 1);
	assert_steady_then_gone();
}

static void a_chain_converges(void **state)
{
	begin(8);
	for (int node = 1; node < size; node++)
		join(node, node + 1, NULL);
	assert_converges();
}

static void a_ring_of_four_domains_converges(void **state)
{
	begin(4);
	join_ring();
	assert_converges();
	assert_true(rig_state(1, 2).counters.rpf_failures +
			    rig_state(1, 4).counters.rpf_failures >
		    0);
}

static void a_full_mesh_converges(void **state)
{
	begin(6);
	each_node (a)
		for (int b = 1; b < a; b++)
			join(a, b, NULL);
	assert_converges();
}

static void mesh_groups_and_plain_peers_converge(void **state)
{
	begin(7);
	for (int a = 1; a <= 3; a++) {
		join(a, a % 3 + 1, "west");
		join(a + 3, a % 3 + 4, "east");
	}
	join(1, 4, NULL);
	join(2, 7, NULL);
	join(7, 5, NULL);
	start_all();
	set_sources(true);
	assert_all_know_all();
	assert_steady_then_gone();
}

/* Nothing but hold-down and the TTL stands in the way of this mistake. */
static void a_ring_of_mesh_groups_does_not_loop(void **state)
{
	static const char *const names[] = { "", "a", "b", "c", "d" };

	begin(4);
	each_node (node)
		join(node, node % size + 1, names[node]);
	assert_converges();
}

static void a_ring_heals_when_a_link_fails(void **state)
{
	begin(5);
	join_ring();
	start_all();
	set_sources(true);

	linked[1][2] = linked[2][1] = false;
	nodes[1].to[2].cut = nodes[2].to[1].cut = true;
	route_all();
	for (int second = 0; second < 300; second++) {
		rig_run(SECONDS(1));
		assert_all_know_all();
	}
	assert_steady_then_gone();
}

static void stir(struct rng *rng)
{
	int a = rng_between(rng, 1, size), b = rng_between(rng, 1, size);

	if (rng_next(rng) % 2)
		rig_start(a);
	else
		msdp_clear_peer(nodes[a].msdp, rig_addr(PEER(b)));
	rig_run(rng_between(rng, 0, SECONDS(45)));
}

static void random_networks_converge_after_restarts(void **state)
{
	for (uint64_t seed = 1; seed <= 25; seed++) {
		struct rng rng = { seed };

		begin(rng_between(&rng, 3, 10));
		for (int node = 2; node <= size; node++) {
			join(node, rng_between(&rng, 1, node - 1), NULL);
			join(node, rng_between(&rng, 1, node - 1), NULL);
		}
		start_all();
		set_sources(true);
		for (int i = 0; i < 10; i++)
			stir(&rng);
		rig_run(SECONDS(MSDP_CONNECT_RETRY_DEFAULT + 90));
		assert_all_know_all();
		assert_steady_then_gone();
		assert_int_equal(rig_teardown(NULL), 0);
		rig_setup(NULL);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_chain_converges),
		RIG_TEST(a_ring_of_four_domains_converges),
		RIG_TEST(a_full_mesh_converges),
		RIG_TEST(mesh_groups_and_plain_peers_converge),
		RIG_TEST(a_ring_of_mesh_groups_does_not_loop),
		RIG_TEST(a_ring_heals_when_a_link_fails),
		RIG_TEST(random_networks_converge_after_restarts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
