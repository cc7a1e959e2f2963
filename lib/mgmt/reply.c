// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A command's reply that is too long for one turn of the event loop.
 *
 * libfrr lets a command leave its status unsent, but does not say when it frees
 * a vty. It does so only in the vty's own tasks, so we stop those until the
 * reply is out. Each slice waits until the socket has taken the last.
 */
#include <zebra.h>

#include <lib/buffer.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "lib/mgmt/reply.h"

DEFINE_MTYPE_STATIC(MCAST, REPLY, "Long reply");

PREDECL_DLIST(replies);

struct reply {
	struct replies_item item;
	struct vty *vty;
	const struct reply_ops *ops;
	void *job;
	bool filtered;
	bool complete;
	struct thread *take_over;
	struct watch writable;
	void (*read_command)(struct thread *task);
};

DECLARE_DLIST(replies, struct reply, item);

static struct replies_head replies = INIT_DLIST(replies);

static void reply_free(struct reply *reply)
{
	reply->vty->filter = reply->filtered;
	vty_set_include(reply->vty, NULL);
	reply->ops->free(reply->job);
	thread_cancel(&reply->take_over);
	watch_stop(&reply->writable);
	replies_del(&replies, reply);
	XFREE(MTYPE_REPLY, reply);
}

static void abandon(struct reply *reply)
{
	struct vty *vty = reply->vty;

	reply_free(reply);
	buffer_reset(vty->obuf);
	vty_close(vty);
}

static void proceed(struct watch *watch)
{
	static const uint8_t status[] = { 0, 0, 0, CMD_SUCCESS };
	struct reply *reply = container_of(watch, struct reply, writable);
	struct vty *vty = reply->vty;

	switch (buffer_flush_available(vty->obuf, vty->wfd)) {
	case BUFFER_ERROR:
		abandon(reply);
		return;
	case BUFFER_PENDING:
		return;
	case BUFFER_EMPTY:
		break;
	}
	if (reply->complete) {
		thread_add_read(loop_master(), reply->read_command, vty,
				vty->fd, &vty->t_read);
		reply_free(reply);
	} else if (!reply->ops->print_slice(reply->job)) {
		buffer_put(vty->obuf, status, sizeof(status));
		reply->complete = true;
	}
}

/* An event runs ahead of any task that the next poll finds ready. */
static void take_over(struct thread *task)
{
	struct reply *reply = THREAD_ARG(task);
	struct vty *vty = reply->vty;

	reply->read_command = vty->t_read->func;
	thread_cancel(&vty->t_read);
	vty->filter = reply->filtered;
	watch_write(&reply->writable, vty->wfd, proceed);
}

int reply_in_slices(struct vty *vty, const struct reply_ops *ops, void *job)
{
	/* With output still pending, a write task may be ready already. */
	bool can_wait = vty->type == VTY_SHELL_SERV && !vty->t_write;
	struct reply *reply;

	do {
		if (!ops->print_slice(job)) {
			ops->free(job);
			return CMD_SUCCESS;
		}
	} while (!can_wait);

	reply = XMALLOC(MTYPE_REPLY, sizeof(*reply));
	*reply = (struct reply){
		.vty = vty,
		.ops = ops,
		.job = job,
		.filtered = vty->filter,
	};
	/* Or libfrr would free the pattern of "| include" as we return. */
	vty->filter = false;
	replies_add_tail(&replies, reply);
	thread_add_event(loop_master(), take_over, reply, 0, &reply->take_over);
	return CMD_SUSPEND;
}

void replies_abandon(void)
{
	while (replies_count(&replies))
		abandon(replies_first(&replies));
}
