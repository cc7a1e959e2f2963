// SPDX-License-Identifier: GPL-2.0-or-later
/* Registers, at the DR (RFC 7761 4.4.1, cell by cell) and at the RP (4.4.2). */
#include <zebra.h>

#include "tests/sim/bench.h"

#define STOP "A: Register-Stop(S,G) from RP;"
#define PROBE "await unicast 25-85; sent(unicast) = Null-Register(S,G) to RP;"

#define IN_NI "source on side;"
#define IN_J IN_NI "P: data;"
#define IN_P IN_J "mark;" STOP
#define IN_JP IN_P PROBE

#define IS(state) "register() = " state ";"
#define REGISTERS_TO(rp)                                                       \
	IS("J") "P: data; sent(unicast) = Register(S,G) to " rp ";"
#define SILENT "P: data; sent(unicast) = nothing;"
#define LOSES_DR "Q: hello priority 9;"

static const struct script figure_1[] = {
	{ "NI, no timer", IN_P LOSES_DR, "wait 100", IS("NI") SILENT },
	{ "NI, CouldRegister by data", IN_NI, "P: data",
	  IS("J") "sent(unicast) = Register(S,G) to RP" },
	{ "NI, CouldRegister by election", IN_NI LOSES_DR "P: data",
	  "Q: hello holdtime 0", REGISTERS_TO("RP") },
	{ "NI, not CouldRegister", IN_NI, LOSES_DR, SILENT IS("NI") },
	{ "NI, Register-Stop", IN_NI, STOP,
	  "routes() = 0; P: data; sent(unicast) = Register(S,G) to RP" },
	{ "NI, RP changes", IN_NI LOSES_DR "P: data", "rp RP2",
	  IS("NI") SILENT },

	{ "J, no timer", IN_J, "wait 100", REGISTERS_TO("RP") },
	{ "J, CouldRegister stays true", IN_J, "Q: hello restarted",
	  REGISTERS_TO("RP") },
	{ "J, not CouldRegister by election", IN_J, LOSES_DR, IS("NI") SILENT },
	{ "J, not CouldRegister by silence", IN_J,
	  "at 209.9;" IS("J") "at 210.1", IS("NI") "routes() = 0" },
	{ "J, Register-Stop", IN_J, STOP, IS("P") SILENT PROBE },
	{ "J, RP changes", IN_J, "rp RP2", REGISTERS_TO("RP2") },

	{ "JP, timer expires", IN_JP, "at 4.9;" IS("JP") SILENT "at 5.1",
	  REGISTERS_TO("RP") },
	{ "JP, CouldRegister stays true", IN_JP, "Q: hello restarted",
	  IS("JP") SILENT },
	{ "JP, not CouldRegister", IN_JP, LOSES_DR, IS("NI") "at 10;" SILENT },
	{ "JP, Register-Stop", IN_JP, STOP, IS("P") "at 10;" SILENT PROBE },
	{ "JP, RP changes", IN_JP, "rp RP2",
	  REGISTERS_TO("RP2") "at 100;" REGISTERS_TO("RP2") },

	{ "P, timer expires", IN_P, PROBE, IS("JP") SILENT },
	{ "P, CouldRegister stays true", IN_P, "Q: hello restarted",
	  IS("P") SILENT },
	{ "P, not CouldRegister", IN_P, LOSES_DR, IS("NI") "at 100;" SILENT },
	{ "P, Register-Stop", IN_P, "wait 24;" STOP "wait 0.5;" STOP,
	  IS("P") PROBE },
	{ "P, RP changes", IN_P, "rp RP2",
	  REGISTERS_TO("RP2") "at 100;" REGISTERS_TO("RP2") },
};

static const struct script at_the_dr[] = {
	{ "Register-Stop(*,G)", IN_J, "A: Register-Stop(*,G) from RP",
	  IS("P") SILENT },
	{ "Register-Stop(*,G) spares later sources", IN_NI,
	  "A: Register-Stop(*,G) from RP; P: data",
	  "sent(unicast) = Register(S,G) to RP" },
	{ "Register-Stop of another source", IN_J,
	  "A: Register-Stop(S2,G) from RP", REGISTERS_TO("RP") },
	{ "Register-Stop from another than the RP", IN_J,
	  "A: Register-Stop(S,G) from RP2", REGISTERS_TO("RP") },
	{ "no RP, then one", "rp none;" IN_J, SILENT "rp RP",
	  REGISTERS_TO("RP") },
	{ "no route to the RP, then one", "route RP via nobody;" IN_J,
	  SILENT "route RP via A 1/1", REGISTERS_TO("RP") },
	{ "a remote source is not registered", "", "A: data",
	  "sent(unicast) = nothing" },
	{ "a local source on the wrong link is not registered", IN_NI,
	  "D: data; D: data", "sent(unicast) = nothing" },
	{ "the tunnel is beside the source tree", IN_J, "A: Join(S,G) to R",
	  "reach(P) = up; sent(unicast) = Register(S,G) to RP" },
	{ "the RP does not register to itself",
	  "rp R; F: Join(*,G) to R;" IN_NI, "reach(P) = far",
	  "reach(P) = far; sent(unicast) = nothing" },
};

#define AS_RP "rp R;"
#define WANTED AS_RP "F: Join(*,G) to R for 65535;"
#define REGISTER "P: Register(S,G) to R;"
#define NULL_REGISTER "P: Null-Register(S,G) to R;"
#define STOPS "sent(unicast) = Register-Stop(S,G) to P;"
#define NO_STOP "sent(unicast) = nothing;"

static const struct script at_the_rp[] = {
	{ "no receiver", AS_RP, REGISTER,
	  STOPS "keepalive() = 210; sent(up) = nothing" },
	{ "a receiver comes later", AS_RP REGISTER "wait 200",
	  "F: Join(*,G) to R", "sent(up) = Join(S,G) to A" },
	{ "a receiver", WANTED, REGISTER,
	  NO_STOP "keepalive() = 210; sent(up) = Join(S,G) to A" },
	{ "a receiver and a Null-Register", WANTED, NULL_REGISTER,
	  NO_STOP "sent(up) = Join(S,G) to A" },
	{ "the source tree is up", WANTED REGISTER "A: data; wait 5", REGISTER,
	  STOPS "spt() = true; reach(A) = far" },
	{ "the source tree is up, Null-Register",
	  WANTED REGISTER "A: data; wait 5", NULL_REGISTER, STOPS },
	{ "the source is pruned everywhere", WANTED "F: Prune(S,G,rpt) to R",
	  REGISTER, STOPS },
	{ "Null-Registers keep the source", AS_RP REGISTER "wait 100",
	  NULL_REGISTER, "at 209.9; routes() = 1; at 210.1; routes() = 0" },
	{ "not the RP", "", REGISTER, STOPS "routes() = 0" },
	{ "no RP at all", "rp none", NULL_REGISTER, STOPS "routes() = 0" },
	{ "an SSM group", AS_RP, "P: Register(S,SSM) to R",
	  "sent(unicast) = Register-Stop(S,SSM) to P; routes() = 0" },
	{ "to somebody else's address", WANTED, "P: Register(S,G) to RP2",
	  "routes() = 1" },
};

static const struct sim_message *register_one(struct bench *bench,
					      struct sim_flow *flow)
{
	flow->source = bench->source;
	sim_flow_send(flow);
	bench_play(bench, "wait 0.1");
	return sim_log_last(bench->sim, NULL, NULL, PIM_REGISTER);
}

static void register_carries_ttl_dscp_and_ecn(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_flow *flow = sim_flow(bench_peer(&bench, "P"), bench.group);
	const struct sim_message *sent;

	bench_play(&bench, "source on side");
	flow->ttl = 9;
	flow->traffic_class = 0xb9;
	flow->size = 1500;
	sent = register_one(&bench, flow);
	assert_int_equal(sent->packet.traffic_class, 0xb9);
	assert_int_equal(sent->pim.registration.inner.ttl, 8);
	assert_int_equal(sent->pim.registration.length, 1500);
	assert_addr_equal(sent->packet.source,
			  sim_port(bench.router, bench.side)->address);
	assert_int_equal(ip_checksum(sim->family, sent->packet.source,
				     sent->packet.destination, IPPROTO_PIM,
				     sent->bytes, PIM_REGISTER_HEADER_SIZE),
			 0);

	flow->ttl = 1;
	assert_ptr_equal(register_one(&bench, flow), sent);
}

static void register_source_can_be_set(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_flow *flow = sim_flow(bench_peer(&bench, "P"), bench.group);

	bench.router->config.register_source = bench.router->address;
	sim_router_configure(bench.router);
	bench_play(&bench, "source on side");
	assert_addr_equal(register_one(&bench, flow)->packet.source,
			  bench.router->address);
}

static void foreign_register_source_is_not_used(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_flow *flow = sim_flow(bench_peer(&bench, "P"), bench.group);

	bench.router->config.register_source = bench.rp;
	sim_router_configure(bench.router);
	bench_play(&bench, "source on side");
	assert_addr_equal(register_one(&bench, flow)->packet.source,
			  sim_port(bench.router, bench.side)->address);
}

static void silent_rp_costs_a_bounded_rate(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct sim_flow *flow = sim_flow(bench_peer(&bench, "P"), bench.group);

	bench.router->config.max_register_rate = 1000;
	bench_play(&bench, "rp RP; source on side");
	sim->forgetful = true;
	for (int tick = 0; tick < SECONDS(20); tick++) {
		for (int i = 0; i < 5; i++)
			sim_flow_send(flow);
		sim_run(sim, 1);
	}
	assert_in_range(bench.router->upcalls, 10000, 25000);
}

static void link_local_source_is_not_taken(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	addr_parse(sim->family == AF_INET ? "169.254.0.1" : "fe80::99",
		   &bench.source);
	bench_play(&bench, "rp R; A: Register(S,G) to R; routes() = 0");
}

static void remote_sources_leave_room_for_joins(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->config.max_routes = 2;
	bench_play(&bench, "rp R; D: Join(*,G) to R");
	for (unsigned int host = 1; host <= 5; host++)
		pim_set_remote_source(bench.router->pim,
				      sim_address(sim, 200, host), bench.group,
				      true);
	bench_play(&bench, "D: Join(S,G) to R; join(S,down) = J");
}

static void rp_announces_a_connected_source_only_as_its_dr(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench,
		   "rp R; source on side; P: hello priority 200; P: data");
	assert_int_equal(bench.router->local_sources, 0);
	bench_play(&bench, "P: hello priority 0");
	assert_int_equal(bench.router->local_sources, 1);
}

static void send_register(struct bench *bench, struct addr to, uint8_t ttl)
{
	struct sim_host *dr = bench_peer(bench, "P");
	uint8_t buffer[128];
	struct wire_writer out = wire_writer(buffer, sizeof(buffer));

	pim_encode_register(&out, NULL, 0);
	ip_header_encode(&out, &(struct ip_header){
				       .family = bench->sim->family,
				       .source = bench->source,
				       .destination = bench->group,
				       .protocol = IPPROTO_UDP,
				       .ttl = ttl,
				       .traffic_class = IPTOS_DSCP_EF |
							IPTOS_ECN_ECT0,
			       });
	peer_unicast(dr, dr->address, to, IPTOS_CLASS_CS6 | IPTOS_ECN_CE, &out);
	bench_play(bench, "wait 0.1");
}

static void rp_keeps_the_inner_dscp_and_takes_the_outer_ecn(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench_play(&bench, WANTED NULL_REGISTER);
	send_register(&bench, bench.rp, 1);
	assert_int_equal(bench.far->data_count, 0);
	send_register(&bench, bench.rp, 9);
	assert_int_equal(bench.far->data_count, 1);
	assert_int_equal(bench.far->last_data.ttl, 8);
	assert_int_equal(bench.far->last_data.traffic_class,
			 IPTOS_DSCP_EF | IPTOS_ECN_CE);
}

static void rp_answers_from_the_address_that_was_used(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct addr other = sim_port(bench.router, bench.far)->address;

	bench_play(&bench, WANTED);
	send_register(&bench, other, 9);
	assert_addr_equal(
		sim_log_last(sim, NULL, NULL, PIM_REGISTER_STOP)->packet.source,
		other);
	assert_int_equal(bench.far->data_count, 0);
	assert_int_equal(bench.router->events[PIM_EVENT_INVALID_REGISTER], 1);
}

static void rp_has_an_accept_list(struct sim *sim)
{
	struct bench bench = bench_new(sim);

	bench.router->config.register_accept =
		sim_policy(false, sim_prefix(bench.source, 0));
	bench_play(&bench, WANTED REGISTER STOPS "routes() = 1");
	assert_int_equal(bench.far->data_count, 0);
	bench_play(&bench, "P: Register(S2,G) to R;" NO_STOP);
	assert_int_equal(bench.far->data_count, 1);
}

/* Erratum 5342: after a Register-Stop, the longer of the two periods. */
static void rp_keepalive_follows_the_settings(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	struct pim_config *config = &bench.router->config;

	config->keepalive_period = SECONDS(40);
	bench_play(&bench, AS_RP REGISTER "keepalive() = 185; wait 200");
	config->register_suppression_time = SECONDS(20);
	config->register_probe_time = SECONDS(2);
	bench_play(&bench, AS_RP REGISTER "keepalive() = 62; wait 200");
	config->rp_keepalive_period = SECONDS(30);
	bench_play(&bench, AS_RP REGISTER "keepalive() = 40; wait 200");
	config->rp_keepalive_period = SECONDS(90);
	bench_play(&bench, AS_RP REGISTER "keepalive() = 90; wait 200");
	bench_play(&bench, WANTED REGISTER "keepalive() = 40");
}

static void probes_are_spread_over_their_range(struct sim *sim)
{
	struct bench bench = bench_new(sim);
	msec_t least = MSEC_NEVER, most = 0;

	bench.router->config.register_suppression_time = SECONDS(20);
	bench.router->config.register_probe_time = SECONDS(2);
	bench_play(&bench, "rp RP;" IN_J);
	for (int i = 0; i < 50; i++) {
		msec_t wait;

		bench_play(&bench, "mark;" STOP "P: data; await unicast 8-28");
		wait = sim_now(sim) - bench.mark;
		least = MIN(least, wait);
		most = MAX(most, wait);
	}
	assert_true(least < SECONDS(11) && most > SECONDS(25));
	bench_play(&bench, "wait 1.9;" IS("JP") "wait 0.2;" IS("J"));
}

int main(void)
{
	const struct CMUnitTest details[] = {
		SIM_TEST(register_carries_ttl_dscp_and_ecn),
		SIM_TEST(register_source_can_be_set),
		SIM_TEST(remote_sources_leave_room_for_joins),
		SIM_TEST(rp_announces_a_connected_source_only_as_its_dr),
		SIM_TEST(foreign_register_source_is_not_used),
		SIM_TEST(silent_rp_costs_a_bounded_rate),
		SIM_TEST(link_local_source_is_not_taken),
		SIM_TEST(rp_keeps_the_inner_dscp_and_takes_the_outer_ecn),
		SIM_TEST(rp_answers_from_the_address_that_was_used),
		SIM_TEST(rp_has_an_accept_list),
		SIM_TEST(rp_keepalive_follows_the_settings),
		SIM_TEST(probes_are_spread_over_their_range),
	};

	return BENCH_RUN(figure_1) + BENCH_RUN(at_the_dr) +
		       BENCH_RUN(at_the_rp) + SIM_RUN(details) >
	       0;
}
