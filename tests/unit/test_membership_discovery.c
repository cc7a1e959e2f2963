// SPDX-License-Identifier: GPL-2.0-or-later
/* Multicast Router Discovery, RFC 4286. */
#include "pimd-ext/membership/discovery.h"
#include "tests/unit/membership_lan.h"

#define SWITCH 7

static struct {
	struct lan *lan;
	struct discovery discovery;
	bool has_membership;
	unsigned int advertisements;
	unsigned int terminations;
	/* The last message, and the extremes of the time between two. */
	uint8_t bytes[8];
	size_t length;
	msec_t last, shortest, longest;
} rig;

static struct addr either(const char *ipv4, const char *ipv6)
{
	return addr_of(rig.lan->family == AF_INET ? ipv4 : ipv6);
}

static uint8_t number(uint8_t ipv4, uint8_t ipv6)
{
	return rig.lan->family == AF_INET ? ipv4 : ipv6;
}

static void record(void *owner, const struct membership_packet *packet)
{
	msec_t now = rig.lan->clock.now;
	struct lan_packet copy = { .packet = *packet };

	assert_true(addr_equal(packet->source, lan_node(rig.lan, LAN_SELF)));
	assert_true(addr_equal(packet->destination,
			       either("224.0.0.106", "ff02::6a")));
	assert_int_equal(packet->hop_limit, 1);
	assert_true(packet->router_alert);
	assert_in_range(packet->length, 4, sizeof(rig.bytes));

	copy.out = wire_writer(copy.bytes, sizeof(copy.bytes));
	copy.packet.data = copy.bytes;
	wire_put(&copy.out, packet->data, packet->length);
	wire_patch16(&copy.out, 2, 0);
	memcpy(rig.bytes, copy.bytes, rig.length = packet->length);
	lan_seal(rig.lan, &copy);
	assert_memory_equal(copy.bytes, packet->data, packet->length);

	rig.advertisements += rig.bytes[0] == number(0x30, 151);
	rig.terminations += rig.bytes[0] == number(0x32, 153);
	rig.shortest = MIN(rig.shortest, now - rig.last);
	rig.longest = MAX(rig.longest, now - rig.last);
	rig.last = now;
}

static const struct membership_interface *membership(void *owner)
{
	return rig.has_membership ? rig.lan->iface : NULL;
}

/* Returns the number of Advertisements in that time. */
static unsigned int observe(msec_t duration)
{
	rig.advertisements = 0;
	rig.shortest = MSEC_NEVER;
	rig.longest = 0;
	lan_wait(rig.lan, duration);
	return rig.advertisements;
}

static void start(void **state)
{
	static const struct discovery_ops ops = { record, membership };
	struct lan *lan = *state;

	memset(&rig, 0, sizeof(rig));
	rig.lan = lan;
	rig.last = lan->clock.now;
	rig.discovery = (struct discovery){ .link = &lan->link,
					    .timers = &lan->clock.timers,
					    .ops = &ops };
	discovery_configure(&rig.discovery, SECONDS(20));
}

static void settle(void **state)
{
	start(state);
	assert_int_equal(observe(SECONDS(6)), 3);
}

static void stop(void)
{
	discovery_configure(&rig.discovery, 0);
}

static void assert_body(uint8_t interval, uint16_t query, uint8_t robustness)
{
	uint8_t body[] = { interval, 0, 0, query >> 8, query, 0, robustness };

	assert_int_equal(rig.length, 8);
	assert_memory_equal(rig.bytes + 1, body, sizeof(body));
}

static void begin_solicitation(struct lan_packet *packet)
{
	packet->packet = (struct membership_packet){
		.source = lan_node(rig.lan, SWITCH),
		.destination = either("224.0.0.2", "ff02::2"),
		.data = packet->bytes,
	};
	packet->out = wire_writer(packet->bytes, sizeof(packet->bytes));
	wire_put32(&packet->out, (uint32_t)number(0x31, 152) << 24);
}

static bool seal_and_deliver(struct lan_packet *packet)
{
	lan_seal(rig.lan, packet);
	return discovery_receive(&rig.discovery, &packet->packet);
}

static bool solicit(void)
{
	struct lan_packet packet;

	begin_solicitation(&packet);
	return seal_and_deliver(&packet);
}

static void starts_quickly_and_goes_on_with_jitter(void **state)
{
	settle(state);
	assert_true(rig.longest < SECONDS(2));
	assert_in_range(observe(SECONDS(2000)), 99, 101);
	assert_in_range(rig.shortest, 19500, 19700);
	assert_in_range(rig.longest, 20300, 20500);
	stop();
}

static void tells_the_querier_s_settings(void **state)
{
	struct lan *lan = *state;

	settle(state);
	assert_body(20, 0, 0);
	rig.has_membership = true;
	observe(SECONDS(21));
	assert_body(20, 125, 2);

	lan_query(lan, 1,
		  &(struct lan_query){ .dialect = DIALECT_IGMP3_MLD2,
				       .robustness = 5,
				       .interval_code = 0x92 });
	assert_int_equal(observe(SECONDS(3)), 0);
	observe(SECONDS(21));
	assert_body(20, 288, 5);

	lan->config.enabled = false;
	lan_configure(lan);
	observe(SECONDS(21));
	assert_body(20, 0, 0);
	stop();
}

static void igmpv1_has_no_robustness(void **state)
{
	struct lan *lan = *state;

	lan->config.version = 1;
	lan_configure(lan);
	settle(state);
	rig.has_membership = true;
	observe(SECONDS(21));
	assert_body(20, 125, 0);
	stop();
}

static void answer_restarts_the_period(void **state)
{
	settle(state);
	observe(SECONDS(5));
	assert_true(solicit());
	assert_true(solicit());
	assert_int_equal(observe(SECONDS(2) - 1), 1);
	assert_int_equal(observe(SECONDS(21)), 1);
	assert_in_range(rig.longest, 19500, 20500);
	stop();
}

static void flood_neither_hurries_nor_delays_answers(void **state)
{
	unsigned int answers = 0;

	settle(state);
	for (int i = 0; i < 20000; i++) {
		solicit();
		if (observe(5) && answers++)
			assert_in_range(rig.longest, 100, SECONDS(2) + 5);
	}
	assert_in_range(answers, 50, 1000);
	stop();
}

static void bad_solicitations_get_no_answer(void **state)
{
	struct lan_packet packet;

	settle(state);
	begin_solicitation(&packet);
	lan_seal(rig.lan, &packet);
	packet.bytes[3] ^= 1;
	assert_false(discovery_receive(&rig.discovery, &packet.packet));
	packet.bytes[3] ^= 1;
	packet.packet.length--;
	assert_false(discovery_receive(&rig.discovery, &packet.packet));

	begin_solicitation(&packet);
	packet.packet.destination = either("224.0.0.1", "ff02::1");
	assert_false(seal_and_deliver(&packet));

	begin_solicitation(&packet);
	packet.bytes[0]--;
	assert_false(seal_and_deliver(&packet));

	begin_solicitation(&packet);
	packet.packet.source = addr_of("2001:db8::7");
	assert_false(rig.lan->family == AF_INET6 && seal_and_deliver(&packet));
	assert_int_equal(observe(SECONDS(3)), 0);

	/* The reserved field and further data are ignored. */
	begin_solicitation(&packet);
	packet.bytes[1] = 9;
	wire_put32(&packet.out, 12345);
	assert_true(seal_and_deliver(&packet));
	stop();
}

static void new_interval_is_told_soon(void **state)
{
	settle(state);
	discovery_configure(&rig.discovery, SECONDS(20));
	assert_int_equal(observe(SECONDS(3)), 0);
	discovery_configure(&rig.discovery, SECONDS(180));
	assert_int_equal(observe(SECONDS(170)), 1);
	assert_body(180, 0, 0);
	stop();
}

static void switching_off_terminates(void **state)
{
	settle(state);
	stop();
	assert_int_equal(rig.terminations, 1);
	assert_int_equal(rig.length, 4);
	assert_int_equal(rig.bytes[1], 0);
	assert_false(solicit());
	assert_int_equal(observe(SECONDS(100)), 0);
}

static void follows_the_link(void **state)
{
	struct link *link = &((struct lan *)*state)->link;
	struct addr primary = link->primary;

	settle(state);
	link->up = false;
	discovery_link_changed(&rig.discovery);
	assert_int_equal(observe(SECONDS(100)) + rig.terminations, 0);

	link->up = true;
	discovery_link_changed(&rig.discovery);
	assert_int_equal(observe(SECONDS(6)), 3);

	link->primary = ADDR_ANY;
	discovery_link_changed(&rig.discovery);
	assert_int_equal(rig.terminations, 1);

	link->primary = primary;
	link->loopback = true;
	discovery_link_changed(&rig.discovery);
	assert_int_equal(observe(SECONDS(100)), 0);
	assert_int_equal(rig.terminations, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOTH_TESTS(starts_quickly_and_goes_on_with_jitter),
		BOTH_TESTS(tells_the_querier_s_settings),
		IGMP_TEST(igmpv1_has_no_robustness),
		BOTH_TESTS(answer_restarts_the_period),
		BOTH_TESTS(flood_neither_hurries_nor_delays_answers),
		BOTH_TESTS(bad_solicitations_get_no_answer),
		BOTH_TESTS(new_interval_is_told_soon),
		BOTH_TESTS(switching_off_terminates),
		BOTH_TESTS(follows_the_link),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
