/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A random network with shared LANs, its hosts, its flows and its RPs. */
#ifndef MCAST_SIM_WORLD_H
#define MCAST_SIM_WORLD_H

#include "tests/sim/internal.h"

#define GROUPS 3
#define HOSTS_MAX 8
#define LINKS_MAX 32

enum rp_kind {
	STATIC_RP,
	ELECTED_RPS,
	ANYCAST_RPS
};

struct world_policy {
	struct policy policy;
	struct policy_rule rules[2];
};

struct world {
	enum rp_kind rp_kind;
	/* By router. */
	struct pim_candidate_bsr bsrs[SIM_MAX_ROUTERS][2];
	struct pim_candidate_rp rps[SIM_MAX_ROUTERS];
	struct pim_anycast_rp members[SIM_MAX_ROUTERS];
	struct sim *sim;
	/* The simulator has its own, so that the engines do not move the plot.
	 */
	struct rng rng;
	struct sim_link *links[LINKS_MAX];
	size_t link_count;
	struct sim_host *hosts[HOSTS_MAX];
	size_t host_count;
	struct addr groups[GROUPS];
	int spt_never_percent;
	/* Only some are, since the audit would repair what it overlooks. */
	bool audited;
	/* Every other candidate BSR also stands for a zone around G1. */
	bool zoned;
	/* Each denies one group, one flow's source, or every address. */
	struct world_policy no_group[GROUPS], no_source[SIM_MAX_FLOWS], nobody;
	char fault[160];
};

static inline int64_t between(struct world *world, int64_t low, int64_t high)
{
	return rng_between(&world->rng, low, high);
}

static inline bool chance(struct world *world, int percent)
{
	return between(world, 1, 100) <= percent;
}

#define any(world, array, count) (array)[between(world, 0, (int64_t)(count)-1)]

static inline struct sim_router *any_router(struct world *world)
{
	return any(world, world->sim->routers, world->sim->router_count);
}

static inline struct sim_link *any_link(struct world *world)
{
	return any(world, world->links, world->link_count);
}

static inline struct sim_flow *any_flow(struct world *world)
{
	return any(world, world->sim->flows, world->sim->flow_count);
}

static inline struct sim_port *any_port(struct world *world)
{
	struct sim_port *port = any_router(world)->ports;

	while (port->next_on_router && chance(world, 60))
		port = port->next_on_router;
	return port;
}

void world_nominate(struct world *world, struct sim_router *router,
		    bool wanted);
void world_move_rp(struct world *world);
void world_build(struct world *world);

/* The first fault is kept. */
#define fault(world, ...)                                                      \
	do {                                                                   \
		if (!*(world)->fault) {                                        \
			snprintf((world)->fault, sizeof((world)->fault),       \
				 __VA_ARGS__);                                 \
			if ((world)->sim->trace)                               \
				sim_dump((world)->sim);                        \
		}                                                              \
	} while (0)

static inline bool is_receiver(const struct sim_host *host,
			       const struct sim_flow *flow)
{
	return host != flow->host &&
	       sim_host_wants(host, flow->source, flow->group);
}

/* plot.c: things that happen to a random part of the network. */
void plot_join(struct world *world);
void plot_leave(struct world *world);
void plot_change_cost(struct world *world);
void plot_change_dr_priority(struct world *world);
void plot_clear_routes(struct world *world);
/* These last until plot_repair(). */
void plot_stop_daemons(struct world *world);
void plot_disable_pim(struct world *world);
void plot_misroute(struct world *world);
void plot_make_one_way(struct world *world);
void plot_set_boundary(struct world *world);
void plot_deny_source(struct world *world);
void plot_deny_neighbors(struct world *world);
void plot_repair(struct world *world);

/* oracle.c: whether the network, as it is, has a way to bring the flow. */
bool world_owes(struct world *world, const struct sim_host *host,
		const struct sim_flow *flow);
/* Routers that share a link hear each other, and so can hold Asserts. */
bool world_can_assert(struct world *world);
/* No fault is left. */
bool world_is_whole(struct world *world);

#endif
