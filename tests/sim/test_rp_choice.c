// SPDX-License-Identifier: GPL-2.0-or-later
/* Which RP a group gets: RFC 6226 6, the hash, backups, and RFC 3956. */
#include <zebra.h>

#include "tests/sim/bsr_rig.h"

static struct addr parse(const char *text)
{
	struct addr addr;

	assert_true(addr_parse(text, &addr));
	return addr;
}

/* Worked out from RFC 7761 4.7.2 with Python's unbounded integers. */
static void the_hash_has_known_values(void **state)
{
	static const struct {
		const char *group;
		size_t mask_length;
		const char *rp;
		uint32_t value;
	} cases[] = {
		{ "239.1.1.1", 30, "10.0.0.1", 1679372561 },
		{ "239.1.1.1", 0, "10.0.0.1", 1410713617 },
		{ "225.200.3.77", 32, "192.0.2.254", 547848069 },
		{ "238.9.130.5", 17, "203.0.113.9", 419303849 },
		{ "ff0e::1:7", 126, "2001:db8::1", 15564797 },
		{ "ff35:40:2001:db8::9", 64, "3ffe:b00:c18:1::10", 260097785 },
		{ "ff0e::abcd", 128, "2001:db8:ffff::2", 465601809 },
	};

	for (size_t i = 0; i < array_size(cases); i++)
		assert_int_equal(pim_rp_hash(parse(cases[i].group),
					     cases[i].mask_length,
					     parse(cases[i].rp)),
				 cases[i].value);
}

static void set_static(struct sim_router *router, size_t index,
		       struct pim_static_rp rp)
{
	router->rps[index] = rp;
	router->config.static_rp_count = index + 1;
	sim_router_configure(router);
}

static void each_criterion_decides_in_turn(struct rig *rig)
{
	struct sim *sim = rig->sim;
	struct addr group = rig_group(sim, 0);
	struct pim_static_rp rp = { .address = rig_rp(sim, 50),
				    .range = rig_range(sim, 0) };

	/* Among static RPs: the highest address, but first the priority. */
	set_static(rig->router, 0, rp);
	rp.address = sim_address(sim, 201, 1);
	set_static(rig->router, 1, rp);
	assert_rp(rig->router, group, rp.address);
	rp.priority = 1;
	set_static(rig->router, 1, rp);
	assert_rp(rig->router, group, rig_rp(sim, 50));

	/* A learnt RP beats them, and there the priority beats the hash. */
	for (unsigned int best = 1; best <= 2; best++) {
		rig_begin(rig, rig->x, 1);
		rig_add(rig, (struct pim_group_range){ .prefix = rp.range }, 0,
			0, 2);
		rig->buffer[rig->out.length - 3] = 2;
		for (unsigned int i = 1; i <= 2; i++)
			pim_encode_rp(&rig->out, &(struct pim_bootstrap_rp){
							 rig_rp(sim, i), 150,
							 i == best ? 8 : 9 });
		rig_send(rig, rig->upper);
		assert_rp(rig->router, group, rig_rp(sim, best));
	}

	/* A longer prefix beats that, and an override even a longer prefix. */
	rp.range = sim_prefix(group, 4);
	set_static(rig->router, 1, rp);
	assert_rp(rig->router, group, rp.address);
	set_static(rig->router, 2,
		   (struct pim_static_rp){ .address = rig_rp(sim, 60),
					   .range = pim_all_groups(sim->family),
					   .override = true });
	assert_rp(rig->router, group, rig_rp(sim, 60));
	assert_rp(rig->router, sim_ssm_group(sim, 1), ADDR_ANY);
}

/* The hash has 31 bits, so it cannot tell these two apart. */
static void equal_hashes_leave_it_to_the_address(struct rig *rig)
{
	struct addr rps[] = { parse("10.0.0.1"), parse("138.0.0.1") };

	for (unsigned int range = 0; range < 2; range++) {
		rig_begin(rig, rig->x, 1);
		pim_encode_record(&rig->out, &(struct pim_bootstrap_record){
						     .range.prefix = rig_range(
							     rig->sim, range),
						     .rp_count = 2,
						     .fragment_rp_count = 2 });
		for (unsigned int i = 0; i < 2; i++)
			pim_encode_rp(&rig->out,
				      &(struct pim_bootstrap_rp){
					      rps[i ^ range], 150, 1 });
		rig_send(rig, rig->upper);
		assert_rp(rig->router, rig_group(rig->sim, range), rps[1]);
	}
}

/* source - first - left | right - last - receiver */
struct diamond {
	struct sim_router *first, *left, *right, *last;
	struct sim_host *source, *receiver;
};

static struct diamond diamond_new(struct sim *sim)
{
	struct diamond net;

	net.first = sim_router(sim, "first");
	net.left = sim_router(sim, "left");
	net.right = sim_router(sim, "right");
	net.last = sim_router(sim, "last");
	sim_connect(net.first, net.left);
	sim_connect(net.first, net.right);
	sim_connect(net.left, net.last);
	sim_connect(net.right, net.last);
	net.source = sim_host(sim_stub(net.first), "source");
	net.receiver = sim_host(sim_stub(net.last), "receiver");
	/* Then nothing arrives without a working RP. */
	net.last->config.spt_never = true;
	return net;
}

static void set_power(struct sim_router *router, bool on)
{
	if (!on)
		sim_router_crash(router);
	for (struct sim_port *port = router->ports; port;
	     port = port->next_on_router)
		sim_port_set_up(port, on);
	if (on)
		sim_router_start(router);
}

static struct sim_flow *watch(struct diamond *net, struct addr group)
{
	struct sim_flow *flow = sim_flow(net->source, group);

	sim_join(net->receiver, group);
	sim_flow_start(flow, 200);
	return flow;
}

static void a_backup_serves_only_if_asked_to(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct prefix all = pim_all_groups(sim->family);
	struct sim_flow *flow = watch(&net, sim_group(sim, 1));

	for (size_t i = 0; i < sim->router_count; i++) {
		set_static(sim->routers[i], 0,
			   (struct pim_static_rp){ net.left->address, all,
						   .priority = 1 });
		set_static(sim->routers[i], 1,
			   (struct pim_static_rp){ net.right->address, all,
						   .priority = 2 });
	}
	sim_run(sim, SECONDS(40));
	set_power(net.left, false);
	sim_run(sim, SECONDS(1));
	assert_rp(net.last, flow->group, net.left->address);

	for (size_t i = 0; i < sim->router_count; i++) {
		sim->routers[i]->config.static_rp_failover = true;
		sim_router_configure(sim->routers[i]);
	}
	for (int on = 0; on < 4; on++) {
		set_power(net.left, on % 2);
		sim_run(sim, on % 2 ? SECONDS(15) : SECONDS(1));
		assert_rp(net.last, flow->group,
			  (on % 2 ? net.left : net.right)->address);
		sim_measure(sim, SECONDS(20));
		assert_delivered(net.receiver, flow);
	}
}

/* Both middle routers are candidates for BSR and for RP. */
struct candidates {
	struct pim_candidate_bsr bsr[2];
	struct pim_candidate_rp rp[2];
};

static void nominate(struct diamond *net, struct candidates *all)
{
	for (int i = 0; i < 2; i++) {
		struct sim_router *router = i ? net->right : net->left;
		int family = router->sim->family;

		all->bsr[i] = (struct pim_candidate_bsr){
			.address = router->address,
			.priority = 64,
			.hash_mask_length = 8 * addr_size(family)
		};
		all->rp[i] = (struct pim_candidate_rp){ router->address,
							pim_all_groups(family),
							192 };
		router->config.candidate_bsrs = &all->bsr[i];
		router->config.candidate_rps = &all->rp[i];
		router->config.candidate_bsr_count = 1;
		router->config.candidate_rp_count = 1;
	}
	for (size_t i = 0; i < net->last->sim->router_count; i++)
		sim_router_configure(net->last->sim->routers[i]);
}

static void expect_delivery(struct diamond *net, msec_t after)
{
	struct sim *sim = net->last->sim;

	sim_run(sim, after);
	sim_measure(sim, SECONDS(20));
	for (size_t i = 0; i < sim->flow_count; i++)
		assert_delivered(net->receiver, sim->flows[i]);
}

static void groups_are_shared_and_outlive_their_rp_and_bsr(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct candidates candidates;
	int on_left = 0;

	nominate(&net, &candidates);
	for (int i = 0; i < 4; i++)
		watch(&net, sim_group(sim, i));
	expect_delivery(&net, SECONDS(80));
	assert_addr_equal(zone_of(net.first)->current.bsr, net.right->address);
	for (int i = 0; i < 60; i++) {
		struct addr rp = pim_rp_for(net.first->pim, sim_group(sim, i));

		assert_rp(net.last, sim_group(sim, i), rp);
		on_left += addr_equal(rp, net.left->address);
	}
	assert_in_range(on_left, 20, 40);

	/* BS_Timeout, BS_Rand_Override and BS_Min_Interval. */
	set_power(net.right, false);
	expect_delivery(&net, SECONDS(130 + 7 + 10 + 1));
	assert_int_equal(learnt_count(net.last), 1);
	set_power(net.right, true);
	expect_delivery(&net, SECONDS(40));
	assert_int_equal(learnt_count(net.last), 2);

	/* With a goodbye, nothing has to time out. */
	net.right->config.candidate_bsr_count = 0;
	net.right->config.candidate_rp_count = 0;
	sim_router_configure(net.right);
	expect_delivery(&net, SECONDS(1));
	assert_int_equal(zone_of(net.left)->state, PIM_ZONE_ELECTED);
}

static struct addr share_address(struct diamond *net,
				 struct pim_anycast_rp *set)
{
	struct sim *sim = net->last->sim;
	struct addr shared = sim_address(sim, 250, 1);

	for (int i = 0; i < 2; i++) {
		struct sim_router *router = i ? net->right : net->left;

		sim_port_add_address(sim_port(router, sim_stub(router)), shared,
				     sim_prefix(shared, 0));
		set[i] = (struct pim_anycast_rp){ shared, router->address };
		router->config.anycast_rps = set;
		router->config.anycast_rp_count = 2;
	}
	/* The source is nearer to one, and the receiver to the other. */
	sim_link_set_cost(net->first->ports->link, 5);
	sim_link_set_cost(net->last->ports->next_on_router->link, 5);
	sim_set_rp(sim, shared);
	sim_run(sim, SECONDS(35));
	return shared;
}

static void anycast_rps_share_sources_and_take_over(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct pim_anycast_rp set[2];
	struct sim_flow *flow;

	share_address(&net, set);
	sim_join(net.receiver, sim_group(sim, 1));
	sim_run(sim, SECONDS(1));
	flow = watch(&net, sim_group(sim, 1));
	sim_run(sim, SECONDS(600));
	sim_flow_stop(flow);
	sim_run(sim, SECONDS(1));
	assert_delivered(net.receiver, flow);
	sim_flow_start(flow, 200);
	assert_non_null(pim_route_find(net.right->pim, ADDR_ANY, flow->group));
	assert_null(pim_route_find(net.left->pim, ADDR_ANY, flow->group));

	/* The other knows the source already, so only unicast has to move. */
	set_power(net.right, false);
	expect_delivery(&net, SECONDS(1));
	set_power(net.right, true);
	expect_delivery(&net, SECONDS(100));
	set_power(net.left, false);
	expect_delivery(&net, SECONDS(1));
}

static void a_source_beside_an_anycast_rp_reaches_the_other(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct pim_anycast_rp set[2];

	net.source = sim_host(sim_stub(net.left), "near");
	share_address(&net, set);
	sim_flow_start(sim_flow(net.source, sim_group(sim, 1)), 200);
	sim_run(sim, SECONDS(600));
	sim_join(net.receiver, sim_group(sim, 1));
	expect_delivery(&net, SECONDS(1));
}

/* RFC 4610 4: the copies of Null-Registers keep the source known. */
static void a_late_receiver_finds_a_source_of_the_other_rp(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct pim_anycast_rp set[2];

	share_address(&net, set);
	sim_flow_start(sim_flow(net.source, sim_group(sim, 1)), 200);
	sim_run(sim, SECONDS(600));
	sim_join(net.receiver, sim_group(sim, 1));
	expect_delivery(&net, SECONDS(1));
	assert_null(pim_route_find(net.left->pim, ADDR_ANY, sim_group(sim, 1)));
}

/* RFC 4610 5.1: right learns of the source from a copy, and tells the world. */
static void an_anycast_set_trades_sources_by_msdp(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct sim_router *abroad = sim_router(sim, "abroad");
	struct sim_host *far = sim_host(sim_stub(abroad), "far");
	struct sim_flow *out = sim_flow(net.source, sim_group(sim, 1));
	struct sim_flow *in = sim_flow(far, sim_group(sim, 2));
	struct pim_anycast_rp set[2];

	sim_connect(net.right, abroad);
	share_address(&net, set);
	sim_router_set_rp(abroad, abroad->address);
	sim_msdp_peer(net.right, abroad);
	sim_flow_start(out, 200);
	sim_flow_start(in, 200);
	sim_run(sim, SECONDS(600));

	sim_join(far, out->group);
	sim_join(net.receiver, in->group);
	sim_run(sim, SECONDS(1));
	sim_measure(sim, SECONDS(400));
	assert_delivered(far, out);
	assert_delivered(net.receiver, in);
}

static void a_copy_keeps_the_ttl_and_is_not_copied(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct pim_anycast_rp set[2];
	struct sim_message *copy;

	share_address(&net, set);
	sim_link_set_cost(net.first->ports->link, 50);
	sim_link_set_cost(net.first->ports->next_on_router->link, 50);
	sim_link_set_up(net.first->ports->next_on_router->link, false);
	sim_run(sim, SECONDS(1));
	sim_flow_send(sim_flow(net.source, sim_group(sim, 1)));
	sim_run(sim, SECONDS(1));
	assert_int_equal(sim_log_count(sim, NULL, NULL, PIM_REGISTER), 2);
	copy = sim_log_last(sim, net.left, NULL, PIM_REGISTER);
	assert_addr_equal(copy->packet.source, net.left->address);
	assert_addr_equal(copy->packet.destination, net.right->address);
	assert_int_equal(copy->packet.ttl, IPDEFTTL);
	/* In the source's first second, a copy draws no stop either. */
	assert_int_equal(sim_log_count(sim, NULL, NULL, PIM_REGISTER_STOP), 0);
}

static void only_valid_groups_embed_an_rp(struct rig *rig)
{
	static const char *const cases[][2] = {
		{ "ff7e:740:2001:db8:beef:feed::1", "2001:db8:beef:feed::7" },
		{ "ff75:f20:2001:db8:dead::1", "2001:db8::f" },
		{ "ff7e:111:2001:ffff::1", "2001:8000::1" },
		{ "ff7e:40:2001:db8::1" },
		{ "ff7e:100:2001:db8::1" },
		{ "ff7e:141:2001:db8::1" },
		{ "ff7e:140:fe80::1" },
		{ "ff7e:140:ff0e::1" },
		{ "ff7e:140:0:1::1" },
		{ "fffe:140:2001:db8::1" },
		{ "ff3e:140:2001:db8::1" },
	};
	struct addr usual = rig_rp(rig->sim, 1);

	set_static(rig->router, 0,
		   (struct pim_static_rp){ usual, pim_all_groups(AF_INET6),
					   .override = true });
	assert_rp(rig->router, parse(cases[0][0]), usual);
	rig->router->config.embedded_rp = true;
	sim_router_configure(rig->router);
	for (size_t i = 0; i < array_size(cases); i++)
		assert_rp(rig->router, parse(cases[i][0]),
			  cases[i][1] ? parse(cases[i][1]) : usual);

	rig->router->config.embedded_rp_policy =
		sim_policy(true, sim_prefix(parse(cases[1][0]), 8));
	sim_router_configure(rig->router);
	assert_rp(rig->router, parse(cases[0][0]), usual);
	assert_rp(rig->router, parse(cases[1][0]), parse(cases[1][1]));
	sim_router_stop(rig->router);
}

static struct addr embedding(struct addr rp)
{
	struct addr group = parse("ff7e:40::1");

	group.bytes[2] = rp.bytes[15];
	memcpy(&group.bytes[4], rp.bytes, 8);
	return group;
}

static void embedded_rps_deliver_up_to_their_limit(struct sim *sim)
{
	struct diamond net = diamond_new(sim);
	struct sim_flow *early, *late;

	net.last->config.max_embedded_rps = 1;
	for (size_t i = 0; i < sim->router_count; i++) {
		sim->routers[i]->config.embedded_rp = true;
		sim_router_configure(sim->routers[i]);
	}
	sim_run(sim, SECONDS(35));
	early = watch(&net, embedding(net.left->address));
	sim_run(sim, SECONDS(1));
	late = watch(&net, embedding(net.right->address));
	sim_run(sim, SECONDS(1));
	sim_measure(sim, SECONDS(10));
	assert_delivered(net.receiver, early);
	assert_int_equal(sim_tally(net.receiver, late).received, 0);

	sim_leave(net.receiver, early->group);
	sim_flow_stop(early);
	sim_run(sim, SECONDS(450));
	sim_measure(sim, SECONDS(10));
	assert_delivered(net.receiver, late);
	assert_int_equal(pim_mappings_count(&net.left->pim->mappings), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_hash_has_known_values),
		RIG_TEST(each_criterion_decides_in_turn),
		RIG_TEST_IN(equal_hashes_leave_it_to_the_address, AF_INET,
			    "_ipv4"),
		SIM_TEST(a_backup_serves_only_if_asked_to),
		SIM_TEST(groups_are_shared_and_outlive_their_rp_and_bsr),
		SIM_TEST(anycast_rps_share_sources_and_take_over),
		SIM_TEST(a_source_beside_an_anycast_rp_reaches_the_other),
		SIM_TEST(a_late_receiver_finds_a_source_of_the_other_rp),
		SIM_TEST_IPV4(an_anycast_set_trades_sources_by_msdp),
		SIM_TEST(a_copy_keeps_the_ttl_and_is_not_copied),
		RIG_TEST_IN(only_valid_groups_embed_an_rp, AF_INET6, "_ipv6"),
		SIM_TEST_IPV6(embedded_rps_deliver_up_to_their_limit),
	};

	return SIM_RUN(tests);
}
