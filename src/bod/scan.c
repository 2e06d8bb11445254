#include "bod/scan.h"

#include <libxml/SAX2.h>

#include "base/memory.h"
#include "base/text.h"
#include "bod/crowding.h"
#include "bod/encoding.h"
#include "bod/schemas.h"
#include "registry/limits.h"

enum { WORDS_PER_ATTRIBUTE = 5 };

typedef struct {
    const XmlHandler *handler;
    XmlInput input;
    xmlParserCtxt *parser;
    int depth, namespaces[MAX_NESTING + 1];
    Buffer text;
    Error *error;
    bool has_failed;
} Scanner;

static int current_line(const Scanner *scanner) {
    return xmlSAX2GetLineNumber(scanner->parser) + scanner->input.lines_skipped;
}

/* The parser gets no more input, and its events are ignored. */
static void stop(Scanner *scanner, const char *why) {
    if (!scanner->has_failed)
        fail(scanner->error, ERROR_USAGE, "line %d: %s", current_line(scanner), why);
    scanner->has_failed = true;
}

static void on_error(void *data, XmlErrorArgument error) {
    Scanner *scanner = data;
    if (error->level < XML_ERR_ERROR || error->code == XML_WAR_NS_URI)
        return;
    Buffer message = {0};
    buffer_add(&message, text_or(error->message, "not well-formed"));
    text_collapse(message.data);
    stop(scanner, message.data);
    buffer_free(&message);
}

static void on_doctype(void *data, const xmlChar *name, const xmlChar *public_id, const xmlChar *system_id) {
    (void)name, (void)public_id, (void)system_id;
    stop(data, "a DOCTYPE is not allowed; leave it out");
    xmlStopParser(((Scanner *)data)->parser);
}

static void on_text(void *data, const xmlChar *characters, int length) {
    Scanner *scanner = data;
    buffer_truncate(&scanner->text, 0);
    buffer_append(&scanner->text, characters, (size_t)length);
    if (!scanner->has_failed)
        scanner->handler->text(scanner->handler->argument, scanner->text.data);
}

static XmlName *prepend(Arena *arena, XmlName *list, XmlName name) {
    XmlName *first = ARENA_NEW(arena, XmlName);
    *first = name;
    first->next = list;
    return first;
}

static const char *decoded(Arena *arena, const char *start, const char *end) {
    Buffer value = {0};
    attribute_decode(&value, start, end);
    return text_take(arena, &value);
}

static void on_start(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace,
                     int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted,
                     const xmlChar **attributes) {
    (void)defaulted;
    Scanner *scanner = data;
    int depth = scanner->depth++;
    if (!scanner->has_failed &&
        (depth == MAX_NESTING ||
         (scanner->namespaces[depth + 1] = scanner->namespaces[depth] + namespace_count) > MAX_ATTRIBUTES))
        stop(scanner, "there are too many nested elements or namespaces");
    if (scanner->has_failed)
        return;
    Arena arena = {0};
    XmlElement element = {{NULL, (const char *)namespace, (const char *)prefix, (const char *)name, NULL},
                          .depth = depth,
                          .line = current_line(scanner)};
    for (size_t i = (size_t)namespace_count; i-- > 0;) {
        const char **words = (const char **)namespaces + 2 * i, *uri = text_or(words[1], "");
        element.declarations =
            prepend(&arena, element.declarations,
                    (XmlName){.prefix = words[0], .namespace = decoded(&arena, uri, uri + strlen(uri))});
    }
    for (size_t i = (size_t)attribute_count; i-- > 0;) {
        const char **words = (const char **)attributes + WORDS_PER_ATTRIBUTE * i;
        element.attributes =
            prepend(&arena, element.attributes,
                    (XmlName){NULL, words[2], words[1], words[0], decoded(&arena, words[3], words[4])});
    }
    if (!scanner->handler->start(scanner->handler->argument, &element, scanner->error))
        stop(scanner, error_text(scanner->error).text);
    arena_free(&arena);
}

static void on_end(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace) {
    Scanner *scanner = data;
    XmlElement element = {{NULL, (const char *)namespace, (const char *)prefix, (const char *)name, NULL},
                          .depth = --scanner->depth};
    if (!scanner->has_failed)
        scanner->handler->end(scanner->handler->argument, &element);
}

static int supply_input(void *data, char *destination, int capacity) {
    Scanner *scanner = data;
    return scanner->has_failed ? 0 : encoding_supply(&scanner->input, destination, capacity);
}

static void parse(Scanner *scanner) {
    xmlSAXHandler handler = {.initialized = XML_SAX2_MAGIC,
                             .startElementNs = on_start,
                             .endElementNs = on_end,
                             .characters = on_text,
                             .ignorableWhitespace = on_text,
                             .cdataBlock = on_text,
                             .internalSubset = on_doctype,
                             .serror = on_error};
    xmlSetStructuredErrorFunc(scanner, on_error);
    scanner->parser = memory_require(
        xmlCreateIOParserCtxt(&handler, scanner, supply_input, NULL, scanner, XML_CHAR_ENCODING_NONE));
    xmlCtxtUseOptions(scanner->parser, scanner->input.parser_options);
    if (xmlParseDocument(scanner->parser) != 0)
        stop(scanner, "not well-formed XML");
    xmlFreeParserCtxt(scanner->parser);
    xmlSetStructuredErrorFunc(NULL, NULL);
}

bool xml_scan(Bytes xml, const XmlHandler *handler, Error *error) {
    schemas_load();
    Scanner scanner = {handler, encoding_prepare(xml, false), .error = error, .has_failed = true};
    if (scanner.input.damage[0] || scanner.input.xml.length == 0) {
        fail(error, ERROR_USAGE, "%s", scanner.input.damage[0] ? scanner.input.damage : "the body is empty");
    } else if (crowded_tag(scanner.input.xml, MAX_ATTRIBUTES)) {
        fail(error, ERROR_USAGE, "an element is over the limit of %d attributes or namespaces",
             MAX_ATTRIBUTES);
    } else {
        scanner.has_failed = false;
        parse(&scanner);
    }
    buffer_free(&scanner.text);
    buffer_free(&scanner.input.converted);
    return !scanner.has_failed;
}
