// SPDX-License-Identifier: GPL-2.0-or-later
/* Sending Hellos (4.3.1). */
#include <zebra.h>

#include <lib/jhash.h>

#include "pimd-ext/pim/internal.h"

/*
 * Within the RFC's Triggered_Hello_Delay of 5 s, but short: until the routers
 * of a link know each other, all of them act as its DR.
 */
#define TRIGGERED_HELLO_DELAY 500

static void encode(const struct pim_iface *iface, struct wire_writer *out,
		   uint16_t holdtime)
{
	const struct pim_iface_config *config = &iface->config;
	const struct link *link = iface->link;
	struct addr *secondaries;
	size_t count = 0;
	struct pim_hello hello = {
		.has_holdtime = true,
		.has_lan_prune_delay = true,
		.has_dr_priority = true,
		.has_generation_id = true,
		.tracking_support = config->tracking_support,
		.holdtime = holdtime,
		.propagation_delay = config->propagation_delay,
		.override_interval = config->override_interval,
		.dr_priority = pim_offered_priority(iface),
		.generation_id = iface->generation_id,
	};

	pim_encode_hello(out, &hello);
	if (!holdtime)
		return;

	secondaries = XCALLOC(MTYPE_TMP,
			      (link->address_count + 1) * sizeof(*secondaries));
	for (size_t i = 0; i < link->address_count; i++)
		if (!addr_equal(link->addresses[i].local, iface->address))
			secondaries[count++] = link->addresses[i].local;
	pim_encode_address_list(out, secondaries, count);
	XFREE(MTYPE_TMP, secondaries);

	/* Beyond the RFC, for neighbours whose routes have IPv6 next hops. */
	if (config->ipv6_secondaries)
		pim_encode_address_list(out, link->ipv6_addresses,
					link->ipv6_address_count);
}

/* Returns a digest of the message. */
static uint32_t encode_current(const struct pim_iface *iface,
			       struct wire_writer *out)
{
	encode(iface, out,
	       pim_holdtime(iface->config.hello_holdtime,
			    iface->config.hello_interval));
	return jhash(out->start, out->length, 0);
}

void pim_hello_send(struct pim_iface *iface)
{
	uint8_t buffer[MAX_MESSAGE_SIZE];
	struct wire_writer out = pim_link_writer(iface, buffer);

	iface->hello_digest = encode_current(iface, &out);
	iface->hello_owed = false;
	timer_stop(iface->pim->timers, &iface->triggered_hello);
	pim_send_on(iface, &out);
}

static void periodic_hello(struct timer *timer)
{
	struct pim_iface *iface = container_of(timer, struct pim_iface,
					       hello_timer);

	pim_hello_send(iface);
	timer_start(iface->pim->timers, timer, iface->config.hello_interval,
		    periodic_hello);
}

static void triggered_hello(struct timer *timer)
{
	pim_hello_send(container_of(timer, struct pim_iface, triggered_hello));
}

static msec_t soon(struct pim *pim)
{
	return pim_now(pim) + rng_between(&pim->rng, 0, TRIGGERED_HELLO_DELAY);
}

void pim_hello_trigger(struct pim_iface *iface)
{
	iface->hello_owed = true;
	if (!timer_running(&iface->triggered_hello))
		timer_start_at(iface->pim->timers, &iface->triggered_hello,
			       soon(iface->pim), triggered_hello);
}

void pim_hello_start(struct pim_iface *iface, struct addr address)
{
	struct pim *pim = iface->pim;

	iface->address = address;
	iface->generation_id = rng_next(&pim->rng);
	iface->hello_owed = true;
	timer_start_at(pim->timers, &iface->hello_timer, soon(pim),
		       periodic_hello);
}

void pim_hello_update(struct pim_iface *iface)
{
	uint8_t buffer[MAX_MESSAGE_SIZE];
	struct wire_writer out = pim_link_writer(iface, buffer);
	msec_t interval = iface->config.hello_interval;
	struct pim *pim = iface->pim;

	if (addr_is_any(iface->address))
		return;
	if (!iface->hello_owed &&
	    encode_current(iface, &out) != iface->hello_digest)
		pim_hello_send(iface);
	if (interval != MSEC_NEVER)
		timer_start_by(pim->timers, &iface->hello_timer,
			       pim_now(pim) + interval, periodic_hello);
	else if (!iface->hello_owed)
		timer_stop(pim->timers, &iface->hello_timer);
}

void pim_hello_stop(struct pim_iface *iface)
{
	uint8_t buffer[MAX_MESSAGE_SIZE];
	struct wire_writer out = pim_link_writer(iface, buffer);

	if (iface->link->ifindex && iface->link->up) {
		encode(iface, &out, 0);
		pim_send_on(iface, &out);
	}
	iface->address = ADDR_ANY;
	timer_stop(iface->pim->timers, &iface->hello_timer);
	timer_stop(iface->pim->timers, &iface->triggered_hello);
}
