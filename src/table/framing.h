/* framing.h: which separator a file has, and which row is its header. */
#pragma once

#include "table/csv_reader.h"

typedef struct {
    char delimiter;      /* 0 until it is known */
    int64_t header_line; /* likewise */
    CsvRow header;       /* less the blank names at its end */
} Framing;

/* Finds what `framing` does not say already, from the file's first rows. If `key_column` is given, the header
 * is the first row that names it. Otherwise it is the first that has a name for every column that has data.
 */
bool framing_find(Arena *arena, const TextFile *file, const char *key_column, Framing *framing, Error *error);

/* "comma", "tab" and so on, and back: a name or the character itself. 0 if it is neither. */
const char *delimiter_name(Arena *arena, char delimiter);
char delimiter_named(const char *name);
