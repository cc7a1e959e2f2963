/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The running daemons of ours try a file that is being marked for
 * frr-reload.py; see lib/mgmt/draft.c. The script compares text, so the lines
 * that are only for them are replaced by what they would print. Then no other
 * spelling, no default value and no line that implies another is a difference.
 */
#ifndef MCAST_VTYSH_RESPELL_H
#define MCAST_VTYSH_RESPELL_H

#include "lib/mgmt/reader.h"

enum respell_verdict {
	RESPELL_KEEP,
	/* respell_end() prints what stands for the line. */
	RESPELL_TAKEN,
	RESPELL_REFUSED,
};

void respell_begin(const char *socket_folder);
/* For each line, in vty->buf. */
enum respell_verdict respell_take(const struct reader *reader,
				  const struct cmd_element *command);
/* Returns whether the daemons accept the lines as a whole. */
bool respell_end(void);

#endif
