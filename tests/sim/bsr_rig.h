/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One real router among neighbours that send it Bootstrap messages.
 *
 *     up: upper, other - router - down: lower
 *
 * The BSRs X and Y lie beyond "upper". Both have higher addresses than the
 * router, and Y has the highest.
 */
#ifndef MCAST_SIM_BSR_RIG_H
#define MCAST_SIM_BSR_RIG_H

#include "tests/sim/bench.h"

#define RIG_HOLDTIME 150
#define RIG_PRIORITY 64

struct rig {
	struct sim *sim;
	struct sim_router *router;
	struct sim_link *up, *down;
	struct sim_host *upper, *other, *lower;
	struct addr x, y;
	struct pim_candidate_bsr candidacy;
	struct pim_candidate_rp offer;

	/* The message that is being put together. */
	uint8_t buffer[1400];
	struct wire_writer out;
	uint16_t tag;
};

struct rig_case {
	void (*test)(struct rig *rig);
	int family;
};

/* As SIM_TEST(), for a function that takes a new rig. */
#define RIG_TEST_IN(function, family, suffix)                                  \
	{                                                                      \
		.name = #function suffix, .test_func = rig_run_case,           \
		.initial_state = &(struct rig_case){ function, family },       \
	}
#define RIG_TEST(function)                                                     \
	RIG_TEST_IN(function, AF_INET, "_ipv4"),                               \
		RIG_TEST_IN(function, AF_INET6, "_ipv6")

void rig_run_case(void **state);

/* It must stay in place while the simulation runs. */
void rig_init(struct rig *rig, struct sim *sim);

/* Makes the router a candidate BSR of RIG_PRIORITY, without letting time pass.
 */
void rig_stand(struct rig *rig);

/* The RP of a number, and the range of 256 groups of a number. */
struct addr rig_rp(struct sim *sim, unsigned int number);
struct prefix rig_range(struct sim *sim, unsigned int number);
struct addr rig_group(struct sim *sim, unsigned int range);

/* A new message, or with rig_continue() another fragment of the last. */
void rig_begin(struct rig *rig, struct addr bsr, uint8_t priority);
void rig_continue(struct rig *rig, struct addr bsr, uint8_t priority);
/* Adds the RPs from @first on, @count of the range's @total. */
void rig_add(struct rig *rig, struct pim_group_range range, unsigned int first,
	     uint8_t count, uint8_t total);
/* Multicasts it, and lets 20 ms pass. */
void rig_send(struct rig *rig, struct sim_host *peer);

/* All of that: from "upper", one RP for range 0. */
void rig_announce(struct rig *rig, struct addr bsr, uint8_t priority,
		  unsigned int rp);

/* How many Bootstrap messages the router has sent there since the last call. */
unsigned int rig_sent(struct rig *rig, struct sim_link *link);

static inline struct pim_zone *zone_of(struct sim_router *router)
{
	return pim_zones_first(&router->pim->bsr.zones);
}

static inline uint32_t learnt_count(const struct sim_router *router)
{
	return router->pim->mapping_counts[PIM_ORIGIN_BSR];
}

#define assert_rp(router, group, rp)                                           \
	assert_addr_equal(pim_rp_for((router)->pim, group), rp)

#endif
