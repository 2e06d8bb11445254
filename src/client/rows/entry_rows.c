#include "client/rows/entry_rows.h"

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
    Buffer json = {0};
    buffer_add_char(&json, '[');
    for (const FieldList *description = descriptions; description; description = description->next) {
        buffer_add(&json, description == descriptions ? "{" : ",{");
        text_add_json_member(&json, "text", description->field.text);
        text_add_json_member(&json, "language", language_of(description->field));
        buffer_add_char(&json, '}');
    }
    buffer_add_char(&json, ']');
    return text_take(arena, &json);
}

static const char *properties_as_json(Arena *arena, const Property *properties) {
    Buffer json = {0};
    buffer_add_char(&json, '[');
    for (const Property *property = properties; property; property = property->next) {
        buffer_add(&json, property == properties ? "{" : ",{");
        text_add_json_member(&json, "id", property->id.text);
        text_add_json_member(&json, "data_type", property->data_type.text);
        buffer_add(&json, ",\"values\":[");
        for (const PropertyValue *value = property->values; value; value = value->next) {
            buffer_add(&json, value == property->values ? "{" : ",{");
            text_add_json_member(&json, "key", value->key.text);
            text_add_json_member(&json, "value", value->value.text);
            text_add_json_member(&json, "unit", value->unit.text);
            buffer_add_char(&json, '}');
        }
        buffer_add(&json, "]}");
    }
    buffer_add_char(&json, ']');
    return text_take(arena, &json);
}

static const char *properties_as_text(Arena *arena, const Property *properties) {
    Buffer text = {0};
    for (const Property *property = properties; property; property = property->next)
        buffer_printf(&text, "%s%s%s%s", property == properties ? "" : ", ", property->id.text,
                      property->values ? ": " : "", property_summary(arena, property));
    return text_take(arena, &text);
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
