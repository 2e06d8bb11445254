#include "client/read/lookup.h"

#include "base/memory.h"
#include "registry/criteria.h"

void criteria_add_key(Arena *arena, Criterion **criteria, const Identifier *key) {
    const char *const parts[][2] = {{"RegistryID", key->registry.text},
                                    {"CategoryID", key->category.text},
                                    {"CategorySourceID", key->category_source.text},
                                    {"IDInSource", key->id.text},
                                    {"SourceID", key->source.text}};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i][1])
            criteria_add_test(arena, criteria, parts[i][0], NULL, parts[i][1]);
}

void criteria_add_ids(Arena *arena, Criterion **criteria, const Identifier *within, const TextList *ids) {
    criteria_add_key(arena, criteria, within);
    Criterion *any = criteria_add(arena, criteria, (Criterion){.kind = CRITERION_OR});
    for (size_t i = 0; i < ids->count; i++)
        criteria_add_test(arena, &any->children, "IDInSource", NULL, ids->items[i]);
}

typedef struct {
    Arena *arena;
    EntrySummary **tail;
} Collection;

EntrySummary *entry_summary_new(Arena *arena, const Registry *registry, const Category *category,
                                const Entry *entry) {
    EntrySummary *located = ARENA_NEW(arena, EntrySummary);
    Identifier key = identifier_of_entry(registry, category, entry);
    located->key = identifier_copy(arena, &key);
    located->name = arena_text(arena, entry->name.text);
    located->cirid = arena_text(arena, entry->cirid.text);
    located->is_retired = entry_is_retired(entry);
    return located;
}

static bool collect_entry(void *argument, const Registry *registry, const Category *category,
                          const Entry *entry) {
    Collection *collection = argument;
    *collection->tail = entry_summary_new(collection->arena, registry, category, entry);
    collection->tail = &(*collection->tail)->next;
    return true;
}

bool lookup_entries(Client *client, Arena *arena, Bod *request, EntrySummary **entries, Error *error) {
    *entries = NULL;
    request->request.entry_query.properties.text = "none";
    return request_for_each_entry(client, request, collect_entry, &(Collection){arena, entries}, error);
}

bool lookup_first_entry(Client *client, Arena *arena, const Identifier *within, const Identifier *outside,
                        EntrySummary **found, Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    Criterion **criteria = &request->request.entry_query.criteria;
    request->request.entry_query.count.text = "1";
    criteria_add_key(arena, criteria, within);
    if (outside) {
        Criterion *negation = criteria_add(arena, criteria, (Criterion){.kind = CRITERION_NOT});
        Criterion *all = criteria_add(arena, &negation->children, (Criterion){.kind = CRITERION_AND});
        Identifier home = {0};
        identifier_set_category(&home, outside);
        criteria_add_key(arena, &all->children, &home);
    }
    return lookup_entries(client, arena, request, found, error);
}
