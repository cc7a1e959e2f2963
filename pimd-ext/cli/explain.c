// SPDX-License-Identifier: GPL-2.0-or-later
/* The command, the order of its checks, and its output. */
#include "pimd-ext/cli/explain.h"

#include <lib/json.h>

#include "lib/io/descriptors.h"
#include "pimd-ext/cli/explain_clippy.c"

#define TEXT_WIDTH 78
/* A refused Join or Register is repeated within this time. */
#define SHORTAGE_MEMORY SECONDS(90)

static void add_text(struct json_object *object, const char *key,
		     const char *format, va_list args)
{
	char text[1024];

	vsnprintfrr(text, sizeof(text), format, args);
	json_object_string_add(object, key, text);
}

static struct json_object *member(struct json_object *object, const char *key)
{
	return json_object_object_get(object, key);
}

bool explain_step(struct inquiry *inquiry, const char *check,
		  const char *format, ...)
{
	struct json_object *step = json_object_new_object();
	va_list args;

	json_object_string_add(step, "check", check);
	va_start(args, format);
	add_text(step, "text", format, args);
	va_end(args);
	json_object_array_add(member(inquiry->account, "steps"), step);
	return true;
}

void explain_problem(struct inquiry *inquiry, const char *code,
		     const char *format, ...)
{
	struct json_object *problem = json_object_new_object();
	va_list args;

	json_object_string_add(problem, "code", code);
	va_start(args, format);
	add_text(problem, "text", format, args);
	va_end(args);
	json_object_object_add(inquiry->account, "problem", problem);
}

bool explain_remedy(struct inquiry *inquiry, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_text(member(inquiry->account, "problem"), "remedy", format, args);
	va_end(args);
	return false;
}

bool explain_unusable(struct inquiry *inquiry, const struct port *port)
{
	const char *fault = port->fault
				    ?: membership_port_fault(port->membership);

	explain_problem(inquiry,
			fault ? "no-kernel-interface" : "interface-down",
			port_problem(port) ? "%s carries no multicast: %s."
					   : "Hosts on %s cannot be heard: %s.",
			port->link.name, fault ?: port_problem(port));
	if (!fault)
		return explain_remedy(inquiry, "Bring %s up, with an address.",
				      port->link.name);
	if (fault == descriptor_strerror(EMFILE))
		return explain_remedy(
			inquiry,
			"Restart pimd with a higher limit, or take PIM and membership off an interface that can do without.");
	return explain_remedy(
		inquiry,
		"Remove that obstacle. If the kernel is out of interfaces, take PIM and membership off one that can do without.");
}

bool explain_routes_are_short(const struct pim *pim)
{
	return !pim_routes_left(pim) ||
	       (*pim->shortage.holder &&
		pim_age(pim, pim->shortage.time) < SHORTAGE_MEMORY);
}

bool explain_route_limit(struct inquiry *inquiry, const char *refused)
{
	const struct pim *pim = inquiry->pim;

	if (pim_routes_left(pim))
		explain_problem(
			inquiry, "over-limit",
			"The router refuses %s from %s, which has its share of the limit of %u routes.",
			refused, pim->shortage.holder, pim->config.max_routes);
	else
		explain_problem(
			inquiry, "over-limit",
			"The router has its limit of %u routes, and refuses %s.",
			pim->config.max_routes, refused);
	return explain_remedy(inquiry, "Raise it with \"%s pim route-limit\".",
			      inquiry->af);
}

bool explain_becoming_dr(struct inquiry *inquiry, const struct pim_iface *iface)
{
	const char *af = inquiry->af, *name = iface->link->name;

	if (iface->config.stand_in)
		return explain_remedy(
			inquiry,
			"Look on that router. Without PIM, %s gives way to it: configure \"%s pim\" to hold an election, or \"%s pim passive\" to ignore it.",
			name, af, af);
	if (pim_offered_priority(iface) != iface->config.dr_priority)
		return explain_remedy(
			inquiry,
			"Look on that router, or wait: %s has just come up, and offers a DR priority of 0 until its members have reported.",
			name);
	return explain_remedy(
		inquiry,
		"Look on that router, or win the election with \"%s pim drpriority\" on %s.",
		af, name);
}

static bool explain_group(struct inquiry *inquiry)
{
	if (addr_is_routable_group(inquiry->group))
		return true;
	explain_problem(inquiry, "link-local-group",
			"%s is a link-local group, which no router forwards.",
			addr_str(inquiry->group));
	return explain_remedy(inquiry, "Use a group in %s.",
			      inquiry->pim->family == AF_INET ? "239.0.0.0/8"
							      : "ff05::/16");
}

static bool explain_source(struct inquiry *inquiry)
{
	if (!addr_is_link_local(inquiry->source))
		return true;
	explain_problem(
		inquiry, "link-local-source",
		"%s is a link-local address, whose packets no router forwards.",
		addr_str(inquiry->source));
	return explain_remedy(inquiry,
			      "Bind the sender to a routable address.");
}

/* Of several, one that is sending is of most interest. */
static void choose_source(struct inquiry *inquiry)
{
	struct pim_group *group = pim_group_find(inquiry->pim, inquiry->group);
	struct pim_route *sg, *chosen = NULL;

	if (!group)
		return;
	frr_each (pim_sources, &group->sources, sg)
		if (!chosen || (chosen->flow_expiry == MSEC_NEVER &&
				sg->flow_expiry != MSEC_NEVER))
			chosen = sg;
	if (!chosen)
		return;
	inquiry->source = chosen->source;
	if (pim_sources_count(&group->sources) == 1)
		explain_step(inquiry, "source",
			     "The group's only known source is %s.",
			     addr_str(chosen->source));
	else
		explain_step(
			inquiry, "source",
			"The group has %zu known sources. This follows %s; name another to follow that.",
			pim_sources_count(&group->sources),
			addr_str(chosen->source));
}

static struct port *port_of_source(const struct inquiry *inquiry)
{
	const struct pim_route *sg = inquiry->sg;
	const struct pim_iface *iface =
		sg ? pim_iface_at(inquiry->pim, pim_source_slot(sg)) : NULL;
	struct port *port;

	if (iface && (sg->rpf->connected || pim_source_is_own(sg)))
		return port_of(iface);
	frr_each (ports, &inquiry->router->ports, port)
		if (port_is_shown(port, NULL) &&
		    link_has_subnet_of(&port->link, inquiry->source))
			return port;
	return NULL;
}

static bool is_static_alone(const struct inquiry *inquiry)
{
	if (inquiry->star || (inquiry->sg && inquiry->sg->branches))
		return false;
	return pim_has_static_route(inquiry->pim, inquiry->source,
				    inquiry->group) ||
	       pim_has_static_route(inquiry->pim, ADDR_ANY, inquiry->group);
}

/* Beside its source a router has work to do even without receivers. */
static bool inquire(struct inquiry *inquiry)
{
	struct pim *pim = inquiry->pim;

	if (addr_is_any(inquiry->source))
		choose_source(inquiry);
	inquiry->star = pim_route_find(pim, ADDR_ANY, inquiry->group);
	if (!addr_is_any(inquiry->source)) {
		inquiry->sg = pim_route_find(pim, inquiry->source,
					     inquiry->group);
		inquiry->source_port = port_of_source(inquiry);
	}

	if (!explain_group(inquiry) || !explain_source(inquiry))
		return false;
	if (is_static_alone(inquiry))
		return explain_static_route(inquiry);
	if (!explain_rp(inquiry))
		return false;
	if (inquiry->source_port)
		return explain_traffic(inquiry) && explain_first_hop(inquiry) &&
		       explain_receivers(inquiry);
	return explain_receivers(inquiry) && explain_path(inquiry) &&
	       explain_traffic(inquiry);
}

static void print_paragraph(struct vty *vty, const char *label,
			    const char *text)
{
	int indent = (int)strlen(label), width = TEXT_WIDTH - indent;

	for (; *text; label = "") {
		int length = (int)strlen(text);
		const char *space = length > width
					    ? memrchr(text, ' ', width + 1)
					    : NULL;

		if (space)
			length = (int)(space - text);
		vty_out(vty, "%*s%.*s\n", indent, label, length, text);
		text += length + (space != NULL);
	}
}

static const char *text_of(struct json_object *object, const char *key)
{
	return json_object_get_string(member(object, key));
}

static void print_account(struct vty *vty, struct json_object *account)
{
	struct json_object *steps = member(account, "steps");
	struct json_object *problem = member(account, "problem");

	for (size_t i = 0; i < json_object_array_length(steps); i++) {
		char number[32];

		snprintf(number, sizeof(number), "%2zu. ", i + 1);
		print_paragraph(vty, number,
				text_of(json_object_array_get_idx(steps, i),
					"text"));
	}
	vty_out(vty, "\n");
	if (!problem) {
		vty_out(vty, "Nothing is wrong on this router.\n");
		return;
	}
	print_paragraph(vty, "Problem: ", text_of(problem, "text"));
	print_paragraph(vty, "Remedy:  ", text_of(problem, "remedy"));
}

static bool read_address(struct vty *vty, const struct pim_family *family,
			 const char *text, struct addr *address)
{
	if (addr_parse(text, address) && addr_family(*address) == family->af)
		return true;
	vty_out(vty, "%% %s is not an %s address\n", text, family->name);
	return false;
}

static bool read_flow(struct inquiry *inquiry, struct vty *vty,
		      const char *group, const char *source)
{
	const struct pim_family *family = pim_family_named(inquiry->af);

	if (!read_address(vty, family, group, &inquiry->group) ||
	    (source && !read_address(vty, family, source, &inquiry->source)))
		return false;
	if (!addr_is_multicast(inquiry->group))
		vty_out(vty, "%% %s is not a group; the group comes first\n",
			group);
	else if (source && !addr_is_unicast(inquiry->source))
		vty_out(vty, "%% %s cannot be a source\n", source);
	else
		return true;
	return false;
}

DEFPY(show_mroute_explain, show_mroute_explain_cmd,
      "show <ip|ipv6>$af mroute [vrf NAME$vrf] explain <A.B.C.D|X:X::X:X>$group [<A.B.C.D|X:X::X:X>$source] [json$json]",
      SHOW_STR AF_STR MROUTE_STR
      "Choose the VRF\n"
      "Its name\n"
      "Why a stream does or does not pass this router\n"
      "IPv4 group\n"
      "IPv6 group\n"
      "IPv4 source\n"
      "IPv6 source\n" JSON_STR)
{
	struct inquiry inquiry = { .router = pim_router_named(af), .af = af };

	if (!read_flow(&inquiry, vty, group_str, source_str))
		return CMD_WARNING;
	if (vrf && !strcmp(vrf, "all")) {
		vty_out(vty, "%% A stream belongs to one VRF; name it\n");
		return CMD_WARNING;
	}
	inquiry.pim = inquiry.router->pim;
	inquiry.account = json_object_new_object();
	json_object_string_add(inquiry.account, "group",
			       addr_str(inquiry.group));
	json_object_object_add(inquiry.account, "steps",
			       json_object_new_array());
	json_object_boolean_add(inquiry.account, "working", inquire(&inquiry));
	json_object_string_add(inquiry.account, "source",
			       addr_str(inquiry.source));

	if (json)
		return vty_json(vty, inquiry.account);
	print_account(vty, inquiry.account);
	json_object_free(inquiry.account);
	return CMD_SUCCESS;
}

void pim_explain_init(void)
{
	install_element(VIEW_NODE, &show_mroute_explain_cmd);
}
