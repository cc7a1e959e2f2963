// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "grpc/bytes.h"
#include "grpc/limits.h"
#include "grpc/request.h"

/*
 * protobuf-c keeps no length with a string, so a zero byte would cut a path or
 * a value short unnoticed. The size of its allocation tells.
 */
struct block {
	size_t size;
	_Alignas(max_align_t) char data[];
};

static struct block *block_of(const void *data)
{
	return (struct block *)((char *)data - offsetof(struct block, data));
}

static void *allocate(void *unused, size_t size)
{
	struct block *block = XMALLOC(MTYPE_GRPC, sizeof(*block) + size);

	block->size = size;
	return block->data;
}

static void release(void *unused, void *data)
{
	struct block *block = block_of(data);

	XFREE(MTYPE_GRPC, block);
}

static ProtobufCAllocator allocator = { allocate, release, NULL };

static bool check_message(const ProtobufCMessage *message,
			  struct mgmt_error *error);

static bool check_string(const ProtobufCFieldDescriptor *field,
			 const char *text, struct mgmt_error *error)
{
	if (text == field->default_value)
		return true;
	if (block_of(text)->size != strlen(text) + 1)
		return mgmt_refuse(error, NULL, "The field %s has a zero byte",
				   field->name);
	if (!text_is_utf8(text))
		return mgmt_refuse(error, NULL, "The field %s is not UTF-8",
				   field->name);
	return true;
}

static bool check_value(const ProtobufCFieldDescriptor *field,
			const void *value, struct mgmt_error *error)
{
	switch (field->type) {
	case PROTOBUF_C_TYPE_STRING:
		return check_string(field, *(char *const *)value, error);
	case PROTOBUF_C_TYPE_MESSAGE:
		return check_message(*(ProtobufCMessage *const *)value, error);
	case PROTOBUF_C_TYPE_ENUM:
		return protobuf_c_enum_descriptor_get_value(
			       field->descriptor, *(const int *)value) ||
		       mgmt_refuse(error, NULL, "There is no %s %d",
				   field->name, *(const int *)value);
	default:
		return true;
	}
}

static bool check_field(const char *message,
			const ProtobufCFieldDescriptor *field,
			struct mgmt_error *error)
{
	const void *value = message + field->offset;
	void *const *items;
	size_t count;

	if (field->label != PROTOBUF_C_LABEL_REPEATED)
		return check_value(field, value, error);

	/* Requests repeat only strings and messages, which are pointers. */
	items = *(void *const *const *)value;
	memcpy(&count, message + field->quantifier_offset, sizeof(count));
	for (size_t i = 0; i < count; i++)
		if (!check_value(field, &items[i], error))
			return false;
	return true;
}

static bool check_message(const ProtobufCMessage *message,
			  struct mgmt_error *error)
{
	/* protobuf-c keeps each, at up to 40 times its size on the wire. */
	if (message && message->n_unknown_fields > MAX_UNKNOWN_FIELDS)
		return mgmt_refuse(error, NULL, "%s has over %d unknown fields",
				   message->descriptor->name,
				   MAX_UNKNOWN_FIELDS);
	for (size_t i = 0; message && i < message->descriptor->n_fields; i++)
		if (!check_field((const char *)message,
				 &message->descriptor->fields[i], error))
			return false;
	return true;
}

ProtobufCMessage *request_decode(const ProtobufCMessageDescriptor *type,
				 const void *data, size_t size,
				 struct mgmt_error *error)
{
	ProtobufCMessage *request = protobuf_c_message_unpack(type, &allocator,
							      size, data);

	if (!request)
		mgmt_refuse(error, NULL, "The request is not a %s", type->name);
	else if (check_message(request, error))
		return request;
	request_free(request);
	return NULL;
}

void request_free(ProtobufCMessage *request)
{
	if (request)
		protobuf_c_message_free_unpacked(request, &allocator);
}
