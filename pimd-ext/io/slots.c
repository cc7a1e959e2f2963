// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/libfrr.h>

#include "lib/io/loop.h"
#include "lib/mgmt/mgmt.h"
#include "pimd-ext/io/port.h"

#define CLAIM_TIME SECONDS(120)

#define claims_each(router, claim)                                             \
	for (struct claim * (claim) = (router)->slots.claims;                  \
	     (claim) < (router)->slots.claims + KERNEL_SLOTS; (claim)++)

static bool stands(const struct claim *claim)
{
	return timer_now(loop_timers()) < claim->expiry;
}

static struct claim *find_claim(struct router *router, const char *name)
{
	claims_each (router, claim)
		if (stands(claim) && strmatch(claim->name, name))
			return claim;
	return NULL;
}

static void stake_claim(struct router *router, const char *name)
{
	struct claim *place = find_claim(router, name);

	claims_each (router, claim)
		if (!place && !stands(claim))
			place = claim;
	if (!place)
		return;
	strlcpy(place->name, name, sizeof(place->name));
	place->expiry = timer_now(loop_timers()) + CLAIM_TIME;
}

struct port *slots_usurper(const struct port *port)
{
	struct router *router = port->router;
	struct port *other, *latest = NULL;

	if (!find_claim(router, port->link.name))
		return NULL;
	frr_each (ports, &router->ports, other)
		if (other->link.up && !find_claim(router, other->link.name) &&
		    (!latest || other->pim->since >= latest->pim->since))
			latest = other;
	return latest;
}

static size_t count_wanted(struct router *router)
{
	struct port *port;
	size_t count = 0;

	frr_each (ports, &router->ports, port)
		count += port_is_in_use(port);
	return count;
}

static void name_file(const struct router *router, char path[PATH_MAX])
{
	snprintfrr(path, PATH_MAX, "%s/pimd.slots.%s.%u", frr_vtydir,
		   family2str(router->family), router->vrf->table);
}

/* Claims come first, since a reader takes only as many names as have room. */
static void write_names(struct router *router, FILE *file)
{
	struct port *port;

	claims_each (router, claim)
		if (stands(claim))
			(void)fprintf(file, "%s\n", claim->name);
	frr_each (ports, &router->ports, port)
		if (port->link.up && !find_claim(router, port->link.name))
			(void)fprintf(file, "%s\n", port->link.name);
}

static void save(struct timer *timer)
{
	struct router *router = container_of(timer, struct router, slots.save);
	char path[PATH_MAX];
	FILE *file;

	claims_each (router, claim)
		if (stands(claim))
			timer_start_by(loop_timers(), timer, claim->expiry,
				       save);
	name_file(router, path);
	if (count_wanted(router) <= KERNEL_SLOTS) {
		/* While claims stand, the configuration may be on its way. */
		if (!timer_running(timer))
			unlink(path);
		return;
	}
	file = fopen(path, "we");
	if (file)
		write_names(router, file);
	if (!file || fclose(file))
		zlog_warn("Cannot write %s: %s", path, safe_strerror(errno));
}

void slots_changed(struct router *router)
{
	timer_start(loop_timers(), &router->slots.save, 0, save);
}

void slots_vacated(const struct port *port, bool for_good)
{
	struct claim *claim = find_claim(port->router, port->link.name);

	if (!for_good)
		stake_claim(port->router, port->link.name);
	else if (claim)
		claim->expiry = 0;
	slots_changed(port->router);
}

void slots_start(struct router *router)
{
	char path[PATH_MAX], line[IFNAMSIZ + 1];
	FILE *file;

	name_file(router, path);
	file = fopen(path, "re");
	if (!file)
		return;
	while (fgets(line, sizeof(line), file)) {
		line[strcspn(line, "\n")] = '\0';
		stake_claim(router, line);
	}
	(void)fclose(file);
	slots_changed(router);
}

void slots_stop(struct router *router)
{
	timer_stop(loop_timers(), &router->slots.save);
}

void slots_advise(struct router *router)
{
	const char *family = family2str(router->family);
	struct port *port;

	if (count_wanted(router) <= KERNEL_SLOTS)
		return;
	mgmt_warn(
		NULL,
		"%s multicast is enabled on more interfaces in VRF %s than the %d that Linux has slots for",
		family, router->vrf->name, KERNEL_SLOTS);
	frr_each (ports, &router->ports, port)
		if (port->fault == kernel_is_full)
			mgmt_warn(
				NULL,
				"%s routes no %s multicast until one of the %d slots is free",
				port->link.name, family, KERNEL_SLOTS);
}
