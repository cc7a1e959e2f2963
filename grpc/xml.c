// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * XML (RFC 7950), by expat. A document has several elements at its top, so it
 * is read inside one more, where no DTD can define entities. Prefixes are
 * resolved here, since the values of identities have them too.
 */
#include <zebra.h>

#include <expat.h>

#include "grpc/outline.h"

#define WRAPPER "document"

struct binding {
	char prefix[MAX_NAME_SIZE];
	/* NULL for a namespace that is none of our modules'. */
	const struct lys_module *module;
	unsigned int depth;
};

struct reader {
	struct outline *outline;
	XML_Parser parser;
	bool refused;
	/* Open elements, with the wrapper. */
	unsigned int depth;
	/* Since the last tag, and whether that was an opening one. */
	struct bytes text;
	bool childless;

	struct binding bindings[MAX_NAMESPACES];
	size_t binding_count;
};

static bool bind_prefix(struct reader *reader, const char *attribute,
			const char *uri)
{
	const char *prefix = attribute + strlen("xmlns");
	struct binding *binding;

	if (strncmp(attribute, "xmlns", strlen("xmlns")) != 0 ||
	    (*prefix && *prefix != ':'))
		return outline_refuse(reader->outline,
				      "The attribute %s is not supported",
				      attribute);
	if (reader->binding_count == MAX_NAMESPACES)
		return outline_refuse(
			reader->outline,
			"At most %d namespaces may be declared at once",
			MAX_NAMESPACES);
	binding = &reader->bindings[reader->binding_count++];
	strlcpy(binding->prefix, prefix + !!*prefix, sizeof(binding->prefix));
	binding->module = ly_ctx_get_module_implemented_ns(ly_native_ctx, uri);
	binding->depth = reader->depth;
	return true;
}

/* Turns [PREFIX:]NAME into MODULE:NAME, if the prefix is that of a module. */
static bool qualify(const struct reader *reader, const char *name,
		    char qualified[static MAX_NAME_SIZE + 1])
{
	const char *colon = strchr(name, ':');
	size_t length = colon ? colon - name : 0;

	for (size_t i = reader->binding_count; i--;) {
		const struct binding *binding = &reader->bindings[i];

		if (strncmp(binding->prefix, name, length) != 0 ||
		    binding->prefix[length])
			continue;
		if (binding->module)
			snprintfrr(qualified, MAX_NAME_SIZE + 1, "%s:%s",
				   binding->module->name,
				   colon ? colon + 1 : name);
		return binding->module;
	}
	return false;
}

static bool check_blank(const struct reader *reader)
{
	return strspn(reader->text.data, BLANKS) == reader->text.length ||
	       outline_refuse(reader->outline, "Text stands between elements");
}

static bool open_element(struct reader *reader, const char *name,
			 const char **attributes)
{
	char qualified[MAX_NAME_SIZE + 1];

	if (!reader->depth++)
		return true;
	if (!check_blank(reader))
		return false;
	for (; *attributes; attributes += 2)
		if (!bind_prefix(reader, attributes[0], attributes[1]))
			return false;
	if (!qualify(reader, name, qualified))
		return outline_refuse(
			reader->outline,
			"The namespace of %s is none of this daemon's modules",
			name);
	return outline_open(reader->outline, qualified, false);
}

static bool close_element(struct reader *reader)
{
	const char *value = reader->text.data;
	char identity[MAX_NAME_SIZE + 1];

	if (!--reader->depth || !reader->childless) {
		if (!check_blank(reader))
			return false;
		value = "";
	}
	if (reader->depth)
		outline_close(reader->outline, FORM_ELEMENT, value,
			      *value && qualify(reader, value, identity)
				      ? identity
				      : value);
	while (reader->binding_count &&
	       reader->bindings[reader->binding_count - 1].depth >
		       reader->depth)
		reader->binding_count--;
	return true;
}

static void after_tag(struct reader *reader, bool accepted, bool opening)
{
	reader->text.length = 0;
	bytes_extend(&reader->text, 0);
	reader->childless = opening;
	reader->refused = !accepted;
	if (!accepted)
		XML_StopParser(reader->parser, false);
}

static void on_open(void *context, const char *name, const char **attributes)
{
	struct reader *reader = context;

	reader->outline->line = XML_GetCurrentLineNumber(reader->parser);
	after_tag(reader, open_element(reader, name, attributes), true);
}

/* Once stopped, expat still ends an element that was written as <a/>. */
static void on_close(void *context, const char *name)
{
	struct reader *reader = context;

	if (reader->refused)
		return;
	reader->outline->line = XML_GetCurrentLineNumber(reader->parser);
	after_tag(reader, close_element(reader), false);
}

static void on_text(void *context, const char *text, int length)
{
	bytes_add(&((struct reader *)context)->text, text, length);
}

static bool feed(struct reader *reader, const char *text, bool last)
{
	return XML_Parse(reader->parser, text, (int)strlen(text), last) ==
	       XML_STATUS_OK;
}

/* A request is UTF-8, whatever its declaration says. */
static const char *after_declaration(const char *text)
{
	const char *start = text + strspn(text, BLANKS);
	const char *end = strstr(start, "?>");

	return end && !strncmp(start, "<?xml", strlen("<?xml")) ? end + 2
								: text;
}

bool xml_read(struct outline *outline, const char *text)
{
	struct reader reader = { .outline = outline,
				 .parser = XML_ParserCreate("UTF-8") };
	bool whole;

	assert(reader.parser);
	XML_SetUserData(reader.parser, &reader);
	XML_SetElementHandler(reader.parser, on_open, on_close);
	XML_SetCharacterDataHandler(reader.parser, on_text);
	whole = feed(&reader, "<" WRAPPER ">", false) &&
		feed(&reader, after_declaration(text), false) &&
		feed(&reader, "</" WRAPPER ">", true);
	if (!whole && !reader.refused) {
		outline->line = XML_GetCurrentLineNumber(reader.parser);
		outline_refuse(
			outline, "Bad XML: %s",
			XML_ErrorString(XML_GetErrorCode(reader.parser)));
	}
	XML_ParserFree(reader.parser);
	bytes_clear(&reader.text);
	return whole;
}
