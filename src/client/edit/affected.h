/* affected.h: what a command did to each entry, as a list and as rows. */
#pragma once

#include "client/rows/rows.h"
#include "registry/model.h"

typedef struct AffectedEntry {
    struct AffectedEntry *next;
    Identifier key;
    const char *cirid;
    const char *action; /* such as "linked" */
} AffectedEntry;

/* Appends one, and returns the new tail. */
AffectedEntry **affected_entry_add(Arena *arena, AffectedEntry **tail, const Identifier *key,
                                   const char *cirid, const char *action);

extern const Column affected_entry_columns[];
Cells affected_entry_row(Arena *arena, const AffectedEntry *touched);
