/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Queries: the election, the periodic and the specific ones that we send, and
 * those that we hear (RFC 3376 6.6, RFC 3810 7.6).
 *
 * Exactly one of an interface's two timers runs while it has an address: the
 * query timer on the querier, the other querier timer on everyone else.
 */
#include "pimd-ext/membership/internal.h"

#include <lib/log.h>

static void send_query(struct membership_interface *iface,
		       struct membership_message *query)
{
	struct membership *membership = iface->membership;
	uint8_t buffer[MEMBERSHIP_QUERY_MAX];
	struct membership_packet packet;

	if (addr_is_any(iface->address))
		return;
	query->family = membership->family;
	query->robustness = iface->robustness;
	query->query_interval = iface->query_interval;
	packet = membership_encode_query(query, iface->address, buffer);

	if (membership->ops->send(iface->owner, &packet))
		COUNT(iface, sent[query->kind][query->dialect]);
	else
		COUNT(iface, send_failures);
}

static void send_general(struct membership_interface *iface,
			 enum membership_dialect dialect, msec_t response_time)
{
	struct membership_message query = {
		.kind = KIND_GENERAL_QUERY,
		.dialect = dialect,
		.max_response_time = response_time,
	};

	iface->refused_since_query = false;
	send_query(iface, &query);
}

void membership_query_once(struct membership_interface *iface, uint8_t version)
{
	send_general(iface,
		     membership_dialect_of(iface->membership->family,
					   version ? version
						   : iface->config.version),
		     iface->config.max_response_time);
}

static void query_timer_fired(struct timer *timer)
{
	struct membership_interface *iface =
		container_of(timer, struct membership_interface, query_timer);

	membership_query_once(iface, 0);
	if (iface->startup_queries_left)
		iface->startup_queries_left--;
	timer_start(iface->membership->timers, timer,
		    iface->startup_queries_left ? startup_query_interval(iface)
						: iface->query_interval,
		    query_timer_fired);
}

void querier_stop(struct membership_interface *iface)
{
	timer_stop(iface->membership->timers, &iface->query_timer);
	timer_stop(iface->membership->timers, &iface->other_querier_timer);
	iface->querier = ADDR_ANY;
	iface->startup_queries_left = 0;
	iface->robustness = iface->config.robustness;
	iface->query_interval = iface->config.query_interval;
}

static void become_querier(struct membership_interface *iface, msec_t delay)
{
	querier_stop(iface);
	iface->querier = iface->address;
	timer_start(iface->membership->timers, &iface->query_timer, delay,
		    query_timer_fired);
}

void querier_start(struct membership_interface *iface)
{
	become_querier(iface, 0);
	iface->startup_queries_left = iface->robustness;
}

/*
 * By now an older host's timer may have only half a response time left, and so
 * may a group on a router of RFC 3376 (8.4 less 8.5). So that is all the time
 * that the first query gives.
 */
static void other_querier_timer_fired(struct timer *timer)
{
	struct membership_interface *iface = container_of(
		timer, struct membership_interface, other_querier_timer);

	become_querier(iface, iface->config.query_interval);
	send_general(iface, membership_interface_dialect(iface),
		     iface->config.max_response_time / 2);
}

/* RFC 3376 4.1.6, 4.1.7 and 6.6.2 */
static void yield_to(struct membership_interface *iface, struct addr querier,
		     const struct membership_message *query)
{
	querier_stop(iface);
	iface->querier = querier;
	if (query->robustness)
		iface->robustness = query->robustness;
	if (query->query_interval)
		iface->query_interval = query->query_interval;
	timer_start(iface->membership->timers, &iface->other_querier_timer,
		    other_querier_interval(iface), other_querier_timer_fired);
}

/* RFC 3376 7.3.1: the operator has to bring the routers to one version. */
static void check_version(struct membership_interface *iface,
			  struct addr sender,
			  const struct membership_message *query)
{
	struct membership *membership = iface->membership;

	if (query->kind != KIND_GENERAL_QUERY ||
	    query->dialect == membership_interface_dialect(iface) ||
	    !ratelimit_allows(&membership->version_log, membership_now(iface)))
		return;
	zlog_warn(
		"%s on %s: %s queries with version %u and we have version %u; set all routers on the link to the lower one",
		membership_protocol_name(query->family), iface->link->name,
		addr_str(sender),
		membership_version_of(query->family, query->dialect),
		iface->config.version);
}

static void lower_source_timer(struct membership_group *group,
			       struct addr address, msec_t deadline)
{
	struct membership_source *source = membership_source_find(group,
								  address);

	if (source && source_timer_runs(source) && source->deadline > deadline)
		source_set(group, source, source->state, deadline);
}

/* What the hosts were given (RFC 2236 3), unless that would cut them off. */
static msec_t time_to_answer(const struct membership_interface *iface,
			     const struct membership_message *query)
{
	if (membership_is_querier(iface) || !query->max_response_time)
		return MAX(query->max_response_time,
			   iface->config.last_member_interval);
	return query->max_response_time;
}

/* RFC 3376 6.6.1 */
static void lower_timers(struct membership_group *group,
			 const struct membership_message *query)
{
	struct membership_interface *iface = group->iface;
	msec_t deadline = membership_now(iface) +
			  last_member_query_count(iface) *
				  time_to_answer(iface, query);
	struct wire_reader sources = query->body;

	if (query->kind == KIND_GROUP_QUERY && group_excludes(group))
		group_set_timer(group, MIN(group->deadline, deadline));
	while (sources.left)
		lower_source_timer(group,
				   wire_get_addr(&sources, query->family),
				   deadline);

	/* An older querier cannot name the sources that ssm-map stands for. */
	if (query->dialect != DIALECT_IGMP3_MLD2) {
		size_t count = report_mapped_sources(iface, group->address);

		for (size_t i = 0; i < count; i++)
			lower_source_timer(group, iface->membership->scratch[i],
					   deadline);
	}
	group_settle(group);
}

/* RFC 3810 7.6.2 compares interface identifiers; IPv4 lies in that half too. */
static bool beats(struct addr challenger, struct addr holder)
{
	return be64toh(challenger.halves[1]) < be64toh(holder.halves[1]);
}

/*
 * Only General Queries keep groups alive, so only they put off a take-over.
 * Nor does a router that is starting up displace a better one that is not late.
 */
static bool shows_a_querier(const struct membership_interface *iface,
			    struct addr sender,
			    const struct membership_message *query)
{
	const struct timer *timer = &iface->other_querier_timer;
	msec_t silence;

	if (addr_is_any(iface->address) || !beats(sender, iface->address))
		return false;
	if (!timer_running(timer))
		return true;
	silence = other_querier_interval(iface) -
		  timer_remaining(iface->membership->timers, timer);
	return query->kind == KIND_GENERAL_QUERY &&
	       (!beats(iface->querier, sender) ||
		silence > iface->query_interval);
}

void querier_receive(struct membership_interface *iface, struct addr sender,
		     const struct membership_message *query)
{
	struct membership_group *group;

	check_version(iface, sender, query);
	if (shows_a_querier(iface, sender, query))
		yield_to(iface, sender, query);

	if (query->suppress) {
		COUNT(iface, suppress_flags_received);
		return;
	}
	group = membership_group_find(iface, query->group);
	if (group)
		lower_timers(group, query);
}

static void send_specific(struct membership_group *group, bool suppress,
			  struct wire_reader sources)
{
	struct membership_message query = {
		.kind = sources.left ? KIND_SOURCE_QUERY : KIND_GROUP_QUERY,
		.dialect = membership_interface_dialect(group->iface),
		.group = group->address,
		.max_response_time = group->iface->config.last_member_interval,
		.suppress = suppress,
		.body = sources,
	};

	if (query.dialect != DIALECT_IGMP1)
		send_query(group->iface, &query);
}

/* Queries the sources whose timers are above @lowered, or the others. */
static void send_source_queries(struct membership_group *group, msec_t lowered,
				bool above)
{
	int family = group->iface->membership->family;
	size_t capacity = membership_query_capacity(family,
						    group->iface->link->mtu);
	uint8_t buffer[MEMBERSHIP_QUERY_MAX];
	struct wire_writer out = wire_writer(buffer,
					     capacity * addr_size(family));
	struct membership_source *source;

	frr_each (queried_sources, &group->queried, source) {
		if ((source->deadline > lowered) != above)
			continue;
		wire_put_addr(&out, family, source->address);
		if (wire_room(&out))
			continue;
		send_specific(group, above, wire_reader(buffer, out.length));
		out.length = 0;
	}
	if (out.length)
		send_specific(group, above, wire_reader(buffer, out.length));
}

/* RFC 3376 6.6.3. A series goes on even if we lose the election meanwhile. */
void querier_send_specific(struct membership_group *group)
{
	const struct membership_interface *iface = group->iface;
	bool names_sources = membership_interface_dialect(iface) ==
			     DIALECT_IGMP3_MLD2;
	msec_t now = membership_now(iface);
	msec_t lowered = now + last_member_query_time(iface);
	struct membership_source *source;

	if (group->queries_left ||
	    (!names_sources && queried_sources_count(&group->queried)))
		send_specific(group, group->deadline > lowered,
			      wire_reader(NULL, 0));
	if (names_sources) {
		send_source_queries(group, lowered, true);
		send_source_queries(group, lowered, false);
	}

	if (group->queries_left)
		group->queries_left--;
	frr_each_safe (queried_sources, &group->queried, source)
		if (!--source->queries_left)
			queried_sources_del(&group->queried, source);

	if (group->queries_left || queried_sources_count(&group->queried))
		group->next_query = now + iface->config.last_member_interval;
	else
		group->next_query = MSEC_NEVER;
}
