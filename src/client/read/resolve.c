#include "client/read/resolve.h"

#include "base/text.h"

const Column equivalence_columns[] = {
    {.name = "source"},
    {.name = "id"},
    {.name = "other_source"},
    {.name = "other_id"},
    {.name = "other_name"},
    {.name = "other_registry", .only_for_programs = true},
    {.name = "other_category", .only_for_programs = true},
    {.name = "cirid"},
    {.name = "inactive", .is_json = true, .only_for_programs = true},
    {.name = "other_inactive", .is_json = true, .only_for_programs = true},
    {.name = "registry", .only_for_programs = true},
    {.name = "category", .only_for_programs = true},
    {.name = "category_source", .only_for_programs = true},
    {.name = "ambiguous", .is_json = true, .only_for_programs = true},
    {0},
};

/* A table has no columns for containers, so what tells namesakes apart goes beside the identifier. */
static const char *id_with_category(Arena *arena, Format format, const EntrySummary *entry,
                                    const EntrySummary *namesake) {
    const Identifier *key = &entry->key;
    const char *id = id_cell(arena, format, key->id.text, entry->is_retired);
    if (format != FORMAT_TABLE || !namesake)
        return id;
    if (!text_equal(key->registry.text, namesake->key.registry.text))
        return arena_printf(arena, "%s (in %s of %s)", id, key->category.text, key->registry.text);
    return text_equal(key->category.text, namesake->key.category.text)
               ? arena_printf(arena, "%s (in %s, source %s)", id, key->category.text,
                              key->category_source.text)
               : arena_printf(arena, "%s (in %s)", id, key->category.text);
}

Cells equivalence_row(Arena *arena, Format format, const Equivalence *equivalence) {
    static const EntrySummary no_other;
    const EntrySummary *named = equivalence->named;
    const EntrySummary *other = equivalence->other ? equivalence->other : &no_other;
    return CELLS(arena, named->key.source.text, id_with_category(arena, format, named, equivalence->namesake),
                 other->key.source.text, id_cell(arena, format, other->key.id.text, other->is_retired),
                 other->name, other->key.registry.text, other->key.category.text, named->cirid,
                 boolean_cell(named->is_retired), equivalence->other ? boolean_cell(other->is_retired) : NULL,
                 named->key.registry.text, named->key.category.text, named->key.category_source.text,
                 boolean_cell(equivalence->namesake != NULL));
}

static bool is_named(const ResolveScope *scope, const EntrySummary *entry, const char *id) {
    return text_equal(id, entry->key.id.text) && identifier_covers(&scope->within, &entry->key);
}

static bool is_target(const ResolveScope *scope, const char *source) {
    return scope->targets.count == 0 || text_is_listed(scope->targets.items, source);
}

/* Another entry of the same source and identifier, that is not the same thing. */
static const EntrySummary *namesake_of(const ResolveScope *scope, const EntrySummary *named,
                                       const EntrySummary *all) {
    for (const EntrySummary *other = all; other; other = other->next) {
        if (other == named || !is_named(scope, other, named->key.id.text))
            continue;
        bool is_linked = named->cirid && text_equal(other->cirid, named->cirid);
        if (!is_linked && text_equal(other->key.source.text, named->key.source.text))
            return other;
    }
    return NULL;
}

static Equivalence **append(Arena *arena, Equivalence **tail, Equivalence row) {
    *tail = ARENA_NEW(arena, Equivalence);
    **tail = row;
    return &(*tail)->next;
}

/* `row` has no `other` yet. Returns the new tail. */
static Equivalence **add_equivalents(Arena *arena, const ResolveScope *scope, Equivalence row,
                                     const EntrySummary *all, Equivalence **start) {
    Equivalence **tail = start;
    for (const EntrySummary *other = all; other && row.named->cirid; other = other->next) {
        if (other == row.named || !text_equal(other->cirid, row.named->cirid) ||
            !is_target(scope, other->key.source.text))
            continue;
        row.other = other;
        tail = append(arena, tail, row);
    }
    if (tail == start)
        tail = append(arena, tail, row);
    return tail;
}

/* The entries that are named, and their equivalents in the sources that are asked for. */
typedef struct {
    const ResolveScope *scope;
    const TextList *ids;
    const ResolutionHandler *handler;
    Arena arena;
    EntrySummary *all, **tail;
    Error *error;
} Candidates;

static bool may_hold(const Candidates *candidates, size_t more_bytes) {
    const ResolutionHandler *handler = candidates->handler;
    if (!handler->may_hold)
        return true;
    return handler->may_hold(handler->argument, candidates->arena.size + more_bytes, candidates->error);
}

static bool collect(void *argument, const Registry *registry, const Category *category, const Entry *entry) {
    Candidates *candidates = argument;
    if (!is_target(candidates->scope, entry->source.text) &&
        !text_list_holds(candidates->ids, entry->id.text))
        return true;
    *candidates->tail = entry_summary_new(&candidates->arena, registry, category, entry);
    candidates->tail = &(*candidates->tail)->next;
    return may_hold(candidates, 0);
}

static bool resolve_one(const Candidates *candidates, const char *id) {
    Arena arena = {0};
    Resolution resolution = {.id = id};
    Equivalence **tail = &resolution.equivalences;
    bool going = true;
    for (const EntrySummary *entry = candidates->all; going && entry; entry = entry->next) {
        if (!is_named(candidates->scope, entry, id))
            continue;
        Equivalence row = {.named = entry,
                           .namesake = namesake_of(candidates->scope, entry, candidates->all)};
        if (row.namesake)
            resolution.is_ambiguous = true;
        tail = add_equivalents(&arena, candidates->scope, row, candidates->all, tail);
        going = may_hold(candidates, arena.size);
    }
    if (going)
        going = candidates->handler->take(candidates->handler->argument, &resolution, candidates->error);
    arena_free(&arena);
    return going;
}

bool resolve_identifiers(Client *client, const ResolveScope *scope, const TextList *ids,
                         const ResolutionHandler *handler, Error *error) {
    Candidates candidates = {.scope = scope, .ids = ids, .handler = handler, .error = error};
    candidates.tail = &candidates.all;
    Bod *request = request_new(&candidates.arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    request->request.options.as_of = scope->as_of;
    query->equivalents.text = "true";
    query->properties.text = "none";
    criteria_add_ids(&candidates.arena, &query->criteria, &scope->within, ids);
    bool going = request_for_each_entry(client, request, collect, &candidates, error);
    for (size_t i = 0; going && i < ids->count; i++)
        going = resolve_one(&candidates, ids->items[i]);
    arena_free(&candidates.arena);
    return going;
}

bool resolve_suggest(Client *client, Arena *arena, const ResolveScope *scope, const char *id,
                     EntrySummary **found, Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    request->request.options.as_of = scope->as_of;
    *query = (EntryQuery){.search.text = id, .count.text = "3"};
    criteria_add_key(arena, &query->criteria, &scope->within);
    return lookup_entries(client, arena, request, found, error);
}
