#include "client/resolve.h"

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
static const char *id_with_home(Arena *arena, Format format, const Located *entry, const Located *namesake) {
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
    const Located *named = equivalence->named,
                  *other = equivalence->other ? equivalence->other : &(Located){0};
    return CELLS(arena, named->key.source.text, id_with_home(arena, format, named, equivalence->namesake),
                 other->key.source.text, id_cell(arena, format, other->key.id.text, other->is_retired),
                 other->name, other->key.registry.text, other->key.category.text, named->cirid,
                 boolean_cell(named->is_retired), equivalence->other ? boolean_cell(other->is_retired) : NULL,
                 named->key.registry.text, named->key.category.text, named->key.category_source.text,
                 boolean_cell(equivalence->namesake != NULL));
}

static bool is_named(const ResolveScope *scope, const Located *entry, const char *id) {
    return text_equal(id, entry->key.id.text) && identifier_covers(&scope->within, &entry->key);
}

static Equivalence **append(Arena *arena, Equivalence **tail, const Located *named, const Located *other) {
    *tail = ARENA_NEW(arena, Equivalence);
    **tail = (Equivalence){.named = named, .other = other};
    return &(*tail)->next;
}

static Equivalence **add_equivalents(Arena *arena, const TextList *targets, const Located *named,
                                     const Located *all, Equivalence **start) {
    Equivalence **tail = start;
    for (const Located *other = all; other && named->cirid; other = other->next)
        if (other != named && text_equal(other->cirid, named->cirid) &&
            (!targets->count || text_listed(targets->items, other->key.source.text)))
            tail = append(arena, tail, named, other);
    return tail == start ? append(arena, tail, named, NULL) : tail;
}

static const Located *namesake_of(const Located *entry, const Equivalence *rows) {
    for (; rows; rows = rows->next)
        if (rows->named != entry && text_equal(rows->named->key.source.text, entry->key.source.text) &&
            (!entry->cirid || !text_equal(rows->named->cirid, entry->cirid)))
            return rows->named;
    return NULL;
}

static Resolution resolution_of(Arena *arena, const ResolveScope *scope, const char *id, const Located *all) {
    Resolution resolution = {.id = id};
    Equivalence **tail = &resolution.equivalences;
    for (const Located *entry = all; entry; entry = entry->next)
        if (is_named(scope, entry, id))
            tail = add_equivalents(arena, &scope->targets, entry, all, tail);
    for (Equivalence *row = resolution.equivalences; row; row = row->next) {
        row->namesake = namesake_of(row->named, resolution.equivalences);
        resolution.is_ambiguous |= row->namesake != NULL;
    }
    return resolution;
}

Resolution *resolve(Client *client, Arena *arena, const ResolveScope *scope, const TextList *ids,
                    Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    request->request.options.as_of = scope->as_of;
    query->equivalents.text = "true";
    criteria_add_ids(arena, &query->criteria, &scope->within, ids);
    Located *all;
    if (!locate(client, arena, request, &all, error))
        return NULL;
    Resolution *resolutions = ARENA_ARRAY(arena, Resolution, ids->count);
    for (size_t i = 0; i < ids->count; i++)
        resolutions[i] = resolution_of(arena, scope, ids->items[i], all);
    return resolutions;
}

bool resolve_suggest(Client *client, Arena *arena, const ResolveScope *scope, const char *id, Located **found,
                     Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    request->request.options.as_of = scope->as_of;
    *query = (EntryQuery){.search.text = id, .count.text = "3"};
    criteria_add_key(arena, &query->criteria, &scope->within);
    return locate(client, arena, request, found, error);
}
