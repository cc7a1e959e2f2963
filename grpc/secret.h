/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A secret is read as a mask. Writing the mask back keeps the secret, so that a
 * client can load what it got from Get.
 */
#ifndef MCAST_GRPC_SECRET_H
#define MCAST_GRPC_SECRET_H

#include "lib/mgmt/frontend.h"

/* What to show of a leaf. */
const char *secret_masked_value(const struct lyd_node *leaf);

/* Replaces each mask in @tree with what @known has in the same place. */
bool secrets_restore(struct lyd_node *tree, const struct lyd_node *known,
		     struct mgmt_error *error);

#endif
