/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A document as it was written: nested names and values, in their order.
 * json.c and xml.c read one, and outline.c makes a tree of it.
 *
 * libyang's parsers are not used. They tell of a repeated node only at the end,
 * and until then each repeat, attribute or namespace costs more than the last.
 */
#ifndef MCAST_GRPC_OUTLINE_H
#define MCAST_GRPC_OUTLINE_H

#include "grpc/bytes.h"
#include "grpc/limits.h"
#include "lib/mgmt/frontend.h"

#define BLANKS " \t\r\n"

enum form {
	/* XML, where a leaf looks like a container. */
	FORM_ELEMENT,
	FORM_OBJECT,
	FORM_STRING,
	/* A number, true or false. */
	FORM_BARE,
	/* [null] */
	FORM_EMPTY,
	/* [] */
	FORM_NO_ENTRIES,
};

/* Begin with zeroes and an @error. */
struct outline {
	struct mgmt_error *error;
	/* Where the reader is, for messages. */
	unsigned int line;
	unsigned int depth;

	uint32_t open[PATH_MAX_STEPS];
	struct bytes items;
	struct bytes texts;
};

bool json_read(struct outline *outline, const char *text);
bool xml_read(struct outline *outline, const char *text);

/* Begins a node within the open one. @name is [MODULE:]NAME. */
bool outline_open(struct outline *outline, const char *name, bool in_array);
/* @identity is what @value means if its leaf is an identityref. */
void outline_close(struct outline *outline, enum form form, const char *value,
		   const char *identity);

/* Returns false. The text gains the line. */
bool outline_refuse(const struct outline *outline, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* After a refusal too, *@tree is the caller's to free. */
bool outline_build(struct outline *outline, struct lyd_node **tree);
void outline_clear(struct outline *outline);

/* How RFC 7951 section 6 writes a value of a type that is no union. */
enum form json_form(const struct lysc_type *type);

#endif
