/* table.h: a file of any format, known by its content, as rows that can be read more than once. */
#pragma once

#include "table/interface/format_reader.h"

/* "-" is standard input. Close it even if this fails. */
bool table_open(Table *table, const TableSettings *settings, Error *error);
void table_close(Table *table);

/* What a message about a row, or about one of its cells, starts with. `column` may be WHOLE_ROW. */
const char *table_place(Arena *arena, const Table *table, int64_t line, size_t column);

/* "line" or "row". */
const char *table_line_word(const Table *table);

typedef struct {
    const Table *table;
    void *cursor; /* the format's own */
} RowReader;

/* Every row from `first_line` on, as it stands. One reader at a time can use a table. */
void row_reader_start(RowReader *reader, const Table *table, CsvDialect dialect, int64_t first_line);
void row_reader_free(RowReader *reader);

/* The next that is not blank, in `arena`; at the end, one of width 0. */
bool row_reader_next(RowReader *reader, Arena *arena, TableRow *row, Error *error);

TableProgress row_reader_progress(const RowReader *reader);
