#include "client/edit/affected.h"

Touched **affected_entry_add(Arena *arena, Touched **tail, const Identifier *key, const char *cirid,
                             const char *action) {
    *tail = ARENA_NEW(arena, Touched);
    **tail = (Touched){.key = *key, .cirid = cirid, .action = action};
    return &(*tail)->next;
}

const Column touched_columns[] = {
    {.name = "registry"},
    {.name = "category"},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "cirid"},
    {.name = "action"},
    {0},
};

Cells touched_row(Arena *arena, const Touched *touched) {
    const Identifier *key = &touched->key;
    return CELLS(arena, key->registry.text, key->category.text, key->category_source.text, key->source.text,
                 key->id.text, touched->cirid, touched->action);
}
