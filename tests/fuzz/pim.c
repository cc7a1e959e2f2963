// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * PIM with its bootstrap mechanism, in the simulator. R and Q are real routers
 * with low limits. The script plays their neighbours and hosts, and MSDP.
 *
 *       D   E             A   B             F
 *   down +--+-- R --- up -+---+-- Q --- far +
 *
 * After each step the limits hold, the counts and the kernel's entries are
 * true, and no work has been put off. The simulator checks what is sent.
 */
#include "pimd-ext/pim/macros.h"
#include "tests/fuzz/compose.h"
#include "tests/sim/bench.h"
#include "tests/sim/internal.h"

#define MAX_ROUTES 6
#define MAX_UNWANTED 3
#define MAX_NEIGHBORS 4
#define MAX_MAPPINGS 4
#define PEER_COUNT 5

struct world {
	struct sim *sim;
	const struct cast *cast;
	struct sim_router *routers[2];
	struct sim_link *links[3];
	struct sim_host *peers[PEER_COUNT];
	struct pim_candidate_bsr candidate_bsr;
	struct pim_candidate_rp candidate_rp;
	struct pim_anycast_rp anycast[2];
};

typedef void action(struct world *world, struct wire_reader *in);

static void configure(struct world *world, struct wire_reader *in)
{
	const struct cast *cast = world->cast;
	struct addr rp = rarely(in, 4) ? ADDR_ANY : pick(in, cast->unicast);
	struct pim_config *config = &world->routers[0]->config;

	world->anycast[0] = (struct pim_anycast_rp){ rp, cast->unicast[0] };
	world->anycast[1] = (struct pim_anycast_rp){ rp, cast->unicast[1] };
	config->anycast_rp_count = rarely(in, 4) && !addr_is_any(rp) ? 2 : 0;
	config->candidate_bsr_count = rarely(in, 3);
	config->candidate_rp_count = rarely(in, 3);
	config->spt_never = rarely(in, 4);
	config->static_rp_failover = rarely(in, 4);
	config->embedded_rp = !rarely(in, 4);
	config->ecmp = rarely(in, 4);
	sim_set_rp(world->sim, rp);
}

/* Unicast messages go straight to R, from any address. */
static void deliver(struct world *world, struct wire_reader *in,
		    struct wire_writer *message, bool multicast)
{
	const struct cast *cast = world->cast;
	struct sim_host *peer = world->peers[choose(in, PEER_COUNT - 1)];
	struct sim_port *port = sim_port(world->routers[0], peer->port->link);
	struct pim_packet packet = {
		.source = peer->port->system.primary,
		.destination = pim_all_routers(cast->family),
		.ttl = 1,
	};
	uint8_t *bytes;

	if (message->length < PIM_REGISTER_HEADER_SIZE)
		return;
	/* The upstream neighbour that the composer means by R. */
	if (multicast && cast->family == AF_INET &&
	    port->link != world->links[0] &&
	    (message->start[0] & 0xf) == PIM_JOIN_PRUNE)
		message->start[7] = port->link->number;
	if (multicast && !rarely(in, 8)) {
		peer_multicast(peer, message);
		return;
	}
	if (multicast) {
		packet.source.bytes[15] += 8 + choose(in, 4);
	} else if ((message->start[0] & 0xf) == PIM_BOOTSTRAP) {
		packet.destination = port->system.primary;
	} else {
		packet.source = pick(in, cast->unicast);
		packet.destination = rarely(in, 8) ? port->address
						   : cast->unicast[ROUTER_R];
		packet.ttl = IPDEFTTL;
	}
	pim_seal(message, packet.source, packet.destination);
	packet.bytes = bytes = exact_copy(message->start, message->length);
	packet.length = message->length;
	if (port->up)
		pim_receive(world->routers[0]->pim, port->iface, &packet);
	free(bytes);
}

static void say(struct world *world, struct wire_reader *in)
{
	struct wire_reader envelope = wire_slice(in, MIN(in->left, 3U));
	bool garbled = rarely(in, 8);
	uint8_t buffer[MESSAGE_MAX];
	struct wire_writer message = wire_writer(buffer, sizeof(buffer));
	bool multicast = compose_pim(in, world->cast, &message);

	if (garbled)
		garble(in, &message);
	deliver(world, &envelope, &message, multicast);
}

static void send_data(struct world *world, struct wire_reader *in)
{
	struct sim_host *peer = pick(in, world->peers);
	uint8_t buffer[MESSAGE_MAX];
	struct wire_writer packet = wire_writer(buffer, sizeof(buffer));

	compose_data(in, world->cast, &packet);
	for (unsigned int left = 1 + choose(in, 3); left; left--) {
		sim_transmit(peer->port, buffer, packet.length);
		sim_run(world->sim, choose(in, 8));
	}
}

static void set_filter(struct world *world, struct wire_reader *in)
{
	struct sim_host *host = pick(in, world->peers);
	struct addr group = pick(in, world->cast->groups);
	struct addr source = pick(in, world->cast->unicast);
	bool exclude = choose(in, 2);

	sim_set_filter(host, group, exclude, &source, choose(in, 2));
}

static void hear_msdp(struct world *world, struct wire_reader *in)
{
	struct pim *pim = world->routers[0]->pim;
	bool active = !rarely(in, 3);
	uint8_t buffer[MESSAGE_MAX];
	struct wire_writer packet = wire_writer(buffer, sizeof(buffer));
	struct ip_header header;

	compose_data(in, world->cast, &packet);
	header = sim_packet(buffer, packet.length).ip;
	pim_set_remote_source(pim, header.source, header.destination, active);
	sim_run(world->sim, 0);
	pim_remote_source_data(pim, buffer, packet.length);
}

static void reroute(struct world *world, struct wire_reader *in)
{
	struct addr target = world->cast->unicast[HOST_FAR + choose(in, 4)];
	struct sim_host *via = world->peers[choose(in, PEER_COUNT - 1)];

	sim_route(world->routers[0], target,
		  rarely(in, 4) ? NULL : via->port->link,
		  via->port->system.primary, SIM_IGP_PREFERENCE,
		  10 * choose(in, 3));
}

static void disturb(struct world *world, struct wire_reader *in)
{
	static const msec_t route_delays[] = { 0, 2, 500, SECONDS(8) };
	struct sim_router *router = pick(in, world->routers);
	struct sim_port *port = sim_port(router, world->links[0]);

	switch (choose(in, 8)) {
	case 0:
		sim_port_set_up(port, !port->up);
		break;
	case 1:
		sim_router_crash(router);
		sim_router_start(router);
		break;
	case 2:
		pim_clear_routes(router->pim);
		break;
	case 3:
		pim_bsr_clear(router->pim);
		break;
	case 4:
		router->route_delay = pick(in, route_delays);
		break;
	case 5:
		reroute(world, in);
		break;
	default:
		configure(world, in);
	}
}

static void pass_time(struct world *world, struct wire_reader *in)
{
	sim_run(world->sim, choose_delay(in));
}

static void check_entry(struct sim_router *router,
			const struct pim_route *route)
{
	const struct pim_entry *entry = sim_entry(router, route->source,
						  route->group->address);

	assert_int_equal(entry != NULL, route->installed);
	if (!entry)
		return;
	assert_int_equal(entry->iif, route->entry.iif);
	assert_true(ifset_equal(entry->oifs, route->entry.oifs));
	if (entry->iif != SLOT_REGISTER)
		assert_false(ifset_has(entry->oifs, entry->iif));
}

static void check_routes(struct sim_router *router)
{
	size_t counted = 0, unwanted = 0, remote = 0, installed = 0;
	struct pim *pim = router->pim;

	pim_route_each (pim, route) {
		assert_int_not_equal(route->counted, route->unwanted);
		counted += route->counted;
		unwanted += route->unwanted;
		remote += route->remote;
		installed += route->installed;
		check_entry(router, route);
	}
	assert_int_equal(pim->route_count, counted);
	assert_int_equal(pim->unwanted_count, unwanted);
	assert_int_equal(pim->remote_count, remote);
	assert_int_equal(sim_entry_count(router), installed);
	assert_at_most(unwanted, MAX_UNWANTED);
}

/* Its entry depends on room in the table, and follows that only in time. */
static bool has_flow_awaiting_room(struct pim *pim)
{
	pim_route_each (pim, route)
		if (route->unwanted && (pim_directly_connected(route) ||
					route->group->shared.join_desired))
			return true;
	return false;
}

static void check_up_to_date(struct sim_router *router)
{
	bool excused = has_flow_awaiting_room(router->pim);
	unsigned int actions = router->actions;

	pim_configure(router->pim, &router->config);
	sim_run(router->sim, 0);
	if (!excused)
		assert_int_equal(router->actions, actions);
}

static void check(struct sim_router *router)
{
	struct pim *pim = router->pim;
	struct pim_zone *zone;

	sim_run(router->sim, 0);
	check_routes(router);
	sim_router_port_each (router, port)
		assert_at_most(pim_neighbors_count(&port->iface->neighbors),
			       MAX_NEIGHBORS);
	assert_at_most(pim->mapping_counts[PIM_ORIGIN_BSR], MAX_MAPPINGS);
	assert_at_most(pim->mapping_counts[PIM_ORIGIN_EMBEDDED], 1);
	frr_each (pim_zones, &pim->bsr.zones, zone)
		assert_at_most(pim_offers_count(&zone->offers), MAX_MAPPINGS);
	check_up_to_date(router);
}

static void lower_limits(struct sim_router *router)
{
	router->config.max_routes = MAX_ROUTES;
	router->config.max_unwanted_flows = MAX_UNWANTED;
	router->config.max_bsr_mappings = MAX_MAPPINGS;
	router->config.max_embedded_rps = 1;
	sim_router_port_each (router, port)
		port->pim_config.max_neighbors = MAX_NEIGHBORS;
}

static void build(struct world *world)
{
	struct sim_router *r = sim_router(world->sim, "R");
	struct sim_router *q = sim_router(world->sim, "Q");

	world->sim->forgetful = true;
	world->routers[0] = r;
	world->routers[1] = q;
	world->links[0] = sim_connect(r, q);
	world->links[1] = sim_stub(r);
	world->links[2] = sim_stub(q);
	for (size_t i = 0; i < PEER_COUNT; i++)
		world->peers[i] = peer_new(world->links[i / 2], "peer");
	for (size_t i = 0; i < 2; i++) {
		sim_route(r, world->cast->unicast[BEYOND_A + i],
			  world->links[0],
			  world->peers[i]->port->system.primary,
			  SIM_IGP_PREFERENCE, 10);
		lower_limits(world->routers[i]);
	}
	world->candidate_bsr = (struct pim_candidate_bsr){
		.address = r->address, .priority = 64
	};
	world->candidate_rp = (struct pim_candidate_rp){
		.address = r->address,
		.range = pim_all_groups(world->sim->family),
	};
	r->config.candidate_bsrs = &world->candidate_bsr;
	r->config.candidate_rps = &world->candidate_rp;
	r->config.anycast_rps = world->anycast;
}

/* Cut off from all who could keep it alive, every route must age out. */
static void drain(struct world *world)
{
	struct pim *pim = world->routers[0]->pim;

	for (size_t i = 0; i < array_size(world->links); i++)
		sim_link_set_up(world->links[i], false);
	pim_route_each (pim, route)
		pim_set_remote_source(pim, route->source, route->group->address,
				      false);
	sim_run(world->sim, SECONDS(450));
	assert_true(sim_router_is_idle(world->routers[0]));
	assert_true(sim_router_is_idle(world->routers[1]));
}

static void run(struct wire_reader script)
{
	static action *const actions[] = {
		say,	   say,	      say,	  say,
		say,	   say,	      say,	  send_data,
		send_data, send_data, set_filter, set_filter,
		hear_msdp, disturb,   pass_time,  pass_time,
	};
	struct wire_reader step = {};
	struct world world = {};

	next_step(&script, &step);
	world.cast = cast_of(choose_family(&step));
	world.sim = sim_new(world.cast->family, 1);
	build(&world);
	configure(&world, &step);
	sim_run(world.sim, SECONDS(choose(&step, 8)));
	while (next_step(&script, &step)) {
		pick(&step, actions)(&world, &step);
		sim_run(world.sim, 2);
		check(world.routers[0]);
		check(world.routers[1]);
	}
	drain(&world);
	sim_free(world.sim);
}

const struct fuzz_target pim_target = {
	.name = "pim", .seed = random_script, .seed_count = 100, .run = run
};
