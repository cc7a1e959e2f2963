/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What hosts may ask for: policies, the SSM range and limits.
 *
 * A limit only ever refuses new state, so members keep their service under a
 * flood. A policy also removes state that it has stopped permitting.
 */
#include "pimd-ext/membership/internal.h"

#include <lib/log.h>

/* For a limit, its name. */
static const char *const refusal_causes[REFUSED_COUNT] = {
	[REFUSED_GROUP_POLICY] = "the group policy denies it",
	[REFUSED_SOURCE_POLICY] = "the source policy denies it",
	[REFUSED_SSM] = "the group is source-specific and has no ssm-map",
	[REFUSED_VERSION] = "the interface's version has no source lists",
	[REFUSED_GROUP_LIMIT] = "max-groups",
	[REFUSED_SOURCE_LIMIT] = "max-group-sources",
	[REFUSED_ENTRY_LIMIT] = "max-entries",
	[REFUSED_HOST_LIMIT] = "max-entries for tracked hosts",
};

const char *membership_word_cause(struct membership_cause *cause,
				  const struct membership_refused *refused)
{
	const char *words = refusal_causes[refused->reason];
	const char *routes = refused->reason == REFUSED_ENTRY_LIMIT
				     ? " or route-limit"
				     : "";

	switch (refused->bound) {
	case BOUND_NONE:
		return words;
	case BOUND_LIMIT:
		snprintfrr(cause->text, sizeof(cause->text), "%s is reached",
			   words);
		break;
	case BOUND_LINK_SHARE:
		snprintfrr(cause->text, sizeof(cause->text),
			   "the link has its share of %s%s", words, routes);
		break;
	case BOUND_HOST_SHARE:
		snprintfrr(cause->text, sizeof(cause->text),
			   "host %s has its share of %s%s",
			   addr_str_in(addr_family(refused->group),
				       refused->host),
			   words, routes);
		break;
	}
	return cause->text;
}

static void remember(struct membership_interface *iface,
		     struct membership_refused latest)
{
	struct membership_refused *list = iface->refused;
	size_t kept = 0;

	while (kept < array_size(iface->refused) - 1 &&
	       !(addr_equal(list[kept].group, latest.group) &&
		 addr_equal(list[kept].source, latest.source)))
		kept++;
	memmove(list + 1, list, kept * sizeof(*list));
	list[0] = latest;
}

const struct membership_refused *
membership_recent_refusal(const struct membership_interface *iface,
			  struct addr source, struct addr group)
{
	msec_t oldest = membership_now(iface) -
			group_membership_interval(iface);

	for (size_t i = 0; i < array_size(iface->refused); i++) {
		const struct membership_refused *refused = &iface->refused[i];

		if (refused->time > oldest &&
		    addr_equal(refused->group, group) &&
		    (addr_is_any(source) || addr_is_any(refused->source) ||
		     addr_equal(refused->source, source)))
			return refused;
	}
	return NULL;
}

static void refuse(struct membership_interface *iface,
		   struct membership_refused request)
{
	struct membership *membership = iface->membership;

	request.time = membership_now(iface);
	COUNT(iface, refused[request.reason]);
	iface->refused_since_query = true;
	remember(iface, request);
	if (ratelimit_allows(&membership->refusal_log[request.reason],
			     request.time))
		zlog_warn("%s on %s: not recording (%s,%s): %s",
			  membership_protocol_name(membership->family),
			  iface->link->name, addr_str(request.source),
			  addr_str(request.group),
			  membership_refusal_cause(&request));
}

void admission_refuse(struct membership_interface *iface,
		      enum membership_refusal reason, struct addr source,
		      struct addr group)
{
	refuse(iface, (struct membership_refused){
			      .source = source,
			      .group = group,
			      .reason = reason,
		      });
}

static bool is_permitted(const struct membership_interface *iface,
			 struct addr source, struct addr group,
			 enum membership_refusal *reason)
{
	const struct membership *membership = iface->membership;

	*reason = REFUSED_GROUP_POLICY;
	if (!policy_permits_group(iface->config.group_policy, source, group))
		return false;
	if (addr_is_any(source)) {
		*reason = REFUSED_SSM;
		return !membership->ops->is_ssm(membership->host, group);
	}
	*reason = REFUSED_SOURCE_POLICY;
	return policy_permits_source(iface->config.source_policy, source,
				     group);
}

bool admission_permits(struct membership_interface *iface, struct addr source,
		       struct addr group)
{
	enum membership_refusal reason;

	if (is_permitted(iface, source, group, &reason))
		return true;
	admission_refuse(iface, reason, source, group);
	return false;
}

static bool is_unbounded(struct membership_interface *iface,
			 struct membership_refused request)
{
	if (request.bound)
		refuse(iface, request);
	return !request.bound;
}

bool admission_has_room(struct membership_interface *iface, struct addr host,
			enum membership_table table, struct addr source,
			struct addr group)
{
	static const enum membership_refusal reasons[TABLE_COUNT] = {
		[TABLE_GROUPS] = REFUSED_GROUP_LIMIT,
		[TABLE_ENTRIES] = REFUSED_ENTRY_LIMIT,
		[TABLE_LISTENERS] = REFUSED_HOST_LIMIT,
	};
	const struct membership_refused request = {
		.source = source,
		.group = group,
		.reason = reasons[table],
		.bound = share_bound(iface, host, table),
		.host = host,
	};

	return is_unbounded(iface, request);
}

static bool has_room_for_source(struct membership_group *group,
				struct addr host, struct addr source)
{
	const struct membership_refused request = {
		.source = source,
		.group = group->address,
		.reason = REFUSED_SOURCE_LIMIT,
		.bound = share_bound_on_sources(group, host),
		.host = host,
	};

	return is_unbounded(group->iface, request) &&
	       admission_has_room(group->iface, host, TABLE_ENTRIES, source,
				  group->address);
}

static void check_watermark(struct membership_interface *iface)
{
	struct membership *membership = iface->membership;
	uint32_t watermark = membership->config.watermark;

	if (watermark && membership->held[TABLE_GROUPS] >= watermark &&
	    ratelimit_allows(&membership->watermark_log, membership_now(iface)))
		zlog_warn(
			"%s group count reached watermark limit %u on %s: %u groups",
			membership_protocol_name(membership->family), watermark,
			iface->link->name, membership->held[TABLE_GROUPS]);
}

struct membership_group *admission_get_group(struct membership_interface *iface,
					     struct addr host,
					     struct addr address)
{
	struct membership_group *group = membership_group_find(iface, address);

	if (group)
		return group;
	if (!admission_has_room(iface, host, TABLE_GROUPS, ADDR_ANY, address) ||
	    !admission_has_room(iface, host, TABLE_ENTRIES, ADDR_ANY, address))
		return NULL;
	group = group_new(iface, address, share_holder(iface, host));
	check_watermark(iface);
	return group;
}

struct membership_source *admission_get_source(struct membership_group *group,
					       struct addr host,
					       struct addr address)
{
	struct membership_source *source = membership_source_find(group,
								  address);

	if (source || !has_room_for_source(group, host, address))
		return source;
	return source_new(group, address, share_holder(group->iface, host));
}

/* Removes the sources that only an ssm-map which is now gone had asked for. */
static void review_mapped_sources(struct membership_group *group)
{
	struct membership *membership = group->iface->membership;
	size_t count = report_mapped_sources(group->iface, group->address);
	uint32_t mark = ++membership->last_mark;
	struct membership_source *source;

	for (size_t i = 0; i < count; i++) {
		source = membership_source_find(group, membership->scratch[i]);
		if (source)
			source->mark = mark;
	}
	frr_each_safe (membership_sources, &group->sources, source)
		if (source->only_mapped && source->mark != mark)
			source_forget(group, source);
}

static void review_group(struct membership_group *group)
{
	struct membership_interface *iface = group->iface;
	struct membership_source *source;

	if (group_excludes(group) &&
	    !admission_permits(iface, ADDR_ANY, group->address)) {
		group_forget_exclusions(group);
		group_switch_to_include(group);
		memset(group->older_host_until, 0,
		       sizeof(group->older_host_until));
	}
	frr_each_safe (membership_sources, &group->sources, source)
		if (source->state == SOURCE_REQUESTED &&
		    !admission_permits(iface, source->address, group->address))
			source_forget(group, source);
	review_mapped_sources(group);
	group_settle(group);
}

void admission_review(struct membership_interface *iface)
{
	struct membership_group *group;

	frr_each_safe (membership_groups, &iface->groups, group)
		review_group(group);
}

bool admission_would_permit(const struct membership_interface *iface,
			    struct addr source, struct addr group)
{
	enum membership_refusal reason;

	return is_permitted(iface, source, group, &reason);
}
