#include "client/edit/affected.h"

AffectedEntry **affected_entry_add(Arena *arena, AffectedEntry **tail, const Identifier *key,
                                   const char *cirid, const char *action) {
    *tail = ARENA_NEW(arena, AffectedEntry);
    **tail = (AffectedEntry){.key = *key, .cirid = cirid, .action = action};
    return &(*tail)->next;
}

const Column affected_entry_columns[] = {
    {.name = "registry"},
    {.name = "category"},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "cirid"},
    {.name = "action"},
    {0},
};

Cells affected_entry_row(Arena *arena, const AffectedEntry *touched) {
    const Identifier *key = &touched->key;
    return CELLS(arena, key->registry.text, key->category.text, key->category_source.text, key->source.text,
                 key->id.text, touched->cirid, touched->action);
}
