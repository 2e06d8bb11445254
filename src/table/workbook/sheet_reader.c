#include "table/workbook/sheet_reader.h"

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"

/* The last merged range that has begun in a column. */
typedef struct MergedColumn {
    int64_t bottom;
    char *text; /* NULL in all but a range's first column */
} MergedColumn;

void sheet_reader_start(SheetReader *reader, const Sheet *sheet) {
    *reader = (SheetReader){.sheet = sheet};
    reader->columns = memory_zeroed((sheet->width + 1) * sizeof *reader->columns);
    rewind(sheet->stream);
}

void sheet_reader_free(SheetReader *reader) {
    for (size_t i = 0; i < reader->sheet->width; i++)
        free(reader->columns[i].text);
    free(reader->columns);
}

static void begin_merged(SheetReader *reader, const CellRange *range, TableRow *row, size_t cell_count) {
    const char *text = range->top == row->line ? row_cell(row, range->left) : NULL;
    if (text && cell_count == 1)
        row->span = range->right - range->left + 1;
    for (size_t i = range->left; i <= range->right && i < row->width; i++) {
        MergedColumn *column = &reader->columns[i];
        free(column->text);
        *column = (MergedColumn){.bottom = range->bottom};
        if (text && i == range->left)
            column->text = memory_require(strdup(text));
    }
}

static void apply_merged(SheetReader *reader, Arena *arena, TableRow *row, size_t cell_count) {
    const CellRange *ranges = reader->sheet->merged.items;
    size_t count = reader->sheet->merged.count;
    if (count == 0)
        return;
    while (reader->next_merged < count && ranges[reader->next_merged].top <= row->line) {
        begin_merged(reader, &ranges[reader->next_merged], row, cell_count);
        reader->next_merged++;
    }
    for (size_t i = 0; i < row->width; i++)
        if (reader->columns[i].bottom >= row->line)
            row->cells[i] = arena_text(arena, reader->columns[i].text);
}

/* The row's cells then point into `stored`. Returns how many there were. */
static size_t unpack_cells(Arena *arena, Bytes stored, TableRow *row) {
    size_t count = 0;
    const char *at = stored.data;
    while (at < stored.data + stored.length) {
        StoredCell cell;
        memcpy(&cell, at, sizeof cell);
        const char *text = at + sizeof cell;
        row->cells[cell.column] = cell.is_blank ? NULL : text;
        if (cell.is_uncomputed) {
            if (!row->is_uncomputed)
                row->is_uncomputed = ARENA_ARRAY(arena, bool, row->width);
            row->is_uncomputed[cell.column] = true;
        }
        at = text + strlen(text) + 1;
        count++;
    }
    return count;
}

bool sheet_reader_next(SheetReader *reader, Arena *arena, TableRow *row, Error *error) {
    const Sheet *sheet = reader->sheet;
    *row = (TableRow){0};
    StoredRow start;
    if (fread(&start, sizeof start, 1, sheet->stream) != 1) {
        if (ferror(sheet->stream))
            return file_temporary_failed(error);
        return true;
    }
    size_t length = (size_t)start.length;
    char *stored = arena_alloc(arena, length);
    if (fread(stored, length, 1, sheet->stream) != 1)
        return file_temporary_failed(error);
    *row = (TableRow){
        .line = start.line, .width = sheet->width, .cells = ARENA_ARRAY(arena, const char *, sheet->width)};
    size_t cell_count = unpack_cells(arena, (Bytes){stored, length}, row);
    apply_merged(reader, arena, row, cell_count);
    return true;
}
