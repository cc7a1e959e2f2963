// SPDX-License-Identifier: GPL-2.0-or-later
/* PIM's place in the management plane: its models and callbacks. */
#include "pimd-ext/northbound/pim.h"

#include "lib/policy/lookup.h"
#include "pimd-ext/cli/pim.h"

const struct pim_family pim_families[2] = {
	{ AF_INET, "ietf-routing:ipv4", "ip", "IPv4", "224.0.0.0/4", "30" },
	{ AF_INET6, "ietf-routing:ipv6", "ipv6", "IPv6", "ff00::/8", "126" },
};

const struct pim_family *pim_family_of(const struct lyd_node *entry)
{
	const char *identity = tree_str(entry, "address-family");

	pim_family_each (family)
		if (!strcmp(identity, family->identity))
			return family;
	return NULL;
}

const struct lyd_node *pim_instance(const struct lyd_node *node,
				    const char *vrf,
				    const struct pim_family *family)
{
	if (vrf_name_is_default(vrf))
		return tree_find(node, PIM_INSTANCE "[%s]", family->identity);
	return tree_find(node, PIM_VRF "[%s]/address-family[%s]", vrf,
			 family->identity);
}

/* @parent has instances or ports. */
static void advise_on_policies(const struct lyd_node *parent)
{
	tree_each (entry, parent, "address-family")
		policy_advise(entry, pim_family_of(entry)->af,
			      MGMT_LIST("accept-policy", "boundary-policy",
					"neighbor-policy",
					"outgoing-boundary-policy",
					"policy-name", "range-policy",
					"rp-accept-policy"));
}

static void advise(const struct lyd_node *root)
{
	advise_on_policies(tree_find(root, PIM_ROOT));
	tree_each (vrf, root, PIM_VRF)
		advise_on_policies(vrf);
	tree_each (interface, root, PIM_INTERFACE)
		advise_on_policies(interface);
}

static const struct mgmt_model models[] = {
	{ "ietf-pim-base",
	  MGMT_LIST("bfd", "global-graceful-restart", "intf-dr-priority",
		    "intf-hello-holdtime", "intf-hello-interval",
		    "intf-hello-multiplier", "intf-jp-holdtime",
		    "intf-jp-interval", "intf-jp-multiplier",
		    "intf-override-interval", "intf-propagation-delay",
		    "per-af-graceful-restart") },
	{ "ietf-pim-rp",
	  MGMT_LIST("bsr", "bsr-election-state", "candidate-interface",
		    "candidate-ipv4", "candidate-ipv6", "static-rp-override") },
	{ "ietf-pim-sm",
	  MGMT_LIST("spt-switch-infinity", "spt-switch-policy") },
	{ "frr-mcast-pim", NULL },
	{ "frr-mcast-pim-deviations", NULL },
	{ "frr-mcast-pim-vrf", NULL },
	{},
};

static const struct mgmt_module module = {
	.models = models,
	.subtrees = MGMT_LIST(PIM_ROOT),
	.scaffolding = MGMT_LIST(PIM_ROOT, PIM_INSTANCE, PIM_VRF,
				 PIM_VRF_INSTANCE, PIM_INTERFACE, PIM_PORT,
				 PIM_INSTANCE "/sm/asm/anycast-rp",
				 PIM_VRF_INSTANCE "/sm/asm/anycast-rp"),
	.validate = pim_validate,
	.apply = pim_apply,
	.advise = advise,
	.write_vrf = pim_write,
	.write_interface = pim_write_interface,
	.state = pim_state_sources,
};

void pim_northbound_init(void)
{
	mgmt_register(&module);
	pim_follow_candidate_interfaces();
	routers_on_pim_event(pim_report_event);
}
