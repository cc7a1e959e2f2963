// SPDX-License-Identifier: GPL-2.0-or-later
#include "pimd-ext/membership/discovery.h"

#include "pimd-ext/membership/state.h"

/* 3.1.4 */
#define INITIAL_ADVERTISEMENTS 3
/* Both MaxInitialAdvertisementInterval (3.1.3) and MAX_RESPONSE_DELAY (6). */
#define LONGEST_DELAY SECONDS(2)
/* It keeps to MaxMessageRate (3.1.6), however we are solicited. */
#define SHORTEST_DELAY 100

#define HEADER_SIZE 4
#define ADVERTISEMENT_SIZE 8

static struct addr link_group(int family, uint8_t number)
{
	const uint8_t ipv4[4] = { 224, 0, 0, number };
	const uint8_t ipv6[16] = { 0xff, 0x02, [15] = number };

	return addr_from_bytes(family, family == AF_INET ? ipv4 : ipv6);
}

struct addr discovery_all_routers(int family)
{
	return link_group(family, 2);
}

static struct addr all_snoopers(int family)
{
	return link_group(family, 106);
}

/* 3.2.4, 3.2.5 */
static void put_query_settings(struct wire_writer *out,
			       const struct membership_interface *iface)
{
	bool runs = iface && membership_interface_active(iface);
	bool robust = runs &&
		      membership_interface_dialect(iface) != DIALECT_IGMP1;

	wire_put16(out, runs ? iface->query_interval / SECONDS(1) : 0);
	wire_put16(out, robust ? iface->robustness : 0);
}

static void send_message(const struct discovery *discovery,
			 enum discovery_type type)
{
	int family = addr_family(discovery->address);
	bool advertises = type == DISCOVERY_ADVERTISEMENT;
	uint8_t buffer[ADVERTISEMENT_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	struct membership_packet packet = {
		.source = discovery->address,
		.destination = all_snoopers(family),
		.hop_limit = 1,
		.router_alert = true,
		.data = buffer,
	};

	wire_put8(&out, discovery_number(family, type));
	wire_put8(&out, advertises ? discovery->interval / SECONDS(1) : 0);
	wire_put16(&out, 0);
	if (advertises)
		put_query_settings(
			&out, discovery->ops->membership(discovery->owner));
	packet.length = out.length;
	wire_patch16(&out, MEMBERSHIP_CHECKSUM_OFFSET,
		     membership_checksum(family, &packet));
	discovery->ops->send(discovery->owner, &packet);
}

/* 3.1.2, 3.4 */
static msec_t next_delay(struct discovery *discovery)
{
	msec_t jitter = discovery->interval / 40;

	if (discovery->pending)
		return rng_between(&discovery->rng, SHORTEST_DELAY,
				   LONGEST_DELAY - 1);
	return discovery->interval +
	       rng_between(&discovery->rng, -jitter, jitter);
}

static void advertise(struct timer *timer)
{
	struct discovery *discovery = container_of(timer, struct discovery,
						   timer);

	send_message(discovery, DISCOVERY_ADVERTISEMENT);
	discovery->advertised = true;
	if (discovery->pending)
		discovery->pending--;
	timer_start(discovery->timers, timer, next_delay(discovery), advertise);
}

static void advertise_soon(struct discovery *discovery, uint8_t count)
{
	discovery->pending = count;
	timer_start_by(discovery->timers, &discovery->timer,
		       timer_now(discovery->timers) + next_delay(discovery),
		       advertise);
}

/* 5.3 */
static void stop(struct discovery *discovery)
{
	if (discovery->advertised && discovery->link->up)
		send_message(discovery, DISCOVERY_TERMINATION);
	timer_stop(discovery->timers, &discovery->timer);
	discovery->address = ADDR_ANY;
	discovery->advertised = false;
}

void discovery_link_changed(struct discovery *discovery)
{
	const struct link *link = discovery->link;

	if (!discovery->interval || !link_is_usable(link) || link->loopback) {
		stop(discovery);
	} else if (!addr_equal(discovery->address, link->primary)) {
		discovery->address = link->primary;
		advertise_soon(discovery, INITIAL_ADVERTISEMENTS);
	}
}

void discovery_configure(struct discovery *discovery, msec_t interval)
{
	if (interval == discovery->interval)
		return;
	discovery->interval = interval;
	discovery_link_changed(discovery);
	/* Switches time us out by the interval that they were last told. */
	if (!addr_is_any(discovery->address) && !discovery->pending)
		advertise_soon(discovery, 1);
}

/* 4.4 */
static bool is_solicitation(int family, const struct membership_packet *packet)
{
	return packet->length >= HEADER_SIZE &&
	       packet->data[0] ==
		       discovery_number(family, DISCOVERY_SOLICITATION) &&
	       addr_equal(packet->destination, discovery_all_routers(family)) &&
	       (family == AF_INET || (addr_family(packet->source) == AF_INET6 &&
				      addr_is_link_local(packet->source))) &&
	       !membership_checksum(family, packet);
}

bool discovery_receive(struct discovery *discovery,
		       const struct membership_packet *packet)
{
	if (addr_is_any(discovery->address) ||
	    !is_solicitation(addr_family(discovery->address), packet))
		return false;
	if (!discovery->pending)
		advertise_soon(discovery, 1);
	return true;
}
