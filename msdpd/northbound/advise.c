// SPDX-License-Identifier: GPL-2.0-or-later
/* What msdpd accepts, but should not leave unsaid. */
#include <zebra.h>

#include "lib/policy/lookup.h"
#include "msdpd/msdp/state.h"
#include "msdpd/northbound/northbound.h"

static void advise_on_limit(const struct lyd_node *leaf)
{
	if (tree_uint(leaf, ".", 0) > MSDP_LEARNED_MAX)
		mgmt_warn(
			leaf,
			"%s %s is above the ceiling: no more than %u SAs are learned",
			leaf->schema->name, tree_str(leaf, "."),
			MSDP_LEARNED_MAX);
}

static void advise_on_chain(const struct lyd_node *leaf)
{
	const char *name = tree_str(leaf, ".");

	if (name && !tree_find(leaf, KEY_CHAIN_PATH "[%s]", name))
		mgmt_warn(
			leaf,
			"Key chain %s is not defined, so a peer that needs it stays down",
			name);
}

void msdp_nb_advise(const struct lyd_node *root)
{
	tree_each (protocol, root, MGMT_PROTOCOL) {
		const struct lyd_node *msdp = tree_find(protocol, "msdp");

		policy_advise(msdp, AF_INET,
			      MGMT_LIST("in", "out", "policy",
					"outgoing-policy", "prefix-policy",
					"ssm-range"));
		advise_on_limit(tree_find(msdp, "global/sa-limit"));
		tree_each (peer, msdp, "peers/peer") {
			advise_on_limit(tree_find(peer, "sa-limit"));
			advise_on_chain(
				tree_find(peer, "authentication/key-chain"));
		}
	}
}
