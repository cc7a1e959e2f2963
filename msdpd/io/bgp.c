// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * One question is outstanding at a time. A bgpd that stalls just leaves the
 * last answers standing.
 */
#include <zebra.h>

#include "lib/io/bgpd.h"
#include "msdpd/io/bgp.h"

/* We back off, as bgpd logs each question under `log commands`. */
#define FIRST_REFRESH SECONDS(20)
/* An RP's path is needed for each round of SAs. The rest seldom changes. */
#define PATH_REFRESH_MAX SECONDS(MSDP_SA_ADVERTISEMENT_PERIOD)
#define OTHER_REFRESH_MAX SECONDS(300)
#define REPLY_MAX (256 << 10)

enum question {
	ASK_MULTICAST,
	ASK_UNICAST,
	ASK_NEIGHBOR,
};

DECLARE_DLIST(bgp_queue, struct bgp_watch, in_queue);

static void take_reply(const char *reply);

static struct {
	struct bgpd_link link;
	struct bgp_queue_head queue;
	struct timer next;

	/* Whom the reply is for; NULL if that watch has stopped. */
	struct bgp_watch *asker;
	enum question question;
	struct bgp_answer answer;
} bgpd = { .link = { .reply_max = REPLY_MAX, .answered = take_reply },
	   .queue = INIT_DLIST(bgpd.queue) };

static void serve_next(struct timer *timer);

static void serve_soon(void)
{
	if (!bgpd.link.awaiting_reply && bgp_queue_count(&bgpd.queue))
		timer_start(loop_timers(), &bgpd.next, 0, serve_next);
}

static void enqueue(struct bgp_watch *watch)
{
	if (!watch->queued)
		bgp_queue_add_tail(&bgpd.queue, watch);
	watch->queued = true;
	serve_soon();
}

static void refresh(struct timer *timer)
{
	struct bgp_watch *watch = container_of(timer, struct bgp_watch,
					       refresh);

	watch->refresh_period *= 2;
	enqueue(watch);
}

static void schedule_refresh(struct bgp_watch *watch)
{
	bool is_path_to_rp = !watch->ask_neighbor &&
			     (watch->answer.multicast.route.bgp ||
			      watch->answer.unicast.route.bgp);
	msec_t longest = is_path_to_rp ? PATH_REFRESH_MAX : OTHER_REFRESH_MAX;

	watch->refresh_period = MIN(watch->refresh_period, longest);
	timer_start(loop_timers(), &watch->refresh, watch->refresh_period,
		    refresh);
}

static void conclude(void)
{
	struct bgp_watch *watch = bgpd.asker;

	bgpd.asker = NULL;
	serve_soon();
	if (!watch)
		return;
	watch->answer = bgpd.answer;
	schedule_refresh(watch);
	/* If it was asked for again meanwhile, this answer may be out of date.
	 */
	if (!watch->queued)
		watch->answered(watch);
}

static void ask(enum question question)
{
	static const char *const words[][2] = {
		[ASK_MULTICAST] = { "ipv4 multicast", "bestpath json" },
		[ASK_UNICAST] = { "ipv4 unicast", "bestpath json" },
		[ASK_NEIGHBOR] = { "neighbors", "json" },
	};

	bgpd.question = question;
	bgpd_ask(&bgpd.link, "show bgp vrf %s %s %s %s", bgpd.asker->vrf->name,
		 words[question][0], addr_str(bgpd.asker->address),
		 words[question][1]);
}

static void take_reply(const char *reply)
{
	struct bgp_watch *watch = bgpd.asker;

	if (!watch || !reply) {
		bgpd.answer = (struct bgp_answer){};
		conclude();
	} else if (bgpd.question == ASK_MULTICAST) {
		bgpd.answer.multicast = bgp_read_path(reply);
		ask(ASK_UNICAST);
	} else if (bgpd.question == ASK_UNICAST) {
		bgpd.answer.unicast = bgp_read_path(reply);
		if (watch->ask_neighbor)
			ask(ASK_NEIGHBOR);
		else
			conclude();
	} else {
		bgpd.answer.neighbor_as = bgp_read_neighbor_as(reply,
							       watch->address);
		conclude();
	}
}

static void serve_next(struct timer *timer)
{
	bgpd.asker = bgp_queue_pop(&bgpd.queue);
	if (!bgpd.asker)
		return;
	bgpd.asker->queued = false;
	bgpd.answer = (struct bgp_answer){};
	ask(ASK_MULTICAST);
}

void bgp_watch_ask(struct bgp_watch *watch)
{
	watch->refresh_period = FIRST_REFRESH;
	enqueue(watch);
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
	bgpd_close(&bgpd.link);
	timer_stop(loop_timers(), &bgpd.next);
}
