#include "registry/model.h"

#include "base/text.h"

char *identifier_path(Arena *arena, const Identifier *key) {
    return arena_printf(arena, "%s\t%s\t%s", key->registry.text, key->category.text,
                        key->category_source.text);
}

char *identifier_describe(Arena *arena, const Identifier *key) {
    Buffer text = {0};
    if (key->property.text)
        buffer_printf(&text, "property \"%s\" of ", key->property.text);
    if (key->id.text)
        buffer_printf(&text, "entry \"%s\" (source \"%s\") in ", key->id.text, key->source.text);
    if (key->category.text)
        buffer_printf(&text, "category \"%s\" (source \"%s\") of ", key->category.text,
                      key->category_source.text);
    buffer_printf(&text, "registry \"%s\"", key->registry.text);
    return text_take(arena, &text);
}

void field_add_attribute(Arena *arena, Field *field, const char *name, const char *value) {
    Attribute **tail = &field->attributes;
    while (*tail)
        tail = &(*tail)->next;
    *tail = ARENA_NEW(arena, Attribute);
    **tail = (Attribute){.name = name, .value = value};
}

bool identifier_equal(const Identifier *a, const Identifier *b) {
    return text_equal(a->id.text, b->id.text) && text_equal(a->source.text, b->source.text) &&
           text_equal(a->category.text, b->category.text) &&
           text_equal(a->category_source.text, b->category_source.text) &&
           text_equal(a->registry.text, b->registry.text);
}

Identifier key_of(const Registry *registry, const Category *category, const Entry *entry) {
    return (Identifier){.registry.text = registry->id.text,
                        .category.text = category->id.text,
                        .category_source.text = category->source.text,
                        .id.text = entry->id.text,
                        .source.text = entry->source.text};
}

bool entry_is_retired(const Entry *entry) {
    return text_equal(entry->inactive.text, "true");
}

bool key_is_placed(const Identifier *key) {
    return key->registry.text && key->category.text && key->category_source.text;
}

void key_place(Identifier *key, const Identifier *home) {
    key->registry = home->registry;
    key->category = home->category;
    key->category_source = home->category_source;
}
