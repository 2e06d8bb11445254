/* header.h: which separator a file has, and which row is its header. */
#pragma once

#include "table/csv_reader.h"

typedef struct {
    char delimiter; /* 0 until it is known */
    int64_t line;   /* likewise */
    CsvRow row;     /* less the blank names at its end */
} TableHeader;

/* Finds what `found` does not say already, from the file's first rows. If `key_column` is given, the header
 * is the first row that names it. Otherwise it is the first that has a name for every column that has data.
 */
bool header_find(Arena *arena, const TextFile *file, const char *key_column, TableHeader *found,
                 Error *error);

/* "comma", "tab" and so on, and back: a name or the character itself. 0 if it is neither. */
const char *delimiter_name(Arena *arena, char delimiter);
char delimiter_named(const char *name);
