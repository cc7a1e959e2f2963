/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The PIM engine's settings. It copies them, so they may be temporary; the
 * policies that they point at may not. Start from the defaults.
 */
#ifndef MCAST_PIM_CONFIG_H
#define MCAST_PIM_CONFIG_H

#include "lib/base/timer.h"
#include "lib/policy/policy.h"

/* One group-to-RP mapping. An RP may have several. */
struct pim_static_rp {
	struct addr address;
	/* The groups that it serves: those of @policy if set, else @range. */
	struct prefix range;
	const struct policy *policy;
};

struct pim_config {
	const struct pim_static_rp *static_rps;
	size_t static_rp_count;

	/* The SSM groups; NULL for the ranges of RFC 4607. */
	const struct policy *ssm_range;

	/* As last hop, stay on the shared tree for what the policy permits. */
	bool spt_never;
	const struct policy *spt_never_policy;

	msec_t keepalive_period;
	/* Zero derives it from the two register times, as 4.11 does. */
	msec_t rp_keepalive_period;
	msec_t register_suppression_time;
	/* Less than half of the suppression time. */
	msec_t register_probe_time;
	msec_t assert_time;
	/* Less than the assert time. */
	msec_t assert_override_interval;

	/* ADDR_ANY takes an address of the interface that faces the source. */
	struct addr register_source;
	/* As RP, the sources to take Registers for. */
	const struct policy *register_accept;

	/*
	 * (*,G) and (S,G) routes together. Local members and MSDP have limits
	 * of their own and are never refused here.
	 */
	uint32_t max_routes;
	/* Flows that arrive unasked and are only held back in the kernel. */
	uint32_t max_unwanted_flows;
};

struct pim_iface_config {
	/* Send and take no messages, and act as the DR for the link's hosts. */
	bool passive;
	uint32_t dr_priority;

	/* An interval of MSEC_NEVER sends triggered messages alone. */
	msec_t hello_interval;
	msec_t join_prune_interval;
	/* Seconds, or PIM_HOLDTIME_FOREVER; zero is 3.5 intervals. */
	uint16_t hello_holdtime;
	uint16_t join_prune_holdtime;

	/* Milliseconds; the propagation delay has 15 bits. */
	uint16_t propagation_delay;
	uint16_t override_interval;
	/* Set the T bit, which lets the link do without join suppression. */
	bool tracking_support;

	/* The routers that may become neighbours, asked about as sources. */
	const struct policy *neighbor_filter;
	uint32_t max_neighbors;

	/* The groups that may cross the interface, either way or outwards. */
	const struct policy *boundary;
	const struct policy *boundary_out;
};

extern const struct pim_config pim_config_defaults;
extern const struct pim_iface_config pim_iface_config_defaults;

#endif
