// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A run of frr-reload.py, as one commit.
 *
 * The script has its file checked (draft.c), undoes old lines one by one, each
 * in a session of its own, and then sends a file of new ones. What lies between
 * may be invalid, or deny what both ends permit. So its sessions edit a
 * candidate of their own, and vtysh commits that once both daemons are ready;
 * see vtysh/reload.h. The steps of a script that is cut off never take effect.
 */
#include <zebra.h>

#include <lib/buffer.h>

#include "lib/io/loop.h"
#include "lib/mgmt/filters.h"
#include "lib/mgmt/script.h"

static struct {
	/* The script's process. */
	unsigned long id;
	struct script steps;
	/* Of the running configuration, when the steps were run. */
	uint32_t version;
	/* These steps have been refused already. */
	bool refused;
	/* What the file gives, and the version that it is to replace. */
	struct nb_config *goal;
	struct timer goal_expiry;
} reload;

static void drop_goal(struct timer *expiry)
{
	timer_stop(loop_timers(), expiry);
	if (reload.goal)
		nb_config_free(reload.goal);
	reload.goal = NULL;
}

static void keep_goal_a_while(void)
{
	timer_start(loop_timers(), &reload.goal_expiry, RELOAD_PATIENCE,
		    drop_goal);
}

static void drop_steps(void)
{
	script_clear(&reload.steps);
	script_rewind(&reload.steps);
	reload.refused = false;
}

void reload_begin(unsigned long id, const struct nb_config *goal)
{
	/* Sessions point to it, so it is never replaced. */
	if (!reload.steps.candidate)
		reload.steps.candidate = nb_config_new(NULL);
	reload.steps.base = running_config;
	reload.id = id;
	drop_steps();
	drop_goal(&reload.goal_expiry);
	if (!goal)
		return;
	reload.goal = nb_config_dup(goal);
	reload.goal->version = running_config->version;
	keep_goal_a_while();
}

static bool is_reloading(const struct vty *vty)
{
	return vty->candidate_config == reload.steps.candidate;
}

/* vtysh sets pending_allowed while it sends a file. */
bool edit_is_undoing(const struct vty *vty)
{
	return is_reloading(vty) && !vty->pending_allowed &&
	       !script_replay_error();
}

void reload_before_command(const struct vty *vty)
{
	struct mgmt_error error;

	if (!is_reloading(vty) || script_replay_error())
		return;
	/* After another's commit, libfrr has thrown our edits away. */
	if (reload.version != running_config->version)
		script_replay(&reload.steps, &error);
	reload.version = running_config->version;
}

static bool adds_to_list(const char *line)
{
	each_string (start, MGMT_LIST("access-list ", "ipv6 access-list ",
				      "ip prefix-list ", "ipv6 prefix-list "))
		if (!strncmp(line, start, strlen(start)))
			return true;
	return false;
}

bool reload_takes_edit(const struct vty *vty)
{
	struct script_line *step;

	if (!is_reloading(vty))
		return false;
	step = script_add(&reload.steps, vty);
	/*
	 * The script removes a list's old entries last, by number, which can
	 * take new ones too. Its second pass would restore those too late.
	 */
	step->repeated = adds_to_list(step->text);
	reload.refused = false;
	return true;
}

/*
 * Undoing a line can take others with it, as an MSDP peer's source takes its
 * password. So the file has the last word, except on FRR's lists: only the
 * steps number their entries as the other daemons do.
 */
static void adopt_goal(struct nb_config *candidate)
{
	struct lyd_node *root = yang_dnode_dup(reload.goal->dnode);
	struct lyd_node *lists = (struct lyd_node *)tree_find(root, FILTERS);
	const struct lyd_node *list;

	while (lyd_child(lists))
		lyd_free_tree(lyd_child(lists));
	LY_LIST_FOR (lyd_child(tree_find(candidate->dnode, FILTERS)), list)
		lyd_dup_single(list, (struct lyd_node_inner *)lists,
			       LYD_DUP_RECURSIVE | LYD_DUP_WITH_FLAGS, NULL);
	lyd_free_all(candidate->dnode);
	candidate->dnode = root;
	edit_forget_candidate();
}

static bool prepare(struct mgmt_error *error)
{
	struct nb_config *candidate = reload.steps.candidate;

	if (!script_replay(&reload.steps, error))
		return false;
	/* What another has committed meanwhile is not overwritten. */
	if (reload.goal && reload.goal->version == running_config->version)
		adopt_goal(candidate);
	return script_is_valid(&reload.steps, error) &&
	       mgmt_check_lock(candidate, error);
}

static int refuse(struct vty *vty, const struct mgmt_error *error)
{
	zlog_err("The reload is refused: %s", error->text);
	vty_out(vty, "%% The reload is refused: %s\n", error->text);
	reload.refused = true;
	return CMD_WARNING_CONFIG_FAILED;
}

static int commit(struct vty *vty)
{
	struct mgmt_error error;

	if (!prepare(&error) ||
	    !batch_commit_aloud(vty, reload.steps.candidate, &error))
		return refuse(vty, &error);
	drop_steps();
	return CMD_SUCCESS;
}

static void meet(const struct cmd_token *id_token)
{
	unsigned long id = strtoul(id_token->arg, NULL, 10);

	if (id != reload.id)
		reload_begin(id, NULL);
	if (reload.goal)
		keep_goal_a_while();
}

#define RELOAD_STR "A run of frr-reload.py\nIts process\n"

DEFUN_HIDDEN(reload_join, reload_join_cmd, "XMCAST_reload (1-4294967295) join",
	     RELOAD_STR "This session is part of it\n")
{
	meet(argv[1]);
	if (vty->config && !vty->private_config)
		vty->candidate_config = reload.steps.candidate;
	return CMD_SUCCESS;
}

DEFUN_HIDDEN(reload_check, reload_check_cmd,
	     "XMCAST_reload (1-4294967295) check",
	     RELOAD_STR "Say whether its steps can be committed\n")
{
	struct mgmt_error error;

	meet(argv[1]);
	if (reload.refused)
		return CMD_WARNING;
	if (reload.steps.count && !prepare(&error))
		return refuse(vty, &error);
	return CMD_SUCCESS;
}

DEFUN_HIDDEN(reload_commit, reload_commit_cmd,
	     "XMCAST_reload (1-4294967295) commit",
	     RELOAD_STR "Commit its steps\n")
{
	meet(argv[1]);
	return reload.steps.count ? commit(vty) : CMD_SUCCESS;
}

void reload_init(void)
{
	install_element(ENABLE_NODE, &reload_join_cmd);
	install_element(ENABLE_NODE, &reload_check_cmd);
	install_element(ENABLE_NODE, &reload_commit_cmd);
}

void reload_finish(void)
{
	drop_goal(&reload.goal_expiry);
	script_clear(&reload.steps);
	if (reload.steps.candidate)
		nb_config_free(reload.steps.candidate);
	reload.steps.candidate = NULL;
	reload.id = 0;
}
