// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Memory is flat over a week in which no group, source or stranger comes twice.
 *
 *   source, strangers - A - B - receiver
 *
 * In IPv4 each router is an RP, with MSDP between them. In IPv6, A is the BSR
 * and B the RP.
 */
#include <zebra.h>

#include "tests/sim/bench.h"
#include "tests/sim/memory.h"

#define EPISODES_A_DAY 24
#define EPISODE_TIME (SECONDS(24 * 3600) / EPISODES_A_DAY)
#define VISIT_TIME SECONDS(90)

struct week {
	struct sim *sim;
	struct sim_router *a, *b;
	struct sim_host *source, *stranger, *receiver;
	struct pim_candidate_bsr bsr;
	struct pim_candidate_rp rp;
	unsigned int episodes;
};

static void choose_rps(struct week *week)
{
	if (week->sim->family == AF_INET) {
		sim_router_set_rp(week->a, week->a->address);
		sim_router_set_rp(week->b, week->b->address);
		sim_msdp_peer(week->a, week->b);
		return;
	}
	week->bsr.address = week->a->address;
	week->a->config.candidate_bsrs = &week->bsr;
	week->a->config.candidate_bsr_count = 1;
	week->rp.address = week->b->address;
	week->rp.range = pim_all_groups(AF_INET6);
	week->b->config.candidate_rps = &week->rp;
	week->b->config.candidate_rp_count = 1;
	sim_router_configure(week->a);
	sim_router_configure(week->b);
}

static void build(struct week *week)
{
	struct sim_link *lan;

	week->sim->forgetful = true;
	week->a = sim_router(week->sim, "A");
	week->b = sim_router(week->sim, "B");
	sim_connect(week->a, week->b);
	lan = sim_stub(week->a);
	week->source = sim_host(lan, "source");
	week->stranger = peer_new(lan, "stranger");
	week->stranger->hello.holdtime = 105;
	week->receiver = sim_host(sim_stub(week->b), "receiver");
	week->b->ports->next_on_router->membership_config.explicit_tracking =
		true;
	choose_rps(week);
	sim_join(week->receiver, sim_group(week->sim, 0));
	sim_run(week->sim, SECONDS(300));
}

/* It joins a source that has no route, and vanishes without a word. */
static void stranger_visits(struct week *week, unsigned int number)
{
	struct sim_host *stranger = week->stranger;
	struct addr address = sim_address(week->sim, 200, number);
	struct pim_join_prune_writer writer;
	uint8_t buffer[128];

	stranger->port->system.primary.bytes[14] = number;
	peer_hello(stranger, &address, 1);
	pim_join_prune_begin(
		&writer, wire_writer(buffer, sizeof(buffer)),
		sim_port(week->a, stranger->port->link)->system.primary, 210);
	pim_join_prune_add(&writer, &(struct pim_join_prune_entry){
					    sim_ssm_group(week->sim, number),
					    address, PIM_TREE_SG, true });
	peer_multicast(stranger, &writer.out);
	sim_inject(stranger, address, sim_group(week->sim, 1000 + number));
}

/* Returns the memory in use at its height. */
static struct memory_use play_episode(struct week *week)
{
	unsigned int number = ++week->episodes;
	struct sim_link *far = week->receiver->port->link;
	struct addr group = sim_group(week->sim, number);
	struct addr source = sim_address(
		week->sim, week->source->port->link->number, 1000 + number);
	unsigned int delivered = far->data_count;
	struct memory_use height;

	stranger_visits(week, number);
	sim_join(week->receiver, group);
	for (int i = 0; i < 3; i++) {
		sim_run(week->sim, VISIT_TIME / 3);
		sim_inject(week->source, source, group);
	}
	height = memory_in_use();
	sim_run(week->sim, SECONDS(1));
	assert_int_equal(far->data_count, delivered + 3);
	sim_leave(week->receiver, group);
	sim_run(week->sim, EPISODE_TIME - VISIT_TIME - SECONDS(1));
	return height;
}

static void memory_is_flat_over_a_week(struct sim *sim)
{
	struct week week = { .sim = sim };
	struct memory_use first;

	build(&week);
	play_episode(&week);
	first = memory_in_use();
	while (week.episodes <= 7 * EPISODES_A_DAY) {
		assert_true(play_episode(&week).blocks > first.blocks);
		assert_int_equal(memory_in_use().blocks, first.blocks);
		/* The allocator rounds sizes up as it likes. */
		assert_in_range(memory_in_use().bytes, 0,
				first.bytes + 16 * first.blocks);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIM_TEST(memory_is_flat_over_a_week),
	};

	return SIM_RUN(tests);
}
