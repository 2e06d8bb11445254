/* csv_reader.h: the rows of a text file, with their line numbers. */
#pragma once

#include <csv.h>

#include "base/array.h"
#include "table/interface/format_reader.h"
#include "table/text/text_file.h"

typedef struct {
    const TextFile *file;
    CsvDialect dialect;
    struct csv_parser parser;
    int64_t line, row_line; /* where it is, and where the row started */
    int64_t offset, row_offset;
    int previous; /* the last character */
    Arena *arena;
    ARRAY_OF(const char *) cells; /* of the row so far */
    bool row_has_ended;
} CsvReader;

/* Starts at `first_line`; the lines before it may hold anything. One reader at a time can use a file. */
void csv_reader_start(CsvReader *reader, const TextFile *file, CsvDialect dialect, int64_t first_line);
void csv_reader_free(CsvReader *reader);

/* The next row that is not blank, in `arena`; at the end, one of width 0. A misplaced quote spoils only its
 * own line. */
bool csv_reader_next(CsvReader *reader, Arena *arena, TableRow *row, Error *error);
