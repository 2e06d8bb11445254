/* counts.h: what an import did, in numbers. */
#pragma once

#include <stdint.h>

#include "client/rows/rows.h"

typedef struct {
    int64_t created, updated, unchanged, refused;
    int64_t linked; /* entries whose CIRID changed */
    int64_t bods;
    bool is_dry_run;
    const char *undo; /* the journal positions that it wrote; NULL if there are none */
    bool is_sync;
    int64_t retired, deleted; /* by a sync */
} ImportCounts;

typedef struct {
    const Column *columns;
    Cells cells;
} ImportCountsRow;

/* The counts as one row. It has the column "undo" only if there is something to undo, and "retired" and
 * "deleted" only for a sync. */
ImportCountsRow import_counts_row(Arena *arena, const ImportCounts *counts);
