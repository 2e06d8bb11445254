#include "table/slot.h"

#include <string.h>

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
    [SLOT_REGISTRY] = {"RegistryID", TYPE_TOKEN},
    [SLOT_CATEGORY] = {"CategoryID", TYPE_TOKEN},
    [SLOT_CATEGORY_SOURCE] = {"CategorySourceID", TYPE_TOKEN},
    [SLOT_SOURCE] = {"SourceID", TYPE_IDENTIFIER},
    [SLOT_ID] = {"IDInSource", TYPE_IDENTIFIER},
    [SLOT_CIRID] = {"CIRID", TYPE_CIRID},
    [SLOT_OWNER] = {"SourceOwnerID", TYPE_IDENTIFIER},
    [SLOT_NAME] = {"Name", TYPE_LABEL},
    [SLOT_DESCRIPTION] = {"Description", TYPE_TEXT},
    [SLOT_INACTIVE] = {"Inactive", TYPE_BOOLEAN},
    [SLOT_VALUE] = {NULL, TYPE_STRING},
    [SLOT_VALUE_KEY] = {"key", TYPE_VALUE_KEY},
    [SLOT_UNIT] = {"unit", TYPE_CODE},
    [SLOT_DATA_TYPE] = {"dataType", TYPE_CODE},
    [SLOT_PROPERTY_ID] = {"id", TYPE_IDENTIFIER},
};

static SlotKind kind_of_name(const char *name) {
    for (SlotKind kind = 0; kind < SLOT_VALUE; kind++)
        if (text_is_loosely(name, kinds[kind].name))
            return kind;
    return text_is_loosely(name, "Tag") ? SLOT_NAME : SLOT_VALUE;
}

static char *percent_decoded(char *text) {
    char *to = text;
    for (const char *at = text; *at; at++) {
        bool is_escape = text_starts_with(at, "%3A") || text_starts_with(at, "%25");
        *to++ = (char)(!is_escape ? *at : at[1] == '3' ? ':' : '%');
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

static bool parse_suffixes(char *rest, Slot *slot) {
    char *part = take_part(&rest);
    int64_t number;
    bool is_numbered = part && text_parse_count(part, &number) && number >= 1 && number <= MOST_VALUES;
    if (is_numbered) {
        slot->number = (int)number;
        part = take_part(&rest);
    }
    for (SlotKind kind = SLOT_VALUE_KEY; slot->kind == SLOT_VALUE && kind <= SLOT_PROPERTY_ID; kind++) {
        if (part && text_is_loosely(part, kinds[kind].name)) {
            slot->kind = kind;
            part = take_part(&rest);
        }
    }
    slot->attribute = part;
    bool can_be_numbered =
        slot->kind == SLOT_DESCRIPTION || (slot->kind >= SLOT_VALUE && slot->kind <= SLOT_UNIT);
    return !rest && (!is_numbered || can_be_numbered) &&
           (part ? value_allows_attribute(kinds[slot->kind].type, DIALECT_RC4, part)
                 : slot->kind != SLOT_PROPERTY_ID);
}

Slot slot_parse(Arena *arena, const char *heading) {
    char *whole = arena_text(arena, heading);
    text_collapse(whole);
    if (text_equal(whole, ORDER_HEADING))
        return (Slot){.kind = SLOT_ORDER};
    char *rest = arena_text(arena, whole);
    bool is_marked = text_starts_with(rest, PROPERTY_PREFIX) && rest[strlen(PROPERTY_PREFIX)];
    rest += is_marked ? strlen(PROPERTY_PREFIX) : 0;
    char *name = take_part(&rest);
    Slot slot = {.kind = is_marked ? SLOT_VALUE : kind_of_name(name), .number = 1};
    if (slot.kind == SLOT_VALUE)
        slot.property = is_marked ? percent_decoded(name) : name;
    return name[0] && parse_suffixes(rest, &slot)
               ? slot
               : (Slot){.kind = SLOT_VALUE, .property = whole, .number = 1};
}

static void add_property_name(Buffer *heading, const char *name) {
    if (kind_of_name(name) == SLOT_VALUE && !strchr(name, ':') && !text_is_loosely(name, REJECTED_LINE) &&
        !text_is_loosely(name, REJECTED_BECAUSE) && !text_is_loosely(name, "property")) {
        buffer_add(heading, name);
        return;
    }
    buffer_add(heading, PROPERTY_PREFIX);
    for (; *name; name++)
        buffer_add(heading, *name == ':' ? "%3A" : *name == '%' ? "%25" : (char[]){*name, '\0'});
}

const char *slot_format(Arena *arena, const Slot *slot) {
    if (slot->kind == SLOT_ORDER)
        return ORDER_HEADING;
    Buffer heading = {0};
    if (slot->property)
        add_property_name(&heading, slot->property);
    else
        buffer_add(&heading, kinds[slot->kind].name);
    if (slot->number > 1)
        buffer_printf(&heading, "::%d", slot->number);
    if (slot->kind > SLOT_VALUE)
        buffer_printf(&heading, "::%s", kinds[slot->kind].name);
    if (slot->attribute)
        buffer_printf(&heading, "::%s", slot->attribute);
    return text_take(arena, &heading);
}

typedef struct {
    SlotHandler *handler;
    void *argument;
} Visitor;

static void visit(const Visitor *visitor, Slot slot, Field field) {
    if (field.text && slot.kind != SLOT_PROPERTY_ID)
        visitor->handler(visitor->argument, &slot, field.text);
    for (const Attribute *attribute = field.attributes; attribute; attribute = attribute->next) {
        slot.attribute = attribute->name;
        visitor->handler(visitor->argument, &slot, attribute->value);
    }
}

static void visit_property(const Visitor *visitor, const Property *property) {
    const char *id = property->id.text;
    int number = 1;
    for (const PropertyValue *value = property->values; value; value = value->next, number++) {
        visit(visitor, (Slot){SLOT_VALUE, id, number, NULL}, value->value);
        visit(visitor, (Slot){SLOT_VALUE_KEY, id, number, NULL}, value->key);
        visit(visitor, (Slot){SLOT_UNIT, id, number, NULL}, value->unit);
    }
    visit(visitor, (Slot){SLOT_DATA_TYPE, id, 1, NULL}, property->data_type);
    visit(visitor, (Slot){SLOT_PROPERTY_ID, id, 1, NULL}, property->id);
}

void entry_slots(const Entry *entry, SlotHandler *handler, void *argument) {
    Visitor visitor = {handler, argument};
    for (SlotKind kind = SLOT_SOURCE; kind <= SLOT_INACTIVE; kind++)
        if (kind != SLOT_DESCRIPTION)
            visit(&visitor, (Slot){kind, NULL, 1, NULL},
                  *entry_field(NULL, (Entry *)entry, &(Slot){.kind = kind}));
    int number = 1;
    for (const FieldList *description = entry->descriptions; description; description = description->next)
        visit(&visitor, (Slot){SLOT_DESCRIPTION, NULL, number++, NULL}, description->field);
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

static Field *property_field(Arena *arena, Property **list, const Slot *slot) {
    while (*list && !text_equal((*list)->id.text, slot->property))
        list = &(*list)->next;
    Property *property = *list = *list ? *list : ARENA_NEW(arena, Property);
    property->id.text = slot->property;
    if (slot->kind >= SLOT_DATA_TYPE)
        return slot->kind == SLOT_DATA_TYPE ? &property->data_type : &property->id;
    PropertyValue **value = &property->values;
    for (int number = 1;; number++, value = &(*value)->next) {
        *value = *value ? *value : ARENA_NEW(arena, PropertyValue);
        if (number == slot->number)
            return slot->kind == SLOT_VALUE  ? &(*value)->value
                   : slot->kind == SLOT_UNIT ? &(*value)->unit
                                             : &(*value)->key;
    }
}

Field *entry_field(Arena *arena, Entry *entry, const Slot *slot) {
    Field *fields[] = {
        [SLOT_SOURCE] = &entry->source, [SLOT_ID] = &entry->id,     [SLOT_CIRID] = &entry->cirid,
        [SLOT_OWNER] = &entry->owner,   [SLOT_NAME] = &entry->name, [SLOT_INACTIVE] = &entry->inactive};
    if (slot->kind == SLOT_DESCRIPTION)
        return description_field(arena, &entry->descriptions, slot->number);
    return slot->kind < SLOT_VALUE ? fields[slot->kind] : property_field(arena, &entry->properties, slot);
}
