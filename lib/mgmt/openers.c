// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/mgmt/grammar.h"
#include "lib/mgmt/openers.h"

/* A block whose commands are not known. */
#define UNKNOWN_NODE NODE_TYPE_MAX

/* The first that fits counts. Indentation gives the rarer ones away. */
static const struct opener openers[] = {
	{ { "interface" }, 2, CONFIG_NODE, INTERFACE_NODE },
	{ { "vrf" }, 2, CONFIG_NODE, VRF_NODE },
	{ { "key", "chain" }, 3, CONFIG_NODE, KEYCHAIN_NODE },
	{ { "key" }, 2, KEYCHAIN_NODE, KEYCHAIN_KEY_NODE },
	{ { "router", "bgp" }, 3, CONFIG_NODE, BGP_NODE },
	{ { "router", "ospf" }, 2, CONFIG_NODE, OSPF_NODE },
	{ { "router" }, 2, CONFIG_NODE, UNKNOWN_NODE },
	{ { "address-family" }, 3, BGP_NODE, BGP_IPV4_NODE },
	{ { "vni" }, 2, BGP_EVPN_NODE, BGP_EVPN_VNI_NODE },
	{ { "route-map" }, 4, CONFIG_NODE, RMAP_NODE },
	{ { "link-params" }, 1, INTERFACE_NODE, LINK_PARAMS_NODE },
	{ { "bfd" }, 1, CONFIG_NODE, BFD_NODE },
	{ { "peer" }, 2, BFD_NODE, BFD_PEER_NODE },
	{ { "profile" }, 2, BFD_NODE, BFD_PROFILE_NODE },
	{ { "mpls", "ldp" }, 2, CONFIG_NODE, LDP_NODE },
	{ { "nexthop-group" }, 2, CONFIG_NODE, NH_GROUP_NODE },
	{ { "pbr-map" }, 4, CONFIG_NODE, PBRMAP_NODE },
	{ { "line", "vty" }, 2, CONFIG_NODE, VTY_NODE },
};

static bool same_letter(char a, char b)
{
	return tolower((uint8_t)a) == tolower((uint8_t)b);
}

/* A slip drops, adds or changes a letter, or swaps two. */
static bool within_slips(const char *word, const char *keyword, int slips)
{
	for (; *word && same_letter(*word, *keyword); keyword++)
		word++;
	if (!*word || !*keyword)
		return strlen(word) + strlen(keyword) <= (size_t)slips;
	if (!slips--)
		return false;
	return within_slips(word, keyword + 1, slips) ||
	       within_slips(word + 1, keyword, slips) ||
	       within_slips(word + 1, keyword + 1, slips) ||
	       (same_letter(word[0], keyword[1]) &&
		same_letter(word[1], keyword[0]) &&
		within_slips(word + 2, keyword + 2, slips));
}

static bool abbreviates(const char *word, const char *keyword)
{
	return strlen(word) >= 3 && !strncmp(word, keyword, strlen(word));
}

static bool resembles(const char *word, const char *keyword)
{
	return word &&
	       (abbreviates(word, keyword) ||
		within_slips(word, keyword, strlen(keyword) > 4 ? 2 : 1));
}

static bool fits(const struct opener *opener, enum node_type node, vector words)
{
	const char *first = vector_slot(words, 0);
	const char *keyword = opener->keywords[0];

	if (opener->keywords[1] &&
	    !resembles(vector_lookup(words, 1), opener->keywords[1]))
		return false;
	/* RIP's `route` is no short form of `router`. */
	if (grammar_begins(node, words, 1))
		return abbreviates(first, keyword) &&
		       (node == opener->outer || node == opener->inner ||
			opener->keywords[1]);
	/* A lone word may have lost the space before its name. */
	return resembles(first, keyword) ||
	       (vector_active(words) == 1 &&
		!strncmp(first, keyword, strlen(keyword)));
}

const struct opener *opener_like(enum node_type node, vector words)
{
	for (size_t i = 0; i < array_size(openers); i++)
		each_enclosing (outer, node)
			if (outer == openers[i].outer &&
			    fits(&openers[i], node, words))
				return &openers[i];
	return NULL;
}
