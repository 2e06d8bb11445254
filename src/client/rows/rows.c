#include "client/rows/rows.h"

#include <string.h>

#include "base/text.h"

Cells cells_copy(Arena *arena, const char *const *cells, size_t size) {
    return memcpy(arena_alloc(arena, size), cells, size);
}

void json_write_row_members(JsonWriter *json, const Column *columns, const char *const *cells) {
    for (size_t i = 0; columns[i].name; i++) {
        if (columns[i].is_json)
            json_write_raw(json, columns[i].name, cells[i]);
        else
            json_write_text(json, columns[i].name, cells[i]);
    }
}

void json_write_row(JsonWriter *json, const char *name, const Column *columns, const char *const *cells) {
    json_open_object(json, name);
    json_write_row_members(json, columns, cells);
    json_close(json);
}

void row_add_json(Buffer *json, const Column *columns, const char *const *cells) {
    JsonWriter writer = {.text = *json};
    json_write_row(&writer, NULL, columns, cells);
    *json = writer.text;
}

const char *time_cell(Arena *arena, Format format, const char *time) {
    if (!time)
        return NULL;
    if (format != FORMAT_TABLE)
        return arena_text(arena, time);
    return arena_printf(arena, "%.*sZ", (int)strlen("2026-03-14T09:30:00"), time);
}

const char *id_cell(Arena *arena, Format format, const char *id, bool is_retired) {
    return format == FORMAT_TABLE && is_retired ? arena_printf(arena, "%s " RETIRED_MARK, id) : id;
}

const char *boolean_cell(bool value) {
    return value ? "true" : "false";
}
