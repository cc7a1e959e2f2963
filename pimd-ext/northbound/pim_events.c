// SPDX-License-Identifier: GPL-2.0-or-later
/* The PIM engine's events as the notifications of RFC 9128. */
#include "pimd-ext/northbound/pim.h"

#include "pimd-ext/io/debug.h"

static struct lyd_node *begin(const char *path, const char *type)
{
	struct lyd_node *node = notification_begin(path);

	state_str(node, "event-type", type);
	return node;
}

static void notify_interface(const struct router *router,
			     const struct pim_event *event, const char *type)
{
	const struct pim_iface *iface = event->iface;
	struct lyd_node *node = begin("/ietf-pim-base:pim-interface-event",
				      type);

	if (debugging(router->family, DEBUG_EVENTS))
		zlog_debug("PIM on %s: %s, the DR is %s", iface->link->name,
			   type, addr_str_in(router->family, iface->dr));
	state_str(node, "interface-ref", iface->link->name);
	pim_state_addresses(node, iface);
	notification_send(node);
}

static void notify_neighbor(const struct router *router,
			    const struct pim_event *event, const char *type)
{
	static struct ratelimit limit;
	const struct pim *pim = router->pim;
	struct lyd_node *node = begin("/ietf-pim-base:pim-neighbor-event",
				      type);

	/* Other notifications must not crowd these out of the log. */
	if (debugging(router->family, DEBUG_EVENTS) ||
	    ratelimit_allows(&limit, timer_now(pim->timers)))
		zlog_info("PIM neighbor %s on %s is %s",
			  addr_str(event->neighbor->address),
			  event->iface->link->name, type);
	state_str(node, "interface-ref", event->iface->link->name);
	state_str(node, "interface-af-ref", pim_family(pim->family)->identity);
	state_addr(node, PIM_PATH(pim->family, "neighbor-", "-ref"),
		   event->neighbor->address);
	pim_state_up_time(node, pim, event->neighbor->since);
	notification_send(node);
}

static void notify_rp(const struct router *router,
		      const struct pim_event *event, const char *type)
{
	struct lyd_node *node = begin("/ietf-pim-rp:pim-rp-event", type);
	const struct pim_static_rp *mapping = event->mapping;
	struct addr group = event->group;
	bool ssm = !mapping && pim_is_ssm(router->pim, group);

	if (debugging(router->family, DEBUG_EVENTS))
		zlog_debug("PIM RP %s: %s", addr_str(event->rp), type);
	/* The model has a group where a range is meant: give its first. */
	if (mapping && !mapping->policy)
		group = addr_from_prefix(&mapping->range);
	/* The reference can only be to the default VRF's instance. */
	if (router->vrf == live_vrf_default())
		state_str(node, "instance-af-ref",
			  pim_family(router->family)->identity);
	else
		state_str(node, "vrf", router->vrf->name);
	state_addr(node, "group", group);
	state_addr(node, "rp-address", event->rp);
	state_bool(node, "is-rpt", event->type != PIM_EVENT_INVALID_REGISTER);
	state_str(node, "mode",
		  ssm ? "ietf-pim-base:pim-ssm" : "ietf-pim-base:pim-asm");
	state_addr(node, "message-origin", event->sender);
	notification_send(node);
}

static const struct {
	void (*notify)(const struct router *router,
		       const struct pim_event *event, const char *type);
	const char *type;
} notifications[] = {
	[PIM_EVENT_INTERFACE_UP] = { notify_interface, "up" },
	[PIM_EVENT_INTERFACE_DOWN] = { notify_interface, "down" },
	[PIM_EVENT_NEW_DR] = { notify_interface, "new-dr" },
	[PIM_EVENT_NEIGHBOR_UP] = { notify_neighbor, "up" },
	[PIM_EVENT_NEIGHBOR_DOWN] = { notify_neighbor, "down" },
	[PIM_EVENT_MAPPING_CREATED] = { notify_rp, "mapping-created" },
	[PIM_EVENT_MAPPING_DELETED] = { notify_rp, "mapping-deleted" },
	[PIM_EVENT_INVALID_JOIN] = { notify_rp, "invalid-jp" },
	[PIM_EVENT_INVALID_REGISTER] = { notify_rp, "invalid-register" },
};

void pim_report_event(struct router *router, const struct pim_event *event)
{
	assert(event->type < array_size(notifications));

	/* An interface that only serves members is none of the model's. */
	if (notifications[event->type].notify == notify_interface &&
	    !port_of(event->iface)->pim_enabled)
		return;
	notifications[event->type].notify(router, event,
					  notifications[event->type].type);
}
