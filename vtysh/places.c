// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/command.h>

#include "lib/mgmt/lines.h"
#include "vtysh/places.h"

#define REFUSAL "% Left out "

static struct place {
	struct place *next;
	int number;
	/* As a daemon would quote the line. */
	char *quote;
} * places, **tail = &places;

const char *place_block(const struct vty *vty)
{
	static char block[sizeof("interface ") + 255];
	char keyword[sizeof("interface")];
	char name[256];

	if (vty->node == INTERFACE_NODE || vty->node == VRF_NODE)
		return block;
	if (sscanf(vty->buf, "%9s %255s", keyword, name) == 2 &&
	    (strmatch(keyword, "interface") || strmatch(keyword, "vrf")))
		snprintfrr(block, sizeof(block), "%s %s", keyword, name);
	return NULL;
}

void place_note(const struct vty *vty, int number)
{
	struct place *place = XCALLOC(MTYPE_TMP, sizeof(*place));

	place->number = number;
	place->quote = line_quote(vty->buf, place_block(vty));
	*tail = place;
	tail = &place->next;
}

static bool is_about(const char *reply, const struct place *place)
{
	size_t length = strlen(place->quote);

	if (strncmp(reply, REFUSAL, strlen(REFUSAL)) != 0)
		return false;
	reply += strlen(REFUSAL);
	return !strncmp(reply, place->quote, length) &&
	       !strncmp(reply + length, ": ", 2);
}

void place_report(void *unused, const char *reply)
{
	bool found = false;

	for (const struct place *place = places; place; place = place->next) {
		if (!is_about(reply, place))
			continue;
		fprintf(stderr, "%s %d", found ? " or" : "line", place->number);
		found = true;
	}
	fprintf(stderr, "%s%s\n", found ? ": " : "", reply);
}

void places_forget(void)
{
	while (places) {
		struct place *place = places;

		places = place->next;
		XFREE(MTYPE_TMP, place->quote);
		XFREE(MTYPE_TMP, place);
	}
	tail = &places;
}
