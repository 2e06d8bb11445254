/* header.h: which separator a table has, and which row is its header. */
#pragma once

#include "table/header_row.h"
#include "table/table.h"

typedef struct {
    const Table *table;
    const char *key_column; /* or NULL */
    CsvDialect dialect;
    TableRow row;       /* in a delimited table, less the blank names at its end */
    int64_t last_line;  /* of a header in two rows, the second's */
    HeaderMark mark;    /* what each of the table's headers starts with */
    bool has_sections;  /* then `row` has the columns of them all */
    size_t first_width; /* how many of those are the first section's */
} TableHeader;

/* Finds what the table's settings do not say, from its first rows. If `key_column` is given, the header is
 * the first row that names it. Otherwise it is the first that has a name for every column that has data. */
bool header_find(Arena *arena, const Table *table, const char *key_column, TableHeader *found, Error *error);

/* Whether it is that of a Rockwell Logix tag export. */
bool header_is_logix(const TableHeader *header);

/* InTouch names its first column after each section's kind of tag, as in :IOReal. Any of those names will do
 * for the key, and this tells whether the key is one. */
bool header_has_intouch_key(const TableHeader *header);
