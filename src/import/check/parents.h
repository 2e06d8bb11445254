/* parents.h: a column of parents that does not hold their identifiers, but another column's values. */
#pragma once

#include "import/check/file_check.h"

enum { PARENTS_SAMPLED = 64 };

/* Zero it first. */
typedef struct {
    Sorter keys;        /* with a parent key */
    TextList sample;    /* without: the first few different parents */
    int64_t first_line; /* that has a parent */
} ParentCheck;

bool parents_collect(ParentCheck *parents, FileCheck *check, Arena *arena, const ImportRow *row,
                     Error *error);

/* Gives each row its parent's identifier, or else warns if it seems to need that. */
bool parents_check(ParentCheck *parents, FileCheck *check, Error *error);
void parents_free(ParentCheck *parents);

/* Reads the table for up to PARENTS_SAMPLED parents, and sorts them. `*known` is how many are identifiers. If
 * that is less than half, `*column` is the column that has the most, if it has more; otherwise it is
 * WHOLE_ROW. */
bool parents_find_key_column(const Mapping *mapping, const TextList *sample, size_t parent_column,
                             size_t *column, int *known, Error *error);
