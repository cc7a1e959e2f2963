/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The management plane. The YANG tree in libfrr's northbound is the only store
 * of configuration; each protocol joins in with one struct mgmt_module:
 *
 *   commands (edit.h) or gRPC -> candidate -> validate() -> running -> apply()
 *   show running-config       <- write(), write_interface()  <- running
 *   operational data          <- state sources (state.h)     <- engines
 *
 * Call mgmt_register() and install_element() from the daemon's init(). All
 * paths are in the notation of tree.h. These models are always loaded:
 * ietf-interfaces, ietf-ip, ietf-routing and ietf-access-control-list.
 */
#ifndef MCAST_MGMT_MGMT_H
#define MCAST_MGMT_MGMT_H

#include "lib/io/vrf.h"
#include "lib/mgmt/state.h"
#include "lib/mgmt/tree.h"

#include <lib/vty.h>

#define MGMT_PROTOCOLS "/ietf-routing:routing/control-plane-protocols"
#define MGMT_PROTOCOL MGMT_PROTOCOLS "/control-plane-protocol"

/* A list of strings that ends in NULL. */
#define MGMT_LIST(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Even encoded, a key and a value of this size fit one line of a file. */
#define MAX_TEXT_SIZE 480

struct mgmt_error {
	char text[1024];
};

struct mgmt_model {
	const char *name;
	/* Only those that work. NULL for none. */
	const char *const *features;
};

struct mgmt_action {
	const char *path;
	/*
	 * The input, already validated, is below @action and the keys of its
	 * target are above: tree_str(action, "../address").
	 */
	bool (*run)(const struct lyd_node *action, struct mgmt_error *error);
};

/* A leaf that commands set in a protocol's instance as they create it. */
struct mgmt_preset {
	const char *type;
	/* Below the control-plane-protocol entry. */
	const char *path;
	const char *value;
};

/* Any member may be NULL. Each array ends in a zeroed element. */
struct mgmt_module {
	/* Embedded modules to implement, augments and deviations included. */
	const struct mgmt_model *models;
	/*
	 * The configuration that this module serves, as paths without keys.
	 * What no module serves is refused. Within these subtrees, a node that
	 * apply() does not read must be refused or deviated away.
	 */
	const char *const *subtrees;
	/*
	 * Lists and presence containers that mean nothing when empty. Commands
	 * remove them with their last content. MGMT_PROTOCOL is one already.
	 */
	const char *const *scaffolding;
	/* Where commands' defaults are not the model's. Such instances stay. */
	const struct mgmt_preset *presets;
	/* Leaves whose values gRPC never tells. */
	const char *const *secrets;
	/* Containers whose `when` validate() enforces, at less cost. */
	const char *const *own_conditions;

	/* Checks a whole candidate that has passed the models' own rules. */
	bool (*validate)(const struct lyd_node *root, struct mgmt_error *error);
	/*
	 * Called after every commit, in the order of registration. Read the
	 * subtrees, which may be absent, into plain structs and let the engine
	 * reconcile. Keep no pointer into the tree.
	 */
	void (*apply)(const struct lyd_node *root);
	/* Calls mgmt_warn() after a commit, even in a dry run. */
	void (*advise)(const struct lyd_node *root);

	/* Top-level lines of the running configuration that concern no VRF. */
	void (*write)(struct vty *vty, const struct lyd_node *root);
	/* The lines of one VRF. Those of a `vrf` block get indented. */
	void (*write_vrf)(struct vty *vty, const struct lyd_node *root,
			  const char *vrf);
	/* Lines inside `interface NAME`, each with one leading space. */
	void (*write_interface)(struct vty *vty, const struct lyd_node *root,
				const char *name);

	const struct state_source *state;
	const struct mgmt_action *actions;
};

void mgmt_register(const struct mgmt_module *module);

/* Returns false. The text gains the path of @node, which may be NULL. */
bool mgmt_refuse(struct mgmt_error *error, const struct lyd_node *node,
		 const char *format, ...) __attribute__((format(printf, 3, 4)));

/*
 * For a setting that is accepted but will not do what it seems to. Call it
 * from every advise() or apply() for as long as it holds. When the text is new
 * for @node, which may be NULL, it is logged, and told to the session that
 * committed. Only the log gets the node's path.
 */
void mgmt_warn(const struct lyd_node *node, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Whether a command would read the text back, as its LINE... or as a WORD. */
bool text_is_line(const char *text);
bool text_is_word(const char *text);

struct word {
	char text[3 * MAX_TEXT_SIZE + 1];
};

/* How write() prints a name, and a description. */
#define as_word(name) word_spell(&(struct word){}, name, false)
#define as_words(text) word_spell(&(struct word){}, text, true)
const char *word_spell(struct word *word, const char *text, bool as_several);
/* In place. Commands get all words but those of a LINE already decoded. */
char *word_decode(char *text);

/* The root of the running configuration, until the next commit. */
const struct lyd_node *mgmt_running(void);

/*
 * The control-plane-protocol entry of a type such as "ietf-msdp:msdp",
 * whatever its name, or NULL. Validation allows one of each type in a VRF.
 */
const struct lyd_node *mgmt_protocol(const struct lyd_node *root,
				     const char *type, const char *vrf);

/* The name of the VRF that a node of the configuration belongs to. */
const char *mgmt_vrf_of(const struct lyd_node *node);
/* The same for the copy that a state source or an action is handed. */
const char *mgmt_running_vrf_of(const struct lyd_node *copy);

/* Has every apply() called from the loop, as when a VRF has appeared. */
void mgmt_apply_soon(void);

/* Logs each line that is left out, and returns whether none was. */
bool mgmt_read_file(FILE *file, const char *path);

/* For daemon.c: before and after init(), after start(), and after stop(). */
void mgmt_preinit(void);
void mgmt_init(void);
void mgmt_start(void);
void mgmt_finish(void);

#endif
