/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The lines of a configuration file, for the daemons and for our vtysh. */
#ifndef MCAST_MGMT_LINES_H
#define MCAST_MGMT_LINES_H

#include <stdio.h>

#include <lib/vty.h>

/*
 * As fgets(), but lines may end in LF, CRLF or CR and are given an LF, and a
 * byte-order mark is dropped. What cannot be a command comes back as a remark
 * in parentheses, for the caller to report like any unknown one: a line that
 * does not fit or is not text, or the whole of a file in UTF-16.
 */
char *config_line(char line[VTY_BUFSIZ], FILE *file);

/* A no-break or invisible one, as text from a web page may have. */
bool text_has_odd_space(const char *text);

/* Ends the line before any password or key in it. */
void line_cut_secret(char *line);

/* The same in a copy, with any LF kept. It lasts until the next call. */
const char *line_without_secret(const char *line);

/*
 * A line as messages show it: trimmed, cut short before any secret, in quotes,
 * and with any @block that it is in. Free it as MTYPE_TMP.
 */
char *line_quote(const char *line, const char *block);

#endif
