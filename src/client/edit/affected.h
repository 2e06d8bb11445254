/* affected.h: what a command did to each entry, as a list and as rows. */
#pragma once

#include "client/rows/rows.h"
#include "registry/model.h"

typedef struct Touched {
    struct Touched *next;
    Identifier key;
    const char *cirid;
    const char *action; /* such as "linked" */
} Touched;

/* Appends one, and returns the new tail. */
Touched **affected_entry_add(Arena *arena, Touched **tail, const Identifier *key, const char *cirid,
                             const char *action);

extern const Column touched_columns[];
Cells touched_row(Arena *arena, const Touched *touched);
