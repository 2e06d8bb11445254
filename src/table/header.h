/* header.h: which separator a table has, and which row is its header. */
#pragma once

#include "table/table.h"

typedef struct {
    const Table *table;
    const char *key_column; /* or NULL */
    CsvDialect dialect;
    TableRow row;       /* in a text file, less the blank names at its end */
    int64_t last_line;  /* of a header in two rows, the second's */
    char mark;          /* what each header starts with, in InTouch's and iFIX's files; or 0 */
    bool has_sections;  /* then `row` has the columns of them all */
    size_t first_width; /* how many of those are the first section's */
} TableHeader;

/* Finds what the table's settings do not say, from its first rows. If `key_column` is given, the header is
 * the first row that names it. Otherwise it is the first that has a name for every column that has data. */
bool header_find(Arena *arena, const Table *table, const char *key_column, TableHeader *found, Error *error);

/* ':' for InTouch, and '[' or '!' for iFIX's two kinds of header; or 0. */
char header_mark_of(const TableRow *row);

/* Takes iFIX's marks off both ends, and the blank names off the last. */
void header_tidy(Arena *arena, TableRow *row);

/* A line of dashes, as a printed list has above and below its header. */
bool row_is_rule(const TableRow *row);
bool header_is_logix(const TableHeader *header);
bool row_names_column(const TableRow *row, const char *column);

/* "comma", "tab" and so on, and back: a name or the character itself. 0 if it is neither. */
const char *delimiter_name(Arena *arena, char delimiter);
char delimiter_named(const char *name);
