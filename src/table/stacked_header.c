#include "table/stacked_header.h"

#include "base/text.h"

bool is_stacked(const Sheet *sheet, const TableRow *upper, const TableRow *lower) {
    const CellRange *ranges = (void *)sheet->merged.data;
    for (size_t i = 0; i < sheet->merged.length / sizeof *ranges && ranges[i].top <= upper->line; i++)
        if (ranges[i].top == upper->line && ranges[i].bottom == lower->line &&
            ranges[i].left < lower->width && lower->cells[ranges[i].left])
            return true;
    return false;
}

TableRow stacked_names(Arena *arena, const TableRow *upper, const TableRow *lower) {
    TableRow names = {
        .line = upper->line, .width = upper->width, .cells = ARENA_ARRAY(arena, const char *, upper->width)};
    const char *group = NULL;
    for (size_t i = 0; i < names.width; i++) {
        const char *above = upper->cells[i], *below = lower->cells[i];
        group = above ? (text_equal(above, below) ? NULL : above) : group;
        names.cells[i] = group && below ? arena_printf(arena, "%s %s", group, below) : text_or(below, above);
    }
    return names;
}
