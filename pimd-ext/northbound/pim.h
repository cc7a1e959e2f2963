/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * PIM in the YANG tree: RFC 9128 and frr-mcast-pim.
 *
 * Below the pim container, an "instance" is an entry of address-family, and a
 * "port" is an entry of interfaces/interface/address-family. The instances of
 * other VRFs are in frr-mcast-pim-vrf, which the build derives from the default
 * VRF's nodes. So a path below an instance must not name a module.
 */
#ifndef MCAST_NORTHBOUND_PIM_H
#define MCAST_NORTHBOUND_PIM_H

#include "lib/mgmt/mgmt.h"
#include "pimd-ext/io/router.h"

#define PIM_ROOT MGMT_PROTOCOLS "/ietf-pim-base:pim"
#define PIM_INSTANCE PIM_ROOT "/address-family"
#define PIM_VRF PIM_ROOT "/vrf"
#define PIM_VRF_INSTANCE PIM_VRF "/address-family"
#define PIM_INTERFACE PIM_ROOT "/interfaces/interface"
#define PIM_PORT PIM_INTERFACE "/address-family"

/* One of two paths that differ in "ipv4" and "ipv6" alone. */
#define PIM_PATH(af, before, after)                                            \
	((af) == AF_INET ? before "ipv4" after : before "ipv6" after)

#define PIM_STATIC_RP(af, after) PIM_PATH(af, "rp/static-rp/", "-rp" after)
#define PIM_CANDIDATE_RPS "rp/bsr/rp-candidate/"
#define PIM_ANYCAST_RPS(af, after)                                             \
	PIM_PATH(af, "sm/asm/anycast-rp/", "-anycast-rp" after)

/* How the tree and the commands name an address family. */
struct pim_family {
	int af;
	const char *identity;
	const char *keyword;
	const char *name;
	const char *all_groups;
	/* As RFC 5059 4.1 recommends. */
	const char *hash_mask_length;
};

extern const struct pim_family pim_families[2];

#define pim_family_each(family)                                                \
	for (const struct pim_family *(family) = pim_families;                 \
	     (family) < pim_families + array_size(pim_families); (family)++)

static inline const struct pim_family *pim_family(int af)
{
	return &pim_families[af == AF_INET6];
}

/* The family of an instance or a port, or NULL if it is neither of ours. */
const struct pim_family *pim_family_of(const struct lyd_node *entry);

/* A VRF's instance in the configuration that has @node, or NULL. */
const struct lyd_node *pim_instance(const struct lyd_node *node,
				    const char *vrf,
				    const struct pim_family *family);

/* Whether a static RP's sm container names no groups, and so means all. */
static inline bool pim_rp_serves_all(const struct lyd_node *sm)
{
	return sm && !tree_find(sm, "group-range") &&
	       !tree_find(sm, "policy-name");
}

void pim_northbound_init(void);

/* The parts of the module. */
bool pim_validate(const struct lyd_node *root, struct mgmt_error *error);
void pim_apply(const struct lyd_node *root);
void pim_report_event(struct router *router, const struct pim_event *event);
extern const struct state_source pim_state_sources[];

/* Fills in all that has to do with RPs, and releases its arrays again. */
void pim_rp_config_read(const struct lyd_node *instance,
			const struct router *router, struct pim_config *config);
void pim_rp_config_release(struct pim_config *config);
bool pim_rp_config_check(const struct lyd_node *instance,
			 struct mgmt_error *error);
void pim_follow_candidate_interfaces(void);

/* The address of a candidate that is named by its interface, or ADDR_ANY. */
struct addr pim_interface_address(const struct router *router,
				  const char *name);

/* The groups that a rule names, if they make a multicast prefix. */
bool pim_rule_groups(const struct policy_rule *rule, int af,
		     struct prefix *range);

/* A policy's name must print as one word of a command. */
bool pim_check_names(const struct lyd_node *node, const char *const *paths,
		     struct mgmt_error *error);
/* For an address that other routers send to. @leaf may be NULL. */
bool pim_check_address(const struct lyd_node *leaf,
		       const struct pim_family *family, const char *role,
		       struct mgmt_error *error);

void pim_state_rps(struct lyd_node *instance, const struct router *router);

/* An interface's addresses and DR, as state and notifications both have. */
void pim_state_addresses(struct lyd_node *node, const struct pim_iface *iface);

/* The routes of the default VRF, and those of the others. */
bool pim_state_routes(struct lyd_node *pim, void *position);
bool pim_state_vrf_routes(struct lyd_node *pim, void *position);

/* The instance in the state tree, or NULL if the family is not in use. */
struct lyd_node *pim_state_instance(struct lyd_node *pim,
				    const struct router *router);

/* Leaves of the types timeticks64 and timer-value-seconds16. */
void pim_state_up_time(struct lyd_node *node, const struct pim *pim,
		       msec_t since);
void pim_state_timer(struct lyd_node *node, const char *path,
		     const struct pim *pim, msec_t deadline);

/* pim_static.c. The result is MTYPE_TMP. */
struct pim_static_route *pim_read_static_routes(const struct lyd_node *pim,
						const struct router *router,
						size_t *count);
bool pim_check_static_route(const struct lyd_node *node,
			    struct mgmt_error *error);

#endif
