// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A neighbour is dropped when its session goes from Up to Down. One that never
 * comes up, or is shut down, says nothing about the link (RFC 5882 3.2, 4.1).
 */
#include <zebra.h>

#include <lib/bfd.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "lib/io/zebra.h"
#include "pimd-ext/io/bfd.h"

DEFINE_MTYPE_STATIC(MCAST, BFD_SESSION, "PIM BFD session");

/*
 * A new bfdd reports every session Down, and the neighbours may drop us. They
 * get a Hello once they have, and then some time to bring the session up.
 */
#define GREETING_DELAY SECONDS(2)
#define GRACE_PERIOD SECONDS(8)

#define PARTING_DELAY 200

/* Hellos can make neighbours faster than bfdd makes sessions. */
#define SESSIONS_A_SECOND 256

PREDECL_RBTREE_UNIQ(sessions);

struct session {
	struct sessions_item item;
	struct pim_neighbor *neighbor;
	struct bfd_session_params *bfd;
	/* It awaits its turn to be installed. */
	bool waiting;
	/* It has gone from Up to Down, and is still so. */
	bool failed;
	/* When bfdd last told of a change; zero if it has not. */
	msec_t changed;
};

static int session_compare(const struct session *a, const struct session *b)
{
	return numcmp((uintptr_t)a->neighbor, (uintptr_t)b->neighbor);
}

DECLARE_RBTREE_UNIQ(sessions, struct session, item, session_compare);

static struct sessions_head sessions = INIT_RBTREE_UNIQ(sessions);
static struct timer grace;
static struct timer next_second;
static unsigned int started_this_second;

static struct session *session_find(const struct pim_neighbor *neighbor)
{
	struct session key = { .neighbor = (struct pim_neighbor *)neighbor };

	return sessions_find(&sessions, &key);
}

static void judge(const struct session *session)
{
	struct pim_neighbor *neighbor = session->neighbor;
	static struct ratelimit limit;

	if (!session->failed || timer_running(&grace))
		return;
	if (ratelimit_allows(&limit, timer_now(loop_timers())))
		zlog_info("BFD has lost PIM neighbor %s on %s",
			  addr_str(neighbor->address),
			  neighbor->iface->link->name);
	pim_neighbor_fail(neighbor);
}

static void status_changed(struct bfd_session_params *bfd,
			   const struct bfd_session_status *status, void *arg)
{
	struct session *session = arg;

	session->failed = status->previous_state == BSS_UP &&
			  status->state == BSS_DOWN;
	session->changed = timer_now(loop_timers());
	judge(session);
}

/* The addresses are those that OSPF gives, so that bfdd shares the session. */
static void session_install(const struct session *session)
{
	const struct pim_neighbor *neighbor = session->neighbor;
	const struct port *port = port_of(neighbor->iface);
	struct in6_addr local = addr_to_v6(port->link.primary);
	struct in6_addr ipv6 = addr_to_v6(neighbor->address);
	struct in_addr ipv4 = addr_to_v4(neighbor->address);

	if (port->router->family == AF_INET)
		bfd_sess_set_ipv4_addrs(session->bfd, NULL, &ipv4);
	else
		bfd_sess_set_ipv6_addrs(session->bfd, &local, &ipv6);
	bfd_sess_set_interface(session->bfd, port->link.name);
	bfd_sess_set_vrf(session->bfd, port->router->vrf->id);
	bfd_sess_set_profile(session->bfd, port->bfd_profile);
	if (zebra_is_connected() && !session->waiting)
		bfd_sess_install(session->bfd);
}

static void start_waiting_sessions(struct timer *timer);

static void session_start(struct session *session)
{
	session->waiting = started_this_second == SESSIONS_A_SECOND;
	if (session->waiting)
		return;
	if (!started_this_second++)
		timer_start(loop_timers(), &next_second, SECONDS(1),
			    start_waiting_sessions);
	session_install(session);
}

static void start_waiting_sessions(struct timer *timer)
{
	struct session *session;

	started_this_second = 0;
	frr_each (sessions, &sessions, session)
		if (session->waiting)
			session_start(session);
}

static void session_add(const struct pim_neighbor *neighbor)
{
	struct session *session = XCALLOC(MTYPE_BFD_SESSION, sizeof(*session));

	session->neighbor = (struct pim_neighbor *)neighbor;
	session->bfd = bfd_sess_new(status_changed, session);
	sessions_add(&sessions, session);
	session_start(session);
}

static void session_delete(const struct pim_neighbor *neighbor)
{
	struct session *session = session_find(neighbor);

	if (!session)
		return;
	bfd_sess_free(&session->bfd);
	sessions_del(&sessions, session);
	XFREE(MTYPE_BFD_SESSION, session);
}

void bfd_follow(const struct pim_event *event)
{
	if (event->type == PIM_EVENT_NEIGHBOR_DOWN)
		session_delete(event->neighbor);
	else if (event->type == PIM_EVENT_NEIGHBOR_UP &&
		 port_of(event->iface)->bfd_enabled)
		session_add(event->neighbor);
}

static void greet(struct timer *timer)
{
	struct port *port = container_of(timer, struct port, bfd_greeting);

	if (pim_neighbors_count(&port->pim->neighbors))
		pim_hello_trigger(port->pim);
}

/* bfdd ends a session with Down, which makes the neighbour drop us. */
static void end_sessions(struct port *port)
{
	struct pim_neighbor *neighbor;

	frr_each (pim_neighbors, &port->pim->neighbors, neighbor)
		session_delete(neighbor);
	timer_start(loop_timers(), &port->bfd_greeting, PARTING_DELAY, greet);
}

static void update_sessions(struct port *port)
{
	struct pim_neighbor *neighbor;

	frr_each (pim_neighbors, &port->pim->neighbors, neighbor) {
		const struct session *session = session_find(neighbor);

		if (session)
			session_install(session);
		else if (port->bfd_enabled)
			session_add(neighbor);
	}
}

void bfd_link_changed(struct port *port)
{
	if (port->router->family == AF_INET6)
		update_sessions(port);
}

void port_configure_bfd(struct port *port, bool enabled, const char *profile)
{
	const char *old = port->bfd_profile;

	if (enabled == port->bfd_enabled &&
	    (old && profile ? !strcmp(old, profile) : old == profile))
		return;
	/* bfdd takes no profile off a session. */
	if (!enabled || (old && !profile))
		end_sessions(port);
	XFREE(MTYPE_BFD_SESSION, port->bfd_profile);
	if (profile)
		port->bfd_profile = XSTRDUP(MTYPE_BFD_SESSION, profile);
	port->bfd_enabled = enabled;
	update_sessions(port);
}

void port_stop_bfd(struct port *port)
{
	port_configure_bfd(port, false, NULL);
	timer_stop(loop_timers(), &port->bfd_greeting);
}

const char *bfd_state(const struct pim_neighbor *neighbor)
{
	const struct session *session = session_find(neighbor);

	switch (session ? bfd_sess_status(session->bfd) : BSS_UNKNOWN) {
	case BSS_UP:
		return "up";
	case BSS_DOWN:
		return "down";
	case BSS_ADMIN_DOWN:
		return "adminDown";
	default:
		return NULL;
	}
}

struct bfd_report bfd_report(const struct pim_neighbor *neighbor)
{
	const struct session *session = session_find(neighbor);
	struct bfd_report report = { .age = MSEC_NEVER };

	if (!session)
		return report;
	report.status = bfd_get_status_str(bfd_sess_status(session->bfd));
	bfd_sess_timers(session->bfd, &report.multiplier, &report.min_rx,
			&report.min_tx);
	if (session->changed)
		report.age = timer_now(loop_timers()) - session->changed;
	return report;
}

static void grace_ended(struct timer *timer)
{
	struct session *session;

	frr_each_safe (sessions, &sessions, session)
		judge(session);
}

static void bfdd_started(void)
{
	struct session *session;

	frr_each (sessions, &sessions, session)
		timer_start(loop_timers(),
			    &port_of(session->neighbor->iface)->bfd_greeting,
			    GREETING_DELAY, greet);
	if (sessions_count(&sessions))
		timer_start(loop_timers(), &grace, GRACE_PERIOD, grace_ended);
}

/*
 * libfrr repeats its sessions to a new bfdd, but not to a new zebra. And bfdd
 * may have started unseen.
 */
static void zebra_connected(void)
{
	struct session *session;

	bfdd_started();
	frr_each (sessions, &sessions, session)
		session_install(session);
}

void bfd_start(void)
{
	static const struct zebra_listener listener = {
		.connected = zebra_connected,
		.bfdd_started = bfdd_started,
	};

	zebra_listen(&listener);
	zebra_enable_bfd();
}

void bfd_stop(void)
{
	timer_stop(loop_timers(), &grace);
	timer_stop(loop_timers(), &next_second);
}
