// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/unit/membership_lan.h"

#include "pimd-ext/membership/internal.h"

#include <lib/zlog.h>

static struct addr numbered(const struct lan *lan, const char *ipv4,
			    const char *ipv6, unsigned int number)
{
	struct addr addr = addr_of(lan->family == AF_INET ? ipv4 : ipv6);

	addr.words[3] = htonl(ntohl(addr.words[3]) + number);
	return addr;
}

struct addr lan_node(const struct lan *lan, unsigned int number)
{
	return numbered(lan, "10.0.0.0", "fe80::", number);
}

struct addr lan_source(const struct lan *lan, unsigned int letter)
{
	return numbered(lan, "198.18.0.0", "2001:db8:5::", letter);
}

struct addr lan_group(const struct lan *lan, unsigned int number)
{
	return numbered(lan, "239.1.0.0", "ff0e::", number);
}

struct addr lan_ssm_group(const struct lan *lan)
{
	return numbered(lan, "232.1.0.0", "ff3e::8000:0", 1);
}

static uint32_t sum_words(const uint8_t *bytes, size_t length)
{
	uint32_t sum = 0;

	for (size_t i = 0; i < length; i++)
		sum += i % 2 ? bytes[i] : bytes[i] << 8;
	return sum;
}

static uint16_t checksum(int family, const struct membership_packet *packet)
{
	uint32_t sum = sum_words(packet->data, packet->length);

	if (family == AF_INET6)
		sum += sum_words(packet->source.bytes, 16) +
		       sum_words(packet->destination.bytes, 16) +
		       packet->length + IPPROTO_ICMPV6;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return ~sum;
}

#define append(buffer, ...)                                                    \
	snprintf((buffer) + strlen(buffer), sizeof(buffer) - strlen(buffer),   \
		 __VA_ARGS__)

static void transcribe(struct lan *lan, const struct lan_query *query)
{
	append(lan->transcript, "%sQ", *lan->transcript ? " " : "");
	if (addr_is_any(query->group))
		return;
	append(lan->transcript, "(G%s", query->source_count ? "," : "");
	for (unsigned int letter = 'a'; letter <= 'z'; letter++)
		for (size_t i = 0; i < query->source_count; i++)
			if (addr_equal(query->sources[i],
				       lan_source(lan, letter)))
				append(lan->transcript, "%c", letter);
	append(lan->transcript, ")%s", query->suppress ? "S" : "");
}

static void read_query(int family, struct wire_reader in,
		       struct lan_query *query)
{
	uint8_t flags;

	memset(query, 0, sizeof(*query));
	assert_int_equal(wire_get8(&in), family == AF_INET ? 0x11 : 130);
	query->response_code = wire_get8(&in);
	wire_get16(&in);
	if (family == AF_INET6) {
		query->response_code = wire_get16(&in);
		wire_get16(&in);
	}
	query->group = wire_get_addr(&in, family);
	query->dialect = query->response_code ? DIALECT_IGMP2_MLD1
					      : DIALECT_IGMP1;
	if (in.left) {
		query->dialect = DIALECT_IGMP3_MLD2;
		flags = wire_get8(&in);
		query->suppress = flags & 8;
		query->robustness = flags & ~8;
		query->interval_code = wire_get8(&in);
		query->source_count = wire_get16(&in);
	}
	assert_in_range(query->source_count, 0, LAN_MAX_SOURCES);
	for (size_t i = 0; i < query->source_count; i++)
		query->sources[i] = wire_get_addr(&in, family);
	assert_false(in.overrun || in.left);
}

/* Whatever else a test looks for, every query must be fit to send. */
static bool hear_query(void *owner, const struct membership_packet *packet)
{
	struct lan *lan = owner;
	struct lan_query *query = &lan->last_query;
	size_t headers = lan->family == AF_INET ? 24 : 48;

	read_query(lan->family, wire_reader(packet->data, packet->length),
		   query);
	assert_int_equal(checksum(lan->family, packet), 0);
	assert_in_range(headers + packet->length, 0, lan->link.mtu);
	assert_true(addr_equal(packet->source, lan->link.primary));
	assert_true(addr_equal(packet->destination,
			       addr_is_any(query->group)
				       ? numbered(lan, "224.0.0.0", "ff02::", 1)
				       : query->group));
	transcribe(lan, query);
	if (lan->on_query)
		lan->on_query(lan, query);
	return true;
}

static size_t find_interest(const struct lan *lan, struct addr source,
			    struct addr group)
{
	size_t i = 0;

	while (i < lan->interest_count &&
	       !(addr_equal(lan->interests[i].channel.source, source) &&
		 addr_equal(lan->interests[i].channel.group, group)))
		i++;
	return i;
}

static enum interest interest_in(const struct lan *lan, struct addr source,
				 struct addr group)
{
	size_t i = find_interest(lan, source, group);

	return i < lan->interest_count ? lan->interests[i].interest
				       : INTEREST_NONE;
}

/* Also holds the engine to what link.h promises PIM. */
static void note_interest(void *owner, struct addr source, struct addr group,
			  enum interest interest)
{
	struct lan *lan = owner;
	size_t at = find_interest(lan, source, group);

	assert_int_not_equal(interest_in(lan, source, group), interest);
	lan->interest_changes++;
	if (at == lan->interest_count)
		assert_in_range(++lan->interest_count, 1, LAN_MAX_INTERESTS);
	lan->interests[at] = (struct lan_interest){ { source, group },
						    interest };
	if (interest == INTEREST_NONE)
		lan->interests[at] = lan->interests[--lan->interest_count];

	for (size_t i = 0; i < lan->interest_count; i++)
		if (lan->interests[i].interest == INTEREST_EXCLUDE)
			assert_int_equal(
				interest_in(lan, ADDR_ANY,
					    lan->interests[i].channel.group),
				INTEREST_INCLUDE);
}

static bool is_ssm(void *host, struct addr group)
{
	const struct lan *lan = host;

	return lan->everything_is_ssm || addr_is_default_ssm_group(group);
}

static uint32_t routes_left(void *host)
{
	const struct lan *lan = host;
	uint32_t limit = lan->membership->config.max_routes;

	return limit - MIN(limit, lan->membership->held[TABLE_ENTRIES]);
}

static const struct membership_ops ops = { hear_query, note_interest, is_ssm,
					   routes_left };

static void add_address(struct lan *lan, struct addr local, const char *subnet)
{
	struct link_address *address =
		&lan->addresses[lan->link.address_count++];

	address->local = local;
	assert_true(str2prefix(subnet, &address->subnet));
}

static void silence_the_log(void)
{
	static bool done;

	/* A second call would make libfrr loop for ever. */
	if (!done)
		zlog_aux_init("", ZLOG_DISABLED);
	done = true;
}

static int setup(void **state, int family)
{
	struct lan *lan = calloc(1, sizeof(*lan));

	if (!lan)
		return -1;
	*state = lan;
	silence_the_log();
	lan->family = family;
	lan->group = lan_group(lan, 1);
	lan->link = (struct link){
		.name = "lan0",
		.ifindex = 2,
		.up = true,
		.mtu = 1500,
		.primary = lan_node(lan, LAN_SELF),
		.addresses = lan->addresses,
	};
	add_address(lan, lan->link.primary,
		    family == AF_INET ? "10.0.0.0/16" : "fe80::/64");

	virtual_clock_init(&lan->clock);
	lan->membership = membership_new(family, &lan->clock.timers, &ops, lan);
	lan->iface = membership_interface_new(lan->membership, &lan->link, lan);
	lan->config = membership_interface_defaults(family);
	lan_configure(lan);
	lan_wait(lan, lan->config.query_interval / 4);
	assert_queries(lan, "Q Q");
	return 0;
}

int lan_setup_ipv4(void **state)
{
	return setup(state, AF_INET);
}

int lan_setup_ipv6(void **state)
{
	return setup(state, AF_INET6);
}

/* Whatever a test leaves behind must be withdrawn and uncounted. */
int lan_teardown(void **state)
{
	struct lan *lan = *state;

	membership_interface_free(lan->iface);
	assert_int_equal(lan->interest_count, 0);
	assert_int_equal(lan->membership->held[TABLE_GROUPS], 0);
	assert_int_equal(lan->membership->held[TABLE_ENTRIES], 0);
	assert_int_equal(lan->membership->held[TABLE_LISTENERS], 0);
	assert_true(timer_queue_next(&lan->clock.timers) == MSEC_NEVER);
	membership_free(lan->membership);
	free(lan);
	return 0;
}

void lan_configure(struct lan *lan)
{
	membership_interface_configure(lan->iface, &lan->config);
	lan_wait(lan, 0);
}

void lan_wait(struct lan *lan, msec_t duration)
{
	virtual_clock_advance(&lan->clock, duration);
}

static void begin(struct lan *lan, struct lan_packet *packet, unsigned int node,
		  uint8_t for_igmp, uint8_t for_mld)
{
	packet->packet = (struct membership_packet){
		.source = lan_node(lan, node),
		.destination = numbered(lan, "224.0.0.0", "ff02::", 22),
		.hop_limit = 1,
		.router_alert = true,
		.data = packet->bytes,
	};
	packet->out = wire_writer(packet->bytes, sizeof(packet->bytes));
	wire_put8(&packet->out, lan->family == AF_INET ? for_igmp : for_mld);
	wire_put8(&packet->out, 0);
	wire_put16(&packet->out, 0);
}

static void count_one_more(struct lan_packet *packet, size_t offset)
{
	wire_patch16(&packet->out, offset,
		     (packet->bytes[offset] << 8 | packet->bytes[offset + 1]) +
			     1);
}

void lan_begin_report(struct lan *lan, struct lan_packet *packet,
		      unsigned int host)
{
	begin(lan, packet, host, 0x22, 143);
	wire_put32(&packet->out, 0);
}

void lan_add_record(struct lan *lan, struct lan_packet *packet, uint8_t type,
		    const char *sources)
{
	count_one_more(packet, 6);
	packet->record = packet->out.length;
	wire_put32(&packet->out, (uint32_t)type << 24);
	wire_put_addr(&packet->out, lan->family, lan->group);
	for (; *sources; sources++)
		lan_add_source(lan, packet, lan_source(lan, *sources));
}

void lan_add_source(struct lan *lan, struct lan_packet *packet,
		    struct addr source)
{
	count_one_more(packet, packet->record + 2);
	wire_put_addr(&packet->out, lan->family, source);
}

static void put_group(struct lan *lan, struct lan_packet *packet,
		      uint16_t response_code, struct addr group)
{
	if (lan->family == AF_INET)
		wire_patch8(&packet->out, 1, response_code);
	else
		wire_put32(&packet->out, (uint32_t)response_code << 16);
	wire_put_addr(&packet->out, lan->family, group);
}

void lan_begin_query(struct lan *lan, struct lan_packet *packet,
		     unsigned int router, const struct lan_query *query)
{
	begin(lan, packet, router, 0x11, 130);
	put_group(lan, packet, query->response_code, query->group);
	if (query->dialect != DIALECT_IGMP3_MLD2)
		return;
	wire_put8(&packet->out, query->suppress << 3 | query->robustness);
	wire_put8(&packet->out, query->interval_code);
	wire_put16(&packet->out, query->source_count);
	for (size_t i = 0; i < query->source_count; i++)
		wire_put_addr(&packet->out, lan->family, query->sources[i]);
}

void lan_seal(struct lan *lan, struct lan_packet *packet)
{
	assert_false(packet->out.overrun);
	packet->packet.length = packet->out.length;
	wire_patch16(&packet->out, 2, 0);
	wire_patch16(&packet->out, 2, checksum(lan->family, &packet->packet));
}

void lan_deliver(struct lan *lan, struct lan_packet *packet)
{
	lan_seal(lan, packet);
	membership_receive(lan->iface, &packet->packet);
}

void lan_report(struct lan *lan, unsigned int host, uint8_t type,
		const char *sources)
{
	struct lan_packet packet;

	lan_begin_report(lan, &packet, host);
	lan_add_record(lan, &packet, type, sources);
	lan_deliver(lan, &packet);
}

void lan_old_report(struct lan *lan, unsigned int host,
		    enum membership_dialect dialect)
{
	struct lan_packet packet;

	begin(lan, &packet, host, dialect == DIALECT_IGMP1 ? 0x12 : 0x16, 131);
	put_group(lan, &packet, 0, lan->group);
	lan_deliver(lan, &packet);
}

void lan_old_leave(struct lan *lan, unsigned int host)
{
	struct lan_packet packet;

	begin(lan, &packet, host, 0x17, 132);
	put_group(lan, &packet, 0, lan->group);
	lan_deliver(lan, &packet);
}

void lan_query(struct lan *lan, unsigned int router,
	       const struct lan_query *query)
{
	struct lan_packet packet;

	lan_begin_query(lan, &packet, router, query);
	lan_deliver(lan, &packet);
}

bool lan_forwards(const struct lan *lan, struct addr source, struct addr group)
{
	enum interest own = interest_in(lan, source, group);

	if (own != INTEREST_NONE)
		return own == INTEREST_INCLUDE;
	return interest_in(lan, ADDR_ANY, group) == INTEREST_INCLUDE;
}

const char *lan_forwarded(struct lan *lan)
{
	*lan->text = '\0';
	for (unsigned int letter = 'a'; letter <= 'e'; letter++)
		if (lan_forwards(lan, lan_source(lan, letter), lan->group))
			append(lan->text, "%c", letter);
	return lan->text;
}

static int seconds_left(const struct lan *lan, msec_t deadline)
{
	return deadline == MSEC_NEVER
		       ? 0
		       : (int)((deadline - lan->clock.now) / SECONDS(1));
}

const char *lan_state(struct lan *lan)
{
	struct membership_group *group = membership_group_find(lan->iface,
							       lan->group);
	struct membership_source *source;

	if (!group)
		return "none";
	*lan->text = '\0';
	if (group_excludes(group))
		append(lan->text, "EX %d", seconds_left(lan, group->deadline));
	else
		append(lan->text, "IN");
	frr_each (membership_sources, &group->sources, source)
		append(lan->text,
		       listed_sources_anywhere(source) ? " %c:%d" : " [%c:%d]",
		       source->address.bytes[15],
		       seconds_left(lan, source->deadline));
	return lan->text;
}

const char *lan_queries(struct lan *lan)
{
	strlcpy(lan->text, lan->transcript, sizeof(lan->text));
	*lan->transcript = '\0';
	return lan->text;
}
