#include "import/counts.h"

#include "base/memory.h"
#include "base/text.h"

ImportCountsRow import_counts_row(Arena *arena, const ImportCounts *counts) {
    const struct {
        Column column;
        const char *cell; /* NULL leaves the column out */
    } all[] = {
        {{"created", .is_json = true}, text_of_number(arena, counts->created)},
        {{"updated", .is_json = true}, text_of_number(arena, counts->updated)},
        {{"unchanged", .is_json = true}, text_of_number(arena, counts->unchanged)},
        {{"refused", .is_json = true}, text_of_number(arena, counts->refused)},
        {{"linked", .is_json = true}, text_of_number(arena, counts->linked)},
        {{"bods", .is_json = true}, text_of_number(arena, counts->bods)},
        {{"dry_run", .is_json = true}, boolean_cell(counts->is_dry_run)},
        {{"undo", .is_json = false}, counts->undo},
        {{"retired", .is_json = true}, counts->is_sync ? text_of_number(arena, counts->retired) : NULL},
        {{"deleted", .is_json = true}, counts->is_sync ? text_of_number(arena, counts->deleted) : NULL},
    };
    Column *columns = ARENA_ARRAY(arena, Column, COUNT_OF(all) + 1);
    Cells cells = ARENA_ARRAY(arena, const char *, COUNT_OF(all));
    size_t width = 0;
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        if (!all[i].cell)
            continue;
        columns[width] = all[i].column;
        cells[width] = all[i].cell;
        width++;
    }
    columns[width] = (Column){0};
    return (ImportCountsRow){columns, cells};
}
