/* parents.h: a column of parents that does not hold their identifiers, but another column's values. */
#pragma once

#include "import/check/check.h"

/* Zero it first. */
typedef struct {
    Sorter keys;     /* with a parent key */
    TextList sample; /* without: the first few different parents */
    int64_t first_line;
} Parents;

bool parents_note(Parents *parents, FileCheck *check, Arena *arena, const ImportRow *row, Error *error);

/* Gives each row its parent's identifier, or else warns if it seems to need that. */
bool parents_judge(Parents *parents, FileCheck *check, Error *error);
void parents_free(Parents *parents);

/* The column that has more of the sample than the identifiers do, if they have less than half; or else
 * WHOLE_ROW. `*known` is how many they have. */
bool parents_find_key_column(const Mapping *mapping, const TextList *sample, size_t parent_column,
                             size_t *column, int *known, Error *error);

enum { PARENTS_SAMPLED = 64 };
