// SPDX-License-Identifier: GPL-2.0-or-later
/* What scripts can look at, in the words of RFC 7761's figures. */
#include <zebra.h>

#include "tests/sim/bench.h"
#include "tests/sim/internal.h"

#define FORWARDING_TIME 10

static char answer[256];

static void add_word(const char *word)
{
	if (*answer)
		strlcat(answer, " ", sizeof(answer));
	strlcat(answer, word, sizeof(answer));
}

static const char *number(int64_t value)
{
	snprintf(answer, sizeof(answer), "%" PRId64, value);
	return answer;
}

static const struct pim_route *route_of(struct bench *bench, const char *source)
{
	return pim_route_find(bench->router->pim,
			      bench_address(bench, source, NULL), bench->group);
}

static struct pim_iface *iface_of(struct bench *bench, char *words)
{
	return sim_port(bench->router, bench_link(bench, bench_word(&words)))
		->iface;
}

static const struct pim_branch *branch_of(struct bench *bench,
					  const char *source, char *words)
{
	static const struct pim_branch no_info;
	const struct pim_route *route = route_of(bench, source);
	const struct pim_branch *branch = NULL;

	if (route)
		branch = pim_branch_find(route, iface_of(bench, words)->slot);
	return branch ? branch : &no_info;
}

static const char *probe_sent(struct bench *bench, char *words)
{
	return sim_transcript(bench->router,
			      bench_link(bench, bench_word(&words)));
}

/* Names a link once for each copy. */
static const char *probe_reach(struct bench *bench, char *words)
{
	sim_router_port_each (bench->router, port)
		port->data_count = 0;
	sim_inject(bench_peer(bench, bench_word(&words)), bench->source,
		   bench->group);
	sim_run(bench->sim, FORWARDING_TIME);
	sim_router_port_each (bench->router, port)
		for (unsigned int i = 0; i < port->data_count; i++)
			add_word(port->link->name);
	return *answer ? answer : "nothing";
}

static const char *probe_join(struct bench *bench, char *words)
{
	static const char *const names[] = { "NI", "J", "PP" };
	const char *source = bench_word(&words);

	return names[branch_of(bench, source, words)->join];
}

static const char *probe_rpt(struct bench *bench, char *words)
{
	static const char *const names[] = { "NI", "P", "PP", "P'", "PP'" };

	return names[branch_of(bench, "S", words)->rpt];
}

static const char *probe_upstream(struct bench *bench, char *words)
{
	const struct pim_route *route = route_of(bench, bench_word(&words));

	return route && route->joined ? "J" : "NJ";
}

static const char *probe_upstream_rpt(struct bench *bench, char *words)
{
	const struct pim_route *star = route_of(bench, "*");
	const struct pim_route *sg = route_of(bench, "S");

	if (sg && sg->rpt_pruned)
		return "P";
	return star && star->joined ? "NP" : "NJ";
}

static const char *probe_assert(struct bench *bench, char *words)
{
	const char *source = bench_word(&words);
	const struct pim_contest *contest =
		branch_of(bench, source, words)->contest;

	if (!contest)
		return "NI";
	if (!contest->winner)
		return "W";
	add_word("L to");
	add_word(sim_name(bench->sim, contest->winner->address));
	return answer;
}

static const char *probe_register(struct bench *bench, char *words)
{
	static const char *const names[] = { "NI", "J", "JP", "P" };
	const struct pim_route *sg = route_of(bench, "S");

	return names[sg ? sg->register_state : PIM_REGISTER_NO_INFO];
}

static const char *probe_spt(struct bench *bench, char *words)
{
	const struct pim_route *sg = route_of(bench, "S");

	return sg && sg->spt_bit ? "true" : "false";
}

static const char *probe_keepalive(struct bench *bench, char *words)
{
	const struct pim_route *sg = route_of(bench, "S");

	if (!sg || sg->keepalive_expiry == MSEC_NEVER)
		return "off";
	return number((sg->keepalive_expiry - sim_now(bench->sim) + 500) /
		      SECONDS(1));
}

static const char *probe_dr(struct bench *bench, char *words)
{
	const struct pim_iface *iface = iface_of(bench, words);

	add_word(iface->i_am_dr ? "R" : sim_name(bench->sim, iface->dr));
	return answer;
}

static const char *probe_neighbors(struct bench *bench, char *words)
{
	struct pim_iface *iface = iface_of(bench, words);
	struct pim_neighbor *neighbor;

	frr_each (pim_neighbors, &iface->neighbors, neighbor)
		add_word(sim_name(bench->sim, neighbor->address));
	return *answer ? answer : "nobody";
}

static const char *probe_routes(struct bench *bench, char *words)
{
	struct pim *pim = bench->router->pim;
	int64_t count = 0;

	for (const struct pim_route *route =
		     pim_route_after(pim, ADDR_ANY, ADDR_ANY);
	     route;
	     route = pim_route_after(pim, route->source, route->group->address))
		count++;
	assert_true(count || sim_router_is_idle(bench->router));
	return number(count);
}

const char *bench_probe(struct bench *bench, const char *name, char *arguments)
{
	static const struct {
		const char *name;
		const char *(*probe)(struct bench *bench, char *words);
	} probes[] = {
		{ "sent", probe_sent },
		{ "reach", probe_reach },
		{ "join", probe_join },
		{ "rpt", probe_rpt },
		{ "upstream", probe_upstream },
		{ "upstream_rpt", probe_upstream_rpt },
		{ "assert", probe_assert },
		{ "register", probe_register },
		{ "spt", probe_spt },
		{ "keepalive", probe_keepalive },
		{ "dr", probe_dr },
		{ "neighbors", probe_neighbors },
		{ "routes", probe_routes },
	};

	answer[0] = '\0';
	for (size_t i = 0; i < array_size(probes); i++)
		if (!strcmp(probes[i].name, name))
			return probes[i].probe(bench, arguments);
	return "no such probe";
}
