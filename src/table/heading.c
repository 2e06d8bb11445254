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
        if (text_is_loosely(name, kinds[kind].name))
            return kind;
    return text_is_loosely(name, "Tag") ? HEADING_NAME : HEADING_VALUE;
}

static char *percent_decoded(char *text) {
    char *to = text;
    for (const char *at = text; *at; at++) {
        bool is_escape =
            text_starts_with(at, "%3A") || text_starts_with(at, "%3D") || text_starts_with(at, "%25");
        *to++ = (char)(!is_escape ? *at : at[2] == 'A' ? ':' : at[2] == 'D' ? '=' : '%');
        at += is_escape ? 2 : 0;
    }
    *to = '\0';
    return text;
}

static char *take_part(char **rest) {
    char *part = *rest, *end = part ? strstr(part, "::") : NULL;
    if (end)
        *end = '\0';
    *rest = end ? end + 2 : NULL;
    return part;
}

static bool parse_suffixes(char *rest, Heading *heading) {
    char *part = take_part(&rest);
    int64_t number;
    bool is_numbered = part && text_parse_count(part, &number) && number >= 1 && number <= MOST_VALUES;
    if (is_numbered) {
        heading->number = (int)number;
        part = take_part(&rest);
    }
    for (HeadingKind kind = HEADING_VALUE_KEY; heading->kind == HEADING_VALUE && kind <= HEADING_PROPERTY_ID;
         kind++) {
        if (part && text_is_loosely(part, kinds[kind].name)) {
            heading->kind = kind;
            part = take_part(&rest);
        }
    }
    heading->attribute = part;
    bool can_be_numbered = heading->kind == HEADING_DESCRIPTION ||
                           (heading->kind >= HEADING_VALUE && heading->kind <= HEADING_UNIT);
    return !rest && (!is_numbered || can_be_numbered) &&
           (part ? value_allows_attribute(kinds[heading->kind].type, DIALECT_RC4, part)
                 : heading->kind != HEADING_PROPERTY_ID);
}

Heading heading_parse(Arena *arena, const char *written) {
    char *whole = arena_text(arena, written);
    text_collapse(whole);
    if (text_equal(whole, ORDER_HEADING))
        return (Heading){.kind = HEADING_ORDER};
    char *rest = arena_text(arena, whole);
    bool is_marked = text_starts_with(rest, PROPERTY_PREFIX) && rest[strlen(PROPERTY_PREFIX)];
    rest += is_marked ? strlen(PROPERTY_PREFIX) : 0;
    char *name = take_part(&rest);
    Heading heading = {.kind = is_marked ? HEADING_VALUE : kind_of_name(name), .number = 1};
    if (heading.kind == HEADING_VALUE)
        heading.property = is_marked ? percent_decoded(name) : name;
    return name[0] && parse_suffixes(rest, &heading)
               ? heading
               : (Heading){.kind = HEADING_VALUE, .property = whole, .number = 1};
}

static void add_property_name(Buffer *text, const char *name) {
    if (kind_of_name(name) == HEADING_VALUE && !strchr(name, ':') && !text_is_loosely(name, REJECTED_LINE) &&
        !text_is_loosely(name, REJECTED_BECAUSE) && !text_is_loosely(name, "property")) {
        buffer_add(text, name);
        return;
    }
    buffer_add(text, PROPERTY_PREFIX);
    for (; *name; name++)
        buffer_add(text, *name == ':' ? "%3A" : *name == '%' ? "%25" : (char[]){*name, '\0'});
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
    return text_take(arena, &text);
}

typedef struct {
    HeadingHandler *handler;
    void *argument;
} Visitor;

static void visit(const Visitor *visitor, Heading heading, Field field) {
    if (field.text && heading.kind != HEADING_PROPERTY_ID)
        visitor->handler(visitor->argument, &heading, field.text);
    for (const Attribute *attribute = field.attributes; attribute; attribute = attribute->next) {
        heading.attribute = attribute->name;
        visitor->handler(visitor->argument, &heading, attribute->value);
    }
}

static void visit_property(const Visitor *visitor, const Property *property) {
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

void entry_headings(const Entry *entry, HeadingHandler *handler, void *argument) {
    Visitor visitor = {handler, argument};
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
    for (;; list = &(*list)->next) {
        *list = *list ? *list : ARENA_NEW(arena, FieldList);
        if (--number == 0)
            return &(*list)->field;
    }
}

static Field *property_field(Arena *arena, Property **list, const Heading *heading) {
    while (*list && !text_equal((*list)->id.text, heading->property))
        list = &(*list)->next;
    Property *property = *list = *list ? *list : ARENA_NEW(arena, Property);
    property->id.text = heading->property;
    if (heading->kind >= HEADING_DATA_TYPE)
        return heading->kind == HEADING_DATA_TYPE ? &property->data_type : &property->id;
    PropertyValue **value = &property->values;
    for (int number = 1;; number++, value = &(*value)->next) {
        *value = *value ? *value : ARENA_NEW(arena, PropertyValue);
        if (number == heading->number)
            return heading->kind == HEADING_VALUE  ? &(*value)->value
                   : heading->kind == HEADING_UNIT ? &(*value)->unit
                                                   : &(*value)->key;
    }
}

Field *entry_field(Arena *arena, Entry *entry, const Heading *heading) {
    Field *fields[] = {[HEADING_SOURCE] = &entry->source, [HEADING_ID] = &entry->id,
                       [HEADING_CIRID] = &entry->cirid,   [HEADING_OWNER] = &entry->owner,
                       [HEADING_NAME] = &entry->name,     [HEADING_INACTIVE] = &entry->inactive};
    if (heading->kind == HEADING_DESCRIPTION)
        return description_field(arena, &entry->descriptions, heading->number);
    return heading->kind < HEADING_VALUE ? fields[heading->kind]
                                         : property_field(arena, &entry->properties, heading);
}

const char *entry_drop_gaps(Entry *entry) {
    const char *bereft = NULL;
    for (FieldList **description = &entry->descriptions; *description;) {
        if ((*description)->field.text)
            description = &(*description)->next;
        else
            *description = (*description)->next;
    }
    for (Property *property = entry->properties; property; property = property->next) {
        for (PropertyValue **value = &property->values; *value;) {
            if (!(*value)->value.text && ((*value)->key.text || (*value)->unit.text))
                bereft = property->id.text;
            if ((*value)->value.text)
                value = &(*value)->next;
            else
                *value = (*value)->next;
        }
    }
    return bereft;
}

bool heading_equal(const Heading *a, const Heading *b) {
    return a->kind == b->kind && a->number == b->number && text_equal(a->property, b->property) &&
           text_equal(a->attribute, b->attribute);
}

const char *boolean_meant_by(const char *text) {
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

bool is_remark_on(const char *heading, const char *system) {
    if (!system || !text_starts_with(heading, system) || !text_starts_with(heading + strlen(system), "::"))
        return false;
    HeadingKind kind = kind_of_name(heading + strlen(system) + 2);
    return kind >= HEADING_NAME && kind <= HEADING_INACTIVE;
}
