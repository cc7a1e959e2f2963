// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * msdpd on a router: the MSDP engine, both ends of the channel with zebra's
 * delay between them, and TCP connections that lose nothing.
 */
#include <zebra.h>

#include "msdpd/msdp/msdp.h"
#include "tests/sim/internal.h"

#define PEERS_MAX 8
#define TCP_DELAY 1

struct sim_peering {
	struct sim_router *far;
	/* Both ends of a connection have the same; zero while there is none. */
	unsigned int connection;
};

struct sim_msdp {
	struct msdp *engine;
	struct channel *pimd_end;
	struct channel *msdpd_end;
	struct msdp_peer_config peers[PEERS_MAX];
	struct sim_peering peerings[PEERS_MAX];
	size_t peer_count;
	const struct policy *filter_in;
	const struct policy *filter_out;
};

static struct sim_peering *peering_with(struct sim_router *router,
					struct addr peer)
{
	for (size_t i = 0; i < router->msdp->peer_count; i++)
		if (addr_equal(router->msdp->peers[i].address, peer))
			return &router->msdp->peerings[i];
	fail_msg("%s has no peer %s", router->name, addr_str(peer));
	abort();
}

static void send_segment(struct sim_router *router, struct addr peer,
			 void (*arrive)(struct sim_event *event),
			 const uint8_t *bytes, size_t length)
{
	struct sim_peering *peering = peering_with(router, peer);
	struct sim_event *event = sim_for_daemon(peering->far, TCP_DELAY,
						 arrive, bytes, length);

	event->source = router->address;
	event->number = peering->connection;
}

static bool is_current(const struct sim_event *event)
{
	return event->number && sim_msdp_engine(event->router) &&
	       peering_with(event->router, event->source)->connection ==
		       event->number;
}

static void data_arrives(struct sim_event *event)
{
	if (is_current(event))
		msdp_receive(event->router->msdp->engine, event->source,
			     event->bytes, event->length);
}

static void reset_arrives(struct sim_event *event)
{
	if (is_current(event))
		msdp_disconnected(event->router->msdp->engine, event->source,
				  "connection reset");
}

static void acceptance_arrives(struct sim_event *event)
{
	if (is_current(event))
		msdp_connected(event->router->msdp->engine, event->source);
}

static void request_arrives(struct sim_event *event)
{
	struct sim_router *router = event->router;
	struct msdp *engine = sim_msdp_engine(router);
	struct sim_peering *peering = peering_with(router, event->source);
	struct sim_event *reply = sim_for_daemon(peering->far, TCP_DELAY,
						 reset_arrives, NULL, 0);

	/* The reply is under way first, since accepting may write. */
	reply->source = router->address;
	reply->number = event->number;
	peering->connection = event->number;
	if (engine && msdp_accept(engine, event->source, router->address))
		reply->happen = acceptance_arrives;
}

static void tcp_connect(void *context, struct addr peer, struct addr local)
{
	struct sim_router *router = context;

	peering_with(router, peer)->connection = rng_next(&router->sim->rng) |
						 1;
	send_segment(router, peer, request_arrives, NULL, 0);
}

/* msdp_accept() itself refuses what the engine does not listen for. */
static void tcp_listen(void *context, struct addr peer, struct addr local)
{
}

static void tcp_close(void *context, struct addr peer)
{
	send_segment(context, peer, reset_arrives, NULL, 0);
	peering_with(context, peer)->connection = 0;
}

static size_t tcp_write(void *context, struct addr peer, const uint8_t *bytes,
			size_t length)
{
	send_segment(context, peer, data_arrives, bytes, length);
	return length;
}

/* Routers peer by their loopback addresses, so those are the next hops. */
static void route_arrives(struct sim_event *event)
{
	struct msdp_route route = {};
	struct sim_path path;

	sim_find_path(event->router, event->destination, &path);
	if (path.far && path.far->router)
		route.next_hops[route.next_hop_count++] =
			path.far->router->address;
	msdp_set_route(event->router->msdp->engine, event->destination, &route);
}

/* Later changes of the route are not reported. */
static void track_route(void *context, struct addr rp, bool track)
{
	struct sim_router *router = context;

	if (track)
		sim_for_daemon(router, router->route_delay, route_arrives, NULL,
			       0)
			->destination = rp;
}

static const struct msdp_ops msdp_ops = {
	.connect = tcp_connect,
	.listen = tcp_listen,
	.close = tcp_close,
	.write = tcp_write,
	.track_route = track_route,
};

static void remote_source(void *context, struct addr source, struct addr group,
			  bool present)
{
	struct sim_router *router = context;

	sim_trace(router->sim, 1, router->name, "MSDP %s (%s,%s)",
		  present ? "announces" : "withdraws",
		  sim_name(router->sim, source), sim_name(router->sim, group));
	pim_set_remote_source(router->pim, source, group, present);
}

static void remote_source_denied(void *context, struct addr source,
				 struct addr group)
{
	struct sim_router *router = context;

	pim_deny_remote_source(router->pim, source, group);
}

static void remote_data(void *context, const uint8_t *packet, size_t length)
{
	struct sim_router *router = context;

	pim_remote_source_data(router->pim, packet, length);
}

static const struct channel_ops pimd_ops = {
	.remote_source = remote_source,
	.remote_source_denied = remote_source_denied,
	.remote_data = remote_data,
};

static void channel_message_arrives(struct sim_event *event)
{
	channel_receive(*(struct channel **)event->subject, event->bytes,
			event->length);
}

static void send_to_msdpd(void *transport, const uint8_t *message,
			  size_t length)
{
	struct sim_router *router = transport;

	sim_for_daemon(router, router->latency, channel_message_arrives,
		       message, length)
		->subject = &router->msdp->msdpd_end;
}

static void send_to_pimd(void *transport, const uint8_t *message, size_t length)
{
	struct sim_router *router = transport;

	sim_for_daemon(router, router->latency, channel_message_arrives,
		       message, length)
		->subject = &router->msdp->pimd_end;
}

static struct channel *open_channel(struct sim_router *router,
				    enum channel_end end)
{
	bool pimd = end == CHANNEL_PIMD;

	return channel_new(&(struct channel_setup){
		.end = end,
		.timers = &router->sim->clock.timers,
		.seed = rng_next(&router->sim->rng),
		.ops = pimd ? &pimd_ops : &msdp_channel_ops,
		.context = pimd ? (void *)router : router->msdp->engine,
		.send = pimd ? send_to_msdpd : send_to_pimd,
		.transport = router,
	});
}

void sim_msdp_start(struct sim_router *router)
{
	struct sim_msdp *msdp = router->msdp;

	if (!msdp || !router->pim)
		return;
	if (!msdp->engine) {
		msdp->engine = msdp_new(router->name,
					&router->sim->clock.timers, &msdp_ops,
					router);
		msdp->pimd_end = open_channel(router, CHANNEL_PIMD);
		msdp->msdpd_end = open_channel(router, CHANNEL_MSDPD);
		msdp_set_channel(msdp->engine, msdp->msdpd_end);
	}
	msdp_configure(msdp->engine, &(struct msdp_config){
					     .peers = msdp->peers,
					     .peer_count = msdp->peer_count,
					     .filter_in = msdp->filter_in,
					     .filter_out = msdp->filter_out,
				     });
}

void sim_msdp_stop(struct sim_router *router)
{
	struct sim_msdp *msdp = router->msdp;

	if (!msdp)
		return;
	msdp_free(msdp->engine);
	channel_free(msdp->pimd_end);
	channel_free(msdp->msdpd_end);
	msdp->engine = NULL;
	msdp->pimd_end = NULL;
	msdp->msdpd_end = NULL;
}

static void add_peer(struct sim_router *router, struct sim_router *far)
{
	struct sim_msdp *msdp;

	if (!router->msdp)
		router->msdp = sim_alloc(sizeof(*router->msdp));
	msdp = router->msdp;
	assert_true(msdp->peer_count < PEERS_MAX);
	msdp->peers[msdp->peer_count] = MSDP_PEER_CONFIG(far->address,
							 router->address);
	msdp->peerings[msdp->peer_count++].far = far;
}

void sim_msdp_peer(struct sim_router *a, struct sim_router *b)
{
	assert_int_equal(a->sim->family, AF_INET);
	add_peer(a, b);
	add_peer(b, a);
	sim_msdp_start(a);
	sim_msdp_start(b);
}

void sim_msdp_filter(struct sim_router *router, const struct policy *in,
		     const struct policy *out)
{
	router->msdp->filter_in = in;
	router->msdp->filter_out = out;
	sim_msdp_start(router);
}

struct msdp *sim_msdp_engine(struct sim_router *router)
{
	return router->msdp ? router->msdp->engine : NULL;
}

struct channel *sim_pimd_channel(struct sim_router *router)
{
	return router->msdp ? router->msdp->pimd_end : NULL;
}
