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
	/* Wins over whatever a BSR says. */
	bool override;
	/* Among equally long matches, the lowest wins. */
	uint8_t priority;
};

/* The candidacies count only while their address is one of this router's. */
struct pim_candidate_bsr {
	struct addr address;
	uint8_t priority;
	uint8_t hash_mask_length;
	/* An IPv4 range, ff0S::/16, or all zeroes for the whole domain. */
	struct prefix scope;
};

/* One for each range, without host bits. Keep those of an address together. */
struct pim_candidate_rp {
	struct addr address;
	struct prefix range;
	uint8_t priority;
};

/* One member of an RFC 4610 set. Each member lists all, itself too. */
struct pim_anycast_rp {
	struct addr anycast;
	struct addr member;
};

/* What arrives by @input also leaves by @output, while both links run. */
struct pim_static_route {
	/* ADDR_ANY for every source. */
	struct addr source;
	struct addr group;
	char input[IFNAMSIZ];
	char output[IFNAMSIZ];
};

struct pim_config {
	const struct pim_static_route *static_routes;
	size_t static_route_count;

	const struct pim_static_rp *static_rps;
	size_t static_rp_count;
	/* Pass over a static RP that has no route, if another mapping matches.
	 */
	bool static_rp_failover;

	/* At most one for each scope. */
	const struct pim_candidate_bsr *candidate_bsrs;
	size_t candidate_bsr_count;
	const struct pim_candidate_rp *candidate_rps;
	size_t candidate_rp_count;
	/* As BSR, the RPs to take on: asked about as sources, with their range.
	 */
	const struct policy *candidate_rp_filter;
	/* BS_Period and C_RP_Adv_Period (RFC 5059 5). */
	msec_t bootstrap_period;
	msec_t advertisement_period;
	/* Both for the RP set, and for a BSR's candidates in each zone. */
	uint32_t max_bsr_mappings;

	const struct pim_anycast_rp *anycast_rps;
	size_t anycast_rp_count;

	/* Use the RP that an IPv6 group embeds, if the policy permits the
	 * group. */
	bool embedded_rp;
	const struct policy *embedded_rp_policy;
	uint32_t max_embedded_rps;

	/* Spread routes over next hops, and move some when one is added. */
	bool ecmp;
	bool ecmp_rebalance;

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

	/* How long adopted entries may wait; zero for no graceful restart. */
	msec_t restart_duration;

	/* ADDR_ANY takes an address of the interface that faces the source. */
	struct addr register_source;
	/* Registers a second for each flow; zero for any number. */
	uint32_t max_register_rate;
	/* As RP, the sources to take Registers for. */
	const struct policy *register_accept;

	/*
	 * (*,G) and (S,G) routes together. Local members are held to it by
	 * the membership engine, and MSDP has limits of its own.
	 */
	uint32_t max_routes;
	/* Flows that arrive unasked and are only held back in the kernel. */
	uint32_t max_unwanted_flows;
};

struct pim_iface_config {
	/* Send and take no messages, and act as the DR for the link's hosts. */
	bool passive;
	/* With @passive: leave that to any PIM router that is overheard. */
	bool stand_in;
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
	/* Lists IPv6 addresses in IPv4 Hellos even if the link is numbered. */
	bool ipv6_secondaries;

	/* The routers that may become neighbours, asked about as sources. */
	const struct policy *neighbor_filter;
	uint32_t max_neighbors;

	/* The groups that may cross the interface, either way or outwards. */
	const struct policy *boundary;
	const struct policy *boundary_out;

	/* Neither send nor take Bootstrap messages, and take no advertisements.
	 */
	bool bsr_border;
	/* Tell a new neighbour of the RP set by unicast, and be told so. */
	bool unicast_bootstrap;
};

extern const struct pim_config pim_config_defaults;
extern const struct pim_iface_config pim_iface_config_defaults;

#endif
