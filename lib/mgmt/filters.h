/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What filters.c and filter_cli.c share. */
#ifndef MCAST_MGMT_FILTERS_H
#define MCAST_MGMT_FILTERS_H

#include "lib/mgmt/internal.h"

#define FILTERS "/frr-filter:lib"

/* Equal for entries that differ in no more than their numbers. */
struct filter_summary {
	char text[192];
};

void filter_summarize(struct filter_summary *summary,
		      const struct lyd_node *entry);
bool filter_name_is_valid(const char *name);

/* For each of libfrr's commands that configure a list. */
command_body filter_command;

#endif
