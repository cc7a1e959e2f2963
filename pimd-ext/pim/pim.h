/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The PIM-SM engine (RFC 7761): one instance for each VRF and family.
 *
 * The host feeds it messages, links, unicast routes, local members and news of
 * data packets. An input only records what it means and marks routes dirty. A
 * timer without delay then evaluates those routes against the RFC's macros and
 * passes the differences to the host's operations.
 *
 * The host forwards as Linux does: one entry for each (S,G), with one incoming
 * interface. state.h has what the host may read.
 */
#ifndef MCAST_PIM_PIM_H
#define MCAST_PIM_PIM_H

#include "pimd-ext/link.h"
#include "pimd-ext/pim/codec.h"
#include "pimd-ext/pim/config.h"
#include "pimd-ext/pim/ifset.h"

struct pim;
struct pim_iface;
struct pim_neighbor;

/*
 * How to forward one (S,G). With SLOT_REGISTER as @iif nothing is forwarded;
 * in @oifs it asks for a copy of each packet through pim_data_tapped().
 */
struct pim_entry {
	slot_t iif;
	struct ifset oifs;
};

/* An entry's counters. They last until it is removed. */
struct pim_usage {
	/* Packets that came in by the entry's interface, and by others. */
	uint64_t packets;
	uint64_t strays;
	uint64_t bytes;
};

/* An entry that the last daemon left with the host. */
struct pim_leftover {
	struct addr source;
	struct addr group;
	/* By ifindex. The register tunnel is not among the outputs. */
	int input;
	const int *outputs;
	size_t output_count;
	struct pim_usage usage;
	msec_t idle_time;
};

struct pim_next_hop {
	/* ADDR_ANY if the route names only the interface. */
	struct addr gateway;
	int ifindex;
	/* Of the interface's subnet that has the gateway or address; else 0. */
	uint8_t subnet_length;
};

/* The unicast route to an address: MRIB, in the RFC. */
struct pim_unicast_route {
	/* The address is one of this router's, on any interface. */
	bool local;
	/* The address is on the link of the next hop. */
	bool connected;
	/* Unicast packets can get there, whatever multicast routes say. */
	bool routable;
	uint32_t preference;
	uint32_t metric;
	/* None if it is unreachable. */
	const struct pim_next_hop *next_hops;
	size_t next_hop_count;
	/* Those of unicast packets, if a multicast route has overruled them. */
	const struct pim_next_hop *unicast_hops;
	size_t unicast_hop_count;
};

enum pim_event_type {
	PIM_EVENT_INTERFACE_UP,
	PIM_EVENT_INTERFACE_DOWN,
	PIM_EVENT_NEW_DR,
	PIM_EVENT_NEIGHBOR_UP,
	PIM_EVENT_NEIGHBOR_DOWN,
	PIM_EVENT_MAPPING_CREATED,
	PIM_EVENT_MAPPING_DELETED,
	/* The last adopted entry has been accounted for, or found stale. */
	PIM_EVENT_RESTARTED,
	/* These two name an RP that is not the group's. Rate-limited. */
	PIM_EVENT_INVALID_JOIN,
	PIM_EVENT_INVALID_REGISTER,
};

/* Fields that the type has no use for are zero. */
struct pim_event {
	enum pim_event_type type;
	const struct pim_iface *iface;
	const struct pim_neighbor *neighbor;
	const struct pim_static_rp *mapping;
	struct addr group;
	struct addr rp;
	struct addr sender;
};

/*
 * All are required. None may call into the engine, except that track() may
 * answer at once and that any may read state.
 */
struct pim_ops {
	/* @link is NULL for a routed message. Any may need fragmenting. */
	void (*send)(void *host, const struct link *link,
		     const struct pim_packet *packet);

	/* Report the route to @addr by pim_set_unicast_route(), until told. */
	void (*track)(void *host, struct addr addr);
	void (*untrack)(void *host, struct addr addr);

	/* Adds or replaces an entry. A failure is tried again later. */
	bool (*install)(void *host, struct addr source, struct addr group,
			const struct pim_entry *entry);
	void (*remove)(void *host, struct addr source, struct addr group);
	/* False if there is no such entry. */
	bool (*usage)(void *host, struct addr source, struct addr group,
		      struct pim_usage *usage);
	/* The time since the entry's last packet, or zero if unknown. */
	msec_t (*idle_time)(void *host, struct addr source, struct addr group);
	/* Sends an IP packet on a link as it is. */
	void (*relay)(void *host, const struct link *link, const uint8_t *data,
		      size_t length);

	/* For MSDP, as RP: our domain's sources, and groups with receivers. */
	void (*local_source)(void *host, struct addr source, struct addr group,
			     struct addr rp, bool active);
	void (*group_wanted)(void *host, struct addr group, bool wanted);
	/* The first packet of a source that has just become active. */
	void (*local_source_data)(void *host, struct addr source,
				  struct addr group, const uint8_t *data,
				  size_t length);

	void (*event)(void *host, const struct pim_event *event);
};

struct pim *pim_new(int family, struct timer_queue *timers, uint64_t seed,
		    const struct pim_ops *ops, void *host);

/* Begins a graceful restart. All calls come before the first interface. */
void pim_adopt(struct pim *pim, const struct pim_leftover *entry);

/* The last call before a planned restart: asks the neighbours to wait. */
void pim_prepare_restart(struct pim *pim);

/* Withdraws our candidacies. Call it while there are links to say so on. */
void pim_resign(struct pim *pim);

/* Says goodbye on the interfaces that are left, and removes every entry. */
void pim_free(struct pim *pim);

/* Also to be called when the rules of a policy have changed. */
void pim_configure(struct pim *pim, const struct pim_config *config);

/* Forgets Joins, Asserts and flows, but not neighbours, members or an RP's
 * sources. */
void pim_clear_routes(struct pim *pim);

/* Forgets every other BSR and what it has said. */
void pim_bsr_clear(struct pim *pim);

bool pim_is_ssm(const struct pim *pim, struct addr group);

/*
 * An interface runs while link_is_usable(), and forgets its local members when
 * it stops. It must be seen to stop before its ifindex changes.
 */
struct pim_iface *pim_iface_new(struct pim *pim, const struct link *link,
				const struct pim_iface_config *config);
void pim_iface_configure(struct pim_iface *iface,
			 const struct pim_iface_config *config);
void pim_iface_link_changed(struct pim_iface *iface);
/* How long after the link has come up its members are known; at first, zero. */
void pim_iface_set_learning_time(struct pim_iface *iface, msec_t time);
void pim_iface_free(struct pim_iface *iface);

/* @iface is NULL if the message came in by an interface without PIM. */
void pim_receive(struct pim *pim, struct pim_iface *iface,
		 const struct pim_packet *packet);

/* Sends a Hello soon, on an interface that has neighbours. */
void pim_hello_trigger(struct pim_iface *iface);

/* Drops a neighbour at once, as when BFD has found it dead. */
void pim_neighbor_fail(struct pim_neighbor *neighbor);

void pim_set_unicast_route(struct pim *pim, struct addr addr,
			   const struct pim_unicast_route *route);

/* @source is ADDR_ANY for (*,G). */
void pim_set_local_interest(struct pim_iface *iface, struct addr source,
			    struct addr group, enum interest interest);

/* A packet found no entry. The host holds it until there is one. */
void pim_data_unresolved(struct pim_iface *iface, struct addr source,
			 struct addr group);

/*
 * A packet was dropped since it came in by the wrong interface. The host may
 * report only one every few seconds for each entry, and @data may be NULL.
 */
void pim_data_stray(struct pim_iface *iface, struct addr source,
		    struct addr group, const uint8_t *data, size_t length);

/* The copy that an entry asked for, with the TTL that it arrived with. */
void pim_data_tapped(struct pim *pim, const uint8_t *data, size_t length);

/* From MSDP, of a source in another domain. */
void pim_set_remote_source(struct pim *pim, struct addr source,
			   struct addr group, bool active);
/* A policy denies it now. Otherwise its stream outlives the word of it. */
void pim_deny_remote_source(struct pim *pim, struct addr source,
			    struct addr group);
void pim_remote_source_data(struct pim *pim, const uint8_t *data,
			    size_t length);

#endif
