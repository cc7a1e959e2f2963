// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What pimd tells us: local sources, their first packets, and wanted groups.
 *
 * A local source is announced at once, and then in the same second of every
 * period (RFC 3618 5.1, 5.2). One such slot takes new sources until they fill
 * a message, and then a distant slot does, so periodic SAs are both packed and
 * spread. pimd names a source only once, so one that we may not announce is
 * kept, and considered again whenever its slot comes round.
 */
#include <zebra.h>

#include "lib/base/ip.h"
#include "msdpd/msdp/engine.h"

#define PERIOD SECONDS(MSDP_SA_ADVERTISEMENT_PERIOD)

/* Prime to the number of slots, and near its golden section. */
#define SLOT_STRIDE 37

void originate_withhold(struct msdp *msdp, struct sa *sa)
{
	flood_withdraw(msdp, sa);
	cache_tally(msdp, sa);
}

void originate_review(struct msdp *msdp, struct sa *sa)
{
	if (group_is_ssm(msdp, sa_group(sa))) {
		originate_withhold(msdp, sa);
		reject_local(msdp, sa, MSDP_SSM_GROUP);
	} else if (sa->announced) {
		return;
	} else if (cache_source_is_full(msdp, sa->key.source)) {
		reject_local(msdp, sa, MSDP_SOURCE_LIMIT);
	} else {
		flood_announce(msdp, sa, timer_now(msdp->timers));
	}
}

static void advertise(struct timer *timer);

static void schedule(struct slot *slot)
{
	struct msdp *msdp = slot->msdp;
	msec_t phase = msdp->started + SECONDS(slot - msdp->slots) - PERIOD;

	timer_start(msdp->timers, &slot->timer,
		    PERIOD - (timer_now(msdp->timers) - phase) % PERIOD,
		    advertise);
}

static void advertise(struct timer *timer)
{
	struct slot *slot = container_of(timer, struct slot, timer);
	struct msdp *msdp = slot->msdp;
	msec_t now = timer_now(msdp->timers);
	struct sa *sa;

	frr_each (sa_queue, &slot->sources, sa)
		if (sa->announced)
			flood_announce(msdp, sa, now);
		else
			originate_review(msdp, sa);
	if (sa_queue_count(&slot->sources))
		schedule(slot);
}

static void assign_slot(struct msdp *msdp, struct sa *sa)
{
	struct slot *slot = &msdp->slots[msdp->open_slot];

	sa->slot = msdp->open_slot;
	sa_queue_add_tail(&slot->sources, sa);
	if (!timer_running(&slot->timer))
		schedule(slot);
	if (sa_queue_count(&slot->sources) % MSDP_SA_ENTRIES_MAX == 0)
		msdp->open_slot = (msdp->open_slot + SLOT_STRIDE) %
				  array_size(msdp->slots);
}

static struct msdp_sa_key local_key(struct addr source, struct addr group)
{
	return (struct msdp_sa_key){ .group = addr_to_number(group),
				     .source = addr_to_number(source) };
}

/* After a restart, a peer may return our own SA before pimd has named it. */
static void forget_echo(struct msdp *msdp, const struct sa *local)
{
	struct msdp_sa_key key = local->key;
	struct sa *echo;

	key.rp = sa_rp(msdp, local);
	echo = cache_find(msdp, key);
	if (echo)
		cache_delete(msdp, echo);
}

static void local_source(void *context, struct addr source, struct addr group,
			 struct addr rp, bool active)
{
	struct msdp *msdp = context;
	struct sa *sa = cache_find(msdp, local_key(source, group));

	if (!active || !addr_is_routable_group(group) || !addr_is_unicast(rp)) {
		if (sa)
			cache_delete(msdp, sa);
		return;
	}

	if (!sa) {
		sa = cache_add(msdp, local_key(source, group), NULL,
			       timer_now(msdp->timers));
		assign_slot(msdp, sa);
	}
	sa->local_rp = addr_to_number(rp);
	forget_echo(msdp, sa);
	originate_withhold(msdp, sa);
	originate_review(msdp, sa);
}

/* Section 8: only for the first seconds, until other domains have joined. */
static void local_data(void *context, const uint8_t *packet, size_t length)
{
	struct msdp *msdp = context;
	uint32_t now = now_in_seconds(msdp);
	struct ip_header header;
	struct sa *sa;

	if (!ip_header_decode(packet, length, &header) ||
	    header.family != AF_INET ||
	    header.header_length + header.payload_length > length)
		return;
	sa = cache_find(msdp, local_key(header.source, header.destination));
	if (!sa || !sa->announced)
		return;

	if (!sa->data_until)
		sa->data_until = now + MSDP_DATA_PERIOD;
	if (now < sa->data_until)
		flood_data(msdp, sa, packet,
			   header.header_length + header.payload_length);
}

static void tell_pimd(struct msdp *msdp, struct sa *sa,
		      const struct msdp_sa_selector *selector)
{
	cache_tell_pimd(msdp, sa);
}

/* Section 3: a receiver that comes after the SA is served from the cache. */
static void group_wanted(void *context, struct addr group, bool wanted)
{
	cache_walk(context, &(struct msdp_sa_selector){ .group = group },
		   tell_pimd);
}

const struct channel_ops msdp_channel_ops = {
	.local_source = local_source,
	.local_data = local_data,
	.group_wanted = group_wanted,
};

void originate_init(struct msdp *msdp)
{
	msdp->started = timer_now(msdp->timers);
	for (size_t i = 0; i < array_size(msdp->slots); i++) {
		msdp->slots[i].msdp = msdp;
		sa_queue_init(&msdp->slots[i].sources);
	}
}

void originate_finish(struct msdp *msdp)
{
	for (size_t i = 0; i < array_size(msdp->slots); i++)
		timer_stop(msdp->timers, &msdp->slots[i].timer);
}
