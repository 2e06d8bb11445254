#include "client/rows/entry_rows.h"

#include "base/json_writer.h"
#include "base/text.h"
#include "registry/change.h"

const Column entry_columns[] = {
    {.name = "registry"},
    {.name = "category"},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "name"},
    {.name = "cirid"},
    {.name = "owner", .only_for_programs = true},
    {.name = "inactive", .is_json = true, .only_for_programs = true},
    {.name = "descriptions", .is_json = true, .only_for_programs = true},
    {.name = "properties", .is_json = true},
    {0},
};

static const char *language_of(Field description) {
    const Attribute *attribute = description.attributes;
    while (attribute && !text_equal(attribute->name, "languageID"))
        attribute = attribute->next;
    return attribute ? attribute->value : NULL;
}

static const char *descriptions_as_json(Arena *arena, const FieldList *descriptions) {
    JsonWriter json = {0};
    json_open_array(&json, NULL);
    for (const FieldList *description = descriptions; description; description = description->next) {
        json_open_object(&json, NULL);
        json_write_text(&json, "text", description->field.text);
        json_write_text(&json, "language", language_of(description->field));
        json_close(&json);
    }
    json_close(&json);
    return text_take_buffer(arena, &json.text);
}

static void write_values(JsonWriter *json, const PropertyValue *values) {
    json_open_array(json, "values");
    for (const PropertyValue *value = values; value; value = value->next) {
        json_open_object(json, NULL);
        json_write_text(json, "key", value->key.text);
        json_write_text(json, "value", value->value.text);
        json_write_text(json, "unit", value->unit.text);
        json_close(json);
    }
    json_close(json);
}

static const char *properties_as_json(Arena *arena, const Property *properties) {
    JsonWriter json = {0};
    json_open_array(&json, NULL);
    for (const Property *property = properties; property; property = property->next) {
        json_open_object(&json, NULL);
        json_write_text(&json, "id", property->id.text);
        json_write_text(&json, "data_type", property->data_type.text);
        write_values(&json, property->values);
        json_close(&json);
    }
    json_close(&json);
    return text_take_buffer(arena, &json.text);
}

static const char *properties_as_text(Arena *arena, const Property *properties) {
    Buffer text = {0};
    for (const Property *property = properties; property; property = property->next)
        buffer_printf(&text, "%s%s%s%s", property == properties ? "" : ", ", property->id.text,
                      property->values ? ": " : "", property_summary(arena, property));
    return text_take_buffer(arena, &text);
}

Cells entry_row(Arena *arena, Format format, const Registry *registry, const Category *category,
                const Entry *entry) {
    const char *descriptions;
    const char *properties;
    if (format == FORMAT_JSON) {
        descriptions = descriptions_as_json(arena, entry->descriptions);
        properties = properties_as_json(arena, entry->properties);
    } else {
        descriptions = descriptions_summary(arena, entry->descriptions);
        properties = properties_as_text(arena, entry->properties);
    }
    return CELLS(arena, registry->id.text, category->id.text, category->source.text, entry->source.text,
                 id_cell(arena, format, entry->id.text, entry_is_retired(entry)), entry->name.text,
                 entry->cirid.text, entry->owner.text, text_or(entry->inactive.text, "false"), descriptions,
                 properties);
}
