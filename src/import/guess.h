/* guess.h: the flags that a table probably needs, besides those that were given. */
#pragma once

#include "import/column_profile.h"
#include "import/mapping.h"

typedef struct {
    TableProfile profile;
    TextList flags;    /* as arguments, unquoted */
    bool replaces_key; /* the given --map of the identifiers names no column */
    bool may_be_cross_reference;
    int64_t flawed; /* about how many rows would be refused even so */
} Guess;

/* The guess is tried on the whole table, with no registry. Fails if there is none that would load it. */
bool guess_flags(Arena *arena, const Table *table, const MappingSettings *given, Guess *guess, Error *error);
