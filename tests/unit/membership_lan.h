/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One membership interface on a virtual clock, with its link played by the
 * test. Packets are made and read here without the product's codec.
 *
 * Sources are letters, so "bc" is a source list. Hosts and routers are
 * numbers, and the router under test is number 100.
 */
#ifndef MCAST_UNIT_MEMBERSHIP_LAN_H
#define MCAST_UNIT_MEMBERSHIP_LAN_H

#include "pimd-ext/membership/tracking.h"
#include "tests/unit/literals.h"

#define LAN_SELF 100
#define LAN_MAX_INTERESTS 2048
#define LAN_MAX_SOURCES 2400

/* A query on the wire, with its codes as they are there. */
struct lan_query {
	enum membership_dialect dialect;
	struct addr group;
	uint16_t response_code;
	uint8_t robustness;
	uint8_t interval_code;
	bool suppress;
	struct addr sources[LAN_MAX_SOURCES];
	size_t source_count;
};

struct lan_interest {
	struct membership_channel channel;
	enum interest interest;
};

struct lan {
	int family;
	struct virtual_clock clock;
	struct link link;
	struct link_address addresses[2];
	struct membership *membership;
	struct membership_interface *iface;
	/* Change it, then call lan_configure(). */
	struct membership_interface_config config;
	/* What messages are about; an any-source group at first. */
	struct addr group;
	bool everything_is_ssm;

	struct lan_interest interests[LAN_MAX_INTERESTS];
	size_t interest_count;
	unsigned int interest_changes;

	struct lan_query last_query;
	void (*on_query)(struct lan *lan, const struct lan_query *query);
	char transcript[1024];
	char text[1024];
};

/* A message and its envelope, for a test to spoil before it is delivered. */
struct lan_packet {
	struct membership_packet packet;
	struct wire_writer out;
	/* Where the last record begins. */
	size_t record;
	uint8_t bytes[16384];
};

int lan_setup_ipv4(void **state);
int lan_setup_ipv6(void **state);
int lan_teardown(void **state);

/* Each test begins just after the last start-up query. */
#define IGMP_TEST(test)                                                        \
	{                                                                      \
#test " (IGMP)", test, lan_setup_ipv4, lan_teardown, NULL      \
	}
#define MLD_TEST(test)                                                         \
	{                                                                      \
#test " (MLD)", test, lan_setup_ipv6, lan_teardown, NULL       \
	}
#define BOTH_TESTS(test) IGMP_TEST(test), MLD_TEST(test)

struct addr lan_node(const struct lan *lan, unsigned int number);
struct addr lan_source(const struct lan *lan, unsigned int letter);
struct addr lan_group(const struct lan *lan, unsigned int number);
struct addr lan_ssm_group(const struct lan *lan);

void lan_configure(struct lan *lan);
void lan_wait(struct lan *lan, msec_t duration);

void lan_begin_report(struct lan *lan, struct lan_packet *packet,
		      unsigned int host);
void lan_add_record(struct lan *lan, struct lan_packet *packet, uint8_t type,
		    const char *sources);
void lan_add_source(struct lan *lan, struct lan_packet *packet,
		    struct addr source);
void lan_begin_query(struct lan *lan, struct lan_packet *packet,
		     unsigned int router, const struct lan_query *query);
/* Fills in the length and the checksum. */
void lan_seal(struct lan *lan, struct lan_packet *packet);
void lan_deliver(struct lan *lan, struct lan_packet *packet);

void lan_report(struct lan *lan, unsigned int host, uint8_t type,
		const char *sources);
void lan_old_report(struct lan *lan, unsigned int host,
		    enum membership_dialect dialect);
void lan_old_leave(struct lan *lan, unsigned int host);
void lan_query(struct lan *lan, unsigned int router,
	       const struct lan_query *query);

/* What PIM would forward of "abcde", by the interest that it was told of. */
const char *lan_forwarded(struct lan *lan);
bool lan_forwards(const struct lan *lan, struct addr source, struct addr group);

/*
 * The group's record with its timers in seconds, such as "EX 260 a:250 b:0" or
 * "IN a:2", or "none". A source that the RFC would have deleted is in brackets.
 */
const char *lan_state(struct lan *lan);

/* The queries since the last call, such as "Q Q(G) Q(G,ab)S". */
const char *lan_queries(struct lan *lan);

#define assert_forwarded(lan, text)                                            \
	assert_string_equal(lan_forwarded(lan), text)
#define assert_state(lan, text) assert_string_equal(lan_state(lan), text)
#define assert_queries(lan, text) assert_string_equal(lan_queries(lan), text)

#endif
