// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * FRR's `key chain` commands, on the ietf-key-chain tree. vtysh has them
 * already and merges what the daemons print, so the lines must match libfrr's
 * to the letter. Times are local, as there.
 */
#include <zebra.h>

#include "msdpd/cli/cli.h"

#define ALGORITHM_PREFIX "ietf-key-chain:"

#define ID_SIZE 16

/* The years that FRR's lifetimes can name. */
#define FIRST_YEAR 1993
#define LAST_YEAR 2035

#define DATE "HH:MM:SS <(1-31) MONTH|MONTH (1-31)> (1993-2035)"
#define DATE_WORDS 4
#define DATE_HELP "Time\nDay\nMonth\nMonth\nDay\nYear\n"
#define LIFETIME_HELP "When the key may be sent\nWhen it is accepted\n"
#define BOTH_HELP "When it is both sent and accepted\n"
#define END_HELP "It never ends\nIt ends after a while\nSeconds\n"

/*
 * The vty's block is named by the last key entered, if any, a space, and the
 * chain. That comes last since its name may have spaces.
 */
static const char *chain_name(const struct vty *vty)
{
	return strchr(edit_interface(vty), ' ') + 1;
}

static void enter(struct vty *vty, const char *chain, const char *id)
{
	char block[XPATH_MAXLEN];

	snprintf(block, sizeof(block), "%s %s", id, chain);
	strlcpy(vty->xpath[0], block, XPATH_MAXLEN);
	vty->node = *id ? KEYCHAIN_KEY_NODE : KEYCHAIN_NODE;
}

static struct edit *chain_edit_begin(struct vty *vty)
{
	struct edit *edit = edit_begin(vty);

	edit_at(edit, KEY_CHAIN_PATH "[%s]", chain_name(vty));
	return edit;
}

static struct edit *key_edit_begin(struct vty *vty)
{
	struct edit *edit = chain_edit_begin(vty);
	char id[ID_SIZE];

	strlcpy(id, edit_interface(vty), chain_name(vty) - edit_interface(vty));
	if (!edit_find(edit, "key[%s]", id))
		edit_refuse(edit, "The key has been deleted");
	edit_at(edit, "key[%s]", id);
	return edit;
}

DEFUN_YANG_NOSH(key_chain, key_chain_cmd, "key chain WORD",
		"Keys\n" "A chain of keys\n" "Its name\n")
{
	struct edit *edit;
	int result = CMD_SUCCESS;

	/* frr-reload.py removes a chain, then enters it to remove its keys. */
	if (!edit_is_undoing(vty)) {
		edit = edit_begin(vty);
		if (strlen(argv[2]->arg) >= XPATH_MAXLEN - ID_SIZE)
			edit_refuse(edit, "The name is too long");
		edit_create(edit, KEY_CHAIN_PATH "[%s]", argv[2]->arg);
		result = edit_commit(edit);
	}
	if (result == CMD_SUCCESS)
		enter(vty, argv[2]->arg, "");
	return result;
}

DEFUN_YANG_NOSH(no_key_chain, no_key_chain_cmd, "no key chain WORD",
		NO_STR "Keys\n" "A chain of keys\n" "Its name\n")
{
	struct edit *edit = edit_begin(vty);

	edit_delete(edit, KEY_CHAIN_PATH "[%s]", argv[3]->arg);
	return edit_commit(edit);
}

DEFUN_YANG(key_chain_description, key_chain_description_cmd,
	   "[no] description LINE...",
	   NO_STR "Describe the chain\n" "The text\n")
{
	struct edit *edit = chain_edit_begin(vty);
	char *text = strcmp(argv[0]->text, "no")
			     ? word_decode(argv_concat(argv, argc, 1))
			     : NULL;

	edit_set(edit, text, "description");
	XFREE(MTYPE_TMP, text);
	return edit_commit(edit);
}

ALIAS_YANG(key_chain_description, no_key_chain_description_cmd,
	   "no description", NO_STR "Describe the chain\n")

DEFUN_YANG_NOSH(key, key_cmd, "key (0-2147483647)", "A key\n" "Its ID\n")
{
	struct edit *edit = chain_edit_begin(vty);
	char id[ID_SIZE];
	int result;

	snprintf(id, sizeof(id), "%ld", strtol(argv[1]->arg, NULL, 10));
	if (!edit_find(edit, "key[%s]", id))
		edit_set(edit, KEY_MD5, "key[%s]/crypto-algorithm", id);
	result = edit_commit(edit);
	if (result == CMD_SUCCESS)
		enter(vty, chain_name(vty), id);
	return result;
}

DEFUN_YANG_NOSH(no_key, no_key_cmd, "no key (0-2147483647)",
		NO_STR "A key\n" "Its ID\n")
{
	struct edit *edit = chain_edit_begin(vty);

	edit_delete(edit, "key[%s]", argv[2]->arg);
	return edit_commit(edit);
}

DEFUN_YANG_NOSH(key_string, key_string_cmd, "[no] key-string ![LINE]",
		NO_STR "The key's secret\n" "The text\n")
{
	struct edit *edit = key_edit_begin(vty);

	edit_set(edit, strcmp(argv[0]->text, "no") ? argv[1]->arg : NULL,
		 "key-string/keystring");
	return edit_commit(edit);
}

DEFUN_YANG_NOSH(key_algorithm, key_algorithm_cmd,
		"[no] cryptographic-algorithm ![<md5|hmac-sha-1|hmac-sha-256|hmac-sha-384|hmac-sha-512>]",
		NO_STR "The key's algorithm\n" "The only one that MSDP uses\n"
		"HMAC-SHA-1\n" "HMAC-SHA-256\n" "HMAC-SHA-384\n" "HMAC-SHA-512\n")
{
	struct edit *edit = key_edit_begin(vty);
	char identity[64];

	snprintf(identity, sizeof(identity), ALGORITHM_PREFIX "%s",
		 strcmp(argv[0]->text, "no") ? argv[1]->text : "md5");
	edit_set(edit, identity, "crypto-algorithm");
	return edit_commit(edit);
}

/* Lifetimes */

/* The content of a lifetime container. All zeroes is none. */
struct span {
	bool always;
	const char *start;
	/* At most one of these. */
	bool endless;
	const char *duration;
	const char *end;
};

static struct span span_of(const struct lyd_node *node)
{
	return (struct span){
		.always = tree_bool(node, "always", false),
		.start = tree_str(node, "start-date-time"),
		.endless = tree_bool(node, "no-end-time", false),
		.duration = tree_str(node, "duration"),
		.end = tree_str(node, "end-date-time"),
	};
}

static void set_span(struct edit *edit, const char *container, struct span span)
{
	edit_at(edit, container, NULL);
	edit_toggle(edit, span.always, "always");
	edit_set(edit, span.start, "start-date-time");
	edit_toggle(edit, span.endless, "no-end-time");
	edit_set(edit, span.duration, "duration");
	edit_set(edit, span.end, "end-date-time");
	edit_at(edit, "..");
}

/*
 * Each keyword is the name of a container. When one direction is set, the
 * other keeps its lifetime, even if the two were given as one.
 */
static int set_lifetime(struct edit *edit, const char *keyword,
			struct span span)
{
	const char *other = strcmp(keyword, KEY_SEND) ? KEY_SEND : KEY_ACCEPT;
	struct span kept =
		span_of(key_lifetime_node(edit_find(edit, "."), other));

	edit_at(edit, "lifetime");
	if (strcmp(keyword, KEY_BOTH) != 0) {
		edit_delete(edit, KEY_BOTH);
		set_span(edit, other, kept);
	} else if (span.always || span.start) {
		edit_delete(edit, KEY_SEND);
		edit_delete(edit, KEY_ACCEPT);
	}
	set_span(edit, keyword, span);
	return edit_commit(edit);
}

static int month_number(const char *word)
{
	static const char *const names[] = {
		"January",   "February", "March",    "April",
		"May",	     "June",	 "July",     "August",
		"September", "October",	 "November", "December",
	};

	for (size_t i = 0; strlen(word) >= 3 && i < array_size(names); i++)
		if (!strncasecmp(word, names[i], strlen(word)))
			return i;
	return -1;
}

/* From the words of DATE to a date-and-time in @text. */
static const char *parse_date(struct edit *edit, struct cmd_token **words,
			      char text[32])
{
	bool day_first = words[1]->type == RANGE_TKN;
	struct tm tm = { .tm_isdst = -1 };
	const char *rest = strptime(words[0]->arg, "%T", &tm);
	int month = month_number(words[day_first ? 2 : 1]->arg);
	time_t time;

	tm.tm_mday = strtol(words[day_first ? 1 : 2]->arg, NULL, 10);
	tm.tm_mon = month;
	tm.tm_year = strtol(words[3]->arg, NULL, 10) - 1900;
	time = mktime(&tm);
	if (!rest || *rest || tm.tm_mon != month)
		edit_refuse(edit, "There is no such time as %s %s %s %s",
			    words[0]->arg, words[1]->arg, words[2]->arg,
			    words[3]->arg);
	strftime(text, 32, "%FT%TZ", gmtime_r(&time, &tm));
	return text;
}

DEFUN_YANG_NOSH(key_lifetime_local, key_lifetime_local_cmd,
		"<send-lifetime|accept-lifetime> " DATE
		" <infinite|duration (1-2147483646)|" DATE ">",
		LIFETIME_HELP DATE_HELP END_HELP DATE_HELP)
{
	struct edit *edit = key_edit_begin(vty);
	struct cmd_token **ending = argv + 1 + DATE_WORDS;
	char start[32], end[32];
	struct span span = { .start = parse_date(edit, argv + 1, start) };

	if (argc == 1 + 2 * DATE_WORDS)
		span.end = parse_date(edit, ending, end);
	else if (!strcmp(ending[0]->text, "duration"))
		span.duration = ending[1]->arg;
	else
		span.endless = true;
	return set_lifetime(edit, argv[0]->text, span);
}

/* For all that the model allows and FRR's commands cannot say. */
DEFUN_YANG(key_lifetime_rfc3339, key_lifetime_rfc3339_cmd,
	   "<send-lifetime|accept-lifetime|send-accept-lifetime> <always|from DATE [<infinite|duration (1-2147483646)|until DATE>]>",
	   LIFETIME_HELP BOTH_HELP "At any time\n" "Give times as in RFC 3339\n"
	   "Such as 2040-01-31T00:00:00Z\n" END_HELP
	   "It ends at a time\n" "Such as 2041-01-31T00:00:00Z\n")
{
	const char *ending = argc > 3 ? argv[3]->text : "";
	struct span span = {
		.always = argc == 2,
		.start = argc > 2 ? argv[2]->arg : NULL,
		.endless = !strcmp(ending, "infinite"),
		.duration = !strcmp(ending, "duration") ? argv[4]->arg : NULL,
		.end = !strcmp(ending, "until") ? argv[4]->arg : NULL,
	};

	return set_lifetime(key_edit_begin(vty), argv[0]->text, span);
}

DEFUN_YANG_NOSH(no_key_lifetime, no_key_lifetime_cmd,
		"no <send-lifetime|accept-lifetime>", NO_STR LIFETIME_HELP)
{
	return set_lifetime(key_edit_begin(vty), argv[1]->text,
			    (struct span){});
}

/* FRR takes `no` only with the keyword alone. */
DEFUN_YANG(no_key_lifetime_line, no_key_lifetime_line_cmd,
	   "no <send-lifetime|accept-lifetime|send-accept-lifetime> LINE...",
	   NO_STR LIFETIME_HELP BOTH_HELP "The lifetime\n")
{
	return no_key_lifetime(self, vty, argc, argv);
}

/* Writing */

/* False unless FRR's form of it reads back as the same time. */
static bool format_date(const char *date, char text[32])
{
	struct tm tm, again;
	time_t time;

	if (strchr(date, '.') || ly_time_str2time(date, &time, NULL) ||
	    !localtime_r(&time, &tm))
		return false;
	again = tm;
	again.tm_isdst = -1;
	return tm.tm_year + 1900 >= FIRST_YEAR &&
	       tm.tm_year + 1900 <= LAST_YEAR && mktime(&again) == time &&
	       strftime(text, 32, "%T %b %d %Y", &tm);
}

static void write_lifetime(struct vty *vty, const struct lyd_node *lifetime,
			   const char *keyword)
{
	struct span span = span_of(tree_find(lifetime, keyword, NULL));
	char start[32], end[32];
	bool as_frr;

	if (span.always)
		vty_out(vty, "  %s always\n", keyword);
	if (!span.start)
		return;
	as_frr = strcmp(keyword, KEY_BOTH) != 0 &&
		 format_date(span.start, start) &&
		 (span.end ? format_date(span.end, end)
			   : span.endless || span.duration);

	vty_out(vty, "  %s %s%s", keyword, as_frr ? "" : "from ",
		as_frr ? start : span.start);
	if (span.end)
		vty_out(vty, " %s%s", as_frr ? "" : "until ",
			as_frr ? end : span.end);
	else if (span.duration)
		vty_out(vty, " duration %s", span.duration);
	vty_out(vty, "%s\n", span.endless ? " infinite" : "");
}

/* To other daemons a key has no algorithm until it is named, so md5 is not. */
static void write_key(struct vty *vty, const struct lyd_node *key)
{
	const struct lyd_node *lifetime = tree_find(key, "lifetime");
	const char *secret = tree_str(key, "key-string/keystring");
	const char *algorithm = tree_str(key, "crypto-algorithm");

	vty_out(vty, " key %s\n", tree_str(key, "key-id"));
	if (secret)
		vty_out(vty, "  key-string %s\n", secret);
	if (strcmp(algorithm, KEY_MD5) != 0)
		vty_out(vty, "  cryptographic-algorithm %s\n",
			algorithm + strlen(ALGORITHM_PREFIX));
	write_lifetime(vty, lifetime, KEY_ACCEPT);
	write_lifetime(vty, lifetime, KEY_SEND);
	write_lifetime(vty, lifetime, KEY_BOTH);
	vty_out(vty, " exit\n");
}

void key_chain_cli_write(struct vty *vty, const struct lyd_node *root)
{
	tree_each (chain, root, KEY_CHAIN_PATH) {
		vty_out(vty, "key chain %s\n",
			as_word(tree_str(chain, "name")));
		if (tree_str(chain, "description"))
			vty_out(vty, " description %s\n",
				as_words(tree_str(chain, "description")));
		tree_each (key, chain, "key")
			write_key(vty, key);
		vty_out(vty, "exit\n!\n");
	}
}

void key_chain_cli_init(void)
{
	static struct cmd_node chain_node = {
		.name = "keychain",
		.node = KEYCHAIN_NODE,
		.parent_node = CONFIG_NODE,
		.prompt = "%s(config-keychain)# ",
	};
	static struct cmd_node key_node = {
		.name = "keychain key",
		.node = KEYCHAIN_KEY_NODE,
		.parent_node = KEYCHAIN_NODE,
		.prompt = "%s(config-keychain-key)# ",
	};

	install_node(&chain_node);
	install_node(&key_node);
	install_default(KEYCHAIN_NODE);
	install_default(KEYCHAIN_KEY_NODE);

	install_element(CONFIG_NODE, &key_chain_cmd);
	install_element(CONFIG_NODE, &no_key_chain_cmd);
	install_element(KEYCHAIN_NODE, &key_chain_cmd);
	install_element(KEYCHAIN_NODE, &no_key_chain_cmd);
	install_element(KEYCHAIN_NODE, &key_chain_description_cmd);
	install_element(KEYCHAIN_NODE, &no_key_chain_description_cmd);
	install_element(KEYCHAIN_NODE, &key_cmd);
	install_element(KEYCHAIN_NODE, &no_key_cmd);

	install_element(KEYCHAIN_KEY_NODE, &key_chain_cmd);
	install_element(KEYCHAIN_KEY_NODE, &no_key_chain_cmd);
	install_element(KEYCHAIN_KEY_NODE, &key_cmd);
	install_element(KEYCHAIN_KEY_NODE, &no_key_cmd);
	install_element(KEYCHAIN_KEY_NODE, &key_string_cmd);
	install_element(KEYCHAIN_KEY_NODE, &key_algorithm_cmd);
	install_element(KEYCHAIN_KEY_NODE, &key_lifetime_local_cmd);
	install_element(KEYCHAIN_KEY_NODE, &key_lifetime_rfc3339_cmd);
	install_element(KEYCHAIN_KEY_NODE, &no_key_lifetime_cmd);
	install_element(KEYCHAIN_KEY_NODE, &no_key_lifetime_line_cmd);
}
