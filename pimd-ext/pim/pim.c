// SPDX-License-Identifier: GPL-2.0-or-later
/* An instance and its configuration. */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_INSTANCE, "PIM instance");

const struct pim_config pim_config_defaults = {
	.keepalive_period = SECONDS(210),
	.register_suppression_time = SECONDS(60),
	.register_probe_time = SECONDS(5),
	.max_register_rate = 5000,
	.assert_time = SECONDS(180),
	.assert_override_interval = SECONDS(3),
	.restart_duration = SECONDS(60),
	.max_routes = 500000,
	.max_unwanted_flows = 10000,
	.bootstrap_period = SECONDS(60),
	.advertisement_period = SECONDS(60),
	.max_bsr_mappings = 2048,
	.max_embedded_rps = 25,
};

const struct pim_iface_config pim_iface_config_defaults = {
	.dr_priority = 1,
	.hello_interval = SECONDS(30),
	.join_prune_interval = SECONDS(60),
	.propagation_delay = DEFAULT_PROPAGATION_DELAY,
	.override_interval = DEFAULT_OVERRIDE_INTERVAL,
	.max_neighbors = 256,
	.unicast_bootstrap = true,
};

struct pim *pim_new(int family, struct timer_queue *timers, uint64_t seed,
		    const struct pim_ops *ops, void *host)
{
	struct pim *pim = XCALLOC(MTYPE_PIM_INSTANCE, sizeof(*pim));

	pim->family = family;
	pim->timers = timers;
	pim->ops = ops;
	pim->host = host;
	pim->rng.state = seed;
	pim->config = pim_config_defaults;
	pim->join_phase = rng_between(&pim->rng, 0, SECONDS(UINT16_MAX));
	pim->counters.since = pim_now(pim);
	pim_ifaces_init(&pim->ifaces);
	pim_rpfs_init(&pim->rpfs);
	pim_groups_init(&pim->groups);
	pim_dirty_init(&pim->dirty);
	pim_mappings_init(&pim->mappings);
	pim_shares_init(pim);
	pim_bsr_init(pim);
	return pim;
}

void pim_resign(struct pim *pim)
{
	pim_bsr_configure(pim, &pim_config_defaults);
}

void pim_free(struct pim *pim)
{
	struct pim_iface *iface;

	pim_upstream_leave_all(pim, NULL);
	pim_groups_free(pim);
	/* This withdraws our candidacies, while there are links to say so on.
	 */
	pim_configure(pim, &pim_config_defaults);
	frr_each_safe (pim_ifaces, &pim->ifaces, iface)
		pim_iface_free(iface);
	pim_bsr_finish(pim);
	timer_stop(pim->timers, &pim->settle_timer);
	timer_stop(pim->timers, &pim->retry_timer);
	XFREE(MTYPE_PIM_INSTANCE, pim);
}

void pim_configure(struct pim *pim, const struct pim_config *config)
{
	pim->config = *config;
	pim_static_rps_set(pim, config->static_rps, config->static_rp_count);
	pim_rpf_hold(pim, &pim->register_source, config->register_source);
	pim_anycast_set(pim, config->anycast_rps, config->anycast_rp_count);
	pim_bsr_configure(pim, config);
	pim_static_routes_set(pim, config->static_routes,
			      config->static_route_count);
	pim_restart_configure(pim);
	pim_sweep(pim);
}

uint16_t pim_holdtime(uint16_t configured, msec_t interval)
{
	msec_t seconds;

	if (configured)
		return configured;
	if (interval == MSEC_NEVER)
		return PIM_HOLDTIME_FOREVER;
	seconds = (interval * 7 / 2 + SECONDS(1) - 1) / SECONDS(1);
	return seconds < PIM_HOLDTIME_FOREVER ? seconds
					      : PIM_HOLDTIME_FOREVER - 1;
}

msec_t pim_rp_keepalive_period(const struct pim_config *config)
{
	if (config->rp_keepalive_period)
		return config->rp_keepalive_period;
	return 3 * config->register_suppression_time +
	       config->register_probe_time;
}

static void forget_learnt_state(struct pim_route *route)
{
	pim_branch_each (route, branch)
		pim_branch_forget_neighbors(branch);
	/* A stopped DR would not speak of its source for up to 90 seconds. */
	if (route->registered_expiry == MSEC_NEVER)
		route->keepalive_expiry = MSEC_NEVER;
	route->flow_expiry = MSEC_NEVER;
	pim_handover_end(route);
	pim_adopted_forget(route);
	pim_entry_remove(route);
}

void pim_clear_routes(struct pim *pim)
{
	struct pim_iface *iface;
	struct pim_group *group;
	struct pim_route *sg;

	frr_each (pim_groups, &pim->groups, group) {
		forget_learnt_state(&group->star);
		frr_each (pim_sources, &group->sources, sg)
			forget_learnt_state(sg);
	}
	pim_sweep(pim);

	/* 4.3.1: on a new generation ID, neighbours repeat their Joins. */
	frr_each (pim_ifaces, &pim->ifaces, iface) {
		iface->generation_id = rng_next(&pim->rng);
		if (!addr_is_any(iface->address))
			pim_hello_send(iface);
	}
}

void pim_clear_counters(struct pim *pim)
{
	struct pim_iface *iface;

	pim->counters = (struct pim_counters){ .since = pim_now(pim) };
	frr_each (pim_ifaces, &pim->ifaces, iface)
		iface->counters = pim->counters;
}
