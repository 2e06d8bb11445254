/* string_table.h: a workbook's shared strings, by number. The first are kept in memory, which has those that
 * many cells share, and the rest in a temporary file. A zeroed StringTable is empty. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/array.h"
#include "base/buffer.h"
#include "base/error.h"

enum { MOST_STRINGS = 16 << 20 };

typedef struct {
    ARRAY_OF(uint32_t) ends; /* where each ends, as if `first`, `rest` and `last` were one text */
    Buffer first;
    FILE *rest;
    size_t rest_size;
    Buffer last; /* those after the file's, until there are enough to write */
} StringTable;

size_t string_table_count(const StringTable *table);

/* Add all, and then get any. Together they may have 4 GiB. */
bool string_table_add(StringTable *table, Bytes text, Error *error);

/* Appends it. False if there is none of that number. */
bool string_table_get(const StringTable *table, size_t number, Buffer *text);
void string_table_free(StringTable *table);
