// SPDX-License-Identifier: GPL-2.0-or-later
/* Graceful restart's settings and progress. */
#include "pimd-ext/cli/pim_show.h"

#include <lib/json.h>

#include "pimd-ext/cli/pim_restart_clippy.c"

#define RESTART_STR "Go on forwarding while pimd restarts\n"
#define DISABLE_STR "Switch it off\n"
#define DURATION_STR                                                            \
	"How long entries wait for pimd, and then for it to account for them\n" \
	"Seconds\n"

DEFPY_YANG(graceful_restart_pim, graceful_restart_pim_cmd,
	   "[no] graceful-restart pim <disable$disable|duration ![(0-65535)$seconds]>",
	   NO_STR "Graceful Restart commands\n"
	   "For both families in every VRF\n" DISABLE_STR DURATION_STR)
{
	struct edit *edit = edit_begin(vty);

	edit_at(edit, PIM_ROOT "/graceful-restart");
	if (disable)
		edit_set(edit, no ? NULL : "false", "enabled");
	else
		edit_set(edit, no ? NULL : seconds_str, "duration");
	return edit_commit(edit);
}

DEFPY_YANG(pim_graceful_restart, pim_graceful_restart_cmd,
	   "[no] <ip|ipv6>$af pim graceful-restart <enable$enable|disable$disable|duration ![(0-65535)$seconds]>",
	   NO_STR AF_STR PIM_STR RESTART_STR
	   "Switch it on, even if it is off for all\n" DISABLE_STR DURATION_STR)
{
	struct edit *edit = edit_instance(vty, af);
	const char *enabled = enable ? "true" : "false";

	if (enable || disable)
		edit_set(edit, no ? NULL : enabled, "graceful-restart/enabled");
	else
		edit_set(edit, no ? NULL : seconds_str,
			 "graceful-restart/duration");
	return edit_commit(edit);
}

struct restart_row {
	bool enabled;
	uint32_t duration;
	const char *state;
	uint32_t time_left;
	struct pim_restart restart;
};

#define RESTART(...) SHOW_COLUMN(struct restart_row, __VA_ARGS__)

static const struct show_column restart_columns[] = {
	RESTART(enabled, "Enabled", "enabled"),
	RESTART(duration, "Duration (s)", "duration"),
	RESTART(state, "State", "state"),
	RESTART(time_left, "Time left (s)", "timeLeft"),
	RESTART(restart.adopted, "Entries adopted", "adoptedEntries"),
	RESTART(restart.waiting, "Entries not accounted for", "waitingEntries"),
	RESTART(restart.stale, "Entries found stale", "staleEntries"),
	{},
};

DEFPY(show_pim_graceful_restart, show_pim_graceful_restart_cmd,
      "show <ip|ipv6>$af pim [vrf NAME$vrf] graceful-restart [json$json]",
      SHOW_PIM_STR "What has become of the last pimd's entries\n" JSON_STR)
{
	const struct pim *pim = pim_router_named(af)->pim;
	msec_t left = timer_remaining(pim->timers, &pim->restart.end);
	struct restart_row row = {
		.enabled = pim->config.restart_duration,
		.duration = pim->config.restart_duration / SECONDS(1),
		.state = pim_restart_state(pim),
		.time_left = left == MSEC_NEVER ? 0 : left / SECONDS(1),
		.restart = pim->restart,
	};
	struct show *show = show_begin(vty, restart_columns, vrf,
				       show_style(json, true));

	show_row(show, &row);
	return show_end(show);
}

void pim_restart_commands_init(void)
{
	install_element(CONFIG_NODE, &graceful_restart_pim_cmd);
	edit_install(&pim_graceful_restart_cmd);
	install_element(VIEW_NODE, &show_pim_graceful_restart_cmd);
}
