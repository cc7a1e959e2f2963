// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether packets arrive, and where. */
#include "pimd-ext/cli/explain.h"

#include "pimd-ext/io/rp_filter.h"

/* The kernel reports strays every 3 seconds. */
#define RECENTLY SECONDS(5)

static struct port *expected_port(const struct inquiry *inquiry)
{
	const struct pim_iface *iface;

	if (inquiry->source_port)
		return inquiry->source_port;
	iface = pim_iface_at(inquiry->pim,
			     pim_rpf_interface(explain_tree(inquiry)));
	return iface ? port_of(iface) : NULL;
}

static bool is_own_source(const struct inquiry *inquiry)
{
	if (inquiry->sg)
		return pim_source_is_own(inquiry->sg);
	return inquiry->source_port &&
	       link_has_address(&inquiry->source_port->link, inquiry->source);
}

static bool blame_program(struct inquiry *inquiry)
{
	explain_problem(inquiry, "nothing-arriving",
			"No program on this router is seen to send from %s.",
			addr_str(inquiry->source));
	return explain_remedy(
		inquiry,
		"It must send on an interface that runs PIM, and leave %s_MULTICAST_LOOP on.",
		inquiry->pim->family == AF_INET ? "IP" : "IPV6");
}

static bool explain_program(struct inquiry *inquiry, const struct port *port)
{
	const char *name = port->link.name;

	if (!inquiry->sg || !inquiry->sg->installed)
		return true;
	if (!port->filter.error)
		return explain_step(
			inquiry, "path",
			"The source is a program on this router, last seen sending on %s.",
			name);
	explain_problem(
		inquiry, "kernel-refuses",
		"What a program sends on %s is doubled, as the kernel refuses a filter: %s.",
		name, safe_strerror(port->filter.error));
	return explain_remedy(
		inquiry,
		"Have it switch IP_MULTICAST_LOOP off, or load sch_ingress and cls_bpf and enable PIM on %s anew.",
		name);
}

static bool blame_silence(struct inquiry *inquiry, const struct port *port)
{
	const struct pim *pim = inquiry->pim;
	const char *name = port->link.name;

	if (is_own_source(inquiry))
		return blame_program(inquiry);
	if (rp_filter_drops(&port->link, inquiry->source)) {
		explain_problem(
			inquiry, "rp-filter",
			"The kernel's rp_filter drops packets from %s on %s, as the unicast route to it does not lead there.",
			addr_str(inquiry->source), name);
		return explain_remedy(
			inquiry,
			"Set net.ipv4.conf.all.rp_filter and net.ipv4.conf.%s.rp_filter to 0.",
			name);
	}
	if (!inquiry->sg && explain_routes_are_short(pim))
		return explain_route_limit(inquiry, "new flows");
	explain_problem(inquiry, "nothing-arriving",
			"No packets are arriving on %s.", name);
	if (inquiry->source_port && inquiry->sg && inquiry->sg->spt_bit &&
	    inquiry->sg->registered_expiry != MSEC_NEVER)
		return explain_remedy(
			inquiry,
			"Check that the source is sending. If it is on another link with the same subnet, renumber this one: a copy seen here has ended its Registers.");
	if (inquiry->source_port)
		return explain_remedy(
			inquiry,
			"Check that the source is sending on that link, and that a snooping switch passes the group to this router.");
	return explain_remedy(
		inquiry,
		"Look on the upstream router, %s. The sender's TTL must exceed the number of routers on the way.",
		addr_str(
			pim_neighbor_address(explain_tree(inquiry)->upstream)));
}

static bool blame_strays(struct inquiry *inquiry, const struct port *port,
			 const char *wrong)
{
	explain_problem(
		inquiry, "wrong-interface",
		"Packets arrive on %s and are dropped, since unicast routing expects them on %s.",
		wrong, port->link.name);
	return explain_remedy(
		inquiry,
		"Make the route to the source lead through %s, or find out why the router beyond %s does not forward.",
		wrong, port->link.name);
}

/* Only an Assert could settle who forwards, and we send none there. */
static bool is_doubled_on(const struct pim_route *sg, slot_t slot)
{
	const struct pim_iface *iface = pim_iface_at(sg->group->pim, slot);

	return iface && iface->config.passive &&
	       ifset_has(sg->entry.oifs, slot);
}

static bool blame_doubling(struct inquiry *inquiry, const char *name)
{
	explain_problem(
		inquiry, "doubled",
		"Another router forwards it onto %s too, where this one speaks no PIM.",
		name);
	return explain_remedy(
		inquiry,
		"Configure \"%s pim\", not passive, on that link of both routers.",
		inquiry->af);
}

static bool explain_input(struct inquiry *inquiry, const struct port *port)
{
	const struct policy *boundary = port->pim->config.boundary;

	if (port_problem(port))
		return explain_unusable(inquiry, port);
	if (policy_permits_group(boundary, inquiry->source, inquiry->group))
		return true;
	explain_problem(inquiry, "denied",
			"The boundary %s keeps it from coming in on %s.",
			boundary->name, port->link.name);
	return explain_remedy(inquiry, "Permit it in that policy.");
}

static bool explain_counters(struct inquiry *inquiry, const struct port *port)
{
	const struct pim_route *sg = inquiry->sg;
	const struct pim_stray *stray = &sg->last_stray;
	struct kernel *kernel = inquiry->router->kernel;
	const char *wrong = pim_slot_name(inquiry->pim, stray->slot);
	bool straying = wrong && pim_age(inquiry->pim, SECONDS(stray->second)) <
					 RECENTLY;
	struct pim_usage usage = {};

	kernel_usage(kernel, sg->source, inquiry->group, &usage);
	if (straying && stray->alone &&
	    stray->packets == (uint32_t)usage.packets)
		return blame_strays(inquiry, port, wrong);
	if (straying && is_doubled_on(sg, stray->slot))
		return blame_doubling(inquiry, wrong);
	if (!usage.packets ||
	    kernel_idle_time(kernel, sg->source, inquiry->group) > RECENTLY)
		return blame_silence(inquiry, port);
	return explain_step(inquiry, "traffic",
			    "Packets are arriving on %s: %" PRIu64 " so far.",
			    port->link.name, usage.packets);
}

bool explain_traffic(struct inquiry *inquiry)
{
	const struct port *port = expected_port(inquiry);
	const struct pim_route *sg = inquiry->sg;

	if (!port)
		return explain_step(
			inquiry, "traffic",
			"This router forwards what the Registers carry%s.",
			sg && sg->upstream
				? ", until the source's tree takes over"
				: ", as no PIM neighbor leads to the source");
	if (is_own_source(inquiry)) {
		if (!explain_program(inquiry, port))
			return false;
	} else if (inquiry->source_port) {
		explain_step(inquiry, "path",
			     "The source is on the link of %s.",
			     port->link.name);
	}
	if (!explain_input(inquiry, port))
		return false;
	if (sg && sg->installed)
		return explain_counters(inquiry, port);
	if (!sg || !timer_running(&inquiry->pim->retry_timer))
		return blame_silence(inquiry, port);
	explain_problem(inquiry, "kernel-refuses",
			"The kernel has refused the forwarding entry.");
	return explain_remedy(inquiry,
			      "See the log for its reason. It is tried again.");
}

bool explain_static_route(struct inquiry *inquiry)
{
	const struct pim_route *sg = inquiry->sg;
	const struct pim_iface *iface =
		sg && sg->installed ? pim_iface_at(inquiry->pim, sg->entry.iif)
				    : NULL;

	if (iface && !ifset_is_empty(pim_static_olist(sg, iface->slot)))
		return explain_step(inquiry, "path",
				    "A static route forwards it from %s.",
				    iface->link->name) &&
		       explain_counters(inquiry, port_of(iface));
	explain_problem(
		inquiry, "nothing-arriving",
		"It has a static route, but is not arriving where that begins.");
	return explain_remedy(
		inquiry,
		"Check that the source is sending, and that both interfaces of \"%s mroute\" are up.",
		inquiry->af);
}
