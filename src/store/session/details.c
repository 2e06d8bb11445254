#include "store/session/details.h"

#include <stddef.h>

#include "base/memory.h"
#include "base/text.h"
#include "store/session/json_cursor.h"

/* A Field of some struct, and its name in JSON. Tables end in a row with no name. */
typedef struct {
    const char *name;
    size_t offset;
} JsonField;

static const JsonField description_members[] = {{"text", offsetof(FieldList, field)}, {0}};
static const JsonField property_members[] = {
    {"id", offsetof(Property, id)}, {"dataType", offsetof(Property, data_type)}, {0}};
static const JsonField value_members[] = {{"key", offsetof(PropertyValue, key)},
                                          {"value", offsetof(PropertyValue, value)},
                                          {"unit", offsetof(PropertyValue, unit)},
                                          {0}};
static const JsonField registry_members[] = {{"id", offsetof(Registry, id)}, {0}};
static const JsonField category_members[] = {
    {"id", offsetof(Category, id)}, {"source", offsetof(Category, source)}, {0}};
static const JsonField entry_members[] = {{"id", offsetof(Entry, id)},
                                          {"source", offsetof(Entry, source)},
                                          {"owner", offsetof(Entry, owner)},
                                          {"name", offsetof(Entry, name)},
                                          {0}};

static const Field *field_of(const void *object, const JsonField *member) {
    return (const Field *)((const char *)object + member->offset);
}

static void write_key(Buffer *json, const char *name) {
    if (json->data[json->length - 1] != '{')
        buffer_add_char(json, ',');
    text_add_json(json, name);
    buffer_add_char(json, ':');
}

static bool has_attributes(const void *object, const JsonField *members) {
    while (members->name && !field_of(object, members)->attributes)
        members++;
    return members->name != NULL;
}

static void write_attributes(Buffer *json, const void *object, const JsonField *members) {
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
static void open_item(Buffer *json, bool is_first, const void *object, const JsonField *members) {
    buffer_add(json, is_first ? "[{" : ",{");
    for (const JsonField *member = members; member->name; member++) {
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

static void params_attributes(Params *params, const void *object, const JsonField *members) {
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

const char *details_copy_string(Arena *arena, const json_t *string) {
    return arena_text(arena, json_string_value(string));
}

static Field *field_named(void *object, const JsonField *members, Bytes name) {
    for (; members->name; members++)
        if (strncmp(members->name, name.data, name.length) == 0 && members->name[name.length] == '\0')
            return (Field *)field_of(object, members);
    return NULL;
}

static void read_field_attributes(Arena *arena, const char **at, Field *field) {
    if (!json_cursor_enter(at, '{'))
        return;
    while (json_cursor_next(at)) {
        const char *name = text_or(json_cursor_text(at, arena), "");
        field_add_attribute(arena, field, name, text_or(json_cursor_text(at, arena), ""));
    }
}

static void read_attributes(Arena *arena, const char **at, void *object, const JsonField *members) {
    if (!json_cursor_enter(at, '{'))
        return;
    for (Bytes name = json_cursor_name(at); name.data; name = json_cursor_name(at)) {
        Field *field = field_named(object, members, name);
        read_field_attributes(arena, at, field ? field : &(Field){0});
    }
}

static void *read_list(Arena *arena, const char **at, size_t size, const JsonField *members);

static void read_item(Arena *arena, const char **at, void *object, const JsonField *members) {
    for (Bytes name = json_cursor_name(at); name.data; name = json_cursor_name(at)) {
        Field *field = field_named(object, members, name);
        if (field)
            field->text = json_cursor_text(at, arena);
        else if (text_starts_with(name.data, "attributes\""))
            read_attributes(arena, at, object, members);
        else if (members == property_members && text_starts_with(name.data, "values\""))
            ((Property *)object)->values = read_list(arena, at, sizeof(PropertyValue), value_members);
        else
            json_cursor_skip(at);
    }
}

/* The items are linked through their first member. */
static void *read_list(Arena *arena, const char **at, size_t size, const JsonField *members) {
    if (!json_cursor_enter(at, '['))
        return NULL;
    void *first = NULL;
    void **tail = &first;
    while (json_cursor_next(at)) {
        *tail = arena_alloc(arena, size);
        if (json_cursor_enter(at, '{'))
            read_item(arena, at, *tail, members);
        tail = *tail;
    }
    return first;
}

static void read_details(Arena *arena, const char *at, void *object, const JsonField *members,
                         FieldList **descriptions, Property **properties) {
    if (!at || !json_cursor_enter(&at, '['))
        return;
    *descriptions = read_list(arena, &at, sizeof(FieldList), description_members);
    read_attributes(arena, &at, object, members);
    if (properties)
        *properties = details_read_properties(arena, at);
}

Property *details_read_properties(Arena *arena, const char *json) {
    return json ? read_list(arena, &json, sizeof(Property), property_members) : NULL;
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
    entry->cirid.text = row_copy_text(row, arena);
    entry->owner.text = row_copy_text(row, arena);
    entry->name.text = row_copy_text(row, arena);
    entry->inactive.text = row_copy_text(row, arena);
    read_details(arena, row_text(row), entry, entry_members, &entry->descriptions, &entry->properties);
    return entry;
}

Entry *details_read_entry_array(Arena *arena, const json_t *array, const Identifier *key) {
    if (!json_is_array(array))
        return NULL;
    Entry *entry = ARENA_NEW(arena, Entry);
    *entry = (Entry){.id = key->id, .source = key->source};
    Field *fields[] = {&entry->cirid, &entry->owner, &entry->name, &entry->inactive};
    size_t count = COUNT_OF(fields);
    for (size_t i = 0; i < count; i++)
        fields[i]->text = details_copy_string(arena, json_array_get(array, i));
    read_details(arena, json_string_value(json_array_get(array, count)), entry, entry_members,
                 &entry->descriptions, &entry->properties);
    return entry;
}
