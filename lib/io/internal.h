/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of this folder ask of each other. */
#ifndef MCAST_IO_INTERNAL_H
#define MCAST_IO_INTERNAL_H

#include "lib/io/route.h"
#include "lib/io/zebra.h"

struct daemon;
struct stream;
struct zclient;

/* zebra.c */

/* Starts or ends next-hop tracking. Without a connection, does nothing. */
void zebra_send_tracking(vrf_id_t vrf, const struct prefix *target,
			 bool wanted);
/* lookups_resume() follows once zebra has dealt with all that came before. */
void zebra_send_marker(void);
void zebra_marker_answered(void);
void zebra_report_changed(struct interface *ifp);
void zebra_report_removed(struct interface *ifp);
void zebra_report_vrf(const struct live_vrf *vrf, bool exists);

/* vrf.c */

void vrfs_init(void);
/* As for interfaces. */
void vrfs_mark_stale(void);
void vrfs_sweep(void);
void vrf_read_added(struct stream *body, vrf_id_t id);

/* interface.c */

void interfaces_init(void);
/* Before and after zebra's listing: what it does not mention is removed. */
void interfaces_mark_stale(void);
void interfaces_sweep(void);
/* Each takes the body of a message from zebra. */
void interface_read_added(struct stream *body, vrf_id_t vrf);
void interface_read_address(struct stream *body, vrf_id_t vrf, bool present);

/* lookups.c */

void zebra_track(vrf_id_t vrf, const struct prefix *target, bool wanted);
void lookups_resume(void);
/* For a connection that is gone. */
void lookups_reset(void);

/* tracking.c */

void tracking_send(struct zclient *client, vrf_id_t vrf,
		   const struct prefix *target, bool wanted);
void tracking_send_marker(struct zclient *client);
/* Drops what is unsent. */
void tracking_reset(void);
/* The answer that libfrr has read, and those that follow it. */
void tracking_read(struct zclient *client, vrf_id_t vrf);

/* route.c */

void routes_track_all(void);
void routes_interface_changed(const struct interface *ifp);
void routes_finish(void);
/* Sorts the hops of @route, and keeps a copy. */
void route_answered(vrf_id_t vrf, const struct prefix *target,
		    struct route *route);

/* restart.c */

void restart_init(const struct daemon *daemon);
void restart_exit_if_prepared(void);

/* descriptors.c */

/*
 * Sets the limit on open files as near to @wanted as it may, and returns it.
 * Zero asks for plenty. It must not rise after frr_init(), which sizes tables.
 */
unsigned int descriptors_init(unsigned int wanted);

/* privileges.c */

/* Fails with the remedy where libfrr would name a failed system call. */
void privileges_check(bool dry_run);

#endif
