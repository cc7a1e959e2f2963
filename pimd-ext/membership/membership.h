/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The router side of IGMP and MLD: one instance for each VRF and family.
 *
 * The host creates interfaces, hands them configuration, link changes and
 * packets, and hears back through membership_ops. Any call below, and any
 * timer, may call the ops, which must not call back into this engine.
 * state.h has the tables, for those who display them.
 */
#ifndef MCAST_MEMBERSHIP_MEMBERSHIP_H
#define MCAST_MEMBERSHIP_MEMBERSHIP_H

#include "lib/base/timer.h"
#include "lib/policy/policy.h"
#include "pimd-ext/link.h"

struct membership;
struct membership_interface;

/* An IGMP or ICMPv6 message, and what matters of the headers before it. */
struct membership_packet {
	struct addr source;
	struct addr destination;
	uint8_t hop_limit;
	bool router_alert;
	/* From the type field on, with a valid checksum. */
	const uint8_t *data;
	size_t length;
};

/* @host and @owner are what the instance and the interface were made with. */
struct membership_ops {
	/* False if the packet could not be sent. */
	bool (*send)(void *owner, const struct membership_packet *packet);
	/* Only differences; all begin as INTEREST_NONE. ADDR_ANY is (*,G). */
	void (*interest)(void *owner, struct addr source, struct addr group,
			 enum interest interest);
	bool (*is_ssm)(void *host, struct addr group);
	/* How many more routes PIM has room for. */
	uint32_t (*routes_left)(void *host);
};

struct membership_config {
	bool enabled;
	/* An entry is one (*,G) or (S,G) on one interface. */
	uint32_t max_entries;
	/* A group counts once for each interface that has it. */
	uint32_t max_groups;
	/* PIM's route-limit. When it rises, refused hosts are asked again. */
	uint32_t max_routes;
	/* Warn from this many groups on; zero for never. */
	uint32_t watermark;
};

/* (S,G), or (*,G) if the source is ADDR_ANY. */
struct membership_channel {
	struct addr source;
	struct addr group;
};

/* Turns any-source joins of the groups that @groups permits into (S,G). */
struct membership_ssm_map {
	/* ADDR_ANY for the single sources that the policy's rules name. */
	struct addr source;
	const struct policy *groups;
};

struct membership_interface_config {
	bool enabled;
	/* As the family numbers them: IGMP 1 to 3, MLD 1 or 2. */
	uint8_t version;
	uint8_t robustness;
	/* Zero to follow the robustness variable. */
	uint8_t last_member_count;
	msec_t query_interval;
	msec_t max_response_time;
	msec_t last_member_interval;

	bool require_router_alert;
	bool verify_source_subnet;
	bool immediate_leave;
	bool explicit_tracking;
	bool lightweight;

	uint32_t max_groups;
	uint32_t max_group_sources;
	const struct policy *group_policy;
	const struct policy *source_policy;

	/* The engine copies both arrays. Duplicates do no harm. */
	struct membership_channel *static_channels;
	size_t static_channel_count;
	struct membership_ssm_map *ssm_maps;
	size_t ssm_map_count;
};

/* Enabled, with the default limits. A new instance starts with these. */
struct membership_config membership_defaults(void);

/* Enabled, the newest version, the RFCs' timers and the default limits. */
struct membership_interface_config membership_interface_defaults(int family);

/* The time from a link's first query until its members have all answered. */
static inline msec_t
membership_learning_time(const struct membership_interface_config *config)
{
	return config->enabled ? config->max_response_time + SECONDS(1) : 0;
}

struct membership *membership_new(int family, struct timer_queue *timers,
				  const struct membership_ops *ops, void *host);

/* Frees the interfaces that are left, without calling the ops. */
void membership_free(struct membership *membership);

void membership_configure(struct membership *membership,
			  const struct membership_config *config);

/* is_ssm() has new answers. */
void membership_ssm_changed(struct membership *membership);

/* The interface is disabled until it is configured. */
struct membership_interface *
membership_interface_new(struct membership *membership, const struct link *link,
			 void *owner);

/* Withdraws all of the interface's interest first. */
void membership_interface_free(struct membership_interface *iface);

/* Call it again when the rules of a policy change. */
void membership_interface_configure(
	struct membership_interface *iface,
	const struct membership_interface_config *config);

/* Whether ssm-map would give the group any source under @config. */
bool membership_maps_group(struct membership *membership,
			   const struct membership_interface_config *config,
			   struct addr group);

/* Something in the interface's struct link has changed. */
void membership_link_changed(struct membership_interface *iface);

/* Whether the interface is enabled and up, and so wants packets. */
bool membership_interface_active(const struct membership_interface *iface);

void membership_receive(struct membership_interface *iface,
			const struct membership_packet *packet);

/* As membership_receive(), from the first byte of the IP header. */
void membership_receive_ip(struct membership_interface *iface,
			   const uint8_t *bytes, size_t length);

/* Counts messages that were lost because their queue was full. */
void membership_count_overflows(struct membership_interface *iface,
				unsigned int messages);

/* Forgets what hosts have reported. ADDR_ANY matches all. */
void membership_clear(struct membership_interface *iface, struct addr source,
		      struct addr group);

/* Forgets the members and the querier, as if the link had just come up. */
void membership_restart(struct membership_interface *iface);

/* Sends one General Query out of turn; @version 0 is the configured one. */
void membership_query_once(struct membership_interface *iface, uint8_t version);

#endif
