#include "bod/sax.h"

#include <libxml/SAX2.h>

#include "base/memory.h"
#include "base/text.h"

_Static_assert(sizeof(SaxAttribute) == 5 * sizeof(xmlChar *),
               "libxml2 passes five pointers for an attribute");
_Static_assert(sizeof(SaxNamespace) == 2 * sizeof(xmlChar *), "libxml2 passes two pointers for a namespace");

static int supply_input(void *argument, char *destination, int capacity) {
    SaxParser *parser = argument;
    if (parser->is_stopped)
        return 0;
    Bytes *rest = &parser->input.xml;
    size_t length = rest->length < (size_t)capacity ? rest->length : (size_t)capacity;
    memcpy(destination, rest->data, length);
    *rest = (Bytes){rest->data + length, rest->length - length};
    return (int)length;
}

bool sax_parse(SaxParser *parser, const SaxCallbacks *callbacks, void *data) {
    xmlSAXHandler handler = {
        .initialized = XML_SAX2_MAGIC,
        .startElementNs = callbacks->on_start,
        .endElementNs = callbacks->on_end,
        .characters = callbacks->on_text,
        .ignorableWhitespace = callbacks->on_text,
        .cdataBlock = callbacks->on_text,
        .internalSubset = callbacks->on_doctype,
        .serror = callbacks->on_error,
    };
    xmlSetStructuredErrorFunc(data, callbacks->on_error); /* encoding errors know of no parser */
    parser->context = memory_require(
        xmlCreateIOParserCtxt(&handler, data, supply_input, NULL, parser, XML_CHAR_ENCODING_NONE));
    xmlCtxtUseOptions(parser->context, parser->input.parser_options);
    return xmlParseDocument(parser->context) == 0;
}

void sax_free(SaxParser *parser) {
    if (parser->context) {
        xmlFreeParserCtxt(parser->context);
        xmlSetStructuredErrorFunc(NULL, NULL);
    }
    buffer_free(&parser->input.converted);
}

void sax_abort(SaxParser *parser) {
    xmlStopParser(parser->context);
}

int sax_line(const SaxParser *parser) {
    return xmlSAX2GetLineNumber(parser->context) + parser->input.lines_skipped;
}

int sax_count_namespaces(SaxParser *parser, int depth, int declared) {
    parser->namespaces_in_scope[depth + 1] = parser->namespaces_in_scope[depth] + declared;
    return parser->namespaces_in_scope[depth + 1];
}

/* A namespace name that is no URI is reported as an error, but harms nothing. */
bool sax_error_matters(XmlErrorArgument error, xmlErrorLevel lowest_level) {
    return error->level >= lowest_level && error->code != XML_WAR_NS_URI;
}

const char *sax_error_message(Arena *arena, XmlErrorArgument error) {
    char *message = arena_text(arena, text_or(error->message, "not well-formed"));
    text_collapse_spaces(message);
    return message;
}

/* The parser hands "&" over as "&#38;", and has resolved every other reference. */
Bytes sax_decode_value(Buffer *scratch, const char *value, const char *end) {
    enum { AMPERSAND_LENGTH = sizeof "&#38;" - 1 };
    buffer_truncate(scratch, 0);
    while (value < end) {
        buffer_add_char(scratch, *value);
        bool is_ampersand = *value == '&' && end - value >= AMPERSAND_LENGTH;
        value += is_ampersand ? AMPERSAND_LENGTH : 1;
    }
    return buffer_bytes(scratch);
}
