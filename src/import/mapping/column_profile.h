/* column_profile.h: what the first rows of a table have in each column, and how much that looks like
 * identifiers. */
#pragma once

#include "base/text_list.h"
#include "table/header.h"

typedef struct {
    const char *name;  /* as a setting can name it */
    TextList examples; /* its first few different values */
    size_t filled, distinct;
    int score; /* the higher, the likelier it is the key */
} ColumnProfile;

typedef struct {
    TableHeader header;
    ColumnProfile *columns;
    TableRow *rows;
    size_t row_count;
} TableProfile;

/* Finds the header with no name to go by. */
bool table_profile_take(Arena *arena, const Table *table, TableProfile *profile, Error *error);

/* The column, or else the template of two, that best tells its rows apart. */
const char *table_profile_likeliest_key(Arena *arena, const TableProfile *profile);

/* Whether most of its columns could be keys. */
bool table_profile_is_mostly_keys(const TableProfile *profile);
