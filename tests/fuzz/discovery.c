// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Messages, settings, link changes and time, for Multicast Router Discovery.
 * Advertisements keep to their rate and their interval, and end when it stops.
 */
#include "pimd-ext/membership/discovery.h"
#include "tests/fuzz/compose.h"

#define SHORTEST_GAP 100

struct world {
	struct virtual_clock clock;
	const struct cast *cast;
	struct link link;
	struct discovery discovery;
	msec_t last_advertised;
};

static void check_sent(void *owner, const struct membership_packet *packet)
{
	struct world *world = owner;
	int family = world->cast->family;

	assert_true(world->link.up);
	assert_int_equal(membership_checksum(family, packet), 0);
	if (packet->data[0] == discovery_number(family, DISCOVERY_TERMINATION))
		return;
	assert_int_equal(SECONDS(packet->data[1]), world->discovery.interval);
	assert_true(world->clock.now >= world->last_advertised + SHORTEST_GAP);
	world->last_advertised = world->clock.now;
}

static const struct membership_interface *no_membership(void *owner)
{
	return NULL;
}

static void deliver(struct world *world, struct wire_reader *in)
{
	int family = world->cast->family;
	uint8_t buffer[16];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	struct membership_packet packet = {
		.source = rarely(in, 8) ? world->cast->groups[0]
					: world->cast->neighbors[1],
		.destination = rarely(in, 8) ? world->cast->groups[0]
					     : discovery_all_routers(family),
	};
	bool sealed = !rarely(in, 8);
	uint8_t *bytes;

	wire_put8(&out, discovery_number(family, DISCOVERY_SOLICITATION));
	for (unsigned int more = choose(in, 12); more; more--)
		wire_put8(&out, wire_get8(in));
	if (rarely(in, 4))
		garble(in, &out);
	packet.data = bytes = exact_copy(buffer, out.length);
	packet.length = out.length;
	if (sealed)
		seal_membership(family, &packet);
	if (discovery_receive(&world->discovery, &packet))
		assert_at_most(timer_remaining(&world->clock.timers,
					       &world->discovery.timer),
			       SECONDS(2));
	free(bytes);
}

static void take_step(struct world *world, struct wire_reader *in)
{
	switch (choose(in, 8)) {
	case 0:
		discovery_configure(
			&world->discovery,
			rarely(in, 4) ? 0 : SECONDS(4 + choose(in, 177)));
		break;
	case 1:
		world->link.up = !rarely(in, 4);
		world->link.primary =
			rarely(in, 4) ? ADDR_ANY
				      : pick(in, world->cast->neighbors);
		discovery_link_changed(&world->discovery);
		break;
	case 2:
	case 3:
		virtual_clock_advance(&world->clock, choose_delay(in));
		break;
	default:
		deliver(world, in);
	}
}

static void run(struct wire_reader script)
{
	static const struct discovery_ops ops = { check_sent, no_membership };
	struct world world = { .cast = cast_of(choose_family(&script)),
			       .link = { .ifindex = 1, .up = true },
			       .last_advertised = -SHORTEST_GAP };
	struct discovery *discovery = &world.discovery;
	struct timer_queue *timers = &world.clock.timers;
	struct wire_reader step;

	virtual_clock_init(&world.clock);
	world.link.primary = world.cast->neighbors[0];
	*discovery = (struct discovery){ .link = &world.link,
					 .timers = timers,
					 .ops = &ops,
					 .owner = &world };
	discovery_configure(discovery, DISCOVERY_DEFAULT_INTERVAL);
	while (next_step(&script, &step)) {
		take_step(&world, &step);
		if (discovery->interval && link_is_usable(&world.link))
			assert_at_most(timer_remaining(timers,
						       &discovery->timer),
				       discovery->interval * 41 / 40);
		else
			assert_false(timer_running(&discovery->timer));
	}
	discovery_configure(discovery, 0);
}

const struct fuzz_target discovery_target = {
	.name = "discovery", .seed = random_script, .seed_count = 20, .run = run
};
