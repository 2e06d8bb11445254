#include "bod/scan.h"

#include "base/text.h"
#include "bod/attribute_limit.h"
#include "bod/sax.h"

typedef struct {
    const XmlHandler *handler;
    SaxParser sax; /* it is stopped once there is an error */
    int depth;
    Buffer text;
    Error *error;
} XmlScanner;

/* The error has been filled in. */
static void stop_at_this_line(XmlScanner *scanner) {
    error_add_context(scanner->error, "line %d", sax_line(&scanner->sax));
    scanner->sax.is_stopped = true;
}

/* Only the first reason counts. */
static void stop(XmlScanner *scanner, const char *reason) {
    if (scanner->sax.is_stopped)
        return;
    fail(scanner->error, ERROR_USAGE, "%s", reason);
    stop_at_this_line(scanner);
}

static void on_error(void *data, XmlErrorArgument error) {
    if (!sax_error_matters(error, XML_ERR_ERROR))
        return;
    Arena arena = {0};
    stop(data, sax_error_message(&arena, error));
    arena_free(&arena);
}

static void on_doctype(void *data, const xmlChar *name, const xmlChar *public_id, const xmlChar *system_id) {
    (void)name, (void)public_id, (void)system_id;
    XmlScanner *scanner = data;
    stop(scanner, "a DOCTYPE is not allowed; leave it out");
    sax_abort(&scanner->sax);
}

static void on_text(void *data, const xmlChar *characters, int length) {
    XmlScanner *scanner = data;
    if (scanner->sax.is_stopped)
        return;
    buffer_truncate(&scanner->text, 0);
    buffer_append(&scanner->text, characters, (size_t)length);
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
    sax_decode_value(&value, start, end);
    return text_take_buffer(arena, &value);
}

static XmlName *list_declarations(Arena *arena, const SaxNamespace *namespaces, int count) {
    XmlName *list = NULL;
    for (int i = count - 1; i >= 0; i--) {
        const char *uri = text_or(namespaces[i].uri, "");
        list = prepend(
            arena, list,
            (XmlName){.prefix = namespaces[i].prefix, .namespace = decoded(arena, uri, uri + strlen(uri))});
    }
    return list;
}

static XmlName *list_attributes(Arena *arena, const SaxAttribute *attributes, int count) {
    XmlName *list = NULL;
    for (int i = count - 1; i >= 0; i--) {
        XmlName attribute = {
            .namespace = attributes[i].namespace,
            .prefix = attributes[i].prefix,
            .name = attributes[i].name,
            .value = decoded(arena, attributes[i].value, attributes[i].value_end),
        };
        list = prepend(arena, list, attribute);
    }
    return list;
}

static XmlName tag_name(const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace) {
    return (XmlName){
        .namespace = (const char *)namespace, .prefix = (const char *)prefix, .name = (const char *)name};
}

static void on_start(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace,
                     int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted,
                     const xmlChar **attributes) {
    (void)defaulted;
    XmlScanner *scanner = data;
    if (scanner->sax.is_stopped)
        return;
    int depth = scanner->depth++;
    if (depth == MAX_NESTING ||
        sax_count_namespaces(&scanner->sax, depth, namespace_count) > MAX_ATTRIBUTES) {
        stop(scanner, "there are too many nested elements or namespaces");
        return;
    }
    Arena arena = {0};
    XmlElement element = {
        .tag = tag_name(name, prefix, namespace),
        .attributes = list_attributes(&arena, (const SaxAttribute *)attributes, attribute_count),
        .declarations = list_declarations(&arena, (const SaxNamespace *)namespaces, namespace_count),
        .depth = depth,
        .line = sax_line(&scanner->sax),
    };
    if (!scanner->handler->start(scanner->handler->argument, &element, scanner->error))
        stop_at_this_line(scanner);
    arena_free(&arena);
}

static void on_end(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace) {
    XmlScanner *scanner = data;
    if (scanner->sax.is_stopped)
        return;
    scanner->depth--;
    XmlElement element = {.tag = tag_name(name, prefix, namespace), .depth = scanner->depth};
    scanner->handler->end(scanner->handler->argument, &element);
}

static bool scan(XmlScanner *scanner, Error *error) {
    static const SaxCallbacks callbacks = {on_start, on_end, on_text, on_doctype, on_error};
    const XmlInput *input = &scanner->sax.input;
    if (input->damage[0])
        return fail(error, ERROR_USAGE, "%s", input->damage);
    if (input->xml.length == 0)
        return fail(error, ERROR_USAGE, "the body is empty");
    if (find_tag_over_attribute_limit(input->xml, MAX_ATTRIBUTES))
        return fail(error, ERROR_USAGE, "an element is over the limit of %d attributes or namespaces",
                    MAX_ATTRIBUTES);
    if (!sax_parse(&scanner->sax, &callbacks, scanner))
        stop(scanner, "not well-formed XML");
    return !scanner->sax.is_stopped;
}

bool xml_scan(Bytes xml, const XmlHandler *handler, Error *error) {
    schemas_load();
    XmlScanner scanner = {.handler = handler, .sax.input = encoding_prepare(xml, false), .error = error};
    bool was_read = scan(&scanner, error);
    sax_free(&scanner.sax);
    buffer_free(&scanner.text);
    return was_read;
}
