/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ietf-msdp (RFC 8916), ietf-key-chain (RFC 8177) and our additions. */
#ifndef MCAST_MSDPD_NORTHBOUND_NORTHBOUND_H
#define MCAST_MSDPD_NORTHBOUND_NORTHBOUND_H

#include "lib/mgmt/mgmt.h"
#include "msdpd/io/speaker.h"

#define MSDP_TYPE "ietf-msdp:msdp"
#define MSDP_PATH MGMT_PROTOCOL "/ietf-msdp:msdp"
#define MSDP_PEER_PATH MSDP_PATH "/peers/peer"
#define KEY_CHAINS_PATH "/ietf-key-chain:key-chains"
#define KEY_CHAIN_PATH KEY_CHAINS_PATH "/key-chain"
#define KEY_MD5 "ietf-key-chain:md5"

/* The containers of a key's lifetimes. */
#define KEY_SEND "send-lifetime"
#define KEY_ACCEPT "accept-lifetime"
#define KEY_BOTH "send-accept-lifetime"

/* config.c */
const struct lyd_node *msdp_nb_container(const struct lyd_node *root,
					 const char *vrf);
void msdp_nb_apply(const struct lyd_node *root);
/* Whether the leaf was given, even if at its default value. */
bool leaf_is_set(const struct lyd_node *leaf);
/* Whether the peer has a setting other than the leaves of these names. */
bool peer_has_leaves(const struct lyd_node *peer, const char *const *except);
/* How many entries of the default-peer list name it. */
size_t peer_rp_policy_count(const struct lyd_node *peer);

/* validate.c */
bool msdp_nb_validate(const struct lyd_node *root, struct mgmt_error *error);
bool key_chains_validate(const struct lyd_node *root, struct mgmt_error *error);

/* advise.c */
void msdp_nb_advise(const struct lyd_node *root);

/* state.c and actions.c */
/* The engine that a node is about; NULL while its VRF does not exist. */
struct msdp *msdp_nb_engine(const struct lyd_node *node);
extern const struct state_source msdp_nb_state[];
extern const struct mgmt_action msdp_nb_actions[];

/* keychain.c */
extern const struct state_source key_chains_state[];
void key_chains_apply(const struct lyd_node *root);
void key_chains_finish(void);

/* @direction is KEY_SEND or KEY_ACCEPT. NULL if no lifetime is given. */
const struct lyd_node *key_lifetime_node(const struct lyd_node *key,
					 const char *direction);
struct lifetime key_lifetime(const struct lyd_node *key, const char *direction);

/* The keys of a chain that TCP MD5 can use. */
struct keyring key_chain_read(const struct lyd_node *chain);
struct keyring keyring_from_password(const char *password);

#endif
