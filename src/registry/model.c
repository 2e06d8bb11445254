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
    return text_take_buffer(arena, &text);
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

Identifier identifier_of_entry(const Registry *registry, const Category *category, const Entry *entry) {
    return (Identifier){.registry.text = registry->id.text,
                        .category.text = category->id.text,
                        .category_source.text = category->source.text,
                        .id.text = entry->id.text,
                        .source.text = entry->source.text};
}

bool entry_is_retired(const Entry *entry) {
    return text_equal(entry->inactive.text, "true");
}

bool identifier_has_category(const Identifier *key) {
    return key->registry.text && key->category.text && key->category_source.text;
}

void identifier_set_category(Identifier *key, const Identifier *home) {
    key->registry = home->registry;
    key->category = home->category;
    key->category_source = home->category_source;
}

static bool part_covers(Field wanted, Field part) {
    return !wanted.text || text_equal(wanted.text, part.text);
}

bool identifier_covers(const Identifier *within, const Identifier *key) {
    return part_covers(within->id, key->id) && part_covers(within->source, key->source) &&
           part_covers(within->registry, key->registry) && part_covers(within->category, key->category) &&
           part_covers(within->category_source, key->category_source);
}

Identifier identifier_copy(Arena *arena, const Identifier *key) {
    return (Identifier){.registry.text = arena_text(arena, key->registry.text),
                        .category.text = arena_text(arena, key->category.text),
                        .category_source.text = arena_text(arena, key->category_source.text),
                        .id.text = arena_text(arena, key->id.text),
                        .source.text = arena_text(arena, key->source.text)};
}

void registries_prepend(Arena *arena, Registry **registries, const Identifier *home, Entry *entry) {
    Registry *first = *registries;
    if (!first || !text_equal(first->id.text, home->registry.text) ||
        !text_equal(first->categories->id.text, home->category.text) ||
        !text_equal(first->categories->source.text, home->category_source.text)) {
        first = ARENA_NEW(arena, Registry);
        *first = (Registry){*registries, home->registry, .categories = ARENA_NEW(arena, Category)};
        *first->categories = (Category){.id = home->category, .source = home->category_source};
        *registries = first;
    }
    entry->next = first->categories->entries;
    first->categories->entries = entry;
}

const Property *entry_property(const Entry *entry, const char *id) {
    const Property *property = entry->properties;
    while (property && !text_equal(property->id.text, id))
        property = property->next;
    return property;
}
