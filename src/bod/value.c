#include "bod/value.h"

#include <libxml/xmlschemastypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "registry/limits.h"

static const char *const id_attributes[] = {
    "schemeID",        "schemeName",    "schemeAgencyID", "schemeAgencyName",
    "schemeVersionID", "schemeDataURI", "schemeURI",      NULL,
};
static const char *const code_attributes[] = {
    "listID", "listAgencyID", "listAgencyName", "listName",      "listVersionID",
    "name",   "languageID",   "listURI",        "listSchemeURI", NULL,
};
static const char *const text_attributes[] = {"languageID", "languageLocaleID", NULL};

typedef struct {
    enum { COLLAPSE, PRESERVE, REPLACE } white_space;
    bool is_short, is_required, is_pattern;
    const char *const *attributes;
} ValueTraits;

static ValueTraits traits_of(ValueType type, Dialect dialect) {
    static const ValueTraits traits[] = {
        [TYPE_STRING] = {.white_space = PRESERVE},
        [TYPE_TEXT] = {.white_space = PRESERVE, .attributes = text_attributes},
        [TYPE_CODE] = {.attributes = code_attributes},
        [TYPE_IDENTIFIER] = {.is_short = true, .is_required = true, .attributes = id_attributes},
        [TYPE_OPTIONAL_IDENTIFIER] = {.is_short = true, .attributes = id_attributes},
        [TYPE_VALUE_KEY] = {.attributes = id_attributes},
        [TYPE_HEADER_ID] = {.white_space = REPLACE, .attributes = id_attributes},
        [TYPE_PATTERN] = {.is_short = true, .is_pattern = true},
        [TYPE_TEXT_PATTERN] = {.white_space = PRESERVE, .is_short = true, .is_pattern = true},
        [TYPE_KEY_PATTERN] = {.is_short = true, .is_required = true, .is_pattern = true},
        [TYPE_OPTIONS] = {.white_space = COLLAPSE},
    };
    if (!value_is_label(type))
        return traits[type];
    ValueTraits label = traits[dialect == DIALECT_RC4 ? TYPE_CODE : TYPE_TEXT];
    label.is_pattern = type == TYPE_LABEL_PATTERN;
    label.is_short = label.is_pattern;
    return label;
}

bool value_allows_attribute(ValueType type, Dialect dialect, const char *name) {
    return type == TYPE_OPTIONS || text_is_listed(traits_of(type, dialect).attributes, name);
}

static size_t normalise_white_space(char *text, size_t length, const ValueTraits *traits) {
    if (traits->white_space == COLLAPSE)
        return text_collapse_spaces(text);
    if (traits->white_space == PRESERVE)
        return length;
    for (size_t i = 0; i < length; i++)
        if (text_is_space(text[i]))
            text[i] = ' ';
    return length;
}

static const char *read_cirid(Arena *arena, const char *name, const char *text, Problem **problem) {
    Uuid id;
    if (id_parse(text, &id))
        return arena_text(arena, id_format(&id).text);
    problem_add(arena, problem, REASON_INVALID_VALUE,
                "%s: expected a UUID such as 550e8400-e29b-41d4-a716-446655440000, found \"%s\"", name, text);
    return text;
}

const char *value_read(Arena *arena, const Bod *bod, ValueType type, const char *name, Bytes text,
                       Problem **problem) {
    ValueTraits traits = traits_of(type, bod->dialect);
    char *value = arena_copy(arena, text.data, text.length);
    size_t length = normalise_white_space(value, text.length, &traits);
    Wildcard wildcard;
    Error error;
    if (type == TYPE_BOOLEAN)
        return text_equal(value, "true") || text_equal(value, "1") ? "true" : "false";
    if (type == TYPE_CIRID)
        return read_cirid(arena, name, value, problem);
    if (type == TYPE_MOMENT && !as_of_parse(value, &(AsOf){0}))
        problem_add(arena, problem, REASON_INVALID_VALUE,
                    "%s: expected a journal position or a time of the years 1 to 9999, found \"%s\"", name,
                    value);
    else if (traits.is_required && length == 0)
        problem_add(arena, problem, REASON_INVALID_VALUE, "%s: expected an identifier, found it empty", name);
    else if (traits.is_short && length > MAX_IDENTIFIER_BYTES)
        problem_add(arena, problem, REASON_LIMIT_EXCEEDED, "%s: %zu bytes is over the limit of %d for %s",
                    name, length, MAX_IDENTIFIER_BYTES, traits.is_pattern ? "a pattern" : "an identifier");
    else if (traits.is_pattern &&
             !wildcard_compile(arena, value, bod->request.options.wildcards, &wildcard, &error))
        problem_add(arena, problem, REASON_INVALID_VALUE, "%s: %s", name, error_text(&error).text);
    return value;
}

bool value_is_date_or_time(const char *text) {
    static const xmlSchemaValType types[] = {XML_SCHEMAS_DATETIME, XML_SCHEMAS_DATE, XML_SCHEMAS_TIME};
    for (size_t i = 0; text && i < COUNT_OF(types); i++)
        if (xmlSchemaValidatePredefinedType(xmlSchemaGetBuiltInType(types[i]), (const xmlChar *)text, NULL) ==
            0)
            return true;
    return false;
}
