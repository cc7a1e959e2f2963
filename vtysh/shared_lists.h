/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * frr.conf has one set of ACLs, access-lists and prefix-lists, which every
 * daemon reads. gRPC reaches one daemon, so it can give a name two meanings,
 * and the file would merge them.
 */
#ifndef MCAST_VTYSH_SHARED_LISTS_H
#define MCAST_VTYSH_SHARED_LISTS_H

void shared_lists_begin(void);
/* For each line that a daemon prints, which it hands on to FRR's merging. */
void shared_lists_note(void *daemon_name, const char *line);
/* Warns of each name that has several meanings. */
void shared_lists_end(void);

#endif
