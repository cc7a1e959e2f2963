// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/command.h>

#include "lib/mgmt/lines.h"
#include "vtysh/places.h"

#define REFUSAL "% Left out "

static struct place {
	struct place *next;
	unsigned int number;
	/* As a daemon would quote the line. */
	char *quote;
} * places, **tail = &places;

/* As "interface NAME" or "vrf NAME", or else NULL. */
static const char *block_of(const struct vty *vty,
			    const struct cmd_element *command)
{
	static char block[sizeof("interface ") + 255];
	char name[256];

	if (vty->node == INTERFACE_NODE || vty->node == VRF_NODE)
		return block;
	/* The line may have its keyword in a short form. */
	if (command->func && sscanf(vty->buf, "%*s %255s", name) == 1)
		snprintfrr(block, sizeof(block), "%.*s %s",
			   (int)strcspn(command->string, " "), command->string,
			   name);
	return NULL;
}

void place_note(const struct vty *vty, const struct cmd_element *command,
		unsigned int number)
{
	struct place *place = XCALLOC(MTYPE_TMP, sizeof(*place));

	place->number = number;
	place->quote = line_quote(vty->buf, block_of(vty, command));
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
		fprintf(stderr, "%s %u", found ? " or" : "line", place->number);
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
