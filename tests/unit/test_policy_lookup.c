// SPDX-License-Identifier: GPL-2.0-or-later
/* Policies, from commands and documents to their verdicts. */
#include <zebra.h>

#include "lib/policy/lookup.h"
#include "tests/unit/mgmt_fixture.h"

#define ACL(members) "{'ietf-access-control-list:acls': {'acl': [" members "]}}"
#define RULE(type, members)                                                    \
	"{'name': 'p', 'type': '" type "-acl-type', 'aces': {'ace':"           \
	" [{'name': 'r', " members "}]}}"
#define ACCEPT "'actions': {'forwarding': 'accept'}"

static const struct policy *policies[2];
static bool edited;

static void apply(const struct lyd_node *root)
{
	policies[0] = policy_lookup("p", AF_INET);
	policies[1] = policy_lookup("p", AF_INET6);
	edited = policy_was_edited(policies[0]);
}

static struct addr parse(const char *text)
{
	struct addr addr;

	assert_true(addr_parse(text, &addr));
	return addr;
}

static bool permits(const char *source, const char *group)
{
	return policy_permits_group(policies[strchr(group, ':') != NULL],
				    parse(source), parse(group));
}

static void an_acl_matches_source_and_group(void **state)
{
	assert_true(type("acl p rule 20 accept group 239.0.0.0/8\n"
			 "acl p rule 9 reject source 10.1.0.0/16"
			 " group 239.1.0.0/16"));
	assert_true(permits("10.2.0.1", "239.1.1.1"));
	assert_true(permits("10.1.0.1", "239.2.1.1"));
	assert_true(permits("*", "239.1.1.1"));
	assert_false(permits("10.1.0.1", "239.1.1.1"));
	assert_false(permits("10.2.0.1", "238.1.1.1"));
	assert_true(policy_is_missing(policies[1]));

	assert_true(type("no acl p\nacl p rule 1 accept group FF3E::/16"));
	assert_true(permits("2001:db8::1", "ff3e::1"));
	assert_false(permits("2001:db8::1", "ff35::1"));

	assert_true(type("no acl p\nacl p rule all accept"));
	assert_true(permits("*", "239.1.1.1") && permits("*", "ff0e::1"));
}

static void a_prefix_list_goes_by_sequence(void **state)
{
	assert_true(type("ip prefix-list p seq 20 permit any\n"
			 "ip prefix-list p seq 10 deny 239.0.0.0/8 le 24\n"
			 "ipv6 prefix-list p permit ff0e::/16"));
	assert_false(permits("*", "239.1.1.1"));
	assert_true(permits("*", "238.1.1.1"));
	assert_true(permits("*", "ff0e::1"));
	assert_false(permits("*", "ff05::1"));
}

static void access_lists_of_every_style_match(void **state)
{
	assert_true(type(
		"access-list p seq 1 permit 225.0.0.0/8 exact-match\n"
		"access-list p seq 2 permit 226.0.0.0/8\n"
		"access-list p seq 3 permit 227.0.0.1 0.255.255.0\n"
		"access-list p seq 4 permit host 228.0.0.1\n"
		"access-list p seq 5 permit ip host 10.0.0.1 229.0.0.0 0.0.0.255\n"
		"access-list p seq 6 permit ip 10.9.0.0 0.0.255.255 any\n"
		"access-list p seq 7 permit ip any host 230.0.0.1\n"
		"ipv6 access-list p seq 1 permit ff0e::1/128 exact-match"));
	assert_false(permits("*", "225.0.0.0"));
	assert_true(permits("*", "226.1.2.3"));
	assert_true(permits("*", "227.7.7.1"));
	assert_false(permits("*", "227.7.7.2"));
	assert_true(permits("*", "228.0.0.1"));
	assert_false(permits("*", "228.0.0.2"));
	assert_true(permits("10.0.0.1", "229.0.0.9"));
	assert_false(permits("10.0.0.2", "229.0.0.9"));
	assert_true(permits("10.9.1.1", "231.0.0.1"));
	assert_true(permits("*", "230.0.0.1"));
	assert_true(permits("*", "ff0e::1"));
	assert_false(permits("*", "ff0e::2"));
}

static void one_name_has_an_order_of_meanings(void **state)
{
	assert_true(type("ip prefix-list p permit 225.0.0.0/8\n"
			 "access-list p permit 226.0.0.0/8"));
	assert_true(permits("*", "226.0.0.1") && !permits("*", "225.0.0.1"));
	assert_true(
		policy_permits_group(policy_lookup_prefix_list("p", AF_INET),
				     ADDR_ANY, parse("225.0.0.1")));
	assert_true(type("acl p rule 1 accept group 227.0.0.0/8"));
	assert_true(permits("*", "227.0.0.1") && !permits("*", "226.0.0.1"));
}

static void edits_are_applied_in_place(void **state)
{
	const struct policy *policy;

	assert_true(type("tag a"));
	policy = policies[0];
	assert_true(policy_is_missing(policy));
	assert_false(permits("*", "239.1.1.1"));

	assert_true(type("ip prefix-list p seq 5 permit any"));
	assert_true(edited && permits("*", "239.1.1.1"));
	assert_true(type("ip prefix-list other seq 5 permit any"));
	assert_false(edited);
	assert_true(type("no ip prefix-list p seq 5"));
	assert_true(edited && policy_is_missing(policy));
	assert_false(permits("*", "239.1.1.1"));

	assert_ptr_equal(policies[0], policy);
	assert_null(policy_lookup(NULL, AF_INET));
}

static void what_cannot_apply_is_refused(void **state)
{
	assert_false(commit_json(
		ACL(RULE("ipv4", "'matches': {'ipv4': {'ttl': 5}}, " ACCEPT))));
	assert_contains(output, "networks only, not ttl");
	assert_false(
		commit_json(ACL(RULE("ipv4", "'actions': {'forwarding': 'drop',"
					     " 'logging': 'log-syslog'}"))));
	assert_contains(output, "cannot log");
	assert_false(
		commit_json(ACL("{'name': 'q', 'type': 'ipv6-acl-type'}," RULE(
			"ipv4", "'matches': {'ipv6': {'source-ipv6-network':"
				" '::/0'}}, " ACCEPT))));
	assert_contains(output, "ipv6 match needs an ACL of that type");

	assert_false(
		type("acl p rule 1 drop source 10.0.0.0/8 group ff00::/8"));
	assert_true(type("acl p ipv4"));
	assert_false(type("acl p rule 1 drop group ff00::/8"));
	assert_contains(output, "is for ipv4, not ipv6");
	assert_string_equal(running_config_text(), "acl p ipv4\n");
}

static void rules_keep_their_order_in_print(void **state)
{
	assert_true(type("acl p rule 10 drop\nacl p rule 30 accept\n"
			 "acl p rule 20 drop\nacl p rule 10 accept"));
	assert_string_equal(running_config_text(),
			    "acl p rule 10 accept\nacl p rule 20 drop\n"
			    "acl p rule 30 accept\n");
	assert_true(type("acl p rule 30 position 1 accept\nno acl p rule 20\n"
			 "acl p rule rest drop"));
	assert_string_equal(running_config_text(),
			    "acl p rule 30 position 1 accept\n"
			    "acl p rule 10 position 2 accept\n"
			    "acl p rule rest position 3 drop\n");
}

/* Returns a new random ACL as printed. */
static char *random_acl(unsigned int *seed)
{
	static const char *const names[] = { "1", "2", "10", "20", "a", "b" };
	char line[128];

	assert_true(commit_json("{}"));
	for (int count = rand_r(seed) % 6; count; count--) {
		snprintf(line, sizeof(line), "acl p rule %s %s accept %s",
			 names[rand_r(seed) % array_size(names)],
			 rand_r(seed) % 3 ? "" : "position 1",
			 rand_r(seed) % 4 ? "" : "group 239.0.0.0/8");
		assert_true(type(line));
	}
	return strdup(running_config_text());
}

/* Types each line of @lines that @others lacks. */
static void type_difference(const char *prefix, const char *lines,
			    const char *others)
{
	char line[128];

	for (size_t length; *lines; lines += length) {
		length = strcspn(lines, "\n") + 1;
		snprintf(line, sizeof(line), "%s%.*s", prefix, (int)length,
			 lines);
		if (!strstr(others, line + strlen(prefix)))
			assert_true(type(line));
	}
}

/* As frr-reload.py does it: removals, then additions. */
static void reloading_equals_starting_afresh(void **state)
{
	unsigned int seed = 8519;

	for (int round = 0; round < 60; round++) {
		char *wanted = random_acl(&seed);
		char *present = random_acl(&seed);

		type_difference("no ", present, wanted);
		type_difference("", wanted, present);
		assert_string_equal(running_config_text(), wanted);
		free(wanted);
		free(present);
	}
}

int main(void)
{
	static const struct mgmt_module module = { .apply = apply };
	const struct CMUnitTest tests[] = {
		mgmt_test(an_acl_matches_source_and_group),
		mgmt_test(a_prefix_list_goes_by_sequence),
		mgmt_test(access_lists_of_every_style_match),
		mgmt_test(one_name_has_an_order_of_meanings),
		mgmt_test(edits_are_applied_in_place),
		mgmt_test(what_cannot_apply_is_refused),
		mgmt_test(rules_keep_their_order_in_print),
		mgmt_test(reloading_equals_starting_afresh),
	};

	fixture_start(&module);
	return cmocka_run_group_tests(tests, NULL, fixture_stop);
}
