/* csv_reader.h: the rows of a text file, with their line numbers. */
#pragma once

#include <csv.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "table/text_file.h"

typedef struct {
    int64_t line; /* where it starts */
    size_t width;
    const char **cells; /* as csv_cell_value reads them: NULL where blank */
} CsvRow;

typedef struct {
    const TextFile *file;
    struct csv_parser parser;
    int64_t line, row_line;
    int previous;
    Arena *arena;
    Buffer cells;
    bool row_has_ended;
} CsvReader;

/* Starts at `first_line`; the lines before it may hold anything. One reader at a time can use a file. */
void csv_reader_start(CsvReader *reader, const TextFile *file, char delimiter, int64_t first_line);
void csv_reader_free(CsvReader *reader);

/* The next row that is not blank, in `arena`; at the end, one of width 0. Fails on a quote that is not
 * closed. */
bool csv_reader_next(CsvReader *reader, Arena *arena, CsvRow *row, Error *error);

/* How many of the file's bytes have been read. */
int64_t csv_reader_offset(const CsvReader *reader);
