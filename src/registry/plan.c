#include "registry/plan.h"

#include <stdio.h>
#include <string.h>

#include "base/array.h"
#include "base/text.h"
#include "registry/fold.h"

/* Collects one row per mention. */
typedef struct {
    Arena *arena;
    ARRAY_OF(Registry) registries;
    ARRAY_OF(PlannedCategory) categories;
    ARRAY_OF(PlannedEntry) entries;
} Mentions;

static void mention_registry(Mentions *mentions, Registry registry) {
    ARRAY_ADD(&mentions->registries, registry);
}

static void mention_category(Mentions *mentions, const char *registry, Category category) {
    ARRAY_ADD(&mentions->categories, (PlannedCategory){registry, category});
}

/* The entry is in the category that was mentioned last. */
static void mention_entry(Mentions *mentions, PlannedEntry row) {
    row.category = (uint32_t)mentions->categories.count;
    ARRAY_ADD(&mentions->entries, row);
}

static bool continues_last_category(const Mentions *mentions, const Identifier *key) {
    if (mentions->categories.count == 0)
        return false;
    const PlannedCategory *last = &mentions->categories.items[mentions->categories.count - 1];
    return text_equal(last->registry, key->registry.text) &&
           text_equal(last->category.id.text, key->category.text) &&
           text_equal(last->category.source.text, key->category_source.text);
}

static void mention_containers(Mentions *mentions, const Identifier *key) {
    if (continues_last_category(mentions, key))
        return;
    mention_registry(mentions, (Registry){.id = key->registry});
    if (key->category.text)
        mention_category(mentions, key->registry.text,
                         (Category){.id = key->category, .source = key->category_source});
}

static const Entry *entry_of(Arena *arena, const Identifier *key) {
    Entry *entry = ARENA_NEW(arena, Entry);
    entry->id.text = key->id.text;
    entry->source.text = key->source.text;
    if (key->property.text) {
        entry->properties = ARENA_NEW(arena, Property);
        entry->properties->id.text = key->property.text;
    }
    return entry;
}

static void mention_trees(Mentions *mentions, const Registry *registries) {
    for (const Registry *registry = registries; registry; registry = registry->next) {
        mention_registry(mentions, *registry);
        for (const Category *category = registry->categories; category; category = category->next) {
            mention_category(mentions, registry->id.text, *category);
            for (const Entry *entry = category->entries; entry; entry = entry->next)
                mention_entry(mentions, (PlannedEntry){.entry = entry});
        }
    }
}

static void mention_equivalents(Mentions *mentions, const EquivalentEntry *items) {
    for (const EquivalentEntry *item = items; item; item = item->next) {
        mention_containers(mentions, &item->existing);
        const Entry *existing = entry_of(mentions->arena, &item->existing);
        mention_entry(mentions, (PlannedEntry){.entry = existing, .only_named = true});
        mention_entry(mentions, (PlannedEntry){.entry = &item->entry});
    }
}

static void mention_identifiers(Mentions *mentions, const Identifier *keys, uint32_t group) {
    for (const Identifier *key = keys; key; key = key->next) {
        mention_containers(mentions, key);
        if (key->id.text)
            mention_entry(mentions, (PlannedEntry){.entry = entry_of(mentions->arena, key), .group = group});
    }
}

static void mention_links(Mentions *mentions, const Link *links) {
    uint32_t number = 1;
    for (const Link *link = links; link; link = link->next, number++)
        mention_identifiers(mentions, link->members, number);
}

static void *copy_to_arena(Arena *arena, const void *rows, size_t size) {
    void *copy = arena_alloc(arena, size);
    if (size > 0)
        memcpy(copy, rows, size);
    return copy;
}

static Plan list_mentions(Arena *arena, const Request *request) {
    Mentions mentions = {.arena = arena};
    mention_trees(&mentions, request->registries);
    mention_equivalents(&mentions, request->equivalents);
    mention_identifiers(&mentions, request->identifiers, 0);
    mention_links(&mentions, request->links);

    Plan plan = {
        .request = request,
        .registry_count = mentions.registries.count,
        .category_count = mentions.categories.count,
        .entry_count = mentions.entries.count,
    };
    plan.registries = copy_to_arena(arena, mentions.registries.items, plan.registry_count * sizeof(Registry));
    plan.categories =
        copy_to_arena(arena, mentions.categories.items, plan.category_count * sizeof(PlannedCategory));
    plan.entries = copy_to_arena(arena, mentions.entries.items, plan.entry_count * sizeof(PlannedEntry));
    ARRAY_FREE(&mentions.registries);
    ARRAY_FREE(&mentions.categories);
    ARRAY_FREE(&mentions.entries);
    return plan;
}

static void note_cleared(Arena *arena, PlannedEntry *row, const char *column) {
    FieldList *cleared = ARENA_NEW(arena, FieldList);
    *cleared = (FieldList){.next = row->cleared_fields, .field.text = column};
    row->cleared_fields = cleared;
}

static void set_cleared_apart(Arena *arena, PlannedEntry *row) {
    const Entry *given = row->entry;
    Entry *entry = memcpy(ARENA_NEW(arena, Entry), given, sizeof *entry);
    row->entry = entry;
    if (text_equal(given->owner.text, "")) {
        entry->owner = (Field){0};
        note_cleared(arena, row, "owner");
    }
    if (text_equal(given->name.text, "")) {
        entry->name = (Field){0};
        note_cleared(arena, row, "name");
    }
    if (given->descriptions && !given->descriptions->next &&
        text_equal(given->descriptions->field.text, "")) {
        entry->descriptions = NULL;
        note_cleared(arena, row, "descriptions");
    }
    Property **kept_tail = &entry->properties;
    Property **cleared_tail = &row->cleared_properties;
    for (const Property *property = given->properties; property; property = property->next) {
        Property *copy = ARENA_NEW(arena, Property);
        *copy = *property;
        if (property->values || property->data_type.text) {
            *kept_tail = copy;
            kept_tail = &copy->next;
        } else {
            *cleared_tail = copy;
            cleared_tail = &copy->next;
        }
    }
    *kept_tail = NULL;
    *cleared_tail = NULL;
}

Plan plan_command(Arena *arena, const Request *request) {
    bool links = request->service == SERVICE_CREATE_EQUIVALENTS || request->links;
    bool creates = links || request->service == SERVICE_CREATE_REGISTRY;
    OnDuplicate on_duplicate = request->options.on_duplicate;
    Fold fold = FOLD_SNAPSHOT;
    if (creates)
        fold = on_duplicate >= ON_DUPLICATE_UPDATE ? FOLD_OVERLAY : FOLD_KEEP_FIRST;

    Plan plan = list_mentions(arena, request);
    plan.makes_cirids = links || text_equal(request->create_cirid.text, "true");
    fold_registries(&plan, fold);
    fold_categories(&plan, fold);
    find_repeated_entries(&plan);
    if (creates)
        find_repeated_properties(arena, &plan, !links && on_duplicate == ON_DUPLICATE_FAULT);
    if (fold != FOLD_KEEP_FIRST)
        fold_entries(arena, &plan, fold);
    for (PlannedEntry *row = plan.entries; row < plan.entries + plan.entry_count; row++) {
        if (row->entry->cirid.text)
            plan.supplies_cirids = true;
        if (on_duplicate == ON_DUPLICATE_PATCH)
            set_cleared_apart(arena, row);
    }
    return plan;
}

Uuid plan_cirid(const Uuid *seed, size_t row) {
    char name[24];
    snprintf(name, sizeof name, "%zu", row);
    return id_derive(seed, name);
}
