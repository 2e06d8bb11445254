#include "client/rows/rows.h"

#include <string.h>

#include "base/text.h"

Cells cells_copy(Arena *arena, const char *const *cells, size_t size) {
    return memcpy(arena_alloc(arena, size), cells, size);
}

void row_add_json(Buffer *json, const Column *columns, const char *const *cells) {
    for (size_t i = 0; columns[i].name; i++) {
        buffer_add_char(json, i ? ',' : '{');
        text_add_json(json, columns[i].name);
        buffer_add_char(json, ':');
        if (!cells[i] || columns[i].is_json)
            buffer_add(json, text_or(cells[i], "null"));
        else
            text_add_json(json, cells[i]);
    }
    buffer_add_char(json, '}');
}

const char *time_cell(Arena *arena, Format format, const char *time) {
    return time ? arena_printf(arena, format == FORMAT_TABLE ? "%.19sZ" : "%s", time) : NULL;
}

const char *id_cell(Arena *arena, Format format, const char *id, bool is_retired) {
    return format == FORMAT_TABLE && is_retired ? arena_printf(arena, "%s " RETIRED_MARK, id) : id;
}

const char *boolean_cell(bool value) {
    return value ? "true" : "false";
}
