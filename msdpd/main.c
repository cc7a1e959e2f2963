// SPDX-License-Identifier: GPL-2.0-or-later
/* msdpd: the Multicast Source Discovery Protocol (RFC 3618) for FRR. */
#include <zebra.h>

#include "lib/io/daemon.h"
#include "msdpd/cli/cli.h"

/* Clear of the ports that FRR gives its own daemons. */
#define MSDPD_VTY_PORT 2639

static const struct mgmt_module key_chain_module = {
	.models =
		(const struct mgmt_model[]){
			{ "ietf-key-chain",
			  MGMT_LIST("independent-send-accept-lifetime") },
			{},
		},
	.subtrees = MGMT_LIST(KEY_CHAINS_PATH),
	.secrets = MGMT_LIST(KEY_CHAINS_PATH
			     "/key-chain/key/key-string/keystring"),
	.validate = key_chains_validate,
	.apply = key_chains_apply,
	.write = key_chain_cli_write,
	.state = key_chains_state,
};

static const struct mgmt_module msdp_module = {
	.models =
		(const struct mgmt_model[]){
			{ "ietf-msdp",
			  MGMT_LIST("filter-policy", "peer-as-verification",
				    "peer-authentication") },
			{ "frr-mcast-msdp", NULL },
			{ "frr-mcast-msdp-deviations", NULL },
			{},
		},
	.subtrees = MGMT_LIST(MSDP_PATH),
	.secrets = MGMT_LIST(MSDP_PEER_PATH "/authentication/key"),
	.scaffolding = MGMT_LIST(MSDP_PATH "/global/boundary"),
	.validate = msdp_nb_validate,
	.apply = msdp_nb_apply,
	.advise = msdp_nb_advise,
	.write_vrf = msdp_cli_write,
	.write_interface = msdp_cli_write_interface,
	.state = msdp_nb_state,
	.actions = msdp_nb_actions,
};

static void init(void)
{
	mgmt_register(&key_chain_module);
	mgmt_register(&msdp_module);
	key_chain_cli_init();
	msdp_cli_global_init();
	msdp_cli_peer_init();
	msdp_cli_shared_init();
	msdp_cli_show_init();
	msdp_cli_clear_init();
}

static void stop(void)
{
	speakers_stop();
	key_chains_finish();
}

/* For port 639. */
static zebra_capabilities_t capabilities[] = { ZCAP_BIND };

static const struct daemon msdpd = {
	.name = "msdpd",
	.log_name = "MSDP",
	.help = "Daemon for the Multicast Source Discovery Protocol.",
	.vty_port = MSDPD_VTY_PORT,
	.capabilities = capabilities,
	.capability_count = array_size(capabilities),
	/* SAs come once a minute, and so may wait for news. */
	.mrib = { .bgp_interval = SECONDS(10) },
	.init = init,
	.start = speakers_start,
	.stop = stop,
};

int main(int argc, char **argv)
{
	daemon_main(&msdpd, argc, argv);
}
