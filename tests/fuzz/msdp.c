// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An MSDP speaker with low limits, whose peers and pimd are the script. After
 * each step the limits hold, the counts are true, and pimd knows the cached
 * sources of its groups. In the end all that was learned ages out. The rig
 * checks what is sent.
 */
#include "lib/channel/number.h"
#include "tests/fuzz/compose.h"
#include "tests/unit/msdp_rig.h"

/* Two peers connect to us, and we to the other two. */
#define SELF 3
#define SA_LIMIT 10
#define PEER_SA_LIMIT 6
#define SOURCE_LIMIT 5

static const int peers[] = { 1, 2, 4, 5 };
static struct node *const self = &nodes[SELF];
static const struct policy *policy;

typedef void action(int peer, struct wire_reader *in);

static const struct policy *choose_policy(struct wire_reader *in)
{
	return rarely(in, 8) ? policy : NULL;
}

static void add_peer(int peer, struct wire_reader *in)
{
	struct msdp_peer_config *config = rig_peer(SELF, peer);

	config->sa_limit = PEER_SA_LIMIT;
	config->mesh_group = rarely(in, 3) ? "mesh" : NULL;
	config->hold_time = rarely(in, 4) ? MSDP_HOLD_TIME_DEFAULT : UINT16_MAX;
	config->as = choose(in, 3);
	config->filter_in = choose_policy(in);
	config->filter_out = choose_policy(in);
}

static void configure(int peer, struct wire_reader *in)
{
	struct msdp_config *config = &self->config;

	if (rarely(in, 4))
		rig_unpeer(SELF, peer);
	else
		add_peer(peer, in);
	self->default_peers[0] = (struct msdp_default_peer){
		.address = rig_addr(PEER(peer)),
	};
	config->default_peer_count = choose(in, 2);
	config->originator = rarely(in, 4) ? rig_addr(RP(0)) : ADDR_ANY;
	config->filter_in = choose_policy(in);
	config->filter_out = choose_policy(in);
	config->ttl_threshold = choose(in, 3);
	rig_apply(SELF);
}

static void say(int peer, struct wire_reader *in)
{
	bool garbled = rarely(in, 16);
	uint8_t buffer[MESSAGE_MAX], *bytes;
	struct wire_writer message = wire_writer(buffer, sizeof(buffer));

	compose_msdp(in, &message);
	if (garbled)
		garble(in, &message);
	bytes = exact_copy(buffer, message.length);
	rig_feed(peer, SELF, bytes, message.length);
	free(bytes);
}

static void hear_pimd(int peer, struct wire_reader *in)
{
	uint32_t source = choose_msdp_source(in);
	uint32_t group = choose_msdp_group(in);
	bool holds = !rarely(in, 3);

	if (choose(in, 2)) {
		rig_want(SELF, group, holds);
		return;
	}
	rig_source(SELF, source, group, holds);
	if (holds && choose(in, 2))
		rig_local_data(SELF, source, group, 1 + choose(in, 4));
}

static void reroute(int peer, struct wire_reader *in)
{
	int rp = (int)choose(in, 8);
	struct msdp_route *route = &self->routes[rp];

	rig_route_via(SELF, rp, peer);
	route->bgp = rarely(in, 2);
	route->external = choose(in, 2);
	route->bgp_next_hop = rig_addr(PEER(choose(in, 8)));
	route->advertiser = rig_addr(PEER(choose(in, 8)));
	route->as_path[0] = 1 + choose(in, 2);
	route->as_path_length = 1;
	self->routes_withheld = rarely(in, 4);
	rig_reroute(SELF);
}

static void disturb(int peer, struct wire_reader *in)
{
	struct addr address = rig_addr(PEER(peer));

	switch (choose(in, 8)) {
	case 0:
		msdp_disconnected(self->msdp, address, "closed");
		break;
	case 1:
		if (self->to[peer].stalled)
			rig_resume(SELF, peer);
		else
			self->to[peer].stalled = true;
		break;
	case 2:
		msdp_clear_cache(self->msdp,
				 &(struct msdp_sa_selector){
					 .peer = choose(in, 2) ? address
							       : ADDR_ANY,
				 });
		break;
	case 3:
		msdp_set_peer_as(self->msdp, address, choose(in, 3), 2);
		break;
	case 4:
		msdp_clear_peer(self->msdp, address);
		break;
	case 5:
		rig_dial(peer, SELF);
		break;
	default:
		configure(peer, in);
	}
}

static void pass_time(int peer, struct wire_reader *in)
{
	rig_run(choose_delay(in));
}

static void check_cache(void)
{
	struct msdp_summary summary = msdp_summary(self->msdp);
	struct msdp_sa_key position = {};
	struct msdp_sa_state sa, told = {};
	size_t learned = 0, local = 0;
	int sources = 0;

	while (msdp_next_sa(self->msdp, &position, &sa)) {
		local += sa.local;
		if (sa.local)
			continue;
		learned++;
		assert_true(addr_is_routable_group(sa.group));
		assert_false(addr_is_default_ssm_group(sa.group));
		assert_true(addr_is_unicast(sa.source));
		assert_true(addr_is_unicast(sa.rp));
		assert_at_most(sa.expires_in,
			       SECONDS(MSDP_SG_STATE_PERIOD + 1));
		if (sa.wanted && !(addr_equal(sa.group, told.group) &&
				   addr_equal(sa.source, told.source))) {
			told = sa;
			sources++;
		}
	}
	assert_int_equal(summary.learned_sas, learned);
	assert_at_most(local, summary.local_sas);
	assert_at_most(learned, SA_LIMIT);
	assert_int_equal(self->remote_sources, sources);
}

static void check_peers(void)
{
	struct msdp_peer_state peer = {};
	size_t learned = 0;

	while (msdp_next_peer(self->msdp, &peer)) {
		assert_at_most(peer.sa_count, PEER_SA_LIMIT);
		learned += peer.sa_count;
	}
	assert_int_equal(msdp_summary(self->msdp).learned_sas, learned);
}

/* What has only just happened is still on its way to pimd. */
static void check(void)
{
	uint64_t before;

	do {
		before = channel_status(self->pimd).messages_received;
		rig_run(4 * RIG_DELAY);
	} while (before != channel_status(self->pimd).messages_received ||
		 rig_now() % SECONDS(1) < 8 * RIG_DELAY);
	check_cache();
	check_peers();
	rig_forget_sightings();
}

static void build(struct wire_reader *in)
{
	rig_setup(NULL);
	policy = rig_policy("239.1.0.0/31", false);
	self->config.sa_limit = SA_LIMIT;
	self->config.source_limit = SOURCE_LIMIT;
	for (size_t i = 0; i < array_size(peers); i++)
		add_peer(peers[i], in);
	for (int rp = 0; rp < RIG_NODES; rp++)
		rig_route_via(SELF, rp, peers[rp % array_size(peers)]);
	rig_start(SELF);
	rig_dial(peers[0], SELF);
	rig_dial(peers[1], SELF);
	rig_settle();
}

static void run(struct wire_reader script)
{
	static action *const actions[] = { say,	      say,	 say,
					   say,	      hear_pimd, hear_pimd,
					   pass_time, pass_time, reroute,
					   disturb };
	struct wire_reader step = {};

	next_step(&script, &step);
	build(&step);
	while (next_step(&script, &step)) {
		int peer = pick(&step, peers);

		pick(&step, actions)(peer, &step);
		check();
	}
	rig_run(SECONDS(MSDP_SG_STATE_PERIOD + 5));
	check();
	assert_int_equal(msdp_summary(self->msdp).learned_sas, 0);
	for (int rp = 0; rp < RIG_NODES; rp++)
		assert_false(self->tracked[rp]);
	assert_int_equal(rig_teardown(NULL), 0);
}

const struct fuzz_target msdp_target = {
	.name = "msdp", .seed = random_script, .seed_count = 60, .run = run
};
