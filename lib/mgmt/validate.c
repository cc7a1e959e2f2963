// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/mgmt/internal.h"

#define MAX_SUBTREES 128

/* The length of the character at @text, or 0 if RFC 3629 does not allow it. */
static size_t utf8_length(const uint8_t *text)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	size_t length = __builtin_clz(~((uint32_t)*text << 24));
	uint32_t code = *text & (0x7f >> length);

	if (length == 0)
		return 1;
	if (length == 1 || length > 4)
		return 0;
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < least[length] || code > 0x10ffff ||
	    (code >= 0xd800 && code <= 0xdfff))
		return 0;
	return length;
}

bool text_is_utf8(const char *text)
{
	for (size_t length; *text; text += length) {
		length = utf8_length((const uint8_t *)text);
		if (!length)
			return false;
	}
	return true;
}

bool text_has_controls(const char *text)
{
	for (; *text; text++)
		if ((uint8_t)*text < ' ' || *text == 0x7f)
			return true;
	return false;
}

/* To the command line, "| " begins a filter. */
bool text_is_line(const char *text)
{
	return *text && *text != ' ' && text[strlen(text) - 1] != ' ' &&
	       !strstr(text, "  ") && !strstr(text, "| ");
}

bool text_is_word(const char *text)
{
	return text_is_line(text) && !strchr(text, ' ') &&
	       text[strlen(text) - 1] != '|';
}

static bool check_text(const struct lyd_node *node, struct mgmt_error *error)
{
	const char *text = lyd_get_value(node);
	const char *name = node->schema->name;
	/* The path of a key would repeat the bad text. */
	const struct lyd_node *place = lysc_is_key(node->schema)
					       ? NULL
					       : lyd_parent(node);

	/* A line break would begin a new command in a saved configuration. */
	if (text_has_controls(text))
		return mgmt_refuse(error, place,
				   "The %s has a control character", name);
	if (strlen(text) > MAX_TEXT_SIZE &&
	    strcmp(node->schema->module->name, "frr-filter") != 0)
		return mgmt_refuse(error, place,
				   "The %s is longer than %d bytes", name,
				   MAX_TEXT_SIZE);
	/* FRR's other daemons take any bytes in a list's name or remark. */
	if (!text_is_utf8(text) &&
	    strcmp(node->schema->module->name, "frr-filter") != 0)
		return mgmt_refuse(error, place, "The %s is not UTF-8", name);
	/* Such an entry is printed as an `interface` block. */
	if (lysc_is_key(node->schema) && is_interface_reference(node) &&
	    (!text_is_word(text) || strlen(text) >= IFNAMSIZ))
		return mgmt_refuse(
			error, node,
			"An interface's name is one word, and has at most %d bytes",
			IFNAMSIZ - 1);
	return true;
}

static bool prepare(struct lyd_node *root, struct mgmt_error *error)
{
	for (struct lyd_node *node = root; node; node = tree_walk(node, true)) {
		if (!node->schema)
			return mgmt_refuse(error, node, "No such node");
		/* Lets libyang drop a default whose `when` has turned false. */
		if (node->flags & LYD_DEFAULT)
			node->flags |= LYD_WHEN_TRUE;
		else if ((node->schema->nodetype & LYD_NODE_TERM) &&
			 !check_text(node, error))
			return false;
	}
	return true;
}

struct served {
	const struct lysc_node *subtrees[MAX_SUBTREES];
	size_t count;
};

enum service {
	UNSERVED,
	PARTLY_SERVED,
	SERVED
};

static void gather_served(struct served *served)
{
	served->count = 0;
	each_module (module) {
		each_string (path, module->subtrees) {
			assert(served->count < MAX_SUBTREES);
			served->subtrees[served->count++] = path_schema(NULL,
									path);
		}
	}
}

static enum service service_of(const struct served *served,
			       const struct lyd_node *node)
{
	enum service service = UNSERVED;

	for (size_t i = 0; i < served->count; i++) {
		if (schema_contains(served->subtrees[i], node->schema))
			return SERVED;
		if (schema_contains(node->schema, served->subtrees[i]))
			service = PARTLY_SERVED;
	}
	return service;
}

static bool says_nothing(const struct lyd_node *node)
{
	return lysc_is_key(node->schema) || tree_is_default(node) ||
	       (lysc_is_np_cont(node->schema) && tree_is_empty(node));
}

static bool check_served(const struct served *served,
			 const struct lyd_node *node, struct mgmt_error *error)
{
	while (node) {
		enum service service = service_of(served, node);

		if (service == UNSERVED && !says_nothing(node))
			return mgmt_refuse(error, node, "%s is not supported",
					   node->schema->name);
		node = tree_walk(node, service == PARTLY_SERVED);
	}
	return true;
}

/* A protocol's model gives an entry of its type a container, by default. */
static bool protocol_is_served(const struct served *served,
			       const struct lyd_node *protocol)
{
	const struct lyd_node *child;

	LY_LIST_FOR (lyd_child(protocol), child)
		if (child->schema->nodetype == LYS_CONTAINER &&
		    service_of(served, child) != UNSERVED)
			return true;
	return false;
}

static bool check_protocols(const struct served *served,
			    const struct lyd_node *root,
			    struct mgmt_error *error)
{
	tree_each (protocol, root, MGMT_PROTOCOL) {
		const char *type = tree_str(protocol, "type");

		if (!protocol_is_served(served, protocol))
			return mgmt_refuse(error, protocol,
					   "This daemon does not run %s", type);
		if (mgmt_protocol(root, type, mgmt_vrf_of(protocol)) !=
		    protocol)
			return mgmt_refuse(
				error, protocol,
				"There can be one instance of %s in a VRF",
				type);
	}
	return true;
}

bool validate_tree(struct lyd_node **root, struct mgmt_error *error)
{
	struct served served;

	if (!prepare(*root, error) || !vrf_check_count(*root, error))
		return false;
	if (lyd_validate_all(root, ly_native_ctx, LYD_VALIDATE_NO_STATE, NULL))
		return mgmt_refuse_as_libyang(error);

	gather_served(&served);
	if (!check_served(&served, *root, error) ||
	    !check_protocols(&served, *root, error))
		return false;
	each_module (module)
		if (module->validate && !module->validate(*root, error))
			return false;
	return true;
}
