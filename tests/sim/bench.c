// SPDX-License-Identifier: GPL-2.0-or-later
/* The bench, and the playing of scripts on it. */
#include <zebra.h>

#include <math.h>

#include "tests/sim/bench.h"
#include "tests/sim/internal.h"

#define STEP_TIME 10
#define SCRIPT_SIZE 2048
#define REMOTE_NETWORK 200

struct bench_case {
	const struct script *script;
	int family;
	char tree;
	char name[128];
};

const char *bench_word(char **text)
{
	const char *word = "";

	while (*text && !*word)
		word = strsep(text, " ,()/");
	return word;
}

double bench_number(char **text)
{
	const char *word = bench_word(text);
	char *end;
	double number = strtod(word, &end);

	if (end == word || *end)
		fail_msg("\"%s\" is not a number", word);
	return number;
}

static msec_t milliseconds(double seconds)
{
	return llround(seconds * SECONDS(1));
}

struct sim_link *bench_link(struct bench *bench, const char *name)
{
	for (struct sim_link *link = bench->sim->links; link; link = link->next)
		if (!strcmp(link->name, name))
			return link;
	assert_string_equal(name, "unicast");
	return NULL;
}

struct sim_host *bench_peer(struct bench *bench, const char *name)
{
	for (struct sim_host *host = bench->sim->hosts; host; host = host->next)
		if (!strcmp(host->name, name))
			return host;
	fail_msg("there is no %s on the bench", name);
	abort();
}

struct addr bench_address(struct bench *bench, const char *name,
			  struct sim_link *link)
{
	struct sim_router *router = bench->router;
	const struct {
		const char *name;
		struct addr addr;
	} known[] = {
		{ "*", ADDR_ANY },
		{ "none", ADDR_ANY },
		{ "S", bench->source },
		{ "S2", sim_address(bench->sim, REMOTE_NETWORK, 2) },
		{ "G", bench->group },
		{ "G2", sim_group(bench->sim, 2) },
		{ "SSM", sim_ssm_group(bench->sim, 1) },
		{ "RP", sim_address(bench->sim, REMOTE_NETWORK, 11) },
		{ "RP2", sim_address(bench->sim, REMOTE_NETWORK, 12) },
		{ "R", link ? sim_port(router, link)->system.primary
			    : router->address },
	};
	const struct sim_port *port;

	for (size_t i = 0; i < array_size(known); i++)
		if (!strcmp(known[i].name, name))
			return known[i].addr;
	port = bench_peer(bench, name)->port;
	return link ? port->system.primary : port->address;
}

static void set_interest(struct bench *bench, enum interest interest,
			 char *words)
{
	struct addr source = bench_address(bench, bench_word(&words), NULL);
	struct sim_link *link;

	assert_string_equal(bench_word(&words), "on");
	link = bench_link(bench, bench_word(&words));
	pim_set_local_interest(sim_port(bench->router, link)->iface, source,
			       bench->group, interest);
}

static void step_include(struct bench *bench, char *words)
{
	set_interest(bench, INTEREST_INCLUDE, words);
}

static void step_exclude(struct bench *bench, char *words)
{
	set_interest(bench, INTEREST_EXCLUDE, words);
}

static void step_forget(struct bench *bench, char *words)
{
	set_interest(bench, INTEREST_NONE, words);
}

static void step_route(struct bench *bench, char *words)
{
	struct addr target = bench_address(bench, bench_word(&words), NULL);
	const struct sim_port *gateway;
	uint32_t preference;

	if (addr_is_any(target))
		target = bench->rp;
	assert_string_equal(bench_word(&words), "via");
	if (words && !strcmp(words, "nobody")) {
		sim_route(bench->router, target, NULL, ADDR_ANY, 0, 0);
		return;
	}
	gateway = bench_peer(bench, bench_word(&words))->port;
	preference = bench_number(&words);
	sim_route(bench->router, target, gateway->link, gateway->system.primary,
		  preference, bench_number(&words));
}

static void step_rp(struct bench *bench, char *words)
{
	bench->rp = bench_address(bench, bench_word(&words), NULL);
	sim_router_set_rp(bench->router, bench->rp);
}

static void step_source(struct bench *bench, char *words)
{
	assert_string_equal(bench_word(&words), "on");
	bench->source = sim_address(
		bench->sim, bench_link(bench, bench_word(&words))->number, 100);
	sim_alias(bench->sim, bench->source, "S");
}

static void step_wait(struct bench *bench, char *words)
{
	sim_run(bench->sim, milliseconds(bench_number(&words)));
}

static void step_mark(struct bench *bench, char *words)
{
	bench->mark = sim_now(bench->sim);
	sim_log_clear(bench->sim);
}

static void step_at(struct bench *bench, char *words)
{
	msec_t then = bench->mark + milliseconds(bench_number(&words));

	assert_true(then >= sim_now(bench->sim));
	sim_run(bench->sim, then - sim_now(bench->sim));
}

static void step_await(struct bench *bench, char *words)
{
	struct sim_link *link = bench_link(bench, bench_word(&words));
	char *first = strsep(&words, "-");
	msec_t earliest = milliseconds(bench_number(&first));
	msec_t latest = milliseconds(bench_number(&words)) + 3 * STEP_TIME;
	const struct sim_message *message;

	while (!(message = sim_unread(bench->router, link))) {
		if (sim_now(bench->sim) > bench->mark + latest)
			fail_msg("nothing was sent in %" PRId64 " ms", latest);
		sim_run(bench->sim, STEP_TIME);
	}
	if (message->time < bench->mark + earliest ||
	    message->time > bench->mark + latest)
		fail_msg("%s came after %" PRId64 " ms",
			 sim_transcript(bench->router, link),
			 message->time - bench->mark);
}

static const struct verb {
	const char *name;
	void (*act)(struct bench *bench, char *words);
	msec_t time;
} verbs[] = {
	{ "include", step_include, STEP_TIME },
	{ "exclude", step_exclude, STEP_TIME },
	{ "forget", step_forget, STEP_TIME },
	{ "route", step_route, STEP_TIME },
	{ "rp", step_rp, STEP_TIME },
	{ "source", step_source, STEP_TIME },
	{ "wait", step_wait, 0 },
	{ "mark", step_mark, 0 },
	{ "at", step_at, 0 },
	{ "await", step_await, 0 },
};

static void compare(struct bench *bench, char *step)
{
	char *expected = strstr(step, " = ");
	const char *name, *found;
	char whole[SCRIPT_SIZE];

	strlcpy(whole, step, sizeof(whole));
	*expected = '\0';
	name = bench_word(&step);
	found = bench_probe(bench, name, step);
	if (strcmp(found, expected + strlen(" = ")) != 0)
		fail_msg("at %" PRId64 " ms, expected %s but found %s",
			 sim_now(bench->sim) - bench->mark, whole, found);
}

static void play_step(struct bench *bench, char *step)
{
	const char *name;

	sim_trace(bench->sim, 1, "script", "%s", step);
	if (strstr(step, " = ")) {
		compare(bench, step);
		return;
	}
	if (strchr(step, ':')) {
		name = strsep(&step, ":");
		peer_act(bench, bench_peer(bench, name), step);
		sim_run(bench->sim, STEP_TIME);
		return;
	}
	name = bench_word(&step);
	for (size_t i = 0; i < array_size(verbs); i++)
		if (!strcmp(verbs[i].name, name)) {
			verbs[i].act(bench, step);
			sim_run(bench->sim, verbs[i].time);
			return;
		}
	fail_msg("there is no step \"%s\"", name);
}

static void play_for_tree(struct bench *bench, const char *steps, char tree)
{
	char text[SCRIPT_SIZE], *rest = text;

	assert_true(strlcpy(text, steps, sizeof(text)) < sizeof(text));
	for (char *at; (at = strchr(text, '$'));)
		*at = tree;
	for (char *step; (step = strsep(&rest, ";"));) {
		step += strspn(step, " ");
		if (*step)
			play_step(bench, step);
	}
}

void bench_play(struct bench *bench, const char *steps)
{
	play_for_tree(bench, steps, '*');
}

static void add_peers(struct sim_link *link, const char *letters)
{
	for (; *letters; letters++)
		peer_new(link, (char[]){ *letters, '\0' });
}

struct bench bench_new(struct sim *sim)
{
	static const char *const names[] = { "S",   "S2", "G",	"G2",
					     "SSM", "RP", "RP2" };
	struct bench bench = {
		.sim = sim,
		.source = sim_address(sim, REMOTE_NETWORK, 1),
		.group = sim_group(sim, 1),
	};

	bench.up = sim_lan(sim, "up");
	bench.side = sim_lan(sim, "side");
	bench.down = sim_lan(sim, "down");
	bench.far = sim_lan(sim, "far");
	add_peers(bench.up, "ABC");
	add_peers(bench.side, "PQ");
	add_peers(bench.down, "D");
	bench.router = sim_router(sim, "R");
	add_peers(bench.down, "E");
	add_peers(bench.far, "F");
	for (struct sim_link *link = sim->links; link; link = link->next)
		sim_attach(bench.router, link);
	for (size_t i = 0; i < array_size(names); i++)
		sim_alias(sim, bench_address(&bench, names[i], NULL), names[i]);

	bench_play(&bench, "route S via A 110/30; route S2 via A 110/30;"
			   "route RP via A 110/20; route RP2 via A 110/20;"
			   "rp RP; wait 6; mark");
	return bench;
}

static void run_case(void **state)
{
	const struct bench_case *test = *state;
	struct sim *sim = sim_new(test->family, sim_setting("SIM_SEED", 1));
	struct bench bench = bench_new(sim);

	play_for_tree(&bench, test->script->given, test->tree);
	bench_play(&bench, "mark");
	play_for_tree(&bench, test->script->when, test->tree);
	play_for_tree(&bench, test->script->then, test->tree);
	sim_free(sim);
}

static bool has_two_trees(const struct script *script)
{
	return strchr(script->given, '$') || strchr(script->when, '$') ||
	       strchr(script->then, '$');
}

int bench_run(const char *title, const struct script *scripts, size_t count)
{
	struct bench_case *cases = sim_alloc(4 * count * sizeof(*cases));
	struct CMUnitTest *tests = sim_alloc(4 * count * sizeof(*tests));
	size_t total = 0;
	int failures;

	for (size_t i = 0; i < 4 * count; i++) {
		struct bench_case *test = &cases[total];
		bool two_trees = has_two_trees(&scripts[i / 4]);
		bool ipv6 = i & 1, source_tree = i & 2;
		const char *tree = source_tree ? " (S,G)" : " (*,G)";

		if (source_tree && !two_trees)
			continue;
		test->script = &scripts[i / 4];
		test->family = ipv6 ? AF_INET6 : AF_INET;
		test->tree = source_tree ? 'S' : '*';
		snprintf(test->name, sizeof(test->name), "%s%s %s",
			 test->script->name, two_trees ? tree : "",
			 ipv6 ? "ipv6" : "ipv4");
		tests[total++] = (struct CMUnitTest){
			.name = test->name,
			.test_func = run_case,
			.initial_state = test,
		};
	}
	failures = sim_run_tests(title, tests, total);
	free(tests);
	free(cases);
	return failures;
}
