// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/memory.h>

#include "vtysh/shared_lists.h"

/* FRR's, in vtysh_config.c. */
void vtysh_config_parse_line(void *unused, const char *line);

/* A set of daemons has a bit for each, in the order of daemon_names. */
#define MAX_DAEMONS 64
#define OURS 3

static const char *daemon_names[MAX_DAEMONS] = { "pimd", "msdpd" };

static const char *const kinds[] = {
	"acl ",
	"access-list ",
	"ipv6 access-list ",
	"mac access-list ",
	"ip prefix-list ",
	"ipv6 prefix-list ",
};

/* From the widest to the narrowest: what lines can have in common. */
enum likeness {
	NAME,
	KIND,
	TEXT
};

struct line {
	char *parts[TEXT + 1];
	uint64_t daemon;
};

static struct {
	bool wanted;
	struct line *lines;
	size_t count;
	size_t capacity;
} noted;

void shared_lists_begin(void)
{
	noted.wanted = true;
}

static uint64_t bit_of(const char *daemon)
{
	for (size_t i = 0; i < MAX_DAEMONS; i++) {
		if (!daemon_names[i])
			daemon_names[i] = daemon;
		if (!strcmp(daemon_names[i], daemon))
			return UINT64_C(1) << i;
	}
	return 0;
}

static void note(const char *daemon, const char *kind, const char *text)
{
	char *name = XSTRDUP(MTYPE_TMP, text);

	name[strcspn(name, " ")] = '\0';
	if (noted.count == noted.capacity) {
		noted.capacity = MAX(2 * noted.capacity, 64U);
		noted.lines = XREALLOC(MTYPE_TMP, noted.lines,
				       noted.capacity * sizeof(*noted.lines));
	}
	noted.lines[noted.count++] = (struct line){
		{ name, XSTRDUP(MTYPE_TMP, kind), XSTRDUP(MTYPE_TMP, text) },
		bit_of(daemon),
	};
}

void shared_lists_note(void *daemon_name, const char *line)
{
	for (size_t i = 0; noted.wanted && i < array_size(kinds); i++)
		if (!strncmp(line, kinds[i], strlen(kinds[i])))
			note(daemon_name, kinds[i], line + strlen(kinds[i]));
	vtysh_config_parse_line(NULL, line);
}

static int compare_up_to(const struct line *a, const struct line *b,
			 enum likeness last)
{
	int order = 0;

	for (enum likeness part = NAME; !order && part <= last; part++)
		order = strcmp(a->parts[part], b->parts[part]);
	return order;
}

static int compare_lines(const void *a, const void *b)
{
	return compare_up_to(a, b, TEXT);
}

/* If line @at is the first of those so alike, finds who has any of them. */
static bool starts_run(size_t at, enum likeness likeness, uint64_t *daemons)
{
	const struct line *first = &noted.lines[at];

	if (at && !compare_up_to(first - 1, first, likeness))
		return false;
	*daemons = 0;
	while (at < noted.count &&
	       !compare_up_to(&noted.lines[at], first, likeness))
		*daemons |= noted.lines[at++].daemon;
	return true;
}

static void warn(const char *name, uint64_t daemons)
{
	const char *separator = "";

	printf("%% Warning: the lists named %s differ between ", name);
	for (size_t i = 0; i < MAX_DAEMONS; i++) {
		if (!(daemons >> i & 1))
			continue;
		printf("%s%s", separator, daemon_names[i]);
		separator = " and ";
	}
	printf(". A restart will merge them; rename one, or make them equal.\n");
}

static void check_lines(void)
{
	uint64_t of_name = 0, of_kind = 0, of_text = 0;
	bool warned = false;

	for (size_t i = 0; i < noted.count; i++) {
		uint64_t concerned;

		if (starts_run(i, NAME, &of_name))
			warned = false;
		starts_run(i, KIND, &of_kind);
		starts_run(i, TEXT, &of_text);

		/* Our policies look a name up among all kinds of list. */
		concerned = of_kind | (of_name & OURS);
		if (warned || !(of_kind & OURS) || of_text == concerned)
			continue;
		warn(noted.lines[i].parts[NAME], concerned);
		warned = true;
	}
}

void shared_lists_end(void)
{
	if (noted.count)
		qsort(noted.lines, noted.count, sizeof(*noted.lines),
		      compare_lines);
	check_lines();
	for (size_t i = 0; i < noted.count; i++)
		for (enum likeness part = NAME; part <= TEXT; part++)
			XFREE(MTYPE_TMP, noted.lines[i].parts[part]);
	XFREE(MTYPE_TMP, noted.lines);
	memset(&noted, 0, sizeof(noted));
}
