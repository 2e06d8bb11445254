#include "import/load/pending_links.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "import/check/check.h"

#define CELL_END "\x1F"

/* Each is its link value, or else its line; a line feed; its line; each partner's category; and its cells. */
bool kept_rows_add(Sorter *kept, const ImportRow *row, Error *error) {
    if (!row->link_value && !row->partners)
        return true;
    Buffer text = {0};
    if (row->link_value)
        buffer_add(&text, row->link_value);
    else
        buffer_printf(&text, LINE_FORMAT, row->raw.line);
    buffer_printf(&text, "\n" LINE_FORMAT, row->raw.line);
    for (const Identifier *partner = row->partners; partner; partner = partner->next)
        buffer_printf(&text, "%s\t%s\t", partner->category.text, partner->category_source.text);
    for (size_t i = 0; i < row->raw.width; i++) {
        const char *cell = text_or(row->raw.cells[i], "");
        buffer_add(&text, row->raw.cells[i] ? CELL_END "=" : CELL_END);
        buffer_append(&text, cell, strcspn(cell, CELL_END)); /* only a column that is not read can have one */
    }
    bool added = sorter_add(kept, text.data, error);
    buffer_free(&text);
    return added;
}

ImportRow *kept_row_read(const Mapping *mapping, Arena *arena, const char *text) {
    size_t width = mapping->header.row.width;
    char *rest = arena_text(arena, strchr(text, '\n') + 1);
    TableRow raw = {.line = line_in(rest), .cells = ARENA_ARRAY(arena, const char *, width)};
    char *homes = strsep(&rest, CELL_END) + LINE_DIGITS;
    while (rest && raw.width < width) {
        const char *cell = strsep(&rest, CELL_END);
        raw.cells[raw.width++] = *cell ? cell + 1 : NULL;
    }
    ImportRow *row = import_row_parse(mapping, arena, raw);
    for (Identifier *partner = row->keys->next = row->partners; partner; partner = partner->next) {
        partner->category.text = strsep(&homes, "\t");
        partner->category_source.text = strsep(&homes, "\t");
    }
    return row;
}

bool kept_rows_are_one_object(const char *a, const char *b) {
    return a && b && strncmp(a, b, strcspn(a, "\n") + 1) == 0;
}
