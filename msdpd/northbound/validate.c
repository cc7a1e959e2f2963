// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What the models allow but msdpd cannot do, or could not write as commands
 * and read back. No message quotes a value, since it may be a key.
 */
#include <zebra.h>

#include "msdpd/northbound/northbound.h"

/* The highest that FRR's `key` command takes. */
#define KEY_ID_MAX INT32_MAX

static bool check_line(const struct lyd_node *leaf, struct mgmt_error *error)
{
	return !leaf || text_is_line(lyd_get_value(leaf)) ||
	       mgmt_refuse(
		       error, leaf,
		       "This must be words between single spaces, none of which ends in \"|\"");
}

static bool check_word(const struct lyd_node *leaf, struct mgmt_error *error)
{
	return !leaf || text_is_word(lyd_get_value(leaf)) ||
	       mgmt_refuse(error, leaf, "This must be one word");
}

static bool check_filled(const struct lyd_node *leaf, struct mgmt_error *error)
{
	return !leaf || *lyd_get_value(leaf) ||
	       mgmt_refuse(error, leaf, "The %s cannot be empty",
			   leaf->schema->name);
}

static bool check_key_length(const struct lyd_node *leaf,
			     struct mgmt_error *error)
{
	return !leaf || strlen(lyd_get_value(leaf)) <= SECRET_MAX ||
	       mgmt_refuse(error, leaf, "A TCP MD5 key has at most %d bytes",
			   SECRET_MAX);
}

static bool check_unicast(const struct lyd_node *leaf, struct mgmt_error *error)
{
	struct addr address;

	return !leaf ||
	       (addr_parse(lyd_get_value(leaf), &address) &&
		addr_is_unicast(address)) ||
	       mgmt_refuse(error, leaf, "%s is not a unicast address",
			   lyd_get_value(leaf));
}

/* The addresses of global/default-peer, sorted. */
struct named_peers {
	const char **addresses;
	size_t count;
};

static int compare_texts(const void *a, const void *b)
{
	return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool check_incomplete(const struct lyd_node *peer,
			     const struct named_peers *named,
			     struct mgmt_error *error)
{
	const char *address = tree_str(peer, "address");

	if (tree_str(peer, "source") || tree_str(peer, "mesh-group") ||
	    tree_str(peer, "tcp-connection-source"))
		return mgmt_refuse(
			error, peer,
			"A peer with a source or a mesh group is not incomplete");
	return peer_has_leaves(peer, MGMT_LIST(NULL)) ||
	       bsearch(&address, named->addresses, named->count,
		       sizeof(address), compare_texts) ||
	       mgmt_refuse(error, peer, "An incomplete peer needs a setting");
}

static bool check_peer(const struct lyd_node *peer, struct mgmt_error *error)
{
	const struct lyd_node *key = tree_find(peer, "authentication/key");

	return check_unicast(tree_find(peer, "address"), error) &&
	       check_unicast(tree_find(peer, "source"), error) &&
	       check_filled(tree_find(peer, "description"), error) &&
	       check_filled(tree_find(peer, "mesh-group"), error) &&
	       check_filled(tree_find(peer, "authentication/key-chain"),
			    error) &&
	       check_line(key, error) && check_key_length(key, error);
}

static bool check_global(const struct lyd_node *global,
			 struct mgmt_error *error)
{
	tree_each (group, global, "mesh-group")
		if (!check_filled(tree_find(group, "name"), error) ||
		    !check_unicast(tree_find(group, "source"), error))
			return false;
	return check_unicast(tree_find(global, "originating-rp/address"),
			     error);
}

static bool check_peers(const struct lyd_node *msdp, struct mgmt_error *error)
{
	struct named_peers named = {
		.addresses = XCALLOC(MTYPE_TMP,
				     (tree_count(msdp, "global/default-peer") +
				      1) * sizeof(*named.addresses)),
	};
	bool valid = true;

	tree_each (entry, msdp, "global/default-peer")
		named.addresses[named.count++] = tree_str(entry, "peer-addr");
	qsort(named.addresses, named.count, sizeof(*named.addresses),
	      compare_texts);
	tree_each (peer, msdp, "peers/peer")
		valid = valid && check_peer(peer, error) &&
			(!tree_bool(peer, "incomplete", false) ||
			 check_incomplete(peer, &named, error));
	XFREE(MTYPE_TMP, named.addresses);
	return valid;
}

static bool check_instance(const struct lyd_node *msdp,
			   struct mgmt_error *error)
{
	const struct lyd_node *boundary = tree_find(msdp, "global/boundary");

	if (boundary && !vrf_name_is_default(mgmt_vrf_of(msdp)))
		return mgmt_refuse(
			error, boundary,
			"The boundaries of every VRF belong in the default VRF's instance");
	return check_peers(msdp, error) &&
	       check_global(tree_find(msdp, "global"), error);
}

bool msdp_nb_validate(const struct lyd_node *root, struct mgmt_error *error)
{
	tree_each (protocol, root, MGMT_PROTOCOL)
		if (!check_instance(tree_find(protocol, "msdp"), error))
			return false;
	return true;
}

static bool check_lifetime(const struct lyd_node *key, const char *direction,
			   struct mgmt_error *error)
{
	const struct lyd_node *node = key_lifetime_node(key, direction);
	struct lifetime lifetime = key_lifetime(key, direction);

	if (node && !tree_str(node, "start-date-time") &&
	    !tree_bool(node, "always", false))
		return mgmt_refuse(error, node, "A lifetime needs a start");
	return lifetime.start < lifetime.end ||
	       mgmt_refuse(error, node, "A lifetime must end after it starts");
}

/* Other daemons share the chain, so it may have keys that we cannot use. */
static bool check_key(const struct lyd_node *key, struct mgmt_error *error)
{
	if (tree_uint(key, "key-id", 0) > KEY_ID_MAX)
		return mgmt_refuse(error, key, "A key's ID is at most %d",
				   KEY_ID_MAX);
	if (!strcmp(tree_str(key, "crypto-algorithm"), "ietf-key-chain:sha-1"))
		return mgmt_refuse(error, key,
				   "FRR has no keys for plain SHA-1");
	return check_word(tree_find(key, "key-string/keystring"), error) &&
	       check_lifetime(key, KEY_SEND, error) &&
	       check_lifetime(key, KEY_ACCEPT, error);
}

bool key_chains_validate(const struct lyd_node *root, struct mgmt_error *error)
{
	tree_each (chain, root, KEY_CHAIN_PATH) {
		if (!check_filled(tree_find(chain, "name"), error) ||
		    !check_filled(tree_find(chain, "description"), error))
			return false;
		tree_each (key, chain, "key")
			if (!check_key(key, error))
				return false;
	}
	return true;
}
