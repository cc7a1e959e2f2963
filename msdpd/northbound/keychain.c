// SPDX-License-Identifier: GPL-2.0-or-later
/* Key chains (RFC 8177): their keys for TCP MD5, and their state. */
#include <zebra.h>

#include <lib/log.h>

#include "lib/io/loop.h"
#include "msdpd/northbound/northbound.h"

DEFINE_MTYPE_STATIC(MCAST, KEY_CHAIN, "Key chain history");

/* A chain as it was after the last commit, and when it became so. */
struct history {
	struct lyd_node *copy;
	msec_t modified;
};

static struct history *histories;
static size_t history_count;

static int64_t time_of(const struct lyd_node *leaf)
{
	time_t time = 0;

	ly_time_str2time(lyd_get_value(leaf), &time, NULL);
	return time;
}

const struct lyd_node *key_lifetime_node(const struct lyd_node *key,
					 const char *direction)
{
	const struct lyd_node *lifetime = tree_find(key, "lifetime");
	const struct lyd_node *both = tree_find(lifetime, KEY_BOTH);
	const struct lyd_node *own = tree_find(lifetime, direction, NULL);

	if (both && !tree_is_empty(both))
		return both;
	return own && !tree_is_empty(own) ? own : NULL;
}

struct lifetime key_lifetime(const struct lyd_node *key, const char *direction)
{
	const struct lyd_node *node = key_lifetime_node(key, direction);
	const struct lyd_node *start = tree_find(node, "start-date-time");
	const struct lyd_node *end = tree_find(node, "end-date-time");
	int64_t duration = tree_uint(node, "duration", 0);
	struct lifetime lifetime = LIFETIME_ALWAYS;

	if (start)
		lifetime.start = time_of(start);
	if (end)
		lifetime.end = time_of(end);
	else if (duration)
		lifetime.end = lifetime.start + duration;
	return lifetime;
}

static struct secret secret_from(const char *text)
{
	struct secret secret = { .length = strlen(text) };

	memcpy(secret.bytes, text, secret.length);
	return secret;
}

struct keyring keyring_from_password(const char *password)
{
	struct timed_key *key = XCALLOC(MTYPE_MSDP_SETTINGS, sizeof(*key));

	key->secret = secret_from(password);
	key->send = key->accept = LIFETIME_ALWAYS;
	return (struct keyring){ key, 1 };
}

struct keyring key_chain_read(const struct lyd_node *chain)
{
	struct keyring ring = {
		.keys = XCALLOC(MTYPE_MSDP_SETTINGS, (tree_count(chain, "key") +
						      1) * sizeof(*ring.keys)),
	};

	tree_each (key, chain, "key") {
		const char *text = tree_str(key, "key-string/keystring");

		if (!text ||
		    strcmp(tree_str(key, "crypto-algorithm"), KEY_MD5) != 0)
			continue;
		if (strlen(text) > SECRET_MAX) {
			mgmt_warn(
				key,
				"MSDP cannot use key %s of chain %s: a TCP MD5 key has at most %d bytes",
				tree_str(key, "key-id"),
				tree_str(chain, "name"), SECRET_MAX);
			continue;
		}
		ring.keys[ring.count++] = (struct timed_key){
			.id = tree_uint(key, "key-id", 0),
			.secret = secret_from(text),
			.send = key_lifetime(key, KEY_SEND),
			.accept = key_lifetime(key, KEY_ACCEPT),
		};
	}
	return ring;
}

/* State */

static const struct history *history_of(const struct lyd_node *chain)
{
	for (size_t i = 0; i < history_count; i++)
		if (!lyd_compare_single(histories[i].copy, chain, 0))
			return &histories[i];
	return NULL;
}

void key_chains_finish(void)
{
	while (history_count)
		lyd_free_tree(histories[--history_count].copy);
	XFREE(MTYPE_KEY_CHAIN, histories);
}

void key_chains_apply(const struct lyd_node *root)
{
	struct history *next =
		XCALLOC(MTYPE_KEY_CHAIN,
			(tree_count(root, KEY_CHAIN_PATH) + 1) * sizeof(*next));
	size_t count = 0;

	tree_each (chain, root, KEY_CHAIN_PATH) {
		const struct history *last = history_of(chain);
		bool same = last &&
			    !lyd_compare_single(last->copy, chain,
						LYD_COMPARE_FULL_RECURSION);

		next[count].modified = same ? last->modified
					    : timer_now(loop_timers());
		if (!lyd_dup_single(chain, NULL, LYD_DUP_RECURSIVE,
				    &next[count].copy))
			count++;
	}
	key_chains_finish();
	histories = next;
	history_count = count;
}

static void fill_chain(struct lyd_node *chain)
{
	const struct history *history = history_of(chain);

	if (history)
		state_date(chain, "last-modified-timestamp",
			   timer_now(loop_timers()) - history->modified);
}

static void fill_key(struct lyd_node *node)
{
	const struct lyd_node *key =
		tree_find(mgmt_running(), KEY_CHAIN_PATH "[%s]/key[%s]",
			  tree_str(node, "../name"), tree_str(node, "key-id"));

	state_bool(node, "send-lifetime-active",
		   lifetime_covers(key_lifetime(key, KEY_SEND), time(NULL)));
	state_bool(node, "accept-lifetime-active",
		   lifetime_covers(key_lifetime(key, KEY_ACCEPT), time(NULL)));
}

const struct state_source key_chains_state[] = {
	{ .parent = KEY_CHAIN_PATH, .fill = fill_chain },
	{ .parent = KEY_CHAIN_PATH "/key", .fill = fill_key },
	{},
};
