// SPDX-License-Identifier: GPL-2.0-or-later
/* Scripts for the gRPC target, about nodes that are drawn from the schema. */
#include "tests/fuzz/grpc_seeds.h"

#include "grpc/xpath.h"

#define NODES_MAX 4096
#define PATH_SIZE (MAX_PATH_SIZE + 1)

struct nodes {
	const struct lysc_node *list[NODES_MAX];
	size_t count;
};

static struct nodes settings, actions;

static LY_ERR collect(struct lysc_node *node, void *unused, ly_bool *skip)
{
	struct nodes *nodes = NULL;

	if (node->nodetype & (LYS_ACTION | LYS_RPC))
		nodes = &actions;
	else if ((node->nodetype & LYD_NODE_TERM) &&
		 (node->flags & LYS_CONFIG_W))
		nodes = &settings;
	if (nodes && nodes->count < NODES_MAX)
		nodes->list[nodes->count++] = node;
	return LY_SUCCESS;
}

static const struct lysc_node *draw(const struct nodes *nodes, struct rng *rng)
{
	static const char *const modules[] = { "ietf-routing",
					       "ietf-access-control-list" };

	for (size_t i = nodes->count ? SIZE_MAX : 0; i < array_size(modules);
	     i++)
		lysc_module_dfs_full(ly_ctx_get_module_implemented(
					     ly_native_ctx, modules[i]),
				     collect, NULL);
	if (!nodes->count)
		abort();
	return nodes->list[rng_next(rng) % nodes->count];
}

/* The first of some likely values that the leaf's type takes. */
static const char *value_for(const struct lysc_node *leaf)
{
	static const char *const values[] = {
		"ietf-igmp-mld:igmp",
		"ietf-routing:ipv4",
		"ietf-access-control-list:accept",
		"ietf-access-control-list:ipv4-acl-type",
		"true",
		"2",
		"100",
		"10.0.0.1",
		"239.1.0.0/16",
		"239.1.0.1",
		"2001:db8::1",
		"ff0e::/16",
		"ff0e::1",
		"",
	};
	const char *name = "eth0";

	for (size_t i = 0; i <= array_size(values); i++) {
		const char *value = i ? values[i - 1] : name;
		LY_ERR result = lyd_value_validate(
			NULL, leaf, value, strlen(value), NULL, NULL, NULL);

		if (result == LY_SUCCESS || result == LY_EINCOMPLETE)
			return value;
	}
	return name;
}

static void append_path(char path[PATH_SIZE], const struct lysc_node *node)
{
	const struct lysc_node *parent = lysc_data_parent(node);
	char part[PATH_SIZE];

	if (parent)
		append_path(path, parent);
	snprintf(part, sizeof(part), "/%s:%s", node->module->name, node->name);
	strlcat(path, part, PATH_SIZE);
	if (node->nodetype != LYS_LIST)
		return;
	for (const struct lysc_node *key = lysc_node_child(node);
	     lysc_is_key(key); key = key->next) {
		snprintf(part, sizeof(part), "[%s='%s']", key->name,
			 value_for(key));
		strlcat(path, part, PATH_SIZE);
	}
}

static void begin_step(struct wire_writer *out, enum verb verb, uint8_t option)
{
	if (out->length)
		wire_put(out, STEP_MARK, STEP_MARK_SIZE);
	wire_put8(out, verb);
	wire_put8(out, 0);
	wire_put8(out, option);
}

static void put_step(struct wire_writer *out, enum verb verb, uint8_t option,
		     const char *first, const char *second)
{
	begin_step(out, verb, option);
	wire_put(out, first, strlen(first) + 1);
	wire_put(out, second, strlen(second));
}

static void put_document(struct wire_writer *out, const char *path,
			 const char *value, struct rng *rng)
{
	uint8_t option = rng_between(rng, 0, 3);
	struct lyd_node *tree = NULL;
	char *text = NULL;

	if (!lyd_new_path(NULL, ly_native_ctx, path, value, 0, &tree) &&
	    !lyd_print_mem(&text, tree, format_of(option & 1),
			   LYD_PRINT_SHRINK) &&
	    text)
		put_step(out, VERB_LOAD, option, text, "");
	free(text);
	lyd_free_all(tree);
}

static void put_setting(struct wire_writer *out, struct rng *rng)
{
	const struct lysc_node *leaf = draw(&settings, rng);
	const char *value = value_for(leaf);
	char path[PATH_SIZE] = "";

	append_path(path, leaf);
	if (rng_between(rng, 0, 1))
		put_step(out, VERB_EDIT, 0, path, value);
	else
		put_document(out, path, value, rng);
	put_step(out, VERB_COMMIT, rng_between(rng, 0, 7), "why", "");
	if (rng_between(rng, 0, 1))
		put_step(out, VERB_GET, rng_between(rng, 0, 11), path, "");
	else
		put_step(out, VERB_EDIT, 1, path, "");
}

/* Ports can be configured only once they are there. */
static void put_interface(struct wire_writer *out)
{
	put_step(out, VERB_LOAD, 0,
		 "{\"ietf-interfaces:interfaces\":{\"interface\":[{"
		 "\"name\":\"eth0\",\"type\":\"iana-if-type:ethernetCsmacd\","
		 "\"ietf-ip:ipv4\":{},\"ietf-ip:ipv6\":{}}]}}",
		 "");
}

static void put_frame(struct wire_writer *out, uint8_t type, uint8_t flags,
		      uint32_t stream, const char *payload, size_t length)
{
	wire_put32(out, length << 8 | type);
	wire_put8(out, flags);
	wire_put32(out, stream);
	wire_put(out, payload, length);
}

/* RFC 7541: fields of the static table, without Huffman's code. */
static void put_http2(struct wire_writer *out)
{
	static const char fields[] = "\x83\x86\x01\x01h"
				     "\x04\x1a/frr.Northbound/LockConfig"
				     "\x0f\x10\x10"
				     "application/grpc";

	begin_step(out, VERB_RAW, 0);
	wire_put(out, NGHTTP2_CLIENT_MAGIC, NGHTTP2_CLIENT_MAGIC_LEN);
	put_frame(out, NGHTTP2_SETTINGS, 0, 0, "", 0);
	put_frame(out, NGHTTP2_HEADERS, NGHTTP2_FLAG_END_HEADERS, 1, fields,
		  sizeof(fields) - 1);
	put_frame(out, NGHTTP2_DATA, NGHTTP2_FLAG_END_STREAM, 1, "\0\0\0\0", 5);
}

void grpc_seed(struct wire_writer *out, struct rng *rng)
{
	char path[PATH_SIZE] = "";

	switch (rng_between(rng, 0, 7)) {
	case 0:
		put_http2(out);
		begin_step(out, VERB_RECONNECT, rng_between(rng, 0, 90));
		break;
	case 1:
		append_path(path, draw(&actions, rng));
		put_step(out, VERB_EXECUTE, 0, path, "group-address=*");
		put_step(out, VERB_GET, rng_between(rng, 0, 11), "/", "");
		break;
	case 2:
		for (int left = 6; left; left--) {
			begin_step(out, VERB_BYTES, rng_next(rng));
			wire_put16(out, 0x0801);
		}
		break;
	default:
		put_interface(out);
		put_setting(out, rng);
		begin_step(out, VERB_UPDATE, 0);
	}
}
