// SPDX-License-Identifier: GPL-2.0-or-later
/* pimd: PIM-SM, IGMP and MLD, for IPv4 and IPv6. */
#include <zebra.h>

#include "lib/io/daemon.h"
#include "pimd-ext/cli/pim.h"
#include "pimd-ext/cli/membership.h"
#include "pimd-ext/io/router.h"
#include "pimd-ext/northbound/pim.h"

static zebra_capabilities_t capabilities[] = { ZCAP_NET_ADMIN, ZCAP_NET_RAW };

static void init(void)
{
	pim_northbound_init();
	pim_cli_init();
	membership_northbound_init();
	membership_cli_init();
}

static const struct daemon pimd = {
	.name = "pimd",
	.log_name = "PIM",
	.help = "Multicast routing: PIM-SM, IGMP and MLD, for IPv4 and IPv6.",
	.vty_port = 2611,
	.capabilities = capabilities,
	.capability_count = array_size(capabilities),
	.mrib = { .ipv6 = true, .bgp_interval = SECONDS(1) },
	.init = init,
	.start = routers_start,
	.stop = routers_stop,
	.restart_obstacle = routers_restart_obstacle,
	.leave = routers_leave,
};

int main(int argc, char **argv)
{
	daemon_main(&pimd, argc, argv);
}
