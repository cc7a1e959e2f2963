// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The `acl` commands. In the model, rules have names and an order. Where the
 * names are rising numbers they give the order, as sequence numbers would; in
 * any other ACL each line is printed with its position. Either way a line
 * means the same wherever it stands, as frr-reload.py needs.
 */
#include <zebra.h>

#include "lib/mgmt/edit.h"
#include "lib/policy/acl.h"

#include "lib/policy/acl_cli_clippy.c"

#define NOT_A_NUMBER (-1)

#define ACL_HELP                                                               \
	NO_STR "Multicast policy, as an RFC 8519 access control list\n"        \
	       "Name of the list\n"                                            \
	       "It is for IPv4\n"                                              \
	       "It is for IPv6\n"

static long long rule_number(const char *name)
{
	size_t digits = strspn(name, "0123456789");

	if (!digits || digits > 18 || name[digits])
		return NOT_A_NUMBER;
	return strtoll(name, NULL, 10);
}

/* The name is the key, and so the first child. */
static long long number_of(const struct lyd_node *rule)
{
	return rule_number(lyd_get_value(lyd_child(rule)));
}

static const struct acl_family *family_named(const char *name)
{
	for (size_t i = 0; name && i < array_size(acl_families); i++)
		if (!strcmp(name, acl_families[i].name))
			return &acl_families[i];
	return NULL;
}

static void set_family(struct edit *edit, const struct acl_family *family)
{
	const struct acl_family *old = acl_family_of(edit_find(edit, "."));

	if (family && old && family != old)
		edit_refuse(edit, "This ACL is for %s, not %s", old->name,
			    family->name);
	if (family)
		edit_set(edit, family->type, "type");
}

DEFPY_YANG(acl, acl_cmd, "[no] acl WORD$name [<ipv4|ipv6>$family]", ACL_HELP)
{
	struct edit *edit = edit_begin(vty);

	edit_at(edit, ACLS "/acl[%s]", name);
	edit_toggle(edit, !no, ".");
	if (!no)
		set_family(edit, family_named(family));
	return edit_commit(edit);
}

/* A new rule is the last, unless its number puts it before another. */
static void place_by_number(struct edit *edit, const char *name)
{
	const struct lyd_node *rule = edit_find(edit, "../ace");
	long long number = rule_number(name);
	size_t position = 0;

	/* The first rule's predecessor is the last. */
	if (!rule || number == NOT_A_NUMBER || edit_find(edit, ".") ||
	    (number_of(rule->prev) != NOT_A_NUMBER &&
	     number_of(rule->prev) < number))
		return;

	for (; rule && number_of(rule) < number; rule = tree_next(rule))
		position++;
	edit_place(edit, position);
}

static void delete_rule(struct edit *edit, const char *name)
{
	const struct lyd_node *rule = edit_find(edit, "aces/ace[%s]", name);

	if (rule && rule->prev == rule)
		edit_delete(edit, ".");
	else
		edit_delete(edit, "aces/ace[%s]", name);
}

static const struct acl_family *family_of_prefix(const char *prefix)
{
	return family_named(strchr(prefix, ':') ? "ipv6" : "ipv4");
}

static void set_matches(struct edit *edit, const struct acl_family *family,
			const char *source, const char *group)
{
	if (family->family == AF_INET) {
		edit_set(edit, source, "matches/ipv4/source-ipv4-network");
		edit_set(edit, group, "matches/ipv4/destination-ipv4-network");
	} else {
		edit_set(edit, source, "matches/ipv6/source-ipv6-network");
		edit_set(edit, group, "matches/ipv6/destination-ipv6-network");
	}
}

DEFPY_YANG(acl_rule, acl_rule_cmd,
	   "[no] acl WORD$name [<ipv4|ipv6>$family_name] rule WORD$rule"
	   " ![[position (1-4294967295)$position] <accept|drop|reject>$action"
	   " [source <A.B.C.D/M|X:X::X:X/M>$source]"
	   " [group <A.B.C.D/M|X:X::X:X/M>$group]]",
	   ACL_HELP "A rule; the first that matches decides\n"
		    "Its name, or a number that also gives its place\n"
		    "Put it at this place in the list\n"
		    "1 is the first\n"
		    "Permit what matches\n"
		    "Deny what matches\n"
		    "Deny what matches, as drop does\n"
		    "Match the source\n"
		    "IPv4 prefix\n"
		    "IPv6 prefix\n"
		    "Match the group\n"
		    "IPv4 prefix\n"
		    "IPv6 prefix\n")
{
	const char *prefix = source_str ? source_str : group_str;
	const struct acl_family *family = family_named(family_name);
	struct edit *edit = edit_begin(vty);

	edit_at(edit, ACLS "/acl[%s]", name);
	if (no) {
		delete_rule(edit, rule);
		return edit_commit(edit);
	}

	if (!family && prefix)
		family = family_of_prefix(prefix);
	set_family(edit, family);

	edit_at(edit, "aces/ace[%s]", rule);
	edit_set(edit, action, "actions/forwarding");
	edit_delete(edit, "matches");
	if (prefix)
		set_matches(edit, family, source_str, group_str);
	if (position)
		edit_place(edit, position - 1);
	else
		place_by_number(edit, rule);
	return edit_commit(edit);
}

static bool is_in_numeric_order(const struct lyd_node *acl)
{
	long long previous = NOT_A_NUMBER;

	tree_each (rule, acl, "aces/ace") {
		if (number_of(rule) <= previous)
			return false;
		previous = number_of(rule);
	}
	return true;
}

static void write_head(struct vty *vty, const struct lyd_node *acl)
{
	const struct acl_family *family = acl_family_of(acl);

	vty_out(vty, "acl %s", as_word(tree_str(acl, "name")));
	if (family)
		vty_out(vty, " %s", family->name);
}

static void write_rule(struct vty *vty, const struct lyd_node *acl,
		       const struct lyd_node *rule, size_t position)
{
	const struct acl_family *family = acl_family_of(acl);
	const char *action = tree_str(rule, "actions/forwarding");

	write_head(vty, acl);
	vty_out(vty, " rule %s", as_word(tree_str(rule, "name")));
	if (position)
		vty_out(vty, " position %zu", position);
	vty_out(vty, " %s", action + strlen(ACL_IDENTITY("")));
	if (family && tree_str(rule, family->source))
		vty_out(vty, " source %s", tree_str(rule, family->source));
	if (family && tree_str(rule, family->group))
		vty_out(vty, " group %s", tree_str(rule, family->group));
	vty_out(vty, "\n");
}

void acl_write(struct vty *vty, const struct lyd_node *root)
{
	tree_each (acl, root, ACLS "/acl") {
		bool numbered = is_in_numeric_order(acl);
		size_t position = 0;

		tree_each (rule, acl, "aces/ace") {
			position++;
			write_rule(vty, acl, rule, numbered ? 0 : position);
		}
		if (!position) {
			write_head(vty, acl);
			vty_out(vty, "\n");
		}
	}
}

void acl_install_commands(void)
{
	install_element(CONFIG_NODE, &acl_cmd);
	install_element(CONFIG_NODE, &acl_rule_cmd);
}
