#include "registry/fold.h"

#include <stdlib.h>

#include "base/memory.h"
#include "registry/repeats.h"

static void fold_field(Field *sum, Field later, Fold fold) {
    if (fold == FOLD_SNAPSHOT || (fold == FOLD_OVERLAY && later.text))
        *sum = later;
}

static void fold_descriptions(FieldList **sum, FieldList *later, Fold fold) {
    if (fold == FOLD_SNAPSHOT || (fold == FOLD_OVERLAY && later))
        *sum = later;
}

/* Maps each row to the place it has once the repeats are gone: 0, 1, 0, 2 for the keys a, b, a, c. */
static uint32_t *places_without_repeats(Repeats *repeats) {
    size_t count = repeats->keys.count;
    const uint32_t *firsts = repeats_resolve(repeats);
    uint32_t *places = memory_zeroed(count * sizeof *places);
    uint32_t distinct = 0;
    for (size_t i = 0; i < count; i++)
        places[i] = firsts[i] == i ? distinct++ : places[firsts[i]];
    repeats_free(repeats);
    return places;
}

void fold_registries(Plan *plan, Fold fold) {
    Repeats repeats = {0};
    for (size_t i = 0; i < plan->registry_count; i++)
        repeats_add(&repeats, 0, plan->registries[i].id.text, "");
    uint32_t *places = places_without_repeats(&repeats);
    size_t distinct = 0;
    for (size_t i = 0; i < plan->registry_count; i++) {
        Registry *sum = &plan->registries[places[i]];
        Registry mention = plan->registries[i];
        if (places[i] == distinct) {
            plan->registries[distinct++] = mention;
            continue;
        }
        fold_field(&sum->id, mention.id, fold);
        fold_descriptions(&sum->descriptions, mention.descriptions, fold);
    }
    plan->registry_count = distinct;
    free(places);
}

static uint32_t *places_of_categories(const Plan *plan) {
    Repeats repeats = {0};
    for (size_t i = 0; i < plan->category_count; i++)
        repeats_add(&repeats, 0, plan->categories[i].registry, "");
    uint32_t *registries = places_without_repeats(&repeats);
    repeats = (Repeats){0};
    for (size_t i = 0; i < plan->category_count; i++) {
        const Category *category = &plan->categories[i].category;
        repeats_add(&repeats, registries[i], category->id.text, category->source.text);
    }
    free(registries);
    return places_without_repeats(&repeats);
}

void fold_categories(Plan *plan, Fold fold) {
    uint32_t *places = places_of_categories(plan);
    size_t distinct = 0;
    for (size_t i = 0; i < plan->category_count; i++) {
        if (places[i] == distinct) {
            plan->categories[distinct++] = plan->categories[i];
            continue;
        }
        Category *sum = &plan->categories[places[i]].category;
        Category mention = plan->categories[i].category;
        fold_field(&sum->id, mention.id, fold);
        fold_field(&sum->source, mention.source, fold);
        fold_field(&sum->reference_uri, mention.reference_uri, fold == FOLD_SNAPSHOT ? FOLD_OVERLAY : fold);
        fold_descriptions(&sum->descriptions, mention.descriptions, fold);
    }
    plan->category_count = distinct;
    for (size_t i = 0; i < plan->entry_count; i++)
        plan->entries[i].category = places[plan->entries[i].category - 1] + 1;
    free(places);
}

void find_repeated_entries(Plan *plan) {
    Repeats repeats = {0};
    for (size_t i = 0; i < plan->entry_count; i++) {
        const PlannedEntry *row = &plan->entries[i];
        repeats_add(&repeats, row->category, row->entry->id.text, row->entry->source.text);
    }
    const uint32_t *firsts = repeats_resolve(&repeats);
    for (size_t i = 0; i < plan->entry_count; i++)
        plan->entries[i].first = firsts[i] + 1;
    repeats_free(&repeats);
}

/* Numbers the properties of all rows in turn, and finds for each the first of its ID. */
static const uint32_t *first_properties(Repeats *repeats, const Plan *plan, bool across_mentions) {
    for (size_t i = 0; i < plan->entry_count; i++)
        for (const Property *property = plan->entries[i].entry->properties; property;
             property = property->next)
            repeats_add(repeats, across_mentions ? plan->entries[i].first : i, property->id.text, "");
    return repeats_resolve(repeats);
}

static void note_repeated_property(Arena *arena, PlannedEntry *row, Field id) {
    FieldList *repeated = ARENA_NEW(arena, FieldList);
    *repeated = (FieldList){row->repeated_properties, id};
    row->repeated_properties = repeated;
}

void find_repeated_properties(Arena *arena, Plan *plan, bool across_mentions) {
    Repeats repeats = {0};
    const uint32_t *firsts = first_properties(&repeats, plan, across_mentions);
    size_t number = 0;
    for (PlannedEntry *row = plan->entries; row < plan->entries + plan->entry_count; row++)
        for (const Property *property = row->entry->properties; property; property = property->next, number++)
            if (firsts[number] != number)
                note_repeated_property(arena, row, property->id);
    repeats_free(&repeats);
}

/* An entry being added up, in a copy of its own. */
typedef struct {
    bool needed;
    Entry *entry;
    Property **tail;
} FoldedEntry;

/* Marks the entries that have more than one mention or a repeated property, and counts all properties. */
static size_t mark_needed_sums(const Plan *plan, const uint32_t *firsts, FoldedEntry *sums) {
    size_t number = 0;
    for (size_t i = 0; i < plan->entry_count; i++) {
        const PlannedEntry *row = &plan->entries[i];
        FoldedEntry *sum = &sums[row->first - 1];
        if (row->first != i + 1)
            sum->needed = true;
        for (const Property *property = row->entry->properties; property; property = property->next, number++)
            if (firsts[number] != number)
                sum->needed = true;
    }
    return number;
}

static void fold_entry_fields(Arena *arena, FoldedEntry *sum, const Entry *mention, Fold fold) {
    if (!sum->entry) {
        sum->entry = ARENA_NEW(arena, Entry);
        sum->tail = &sum->entry->properties;
    }
    fold_field(&sum->entry->id, mention->id, fold);
    fold_field(&sum->entry->source, mention->source, fold);
    fold_field(&sum->entry->cirid, mention->cirid, FOLD_OVERLAY);
    fold_field(&sum->entry->owner, mention->owner, fold);
    fold_field(&sum->entry->name, mention->name, fold);
    fold_field(&sum->entry->inactive, mention->inactive, fold);
    fold_descriptions(&sum->entry->descriptions, mention->descriptions, fold);
}

/* `copy` is the sum of the earlier mentions of this property, or NULL. */
static void fold_property(Arena *arena, FoldedEntry *sum, Property **copy, const Property *mention,
                          Fold fold) {
    if (!*copy) {
        *copy = ARENA_NEW(arena, Property);
        *sum->tail = *copy;
        sum->tail = &(*copy)->next;
    }
    (*copy)->id = mention->id;
    fold_field(&(*copy)->data_type, mention->data_type, fold);
    if (fold == FOLD_SNAPSHOT || mention->values)
        (*copy)->values = mention->values;
}

static void keep_first_rows(Arena *arena, Plan *plan, const FoldedEntry *sums) {
    for (size_t i = 0; i < plan->entry_count; i++) {
        PlannedEntry *row = &plan->entries[i];
        PlannedEntry *first = &plan->entries[row->first - 1];
        if (row == first)
            continue;
        for (const FieldList *id = row->repeated_properties; id; id = id->next)
            note_repeated_property(arena, first, id->field);
    }
    size_t distinct = 0;
    for (size_t i = 0; i < plan->entry_count; i++) {
        PlannedEntry row = plan->entries[i];
        if (row.first != i + 1)
            continue;
        row.entry = sums[i].entry ? sums[i].entry : row.entry;
        row.first = (uint32_t)distinct + 1;
        plan->entries[distinct++] = row;
    }
    plan->entry_count = distinct;
}

void fold_entries(Arena *arena, Plan *plan, Fold fold) {
    Repeats repeats = {0};
    const uint32_t *firsts = first_properties(&repeats, plan, true);
    FoldedEntry *sums = memory_zeroed(plan->entry_count * sizeof *sums);
    size_t property_count = mark_needed_sums(plan, firsts, sums);
    Property **copies = memory_zeroed(property_count * sizeof(Property *));
    size_t number = 0;
    for (const PlannedEntry *row = plan->entries; row < plan->entries + plan->entry_count; row++) {
        FoldedEntry *sum = &sums[row->first - 1];
        if (sum->needed)
            fold_entry_fields(arena, sum, row->entry, fold);
        for (const Property *property = row->entry->properties; property; property = property->next, number++)
            if (sum->needed)
                fold_property(arena, sum, &copies[firsts[number]], property, fold);
    }
    keep_first_rows(arena, plan, sums);
    free(copies);
    free(sums);
    repeats_free(&repeats);
}
