/* libxml2's parser calls us, and we pass each event on to both its schema validator and the binder. Standing
 * between them lets the root element choose the schema, and lets the limits stop a document before the
 * validator has to hold it.
 *
 * What is accepted must not depend on libxml2's version. So we decode and count for ourselves, and hand the
 * validator each value in a form on which all versions agree. */
#include "bod/reader.h"

#include <ctype.h>
#include <string.h>

#include "base/array.h"
#include "base/memory.h"
#include "base/text.h"
#include "bod/attribute_limit.h"
#include "bod/binder.h"
#include "bod/sax.h"

enum { MAX_PROBLEMS = 100, LONGEST_MESSAGE = 4000, MOST_DIGITS = 24 };

typedef struct {
    Arena *arena;
    Bod *bod;
    bool was_accepted; /* by some build, so only what the binder relies on is checked */
    SaxParser sax;
    bool is_cut_at_limit;              /* the input stops short, at a tag that has too many attributes */
    ARRAY_OF(SaxAttribute) attributes; /* as the validator gets them */
    xmlSchemaValidCtxt *validator;
    xmlSchemaSAXPlugStruct *plug;
    xmlSAXHandler *validate; /* the validator's callbacks, once it is plugged in */
    void *validate_data;
    Binder binder;
    Buffer text; /* since the last tag */
    int problem_count;
    const Header *valid_header; /* a copy, since an invalid BOD can go on to a second one */
} BodReader;

/* A fatal problem stops the parser, as does one too many. */
static void report_problems(BodReader *reader, Problem *problems, bool fatal) {
    if (!problems || reader->sax.is_stopped)
        return;
    /* A missing bracket can make all that follows look invalid, so that alone is reported. */
    Problem **tail = &reader->bod->problems;
    while (*tail && problems->reason != REASON_NOT_WELL_FORMED)
        tail = &(*tail)->next;
    *tail = problems;
    for (Problem *problem = problems; problem; problem = problem->next) {
        if (problem->line == 0)
            problem->line = sax_line(&reader->sax);
        reader->problem_count++;
    }
    reader->sax.is_stopped = fatal || reader->problem_count >= MAX_PROBLEMS;
}

#define STOP(reader, reason, ...)                                                                            \
    report_problems(reader, problem_add((reader)->arena, &(Problem *){NULL}, reason, __VA_ARGS__), true)

static void remove_all(char *text, const char *part) {
    size_t length = strlen(part);
    for (char *at = strstr(text, part); at; at = strstr(at, part))
        memmove(at, at + length, strlen(at + length) + 1);
}

/* libxml2 writes each name as {namespace}name. If the element at fault is in one of our namespaces, that one
 * only hides the point; any other is left, since it may be the point. */
static void shorten_names(BodReader *reader, char *message) {
    for (Vocabulary vocabulary = IN_NOUNS; vocabulary <= IN_CIRBUS; vocabulary++) {
        const char *namespace = vocabulary_namespace(vocabulary, reader->bod->dialect);
        const char *start = arena_printf(reader->arena, "Element '{%s}", namespace);
        if (text_starts_with(message, start))
            remove_all(message, strchr(start, '{'));
    }
}

static void on_validity_error(void *data, XmlErrorArgument error) {
    BodReader *reader = data;
    bool is_about_a_value = error->code == XML_SCHEMAV_CVC_DATATYPE_VALID_1_2_1 ||
                            error->code == XML_SCHEMAV_CVC_DATATYPE_VALID_1_2_3;
    if (error->level < XML_ERR_ERROR || reader->sax.is_stopped || (reader->was_accepted && is_about_a_value))
        return;
    Bytes start = text_truncate(bytes_of(text_or(error->message, "invalid")), LONGEST_MESSAGE);
    char *message = arena_copy(reader->arena, start.data, start.length);
    shorten_names(reader, message);
    report_problems(reader,
                    problem_add(reader->arena, &(Problem *){NULL}, REASON_SCHEMA_VIOLATION, "%s", message),
                    false);
}

/* If the input was cut short and has been used up, that is the cause, whatever the parser makes of it. */
static void stop_parsing(BodReader *reader, const char *complaint) {
    bool is_at_cut = reader->sax.input.xml.length == 0;
    if (is_at_cut && reader->is_cut_at_limit)
        STOP(reader, REASON_LIMIT_EXCEEDED, "an element is over the limit of %d attributes or namespaces",
             MAX_ATTRIBUTES);
    else
        STOP(reader, REASON_NOT_WELL_FORMED, "%s",
             is_at_cut && reader->sax.input.damage[0] ? reader->sax.input.damage : complaint);
}

static void on_parser_error(void *data, XmlErrorArgument error) {
    BodReader *reader = data;
    xmlErrorLevel lowest_level = reader->was_accepted ? XML_ERR_FATAL : XML_ERR_ERROR;
    if (!reader->sax.is_stopped && sax_error_matters(error, lowest_level))
        stop_parsing(reader, sax_error_message(reader->arena, error));
}

static void on_doctype(void *data, const xmlChar *name, const xmlChar *public_id, const xmlChar *system_id) {
    (void)name, (void)public_id, (void)system_id;
    BodReader *reader = data;
    STOP(reader, REASON_NOT_WELL_FORMED, "a DOCTYPE is not allowed in a BOD; leave it out");
    sax_abort(&reader->sax);
}

static void start_document(BodReader *reader, const char *namespace, const char *name) {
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
        report_problems(reader, unknown, false);
        return;
    }
    bod->request.service = bod->type->service;
    bod->request.options.given = bod->type->vocabulary == IN_CIRBUS;
    reader->validator = memory_require(xmlSchemaNewValidCtxt(schema_for(bod->type, bod->dialect)));
    xmlSchemaSetValidStructuredErrors(reader->validator, on_validity_error, reader);
    reader->plug =
        memory_require(xmlSchemaSAXPlug(reader->validator, &reader->validate, &reader->validate_data));
}

static const char *open_element_name(const BodReader *reader) {
    return reader->binder.frames[reader->binder.depth - 1].name;
}

static void on_text(void *data, const xmlChar *characters, int length) {
    BodReader *reader = data;
    Bytes text = {(const char *)characters, (size_t)length};
    ValueType type;
    bool is_indentation =
        reader->text.length == 0 && !binder_in_value(&reader->binder, &type) && text_trim(text).length == 0;
    if (reader->sax.is_stopped || is_indentation)
        return;
    if (reader->text.length + text.length > MAX_VALUE_BYTES)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: over the limit of %d bytes (1 MiB) for a value",
             open_element_name(reader), MAX_VALUE_BYTES);
    else
        buffer_append(&reader->text, text.data, text.length);
}

/* libxml2 2.9 wrongly refuses blanks around a date or a number, so tokens reach it trimmed. */
static void validate_text(BodReader *reader) {
    ValueType type;
    Bytes text = buffer_bytes(&reader->text);
    if (!binder_in_value(&reader->binder, &type) || type == TYPE_TOKEN)
        text = text_trim(text);
    if (reader->validate && text.length > 0)
        reader->validate->characters(reader->validate_data, (const xmlChar *)text.data, (int)text.length);
}

/* An attribute in a namespace is passed over, unless it is one of ours on the Options element. */
static bool is_bound(const BodReader *reader, const SaxAttribute *attribute) {
    if (!attribute->namespace)
        return true;
    ValueType type;
    return binder_in_value(&reader->binder, &type) && type == TYPE_OPTIONS &&
           text_equal(attribute->namespace, vocabulary_namespace(IN_CIRBUS, DIALECT_RC4));
}

static void bind_attributes(BodReader *reader, const SaxAttribute *attributes, int count) {
    for (int i = 0; i < count && !reader->sax.is_stopped; i++) {
        const SaxAttribute *attribute = &attributes[i];
        Bytes value = sax_decode_value(&reader->text, attribute->value, attribute->value_end);
        Problem *problem = NULL;
        if (value.length > MAX_VALUE_BYTES)
            STOP(reader, REASON_LIMIT_EXCEEDED,
                 "%s: attribute %s is over the limit of %d bytes (1 MiB) for a value",
                 open_element_name(reader), attribute->name, MAX_VALUE_BYTES);
        else if (is_bound(reader, attribute))
            binder_attribute(&reader->binder, attribute->name, value, &problem);
        report_problems(reader, problem, false);
    }
}

/* libxml2 2.9 refuses blanks around some numbers and dates, and whole numbers of many digits. Later ones take
 * both. */
static Bytes value_for_validator(Bytes value) {
    value = text_trim(value);
    size_t zeros = 0;
    size_t digits = 0;
    while (zeros < value.length && (value.data[zeros] == '0' || (zeros == 0 && value.data[0] == '+')))
        zeros++;
    while (zeros + digits < value.length && isdigit((unsigned char)value.data[zeros + digits]))
        digits++;
    if (zeros + digits == value.length && digits > MOST_DIGITS)
        value.length = zeros + MOST_DIGITS;
    return value;
}

static const xmlChar **attributes_for_validator(BodReader *reader, int count, const xmlChar **attributes) {
    if (count == 0)
        return attributes;
    reader->attributes.count = 0;
    for (int i = 0; i < count; i++) {
        SaxAttribute attribute = ((const SaxAttribute *)attributes)[i];
        Bytes value =
            value_for_validator((Bytes){attribute.value, (size_t)(attribute.value_end - attribute.value)});
        attribute.value = value.data;
        attribute.value_end = value.data + value.length;
        ARRAY_ADD(&reader->attributes, attribute);
    }
    return (const xmlChar **)reader->attributes.items;
}

static void check_limits(BodReader *reader, const xmlChar *name, int namespace_count, int attribute_count) {
    int depth = reader->binder.depth;
    if (depth == MAX_NESTING)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: nesting is over the limit of %d elements", name,
             MAX_NESTING);
    else if (attribute_count > MAX_ATTRIBUTES)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: over the limit of %d attributes", name, MAX_ATTRIBUTES);
    else if (!reader->was_accepted &&
             sax_count_namespaces(&reader->sax, depth, namespace_count) > MAX_ATTRIBUTES)
        STOP(reader, REASON_LIMIT_EXCEEDED, "%s: over the limit of %d namespaces in scope", name,
             MAX_ATTRIBUTES);
}

static void on_start(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace,
                     int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted,
                     const xmlChar **attributes) {
    BodReader *reader = data;
    if (!reader->sax.is_stopped)
        check_limits(reader, name, namespace_count, attribute_count);
    if (reader->sax.is_stopped)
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
    report_problems(reader, problem, false);
    bind_attributes(reader, (const SaxAttribute *)attributes, attribute_count);
    buffer_truncate(&reader->text, 0);
}

static void on_end(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace) {
    BodReader *reader = data;
    if (reader->sax.is_stopped)
        return;
    int problems_before = reader->problem_count;
    validate_text(reader);
    if (reader->validate)
        reader->validate->endElementNs(reader->validate_data, name, prefix, namespace);
    Problem *problem = NULL;
    binder_close(&reader->binder, buffer_bytes(&reader->text), &problem);
    if (reader->problem_count == problems_before)
        report_problems(reader, problem, false);
    buffer_truncate(&reader->text, 0);
    if (reader->binder.depth == 1 && reader->problem_count == 0 &&
        xmlStrEqual(name, (const xmlChar *)"ApplicationArea"))
        reader->valid_header = memcpy(ARENA_NEW(reader->arena, Header), &reader->bod->header, sizeof(Header));
}

static void parse(BodReader *reader) {
    static const SaxCallbacks callbacks = {on_start, on_end, on_text, on_doctype, on_parser_error};
    bool is_well_formed = sax_parse(&reader->sax, &callbacks, reader);
    if (!is_well_formed || reader->sax.input.damage[0] || reader->is_cut_at_limit)
        stop_parsing(reader, "not well-formed XML");
    if (!reader->bod->problems && !reader->was_accepted && xmlSchemaIsValid(reader->validator) != 1)
        STOP(reader, REASON_SCHEMA_VIOLATION, "not valid under the schema");

    reader->sax.is_stopped = true;
    xmlSchemaSAXUnplug(reader->plug);
    xmlSchemaFreeValidCtxt(reader->validator);
}

/* Leaves only what cannot make a reply invalid. */
static void keep_only_safe_fields(Header *header) {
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

/* Keeps a tag that is far over the limit from the parser. One that is a little over gets a better message
 * there. */
static void cut_at_attribute_limit(BodReader *reader) {
    Bytes *xml = &reader->sax.input.xml;
    const char *tag = find_tag_over_attribute_limit(*xml, 2 * (size_t)MAX_ATTRIBUTES);
    if (!tag)
        return;
    reader->is_cut_at_limit = true;
    xml->length = (size_t)(tag - xml->data) + 1;
}

static void report_no_input(BodReader *reader) {
    const char *damage = reader->sax.input.damage;
    Problem *problem = problem_add(reader->arena, &reader->bod->problems, REASON_NOT_WELL_FORMED, "%s",
                                   damage[0] ? damage : "the message is empty");
    problem->line = 1;
}

static Bod *read_message(Arena *arena, Arena *noun_arena, Bytes message, bool was_accepted) {
    schemas_load();
    Bod *bod = ARENA_NEW(arena, Bod);
    BodReader reader = {.arena = arena,
                        .bod = bod,
                        .was_accepted = was_accepted,
                        .sax.input = encoding_prepare(message, was_accepted)};
    reader.binder.arena = arena;
    reader.binder.noun_arena = noun_arena;
    reader.binder.bod = bod;
    if (!was_accepted)
        cut_at_attribute_limit(&reader);
    if (reader.sax.input.xml.length > 0)
        parse(&reader);
    else
        report_no_input(&reader);
    sax_free(&reader.sax);
    if (reader.valid_header)
        bod->header = *reader.valid_header;
    else
        keep_only_safe_fields(&bod->header);
    buffer_free(&reader.text);
    ARRAY_FREE(&reader.attributes);
    return bod;
}

Bod *bod_read(Arena *arena, Bytes message) {
    return read_message(arena, arena, message, false);
}

Bod *bod_read_with_noun_arena(Arena *arena, Arena *noun_arena, Bytes message) {
    return read_message(arena, noun_arena, message, false);
}

Bod *bod_read_journalled(Arena *arena, Bytes message) {
    return read_message(arena, arena, message, true);
}

const Header *bod_read_header(Arena *arena, Bytes message) {
    enum { USUAL_HEADER_BYTES = 4096 };
    return &bod_read(arena, text_truncate(message, USUAL_HEADER_BYTES))->header;
}

/* A ConfirmBOD stands in for a reply that has no element for its faults. */
static bool take_errors_as_faults(Arena *arena, Reply *reply) {
    Fault **tail = &reply->faults;
    for (const ErrorMessage *error = reply->errors; error; error = error->next) {
        *tail = ARENA_NEW(arena, Fault);
        (*tail)->description = error->description;
        if (!fault_kind_from_name(error->reason_code.text, &(*tail)->kind))
            return false;
        tail = &(*tail)->next;
    }
    return true;
}

const Bod *bod_read_reply(Arena *arena, Bytes message, Error *error) {
    Bod *reply = bod_read(arena, message);
    const ErrorMessage *first = reply->reply.errors;
    if (reply->problems)
        fail_with_code(CODE_INTERNAL, error, ERROR_REFUSED,
                       "cannot read the processor's reply; is it a newer version? %s", reply->problems->text);
    else if (!take_errors_as_faults(arena, &reply->reply))
        fail_with_code(reason_error_code(first->reason_code.text), error, ERROR_REFUSED, "%s: %s",
                       first->reason_code.text, first->description.text);
    else
        return reply;
    return NULL;
}
