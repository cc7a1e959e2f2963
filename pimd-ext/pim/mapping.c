// SPDX-License-Identifier: GPL-2.0-or-later
/* Group-to-RP mappings, and choosing among them (4.7 and RFC 6226 6). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_MAPPING, "PIM RP mapping");

#define NO_MATCH (-1)

static void notify(struct pim *pim, enum pim_event_type type,
		   const struct pim_mapping *mapping)
{
	struct pim_event event = { .type = type,
				   .mapping = &mapping->config,
				   .rp = mapping->config.address };

	if (mapping->origin == PIM_ORIGIN_STATIC)
		pim_notify(pim, event);
	else
		pim_notify_limited(pim, event);
	/* An embedded RP comes and goes with the groups that use it. */
	if (mapping->origin != PIM_ORIGIN_EMBEDDED)
		pim_sweep(pim);
}

struct pim_mapping *pim_mapping_new(struct pim *pim, enum pim_origin origin,
				    const struct pim_static_rp *config)
{
	struct pim_mapping *mapping = XCALLOC(MTYPE_PIM_MAPPING,
					      sizeof(*mapping));

	mapping->origin = origin;
	mapping->config = *config;
	mapping->rpf = pim_rpf_get(pim, config->address);
	mapping->since = pim_now(pim);
	mapping->expiry = MSEC_NEVER;
	pim_mappings_add_tail(&pim->mappings, mapping);
	pim->mapping_counts[origin]++;
	notify(pim, PIM_EVENT_MAPPING_CREATED, mapping);
	return mapping;
}

void pim_mapping_free(struct pim *pim, struct pim_mapping *mapping)
{
	pim_mappings_del(&pim->mappings, mapping);
	pim->mapping_counts[mapping->origin]--;
	notify(pim, PIM_EVENT_MAPPING_DELETED, mapping);
	pim_rpf_put(mapping->rpf);
	XFREE(MTYPE_PIM_MAPPING, mapping);
}

static struct pim_mapping *find_static(struct pim *pim,
				       const struct pim_static_rp *rp)
{
	struct pim_mapping *mapping;

	frr_each (pim_mappings, &pim->mappings, mapping) {
		const struct pim_static_rp *other = &mapping->config;

		if (mapping->origin == PIM_ORIGIN_STATIC &&
		    addr_equal(other->address, rp->address) &&
		    other->policy == rp->policy &&
		    (rp->policy || prefix_same(&other->range, &rp->range)))
			return mapping;
	}
	return NULL;
}

void pim_static_rps_set(struct pim *pim, const struct pim_static_rp *rps,
			size_t count)
{
	struct pim_mapping *mapping;

	frr_each (pim_mappings, &pim->mappings, mapping)
		if (mapping->origin == PIM_ORIGIN_STATIC)
			mapping->users = 0;
	for (size_t i = 0; i < count; i++) {
		mapping = find_static(pim, &rps[i])
				  ?: pim_mapping_new(pim, PIM_ORIGIN_STATIC,
						     &rps[i]);
		mapping->config = rps[i];
		mapping->users = 1;
	}
	frr_each_safe (pim_mappings, &pim->mappings, mapping)
		if (mapping->origin == PIM_ORIGIN_STATIC && !mapping->users)
			pim_mapping_free(pim, mapping);
}

static uint32_t digest(struct addr addr)
{
	if (addr_is_v4(addr))
		return ntohl(addr.words[3]);
	return ntohl(addr.words[0] ^ addr.words[1] ^ addr.words[2] ^
		     addr.words[3]);
}

uint32_t pim_rp_hash(struct addr group, uint8_t mask_length, struct addr rp)
{
	const uint32_t multiplier = 1103515245, increment = 12345;
	struct prefix masked = addr_to_host_prefix(group);
	uint32_t value;

	masked.prefixlen = mask_length;
	apply_mask(&masked);
	value = multiplier * digest(addr_from_prefix(&masked)) + increment;
	return (multiplier * (value ^ digest(rp)) + increment) & INT32_MAX;
}

static int match_length(const struct pim_static_rp *rp, struct addr group)
{
	const struct policy_rule *rule;

	if (!rp->policy)
		return addr_in_prefix(group, &rp->range) ? rp->range.prefixlen
							 : NO_MATCH;
	rule = policy_match_group(rp->policy, ADDR_ANY, group);
	return rule && rule->permit ? (int)policy_pattern_length(&rule->group)
				    : NO_MATCH;
}

/* How well a mapping suits a group. The first criterion that differs decides.
 */
struct merit {
	int64_t criteria[8];
};

static struct merit merit_of(const struct pim *pim,
			     const struct pim_mapping *mapping,
			     struct addr group, int length)
{
	const struct pim_static_rp *config = &mapping->config;
	bool learned = mapping->origin == PIM_ORIGIN_BSR;
	bool fails_over = !learned && pim->config.static_rp_failover;

	return (struct merit){ {
		/* Joins follow the one route, and Registers the other. */
		!fails_over || pim_rpf_is_reachable(mapping->rpf),
		!fails_over || pim_rpf_is_routable(mapping->rpf),
		config->override,
		length,
		mapping->bidirectional,
		learned,
		-config->priority,
		learned ? pim_rp_hash(group, mapping->hash_mask_length,
				      config->address)
			: 0,
	} };
}

static int merit_compare(const struct merit *a, const struct merit *b)
{
	for (size_t i = 0; i < array_size(a->criteria); i++)
		if (a->criteria[i] != b->criteria[i])
			return a->criteria[i] > b->criteria[i] ? 1 : -1;
	return 0;
}

static const struct pim_mapping *best_mapping(const struct pim *pim,
					      struct addr group)
{
	const struct pim_mapping *mapping, *best = NULL;
	struct merit best_merit = {};

	frr_each (pim_mappings_const, &pim->mappings, mapping) {
		int length = match_length(&mapping->config, group);
		struct merit merit;

		if (length == NO_MATCH ||
		    mapping->origin == PIM_ORIGIN_EMBEDDED)
			continue;
		merit = merit_of(pim, mapping, group, length);
		if (!best ||
		    (merit_compare(&merit, &best_merit)
			     ?: addr_compare(mapping->config.address,
					     best->config.address)) > 0) {
			best = mapping;
			best_merit = merit;
		}
	}
	return best;
}

/* ff70::/12 */
static const struct prefix embedded_groups = {
	.family = AF_INET6,
	.prefixlen = 12,
	.u.val = { 0xff, 0x70 },
};

struct addr pim_rp_embedded_in(struct addr group)
{
	struct prefix network = { .family = AF_INET6,
				  .prefixlen = group.bytes[3] };
	uint8_t interface_id = group.bytes[2] & 0x0f;
	struct addr rp;

	if (!addr_in_prefix(group, &embedded_groups) || !network.prefixlen ||
	    network.prefixlen > 64 || !interface_id)
		return ADDR_ANY;

	memcpy(network.u.val, &group.bytes[4], 8);
	apply_mask(&network);
	rp = addr_from_prefix(&network);
	rp.bytes[15] = interface_id;
	if (!(rp.bytes[0] | rp.bytes[1]) || !addr_is_unicast(rp) ||
	    addr_is_link_local(rp))
		return ADDR_ANY;
	return rp;
}

static struct addr embedded_rp(const struct pim *pim, struct addr group)
{
	if (!pim->config.embedded_rp || pim_is_ssm(pim, group) ||
	    !policy_permits_group(pim->config.embedded_rp_policy, ADDR_ANY,
				  group))
		return ADDR_ANY;
	return pim_rp_embedded_in(group);
}

static struct pim_mapping *find_embedded(const struct pim *pim, struct addr rp)
{
	const struct pim_mapping *mapping;

	frr_each (pim_mappings_const, &pim->mappings, mapping)
		if (mapping->origin == PIM_ORIGIN_EMBEDDED &&
		    addr_equal(mapping->config.address, rp))
			return (struct pim_mapping *)mapping;
	return NULL;
}

const struct pim_mapping *pim_mapping_for(const struct pim *pim,
					  struct addr group)
{
	struct addr embedded = embedded_rp(pim, group);

	if (!addr_is_any(embedded))
		return find_embedded(pim, embedded);
	return pim_is_ssm(pim, group) ? NULL : best_mapping(pim, group);
}

static bool embedded_rps_are_full(const struct pim *pim)
{
	return pim->mapping_counts[PIM_ORIGIN_EMBEDDED] >=
	       pim->config.max_embedded_rps;
}

struct addr pim_rp_for(const struct pim *pim, struct addr group)
{
	const struct pim_mapping *mapping = pim_mapping_for(pim, group);

	if (mapping)
		return mapping->bidirectional ? ADDR_ANY
					      : mapping->config.address;
	return embedded_rps_are_full(pim) ? ADDR_ANY : embedded_rp(pim, group);
}

void pim_embedded_rp_release(struct pim_group *group)
{
	struct pim *pim = group->pim;

	if (group->embedded && !--group->embedded->users) {
		/* A group that was refused may have its turn now. */
		if (embedded_rps_are_full(pim))
			pim_sweep(pim);
		pim_mapping_free(pim, group->embedded);
	}
	group->embedded = NULL;
}

void pim_embedded_rp_update(struct pim_group *group)
{
	struct pim *pim = group->pim;
	struct pim_static_rp config = { .address = embedded_rp(pim,
							       group->address),
					.range = embedded_groups };

	if (addr_is_any(config.address))
		pim_embedded_rp_release(group);
	if (addr_is_any(config.address) || group->embedded)
		return;

	group->embedded = find_embedded(pim, config.address);
	if (!group->embedded && embedded_rps_are_full(pim)) {
		pim->counters.refused++;
		pim_warn(
			pim,
			"No RP for %s: the limit of %u embedded RPs is reached",
			addr_str(group->address), pim->config.max_embedded_rps);
		return;
	}
	if (!group->embedded)
		group->embedded = pim_mapping_new(pim, PIM_ORIGIN_EMBEDDED,
						  &config);
	group->embedded->users++;
}
