/* table.h: a text file or a workbook's sheet, known by its content, whose rows can be read more than once. */
#pragma once

#include "table/csv/csv_reader.h"
#include "table/workbook/sheet.h"

/* Only the path is needed. */
typedef struct {
    const char *path, *encoding, *sheet;
    CsvDialect dialect;
    int64_t header_line;
    Bytes content; /* if it is there, the path only names it in messages */
} TableSettings;

/* It must not move while it is open. */
typedef struct {
    TableSettings settings;
    Arena arena;
    bool is_workbook;
    TextFile text;
    Sheet sheet;
} Table;

/* "-" is standard input. Close it even if this fails. */
bool table_open(Table *table, const TableSettings *settings, Error *error);
void table_close(Table *table);

#define WHOLE_ROW SIZE_MAX

/* What a message about a row, or about one of its cells, starts with. */
const char *table_place(Arena *arena, const Table *table, int64_t line, size_t column);

/* "line" or "row". */
const char *table_line_word(const Table *table);

typedef struct {
    const Table *table;
    int64_t first_line;
    CsvReader csv;
    SheetReader sheet;
} RowReader;

/* Every row from `first_line` on, as it stands. One reader at a time can use a table. */
void row_reader_start(RowReader *reader, const Table *table, CsvDialect dialect, int64_t first_line);
void row_reader_free(RowReader *reader);

/* The next that is not blank, in `arena`; at the end, one of width 0. */
bool row_reader_next(RowReader *reader, Arena *arena, TableRow *row, Error *error);

/* How much of the table has been read, of `*size`. */
int64_t row_reader_progress(const RowReader *reader, int64_t *size);
