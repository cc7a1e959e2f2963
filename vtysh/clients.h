/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What FRR's vtysh does for our files. adapt.py adds those that it lacks. */
#ifndef MCAST_VTYSH_CLIENTS_H
#define MCAST_VTYSH_CLIENTS_H

#include <stdbool.h>
#include <stddef.h>

/* Bits of a command's set of daemons. */
extern const int clients_pimd, clients_msdpd, clients_all;
#define CLIENTS_OURS (clients_pimd | clients_msdpd)

struct client {
	size_t index;
	const char *name;
	int bit;
	bool connected;
};

/* Fills in the rest from the index. False if there is no such client. */
bool client_describe(struct client *client);

#define each_client(client, set)                                               \
	for (struct client client = {}; client_describe(&(client));            \
	     (client).index++)                                                 \
		if ((client).bit & (set))

/*
 * Returns the command's status, which is success for an absent daemon. The
 * reply goes line by line to @hear, or with NULL to the terminal.
 */
int client_run(const struct client *client, const char *command,
	       void (*hear)(void *unused, const char *line));

/* Whether -d has left the other daemons out on purpose. */
extern bool one_client_chosen;

/* Runs a line as if it were typed. */
int client_type(const char *line);
/* FRR's own: prints the help for a line that ends in a question mark. */
int vtysh_execute_command_questionmark(char *input);

#endif
