/* format_reader.h: what a format provides to be read, and the Table that it fills in. Only table.c calls it.
 *
 * An import reads its table from the start several times, and keeps no rows between. A format may stream them
 * from the file each time, or copy them once into a temporary file as workbook/sheet_table.h does. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/text_list.h"
#include "table/interface/row.h"

/* Only a delimited table has a use for it. */
typedef struct {
    char delimiter;
    bool has_no_quotes; /* a quote is a character like any other */
} CsvDialect;

/* Only the path is needed. A format passes over the settings that it has no use for. */
typedef struct {
    const char *path, *encoding, *sheet;
    CsvDialect dialect;
    int64_t header_line;
    Bytes content; /* if it is there, the path only names it in messages */
} TableSettings;

/* What kind of table a format gives. The rest of the program asks these, and never which format it is. */
typedef struct {
    /* Its cells are cut from lines at a separator, which may have to be found, and so its rows can differ in
     * width. In any other table, all rows are equally wide. */
    bool is_delimited;
    bool counts_lines;       /* its places are lines of text, and not numbered rows */
    bool has_sheets;         /* a file may hold several tables, and the setting `sheet` chooses one */
    bool starts_with_header; /* its first row names the columns, so no header need be searched for */
} TableTraits;

/* It must not move while it is open. */
typedef struct {
    TableSettings settings;
    Arena arena;
    const struct TableOperations *operations;
    TableTraits traits;

    /* The format sets those of the rest that apply to it. */
    void *state; /* its own */
    struct {
        const char *name; /* of the one that was read */
        TextList rivals;  /* if none was chosen and several have data, their names */
    } sheet;
    const char *encoding;
    const char *encoding_excerpt; /* if the encoding is a guess: some text, to check it by */
    char declared_delimiter;      /* if the first line does nothing but name the separator */
    const CellRange *merged;      /* in the order of their top rows */
    size_t merged_count;
    const char *warning; /* about the whole table */
} Table;

/* In any unit, such as bytes. */
typedef struct {
    int64_t done, total;
} TableProgress;

typedef struct TableOperations {
    /* Goes back to the start, and returns a cursor for the rows from `first_line` on. A table has one cursor
     * at a time. */
    void *(*start_rows)(const Table *table, CsvDialect dialect, int64_t first_line);

    /* Gives the next row that is not blank, in `arena`; at the end, one of width 0. A row that cannot be read
     * gets a `flaw`. This fails only if no more can be read after it. */
    bool (*next_row)(void *cursor, Arena *arena, TableRow *row, Error *error);
    TableProgress (*progress)(const void *cursor);
    void (*end_rows)(void *cursor);

    /* Names a cell for a message, starting with the file's path. `column` may be WHOLE_ROW. */
    const char *(*place)(Arena *arena, const Table *table, int64_t line, size_t column);

    /* Frees the state. It is called even if opening failed, provided that there is a state. */
    void (*close)(void *state);
} TableOperations;

enum { RECOGNISED_BYTES = 4096 };

typedef struct FormatReader {
    TableTraits traits;

    /* Whether a file is of this format, by its first RECOGNISED_BYTES or as many as it has. */
    bool (*recognises)(Bytes start);

    /* Takes over `file`, a private copy that is at its start, and closes it when it no longer needs it. */
    bool (*open)(Table *table, FILE *file, Error *error);
    const TableOperations *operations;
} FormatReader;
