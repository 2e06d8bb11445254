/* libxml2's parser calls us, and we pass each event on to both its schema validator and the binder. Standing
 * between them lets the root element choose the schema, and lets the limits stop a document before the
 * validator has to hold it.
 *
 * What is accepted must not depend on libxml2's version. So we decode and count for ourselves, and hand the
 * validator each value in a form on which all versions agree. */
#include "bod/reader.h"

#include <ctype.h>
#include <libxml/SAX2.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "bod/binder.h"
#include "bod/crowding.h"
#include "bod/encoding.h"
#include "bod/schemas.h"

enum { MAX_PROBLEMS = 100, WORDS_PER_ATTRIBUTE = 5, MOST_DIGITS = 24 };

typedef struct {
    Arena *arena;
    Bod *bod;
    bool was_accepted; /* by some build, so only what the binder relies on is checked */
    XmlInput input;
    bool is_cut_at_crowd;            /* the input stops short, before a tag that is over a limit */
    int namespaces[MAX_NESTING + 1]; /* in scope, at each depth */
    Buffer attributes;               /* as the validator gets them */
    xmlParserCtxt *parser;
    xmlSchemaValidCtxt *validator;
    xmlSchemaSAXPlugStruct *plug;
    xmlSAXHandler *validate; /* the validator's callbacks, once it is plugged in */
    void *validate_data;
    Binder binder;
    Buffer text; /* since the last tag */
    int problem_count;
    bool stopped;
    const Header *valid_header; /* a copy, since an invalid BOD can go on to a second one */
} Reader;

static int current_line(const Reader *reader) {
    return xmlSAX2GetLineNumber(reader->parser) + reader->input.lines_skipped;
}

/* The parser is not interrupted: it gets no more input, and its events are ignored. */
static void record(Reader *reader, Problem *problems, bool fatal) {
    if (!problems || reader->stopped)
        return;
    /* A missing bracket can make all that follows look invalid, so that alone is reported. */
    Problem **tail = &reader->bod->problems;
    while (*tail && problems->reason != REASON_NOT_WELL_FORMED)
        tail = &(*tail)->next;
    for (*tail = problems; problems; problems = problems->next, reader->problem_count++)
        problems->line = problems->line ? problems->line : current_line(reader);
    reader->stopped = fatal || reader->problem_count >= MAX_PROBLEMS;
}

#define STOP(reader, reason, ...)                                                                            \
    record(reader, problem_add((reader)->arena, &(Problem *){NULL}, reason, __VA_ARGS__), true)

static void remove_all(char *text, const char *part) {
    size_t length = strlen(part);
    while ((text = strstr(text, part)))
        memmove(text, text + length, strlen(text + length) + 1);
}

/* libxml2 writes each name as {namespace}name. If the element at fault is in one of our namespaces, that one
 * only hides the point; any other is left, since it may be the point. */
static void shorten_names(Reader *reader, char *message) {
    for (Vocabulary vocabulary = IN_NOUNS; vocabulary <= IN_CIRBUS; vocabulary++) {
        const char *namespace = vocabulary_namespace(vocabulary, reader->bod->dialect);
        const char *start = arena_printf(reader->arena, "Element '{%s}", namespace);
        if (text_starts_with(message, start))
            remove_all(message, strchr(start, '{'));
    }
}

static void on_validity_error(void *data, XmlErrorArgument error) {
    Reader *reader = data;
    bool is_about_a_value = error->code == XML_SCHEMAV_CVC_DATATYPE_VALID_1_2_1 ||
                            error->code == XML_SCHEMAV_CVC_DATATYPE_VALID_1_2_3;
    if (error->level < XML_ERR_ERROR || reader->stopped || (reader->was_accepted && is_about_a_value))
        return;
    Bytes start = text_cut(bytes_of(text_or(error->message, "invalid")), 4000);
    char *message = arena_copy(reader->arena, start.data, start.length);
    shorten_names(reader, message);
    record(reader, problem_add(reader->arena, &(Problem *){NULL}, REASON_SCHEMA_VIOLATION, "%s", message),
           false);
}

/* If the input was cut short and has been used up, that is the cause, whatever the parser makes of it. */
static void stop_parsing(Reader *reader, const char *complaint) {
    bool is_at_cut = reader->input.xml.length == 0;
    if (is_at_cut && reader->is_cut_at_crowd)
        STOP(reader, REASON_LIMIT_EXCEEDED, "an element is over the limit of %d attributes or namespaces",
             MAX_ATTRIBUTES);
    else
        STOP(reader, REASON_NOT_WELL_FORMED, "%s",
             is_at_cut && reader->input.damage[0] ? reader->input.damage : complaint);
}

static void on_parser_error(void *data, XmlErrorArgument error) {
    Reader *reader = data;
    /* A namespace name that is no URI is reported as an error, but harms nothing. */
    if (error->level < (reader->was_accepted ? XML_ERR_FATAL : XML_ERR_ERROR) ||
        error->code == XML_WAR_NS_URI || reader->stopped)
        return;
    char *message = arena_text(reader->arena, text_or(error->message, "not well-formed"));
    text_collapse(message);
    stop_parsing(reader, message);
}

static void on_doctype(void *data, const xmlChar *name, const xmlChar *public_id, const xmlChar *system_id) {
    (void)name, (void)public_id, (void)system_id;
    Reader *reader = data;
    STOP(reader, REASON_NOT_WELL_FORMED, "a DOCTYPE is not allowed in a BOD; leave it out");
    xmlStopParser(reader->parser);
}

static void start_document(Reader *reader, const char *namespace, const char *name) {
    Bod *bod = reader->bod;
    bod->type = bod_type_of_root(namespace, name, &bod->dialect);
    if (!bod->type) {
        const BodType *namesake = bod_type_named(name);
        Problem *unknown = NULL;
        if (namesake)
            problem_add(reader->arena, &unknown, REASON_UNKNOWN_BOD,
                        "%s is in the namespace \"%s\"; expected \"%s\"", name, text_or(namespace, ""),
                        vocabulary_namespace(namesake->vocabulary, DIALECT_RC4));
        else
            problem_add(reader->arena, &unknown, REASON_UNKNOWN_BOD,
                        "%s is not a CIR BOD; expected one such as ProcessRegistry or GetRegistry", name);
        record(reader, unknown, false);
        return;
    }
    bod->request.service = bod->type->service;
    bod->request.options.given = bod->type->vocabulary == IN_CIRBUS;
    reader->validator = memory_require(xmlSchemaNewValidCtxt(schema_for(bod->type, bod->dialect)));
    xmlSchemaSetValidStructuredErrors(reader->validator, on_validity_error, reader);
    reader->plug =
        memory_require(xmlSchemaSAXPlug(reader->validator, &reader->validate, &reader->validate_data));
}

static const char *open_element(const Reader *reader) {
    return reader->binder.frames[reader->binder.depth - 1].name;
}

static void on_text(void *data, const xmlChar *characters, int length) {
    Reader *reader = data;
    Bytes text = {(const char *)characters, (size_t)length};
    ValueType type;
    bool is_indentation =
        reader->text.length == 0 && !binder_in_value(&reader->binder, &type) && text_trim(text).length == 0;
    if (reader->stopped || is_indentation)
        return;
    if (reader->text.length + text.length > MAX_VALUE_BYTES)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: over the limit of %d bytes (1 MiB) for a value",
             open_element(reader), MAX_VALUE_BYTES);
    else
        buffer_append(&reader->text, text.data, text.length);
}

/* libxml2 2.9 wrongly refuses blanks around a date or a number, so tokens reach it trimmed. */
static void validate_text(Reader *reader) {
    ValueType type;
    Bytes text = buffer_bytes(&reader->text);
    if (!binder_in_value(&reader->binder, &type) || type == TYPE_TOKEN)
        text = text_trim(text);
    if (reader->validate && text.length > 0)
        reader->validate->characters(reader->validate_data, (const xmlChar *)text.data, (int)text.length);
}

static void bind_attributes(Reader *reader, int count, const char **words) {
    for (; count > 0 && !reader->stopped; count--, words += WORDS_PER_ATTRIBUTE) {
        const char *name = words[0], *namespace = words[2];
        Bytes value = attribute_decode(&reader->text, words[3], words[4]);
        Problem *problem = NULL;
        ValueType type;
        if (value.length > MAX_VALUE_BYTES)
            STOP(reader, REASON_LIMIT_EXCEEDED,
                 "%s: attribute %s is over the limit of %d bytes (1 MiB) for a value", open_element(reader),
                 name, MAX_VALUE_BYTES);
        else if (!namespace || (binder_in_value(&reader->binder, &type) && type == TYPE_OPTIONS &&
                                text_equal(namespace, vocabulary_namespace(IN_CIRBUS, DIALECT_RC4))))
            binder_attribute(&reader->binder, name, value, &problem);
        record(reader, problem, false);
    }
}

/* libxml2 2.9 refuses blanks around some numbers and dates, and whole numbers of many digits. Later ones take
 * both. */
static Bytes value_for_validator(Bytes value) {
    value = text_trim(value);
    size_t zeros = 0, digits = 0;
    while (zeros < value.length && (value.data[zeros] == '0' || (zeros == 0 && value.data[0] == '+')))
        zeros++;
    while (zeros + digits < value.length && isdigit((unsigned char)value.data[zeros + digits]))
        digits++;
    return zeros + digits == value.length && digits > MOST_DIGITS ? (Bytes){value.data, zeros + MOST_DIGITS}
                                                                  : value;
}

static const xmlChar **attributes_for_validator(Reader *reader, int count, const xmlChar **attributes) {
    if (count == 0)
        return attributes;
    buffer_truncate(&reader->attributes, 0);
    buffer_append(&reader->attributes, attributes, (size_t)count * WORDS_PER_ATTRIBUTE * sizeof *attributes);
    const char **words = (const char **)(void *)reader->attributes.data;
    for (; count > 0; count--, words += WORDS_PER_ATTRIBUTE) {
        Bytes value = value_for_validator((Bytes){words[3], (size_t)(words[4] - words[3])});
        words[3] = value.data;
        words[4] = value.data + value.length;
    }
    return (const xmlChar **)(void *)reader->attributes.data;
}

static void check_limits(Reader *reader, const xmlChar *name, int namespace_count, int attribute_count) {
    int depth = reader->binder.depth;
    if (depth == MAX_NESTING)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: nesting is over the limit of %d elements", name,
             MAX_NESTING);
    else if (attribute_count > MAX_ATTRIBUTES)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: over the limit of %d attributes", name, MAX_ATTRIBUTES);
    else if ((reader->namespaces[depth + 1] = reader->namespaces[depth] + namespace_count) > MAX_ATTRIBUTES &&
             !reader->was_accepted)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: over the limit of %d namespaces in scope", name,
             MAX_ATTRIBUTES);
}

static void on_start(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace,
                     int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted,
                     const xmlChar **attributes) {
    Reader *reader = data;
    if (!reader->stopped)
        check_limits(reader, name, namespace_count, attribute_count);
    if (reader->stopped)
        return;
    if (reader->binder.depth == 0)
        start_document(reader, (const char *)namespace, (const char *)name);
    validate_text(reader);
    if (reader->validate)
        reader->validate->startElementNs(reader->validate_data, name, prefix, namespace, namespace_count,
                                         namespaces, attribute_count, defaulted,
                                         attributes_for_validator(reader, attribute_count, attributes));
    Problem *problem = NULL;
    binder_open(&reader->binder, (const char *)namespace, (const char *)name, &problem);
    record(reader, problem, false);
    bind_attributes(reader, attribute_count, (const char **)attributes);
    buffer_truncate(&reader->text, 0);
}

static void on_end(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace) {
    Reader *reader = data;
    if (reader->stopped)
        return;
    int problems_before = reader->problem_count;
    validate_text(reader);
    if (reader->validate)
        reader->validate->endElementNs(reader->validate_data, name, prefix, namespace);
    Problem *problem = NULL;
    binder_close(&reader->binder, buffer_bytes(&reader->text), &problem);
    if (reader->problem_count == problems_before)
        record(reader, problem, false);
    buffer_truncate(&reader->text, 0);
    if (reader->binder.depth == 1 && reader->problem_count == 0 &&
        xmlStrEqual(name, (const xmlChar *)"ApplicationArea"))
        reader->valid_header = memcpy(ARENA_NEW(reader->arena, Header), &reader->bod->header, sizeof(Header));
}

static int supply_input(void *data, char *destination, int capacity) {
    Reader *reader = data;
    return reader->stopped ? 0 : encoding_supply(&reader->input, destination, capacity);
}

static void parse(Reader *reader) {
    xmlSAXHandler handler = {
        .initialized = XML_SAX2_MAGIC,
        .startElementNs = on_start,
        .endElementNs = on_end,
        .characters = on_text,
        .ignorableWhitespace = on_text,
        .cdataBlock = on_text,
        .internalSubset = on_doctype,
        .serror = on_parser_error,
    };
    xmlSetStructuredErrorFunc(reader, on_parser_error); /* encoding errors know of no parser */
    reader->parser = memory_require(
        xmlCreateIOParserCtxt(&handler, reader, supply_input, NULL, reader, XML_CHAR_ENCODING_NONE));
    xmlCtxtUseOptions(reader->parser, reader->input.parser_options);
    if (xmlParseDocument(reader->parser) != 0 || reader->input.damage[0] || reader->is_cut_at_crowd)
        stop_parsing(reader, "not well-formed XML");
    if (!reader->bod->problems && !reader->was_accepted && xmlSchemaIsValid(reader->validator) != 1)
        STOP(reader, REASON_SCHEMA_VIOLATION, "not valid under the schema");

    reader->stopped = true;
    xmlSchemaSAXUnplug(reader->plug);
    xmlSchemaFreeValidCtxt(reader->validator);
    xmlFreeParserCtxt(reader->parser);
    xmlSetStructuredErrorFunc(NULL, NULL);
}

/* Leaves only what cannot make a reply invalid. */
static void distrust_header(Header *header) {
    *header = (Header){
        .logical_id.text = header->logical_id.text,
        .component_id.text = header->component_id.text,
        .task_id.text = header->task_id.text,
        .reference_id.text = header->reference_id.text,
        .confirmation_code.text = header->confirmation_code.text,
        .authorization_id.text = header->authorization_id.text,
        .created.text = value_is_date_or_time(header->created.text) ? header->created.text : NULL,
        .bod_id.text = header->bod_id.text,
    };
}

static void cut_at_crowd(Reader *reader) {
    Bytes *xml = &reader->input.xml;
    const char *crowd = reader->was_accepted ? NULL : crowded_tag(*xml, 2 * (size_t)MAX_ATTRIBUTES);
    reader->is_cut_at_crowd = crowd != NULL;
    xml->length = crowd ? (size_t)(crowd - xml->data) + 1 : xml->length;
}

static Bod *read_message(Arena *arena, Arena *noun_arena, Bytes message, bool was_accepted) {
    schemas_load();
    Bod *bod = ARENA_NEW(arena, Bod);
    Reader reader = {.arena = arena,
                     .bod = bod,
                     .was_accepted = was_accepted,
                     .input = encoding_prepare(message, was_accepted)};
    reader.binder.arena = arena;
    reader.binder.noun_arena = noun_arena;
    reader.binder.bod = bod;
    cut_at_crowd(&reader);
    if (reader.input.xml.length > 0)
        parse(&reader);
    else
        problem_add(arena, &bod->problems, REASON_NOT_WELL_FORMED, "%s",
                    reader.input.damage[0] ? reader.input.damage : "the message is empty")
            ->line = 1;
    if (reader.valid_header)
        bod->header = *reader.valid_header;
    else
        distrust_header(&bod->header);
    buffer_free(&reader.text);
    buffer_free(&reader.attributes);
    buffer_free(&reader.input.converted);
    return bod;
}

Bod *bod_read(Arena *arena, Bytes message) {
    return read_message(arena, arena, message, false);
}

Bod *bod_read_apart(Arena *arena, Arena *noun_arena, Bytes message) {
    return read_message(arena, noun_arena, message, false);
}

Bod *bod_read_journalled(Arena *arena, Bytes message) {
    return read_message(arena, arena, message, true);
}

const Header *bod_read_header(Arena *arena, Bytes message) {
    enum { USUAL_HEADER_BYTES = 4096 };
    return &bod_read(arena, text_cut(message, USUAL_HEADER_BYTES))->header;
}

/* A ConfirmBOD stands in for a reply that has no element for its faults. */
static bool take_errors_as_faults(Arena *arena, Reply *reply) {
    Fault **tail = &reply->faults;
    for (const ErrorMessage *error = reply->errors; error; error = error->next, tail = &(*tail)->next) {
        *tail = ARENA_NEW(arena, Fault);
        (*tail)->description = error->description;
        if (!fault_find(error->reason_code.text, &(*tail)->kind))
            return false;
    }
    return true;
}

const Bod *bod_read_reply(Arena *arena, Bytes message, Error *error) {
    Bod *reply = bod_read(arena, message);
    const ErrorMessage *first = reply->reply.errors;
    if (reply->problems)
        fail_as(CODE_INTERNAL, error, ERROR_REFUSED,
                "cannot read the processor's reply; is it a newer version? %s", reply->problems->text);
    else if (!take_errors_as_faults(arena, &reply->reply))
        fail_as(reason_error_code(first->reason_code.text), error, ERROR_REFUSED, "%s: %s",
                first->reason_code.text, first->description.text);
    else
        return reply;
    return NULL;
}
