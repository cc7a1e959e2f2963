/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Instances and interfaces, and bringing them in line with their configuration
 * and their links.
 *
 * A packet goes from receive.c to querier.c if it is a query. Otherwise
 * report.c turns it into records, admission.c lets them in, record.c applies
 * the RFC's tables and group.c publishes the outcome.
 */
#include "lib/base/mtype.h"
#include "pimd-ext/membership/internal.h"
#include "pimd-ext/membership/tracking.h"

DEFINE_MTYPE_STATIC(MCAST, MEMBER_INSTANCE, "IGMP/MLD instance");
DEFINE_MTYPE_STATIC(MCAST, MEMBER_INTERFACE, "IGMP/MLD interface");
DEFINE_MTYPE_STATIC(MCAST, MEMBER_CONFIG, "IGMP/MLD configuration");

struct membership_config membership_defaults(void)
{
	return (struct membership_config){
		.enabled = true,
		.max_entries = 1000000,
		.max_groups = 1000000,
		.max_routes = UINT32_MAX,
	};
}

struct membership_interface_config membership_interface_defaults(int family)
{
	return (struct membership_interface_config){
		.enabled = true,
		.version = membership_version_of(family, DIALECT_IGMP3_MLD2),
		.robustness = 2,
		.query_interval = SECONDS(125),
		.max_response_time = SECONDS(10),
		.last_member_interval = SECONDS(1),
		.require_router_alert = true,
		.max_groups = 500000,
		.max_group_sources = 65536,
	};
}

bool membership_interface_active(const struct membership_interface *iface)
{
	return iface->ifindex != 0;
}

static void add_static(struct membership_interface *iface,
		       const struct membership_channel *channel, uint32_t mark)
{
	struct membership_group *group = membership_group_find(iface,
							       channel->group);
	struct membership_source *source;

	if (!group)
		group = group_new(iface, channel->group, NULL);
	if (addr_is_any(channel->source)) {
		group->mark = mark;
		group_set_configured(group, true);
		return;
	}
	source = membership_source_find(group, channel->source);
	if (!source)
		source = source_new(group, channel->source, NULL);
	source->mark = mark;
	source_set_configured(group, source, true);
}

/* Leaves the channel alone if add_static() has just given it @mark. */
static void remove_static(struct membership_interface *iface,
			  const struct membership_channel *channel,
			  uint32_t mark)
{
	struct membership_group *group = membership_group_find(iface,
							       channel->group);
	struct membership_source *source;

	if (!group)
		return;
	source = membership_source_find(group, channel->source);
	if (source && source->mark != mark)
		source_set_configured(group, source, false);
	else if (addr_is_any(channel->source) && group->mark != mark)
		group_set_configured(group, false);
	group_settle(group);
}

/* Goes from the static channels of @old to those that should be there now. */
static void reconcile_statics(struct membership_interface *iface,
			      const struct membership_interface_config *old)
{
	const struct membership_interface_config *config = &iface->config;
	uint32_t mark = ++iface->membership->last_mark;

	if (membership_interface_active(iface))
		for (size_t i = 0; i < config->static_channel_count; i++)
			if (addr_is_routable_group(
				    config->static_channels[i].group))
				add_static(iface, &config->static_channels[i],
					   mark);
	for (size_t i = 0; i < old->static_channel_count; i++)
		remove_static(iface, &old->static_channels[i], mark);
}

static void clear_group(struct membership_group *group, struct addr address)
{
	struct membership_source *source = membership_source_find(group,
								  address);

	if (addr_is_any(address))
		group_forget_members(group);
	else if (source)
		source_forget(group, source);
	group_settle(group);
}

void membership_clear(struct membership_interface *iface, struct addr source,
		      struct addr group)
{
	struct membership_group *found = membership_group_find(iface, group);

	if (found)
		clear_group(found, source);
	else if (addr_is_any(group))
		frr_each_safe (membership_groups, &iface->groups, found)
			clear_group(found, source);
}

static void restart_election(struct membership_interface *iface)
{
	if (addr_is_any(iface->address))
		querier_stop(iface);
	else
		querier_start(iface);
}

void membership_restart(struct membership_interface *iface)
{
	membership_clear(iface, ADDR_ANY, ADDR_ANY);
	restart_election(iface);
}

/* Members outlive a change of address, but not of the link itself. */
void membership_link_changed(struct membership_interface *iface)
{
	const struct link *link = iface->link;
	bool active = iface->membership->config.enabled &&
		      iface->config.enabled && link->up && link->ifindex;
	int ifindex = active ? link->ifindex : 0;
	struct addr address = active ? link->primary : ADDR_ANY;

	if (ifindex != iface->ifindex) {
		iface->ifindex = ifindex;
		iface->address = address;
		iface->active_since = membership_now(iface);
		membership_restart(iface);
		reconcile_statics(iface, &iface->config);
	} else if (!addr_equal(address, iface->address)) {
		iface->address = address;
		restart_election(iface);
	}
}

static bool queries_differ(const struct membership_interface_config *a,
			   const struct membership_interface_config *b)
{
	return a->version != b->version || a->robustness != b->robustness ||
	       a->query_interval != b->query_interval ||
	       a->max_response_time != b->max_response_time;
}

/* Hosts that were turned away need not wait a query interval to be let in. */
static void ask_refused_hosts_again(struct membership_interface *iface)
{
	if (iface->refused_since_query && membership_is_querier(iface))
		membership_query_once(iface, 0);
}

static void reconcile_modes(struct membership_interface *iface,
			    const struct membership_interface_config *old)
{
	const struct membership_interface_config *config = &iface->config;
	bool retrack = config->explicit_tracking != old->explicit_tracking;
	bool lighten = config->lightweight && !old->lightweight;
	struct membership_group *group;

	if (!retrack && !lighten)
		return;
	frr_each_safe (membership_groups, &iface->groups, group) {
		msec_t expiry = membership_group_expiry(group);

		if (retrack) {
			tracking_clear(group);
			group->untracked_until = expiry == MSEC_NEVER ? 0
								      : expiry;
		}
		if (lighten)
			group_forget_exclusions(group);
		group_settle(group);
	}
}

static void *copy_array(const void *array, size_t count, size_t size)
{
	if (!count)
		return NULL;
	return memcpy(XMALLOC(MTYPE_MEMBER_CONFIG, count * size), array,
		      count * size);
}

void membership_interface_configure(
	struct membership_interface *iface,
	const struct membership_interface_config *config)
{
	struct membership_interface_config old = iface->config;

	iface->config = *config;
	iface->config.static_channels = copy_array(
		config->static_channels, config->static_channel_count,
		sizeof(*config->static_channels));
	iface->config.ssm_maps = copy_array(config->ssm_maps,
					    config->ssm_map_count,
					    sizeof(*config->ssm_maps));

	membership_link_changed(iface);
	reconcile_statics(iface, &old);
	reconcile_modes(iface, &old);
	if (queries_differ(config, &old) &&
	    !timer_running(&iface->other_querier_timer))
		restart_election(iface);
	else
		ask_refused_hosts_again(iface);
	if (config->group_policy || config->source_policy || old.ssm_map_count)
		admission_review(iface);

	XFREE(MTYPE_MEMBER_CONFIG, old.static_channels);
	XFREE(MTYPE_MEMBER_CONFIG, old.ssm_maps);
}

struct membership_interface *
membership_interface_new(struct membership *membership, const struct link *link,
			 void *owner)
{
	struct membership_interface *iface = XCALLOC(MTYPE_MEMBER_INTERFACE,
						     sizeof(*iface));

	iface->membership = membership;
	iface->link = link;
	iface->owner = owner;
	iface->config = membership_interface_defaults(membership->family);
	iface->config.enabled = false;
	querier_stop(iface);
	membership_groups_init(&iface->groups);
	share_init(iface);
	membership_interfaces_add_tail(&membership->interfaces, iface);
	return iface;
}

void membership_interface_free(struct membership_interface *iface)
{
	iface->config.enabled = false;
	membership_link_changed(iface);
	membership_interfaces_del(&iface->membership->interfaces, iface);
	XFREE(MTYPE_MEMBER_CONFIG, iface->config.static_channels);
	XFREE(MTYPE_MEMBER_CONFIG, iface->config.ssm_maps);
	XFREE(MTYPE_MEMBER_INTERFACE, iface);
}

void membership_configure(struct membership *membership,
			  const struct membership_config *config)
{
	bool raised = config->max_entries > membership->config.max_entries ||
		      config->max_groups > membership->config.max_groups ||
		      config->max_routes > membership->config.max_routes;
	struct membership_interface *iface;

	membership->config = *config;
	frr_each (membership_interfaces, &membership->interfaces, iface) {
		membership_link_changed(iface);
		if (raised)
			ask_refused_hosts_again(iface);
	}
}

void membership_ssm_changed(struct membership *membership)
{
	struct membership_interface *iface;

	frr_each (membership_interfaces, &membership->interfaces, iface) {
		ask_refused_hosts_again(iface);
		admission_review(iface);
	}
}

struct membership *membership_new(int family, struct timer_queue *timers,
				  const struct membership_ops *ops, void *host)
{
	struct membership *membership = XCALLOC(MTYPE_MEMBER_INSTANCE,
						sizeof(*membership));

	membership->family = family;
	membership->timers = timers;
	membership->ops = ops;
	membership->host = host;
	membership->config = membership_defaults();
	membership->created = timer_now(timers);
	membership_interfaces_init(&membership->interfaces);
	return membership;
}

void membership_free(struct membership *membership)
{
	struct membership_interface *iface;

	membership->ops = NULL;
	frr_each_safe (membership_interfaces, &membership->interfaces, iface)
		membership_interface_free(iface);
	XFREE(MTYPE_TMP, membership->scratch);
	XFREE(MTYPE_MEMBER_INSTANCE, membership);
}
