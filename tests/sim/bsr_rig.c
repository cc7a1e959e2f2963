// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "tests/sim/bsr_rig.h"

#define RP_NETWORK 200
#define BSR_NETWORK 255

void rig_init(struct rig *rig, struct sim *sim)
{
	*rig = (struct rig){
		.sim = sim,
		.router = sim_router(sim, "R"),
		.up = sim_lan(sim, "up"),
		.down = sim_lan(sim, "down"),
		.x = sim_address(sim, BSR_NETWORK, 101),
		.y = sim_address(sim, BSR_NETWORK, 102),
	};
	sim_attach(rig->router, rig->up);
	sim_attach(rig->router, rig->down);
	rig->upper = peer_new(rig->up, "upper");
	rig->other = peer_new(rig->up, "other");
	rig->lower = peer_new(rig->down, "lower");
	sim_route(rig->router, rig->x, rig->up,
		  rig->upper->port->system.primary, 110, 10);
	sim_route(rig->router, rig->y, rig->up,
		  rig->upper->port->system.primary, 110, 10);
	sim_run(sim, SECONDS(6));
}

void rig_run_case(void **state)
{
	const struct rig_case *test = *state;
	struct rig rig;

	rig_init(&rig, sim_new(test->family, sim_setting("SIM_SEED", 1)));
	test->test(&rig);
	sim_free(rig.sim);
}

void rig_stand(struct rig *rig)
{
	rig->candidacy.address = rig->router->address;
	rig->candidacy.priority = RIG_PRIORITY;
	rig->router->config.candidate_bsrs = &rig->candidacy;
	rig->router->config.candidate_bsr_count = 1;
	sim_router_configure(rig->router);
}

struct addr rig_rp(struct sim *sim, unsigned int number)
{
	return sim_address(sim, RP_NETWORK, number);
}

struct addr rig_group(struct sim *sim, unsigned int range)
{
	return sim_group(sim, 256 * range + 1);
}

struct prefix rig_range(struct sim *sim, unsigned int number)
{
	return sim_prefix(rig_group(sim, number), 8);
}

void rig_continue(struct rig *rig, struct addr bsr, uint8_t priority)
{
	rig->out = wire_writer(rig->buffer, sizeof(rig->buffer));
	pim_encode_bootstrap(&rig->out, &(struct pim_bootstrap_header){
						.fragment_tag = rig->tag,
						.priority = priority,
						.bsr = bsr,
					});
}

void rig_begin(struct rig *rig, struct addr bsr, uint8_t priority)
{
	rig->tag++;
	rig_continue(rig, bsr, priority);
}

void rig_add(struct rig *rig, struct pim_group_range range, unsigned int first,
	     uint8_t count, uint8_t total)
{
	pim_encode_record(&rig->out, &(struct pim_bootstrap_record){
					     .range = range,
					     .rp_count = total,
					     .fragment_rp_count = count,
				     });
	for (unsigned int i = first; i < first + count; i++)
		pim_encode_rp(&rig->out, &(struct pim_bootstrap_rp){
						 .address = rig_rp(rig->sim, i),
						 .holdtime = RIG_HOLDTIME,
					 });
}

void rig_send(struct rig *rig, struct sim_host *peer)
{
	peer_multicast(peer, &rig->out);
	sim_run(rig->sim, 20);
}

void rig_announce(struct rig *rig, struct addr bsr, uint8_t priority,
		  unsigned int rp)
{
	struct pim_group_range range = { .prefix = rig_range(rig->sim, 0) };

	rig_begin(rig, bsr, priority);
	rig_add(rig, range, rp, 1, 1);
	rig_send(rig, rig->upper);
}

unsigned int rig_sent(struct rig *rig, struct sim_link *link)
{
	unsigned int count = sim_log_count(rig->sim, rig->router, link,
					   PIM_BOOTSTRAP);

	sim_log_clear(rig->sim);
	return count;
}
