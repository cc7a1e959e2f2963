/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of this folder ask of each other. */
#ifndef MCAST_MGMT_INTERNAL_H
#define MCAST_MGMT_INTERNAL_H

#include "lib/mgmt/edit.h"
#include "lib/mgmt/frontend.h"

#define INTERFACES "/ietf-interfaces:interfaces"

/* The value of a struct's unsigned or bool member. */
static inline uint64_t member_uint(const void *object, size_t offset,
				   size_t size)
{
	const void *member = (const char *)object + offset;

	switch (size) {
	case sizeof(uint8_t):
		return *(const uint8_t *)member;
	case sizeof(uint16_t):
		return *(const uint16_t *)member;
	case sizeof(uint32_t):
		return *(const uint32_t *)member;
	default:
		return *(const uint64_t *)member;
	}
}

/* mgmt.c */

/* In the order of registration. Ends in NULL. */
extern const struct mgmt_module *mgmt_modules[];

#define each_module(module)                                                    \
	for (const struct mgmt_module *const *next_##module = mgmt_modules,    \
					     *(module);                        \
	     ((module) = *next_##module); next_##module++)

/* Whether no client's lock would refuse a command that led to @candidate. */
bool mgmt_check_lock(const struct nb_config *candidate,
		     struct mgmt_error *error);

/* Of a type of protocol. */
#define each_preset(preset, of_type)                                           \
	each_module (module)                                                   \
		for (const struct mgmt_preset *(preset) = module->presets;     \
		     (preset) && (preset)->type; (preset)++)                   \
			if (!strcmp((preset)->type, of_type))

/* Runs over a list that ends in NULL, and may be NULL itself. */
#define each_string(string, list)                                              \
	for (const char *const *next_##string = (list), *(string);             \
	     next_##string && ((string) = *next_##string); next_##string++)

/* models.c */

void models_load(void);
void models_finish(void);

/* validate.c */

/* Adds default values, then applies the models' rules and the modules'. */
bool validate_tree(struct lyd_node **root, struct mgmt_error *error);
bool text_has_controls(const char *text);

/* warnings.c */

/* New warnings are put in @buffer too, until it is called with NULL. */
void warnings_echo_to(struct buffer *buffer);
/* Forgets those that have not been repeated since the last call. */
void warnings_end_round(void);
void warnings_finish(void);

/* edit.c */

void edit_delete_node(struct edit *edit, const struct lyd_node *node);
/* The VRF's name, unless a document has given that to another instance. */
const char *edit_unused_name(struct edit *edit, const char *type,
			     const char *vrf);
bool is_scaffolding(const struct lysc_node *schema);
/* Whenever a candidate is replaced or freed: drops what was noted of it. */
void edit_forget_candidate(void);
/* Whether nothing has been refused so far. */
bool edit_stands(const struct edit *edit);
/* Checks the keys, and any @value. Returns whether the edit still stands. */
bool edit_check(struct edit *edit, const struct path *path, const char *value);

/* batch.c */

void batch_init(void);
void batch_finish(void);
/* Around a command that edits the shared candidate. */
void batch_before_command(struct vty *vty);
int batch_after_command(struct vty *vty);
/* Prints why the command is refused, and returns its result. */
int batch_refuse_command(struct vty *vty, const char *reason);
/* Tells @vty of any warnings. */
bool batch_commit_aloud(struct vty *vty, struct nb_config *candidate,
			struct mgmt_error *error);
/* Says where the next line is from. */
void batch_set_place(const char *path, unsigned int number);
/* Commits the session's lines, and returns whether all took effect. */
bool batch_end(struct vty *vty);

/* reload.c */

/* How long a file is kept from one step of frr-reload.py to the next. */
#define RELOAD_PATIENCE SECONDS(60)

void reload_init(void);
void reload_finish(void);
/* The script with that process ID is to arrive at @goal, which may be NULL. */
void reload_begin(unsigned long id, const struct nb_config *goal);
void reload_before_command(const struct vty *vty);
/* After an edit: whether it was a step of a reload, and so is to wait. */
bool reload_takes_edit(const struct vty *vty);

/* draft.c */

void draft_init(void);
void draft_forget(void);
/* After an edit: whether it was a draft's, and so is not to be committed. */
bool draft_takes_edit(const struct vty *vty);

/* file.c */

/* A session in configuration mode, whose output goes nowhere. */
struct vty *file_vty_new(void);
void file_vty_free(struct vty *vty);
/* Runs a line in the session's node, and in no other. */
int file_run(struct vty *vty, const char *line);
/* Why it refused that line. Free it as MTYPE_TMP. */
char *file_refusal(struct vty *vty, int status);

/* blocks.c */

void blocks_init(void);
/* The modules' lines: at the top level, in VRFs and in interfaces. */
void blocks_write(struct vty *vty);
/* The name in the enclosing `interface` or `vrf` line. */
char *block_name(const struct vty *vty);
/* For qsort() on strings, in the order that FRR gives interfaces. */
int compare_names(const void *a, const void *b);
/* Whether the leaf is a description that an `interface` block can hold. */
bool is_written_in_block(const struct lyd_node *leaf);

/* references.c */

/* Whether the node names an entry of ietf-interfaces. */
bool is_interface_reference(const struct lyd_node *node);
/* Whether commands would make the node by themselves. */
bool is_stand_in_part(const struct lyd_node *node);
/* Makes the entries that references need, and drops those no longer needed. */
void references_resolve(struct lyd_node *root);

/* stored.c */

void stored_init(void);
void stored_write(struct vty *vty, const struct lyd_node *root);
void stored_write_vrf(struct vty *vty, const struct lyd_node *root,
		      const char *vrf);
/* Such a control-plane-protocol entry means something even when empty. */
bool is_standing_instance(const struct lyd_node *node);

/* replace.c: changes what commands of libfrr do, keeping their syntax. */

typedef int command_body(const struct cmd_element *self, struct vty *vty,
			 int argc, struct cmd_token *argv[]);

struct cmd_node *command_node(enum node_type type);
/* @name is that of the command's variable in libfrr. */
void command_replace(enum node_type node, const char *name, command_body *body);
/* The same for every command that has @text in its syntax. */
void command_replace_all(enum node_type node, const char *text,
			 command_body *body);
/* Within a replacement: the body that it replaced. */
command_body *command_original(const struct cmd_element *self);
/* The text given for a variable or a keyword, or NULL. */
const char *command_argument(int argc, struct cmd_token *argv[],
			     const char *name);

/* vrf.c */

/* `no vrf NAME`, and the blocks of the running configuration. */
command_body vrf_block_delete;
int vrf_blocks_write(struct vty *vty);
bool vrf_check_count(const struct lyd_node *root, struct mgmt_error *error);
/* Makes the commands that take "vrf NAME$vrf" run as show.h describes. */
void vrf_commands_init(void);
/* Takes @json over. During "vrf all", it is merged with that of other VRFs. */
/* Until the command returns, or else until it is called with NULL. */
void command_enter_vrf(const struct live_vrf *vrf);
/* The command that is running serves "vrf all" in this one call. */
void command_covers_all_vrfs(void);
void command_print_json(struct vty *vty, struct json_object *json);

/* filters.c, filter_cli.c, show_yang.c, debug.c, words.c */

void filters_init(void);
void filters_attach_printers(void);
void filter_index_clear(void);
void save_init(void);
void show_yang_init(void);
void debug_flags_init(void);
void words_init(void);
void words_advise(const struct lyd_node *root);

#endif
