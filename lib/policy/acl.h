/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RFC 8519 access control lists, as the files of this folder know them. */
#ifndef MCAST_POLICY_ACL_H
#define MCAST_POLICY_ACL_H

#include "lib/mgmt/mgmt.h"

#define ACLS "/ietf-access-control-list:acls"
#define ACL_IDENTITY(name) "ietf-access-control-list:" name

/* Where the ACLs of one address family keep things. */
struct acl_family {
	int family;
	/* The keyword in commands, and the container in a rule's matches. */
	const char *name;
	const char *type;
	/* Paths below a rule. */
	const char *source;
	const char *group;
};

/* IPv4, then IPv6. */
extern const struct acl_family acl_families[2];

/* NULL for an ACL without a type, which serves both families. */
const struct acl_family *acl_family_of(const struct lyd_node *acl);

bool acl_validate(const struct lyd_node *root, struct mgmt_error *error);

void acl_install_commands(void);
void acl_write(struct vty *vty, const struct lyd_node *root);

#endif
