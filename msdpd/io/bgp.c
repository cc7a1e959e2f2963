// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * One question is outstanding at a time, on bgpd's vty socket. A command ends
 * in a zero byte, and its reply in three and a status. A bgpd that stalls just
 * leaves the last answers standing.
 */
#include <zebra.h>

#include <sys/un.h>

#include <lib/libfrr.h>
#include <lib/log.h>
#include <lib/network.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "msdpd/io/bgp.h"

DEFINE_MTYPE_STATIC(MCAST, BGP_REPLY, "Reply from bgpd");

#define REFRESH_PERIOD SECONDS(20)
#define REPLY_MAX (256 << 10)
#define TRAILER_SIZE 4

enum question {
	ASK_MULTICAST,
	ASK_UNICAST,
	ASK_NEIGHBOR,
};

DECLARE_DLIST(bgp_queue, struct bgp_watch, in_queue);

static struct {
	int fd;
	struct watch reader;
	struct bgp_queue_head queue;
	struct timer next;

	bool awaiting_reply;
	/* Whom the reply is for; NULL if that watch has stopped. */
	struct bgp_watch *asker;
	enum question question;
	struct bgp_answer answer;
	char *reply;
	size_t reply_length;
} bgpd = { .fd = -1, .queue = INIT_DLIST(bgpd.queue) };

static void serve_next(struct timer *timer);

static void serve_soon(void)
{
	if (!bgpd.awaiting_reply && bgp_queue_count(&bgpd.queue))
		timer_start(loop_timers(), &bgpd.next, 0, serve_next);
}

static void refresh(struct timer *timer)
{
	bgp_watch_ask(container_of(timer, struct bgp_watch, refresh));
}

static void conclude(void)
{
	struct bgp_watch *watch = bgpd.asker;

	bgpd.asker = NULL;
	bgpd.awaiting_reply = false;
	serve_soon();
	if (!watch)
		return;
	watch->answer = bgpd.answer;
	timer_start(loop_timers(), &watch->refresh, REFRESH_PERIOD, refresh);
	/* If it was asked for again meanwhile, this answer may be out of date.
	 */
	if (!watch->queued)
		watch->answered(watch);
}

static void disconnect(void)
{
	watch_stop(&bgpd.reader);
	if (bgpd.fd >= 0)
		close(bgpd.fd);
	bgpd.fd = -1;
	XFREE(MTYPE_BGP_REPLY, bgpd.reply);
}

static void give_up(void)
{
	disconnect();
	bgpd.answer = (struct bgp_answer){};
	conclude();
}

static void ask(enum question question)
{
	static const char *const words[][2] = {
		[ASK_MULTICAST] = { "ipv4 multicast", "bestpath json" },
		[ASK_UNICAST] = { "ipv4 unicast", "bestpath json" },
		[ASK_NEIGHBOR] = { "neighbors", "json" },
	};
	char command[160];
	int length = 1 + snprintf(command, sizeof(command),
				  "show bgp vrf %s %s %s %s",
				  bgpd.asker->vrf->name, words[question][0],
				  addr_str(bgpd.asker->address),
				  words[question][1]);

	bgpd.question = question;
	bgpd.awaiting_reply = true;
	bgpd.reply_length = 0;
	if (send(bgpd.fd, command, length, MSG_NOSIGNAL) != length)
		give_up();
}

static void take_reply(void)
{
	struct bgp_watch *watch = bgpd.asker;

	if (!watch) {
		conclude();
	} else if (bgpd.question == ASK_MULTICAST) {
		bgpd.answer.multicast = bgp_read_path(bgpd.reply);
		ask(ASK_UNICAST);
	} else if (bgpd.question == ASK_UNICAST) {
		bgpd.answer.unicast = bgp_read_path(bgpd.reply);
		if (watch->ask_neighbor)
			ask(ASK_NEIGHBOR);
		else
			conclude();
	} else {
		bgpd.answer.neighbor_as = bgp_read_neighbor_as(bgpd.reply,
							       watch->address);
		conclude();
	}
}

static bool reply_is_complete(void)
{
	return bgpd.reply_length >= TRAILER_SIZE &&
	       !memcmp(bgpd.reply + bgpd.reply_length - TRAILER_SIZE, "\0\0\0",
		       TRAILER_SIZE - 1);
}

/* A reply that fills the buffer makes the next read return 0. */
static void readable(struct watch *watch)
{
	ssize_t length = read(bgpd.fd, bgpd.reply + bgpd.reply_length,
			      REPLY_MAX - bgpd.reply_length);

	if (length < 0 && ERRNO_IO_RETRY(errno))
		return;
	if (length <= 0 || !bgpd.awaiting_reply) {
		give_up();
		return;
	}
	bgpd.reply_length += length;
	if (reply_is_complete())
		take_reply();
}

static bool connect_to_bgpd(void)
{
	struct sockaddr_un path = { .sun_family = AF_UNIX };

	strlcpy(path.sun_path, frr_vtydir, sizeof(path.sun_path));
	strlcat(path.sun_path, "/bgpd.vty", sizeof(path.sun_path));
	bgpd.fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			 0);
	if (bgpd.fd < 0 ||
	    connect(bgpd.fd, (struct sockaddr *)&path, sizeof(path)))
		return false;
	bgpd.reply = XMALLOC(MTYPE_BGP_REPLY, REPLY_MAX);
	watch_read(&bgpd.reader, bgpd.fd, readable);
	return true;
}

static void serve_next(struct timer *timer)
{
	bgpd.asker = bgp_queue_pop(&bgpd.queue);
	if (!bgpd.asker)
		return;
	bgpd.asker->queued = false;
	bgpd.answer = (struct bgp_answer){};
	if (bgpd.fd >= 0 || connect_to_bgpd())
		ask(ASK_MULTICAST);
	else
		give_up();
}

void bgp_watch_ask(struct bgp_watch *watch)
{
	if (!watch->queued)
		bgp_queue_add_tail(&bgpd.queue, watch);
	watch->queued = true;
	serve_soon();
}

void bgp_watch_stop(struct bgp_watch *watch)
{
	if (watch->queued)
		bgp_queue_del(&bgpd.queue, watch);
	watch->queued = false;
	if (bgpd.asker == watch)
		bgpd.asker = NULL;
	timer_stop(loop_timers(), &watch->refresh);
}

void bgp_finish(void)
{
	disconnect();
	timer_stop(loop_timers(), &bgpd.next);
}
