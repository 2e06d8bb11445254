/* fold.h: what several mentions of one object in a request add up to. */
#pragma once

#include "registry/plan_rows.h"

typedef enum {
    FOLD_KEEP_FIRST, /* later mentions find the object there already */
    FOLD_SNAPSHOT,   /* each mention replaces the attributes, but an omitted CIRID or child stays */
    FOLD_OVERLAY,    /* each mention sets what it supplies */
} Fold;

/* Each of these leaves the first row of every key, holding the sum of its mentions, and renumbers the
 * references to them. */
void fold_registries(Plan *plan, Fold fold);
void fold_categories(Plan *plan, Fold fold);

/* Fills in PlannedEntry.first, which the two functions below need. */
void find_repeated_entries(Plan *plan);

/* Fills in PlannedEntry.repeated_properties, looking within each mention or across those of one key. */
void find_repeated_properties(Arena *arena, Plan *plan, bool across_mentions);

void fold_entries(Arena *arena, Plan *plan, Fold fold);
