#include "table/heading.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "bod/value.h"

#define PROPERTY_PREFIX "property:"
#define ORDER_HEADING "::properties"

enum { MOST_VALUES = 100000 };

/* A field's name, or what follows a property's. */
static const struct {
    const char *name;
    ValueType type;
} kinds[] = {
    [HEADING_REGISTRY] = {"RegistryID", TYPE_TOKEN},
    [HEADING_CATEGORY] = {"CategoryID", TYPE_TOKEN},
    [HEADING_CATEGORY_SOURCE] = {"CategorySourceID", TYPE_TOKEN},
    [HEADING_SOURCE] = {"SourceID", TYPE_IDENTIFIER},
    [HEADING_ID] = {"IDInSource", TYPE_IDENTIFIER},
    [HEADING_CIRID] = {"CIRID", TYPE_CIRID},
    [HEADING_OWNER] = {"SourceOwnerID", TYPE_IDENTIFIER},
    [HEADING_NAME] = {"Name", TYPE_LABEL},
    [HEADING_DESCRIPTION] = {"Description", TYPE_TEXT},
    [HEADING_INACTIVE] = {"Inactive", TYPE_BOOLEAN},
    [HEADING_VALUE] = {NULL, TYPE_STRING},
    [HEADING_VALUE_KEY] = {"key", TYPE_VALUE_KEY},
    [HEADING_UNIT] = {"unit", TYPE_CODE},
    [HEADING_DATA_TYPE] = {"dataType", TYPE_CODE},
    [HEADING_PROPERTY_ID] = {"id", TYPE_IDENTIFIER},
};

static HeadingKind kind_of_name(const char *name) {
    for (HeadingKind kind = 0; kind < HEADING_VALUE; kind++)
        if (text_equal_loosely(name, kinds[kind].name))
            return kind;
    return text_equal_loosely(name, "Tag") ? HEADING_NAME : HEADING_VALUE;
}

bool heading_kind_is_numbered(HeadingKind kind) {
    return kind == HEADING_DESCRIPTION || (kind >= HEADING_VALUE && kind <= HEADING_UNIT);
}

/* The character that an escape at the start of the text stands for; or 0. */
static char escaped_character(const char *text) {
    if (text_starts_with(text, "%3A"))
        return ':';
    if (text_starts_with(text, "%3D"))
        return '=';
    if (text_starts_with(text, "%25"))
        return '%';
    return '\0';
}

static void percent_decode(char *text) {
    char *to = text;
    const char *at = text;
    while (*at) {
        char escaped = escaped_character(at);
        if (escaped) {
            *to++ = escaped;
            at += strlen("%XX");
        } else {
            *to++ = *at++;
        }
    }
    *to = '\0';
}

/* Cuts off what comes before the next "::". NULL after the last part. */
static char *take_part(char **rest) {
    char *part = *rest;
    char *end = part ? strstr(part, "::") : NULL;
    *rest = NULL;
    if (end) {
        *end = '\0';
        *rest = end + strlen("::");
    }
    return part;
}

/* HEADING_VALUE if it is none of a property's suffixes. */
static HeadingKind kind_of_suffix(const char *suffix) {
    for (HeadingKind kind = HEADING_VALUE_KEY; kind <= HEADING_PROPERTY_ID; kind++)
        if (text_equal_loosely(suffix, kinds[kind].name))
            return kind;
    return HEADING_VALUE;
}

/* False if they are not of a form that heading.h lists. */
static bool parse_suffixes(char *rest, Heading *heading) {
    char *part = take_part(&rest);
    int64_t number;
    bool is_numbered = part && text_parse_count(part, &number) && number >= 1 && number <= MOST_VALUES;
    if (is_numbered) {
        heading->number = (int)number;
        part = take_part(&rest);
    }
    if (part && heading->kind == HEADING_VALUE) {
        heading->kind = kind_of_suffix(part);
        if (heading->kind != HEADING_VALUE)
            part = take_part(&rest);
    }
    heading->attribute = part;
    if (rest || (is_numbered && !heading_kind_is_numbered(heading->kind)))
        return false;
    if (!heading->attribute)
        return heading->kind != HEADING_PROPERTY_ID;
    return value_allows_attribute(kinds[heading->kind].type, DIALECT_RC4, heading->attribute);
}

Heading heading_parse(Arena *arena, const char *written) {
    char *whole = arena_text(arena, written);
    text_collapse_spaces(whole);
    if (text_equal(whole, ORDER_HEADING))
        return (Heading){.kind = HEADING_ORDER};
    char *rest = arena_text(arena, whole);
    bool has_prefix = text_starts_with(rest, PROPERTY_PREFIX) && rest[strlen(PROPERTY_PREFIX)];
    if (has_prefix)
        rest += strlen(PROPERTY_PREFIX);
    char *name = take_part(&rest);
    if (has_prefix)
        percent_decode(name);
    Heading heading = {.kind = has_prefix ? HEADING_VALUE : kind_of_name(name), .number = 1};
    if (heading.kind == HEADING_VALUE)
        heading.property = name;
    if (name[0] && parse_suffixes(rest, &heading))
        return heading;
    return (Heading){.kind = HEADING_VALUE, .property = whole, .number = 1};
}

static bool needs_property_prefix(const char *name) {
    return kind_of_name(name) != HEADING_VALUE || strchr(name, ':') ||
           text_equal_loosely(name, REJECTED_LINE) || text_equal_loosely(name, REJECTED_BECAUSE) ||
           text_equal_loosely(name, "property");
}

static void add_property_name(Buffer *text, const char *name) {
    if (!needs_property_prefix(name)) {
        buffer_add(text, name);
        return;
    }
    buffer_add(text, PROPERTY_PREFIX);
    for (const char *at = name; *at; at++) {
        if (*at == ':')
            buffer_add(text, "%3A");
        else if (*at == '%')
            buffer_add(text, "%25");
        else
            buffer_add_char(text, *at);
    }
}

const char *heading_format(Arena *arena, const Heading *heading) {
    if (heading->kind == HEADING_ORDER)
        return ORDER_HEADING;
    Buffer text = {0};
    if (heading->property)
        add_property_name(&text, heading->property);
    else
        buffer_add(&text, kinds[heading->kind].name);
    if (heading->number > 1)
        buffer_printf(&text, "::%d", heading->number);
    if (heading->kind > HEADING_VALUE)
        buffer_printf(&text, "::%s", kinds[heading->kind].name);
    if (heading->attribute)
        buffer_printf(&text, "::%s", heading->attribute);
    return text_take_buffer(arena, &text);
}

typedef struct {
    HeadingHandler *handler;
    void *argument;
} HeadingVisitor;

static void visit(const HeadingVisitor *visitor, Heading heading, Field field) {
    if (field.text && heading.kind != HEADING_PROPERTY_ID)
        visitor->handler(visitor->argument, &heading, field.text);
    for (const Attribute *attribute = field.attributes; attribute; attribute = attribute->next) {
        heading.attribute = attribute->name;
        visitor->handler(visitor->argument, &heading, attribute->value);
    }
}

static void visit_property(const HeadingVisitor *visitor, const Property *property) {
    const char *id = property->id.text;
    int number = 1;
    for (const PropertyValue *value = property->values; value; value = value->next, number++) {
        visit(visitor, (Heading){HEADING_VALUE, id, number, NULL}, value->value);
        visit(visitor, (Heading){HEADING_VALUE_KEY, id, number, NULL}, value->key);
        visit(visitor, (Heading){HEADING_UNIT, id, number, NULL}, value->unit);
    }
    visit(visitor, (Heading){HEADING_DATA_TYPE, id, 1, NULL}, property->data_type);
    visit(visitor, (Heading){HEADING_PROPERTY_ID, id, 1, NULL}, property->id);
}

void entry_visit_texts(const Entry *entry, HeadingHandler *handler, void *argument) {
    HeadingVisitor visitor = {handler, argument};
    for (HeadingKind kind = HEADING_SOURCE; kind <= HEADING_INACTIVE; kind++)
        if (kind != HEADING_DESCRIPTION)
            visit(&visitor, (Heading){kind, NULL, 1, NULL},
                  *entry_field(NULL, (Entry *)entry, &(Heading){.kind = kind}));
    int number = 1;
    for (const FieldList *description = entry->descriptions; description; description = description->next)
        visit(&visitor, (Heading){HEADING_DESCRIPTION, NULL, number++, NULL}, description->field);
    for (const Property *property = entry->properties; property; property = property->next)
        visit_property(&visitor, property);
}

static Field *description_field(Arena *arena, FieldList **list, int number) {
    for (int i = 1;; i++) {
        if (!*list)
            *list = ARENA_NEW(arena, FieldList);
        if (i == number)
            return &(*list)->field;
        list = &(*list)->next;
    }
}

static PropertyValue *nth_value(Arena *arena, PropertyValue **list, int number) {
    for (int i = 1;; i++) {
        if (!*list)
            *list = ARENA_NEW(arena, PropertyValue);
        if (i == number)
            return *list;
        list = &(*list)->next;
    }
}

static Field *property_field(Arena *arena, Property **list, const Heading *heading) {
    while (*list && !text_equal((*list)->id.text, heading->property))
        list = &(*list)->next;
    if (!*list)
        *list = ARENA_NEW(arena, Property);
    Property *property = *list;
    property->id.text = heading->property;
    switch (heading->kind) {
    case HEADING_VALUE:
        return &nth_value(arena, &property->values, heading->number)->value;
    case HEADING_VALUE_KEY:
        return &nth_value(arena, &property->values, heading->number)->key;
    case HEADING_UNIT:
        return &nth_value(arena, &property->values, heading->number)->unit;
    case HEADING_DATA_TYPE:
        return &property->data_type;
    default:
        return &property->id;
    }
}

Field *entry_field(Arena *arena, Entry *entry, const Heading *heading) {
    if (heading->kind == HEADING_DESCRIPTION)
        return description_field(arena, &entry->descriptions, heading->number);
    if (heading->kind >= HEADING_VALUE)
        return property_field(arena, &entry->properties, heading);
    Field *fields[] = {[HEADING_SOURCE] = &entry->source, [HEADING_ID] = &entry->id,
                       [HEADING_CIRID] = &entry->cirid,   [HEADING_OWNER] = &entry->owner,
                       [HEADING_NAME] = &entry->name,     [HEADING_INACTIVE] = &entry->inactive};
    return fields[heading->kind];
}

const char *entry_drop_gaps(Entry *entry) {
    const char *valueless = NULL;
    for (FieldList **description = &entry->descriptions; *description;) {
        if ((*description)->field.text)
            description = &(*description)->next;
        else
            *description = (*description)->next;
    }
    for (Property *property = entry->properties; property; property = property->next) {
        for (PropertyValue **value = &property->values; *value;) {
            if (!(*value)->value.text && ((*value)->key.text || (*value)->unit.text))
                valueless = property->id.text;
            if ((*value)->value.text)
                value = &(*value)->next;
            else
                *value = (*value)->next;
        }
    }
    return valueless;
}

bool heading_equal(const Heading *a, const Heading *b) {
    return a->kind == b->kind && a->number == b->number && text_equal(a->property, b->property) &&
           text_equal(a->attribute, b->attribute);
}

const char *boolean_parse_loosely(const char *text) {
    static const char *const words[][2] = {{"true", "false"}, {"yes", "no"}, {"y", "n"}, {"1", "0"}};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        for (size_t side = 0; side < 2; side++)
            if (strcasecmp(text, words[i][side]) == 0)
                return words[0][side];
    return NULL;
}

const char *system_heading(Arena *arena, const char *system, HeadingKind kind) {
    return kind == HEADING_ID ? system : arena_printf(arena, "%s::%s", system, kinds[kind].name);
}

bool heading_describes_system(const char *heading, const char *system) {
    if (!system || !text_starts_with(heading, system) || !text_starts_with(heading + strlen(system), "::"))
        return false;
    HeadingKind kind = kind_of_name(heading + strlen(system) + 2);
    return kind >= HEADING_NAME && kind <= HEADING_INACTIVE;
}
