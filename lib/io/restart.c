// SPDX-License-Identifier: GPL-2.0-or-later
/* The command that turns the next stop into the first half of a restart. */
#include <zebra.h>

#include <lib/command.h>

#include "lib/io/daemon.h"
#include "lib/io/internal.h"
#include "lib/io/loop.h"

/* A stop that comes much later was not the one that was meant. */
#define PREPARED_TIME SECONDS(120)

static const struct daemon *program;
static msec_t prepared_until;

DEFUN(graceful_restart_prepare, graceful_restart_prepare_cmd,
      "graceful-restart prepare",
      "Graceful Restart commands\n"
      "Prepare upcoming graceful restart\n")
{
	const char *obstacle = program->restart_obstacle
				       ? program->restart_obstacle()
				       : NULL;

	if (obstacle) {
		vty_out(vty, "%% %s cannot restart gracefully: %s\n",
			program->name, obstacle);
		/* After a mere CMD_WARNING, vtysh would exit with 0. */
		return CMD_WARNING_CONFIG_FAILED;
	}
	prepared_until = timer_now(loop_timers()) + PREPARED_TIME;
	zlog_notice("Prepared for a graceful restart");
	return CMD_SUCCESS;
}

void restart_init(const struct daemon *daemon)
{
	program = daemon;
	install_element(ENABLE_NODE, &graceful_restart_prepare_cmd);
}

/* It ends as a crash does, so that there is one way to recover. */
void restart_exit_if_prepared(void)
{
	if (timer_now(loop_timers()) >= prepared_until)
		return;
	zlog_notice("Terminating for a graceful restart");
	if (program->leave)
		program->leave();
	zlog_tls_buffer_fini();
	zlog_fini();
	_exit(EXIT_SUCCESS);
}
