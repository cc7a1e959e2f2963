// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/secret.h"

#define MASK "********"

/* A hex-string allows no asterisks. */
static const char *mask_for(const struct lysc_node *schema)
{
	bool fits = !lyd_value_validate(NULL, schema, MASK, strlen(MASK), NULL,
					NULL, NULL);

	return fits ? MASK : "";
}

const char *secret_masked_value(const struct lyd_node *leaf)
{
	return mgmt_is_secret(leaf->schema) ? mask_for(leaf->schema)
					    : lyd_get_value(leaf);
}

static bool is_mask(const struct lyd_node *node)
{
	return mgmt_is_secret(node->schema) &&
	       !strcmp(lyd_get_value(node), mask_for(node->schema));
}

bool secrets_restore(struct lyd_node *tree, const struct lyd_node *known,
		     struct mgmt_error *error)
{
	for (struct lyd_node *node = tree; node; node = tree_walk(node, true)) {
		const char *secret;
		struct path path;

		if (!is_mask(node))
			continue;
		path_of(&path, node);
		secret = lyd_get_value(path_find(known, &path));
		if (!secret)
			return mgmt_refuse(
				error, node,
				"This stands for a withheld secret, and there is none to keep");
		lyd_change_term(node, secret);
	}
	return true;
}
