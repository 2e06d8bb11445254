#include "store/details.h"

#include <stddef.h>

#include "base/text.h"

/* A Field of some struct, and its name in JSON. Tables end in a row with no name. */
typedef struct {
    const char *name;
    size_t offset;
} Member;

static const Member description_members[] = {{"text", offsetof(FieldList, field)}, {0}};
static const Member property_members[] = {
    {"id", offsetof(Property, id)}, {"dataType", offsetof(Property, data_type)}, {0}};
static const Member value_members[] = {{"key", offsetof(PropertyValue, key)},
                                       {"value", offsetof(PropertyValue, value)},
                                       {"unit", offsetof(PropertyValue, unit)},
                                       {0}};
static const Member registry_members[] = {{"id", offsetof(Registry, id)}, {0}};
static const Member category_members[] = {
    {"id", offsetof(Category, id)}, {"source", offsetof(Category, source)}, {0}};
static const Member entry_members[] = {{"id", offsetof(Entry, id)},
                                       {"source", offsetof(Entry, source)},
                                       {"owner", offsetof(Entry, owner)},
                                       {"name", offsetof(Entry, name)},
                                       {0}};

static const Field *field_of(const void *object, const Member *member) {
    return (const Field *)((const char *)object + member->offset);
}

static void write_key(Buffer *json, const char *name) {
    if (json->data[json->length - 1] != '{')
        buffer_add_char(json, ',');
    text_add_json(json, name);
    buffer_add_char(json, ':');
}

static bool has_attributes(const void *object, const Member *members) {
    while (members->name && !field_of(object, members)->attributes)
        members++;
    return members->name != NULL;
}

static void write_attributes(Buffer *json, const void *object, const Member *members) {
    buffer_add_char(json, '{');
    for (; members->name; members++) {
        const Attribute *attribute = field_of(object, members)->attributes;
        if (!attribute)
            continue;
        write_key(json, members->name);
        buffer_add_char(json, '{');
        for (; attribute; attribute = attribute->next)
            text_add_json_member(json, attribute->name, attribute->value);
        buffer_add_char(json, '}');
    }
    buffer_add_char(json, '}');
}

/* Starts an item of an array, and leaves its object open. */
static void open_item(Buffer *json, bool is_first, const void *object, const Member *members) {
    buffer_add(json, is_first ? "[{" : ",{");
    for (const Member *member = members; member->name; member++) {
        if (field_of(object, member)->text)
            text_add_json_member(json, member->name, field_of(object, member)->text);
    }
    if (has_attributes(object, members)) {
        write_key(json, "attributes");
        write_attributes(json, object, members);
    }
}

static void close_item(Buffer *json, const void *next) {
    buffer_add(json, next ? "}" : "}]");
}

void params_descriptions(Params *params, const FieldList *descriptions) {
    Buffer *json = params_open_json(params);
    for (const FieldList *description = descriptions; description; description = description->next) {
        open_item(json, description == descriptions, description, description_members);
        close_item(json, description->next);
    }
    params_close_json(params);
}

void params_properties(Params *params, const Property *properties) {
    Buffer *json = params_open_json(params);
    for (const Property *property = properties; property; property = property->next) {
        open_item(json, property == properties, property, property_members);
        if (property->values)
            write_key(json, "values");
        for (const PropertyValue *value = property->values; value; value = value->next) {
            open_item(json, value == property->values, value, value_members);
            close_item(json, value->next);
        }
        close_item(json, property->next);
    }
    params_close_json(params);
}

static void params_attributes(Params *params, const void *object, const Member *members) {
    Buffer *json = params_open_json(params);
    if (has_attributes(object, members))
        write_attributes(json, object, members);
    params_close_json(params);
}

void params_registry_attributes(Params *params, const Registry *registry) {
    params_attributes(params, registry, registry_members);
}

void params_category_attributes(Params *params, const Category *category) {
    params_attributes(params, category, category_members);
}

void params_entry_attributes(Params *params, const Entry *entry) {
    params_attributes(params, entry, entry_members);
}

const char *details_text(Arena *arena, const json_t *string) {
    return arena_text(arena, json_string_value(string));
}

static void read_attributes(Arena *arena, const json_t *json, void *object, const Member *members) {
    for (; json && members->name; members++) {
        json_t *attributes = json_object_get(json, members->name), *value;
        const char *name;
        json_object_foreach(attributes, name, value) {
            field_add_attribute(arena, (Field *)field_of(object, members), arena_text(arena, name),
                                text_or(details_text(arena, value), ""));
        }
    }
}

static void *read_item(Arena *arena, const json_t *json, size_t size, const Member *members) {
    void *object = arena_alloc(arena, size);
    for (const Member *member = members; member->name; member++)
        ((Field *)field_of(object, member))->text = details_text(arena, json_object_get(json, member->name));
    read_attributes(arena, json_object_get(json, "attributes"), object, members);
    return object;
}

static void read_descriptions(Arena *arena, const json_t *array, FieldList **tail) {
    for (size_t i = 0; i < json_array_size(array); i++, tail = &(*tail)->next)
        *tail = read_item(arena, json_array_get(array, i), sizeof **tail, description_members);
}

static void read_values(Arena *arena, const json_t *array, PropertyValue **tail) {
    for (size_t i = 0; i < json_array_size(array); i++, tail = &(*tail)->next)
        *tail = read_item(arena, json_array_get(array, i), sizeof **tail, value_members);
}

static void read_properties(Arena *arena, const json_t *array, Property **tail) {
    for (size_t i = 0; i < json_array_size(array); i++, tail = &(*tail)->next) {
        *tail = read_item(arena, json_array_get(array, i), sizeof **tail, property_members);
        read_values(arena, json_object_get(json_array_get(array, i), "values"), &(*tail)->values);
    }
}

static void read_details(Arena *arena, const char *text, void *object, const Member *members,
                         FieldList **descriptions, Property **properties) {
    json_t *json = text ? json_loads(text, 0, NULL) : NULL;
    read_descriptions(arena, json_array_get(json, 0), descriptions);
    read_attributes(arena, json_array_get(json, 1), object, members);
    if (properties)
        read_properties(arena, json_array_get(json, 2), properties);
    json_decref(json);
}

void details_read_registry(Arena *arena, const char *json, Registry *registry) {
    read_details(arena, json, registry, registry_members, &registry->descriptions, NULL);
}

void details_read_category(Arena *arena, const char *json, Category *category) {
    read_details(arena, json, category, category_members, &category->descriptions, NULL);
}

Entry *details_read_entry_columns(Arena *arena, Row *row, const char *id, const char *source) {
    Entry *entry = ARENA_NEW(arena, Entry);
    entry->id.text = id;
    entry->source.text = source;
    entry->cirid.text = row_copy(row, arena);
    entry->owner.text = row_copy(row, arena);
    entry->name.text = row_copy(row, arena);
    entry->inactive.text = row_copy(row, arena);
    read_details(arena, row_text(row), entry, entry_members, &entry->descriptions, &entry->properties);
    return entry;
}

Entry *details_read_entry_array(Arena *arena, const json_t *array, const Identifier *key) {
    if (!json_is_array(array))
        return NULL;
    Entry *entry = ARENA_NEW(arena, Entry);
    *entry = (Entry){.id = key->id, .source = key->source};
    Field *fields[] = {&entry->cirid, &entry->owner, &entry->name, &entry->inactive};
    size_t count = sizeof fields / sizeof *fields;
    for (size_t i = 0; i < count; i++)
        fields[i]->text = details_text(arena, json_array_get(array, i));
    read_details(arena, json_string_value(json_array_get(array, count)), entry, entry_members,
                 &entry->descriptions, &entry->properties);
    return entry;
}
