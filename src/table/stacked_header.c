#include "table/stacked_header.h"

#include "base/text.h"

bool rows_are_stacked_header(const Table *table, const TableRow *upper, const TableRow *lower) {
    for (size_t i = 0; i < table->merged_count; i++) {
        const CellRange *range = &table->merged[i];
        if (range->top > upper->line)
            break;
        if (range->top == upper->line && range->bottom == lower->line && row_cell(lower, range->left))
            return true;
    }
    return false;
}

TableRow stacked_header_names(Arena *arena, const TableRow *upper, const TableRow *lower) {
    TableRow names = {
        .line = upper->line, .width = upper->width, .cells = ARENA_ARRAY(arena, const char *, upper->width)};
    const char *group = NULL; /* the last name above that was not merged down */
    for (size_t i = 0; i < names.width; i++) {
        const char *above = upper->cells[i];
        const char *below = lower->cells[i];
        if (above)
            group = text_equal(above, below) ? NULL : above;
        if (group && below)
            names.cells[i] = arena_printf(arena, "%s %s", group, below);
        else
            names.cells[i] = text_or(below, above);
    }
    return names;
}
