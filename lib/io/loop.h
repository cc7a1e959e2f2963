/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The event loop: a daemon's one timer queue, and watches on descriptors.
 * Nothing else names libfrr's thread calls, which change between releases.
 */
#ifndef MCAST_IO_LOOP_H
#define MCAST_IO_LOOP_H

#include "lib/base/timer.h"

struct thread;
struct thread_master;

/*
 * Calls @ready whenever the descriptor is, until stopped. Embed it, and find
 * the owner with container_of(). All zeroes is stopped. @ready may stop or
 * free the watch. Stop a watch before closing its descriptor.
 */
struct watch {
	int fd;
	bool writing;
	void (*ready)(struct watch *watch);
	struct thread *task;
};

/* Each starts the watch, or restarts it with new arguments. */
void watch_read(struct watch *watch, int fd, void (*ready)(struct watch *));
void watch_write(struct watch *watch, int fd, void (*ready)(struct watch *));
void watch_stop(struct watch *watch);

/*
 * On the monotonic clock. Due timers run for a few milliseconds at a time,
 * then descriptors have their turn.
 */
struct timer_queue *loop_timers(void);

/* For daemon.c and zebra.c. */
void loop_init(struct thread_master *master);
void loop_finish(void);
struct thread_master *loop_master(void);

#endif
