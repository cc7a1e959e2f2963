// SPDX-License-Identifier: GPL-2.0-or-later
/* Hosts that play PIM neighbours. */
#include <zebra.h>

#include "tests/sim/bench.h"
#include "tests/sim/internal.h"

#define MESSAGE_SIZE 1200
#define JOIN_PRUNE_HOLDTIME 210
#define ENTRIES_MAX 8

/* What follows a message's name: (S,G), (*,G) or (S,G,rpt). */
struct subject {
	struct addr source;
	struct addr group;
	bool rpt;
};

static struct wire_writer new_message(void)
{
	static uint8_t buffer[MESSAGE_SIZE];

	return wire_writer(buffer, sizeof(buffer));
}

void peer_unicast(struct sim_host *peer, struct addr source,
		  struct addr destination, uint8_t traffic_class,
		  struct wire_writer *message)
{
	struct ip_header header = {
		.source = source,
		.destination = destination,
		.protocol = IPPROTO_PIM,
		.ttl = addr_is_multicast(destination) ? 1 : IPDEFTTL,
		.traffic_class = traffic_class,
		.payload_length = message->length,
	};

	assert_false(message->overrun);
	pim_seal(message, source, destination);
	sim_send_ip(NULL, peer->port, header, message->start);
}

void peer_multicast(struct sim_host *peer, struct wire_writer *message)
{
	peer_unicast(peer, peer->port->system.primary,
		     pim_all_routers(peer->sim->family), 0, message);
}

void peer_hello(struct sim_host *peer, const struct addr *secondaries,
		size_t count)
{
	struct wire_writer out = new_message();

	pim_encode_hello(&out, &peer->hello);
	pim_encode_address_list(&out, secondaries, count);
	peer_multicast(peer, &out);
}

struct sim_host *peer_new(struct sim_link *link, const char *name)
{
	struct sim_host *peer = sim_host(link, name);

	peer->hello = (struct pim_hello){
		.has_holdtime = true,
		.has_lan_prune_delay = true,
		.has_dr_priority = true,
		.has_generation_id = true,
		.holdtime = PIM_HOLDTIME_FOREVER,
		.propagation_delay = 500,
		.override_interval = 2500,
		.generation_id = 1,
	};
	peer_hello(peer, NULL, 0);
	return peer;
}

static void say_hello(struct sim_host *peer, char *words)
{
	const char *change = bench_word(&words);

	if (!strcmp(change, "restarted"))
		peer->hello.generation_id++;
	else if (!strcmp(change, "holdtime"))
		peer->hello.holdtime = bench_number(&words);
	else if (!strcmp(change, "priority"))
		peer->hello.dr_priority = bench_number(&words);
	else
		assert_string_equal(change, "");
	peer_hello(peer, NULL, 0);
}

static struct subject take_subject(struct bench *bench, char **words)
{
	char *inside = strsep(words, ")");
	struct subject subject;

	subject.source = bench_address(bench, bench_word(&inside), NULL);
	subject.group = bench_address(bench, bench_word(&inside), NULL);
	subject.rpt = !strcmp(bench_word(&inside), "rpt") ||
		      addr_is_any(subject.source);
	return subject;
}

static struct pim_join_prune_entry take_entry(struct bench *bench,
					      const char *verb, char **words)
{
	struct subject subject = take_subject(bench, words);
	struct pim_join_prune_entry entry = {
		.group = subject.group,
		.source = subject.source,
		.tree = subject.rpt ? PIM_TREE_SG_RPT : PIM_TREE_SG,
		.join = !strcmp(verb, "Join"),
	};

	assert_true(entry.join || !strcmp(verb, "Prune"));
	if (addr_is_any(subject.source))
		entry.tree = PIM_TREE_STAR_G;
	return entry;
}

static void say_join_prune(struct bench *bench, struct sim_host *peer,
			   const char *word, char *words)
{
	struct pim_join_prune_entry entries[ENTRIES_MAX];
	uint16_t holdtime = JOIN_PRUNE_HOLDTIME;
	struct pim_join_prune_writer writer;
	struct addr upstream, rp = bench->rp;
	size_t count = 0;

	for (; count < ENTRIES_MAX && strcmp(word, "to") != 0;
	     word = bench_word(&words))
		entries[count++] = take_entry(bench, word, &words);
	upstream = bench_address(bench, bench_word(&words), peer->port->link);
	while (*(word = bench_word(&words)))
		if (!strcmp(word, "for"))
			holdtime = bench_number(&words);
		else
			rp = bench_address(bench, bench_word(&words), NULL);

	pim_join_prune_begin(&writer, new_message(), upstream, holdtime);
	for (size_t i = 0; i < count; i++) {
		if (entries[i].tree == PIM_TREE_STAR_G)
			entries[i].source = rp;
		pim_join_prune_add(&writer, &entries[i]);
	}
	peer_multicast(peer, &writer.out);
}

static void say_assert(struct bench *bench, struct sim_host *peer, bool cancel,
		       char *words)
{
	struct subject subject = take_subject(bench, &words);
	struct wire_writer out = new_message();
	struct pim_assert message = {
		subject.group,
		subject.source,
		{ true, PIM_INFINITE_PREFERENCE, PIM_INFINITE_METRIC,
		  ADDR_ANY },
	};

	if (!cancel) {
		message.metric.rpt = subject.rpt;
		message.metric.preference = bench_number(&words);
		message.metric.metric = bench_number(&words);
	}
	pim_encode_assert(&out, &message);
	peer_multicast(peer, &out);
}

static void say_register(struct bench *bench, struct sim_host *peer, bool null,
			 char *words)
{
	struct subject subject = take_subject(bench, &words);
	struct wire_writer out = new_message();
	struct ip_header inner = {
		.family = bench->sim->family,
		.source = subject.source,
		.destination = subject.group,
		.protocol = IPPROTO_UDP,
		.ttl = IPDEFTTL,
	};

	if (null) {
		pim_encode_null_register(&out, subject.source, subject.group);
	} else {
		pim_encode_register(&out, NULL, 0);
		ip_header_encode(&out, &inner);
	}
	assert_string_equal(bench_word(&words), "to");
	peer_unicast(peer, peer->address,
		     bench_address(bench, bench_word(&words), NULL), 0, &out);
}

static void say_register_stop(struct bench *bench, struct sim_host *peer,
			      char *words)
{
	struct subject subject = take_subject(bench, &words);
	struct pim_register_stop stop = { subject.group, subject.source };
	struct wire_writer out = new_message();

	pim_encode_register_stop(&out, &stop);
	assert_string_equal(bench_word(&words), "from");
	peer_unicast(peer, bench_address(bench, bench_word(&words), NULL),
		     bench->router->address, 0, &out);
}

void peer_act(struct bench *bench, struct sim_host *peer, char *words)
{
	const char *verb = bench_word(&words);

	if (!strcmp(verb, "data"))
		sim_inject(peer, bench->source, bench->group);
	else if (!strcmp(verb, "hello"))
		say_hello(peer, words);
	else if (!strcmp(verb, "Assert") || !strcmp(verb, "AssertCancel"))
		say_assert(bench, peer, !strcmp(verb, "AssertCancel"), words);
	else if (!strcmp(verb, "Register") || !strcmp(verb, "Null-Register"))
		say_register(bench, peer, !strcmp(verb, "Null-Register"),
			     words);
	else if (!strcmp(verb, "Register-Stop"))
		say_register_stop(bench, peer, words);
	else
		say_join_prune(bench, peer, verb, words);
}
