// SPDX-License-Identifier: GPL-2.0-or-later
/* `vtysh -b` and `vtysh -f`: a file's lines go to the running daemons. */
#include <zebra.h>

#include "lib/mgmt/grammar.h"
#include "lib/mgmt/lines.h"
#include "vtysh/clients.h"
#include "vtysh/file.h"
#include "vtysh/places.h"
#include "vtysh/reload.h"

/*
 * FRR's vtysh passes over the lines of an absent daemon in silence. Those of
 * MSDP were pimd's, so nobody would think of starting another.
 */
static void warn_of_absent_msdpd(unsigned int number)
{
	static bool warned;

	each_client (client, clients_msdpd) {
		if (warned || one_client_chosen || client.connected)
			continue;
		warned = true;
		fprintf(stderr,
			"line %u: %% Not connected to msdpd, so no MSDP line takes effect; start msdpd\n",
			number);
	}
}

/* Whichever block a daemon is in, it goes to the top level. */
static void gather_daemons(void)
{
	client_type("end");
	client_type("configure");
}

static int send_line(const struct reader *reader,
		     const struct cmd_element *command)
{
	const struct vty *vty = reader->vty;
	bool opens_block = command->func &&
			   file_command_concerns(command, command->daemon);

	each_client (client, command->daemon) {
		int status = client_run(&client, vty->buf, NULL);

		/* A warning may only say that the line was there already. */
		if (status == CMD_SUCCESS ||
		    (status == CMD_WARNING && !opens_block))
			continue;
		fprintf(stderr,
			"line %u: Failure to communicate[%d] to %s, line: %s",
			reader->number, status, client.name,
			line_without_secret(vty->buf));
		if (opens_block && vty->node == CONFIG_NODE)
			gather_daemons();
		return status == CMD_WARNING ? CMD_WARNING_CONFIG_FAILED
					     : status;
	}
	return CMD_SUCCESS;
}

static int take(const struct reader *reader, const struct cmd_element *command)
{
	if (!command)
		return CMD_SUCCESS;
	if (command->daemon == clients_msdpd)
		warn_of_absent_msdpd(reader->number);
	if (command->daemon & CLIENTS_OURS)
		place_note(reader->vty, command, reader->number);
	return send_line(reader, command);
}

/*
 * A daemon leaves a block by itself at a line that the block lacks. But a VRF
 * has most of the top level's, and not every daemon hears the line that ends
 * it.
 */
static void leave(struct vty *vty, bool forced)
{
	const struct cmd_element *command;
	vector words;

	if (!forced && vty->node != VRF_NODE)
		return;
	if (grammar_outer(vty->node) == CONFIG_NODE) {
		gather_daemons();
		return;
	}
	words = cmd_make_strvec("exit");
	command = grammar_command(vty->node, words);
	cmd_free_strvec(words);
	each_client (client, command ? command->daemon : 0)
		client_run(&client, "exit", NULL);
}

/* Daemons validate a file at its end. Each is told, whatever the others say. */
static bool end_file(void)
{
	bool accepted = reload_commit();

	each_client (client, clients_all)
		if (client_run(&client, "XFRR_end_configuration", place_report))
			accepted = false;
	places_forget();
	return accepted;
}

int file_load(struct vty *vty, FILE *stream)
{
	static const struct file_sink sink = { take, leave };
	int status = file_read(vty, stream, &sink);

	return end_file() ? status : CMD_WARNING_CONFIG_FAILED;
}
