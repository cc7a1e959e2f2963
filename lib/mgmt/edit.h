/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Configuration commands edit the tree, and do nothing else:
 *
 *   DEFPY_YANG(..., "[no] ip msdp peer A.B.C.D$peer sa-limit ![(1-9)$n]", ...)
 *   {
 *           struct edit *edit = edit_begin(vty);
 *
 *           edit_at_protocol(edit, "ietf-msdp:msdp");
 *           edit_at(edit, "msdp/peers/peer[%s]", peer_str);
 *           edit_set(edit, no ? NULL : n_str, "sa-limit");
 *           return edit_commit(edit);
 *   }
 *
 * Paths are as in tree.h. Missing ancestors are created, and scaffolding that
 * is left empty is removed, as are the ietf-interfaces entries that references
 * to interfaces need. Deleting what is absent succeeds. The first error is
 * kept for edit_commit() to print, and the command then changes nothing.
 *
 * While a file is being read, commands are gathered and committed together, so
 * loading takes linear time. A line that fails validation then is named and
 * left out, and the others take effect.
 *
 * Install commands in CONFIG_NODE or INTERFACE_NODE. Install each top-level
 * one with edit_install(), which also offers it in `vrf` blocks. There it must
 * call edit_vrf() or edit_at_protocol(), or else it is refused.
 */
#ifndef MCAST_MGMT_EDIT_H
#define MCAST_MGMT_EDIT_H

#include "lib/mgmt/tree.h"

#include <lib/command.h>

/*
 * Without the second half, libfrr would take the command in a `vrf` block as
 * meant for the top level. It is spelt out for the benefit of vtysh's table.
 */
#define edit_install(command)                                                  \
	do {                                                                   \
		install_element(CONFIG_NODE, command);                         \
		install_element(VRF_NODE, command);                            \
	} while (0)

struct edit *edit_begin(struct vty *vty);

/* Whether the session is one in which frr-reload.py undoes an old line. */
bool edit_is_undoing(const struct vty *vty);

/* The name in the enclosing `interface` line. */
const char *edit_interface(const struct vty *vty);

/* The name in the enclosing `vrf` line, or else the default VRF's. */
const char *edit_vrf(struct edit *edit);

/* Moves the node that later paths start from. This alone creates nothing. */
void edit_at(struct edit *edit, const char *path, ...) TREE_PATH(2);

/* Moves to the VRF's control-plane-protocol of @type, whatever its name. */
void edit_at_protocol(struct edit *edit, const char *type);

/* Sets a leaf; a NULL @value deletes it, or restores its default. */
void edit_set(struct edit *edit, const char *value, const char *path, ...)
	TREE_PATH(3);
void edit_set_uint(struct edit *edit, uint64_t value, const char *path, ...)
	TREE_PATH(3);

/* For list and leaf-list entries, containers, and leaves of type empty. */
void edit_create(struct edit *edit, const char *path, ...) TREE_PATH(2);
/* For any node. A list or leaf-list without keys loses all its entries. */
void edit_delete(struct edit *edit, const char *path, ...) TREE_PATH(2);
/* Creates if @present, else deletes. */
void edit_toggle(struct edit *edit, bool present, const char *path, ...)
	TREE_PATH(3);

/* Moves the entry of edit_at() within its user-ordered list. 0 is first. */
void edit_place(struct edit *edit, size_t position);

/*
 * Reads the configuration as it was before this command, until edit_commit().
 * Default values may be absent.
 */
const struct lyd_node *edit_find(struct edit *edit, const char *path, ...)
	TREE_PATH(2);

/* Fails the command for a reason of its own. */
void edit_refuse(struct edit *edit, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Frees the edit and returns the command's result. */
int edit_commit(struct edit *edit);

#endif
