// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A host's side of IGMP and MLD (RFC 3376 5, RFC 3810 6), with a codec of its
 * own. It answers each query by itself, where a real host would merge answers.
 */
#include <zebra.h>

#include "tests/sim/internal.h"

#define UNSOLICITED_REPORT_INTERVAL SECONDS(1)
#define REPORT_SIZE 256

enum record_type {
	IS_INCLUDE = 1,
	IS_EXCLUDE,
	TO_INCLUDE,
	TO_EXCLUDE,
	ALLOW,
	BLOCK,
};

struct dialect {
	uint8_t query;
	uint8_t report;
	uint8_t old_report;
	uint8_t old_leave;
	const char *all_new_routers;
	const char *all_routers;
};

static const struct dialect *dialect_of(const struct sim_host *host)
{
	static const struct dialect igmp = {
		0x11, 0x22, 0x16, 0x17, "224.0.0.22", "224.0.0.2",
	};
	static const struct dialect mld = {
		130, 143, 131, 132, "ff02::16", "ff02::2",
	};

	return host->sim->family == AF_INET ? &igmp : &mld;
}

static bool lists(const struct sim_filter *filter, struct addr source)
{
	for (size_t i = 0; i < filter->source_count; i++)
		if (addr_equal(filter->sources[i], source))
			return true;
	return false;
}

static bool admits(const struct sim_filter *filter, struct addr source)
{
	return lists(filter, source) != filter->exclude;
}

static bool is_member(const struct sim_filter *filter)
{
	return filter->exclude || filter->source_count;
}

static struct sim_filter *find_filter(const struct sim_host *host,
				      struct addr group)
{
	struct sim_filter *filter = host->filters;

	while (filter && !addr_equal(filter->group, group))
		filter = filter->next;
	return filter;
}

bool sim_host_wants(const struct sim_host *host, struct addr source,
		    struct addr group)
{
	const struct sim_filter *filter = find_filter(host, group);

	return filter && admits(filter, source);
}

static void send_message(struct sim_host *host, struct addr destination,
			 struct wire_writer *out)
{
	int family = host->sim->family;
	struct ip_header header = {
		.source = host->port->system.primary,
		.destination = destination,
		.protocol = sim_membership_protocol(family),
		.ttl = 1,
		.payload_length = out->length,
	};

	wire_patch16(out, 2,
		     ip_checksum(family, header.source, destination,
				 header.protocol, out->start, out->length));
	sim_send_ip(NULL, host->port, header, out->start);
}

static void send_old_report(struct sim_host *host, struct addr group,
			    bool member)
{
	const struct dialect *dialect = dialect_of(host);
	uint8_t buffer[REPORT_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	struct addr destination = group;

	wire_put8(&out, member ? dialect->old_report : dialect->old_leave);
	wire_put8(&out, 0);
	wire_put16(&out, 0);
	if (host->sim->family == AF_INET6)
		wire_put32(&out, 0);
	wire_put_addr(&out, host->sim->family, group);
	if (!member)
		addr_parse(dialect->all_routers, &destination);
	send_message(host, destination, &out);
}

/* A report of one record, with the group and sources of @list. */
static void send_record(struct sim_host *host, enum record_type type,
			const struct sim_filter *list)
{
	uint8_t buffer[REPORT_SIZE];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));
	struct addr destination;

	wire_put32(&out, (uint32_t)dialect_of(host)->report << 24);
	wire_put32(&out, 1);
	wire_put8(&out, type);
	wire_put8(&out, 0);
	wire_put16(&out, list->source_count);
	wire_put_addr(&out, host->sim->family, list->group);
	for (size_t i = 0; i < list->source_count; i++)
		wire_put_addr(&out, host->sim->family, list->sources[i]);
	addr_parse(dialect_of(host)->all_new_routers, &destination);
	send_message(host, destination, &out);
}

/* Reports the sources that @a lists and @b does not, if there are any. */
static void send_difference(struct sim_host *host, enum record_type type,
			    const struct sim_filter *a,
			    const struct sim_filter *b)
{
	struct sim_filter list = { .group = a->group };

	for (size_t i = 0; i < a->source_count; i++)
		if (!lists(b, a->sources[i]))
			list.sources[list.source_count++] = a->sources[i];
	if (list.source_count)
		send_record(host, type, &list);
}

static void report_change(struct sim_host *host, const struct sim_filter *old,
			  const struct sim_filter *now)
{
	if (host->old_version) {
		if (is_member(old) != is_member(now))
			send_old_report(host, now->group, is_member(now));
	} else if (old->exclude != now->exclude) {
		send_record(host, now->exclude ? TO_EXCLUDE : TO_INCLUDE, now);
	} else {
		send_difference(host, now->exclude ? BLOCK : ALLOW, now, old);
		send_difference(host, now->exclude ? ALLOW : BLOCK, old, now);
	}
}

static void repeat_change(struct sim_event *event)
{
	struct sim_host *host = event->subject;
	struct sim_filter old, *now;

	memcpy(&old, event->bytes, sizeof(old));
	now = find_filter(host, old.group);
	if (now && now->changes == old.changes + 1)
		report_change(host, &old, now);
}

void sim_set_filter(struct sim_host *host, struct addr group, bool exclude,
		    const struct addr *sources, size_t count)
{
	struct sim_filter *filter = find_filter(host, group);
	struct sim *sim = host->sim;
	struct sim_filter old;

	assert_true(count <= SIM_MAX_FILTER_SOURCES);
	sim_trace(sim, 1, host->name, "%s %zu sources of %s",
		  exclude ? "excludes" : "includes", count,
		  sim_name(sim, group));
	if (!filter) {
		filter = sim_alloc(sizeof(*filter));
		filter->group = group;
		filter->next = host->filters;
		host->filters = filter;
	}
	old = *filter;
	filter->changes++;
	filter->exclude = exclude;
	filter->source_count = count;
	for (size_t i = 0; i < count; i++)
		filter->sources[i] = sources[i];

	report_change(host, &old, filter);
	sim_later(sim, rng_between(&sim->rng, 1, UNSOLICITED_REPORT_INTERVAL),
		  repeat_change, &old, sizeof(old))
		->subject = host;
}

void sim_join(struct sim_host *host, struct addr group)
{
	sim_set_filter(host, group, true, NULL, 0);
}

void sim_join_source(struct sim_host *host, struct addr source,
		     struct addr group)
{
	sim_set_filter(host, group, false, &source, 1);
}

void sim_leave(struct sim_host *host, struct addr group)
{
	sim_set_filter(host, group, false, NULL, 0);
}

static void report_state(struct sim_host *host, const struct sim_filter *filter,
			 struct wire_reader asked)
{
	struct sim_filter list = { .group = filter->group };

	if (host->old_version) {
		send_old_report(host, filter->group, true);
		return;
	}
	if (!asked.left) {
		send_record(host, filter->exclude ? IS_EXCLUDE : IS_INCLUDE,
			    filter);
		return;
	}
	while (asked.left) {
		struct addr source = wire_get_addr(&asked, host->sim->family);

		if (admits(filter, source))
			list.sources[list.source_count++] = source;
		if (list.source_count == SIM_MAX_FILTER_SOURCES ||
		    (list.source_count && !asked.left)) {
			send_record(host, IS_INCLUDE, &list);
			list.source_count = 0;
		}
	}
}

/* The event has the query's group and its list of sources. */
static void answer_query(struct sim_event *event)
{
	struct sim_host *host = event->subject;

	for (struct sim_filter *filter = host->filters; filter;
	     filter = filter->next)
		if (is_member(filter) &&
		    (addr_is_any(event->destination) ||
		     addr_equal(event->destination, filter->group)))
			report_state(host, filter,
				     wire_reader(event->bytes, event->length));
}

/* Taking a floating-point code at its face value only answers sooner. */
static void receive_query(struct sim_host *host, struct wire_reader in)
{
	struct sim *sim = host->sim;
	msec_t max_delay = (msec_t)wire_get8(&in) * 100;
	struct sim_event *event;
	struct addr group;

	wire_take(&in, 2);
	if (sim->family == AF_INET6) {
		max_delay = wire_get16(&in);
		wire_take(&in, 2);
	}
	group = wire_get_addr(&in, sim->family);
	wire_take(&in, 4);

	event = sim_later(sim, rng_between(&sim->rng, 0, max_delay * 9 / 10),
			  answer_query, in.at, in.left);
	event->subject = host;
	event->destination = group;
}

void sim_host_input(struct sim_host *host, const struct sim_packet *packet)
{
	const struct ip_header *ip = &packet->ip;
	struct wire_reader in = wire_reader(packet->bytes + ip->header_length,
					    ip->payload_length);

	if (ip->protocol == IPPROTO_UDP) {
		if (sim_host_wants(host, ip->source, ip->destination))
			sim_count_at_host(host, packet);
	} else if (ip->protocol == sim_membership_protocol(ip->family) &&
		   host->filters && wire_get8(&in) == dialect_of(host)->query) {
		receive_query(host, in);
	}
}

struct sim_host *sim_host(struct sim_link *link, const char *name)
{
	struct sim_host *host = sim_alloc(sizeof(*host));
	struct sim *sim = link->sim;

	host->sim = sim;
	strlcpy(host->name, name, sizeof(host->name));
	host->port = sim_port_new(link, ++sim->node_count);
	host->port->host = host;
	host->address = host->port->address;
	host->next = sim->hosts;
	sim->hosts = host;
	return host;
}

void sim_host_free(struct sim_host *host)
{
	for (struct sim_filter *filter; (filter = host->filters); free(filter))
		host->filters = filter->next;
	for (size_t i = 0; i < SIM_MAX_FLOWS; i++)
		free(host->copies[i]);
	free(host);
}
