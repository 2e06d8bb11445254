#include "table/workbook/sheet_table.h"

#include <stdlib.h>

#include "base/file.h"
#include "base/memory.h"
#include "table/workbook/sheet_reader.h"

typedef struct {
    SheetReader reader;
    int64_t first_line;
} SheetCursor;

bool sheet_table_open(Table *table, FILE *file, SheetLoader *load, Error *error) {
    Sheet *sheet = ARENA_NEW(&table->arena, Sheet);
    *sheet = (Sheet){.arena = &table->arena, .path = table->settings.path, .name = table->settings.sheet};
    table->state = sheet;
    sheet->stream = file_temporary(error);
    bool is_loaded = sheet->stream && load(file, sheet, error);
    fclose(file);
    if (!is_loaded || !sheet_finish(sheet, error))
        return false;
    table->sheet.name = sheet->name;
    table->sheet.rivals = sheet->candidates;
    table->merged = sheet->merged.items;
    table->merged_count = sheet->merged.count;
    table->warning = sheet->warning;
    return true;
}

static void *start_rows(const Table *table, CsvDialect dialect, int64_t first_line) {
    (void)dialect;
    SheetCursor *cursor = memory_zeroed(sizeof *cursor);
    cursor->first_line = first_line;
    sheet_reader_start(&cursor->reader, table->state);
    return cursor;
}

/* The rows before the first that is wanted are read too, because their merged cells may reach down to it. */
static bool next_row(void *argument, Arena *arena, TableRow *row, Error *error) {
    SheetCursor *cursor = argument;
    while (sheet_reader_next(&cursor->reader, arena, row, error))
        if (row->width == 0 || row->line >= cursor->first_line)
            return true;
    return false;
}

static TableProgress measure_progress(const void *argument) {
    const SheetCursor *cursor = argument;
    const Sheet *sheet = cursor->reader.sheet;
    return (TableProgress){ftello(sheet->stream), sheet->size};
}

static void end_rows(void *argument) {
    SheetCursor *cursor = argument;
    sheet_reader_free(&cursor->reader);
    free(cursor);
}

static const char *name_place(Arena *arena, const Table *table, int64_t line, size_t column) {
    return sheet_place(arena, table->state, line, column);
}

static void close_table(void *state) {
    sheet_free(state);
}

const TableOperations sheet_table_operations = {
    .start_rows = start_rows,
    .next_row = next_row,
    .progress = measure_progress,
    .end_rows = end_rows,
    .place = name_place,
    .close = close_table,
};
