/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The paths that clients write: instance identifiers (RFC 7951 6.11), in which
 * keys may be left out. The rest of XPath is refused, since its cost has no
 * bound and its predicates could guess at a secret.
 */
#ifndef MCAST_GRPC_XPATH_H
#define MCAST_GRPC_XPATH_H

#include "grpc/limits.h"
#include "lib/mgmt/frontend.h"

struct xpath {
	/* A key that was left out is NULL. The root has no steps. */
	struct path path;
	const char *text;
	/* Holds the keys. */
	char copy[MAX_PATH_SIZE + 1];
};

/* With @from, a @text that has no leading slash starts below that node. */
bool xpath_parse(struct xpath *xpath, const struct lysc_node *from,
		 const char *text, struct mgmt_error *error);

/* A child of @parent, or of the root. An empty @module is the parent's. */
const struct lysc_node *schema_child(const struct lysc_node *parent,
				     const char *module, const char *name,
				     struct mgmt_error *error);

/* The node that it ends at, or NULL for the root. */
const struct lysc_node *xpath_target(const struct xpath *xpath);

/* Refuses a path that leaves out a key. */
bool xpath_names_one(const struct xpath *xpath, struct mgmt_error *error);

/* As path_make(), with a client's @value for a leaf or a leaf-list. */
struct lyd_node *xpath_make(struct lyd_node *node, struct xpath *xpath,
			    const char *value, struct mgmt_error *error);

/* Returns false. The text gains the path. */
bool xpath_refuse(const struct xpath *xpath, struct mgmt_error *error,
		  const char *format, ...)
	__attribute__((format(printf, 3, 4)));

#endif
