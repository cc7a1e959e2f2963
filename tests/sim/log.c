// SPDX-License-Identifier: GPL-2.0-or-later
/* The log of PIM messages, and messages and state as text. */
#include <zebra.h>

#include "pimd-ext/pim/macros.h"
#include "tests/sim/internal.h"

struct sim_alias {
	struct sim_alias *next;
	struct addr addr;
	char name[SIM_NAME_SIZE];
};

void sim_alias(struct sim *sim, struct addr addr, const char *name)
{
	struct sim_alias *alias = sim_alloc(sizeof(*alias));

	alias->addr = addr;
	strlcpy(alias->name, name, sizeof(alias->name));
	alias->next = sim->aliases;
	sim->aliases = alias;
}

const char *sim_name_of(struct sim *sim, struct addr addr,
			char text[INET6_ADDRSTRLEN])
{
	for (struct sim_alias *alias = sim->aliases; alias; alias = alias->next)
		if (addr_equal(alias->addr, addr))
			return alias->name;
	for (size_t i = 0; i < sim->router_count; i++)
		if (addr_equal(sim->routers[i]->address, addr))
			return sim->routers[i]->name;
	for (struct sim_link *link = sim->links; link; link = link->next)
		sim_link_port_each (link, port)
			if (link_has_address(&port->system, addr))
				return port->router ? port->router->name
						    : port->host->name;
	return addr_format(addr, text);
}

static void print_pair(FILE *out, struct sim *sim, const char *verb,
		       struct addr source, struct addr group, bool rpt)
{
	fprintf(out, "%s(%s,%s%s) ", verb, sim_name(sim, source),
		sim_name(sim, group), rpt ? ",rpt" : "");
}

static void print_join_prune(FILE *out, struct sim *sim,
			     struct pim_join_prune message)
{
	struct pim_join_prune_entry entry;

	while (pim_next_entry(&message.entries, &entry))
		print_pair(out, sim, entry.join ? "Join" : "Prune",
			   entry.tree == PIM_TREE_STAR_G ? ADDR_ANY
							 : entry.source,
			   entry.group, entry.tree == PIM_TREE_SG_RPT);
	fprintf(out, "to %s", sim_name(sim, message.upstream));
}

/* A (*,G) Assert that names a source is Assert(S,G,rpt). */
static void print_assert(FILE *out, struct sim *sim,
			 const struct pim_assert *message)
{
	const struct pim_metric *metric = &message->metric;
	const char *source = sim_name(sim, message->source);
	const char *group = sim_name(sim, message->group);
	bool names_source = !addr_is_any(message->source);

	if (metric->rpt && metric->metric == PIM_INFINITE_METRIC &&
	    metric->preference == PIM_INFINITE_PREFERENCE)
		fprintf(out, "AssertCancel(%s,%s)", source, group);
	else
		fprintf(out, "Assert(%s,%s%s) %u/%u", source, group,
			metric->rpt && names_source ? ",rpt" : "",
			metric->preference, metric->metric);
}

static void print_sent(FILE *out, const struct sim_message *message)
{
	const struct pim_message *pim = &message->pim;
	const struct pim_register *registration = &pim->registration;
	struct sim *sim = message->sender->sim;

	if (pim->type == PIM_JOIN_PRUNE)
		print_join_prune(out, sim, pim->join_prune);
	else if (pim->type == PIM_ASSERT)
		print_assert(out, sim, &pim->assertion);
	else if (pim->type == PIM_REGISTER)
		print_pair(out, sim,
			   registration->null ? "Null-Register" : "Register",
			   registration->inner.source,
			   registration->inner.destination, false);
	else if (pim->type == PIM_REGISTER_STOP)
		print_pair(out, sim, "Register-Stop", pim->register_stop.source,
			   pim->register_stop.group, false);
	else
		fputs(pim_type_name(pim->type), out);
	if (!message->link)
		fprintf(out, "to %s",
			sim_name(sim, message->packet.destination));
}

static void begin_line(struct sim *sim, const char *who)
{
	printf("%9.3f %-6s ", (double)sim_now(sim) / SECONDS(1), who);
}

void sim_trace_line(struct sim *sim, const char *who, const char *format, ...)
{
	va_list arguments;

	begin_line(sim, who);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	putchar('\n');
}

static void trace_message(struct sim *sim, const struct sim_message *message)
{
	const struct pim_message *pim = &message->pim;

	if (sim->trace < (pim->type == PIM_HELLO ? 2 : 1))
		return;
	begin_line(sim, message->sender->name);
	print_sent(stdout, message);
	if (message->link)
		printf(" on %s", message->link->name);
	putchar('\n');
}

/* Whatever else a test looks for, every message must be fit to send. */
void sim_log_add(struct sim_router *router, struct sim_link *link,
		 const struct pim_packet *packet)
{
	struct sim_message *message =
		sim_alloc(sizeof(*message) + packet->length);
	struct sim *sim = router->sim;

	message->time = sim_now(sim);
	message->sender = router;
	message->link = link;
	message->packet = *packet;
	message->packet.bytes = memcpy(message->bytes, packet->bytes,
				       packet->length);
	assert_int_equal(pim_decode(sim->family, &message->packet,
				    &message->pim),
			 PIM_OK);
	/* A new neighbour is primed by unicast, on its link. */
	assert_true(addr_is_multicast(packet->destination) == (link != NULL) ||
		    (link && message->pim.type == PIM_BOOTSTRAP));
	if (link)
		assert_in_range(ip_header_size(sim->family) + packet->length, 0,
				link->mtu);
	else
		assert_false(addr_is_link_local(packet->source));

	trace_message(sim, message);
	if (sim->forgetful) {
		free(message);
		return;
	}
	*sim->log_end = message;
	sim->log_end = &message->next;
}

void sim_log_clear(struct sim *sim)
{
	for (struct sim_message *message; (message = sim->log); free(message))
		sim->log = message->next;
	sim->log_end = &sim->log;
}

void sim_log_free(struct sim *sim)
{
	sim_log_clear(sim);
	for (struct sim_alias *alias; (alias = sim->aliases); free(alias))
		sim->aliases = alias->next;
	free(sim->transcript);
}

static bool matches(const struct sim_message *message,
		    const struct sim_router *sender,
		    const struct sim_link *link, enum pim_type type)
{
	return (!sender || message->sender == sender) &&
	       (!link || message->link == link) && message->pim.type == type;
}

unsigned int sim_log_count(struct sim *sim, struct sim_router *sender,
			   struct sim_link *link, enum pim_type type)
{
	unsigned int count = 0;

	sim_log_each (sim, message)
		count += matches(message, sender, link, type);
	return count;
}

struct sim_message *sim_log_last(struct sim *sim, struct sim_router *sender,
				 struct sim_link *link, enum pim_type type)
{
	struct sim_message *last = NULL;

	sim_log_each (sim, message)
		if (matches(message, sender, link, type))
			last = message;
	if (!last) {
		fail_msg("no %s was sent", pim_type_name(type));
		abort();
	}
	return last;
}

struct sim_message *sim_unread(struct sim_router *router, struct sim_link *link)
{
	sim_log_each (router->sim, message)
		if (message->sender == router && message->link == link &&
		    !message->transcribed && message->pim.type != PIM_HELLO)
			return message;
	return NULL;
}

const char *sim_transcript(struct sim_router *router, struct sim_link *link)
{
	struct sim *sim = router->sim;
	struct sim_message *message;
	const char *separator = "";
	size_t length;
	FILE *out;

	free(sim->transcript);
	out = open_memstream(&sim->transcript, &length);
	assert_non_null(out);
	while ((message = sim_unread(router, link))) {
		fputs(separator, out);
		print_sent(out, message);
		message->transcribed = true;
		separator = " + ";
	}
	fclose(out);
	return length ? sim->transcript : "nothing";
}

static const char *slot_name(const struct sim_router *router, slot_t slot)
{
	const struct pim_iface *iface = pim_iface_at(router->pim, slot);

	if (slot == SLOT_REGISTER)
		return "pimreg";
	return iface ? iface->link->name : "none";
}

static void print_entry(const struct sim_router *router,
			const struct pim_entry *entry)
{
	printf("from %s to {", slot_name(router, entry->iif));
	ifset_each (entry->oifs, slot)
		printf(" %s", slot_name(router, slot));
	printf(" }");
}

void sim_trace_entry(struct sim_router *router, struct addr source,
		     struct addr group, const struct pim_entry *entry)
{
	if (!router->sim->trace)
		return;
	begin_line(router->sim, router->name);
	print_pair(stdout, router->sim, entry ? "install" : "remove", source,
		   group, false);
	if (entry)
		print_entry(router, entry);
	putchar('\n');
}

static const char *flag(bool set, const char *text)
{
	return set ? text : "";
}

static void dump_route(struct sim_router *router, const struct pim_route *route)
{
	const struct pim_neighbor *upstream = pim_rpf_prime(route);
	struct sim *sim = router->sim;

	print_pair(stdout, sim, "  ", route->source, route->group->address,
		   false);
	printf("RPF' %s on %s%s%s%s%s ",
	       upstream ? sim_name(sim, upstream->address) : "none",
	       slot_name(router, pim_rpf_interface(route)),
	       flag(route->joined, ", joined"), flag(route->spt_bit, ", SPT"),
	       flag(route->rpt_pruned, ", rpt-pruned"),
	       flag(route->keepalive_expiry != MSEC_NEVER, ", KAT"));
	if (route->installed)
		print_entry(router, &route->entry);
	putchar('\n');

	pim_branch_each (route, branch) {
		const struct pim_contest *contest = branch->contest;

		printf("    %s:%s%s%s%s%s", slot_name(router, branch->slot),
		       flag(branch->local == INTEREST_INCLUDE, " include"),
		       flag(branch->local == INTEREST_EXCLUDE, " exclude"),
		       flag(branch->join != PIM_JOIN_NO_INFO, " join"),
		       flag(branch->rpt != PIM_RPT_NO_INFO, " rpt-prune"),
		       flag(contest && !contest->winner, " won"));
		if (contest && contest->winner)
			printf(" lost to %s",
			       sim_name(sim, contest->winner->address));
		putchar('\n');
	}
}

static void dump_link(const struct sim_link *link)
{
	printf("%s, cost %u:", link->name, link->cost);
	sim_link_port_each (link, port)
		printf(" %s%s%s",
		       port->router ? port->router->name : port->host->name,
		       flag(port->up && port->iface && port->iface->i_am_dr,
			    "(DR)"),
		       flag(!port->up, "(down)"));
	putchar('\n');
}

void sim_dump(struct sim *sim)
{
	for (struct sim_link *link = sim->links; link; link = link->next)
		dump_link(link);
	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = sim->routers[i];
		struct pim_route *route;

		printf("%s%s\n", router->name,
		       flag(!router->pim, " (stopped)"));
		if (!router->pim)
			continue;
		for (route = pim_route_after(router->pim, ADDR_ANY, ADDR_ANY);
		     route; route = pim_route_after(router->pim, route->source,
						    route->group->address))
			dump_route(router, route);
	}
}
