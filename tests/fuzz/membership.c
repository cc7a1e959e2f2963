// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * IGMP and MLD on two interfaces with low limits. After each step the limits
 * hold, the counts are true, and PIM has been told just what the tables say.
 * In the end all that hosts have reported ages out.
 */
#include "pimd-ext/membership/tracking.h"
#include "tests/fuzz/compose.h"

#define MAX_ENTRIES 14
#define MAX_GROUPS 6
#define MAX_INTERFACE_GROUPS 4
#define MAX_GROUP_SOURCES 5
/* The longest interval and robustness that a querier can give us. */
#define LONGEST_MEMBERSHIP (8 * SECONDS(31744))

struct told {
	struct membership_channel channel;
	enum interest interest;
};

struct lan {
	struct link link;
	struct link_address address;
	struct membership_interface *iface;
	struct membership_interface_config config;
	struct told told[2 * MAX_ENTRIES];
	size_t told_count;
};

static struct {
	const struct cast *cast;
	struct virtual_clock clock;
	struct membership *membership;
	struct lan lans[2];
	struct policy_rule rules[2];
	struct policy policy;
	struct membership_channel channel;
	struct membership_ssm_map map;
	struct addr ssm_group;
	/* Static entries are never refused, so they come on top. */
	unsigned int allowance;
} world;

typedef void action(struct lan *lan, struct wire_reader *in);

static bool check_query(void *owner, const struct membership_packet *packet)
{
	struct membership_message query;
	const struct lan *lan = owner;

	assert_true(lan->link.up);
	assert_int_equal(membership_decode(world.cast->family, packet, &query),
			 FAULT_NONE);
	assert_true(membership_is_query(query.kind));
	assert_at_most(ip_header_size(query.family) + packet->length,
		       lan->link.mtu);
	return true;
}

static struct told *find_told(struct lan *lan, struct addr source,
			      struct addr group)
{
	for (size_t i = 0; i < lan->told_count; i++)
		if (addr_equal(lan->told[i].channel.source, source) &&
		    addr_equal(lan->told[i].channel.group, group))
			return &lan->told[i];
	return NULL;
}

static enum interest told_of(struct lan *lan, struct addr source,
			     struct addr group)
{
	const struct told *told = find_told(lan, source, group);

	return told ? told->interest : INTEREST_NONE;
}

static void note_interest(void *owner, struct addr source, struct addr group,
			  enum interest interest)
{
	struct lan *lan = owner;
	struct told *told = find_told(lan, source, group);

	assert_int_not_equal(interest, told_of(lan, source, group));
	assert_int_equal(addr_family(group), world.cast->family);
	assert_true(addr_is_routable_group(group));
	assert_true(addr_is_any(source) ||
		    (addr_is_unicast(source) &&
		     addr_family(source) == world.cast->family));
	assert_true(lan->told_count < array_size(lan->told));
	if (!told)
		told = &lan->told[lan->told_count++];
	*told = (struct told){ { source, group }, interest };
	if (interest == INTEREST_NONE)
		*told = lan->told[--lan->told_count];
}

static bool is_ssm(void *host, struct addr group)
{
	return addr_equal(group, world.ssm_group);
}

static uint32_t routes_left(void *host)
{
	return UINT32_MAX;
}

static const struct membership_ops ops = { check_query, note_interest, is_ssm,
					   routes_left };

static void configure(struct lan *lan, struct wire_reader *in)
{
	struct membership_interface_config *config = &lan->config;

	*config = membership_interface_defaults(world.cast->family);
	config->max_groups = MAX_INTERFACE_GROUPS;
	config->max_group_sources = MAX_GROUP_SOURCES;
	if (rarely(in, 4))
		config->version = 1 + choose(in, config->version);
	config->robustness = 1 + choose(in, 3);
	config->immediate_leave = rarely(in, 4);
	config->explicit_tracking = rarely(in, 2);
	config->lightweight = rarely(in, 4);
	config->verify_source_subnet = rarely(in, 4);
	config->group_policy = rarely(in, 8) ? &world.policy : NULL;
	config->static_channels = &world.channel;
	config->static_channel_count = rarely(in, 4);
	config->ssm_maps = &world.map;
	config->ssm_map_count = rarely(in, 3);
	if (config->static_channel_count)
		world.allowance = array_size(world.lans);
	membership_interface_configure(lan->iface, config);
}

static void say(struct lan *lan, struct wire_reader *in)
{
	struct membership_packet packet = {
		.source = rarely(in, 16) ? ADDR_ANY
					 : pick(in, world.cast->neighbors),
		.destination = world.cast->groups[0],
		.hop_limit = 1,
		.router_alert = true,
	};
	bool garbled = rarely(in, 8);
	uint8_t buffer[MESSAGE_MAX], *bytes;
	struct wire_writer message = wire_writer(buffer, sizeof(buffer));

	compose_membership(in, world.cast, &message);
	if (garbled)
		garble(in, &message);
	packet.data = bytes = exact_copy(buffer, message.length);
	packet.length = message.length;
	seal_membership(world.cast->family, &packet);
	membership_receive(lan->iface, &packet);
	free(bytes);
}

static void disturb(struct lan *lan, struct wire_reader *in)
{
	struct addr source = choose(in, 2) ? pick(in, world.cast->unicast)
					   : ADDR_ANY;
	struct addr group = pick(in, world.cast->groups);

	switch (choose(in, 8)) {
	case 0:
		lan->link.up = !lan->link.up;
		membership_link_changed(lan->iface);
		break;
	case 1:
		membership_clear(lan->iface, source, group);
		break;
	case 2:
		membership_restart(lan->iface);
		break;
	case 3:
		world.ssm_group = group;
		membership_ssm_changed(world.membership);
		break;
	default:
		configure(lan, in);
	}
}

static void pass_time(struct lan *lan, struct wire_reader *in)
{
	virtual_clock_advance(&world.clock, choose_delay(in));
}

/* Returns the group's entries. */
static size_t check_group(struct lan *lan, struct membership_group *group)
{
	bool any = membership_wants_any(group);
	size_t count = membership_sources_count(&group->sources);
	struct membership_source *source;

	assert_true(any || count);
	assert_at_most(count, MAX_GROUP_SOURCES + world.allowance);
	assert_int_equal(told_of(lan, ADDR_ANY, group->address), any);
	frr_each (membership_sources, &group->sources, source) {
		enum interest told = told_of(lan, source->address,
					     group->address);

		assert_int_equal(told, source->published);
		if (source->state == SOURCE_REQUESTED || source->configured)
			assert_int_equal(told, INTEREST_INCLUDE);
		if (told == INTEREST_EXCLUDE)
			assert_true(any && source->state == SOURCE_BLOCKED);
	}
	return count + any;
}

static void check(void)
{
	const struct membership *membership = world.membership;
	size_t groups = 0, entries = 0;

	for (struct lan *lan = world.lans; lan < world.lans + 2; lan++) {
		size_t count = membership_groups_count(&lan->iface->groups);
		struct membership_group *group;
		size_t before = entries;

		assert_at_most(count, MAX_INTERFACE_GROUPS + world.allowance);
		groups += count;
		frr_each (membership_groups, &lan->iface->groups, group)
			entries += check_group(lan, group);
		assert_at_most(lan->told_count, entries - before);
	}
	assert_int_equal(membership->held[TABLE_GROUPS], groups);
	assert_int_equal(membership->held[TABLE_ENTRIES], entries);
	assert_at_most(groups, MAX_GROUPS + world.allowance);
	assert_at_most(entries, MAX_ENTRIES + world.allowance);
	assert_at_most(membership->held[TABLE_LISTENERS], MAX_ENTRIES);
}

static void add_lan(struct lan *lan, struct wire_reader *in)
{
	struct addr own = world.cast->neighbors[1];

	lan->address = (struct link_address){ own, addr_to_host_prefix(own) };
	lan->address.subnet.prefixlen -= 8;
	lan->link = (struct link){
		.ifindex = 1 + (int)(lan - world.lans),
		.up = true,
		/* An IGMP query then holds only eight sources. */
		.mtu = world.cast->family == AF_INET ? 68 : 1280,
		.primary = own,
		.addresses = &lan->address,
		.address_count = 1,
	};
	lan->iface = membership_interface_new(world.membership, &lan->link,
					      lan);
	configure(lan, in);
}

static void build(struct wire_reader *in)
{
	const struct cast *cast = cast_of(choose_family(in));
	struct membership_config config = membership_defaults();
	struct prefix denied = addr_to_host_prefix(cast->groups[0]);

	memset(&world, 0, sizeof(world));
	world.cast = cast;
	world.rules[0].group = policy_pattern_from_prefix(&denied);
	world.rules[1].permit = true;
	world.policy = (struct policy){ "test", world.rules, 2 };
	world.channel.source = choose(in, 2) ? cast->unicast[0] : ADDR_ANY;
	world.channel.group = cast->groups[1];
	world.map = (struct membership_ssm_map){ cast->unicast[1],
						 &world.policy };
	world.ssm_group = cast->groups[GROUP_COUNT - 1];
	virtual_clock_init(&world.clock);
	world.membership = membership_new(cast->family, &world.clock.timers,
					  &ops, NULL);
	config.max_entries = MAX_ENTRIES;
	config.max_groups = MAX_GROUPS;
	membership_configure(world.membership, &config);
	add_lan(&world.lans[0], in);
	add_lan(&world.lans[1], in);
}

static void drain(void)
{
	for (struct lan *lan = world.lans; lan < world.lans + 2; lan++) {
		lan->config.static_channel_count = 0;
		lan->config.query_interval = SECONDS(30000);
		membership_interface_configure(lan->iface, &lan->config);
	}
	virtual_clock_advance(&world.clock, LONGEST_MEMBERSHIP);
	check();
	assert_int_equal(world.membership->held[TABLE_GROUPS], 0);
	assert_int_equal(world.membership->held[TABLE_LISTENERS], 0);
}

static void run(struct wire_reader script)
{
	static action *const actions[] = { say, say,	   say,	      say,
					   say, pass_time, pass_time, disturb };
	struct wire_reader step = {};

	next_step(&script, &step);
	build(&step);
	while (next_step(&script, &step)) {
		struct lan *lan = &world.lans[rarely(&step, 4)];

		pick(&step, actions)(lan, &step);
		check();
	}
	drain();
	membership_free(world.membership);
	assert_true(timer_queue_next(&world.clock.timers) == MSEC_NEVER);
}

const struct fuzz_target membership_target = { .name = "membership",
					       .seed = random_script,
					       .seed_count = 60,
					       .run = run };
