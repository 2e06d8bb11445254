/* sax.h: the one place that sets up libxml2's SAX parser, for BODs and for other XML. Private to bod/. */
#pragma once

#include "base/arena.h"
#include "bod/encoding.h"
#include "bod/schemas.h"
#include "registry/limits.h"

/* What a start tag's arrays hold: libxml2 passes each of these as a run of pointers. */
typedef struct {
    const char *name, *prefix, *namespace;
    const char *value, *value_end;
} SaxAttribute;

typedef struct {
    const char *prefix, *uri;
} SaxNamespace;

/* libxml2 calls these directly, with the `data` given to sax_parse. */
typedef struct {
    startElementNsSAX2Func on_start;
    endElementNsSAX2Func on_end;
    charactersSAXFunc on_text;        /* also for white space and CDATA */
    internalSubsetSAXFunc on_doctype; /* it must call sax_abort, so that no entity is declared */
    xmlStructuredErrorFunc on_error;
} SaxCallbacks;

/* It starts zeroed, but for its input. */
typedef struct {
    XmlInput input;
    bool is_stopped; /* once this is set, the parser gets no more input; the callbacks ignore what it still
                        has */
    xmlParserCtxt *context;
    int namespaces_in_scope[MAX_NESTING + 1]; /* by depth */
} SaxParser;

/* Returns whether the input was well-formed. The parser can be asked for its line until sax_free. */
bool sax_parse(SaxParser *parser, const SaxCallbacks *callbacks, void *data);

/* Frees the input too, whether or not it was parsed. */
void sax_free(SaxParser *parser);

/* Ends the parsing at once. */
void sax_abort(SaxParser *parser);

int sax_line(const SaxParser *parser);

/* Notes the declarations of an element at `depth`, which must be below MAX_NESTING. Returns how many are then
 * in scope. */
int sax_count_namespaces(SaxParser *parser, int depth, int declared);

/* Whether libxml2 reports it with at least that level, and it does harm. */
bool sax_error_matters(XmlErrorArgument error, xmlErrorLevel lowest_level);

/* On one line. */
const char *sax_error_message(Arena *arena, XmlErrorArgument error);

/* Decodes an attribute's value or a namespace's URI into `scratch`. */
Bytes sax_decode_value(Buffer *scratch, const char *value, const char *end);
